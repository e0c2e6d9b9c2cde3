//! A line of text in, a typed [`Reply`] out.
//!
//! Each command is declared once, as a [`Command`] beside its handler. Parsing, aliases, `help`,
//! completion and the reference page all read those declarations. Nothing here prints.

mod analyses;
mod arguments;
mod breakpoints;
mod debugger;
mod edit;
mod explain;
mod files;
mod gdb;
pub mod help;
mod inspect;
mod listing;
mod memory;
mod motion;
pub mod parts;
mod probes;
pub mod reply;
mod report;
mod values;
pub mod view;

pub use analyses::{seconds, verdict};
pub use arguments::spots;
pub use debugger::{Debugger, Host, Script, ScriptCommand, Scripts, Silent};
pub use edit::{assignment, tolerance};
pub use probes::break_on_change;
pub use reply::Reply;
pub use report::section;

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
    /// The release that brought it, counted from 0. It takes no abbreviation from the commands of
    /// earlier ones, and after the first, no name from a script's command.
    pub release: u8,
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
        release: 0,
        needs_runs: true,
        run: |_, _| Ok(Reply::done("")),
    };
}

pub const GROUPS: [(&str, &[Command]); 8] = [
    ("Moving", motion::COMMANDS),
    ("Breakpoints", breakpoints::COMMANDS),
    ("Watching and stopping", probes::COMMANDS),
    ("Values", values::COMMANDS),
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
    let advice = gdb::advice(word);
    // gdb's `t` is not short for `tbreak`, but what the first release took stays taken.
    let last = if advice.is_some() { 0 } else { all().map(|it| it.release).max().unwrap_or(0) };
    if let Some(command) = (0..=last).find_map(|release| find_in(release, word)) {
        return Ok(command);
    }
    let longer: Vec<&str> = all().map(|it| it.name).filter(|it| it.starts_with(word)).collect();
    let names = all().flat_map(|command| [&command.name].into_iter().chain(command.aliases));
    match (advice, did_you_mean(word, names)) {
        (Some(advice), _) => bail!("gdb's `{word}` is no command here; {advice}"),
        _ if !longer.is_empty() => bail!("`{word}` could be {}", longer.join(", ")),
        (_, advice) if advice.is_empty() => {
            bail!("there is no command `{word}`; `help` lists them")
        }
        (_, advice) => bail!("there is no command `{word}`{advice}"),
    }
}

/// What `word` stands for among the commands of one release.
fn find_in(release: u8, word: &str) -> Option<&'static Command> {
    let known = || all().filter(move |command| command.release <= release);
    let longer = || known().filter(|command| command.name.starts_with(word));
    let exact = known().find(|command| command.name == word || command.aliases.contains(&word));
    // `brea` is `break`, though `break-if` starts with it too.
    exact.or_else(|| {
        longer().next().filter(|first| longer().all(|it| it.name.starts_with(first.name)))
    })
}

/// A line's command, and its arguments. As in gdb, `p/x` and `p*q` need no space.
pub fn parse(line: &str) -> Result<(&'static Command, &str)> {
    let (word, arguments) = split(line);
    match word.find(['/', '*', '(', '$', '&']).filter(|end| *end > 0) {
        Some(end) => Ok((find(&word[..end])?, &line.trim()[end..])),
        None => Ok((find(word)?, arguments)),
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
