//! Motions of a given length: `step`, `back` and `goto`; and what all motions share.

use index_vec::IndexVec;
use serde::Serialize;

use super::probes::Kind;
use super::{ProgramId, Run, Session};
use crate::lang::error::{Result, bail};
use crate::trace::Point;
use crate::vm::Start;

/// A position for each program. One past a trace's end says how long the program has waited.
pub type Tuple = IndexVec<ProgramId, u64>;

/// What `undo` returns to.
pub(super) struct Past {
    pub tuple: Tuple,
    /// How a program ran before it was altered.
    pub start: Option<(ProgramId, Start)>,
}

/// `undo` goes back through this many motions.
const HISTORY: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Forwards,
    Backwards,
}

/// How far the programs are to go.
#[derive(Clone, Debug)]
pub enum Stride {
    Rounds(u64),
    /// One round of these sizes.
    Each(Tuple),
    Alone(ProgramId, u64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Stop {
    pub reason: Reason,
    /// The number of the probe that made it.
    pub id: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Reason {
    /// It went as far as it was asked to.
    Step,
    Breakpoint,
    Condition,
    Invariant,
    Change,
    Start,
    End,
    Interrupted,
    /// At what an analysis found.
    Divergence,
}

impl Reason {
    /// The stop that a test makes.
    pub(super) fn of(kind: Kind) -> Self {
        match kind {
            Kind::Invariant => Self::Invariant,
            Kind::Change => Self::Change,
            _ => Self::Condition,
        }
    }
}

impl From<Reason> for Stop {
    fn from(reason: Reason) -> Self {
        Self { reason, id: None }
    }
}

impl Session {
    pub fn tuple(&self) -> Tuple {
        self.runs.iter().map(Run::position).collect()
    }

    pub(super) fn steps(&self) -> Tuple {
        self.runs.iter().map(|run| run.setup.step).collect()
    }

    pub fn has_ended(&self) -> bool {
        self.runs.iter().all(|run| run.trace.has_ended())
    }

    /// Moves there, leaving nothing for `undo`.
    pub fn move_to(&mut self, tuple: &Tuple) {
        self.runs.iter_mut().zip(tuple).for_each(|(run, position)| run.move_to(*position));
    }

    pub fn select_innermost(&mut self) {
        self.runs.iter_mut().for_each(|run| run.level = 0);
    }

    /// Runs `motion` as one motion for `undo`.
    pub fn undoably<T>(&mut self, motion: impl FnOnce(&mut Self) -> T) -> T {
        let (before, depth) = (self.tuple(), self.history.len());
        self.select_innermost();
        let result = motion(self);
        self.history.truncate(depth);
        if self.tuple() != before {
            self.remember(Past { tuple: before, start: None });
        }
        result
    }

    pub(super) fn remember(&mut self, past: Past) {
        self.history.drain(..self.history.len().saturating_sub(HISTORY - 1));
        self.history.push(past);
    }

    pub fn undo(&mut self) -> Result<Stop> {
        let Some(Past { tuple, start }) = self.history.pop() else {
            bail!("there is no motion to undo")
        };
        if let Some((program, start)) = start {
            self.restart(program, start)?;
        }
        self.move_to(&tuple);
        Ok(self.arrived())
    }

    /// The stop of a motion that nothing cut short.
    pub fn arrived(&mut self) -> Stop {
        self.is_within_leg = false;
        self.resting().into()
    }

    /// Whether the programs are at their start, at their end, or between.
    pub fn resting(&self) -> Reason {
        match () {
            () if self.has_ended() => Reason::End,
            () if self.runs.iter().all(|run| run.trace.point() == 0) => Reason::Start,
            () => Reason::Step,
        }
    }

    /// How many rounds there are until all programs have ended.
    pub fn rounds_left(&self) -> u64 {
        self.runs.iter().map(Run::rounds_left).max().unwrap_or(0)
    }

    /// How many rounds back all programs are at their starts.
    pub fn rounds_done(&self) -> u64 {
        self.runs.iter().map(|run| run.position().div_ceil(run.setup.step)).max().unwrap_or(0)
    }

    pub fn step(&mut self, direction: Direction, stride: &Stride) -> Stop {
        let (rounds_left, forwards) = (self.rounds_left(), direction == Direction::Forwards);
        for (id, run) in self.runs.iter_mut_enumerated() {
            let (from, points) = match *stride {
                _ if forwards && rounds_left == 0 => continue,
                Stride::Rounds(rounds) => (
                    run.position(),
                    run.setup.step.saturating_mul(if forwards {
                        rounds.min(rounds_left)
                    } else {
                        rounds
                    }),
                ),
                Stride::Each(ref sizes) => (run.position(), sizes[id]),
                Stride::Alone(program, points) if program == id && forwards => {
                    (run.trace.point(), points.min(run.trace.last() - run.trace.point()))
                }
                Stride::Alone(program, points) if program == id => (run.trace.point(), points),
                Stride::Alone(..) => continue,
            };
            run.move_to(if forwards {
                from.saturating_add(points)
            } else {
                from.saturating_sub(points)
            });
        }
        self.arrived()
    }

    /// Moves one program, or all, to a point.
    pub fn go_to(&mut self, only: Option<ProgramId>, point: Point) -> Result<Stop> {
        let runs = match only {
            Some(program) => std::slice::from_mut(&mut self.runs[program]),
            None => &mut self.runs.raw[..],
        };
        if let Some(run) =
            runs.iter().max_by_key(|run| run.trace.last()).filter(|run| point > run.trace.last())
        {
            bail!("{} has no point {point}; its last is {}", run.name(), run.trace.last());
        }
        runs.iter_mut().for_each(|run| run.move_to(point));
        Ok(self.arrived())
    }

    pub fn start(&mut self) -> Stop {
        self.runs.iter_mut().for_each(|run| run.move_to(0));
        self.arrived()
    }

    pub fn end(&mut self) -> Stop {
        let rounds = self
            .runs
            .iter()
            .map(|run| run.trace.last().div_ceil(run.setup.step))
            .max()
            .unwrap_or(0);
        self.runs.iter_mut().for_each(|run| run.move_to(rounds.saturating_mul(run.setup.step)));
        self.arrived()
    }

    /// The stop for a breakpoint that any program is at.
    pub fn breakpoint_here(&self) -> Option<Stop> {
        self.runs.indices().find_map(|id| self.breakpoint_stop(id))
    }

    /// The stop for the breakpoint that a program is at.
    pub(super) fn breakpoint_stop(&self, program: ProgramId) -> Option<Stop> {
        let site = self.runs[program].trace.site_id().index();
        self.breakpoints_of(program)
            .find(|(_, sites)| sites[site])
            .map(|(id, _)| Stop { reason: Reason::Breakpoint, id: Some(id) })
    }
}
