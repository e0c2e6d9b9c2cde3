//! Runs a program again with notes, for as long as the budget lasts.

use std::ops::Range;
use std::sync::Arc;

use super::Recording;
use super::recorder::Recorder;
use crate::lang::error::Result;
use crate::session::Run;
use crate::trace::{Point, Pulse};
use crate::vm::code::{Code, Flavour};
use crate::vm::outcome::Outcome;
use crate::vm::{self, Machine};

/// What one recording may take: about 11 million points of ordinary code.
const BUDGET: usize = 400 << 20;
/// How many points run between two looks at the budget and the interrupt.
const SLICE: u64 = 1 << 14;

/// All that a thread needs to make a recording.
pub struct Replay {
    name: String,
    code: Arc<Code>,
    start: vm::Start,
    points: Range<Point>,
}

impl Replay {
    pub fn of(run: &Run, points: Range<Point>) -> Self {
        let code = vm::compile(run.trace.machine().code().program.clone(), Flavour::Traced);
        Self { name: run.name().to_owned(), code, start: run.trace.start().clone(), points }
    }

    /// Records its points, or as many as fit the budget.
    pub fn record(self, names_reads: bool, pulse: &Pulse) -> Result<Recording> {
        let mut machine = Machine::new(self.code.clone())?;
        machine.start(&self.start)?;
        let mut recorder =
            Recorder::new(self.name, self.code, &self.start, self.points, names_reads);
        let points = recorder.recording.points.clone();
        while machine.points() < points.end
            && machine.outcome().is_none()
            && recorder.bytes() < BUDGET
        {
            pulse.heed()?;
            if machine.points() < points.start {
                machine.run(SLICE.min(points.start - machine.points()));
                recorder.printed = machine.stdout().len();
            } else {
                machine.observe(SLICE.min(points.end - machine.points()), Some(&mut recorder));
            }
            pulse.beat(SLICE);
        }
        recorder.recording.points.end = machine.points();
        if machine.outcome().is_some_and(|outcome| !matches!(outcome, Outcome::Returned(_))) {
            recorder.halt(machine.site(machine.frame()));
        }
        Ok(recorder.recording)
    }
}
