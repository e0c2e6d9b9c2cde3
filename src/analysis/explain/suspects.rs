//! Which steps of a slice are causes.
//!
//! Each step is judged in the order it ran. It is wrong if it disagrees with its partner. With no
//! partner it is wrong if the other run has another value in its place, or never computes what it
//! does. A cause is a wrong step that was given nothing wrong.

use index_vec::{IndexVec, index_vec};
use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use crate::analysis::alignment::Alignment;
use crate::analysis::alignment::slice::{Link, Slice};
use crate::analysis::fingerprint::canonical;
use crate::analysis::recording::{StepId, StepKind};
use crate::vm::code::UNSET;

/// Of a step with more reads than this, such as a library call, only the first are paired up.
const MOST_READS: usize = 16;

/// Why a step is suspected, the strongest reason first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Evidence {
    /// It was given nothing wrong, and is wrong.
    Origin,
    /// It is one of several new steps of which at least one is wrong.
    Shared,
    /// It is new or changed, and matters.
    Changed,
}

pub struct Suspect {
    pub evidence: Evidence,
    pub link: Link,
}

struct Judge<'a> {
    alignment: &'a Alignment,
    /// For each run, the steps with an operation that the other run never makes on those operands.
    novel: [FxHashSet<StepId>; 2],
    /// For each run, the steps whose values are wrong, or that only run because something is.
    wrong: [IndexVec<StepId, bool>; 2],
    /// The strongest evidence against each place of each program, at its earliest.
    suspects: IndexMap<(usize, crate::vm::notes::EffectId), Suspect>,
}

/// The likeliest first, one for each line.
pub fn of(alignment: &Alignment, slice: &Slice, ends: &[Link]) -> Vec<Suspect> {
    let made = alignment
        .runs
        .each_ref()
        .map(|run| run.operations.iter().map(|operation| operation.1).collect::<FxHashSet<u64>>());
    let novel = [0, 1].map(|side| {
        alignment.runs[side]
            .operations
            .iter()
            .filter(|it| !made[1 - side].contains(&it.1))
            .map(|it| it.0)
            .collect()
    });
    let wrong = alignment.runs.each_ref().map(|run| index_vec![false; run.steps.len()]);
    let mut judge = Judge { alignment, novel, wrong, suspects: IndexMap::new() };
    // Where each run has just one last step, they are what differs, whether or not they are aligned.
    // The return of a run is not wrong, though, just because the other faulted.
    if ends.len() <= 2
        && ends.iter().all(|&(side, step)| alignment.runs[side].kind(step) != StepKind::Halt)
    {
        ends.iter().for_each(|&(side, step)| judge.wrong[side][step] = true);
    }
    alignment.pulse.until_interrupted(slice.steps(0)).for_each(|step| judge.compare_reads(step));
    for side in [0, 1] {
        alignment
            .pulse
            .until_interrupted(slice.steps(side))
            .for_each(|step| judge.judge(side, step));
    }

    let mut suspects: Vec<Suspect> = judge.suspects.into_values().collect();
    // The second program is taken to be the newer, so what only the first runs counts as happening
    // after what the second does meanwhile.
    let time = |(side, step): Link| match side {
        1 => (step, 0),
        _ => (
            (step.index()..alignment.runs[0].steps.len())
                .map(StepId::new)
                .filter(|&it| alignment.runs[0].kind(it) != StepKind::Initial)
                .find_map(|it| alignment.partner(0, it))
                .unwrap_or(alignment.runs[1].steps.next_idx()),
            step.raw(),
        ),
    };
    suspects.sort_by_cached_key(|it| {
        (
            it.evidence == Evidence::Changed,
            it.link.0 == 0 && it.evidence != Evidence::Origin,
            time(it.link),
        )
    });
    let has_better = suspects.first().is_some_and(|first| first.evidence == Evidence::Origin);
    let (mut lines, place) = (FxHashSet::default(), |(side, step): Link| {
        (
            side,
            alignment.runs[side].site(step).position.line,
            (alignment.runs[side].kind(step) == StepKind::Initial).then_some(step),
        )
    });
    suspects.retain(|it| {
        !(has_better && it.evidence == Evidence::Changed) && lines.insert(place(it.link))
    });
    suspects
}

impl Judge<'_> {
    /// Where one statement reads different values in the two runs, what wrote them is wrong.
    fn compare_reads(&mut self, a: StepId) {
        let it = self.alignment;
        for &x in it.runs[0].reads(a).iter().take(MOST_READS) {
            if let Some(y) = it
                .counterpart(0, a, x)
                .filter(|&y| it.partner(0, x) != Some(y) && !it.same_value([x, y]))
            {
                (self.wrong[0][x], self.wrong[1][y]) = (true, true);
            }
        }
    }

    /// Whether the other run never computes a step's value.
    fn has_new_value(&self, side: usize, step: StepId) -> bool {
        let run = &self.alignment.runs[side];
        let value = run.steps[step].value;
        let is_known =
            |scalar| self.alignment.runs[1 - side].values.contains(&canonical(scalar, value));
        !run.is_decision(step)
            && value != UNSET
            && run.scalar(step).is_some_and(|scalar| !is_known(scalar))
    }

    /// Whether what a step read, or the test that led to it, is wrong.
    fn is_misled(&self, side: usize, step: StepId) -> bool {
        let run = &self.alignment.runs[side];
        run.reads(step)
            .iter()
            .chain([&run.steps[step].guard])
            .any(|&source| self.wrong[side][source])
    }

    /// Whether only this step's program has its statement.
    fn is_new(&self, side: usize, step: StepId) -> bool {
        let it = self.alignment;
        it.partner(side, step).is_none()
            && !it.matched(side, step).has_twin
            && it.runs[side].kind(step) == StepKind::Computed
    }

    fn suspect(&mut self, link @ (side, step): Link, evidence: Evidence) {
        let run = &self.alignment.runs[side];
        if !run.site(step).is_hidden {
            let known = self
                .suspects
                .entry((side, run.steps[step].effect))
                .or_insert(Suspect { evidence, link });
            if evidence < known.evidence {
                *known = Suspect { evidence, link };
            }
        }
    }

    fn judge(&mut self, side: usize, step: StepId) {
        let (it, run) = (self.alignment, &self.alignment.runs[side]);
        let (is_misled, was_misread) = (self.is_misled(side, step), self.wrong[side][step]);
        self.wrong[side][step] = match it.both(side, step) {
            [Some(a), Some(b)] if it.agree([a, b]) => false,
            [Some(a), Some(b)] => {
                // The first run is judged before the second, so a pair is judged from the second.
                if side == 1 {
                    self.judge_pair([a, b]);
                }
                true
            }
            _ if matches!(run.kind(step), StepKind::Initial | StepKind::Bytes) => is_misled,
            _ => {
                let is_new = self.is_new(side, step);
                let is_unheard_of = is_new
                    && self.has_new_value(side, step)
                    && (self.novel[side].contains(&step) || run.reads(step).is_empty());
                let is_origin = !is_misled
                    && (was_misread
                        || is_unheard_of
                        || matches!(run.kind(step), StepKind::Output | StepKind::Halt));
                if is_origin {
                    self.blame(side, step, Evidence::Origin);
                } else if is_new {
                    self.suspect((side, step), Evidence::Changed);
                }
                is_misled || is_origin
            }
        };
    }

    fn judge_pair(&mut self, [a, b]: [StepId; 2]) {
        let it = self.alignment;
        let is_changed = it.matched(0, a).exact != it.matched(1, b).exact;
        // Where the second program has inlined what the first computes apart, its statement is the one.
        let is_inlined = is_changed
            && it.runs[0]
                .reads(a)
                .iter()
                .all(|&source| !self.wrong[0][source] || self.is_new(0, source));
        let is_given_the_same = !self.is_misled(1, b) && (is_inlined || !self.is_misled(0, a));
        if it.runs[1].kind(b) == StepKind::Initial
            || is_given_the_same
                && (is_changed || it.runs[0].reads(a).len() == it.runs[1].reads(b).len())
        {
            self.blame(1, b, Evidence::Origin);
        } else if is_changed {
            self.suspect((1, b), Evidence::Changed);
        }
    }

    /// Blames a step together with the new steps that it was computed from, such as temporaries
    /// and extracted functions. Those of them with an operation of their own making come first.
    fn blame(&mut self, side: usize, step: StepId, evidence: Evidence) {
        let run = &self.alignment.runs[side];
        let mut group = vec![step];
        for index in 0..MOST_READS {
            let Some(&member) = group.get(index) else { break };
            let sources = run
                .reads(member)
                .iter()
                .take(MOST_READS)
                .copied()
                .chain(run.steps[member].guard.some());
            let fresh: Vec<StepId> = sources
                .filter(|&source| self.is_new(side, source) && !group.contains(&source))
                .collect();
            group.extend(fresh);
        }
        let is_copy = |member: StepId| matches!(*run.reads(member), [source] if run.steps[source].value == run.steps[member].value && !self.novel[side].contains(&member));
        let is_harmless = |member: StepId| {
            member != step
                && !run.reads(member).is_empty()
                && (is_copy(member)
                    || !self.has_new_value(side, member)
                        && run.scalar(member).is_some_and(|_| run.steps[member].value > 1))
        };
        let novel: Vec<StepId> = group
            .iter()
            .copied()
            .filter(|&member| self.novel[side].contains(&member) && !is_harmless(member))
            .collect();
        let likely = match () {
            // A constant has no operation that could be found in the other run. It is in doubt
            // unless the statement that reads it is one that the other program has in some form.
            () if !novel.is_empty() => group
                .iter()
                .copied()
                .filter(|member| {
                    novel.contains(member)
                        || run.reads(*member).is_empty()
                            && (self.is_new(side, step) || self.has_new_value(side, *member))
                })
                .collect(),
            () if is_copy(step) || run.reads(step).is_empty() => group
                .iter()
                .copied()
                .filter(|&member| !is_harmless(member) && !is_copy(member))
                .collect(),
            () => Vec::new(),
        };
        let has_value = likely.iter().any(|&member| !run.is_decision(member));
        let evidence = if likely.len() > 1 { Evidence::Shared } else { evidence };
        for member in if likely.is_empty() { vec![step] } else { likely } {
            // A test that is merely put another way looks new too, so values come before it.
            let is_weak = member != step && has_value && run.is_decision(member);
            self.suspect((side, member), if is_weak { Evidence::Changed } else { evidence });
        }
    }
}
