//! Giving a run the values that its program leaves open, from its inputs.
//!
//! Each [`Gap`] has a list, and the machine's state says how much of it is taken. So a replay takes
//! the same values again.

use super::code::{Code, Home};
use super::machine::State;
use super::memory::{Origin, Pointer};
use super::outcome::{FaultKind, Halt};
use super::start::Making;
use crate::lang::arith::{self, Bits};
use crate::lang::input::{Choice, Datum, Gap, Part};
use crate::lang::tree::VariableId;
use crate::lang::types::Type;

/// How many values a run has taken.
#[derive(Clone, Default)]
pub struct Taken {
    pub nondet: usize,
    /// In the order of the named lists, as far as any is begun.
    named: Vec<usize>,
}

impl State {
    /// The next value for `gap`, or else how many there were.
    pub(super) fn take(&mut self, gap: &Gap) -> Result<Choice, usize> {
        let Taken { nondet, named } = &mut self.library.taken;
        let (list, taken) = match self.choices.named.get_full(gap) {
            _ if *gap == Gap::Nondet => (&self.choices.nondet, nondet),
            Some((index, _, list)) => {
                named.resize(named.len().max(index + 1), 0);
                (list, &mut named[index])
            }
            None => return Err(0),
        };
        let choice = list.get(*taken).ok_or(*taken)?;
        *taken += 1;
        Ok(choice.clone())
    }

    /// Gives a local that has no initialiser its next value, if the inputs have one.
    #[cold]
    pub(super) fn choose_local(&mut self, code: &Code, id: VariableId) -> Result<(), Halt> {
        let gap = Gap::of_local(&code.program, id);
        let Some(choice) = gap.and_then(|gap| self.take(&gap).ok()) else { return Ok(()) };
        let variable = &code.program.variables[id];
        let datum =
            choice.as_a(&variable.ty).ok_or_else(|| misfit(&variable.name, &variable.ty))?;
        match code.homes[id] {
            Home::Register(slot) => {
                let bits = self.scalar_from(code, datum, &variable.ty)?;
                self.stack.set(slot, bits as u64);
                Ok(())
            }
            Home::Object(slot) => {
                self.memory.clear(self.pointer(slot), true)?;
                self.put(code, self.pointer(slot), datum, &variable.ty)
            }
            Home::Static(_) | Home::Nowhere => Ok(()),
        }
    }

    /// A number or a pointer of type `ty`. It makes the objects that a pointer leads to.
    pub(super) fn scalar_from(
        &mut self,
        code: &Code,
        datum: &Datum,
        ty: &Type,
    ) -> Result<Bits, Halt> {
        match *datum {
            Datum::Number(own, bits) => Ok(arith::convert(own, ty.scalar().unwrap_or(own), bits)),
            Datum::Within(anchor, offset) => Ok(Making::default().pointer(code, anchor, offset)),
            Datum::Object { size, ref parts } => {
                let object = self.memory.allocate(size, Origin::Heap(self.pc), true)?;
                self.put_parts(code, object, parts).map(|()| object.0.into())
            }
        }
    }

    /// Writes a value of type `ty`.
    pub(super) fn put(
        &mut self,
        code: &Code,
        at: Pointer,
        datum: &Datum,
        ty: &Type,
    ) -> Result<(), Halt> {
        match (datum, ty.scalar()) {
            (_, Some(scalar)) => {
                let bits = self.scalar_from(code, datum, ty)?;
                self.store(scalar, None, at, bits)
            }
            (Datum::Object { parts, .. }, None) => self.put_parts(code, at, parts),
            (_, None) => Ok(()),
        }
    }

    /// Writes those of the parts that the object has room for.
    pub(super) fn put_parts(
        &mut self,
        code: &Code,
        at: Pointer,
        parts: &[Part],
    ) -> Result<(), Halt> {
        let room = self.memory.room(at).unwrap_or(u64::MAX);
        let fitting: Vec<Part> = parts.iter().filter(|it| it.offset < room).cloned().collect();
        let mut making = Making::default();
        self.fill(Origin::Heap(self.pc), at, &fitting, &mut making)?;
        self.join(code, &making)
    }
}

pub(super) fn misfit(taker: &str, ty: &Type) -> Halt {
    Halt::Fault(FaultKind::NoInput, format!("the next input for `{taker}` is no value of `{ty}`"))
}
