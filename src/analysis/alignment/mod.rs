//! Which steps of two runs are the same step.
//!
//! Both recordings are walked together. While their next steps are of one class they are aligned.
//! Otherwise the walk skips to the nearest steps that are, first leaving any loop that only one
//! run goes on with. Steps that merely changed places are aligned afterwards.

pub mod slice;

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::Pair;
use super::matching::shapes::Names;
use super::matching::{self, Class, Match, Side};
use super::recording::replay::Replay;
use super::recording::{Recording, StepId, StepKind};
use crate::lang::error::Result;
use crate::lang::tree::SiteKind;
use crate::session::Session;
use crate::trace::compare::Tolerance;
use crate::trace::{Point, Pulse};
use crate::vm::memory::Pointer;

/// How far a step may have moved among its neighbours and still be aligned.
const REORDERING: usize = 24;

pub struct Alignment {
    pub pair: Pair,
    /// The last point of each run that was asked for.
    pub ends: [Point; 2],
    pub runs: [Recording; 2],
    pub sides: [Side; 2],
    partners: [IndexVec<StepId, StepId>; 2],
    /// For objects of the first run, those of the second that stand for them.
    objects: FxHashMap<u32, u32>,
    tolerance: Tolerance,
    /// The long passes over an alignment stop early if this is interrupted.
    pub pulse: Pulse,
}

impl Alignment {
    pub fn of(session: &Session, pair: Pair, ends: [Point; 2]) -> Result<Self> {
        let runs = pair.map(|id| &session.runs()[id]);
        let ([a, b], pulse) =
            ([0, 1].map(|side| Replay::of(runs[side], 0..ends[side] + 1)), &session.pulse);
        let (a, b) = rayon::join(|| a.record(false, pulse), || b.record(false, pulse));
        let recordings = [a?, b?];
        let sides =
            matching::of(runs, recordings.each_ref().map(|it| &*it.code), &session.settings);
        let partners =
            recordings.each_ref().map(|it| index_vec![StepId::default(); it.steps.len()]);
        let mut alignment = Self {
            pair,
            ends,
            runs: recordings,
            sides,
            partners,
            objects: FxHashMap::default(),
            tolerance: session.settings.tolerance,
            pulse: pulse.clone(),
        };
        alignment.align_in_order(session)?;
        alignment.align_reordered();
        alignment.align_inputs();
        alignment.objects = alignment.pair_objects();
        pulse.heed().map(|()| alignment)
    }

    /// What the budget left out.
    pub fn notes(&self) -> Vec<String> {
        let cut = self.runs.iter().zip(self.ends).filter(|(run, end)| run.points.end <= *end);
        cut.map(|(run, end)| {
            format!(
                "points {} to {end} of {} are past the budget, and were not examined",
                run.points.end, run.name
            )
        })
        .collect()
    }

    pub fn partner(&self, side: usize, step: StepId) -> Option<StepId> {
        self.partners[side][step].some()
    }

    /// The aligned steps, in the first run's order.
    pub fn pairs(&self) -> impl Iterator<Item = [StepId; 2]> {
        self.pulse
            .until_interrupted(self.partners[0].iter_enumerated())
            .filter_map(|(a, b)| Some([a, b.some()?]))
    }

    /// A step and its partner, the first run's first.
    pub fn both(&self, side: usize, step: StepId) -> [Option<StepId>; 2] {
        let mut both = [self.partner(side, step); 2];
        both[side] = Some(step);
        both
    }

    pub fn matched(&self, side: usize, step: StepId) -> Match {
        self.sides[side].effects[self.runs[side].steps[step].effect]
    }

    /// The same number for variables that correspond.
    pub fn variable(&self, side: usize, step: StepId) -> Option<u64> {
        self.runs[side].variable(step).map(|id| self.sides[side].variable(id))
    }

    /// What the partner of `reader` read in place of `source`: that step's partner, the same
    /// variable, or in a statement of the same shape, what it read at the same position.
    pub fn counterpart(&self, side: usize, reader: StepId, source: StepId) -> Option<StepId> {
        /// A library call can read thousands.
        const MOST_READS: usize = 16;
        let partner = self.partner(side, reader)?;
        let [own, theirs] = [self.runs[side].reads(reader), self.runs[1 - side].reads(partner)]
            .map(|reads| &reads[..reads.len().min(MOST_READS)]);
        if let Some(other) = self.partner(side, source).filter(|other| theirs.contains(other)) {
            return Some(other);
        }
        if self.matched(side, reader).exact != self.matched(1 - side, partner).exact {
            return None;
        }
        match self.variable(side, source) {
            Some(variable) => theirs
                .iter()
                .copied()
                .find(|&other| self.variable(1 - side, other) == Some(variable)),
            None => theirs
                .get(
                    own.iter()
                        .position(|&read| read == source)
                        .filter(|_| own.len() == theirs.len())?,
                )
                .copied(),
        }
    }

    #[inline]
    fn key(&self, side: usize, step: usize) -> Option<(Class, u8)> {
        let traits = self.runs[side]
            .traits
            .raw
            .get(step)
            .filter(|traits| !matches!(traits.kind, StepKind::Initial | StepKind::Halt))?;
        Some((self.matched(side, StepId::new(step)).class?, traits.nesting))
    }

    /// The first step from `step` on that has a class.
    #[inline]
    fn classed(&self, side: usize, step: usize) -> Option<usize> {
        (step..self.runs[side].steps.len()).find(|&step| self.key(side, step).is_some())
    }

    fn join(&mut self, [a, b]: [StepId; 2]) {
        (self.partners[0][a], self.partners[1][b]) = (b, a);
    }

    fn align_in_order(&mut self, session: &Session) -> Result<()> {
        let (mut next, mut seen) = ([1, 1], [FxHashMap::default(), FxHashMap::default()]);
        while let Some(found) = self.nearest(next, &mut seen) {
            session.pulse.heed()?;
            let steps = found.map(StepId::new);
            self.join(steps);
            next = found.map(|step| step + 1);
            let are_loops = [0, 1].iter().all(|&side| {
                self.runs[side].site(steps[side]).kind == SiteKind::Loop
                    && self.runs[side].is_decision(steps[side])
            });
            let goes_on = [0, 1].map(|side| self.runs[side].steps[steps[side]].value != 0);
            if are_loops && goes_on[0] != goes_on[1] {
                let side = usize::from(goes_on[1]);
                next[side] = self.last_iteration(side, steps[side]).index() + 1;
            }
        }
        Ok(())
    }

    /// The nearest steps of one class from `from` on.
    fn nearest(
        &self,
        from: [usize; 2],
        seen: &mut [FxHashMap<(Class, u8), usize>; 2],
    ) -> Option<[usize; 2]> {
        let mut at = [self.classed(0, from[0]), self.classed(1, from[1])];
        if self.key(0, at[0]?) == self.key(1, at[1]?) {
            return Some([at[0]?, at[1]?]);
        }
        seen.iter_mut().for_each(|seen| {
            if seen.len() > REORDERING { *seen = FxHashMap::default() } else { seen.clear() }
        });
        while at != [None, None] {
            let keys = [0, 1].map(|side| at[side].and_then(|step| self.key(side, step)));
            for side in [0, 1] {
                if let Some((key, step)) = keys[side].zip(at[side]) {
                    seen[side].entry(key).or_insert(step);
                }
            }
            let found = keys
                .into_iter()
                .flatten()
                .filter_map(|key| Some([*seen[0].get(&key)?, *seen[1].get(&key)?]));
            // Of equally near ones, those in as many loops come first. A `while` against a `do`
            // offers the test as early as the body; then the body does.
            let doubt = |found: &[usize; 2]| {
                let steps = found.map(StepId::new);
                let loops = [0, 1].map(|side| self.matched(side, steps[side]).loops);
                (loops[0] != loops[1], !self.same_value(steps), self.runs[0].is_decision(steps[0]))
            };
            if let Some(found) = found.min_by_key(doubt) {
                return Some(found);
            }
            at = [0, 1].map(|side| self.classed(side, at[side]? + 1));
        }
        None
    }

    /// The last test of the loop that `test` lets go on.
    fn last_iteration(&self, side: usize, test: StepId) -> StepId {
        let (run, mut last) = (&self.runs[side], test);
        let is_same_test = |step: &StepId| {
            run.steps[*step].effect == run.steps[test].effect
                && run.traits[*step].nesting == run.traits[test].nesting
        };
        for step in (test.index() + 1..run.steps.len()).map(StepId::new).filter(is_same_test) {
            if run.steps[step].guard != last {
                break;
            }
            last = step;
            if run.steps[step].value == 0 {
                break;
            }
        }
        last
    }

    fn align_reordered(&mut self) {
        let mut anchor = 0;
        let pulse = self.pulse.clone();
        for a in pulse.until_interrupted(self.runs[0].steps.indices().skip(1)) {
            if let Some(b) = self.partner(0, a) {
                anchor = b.index();
            } else if let Some(key) = self.key(0, a.index()) {
                let near = (anchor.saturating_sub(REORDERING).max(1)
                    ..self.runs[1].steps.len().min(anchor + REORDERING))
                    .map(StepId::new);
                let is_free = |b: &StepId| {
                    self.partner(1, *b).is_none() && self.key(1, b.index()) == Some(key)
                };
                // Under different decisions they are two iterations, and not one step that moved.
                let has_same_guard = |b: &StepId| {
                    self.partners[0][self.runs[0].steps[a].guard] == self.runs[1].steps[*b].guard
                };
                if let Some(b) = near.filter(is_free).find(|b| {
                    has_same_guard(b)
                        && (self.runs[1].steps[*b].guard.some().is_some()
                            || self.runs[0].steps[a].guard.some().is_none())
                }) {
                    self.join([a, b]);
                }
            }
        }
    }

    fn align_inputs(&mut self) {
        let keyed = |side: usize| {
            self.runs[side].inputs.iter().map(move |(step, input)| ((side, input), *step))
        };
        let key = |(side, input): (usize, &super::recording::Input)| {
            (self.sides[side].variable(input.variable), input.object, input.offset)
        };
        let second: FxHashMap<_, StepId> =
            keyed(1).map(|(input, step)| (key(input), step)).collect();
        let is_alike = |[a, b]: &[StepId; 2]| {
            self.runs[0].effect(*a).ty.size() == self.runs[1].effect(*b).ty.size()
                || self.runs[0].variable(*a).is_some()
        };
        let found: Vec<[StepId; 2]> = keyed(0)
            .filter_map(|(input, a)| Some([a, *second.get(&key(input))?]))
            .filter(is_alike)
            .collect();
        found.into_iter().for_each(|steps| self.join(steps));
    }

    fn pointer(&self, side: usize, step: StepId) -> Option<Pointer> {
        let run = &self.runs[side];
        let is_pointer = run.effect(step).ty.pointee().is_some()
            && matches!(run.kind(step), StepKind::Computed | StepKind::Initial);
        is_pointer.then_some(Pointer(run.steps[step].value))
    }

    /// Two objects correspond if they are the first that aligned steps point into, each.
    fn pair_objects(&self) -> FxHashMap<u32, u32> {
        let (mut objects, mut taken) = (FxHashMap::default(), rustc_hash::FxHashSet::default());
        for (a, b) in self.pairs().filter_map(|[a, b]| self.pointer(0, a).zip(self.pointer(1, b))) {
            if a.offset() == b.offset() && !objects.contains_key(&a.id()) && taken.insert(b.id()) {
                objects.insert(a.id(), b.id());
            }
        }
        objects
    }

    /// Whether two steps give the same value.
    pub fn same_value(&self, steps: [StepId; 2]) -> bool {
        let [a, b] = [0, 1].map(|side| self.runs[side].steps[steps[side]].value);
        match [0, 1].map(|side| self.runs[side].scalar(steps[side])) {
            [Some(x), Some(y)] => {
                x == y && a == b || self.tolerance.same((x, a.into()), (y, b.into()))
            }
            _ => match self.pointer(0, steps[0]).zip(self.pointer(1, steps[1])) {
                Some((a, b)) => {
                    a.offset() == b.offset()
                        && self.objects.get(&a.id()).is_none_or(|other| *other == b.id())
                }
                None => a == b,
            },
        }
    }

    /// Whether aligned steps do the same. Two tests that are written differently do if the runs go
    /// on together, whichever way round each is put.
    pub fn agree(&self, steps: [StepId; 2]) -> bool {
        let [a, b] = [0, 1].map(|side| self.matched(side, steps[side]));
        if a.exact == b.exact || !self.runs[0].is_decision(steps[0]) {
            return self.same_value(steps);
        }
        let next = [0, 1].map(|side| self.classed(side, steps[side].index() + 1).map(StepId::new));
        let go_on_together = next[0].and_then(|step| self.partner(0, step)) == next[1]
            && next[0].is_some() == next[1].is_some();
        let opposed = a.value == b.negated;
        match self.same_value(steps) {
            true => !opposed || go_on_together,
            false => {
                go_on_together
                    && (opposed
                        || next[0].is_some_and(|step| self.runs[0].steps[step].guard == steps[0]))
            }
        }
    }

    /// The step of the other run that is aligned with the last aligned one before `step`.
    pub fn anchor(&self, side: usize, step: StepId) -> Option<[StepId; 2]> {
        let before = (1..=step.index())
            .rev()
            .map(StepId::new)
            .filter(|&step| self.runs[side].kind(step) != StepKind::Initial);
        before.into_iter().find_map(|step| {
            if let [Some(a), Some(b)] = self.both(side, step) { Some([a, b]) } else { None }
        })
    }

    /// The points to show for steps of which one may be missing: that run is where it was meanwhile.
    pub fn points(&self, steps: [Option<StepId>; 2]) -> [Point; 2] {
        [0, 1].map(|side| {
            match (steps[side], steps[1 - side].and_then(|step| self.anchor(1 - side, step))) {
                (Some(step), _) => self.runs[side].point(step),
                (None, anchor) => anchor.map_or(0, |anchor| self.runs[side].point(anchor[side])),
            }
        })
    }
}
