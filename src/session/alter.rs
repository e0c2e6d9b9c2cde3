//! `set var`: a run goes on from the cursor with a value that its program did not compute.

use super::expression::{Expression, Inspection};
use super::motion::Past;
use super::{ProgramId, Session};
use crate::lang::arith;
use crate::lang::error::{Result, bail};
use crate::trace::{Allowance, Trace};
use crate::vm::Start;
use crate::vm::alteration::{Alterations, Write};

impl Session {
    /// Gives `place` a value at the cursor. Alterations of that run at later points are dropped.
    pub fn alter(&mut self, place: &str, value: &str) -> Result<()> {
        let (program, write) = self.write(place, value)?;
        let before = self.runs[program].trace.start().clone();
        let mut start = before.clone();
        start.alterations.writes.retain(|earlier| earlier.point <= write.point);
        start.alterations.writes.push(write);
        let mut tuple = self.tuple();
        self.remember(Past { tuple: tuple.clone(), start: Some((program, before)) });
        tuple[program] = self.runs[program].trace.point();
        let level = self.runs[program].level();
        self.restart(program, start)?;
        self.runs[program].move_to(tuple[program]);
        self.runs[program].select(level);
        Ok(())
    }

    /// Once the history is gone, one `undo` for each altered run takes back all that was done to it.
    pub(super) fn remember_alterations(&mut self) {
        for program in
            self.runs.indices().filter(|&id| self.runs[id].is_altered()).collect::<Vec<_>>()
        {
            let start = Start {
                alterations: Alterations::default(),
                ..self.runs[program].trace.start().clone()
            };
            self.remember(Past { tuple: self.tuple(), start: Some((program, start)) });
        }
    }

    pub(super) fn restart(&mut self, program: ProgramId, start: Start) -> Result<()> {
        let allowance = Allowance { points: self.settings.max_points(), pulse: &self.pulse };
        let trace = &mut self.runs[program].trace;
        *trace = Trace::open(trace.machine().code().clone(), start, allowance)?;
        self.restarts += 1;
        Ok(())
    }

    fn write(&self, place: &str, value: &str) -> Result<(ProgramId, Write)> {
        let written = Expression::typed(&self.of_one_program(place)?, self, None)?;
        let Some(found) = written.place(self).filter(|_| written.result_of().is_none()) else {
            return Err(written.error(format!(
                "`{place}` is not a variable, an element or a member that exists at this point"
            )));
        };
        let run = &self.runs[found.program];
        let machine = run.trace.machine();
        let Some(scalar) = found.ty.scalar() else {
            let message = format!("this is `{}`; set its elements or members one by one", found.ty);
            return Err(written.error(message));
        };
        let Some(target) = machine.target(found.location, found.size, found.field) else {
            return Err(written.error(format!("`{place}` is not in memory that can be written")));
        };
        if run.trace.has_ended() {
            bail!("{} has ended here; go `back` to set a variable", run.name());
        }
        let given = Expression::typed(value, self, Some(found.program))?;
        let Some((ty, bits)) = given.scalar(self) else {
            return Err(
                given.error(format!("`{value}` is no number or pointer that is known here"))
            );
        };
        let is_pointer = found.ty.pointee().is_some();
        if ty.pointee().is_some() != is_pointer && bits != 0 {
            return Err(given.error(format!("this is `{ty}`, but `{place}` is `{}`", found.ty)));
        } else if is_pointer && bits != 0 && given.programs().any(|id| id != found.program) {
            return Err(given
                .error(format!("a pointer of {} cannot point into another program", run.name())));
        }
        let is_of_a_fork = |it: &Inspection<'_>| {
            it.fork()
                .and(it.item.pointer())
                .is_some_and(|it| it.0 != 0 && !machine.memory().has_made(it))
        };
        if given.inspect(self, is_of_a_fork)? {
            return Err(
                given.error(format!("this points at a copy, which {} does not have", run.name()))
            );
        }
        let bits = arith::convert(ty.scalar().unwrap_or(scalar), scalar, bits);
        Ok((found.program, Write { point: run.trace.point(), target, scalar, bits }))
    }
}
