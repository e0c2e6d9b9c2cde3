//! Which steps of a slice to try first, and to offer where no experiment confirms any.
//!
//! Each step is judged in the order it ran. It is wrong if it disagrees with its partner, or, having
//! none, if the other run has another value in its place or it has a warning. An origin is a wrong step that was given
//! nothing wrong.

use index_vec::{IndexVec, index_vec};
use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use crate::analysis::alignment::slice::{Link, Slice};
use crate::analysis::alignment::{Alignment, MOST_READS};
use crate::analysis::recording::{StepId, StepKind};
use crate::analysis::side::{SIDES, Side};
use crate::session::Session;
use crate::vm::notes::EffectId;
use crate::vm::outcome::Remark;

/// Why a step is suspected, the stronger reason first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Evidence {
    /// It was given nothing wrong, and is wrong.
    Origin,
    /// It prints what differs.
    Prints,
    /// It is new or changed, and matters.
    Changed,
}

pub struct Suspect {
    pub evidence: Evidence,
    pub link: Link,
}

struct Judge<'a> {
    alignment: &'a Alignment,
    warnings: [&'a [Remark]; 2],
    /// For each run, the steps whose values are wrong, or that only run because something is.
    wrong: [IndexVec<StepId, bool>; 2],
    /// The strongest evidence against each place of each program, at its earliest.
    suspects: IndexMap<(Side, EffectId), Suspect>,
}

/// The likeliest first, one for each line.
pub fn of(session: &Session, alignment: &Alignment, slice: &Slice, ends: &[Link]) -> Vec<Suspect> {
    let wrong = alignment.runs.each_ref().map(|run| index_vec![false; run.steps.len()]);
    let warnings = alignment.pair.map(|id| session.runs()[id].trace.warnings());
    let mut judge = Judge { alignment, warnings, wrong, suspects: IndexMap::new() };
    // Where each run has just one last step, they are what differs, whether or not they are aligned.
    // The return of a run is not wrong, though, just because the other faulted.
    let is_halt = |&(side, step): &Link| alignment.runs[side].kind(step) == StepKind::Halt;
    if ends.len() <= 2 && !ends.iter().any(is_halt) {
        ends.iter().for_each(|&(side, step)| judge.wrong[side][step] = true);
    }
    slice.steps(Side::First).for_each(|step| judge.compare_reads(step));
    for side in SIDES {
        slice.steps(side).for_each(|step| judge.judge(side, step));
    }
    let prints = |&&(side, step): &&Link| {
        side == Side::Second && alignment.runs[side].kind(step) == StepKind::Output
    };
    ends.iter().filter(prints).for_each(|&end| judge.suspect(end, Evidence::Prints));
    let mut suspects: Vec<Suspect> = judge.suspects.into_values().collect();
    suspects.sort_by_cached_key(|Suspect { evidence, link: (side, step) }| {
        let time = alignment.points(alignment.both(*side, *step))[Side::Second];
        (*evidence, *side == Side::First, time)
    });
    let mut lines = FxHashSet::default();
    suspects.retain(|&Suspect { link: (side, step), .. }| {
        let run = &alignment.runs[side];
        let position = &run.site(step).position;
        let input = (run.kind(step) == StepKind::Initial).then_some(step);
        lines.insert((side, &position.file, position.line, input))
    });
    suspects
}

impl Judge<'_> {
    /// Where one statement reads different values in the two runs, what wrote them is wrong.
    fn compare_reads(&mut self, reader: StepId) {
        let it = self.alignment;
        for &own in it.runs[Side::First].reads(reader).iter().take(MOST_READS) {
            let differs = |theirs: &StepId| {
                it.partner(Side::First, own) != Some(*theirs) && !it.same_value([own, *theirs])
            };
            if let Some(theirs) = it.counterpart(Side::First, reader, own).filter(differs) {
                self.wrong[Side::First][own] = true;
                self.wrong[Side::Second][theirs] = true;
            }
        }
    }

    /// Whether what a step read, or the test that led to it, is wrong.
    fn is_misled(&self, side: Side, step: StepId) -> bool {
        let it = self.alignment;
        it.runs[side]
            .sources(step)
            .chain(it.parting_test(side, step))
            .any(|source| self.wrong[side][source])
    }

    /// Whether only this step's program has its statement.
    fn is_new(&self, side: Side, step: StepId) -> bool {
        let it = self.alignment;
        it.partner(side, step).is_none()
            && !it.matched(side, step).has_twin
            && it.runs[side].kind(step) == StepKind::Computed
    }

    /// Whether a step's line does something undefined, while the other run does nothing of the kind.
    fn is_undefined(&self, side: Side, step: StepId) -> bool {
        let position = &self.alignment.runs[side].site(step).position;
        self.warnings[side.other()].is_empty()
            && self.warnings[side]
                .iter()
                .any(|it| it.line == position.line && it.file == position.file)
    }

    fn suspect(&mut self, link @ (side, step): Link, evidence: Evidence) {
        let run = &self.alignment.runs[side];
        if !run.site(step).is_hidden && !run.traits[step].is_folded {
            let entry = self.suspects.entry((side, run.steps[step].effect));
            let known = entry.or_insert(Suspect { evidence, link });
            if evidence < known.evidence {
                *known = Suspect { evidence, link };
            }
        }
    }

    fn judge(&mut self, side: Side, step: StepId) {
        let it = self.alignment;
        let kind = it.runs[side].kind(step);
        let is_misled = self.is_misled(side, step);
        self.wrong[side][step] = match it.both(side, step) {
            _ if it.is_agreed(side, step) => false,
            [Some(a), Some(b)] => {
                // The first run is judged before the second, so a pair is judged from the second.
                if side == Side::Second {
                    self.judge_pair([a, b]);
                }
                true
            }
            _ if matches!(kind, StepKind::Initial | StepKind::Bytes) => is_misled,
            _ => {
                let is_wrong = self.wrong[side][step]
                    || matches!(kind, StepKind::Output | StepKind::Halt)
                    || self.is_undefined(side, step);
                if is_wrong && !is_misled {
                    self.suspect((side, step), Evidence::Origin);
                } else if self.is_new(side, step) {
                    self.suspect((side, step), Evidence::Changed);
                }
                is_misled || is_wrong
            }
        };
    }

    fn judge_pair(&mut self, [a, b]: [StepId; 2]) {
        let it = self.alignment;
        let [first, second] = SIDES;
        let is_changed = it.matched(first, a).exact != it.matched(second, b).exact;
        // Where the second program has inlined what the first computes apart, its statement is the one.
        let is_no_cause =
            |source: &StepId| !self.wrong[first][*source] || self.is_new(first, *source);
        let is_inlined = is_changed && it.runs[first].reads(a).iter().all(is_no_cause);
        let is_given_the_same =
            !self.is_misled(second, b) && (is_inlined || !self.is_misled(first, a));
        let is_comparable =
            is_changed || it.runs[first].reads(a).len() == it.runs[second].reads(b).len();
        if it.runs[second].kind(b) == StepKind::Initial || is_given_the_same && is_comparable {
            self.suspect((second, b), Evidence::Origin);
        } else if is_changed {
            self.suspect((second, b), Evidence::Changed);
        }
    }
}
