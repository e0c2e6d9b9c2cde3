//! The steps of two runs that a difference depends on.
//!
//! This is dual slicing. From the steps that differ in the end it follows what each read and the
//! test that let it run, in both runs at once, and stops at steps that the runs agree on. A step
//! brings its partner in. That is how a write that only one run made leads to the test that
//! skipped it in the other.

use std::collections::VecDeque;

use index_vec::{IndexVec, index_vec};

use super::Alignment;
use crate::analysis::recording::StepId;

/// A step of one of the two runs.
pub type Link = (usize, StepId);

/// A link in 32 bits, with 0 for none.
#[derive(Clone, Copy, Default, PartialEq)]
struct Packed(u32);

impl Packed {
    fn of((side, step): Link) -> Self {
        Self(step.raw() << 1 | side as u32)
    }

    fn link(self) -> Link {
        (self.0 as usize & 1, StepId::from_raw(self.0 >> 1))
    }
}

pub struct Slice {
    /// For each step in the slice, the next one on its shortest way to the end. An end is its own.
    onward: [IndexVec<StepId, Packed>; 2],
}

impl Slice {
    pub fn of(alignment: &Alignment, ends: &[Link]) -> Self {
        let mut slice = Self {
            onward: alignment
                .runs
                .each_ref()
                .map(|run| index_vec![Packed::default(); run.steps.len()]),
        };
        let mut work: VecDeque<Link> =
            ends.iter().copied().filter(|&end| slice.add(end, end)).collect();
        while let Some(link @ (side, step)) =
            work.pop_front().filter(|_| !alignment.pulse.is_interrupted())
        {
            let run = &alignment.runs[side];
            let agrees = |step: StepId| matches!(alignment.both(side, step), [Some(a), Some(b)] if alignment.agree([a, b]));
            let partner = alignment.partner(side, step);
            // What counts is the value that the partner read in its place, whichever step wrote that.
            let differs = |&source: &StepId| match alignment
                .counterpart(side, step, source)
                .filter(|&other| alignment.partner(side, source) != Some(other))
            {
                Some(other) => {
                    !alignment.same_value(if side == 0 { [source, other] } else { [other, source] })
                }
                None => !agrees(source),
            };
            let reads = run.reads(step).iter().copied().filter(differs);
            let guard = run.steps[step].guard.some().filter(|&guard| !agrees(guard));
            let partner = partner.filter(|_| !agrees(step)).map(|partner| (1 - side, partner));
            work.extend(
                reads
                    .chain(guard)
                    .map(|source| (side, source))
                    .chain(partner)
                    .filter(|&source| slice.add(source, link)),
            );
        }
        slice
    }

    fn add(&mut self, (side, step): Link, onward: Link) -> bool {
        let is_new = !self.contains((side, step));
        if is_new {
            self.onward[side][step] = Packed::of(onward);
        }
        is_new
    }

    pub fn contains(&self, (side, step): Link) -> bool {
        self.onward[side][step] != Packed::default()
    }

    pub fn steps(&self, side: usize) -> impl Iterator<Item = StepId> {
        self.onward[side].indices().filter(move |&step| self.contains((side, step)))
    }

    /// The way from a step of the slice to the end.
    pub fn chain(&self, from: Link) -> impl Iterator<Item = Link> {
        std::iter::successors(Some(from), |&(side, step)| {
            Some(self.onward[side][step].link())
                .filter(|&next| next != (side, step) && next.1.some().is_some())
        })
    }
}
