//! Forgetting steps. Those that stay keep their order, and get new numbers.

use index_vec::{IndexVec, index_vec};

use super::{Recording, Step, StepId, StepKind};
use crate::vm::memory::Memory;

/// Of the steps that printed, so many of the last stay known.
const LAST_OUTPUTS: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fate {
    Dropped,
    /// It keeps its value, but in place of all that it depends on there is this step, if any.
    Folded(StepId),
    /// It keeps its reads too, as far as they stay.
    Whole,
}

pub type Fates = IndexVec<StepId, Fate>;

/// For each old step its new number, or none.
pub type Renumbering = IndexVec<StepId, StepId>;

impl Recording {
    /// Forgets the writers of objects that are gone, and all but the last outputs and the one that
    /// prints the byte after `wanted`. Gives the steps that are still referred to.
    pub fn live_steps(&mut self, memory: &Memory, wanted: Option<usize>) -> Vec<StepId> {
        self.writers.forget_freed(memory);
        let wanted = wanted.and_then(|byte| self.outputs.iter().position(|it| it.1 > byte));
        let first = self.outputs.len().saturating_sub(LAST_OUTPUTS);
        let mut indices = 0..;
        self.outputs.retain(|_| indices.next().is_some_and(|it| it >= first || Some(it) == wanted));
        let mut live: Vec<StepId> = Vec::new();
        self.for_each_reference(|step| {
            live.extend(step.some().filter(|it| live.last() != Some(it)))
        });
        live
    }

    fn for_each_reference(&mut self, visit: impl FnMut(&mut StepId)) {
        (self.writers.steps_mut().chain(self.underway.steps_mut()))
            .chain(self.inputs.iter_mut().map(|input| &mut input.0))
            .chain(self.outputs.iter_mut().map(|output| &mut output.0))
            .chain(&mut self.ending)
            .for_each(visit);
    }

    /// No live step may be dropped.
    pub fn compact(&mut self, fates: &Fates) -> Renumbering {
        let mut numbers: Renumbering = index_vec![StepId::default(); self.steps.len()];
        let mut next = StepId::new(1);
        let mut reads_start = 0;
        let mut reads_end = 0;
        for old in self.steps.indices().skip(1) {
            let step = self.steps[old];
            let reads = std::mem::replace(&mut reads_start, step.reads_end as usize)
                ..step.reads_end as usize;
            let mut traits = self.traits[old];
            let mut guard = StepId::default();
            match fates[old] {
                Fate::Dropped => continue,
                Fate::Folded(source) => {
                    traits.is_folded = traits.kind != StepKind::Initial;
                    // Only a step that had a read has room for one. Any other's guard leads back.
                    match numbers[source].some() {
                        Some(source) if reads.is_empty() => guard = source,
                        Some(source) => {
                            self.reads[reads_end] = source;
                            reads_end += 1;
                        }
                        None => {}
                    }
                }
                Fate::Whole => {
                    guard = numbers[step.guard];
                    for read in reads {
                        self.reads[reads_end] = numbers[self.reads[read]];
                        self.readings[reads_end] = self.readings[read];
                        reads_end += usize::from(self.reads[reads_end].some().is_some());
                    }
                }
            }
            self.steps[next] = Step { guard, reads_end: reads_end as u32, ..step };
            self.traits[next] = traits;
            numbers[old] = next;
            next += 1;
        }
        self.steps.truncate(next.index());
        self.traits.truncate(next.index());
        self.reads.truncate(reads_end);
        self.readings.truncate(reads_end);
        self.for_each_reference(|step| *step = numbers[*step]);
        numbers
    }
}
