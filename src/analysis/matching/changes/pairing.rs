//! Which items of two versions are the same item, and what has been renamed.
//!
//! Items pair by name, wherever they stand. Where paired items have one name in place of another, and
//! neither name occurs in the other version, that is a vote for a renaming. Renamings pair more items.

use rustc_hash::{FxHashMap, FxHashSet};

use super::outline::{Item, ItemKind, Outline, Words};
use super::sequence::{Bag, common};
use super::{DONOR, HOST};
use crate::analysis::fingerprint::hash;
use crate::analysis::side::{SIDES, Side};
use crate::lang::Name;
use crate::lang::parse::is_keyword;

/// Two items with different names are one if they are this alike. Unrelated C reaches about 0.3.
const LEAST_LIKENESS: f64 = 0.55;
/// Shorter items than this many words are alike by chance.
const LEAST_WORDS: usize = 12;

pub struct Pairing {
    /// For each item of the donor, the host's.
    pub hosts: Vec<Option<usize>>,
    /// Each word of the donor as the host would spell it.
    pub spelling: Vec<Name>,
}

type Votes = FxHashMap<[Name; 2], usize>;

impl Pairing {
    pub fn of(outlines: [&Outline<'_>; 2]) -> Self {
        let donor = outlines[DONOR];
        let mut pairing = Self {
            hosts: vec![None; donor.items.len()],
            spelling: donor.written.words.iter().map(|word| word.text.clone()).collect(),
        };
        pairing.pair_by_name(outlines);
        pairing.pair_by_likeness(outlines);
        pairing.rename_globals(outlines);
        pairing.pair_by_name(outlines);
        pairing.rename_locals(outlines);
        pairing
    }

    fn pairs<'o>(&self, [host, donor]: [&'o Outline<'_>; 2]) -> Vec<[&'o Item; 2]> {
        let pairs = self.hosts.iter().zip(&donor.items);
        pairs.filter_map(|(own, item)| Some([&host.items[(*own)?], item])).collect()
    }

    fn free_hosts(&self, host: &Outline<'_>) -> Vec<usize> {
        let taken: FxHashSet<usize> = self.hosts.iter().flatten().copied().collect();
        (0..host.items.len()).filter(|index| !taken.contains(index)).collect()
    }

    /// Of several items with one name, such as a struct and its `typedef`, the most alike pair first.
    fn pair_by_name(&mut self, [host, donor]: [&Outline<'_>; 2]) {
        let mut named: FxHashMap<_, Vec<usize>> = FxHashMap::default();
        for index in self.free_hosts(host) {
            let item = &host.items[index];
            named.entry((item.kind, host.text(item.name))).or_default().push(index);
        }
        let mut offers = Vec::new();
        for (index, item) in donor.items.iter().enumerate().filter(|it| self.hosts[it.0].is_none())
        {
            for &own in named.get(&(item.kind, &*self.spelling[item.name])).into_iter().flatten() {
                let is_in_its_file = stem(host, &host.items[own]) == stem(donor, item);
                let likeness = bag(host, &host.items[own]).likeness(&bag(donor, item));
                offers.push(((likeness, is_in_its_file), [own, index]));
            }
        }
        self.accept(offers);
    }

    fn pair_by_likeness(&mut self, [host, donor]: [&Outline<'_>; 2]) {
        let names = [host, donor].map(mentions);
        let is_new = |side: Side, outline: &Outline<'_>, item: &Item| {
            item.node.words.len() >= LEAST_WORDS
                && !names[side.other()].contains(outline.text(item.name))
        };
        let free =
            self.free_hosts(host).into_iter().filter(|&own| is_new(HOST, host, &host.items[own]));
        let free: Vec<(usize, Bag)> = free.map(|own| (own, bag(host, &host.items[own]))).collect();
        let mut offers = Vec::new();
        for (index, item) in donor.items.iter().enumerate().filter(|it| is_new(DONOR, donor, it.1))
        {
            let theirs = bag(donor, item);
            let rivals = free.iter().filter(|own| host.items[own.0].kind == item.kind);
            let weighed =
                rivals.map(|(own, words)| ((words.likeness(&theirs), false), [*own, index]));
            offers.extend(weighed.filter(|offer| offer.0.0 >= LEAST_LIKENESS));
        }
        self.accept(offers);
    }

    fn accept(&mut self, mut offers: Vec<((f64, bool), [usize; 2])>) {
        offers.sort_by(|a, b| b.0.partial_cmp(&a.0).unwrap_or(std::cmp::Ordering::Equal));
        let mut taken = FxHashSet::default();
        for (_, [own, index]) in offers {
            if self.hosts[index].is_none() && taken.insert(own) {
                self.hosts[index] = Some(own);
            }
        }
    }

    /// Functions, globals, types, members and macros.
    fn rename_globals(&mut self, outlines: [&Outline<'_>; 2]) {
        let mentioned = outlines.map(mentions);
        let declared = outlines.map(|outline| outline.global_names());
        let is_own = |side: Side, name: &str| {
            declared[side].contains(name) && !mentioned[side.other()].contains(name)
        };
        let mut votes = Votes::default();
        for items in self.pairs(outlines) {
            // That two items were paired outweighs any number of places where names merely line up.
            votes.insert(
                SIDES.map(|side| outlines[side].word(items[side].name).text.clone()),
                usize::MAX / 2,
            );
            self.vote(outlines, items.map(|item| item.node.words.clone()), &mut votes);
        }
        votes.retain(|names, _| is_own(HOST, &names[HOST]) && is_own(DONOR, &names[DONOR]));
        let renamed = elect(votes);
        self.spelling.iter_mut().for_each(|word| *word = renamed.get(word).unwrap_or(word).clone());
    }

    fn rename_locals(&mut self, outlines: [&Outline<'_>; 2]) {
        for items in
            self.pairs(outlines).into_iter().filter(|items| items[HOST].kind == ItemKind::Function)
        {
            let words = items.map(|item| item.node.words.clone());
            let variables = |side: Side| {
                words[side].clone().filter(move |&word| !outlines[side].is_member(word))
            };
            let is_own = |side: Side, name: &str| {
                outlines[side]
                    .declarations(&words[side])
                    .iter()
                    .any(|&word| outlines[side].text(word) == name)
                    && variables(side.other()).all(|word| outlines[side.other()].text(word) != name)
            };
            let mut votes = Votes::default();
            self.vote(outlines, words.clone(), &mut votes);
            votes.retain(|names, _| is_own(HOST, &names[HOST]) && is_own(DONOR, &names[DONOR]));
            let renamed = elect(votes);
            for word in variables(DONOR) {
                self.spelling[word] =
                    renamed.get(&self.spelling[word]).unwrap_or(&self.spelling[word]).clone();
            }
        }
    }

    /// Lines up two items with the names that only one has blanked out, and counts which stand together.
    fn vote(&self, outlines: [&Outline<'_>; 2], words: [Words; 2], votes: &mut Votes) {
        let own =
            words[HOST].clone().map(|word| &outlines[HOST].word(word).text).collect::<Vec<_>>();
        let texts: [Vec<&Name>; 2] = [own, self.spelling[words[DONOR].clone()].iter().collect()];
        let sets =
            texts.each_ref().map(|texts| texts.iter().copied().collect::<FxHashSet<&Name>>());
        let is_blank = |side: Side, at: usize| {
            let text = texts[side][at];
            outlines[side].word(words[side].start + at).is_name
                && !sets[side.other()].contains(text)
                && !is_keyword(text)
        };
        let keys = SIDES.map(|side| {
            let key = |at: usize| if is_blank(side, at) { 0 } else { hash(texts[side][at]) };
            (0..texts[side].len()).map(key).collect::<Vec<u64>>()
        });
        let same = common(&keys[HOST], &keys[DONOR]);
        // A name that stands alone among other changes says nothing.
        let in_context =
            same.windows(3).filter(|it| it[2] == it[0].map(|at| at + 2)).map(|it| it[1]);
        for [a, b] in in_context.filter(|at| is_blank(HOST, at[HOST])) {
            *votes.entry([texts[HOST][a].clone(), texts[DONOR][b].clone()]).or_default() += 1;
        }
    }
}

impl Outline<'_> {
    /// The names of functions, and every name that stands outside one.
    pub fn global_names(&self) -> FxHashSet<&str> {
        let words = |item: &Item| match item.kind {
            ItemKind::Function | ItemKind::Macro => item.name..item.name + 1,
            ItemKind::Declaration
                if self.program.function_named(self.text(item.name)).is_some() =>
            {
                0..0
            }
            ItemKind::Declaration => item.node.words.clone(),
            ItemKind::Include => 0..0,
        };
        self.items
            .iter()
            .flat_map(words)
            .filter(|word| self.word(*word).is_name)
            .map(|word| self.text(word))
            .collect()
    }
}

fn mentions<'o>(outline: &'o Outline<'_>) -> FxHashSet<&'o str> {
    outline.written.words.iter().filter(|word| word.is_name).map(|word| &*word.text).collect()
}

fn bag(outline: &Outline<'_>, item: &Item) -> Bag {
    Bag::of(&item.node.words.clone().map(|word| hash(outline.text(word))).collect::<Vec<_>>())
}

fn stem<'o>(outline: &'o Outline<'_>, item: &Item) -> Option<&'o std::ffi::OsStr> {
    outline.written.files[outline.word(item.name).file].identity.file_name()
}

/// For each of the donor's names, the host's that it has most votes with. Each is given once.
fn elect(votes: Votes) -> FxHashMap<Name, Name> {
    let mut votes: Vec<_> = votes.into_iter().collect();
    votes.sort_by(|a, b| b.1.cmp(&a.1).then_with(|| a.0.cmp(&b.0)));
    let mut taken = FxHashSet::default();
    let mut renamed = FxHashMap::default();
    for ([own, theirs], _) in votes {
        if !renamed.contains_key(&theirs) && taken.insert(own.clone()) {
            renamed.insert(theirs, own);
        }
    }
    renamed
}
