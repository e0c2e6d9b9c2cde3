//! Finds the values that a trace does not show, by trying others in the place of guesses.
//!
//! For `z = nondet() + 1` the guess is the trace's `z`, say 5. The replay then has 6, and one of the
//! values that are tried next is the guess less that difference. A value is kept if the replay gets
//! further with it. One that gets as far by another way is tried on from, since `a && b` needs two.

use std::collections::VecDeque;

use indexmap::IndexSet;

use super::Rehearsal;
use super::answers::{Basis, Taker};
use super::follower::{Attempt, Follower};
use crate::formats::counterexample::term::Term;
use crate::lang::arith::{Bits, Scalar};
use crate::lang::error::Result;

/// The points that the runs for one reading may take together, and those for one miss.
const BUDGET: u64 = 20_000_000;
const BUDGET_OF_A_MISS: u64 = 1_000_000;
/// What it costs to start a run, in points.
const OVERHEAD: u64 = 1000;
/// How many guesses are suspected on either side of the last step that is agreed on.
const SUSPECTS: usize = 4;
/// How many of the program's constants are tried.
const CONSTANTS: usize = 40;

impl Attempt {
    /// The higher, the better it follows its trace. To fail counts only after that, or else guesses
    /// would be a search for any input that fails.
    pub fn progress(&self) -> (usize, bool) {
        (
            self.miss.as_ref().map_or(usize::MAX, |it| it.cue),
            self.miss.is_none() && self.met.is_some(),
        )
    }

    /// The guesses that may be to blame for the miss, the likeliest first.
    fn suspects(&self) -> Vec<usize> {
        let is_guess = |index: &usize| {
            self.made[*index].is_needed && matches!(self.made[*index].basis, Basis::Guessed { .. })
        };
        let since: Vec<usize> = (self.made_when_agreed..self.made_when_missed)
            .filter(is_guess)
            .take(SUSPECTS)
            .collect();
        let before = (0..self.made_when_agreed).rev().filter(is_guess);
        let doubtful = before.clone().filter(|&it| self.made[it].is_conjecture()).take(SUSPECTS);
        let globals =
            (0..self.made.len()).take_while(|&it| matches!(self.made[it].taker, Taker::Global(_)));
        let all: IndexSet<usize> = since
            .into_iter()
            .rev()
            .chain(doubtful)
            .chain(globals.take(SUSPECTS))
            .chain(before.take(1))
            .collect();
        all.into_iter().collect()
    }

    /// What to try for which choice. What the miss itself suggests comes before any constant.
    fn revisions(&self, rehearsal: &Rehearsal<'_>) -> IndexSet<(usize, Bits)> {
        let mut likely = Vec::new();
        let mut others = Vec::new();
        for index in self.suspects() {
            let Basis::Guessed { scalar, bits, .. } = self.made[index].basis else { continue };
            let as_bits =
                |term: Term| Some((index, term.converted(scalar).filter(|it| *it != bits)?));
            likely.extend(self.suggested(scalar, bits).into_iter().filter_map(as_bits));
            let count = if self.made[index].is_conjecture() { CONSTANTS } else { 0 };
            let constants = rehearsal.survey.constants.iter().take(count);
            let near = constants
                .flat_map(|it| [0, 1, -1].map(|step| Term::Integer(it.saturating_add(step))));
            others.extend(near.filter_map(as_bits));
        }
        likely.into_iter().chain(others).collect()
    }

    fn suggested(&self, scalar: Scalar, bits: Bits) -> Vec<Term> {
        let difference = self.miss.as_ref().and_then(|it| it.difference.as_ref());
        let mut values: Vec<Term> = difference.map(|it| it.trace.clone()).into_iter().collect();
        let guess = scalar.integer(bits);
        if let Some((wanted, got)) =
            difference.and_then(|it| it.trace.integer(true).zip(it.replay.integer(true)))
        {
            let gap = wanted.wrapping_sub(got);
            let scaled = guess.checked_mul(wanted).and_then(|it| it.checked_div(got));
            let solved = [guess.wrapping_add(gap), guess.wrapping_sub(gap), guess ^ wanted ^ got];
            values.extend(solved.into_iter().chain(scaled).map(Term::Integer));
        }
        values.extend([0, 1, -1, guess.wrapping_add(1), guess.wrapping_sub(1)].map(Term::Integer));
        values
    }
}

/// The best attempt that can be had from `first`.
pub fn revised(rehearsal: &Rehearsal<'_>, first: Attempt) -> Result<Attempt> {
    let mut budget = BUDGET;
    let mut spent_on_miss = 0;
    let mut best = first.clone();
    let mut frontier = VecDeque::from([first]);
    while let Some(parent) = frontier.pop_front().filter(|_| !rehearsal.is_satisfied_by(&best)) {
        for (index, bits) in parent.revisions(rehearsal) {
            let mut revisions = parent.revisions.clone();
            revisions.insert(index, bits);
            // A run that is much longer than the best has gone astray.
            let most_points = budget.min(best.points.saturating_mul(4) + 100_000);
            let child = Follower::run(rehearsal, parent.reading, revisions, most_points, &[])?;
            let Some(left) = budget.checked_sub(child.points + OVERHEAD) else { return Ok(best) };
            budget = left;
            spent_on_miss += child.points + OVERHEAD;
            if child.progress() > best.progress() {
                spent_on_miss = 0;
                best = child.clone();
                frontier = VecDeque::from([child]);
                break;
            }
            if spent_on_miss > BUDGET_OF_A_MISS {
                return Ok(best);
            }
            let way = |it: &Attempt| (it.points, it.made.len());
            let is_new =
                way(&child) != way(&parent) && frontier.iter().all(|it| way(it) != way(&child));
            if child.progress() == best.progress()
                && is_new
                && !parent.revisions.contains_key(&index)
            {
                frontier.push_back(child);
            }
        }
    }
    Ok(best)
}
