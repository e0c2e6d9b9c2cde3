//! Conditions as jumps.

use super::Compiler;
use crate::lang::arith::{self, Relation, Scalar};
use crate::lang::tree::{Expr, ExprKind};
use crate::vm::code::{Flavour, Label, Op, Operand, Points, Slot};
use crate::vm::notes::Note;

impl Compiler<'_> {
    /// Jumps to `target` if the truth of `condition` is `when`.
    pub(super) fn branch(&mut self, condition: &Expr, when: bool, target: Label, points: Points) {
        let scalar = |expr: &Expr| expr.ty.scalar().unwrap_or(Scalar::U64);
        match &*condition.kind {
            ExprKind::Not(inner) => self.branch(inner, !when, target, points),
            ExprKind::And(a, b) | ExprKind::Or(a, b) => {
                let decisive = matches!(*condition.kind, ExprKind::Or(..));
                let past = (decisive != when).then(|| self.label());
                let jumping = if past.is_some() { points.onward } else { points.jumping };
                self.branch(a, decisive, past.unwrap_or(target), Points { onward: false, jumping });
                self.perhaps(|compiler| compiler.branch(b, when, target, points));
                if let Some(past) = past {
                    self.bind(past);
                }
            }
            ExprKind::Constant(bits) if arith::is_true(scalar(condition), *bits) == when => {
                self.emit_with(Op::Jump(target), points)
            }
            ExprKind::Constant(_) if points.onward => self.point(),
            ExprKind::Constant(_) => {}
            kind => self.with_temporaries(|compiler| {
                let (relation, scalar, a, b) = match kind {
                    ExprKind::Compare(relation, a, b) if a.constant().is_some() => {
                        (relation.swapped(), scalar(b), compiler.slot(b), compiler.value(a, None))
                    }
                    ExprKind::Compare(relation, a, b) => {
                        (*relation, scalar(a), compiler.slot(a), compiler.value(b, None))
                    }
                    _ => (
                        Relation::Ne,
                        scalar(condition),
                        compiler.slot(condition),
                        compiler.constant(0, &condition.ty, None),
                    ),
                };
                // To an analysis, testing a value for truth is not an operation on it.
                if matches!(kind, ExprKind::Compare(..)) || !compiler.is_traced() {
                    compiler.compared(relation, scalar, a, b);
                }
                compiler.emit_with(Op::Branch { relation, scalar, a, b, when, target }, points);
            }),
        }
    }

    /// The truth of `condition`, as 1 or 0.
    pub(super) fn truth(&mut self, condition: &Expr, wanted: Option<Slot>) -> Slot {
        let to = wanted.unwrap_or_else(|| self.take_slots(1));
        let (otherwise, end) = (self.label(), self.label());
        self.branch(condition, false, otherwise, Points::default());
        self.emit(Op::Move { to, from: Operand::Constant(1) });
        self.emit(Op::Jump(end));
        self.bind(otherwise);
        self.emit(Op::Move { to, from: Operand::Constant(0) });
        self.bind(end);
        to
    }

    /// `test ? a : b`.
    pub(super) fn choice(&mut self, test: &Expr, a: &Expr, b: &Expr, to: Slot) {
        let (otherwise, end) = (self.label(), self.label());
        self.branch(test, false, otherwise, Points::default());
        self.perhaps(|compiler| compiler.value_into(a, to));
        self.emit(Op::Jump(end));
        self.bind(otherwise);
        self.perhaps(|compiler| compiler.value_into(b, to));
        self.bind(end);
    }

    pub(super) fn compared(&mut self, relation: Relation, scalar: Scalar, a: Slot, b: Operand) {
        if self.flavour == Flavour::Covered && !scalar.is_wide() {
            self.emit(Op::Note(Note::Compared { relation, scalar, a, b }));
        }
    }
}
