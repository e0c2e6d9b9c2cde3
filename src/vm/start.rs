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
use crate::lang::input::{Anchor, Datum, Inputs, Part};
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
        let mut making = Making::default();
        for (id, datum) in &start.inputs.variables {
            self.make_variable(code, *id, datum, &mut making)?;
        }
        self.join(code, &making)?;
        let given = |id: VariableId| start.inputs.variables.iter().find(|given| given.0 == id);
        let arguments = program.parameters(start.entry).iter().filter_map(|&id| given(id));
        for ((id, datum), passed) in arguments.zip(&signature.parameters) {
            let (own, bits) = match *datum {
                Datum::Number(scalar, bits) => (scalar, bits),
                Datum::Object { .. } => (Scalar::U64, making.pointer(code, Anchor::Input(*id), 0)),
                Datum::Within(anchor, offset) => {
                    (Scalar::U64, making.pointer(code, anchor, offset))
                }
            };
            let scalar = passed.scalar().unwrap_or(own);
            let bits = if scalar == own { bits } else { arith::convert(own, scalar, bits) };
            cells.extend(
                [bits as u64, (bits >> 64) as u64].into_iter().take(scalar.size().div_ceil(8)),
            );
        }
        cells.extend(signature.variadic.then_some(Pointer::NULL.0));
        self.stack.enter(header, Pc::default(), 0, code.largest_frame)?;
        self.stack.cells.untracked()[HEADER..][..cells.len()].copy_from_slice(&cells);
        if let Routine::Compiled(label) = code.routines[start.entry] {
            (self.pc, self.at) = (code.labels[label], code.labels[label]);
        }
        Ok(())
    }

    /// Makes the objects of one input, and gives a global its value.
    fn make_variable(
        &mut self,
        code: &Code,
        id: VariableId,
        datum: &Datum,
        making: &mut Making,
    ) -> Result<(), Halt> {
        let home = if let Home::Static(pointer) = code.homes[id] { Some(pointer) } else { None };
        let origin = Origin::Input(id);
        match (datum, home) {
            (Datum::Object { parts, .. }, Some(home))
                if code.program.variables[id].ty.scalar().is_none() =>
            {
                self.memory.clear(home, true)?;
                self.fill(origin, home, parts, making)
            }
            (Datum::Object { size, parts }, _) => {
                let object = self.make_object(origin, *size, parts, making)?;
                making.objects.push((id, object));
                home.map_or(Ok(()), |home| self.store(Scalar::U64, None, home, object.0.into()))
            }
            (_, Some(home)) => self.fill(
                origin,
                home,
                &[Part { offset: 0, bits: None, datum: datum.clone() }],
                making,
            ),
            (_, None) => Ok(()),
        }
    }

    fn make_object(
        &mut self,
        origin: Origin,
        size: u64,
        parts: &[Part],
        making: &mut Making,
    ) -> Result<Pointer, Halt> {
        let object = self.memory.allocate(size, origin, true)?;
        self.fill(origin, object, parts, making).map(|()| object)
    }

    /// Stores the pointers that have waited.
    pub(super) fn join(&mut self, code: &Code, making: &Making) -> Result<(), Halt> {
        making.pointers.iter().try_for_each(|&(place, (anchor, offset))| {
            self.store(Scalar::U64, None, place, making.pointer(code, anchor, offset))
        })
    }

    pub(super) fn fill(
        &mut self,
        origin: Origin,
        object: Pointer,
        parts: &[Part],
        making: &mut Making,
    ) -> Result<(), Halt> {
        for Part { offset, bits: field, datum } in parts {
            let place = object.plus(*offset);
            match datum {
                Datum::Number(scalar, bits) => self.store(*scalar, *field, place, *bits)?,
                Datum::Object { size, parts } => {
                    let inner = self.make_object(origin, *size, parts, making)?;
                    self.store(Scalar::U64, None, place, inner.0.into())?;
                }
                Datum::Within(anchor, offset) => making.pointers.push((place, (*anchor, *offset))),
            }
        }
        Ok(())
    }
}

/// The inputs of a run, while they are made. A pointer waits until all objects are there.
#[derive(Default)]
pub(super) struct Making {
    objects: Vec<(VariableId, Pointer)>,
    pointers: Vec<(Pointer, (Anchor, i64))>,
}

impl Making {
    pub fn pointer(&self, code: &Code, anchor: Anchor, offset: i64) -> Bits {
        let start = match anchor {
            Anchor::Input(id) => self.objects.iter().find(|it| it.0 == id).map(|it| it.1),
            Anchor::Global(id) if let Home::Static(home) = code.homes[id] => Some(home),
            Anchor::Global(_) => None,
            Anchor::Function(id) => Some(Pointer::to_function(id.index())),
        };
        start.map_or(Pointer::NULL, |start| start.moved(offset)).0.into()
    }
}
