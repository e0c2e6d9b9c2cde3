//! What each change needs beside it in order to compile.
//!
//! This goes by names, and errs on both sides. That costs only time: a hybrid that does not compile
//! decides nothing, and what was brought along in vain is dropped again by experiment.

use rustc_hash::{FxHashMap, FxHashSet};

use super::outline::{Item, ItemKind, Outline, Words};
use super::pairing::Pairing;
use super::{Change, DONOR, HOST, Role};
use crate::analysis::side::{SIDES, Side};
use crate::vm;

struct Needs<'a> {
    outlines: [&'a Outline<'a>; 2],
    pairing: &'a Pairing,
    /// For each word of the host the change that removes it, and of the donor the one that carries it.
    owners: [Vec<Option<usize>>; 2],
    /// The changes that declare each name that the host lacks, and each member that a struct lacks.
    globals: FxHashMap<String, Vec<usize>>,
    members: FxHashMap<&'a str, Vec<usize>>,
    found: Vec<(usize, usize)>,
}

/// A change to a call of a function whose parameters have changed.
struct Call {
    change: usize,
    fits_the_new_header: bool,
    mends_an_old_call: bool,
}

impl Call {
    fn edited(change: usize) -> Self {
        Self { change, fits_the_new_header: true, mends_an_old_call: true }
    }
}

pub fn link(changes: &mut [Change], outlines: [&Outline<'_>; 2], pairing: &Pairing) {
    let mut owners = outlines.map(|outline| vec![None; outline.written.words.len()]);
    for (index, change) in
        changes.iter().enumerate().filter(|it| matches!(it.1.role, Role::Own | Role::Support))
    {
        for (side, words) in [(HOST, &change.removed), (DONOR, &change.carried)] {
            words.iter().for_each(|words| owners[side][words.clone()].fill(Some(index)));
        }
    }
    let mut needs = Needs {
        outlines,
        pairing,
        owners,
        globals: FxHashMap::default(),
        members: FxHashMap::default(),
        found: Vec::new(),
    };
    needs.find_providers();
    for (item, own) in outlines[DONOR].items.iter().zip(&pairing.hosts) {
        let own = own.map(|own| &outlines[HOST].items[own]);
        needs.of_carried_names(item, own);
        if let Some(own) = own.filter(|own| own.kind == ItemKind::Function) {
            needs.of_removed_variables([own, item]);
            needs.of_signature([own, item]);
        }
    }
    needs.found.sort_unstable();
    needs.found.dedup();
    for (change, needed) in needs.found.into_iter().filter(|(change, needed)| change != needed) {
        changes[change].needs.push(needed);
    }
}

impl<'a> Needs<'a> {
    /// A word as the host would spell it.
    fn text(&self, side: Side, word: usize) -> &'a str {
        if side == HOST { self.outlines[HOST].text(word) } else { &self.pairing.spelling[word] }
    }

    fn changes_in(&self, side: Side, words: Words) -> Vec<usize> {
        let mut changes: Vec<usize> = self.owners[side][words].iter().flatten().copied().collect();
        changes.dedup();
        changes
    }

    fn need(&mut self, changes: &[usize], needed: &[usize]) {
        self.found.extend(
            changes.iter().flat_map(|change| needed.iter().map(|needed| (*change, *needed))),
        );
    }

    fn find_providers(&mut self) {
        let [host, donor] = self.outlines;
        let known = host.global_names();
        let declared = donor.global_names();
        let named: FxHashSet<&str> = donor.items.iter().map(|item| donor.text(item.name)).collect();
        for (item, own) in donor.items.iter().zip(&self.pairing.hosts) {
            let own = own.map_or(0..0, |own| host.items[own].node.words.clone());
            for word in item.node.words.clone().filter(|word| donor.word(*word).is_name) {
                let (name, Some(change)) = (self.text(DONOR, word), self.owners[DONOR][word])
                else {
                    continue;
                };
                let is_in_a_type = item.kind == ItemKind::Declaration && !own.is_empty();
                if is_in_a_type && own.clone().all(|word| host.text(word) != name) {
                    self.members.entry(name).or_default().push(change);
                }
                // A name that no item bears, such as an enumerator, is declared where it first stands.
                let is_first = item.kind == ItemKind::Declaration
                    && !named.contains(name)
                    && declared.contains(name)
                    && !self.globals.contains_key(name);
                if !known.contains(name)
                    && item.kind != ItemKind::Include
                    && (word == item.name || is_first)
                {
                    self.globals.entry(name.to_owned()).or_default().push(change);
                }
            }
        }
        let headers = |outline: &'a Outline<'a>| {
            let includes = outline.items.iter().filter(|item| item.kind == ItemKind::Include);
            includes.map(|item| {
                (
                    item,
                    (item.name..item.node.words.end - 1)
                        .map(|it| outline.text(it))
                        .collect::<String>(),
                )
            })
        };
        let included: FxHashSet<_> =
            headers(host).flat_map(|(_, header)| vm::declarations().names_in(&header)).collect();
        for (item, header) in headers(donor) {
            for name in vm::declarations()
                .names_in(&header)
                .iter()
                .filter(|name| !included.contains(*name) && !known.contains(&***name))
            {
                let include = self.owners[DONOR][item.name].into_iter().collect();
                self.globals.entry(name.to_string()).or_insert(include);
            }
        }
    }

    /// A name that is carried over needs its declaration.
    fn of_carried_names(&mut self, item: &Item, own: Option<&Item>) {
        let [host, donor] = self.outlines;
        let own = own.map_or(0..0, |own| own.node.words.clone());
        let is_label = |outline: &Outline<'_>, word: usize| {
            outline.text(word + 1) == ":"
                && matches!(outline.text(word.wrapping_sub(1)), ";" | "{" | "}")
        };
        let locals = |side: Side, words: &Words| {
            let outline = self.outlines[side];
            let labels = words.clone().filter(|word| is_label(outline, *word));
            let all = outline.declarations(words).iter().copied().chain(labels);
            all.filter(|word| item.kind == ItemKind::Function && outline.word(*word).is_name)
                .collect::<Vec<usize>>()
        };
        let (own_locals, their_locals) = (locals(HOST, &own), locals(DONOR, &item.node.words));
        for word in item.node.words.clone().filter(|word| donor.word(*word).is_name) {
            let (name, Some(change)) = (self.text(DONOR, word), self.owners[DONOR][word]) else {
                continue;
            };
            let mut namesakes =
                their_locals.iter().filter(|local| self.text(DONOR, **local) == name);
            let needed = match namesakes.clone().rfind(|local| **local <= word).or(namesakes.next())
            {
                _ if donor.is_member(word) => self.members.get(name).cloned(),
                Some(_) if own_locals.iter().any(|local| host.text(*local) == name) => None,
                Some(&local) => self.owners[DONOR][local].map(|change| vec![change]),
                None => self.globals.get(name).cloned(),
            };
            self.need(&[change], &needed.unwrap_or_default());
        }
    }

    /// A declaration can go once another takes its place, or all its uses have gone.
    fn of_removed_variables(&mut self, [own, theirs]: [&Item; 2]) {
        let [host, donor] = self.outlines;
        for &word in host.declarations(&own.node.words) {
            let (name, Some(change)) = (host.text(word), self.owners[HOST][word]) else { continue };
            let is_namesake = |other: &&usize| self.text(DONOR, **other) == name;
            let needed: Vec<usize> =
                match donor.declarations(&theirs.node.words).iter().find(is_namesake) {
                    Some(&other) => self.owners[DONOR][other].into_iter().collect(),
                    None => {
                        let uses = (word..own.node.words.end)
                            .filter(|&it| host.text(it) == name && !host.is_member(it));
                        uses.filter_map(|word| self.owners[HOST][word]).collect()
                    }
                };
            self.need(&[change], &needed);
        }
    }

    /// A header goes with its prototypes, and with its calls if they take another number of arguments.
    fn of_signature(&mut self, items: [&Item; 2]) {
        let name = self.text(HOST, items[HOST].name);
        let mut header = SIDES.map(|side| self.changes_in(side, items[side].node.head())).concat();
        if header.is_empty() {
            return;
        }
        let counts = SIDES.map(|side| {
            let function = self.outlines[side]
                .program
                .function_named(self.outlines[side].text(items[side].name));
            function.map(|(_, function, _)| function.signature.parameters.len())
        });
        let mut calls = Vec::new();
        for (side, outline) in SIDES.into_iter().zip(self.outlines) {
            for item in &outline.items {
                if item.kind == ItemKind::Declaration && self.text(side, item.name) == name {
                    header.extend(self.changes_in(side, item.node.words.clone()));
                }
                let uses = item
                    .node
                    .words
                    .clone()
                    .filter(|&word| self.text(side, word) == name && word != item.name);
                for word in uses
                    .filter(|word| counts[HOST] != counts[DONOR] && outline.text(word + 1) == "(")
                {
                    let arguments = outline
                        .atoms(word + 1..item.node.words.end)
                        .next()
                        .unwrap_or(word..word + 2);
                    let atoms =
                        outline.atoms(arguments.start + 1..arguments.end).map(|atom| atom.start);
                    let joints = atoms.filter(|word| outline.text(*word) == ",");
                    match self.owners[side][word] {
                        Some(change) => calls.push(Call {
                            change,
                            fits_the_new_header: side == DONOR,
                            mends_an_old_call: side == HOST,
                        }),
                        None => calls.extend(
                            joints.filter_map(|word| self.owners[side][word]).map(Call::edited),
                        ),
                    }
                }
            }
        }
        self.need(&header, &header);
        for call in calls {
            if call.fits_the_new_header {
                self.need(&[call.change], &header);
            }
            if call.mends_an_old_call {
                self.need(&header, &[call.change]);
            }
        }
    }
}
