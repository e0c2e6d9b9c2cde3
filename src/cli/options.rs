//! The options that say what to run, which may stand on either side of a subcommand.

use crate::commands::{assignment, tolerance};
use crate::lang::error::{Result, bail};
use crate::trace::compare::Tolerance;

// clap's own global options would let those after a subcommand replace those before it.
#[derive(Clone, Default, PartialEq, clap::Args)]
#[command(next_help_heading = "Programs (a prefix such as `B:` limits an option to one)")]
pub struct Options {
    /// The entry's inputs as C initialisers, by position (`2, 4`) or by name (`a=2, b=4`)
    #[arg(long, value_name = "INPUTS", allow_hyphen_values = true)]
    pub input: Vec<String>,
    /// The function to start in [default: main, or the only one that nothing calls]
    #[arg(long, value_name = "FUNCTION")]
    pub entry: Vec<String>,
    /// The arguments of `main`, as a shell would split them
    #[arg(long = "args", value_name = "ARGUMENTS", allow_hyphen_values = true)]
    pub arguments: Vec<String>,
    /// Set a variable of the programs' environment, which is otherwise empty
    #[arg(long, value_name = "NAME=VALUE")]
    pub env: Vec<String>,
    /// What the programs read as standard input
    #[arg(long, value_name = "FILE")]
    pub stdin: Vec<String>,
    /// Take inputs from a verifier's trace, model, witness or test case, or a fuzzer's finding
    #[arg(long, value_name = "FILE")]
    pub counterexample: Vec<String>,
    /// Copy a file or a folder into the programs' own file system
    #[arg(long, value_name = "PATH", num_args = 1..)]
    pub mount: Vec<String>,
    /// Add files to every program
    #[arg(long, value_name = "FILE", num_args = 1..)]
    pub with: Vec<String>,
    /// Take further files, and each file's -I and -D, from a compile_commands.json
    #[arg(long, value_name = "FILE")]
    pub compile_commands: Vec<String>,
    /// Look for included files here too
    #[arg(short = 'I', long, value_name = "FOLDER")]
    pub include: Vec<String>,
    /// Define a macro
    #[arg(short = 'D', long, value_name = "NAME[=VALUE]")]
    pub define: Vec<String>,

    /// Compare the files at a revision (A) with the working tree (B), or given twice, two revisions
    #[arg(long, value_name = "REV", help_heading = "Session")]
    pub git: Vec<String>,
    /// Only warn of the faults that real code commits on purpose, such as a read just past an end
    #[arg(long, help_heading = "Session")]
    pub lenient: bool,
    /// End a run after this many points [default: 200000000]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..), help_heading = "Session")]
    pub max_points: Option<u64>,
    /// How far floats may differ and still be equal: absolutely up to 1, relatively above
    #[arg(long, value_name = "X", value_parser = tolerance, help_heading = "Session")]
    pub tolerance: Option<Tolerance>,
    /// Something that has to be true of the inputs
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true, help_heading = "Session")]
    pub requires: Vec<String>,
    /// Something that has to be true at the end, in place of equivalence
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true, help_heading = "Session")]
    pub ensures: Vec<String>,
    /// Leave a global out of equivalence, or `stderr`, `errno`, `stdin`, `files` or a ./path
    #[arg(long, value_name = "NAME", help_heading = "Session")]
    pub ignore: Vec<String>,
    /// The values that a search gives an input, or its elements
    #[arg(long, value_name = "NAME=LOW..HIGH", value_parser = assignment, help_heading = "Session")]
    pub range: Vec<(String, String)>,
    /// The length of an array or a string: a number, another input's name, or for a search LOW..HIGH
    #[arg(long, value_name = "NAME=LENGTH", value_parser = assignment, help_heading = "Session")]
    pub length: Vec<(String, String)>,
}

impl Options {
    /// These, and then those that follow them on the command line.
    pub fn and(&self, later: &Self) -> Result<Self> {
        fn both<T: Clone>(first: &[T], second: &[T]) -> Vec<T> {
            [first, second].concat()
        }
        fn either<T: PartialEq>(
            name: &str,
            first: Option<T>,
            second: Option<T>,
        ) -> Result<Option<T>> {
            match (first, second) {
                (Some(first), Some(second)) if first != second => bail!("{name} is given twice"),
                (first, second) => Ok(first.or(second)),
            }
        }
        Ok(Self {
            input: both(&self.input, &later.input),
            entry: both(&self.entry, &later.entry),
            stdin: both(&self.stdin, &later.stdin),
            counterexample: both(&self.counterexample, &later.counterexample),
            arguments: both(&self.arguments, &later.arguments),
            env: both(&self.env, &later.env),
            mount: both(&self.mount, &later.mount),
            with: both(&self.with, &later.with),
            compile_commands: both(&self.compile_commands, &later.compile_commands),
            git: both(&self.git, &later.git),
            lenient: self.lenient || later.lenient,
            include: both(&self.include, &later.include),
            define: both(&self.define, &later.define),
            max_points: either("--max-points", self.max_points, later.max_points)?,
            tolerance: either("--tolerance", self.tolerance, later.tolerance)?,
            requires: both(&self.requires, &later.requires),
            ensures: both(&self.ensures, &later.ensures),
            ignore: both(&self.ignore, &later.ignore),
            range: both(&self.range, &later.range),
            length: both(&self.length, &later.length),
        })
    }

    pub fn gives_inputs(&self) -> bool {
        !self.input.is_empty() || !self.counterexample.is_empty()
    }

    /// Those that are given, and that only a search reads.
    pub fn for_a_search(&self) -> Vec<&'static str> {
        let sizes_nothing = !self.length.is_empty() && self.counterexample.is_empty();
        given([("--range", !self.range.is_empty()), ("--length", sizes_nothing)])
    }

    /// Those that are given, and that only the test of a property reads.
    pub fn for_a_property(&self) -> Vec<&'static str> {
        given([
            ("--requires", !self.requires.is_empty()),
            ("--ensures", !self.ensures.is_empty()),
            ("--ignore", !self.ignore.is_empty()),
            ("--tolerance", self.tolerance.is_some()),
        ])
    }
}

fn given<const N: usize>(options: [(&'static str, bool); N]) -> Vec<&'static str> {
    options.into_iter().filter_map(|(name, is_given)| is_given.then_some(name)).collect()
}
