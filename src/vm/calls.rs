//! Entering and leaving functions.

use super::code::{Code, Pc, Routine, Slot, UNSET};
use super::compile::argument_cells;
use super::doubt::Doubt;
use super::execute::Flow;
use super::library;
use super::machine::State;
use super::memory::{Origin, Pointer};
use super::outcome::{FaultKind, Halt, Outcome};
use crate::lang::arith::Bits;
use crate::lang::tree::FunctionId;

/// One call of a function, among all that a run makes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Activation {
    pub depth: u32,
    /// Its first point, which tells it from later ones at its depth.
    entered: u64,
}

impl Activation {
    /// Whether it must have ended, for `running` to be the innermost call.
    pub fn has_made_way_for(self, running: Self) -> bool {
        self.depth >= running.depth && self != running
    }
}

impl State {
    pub(super) fn activation(&self) -> Activation {
        Activation { depth: self.stack.depth, entered: self.stack.entered(self.frame()) }
    }

    pub(super) fn is_under_way(&self, call: Activation) -> bool {
        let mut frames = std::iter::successors(Some(self.frame()), |&it| self.stack.caller(it));
        frames
            .find(|it| it.depth == call.depth)
            .is_some_and(|it| self.stack.entered(it) == call.entered)
    }

    pub(super) fn leave(&mut self) -> (Pc, Slot) {
        if self.stack.depth <= self.floor {
            self.goal = self.points + 1;
        }
        self.stack.leave()
    }

    /// Ends every call deeper than `depth`, and the objects that would have ended with it.
    pub fn unwind(&mut self, code: &Code, depth: u32) {
        let mut at = self.pc;
        while self.stack.depth > depth {
            let layout = code.layout_at(at);
            let objects = (0..layout.object_count()).map(|index| layout.objects + index);
            for slot in objects.chain(layout.variadic_arguments) {
                self.memory.release(self.pointer(slot), self.pc);
            }
            at = self.leave().0 - 1;
        }
    }

    /// The entry returns. Its frame stays, since the last point is in it.
    pub(super) fn finish(&mut self, code: &Code, result: Bits) -> Halt {
        if result != UNSET.into() {
            return Outcome::Returned(result).into();
        }
        self.warn(code, Doubt::NoResult);
        Outcome::Returned(0).into()
    }

    pub(super) fn call(
        &mut self,
        code: &Code,
        function: FunctionId,
        frame: Slot,
    ) -> Result<Flow, Halt> {
        self.accesses.clear();
        self.moves.clear();
        let entry = match code.routines[function] {
            Routine::Compiled(label) => {
                self.stack.enter(frame, self.pc + 1, self.points, code.largest_frame)?;
                return Ok(Flow::Jump(code.labels[label]));
            }
            Routine::Native(entry) => Some(entry),
            Routine::Missing => None,
        };
        let function = &code.program.functions[function];
        library::call(entry, self, code, function, frame).map(|()| Flow::Jump(self.pc + 1))
    }

    /// The function that `pointer` points at, if it takes what the call passes.
    pub(super) fn callee(
        &mut self,
        code: &Code,
        pointer: Pointer,
        frame: Slot,
        cells: usize,
        variadic: bool,
    ) -> Result<FunctionId, Halt> {
        let Some(Origin::Function(id)) = self
            .memory
            .object(pointer)
            .filter(|_| pointer.offset() == 0)
            .map(|object| object.origin)
        else {
            return Err(match pointer {
                Pointer::NULL => {
                    Halt::Fault(FaultKind::Null, "call through a null pointer".to_owned())
                }
                _ => Halt::Fault(
                    FaultKind::BadCall,
                    "call through a pointer to no function".to_owned(),
                ),
            });
        };
        let function = &code.program.functions[id];
        let wanted = argument_cells(&function.signature);
        if function.signature.variadic && (!variadic || wanted != cells) {
            return Err(Halt::Fault(
                FaultKind::BadCall,
                format!("the arguments are not those that `{}` takes", function.name),
            ));
        }
        if wanted > cells {
            self.make_up_arguments(code, &function.name, frame, cells..wanted)?;
        }
        Ok(id)
    }
}
