//! Testing conditions on many rounds at once.
//!
//! Where conditions read nothing but numbers and pointers, each program can run a long way by
//! itself while the machine writes down how those change. The conditions are then evaluated
//! only for the rounds where one has. This only finds out which rounds are loud. The one that is
//! stopped at is visited in the ordinary way.

use std::ops::Range;

use index_vec::IndexVec;
use rayon::prelude::*;

use super::alarms::{Alarm, Panel, Values, flags};
use super::motion::Tuple;
use super::{ProgramId, Session, Stations};
use crate::vm::sampling::{Change, Column, Columns, Log};
use crate::vm::tap::Tap;

/// A program runs at most this far in one go: under a millisecond.
const MOST_POINTS: u64 = 1 << 17;
/// Fewer rounds than this are as quickly visited.
const LEAST_ROUNDS: u64 = 64;

struct Listener {
    columns: Columns,
    log: Log,
    /// The column that says whether it is at a station.
    station: Option<u32>,
}

pub struct Scanner {
    alarms: Vec<Alarm>,
    stations: Stations,
    /// False if an alarm reads something that cannot be written down.
    pub is_able: bool,
    panel: Panel,
    listeners: IndexVec<ProgramId, Listener>,
}

/// What a scan went through.
pub struct Scanned {
    pub rounds: u64,
    /// Those of them where an alarm goes off, counted from 1.
    pub loud: Vec<Range<u64>>,
    /// Whether a program comes to a station in the next round.
    pub meets_station: bool,
}

impl Session {
    /// A scanner for these. The last one is kept, for the sake of its native code.
    pub(super) fn take_scanner(&mut self, alarms: Vec<Alarm>, stations: &Stations) -> Box<Scanner> {
        let is_same = |it: &Scanner| {
            let mut programs = it.listeners.iter().zip(&self.runs);
            it.alarms.len() == alarms.len()
                && it.alarms.iter().zip(&alarms).all(|(a, b)| a.is(b))
                && it.stations == *stations
                && it.listeners.len() == self.runs.len()
                && programs.all(|(own, run)| own.columns.are_of(run.trace.machine().code()))
        };
        let kept = self.scanner.take().filter(|it| is_same(it));
        kept.unwrap_or_else(|| Box::new(Scanner::new(self, alarms, stations)))
    }
}

impl Scanner {
    fn new(session: &Session, alarms: Vec<Alarm>, stations: &Stations) -> Self {
        let mut columns: IndexVec<ProgramId, Vec<Column>> =
            session.runs.iter().map(|_| Vec::new()).collect();
        let panel = Panel::new(session, &alarms, &mut columns);
        let mut listeners = IndexVec::new();
        for (id, mut columns) in columns.into_iter_enumerated() {
            let station = (!stations.of(id).is_empty()).then_some(columns.len() as u32);
            columns.extend(station.map(|_| flags(stations.of(id))));
            let columns = Columns::new(session.runs[id].trace.machine().code().clone(), &columns);
            listeners.push(Listener { columns, log: Log::default(), station });
        }
        let (is_able, panel) = (panel.is_some(), panel.unwrap_or_default());
        Self { alarms, stations: stations.clone(), is_able, panel, listeners }
    }

    /// Moves through up to `most` rounds, where `path` gives a program's position after some.
    /// It covers only rounds in which each program moves by its step size, or not at all, and comes
    /// to no station.
    pub fn scan(
        &mut self,
        session: &mut Session,
        most: u64,
        path: impl Fn(u64, ProgramId) -> u64,
    ) -> Option<Scanned> {
        let longest =
            session.runs.iter().map(|run| run.setup.step).max().filter(|_| self.is_able)?;
        let pace = |rounds: u64, id: ProgramId| {
            let (trace, step) = (&session.runs[id].trace, session.runs[id].setup.step);
            let end = path(rounds, id).min(trace.last());
            // A run's last point may be a fault, which the machine does not write down.
            if end == trace.point() {
                Some(0)
            } else {
                (end < trace.last() && end - trace.point() == rounds * step).then_some(step)
            }
        };
        let mut lengths =
            std::iter::successors(Some(most.min(MOST_POINTS / longest)), |rounds| Some(rounds / 2))
                .take_while(|rounds| *rounds >= LEAST_ROUNDS);
        let (planned, paces) = lengths.find_map(|rounds| {
            Some((
                rounds,
                session.runs.indices().map(|id| pace(rounds, id)).collect::<Option<Tuple>>()?,
            ))
        })?;
        let work = session.runs.raw.par_iter_mut().zip(&mut self.listeners.raw).zip(&paces.raw);
        // Waking another thread takes as long as some thousands of points.
        work.with_min_len(if planned * longest < MOST_POINTS / 4 { usize::MAX } else { 1 })
            .for_each(|((run, it), pace)| {
                run.trace.advance_logging(planned * pace, &it.columns, &mut it.log)
            });
        let stations =
            self.listeners.iter().zip(&paces).filter_map(|(it, pace)| it.round_of_station(*pace));
        let rounds = stations.min().map_or(planned, |round| round - 1);
        let loud = self.loud_rounds(session, rounds, &paces);
        session.runs.iter_mut_enumerated().for_each(|(id, run)| run.move_to(path(rounds, id)));
        Some(Scanned { rounds, loud, meets_station: rounds < planned })
    }

    fn loud_rounds(&mut self, session: &Session, rounds: u64, paces: &Tuple) -> Vec<Range<u64>> {
        let mut tapes: Vec<Tape<'_>> = (self.listeners.iter().zip(paces))
            .map(|(it, &pace)| Tape { changes: &it.log.changes, pace })
            .collect();
        let mut values: Values =
            self.listeners.iter().map(|it| vec![Tap::UNKNOWN; it.columns.count()]).collect();
        self.panel.start(session, |id| paces[id] == 0, &mut values);
        let mut loud: Vec<Range<u64>> = Vec::new();
        let mut round = 1;
        while round <= rounds {
            let next = (tapes.iter_mut().zip(&mut values))
                .fold(rounds + 1, |next, (tape, values)| next.min(tape.wind_to(round, values)));
            if self.panel.goes_off(session, &values) {
                let start = loud.pop_if(|last| last.end == round).map_or(round, |last| last.start);
                loud.push(start..next);
            }
            round = next;
        }
        loud
    }
}

impl Listener {
    fn round_of_station(&self, pace: u64) -> Option<u64> {
        let station = self.station?;
        let first = self.log.changes.iter().find(|it| it.column == station && it.value != 0)?;
        Some(u64::from(first.point).div_ceil(pace))
    }
}

/// A log as it is played back.
struct Tape<'a> {
    changes: &'a [Change],
    /// The points in a round.
    pace: u64,
}

impl Tape<'_> {
    /// Makes the changes up to the end of a round, and gives the next round that has one.
    #[inline(always)]
    fn wind_to(&mut self, round: u64, values: &mut [u64]) -> u64 {
        while let Some((change, later)) = self.changes.split_first() {
            let point = u64::from(change.point);
            if point > round * self.pace {
                return if self.pace == 1 { point } else { point.div_ceil(self.pace) };
            }
            values[change.column as usize] = change.value;
            self.changes = later;
        }
        u64::MAX
    }
}
