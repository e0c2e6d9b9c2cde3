//! The calling convention.
//!
//! After a frame's header come the address for a struct result, the parameters, and the address
//! of an object that holds the variadic arguments. A struct is passed by address, and the callee
//! copies it. Arguments are computed from right to left, as gcc does.

use super::Compiler;
use crate::lang::arith::Scalar;
use crate::lang::tree::{Expr, ExprKind, FunctionId, VariableId};
use crate::lang::types::{Kind, Signature, Type};
use crate::vm::code::{Flavour, Home, Op, Operand, Routine, Slot};
use crate::vm::memory::Origin;
use crate::vm::notes::{Note, Role};
use crate::vm::outcome::FaultKind;
use crate::vm::stack::HEADER;

/// How many slots a value takes.
pub fn cells(ty: &Type) -> usize {
    if ty.scalar().is_some_and(Scalar::is_wide) { 2 } else { 1 }
}

/// How many slots a function's arguments take.
pub fn argument_cells(signature: &Signature) -> usize {
    let hidden = usize::from(signature.result.record().is_some()) + usize::from(signature.variadic);
    hidden + signature.parameters.iter().map(cells).sum::<usize>()
}

impl Compiler<'_> {
    /// Makes a call, and gives the slot that its result is left in.
    pub(super) fn call(
        &mut self,
        callee: &Expr,
        arguments: &[Expr],
        result: Option<VariableId>,
    ) -> Slot {
        let function = if let ExprKind::Function(id) = *callee.kind { Some(id) } else { None };
        let routine = function.map(|id| self.code.routines[id]);
        let is_native = matches!(routine, Some(Routine::Native(_)));
        let leaps = matches!(routine, Some(Routine::Native(entry)) if entry.leaps());
        let signature = callee
            .ty
            .pointee()
            .unwrap_or(&callee.ty)
            .signature()
            .filter(|signature| signature.variadic);
        let (fixed, rest) = arguments
            .split_at(signature.map_or(arguments.len(), |signature| signature.parameters.len()));
        let variadic = signature.is_some();

        self.open();
        let pointer = function.is_none().then(|| self.slot(callee));
        let packed = variadic.then(|| self.pack(rest, is_native));
        let cells = usize::from(result.is_some())
            + fixed.iter().map(|it| cells(&it.ty)).sum::<usize>()
            + usize::from(variadic);
        let frame = self.take_slots(HEADER + cells);
        let mut slot = frame + HEADER + cells;
        if let Some(packed) = packed {
            slot -= 1;
            self.emit(Op::Move { to: slot, from: Operand::Slot(packed) });
        }
        let placed = fixed.iter().enumerate().rev().map(|(index, argument)| {
            slot -= self::cells(&argument.ty);
            (index, argument, slot)
        });
        for (index, argument, slot) in self.in_order(placed) {
            let parameter = function.and_then(|id| self.program.parameters(id).get(index).copied());
            let is_noted = !is_native || leaps && index == 1;
            self.argument(argument, slot, is_noted.then_some(Role::Argument(parameter)));
        }
        if leaps {
            self.point();
        }
        if let Some(Home::Object(object)) = result.map(|id| self.code.homes[id]) {
            self.emit(Op::Move { to: frame + HEADER, from: Operand::Slot(object) });
        }

        let leaping = leaps.then_some(frame + HEADER + 1);
        self.note(Role::Library, &Type::VOID, |effect| Note::Calling { effect, leaping });
        match (function, pointer) {
            (Some(function), _) => self.emit(Op::Call { function, frame }),
            (None, pointer) => self.emit(Op::CallPointer {
                pointer: pointer.unwrap_or(frame),
                frame,
                cells,
                variadic,
            }),
        }
        let ty = callee
            .ty
            .pointee()
            .unwrap_or(&callee.ty)
            .signature()
            .map_or(Type::VOID, |signature| signature.result.clone());
        self.note(Role::Library, &ty, |effect| Note::Called { effect, slot: frame });
        // A body that fails in its own way has done so by now.
        if function.is_some_and(|id| self.program.functions[id].is_error()) {
            let call = self.program.sources.snippet(self.place.span);
            self.emit(Op::Fail(FaultKind::Assert, format!("assertion failed: {call}").into()));
        }
        if let Some(first) = packed {
            self.emit(Op::Release { first, count: 1 });
        }
        frame
    }

    /// Arguments, given from right to left, in the order that they are computed in.
    fn in_order<T>(&self, arguments: impl Iterator<Item = T>) -> Vec<T> {
        let mut all: Vec<T> = arguments.collect();
        if self.is_followed() {
            all.reverse();
        }
        all
    }

    /// Calls a function that takes and gives nothing.
    pub(super) fn call_for_effect(&mut self, function: FunctionId) {
        let ty = Kind::Function(self.program.functions[function].signature.clone()).into();
        let callee = Expr::new(ExprKind::Function(function), ty, self.place.span);
        self.with_temporaries(|compiler| compiler.call(&callee, &[], None));
    }

    /// What a library function is given is no write of its own: its result reads it all.
    fn argument(&mut self, argument: &Expr, slot: Slot, role: Option<Role>) {
        let Some(role) = role else { return self.value_into(argument, slot) };
        self.open();
        self.value_into(argument, slot);
        self.at_span(argument.span, |compiler| {
            compiler.note(role, &argument.ty, |effect| Note::Wrote { effect, slot })
        });
    }

    /// Puts variadic arguments into a new object, each in a multiple of 8 bytes.
    fn pack(&mut self, arguments: &[Expr], is_native: bool) -> Slot {
        let room = |argument: &Expr| argument.ty.size().unwrap_or(0).next_multiple_of(8);
        let mut offset: u64 = arguments.iter().map(room).sum();
        let object = self.take_slots(1);
        self.emit(Op::Allocate {
            to: object,
            size: Operand::Constant(offset),
            origin: Origin::Arguments(self.code.ops.next_idx()),
        });
        let placed = arguments.iter().rev().map(|argument| {
            offset -= room(argument);
            (argument, offset)
        });
        for (argument, offset) in self.in_order(placed) {
            self.with_temporaries(|compiler| {
                if !is_native {
                    compiler.open();
                }
                let value = compiler.value(argument, None);
                let target = compiler.at_span(argument.span, |compiler| {
                    compiler.object_at(object, offset, &argument.ty)
                });
                let flavour = compiler.flavour;
                compiler.flavour = if is_native { Flavour::Plain } else { flavour };
                compiler.write(&target, value);
                compiler.flavour = flavour;
            });
        }
        object
    }
}
