//! What the programs have done to their files.

use indexmap::IndexMap;

use super::program;
use crate::commands::reply::{Files, LeftFile};
use crate::lang::error::counted;
use crate::lang::text;
use crate::terminal::text::{Style, Text, wrapped};

fn clause((path, file): (&String, &LeftFile)) -> String {
    match file {
        LeftFile::File { size, .. } => format!("writes {path} ({})", counted(*size, "byte")),
        LeftFile::Folder | LeftFile::Link { .. } => format!("makes {path}"),
        LeftFile::Removed => format!("removes {path}"),
    }
}

/// The line under a run's result.
pub fn summary(files: &IndexMap<String, LeftFile>, width: usize) -> Vec<Text> {
    const MOST_FILES: usize = 5;
    let mut clauses: Vec<String> = files.iter().take(MOST_FILES).map(clause).collect();
    let more = files.len() - clauses.len();
    clauses.extend((more > 0).then(|| format!("and {more} more; `end` and `files` list all")));
    match clauses.is_empty() {
        true => Vec::new(),
        false => wrapped(Text::plain("   "), &clauses.join(", "), Style::Faint, width),
    }
}

pub fn files(Files { name, files, is_of_one }: &Files, width: usize) -> Vec<Text> {
    let said = |sentence: String| {
        wrapped(program(name).and(" ", Style::Plain), &sentence, Style::Plain, width)
    };
    match files.first() {
        None => said("has changed no file so far".to_owned()),
        Some(_) if !is_of_one => files.iter().map(clause).flat_map(said).collect(),
        Some((path, LeftFile::Removed)) => said(format!("has no {path}")),
        Some((path, LeftFile::Folder)) => said(format!("has a folder {path}")),
        Some((path, LeftFile::Link { target })) => {
            said(format!("has {path} as a link to {target}"))
        }
        Some((path, LeftFile::File { size, text })) => {
            let text = text::of_bytes(text);
            let lines =
                text.lines().map(|line| Text::new("│ ", Style::Faint).and(line, Style::Plain));
            said(format!("has {} in {path}", counted(*size, "byte")))
                .into_iter()
                .chain(lines)
                .collect()
        }
    }
}
