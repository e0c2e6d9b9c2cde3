//! What a session has read, and what it has built from that.
//!
//! The store keeps the latest build of each program. A new build takes over every unit of theirs
//! that would read the same, and if that is all of one's units, the whole program.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use indexmap::IndexMap;

use super::Recipe;
use crate::lang::error::{Result, bail};
use crate::lang::provider::{Disk, Edited, Edits, Provider};
use crate::lang::source::{MAX_UNITS, UnitId};
use crate::lang::tree::Program;
use crate::lang::unit::{self, Parsed, Unit};
use crate::vm;
use crate::vm::code::{Code, Flavour};

/// A clone is the same store.
#[derive(Clone, Default)]
pub struct Store {
    disk: Arc<Disk>,
    /// By the programs' names.
    builds: Arc<Mutex<IndexMap<String, Arc<Built>>>>,
}

pub struct Built {
    units: Vec<Arc<Parsed>>,
    pub program: Arc<Program>,
    code: OnceLock<Arc<Code>>,
}

impl Built {
    /// The code for plain runs.
    pub fn code(&self) -> Arc<Code> {
        self.code.get_or_init(|| vm::compile(self.program.clone(), Flavour::Plain)).clone()
    }

    fn is_of(&self, units: &[Arc<Parsed>]) -> bool {
        self.units.iter().map(Arc::as_ptr).eq(units.iter().map(Arc::as_ptr))
    }
}

impl Store {
    /// A store that looks at the disk anew, and builds again only what has changed there.
    pub fn refreshed(&self) -> Self {
        Self { builds: self.builds.clone(), ..Self::default() }
    }

    /// Builds the program called `name`.
    pub fn build(&self, name: &str, recipe: &Recipe) -> Result<Arc<Built>> {
        let built = self.build_variant(name, recipe, &Edits::default())?;
        self.builds().insert(name.to_owned(), built.clone());
        Ok(built)
    }

    /// Builds something like it for an experiment, which is not worth keeping.
    pub fn build_variant(&self, name: &str, recipe: &Recipe, edits: &Edits) -> Result<Arc<Built>> {
        let inline = recipe.inline(name);
        let files = Edited(&Edited(&*self.disk, &inline), edits);
        let wanted = recipe.units(name)?;
        if wanted.len() > MAX_UNITS {
            bail!("{name} has {} files, which is more than the limit of {MAX_UNITS}", wanted.len());
        }
        let known: Vec<Arc<Built>> = self.builds().values().cloned().collect();
        let parse = |(index, unit): (usize, Unit)| parsed(unit, UnitId::new(index), &files, &known);
        let units: Vec<Arc<Parsed>> = wanted.into_iter().enumerate().map(parse).collect();
        if let Some(same) = known.iter().find(|built| built.is_of(&units)) {
            return Ok(same.clone());
        }
        let linked: Vec<&Parsed> = units.iter().map(|unit| &**unit).collect();
        let program = unit::link(&linked, recipe.language(), vm::declarations())?;
        Ok(Arc::new(Built { units, program: Arc::new(program), code: OnceLock::new() }))
    }

    fn builds(&self) -> MutexGuard<'_, IndexMap<String, Arc<Built>>> {
        self.builds.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn parsed(unit: Unit, id: UnitId, files: &dyn Provider, known: &[Arc<Built>]) -> Arc<Parsed> {
    let mut in_its_place = known.iter().filter_map(|built| built.units.get(id.index()));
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
