//! What each operation does, in every case.

use super::code::{Address, Code, Home, Op, Operand, Pc, Slot, UNSET};
use super::doubt::{Doubt, abridged};
use super::machine::State;
use super::memory::{self, Origin, Pointer};
use super::notes::{Observer, View};
use super::outcome::{Fault, FaultKind, Halt, Outcome, Remark};
use crate::lang::arith::{self, Bits, Hazard, Scalar};
use crate::lang::source::Span;
use crate::lang::types::BitField;

/// Where to go on after an operation.
pub enum Flow {
    Onward,
    Jump(Pc),
}

impl State {
    /// Runs one operation, and the notes after it.
    #[inline(never)]
    pub fn step(&mut self, code: &Code, observer: &mut Option<&mut dyn Observer>) {
        while self.operate(code, observer)
            && self.points != self.goal
            && matches!(code.ops[self.pc], Op::Note(_))
        {}
    }

    /// Runs one operation, and says whether the run goes on.
    #[inline(always)]
    pub fn operate(&mut self, code: &Code, observer: &mut Option<&mut dyn Observer>) -> bool {
        let pc = self.pc;
        let flow = self.execute(code, observer);
        self.conclude(code, pc, flow)
    }

    /// Goes on as the operation `pc` has decided, and says whether the run does.
    #[inline(always)]
    pub fn conclude(&mut self, code: &Code, pc: Pc, flow: Result<Flow, Halt>) -> bool {
        let points = code.points[pc];
        let (next, point) = match flow {
            Ok(Flow::Onward) => (pc + 1, points.onward),
            Ok(Flow::Jump(target)) => (target, points.jumping),
            Err(halt) => {
                self.end(code, halt);
                return false;
            }
        };
        self.pc = next;
        if point {
            (self.at, self.points) = (pc, self.points + 1);
        }
        true
    }

    /// Ends the run. Unless it returned, that is one last point, in the program's own code.
    #[cold]
    pub fn end(&mut self, code: &Code, halt: Halt) {
        let exact = match code.ops[self.pc] {
            Op::Load { address, .. } | Op::Store { address, .. } => {
                let (pointer, further) = self.address_parts(address);
                (pointer.moved_nearby(further).is_none())
                    .then(|| pointer.offset().saturating_add(further))
            }
            _ => None,
        };
        if !matches!(&halt, Halt::End(outcome) if matches!(**outcome, Outcome::Returned(_))) {
            (self.at, self.points) = (self.pc, self.points + 1);
            while self.stack.depth > 1 && code.program.sites[code.places[self.at].site].is_hidden {
                self.at = self.stack.leave().0 - 1;
            }
        }
        let span = code.places[self.at].span;
        let advice = self.advice_on(&halt).map(|it| format!("; {it}")).unwrap_or_default();
        let (kind, message) = match halt {
            Halt::End(outcome) => return self.outcome = Some(*outcome),
            Halt::Access(access) => self.memory.bad_access(code, access, exact, span),
            Halt::Free(pointer) => self.memory.bad_free(code, pointer, span),
            Halt::Fault(kind, message) | Halt::Forgivable(kind, message) => (kind, message),
        };
        let sources = &code.program.sources;
        let message = match kind {
            FaultKind::Assert
            | FaultKind::Abort
            | FaultKind::NoBody
            | FaultKind::Unsupported
            | FaultKind::NoInput => message,
            _ if span == Span::default() => message,
            _ => format!("{message}, in `{}`{advice}", abridged(sources.snippet(span))),
        };
        self.outcome = Some(Outcome::Fault(Fault {
            kind,
            remark: Remark::new(sources.position(span), message),
        }));
    }

    #[inline(always)]
    pub fn operand(&self, operand: Operand) -> u64 {
        match operand {
            Operand::Slot(slot) => self.stack.get(slot),
            Operand::Constant(bits) => bits,
        }
    }

    #[inline]
    pub fn get(&self, scalar: Scalar, operand: Operand) -> Bits {
        match operand {
            Operand::Slot(slot) if scalar.is_wide() => {
                Bits::from(self.stack.get(slot + 1)) << 64 | Bits::from(self.stack.get(slot))
            }
            _ => self.operand(operand).into(),
        }
    }

    #[inline]
    pub fn set(&mut self, scalar: Scalar, slot: Slot, bits: Bits) {
        self.stack.set(slot, bits as u64);
        if scalar.is_wide() {
            self.stack.set(slot + 1, (bits >> 64) as u64);
        }
    }

    pub fn pointer(&self, slot: Slot) -> Pointer {
        Pointer(self.stack.get(slot))
    }

    /// An address as a pointer and a distance from it.
    fn address_parts(&self, Address { pointer, index, bytes, .. }: Address) -> (Pointer, i64) {
        let count = index.map_or(1, |index| self.stack.get(index) as i64);
        (self.pointer(pointer), bytes.saturating_mul(count))
    }

    fn address(&self, address: Address) -> Pointer {
        let (pointer, further) = self.address_parts(address);
        pointer.moved(further)
    }

    pub fn store(
        &mut self,
        scalar: Scalar,
        bits: Option<BitField>,
        at: Pointer,
        value: Bits,
    ) -> Result<(), Halt> {
        let Some(field) = bits else { return self.memory.write_bits(at, scalar.size(), value) };
        let around = self.memory.read_bits(at, field.bytes()).map_or(0, |read| read.0);
        self.memory.write_bits(at, field.bytes(), field.insert(around, value as u64))
    }

    pub fn copy(&mut self, code: &Code, to: Pointer, from: Pointer, size: u64) -> Result<(), Halt> {
        let Err(halt) = self.memory.copy(to, from, size) else { return Ok(()) };
        let bytes = self.forgive(code, halt)?;
        self.memory.write(to, size).map(|room| room.copy_from_slice(&bytes))
    }

    fn computed(
        &mut self,
        code: &Code,
        scalar: Scalar,
        to: Slot,
        (bits, hazard): (Bits, Option<Hazard>),
    ) -> Result<(), Halt> {
        match hazard {
            Some(Hazard::DivisionByZero) => {
                return Err(Halt::Fault(FaultKind::DivisionByZero, "division by zero".to_owned()));
            }
            Some(Hazard::Overflow) => self.warn(code, Doubt::Overflow),
            Some(Hazard::ShiftCount) => self.warn(code, Doubt::ShiftCount),
            None => {}
        }
        self.set(scalar, to, bits);
        Ok(())
    }

    #[inline(always)]
    pub fn execute(
        &mut self,
        code: &Code,
        observer: &mut Option<&mut dyn Observer>,
    ) -> Result<Flow, Halt> {
        let slot = Operand::Slot;
        match code.ops[self.pc] {
            Op::Nop => {}
            Op::Move { to, from } => self.stack.set(to, self.operand(from)),
            Op::Defined { to, from, is_result } => {
                let value = self.stack.get(from);
                if value == UNSET {
                    self.warn(code, if is_result { Doubt::NoResult } else { Doubt::Uninitialised });
                }
                self.stack.set(to, if value == UNSET { 0 } else { value });
            }
            Op::Binary { operator, scalar, to, a, b }
                if code.follows_environment && scalar.is_float() =>
            {
                let (a, b) = (self.get(scalar, slot(a)), self.get(scalar, b));
                let result = self.library.environment.binary(operator, scalar, a, b);
                self.set(scalar, to, result);
            }
            Op::Convert { from, into, to, a }
                if code.follows_environment && (from.is_float() || into.is_float()) =>
            {
                let a = self.get(from, slot(a));
                let result = self.library.environment.convert(from, into, a);
                self.set(into, to, result);
            }
            Op::Binary { operator, scalar, to, a, b } => {
                self.computed(
                    code,
                    scalar,
                    to,
                    arith::binary(operator, scalar, self.get(scalar, slot(a)), self.get(scalar, b)),
                )?;
            }
            Op::Negate { scalar, to, a } => {
                self.computed(code, scalar, to, arith::negate(scalar, self.get(scalar, slot(a))))?
            }
            Op::Convert { from, into, to, a } => {
                self.set(into, to, arith::convert(from, into, self.get(from, slot(a))))
            }
            Op::Jump(target) => return Ok(Flow::Jump(code.labels[target])),
            Op::Branch { relation, scalar, a, b, when, target } => {
                let (a, b) = (self.get(scalar, slot(a)), self.get(scalar, b));
                if code.follows_environment && scalar.is_float() {
                    self.library.environment.compare(relation, scalar, a, b);
                }
                if arith::compare(relation, scalar, a, b) == when {
                    return Ok(Flow::Jump(code.labels[target]));
                }
            }
            Op::Switch { scalar, a, ref cases, default } => {
                let value = scalar.integer(self.get(scalar, slot(a)));
                let case = cases
                    .get(cases.partition_point(|case| *case.0.end() < value))
                    .filter(|case| case.0.contains(&value));
                return Ok(Flow::Jump(code.labels[case.map_or(default, |case| case.1)]));
            }
            Op::Locate { to, address } => {
                let (pointer, further) = self.address_parts(address);
                if pointer.moved_nearby(further).is_none() {
                    self.warn(code, Doubt::FarPointer);
                }
                self.stack.set(to, pointer.moved(further).0);
            }
            Op::Load { scalar, bits, to, address } => {
                let (value, initialised) =
                    match self.memory.read_field(scalar, bits, self.address(address)) {
                        Ok(read) => read,
                        Err(halt) => {
                            (memory::number(scalar, bits, &self.forgive(code, halt)?), true)
                        }
                    };
                if !initialised {
                    self.warn(code, Doubt::Uninitialised);
                }
                self.set(scalar, to, value);
            }
            Op::Store { scalar, bits, from, address } => {
                self.store(scalar, bits, self.address(address), self.get(scalar, slot(from)))?
            }
            Op::Copy { to, from, size } => {
                self.copy(code, self.pointer(to), self.pointer(from), size)?
            }
            Op::Clear { to, size } => self.memory.write(self.pointer(to), size)?.fill(0),
            Op::Unset(variable) => {
                match code.homes[variable] {
                    Home::Register(slot) => self.stack.set(slot, UNSET),
                    Home::Object(slot) => self.memory.unset(self.pointer(slot))?,
                    Home::Static(_) | Home::Nowhere => {}
                }
                if !self.choices.named.is_empty() {
                    self.choose_local(code, variable)?;
                }
            }
            Op::Allocate { to, size, origin } => {
                let pointer = self.memory.allocate(
                    length(self.operand(size))?,
                    origin,
                    origin.starts_initialised(),
                )?;
                self.stack.set(to, pointer.0);
            }
            Op::Release { first, count } => (0..count)
                .for_each(|index| self.memory.release(self.pointer(first + index), self.pc)),
            Op::NewArray { to, lengths, depth, element_size } => {
                let array = self.new_array(lengths, depth, element_size)?;
                self.stack.set(to, array.0);
            }
            Op::Call { function, frame } => return self.call(code, function, frame),
            Op::CallPointer { pointer, frame, cells, variadic } => {
                let function = self.callee(code, self.pointer(pointer), frame, cells, variadic)?;
                return self.call(code, function, frame);
            }
            Op::Return { from, wide } => {
                let scalar = if wide { Scalar::U128 } else { Scalar::U64 };
                let result = self.get(scalar, slot(from));
                if self.stack.depth == 1 {
                    return Err(self.finish(code, result));
                }
                if self.stack.depth == self.floor {
                    self.returned.get_or_insert(result);
                }
                let (back, header) = self.leave();
                self.set(scalar, header, result);
                return Ok(Flow::Jump(back));
            }
            Op::Finish => return Err(Outcome::Returned(0).into()),
            Op::Fail(kind, ref message) => return Err(Halt::Fault(kind, message.to_string())),
            Op::Note(note) => {
                if self.alterations.forcing.is_some() {
                    self.force(note);
                }
                if let Some(observer) = observer {
                    observer.note(note, View(self));
                }
            }
        }
        Ok(Flow::Onward)
    }

    fn new_array(
        &mut self,
        lengths: Slot,
        depth: usize,
        element_size: u64,
    ) -> Result<Pointer, Halt> {
        let length = length(self.stack.get(lengths))?;
        let size = length.saturating_mul(if depth > 1 { 8 } else { element_size });
        let array = self.memory.allocate(size, Origin::Array(self.pc), true)?;
        for index in (0..length).take_while(|_| depth > 1) {
            let row = self.new_array(lengths + 1, depth - 1, element_size)?;
            self.memory.write_bits(array.plus(index * 8), 8, row.0.into())?;
        }
        Ok(array)
    }
}

fn length(bits: u64) -> Result<u64, Halt> {
    u64::try_from(bits as i64)
        .map_err(|_| Halt::Fault(FaultKind::BadLength, "an array's length is negative".to_owned()))
}
