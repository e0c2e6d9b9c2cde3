//! Setting a run up: its static variables, its inputs, and the call of its entry.

use std::sync::Arc;

use super::alteration::Alterations;
use super::code::{Code, Home, Pc, Routine, Slot};
use super::files::Tree;
use super::machine::State;
use super::memory::{Origin, Pointer};
use super::outcome::Halt;
use super::stack::HEADER;
use crate::lang::arith::{self, Bits, Scalar};
use crate::lang::input::{Datum, Inputs, Part};
use crate::lang::tree::{FunctionId, Storage, VariableId};

/// What a run is given.
#[derive(Clone, Debug)]
pub struct Start {
    pub entry: FunctionId,
    pub inputs: Inputs,
    pub world: World,
    pub alterations: Alterations,
}

/// What is around a run.
#[derive(Clone, Debug, Default)]
pub struct World {
    pub stdin: Arc<[u8]>,
    pub files: Tree,
    /// Whether the faults that real code commits on purpose are only warnings.
    pub is_lenient: bool,
}

impl Start {
    pub fn new(entry: FunctionId, inputs: Inputs, world: World) -> Self {
        Self { entry, inputs, world, alterations: Alterations::default() }
    }

    pub fn stdin(&self) -> &Arc<[u8]> {
        self.inputs.stdin.as_ref().unwrap_or(&self.world.stdin)
    }
}

impl State {
    pub fn make_statics(&mut self, code: &Code) -> Result<(), Halt> {
        self.stack.reserve(0, code.largest_frame)?;
        for function in code.routines.indices() {
            self.memory.allocate(0, Origin::Function(function), true)?;
        }
        for &(id, size) in &code.statics {
            match &code.program.variables[id].storage {
                Storage::Literal(bytes) => self.memory.allocate_literal(id, bytes)?,
                _ => _ = self.memory.allocate(size, Origin::Variable(id), true)?,
            }
        }
        Ok(())
    }

    pub fn call_entry(&mut self, code: &Code, start: &Start) -> Result<(), Halt> {
        let (program, header) = (&code.program, Slot::new(0));
        let signature = &program.functions[start.entry].signature;
        let mut cells = Vec::new();
        if signature.result.record().is_some() {
            cells.push(
                self.memory
                    .allocate(signature.result.size().unwrap_or(0), Origin::Library, false)?
                    .0,
            );
        }
        let given = |id: VariableId| start.inputs.variables.iter().find(|given| given.0 == id);
        let arguments = program.parameters(start.entry).iter().filter_map(|&id| given(id));
        for ((id, datum), passed) in arguments.zip(&signature.parameters) {
            let (own, bits) = self.make_input(*id, datum)?;
            let scalar = passed.scalar().unwrap_or(own);
            let bits = if scalar == own { bits } else { arith::convert(own, scalar, bits) };
            cells.extend(
                [bits as u64, (bits >> 64) as u64].into_iter().take(scalar.size().div_ceil(8)),
            );
        }
        cells.extend(signature.variadic.then_some(Pointer::NULL.0));
        for (id, datum) in &start.inputs.variables {
            let Home::Static(pointer) = code.homes[*id] else { continue };
            match (datum, program.variables[*id].ty.scalar()) {
                (Datum::Object { parts, .. }, None) => {
                    self.memory.clear(pointer, true)?;
                    self.fill(*id, pointer, parts)?;
                }
                _ => self.fill(
                    *id,
                    pointer,
                    &[Part { offset: 0, bits: None, datum: datum.clone() }],
                )?,
            }
        }
        self.stack.enter(header, Pc::default(), 0, code.largest_frame)?;
        self.stack.cells.untracked()[HEADER..][..cells.len()].copy_from_slice(&cells);
        if let Routine::Compiled(label) = code.routines[start.entry] {
            (self.pc, self.at) = (code.labels[label], code.labels[label]);
        }
        Ok(())
    }

    /// A number as it is, or the address of a new object.
    fn make_input(&mut self, id: VariableId, datum: &Datum) -> Result<(Scalar, Bits), Halt> {
        match datum {
            Datum::Number(scalar, bits) => Ok((*scalar, *bits)),
            Datum::Object { size, parts } => {
                let pointer = self.memory.allocate(*size, Origin::Input(id), true)?;
                self.fill(id, pointer, parts)?;
                Ok((Scalar::U64, pointer.0.into()))
            }
        }
    }

    fn fill(&mut self, id: VariableId, object: Pointer, parts: &[Part]) -> Result<(), Halt> {
        parts.iter().try_for_each(|part| {
            let (scalar, bits) = self.make_input(id, &part.datum)?;
            self.store(scalar, part.bits, object.plus(part.offset), bits)
        })
    }
}
