//! Two runs in, which of their steps are the same step out.
//!
//! Both are recorded side by side, a stretch at a time. `walk` pairs the steps along the two call
//! trees, `agreement` judges each pair, and `fold` forgets what the runs agree on, so that a run of
//! any length fits. Steps before `settled` have their partner and their judgement for good. `slice`
//! follows a difference back through them.

mod agreement;
mod fold;
mod inputs;
pub mod slice;
mod walk;

use index_vec::IndexVec;

use super::Pair;
use super::matching::{self, Match, Matching};
use super::recording::replay::{Replay, STRETCH_BYTES, traced};
use super::recording::{Recording, StepId, StepKind, Treatment};
use super::side::{SIDES, Side};
use crate::lang::error::Result;
use crate::session::Session;
use crate::trace::compare::Tolerance;
use crate::trace::{Point, Pulse};
use agreement::Objects;

/// A recording is folded once it has grown by this much, or to twice what was left the last time.
const GROWTH_BYTES: usize = 5 * STRETCH_BYTES;
/// Of a step with more reads than this, such as a library call, only the first are paired up.
pub const MOST_READS: usize = 16;

pub struct Alignment {
    pub pair: Pair,
    pub runs: [Recording; 2],
    pub matchings: [Matching; 2],
    replays: [Replay; 2],
    partners: [IndexVec<StepId, StepId>; 2],
    /// For each step, whether it has a partner that does the same.
    agreed: [IndexVec<StepId, bool>; 2],
    /// For each settled step, the last one up to it that has a partner and is no initial value.
    anchors: [IndexVec<StepId, StepId>; 2],
    /// The first steps that the walk has not passed.
    settled: [StepId; 2],
    /// The depth of the paired calls that the walk is in.
    depth: u32,
    /// The first of the first run's steps that the last advance settled.
    pub fresh: StepId,
    /// The size of the recordings at which they are folded next.
    fold_at: usize,
    /// How many bytes the outputs start with alike, if they differ.
    same_output: Option<usize>,
    objects: Objects,
    tolerance: Tolerance,
    pulse: Pulse,
}

impl Alignment {
    /// An alignment of two runs up to the points `ends`, which has not got anywhere yet.
    pub fn begin(session: &Session, pair: Pair, ends: [Point; 2]) -> Result<Self> {
        let runs = pair.map(|id| &session.runs()[id]);
        let codes = runs.map(traced);
        let matchings = matching::of(runs, codes.each_ref().map(|it| &**it), &session.settings);
        let [a, b] = SIDES.map(|side| {
            let ignored = session.settings.ignored.iter();
            let ignored: Vec<_> = ignored.filter_map(|it| runs[side].function_called(it)).collect();
            let treatment =
                |(id, &is_shared)| Treatment { is_shared, is_ignored: ignored.contains(&id) };
            let treatments = matchings[side].is_shared.iter_enumerated().map(treatment).collect();
            Replay::of(runs[side], codes[side].clone(), ends[side], treatments)
        });
        let [a, b] = [a?, b?];
        let [x, y] = runs.map(|run| run.trace.stdout());
        Ok(Self {
            pair,
            runs: [a.1, b.1],
            matchings,
            replays: [a.0, b.0],
            partners: Default::default(),
            agreed: Default::default(),
            anchors: Default::default(),
            settled: [StepId::new(1); 2],
            depth: 0,
            fresh: StepId::new(1),
            fold_at: 2 * GROWTH_BYTES,
            same_output: (x != y).then(|| x.iter().zip(y).take_while(|(x, y)| x == y).count()),
            objects: Objects::default(),
            tolerance: session.settings.tolerance,
            pulse: session.pulse.clone(),
        })
    }

    /// Advances until both runs have passed a point, or to their ends.
    pub fn advance_to(&mut self, point: Point) -> Result<()> {
        let is_recorded = |it: &Self| it.replays.iter().all(Replay::is_finished);
        while !self.is_finished() && (self.reached() < point || is_recorded(self)) {
            self.advance()?;
        }
        Ok(())
    }

    /// The point that the walk has passed in each run that is still being recorded.
    pub fn reached(&self) -> Point {
        let open = SIDES.into_iter().filter(|&side| !self.replays[side].is_finished());
        open.map(|side| self.runs[side].point(self.settled[side] - 1)).min().unwrap_or(Point::MAX)
    }

    fn has_passed_all(&self, side: Side) -> bool {
        self.replays[side].is_finished() && self.settled[side] == self.runs[side].steps.len()
    }

    pub fn is_finished(&self) -> bool {
        SIDES.into_iter().all(|side| self.has_passed_all(side))
    }

    /// Records and aligns some more. The steps may get other numbers.
    pub fn advance(&mut self) -> Result<()> {
        let bytes = |runs: &[Recording; 2]| runs.iter().map(Recording::bytes).sum::<usize>();
        if bytes(&self.runs) > self.fold_at {
            self.fold();
            self.fold_at = bytes(&self.runs) + bytes(&self.runs).max(2 * GROWTH_BYTES);
        }
        self.record()?;
        let from = self.settled;
        self.walk();
        self.pair_reordered(from);
        self.pair_inputs();
        self.judge(from[Side::First]);
        SIDES.into_iter().for_each(|side| self.add_anchors(side));
        self.fresh = from[Side::First];
        self.pulse.heed()
    }

    /// Makes sure that the walk can see a stretch ahead in each run.
    fn record(&mut self) -> Result<()> {
        let pulse = &self.pulse;
        let fill = |replay: &mut Replay, run: &mut Recording, settled: StepId| -> Result<()> {
            while !replay.is_finished() && run.bytes_from(settled) < 2 * STRETCH_BYTES {
                replay.extend(run, pulse)?;
            }
            Ok(())
        };
        let ([a, b], [x, y]) = (&mut self.replays, &mut self.runs);
        let done = rayon::join(|| fill(a, x, self.settled[0]), || fill(b, y, self.settled[1]));
        for side in SIDES {
            self.partners[side].resize(self.runs[side].steps.len(), StepId::default());
            self.agreed[side].resize(self.runs[side].steps.len(), false);
        }
        done.0.and(done.1)
    }

    fn join(&mut self, [a, b]: [StepId; 2]) {
        self.partners[Side::First][a] = b;
        self.partners[Side::Second][b] = a;
    }

    pub fn partner(&self, side: Side, step: StepId) -> Option<StepId> {
        self.partners[side][step].some()
    }

    /// Whether a step has a partner that does the same.
    pub fn is_agreed(&self, side: Side, step: StepId) -> bool {
        self.agreed[side][step]
    }

    pub fn settled_steps(&self, side: Side) -> impl Iterator<Item = StepId> + use<> {
        (1..self.settled[side].index()).map(StepId::new)
    }

    /// The settled pairs of computed steps from one of the first run's on, in that run's order.
    pub fn pairs_from(&self, first: StepId) -> impl Iterator<Item = [StepId; 2]> {
        let steps = (first.index()..self.settled[Side::First].index()).map(StepId::new);
        let pairs = steps.filter_map(|a| Some([a, self.partner(Side::First, a)?]));
        let is_computed = |steps: &[StepId; 2]| {
            SIDES.iter().all(|&side| self.runs[side].kind(steps[side]) == StepKind::Computed)
        };
        pairs.filter(is_computed)
    }

    /// A step and its partner, the first run's first.
    pub fn both(&self, side: Side, step: StepId) -> [Option<StepId>; 2] {
        side.in_order(Some(step), self.partner(side, step))
    }

    #[inline]
    pub fn matched(&self, side: Side, step: StepId) -> &Match {
        &self.matchings[side].effects[self.runs[side].steps[step].effect]
    }

    /// The same number for variables that correspond.
    pub fn variable(&self, side: Side, step: StepId) -> Option<u64> {
        self.runs[side].variable(step).map(|id| self.matchings[side].variables[id])
    }

    /// What the partner of `reader` read in place of `source`: that step's partner, the same
    /// variable, or in a statement of the same shape, what it read at the same position.
    pub fn counterpart(&self, side: Side, reader: StepId, source: StepId) -> Option<StepId> {
        let partner = self.partner(side, reader)?;
        let [own, theirs] = [self.runs[side].reads(reader), self.runs[side.other()].reads(partner)]
            .map(|reads| &reads[..reads.len().min(MOST_READS)]);
        if let Some(other) = self.partner(side, source).filter(|other| theirs.contains(other)) {
            return Some(other);
        }
        if self.matched(side, reader).exact != self.matched(side.other(), partner).exact
            || self.runs[side].traits[reader].is_folded
        {
            return None;
        }
        if let Some(variable) = self.variable(side, source) {
            return theirs
                .iter()
                .copied()
                .find(|&it| self.variable(side.other(), it) == Some(variable));
        }
        let position = own.iter().position(|&read| read == source)?;
        theirs.get(position).copied().filter(|_| own.len() == theirs.len())
    }

    /// The steps that print the first byte that differs, once the walk has passed all there are.
    pub fn first_different_output(&self) -> Option<[Option<StepId>; 2]> {
        let same = self.same_output?;
        let steps =
            self.runs.each_ref().map(|run| Some(run.outputs.iter().find(|it| it.1 > same)?.0));
        let is_known = |side: Side| {
            steps[side].map_or(self.replays[side].is_finished(), |step| step < self.settled[side])
        };
        (SIDES.into_iter().all(is_known) && steps != [None, None]).then_some(steps)
    }

    fn add_anchors(&mut self, side: Side) {
        let anchors = &mut self.anchors[side];
        for step in (anchors.len()..self.settled[side].index()).map(StepId::new) {
            let is_one =
                self.partners[side][step] != 0 && self.runs[side].kind(step) != StepKind::Initial;
            anchors.push(if is_one { step } else { anchors.last().copied().unwrap_or_default() });
        }
    }

    /// The last pair of steps up to `step`.
    fn anchor(&self, side: Side, step: StepId) -> Option<[StepId; 2]> {
        let anchor = *self.anchors[side].get(step).or(self.anchors[side].last())?;
        Some(side.in_order(anchor, self.partner(side, anchor)?))
    }

    /// For a step that only one run makes, the test that parted the runs just before. A loop goes on
    /// because of every `break` that it did not take, and no guard says so.
    pub fn parting_test(&self, side: Side, step: StepId) -> Option<StepId> {
        let test = self.anchor(side, step)?[side];
        let is_computed = self.runs[side].kind(step) != StepKind::Initial;
        (is_computed
            && test != step
            && self.runs[side].is_decision(test)
            && !self.is_agreed(side, test))
        .then_some(test)
    }

    /// The points to show for steps of which one may be missing: that run is where it was meanwhile.
    pub fn points(&self, steps: [Option<StepId>; 2]) -> [Point; 2] {
        SIDES.map(|side| {
            let meanwhile = || Some(self.anchor(side.other(), steps[side.other()]?)?[side]);
            steps[side].or_else(meanwhile).map_or(0, |step| self.runs[side].point(step))
        })
    }
}

#[cfg(test)]
mod tests;
