//! Testing conditions on many rounds at once.
//!
//! Where conditions read nothing but numbers in variables, each program can run a long way by
//! itself while the machine writes down how those numbers change. The conditions are then evaluated
//! only for the rounds where one has. This only finds out which rounds are
//! quiet. The others are visited in the ordinary way.

use std::ops::RangeInclusive;
use std::rc::Rc;

use index_vec::IndexVec;
use rayon::prelude::*;

use super::expression::{Expression, Sample};
use super::motion::Tuple;
use super::{ProgramId, Session};
use crate::vm::sampling::{Log, Tap};

/// A program runs at most this far in one go: about a millisecond.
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
}

/// A program, and a column of its log.
type Column = (ProgramId, usize);

struct Wired {
    alarm: Alarm,
    /// `None` for an operand that is the same at every point.
    operands: Vec<Option<Column>>,
    scope: Vec<Column>,
}

pub struct Scanner {
    alarms: Vec<Wired>,
    logs: IndexVec<ProgramId, Log>,
}

/// What a scan went through.
pub struct Scanned {
    pub rounds: u64,
    /// From the first to the last of those rounds where an alarm goes off, counted from 1.
    pub loud: Option<RangeInclusive<u64>>,
}

impl Scanner {
    /// `None` if an alarm reads something that cannot be written down.
    pub fn new(session: &Session, alarms: Vec<Alarm>) -> Option<Self> {
        let mut columns: IndexVec<ProgramId, Vec<Vec<Tap>>> =
            session.runs.iter().map(|_| Vec::new()).collect();
        let mut add = |program: ProgramId, taps: Vec<Tap>| {
            columns[program].push(taps);
            (program, columns[program].len() - 1)
        };
        let wire = |alarm: Alarm| {
            let operands = alarm
                .expression
                .taps(session)?
                .into_iter()
                .map(|taps| taps.map(|(program, taps)| add(program, taps)))
                .collect();
            let scope = alarm
                .inside
                .iter()
                .map(|(program, sites)| {
                    add(
                        *program,
                        sites.iter().map(|inside| Tap::Constant((*inside).into())).collect(),
                    )
                })
                .collect();
            Some(Wired { alarm, operands, scope })
        };
        let alarms = alarms.into_iter().map(wire).collect::<Option<_>>()?;
        Some(Self {
            alarms,
            logs: session
                .runs
                .iter()
                .zip(&columns)
                .map(|(run, columns)| Log::new(run.trace.machine().code(), columns))
                .collect(),
        })
    }

    /// Moves through up to `most` rounds, where `path` gives a program's position after some.
    /// It covers only rounds in which each program moves by its step size, or not at all.
    pub fn scan(
        &mut self,
        session: &mut Session,
        most: u64,
        path: impl Fn(u64, ProgramId) -> u64,
    ) -> Option<Scanned> {
        let longest = session.runs.iter().map(|run| run.setup.step).max()?;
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
        let (rounds, paces) = lengths.find_map(|rounds| {
            Some((
                rounds,
                session.runs.indices().map(|id| pace(rounds, id)).collect::<Option<Tuple>>()?,
            ))
        })?;
        let work = session.runs.raw.par_iter_mut().zip(&mut self.logs.raw).zip(&paces.raw);
        // Waking another thread takes as long as some thousands of points.
        work.with_min_len(if rounds * longest < MOST_POINTS / 4 { usize::MAX } else { 1 })
            .for_each(|((run, log), pace)| {
                log.clear();
                run.trace.advance_logging(rounds * pace, log);
            });
        session.runs.iter_mut_enumerated().for_each(|(id, run)| run.move_to(path(rounds, id)));
        Some(Scanned { rounds, loud: self.loud_rounds(session, rounds, &paces) })
    }

    fn loud_rounds(
        &self,
        session: &Session,
        rounds: u64,
        paces: &Tuple,
    ) -> Option<RangeInclusive<u64>> {
        let mut changes: Vec<_> = self.logs.iter().map(|log| &log.changes[..]).collect();
        let mut values: IndexVec<ProgramId, Vec<u64>> =
            self.logs.iter().map(|log| vec![Tap::UNKNOWN; log.columns()]).collect();
        let (mut loud, mut round, mut samples) = (None::<RangeInclusive<u64>>, 1, Vec::new());
        while round <= rounds {
            let mut next = rounds + 1;
            for ((changes, values), &pace) in changes.iter_mut().zip(&mut values).zip(paces) {
                while let Some((change, later)) = changes.split_first() {
                    let point = u64::from(change.point);
                    if point > round * pace {
                        next = next.min(if pace == 1 { point } else { point.div_ceil(pace) });
                        break;
                    }
                    (values[change.column as usize], *changes) = (change.value, later);
                }
            }
            let value =
                |(program, column): Column| (paces[program] > 0).then(|| values[program][column]);
            if self.alarms.iter().any(|wired| wired.goes_off(session, value, &mut samples)) {
                loud = Some(loud.map_or(round, |loud| *loud.start())..=next - 1);
            }
            round = next;
        }
        loud
    }
}

impl Wired {
    /// `value` gives what was written down, or `None` for a program that has stood still.
    #[inline]
    fn goes_off(
        &self,
        session: &Session,
        value: impl Fn(Column) -> Option<u64>,
        samples: &mut Vec<Sample>,
    ) -> bool {
        let is_inside = |(column, (program, sites)): (&Column, &(ProgramId, Vec<bool>))| {
            value(*column).map_or_else(
                || sites[session.runs[*program].trace.site_id().index()],
                |inside| inside != 0,
            )
        };
        samples.clear();
        samples.extend(self.operands.iter().map(|column| value((*column)?)));
        self.scope.iter().zip(self.alarm.inside.iter()).all(is_inside)
            && self.alarm.expression.truth_given(session, samples) == Some(self.alarm.when)
    }
}
