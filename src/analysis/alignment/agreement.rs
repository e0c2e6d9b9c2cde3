//! Whether paired steps do the same.
//!
//! Numbers do if they are equal. The bits of a pointer say nothing, since a new global moves every
//! object and a new member every element. But a pointer denotes the same in both runs if the same
//! expression computes it from the same values, and so do bytes that the same statement copies.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Alignment;
use crate::analysis::recording::{StepId, StepKind};
use crate::analysis::side::{SIDES, Side};
use crate::vm::memory::Pointer;

/// After a test, a run may make so many steps of its own before it is seen where it goes.
const MOST_UNMATCHED: usize = 256;
/// With more objects than this paired, the pairing starts anew, since most of them are gone by then.
const MOST_OBJECTS: usize = 1 << 20;

/// For objects of the first run, those of the second that stand for them.
#[derive(Default)]
pub struct Objects {
    partners: FxHashMap<u32, u32>,
    taken: FxHashSet<u32>,
}

impl Objects {
    /// Two objects correspond if they are the first that agreeing steps point into, each.
    fn pair(&mut self, [a, b]: [Pointer; 2]) {
        if self.partners.len() > MOST_OBJECTS {
            *self = Self::default();
        }
        if !self.partners.contains_key(&a.id()) && self.taken.insert(b.id()) {
            self.partners.insert(a.id(), b.id());
        }
    }
}

impl Alignment {
    /// Judges the settled pairs from one of the first run's steps on.
    pub(super) fn judge(&mut self, first: StepId) {
        for a in (first.index()..self.settled[Side::First].index()).map(StepId::new) {
            if let Some(b) = self.partner(Side::First, a) {
                self.judge_pair([a, b]);
            }
        }
    }

    pub(super) fn judge_pair(&mut self, steps: [StepId; 2]) {
        let run = &self.runs[Side::First];
        let agree = match run.kind(steps[0]) {
            StepKind::Call => true,
            StepKind::Output => self.equal_values(steps),
            _ if run.is_decision(steps[0]) => self.decide_alike(steps),
            _ if run.is_number(steps[0]) && !run.traits[steps[0]].is_opaque => {
                self.equal_values(steps)
            }
            _ => self.equal_values(steps) || self.are_made_alike(steps),
        };
        SIDES.into_iter().for_each(|side| self.agreed[side][steps[side]] = agree);
        self.pointers(steps).filter(|_| agree).into_iter().for_each(|it| self.objects.pair(it));
    }

    /// Whether two steps give the same value.
    pub fn same_value(&self, steps: [StepId; 2]) -> bool {
        let are_partners = self.partner(Side::First, steps[0]) == Some(steps[1]);
        self.equal_values(steps)
            || are_partners && self.agreed[0][steps[0]] && !self.runs[0].is_decision(steps[0])
    }

    fn pointers(&self, steps: [StepId; 2]) -> Option<[Pointer; 2]> {
        let pointer = |side: Side| {
            let run = &self.runs[side];
            let is_pointer = run.effect(steps[side]).ty.pointee().is_some()
                && matches!(run.kind(steps[side]), StepKind::Computed | StepKind::Initial);
            is_pointer.then_some(Pointer(run.steps[steps[side]].value))
        };
        Some([pointer(Side::First)?, pointer(Side::Second)?])
    }

    fn equal_values(&self, steps: [StepId; 2]) -> bool {
        let [a, b] = SIDES.map(|side| self.runs[side].steps[steps[side]].value);
        if let [Some(x), Some(y)] = SIDES.map(|side| self.runs[side].scalar(steps[side])) {
            return x == y && a == b || self.tolerance.same((x, a.into()), (y, b.into()));
        }
        let Some([a, b]) = self.pointers(steps) else { return a == b };
        let index = |side: Side, pointer: Pointer| {
            let size = self.runs[side].effect(steps[side]).ty.pointee()?.size()? as i64;
            (pointer.offset().checked_rem(size)? == 0).then(|| pointer.offset() / size)
        };
        let is_same_element =
            || index(Side::First, a).is_some_and(|own| Some(own) == index(Side::Second, b));
        (a.offset() == b.offset() || is_same_element())
            && self.objects.partners.get(&a.id()).is_none_or(|other| *other == b.id())
    }

    /// Whether the same statement makes both of values that are the same.
    fn are_made_alike(&self, steps: [StepId; 2]) -> bool {
        let is_null = |pointer: Pointer| pointer == Pointer::NULL;
        if self.pointers(steps).is_some_and(|[a, b]| is_null(a) != is_null(b)) {
            return false;
        } else if self.runs[0].kind(steps[0]) == StepKind::Initial {
            return self.pointers(steps).is_some();
        }
        let [own, theirs] = SIDES.map(|side| self.runs[side].reads(steps[side]));
        self.matched(Side::First, steps[0]).exact == self.matched(Side::Second, steps[1]).exact
            && own.len() == theirs.len()
            && own.iter().zip(theirs).all(|(a, b)| self.same_value([*a, *b]))
    }

    /// Two tests that are written differently do if the runs go on together, whichever way round
    /// each is put.
    fn decide_alike(&self, steps: [StepId; 2]) -> bool {
        let [a, b] = SIDES.map(|side| self.matched(side, steps[side]));
        if a.exact == b.exact {
            return self.equal_values(steps);
        }
        let next = SIDES.map(|side| {
            let later = (steps[side].index() + 1..self.runs[side].steps.len()).map(StepId::new);
            let has_class = |step: &StepId| self.key(side, *step).is_some();
            later.take(MOST_UNMATCHED).find(has_class)
        });
        let go_on_together = match next {
            [Some(a), Some(b)] if a >= self.settled[0] => {
                self.key(Side::First, a) == self.key(Side::Second, b)
            }
            [Some(a), b] => b.is_some() && self.partner(Side::First, a) == b,
            [None, b] => b.is_none(),
        };
        let are_opposed = a.value == b.negated;
        let is_in_the_body =
            || next[0].is_some_and(|step| self.runs[0].steps[step].guard == steps[0]);
        match self.equal_values(steps) {
            true => !are_opposed || go_on_together,
            false => go_on_together && (are_opposed || is_in_the_body()),
        }
    }
}
