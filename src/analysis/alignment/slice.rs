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
use crate::analysis::side::Side;

/// A step of one of the two runs.
pub type Link = (Side, StepId);

pub struct Slice {
    /// For each step in the slice, the next one on its shortest way to the end. An end is its own.
    onward: [IndexVec<StepId, Option<Link>>; 2],
}

impl Slice {
    pub fn of(alignment: &Alignment, ends: &[Link]) -> Self {
        let mut slice =
            Self { onward: alignment.runs.each_ref().map(|run| index_vec![None; run.steps.len()]) };
        let mut work: VecDeque<Link> =
            ends.iter().copied().filter(|&end| slice.add(end, end)).collect();
        while let Some(link) = work.pop_front() {
            work.extend(behind(alignment, link).filter(|&source| slice.add(source, link)));
        }
        slice
    }

    fn add(&mut self, (side, step): Link, onward: Link) -> bool {
        let is_new = !self.contains((side, step));
        self.onward[side][step].get_or_insert(onward);
        is_new
    }

    pub fn contains(&self, (side, step): Link) -> bool {
        self.onward[side][step].is_some()
    }

    pub fn steps(&self, side: Side) -> impl DoubleEndedIterator<Item = StepId> {
        self.onward[side].indices().filter(move |&step| self.contains((side, step)))
    }

    /// The way from a step to the end. One that is not in the slice leads nowhere.
    pub fn chain(&self, from: Link) -> impl Iterator<Item = Link> {
        std::iter::successors(Some(from), |&(side, step)| {
            self.onward[side][step].filter(|&next| next != (side, step))
        })
    }
}

/// The steps that bring a difference to one.
fn behind(alignment: &Alignment, (side, step): Link) -> impl Iterator<Item = Link> {
    let run = &alignment.runs[side];
    let differs = move |step: &StepId| !alignment.is_agreed(side, *step);
    // What counts is the value that the partner read in its place, whichever step wrote that.
    let is_misread = move |source: &StepId| match alignment.counterpart(side, step, *source) {
        Some(other) if alignment.partner(side, *source) != Some(other) => {
            !alignment.same_value(side.in_order(*source, other))
        }
        _ => differs(source),
    };
    let reads = run.reads(step).iter().copied().filter(is_misread);
    let guard = run.steps[step].guard.some().filter(differs);
    let guard = guard.into_iter().chain(alignment.parting_test(side, step));
    let partner = alignment.partner(side, step).filter(|_| differs(&step));
    (reads.chain(guard).map(move |source| (side, source)))
        .chain(partner.map(|it| (side.other(), it)))
}
