//! Pairing the values that two runs start with.

use rustc_hash::FxHashMap;

use super::Alignment;
use crate::analysis::fingerprint::hash;
use crate::analysis::recording::{Input, StepId};
use crate::analysis::side::{SIDES, Side};
use crate::trace::path_within;

impl Alignment {
    /// Pairs and judges those that both runs have read by now.
    pub(super) fn pair_inputs(&mut self) {
        let second: FxHashMap<u64, StepId> = self.single_inputs(Side::Second).collect();
        let is_alike = |steps: &[StepId; 2]| {
            let [a, b] = SIDES.map(|side| &self.runs[side].effect(steps[side]).ty);
            a.size() == b.size() || a.scalar().is_some() && b.scalar().is_some()
        };
        let pairs = self
            .single_inputs(Side::First)
            .filter_map(|(place, a)| Some([a, *second.get(&place)?]));
        for steps in pairs.filter(is_alike).collect::<Vec<_>>() {
            self.join(steps);
            self.judge_pair(steps);
        }
    }

    fn single_inputs(&self, side: Side) -> impl Iterator<Item = (u64, StepId)> {
        let inputs = self.runs[side].inputs.iter();
        let single = inputs.filter(move |input| self.partner(side, input.0).is_none());
        single.map(move |(step, input)| (self.place(side, *step, input), *step))
    }

    /// The same number for the same element or member of corresponding variables.
    fn place(&self, side: Side, step: StepId, input: &Input) -> u64 {
        let run = &self.runs[side];
        let whole = &run.program().variables[input.variable].ty;
        let element =
            whole.pointee().filter(|_| input.object == 1).or(whole.element()).unwrap_or(whole);
        let size = element.size().unwrap_or(1).max(1) as i64;
        let within = input.offset.rem_euclid(size);
        let member = element.record().map(|_| path_within(element, within, &run.effect(step).ty));
        let variable = self.matchings[side].identities[input.variable];
        hash((variable, input.object, input.offset.div_euclid(size), member.ok_or(within)))
    }
}
