//! One translation unit, from its file to its syntax tree.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::check::Linkage;
use super::error::{Result, bail};
use super::lexer::Kind;
use super::library::Library;
use super::preprocess::{self, Expanded, Macros};
use super::provider::{Presence, Provider};
use super::source::{LeftOut, Sources, UnitId};
use super::text::Decoded;
use super::{Language, Name, ast, parse};

/// A file, and how it is compiled.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unit {
    /// Names the unit in messages, and anchors its local includes.
    pub path: PathBuf,
    pub flags: Arc<Flags>,
}

/// What a compiler's command line would say.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Flags {
    pub language: Language,
    pub include: Vec<PathBuf>,
    /// Each is `NAME` or `NAME=VALUE`.
    pub define: Vec<String>,
    pub undefine: Vec<String>,
    /// The files of `-include`.
    pub forced: Vec<PathBuf>,
    /// An option that would give the unit a meaning which lockstep cannot give it.
    pub unsupported: Option<String>,
}

/// A unit's syntax, which can be linked into any program that has the unit in the same place.
pub struct Parsed {
    unit: Unit,
    reading: Reading,
    pub(super) sources: Sources,
    syntax: Result<Syntax>,
}

struct Syntax {
    externals: Vec<ast::External>,
    macros: Arc<Macros>,
    /// How often each name stands in it.
    mentions: FxHashMap<Name, usize>,
    linkage: OnceLock<Linkage>,
}

/// All that a provider was asked about one unit, with its answers.
#[derive(Default)]
struct Reading {
    presences: FxHashMap<PathBuf, Presence>,
    texts: FxHashMap<PathBuf, Option<Decoded>>,
}

/// Asks a provider, and keeps the answers.
pub(super) struct Reader<'a> {
    files: &'a dyn Provider,
    reading: Reading,
}

impl Reader<'_> {
    pub fn presence(&mut self, path: &Path) -> Presence {
        *self.reading.presences.entry(path.to_owned()).or_insert_with(|| self.files.presence(path))
    }

    pub fn read(&mut self, path: &Path) -> Result<Decoded> {
        let text = self.files.read(path);
        self.reading.texts.insert(path.to_owned(), text.as_ref().ok().cloned());
        text
    }
}

impl Parsed {
    /// Reads the unit that is to have the place `id` in its program.
    pub fn of(unit: Unit, id: UnitId, files: &dyn Provider, library: &Library) -> Self {
        let mut sources = Sources::from_unit(id);
        let mut reader = Reader { files, reading: Reading::default() };
        let syntax = reader.read(&unit.path).and_then(|text| {
            let file = sources.add(&unit.path.to_string_lossy(), text);
            if let Some(option) = &unit.flags.unsupported {
                bail!("{} is compiled with {option}, which is not supported", unit.path.display());
            }
            let expanded = preprocess::file(&mut sources, file, &unit.flags, &mut reader, library);
            syntax(
                expanded.map_err(|problem| sources.error(problem))?,
                unit.flags.language,
                &sources,
            )
        });
        Self { unit, reading: reader.reading, sources, syntax }
    }

    pub fn path(&self) -> &Path {
        &self.unit.path
    }

    pub(super) fn externals(&self) -> Result<&[ast::External]> {
        self.syntax.as_ref().map(|syntax| &syntax.externals[..]).map_err(Clone::clone)
    }

    pub(super) fn macros(&self) -> Option<Arc<Macros>> {
        self.syntax.as_ref().ok().map(|syntax| syntax.macros.clone())
    }

    /// `None` if it has an error.
    pub(super) fn linkage(&self) -> Option<&Linkage> {
        let Syntax { externals, mentions, linkage, .. } = self.syntax.as_ref().ok()?;
        Some(linkage.get_or_init(|| Linkage::of(externals, mentions)))
    }

    pub(super) fn as_left_out(&self) -> Option<LeftOut> {
        let (_, file) = self.sources.files().next()?;
        let error = self.syntax.as_ref().err()?.clone();
        Some(LeftOut { name: file.name.clone(), text: file.text.clone(), error })
    }

    /// Whether reading `unit` from `files` would give just this again.
    pub fn is_of(&self, unit: &Unit, files: &dyn Provider) -> bool {
        let Reading { presences, texts } = &self.reading;
        self.unit == *unit
            && texts.iter().all(|(path, text)| files.read(path).ok() == *text)
            && presences.iter().all(|(path, presence)| files.presence(path) == *presence)
    }
}

fn syntax(
    (expanded, macros): (Expanded, Macros),
    language: Language,
    sources: &Sources,
) -> Result<Syntax> {
    let mut mentions: FxHashMap<Name, usize> = FxHashMap::default();
    for name in expanded.tokens.iter().filter(|token| token.kind == Kind::Name) {
        *mentions.entry(name.text.clone()).or_default() += 1;
    }
    let externals = parse::unit(expanded, language)
        .map_err(|problem| sources.error(preprocess::blamed_on_outline(problem, sources)))?;
    Ok(Syntax { externals, macros: macros.into(), mentions, linkage: OnceLock::new() })
}

/// Parses C that is lockstep's own, and that the debugger does not show.
pub(super) fn parse_built_in(
    sources: &mut Sources,
    name: &str,
    text: &str,
    library: &Library,
) -> Result<Vec<ast::External>> {
    sources.begin_unit();
    let file = sources.add_built_in(name, text);
    // A built-in file includes only built-in headers, so the disk is never asked.
    let mut reader =
        Reader { files: &super::provider::Disk::default(), reading: Reading::default() };
    let expanded = preprocess::file(sources, file, &Flags::default(), &mut reader, library);
    syntax(expanded.map_err(|problem| sources.error(problem))?, Language::C, sources)
        .map(|it| it.externals)
}
