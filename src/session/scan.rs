//! Testing conditions on many rounds at once.
//!
//! Where conditions read nothing but numbers and pointers, each program can run a long way by
//! itself while the machine writes down how those change. The conditions are then evaluated
//! only for the rounds where one has. This only finds out which rounds are loud. The one that is
//! stopped at is visited in the ordinary way.

use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use index_vec::IndexVec;
use rayon::prelude::*;

use super::expression::{Expression, Sample, Wiring};
use super::motion::Tuple;
use super::{ProgramId, Session, Stations};
use crate::vm::sampling::{Change, Column, Columns, Log};
use crate::vm::tap::Tap;

/// A program runs at most this far in one go: under a millisecond.
const MOST_POINTS: u64 = 1 << 17;
/// Fewer rounds than this are as quickly visited.
const LEAST_ROUNDS: u64 = 64;

/// Something to stop for.
#[derive(Clone)]
pub struct Alarm {
    pub expression: Rc<Expression>,
    /// For each program of its scope, whether each site is inside.
    pub inside: Rc<[(ProgramId, Vec<bool>)]>,
    /// The truth that sets it off.
    pub when: bool,
}

impl Alarm {
    /// The expression, if every program is inside the scope.
    #[inline]
    pub fn in_scope(&self, session: &Session) -> Option<&Expression> {
        let is_inside = |(program, sites): &(ProgramId, Vec<bool>)| {
            sites[session.runs[*program].trace.site_id().index()]
        };
        self.inside.iter().all(is_inside).then_some(&self.expression)
    }

    fn sites_of(&self, program: ProgramId) -> Option<&[bool]> {
        self.inside.iter().find(|it| it.0 == program).map(|it| &it.1[..])
    }

    fn is(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.expression, &other.expression) && Rc::ptr_eq(&self.inside, &other.inside)
    }
}

/// One column of one program's log.
#[derive(Clone, Copy)]
struct Source {
    program: ProgramId,
    column: usize,
}

/// One form of an alarm.
struct Wired {
    alarm: Alarm,
    wiring: Wiring,
    /// One for each reading.
    readings: Vec<Source>,
    /// The columns that say whether their programs are where this form is tested.
    scope: Vec<Source>,
    /// What it was last evaluated on, and whether it went off.
    samples: Vec<Sample>,
    went_off: Option<bool>,
}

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
    wired: Vec<Wired>,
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

fn flags(sites: &[bool]) -> Column {
    let taps = [0, 1].map(|it| Arc::new(Tap::Constant(it)));
    sites.iter().map(|&it| Some(taps[usize::from(it)].clone())).collect()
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
        let mut add = |program: ProgramId, column: Column| {
            columns[program].push(column);
            Source { program, column: columns[program].len() - 1 }
        };
        let wirings = alarms.iter().map(|it| it.expression.wirings(session, &it.inside));
        let wirings: Option<Vec<Vec<Wiring>>> = wirings.collect();
        let is_able = wirings.is_some();
        let mut wired = Vec::new();
        for (alarm, wirings) in alarms.iter().zip(wirings.unwrap_or_default()) {
            wired.extend(
                wirings.into_iter().map(|it| Wired::new(session, alarm.clone(), it, &mut add)),
            );
        }
        let mut listeners = IndexVec::new();
        for (id, mut columns) in columns.into_iter_enumerated() {
            let station = (!stations.of(id).is_empty()).then_some(columns.len() as u32);
            columns.extend(station.map(|_| flags(stations.of(id))));
            let columns = Columns::new(session.runs[id].trace.machine().code().clone(), &columns);
            listeners.push(Listener { columns, log: Log::default(), station });
        }
        Self { alarms, stations: stations.clone(), is_able, wired, listeners }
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
        let mut tapes: IndexVec<ProgramId, Tape<'_>> = (self.listeners.iter().zip(paces))
            .map(|(it, &pace)| Tape {
                changes: &it.log.changes,
                pace,
                values: vec![Tap::UNKNOWN; it.columns.count()],
            })
            .collect();
        self.wired.iter_mut().for_each(|it| it.start(session, &mut tapes));
        let mut loud: Vec<Range<u64>> = Vec::new();
        let mut round = 1;
        while round <= rounds {
            let next =
                tapes.iter_mut().fold(rounds + 1, |next, tape| next.min(tape.wind_to(round)));
            if self.wired.iter_mut().any(|wired| wired.goes_off(session, &tapes)) {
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
    values: Vec<u64>,
}

impl Tape<'_> {
    /// Makes the changes up to the end of a round, and gives the next round that has one.
    #[inline(always)]
    fn wind_to(&mut self, round: u64) -> u64 {
        while let Some((change, later)) = self.changes.split_first() {
            let point = u64::from(change.point);
            if point > round * self.pace {
                return if self.pace == 1 { point } else { point.div_ceil(self.pace) };
            }
            self.values[change.column as usize] = change.value;
            self.changes = later;
        }
        u64::MAX
    }
}

impl Wired {
    fn new(
        session: &Session,
        alarm: Alarm,
        wiring: Wiring,
        add: &mut impl FnMut(ProgramId, Column) -> Source,
    ) -> Self {
        let sites_of = |program: ProgramId| {
            let fitting = wiring.fitting.iter().find(|it| it.0 == program);
            fitting.map(|it| &it.1[..]).or(alarm.sites_of(program))
        };
        let programs = session.runs.indices();
        let scope = programs.filter_map(|id| Some(add(id, flags(sites_of(id)?)))).collect();
        let mut readings = Vec::new();
        for reading in &wiring.readings {
            let inside = sites_of(reading.program);
            let tap = |(site, tap): (usize, &Arc<Tap>)| {
                inside.is_none_or(|it| it[site]).then(|| tap.clone())
            };
            readings.push(add(reading.program, reading.taps.iter().enumerate().map(tap).collect()));
        }
        let samples =
            vec![None; wiring.readings.iter().map(|it| it.operand + 1).max().unwrap_or(0)];
        Self { alarm, wiring, readings, scope, samples, went_off: None }
    }

    /// Fills in the columns of the programs that have stood still, and so have logged nothing.
    fn start(&mut self, session: &Session, tapes: &mut IndexVec<ProgramId, Tape<'_>>) {
        let expression = &self.alarm.expression;
        for (&Source { program, column }, reading) in
            self.readings.iter().zip(&self.wiring.readings)
        {
            if tapes[program].pace == 0 {
                tapes[program].values[column] = expression.sample(session, reading);
            }
        }
        for &Source { program, column } in &self.scope {
            if tapes[program].pace == 0 {
                let site = session.runs[program].trace.site_id().index();
                let is_inside = self.alarm.sites_of(program).is_none_or(|sites| sites[site]);
                tapes[program].values[column] =
                    (is_inside && expression.fits(session, &self.wiring, program)).into();
            }
        }
        self.went_off = None;
    }

    #[inline(always)]
    fn goes_off(&mut self, session: &Session, tapes: &IndexVec<ProgramId, Tape<'_>>) -> bool {
        let value = |source: &Source| tapes[source.program].values[source.column];
        if self.scope.iter().any(|it| value(it) == 0) {
            return false;
        }
        for (source, reading) in self.readings.iter().zip(&self.wiring.readings) {
            if self.samples[reading.operand].replace(value(source)) != Some(value(source)) {
                self.went_off = None;
            }
        }
        let Alarm { expression, when, .. } = &self.alarm;
        let truth = || expression.truth_given(session, &self.wiring, &self.samples);
        *self.went_off.get_or_insert_with(|| truth() == Some(*when))
    }
}
