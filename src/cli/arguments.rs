//! The command line's options. `--help`, the completions and the man page are made from them.

use std::path::PathBuf;
use std::time::Duration;

use clap::{ColorChoice, CommandFactory, FromArgMatches, Parser};

use super::options::Options;
use crate::commands::seconds;
use crate::lang::error::{self, bail};

/// With these options a missing file is either no error, or one with a better message.
const TAKERS: [&str; 3] = ["compile_commands", "with", "mount"];

const EXAMPLES: &str = "\
Examples:
  lockstep examples && lockstep lockstep-examples/euclid.yaml
  lockstep old.c new.c --input '2, 4'
  lockstep old.c new.c --input '2, 4' --batch -e explain
  lockstep --git v1.7 tests/parse.c --with src/*.c --mount tests/data
  lockstep old.c new.c --counterexample model.smt2
  lockstep find old.c new.c --save bug.yaml
  lockstep check sessions/ --junit report.xml --html report.html
  lockstep script first-divergence bug.yaml

Exit status: 0 done or holds; 1 violated, counterexample found or assertion
failed; 2 error or undecided.";

/// A relational debugger: steps several C or WLANG programs together, forwards and backwards, and
/// says why they differ.
#[derive(Parser)]
#[command(name = "lockstep", version, after_help = EXAMPLES, max_term_width = 100, disable_help_subcommand = true)]
pub struct Arguments {
    #[command(subcommand)]
    pub subcommand: Option<Subcommand>,
    /// One session (.yaml, .yml, .rdbf), or programs, which are named A, B, C in order
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Run a command
    #[arg(short, long, value_name = "COMMAND", allow_hyphen_values = true)]
    execute: Vec<String>,
    /// Run the commands in a file, one on each line
    #[arg(short = 'x', long, value_name = "FILE")]
    commands: Vec<PathBuf>,
    /// Stop at the first error, and leave after the last command
    #[arg(long)]
    pub batch: bool,
    /// Show each command that was not typed at the prompt before its reply
    #[arg(long)]
    pub echo: bool,
    #[command(flatten)]
    pub options: Options,
    /// Print one JSON object a line, and nothing else
    #[arg(long, global = true, help_heading = "Output")]
    pub json: bool,
    /// Only interpret, and compile nothing to native code
    #[arg(long, global = true, help_heading = "Session")]
    pub no_jit: bool,
    /// When to use colour
    #[arg(
        long,
        global = true,
        value_name = "WHEN",
        default_value = "auto",
        help_heading = "Output"
    )]
    pub color: ColorChoice,
    /// What `-e` and `-x` give, in their order on the command line.
    #[arg(skip)]
    pub given: Vec<Given>,
}

pub enum Given {
    Line(String),
    File(PathBuf),
}

impl Arguments {
    /// Reads the process's arguments, or ends it with a message.
    pub fn read() -> Self {
        let matches = Self::command().get_matches();
        let mut arguments = Self::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
        let places = |name: &str| matches.indices_of(name).into_iter().flatten();
        let lines = places("execute").zip(arguments.execute.drain(..).map(Given::Line));
        let given: std::collections::BTreeMap<usize, Given> = lines
            .chain(places("commands").zip(arguments.commands.drain(..).map(Given::File)))
            .collect();
        Self { given: given.into_values().collect(), ..arguments }
    }

    /// The options from both sides of the subcommand. It refuses what that has no use for.
    pub fn all_options(&self) -> error::Result<Options> {
        let Some(subcommand) = &self.subcommand else { return Ok(self.options.clone()) };
        if let Some(file) = self.files.first() {
            bail!("{} stands before the subcommand; put it after", file.display());
        }
        if !self.given.is_empty() || self.echo {
            bail!("-e, -x and --echo are for the prompt, and a subcommand has none");
        }
        match subcommand {
            Subcommand::Run { options, .. }
            | Subcommand::Check { options, .. }
            | Subcommand::Find { options, .. }
            | Subcommand::Script { options, .. } => self.options.and(options),
            _ if self.options == Options::default() => Ok(Options::default()),
            _ => bail!("this subcommand runs no program, and takes no options for one"),
        }
    }
}

#[derive(clap::Subcommand)]
pub enum Subcommand {
    /// Run the programs, and show only how they end
    #[command(after_help = "Example:\n  lockstep run old.c new.c --input '2, 4' --json")]
    Run {
        /// One session, or programs
        #[arg(value_name = "FILE", required_unless_present_any = TAKERS)]
        files: Vec<PathBuf>,
        #[command(flatten)]
        options: Options,
    },
    /// Test whether the properties hold
    #[command(
        after_help = "Examples:\n  lockstep check old.c new.c --input '2, 4'\n  lockstep check sessions/ --junit report.xml --shard 1/4"
    )]
    Check {
        /// Sessions and folders of sessions, or programs
        #[arg(value_name = "FILE", required_unless_present_any = TAKERS)]
        files: Vec<PathBuf>,
        #[command(flatten)]
        reports: Reports,
        /// Check only part I of N of the sessions, with I from 1
        #[arg(long, value_name = "I/N", value_parser = shard)]
        shard: Option<(usize, usize)>,
        #[command(flatten)]
        options: Options,
    },
    /// Search for inputs that break the property
    #[command(
        after_help = "Examples:\n  lockstep find old.c new.c --save bug.yaml\n  lockstep find f.c f.c --requires 'A.low == B.low' --range high=0..255"
    )]
    Find {
        /// One session, or programs
        #[arg(value_name = "FILE", required_unless_present_any = TAKERS)]
        files: Vec<PathBuf>,
        /// Give up after this long [default: 10, unless --tries is given]
        #[arg(long, value_name = "SECONDS", value_parser = seconds)]
        time: Option<Duration>,
        /// Give up after this many tries
        #[arg(long, value_name = "N")]
        tries: Option<u64>,
        /// The same seed and number of tries give the same answer
        #[arg(long, value_name = "N", default_value_t = 0)]
        seed: u64,
        /// Write the counterexample as a session
        #[arg(long, value_name = "FILE")]
        save: Option<PathBuf>,
        #[command(flatten)]
        options: Options,
    },
    /// Run a rhai script on a session
    #[command(
        after_help = "Examples:\n  lockstep script first-divergence bug.yaml\n  lockstep script violations bug.yaml -- 'A.a == B.b'"
    )]
    Script {
        /// A file, or a script that comes with lockstep: first-divergence, violations, sweep, until
        script: PathBuf,
        /// One session, or programs
        #[arg(value_name = "FILE")]
        files: Vec<PathBuf>,
        /// What the script gets as `args`
        #[arg(value_name = "ARG", last = true)]
        args: Vec<String>,
        #[command(flatten)]
        options: Options,
    },
    /// Serve an editor, by the Debug Adapter Protocol on standard input and output
    Dap,
    /// Write the example sessions into a folder
    Examples {
        /// Where to write them
        #[arg(default_value = "lockstep-examples")]
        folder: PathBuf,
    },
    /// Print a completion script for a shell
    Completions {
        /// The shell to write it for
        shell: clap_complete::Shell,
    },
    /// Print the man page
    Man,
}

/// What `check` writes beside its replies.
#[derive(clap::Args)]
pub struct Reports {
    /// Write a JUnit report
    #[arg(long, value_name = "FILE")]
    pub junit: Option<PathBuf>,
    /// Write a page that shows the causes, and steps through the runs
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
    /// How to show what fails
    #[arg(long, value_name = "FORMAT", default_value = "text")]
    pub format: Format,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// For a person
    Text,
    /// As annotations for GitHub Actions
    Github,
}

fn shard(text: &str) -> Result<(usize, usize), &'static str> {
    let parts =
        text.split_once('/').and_then(|(part, count)| part.parse().ok().zip(count.parse().ok()));
    parts
        .filter(|(part, count)| (1..=*count).contains(part))
        .ok_or("a shard is I/N with I from 1 to N, such as 2/4")
}
