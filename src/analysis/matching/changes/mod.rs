//! Two programs in, the changes that make the text of one like the other's out.
//!
//! The program that is edited is the *host*, and the other the *donor*. Comments, layout, order and
//! renamings are no changes: what is carried over is respelled in the host's names. Each change is
//! as small as can stand alone, and any set of them gives a text, though not all of those compile.
//!
//! `outline` reads each text as items and statements, `pairing` finds the items and names that
//! correspond, `differ` and `removal` make the changes, `needs` and `prototypes` link them, and `splice` edits bytes.
//! `borrowing` and `oversights` add small changes that are in neither text. `sets` works with several.

mod borrowing;
mod differ;
mod needs;
mod outline;
mod oversights;
mod pairing;
mod prototypes;
mod removal;
mod sequence;
mod sets;
mod splice;

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use differ::Differ;
use outline::Item;
pub use outline::{ItemKind, Outline, Words};
use pairing::Pairing;
pub use sequence::common;
use splice::Splice;

use crate::analysis::side::{SIDES, Side};
use crate::lang::written::File;

pub const HOST: Side = Side::First;
pub const DONOR: Side = Side::Second;

pub struct Changes<'a> {
    pub outlines: [&'a Outline<'a>; 2],
    pub all: Vec<Change>,
    /// One for each item that both have and that differs, in the donor's order.
    pub clusters: Vec<Cluster>,
    /// One for each statement of the functions that only the host has. These are lesser changes.
    pub strays: Vec<Cluster>,
    /// Lesser changes of a single word each, the likeliest first.
    pub borrowed: Vec<usize>,
    /// Lesser changes that make one of the host's own edits in one more place.
    pub oversights: Vec<usize>,
    /// Each empties a function that only the host has, which may not compile beside all other changes.
    pub clearings: Vec<usize>,
    /// The items that only the host has.
    own_items: Vec<&'a Item>,
}

#[derive(Default)]
pub struct Change {
    pub role: Role,
    /// Where it is in the host and in the donor. What only one has, has no place in the other.
    pub places: [Option<Place>; 2],
    /// The changes without which it would not compile.
    pub needs: Vec<usize>,
    /// For a removal, the removals of its parts.
    pub lesser: Vec<usize>,
    pub bearing: Bearing,
    pub removed: Vec<Words>,
    pub carried: Vec<Words>,
    splices: Vec<Splice>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Role {
    #[default]
    Own,
    /// It does nothing by itself: an item that only the donor has, or a pair of braces.
    Support,
    /// It removes or changes a part of something that the donor lacks altogether.
    Lesser,
    /// It makes an edit that the host has in other places.
    Oversight,
}

/// How much a statement has to do with a violation, the most first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Bearing {
    /// It is wrong, though nothing that it was given is.
    Suspected,
    /// The violation is computed from it.
    Sliced,
    /// The other run does not do the same. What is no statement counts as this.
    #[default]
    Differs,
    Runs,
    Idle,
}

#[derive(Clone)]
pub struct Place {
    /// The statement, or of one that has a body and stays, its head.
    pub statement: Words,
    /// The first word that differs.
    pub word: usize,
}

/// Changes as they nest in the text.
pub struct Cluster {
    /// If there is one, the parts are lesser changes to make in its place.
    pub change: Option<usize>,
    pub parts: Vec<Cluster>,
}

pub type Set = BTreeSet<usize>;

impl Change {
    fn adding(words: &Words, splices: Vec<Splice>) -> Self {
        let place = Place { statement: words.clone(), word: words.start };
        Self {
            splices,
            carried: vec![words.clone()],
            places: [None, Some(place)],
            ..Self::default()
        }
    }
}

impl Cluster {
    fn of(mut parts: Vec<Self>) -> Self {
        parts.retain(|part| part.change.is_some() || !part.parts.is_empty());
        match parts.len() {
            1 => parts.remove(0),
            _ => Self { change: None, parts },
        }
    }

    /// The changes that make all of it as the donor has it.
    pub fn whole(&self) -> Vec<usize> {
        self.change.map_or_else(
            || self.parts.iter().flat_map(Self::whole).collect(),
            |change| vec![change],
        )
    }

    fn mark_lesser(&self, is_lesser: bool, changes: &mut [Change]) {
        if let Some(change) = self.change.filter(|_| is_lesser) {
            changes[change].role = Role::Lesser;
        }
        if let Some(change) = self.change {
            changes[change].lesser = self.parts.iter().flat_map(Self::whole).collect();
        }
        self.parts
            .iter()
            .for_each(|part| part.mark_lesser(is_lesser || self.change.is_some(), changes));
    }
}

impl<'a> Changes<'a> {
    /// `bearings` has one for each site of each program.
    pub fn between(outlines: [&'a Outline<'a>; 2], bearings: [&[Bearing]; 2]) -> Self {
        let [host, donor] = outlines;
        let pairing = Pairing::of(outlines);
        // To edit a file that both programs read would be to change both.
        let is_shared = |own: &File| {
            donor.written.files.iter().any(|it| it.identity == own.identity && it.text == own.text)
        };
        let shared: Vec<bool> = host.written.files.iter().map(is_shared).collect();
        let is_editable = |word: usize| !shared[host.word(word).file];
        let used: FxHashSet<&str> =
            SIDES.into_iter().flat_map(|side| outlines[side].used_names(bearings[side])).collect();
        let mut differ = Differ::new(outlines, &pairing.spelling);
        let mut clusters = Vec::new();
        for (index, item) in donor.items.iter().enumerate() {
            match pairing.hosts[index].map(|own| &host.items[own]) {
                // A macro that no run uses may be a version's number, which an `#if` insists on.
                Some(own)
                    if item.kind == ItemKind::Macro
                        && !used.contains(host.text(own.name))
                        && !used.contains(donor.text(item.name)) => {}
                Some(own) if is_editable(own.name) => clusters.push(differ.items([own, item])),
                Some(_) => {}
                None => {
                    let before =
                        place_for(index, outlines, &pairing).filter(|word| is_editable(*word));
                    before.into_iter().for_each(|before| differ.import(item, before));
                }
            }
        }
        let paired: Set = pairing.hosts.iter().flatten().copied().collect();
        let own_items: Vec<&Item> = (host.items.iter().enumerate())
            .filter(|(index, item)| !paired.contains(index) && is_editable(item.name))
            .map(|(_, item)| item)
            .collect();
        clusters.retain(|cluster| !cluster.whole().is_empty());
        clusters.iter().for_each(|cluster| cluster.mark_lesser(false, &mut differ.changes));
        let unshared = unshared_words(&differ.changes, &own_items, outlines, bearings);
        let oversights = differ.oversights(bearings[HOST]);
        let borrowed = differ.borrow(&unshared);
        let functions = own_items.iter().filter(|item| item.kind == ItemKind::Function);
        let strays: Vec<Cluster> =
            functions.clone().flat_map(|item| differ.remove_within(item)).collect();
        let clearings = functions.filter_map(|item| differ.clear(item)).collect();
        differ.add_prototypes(&pairing.spelling);
        let mut all = differ.changes;
        strays.iter().for_each(|cluster| cluster.mark_lesser(true, &mut all));
        needs::link(&mut all, outlines, &pairing);
        for change in &mut all {
            let bearing = |side: Side| {
                Some(
                    outlines[side]
                        .bearing(&change.places[side].as_ref()?.statement, bearings[side]),
                )
            };
            change.bearing =
                [HOST, DONOR].into_iter().filter_map(bearing).min().unwrap_or_default();
        }
        Self { outlines, all, clusters, strays, borrowed, oversights, clearings, own_items }
    }
}

/// For each program, the words of the statements that its run comes to and that the other lacks.
fn unshared_words(
    changes: &[Change],
    strays: &[&Item],
    outlines: [&Outline<'_>; 2],
    bearings: [&[Bearing]; 2],
) -> [Vec<usize>; 2] {
    [HOST, DONOR].map(|side| {
        let outline = outlines[side];
        let places = changes.iter().filter_map(|change| change.places[side].as_ref());
        let strays = strays.iter().filter(|_| side == HOST).map(|item| item.node.words.clone());
        let words: Set = places.map(|it| it.statement.clone()).chain(strays).flatten().collect();
        let is_visited = |word: &usize| {
            outline.bearing(&outline.statement_at(*word), bearings[side]) != Bearing::Idle
        };
        words.into_iter().filter(is_visited).collect()
    })
}

/// The word of the host to put one of the donor's items before: after what precedes it in the
/// donor's file, but before the first item that may come to use it.
fn place_for(index: usize, [host, donor]: [&Outline<'_>; 2], pairing: &Pairing) -> Option<usize> {
    let item = &donor.items[index];
    let file = donor.word(item.name).file;
    let is_in_the_file = |other: &usize| donor.word(donor.items[*other].name).file == file;
    let start = |own: usize| host.items[own].node.words.start;
    let name = donor.text(item.name);
    if item.kind == ItemKind::Include {
        return (0..donor.items.len()).filter(is_in_the_file).find_map(|it| pairing.hosts[it]).map(
            |own| {
                let file = host.word(start(own)).file;
                host.items
                    .iter()
                    .map(|it| it.node.words.start)
                    .find(|it| host.word(*it).file == file)
                    .unwrap_or(start(own))
            },
        );
    }
    let is_user =
        |other: &usize| donor.items[*other].node.words.clone().any(|word| donor.text(word) == name);
    let later = (index + 1..donor.items.len()).take_while(is_in_the_file);
    let after_last = (0..index)
        .rev()
        .take_while(is_in_the_file)
        .find_map(|other| pairing.hosts[other])
        .and_then(|own| {
            let next = host.items.get(own + 1)?;
            (host.word(next.name).file == host.word(start(own)).file)
                .then_some(next.node.words.start)
        });
    let neighbour =
        after_last.or_else(|| later.clone().find_map(|other| pairing.hosts[other]).map(start));
    let users = || {
        (0..donor.items.len()).filter(is_user).filter_map(|other| pairing.hosts[other]).map(start)
    };
    let Some(neighbour) = neighbour else { return users().min() };
    let is_later_user = |word: &usize| host.word(*word).file == host.word(neighbour).file;
    later
        .filter(is_user)
        .filter_map(|other| pairing.hosts[other])
        .map(start)
        .filter(is_later_user)
        .chain([neighbour])
        .min()
}

#[cfg(test)]
mod tests;
