//! What one try does at each comparison.

use rustc_hash::FxHashMap;

use crate::lang::arith::{self, Comparison};
use crate::session::Session;
use crate::session::expression::Expression;
use crate::vm::notes::{Note, Observer, View};

/// A comparison in a program or in the property: its owner, and its place there.
pub type Branch = (u32, u32);

/// What one try did at one comparison.
#[derive(Clone, Copy)]
pub struct Seen {
    /// How often it was false, and true.
    pub counts: [u32; 2],
    /// The time that its operands were nearest to each other, and how near.
    pub closest: Comparison,
    pub distance: f64,
}

#[derive(Default)]
pub struct Tally {
    pub owner: u32,
    pub seen: FxHashMap<Branch, Seen>,
}

impl Tally {
    /// Notes the comparisons in some expressions, whose owners count from `first`.
    pub fn add_all(&mut self, first: u32, expressions: &[Expression], session: &Session) {
        for (owner, expression) in (first..).zip(expressions) {
            self.owner = owner;
            expression.comparisons(session, |place, comparison| self.add(place as u32, comparison));
        }
    }

    pub fn add(&mut self, place: u32, comparison: Comparison) {
        let Comparison { relation, scalar, a, b } = comparison;
        let distance = comparison.gap().abs().min(f64::MAX);
        let seen = self.seen.entry((self.owner, place)).or_insert(Seen {
            counts: [0; 2],
            closest: comparison,
            distance,
        });
        seen.counts[usize::from(arith::compare(relation, scalar, a, b))] += 1;
        if distance < seen.distance {
            (seen.closest, seen.distance) = (comparison, distance);
        }
    }
}

impl Observer for Tally {
    fn note(&mut self, note: Note, view: View<'_>) {
        if let Note::Compared { relation, scalar, a, b } = note {
            self.add(
                view.pc().raw(),
                Comparison { relation, scalar, a: view.slot(a).into(), b: view.get(b).into() },
            );
        }
    }
}
