//! `reverse-continue`, which goes through the same tuples as `continue`.
//!
//! The machine only runs forwards. So a search backwards takes ever earlier and longer stretches,
//! goes through each forwards, and counts its stops from the last one.

use std::ops::Range;

use index_vec::IndexVec;

use super::meetings::MANY_MEETINGS;
use super::motion::{Direction, Reason, Stop, Tuple};
use super::resume::{ROUNDS_PER_LOOK, STOPPING};
use super::scan::Scanner;
use super::{ProgramId, Session, Stations};
use crate::lang::error::Result;
use crate::trace::SLICE;

/// The rounds in the first stretch: a stop is often close by.
const FIRST_STRETCH: u64 = 16;
/// In the longest, going back to its start costs next to nothing beside going through it.
const LONGEST_STRETCH: u64 = 4 * SLICE;
/// The same for legs, whose starts are kept in memory.
const MOST_LEGS: u64 = 1 << 14;

/// The rounds before some tuple, from where the programs last met or from their start.
struct Leg {
    /// Without stations there is none, and the rounds are counted back from the end.
    start: Option<Tuple>,
    end: Tuple,
    rounds: u64,
    /// Where the programs were a round before its start, if changes are looked for.
    before: Option<Tuple>,
}

impl Leg {
    fn tuple(&self, round: u64, steps: &Tuple) -> Tuple {
        steps.iter_enumerated().map(|(id, step)| self.position(round, id, *step)).collect()
    }

    fn position(&self, round: u64, id: ProgramId, step: u64) -> u64 {
        match &self.start {
            Some(start) => start[id]
                .saturating_add(round.saturating_mul(step))
                .min(self.end[id].max(start[id])),
            None => self.end[id].saturating_sub((self.rounds - round).saturating_mul(step)),
        }
    }
}

/// Some rounds of one leg.
type Piece<'a> = (&'a Leg, Range<u64>);

struct Search<'a> {
    stations: &'a Stations,
    steps: Tuple,
    tests_every_round: bool,
    /// How many stops are still to be passed.
    passing: u64,
    /// The rounds in the next stretch.
    length: u64,
    scanner: Option<Box<Scanner>>,
}

impl Session {
    /// Goes back to the last stop before `passing` others.
    pub(super) fn previous_stop(&mut self, stations: &Stations, passing: u64) -> Result<Stop> {
        let here = self.tuple();
        self.is_within_leg = false;
        let mut search = Search {
            stations,
            steps: self.steps(),
            tests_every_round: self.tests_every_round(),
            passing,
            length: FIRST_STRETCH,
            scanner: None,
        };
        let found = search.all(self);
        self.scanner = search.scanner.or(self.scanner.take());
        if self.pulse.is_interrupted() {
            self.move_to(&here);
            return Ok(Reason::Interrupted.into());
        }
        Ok(found?.unwrap_or_else(|| {
            self.start();
            Reason::Start.into()
        }))
    }

    /// The last `count` legs, the latest first. It leaves the programs anywhere.
    fn last_legs(&mut self, stations: &Stations, count: usize) -> Vec<Leg> {
        let mut end: Tuple = self.runs.iter().map(|run| run.trace.point()).collect();
        let (mut legs, steps): (Vec<Leg>, _) = (Vec::new(), self.steps());
        let tracks_changes = self.tracks_changes();
        for start in self.leg_starts(stations, &end, count + usize::from(tracks_changes)) {
            let runs = || self.runs.iter_enumerated();
            let lengths =
                runs().map(|(id, run)| end[id].saturating_sub(start[id]).div_ceil(run.setup.step));
            let rounds = lengths.max().unwrap_or(0);
            let earlier = runs().map(|(id, run)| start[id].min(run.trace.last())).collect();
            let own_end = std::mem::replace(&mut end, earlier);
            let leg = Leg { start: Some(start), end: own_end, rounds, before: None };
            if let Some(later) = legs.last_mut().filter(|_| tracks_changes) {
                later.before = Some(leg.tuple(rounds.saturating_sub(1), &steps));
            }
            legs.push(leg);
            if end.iter().all(|point| *point == 0) {
                break;
            }
        }
        legs.truncate(count);
        legs
    }

    /// Where each of the last `count` legs before `points` began, the latest first.
    fn leg_starts(&mut self, stations: &Stations, points: &Tuple, count: usize) -> Vec<Tuple> {
        let mut starts = vec![Tuple::new(); count];
        for (id, idle) in self.idle_legs(stations, points, count as u64 + 1).into_iter_enumerated()
        {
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

    /// For each program, how many legs have begun since it ended. Past `most` it may count too few.
    fn idle_legs(&self, stations: &Stations, points: &Tuple, most: u64) -> Tuple {
        let has_ended = |id: &ProgramId| points[*id] >= self.runs[*id].trace.last();
        if points.len() == 1 || !points.indices().any(|id| has_ended(&id)) {
            return points.iter().map(|_| 0).collect();
        }
        let visits = |id: ProgramId, most: u64| {
            self.runs[id].trace.count_visits(stations.of(id), points[id], most, &self.pulse)
        };
        let made: IndexVec<ProgramId, Option<u64>> =
            points.indices().map(|id| has_ended(&id).then(|| visits(id, u64::MAX))).collect();
        let enough = made.iter().flatten().max().map_or(most, |it| it.saturating_add(most));
        let all = points.indices().map(|id| made[id].unwrap_or_else(|| visits(id, enough)));
        let legs = all.max().unwrap_or(0);
        made.iter().map(|own| own.map_or(0, |own| legs - own)).collect()
    }

    /// How many meetings there are before this one to which none of the ended programs came.
    fn meetings_without_ended(&self, stations: &Stations) -> u64 {
        let points: Tuple = self.runs.iter().map(|run| run.trace.point()).collect();
        let idle = self.idle_legs(stations, &points, u64::MAX);
        let ended = self.runs.iter().zip(idle).filter(|(run, _)| run.trace.has_ended());
        ended.map(|(_, idle)| idle.saturating_sub(1)).min().unwrap_or(u64::MAX)
    }
}

impl Search<'_> {
    fn all(&mut self, session: &mut Session) -> Result<Option<Stop>> {
        if self.stations.is_empty() {
            let whole = Leg {
                start: None,
                end: session.tuple(),
                rounds: session.rounds_done(),
                before: None,
            };
            return if self.tests_every_round { self.through(session, &[whole]) } else { Ok(None) };
        }
        // Stops between the stations may be many, so that few legs are needed.
        let mut can_pass = !self.tests_every_round;
        let mut count = if can_pass && self.passing < MANY_MEETINGS { self.passing + 1 } else { 1 };
        while session.runs.iter().any(|run| run.trace.point() > 0)
            && !session.pulse.is_interrupted()
        {
            let legs = session.last_legs(self.stations, count as usize);
            if let Some(stop) = self.through(session, &legs)? {
                return Ok(Some(stop));
            }
            legs.last().into_iter().for_each(|leg| self.go_to(session, leg, 0));
            count = MOST_LEGS.min(count * 2);
            if can_pass && count.max(self.passing) >= MANY_MEETINGS {
                let (stations, passing) = (self.stations, &mut self.passing);
                let most = session.meetings_without_ended(stations);
                match session.pass_meetings(stations, Direction::Backwards, most, passing) {
                    None => can_pass = false,
                    Some(0) => {}
                    Some(_) => count = 1,
                }
            }
        }
        Ok(None)
    }

    fn go_to(&self, session: &mut Session, leg: &Leg, round: u64) {
        for (id, run) in session.runs.iter_mut_enumerated() {
            run.move_to(leg.position(round, id, self.steps[id]));
        }
    }

    /// Goes there by way of the round before, so that a change shows.
    fn arrive(&self, session: &mut Session, leg: &Leg, round: u64) {
        if session.tracks_changes() {
            let earlier = leg.before.clone().filter(|_| round == 0);
            session.move_to(
                &earlier.unwrap_or_else(|| leg.tuple(round.saturating_sub(1), &self.steps)),
            );
        }
        session.note_values();
        self.go_to(session, leg, round);
    }

    /// Searches some legs, which are given from the latest on.
    fn through(&mut self, session: &mut Session, legs: &[Leg]) -> Result<Option<Stop>> {
        let tested = |leg: &Leg| match leg.start {
            Some(_) if !self.tests_every_round => 1,
            Some(_) => leg.rounds.max(1),
            None => leg.rounds,
        };
        let mut unsearched: Vec<Piece<'_>> =
            legs.iter().rev().map(|leg| (leg, 0..tested(leg))).collect();
        while !unsearched.is_empty() && !session.pulse.is_interrupted() {
            let mut stops = Vec::new();
            for piece in take_last(&mut unsearched, self.length) {
                self.add_stops(session, piece, &mut stops)?;
            }
            for (leg, rounds) in stops.into_iter().rev() {
                let Some(rest) = self.passing.checked_sub(rounds.end - rounds.start) else {
                    let round = rounds.end - 1 - self.passing;
                    self.arrive(session, leg, round);
                    session.is_within_leg = leg.start.is_some() && round > 0;
                    return self.stop(session, leg, round);
                };
                self.passing = rest;
            }
            session.pulse.beat(self.length);
            self.length = LONGEST_STRETCH.min(self.length * 2);
        }
        Ok(None)
    }

    /// Why the programs stop at `round`, where they are, if they do.
    #[inline]
    fn stop(&self, session: &mut Session, leg: &Leg, round: u64) -> Result<Option<Stop>> {
        let is_tested = self.tests_every_round && round < leg.rounds;
        let stop = if is_tested { session.triggered(&self.stations.placed)? } else { None };
        let is_meeting = round == 0 && leg.start.is_some();
        Ok(stop.or_else(|| is_meeting.then(|| session.stop_at_meeting(self.stations)).flatten()))
    }

    /// Goes through a piece, and adds the rounds that are stops.
    fn add_stops<'a>(
        &mut self,
        session: &mut Session,
        (leg, rounds): Piece<'a>,
        stops: &mut Vec<Piece<'a>>,
    ) -> Result<()> {
        let mut round = rounds.start;
        if self.scanner.is_none() && rounds.end - round >= ROUNDS_PER_LOOK {
            let alarms = session.alarms(&STOPPING);
            self.scanner = alarms.map(|it| session.take_scanner(it, &Stations::default()));
        }
        self.arrive(session, leg, round);
        let is_stop = !rounds.is_empty() && self.stop(session, leg, round)?.is_some();
        stops.extend(is_stop.then_some((leg, round..round + 1)));
        while round + 1 < rounds.end && !session.pulse.is_interrupted() {
            let path = |more: u64, id: ProgramId| leg.position(round + more, id, self.steps[id]);
            let most = rounds.end - 1 - round;
            if let Some(scanned) = self.scanner.as_mut().and_then(|it| it.scan(session, most, path))
            {
                stops.extend(scanned.loud.iter().map(|it| (leg, round + it.start..round + it.end)));
                round += scanned.rounds;
                continue;
            }
            for _ in 0..most.min(ROUNDS_PER_LOOK) {
                round += 1;
                for (id, run) in session.runs.iter_mut_enumerated() {
                    run.advance(leg.position(round, id, self.steps[id]) - run.position());
                }
                stops.extend(self.stop(session, leg, round)?.map(|_| (leg, round..round + 1)));
            }
        }
        Ok(())
    }
}

/// Takes the last `rounds` rounds from some pieces.
fn take_last<'a>(pieces: &mut Vec<Piece<'a>>, mut rounds: u64) -> Vec<Piece<'a>> {
    let mut taken = Vec::new();
    while rounds > 0
        && let Some((leg, own)) = pieces.pop()
    {
        let cut = own.end.saturating_sub(rounds).max(own.start);
        pieces.extend((cut > own.start).then_some((leg, own.start..cut)));
        taken.push((leg, cut..own.end));
        rounds -= own.end - cut;
    }
    taken.reverse();
    taken
}
