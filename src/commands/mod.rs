//! A line of text in, a typed [`Reply`] out.
//!
//! Each command is declared once, as a [`Command`] beside its handler. Parsing, aliases, `help`,
//! completion and the reference page all read those declarations. Nothing here prints.

mod analyses;
mod arguments;
mod debugger;
mod edit;
mod explain;
mod files;
pub mod help;
mod inspect;
mod motion;
mod probes;
pub mod reply;
pub mod view;

pub use analyses::{seconds, verdict};
pub use debugger::{Debugger, Host, Script, ScriptCommand, Scripts, Silent};
pub use edit::{assignment, tolerance};
pub use reply::Reply;

use crate::lang::error::{Result, bail, did_you_mean};

pub struct Command {
    pub name: &'static str,
    pub aliases: &'static [&'static str],
    /// What follows the name.
    pub usage: &'static str,
    pub summary: &'static str,
    pub details: &'static str,
    /// Each is a whole command line.
    pub examples: &'static [&'static str],
    pub takes: Takes,
    /// Whether an empty line runs it again.
    pub repeats: bool,
    /// Whether a script may take its name, as one that is older than the command may have.
    pub yields: bool,
    /// False if it works before any program runs.
    needs_runs: bool,
    run: fn(&mut Debugger, &str) -> Result<Reply>,
}

/// What a command's arguments are completed with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Takes {
    Nothing,
    Programs,
    Expression,
    /// A program, a function or `mark`.
    Places,
    Numbers,
    Paths,
    Commands,
}

impl Command {
    const DEFAULT: Self = Self {
        name: "",
        aliases: &[],
        usage: "",
        summary: "",
        details: "",
        examples: &[],
        takes: Takes::Nothing,
        repeats: false,
        yields: false,
        needs_runs: true,
        run: |_, _| Ok(Reply::done("")),
    };
}

pub const GROUPS: [(&str, &[Command]); 6] = [
    ("Moving", motion::COMMANDS),
    ("Watching and stopping", probes::COMMANDS),
    ("Looking", inspect::COMMANDS),
    ("Asking why", analyses::COMMANDS),
    ("Editing", edit::COMMANDS),
    ("Files and scripts", files::COMMANDS),
];

pub fn all() -> impl Iterator<Item = &'static Command> + Clone {
    GROUPS.iter().flat_map(|group| group.1)
}

/// The command that has `word` as its name or alias, or as a prefix of its name alone.
pub fn find(word: &str) -> Result<&'static Command> {
    if let Some(command) =
        all().find(|command| command.name == word || command.aliases.contains(&word))
    {
        return Ok(command);
    }
    let longer: Vec<&Command> = all().filter(|command| command.name.starts_with(word)).collect();
    match longer[..] {
        [command] => Ok(command),
        // `brea` is `break`, though `break-if` starts with it too.
        [first, ..] if longer.iter().all(|other| other.name.starts_with(first.name)) => Ok(first),
        [] => match did_you_mean(
            word,
            all().flat_map(|command| [&command.name].into_iter().chain(command.aliases)),
        ) {
            advice if advice.is_empty() => bail!("there is no command `{word}`; `help` lists them"),
            advice => bail!("there is no command `{word}`{advice}"),
        },
        _ => bail!(
            "`{word}` could be {}",
            longer.iter().map(|command| command.name).collect::<Vec<_>>().join(", ")
        ),
    }
}

/// A line's first word, and the rest.
pub fn split(line: &str) -> (&str, &str) {
    let line = line.trim();
    line.split_once(char::is_whitespace)
        .map_or((line, ""), |(word, rest)| (word, rest.trim_start()))
}

/// Whether a line holds no command.
pub fn is_blank(line: &str) -> bool {
    line.trim().is_empty() || line.trim_start().starts_with('#')
}

#[cfg(test)]
pub mod tests;
