//! Unary, binary, conditional and assignment operators. Constant operands are folded on the spot.

use super::conversions::{bit_field, used_type};
use super::expressions::{deref, is_place};
use super::{Checked, Checker, Mode};
use crate::lang::Language;
use crate::lang::arith::{self, Bits, Hazard, Operator, Relation, Scalar};
use crate::lang::ast::{self, Binary, Unary};
use crate::lang::error::reject;
use crate::lang::source::Span;
use crate::lang::tree::{Expr, ExprKind, Storage};
use crate::lang::types::{Kind, Number, Type};

fn truth_of(expr: &Expr) -> Option<bool> {
    Some(arith::is_true(expr.ty.scalar()?, expr.constant()?))
}

impl Checker<'_> {
    /// A comparison or a logical operation. Its type is `int` only in C programs.
    pub(super) fn truth(&self, known: Option<bool>, kind: ExprKind, span: Span) -> Expr {
        let is_c = self.mode != Mode::Query && self.program.language == Language::C;
        let ty = Type::from(if is_c { Number::Int } else { Number::Bool });
        Expr::new(known.map_or(kind, |truth| ExprKind::Constant(truth.into())), ty, span)
    }

    /// A folded result, unless the run should get to warn of it.
    fn foldable(&self, result: Option<(Bits, Option<Hazard>)>) -> Option<ExprKind> {
        match result? {
            (_, Some(Hazard::DivisionByZero)) => None,
            (_, Some(_)) if !self.wants_constant => None,
            (bits, _) => Some(ExprKind::Constant(bits)),
        }
    }

    pub(super) fn unary(
        &mut self,
        operator: Unary,
        operand: &ast::Expr,
        span: Span,
    ) -> Checked<Expr> {
        let value = match operator {
            Unary::Address => return self.address_of(operand, span),
            Unary::Deref => return deref(self.value(operand)?, span),
            Unary::Not => {
                let value = self.condition(operand)?;
                return Ok(self.truth(
                    truth_of(&value).map(|truth| !truth),
                    ExprKind::Not(value),
                    span,
                ));
            }
            _ => self.value(operand)?,
        };
        let allowed = value.ty.is_integer() || !matches!(operator, Unary::Complement);
        let Some(number) = value.ty.number().filter(|_| allowed).map(Number::promoted) else {
            reject!(span, "this operator cannot take `{}`", value.ty);
        };
        let value = self.converted(value, number.into());
        match operator {
            Unary::Minus => {
                let folded = self
                    .foldable(value.constant().map(|bits| arith::negate(number.scalar(), bits)));
                Ok(Expr::new(folded.unwrap_or(ExprKind::Negate(value)), number.into(), span))
            }
            Unary::Complement => {
                let ones = Self::number(
                    arith::convert(Scalar::U128, number.scalar(), Bits::MAX),
                    number,
                    span,
                );
                self.arithmetic(Operator::Xor, value, ones, span)
            }
            _ => Ok(value),
        }
    }

    pub(super) fn binary(
        &mut self,
        operator: Binary,
        a: &ast::Expr,
        b: &ast::Expr,
        span: Span,
    ) -> Checked<Expr> {
        if let Binary::And | Binary::Or = operator {
            let (a, b) = (self.condition(a)?, self.condition(b)?);
            let decisive = matches!(operator, Binary::Or);
            let known = match (truth_of(&a), truth_of(&b)) {
                (Some(a), b) if a == decisive && (b.is_some() || self.wants_constant) => Some(a),
                (Some(_), b) => b,
                (None, _) => None,
            };
            return Ok(self.truth(
                known,
                if decisive { ExprKind::Or(a, b) } else { ExprKind::And(a, b) },
                span,
            ));
        }
        let (a, b) = (self.value(a)?, self.value(b)?);
        let then = |first: Expr, last: Expr| {
            let ty = last.ty.clone();
            Expr::new(ExprKind::Sequence(vec![first, last]), ty, span)
        };
        match operator {
            // `__mark(n) & test` annotates the test, and leaves it its value, even or odd.
            Binary::Arithmetic(Operator::And) if self.is_mark(&a) => Ok(then(a, b)),
            Binary::Arithmetic(Operator::And) if self.is_mark(&b) => Ok(then(b, a)),
            Binary::Arithmetic(operator) => self.arithmetic(operator, a, b, span),
            Binary::Compare(relation) => self.comparison(relation, a, b, span),
            Binary::Repeat => reject!(span, "`@` is the debugger's, and cannot stand here"),
            _ => Ok(then(a, b)),
        }
    }

    /// Whether `expr` has the value of a call of the library's `__mark`.
    fn is_mark(&self, expr: &Expr) -> bool {
        match &*expr.kind {
            ExprKind::Call { callee, .. } => matches!(*callee.kind, ExprKind::Function(id)
                if &*self.program.functions[id].name == "__mark" && !self.defined.contains(&id)),
            ExprKind::Sequence(all) => all.last().is_some_and(|last| self.is_mark(last)),
            _ => false,
        }
    }

    pub(super) fn arithmetic(
        &mut self,
        operator: Operator,
        a: Expr,
        b: Expr,
        span: Span,
    ) -> Checked<Expr> {
        use Operator::{Add, Div, Mul, Shl, Shr, Sub};
        let (left, right) = match (operator, a.ty.pointee().cloned(), b.ty.pointee()) {
            (Add | Sub, Some(target), None) if b.ty.is_integer() => {
                return self.offset(a, &target, operator, b, span);
            }
            (Add, None, Some(_)) if a.ty.is_integer() => return self.arithmetic(Add, b, a, span),
            (Sub, Some(target), Some(_)) => {
                let size = self.size_of(&target, span)?;
                let [a, b, size] = [a, b, size].map(|it| self.converted(it, Number::Long.into()));
                let bytes = self.arithmetic(Sub, a, b, span)?;
                return self.arithmetic(Div, bytes, size, span);
            }
            _ => (a.ty.number(), b.ty.number()),
        };
        let allowed =
            matches!(operator, Add | Sub | Mul | Div) || a.ty.is_integer() && b.ty.is_integer();
        let Some((left, right)) = left.zip(right).filter(|_| allowed) else {
            reject!(span, "`{}` cannot take `{}` and `{}`", operator.symbol(), a.ty, b.ty);
        };
        let (left, right) = match operator {
            // The machine reads both operands of a wide operation as wide.
            Shl | Shr if left.scalar().is_wide() => (left, left),
            Shl | Shr => (left.promoted(), right.promoted()),
            _ => (left.common(right), left.common(right)),
        };
        let (a, b) = (self.converted(a, left.into()), self.converted(b, right.into()));
        let result = a
            .constant()
            .zip(b.constant())
            .map(|(a, b)| arith::binary(operator, left.scalar(), a, b));
        Ok(Expr::new(
            self.foldable(result).unwrap_or(ExprKind::Binary(operator, a, b)),
            left.into(),
            span,
        ))
    }

    fn offset(
        &mut self,
        pointer: Expr,
        target: &Type,
        operator: Operator,
        index: Expr,
        span: Span,
    ) -> Checked<Expr> {
        let mut index = self.converted(index, Number::Long.into());
        let size = self.size_of(target, span)?;
        let stride = match size.constant() {
            Some(size) => size as i64,
            None => {
                index = self.arithmetic(Operator::Mul, index, size, span)?;
                1
            }
        };
        let stride = if operator == Operator::Sub { stride.wrapping_neg() } else { stride };
        let ty = target.clone().pointer_to();
        let kind = match (pointer.constant(), index.constant()) {
            (Some(address), Some(index)) => ExprKind::Constant(
                (address as u64).wrapping_add_signed((index as i64).wrapping_mul(stride)).into(),
            ),
            _ => ExprKind::Offset { pointer, index, stride },
        };
        Ok(Expr::new(kind, ty, span))
    }

    pub(super) fn comparison(
        &mut self,
        relation: Relation,
        a: Expr,
        b: Expr,
        span: Span,
    ) -> Checked<Expr> {
        let is_address = |ty: &Type| ty.pointee().is_some() || ty.is_integer();
        let number = match (a.ty.number(), b.ty.number()) {
            (Some(a), Some(b)) => a.common(b),
            _ if is_address(&a.ty) && is_address(&b.ty) => Number::ULong,
            _ => reject!(span, "`{}` cannot compare `{}` with `{}`", relation.symbol(), a.ty, b.ty),
        };
        let [a, b] = [a, b].map(|it| {
            if it.ty.pointee().is_some() { it } else { self.converted(it, number.into()) }
        });
        let known = a
            .constant()
            .zip(b.constant())
            .map(|(a, b)| arith::compare(relation, number.scalar(), a, b));
        Ok(self.truth(known, ExprKind::Compare(relation, a, b), span))
    }

    pub(super) fn conditional(
        &mut self,
        test: &ast::Expr,
        a: Option<&ast::Expr>,
        b: &ast::Expr,
        span: Span,
    ) -> Checked<Expr> {
        let mut test = self.condition(test)?;
        let a = match (a, test.constant()) {
            (Some(a), _) => self.value(a)?,
            (None, Some(bits)) => Expr::new(ExprKind::Constant(bits), test.ty.clone(), span),
            (None, None) if self.function.is_none() => {
                reject!(span, "`?:` needs its middle operand here")
            }
            (None, None) => {
                let ty = test.ty.clone();
                let kept = self.hidden_variable(ty.clone(), Storage::Automatic, span);
                test = Expr::new(ExprKind::Assign(self.variable(kept, span), test), ty, span);
                self.variable(kept, span)
            }
        };
        let b = self.value(b)?;
        let Some(ty) = common_type(&a, &b) else {
            reject!(
                span,
                "the two results of `?:` are `{}` and `{}`, which do not go together",
                a.ty,
                b.ty
            );
        };
        let [a, b] = [a, b]
            .map(|it| if ty.record().is_some() { it } else { self.converted(it, ty.clone()) });
        Ok(match truth_of(&test) {
            Some(truth) if self.wants_constant || a.constant().and(b.constant()).is_some() => {
                Expr { span, ..if truth { a } else { b } }
            }
            _ => Expr::new(ExprKind::Conditional(test, a, b), ty, span),
        })
    }

    fn writable(&mut self, place: &ast::Expr) -> Checked<Expr> {
        let place = self.expr(place)?;
        match &place.ty.kind {
            _ if !is_place(&place) => {
                reject!(place.span, "only a variable, an element or a member can be assigned to")
            }
            Kind::Array(..) | Kind::Function(_) | Kind::Void => {
                reject!(place.span, "`{}` cannot be assigned to", place.ty)
            }
            _ if place.ty.is_const => {
                reject!(place.span, "this is `const`, so it cannot be assigned to")
            }
            _ => Ok(place),
        }
    }

    pub(super) fn assignment(
        &mut self,
        operator: Option<Operator>,
        place: &ast::Expr,
        value: &ast::Expr,
        span: Span,
    ) -> Checked<Expr> {
        let value = self.value(value)?;
        if let Some(operator) = operator {
            return self.update(place, operator, value, false, span);
        }
        let place = self.writable(place)?;
        let (value, ty) = (self.assigned(value, &place.ty)?, place.ty.clone());
        Ok(Expr::new(ExprKind::Assign(place, value), ty, span))
    }

    pub(super) fn update(
        &mut self,
        place: &ast::Expr,
        operator: Operator,
        operand: Expr,
        gives_old: bool,
        span: Span,
    ) -> Checked<Expr> {
        let place = self.writable(place)?;
        let current =
            Expr::new(ExprKind::Current, used_type(&place.ty, bit_field(&place)), place.span);
        let value = self.arithmetic(operator, current, operand, span)?;
        let (value, ty) = (self.assigned(value, &place.ty)?, place.ty.clone());
        Ok(Expr::new(ExprKind::Update { place, value, gives_old }, ty, span))
    }
}

/// The type of `?:` with these two results.
fn common_type(a: &Expr, b: &Expr) -> Option<Type> {
    if let (Some(left), Some(right)) = (a.ty.number(), b.ty.number()) {
        return Some(
            if left == Number::Bool && right == left { left } else { left.common(right) }.into(),
        );
    }
    match (a.ty.pointee(), b.ty.pointee()) {
        _ if a.ty.is_void() || b.ty.is_void() => Some(Type::VOID),
        (Some(_), Some(target)) if target.is_void() && b.constant() != Some(0) => {
            Some(b.ty.clone())
        }
        (Some(target), Some(_)) if target.is_void() && a.constant() == Some(0) => {
            Some(b.ty.clone())
        }
        (Some(_), Some(_)) => Some(a.ty.clone()),
        (Some(_), None) if b.ty.is_integer() => Some(a.ty.clone()),
        (None, Some(_)) if a.ty.is_integer() => Some(b.ty.clone()),
        _ => a.ty.is_compatible(&b.ty).then(|| a.ty.clone()),
    }
}
