//! How far one run goes another way than a second.
//!
//! A hybrid can end as the donor does by chance: any damage makes a parser print "error". One that
//! has lost the guilty change also *runs* as the donor does, and so comes to the statements that
//! they share about as often.

use index_vec::IndexSlice;
use rustc_hash::FxHashMap;

use crate::analysis::fingerprint::hash;
use crate::analysis::matching::shapes::{self, Names};
use crate::lang::tree::{FunctionId, Program, SiteId, VariableId};

/// How often a run comes to each statement, known by its function and its shape.
pub struct Profile(FxHashMap<u64, u64>);

/// Names that are the same in any two programs. All variables are alike.
struct ByName<'a>(&'a Program);

impl Names for ByName<'_> {
    fn variable(&self, _: VariableId) -> u64 {
        0
    }

    fn function(&self, id: FunctionId) -> u64 {
        hash(&self.0.functions[id].name)
    }
}

impl Profile {
    pub fn of(program: &Program, counts: &IndexSlice<SiteId, [u64]>) -> Self {
        let names = ByName(program);
        let mut profile: FxHashMap<u64, u64> = FxHashMap::default();
        for (id, _, body) in program.defined_functions() {
            *profile.entry(names.function(id)).or_default() += counts[body.entry];
        }
        for unit in shapes::units(program) {
            let key = hash((names.function(unit.function), unit.shape(program, &names).exact));
            *profile.entry(key).or_default() += counts[unit.key.0];
        }
        Self(profile)
    }

    /// How many visits to shared statements one run makes and the other does not.
    pub fn distance(&self, other: &Self) -> u64 {
        self.0.iter().filter_map(|(key, count)| Some(count.abs_diff(*other.0.get(key)?))).sum()
    }
}
