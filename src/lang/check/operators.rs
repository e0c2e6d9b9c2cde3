//! Unary, binary, conditional and assignment operators. Constant operands are folded on the spot.

use super::conversions::{bit_field, require_supported, used_type};
use super::expressions::{deref, is_place};
use super::{Checked, Checker, Mode};
use crate::lang::Language;
use crate::lang::arith::{self, Bits, Hazard, Operator, Relation, Scalar};
use crate::lang::ast::{self, Binary, Unary};
use crate::lang::error::{lack, reject};
use crate::lang::source::Span;
use crate::lang::tree::{Expr, ExprKind, Storage};
use crate::lang::types::{Kind, Number, Type};

fn truth_of(expr: &Expr) -> Option<bool> {
    Some(arith::is_true(expr.ty.scalar()?, expr.constant()?))
}

impl Checker<'_> {
    fn truth_type(&self) -> Number {
        match (self.mode, self.program.language) {
            (Mode::Query, _) | (_, Language::Wlang) => Number::Bool,
            (Mode::Condition, _) => Number::Long,
            _ => Number::Int,
        }
    }

    /// A comparison or a logical operation.
    pub(super) fn truth(&self, known: Option<bool>, kind: ExprKind, span: Span) -> Expr {
        let ty = self.truth_type().into();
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
            Unary::ComplexPart => lack!(span, "a part of a `_Complex` number"),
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
        let ty = Type { precision: value.ty.precision, ..number.into() };
        let value = self.converted(value, number.into());
        let result = match operator {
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
        };
        Ok(self.narrowed(result?, ty))
    }

    /// Converts to a type that may have the precision of a bit-field.
    fn narrowed(&self, value: Expr, ty: Type) -> Expr {
        let (Some(precision), Some(scalar)) = (ty.precision, ty.scalar()) else {
            return self.converted(value, ty);
        };
        if value.ty.is_compatible(&ty) {
            return value;
        }
        let spare = Bits::from(64 - precision);
        let span = value.span;
        let shift = |value: Expr, operator: Operator| {
            let kind = match value.constant() {
                Some(bits) => ExprKind::Constant(arith::binary(operator, scalar, bits, spare).0),
                None => ExprKind::Binary(operator, value, Self::number(spare, Number::Int, span)),
            };
            Expr::new(kind, ty.clone(), span)
        };
        [Operator::Shl, Operator::Shr].into_iter().fold(self.converted(value, ty.clone()), shift)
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
        let shifted = Type { precision: a.ty.precision, ..left.promoted().into() };
        let (ty, second) = match operator {
            // The machine reads both operands of a wide operation as wide.
            Shl | Shr if left.scalar().is_wide() => (shifted.clone(), shifted),
            Shl | Shr => (shifted, right.promoted().into()),
            _ => (usual(&a.ty, &b.ty), usual(&a.ty, &b.ty)),
        };
        let number = ty.number().unwrap_or(left);
        let a = self.narrowed(a, ty.clone());
        let b = self.narrowed(b, second);
        let result = a
            .constant()
            .zip(b.constant())
            .map(|(a, b)| arith::binary(operator, number.scalar(), a, b));
        // A NaN that gcc makes while compiling has no sign, unlike the processor's.
        let result = result.map(|(bits, hazard)| {
            match self.wants_constant && number.scalar().real(bits).is_nan() {
                true => (number.scalar().of_real(f64::NAN), hazard),
                false => (bits, hazard),
            }
        });
        let kind = self.foldable(result).unwrap_or(ExprKind::Binary(operator, a, b));
        Ok(self.narrowed(Expr::new(kind, number.into(), span), ty))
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
        let ty = match (a.ty.number(), b.ty.number()) {
            (Some(_), Some(_)) => usual(&a.ty, &b.ty),
            _ if is_address(&a.ty) && is_address(&b.ty) => Number::ULong.into(),
            _ => reject!(span, "`{}` cannot compare `{}` with `{}`", relation.symbol(), a.ty, b.ty),
        };
        let [a, b] = [a, b]
            .map(|it| if it.ty.pointee().is_some() { it } else { self.narrowed(it, ty.clone()) });
        let scalar = ty.scalar().unwrap_or(Scalar::U64);
        let known =
            a.constant().zip(b.constant()).map(|(a, b)| arith::compare(relation, scalar, a, b));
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
        let are_truths = [&a, &b].iter().all(|it| it.ty.number() == Some(Number::Bool));
        let is_truth = are_truths && self.truth_type() == Number::Bool;
        let Some(ty) = (if is_truth { Some(Number::Bool.into()) } else { common_type(&a, &b) })
        else {
            reject!(
                span,
                "the two results of `?:` are `{}` and `{}`, which do not go together",
                a.ty,
                b.ty
            );
        };
        let [a, b] =
            [a, b].map(|it| if ty.record().is_some() { it } else { self.narrowed(it, ty.clone()) });
        Ok(match truth_of(&test) {
            Some(truth) if self.wants_constant || a.constant().and(b.constant()).is_some() => {
                Expr { span, ..if truth { a } else { b } }
            }
            _ => Expr::new(ExprKind::Conditional(test, a, b), ty, span),
        })
    }

    fn writable(&mut self, place: &ast::Expr) -> Checked<Expr> {
        let place = self.expr(place)?;
        require_supported(&place.ty, place.span)?;
        match &place.ty.kind {
            _ if !is_place(&place) => {
                reject!(place.span, "only a variable, an element or a member can be assigned to")
            }
            Kind::Array(..) | Kind::Function(_) | Kind::Void => {
                reject!(place.span, "`{}` cannot be assigned to", place.ty)
            }
            _ if place.ty.qualifiers.is_const => {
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

/// The usual arithmetic conversions. A bit-field's precision ranks it between `int` and `long`.
fn usual(a: &Type, b: &Type) -> Type {
    let number = |ty: &Type| ty.number().unwrap_or(Number::Int);
    let rank = |ty: &Type| match ty.precision {
        Some(bits) => (Number::UInt, bits, !number(ty).scalar().is_signed()),
        None => (number(ty), 0, false),
    };
    match a.precision.or(b.precision) {
        None => number(a).common(number(b)).into(),
        Some(_) => std::cmp::max_by_key(a, b, |ty| rank(ty)).unqualified(),
    }
}

/// The type of `?:` with these two results.
fn common_type(a: &Expr, b: &Expr) -> Option<Type> {
    if a.ty.number().is_some() && b.ty.number().is_some() {
        return Some(usual(&a.ty, &b.ty));
    }
    let is_null = |it: &Expr| {
        it.constant() == Some(0) && it.ty.pointee().is_some_and(|it| it.is_same(&Type::VOID))
    };
    match (a.ty.pointee(), b.ty.pointee()) {
        _ if a.ty.is_void() || b.ty.is_void() => Some(Type::VOID),
        (Some(_), Some(_)) if is_null(a) => Some(b.ty.clone()),
        (Some(_), Some(_)) if is_null(b) || matches!(a.ty.kind, Kind::Reference(_)) => {
            Some(a.ty.clone())
        }
        (Some(left), Some(right)) => {
            let target = if right.is_void() || left.size().is_none() && left.is_compatible(right) {
                right
            } else {
                left
            };
            Some(target.clone().qualified(left.qualifiers.and(right.qualifiers)).pointer_to())
        }
        (Some(_), None) if b.ty.is_integer() => Some(a.ty.clone()),
        (None, Some(_)) if a.ty.is_integer() => Some(b.ty.clone()),
        _ => a.ty.is_compatible(&b.ty).then(|| a.ty.clone()),
    }
}
