//! Pairing steps along the two call trees.
//!
//! The walk is always in one pair of calls, and looks only at their own steps. While the next two are
//! of one class they are paired, and if they are calls it goes into them. Otherwise it skips to the
//! nearest two that are, over whole calls on the way. So in
//!
//! ```text
//! total += mix(i);          seen += mix(40);
//!                           total += mix(i);
//! ```
//!
//! nothing inside the extra call is paired, though every statement of `mix` has its like. A function
//! that only one program has makes no call here, so its steps pair with those it was extracted from.

use rustc_hash::FxHashMap;

use super::Alignment;
use crate::analysis::matching::Class;
use crate::analysis::recording::replay::STRETCH_BYTES;
use crate::analysis::recording::{StepId, StepKind};
use crate::analysis::side::{SIDES, Side};
use crate::lang::tree::SiteKind;

/// How far a step may have moved among its neighbours and still be paired.
const REORDERING: usize = 24;

/// Steps with one key can be paired.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Key {
    class: Option<Class>,
    /// For a call, the number that both programs know its function by.
    callee: Option<u64>,
}

/// What a run has next in the present call.
#[derive(Clone, Copy)]
enum Next {
    Step(StepId, Key),
    /// The call is over before this step.
    Return(StepId),
    /// That is not recorded yet.
    Unknown,
}

/// For each run, the first step of each key that a search has passed.
type Seen = [FxHashMap<Key, StepId>; 2];

impl Alignment {
    /// Goes on until a run has too little recorded ahead.
    pub(super) fn walk(&mut self) {
        let mut seen = Seen::default();
        while !self.is_finished() && SIDES.into_iter().all(|side| self.sees_ahead(side)) {
            match self.nearest(&mut seen) {
                Ok(steps) => self.pass(steps),
                Err([Next::Return(a), Next::Return(b)]) => {
                    self.settled = [a, b];
                    self.depth = self.depth.saturating_sub(1);
                }
                Err(next) => self.give_up(next),
            }
        }
    }

    fn sees_ahead(&self, side: Side) -> bool {
        self.replays[side].is_finished()
            || self.runs[side].bytes_from(self.settled[side]) >= STRETCH_BYTES
    }

    /// Nothing in sight pairs. One run is taken to do something of its own: the one with more to go.
    fn give_up(&mut self, next: [Next; 2]) {
        let left = |side: &Side| {
            let run = &self.runs[*side];
            run.last - run.point(self.settled[*side] - 1)
        };
        let unknown = SIDES.into_iter().filter(|&side| matches!(next[side], Next::Unknown));
        if let Some(side) = unknown.max_by_key(left) {
            self.settled[side] = self.runs[side].steps.next_idx();
        }
    }

    fn pass(&mut self, steps: [StepId; 2]) {
        self.join(steps);
        self.settled = steps.map(|step| step + 1);
        let first = &self.runs[Side::First];
        self.depth += u32::from(first.kind(steps[Side::First]) == StepKind::Call);
        // A loop that only one run goes on with is left first.
        let goes_on = SIDES.map(|side| self.runs[side].steps[steps[side]].value != 0);
        let is_loop = |side: Side| {
            self.runs[side].is_decision(steps[side])
                && self.runs[side].site(steps[side]).kind == SiteKind::Loop
        };
        if goes_on[0] != goes_on[1] && SIDES.into_iter().all(is_loop) {
            let side = if goes_on[Side::First] { Side::First } else { Side::Second };
            self.settled[side] = self.last_iteration(side, steps[side]) + 1;
        }
    }

    #[inline]
    pub(super) fn key(&self, side: Side, step: StepId) -> Option<Key> {
        let run = &self.runs[side];
        let class = self.matched(side, step).class;
        match run.kind(step) {
            StepKind::Initial | StepKind::Halt => None,
            StepKind::Call => {
                let callee = run.callee(step).map(|it| self.matchings[side].functions[it.function]);
                Some(Key { class, callee })
            }
            _ => class.map(|_| Key { class, callee: None }),
        }
    }

    /// The present call's first step from `step` on that has a key.
    #[inline]
    fn next(&self, side: Side, mut step: StepId) -> Next {
        let run = &self.runs[side];
        while let Some(own) = run.steps.get(step) {
            if own.depth < self.depth {
                return Next::Return(step);
            } else if own.depth == self.depth
                && let Some(key) = self.key(side, step)
            {
                return Next::Step(step, key);
            }
            step = self.after(side, step);
        }
        if self.replays[side].is_finished() {
            Next::Return(run.steps.next_idx())
        } else {
            Next::Unknown
        }
    }

    /// The step after one, or after all of it if it is a call that has returned.
    #[inline]
    fn after(&self, side: Side, step: StepId) -> StepId {
        step + 1 + self.runs[side].callee(step).map_or(0, |callee| callee.length as usize)
    }

    /// The nearest steps with one key, or else how the search ended in each run.
    fn nearest(&self, seen: &mut Seen) -> Result<[StepId; 2], [Next; 2]> {
        let mut next = SIDES.map(|side| self.next(side, self.settled[side]));
        if let [Next::Step(a, own), Next::Step(b, theirs)] = next
            && own == theirs
        {
            return Ok([a, b]);
        }
        for seen in seen.iter_mut() {
            // Clearing takes as long as the table is large.
            if seen.len() > REORDERING { *seen = FxHashMap::default() } else { seen.clear() }
        }
        // Two calls of one function from statements that do not match, for want of anything better.
        let mut loose: Option<[StepId; 2]> = None;
        while next.iter().any(|next| matches!(next, Next::Step(..))) {
            let keys =
                next.map(
                    |next| if let Next::Step(step, key) = next { Some((step, key)) } else { None },
                );
            let by_callee = |key: Key| key.callee.map(|_| Key { class: Some(Class::MAX), ..key });
            for side in SIDES {
                if let Some((step, key)) = keys[side] {
                    by_callee(key)
                        .into_iter()
                        .chain([key])
                        .for_each(|key| _ = seen[side].entry(key).or_insert(step));
                    next[side] = self.next(side, self.after(side, step));
                }
            }
            let in_both = |key: Key| Some([*seen[0].get(&key)?, *seen[1].get(&key)?]);
            let keys = || keys.into_iter().flatten().map(|(_, key)| key);
            loose = loose.or_else(|| keys().filter_map(by_callee).find_map(in_both));
            if let Some(found) = keys().filter_map(in_both).min_by_key(|it| self.doubt(*it)) {
                let is_before = |loose: &[StepId; 2]| SIDES.iter().all(|&it| loose[it] < found[it]);
                return Ok(loose.filter(is_before).unwrap_or(found));
            }
        }
        // A call that outlasts the recording is not the one that is over already.
        let is_open = |side: Side, step: StepId| self.after(side, step) == step + 1;
        loose.filter(|[a, b]| is_open(Side::First, *a) == is_open(Side::Second, *b)).ok_or(next)
    }

    /// Of equally near pairs, those in as many loops come first. A `while` against a `do` offers the
    /// test as early as the body, and then the body does.
    fn doubt(&self, steps: [StepId; 2]) -> impl Ord + use<> {
        let loops = SIDES.map(|side| self.matched(side, steps[side]).loops);
        (loops[0] != loops[1], !self.same_value(steps), self.runs[0].is_decision(steps[0]))
    }

    /// The last recorded test of the loop that `test` lets go on.
    fn last_iteration(&self, side: Side, test: StepId) -> StepId {
        let run = &self.runs[side];
        let mut last = test;
        let mut step = test + 1;
        while let Some(own) = run.steps.get(step).filter(|own| own.depth >= self.depth) {
            if own.effect == run.steps[test].effect && own.depth == self.depth {
                if own.guard != last || run.steps[last].value == 0 {
                    break;
                }
                last = step;
            }
            step = self.after(side, step);
        }
        last
    }

    /// Pairs steps from `from` on that merely changed places.
    pub(super) fn pair_reordered(&mut self, from: [StepId; 2]) {
        let [first, second] = SIDES;
        let mut anchor = from[second].index();
        for a in (from[first].index()..self.settled[first].index()).map(StepId::new) {
            if let Some(b) = self.partner(first, a) {
                anchor = b.index();
            } else if let Some(key) = self.key(first, a).filter(|key| key.callee.is_none()) {
                let near = anchor.saturating_sub(REORDERING).max(from[second].index())
                    ..self.settled[second].index().min(anchor + REORDERING);
                let own = &self.runs[first].steps[a];
                // Under different decisions they are two iterations, and not one step that moved.
                let is_it = |b: &StepId| {
                    let theirs = &self.runs[second].steps[*b];
                    self.partner(second, *b).is_none()
                        && theirs.depth == own.depth
                        && self.partners[first][own.guard] == theirs.guard
                        && (theirs.guard.some().is_some() || own.guard.some().is_none())
                        && self.key(second, *b) == Some(key)
                };
                near.map(StepId::new).find(is_it).into_iter().for_each(|b| self.join([a, b]));
            }
        }
    }
}
