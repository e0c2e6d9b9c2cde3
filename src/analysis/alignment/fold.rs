//! Keeping an alignment small, however long its runs are.
//!
//! A slice only goes through steps that the runs do not agree on, and only starts from what is still
//! live. So all else can go. What is left may still be long: once a sum is wrong, each later one is
//! too, and leads back to the first. But those say nothing new. A step is kept whole only while it
//! shows a dependence between two statements that few before it did. Any later one is *folded*: it
//! leads straight to the last whole step behind it.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::slice::Link;
use super::{Alignment, MOST_READS};
use crate::analysis::recording::StepId;
use crate::analysis::recording::compact::{Fate, Fates};
use crate::analysis::side::{SIDES, Side};
use crate::vm::notes::EffectId;

/// How many examples are kept of each dependence.
const EXAMPLES: u8 = 8;

type Marks = IndexVec<StepId, bool>;

/// That one statement reads what another gave, which the runs agree on or not.
#[derive(PartialEq, Eq, Hash)]
struct Dependence {
    reader: EffectId,
    source: Option<(EffectId, bool)>,
    is_paired: bool,
}

/// What is to become of one run's steps.
struct Plan {
    fates: Fates,
    /// For a step that differs, the last whole one on the way back from it.
    stand_ins: IndexVec<StepId, StepId>,
}

impl Plan {
    fn keep(&mut self, step: StepId) {
        if self.fates[step] == Fate::Dropped {
            self.fates[step] = Fate::Folded(self.stand_ins[step]);
        }
    }
}

impl Alignment {
    pub(super) fn fold(&mut self) {
        let live = SIDES.map(|side| self.live_steps(side));
        let reached = self.reach(&live);
        let it = &*self;
        let plan = |side: Side| it.plan(side, &reached[side]);
        let mut plans: [Plan; 2] = rayon::join(|| plan(Side::First), || plan(Side::Second)).into();
        for side in SIDES {
            self.keep_partners(side, &mut plans, |fate| fate == Fate::Whole);
        }
        for side in SIDES {
            live[side].iter().for_each(|&step| plans[side].keep(step));
            self.keep_sources(side, &mut plans[side]);
        }
        for side in SIDES {
            self.keep_partners(side, &mut plans, |fate| fate != Fate::Dropped);
        }
        let lengths = SIDES.map(|side| self.runs[side].steps.len());
        let numbers = SIDES.map(|side| self.runs[side].compact(&plans[side].fates));
        for side in SIDES {
            let kept = || {
                (0..lengths[side]).map(StepId::new).filter(|&it| it == 0 || numbers[side][it] != 0)
            };
            self.partners[side] =
                kept().map(|it| numbers[side.other()][self.partners[side][it]]).collect();
            self.anchors[side].clear();
            self.agreed[side] = kept().map(|it| self.agreed[side][it]).collect();
            self.settled[side] =
                self.runs[side].steps.next_idx() - (lengths[side] - self.settled[side].index());
        }
    }

    /// The settled steps that the runs do not agree on, and that still count in their states.
    pub fn live_differences(&mut self) -> Vec<Link> {
        let live = SIDES.map(|side| self.held_steps(side));
        let of_side = |side: Side| live[side].iter().map(move |&step| (side, step));
        let differs =
            |&(side, step): &Link| step < self.settled[side] && !self.is_agreed(side, step);
        let mut links: Vec<Link> = SIDES.into_iter().flat_map(of_side).filter(differs).collect();
        links.sort_unstable();
        links.dedup();
        links
    }

    /// The settled steps that later ones depend on, or may come to.
    fn held_steps(&mut self, side: Side) -> Vec<StepId> {
        let mut held = self.runs[side].live_steps(self.replays[side].memory(), self.same_output);
        let run = &self.runs[side];
        let settled = self.settled[side];
        let ahead = run.steps.indices().skip(settled.index());
        held.extend(ahead.flat_map(|step| run.sources(step)).filter(|source| *source < settled));
        held
    }

    /// Those, and each statement's first that differs.
    fn live_steps(&mut self, side: Side) -> Vec<StepId> {
        let mut live = self.held_steps(side);
        let run = &self.runs[side];
        let mut is_new: IndexVec<EffectId, bool> = index_vec![true; run.code.effects.len()];
        let differing = self.settled_steps(side).filter(|&it| !self.is_agreed(side, it));
        live.extend(differing.filter(|&it| std::mem::take(&mut is_new[run.steps[it].effect])));
        live
    }

    /// The settled steps that differ, and that a slice from a live one would come to.
    fn reach(&self, live: &[Vec<StepId>; 2]) -> [Marks; 2] {
        let mut reached = SIDES.map(|side| index_vec![false; self.runs[side].steps.len()]);
        let of_side = |side: Side| live[side].iter().map(move |&step| (side, step));
        let mut work: Vec<(Side, StepId)> = SIDES.into_iter().flat_map(of_side).collect();
        while let Some((side, step)) = work.pop() {
            let counts = step < self.settled[side] && !self.is_agreed(side, step);
            if counts && !std::mem::replace(&mut reached[side][step], true) {
                work.extend(self.runs[side].sources(step).map(|source| (side, source)));
                work.extend(self.partner(side, step).map(|partner| (side.other(), partner)));
            }
        }
        reached
    }

    fn plan(&self, side: Side, reached: &Marks) -> Plan {
        let run = &self.runs[side];
        let fate =
            |step: StepId| if step < self.settled[side] { Fate::Dropped } else { Fate::Whole };
        let mut plan = Plan {
            fates: run.steps.indices().map(fate).collect(),
            stand_ins: index_vec![StepId::default(); run.steps.len()],
        };
        let mut examples: FxHashMap<Dependence, u8> = FxHashMap::default();
        let mut last_whole: IndexVec<EffectId, StepId> =
            index_vec![StepId::default(); run.code.effects.len()];
        for step in reached.indices().filter(|&step| reached[step]) {
            let reader = run.steps[step].effect;
            let is_paired = self.partner(side, step).is_some();
            let sources =
                run.sources(step).map(|it| Some((run.steps[it].effect, self.is_agreed(side, it))));
            let mut is_example = false;
            for source in sources.chain([None]).filter(|_| !run.traits[step].is_folded) {
                let count = examples.entry(Dependence { reader, source, is_paired }).or_default();
                is_example |= *count < EXAMPLES;
                *count = count.saturating_add(1);
            }
            if is_example {
                plan.fates[step] = Fate::Whole;
                last_whole[reader] = step;
            }
            let behind = run.sources(step).map(|source| plan.stand_ins[source]).max();
            let behind = behind.and_then(StepId::some).filter(|_| !is_example);
            plan.stand_ins[step] = behind.unwrap_or(last_whole[reader]);
        }
        plan
    }

    /// A step whose fate is `such` passes that on to its partner, as far as that can take it.
    fn keep_partners(&self, side: Side, plans: &mut [Plan; 2], is_such: impl Fn(Fate) -> bool) {
        let other = side.other();
        for (step, partner) in self.partners[side].iter_enumerated().filter(|it| *it.1 != 0) {
            if is_such(plans[side].fates[step]) && !is_such(plans[other].fates[*partner]) {
                match is_such(Fate::Folded(*partner)) || self.runs[other].traits[*partner].is_folded
                {
                    true => plans[other].keep(*partner),
                    false => plans[other].fates[*partner] = Fate::Whole,
                }
            }
        }
    }

    /// What a whole step read stays, to be shown with its value.
    fn keep_sources(&self, side: Side, plan: &mut Plan) {
        for step in self.settled_steps(side) {
            if plan.fates[step] == Fate::Whole {
                let sources = self.runs[side].sources(step).enumerate();
                let telling = sources.filter(|it| it.0 < MOST_READS || !self.is_agreed(side, it.1));
                telling.for_each(|(_, source)| plan.keep(source));
            }
        }
    }
}
