//! Motions that search forwards: `continue`, and a script's `first`.
//!
//! Stations cut the runs into legs. In a leg each program moves by its step size until it is at a
//! station or its end, and waits there. So the nth visit of one meets the nth visit of the others.

use std::ops::ControlFlow;
use std::rc::Rc;

use index_vec::IndexVec;

use super::alarms::Alarm;
use super::meetings::MANY_MEETINGS;
use super::motion::{Direction, Reason, Stop, Stride, Tuple};
use super::probes::{Kind, Subject};
use super::scan::Scanner;
use super::{ProgramId, Run, Session, Stations};
use crate::lang::error::{Result, bail};
use crate::trace::Point;

/// Rounds between two looks at the interrupt. Even with a slow condition they take milliseconds.
pub(super) const ROUNDS_PER_LOOK: u64 = 256;

pub(super) const STOPPING: [Kind; 3] = [Kind::Condition, Kind::Invariant, Kind::Change];

/// How a walk through the rounds ended.
pub enum Walked<T> {
    Found(T),
    /// Every program is at a station or at its end.
    Met,
    Interrupted,
}

impl Session {
    /// The first condition that is true here, invariant that is false, or value that has changed since
    /// the last look, but for those `left_out`.
    #[inline]
    pub(super) fn triggered(&mut self, left_out: &[u32]) -> Result<Option<Stop>> {
        self.note_changes();
        let mut index = 0;
        while let Some(probe) = self.probes.get(index) {
            let stop = Stop { reason: Reason::of(probe.kind()), id: Some(probe.id) };
            let stops = match &probe.subject {
                _ if !probe.enabled || left_out.contains(&probe.id) => false,
                Subject::Test(test) if test.kind == Kind::Change => self.has_changed(probe.id),
                Subject::Test(test) => test.stops(self),
                Subject::Closure(closure) => self.ask(&closure.clone())?,
                Subject::Breakpoint(_) => false,
            };
            if stops {
                return Ok(Some(stop));
            }
            index += 1;
        }
        Ok(None)
    }

    #[cold]
    fn ask(&mut self, closure: &super::probes::Closure) -> Result<bool> {
        let before = self.tuple();
        let answer = closure(self)?;
        if self.tuple() != before {
            bail!("a condition may look at the session, but this one moved it");
        }
        Ok(answer)
    }

    pub(super) fn tests_every_round(&self) -> bool {
        self.tested_in_rounds(&STOPPING).next().is_some()
    }

    /// For each program, whether it is still waiting at a station from before the last stop.
    fn resume_leg(&mut self, stations: &Stations) -> IndexVec<ProgramId, bool> {
        let is_within_leg = std::mem::take(&mut self.is_within_leg);
        let waits = |(id, run): (ProgramId, &Run)| is_within_leg && stations.has_received(id, run);
        self.runs.iter_enumerated().map(waits).collect()
    }

    /// Calls `visit` after each round, to the end of this leg.
    /// Once `alarms` gives some, it may leave out the rounds where none of them goes off.
    #[inline]
    pub fn walk<T>(
        &mut self,
        stations: &Stations,
        alarms: impl Fn(&Self) -> Option<Vec<Alarm>>,
        visit: impl FnMut(&mut Self) -> ControlFlow<T>,
    ) -> Walked<T> {
        self.walk_past(stations, &mut 0, alarms, visit)
    }

    /// It may also leave out up to `passing` rounds where one does, and takes them off that number.
    #[inline]
    fn walk_past<T>(
        &mut self,
        stations: &Stations,
        passing: &mut u64,
        alarms: impl Fn(&Self) -> Option<Vec<Alarm>>,
        mut visit: impl FnMut(&mut Self) -> ControlFlow<T>,
    ) -> Walked<T> {
        let mut waiting = self.resume_leg(stations);
        let mut goes_on =
            self.runs.iter().zip(&waiting).any(|(run, waits)| !waits && !run.trace.has_ended());
        // With many stops to pass, the way is long enough to scan from the start.
        let is_long = *passing >= ROUNDS_PER_LOOK && stations.is_empty();
        let mut rounds = if is_long { ROUNDS_PER_LOOK - 1 } else { 0 };
        let mut can_scan = true;
        while std::mem::take(&mut goes_on) {
            for ((id, run), waits) in self.runs.iter_mut_enumerated().zip(&mut waiting) {
                match stations.of(id) {
                    _ if *waits => {}
                    sites if sites.is_empty() || run.trace.has_ended() => {
                        run.advance(run.setup.step)
                    }
                    sites => {
                        let limit = run.trace.point().saturating_add(run.setup.step);
                        *waits = run.trace.advance_to(sites, limit);
                    }
                }
                goes_on |= !*waits && !run.trace.has_ended();
            }
            if let ControlFlow::Break(found) = visit(self) {
                self.is_within_leg = goes_on && stations.makes_legs();
                return Walked::Found(found);
            }
            rounds += 1;
            if rounds.is_multiple_of(ROUNDS_PER_LOOK) && goes_on {
                self.pulse.beat(ROUNDS_PER_LOOK);
                if can_scan && let Some(alarms) = alarms(self) {
                    let mut scanner = self.take_scanner(alarms, stations);
                    can_scan = scanner.is_able;
                    self.skip_rounds(&mut scanner, &waiting, passing);
                    self.scanner = Some(scanner);
                }
                if self.pulse.is_interrupted() {
                    self.is_within_leg = goes_on && stations.makes_legs();
                    return Walked::Interrupted;
                }
            }
        }
        Walked::Met
    }

    /// Moves to just before the round where an alarm goes off after `passing` others, or where a
    /// program comes to a station, or near to a run's end.
    fn skip_rounds(
        &mut self,
        scanner: &mut Scanner,
        waiting: &IndexVec<ProgramId, bool>,
        passing: &mut u64,
    ) {
        let pace = |(run, waits): (&Run, &bool)| if *waits { 0 } else { run.setup.step };
        let paces: Tuple = self.runs.iter().zip(waiting).map(pace).collect();
        // Stretches grow, so that an alarm close by costs no long run past it.
        let mut most = ROUNDS_PER_LOOK;
        while !self.pulse.is_interrupted() {
            let moving = self.runs.iter().zip(waiting).filter(|(_, waits)| !**waits);
            most = moving.map(|(run, _)| run.rounds_left()).max().unwrap_or(0).min(most * 2);
            let from = self.tuple();
            let path = |round: u64, id: ProgramId| {
                from[id].saturating_add(round.saturating_mul(paces[id]))
            };
            let Some(scanned) = scanner.scan(self, most, path) else { return };
            self.pulse.beat(scanned.rounds);
            for loud in scanned.loud {
                let Some(rest) = passing.checked_sub(loud.end - loud.start) else {
                    let round = loud.start + std::mem::take(passing) - 1;
                    return self.move_to(&from.indices().map(|id| path(round, id)).collect());
                };
                *passing = rest;
            }
            if scanned.meets_station {
                return;
            }
        }
    }

    /// Goes on until the `count`th stop.
    pub fn resume(&mut self, direction: Direction, mut count: u64) -> Result<Stop> {
        loop {
            // A temporary breakpoint makes one stop, so those are not passed in bulk.
            let has_temporaries = self.probes.iter().any(|it| it.enabled && it.is_temporary);
            let part = if has_temporaries { count.min(1) } else { count };
            let stop = self.nth_stop(direction, part)?;
            self.spend_temporaries(stop);
            count -= part;
            if count == 0 || stop.id.is_none() {
                return Ok(stop);
            }
        }
    }

    fn nth_stop(&mut self, direction: Direction, count: u64) -> Result<Stop> {
        let stations = self.stations();
        let Some(mut passing) = count.checked_sub(1) else { return Ok(Reason::Step.into()) };
        if direction == Direction::Backwards {
            return self.previous_stop(&stations, passing);
        }
        loop {
            let stop = self.next_stop(&stations, &mut passing)?;
            if self.pulse.is_interrupted() {
                return Ok(Reason::Interrupted.into());
            }
            if stop.id.is_none() || passing == 0 {
                return Ok(stop);
            }
            passing -= 1;
        }
    }

    /// The next stop that is not among those which it takes off `passing`.
    fn next_stop(&mut self, stations: &Stations, passing: &mut u64) -> Result<Stop> {
        let tests_every_round = self.tests_every_round();
        if self.has_ended() || !tests_every_round && stations.is_empty() {
            return Ok(self.step(Direction::Forwards, &Stride::Rounds(u64::MAX)));
        }
        self.note_values();
        let visit = |session: &mut Self| match session.triggered(&stations.placed).transpose() {
            Some(stop) => ControlFlow::Break(stop),
            None => ControlFlow::Continue(()),
        };
        let mut can_pass = !tests_every_round;
        let mut legs = if *passing >= MANY_MEETINGS { MANY_MEETINGS - 1 } else { 0 };
        while !self.has_ended() && !self.pulse.is_interrupted() {
            if !tests_every_round {
                self.run_to_stations(stations);
            } else if let Walked::Found(stop) =
                self.walk_past(stations, passing, |it| it.alarms(&STOPPING), visit)
            {
                return stop;
            }
            match self.stop_at_meeting(stations) {
                Some(stop) if *passing == 0 => return Ok(stop),
                stop => *passing -= u64::from(stop.is_some()),
            }
            legs += 1;
            if can_pass && legs.is_multiple_of(MANY_MEETINGS) && !self.pulse.is_interrupted() {
                can_pass =
                    self.pass_meetings(stations, Direction::Forwards, u64::MAX, passing).is_some();
            }
            self.pulse.stir();
        }
        Ok(Reason::End.into())
    }

    /// Goes through a leg in which nothing is tested, so each program can do so by itself.
    fn run_to_stations(&mut self, stations: &Stations) {
        let from = self.tuple();
        let mut waiting = self.resume_leg(stations);
        let mut rounds = 0;
        for (id, run) in self.runs.iter_mut_enumerated() {
            match stations.of(id) {
                _ if waiting[id] => {}
                [] => run.trace.seek(run.trace.last()),
                sites => waiting[id] = run.trace.next_visit(sites, Point::MAX, &self.pulse),
            }
            rounds =
                run.trace.point().saturating_sub(from[id]).div_ceil(run.setup.step).max(rounds);
        }
        for (id, run) in self.runs.iter_mut_enumerated() {
            if run.trace.has_ended() && !waiting[id] {
                run.move_to(from[id].saturating_add(rounds.saturating_mul(run.setup.step)));
            }
        }
    }

    /// Moves to the first round from here on where `text` is true, if there is one.
    pub fn first(&mut self, text: &str) -> Result<bool> {
        let (condition, from) = (Rc::new(self.condition(text)?), self.tuple());
        let alarm = Alarm { expression: condition.clone(), inside: Rc::new([]), when: true };
        let alarms = |_: &Self| Some(vec![alarm.clone()]);
        let visit = |session: &mut Self| {
            if condition.truth(session) == Some(true) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        let found = visit(self).is_break()
            || matches!(self.walk(&Stations::default(), alarms, visit), Walked::Found(()));
        if !found {
            self.move_to(&from);
        }
        Ok(found)
    }
}
