//! The files of a program, and the way from a span of bytes to a file name and a line.

use std::fmt;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Name;
use super::error::{Error, Location, Problem};
use super::text::Decoded;

/// The most units that one program may have. The library's own take some of the rest.
pub const MAX_UNITS: usize = 30_000;
/// Room for as many files as one unit may include.
const FILE_BITS: u32 = 17;

index_vec::define_index_type! {
    /// A unit's place among those of its program.
    pub struct UnitId = u16;
    DEFAULT = UnitId::from_raw_unchecked(0);
}

/// A unit, and one of its files. So a unit's spans do not depend on what the other units include.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(u32);

impl FileId {
    fn new(unit: usize, index: usize) -> Self {
        Self((unit << FILE_BITS | index) as u32)
    }

    fn unit(self) -> usize {
        (self.0 >> FILE_BITS) as usize
    }

    fn index(self) -> usize {
        (self.0 & ((1 << FILE_BITS) - 1)) as usize
    }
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
    pub fn contains(self, other: Self) -> bool {
        self.file == other.file && self.start <= other.start && other.end <= self.end
    }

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
#[derive(Clone, Debug)]
struct Marker {
    row: usize,
    position: Position,
}

#[derive(Clone, Debug)]
pub struct SourceFile {
    pub name: Name,
    pub text: Name,
    pub is_windows_1252: bool,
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

/// A spare unit that has an error, and so cannot be linked.
#[derive(Debug)]
pub struct LeftOut {
    pub name: Name,
    pub text: Name,
    pub error: Error,
}

/// Every file that a program was read from, unit by unit.
#[derive(Debug, Default)]
pub struct Sources {
    pub main: FileId,
    pub left_out: Vec<LeftOut>,
    /// Each spare unit that is not linked, with a function of its that the program has from
    /// elsewhere.
    pub passed_over: Vec<(PathBuf, Name)>,
    first_unit: usize,
    /// Programs share the units that they have in common. One that is not linked has no files.
    units: Vec<Arc<Vec<SourceFile>>>,
}

impl Sources {
    /// Sources whose first unit is `id`.
    pub fn from_unit(id: UnitId) -> Self {
        Self { main: FileId::new(id.index(), 0), first_unit: id.index(), ..Self::default() }
    }

    /// Adds the units of `later`, each in its own place.
    pub fn append(&mut self, later: &Self) {
        self.units.resize(later.first_unit - self.first_unit, Arc::default());
        self.units.extend_from_slice(&later.units);
    }

    pub fn begin_unit(&mut self) {
        self.units.push(Arc::default());
    }

    /// Adds a file to the last unit. Text typed at the prompt has an empty name.
    pub fn add(&mut self, name: &str, Decoded { text, is_windows_1252 }: Decoded) -> FileId {
        if self.units.is_empty() {
            self.begin_unit();
        }
        let last = self.units.len() - 1;
        let files = Arc::make_mut(&mut self.units[last]);
        let breaks = text.match_indices('\n').map(|(offset, _)| offset as u32 + 1);
        files.push(SourceFile {
            name: name.into(),
            row_starts: std::iter::once(0).chain(breaks).collect(),
            text,
            is_windows_1252,
            built_in: false,
            markers: Vec::new(),
            skipped: Vec::new(),
        });
        FileId::new(self.first_unit + last, files.len() - 1)
    }

    pub fn add_built_in(&mut self, name: &str, text: &str) -> FileId {
        let file = self.add(&format!("<{name}>"), text.into());
        self.file_mut(file).built_in = true;
        file
    }

    pub fn file(&self, file: FileId) -> &SourceFile {
        &self.units[file.unit() - self.first_unit][file.index()]
    }

    fn file_mut(&mut self, file: FileId) -> &mut SourceFile {
        &mut Arc::make_mut(&mut self.units[file.unit() - self.first_unit])[file.index()]
    }

    pub fn files(&self) -> impl Iterator<Item = (FileId, &SourceFile)> {
        self.units.iter().zip(self.first_unit..).flat_map(|(files, unit)| {
            files.iter().enumerate().map(move |(index, file)| (FileId::new(unit, index), file))
        })
    }

    /// The files that the user wrote.
    pub fn own_files(&self) -> impl Iterator<Item = (FileId, &SourceFile)> {
        self.files().filter(|(_, file)| !file.built_in)
    }

    /// Whether the two have the same texts in the same order.
    pub fn is_like(&self, other: &Self) -> bool {
        self.files().map(|it| &it.1.text).eq(other.files().map(|it| &it.1.text))
    }

    /// The built-in headers that were included, and the library's files that were linked.
    pub fn built_in_names(&self) -> impl Iterator<Item = &str> {
        let files = self.files().map(|(_, file)| file);
        files.filter(|it| it.built_in).map(|it| it.name.trim_matches(['<', '>']))
    }

    /// The tail of a message which says that no file defines `name`.
    pub fn advice_on_undefined(&self, name: &str) -> String {
        match self.left_out.iter().find(|unit| unit.text.contains(name)) {
            Some(unit) => format!("; {} may, but is left out: {}", unit.name, unit.error),
            None => "; if it is the project's, add its file with --with".to_owned(),
        }
    }

    /// Records that the line which starts with `first` is left out.
    pub fn skip(&mut self, first: Span) {
        self.file_mut(first.file).skipped.push(first.start);
    }

    /// Records that the row after `directive` is called `position`.
    pub fn mark(&mut self, directive: Span, mut position: Position) {
        let file = self.file_mut(directive.file);
        if position.file.is_empty() {
            position.file = file.name.clone();
        }
        let row = file.row_at(directive.end) + 1;
        file.markers.push(Marker { row, position });
    }

    pub fn position(&self, span: Span) -> Position {
        let file = self.file(span.file);
        file.position(file.row_at(span.start))
    }

    /// The lines from a span's first to its last.
    pub fn lines(&self, span: Span) -> RangeInclusive<Line> {
        let last = Span { start: span.end.saturating_sub(1).max(span.start), ..span };
        self.position(span).line..=self.position(last).line
    }

    /// The text of a span, on one line.
    pub fn snippet(&self, span: Span) -> String {
        let text = self.file(span.file).text.get(span.start as usize..span.end as usize);
        // A preprocessed file has line markers in the middle of statements.
        let is_marker =
            |line: &&str| line.starts_with("# ") && !self.file(span.file).markers.is_empty();
        let lines = text.unwrap_or_default().lines().filter(|line| !is_marker(line));
        super::text::words(&lines.collect::<Vec<_>>().join("\n"))
            .map(str::trim_end)
            .collect::<Vec<_>>()
            .join(" ")
    }

    /// The line that `span` starts on, with up to `reach` lines on either side.
    pub fn lines_around(&self, span: Span, reach: usize) -> Vec<(Line, String)> {
        let file = self.file(span.file);
        let row = file.row_at(span.start);
        let name = file.position(row).file;
        let rows = row.saturating_sub(reach)..row + reach + 1;
        file.lines(rows, &name).map(|(line, text)| (line, text.to_owned())).collect()
    }

    /// Every line of the file that the user knows as `name`.
    pub fn lines_of<'a>(&'a self, name: &'a str) -> Vec<(Line, &'a str)> {
        let lines = |file: &'a SourceFile| file.lines(0..usize::MAX, name).collect::<Vec<_>>();
        self.files()
            .map(|(_, file)| lines(file))
            .find(|lines| !lines.is_empty())
            .unwrap_or_default()
    }

    pub fn locate(&self, span: Span) -> Location {
        let file = self.file(span.file);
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

/// A file's name without its folder.
pub fn short_name(file: &str) -> &str {
    file.rsplit('/').next().unwrap_or(file)
}
