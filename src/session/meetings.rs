//! Passing many meetings at once, in either direction.
//!
//! The nth visit of one program to its stations meets the nth visit of the others. So each can run a
//! long way by itself, while the machine writes down its visits and what the tests read there.

use std::ops::Range;
use std::sync::Arc;

use index_vec::IndexVec;

use super::alarms::{Alarm, Panel, Values, flags};
use super::motion::Direction;
use super::resume::STOPPING;
use super::{ProgramId, Run, Session, Stations};
use crate::trace::{Point, Pulse, SLICE, Trace};
use crate::vm::sampling::{Column, Columns, Log};
use crate::vm::tap::Tap;

/// Fewer meetings than this are as quickly visited: getting ready takes about a millisecond.
/// The tests' runs are short, and are to come this way all the same.
pub const MANY_MEETINGS: u64 = if cfg!(test) { 8 } else { 1 << 12 };
/// The points that are logged first. Stretches grow, so that a stop close by costs no long run.
const FIRST_STRETCH: u64 = 1 << 10;

/// The visits of one program, in the order of travel.
struct Visits {
    /// The last two are whether it is at a breakpoint, and its point.
    columns: Columns,
    log: Log,
    /// The values of all columns at each visit of the present stretch.
    rows: Vec<u64>,
    unread: Range<usize>,
    /// The points that have not been logged.
    rest: Range<Point>,
    stretch: u64,
}

impl Visits {
    fn new(run: &Run, stations: &[bool], mut columns: Vec<Column>, direction: Direction) -> Self {
        let point = Some(Arc::new(Tap::Point));
        let mut breakpoints = run.breakpoints.clone();
        breakpoints.resize(stations.len(), false);
        columns.extend([flags(&breakpoints), vec![point; stations.len()]]);
        for column in &mut columns {
            column.iter_mut().zip(stations).filter(|it| !it.1).for_each(|(tap, _)| *tap = None);
        }
        let rest = match direction {
            // A run's last point may be a fault, which the machine does not write down.
            Direction::Forwards => run.trace.point() + 1..run.trace.last(),
            Direction::Backwards => 1..run.trace.point(),
        };
        let columns = Columns::new(run.trace.machine().code().clone(), &columns);
        let (log, rows) = (Log::default(), Vec::new());
        Self { columns, log, rows, unread: 0..0, rest, stretch: FIRST_STRETCH }
    }

    /// The row of the next visit. It leaves the trace anywhere.
    #[inline]
    fn next(&mut self, trace: &mut Trace, direction: Direction, pulse: &Pulse) -> Option<&[u64]> {
        while self.unread.is_empty() && !self.rest.is_empty() && !pulse.is_interrupted() {
            pulse.beat(self.stretch);
            self.log_stretch(trace, direction);
        }
        let row = match direction {
            Direction::Forwards => self.unread.next(),
            Direction::Backwards => self.unread.next_back(),
        };
        Some(&self.rows[row? * self.columns.count()..][..self.columns.count()])
    }

    fn log_stretch(&mut self, trace: &mut Trace, direction: Direction) {
        let length = self.stretch.min(self.rest.end - self.rest.start);
        let first = match direction {
            Direction::Forwards => self.rest.start,
            Direction::Backwards => self.rest.end - length,
        };
        self.rest = match direction {
            Direction::Forwards => first + length..self.rest.end,
            Direction::Backwards => self.rest.start..first,
        };
        self.stretch = SLICE.min(self.stretch * 2);
        trace.seek(first - 1);
        trace.advance_logging(length, &self.columns, &mut self.log);
        let mut row = vec![Tap::UNKNOWN; self.columns.count()];
        self.rows.clear();
        for change in &self.log.changes {
            row[change.column as usize] = change.value;
            if change.column as usize == row.len() - 1 {
                self.rows.extend_from_slice(&row);
            }
        }
        self.unread = 0..self.rows.len() / row.len();
    }
}

impl Session {
    /// Moves from a meeting past up to `most` others, and gives their number. Programs at either
    /// end of their run stand still. It stays before a stop, unless it can take that off `passing`.
    /// `None` if a test reads something that cannot be written down.
    pub(super) fn pass_meetings(
        &mut self,
        stations: &Stations,
        direction: Direction,
        most: u64,
        passing: &mut u64,
    ) -> Option<u64> {
        let is_still = |(id, run): (ProgramId, &Run)| {
            run.trace.has_ended() || run.trace.point() == 0 || stations.of(id).is_empty()
        };
        let still: IndexVec<ProgramId, bool> = self.runs.iter_enumerated().map(is_still).collect();
        let mut columns: IndexVec<ProgramId, Vec<Column>> =
            self.runs.iter().map(|_| Vec::new()).collect();
        let alarms = self.placed_alarms(|id| !still[id]);
        let mut panel = Panel::new(self, &alarms, &mut columns)?;
        let mut values: Values = columns.iter().map(|it| vec![Tap::UNKNOWN; it.len()]).collect();
        panel.start(self, |id| still[id], &mut values);
        let mut moving: Vec<(ProgramId, Visits)> = (columns.into_iter_enumerated())
            .filter(|(id, _)| !still[*id])
            .map(|(id, own)| (id, Visits::new(&self.runs[id], stations.of(id), own, direction)))
            .collect();
        let mut reached = self.tuple();
        let (mut next, mut passed) = (reached.clone(), 0);
        'meetings: while passed < most && !moving.is_empty() {
            let (mut is_at_breakpoint, mut rounds) = (false, 0);
            for (id, visits) in &mut moving {
                let run = &mut self.runs[*id];
                let Some(&[ref read @ .., breakpoint, point]) =
                    visits.next(&mut run.trace, direction, &self.pulse)
                else {
                    break 'meetings;
                };
                values[*id].iter_mut().zip(read).for_each(|(value, read)| *value = *read);
                is_at_breakpoint |= breakpoint != 0;
                rounds = point.saturating_sub(reached[*id]).div_ceil(run.setup.step).max(rounds);
                next[*id] = point;
            }
            if is_at_breakpoint || panel.goes_off(self, &values) {
                let Some(rest) = passing.checked_sub(1) else { break };
                *passing = rest;
            }
            for (id, run) in self.runs.iter_enumerated() {
                let waited = reached[id].saturating_add(rounds.saturating_mul(run.setup.step));
                reached[id] = if still[id] { waited } else { next[id] };
            }
            passed += 1;
        }
        self.move_to(&reached);
        Some(passed)
    }

    /// The tests at meetings that wait only for programs that `can_come`.
    fn placed_alarms(&self, can_come: impl Fn(ProgramId) -> bool) -> Vec<Alarm> {
        let tests = STOPPING.into_iter().flat_map(|kind| self.tests(kind));
        let placed = tests.filter_map(|(_, test)| test.placed(&self.runs));
        placed.filter(|alarm| alarm.inside.iter().all(|it| can_come(it.0))).cloned().collect()
    }
}
