//! Runs a program again with notes, a stretch at a time.

use std::sync::Arc;

use super::{Recording, Treatments};
use crate::lang::error::Result;
use crate::session::Run;
use crate::trace::{Point, Pulse};
use crate::vm::code::{Code, Flavour};
use crate::vm::memory::Memory;
use crate::vm::outcome::Outcome;
use crate::vm::{self, Machine};

/// The memory that the steps of one stretch take: about a quarter of a million points of ordinary
/// code. Tests make it tiny, so that short runs go through all that long ones do.
pub const STRETCH_BYTES: usize = if cfg!(test) { 64 << 10 } else { 24 << 20 };
/// How many points run between two looks at the size and the interrupt.
const SLICE: u64 = 1 << 8;

pub struct Replay {
    machine: Machine,
    is_finished: bool,
}

/// A run's program, compiled with notes.
pub fn traced(run: &Run) -> Arc<Code> {
    vm::compile(run.trace.machine().code().program.clone(), Flavour::Traced)
}

impl Replay {
    /// A replay of `code` up to the point `last`, with the empty recording that it fills.
    pub fn of(
        run: &Run,
        code: Arc<Code>,
        last: Point,
        treatments: Treatments,
    ) -> Result<(Self, Recording)> {
        let mut machine = Machine::new(code.clone())?;
        machine.start(run.trace.start())?;
        let recording =
            Recording::new(run.name().to_owned(), code, run.trace.start(), last, treatments);
        Ok((Self { machine, is_finished: false }, recording))
    }

    pub fn is_finished(&self) -> bool {
        self.is_finished
    }

    pub fn memory(&self) -> &Memory {
        self.machine.memory()
    }

    /// Adds the next stretch to the recording.
    pub fn extend(&mut self, recording: &mut Recording, pulse: &Pulse) -> Result<()> {
        let machine = &mut self.machine;
        let most = recording.bytes() + STRETCH_BYTES;
        let before = machine.points();
        while !self.is_finished && recording.bytes() < most {
            pulse.heed()?;
            machine.observe(SLICE.min(recording.last + 1 - machine.points()), Some(recording));
            self.is_finished = machine.points() > recording.last || machine.outcome().is_some();
            if machine.outcome().is_some_and(|outcome| !matches!(outcome, Outcome::Returned(_))) {
                recording.halt(machine.site(machine.frame()));
            }
        }
        pulse.beat(machine.points() - before);
        Ok(())
    }
}
