//! A program's own files as they were written: their tokens before any macro is expanded.
//!
//! What `#if` leaves out is left out here too, and so are the conditionals themselves. So brackets
//! balance, and two versions differ only in what they compile.

use std::ops::Range;
use std::path::PathBuf;

use indexmap::IndexMap;

use super::Name;
use super::lexer::{self, Kind, Token};
use super::provider::identity;
use super::source::{FileId, Sources, Span};

pub struct Written {
    pub files: Vec<File>,
    /// Those of all files, one file after the other.
    pub words: Vec<Word>,
}

pub struct File {
    pub name: Name,
    pub identity: PathBuf,
    pub text: Name,
    /// One for each time that it was included.
    pub ids: Vec<FileId>,
    pub words: Range<usize>,
}

pub struct Word {
    pub text: Name,
    pub is_name: bool,
    pub file: usize,
    pub bytes: Range<usize>,
    /// A line that a backslash joins to the last one does not count.
    pub starts_line: bool,
    pub in_directive: bool,
}

impl Written {
    pub fn of(sources: &Sources) -> Self {
        let mut inclusions: IndexMap<PathBuf, Vec<FileId>> = IndexMap::new();
        for (id, file) in sources.own_files() {
            inclusions.entry(identity(&*file.name)).or_default().push(id);
        }
        let mut written = Self { files: Vec::new(), words: Vec::new() };
        for (identity, ids) in inclusions {
            let source = sources.file(ids[0]);
            let is_compiled = |line: &&[Token]| {
                !is_conditional(line)
                    && ids.iter().any(|&id| !sources.file(id).skips(line[0].span.start))
            };
            let first = written.words.len();
            let tokens = lexer::tokenize(ids[0], &source.text).unwrap_or_default();
            for line in tokens.chunk_by(|_, next| !next.starts_line).filter(is_compiled) {
                written.words.extend(line.iter().map(|token| Word {
                    text: token.text.clone(),
                    is_name: token.kind == Kind::Name,
                    file: written.files.len(),
                    bytes: token.span.start as usize..token.span.end as usize,
                    starts_line: token.starts_line,
                    in_directive: line[0].is("#"),
                }));
            }
            let words = first..written.words.len();
            written.files.push(File {
                name: source.name.clone(),
                identity,
                text: source.text.clone(),
                ids,
                words,
            });
        }
        written
    }

    /// The word that `span` starts with.
    pub fn word_at(&self, span: Span) -> Option<usize> {
        let words = self.files.iter().find(|file| file.ids.contains(&span.file))?.words.clone();
        let index = self.words[words.clone()]
            .binary_search_by_key(&(span.start as usize), |it| it.bytes.start);
        Some(words.start + index.ok()?)
    }

    /// The span of some words of one file.
    pub fn span(&self, words: &Range<usize>) -> Span {
        let (first, last) =
            (&self.words[words.start], &self.words[words.end.max(words.start + 1) - 1]);
        Span {
            file: self.files[first.file].ids[0],
            start: first.bytes.start as u32,
            end: last.bytes.end as u32,
        }
    }
}

fn is_conditional(line: &[Token]) -> bool {
    let is_of_the_family =
        |name: &str| name.starts_with("if") || name.starts_with("el") || name == "endif";
    matches!(line, [hash, name, ..] if hash.is("#") && is_of_the_family(&name.text))
}
