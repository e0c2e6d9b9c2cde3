//! Expressions. The value of a struct or an array is its address.

use super::{Compiler, cells};
use crate::lang::arith::{Bits, Operator, Scalar};
use crate::lang::tree::{Expr, ExprKind, Piece, VariableId};
use crate::lang::types::{Kind, Type};
use crate::vm::code::{Home, Op, Operand, Slot};
use crate::vm::memory::{Origin, Pointer};
use crate::vm::notes::{Note, Role};
use crate::vm::outcome::FaultKind;

const NOTHING: Operand = Operand::Constant(0);

/// Whether a value of one type already has the bits that it has in the other.
fn keeps_bits(from: Scalar, into: Scalar) -> bool {
    let holds_all = || into.range().0 <= from.range().0 && from.range().1 <= into.range().1;
    let are_integers = !from.is_float() && !into.is_float();
    from == into
        || are_integers && from.is_wide() == into.is_wide() && (into.size() >= 8 || holds_all())
}

/// gcc reads these after a call on the other side of their operator.
fn is_read_late(operator: Operator, expr: &Expr) -> bool {
    match &*expr.kind {
        ExprKind::Current => true,
        ExprKind::Convert(inner) => matches!(*inner.kind, ExprKind::Current),
        ExprKind::Variable(_) => operator.commutes(),
        _ => false,
    }
}

impl Compiler<'_> {
    /// Computes `expr`, into `wanted` if it has to be put somewhere. Only the last operation
    /// writes to `wanted`, so that can be a variable that `expr` reads.
    pub(super) fn value(&mut self, expr: &Expr, wanted: Option<Slot>) -> Operand {
        self.at_span(expr.span, |compiler| compiler.value_of_kind(expr, wanted))
    }

    pub(super) fn slot(&mut self, expr: &Expr) -> Slot {
        let value = self.value(expr, None);
        self.in_slot(value)
    }

    pub(super) fn value_into(&mut self, expr: &Expr, to: Slot) {
        let value = self.with_temporaries(|compiler| compiler.value(expr, Some(to)));
        self.transfer(to, value, &expr.ty);
    }

    /// Runs `expr` for its effects.
    pub(super) fn effect(&mut self, expr: &Expr) {
        self.with_temporaries(|compiler| {
            compiler.at_span(expr.span, |compiler| match &*expr.kind {
                ExprKind::Update { place, value, .. } => _ = compiler.update(place, value, false),
                ExprKind::Call { callee, arguments, result } => {
                    _ = compiler.call(callee, arguments, *result)
                }
                ExprKind::Sequence(all) => all.iter().for_each(|expr| compiler.effect(expr)),
                ExprKind::Convert(inner) if expr.ty.is_void() => compiler.effect(inner),
                // `(void)x;` says that a variable is unused; it does not read it.
                ExprKind::Variable(_) => {}
                _ => _ = compiler.value(expr, None),
            });
        });
    }

    pub(super) fn constant(&mut self, bits: Bits, ty: &Type, wanted: Option<Slot>) -> Operand {
        if cells(ty) == 1 {
            return Operand::Constant(bits as u64);
        }
        let to = self.destination(wanted, ty);
        self.emit(Op::Move { to, from: Operand::Constant(bits as u64) });
        self.emit(Op::Move { to: to + 1, from: Operand::Constant((bits >> 64) as u64) });
        Operand::Slot(to)
    }

    /// Emits one operation, whose result may take the place of its operands' temporaries.
    pub(super) fn computed<T>(
        &mut self,
        wanted: Option<Slot>,
        ty: &Type,
        operands: impl FnOnce(&mut Self) -> T,
        op: impl FnOnce(Slot, T) -> Op,
    ) -> Operand {
        let operands = self.with_temporaries(operands);
        let to = self.destination(wanted, ty);
        self.emit(op(to, operands));
        Operand::Slot(to)
    }

    fn value_of_kind(&mut self, expr: &Expr, wanted: Option<Slot>) -> Operand {
        let (ty, scalar) = (&expr.ty, expr.ty.scalar().unwrap_or(Scalar::U64));
        match &*expr.kind {
            ExprKind::Constant(bits) => self.constant(*bits, ty, wanted),
            ExprKind::Function(id) => Operand::Constant(Pointer::to_function(id.index()).0),
            ExprKind::Variable(_) | ExprKind::Deref(_) | ExprKind::Member { .. } => {
                let top = self.top;
                let target = self.target(expr);
                self.read(&target, wanted, top)
            }
            ExprKind::Address(place) => {
                let address = self.address(place);
                self.located(address, wanted)
            }
            ExprKind::Offset { .. } => {
                let address = self.pointed_at(expr);
                self.located(address, wanted)
            }
            ExprKind::Convert(inner) => match (inner.ty.scalar(), ty.scalar()) {
                (Some(from), Some(into)) if !keeps_bits(from, into) => self.computed(
                    wanted,
                    ty,
                    |compiler| compiler.slot(inner),
                    |to, a| Op::Convert { from, into, to, a },
                ),
                _ if ty.is_void() => {
                    self.effect(inner);
                    NOTHING
                }
                _ => self.value(inner, wanted),
            },
            ExprKind::Negate(a) => self.computed(
                wanted,
                ty,
                |compiler| compiler.slot(a),
                |to, a| Op::Negate { scalar, to, a },
            ),
            &ExprKind::Binary(operator, ref a, ref b) => {
                let operands =
                    |compiler: &mut Self| match operator.commutes() && a.constant().is_some() {
                        true => (compiler.slot(b), compiler.value(a, None)),
                        false if is_read_late(operator, a) => {
                            let b = compiler.value(b, None);
                            (compiler.slot(a), b)
                        }
                        false => (compiler.slot(a), compiler.value(b, None)),
                    };
                self.computed(wanted, ty, operands, |to, (a, b)| Op::Binary {
                    operator,
                    scalar,
                    to,
                    a,
                    b,
                })
            }
            ExprKind::Compare(..) | ExprKind::Not(_) | ExprKind::And(..) | ExprKind::Or(..) => {
                Operand::Slot(self.truth(expr, wanted))
            }
            ExprKind::Conditional(test, a, b) => {
                let to = self.destination(wanted, ty);
                self.choice(test, a, b, to);
                Operand::Slot(to)
            }
            ExprKind::Sequence(all) => all.split_last().map_or(NOTHING, |(last, before)| {
                before.iter().for_each(|expr| self.effect(expr));
                self.value(last, wanted)
            }),
            ExprKind::Assign(place, value) => self.assign(place, value),
            ExprKind::Update { place, value, gives_old } => self.update(place, value, *gives_old),
            ExprKind::Current => self.current(),
            ExprKind::Call { callee, arguments, result } => {
                let top = self.top;
                let from = self.call(callee, arguments, *result);
                self.top = top;
                let to = self.destination(wanted, ty);
                match ty.scalar().filter(|_| cells(ty) == 1) {
                    Some(_) => self.emit(Op::Defined { to, from, is_result: true }),
                    None => self.transfer(to, Operand::Slot(from), ty),
                }
                Operand::Slot(to)
            }
            ExprKind::Declare { variable, size, pieces } => {
                let is_noted = self.is_followed() && pieces.is_some();
                if is_noted {
                    self.emit(Op::Note(Note::Declaring(*variable)));
                }
                self.declare(*variable, size.as_ref(), pieces.as_deref());
                if is_noted && self.program.variables[*variable].ty.scalar().is_none() {
                    self.emit(Op::Note(Note::Declared(*variable)));
                }
                NOTHING
            }
            ExprKind::NewArray(lengths, pieces) => {
                Operand::Slot(self.new_array(ty, lengths, pieces.as_deref().unwrap_or_default()))
            }
            ExprKind::Statements(statements) => {
                self.perhaps(|compiler| {
                    statements.iter().for_each(|statement| compiler.statement(statement))
                });
                NOTHING
            }
            ExprKind::VariadicArguments => {
                self.function.layout.variadic_arguments.map_or(NOTHING, Operand::Slot)
            }
            ExprKind::Unsupported(message) => {
                self.emit(Op::Fail(FaultKind::Unsupported, message.clone()));
                self.constant(0, ty, wanted)
            }
            ExprKind::Query(_) => NOTHING,
        }
    }

    fn declare(&mut self, id: VariableId, size: Option<&Expr>, pieces: Option<&[Piece]>) {
        let ty = &self.program.variables[id].ty;
        match (self.code.homes[id], size, pieces) {
            (Home::Object(to), Some(size), _) => {
                let size = self.value(size, None);
                self.emit(Op::Release { first: to, count: 1 });
                self.emit(Op::Allocate { to, size, origin: Origin::Variable(id) });
                self.emit(Op::Unset(id));
            }
            (Home::Object(pointer), _, None) => {
                self.emit(Op::Unset(id));
                if self.is_traced() && self.code.residents.contains_key(&id) {
                    self.emit(Op::Note(Note::Reused { pointer }));
                }
            }
            (Home::Object(object), _, Some(pieces)) => {
                if !matches!(pieces, [only] if only.bits.is_none() && only.value.ty.size() == ty.size())
                {
                    self.open();
                    let size = ty.size().unwrap_or(0);
                    self.note(Role::Part(Some(id)), ty, |effect| Note::Store {
                        effect,
                        pointer: object,
                        size,
                        value: None,
                        bits: None,
                    });
                    self.emit(Op::Clear { to: object, size });
                }
                self.initialise(id, pieces);
            }
            (Home::Register(_), _, Some([.., last])) => {
                self.initialise(id, std::slice::from_ref(last))
            }
            (Home::Register(to), ..) => {
                // In WLANG one variable can be declared again, after it was certainly assigned.
                let is_set = pieces.is_some() || self.assigned.contains(id);
                self.open();
                self.emit(if is_set { Op::Move { to, from: NOTHING } } else { Op::Unset(id) });
                self.note(Role::Variable(id), ty, |effect| Note::Wrote { effect, slot: to });
            }
            (Home::Static(_) | Home::Nowhere, ..) => {}
        }
    }

    pub(super) fn initialise(&mut self, id: VariableId, pieces: &[Piece]) {
        let whole = self.variable(id);
        let is_scalar = whole.ty.scalar().is_some();
        for piece in pieces {
            self.with_temporaries(|compiler| {
                compiler.open();
                compiler.store(
                    &if is_scalar { whole.clone() } else { whole.part(piece) },
                    &piece.value,
                );
            });
        }
    }

    fn new_array(&mut self, ty: &Type, lengths: &[Expr], pieces: &[Piece]) -> Slot {
        let to = self.take_slots(1);
        self.with_temporaries(|compiler| {
            let first = compiler.take_slots(lengths.len());
            lengths
                .iter()
                .enumerate()
                .for_each(|(index, length)| compiler.value_into(length, first + index));
            let element = lengths.iter().fold(ty, |ty, _| {
                if let Kind::Reference(element) = &ty.kind { element } else { ty }
            });
            compiler.emit(Op::NewArray {
                to,
                lengths: first,
                depth: lengths.len(),
                element_size: element.size().unwrap_or(0),
            });
        });
        let whole = self.object_at(to, 0, ty);
        for piece in pieces {
            self.with_temporaries(|compiler| {
                compiler.open();
                compiler.store(&whole.part(piece), &piece.value);
            });
        }
        to
    }
}
