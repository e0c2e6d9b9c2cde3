//! Edits that the host's author made in one place and not in another.
//!
//! A change of convention has to be made everywhere. If `sort(v, n - 1)` has become `sort(v, n)`, but
//! `sort(v, p - 1)` is still there, then the guilty statement is one that did *not* change, and no
//! part of the donor's text mends it. The host's own edit does.

use super::borrowing::Phrasing;
use super::differ::Differ;
use super::outline::Words;
use super::{Bearing, Change, DONOR, HOST, Place, Role};

/// Only an edit of up to so many words is likely to be made in several places.
const LONGEST_EDIT: usize = 4;

impl Differ<'_> {
    /// Wherever the host still has the donor's side of an edit to a number, between like words, that edit.
    pub(super) fn oversights(&mut self, bearings: &[Bearing]) -> Vec<usize> {
        let [host, donor] = self.outlines.map(Phrasing::of);
        let outline = self.outlines[HOST];
        let mut edits: Vec<(&[u64], Words)> = Vec::new();
        for change in self.changes.iter().filter(|it| it.places.iter().all(Option::is_some)) {
            if let ([new], [old]) = (&change.removed[..], &change.carried[..])
                && (1..=LONGEST_EDIT).contains(&old.len())
                && new.len() <= LONGEST_EDIT
                && let Some(phrase) = donor.keys.get(old.start.wrapping_sub(1)..old.end + 1)
                && old.clone().all(|word| !self.outlines[DONOR].word(word).is_name)
                && new.clone().all(|word| !outline.word(word).is_name)
                && old
                    .clone()
                    .any(|word| self.outlines[DONOR].text(word).starts_with(char::is_numeric))
                && edits.iter().all(|known| known.0 != phrase)
            {
                edits.push((phrase, new.clone()));
            }
        }
        let first = self.changes.len();
        for (phrase, new) in edits {
            let text = new.clone().map(|word| outline.text(word)).collect::<Vec<_>>().join(" ");
            let starts = host.keys.windows(phrase.len()).enumerate().filter(|it| it.1 == phrase);
            for old in starts.map(|(start, _)| start + 1..start + phrase.len() - 1) {
                let statement = outline.statement_at(old.start);
                if old.end <= statement.end
                    && outline.bearing(&statement, bearings) != Bearing::Idle
                {
                    let splices = self.splicer.replace(&old, text.clone());
                    let places = [Some(Place { statement, word: old.start }), None];
                    let role = Role::Oversight;
                    self.add(Change {
                        role,
                        places,
                        splices,
                        removed: vec![old],
                        ..Change::default()
                    });
                }
            }
        }
        (first..self.changes.len()).collect()
    }
}
