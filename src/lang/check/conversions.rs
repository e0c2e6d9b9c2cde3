//! Values, constants and C's implicit conversions.

use super::{Checked, Checker, Mode};
use crate::lang::arith::{self, Bits};
use crate::lang::ast;
use crate::lang::error::{lack, reject};
use crate::lang::source::Span;
use crate::lang::tree::{Expr, ExprKind};
use crate::lang::types::{BitField, Kind, Number, Type};

/// The bit-field that an expression reads or writes.
pub(super) fn bit_field(expr: &Expr) -> Option<BitField> {
    match &*expr.kind {
        ExprKind::Member { bits, .. } => *bits,
        ExprKind::Assign(place, _) | ExprKind::Update { place, .. } => bit_field(place),
        _ => None,
    }
}

/// The type that a value of `ty` is used as. A narrow bit-field counts as `int`, even if unsigned.
pub(super) fn used_type(ty: &Type, bits: Option<BitField>) -> Type {
    let signed = ty.scalar().is_some_and(arith::Scalar::is_signed);
    match bits.map(|bits| bits.width) {
        Some(..32) => Number::Int.into(),
        Some(32) => if signed { Number::Int } else { Number::UInt }.into(),
        precision @ Some(33..64) => {
            Type { precision, ..ty.number().map_or_else(|| ty.unqualified(), Type::from) }
        }
        _ => ty.unqualified(),
    }
}

/// The type that an argument is passed as where no prototype gives one.
pub(super) fn promoted(ty: &Type) -> Type {
    match ty.number() {
        Some(Number::Float) => Number::Double.into(),
        Some(number) if number != number.promoted() => number.promoted().into(),
        _ => ty.clone(),
    }
}

impl Checker<'_> {
    pub(super) fn number(bits: Bits, number: Number, span: Span) -> Expr {
        Expr::new(ExprKind::Constant(bits), number.into(), span)
    }

    /// Checks an expression whose value is used.
    pub(super) fn value(&mut self, expr: &ast::Expr) -> Checked<Expr> {
        let expr = self.expr(expr)?;
        self.decayed(expr)
    }

    /// Turns an array or a function into a pointer to it.
    pub(super) fn decayed(&mut self, expr: Expr) -> Checked<Expr> {
        let ty = match &expr.ty.kind {
            Kind::Array(element, _) => Kind::Pointer(element.clone()).into(),
            Kind::Function(_) => expr.ty.clone().pointer_to(),
            Kind::Record(record) if record.is_lacking => lack!(expr.span, "`{record:?}`"),
            Kind::Record(_) if expr.ty.size().is_none() => {
                reject!(expr.span, "the members of `{}` are not known here", expr.ty)
            }
            _ => {
                let ty = used_type(&expr.ty, bit_field(&expr));
                return Ok(if bit_field(&expr).is_some() {
                    self.converted(expr, ty)
                } else {
                    Expr { ty, ..expr }
                });
            }
        };
        Ok(self.address(expr, ty))
    }

    /// The address of a place, as a pointer of type `ty`.
    pub(super) fn address(&mut self, place: Expr, ty: Type) -> Expr {
        let span = place.span;
        if let ExprKind::Variable(id) = *place.kind {
            self.program.variables[id].address_taken = true;
        }
        match constant_address(&place) {
            Some(address) => Expr::new(ExprKind::Constant(address.into()), ty, span),
            None => Expr::new(ExprKind::Address(place), ty, span),
        }
    }

    /// Converts between scalar types, or to `void`.
    pub(super) fn converted(&self, expr: Expr, ty: Type) -> Expr {
        let span = expr.span;
        let kind = match (expr.constant(), expr.ty.scalar(), ty.scalar()) {
            (Some(bits), Some(from), Some(to)) => {
                ExprKind::Constant(arith::convert_constant(from, to, bits))
            }
            _ if expr.ty.is_compatible(&ty) && bit_field(&expr).is_none() => {
                return Expr { ty, ..expr };
            }
            _ => ExprKind::Convert(expr),
        };
        Expr::new(kind, ty, span)
    }

    /// Converts as an assignment does. Like gcc, it lets pointers and integers mix.
    pub(super) fn assigned(&self, value: Expr, to: &Type) -> Checked<Expr> {
        let to = to.unqualified();
        require_supported(&to, value.span)?;
        let is_reference = |ty: &Type| matches!(ty.kind, Kind::Reference(_));
        let fits = match (value.ty.scalar(), to.scalar()) {
            _ if is_reference(&to) => {
                value.ty.pointee().zip(to.pointee()).is_some_and(|(a, b)| a.is_compatible(b))
            }
            _ if is_reference(&value.ty) => to.pointee().is_some(),
            (Some(from), Some(into)) => {
                !(from.is_float() && to.pointee().is_some()
                    || into.is_float() && value.ty.pointee().is_some())
            }
            _ => to.record().is_some() && value.ty.unqualified().is_compatible(&to),
        };
        let is_null = is_reference(&to) && value.integer() == Some(0);
        if !fits && !is_null {
            reject!(value.span, "expected `{to}`, but this is `{}`", value.ty);
        }
        if self.mode == Mode::Input {
            require_exact(&value, &to)?;
        }
        Ok(if to.record().is_some() { value } else { self.converted(value, to) })
    }

    /// Checks an expression that is tested for truth.
    pub(super) fn condition(&mut self, expr: &ast::Expr) -> Checked<Expr> {
        let value = self.value(expr)?;
        if value.ty.scalar().is_none() {
            reject!(
                value.span,
                "`{}` is neither true nor false; a condition is a number or a pointer",
                value.ty
            );
        }
        Ok(value)
    }

    pub(super) fn folded<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.wants_constant, true);
        let checked = check(self);
        self.wants_constant = outer;
        checked
    }

    /// The value of an integer constant expression.
    pub(super) fn constant(&mut self, expr: &ast::Expr) -> Checked<i128> {
        self.typed_constant(expr).map(|(value, _)| value)
    }

    pub(super) fn typed_constant(&mut self, expr: &ast::Expr) -> Checked<(i128, Number)> {
        let value = self.folded(|checker| checker.value(expr))?;
        match value.integer() {
            Some(integer) => Ok((integer, value.ty.number().unwrap_or(Number::ULong))),
            None => reject!(expr.span, "expected an integer constant"),
        }
    }
}

pub(super) fn require_supported(ty: &Type, span: Span) -> Checked<()> {
    match ty.record().filter(|record| record.is_lacking) {
        Some(record) => lack!(span, "`{record:?}`"),
        None => Ok(()),
    }
}

/// The address in `offsetof`'s `&((T *)0)->member`.
fn constant_address(place: &Expr) -> Option<u64> {
    match &*place.kind {
        ExprKind::Deref(pointer) => pointer.constant().map(|bits| bits as u64),
        ExprKind::Member { of, offset, .. } => Some(constant_address(of)?.wrapping_add(*offset)),
        _ => None,
    }
}

/// An input must keep its value in its type, or the run is not the one that the user asked for.
fn require_exact(value: &Expr, to: &Type) -> Checked<()> {
    let (Some(bits), Some(from), Some(into)) = (value.constant(), value.ty.scalar(), to.scalar())
    else {
        return Ok(());
    };
    let shown = arith::numeral(from, bits);
    if to.pointee().is_some() && bits != 0 {
        reject!(
            value.span,
            "`{to}` takes NULL, a list such as {{{shown}}} or a string, not a bare number"
        );
    }
    let stored = arith::convert(from, into, bits);
    let exact = match (from.is_float(), into.is_float()) {
        (_, true) => into.real(stored).is_finite() == from.real(bits).is_finite(),
        (true, false) => into.real(stored) == from.real(bits),
        (false, false) => into.equals(stored, from, bits),
    };
    if !exact {
        reject!(value.span, "{shown} does not fit in `{to}`");
    }
    Ok(())
}
