//! Reading and writing variables, elements and members.

use super::Compiler;
use crate::lang::arith::{Operator, Scalar};
use crate::lang::check::has_effect;
use crate::lang::source::Span;
use crate::lang::tree::{Expr, ExprKind, Piece, VariableId};
use crate::lang::types::{BitField, Type};
use crate::vm::code::{Address, Home, Op, Operand, Slot};
use crate::vm::memory::Pointer;
use crate::vm::notes::{Note, Role};

/// A place whose address has been computed.
#[derive(Clone)]
pub struct Target {
    storage: Storage,
    pub ty: Type,
    span: Span,
    role: Role,
    /// Its offset, if it is what a piece of an initialiser fills.
    piece: Option<u64>,
}

#[derive(Clone, Copy)]
enum Storage {
    Register(VariableId, Slot),
    Memory(Address, Option<BitField>),
}

impl Target {
    /// What one piece of an initialiser fills.
    pub fn part(&self, piece: &Piece) -> Self {
        let storage = match self.storage {
            Storage::Memory(address, _) => {
                Storage::Memory(Address { bytes: piece.offset as i64, ..address }, piece.bits)
            }
            register @ Storage::Register(..) => register,
        };
        let root = if let Role::Variable(id) = self.role { Some(id) } else { None };
        Self {
            storage,
            ty: piece.value.ty.clone(),
            span: self.span,
            role: Role::Part(root),
            piece: Some(piece.offset),
        }
    }
}

fn direct(pointer: Slot) -> Address {
    Address { pointer, index: None, bytes: 0, is_index_spare: false }
}

/// The variable that a place is reached from: the `a` of `a[i].x`.
fn root(place: &Expr) -> Option<VariableId> {
    match &*place.kind {
        ExprKind::Variable(id) => Some(*id),
        ExprKind::Call { .. } => None,
        _ => root(place.operands().first()?),
    }
}

impl Compiler<'_> {
    pub(super) fn variable(&mut self, id: VariableId) -> Target {
        let storage = match self.code.homes[id] {
            Home::Register(slot) => Storage::Register(id, slot),
            Home::Object(slot) => Storage::Memory(direct(slot), None),
            Home::Static(pointer) => {
                Storage::Memory(direct(self.in_slot(Operand::Constant(pointer.0))), None)
            }
            Home::Nowhere => {
                Storage::Memory(direct(self.in_slot(Operand::Constant(Pointer::NULL.0))), None)
            }
        };
        let variable = &self.program.variables[id];
        Target {
            storage,
            ty: variable.ty.clone(),
            span: variable.span,
            role: Role::Variable(id),
            piece: None,
        }
    }

    /// A place in the object whose address is in `pointer`.
    pub(super) fn object_at(&self, pointer: Slot, offset: u64, ty: &Type) -> Target {
        Target {
            storage: Storage::Memory(Address { bytes: offset as i64, ..direct(pointer) }, None),
            ty: ty.clone(),
            span: self.place.span,
            piece: None,
            role: Role::Part(None),
        }
    }

    pub(super) fn target(&mut self, place: &Expr) -> Target {
        let (storage, role) = match &*place.kind {
            ExprKind::Variable(id) => (self.variable(*id).storage, Role::Variable(*id)),
            ExprKind::Member { bits, .. } => {
                (Storage::Memory(self.address(place), *bits), Role::Part(root(place)))
            }
            _ => (Storage::Memory(self.address(place), None), Role::Part(root(place))),
        };
        Target { storage, ty: place.ty.clone(), span: place.span, role, piece: None }
    }

    /// Where a place, a function or a struct's value lies.
    pub(super) fn address(&mut self, place: &Expr) -> Address {
        match &*place.kind {
            ExprKind::Variable(id) => match self.variable(*id).storage {
                Storage::Memory(address, _) => address,
                Storage::Register(_, slot) => direct(slot),
            },
            ExprKind::Deref(pointer) => self.pointed_at(pointer),
            ExprKind::Member { of, offset, .. } => {
                let whole = self.address(of);
                self.further(whole, *offset as i64)
            }
            _ => direct(self.slot(place)),
        }
    }

    pub(super) fn pointed_at(&mut self, pointer: &Expr) -> Address {
        match &*pointer.kind {
            ExprKind::Address(place) => self.address(place),
            ExprKind::Offset { pointer, index, stride } => {
                let start = self.pointed_at(pointer);
                if let Some(index) = index.constant() {
                    return self.further(start, stride.saturating_mul(index as i64));
                }
                let is_index_spare = matches!(&*index.kind, ExprKind::Convert(sum) if matches!(*sum.kind, ExprKind::Binary(..)));
                Address {
                    pointer: self.address_slot(start),
                    index: Some(self.slot(index)),
                    bytes: *stride,
                    is_index_spare,
                }
            }
            _ => direct(self.slot(pointer)),
        }
    }

    fn further(&mut self, address: Address, bytes: i64) -> Address {
        match address.index {
            _ if bytes == 0 => address,
            None => Address { bytes: address.bytes.saturating_add(bytes), ..address },
            Some(_) => Address { bytes, ..direct(self.address_slot(address)) },
        }
    }

    /// An address as a pointer.
    pub(super) fn located(&mut self, address: Address, wanted: Option<Slot>) -> Operand {
        if address.index.is_none() && address.bytes == 0 {
            return Operand::Slot(address.pointer);
        }
        let to = wanted.unwrap_or_else(|| self.take_slots(1));
        self.emit(Op::Locate { to, address });
        Operand::Slot(to)
    }

    fn address_slot(&mut self, address: Address) -> Slot {
        let pointer = self.located(address, None);
        self.in_slot(pointer)
    }

    /// Reads a place. The temporaries from `spare` on are no longer needed afterwards.
    pub(super) fn read(&mut self, target: &Target, wanted: Option<Slot>, spare: Slot) -> Operand {
        let Target { storage, ty, span, role, .. } = target;
        self.at_span(*span, |compiler| match (*storage, ty.scalar()) {
            (Storage::Register(id, slot), _) => {
                compiler.note(*role, ty, |effect| Note::Read { effect, slot });
                if compiler.assigned.contains(id) {
                    return Operand::Slot(slot);
                }
                compiler.computed(
                    wanted,
                    ty,
                    |_| (),
                    |to, ()| Op::Defined { to, from: slot, is_result: false },
                )
            }
            (Storage::Memory(address, _), None) => compiler.located(address, wanted),
            (Storage::Memory(address, bits), Some(scalar)) => {
                if compiler.is_traced() {
                    let (pointer, size) = (
                        compiler.address_slot(address),
                        bits.map_or(scalar.size(), BitField::bytes) as u64,
                    );
                    compiler.note(*role, ty, |effect| Note::Load { effect, pointer, size, bits });
                }
                compiler.top = spare;
                compiler.computed(
                    wanted,
                    ty,
                    |_| (),
                    |to, ()| Op::Load { scalar, bits, to, address },
                )
            }
        })
    }

    /// Writes a value that has been computed, and gives what the place holds then.
    pub(super) fn write(&mut self, target: &Target, value: Operand) -> Operand {
        let Target { storage, ty, span, role, piece } = target;
        let written = self.at_span(*span, |compiler| match (*storage, ty.scalar()) {
            (Storage::Register(id, slot), _) => {
                compiler.transfer(slot, value, ty);
                compiler.assigned.insert(id);
                compiler.note(*role, ty, |effect| Note::Wrote { effect, slot });
                Operand::Slot(slot)
            }
            (Storage::Memory(address, _), None) => {
                let (to, from, size) = (
                    compiler.address_slot(address),
                    compiler.in_slot(value),
                    ty.size().unwrap_or(0),
                );
                compiler.note(*role, ty, |effect| Note::Copy { effect, to, from, size });
                compiler.emit(Op::Copy { to, from, size });
                Operand::Slot(to)
            }
            (Storage::Memory(address, bits), Some(scalar)) => {
                let mut from = compiler.in_slot(value);
                if let Some(field) = bits {
                    from = compiler.narrowed(from, scalar, field);
                }
                if compiler.is_traced() {
                    // A value that is forced on the store must not reach the variable that it came from.
                    let copy = compiler.take_slots(super::cells(ty));
                    compiler.transfer(copy, Operand::Slot(from), ty);
                    from = copy;
                    let (pointer, size) = (
                        compiler.address_slot(address),
                        bits.map_or(scalar.size(), BitField::bytes) as u64,
                    );
                    compiler.note(*role, ty, |effect| Note::Store {
                        effect,
                        pointer,
                        size,
                        value: Some(from),
                        bits,
                    });
                }
                compiler.emit(Op::Store { scalar, bits, from, address });
                Operand::Slot(from)
            }
        });
        if let Some(effect) = self.code.effects.last_mut() {
            effect.piece = *piece;
        }
        written
    }

    /// What is left of a value in a bit-field.
    fn narrowed(&mut self, a: Slot, scalar: Scalar, field: BitField) -> Slot {
        let (to, b) = (self.take_slots(1), Operand::Constant((64 - field.width).into()));
        let scalar = if scalar.is_signed() { Scalar::I64 } else { Scalar::U64 };
        self.emit(Op::Binary { operator: Operator::Shl, scalar, to, a, b });
        self.emit(Op::Binary { operator: Operator::Shr, scalar, to, a: to, b });
        to
    }

    /// Computes a value and writes it.
    pub(super) fn store(&mut self, target: &Target, value: &Expr) -> Operand {
        let wanted =
            if let Storage::Register(_, slot) = target.storage { Some(slot) } else { None };
        let value = self.value(value, wanted);
        self.write(target, value)
    }

    pub(super) fn assign(&mut self, place: &Expr, value: &Expr) -> Operand {
        self.open();
        // gcc finds the place before a bare call, and after any other value.
        if matches!(*place.kind, ExprKind::Variable(_))
            || matches!(*value.kind, ExprKind::Call { .. }) && !self.is_followed()
            || self.is_followed() && has_effect(place)
        {
            let target = self.target(place);
            return self.store(&target, value);
        }
        let value = self.value(value, None);
        let target = self.target(place);
        self.write(&target, value)
    }

    pub(super) fn update(&mut self, place: &Expr, value: &Expr, gives_old: bool) -> Operand {
        self.open();
        let mut target = self.target(place);
        if let Storage::Memory(address, _) = &mut target.storage {
            // Both the read and the write need it.
            address.is_index_spare = false;
        }
        let old = gives_old.then(|| {
            let to = self.destination(None, &target.ty);
            let old = self.read(&target, Some(to), self.top);
            self.transfer(to, old, &target.ty);
            Operand::Slot(to)
        });
        self.updating.push((target.clone(), old));
        let new = self.store(&target, value);
        self.updating.pop();
        old.unwrap_or(new)
    }

    /// What the place of the innermost compound assignment holds.
    pub(super) fn current(&mut self) -> Operand {
        match self.updating.last().cloned() {
            Some((target, None)) => self.read(&target, None, self.top),
            Some((_, Some(old))) => old,
            None => Operand::Constant(0),
        }
    }
}
