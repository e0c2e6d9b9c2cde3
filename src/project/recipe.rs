//! What a program is made of.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::compile_commands::{Commands, Selection};
use super::git::{Pin, Revision};
use crate::lang::Language;
use crate::lang::error::{Result, bail};
use crate::lang::link::Need;
use crate::lang::provider::{Edits, Presence, Provider, identity};
use crate::lang::unit::{Flags, Unit};

#[derive(Clone, Debug, PartialEq)]
pub struct Recipe {
    pub source: Source,
    /// Without one, a file's extension decides, and inline text is C.
    pub language: Option<Language>,
    pub include: Vec<PathBuf>,
    pub define: Vec<String>,
    /// Further files, which other programs have too.
    pub with: Vec<PathBuf>,
    pub compile_commands: Option<PathBuf>,
    /// The commit to read the files at, in place of the working tree.
    pub git: Option<Pin>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    Files(Vec<PathBuf>),
    Inline(String),
}

impl Recipe {
    pub fn of(source: Source) -> Self {
        Self {
            source,
            language: None,
            include: Vec::new(),
            define: Vec::new(),
            with: Vec::new(),
            compile_commands: None,
            git: None,
        }
    }

    pub fn files(&self) -> &[PathBuf] {
        if let Source::Files(files) = &self.source { files } else { &[] }
    }

    /// Every file that it names.
    pub fn named_files(&self) -> impl Iterator<Item = &PathBuf> {
        self.files().iter().chain(&self.with)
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

    /// The units that the program may have, its main one first.
    pub(super) fn units(
        &self,
        name: &str,
        commands: Option<&Commands>,
        revision: Option<&Revision>,
    ) -> Result<Vec<(Unit, Need)>> {
        let inline = matches!(self.source, Source::Inline(_)).then(|| inline_path(name));
        // By identity, since `--with *.c` may well name a file again.
        let mut files: IndexMap<PathBuf, (PathBuf, Need)> = IndexMap::new();
        for path in inline.iter().chain(self.named_files()) {
            files.entry(identity(path)).or_insert_with(|| (path.clone(), Need::Always));
        }
        let commands = commands.map(|all| all.select(self.files().first().map(PathBuf::as_path)));
        for (identity, file) in commands.iter().flat_map(Selection::files) {
            files.entry(identity.to_owned()).or_insert(file);
        }
        if files.is_empty() {
            bail!("{name} has no file");
        }
        let unit = |(identity, (path, need)): (PathBuf, (PathBuf, Need))| {
            let listed = commands.as_ref().map(|it| it.flags_for(&identity)).unwrap_or_default();
            (Unit { path, flags: Arc::new(self.flags(listed)) }, need)
        };
        let units = files.into_iter().map(unit).collect();
        Ok(match revision {
            Some(revision) => as_they_were(units, revision),
            None => units,
        })
    }

    /// The user's own options count over those that are `listed` for a file.
    fn flags(&self, listed: Flags) -> Flags {
        Flags {
            language: self.language(),
            include: [&self.include[..], &listed.include].concat(),
            define: [&listed.define[..], &self.define].concat(),
            ..listed
        }
    }
}

/// The user names the files of today. At a revision some had other names, some were not there yet,
/// and others did their work. Most often those lay beside them or their headers.
fn as_they_were(mut units: Vec<(Unit, Need)>, revision: &Revision) -> Vec<(Unit, Need)> {
    let mut folders: FxHashMap<PathBuf, Arc<Flags>> = FxHashMap::default();
    // Those of a file that the revision lacks, for whatever did its work.
    let mut newer_flags = None;
    for (index, (unit, need)) in units.iter_mut().enumerate() {
        let own = unit.path.parent().into_iter();
        for folder in own.chain(unit.flags.include.iter().map(PathBuf::as_path)) {
            folders
                .entry(revision.place(&Path::new(".").join(folder)))
                .or_insert_with(|| unit.flags.clone());
        }
        let is_main = index == 0 && *need == Need::Always;
        match (revision.former_path(&unit.path), revision.presence(&unit.path)) {
            (Some(former), _) => unit.path = former,
            _ if is_main || revision.has(&unit.path) => {}
            (None, presence) => {
                newer_flags.get_or_insert_with(|| unit.flags.clone());
                // What git does not track may be generated, or may be new and not added yet.
                let is_untracked = presence != Presence::Borrowed && *need == Need::Always;
                *need = if is_untracked { Need::Unrivalled } else { Need::LastResort };
            }
        }
    }
    let known: FxHashSet<PathBuf> = units.iter().map(|it| revision.place(&it.0.path)).collect();
    let spare = |place: &PathBuf| {
        let near =
            place.parent().and_then(|folder| folders.get(folder)).map(|it| (it, Need::Spare));
        let (flags, need) = near.or(newer_flags.as_ref().map(|it| (it, Need::Distant)))?;
        Some((Unit { path: revision.seen_from_here(place), flags: flags.clone() }, need))
    };
    units.extend(revision.vanished().iter().filter(|it| !known.contains(*it)).filter_map(spare));
    units
}

fn inline_path(name: &str) -> PathBuf {
    format!("<{name}>").into()
}
