//! Text in, a typed tree out.
//!
//! The stages run in this order: [`text`] decodes a file, `lexer` splits it, `preprocess` expands
//! it, [`parse`] builds the syntax tree and [`check`] resolves names and types into a
//! [`tree::Program`]. In a typed tree every name is an index and every conversion is explicit.
//! Programs, inputs and debugger expressions all pass through the same grammar and checker, and
//! [`arith`] is the only definition of what an operator computes.

pub mod arith;
pub mod ast;
pub mod check;
pub mod error;
pub mod input;
mod lexer;
pub mod library;
mod literal;
pub mod parse;
mod preprocess;
pub mod source;
pub mod text;
pub mod tree;
pub mod types;
pub mod written;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use error::Result;
use library::Library;
use source::Sources;

/// The stages recurse as deeply as a program nests. This is room for the limit on nesting; pages that
/// are never touched cost nothing.
pub const STACK_BYTES: usize = 256 << 20;

/// An identifier or any other short, shared piece of text.
pub type Name = Arc<str>;

/// The dialect that a program is written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Language {
    #[default]
    C,
    Wlang,
}

impl Language {
    /// The language that a file's extension implies.
    pub fn of(path: &Path) -> Self {
        match text::extension(path).as_str() {
            "c" | "i" => Self::C,
            _ => Self::Wlang,
        }
    }
}

/// The decoded text of one translation unit.
#[derive(Clone, Debug)]
pub struct Unit {
    /// Names the unit in messages, and anchors its local includes.
    pub path: PathBuf,
    pub text: String,
}

/// What a compiler's command line would say.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub language: Language,
    pub include: Vec<PathBuf>,
    /// Each is `NAME` or `NAME=VALUE`.
    pub define: Vec<String>,
    pub edits: Edits,
}

/// Texts that are read in place of some files, by the files' identities.
#[derive(Clone, Debug, Default)]
pub struct Edits(pub IndexMap<PathBuf, String>);

impl Edits {
    fn of(&self, path: &Path) -> Option<String> {
        self.0
            .first()
            .and_then(|_| self.0.get(&preprocess::identity(&path.to_string_lossy())).cloned())
    }
}

/// Checks and links the units of one program.
pub fn analyse(units: Vec<Unit>, options: &Options, library: &Library) -> Result<tree::Program> {
    let mut sources = Sources::default();
    let mut parsed = Vec::new();
    for unit in units {
        let file = sources
            .add(&unit.path.to_string_lossy(), options.edits.of(&unit.path).unwrap_or(unit.text));
        parsed.push(parse_file(&mut sources, file, options, library)?);
    }
    check::program(sources, parsed, options.language, library)
}

fn parse_file(
    sources: &mut Sources,
    file: source::FileId,
    options: &Options,
    library: &Library,
) -> Result<Vec<ast::External>> {
    let expanded = preprocess::file(sources, file, options, library);
    parse::unit(expanded.map_err(|problem| sources.error(problem))?, options.language)
        .map_err(|problem| sources.error(preprocess::blamed_on_outline(problem, sources)))
}

/// Parses C that is lockstep's own, and that the debugger does not show.
fn parse_built_in(
    sources: &mut Sources,
    name: &str,
    text: &str,
    library: &Library,
) -> Result<Vec<ast::External>> {
    let file = sources.add_built_in(name, text);
    parse_file(sources, file, &Options::default(), library)
}
