//! `help` and the reference page, both made from the commands' declarations.

use super::{Command, Debugger, GROUPS, find};
use crate::lang::error::Result;

const WIDTH: usize = 80;

pub fn overview(debugger: &Debugger) -> String {
    let row = |name: &str, summary: &str| format!("  {name:<17} {summary}\n");
    let mut text = String::new();
    for (group, commands) in GROUPS {
        text += &format!("{group}\n");
        text.extend(commands.iter().map(|command| row(command.name, command.summary)));
    }
    if !debugger.script_commands.is_empty() {
        text += "From scripts\n";
        text.extend(
            debugger
                .script_commands
                .iter()
                .map(|command| row(&command.name, command.help.lines().next().unwrap_or_default())),
        );
    }
    text + "\n`help COMMAND` has details and examples. An empty line repeats the last motion.\nTab completes, Ctrl-C interrupts, and Ctrl-D quits."
}

impl Command {
    fn synopsis(&self) -> String {
        format!("{} {}", self.name, self.usage).trim_end().to_owned()
    }

    fn description(&self) -> String {
        let (first, rest) = self.summary.split_at(1);
        let aliases: Vec<String> = self.aliases.iter().map(|alias| format!("`{alias}`")).collect();
        let also = if aliases.is_empty() {
            String::new()
        } else {
            format!("Also {}.", aliases.join(", "))
        };
        format!("{}{rest}. {} {also}", first.to_uppercase(), self.details)
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
    }
}

pub fn about(debugger: &Debugger, word: &str) -> Result<String> {
    if let Some(command) = debugger.script_command(word) {
        return Ok(format!("{word}\n\n{}", command.help));
    }
    let command = find(word)?;
    let examples: String =
        command.examples.iter().map(|example| format!("\n  {example}")).collect();
    let heading = if examples.is_empty() { "" } else { "\n\nExamples:" };
    Ok(format!(
        "{}\n\n{}{heading}{examples}",
        command.synopsis(),
        textwrap::fill(&command.description(), WIDTH)
    ))
}

#[cfg(test)]
mod tests {
    use super::GROUPS;

    const PREAMBLE: &str = "# Commands\n\nThis page is made from the command table: run `UPDATE_DOCS=1 cargo test` after a change.\n\
        `help COMMAND` shows the same text. A prefix of a name works, an empty line repeats the last\n\
        motion, and a line that starts with `#` is a comment.\n";

    fn page() -> String {
        let mut page = PREAMBLE.to_owned();
        for (group, commands) in GROUPS {
            page += &format!("\n## {group}\n");
            for command in commands {
                page += &format!(
                    "\n### `{}`\n\n{}\n",
                    command.synopsis(),
                    textwrap::fill(
                        &command.description(),
                        textwrap::Options::new(100)
                            .word_splitter(textwrap::WordSplitter::NoHyphenation)
                            .word_separator(textwrap::WordSeparator::AsciiSpace)
                    )
                );
                if !command.examples.is_empty() {
                    page += &format!("\n```text\n{}\n```\n", command.examples.join("\n"));
                }
            }
        }
        page
    }

    #[test]
    fn the_reference_page_is_current() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/commands.md");
        if std::env::var_os("UPDATE_DOCS").is_some() {
            std::fs::write(path, page()).unwrap();
        }
        assert!(std::fs::read_to_string(path).unwrap() == page(), "run `UPDATE_DOCS=1 cargo test`");
    }

    #[test]
    fn each_name_finds_its_command_and_earlier_abbreviations_stay() {
        let found = |word: &str| crate::commands::find(word).unwrap().name;
        crate::commands::all().for_each(|command| assert_eq!(found(command.name), command.name));
        let words = ["a", "ad", "con", "break-", "wh", "cond", "adv", "u", "tb", "wha", "break-c"];
        assert_eq!(
            words.map(found).join(" "),
            "add add continue break-if why condition advance until tbreak whatis break-change"
        );
    }

    #[test]
    fn no_word_names_two_commands() {
        let mut words: Vec<&str> = crate::commands::all()
            .flat_map(|command| [command.name].into_iter().chain(command.aliases.iter().copied()))
            .collect();
        words.sort_unstable();
        assert_eq!(words.windows(2).find(|pair| pair[0] == pair[1]), None);
    }
}
