//! State experiments: one run is given a value of the other's, and goes on from there.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::lab::{Lab, Trial};
use crate::analysis::alignment::Alignment;
use crate::analysis::alignment::slice::Slice;
use crate::analysis::recording::{Input, StepId, StepKind};
use crate::analysis::side::Side;
use crate::lang::arith::{self, Scalar};
use crate::lang::error::Result;
use crate::lang::input::Datum;
use crate::lang::tree::{Storage, VariableId};
use crate::session::{Run, Session};
use crate::trace::Allowance;
use crate::vm::Location;
use crate::vm::alteration::{Forcing, Write};
use crate::vm::code::UNSET;
use crate::vm::notes::EffectId;

/// A step with no partner is offered so many of the values that the other run's result came from.
const MOST_OFFERED: usize = 12;
/// Code with notes runs about this many times slower.
const SLOWDOWN: u64 = 5;
/// Once so many forks have mended, later ones only show what follows from those.
const MOST_MENDING: usize = 6;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Fork {
    /// The run gets the other's input. These are their places among the two runs' inputs.
    Input {
        own: usize,
        theirs: usize,
    },
    /// A static variable starts with another value.
    Initial(Write),
    Forced(Forcing),
}

/// What was done at a step for the violation to go away.
#[derive(Clone, Copy)]
pub enum Transplant {
    /// The step is the first value of this input, which was made the other run's.
    Input(VariableId),
    /// The step is the first value of a static variable, which was made its partner's.
    Initial,
    /// Its statement gave what its partner does, then and from then on.
    Partners,
    /// Its test went the other way, just then.
    Switched,
    /// It gave a value that the other run has at this step, just then.
    Value(StepId),
}

struct Candidate {
    step: StepId,
    transplant: Transplant,
    fork: Fork,
}

pub struct Forks<'a> {
    pub session: &'a Session,
    pub alignment: &'a Alignment,
    pub slice: &'a Slice,
    /// The run that is forked.
    pub side: Side,
}

impl Forks<'_> {
    /// The steps at which a transplant mends, the earliest first, and how many experiments that took.
    pub fn try_all(&self, lab: &Lab) -> (Vec<(StepId, Transplant)>, u64) {
        let traced = self.alignment.runs[self.side].code.clone();
        let given = self.inputs(self.side.other());
        let make = |fork: &Fork, real: &Run, allowance: Allowance<'_>| -> Result<Run> {
            let mut start = real.trace.start().clone();
            start.alterations.is_experiment = true;
            let mut code = real.trace.machine().code().clone();
            match fork {
                Fork::Input { own, theirs } => {
                    start.inputs.variables[*own].1 = given[*theirs].1.clone()
                }
                Fork::Initial(write) => start.alterations.writes.push(write.clone()),
                Fork::Forced(forcing) => {
                    start.alterations.forcing = Some(forcing.clone());
                    code = traced.clone();
                }
            }
            Run::open(real.setup.clone(), code, start, allowance)
        };
        let overhead = (SLOWDOWN - 1) * self.alignment.runs[self.side].last;
        let mut series = lab.series(self.alignment.pair[self.side], overhead, Box::new(make));
        let candidates: Vec<Candidate> =
            self.of_inputs().into_iter().chain(self.of_statics()).chain(self.of_steps()).collect();
        let forks: Vec<Fork> = candidates.iter().map(|it| it.fork.clone()).collect();
        let mut mending: Vec<(StepId, Transplant)> = Vec::new();
        for (index, candidate) in candidates.iter().enumerate() {
            let is_leak = matches!(mending.first(), Some((_, Transplant::Input(_))));
            let is_over = is_leak && matches!(candidate.fork, Fork::Forced(_));
            if is_over || mending.len() == MOST_MENDING || series.has_spent_its_points() {
                break;
            }
            let is_known = mending.iter().any(|known| known.0 == candidate.step);
            if !is_known && series.first_of(&forks[index..]) == Trial::Mended {
                mending.push((candidate.step, candidate.transplant));
            }
        }
        (mending, series.experiments)
    }

    fn inputs(&self, side: Side) -> &[(VariableId, Datum)] {
        &self.session.runs()[self.alignment.pair[side]].trace.start().inputs.variables
    }

    /// One for each input that differs and that the violation depends on.
    fn of_inputs(&self) -> Vec<Candidate> {
        let (side, other) = (self.side, self.side.other());
        let run = &self.alignment.runs[side];
        let identity = |side: Side, id: VariableId| self.alignment.matchings[side].variables[id];
        let candidate = |(own, (id, datum)): (usize, &(VariableId, Datum))| {
            let is_its_like = |it: &(VariableId, Datum)| {
                let types = [
                    &run.program().variables[*id].ty,
                    &self.alignment.runs[other].program().variables[it.0].ty,
                ];
                identity(other, it.0) == identity(side, *id)
                    && types[0].to_string() == types[1].to_string()
                    && it.1 != *datum
                    && it.1.stands_alone()
                    && datum.stands_alone()
            };
            let theirs = self.inputs(other).iter().position(is_its_like)?;
            let steps =
                run.inputs.iter().filter(|input| input.1.variable == *id).map(|input| input.0);
            let sliced = steps.filter(|&step| self.slice.contains((side, step)));
            let step =
                sliced.min_by_key(|&step| (self.alignment.partner(side, step).is_none(), step))?;
            Some(Candidate {
                step,
                transplant: Transplant::Input(*id),
                fork: Fork::Input { own, theirs },
            })
        };
        self.inputs(side).iter().enumerate().filter_map(candidate).collect()
    }

    /// One for each number that a static variable starts with, where that differs and matters.
    fn of_statics(&self) -> impl Iterator<Item = Candidate> {
        let run = &self.alignment.runs[self.side];
        let machine = self.session.runs()[self.alignment.pair[self.side]].trace.at_first();
        let is_static = |input: &Input| {
            run.program().variables[input.variable].storage == Storage::Static
                && !run.given.contains(&input.variable)
        };
        let sliced = run
            .inputs
            .iter()
            .filter(move |it| is_static(&it.1) && self.slice.contains((self.side, it.0)));
        sliced.filter_map(move |&(step, input)| {
            let Location::Memory(start) = machine.locate(machine.frame(), input.variable)? else {
                return None;
            };
            let scalar = run.scalar(step).filter(|_| !run.traits[step].is_opaque)?;
            let target = machine.target(
                Location::Memory(start.plus(input.offset)),
                scalar.size() as u64,
                None,
            )?;
            let bits = self.converted(step, self.alignment.partner(self.side, step)?)?.into();
            let fork = Fork::Initial(Write { point: 0, target, scalar, bits });
            Some(Candidate { step, transplant: Transplant::Initial, fork })
        })
    }

    /// For each statement in the slice, at its first and its last step there, in the order of the run.
    fn of_steps(&self) -> Vec<Candidate> {
        let run = &self.alignment.runs[self.side];
        let mut ends: IndexMap<EffectId, [StepId; 2]> = IndexMap::new();
        for step in self.slice.steps(self.side).filter(|&step| self.can_force(self.side, step)) {
            ends.entry(run.steps[step].effect).or_insert([step; 2])[1] = step;
        }
        let mut steps: Vec<StepId> = ends.into_values().flatten().collect();
        steps.sort_unstable();
        steps.dedup();
        let offered = self.offered();
        steps.into_iter().flat_map(|step| self.of_step(step, &offered)).collect()
    }

    /// A number of one cell. A `switch` has no copy of its value that could be changed.
    fn can_force(&self, side: Side, step: StepId) -> bool {
        let run = &self.alignment.runs[side];
        let scalar = run.effect(step).ty.number().map(|number| number.scalar());
        run.kind(step) == StepKind::Computed
            && !run.site(step).is_hidden
            && !self.alignment.is_agreed(side, step)
            && scalar
                .is_some_and(|it| !it.is_wide() && (it == Scalar::Bool || !run.is_decision(step)))
    }

    /// Steps of the other run with different values, those nearest to the end first.
    fn offered(&self) -> Vec<StepId> {
        let other = self.side.other();
        let run = &self.alignment.runs[other];
        let mut seen = FxHashSet::from_iter([UNSET]);
        let numbers = self
            .slice
            .steps(other)
            .rev()
            .filter(|&it| self.can_force(other, it) && !run.is_decision(it));
        numbers.filter(|&step| seen.insert(run.steps[step].value)).take(MOST_OFFERED).collect()
    }

    fn of_step(&self, step: StepId, offered: &[StepId]) -> Vec<Candidate> {
        let run = &self.alignment.runs[self.side];
        let own = run.steps[step];
        let candidate = |transplant: Transplant, values: Arc<[u64]>| {
            let fork = Fork::Forced(Forcing {
                effect: own.effect,
                from: own.point,
                values: values.clone(),
            });
            (values.first().is_some_and(|first| *first != own.value)).then_some(Candidate {
                step,
                transplant,
                fork,
            })
        };
        let partner = self
            .alignment
            .partner(self.side, step)
            .filter(|it| self.can_force(self.side.other(), *it));
        let as_partners =
            partner.and_then(|it| candidate(Transplant::Partners, self.values_from(step, it)));
        if run.is_decision(step) {
            let switched = candidate(Transplant::Switched, [u64::from(own.value == 0)].into());
            return switched.into_iter().chain(as_partners).collect();
        }
        let once = partner.iter().chain(offered.iter().filter(|_| partner.is_none()));
        let once = once.filter_map(|&it| {
            candidate(Transplant::Value(it), self.converted(step, it).into_iter().collect())
        });
        once.chain(as_partners).collect()
    }

    /// What the other run's statement gives from `partner` on, for as long as every step of it is recorded.
    fn values_from(&self, step: StepId, partner: StepId) -> Arc<[u64]> {
        let other = &self.alignment.runs[self.side.other()];
        let later = other.steps.indices().skip(partner.index());
        let same = later.filter(|&it| other.steps[it].effect == other.steps[partner].effect);
        let whole = same.take_while(|&it| !other.traits[it].is_folded);
        whole.map_while(|theirs| self.converted(step, theirs)).collect()
    }

    /// The value of a step of the other run, in the type of one of this run's.
    fn converted(&self, step: StepId, theirs: StepId) -> Option<u64> {
        let other = &self.alignment.runs[self.side.other()];
        let bits = Some(other.steps[theirs].value).filter(|bits| *bits != UNSET)?;
        let into = self.alignment.runs[self.side].scalar(step)?;
        Some(arith::convert(other.scalar(theirs)?, into, bits.into()) as u64)
    }
}
