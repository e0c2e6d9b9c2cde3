//! Files in and out: sessions, DIbugger's `.rdbf`, verifiers' counterexamples, and reports.
//!
//! Reading gives a [`Plan`] and runs nothing. Every error names its file, and its line if it has one.

pub mod counterexample;
pub mod github;
pub mod junit;
pub mod page;
mod rdbf;
mod save;
mod yaml;

use std::path::{Path, PathBuf};

pub use save::{hazard_of_saving, require_room, save, write_patch, write_report};

use crate::lang::error::{Error, Location, Result};
use crate::lang::source::short_name;
use crate::lang::{Name, text};
use crate::session::Plan;

/// A session file as it was read or last written.
#[derive(Clone)]
pub struct SessionFile {
    pub path: PathBuf,
    text: Name,
}

pub fn is_session(path: &Path) -> bool {
    is_yaml(path) || text::extension(path) == "rdbf"
}

pub fn is_yaml(path: &Path) -> bool {
    matches!(text::extension(path).as_str(), "yaml" | "yml")
}

impl SessionFile {
    pub fn read(path: &Path) -> Result<Self> {
        Ok(Self { path: path.to_owned(), text: text::read(path)?.into() })
    }

    pub fn plan(&self) -> Result<Plan> {
        let plan =
            if text::extension(&self.path) == "rdbf" { rdbf::read(self) } else { yaml::read(self) };
        plan.map_err(|error| self.place(error))
    }

    /// Whether its author plainly meant it to be a session, though it may not load.
    pub fn is_meant_as_one(&self) -> bool {
        !is_yaml(&self.path) || yaml::is_meant_as_session(&self.text)
    }

    fn location(&self, line: usize, column: usize) -> Location {
        Location::within(&self.path.to_string_lossy(), &self.text, line, column)
    }

    fn error(&self, line: usize, column: usize, message: impl Into<String>) -> Error {
        Error::new(message).at(self.location(line, column))
    }

    /// The first place that `needle` stands outside a comment, moved on by `shift` characters.
    fn find(&self, needle: &str, shift: usize) -> Option<Location> {
        let lines = self
            .text
            .lines()
            .zip(1..)
            .filter(|(line, _)| !line.trim_start().starts_with('#') && !needle.is_empty());
        lines.into_iter().find_map(|(line, number)| {
            Some(self.location(number, line[..line.find(needle)?].chars().count() + 1 + shift))
        })
    }

    /// Points an error about something that this file says at the place where it says it.
    pub fn place(&self, error: Error) -> Error {
        let typed = error.location.as_ref().and_then(|typed| {
            let found = self.find(&typed.text, typed.column as usize - 1)?;
            let end = (found.marked.start + typed.marked.len()).min(found.text.len());
            Some(Location {
                marked: found.marked.start..found.text.ceil_char_boundary(end),
                ..found
            })
        });
        let message = &error.message;
        let program =
            message.split_once(": ").and_then(|(name, _)| self.find(&format!("{name}:"), 0));
        let is_file_name = |word: &&str| word.contains('.') && word.len() > 2;
        let files = message.split([' ', ':']).map(short_name).filter(is_file_name);
        let named =
            message.split('`').skip(1).step_by(2).chain(files).find_map(|word| self.find(word, 0));
        match typed.or(program).or(named) {
            _ if error.file().is_some() => error,
            Some(location) => error.at(location),
            None => error.during(self.path.display()),
        }
    }
}

#[cfg(test)]
mod tests;
