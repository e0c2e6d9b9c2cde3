//! What a session has read, and what it has built from that.
//!
//! The store keeps the latest build of each program. A new build takes over every unit of theirs
//! that would read the same, and if that is all of one's units, the whole program.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use indexmap::{IndexMap, IndexSet};

use super::compile_commands::Commands;
use super::git::{Pin, Repository, Revision};
use super::{Mounts, Recipe};
use crate::lang::Name;
use crate::lang::error::{Result, bail};
use crate::lang::link::{Need, Offer, link};
use crate::lang::memo::Memo;
use crate::lang::provider::{Disk, Edited, Edits, Presence, Provider, identity};
use crate::lang::source::{MAX_UNITS, UnitId};
use crate::lang::tree::Program;
use crate::lang::unit::{Parsed, Unit};
use crate::vm;
use crate::vm::code::{Code, Flavour};
use crate::vm::files::Tree;

/// A clone is the same store.
#[derive(Clone, Default)]
pub struct Store {
    read: Arc<Read>,
    trees: Arc<Trees>,
    /// By the programs' names.
    builds: Arc<Mutex<IndexMap<String, Arc<Built>>>>,
}

type Trees = Memo<(Mounts, Option<Pin>), Result<Tree>>;

#[derive(Default)]
struct Read {
    disk: Arc<Disk>,
    revisions: Memo<Pin, Result<Arc<Revision>>>,
    commands: Memo<PathBuf, Result<Arc<Commands>>>,
}

pub struct Provenance {
    /// Whether any file is the revision's.
    pub has_any: bool,
    /// Those that are newer than the revision, and so are the working tree's.
    pub borrowed: Vec<Name>,
}

pub struct Built {
    units: Vec<(Arc<Parsed>, Need)>,
    pub program: Arc<Program>,
    code: OnceLock<Arc<Code>>,
}

impl Built {
    /// The code for plain runs.
    pub fn code(&self) -> Arc<Code> {
        self.code.get_or_init(|| vm::compile(self.program.clone(), Flavour::Plain)).clone()
    }

    fn is_of(&self, units: &[(Arc<Parsed>, Need)]) -> bool {
        let key = |(unit, need): &(Arc<Parsed>, Need)| (Arc::as_ptr(unit), *need);
        self.units.iter().map(key).eq(units.iter().map(key))
    }
}

impl Store {
    /// A store that looks at the disk anew, and builds again only what has changed there.
    pub fn refreshed(&self) -> Self {
        Self { builds: self.builds.clone(), ..Self::default() }
    }

    /// The same store, but what it mounts goes when it does. A bisection mounts many versions.
    pub fn with_own_mounts(&self) -> Self {
        Self { trees: Arc::default(), ..self.clone() }
    }

    /// Builds the program called `name`.
    pub fn build(&self, name: &str, recipe: &Recipe) -> Result<Arc<Built>> {
        let built = self.build_variant(name, recipe, &Edits::default())?;
        self.builds().insert(name.to_owned(), built.clone());
        Ok(built)
    }

    /// Builds something like it for an experiment, which is not worth keeping.
    pub fn build_variant(&self, name: &str, recipe: &Recipe, edits: &Edits) -> Result<Arc<Built>> {
        let revision = self.revision_of(recipe)?;
        let commands =
            recipe.compile_commands.as_deref().map(|it| self.commands(it)).transpose()?;
        let wanted = recipe.units(name, commands.as_deref(), revision.as_deref())?;
        if wanted.len() > MAX_UNITS {
            bail!("{name} has {} files, which is more than the limit of {MAX_UNITS}", wanted.len());
        }
        let stored = revision.as_deref().map_or(&*self.read.disk as &dyn Provider, |it| it);
        let inline = recipe.inline(name);
        let files = Edited(&Edited(stored, &inline), edits);
        let known: Vec<Arc<Built>> = self.builds().values().cloned().collect();
        let parse =
            |(index, (unit, need))| (parsed(unit, UnitId::new(index), &files, &known), need);
        let units: Vec<_> = wanted.into_iter().enumerate().map(parse).collect();
        if let Some(same) = known.iter().find(|built| built.is_of(&units)) {
            return Ok(same.clone());
        }
        let offers: Vec<_> = units.iter().map(|(unit, need)| Offer { unit, need: *need }).collect();
        let program = link(&offers, recipe.language(), vm::declarations())?;
        Ok(Arc::new(Built { units, program: Arc::new(program), code: OnceLock::new() }))
    }

    /// The file system that a program starts with.
    pub fn mount(&self, mounts: &Mounts, recipe: &Recipe) -> Result<Tree> {
        let revision = self.revision_of(recipe)?;
        self.trees.get(&(mounts.clone(), recipe.git.clone()), || mounts.copy(revision.as_deref()))
    }

    /// Where the files of a program have come from, if it is read at a revision.
    pub fn provenance(&self, recipe: &Recipe, program: &Program) -> Option<Provenance> {
        let revision = self.revision_of(recipe).ok()??;
        let own = program.sources.own_files();
        let mut names: IndexSet<Name> = own.map(|(_, file)| file.name.clone()).collect();
        let has_any = names.iter().any(|name| revision.has(Path::new(&**name)));
        names.retain(|name| revision.presence(Path::new(&**name)) == Presence::Borrowed);
        Some(Provenance { has_any, borrowed: names.into_iter().collect() })
    }

    /// The commit called `name`, in the repository that has the recipe's files. That of `folder`
    /// comes first, since a file may be a driver from elsewhere or be in a submodule.
    pub fn pin(&self, name: &str, folder: &Path, recipe: &Recipe) -> Result<Pin> {
        let nearest_folder = |path: &Path| {
            identity(Path::new(".").join(path))
                .ancestors()
                .find(|it| it.is_dir())
                .map(Path::to_owned)
        };
        let places = std::iter::once(folder).chain(recipe.named_files().map(PathBuf::as_path));
        let folders: IndexSet<PathBuf> = places.filter_map(nearest_folder).collect();
        let mut answers = Vec::new();
        for folder in folders {
            let repository = Repository::around(&folder);
            let is_repository = repository.is_ok();
            let pin = repository.and_then(|it| it.pin(name));
            if let Ok(pin) = &pin {
                let revision = self.revision(pin)?;
                if recipe.named_files().any(|file| revision.has(file)) {
                    return Ok(pin.clone());
                }
            }
            answers.push((is_repository, pin));
        }
        let best =
            answers.into_iter().min_by_key(|(is_repository, pin)| (pin.is_err(), !is_repository));
        best.map_or_else(|| bail!("there is no folder to look for `{name}` in"), |it| it.1)
    }

    fn revision_of(&self, recipe: &Recipe) -> Result<Option<Arc<Revision>>> {
        recipe.git.as_ref().map(|pin| self.revision(pin)).transpose()
    }

    fn revision(&self, pin: &Pin) -> Result<Arc<Revision>> {
        self.read.revisions.get(pin, || Revision::read(pin, self.read.disk.clone()).map(Arc::new))
    }

    fn commands(&self, path: &Path) -> Result<Arc<Commands>> {
        self.read.commands.get(path, || Commands::read(path).map(Arc::new))
    }

    fn builds(&self) -> MutexGuard<'_, IndexMap<String, Arc<Built>>> {
        self.builds.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn parsed(unit: Unit, id: UnitId, files: &dyn Provider, known: &[Arc<Built>]) -> Arc<Parsed> {
    let mut in_its_place = known.iter().filter_map(|built| Some(&built.units.get(id.index())?.0));
    match in_its_place.find(|parsed| parsed.is_of(&unit, files)) {
        Some(parsed) => parsed.clone(),
        None => Arc::new(Parsed::of(unit, id, files, vm::declarations())),
    }
}

/// A store only saves work, so it makes no difference between two plans.
impl PartialEq for Store {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl fmt::Debug for Store {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Store")
    }
}
