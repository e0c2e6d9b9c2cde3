//! A copy of a machine's memory, in which a function can be called without a trace changing.

use super::code::{Code, Operand, Pc, Routine, Slot};
use super::compile::cells;
use super::library;
use super::machine::{Machine, State};
use super::memory::{Origin, Pointer};
use super::outcome::{FaultKind, Halt, Outcome};
use super::stack::{HEADER, Stack};
use crate::lang::arith::Bits;
use crate::lang::tree::{Function, VariableId};
use crate::lang::types::{Signature, Type};

#[derive(Clone, Copy)]
pub enum Callee<'a> {
    Pointer(Pointer),
    /// One of the library's that the program itself never names.
    Library(&'a Function),
}

/// A value as a register holds it: a number, or the address of a struct.
pub struct Argument<'a> {
    pub ty: &'a Type,
    pub bits: Bits,
}

/// The library's function of this name, if it needs none of the library's C code.
pub fn library_function(name: &str) -> Option<Function> {
    library::native(name).filter(|entry| !entry.leaps())?;
    let signature = library::declarations().type_of(name)?.signature()?.clone();
    Some(Function { name: name.into(), signature, body: None, is_used: true, is_preferred: false })
}

impl Machine {
    /// A twin with the same memory and files, that has no frames and has printed nothing.
    pub fn fork(&self) -> Self {
        let mut fork = Self::blank(self.code.clone(), self.meter.clone());
        let State { memory, library, streams, choices, is_lenient, tiering, .. } = &self.state;
        fork.state = State {
            memory: memory.clone(),
            library: library.forked(),
            streams: streams.forked(),
            choices: choices.clone(),
            is_lenient: *is_lenient,
            tiering: *tiering,
            ..fork.state
        };
        fork
    }

    /// Makes an object that holds `bytes`, and stands for `variable` if there is one.
    pub fn keep(&mut self, bytes: &[u8], variable: Option<VariableId>) -> Option<Pointer> {
        let origin = variable.map_or(Origin::Library, Origin::Variable);
        self.state.keep(bytes, origin).ok()
    }

    /// The same for a variable that has no value.
    pub fn keep_unset(&mut self, size: u64, variable: VariableId) -> Option<Pointer> {
        self.state.memory.allocate(size, Origin::Variable(variable), false).ok()
    }

    /// Makes a call the entry of a fork. Running then leads to its outcome.
    pub fn call(&mut self, callee: Callee<'_>, signature: &Signature, arguments: &[Argument<'_>]) {
        let Self { code, state, .. } = self;
        (state.stack, state.pc, state.outcome) = (Stack::default(), Pc::default(), None);
        if let Err(halt) = state.begin_call(code, callee, signature, arguments) {
            state.end(code, halt);
        }
    }
}

impl State {
    fn keep(&mut self, bytes: &[u8], origin: Origin) -> Result<Pointer, Halt> {
        let object = self.memory.allocate(bytes.len() as u64, origin, true)?;
        self.memory.write(object, bytes.len() as u64)?.copy_from_slice(bytes);
        Ok(object)
    }

    fn begin_call(
        &mut self,
        code: &Code,
        callee: Callee<'_>,
        signature: &Signature,
        arguments: &[Argument<'_>],
    ) -> Result<(), Halt> {
        let passed = self.argument_cells(signature, arguments)?;
        let (frame, room) = (Slot::new(0), code.largest_frame + HEADER + passed.len());
        self.stack.enter(frame, Pc::default(), 0, room)?;
        let (entry, function) = match callee {
            Callee::Library(function) => (library::native(&function.name), function),
            Callee::Pointer(pointer) => {
                let id = self.callee(code, pointer, frame, passed.len(), signature.variadic)?;
                match code.routines[id] {
                    Routine::Compiled(label) => {
                        self.pass(frame, &passed);
                        (self.pc, self.at) = (code.labels[label], code.labels[label]);
                        return Ok(());
                    }
                    Routine::Native(entry) => (Some(entry), &code.program.functions[id]),
                    Routine::Missing => (None, &code.program.functions[id]),
                }
            }
        };
        if entry.is_some_and(|entry| entry.leaps()) {
            return Err(Halt::Fault(FaultKind::BadCall, "there is nowhere to jump to".to_owned()));
        }
        self.pass(frame + HEADER, &passed);
        library::call(entry, self, code, function, frame)?;
        let scalar = function.signature.result.scalar();
        let result =
            scalar.map_or(self.pointer(frame).0.into(), |it| self.get(it, Operand::Slot(frame)));
        Err(Outcome::Returned(result).into())
    }

    fn pass(&mut self, first: Slot, cells: &[u64]) {
        cells.iter().enumerate().for_each(|(index, cell)| self.stack.set(first + index, *cell));
    }

    /// What follows the frame's header, by the calling convention.
    fn argument_cells(
        &mut self,
        signature: &Signature,
        arguments: &[Argument<'_>],
    ) -> Result<Vec<u64>, Halt> {
        let mut passed = Vec::new();
        if signature.result.record().is_some() {
            let size = signature.result.size().unwrap_or(0);
            passed.push(self.memory.allocate(size, Origin::Library, false)?.0);
        }
        let fixed = if signature.variadic { signature.parameters.len() } else { arguments.len() };
        for &Argument { ty, mut bits } in &arguments[..fixed] {
            // It may be a local that the callee is about to use for its own.
            if let Some(size) = ty.record().and(ty.size()) {
                let copy = self.memory.allocate(size, Origin::Library, false)?;
                self.memory.copy(copy, Pointer(bits as u64), size)?;
                bits = copy.0.into();
            }
            passed.extend([bits as u64, (bits >> 64) as u64].into_iter().take(cells(ty)));
        }
        if signature.variadic {
            let mut packed = Vec::new();
            for &Argument { ty, bits } in &arguments[fixed..] {
                match ty.record().and(ty.size()) {
                    Some(size) => packed.extend(self.memory.read(Pointer(bits as u64), size)?.0),
                    None => packed.extend(&bits.to_le_bytes()[..8 * cells(ty)]),
                }
                packed.resize(packed.len().next_multiple_of(8), 0);
            }
            passed.push(self.keep(&packed, Origin::Library)?.0);
        }
        Ok(passed)
    }
}
