//! What a program is made of.

use std::path::PathBuf;
use std::sync::Arc;

use crate::lang::Language;
use crate::lang::error::{Result, bail};
use crate::lang::provider::Edits;
use crate::lang::unit::{Flags, Unit};

#[derive(Clone, Debug, PartialEq)]
pub struct Recipe {
    pub source: Source,
    /// Without one, a file's extension decides, and inline text is C.
    pub language: Option<Language>,
    pub include: Vec<PathBuf>,
    pub define: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    Files(Vec<PathBuf>),
    Inline(String),
}

impl Recipe {
    pub fn of(source: Source) -> Self {
        Self { source, language: None, include: Vec::new(), define: Vec::new() }
    }

    pub fn files(&self) -> &[PathBuf] {
        if let Source::Files(files) = &self.source { files } else { &[] }
    }

    pub(super) fn language(&self) -> Language {
        let implied = self.files().first().map_or(Language::C, |file| Language::of(file));
        self.language.unwrap_or(implied)
    }

    /// The inline text of the program called `name`, as that of a file.
    pub(super) fn inline(&self, name: &str) -> Edits {
        match &self.source {
            Source::Inline(text) => Edits([(inline_path(name), text.clone())].into()),
            Source::Files(_) => Edits::default(),
        }
    }

    pub(super) fn units(&self, name: &str) -> Result<Vec<Unit>> {
        let flags = Arc::new(Flags {
            language: self.language(),
            include: self.include.clone(),
            define: self.define.clone(),
        });
        let paths = match &self.source {
            Source::Inline(_) => vec![inline_path(name)],
            Source::Files(files) if files.is_empty() => bail!("{name} has no file"),
            Source::Files(files) => files.clone(),
        };
        Ok(paths.into_iter().map(|path| Unit { path, flags: flags.clone() }).collect())
    }
}

fn inline_path(name: &str) -> PathBuf {
    format!("<{name}>").into()
}
