//! Finding and reading the file that an `#include` names.

use std::path::{Path, PathBuf};

use include_dir::{Dir, File, include_dir};

use super::{Preprocessor, macros};
use crate::lang::error::{Problem, reject};
use crate::lang::lexer::{Kind, Token};
use crate::lang::provider::{Presence, identity};
use crate::lang::source::{FileId, Sources, Span};
use crate::lang::text;

/// As deep as gcc goes.
const MAX_DEPTH: usize = 200;
/// Files that each include the next one twice would otherwise never finish.
const MAX_INCLUDED_BYTES: usize = 64 << 20;
/// What one inclusion counts for at least, so that tiny files reach the limit too.
const MIN_INCLUSION_BYTES: usize = 1024;

static BUILT_IN: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/src/lang/include");

/// The system's headers that lockstep has no more of than an outline, or nothing.
static OUTLINES: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/src/lang/outlines");

/// The kernel has hundreds of headers in these, and each is an outline.
const KERNEL_FOLDERS: [&str; 3] = ["linux/", "asm/", "asm-generic/"];

/// The text of a standard header, or of another file of the built-in library.
pub fn built_in(name: &str) -> Option<&'static str> {
    match BUILT_IN.get_file(name).or_else(|| OUTLINES.get_file(name)) {
        Some(file) => file.contents_utf8(),
        None => is_outline(name).then_some("#include <sys/types.h>\n"),
    }
}

/// Whether `name` is a header that a program can include, but not count on.
fn is_outline(name: &str) -> bool {
    let empty = OUTLINES.get_file("empty.txt").and_then(File::contents_utf8).unwrap_or_default();
    OUTLINES.get_file(name).is_some()
        || KERNEL_FOLDERS.iter().any(|it| name.starts_with(it))
        || empty.split_whitespace().any(|it| it == name)
}

/// In a program that includes an outline, an error may be no fault of the program's.
pub fn blamed_on_outline(problem: Problem, sources: &Sources) -> Problem {
    let mut names: Vec<&str> = sources.built_in_names().filter(|it| is_outline(it)).collect();
    if problem.is_lack || names.is_empty() {
        return problem;
    }
    names.sort_unstable();
    names.dedup();
    let message =
        format!("{} (lockstep has only an outline of {})", problem.message, names.join(", "));
    Problem { message, is_lack: true, ..problem }
}

/// Where a header is looked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Search {
    Whole,
    /// After the folder that the including file was found in.
    Onward,
}

enum Header {
    /// With the number of the include folders up to and including its own.
    File(PathBuf, usize),
    BuiltIn(String, &'static str),
}

impl Preprocessor<'_, '_> {
    /// The name of a header is taken as it is written, unless a macro stands for it.
    pub(super) fn header_or_expanded(&mut self, words: &[Token]) -> Result<Vec<Token>, Problem> {
        match words.first() {
            Some(first) if first.kind == Kind::Name => {
                self.macros.expand(words.to_vec(), self.sources)
            }
            _ => Ok(words.to_vec()),
        }
    }

    pub(super) fn include(
        &mut self,
        words: &[Token],
        search: Search,
        span: Span,
    ) -> Result<(), Problem> {
        let words = self.header_or_expanded(words)?;
        let header = self.find_header(&words, search, span)?;
        self.enter(header, span)
    }

    /// Reads a file before the first line of `main`.
    pub(super) fn include_first(&mut self, path: &Path, main: FileId) -> Result<(), Problem> {
        let name = path.to_string_lossy();
        let header = match built_in(&name) {
            Some(text) if self.reader.presence(path) == Presence::Absent => {
                Header::BuiltIn(name.into(), text)
            }
            _ => Header::File(path.to_owned(), 0),
        };
        self.enter(header, Span { file: main, ..Span::default() })
    }

    fn enter(&mut self, header: Header, span: Span) -> Result<(), Problem> {
        let (file, searched) = match header {
            Header::BuiltIn(name, _)
                if name != "assert.h" && !self.once.insert(format!("<{name}>").into()) =>
            {
                return Ok(());
            }
            Header::BuiltIn(name, text) => (self.sources.add_built_in(&name, text), 0),
            Header::File(path, _) if self.once.contains(&identity(&path)) => {
                return Ok(());
            }
            Header::File(path, searched) => {
                let text = self.reader.read(&path);
                let text = text.map_err(|error| Problem::new(span, error.message))?;
                (self.sources.add(&path.to_string_lossy(), text), searched)
            }
        };
        self.included_bytes += self.sources.file(file).text.len().max(MIN_INCLUSION_BYTES);
        if self.including.len() == MAX_DEPTH {
            reject!(
                span,
                "includes nest deeper than the limit of {MAX_DEPTH}; does this file include itself?"
            );
        }
        if self.included_bytes > MAX_INCLUDED_BYTES {
            reject!(
                span,
                "the included files add up to more than the limit of {} MiB",
                MAX_INCLUDED_BYTES >> 20
            );
        }
        self.including.push(searched);
        self.macros.include_level += 1;
        self.process(file)?;
        self.macros.include_level -= 1;
        self.including.pop();
        Ok(())
    }

    /// A program that asks has another way, which is better than an outline.
    pub(super) fn has_header(&mut self, words: &[Token], search: Search, span: Span) -> bool {
        match self.find_header(words, search, span) {
            Ok(Header::BuiltIn(name, _)) => !is_outline(&name),
            Ok(Header::File(path, _)) => self.reader.presence(&path) == Presence::Present,
            Err(_) => false,
        }
    }

    fn find_header(
        &mut self,
        words: &[Token],
        search: Search,
        span: Span,
    ) -> Result<Header, Problem> {
        let includer = self.sources.file(span.file);
        // gcc only warns of what follows the name.
        let words = words.split_inclusive(|word| word.is(">")).next().unwrap_or_default();
        let (name, beside) = match words {
            [quoted, ..] if quoted.kind == Kind::String => {
                (quoted.text.trim_matches('"').to_owned(), Path::new(&*includer.name).parent())
            }
            [open, name @ .., close] if open.is("<") && close.is(">") => {
                (macros::spell(name), None)
            }
            _ => match words.iter().find_map(|word| word.text.chars().find_map(text::lookalike)) {
                Some(cause) => reject!(span, "this `#include` has {cause}"),
                None => reject!(span, "`#include` takes \"file\" or <file>"),
            },
        };
        let passed = self.including.last().filter(|_| search == Search::Onward);
        let beside = beside.filter(|_| passed.is_none()).map(|folder| (folder, 0));
        let given = self.flags.include.iter().map(PathBuf::as_path).zip(1..);
        let folders = beside.into_iter().chain(given.skip(passed.copied().unwrap_or(0)));
        let mut borrowed = None;
        for (folder, searched) in folders.filter(|_| !includer.built_in) {
            let path = folder.join(&name);
            match self.reader.presence(&path) {
                Presence::Present => return Ok(Header::File(path, searched)),
                Presence::Borrowed => borrowed = borrowed.or(Some(Header::File(path, searched))),
                Presence::Absent => {}
            }
        }
        match (built_in(&name), borrowed) {
            (Some(text), _) => Ok(Header::BuiltIn(name, text)),
            (None, Some(header)) => Ok(header),
            (None, None) => reject!(
                span,
                "`{name}` is not a built-in header, and no include folder has it; add one with -I"
            ),
        }
    }
}
