//! Which units make a program.
//!
//! A spare unit is linked as a linker takes a member of an archive: if it defines a name that is
//! used and still undefined, and no function that is defined already.

use std::collections::{BTreeMap, BTreeSet};

use super::error::{Error, Result, bail};
use super::library::Library;
use super::source::Sources;
use super::tree::Program;
use super::unit::Parsed;
use super::{Language, Name, check};

/// When a unit is linked, the most wanted first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Need {
    Always,
    /// It is spare, but the project links it with this very program.
    Preferred,
    Spare,
    /// It gives way to every spare unit.
    LastResort,
}

#[derive(Clone, Copy)]
pub struct Offer<'a> {
    pub unit: &'a Parsed,
    pub need: Need,
}

/// Checks the units that a program needs. Each offer has to be in the place that it was parsed for.
pub fn link(offers: &[Offer<'_>], language: Language, library: &Library) -> Result<Program> {
    let roots = roots(offers)?;
    let chosen = with_spares(offers, &roots, library)?;
    let mut sources = Sources::default();
    let mut units = Vec::new();
    for unit in chosen.iter().map(|&index| offers[index].unit) {
        units.push(unit.externals()?);
        sources.append(&unit.sources);
    }
    if let Some(&first) = roots.first() {
        sources.main = offers[first].unit.sources.main;
    }
    let unparsed = offers.iter().filter(|it| it.unit.externals().is_err());
    sources.left_out = unparsed.filter_map(|it| it.unit.as_left_out()).collect();
    let macros = chosen.iter().filter_map(|&index| offers[index].unit.macros()).collect();
    check::program(sources, &units, language, library).map(|program| Program { macros, ..program })
}

/// The units that are always linked. If there are none, the one with `main`, or else all.
fn roots(offers: &[Offer<'_>]) -> Result<Vec<usize>> {
    let those = |is_root: fn(&Offer<'_>) -> bool| -> Vec<usize> {
        (0..offers.len()).filter(|&index| is_root(&offers[index])).collect()
    };
    let named = those(|it| it.need == Need::Always);
    if !named.is_empty() {
        return Ok(named);
    }
    match those(|it| it.unit.linkage().is_some_and(|it| it.functions.contains("main")))[..] {
        [] => Ok(those(|it| it.need == Need::Spare)),
        [only] => Ok(vec![only]),
        ref several => {
            bail!("there is a `main` in {}; name the one to run", listed(offers, several))
        }
    }
}

fn with_spares(
    offers: &[Offer<'_>],
    roots: &[usize],
    library: &Library,
) -> Result<BTreeSet<usize>> {
    let mut chosen: BTreeSet<usize> = roots.iter().copied().collect();
    if chosen.len() == offers.len() {
        return Ok(chosen);
    }
    let linkage = |index: usize| offers[index].unit.linkage();
    let mut definers: BTreeMap<&Name, Vec<usize>> = BTreeMap::new();
    for index in 0..offers.len() {
        for name in linkage(index).into_iter().flat_map(|it| it.defined()) {
            definers.entry(name).or_default().push(index);
        }
    }
    // A name with several definers waits, since another name may settle which is meant.
    loop {
        let is_taken = |name: &Name| definers[name].iter().any(|it| chosen.contains(it));
        let fits =
            |index: &usize| linkage(*index).is_some_and(|it| !it.functions.iter().any(is_taken));
        let used = chosen.iter().filter_map(|&index| linkage(index)).flat_map(|it| &it.used);
        let wanted: BTreeSet<&Name> =
            used.filter(|it| definers.contains_key(it) && !is_taken(it)).collect();
        let choices = wanted.into_iter().filter_map(|name| {
            let mut spares: Vec<usize> = definers[name].iter().copied().filter(fits).collect();
            let need = spares.iter().map(|&index| offers[index].need).min()?;
            spares.retain(|&index| offers[index].need == need);
            // Tests often bring a `malloc` of their own, which is not meant for other programs.
            library.declaration(name).is_none().then_some(Choice { need, name, spares })
        });
        match choices.min_by_key(|it| (it.need, it.spares.len())) {
            None => return Ok(chosen),
            Some(Choice { spares, .. }) if spares.len() == 1 => chosen.extend(spares),
            Some(Choice { name, spares, .. }) => {
                return Err(Error::new(format!(
                    "`{name}` is defined in {}; name the one to link with --with",
                    listed(offers, &spares)
                )));
            }
        }
    }
}

/// The spare units that could define a name.
struct Choice<'a> {
    need: Need,
    name: &'a Name,
    spares: Vec<usize>,
}

fn listed(offers: &[Offer<'_>], indices: &[usize]) -> String {
    /// A project can have hundreds of test programs.
    const MOST: usize = 6;
    let path = |&index: &usize| offers[index].unit.path().display().to_string();
    let mut paths: Vec<String> = indices.iter().take(MOST).map(path).collect();
    paths.extend((indices.len() > MOST).then(|| format!("{} more", indices.len() - MOST)));
    paths.join(", ")
}
