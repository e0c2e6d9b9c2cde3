//! Which units make a program.
//!
//! A spare unit is linked as a linker takes a member of an archive: if it defines a name that is
//! used and still undefined, and no function that is defined already.

use std::cell::LazyCell;
use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use super::error::{Result, bail};
use super::library::Library;
use super::source::Sources;
use super::tree::Program;
use super::unit::Parsed;
use super::{Language, Name, check};

/// When a unit is linked, the most wanted first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Need {
    Always,
    /// Always, unless another unit defines one of its functions. Then it is a last resort.
    Unrivalled,
    /// It is spare, but the project links it with this very program.
    Preferred,
    Spare,
    /// It is spare, and from some other part of the project.
    Distant,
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
    let offers = &with_rivalries_settled(offers);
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
    sources.passed_over = passed_over(offers, &chosen);
    let macros = chosen.iter().filter_map(|&index| offers[index].unit.macros()).collect();
    check::program(sources, &units, language, library).map(|program| Program { macros, ..program })
}

fn with_rivalries_settled<'a>(offers: &[Offer<'a>]) -> Vec<Offer<'a>> {
    let functions = |offer: &Offer<'a>| offer.unit.linkage().map(|it| &it.functions);
    let is_rival = |own: &Offer<'a>, other: &Offer<'a>| {
        let shared = functions(own).zip(functions(other)).map(|(a, b)| a.intersection(b));
        // Any other program of the project has a `main` too.
        let counts = |name: &Name| &**name != "main" || other.need == Need::Always;
        !matches!(other.need, Need::Unrivalled | Need::LastResort)
            && shared.into_iter().flatten().any(counts)
    };
    let settle = |own: &Offer<'a>| match own.need {
        Need::Unrivalled if offers.iter().any(|other| is_rival(own, other)) => Need::LastResort,
        Need::Unrivalled => Need::Always,
        need => need,
    };
    offers.iter().map(|own| Offer { need: settle(own), ..*own }).collect()
}

/// The spare units that would take the place of a weak function, or of one of the library's.
fn passed_over(offers: &[Offer<'_>], chosen: &BTreeSet<usize>) -> Vec<(PathBuf, Name)> {
    let linked = || chosen.iter().filter_map(|&index| offers[index].unit.linkage());
    let used: LazyCell<BTreeSet<&Name>, _> =
        LazyCell::new(|| linked().flat_map(|it| &it.used).collect());
    let is_taken = |name: &Name| linked().any(|it| it.functions.contains(name));
    let replaced = |offer: &Offer<'_>| {
        let functions = &offer.unit.linkage()?.functions;
        let name = functions.iter().filter(|name| used.contains(name)).min()?;
        (!functions.iter().any(is_taken)).then(|| (offer.unit.path().to_owned(), name.clone()))
    };
    let left =
        (0..offers.len()).filter(|index| !chosen.contains(index)).map(|index| &offers[index]);
    left.filter(|it| it.need <= Need::Spare).filter_map(replaced).collect()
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
    // Tests often bring a `malloc` of their own, which is not meant for other programs.
    let is_offered =
        |name: &&Name| definers.contains_key(name) && library.declaration(name).is_none();
    let uses = |index: usize| linkage(index).into_iter().flat_map(|it| &it.used).filter(is_offered);
    let mut wanted: BTreeSet<&Name> = roots.iter().flat_map(|&root| uses(root)).collect();
    // A project's other programs are no part of this one, but a `main` that the user names is.
    let is_named = |index: &usize| offers[*index].need == Need::LastResort;
    let mains =
        definers.iter().find(|it| &***it.0 == "main").filter(|it| it.1.iter().all(is_named));
    wanted.extend(mains.map(|it| *it.0));
    loop {
        let is_taken = |name: &Name| definers[name].iter().any(|it| chosen.contains(it));
        let fits =
            |index: &usize| linkage(*index).is_some_and(|it| !it.functions.iter().any(is_taken));
        wanted.retain(|name| !is_taken(name));
        let choices = wanted.iter().filter_map(|&name| {
            let mut spares: Vec<usize> = definers[name].iter().copied().filter(fits).collect();
            let need = spares.iter().map(|&index| offers[index].need).min()?;
            spares.retain(|&index| offers[index].need == need);
            Some(Choice { need, name, spares })
        });
        // A name with several definers waits, since another name may settle which is meant.
        let Some(Choice { name, spares, .. }) = choices.min_by_key(|it| (it.need, it.spares.len()))
        else {
            return Ok(chosen);
        };
        let [only] = spares[..] else {
            bail!(
                "`{name}` is defined in {}; name the one to link with --with",
                listed(offers, &spares)
            );
        };
        chosen.insert(only);
        wanted.extend(uses(only));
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
