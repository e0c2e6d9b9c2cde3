//! Running for a number of points, each stretch in the fastest tier that can take it.
//!
//! The interpreter finds out what is hot by sampling: every so many points, the function that it is
//! in is charged with them all. So it counts nothing in its loop.

use super::code::Code;
use super::fast::{self, Pause};
use super::machine::State;
use super::native::{self, Departure, Edition, Territory, Tiering};
use super::notes::Observer;
use super::sampling::{Moment, Sampler};

/// The points between two samples. It is a prime, so that it keeps step with no loop.
const SAMPLE_GAP: u64 = 2039;
/// To leave native code and come back takes about as long as interpreting this many points.
const CHANGE_OF_TIER: u64 = 16;
/// After so many visits in a row that were shorter than that, as on the way out of a deep recursion,
/// the interpreter keeps to itself until its next sample.
const MOST_SHORT_VISITS: u32 = 8;

impl State {
    #[inline]
    pub fn run<'c>(
        &mut self,
        code: &'c Code,
        count: u64,
        sampler: &mut impl Sampler<'c>,
        mut observer: Option<&mut dyn Observer>,
    ) {
        let goal = self.points.saturating_add(count);
        while let Some(left) = self.next_write().filter(|left| *left <= goal - self.points) {
            let due = self.points + left;
            self.run_straight(code, due, sampler, &mut observer);
            if self.points == due && self.outcome.is_none() {
                self.make_writes();
            }
            let has_left = self.stack.depth < self.floor;
            if self.points != due || has_left || sampler.has_stopped(self.at) {
                return;
            }
        }
        self.run_straight(code, goal, sampler, &mut observer);
    }

    #[inline]
    fn run_straight<'c>(
        &mut self,
        code: &'c Code,
        goal: u64,
        sampler: &mut impl Sampler<'c>,
        observer: &mut Option<&mut dyn Observer>,
    ) {
        self.goal = goal;
        if self.tiering != Tiering::Never && goal - self.points > CHANGE_OF_TIER {
            self.run_in_tiers(code, sampler, observer);
        }
        while self.goes_on() {
            if fast::run(code, self, sampler, self.goal, Territory::default()) == Pause::General {
                self.step_looking(code, sampler, observer);
            }
        }
    }

    #[inline(always)]
    fn goes_on(&self) -> bool {
        self.points < self.goal && self.outcome.is_none()
    }

    /// Runs until the goal is reached, or too near for native code.
    #[inline(never)]
    fn run_in_tiers<'c>(
        &mut self,
        code: &'c Code,
        sampler: &mut impl Sampler<'c>,
        observer: &mut Option<&mut dyn Observer>,
    ) {
        let edition = code.edition(&sampler.duty());
        let gap = if self.tiering == Tiering::AtOnce { 1 } else { SAMPLE_GAP };
        let mut cost = 0;
        let mut short_visits = 0;
        while self.goes_on() {
            self.since_sample += cost;
            if self.since_sample >= gap {
                let (edition, points) =
                    (edition.get_or_init(|| Edition::new(code)), self.since_sample);
                edition.warm(code, &sampler.duty(), self, points);
                self.since_sample = 0;
                short_visits = short_visits.min(MOST_SHORT_VISITS);
            }
            let is_shunned = short_visits > MOST_SHORT_VISITS && self.tiering == Tiering::WhenHot;
            let compiled = edition.get().filter(|_| !is_shunned).map(Edition::territory);
            let (compiled, entered) = (compiled.unwrap_or_default(), self.points);
            let departure =
                compiled.has(self.pc).then(|| native::run(code, self, sampler.duty(), observer));
            let before = self.points;
            cost = CHANGE_OF_TIER;
            if departure.flatten().is_some() {
                short_visits = if before - entered < CHANGE_OF_TIER { short_visits + 1 } else { 0 };
            }
            match departure.flatten() {
                Some(Departure::NearGoal) => return,
                Some(Departure::HandedBack) => self.step_looking(code, sampler, observer),
                Some(Departure::Diverted) if self.outcome.is_some() => self.look(sampler),
                Some(Departure::Diverted) => {}
                None => {
                    // In compiled code a gate is near, and a loop's head comes just after a point.
                    let most = if compiled.has(self.pc) { 1 } else { gap - self.since_sample };
                    let until = self.goal.min(before + most);
                    if fast::run(code, self, sampler, until, compiled) == Pause::General {
                        self.step_looking(code, sampler, observer);
                    }
                    cost = self.points - before;
                }
            }
            // What cuts the visits short may have no points to be sampled at, as `qsort` has none.
            if let Some(edition) =
                edition.get().filter(|_| !is_shunned && short_visits > MOST_SHORT_VISITS)
            {
                edition.warm(code, &sampler.duty(), self, gap);
            }
        }
        self.since_sample += cost;
    }

    #[inline]
    fn step_looking<'c, S: Sampler<'c>>(
        &mut self,
        code: &Code,
        sampler: &mut S,
        observer: &mut Option<&mut dyn Observer>,
    ) {
        let before = self.points;
        self.step(code, observer);
        if S::LOOKS && self.points > before {
            self.look(sampler);
        }
    }

    /// Shows `sampler` the point that has just been made.
    fn look<'c>(&mut self, sampler: &mut impl Sampler<'c>) {
        let frame = &self.stack.cells[self.stack.base..];
        let moment =
            Moment { frame, memory: &self.memory, library: &self.library, points: self.points };
        if sampler.look(self.at, &moment) {
            self.goal = self.points;
        }
    }
}
