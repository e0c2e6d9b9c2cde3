//! Sets of changes: completing them, measuring them, and making them.

use super::outline::{Item, ItemKind};
use super::{Change, Changes, DONOR, HOST, Place, Role, Set, Words, splice};
use crate::analysis::fingerprint::hash;
use crate::analysis::side::{SIDES, Side};
use crate::lang::provider::Edits;

/// What has more words than this is a table or a type, whose edits have nothing to do with each other.
const LONGEST_STATEMENT: usize = 60;
/// Any two programs have about so many words in common: headers, `main`, brackets.
const WORDS_BY_CHANCE: usize = 40;

impl Changes<'_> {
    /// Some changes, with all that they need.
    pub fn closure(&self, changes: impl IntoIterator<Item = usize>) -> Set {
        let mut set = Set::new();
        let mut work: Vec<usize> = changes.into_iter().collect();
        while let Some(change) = work.pop() {
            work.extend(self.all[change].needs.iter().filter(|_| !set.contains(&change)));
            set.insert(change);
        }
        set
    }

    /// A set without some changes, without those that need them, and without support that is idle then.
    pub fn without(&self, set: &Set, dropped: &[usize]) -> Set {
        let mut rest = set.clone();
        let mut dropped: Set = dropped.iter().copied().collect();
        while !dropped.is_empty() {
            rest.retain(|change| !dropped.contains(change));
            let is_in_need = |it: &usize| self.all[*it].needs.iter().any(|it| dropped.contains(it));
            dropped = rest.iter().copied().filter(is_in_need).collect();
        }
        let own = rest.iter().copied().filter(|&it| self.all[it].role != Role::Support);
        &self.closure(own) & &rest
    }

    /// A set with the other edits of each expression in it, as far as those need nothing more.
    pub fn with_whole_statements(&self, set: &Set) -> Set {
        let host = self.outlines[HOST];
        let expression = |change: &usize| {
            let change = &self.all[*change];
            let [Some(own), Some(_)] = &change.places else { return None };
            let ends = (own.statement.start..=own.word).filter(|&word| host.text(word) == ";");
            let is_one = change.role == Role::Own && own.statement.len() <= LONGEST_STATEMENT;
            is_one.then(|| (own.statement.start, ends.count()))
        };
        let edited: Vec<_> = set.iter().filter_map(expression).collect();
        let is_beside = |change: &usize| {
            self.all[*change].needs.iter().all(|needed| set.contains(needed))
                && expression(change).is_some_and(|own| edited.contains(&own))
        };
        (0..self.all.len()).filter(is_beside).chain(set.iter().copied()).collect()
    }

    /// The same number for changes that remove the same words and carry the same over.
    pub fn wording(&self, change: usize) -> u64 {
        let Change { removed, carried, .. } = &self.all[change];
        let texts = |side: Side, words: &[Words]| -> Vec<&str> {
            words.iter().cloned().flatten().map(|word| self.outlines[side].text(word)).collect()
        };
        hash((texts(HOST, removed), texts(DONOR, carried)))
    }

    /// The share of the shorter program's words that no change touches, from 0 to 1.
    pub fn kinship(&self) -> f64 {
        let removed = self.all.iter().filter(|it| it.role == Role::Own).flat_map(|it| &it.removed);
        let own = self.own_items.iter().map(|item| &item.node.words);
        let lengths = self.outlines.map(|outline| outline.written.words.len());
        let kept = lengths[HOST].saturating_sub(removed.chain(own).map(Words::len).sum());
        let shorter = lengths[HOST].min(lengths[DONOR]);
        let by_chance = WORDS_BY_CHANCE.min(shorter / 2);
        kept.saturating_sub(by_chance) as f64 / (shorter - by_chance).max(1) as f64
    }

    /// Whether a set both removes and carries over.
    pub fn exchanges_code(&self, set: &Set) -> bool {
        let changes = || set.iter().map(|&change| &self.all[change]);
        changes().any(|it| it.removed.iter().any(|words| !words.is_empty()))
            && changes().any(|it| it.carried.iter().any(|words| !words.is_empty()))
    }

    /// Whether gcc needs a change that lockstep, which knows the library unasked, does without.
    pub fn only_declares(&self, change: usize) -> bool {
        let Change { role, places, .. } = &self.all[change];
        let donor = self.outlines[DONOR];
        let is_a_declaration = |place: &Place| {
            donor.item_at(place.word).is_some_and(|item| match item.kind {
                ItemKind::Include => true,
                ItemKind::Declaration => donor.text(item.name + 1) == "(",
                ItemKind::Function | ItemKind::Macro => false,
            })
        };
        *role == Role::Support && places[DONOR].as_ref().is_none_or(is_a_declaration)
    }

    pub fn adds_a_directive(&self, change: usize) -> bool {
        matches!(&self.all[change].places, [None, Some(place)] if self.outlines[DONOR].word(place.word).in_directive)
    }

    /// The name of the item that a change is in.
    pub fn home(&self, change: usize) -> Option<&str> {
        SIDES.into_iter().find_map(|side| {
            let outline = self.outlines[side];
            Some(outline.text(outline.item_at(self.all[change].places[side].as_ref()?.word)?.name))
        })
    }

    /// Whether a set only puts a word or so in the place of another.
    pub fn is_one_edit(&self, set: &Set) -> bool {
        set.len() == 1 && self.weight(set) <= 2
    }

    /// The host's statements that a set changes, less those that have a body.
    pub fn statements(&self, set: &Set) -> Vec<Words> {
        let places = set.iter().filter_map(|&change| self.all[change].places[HOST].as_ref());
        let statements = places.map(|place| place.statement.clone());
        statements.filter(|it| self.outlines[HOST].statement_at(it.start) == *it).collect()
    }

    /// The host's statements that a set changes, and the host's own items that those lead to.
    pub fn reach(&self, set: &Set) -> Vec<Words> {
        let host = self.outlines[HOST];
        let places = set.iter().filter_map(|&change| self.all[change].places[HOST].as_ref());
        let mut reach: Vec<Words> = places.map(|place| place.statement.clone()).collect();
        let mut unreached = self.own_items.clone();
        let mut next = 0;
        while let Some(words) = reach.get(next).cloned() {
            let is_named =
                |item: &mut &Item| words.clone().any(|it| host.text(it) == host.text(item.name));
            reach.extend(unreached.extract_if(.., is_named).map(|item| item.node.words.clone()));
            next += 1;
        }
        reach
    }

    pub fn is_within(&self, change: usize, stretches: &[Words]) -> bool {
        let place = self.all[change].places[HOST].as_ref();
        place.is_some_and(|place| stretches.iter().any(|words| words.contains(&place.word)))
    }

    /// How many words a set removes and carries over.
    pub fn weight(&self, set: &Set) -> usize {
        let changes = set.iter().map(|&change| &self.all[change]);
        changes.flat_map(|it| it.removed.iter().chain(&it.carried)).map(Words::len).sum()
    }

    /// The host's files with a set of changes made.
    pub fn apply(&self, set: &Set) -> Edits {
        splice::apply(
            &self.outlines[HOST].written,
            set.iter().flat_map(|&change| &self.all[change].splices),
        )
    }
}
