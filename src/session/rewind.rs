//! `reverse-continue`, which goes through the same tuples as `continue`.
//!
//! The machine only runs forwards. So a search backwards takes ever earlier and longer stretches,
//! goes through each forwards, and keeps the last stop that it meets.

use super::motion::{Reason, Stop, Tuple};
use super::resume::{ROUNDS_PER_LOOK, STOPPING};
use super::scan::{Scanned, Scanner};
use super::{ProgramId, Session, Stations};
use crate::lang::error::Result;
use crate::trace::SLICE;

/// The rounds in the first stretch: a stop is often close by.
const FIRST_STRETCH: u64 = 16;
/// In the longest, going back to its start costs next to nothing beside going through it.
const LONGEST_STRETCH: u64 = 16 * SLICE;
/// The same for legs, whose starts are kept in memory.
const MOST_LEGS: usize = 1 << 14;

impl Session {
    pub(super) fn previous_stop(&mut self, stations: &Stations) -> Result<Stop> {
        let here = self.tuple();
        self.is_within_leg = false;
        let found =
            if stations.is_empty() { self.search_rounds() } else { self.search_legs(stations) };
        if self.pulse.is_interrupted() {
            self.move_to(&here);
            return Ok(Reason::Interrupted.into());
        }
        Ok(found?.unwrap_or_else(|| {
            self.start();
            Reason::Start.into()
        }))
    }

    fn search_rounds(&mut self) -> Result<Option<Stop>> {
        if !self.tests_every_round() {
            return Ok(None);
        }
        let here = self.tuple();
        let steps = self.steps();
        let rounds = self.rounds_done();
        let position = |round: u64, id: ProgramId| {
            here[id].saturating_sub((rounds - round).saturating_mul(steps[id]))
        };
        Ok(self.last_trigger(&[], rounds, position)?.map(|(_, stop)| stop))
    }

    fn search_legs(&mut self, stations: &Stations) -> Result<Option<Stop>> {
        let mut count = 1;
        while self.runs.iter().any(|run| run.trace.point() > 0) && !self.pulse.is_interrupted() {
            let end = self.points();
            let starts = self.leg_starts(stations, count);
            if !self.tests_every_round() {
                count = MOST_LEGS.min(count * 2);
            } else if let Some(stop) = self.search_leg(stations, &starts[0], &end)? {
                return Ok(Some(stop));
            }
            let mut last = None;
            for start in starts.iter().rev() {
                self.move_to(start);
                last = self.stop_at_meeting(stations).map(|stop| (start, stop)).or(last);
            }
            self.move_to(last.map_or(&starts[starts.len() - 1], |(start, _)| start));
            if let Some((_, stop)) = last {
                return Ok(Some(stop));
            }
        }
        Ok(None)
    }

    fn points(&self) -> Tuple {
        self.runs.iter().map(|run| run.trace.point()).collect()
    }

    fn search_leg(
        &mut self,
        stations: &Stations,
        start: &Tuple,
        end: &Tuple,
    ) -> Result<Option<Stop>> {
        let steps = self.steps();
        let length = |id: ProgramId| end[id].saturating_sub(start[id]).div_ceil(steps[id]);
        let rounds = end.indices().map(length).max().unwrap_or(0);
        let position = |round: u64, id: ProgramId| {
            start[id].saturating_add(round.saturating_mul(steps[id])).min(end[id].max(start[id]))
        };
        let found = self.last_trigger(&stations.placed, rounds, position)?;
        self.is_within_leg = found.is_some_and(|(round, _)| round > 0);
        Ok(found.map(|(_, stop)| stop))
    }

    /// Moves to the last of the rounds before `rounds` where a condition stops.
    fn last_trigger(
        &mut self,
        left_out: &[u32],
        rounds: u64,
        position: impl Fn(u64, ProgramId) -> u64,
    ) -> Result<Option<(u64, Stop)>> {
        let programs = self.runs.indices();
        let tuple = |round: u64| programs.clone().map(|id| position(round, id)).collect::<Tuple>();
        let mut end = rounds;
        let mut length = FIRST_STRETCH;
        let mut last = None;
        let mut scanner = None;
        while end > 0 && last.is_none() && !self.pulse.is_interrupted() {
            let mut round = end.saturating_sub(length);
            if length == ROUNDS_PER_LOOK {
                scanner = self.alarms(&STOPPING).and_then(|alarms| Scanner::new(self, alarms));
            }
            self.move_to(&tuple(round));
            last = self.triggered(left_out)?.map(|_| round);
            while round + 1 < end && !self.pulse.is_interrupted() {
                let scanned = scanner.as_mut().and_then(|scanner| {
                    scanner.scan(self, end - 1 - round, |more, id| position(round + more, id))
                });
                if let Some(Scanned { rounds, loud }) = scanned {
                    last = loud.map(|loud| round + loud.end()).or(last);
                    round += rounds;
                    continue;
                }
                for round in round + 1..end.min(round + ROUNDS_PER_LOOK) {
                    self.runs
                        .iter_mut_enumerated()
                        .for_each(|(id, run)| run.advance(position(round, id) - run.position()));
                    last = self.triggered(left_out)?.map(|_| round).or(last);
                }
                round = end.min(round + ROUNDS_PER_LOOK) - 1;
            }
            self.pulse.beat(length);
            end = end.saturating_sub(length);
            length = LONGEST_STRETCH.min(length * 2);
        }
        let Some(round) = last else { return Ok(None) };
        self.move_to(&tuple(round));
        Ok(self.triggered(left_out)?.map(|stop| (round, stop)))
    }

    /// Where each of the last `count` legs began, the latest first. It leaves the programs anywhere.
    fn leg_starts(&mut self, stations: &Stations, count: usize) -> Vec<Tuple> {
        let points = self.points();
        let mut starts = vec![Tuple::new(); count];
        for id in points.indices() {
            let idle = self.idle_legs(stations, id, &points, count as u64 + 1);
            let visits = match stations.of(id) {
                sites if sites.is_empty() || idle >= count as u64 => Vec::new(),
                sites => self.runs[id].trace.last_visits(sites, 1..points[id], count, &self.pulse),
            };
            let at_end = (0..idle).rev().map(|waited| points[id] + waited);
            let own = at_end.chain(visits).chain(std::iter::repeat(0));
            starts.iter_mut().zip(own).for_each(|(start, position)| _ = start.push(position));
        }
        starts
    }

    /// How many legs have begun since a program ended, counting no further than `most`.
    fn idle_legs(&mut self, stations: &Stations, id: ProgramId, points: &Tuple, most: u64) -> u64 {
        if points[id] < self.runs[id].trace.last() || points.len() == 1 {
            return 0;
        }
        let mut visits = |id: ProgramId, most: u64| {
            self.runs[id].trace.count_visits(stations.of(id), points[id], most, &self.pulse)
        };
        let own = visits(id, u64::MAX);
        let others = points.indices().filter(|other| *other != id);
        others.map(|other| visits(other, own + most)).max().unwrap_or(0).saturating_sub(own)
    }
}
