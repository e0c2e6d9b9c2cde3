//! The files of a program, and the way from a span of bytes to a file name and a line.

use std::fmt;

use index_vec::IndexVec;
use serde::{Deserialize, Serialize};

use super::Name;
use super::error::{Error, Location, Problem};

index_vec::define_index_type! {
    pub struct FileId = u32;
    DEFAULT = FileId::from_raw_unchecked(0);
}

/// A line number as the user knows it: from 1, and after any `#line` directive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Line(pub u32);

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A range of bytes in one file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// From the start of this span to the end of `last`, where that is later in the same file.
    pub fn to(self, last: Self) -> Self {
        if self.file == last.file { Self { end: self.end.max(last.end), ..self } } else { self }
    }
}

/// The file and line that a span starts on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Position {
    pub file: Name,
    pub line: Line,
}

/// A `#line` directive: the text's row `row` is called `position`.
#[derive(Debug)]
struct Marker {
    row: usize,
    position: Position,
}

#[derive(Debug)]
pub struct SourceFile {
    pub name: Name,
    pub text: Name,
    /// Part of the built-in library, and so invisible to the debugger.
    pub built_in: bool,
    row_starts: Vec<u32>,
    markers: Vec<Marker>,
    /// Where each line starts that a conditional leaves out, in order.
    skipped: Vec<u32>,
}

impl SourceFile {
    /// Whether the line whose first token is at `offset` is left out.
    pub fn skips(&self, offset: u32) -> bool {
        self.skipped.binary_search(&offset).is_ok()
    }

    fn row_at(&self, offset: u32) -> usize {
        self.row_starts.partition_point(|&start| start <= offset) - 1
    }

    fn row_text(&self, row: usize) -> &str {
        let start = self.row_starts[row] as usize;
        let end = self.row_starts.get(row + 1).map_or(self.text.len(), |&next| next as usize - 1);
        &self.text[start..end]
    }

    fn position(&self, row: usize) -> Position {
        match self.markers[..self.markers.partition_point(|marker| marker.row <= row)].last() {
            Some(Marker { row: first, position }) => Position {
                file: position.file.clone(),
                line: Line(position.line.0.saturating_add((row - first) as u32)),
            },
            None => Position { file: self.name.clone(), line: Line(row as u32 + 1) },
        }
    }

    /// The numbered lines among `rows` that belong to the file called `name`.
    fn lines<'a>(
        &'a self,
        rows: std::ops::Range<usize>,
        name: &'a str,
    ) -> impl Iterator<Item = (Line, &'a str)> {
        let count = self.row_starts.len() - usize::from(self.text.ends_with('\n'));
        (rows.start..rows.end.min(count)).filter_map(move |row| {
            let position = self.position(row);
            let is_marker = self.markers.binary_search_by_key(&(row + 1), |m| m.row).is_ok();
            (*position.file == *name && !is_marker).then(|| (position.line, self.row_text(row)))
        })
    }
}

/// Every file that a program was read from. The first is its main file.
#[derive(Debug, Default)]
pub struct Sources {
    files: IndexVec<FileId, SourceFile>,
}

impl Sources {
    /// Adds a file. Text typed at the prompt has an empty name.
    pub fn add(&mut self, name: &str, text: String) -> FileId {
        let breaks = text.match_indices('\n').map(|(offset, _)| offset as u32 + 1);
        self.files.push(SourceFile {
            name: name.into(),
            row_starts: std::iter::once(0).chain(breaks).collect(),
            text: text.into(),
            built_in: false,
            markers: Vec::new(),
            skipped: Vec::new(),
        })
    }

    pub fn add_built_in(&mut self, name: &str, text: &str) -> FileId {
        let file = self.add(&format!("<{name}>"), text.to_owned());
        self.files[file].built_in = true;
        file
    }

    pub fn file(&self, file: FileId) -> &SourceFile {
        &self.files[file]
    }

    pub fn files(&self) -> impl Iterator<Item = (FileId, &SourceFile)> {
        self.files.iter_enumerated()
    }

    /// The built-in headers that were included, and the library's files that were linked.
    pub fn built_in_names(&self) -> impl Iterator<Item = &str> {
        self.files.iter().filter(|it| it.built_in).map(|it| it.name.trim_matches(['<', '>']))
    }

    /// Records that the line which starts with `first` is left out.
    pub fn skip(&mut self, first: Span) {
        self.files[first.file].skipped.push(first.start);
    }

    /// Records that the row after `directive` is called `position`.
    pub fn mark(&mut self, directive: Span, mut position: Position) {
        let file = &mut self.files[directive.file];
        if position.file.is_empty() {
            position.file = file.name.clone();
        }
        let row = file.row_at(directive.end) + 1;
        file.markers.push(Marker { row, position });
    }

    pub fn position(&self, span: Span) -> Position {
        let file = &self.files[span.file];
        file.position(file.row_at(span.start))
    }

    /// The text of a span, on one line.
    pub fn snippet(&self, span: Span) -> String {
        let text = self.files[span.file].text.get(span.start as usize..span.end as usize);
        // A preprocessed file has line markers in the middle of statements.
        let is_marker =
            |line: &&str| line.starts_with("# ") && !self.files[span.file].markers.is_empty();
        let lines = text.unwrap_or_default().lines().filter(|line| !is_marker(line));
        super::text::words(&lines.collect::<Vec<_>>().join("\n"))
            .map(str::trim_end)
            .collect::<Vec<_>>()
            .join(" ")
    }

    /// The line that `span` starts on, with up to `reach` lines on either side.
    pub fn lines_around(&self, span: Span, reach: usize) -> Vec<(Line, String)> {
        let file = &self.files[span.file];
        let row = file.row_at(span.start);
        let name = file.position(row).file;
        let rows = row.saturating_sub(reach)..row + reach + 1;
        file.lines(rows, &name).map(|(line, text)| (line, text.to_owned())).collect()
    }

    /// Every line of the file that the user knows as `name`.
    pub fn lines_of<'a>(&'a self, name: &'a str) -> Vec<(Line, &'a str)> {
        let lines = |file: &'a SourceFile| file.lines(0..usize::MAX, name).collect::<Vec<_>>();
        self.files.iter().map(lines).find(|lines| !lines.is_empty()).unwrap_or_default()
    }

    pub fn locate(&self, span: Span) -> Location {
        let file = &self.files[span.file];
        let row = file.row_at(span.start);
        let Position { file: name, line } = file.position(row);
        let text = file.row_text(row);
        let byte = |offset: u32| text.floor_char_boundary((offset - file.row_starts[row]) as usize);
        let marked = byte(span.start)..byte(span.end.max(span.start));
        Location {
            file: (!name.is_empty()).then(|| name.to_string()),
            line: line.0,
            column: text[..marked.start].chars().count() as u32 + 1,
            text: text.to_owned(),
            marked,
        }
    }

    pub fn error(&self, problem: Problem) -> Error {
        Error::new(problem.message).at(self.locate(problem.span))
    }
}
