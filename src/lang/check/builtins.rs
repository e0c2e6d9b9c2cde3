//! gcc's built-ins that look like calls, but ask about their operands or leave some unevaluated.
//!
//! Those that C can express are macros in `include/gcc`, and the plain functions are the library's.

use super::declarations::declare_with;
use super::{Checked, Checker, Meaning, Mode};
use crate::lang::arith::{self, Bits, Scalar};
use crate::lang::ast;
use crate::lang::error::{counted, lack, reject};
use crate::lang::literal;
use crate::lang::source::Span;
use crate::lang::tree::{Expr, ExprKind, Storage};
use crate::lang::types::{Kind, Number, Signature, Type};

/// The one form that takes any number of operands.
const TYPE_GENERIC: &str = "__builtin_tgmath";

#[derive(Clone, Copy)]
enum Form {
    Choose,
    Classify,
    IsConstant,
    /// Lockstep's own, for macros: `__builtin_let(name, value, body)` evaluates `value` once.
    Let,
    /// Lockstep's own: whether its two operands are pointers to one type, qualifiers aside.
    SameTarget,
    Infinity(Number),
    NotANumber(Number),
    ObjectSize,
}

impl Form {
    fn named(name: &str) -> Option<Self> {
        Some(match name.strip_prefix("__builtin_")? {
            "choose_expr" => Self::Choose,
            "classify_type" => Self::Classify,
            "constant_p" => Self::IsConstant,
            "let" => Self::Let,
            "same_target" => Self::SameTarget,
            "inff" | "huge_valf" => Self::Infinity(Number::Float),
            "inf" | "huge_val" => Self::Infinity(Number::Double),
            "infl" | "huge_vall" => Self::Infinity(Number::LongDouble),
            "nanf" => Self::NotANumber(Number::Float),
            "nan" => Self::NotANumber(Number::Double),
            "nanl" => Self::NotANumber(Number::LongDouble),
            "object_size" | "dynamic_object_size" => Self::ObjectSize,
            _ => return None,
        })
    }

    fn arity(self) -> usize {
        match self {
            Self::Infinity(_) => 0,
            Self::Classify | Self::IsConstant | Self::NotANumber(_) => 1,
            Self::SameTarget | Self::ObjectSize => 2,
            Self::Choose | Self::Let => 3,
        }
    }
}

pub fn is_form(name: &str) -> bool {
    name == TYPE_GENERIC || Form::named(name).is_some()
}

/// What a pointer is known to point into, without running anything.
struct Extent<'e> {
    variable: &'e Type,
    offset: u64,
}

impl Extent<'_> {
    fn further(self, bytes: u64) -> Self {
        Self { offset: self.offset.wrapping_add(bytes), ..self }
    }
}

impl Checker<'_> {
    /// Checks `name(operands)`, if that is one of these forms.
    pub(super) fn form(
        &mut self,
        name: &str,
        operands: &[ast::Expr],
        span: Span,
    ) -> Option<Checked<Expr>> {
        if name == TYPE_GENERIC {
            return Some(self.type_generic(operands, span));
        }
        Form::named(name).map(|form| self.checked_form(form, name, operands, span))
    }

    fn checked_form(
        &mut self,
        form: Form,
        name: &str,
        operands: &[ast::Expr],
        span: Span,
    ) -> Checked<Expr> {
        let int = |value: u8| Self::number(value.into(), Number::Int, span);
        Ok(match (form, operands) {
            (Form::Choose, [test, a, b]) => {
                let chosen = if self.constant(test)? != 0 { a } else { b };
                self.expr(chosen)?
            }
            (Form::Classify, [operand]) => int(type_class(&self.unevaluated(operand)?)),
            (Form::IsConstant, [operand]) => {
                let value = self.unevaluated(operand)?;
                int((value.constant().is_some() || self.literal_bytes(&value).is_some()).into())
            }
            (Form::Let, [name, value, body]) => self.let_in(name, value, body, span)?,
            (Form::SameTarget, [a, b]) => {
                let pointers = [self.unevaluated(a)?, self.unevaluated(b)?];
                let [a, b] =
                    pointers.map(|it| it.ty.pointee().unwrap_or(&it.ty).without_qualifiers());
                int(a.is_same(&b).into())
            }
            (Form::Infinity(number), []) => {
                Self::number(number.scalar().of_real(f64::INFINITY), number, span)
            }
            (Form::NotANumber(number), [tag]) => {
                Self::number(not_a_number(number.scalar(), tag)?, number, span)
            }
            (Form::ObjectSize, [pointer, kind]) => {
                let size = self.object_size(pointer, kind)?;
                Self::number(size.into(), Number::ULong, span)
            }
            _ => reject!(
                span,
                "`{name}` takes {}, not {}",
                counted(form.arity(), "argument"),
                operands.len()
            ),
        })
    }

    /// The operands are functions, and then arguments for the one that suits them. An argument
    /// counts where the functions differ in their parameter, and an integer as a `double`.
    fn type_generic(&mut self, operands: &[ast::Expr], span: Span) -> Checked<Expr> {
        let mut functions = Vec::new();
        let mut numbers = Vec::new();
        for operand in operands {
            let ty = self.unevaluated(operand)?.ty;
            match ty.pointee().and_then(Type::signature) {
                Some(signature) if numbers.is_empty() => functions.push(signature.clone()),
                _ => numbers.push(if ty.is_integer() { Some(Number::Double) } else { ty.number() }),
            }
        }
        let parameter =
            |function: &Signature, index: usize| function.parameters.get(index)?.number();
        let differs = |&index: &usize| {
            functions
                .windows(2)
                .any(|pair| parameter(&pair[0], index) != parameter(&pair[1], index))
        };
        let widest = (0..numbers.len()).filter(differs).filter_map(|index| numbers[index]).max();
        let Some(chosen) =
            functions.iter().position(|it| widest.is_some() && parameter(it, 0) == widest)
        else {
            reject!(span, "none of these functions takes such arguments")
        };
        self.call(&operands[chosen], &operands[functions.len()..], span)
    }

    fn unevaluated(&mut self, operand: &ast::Expr) -> Checked<Expr> {
        let uses = self.extern_uses.len();
        let value = self.folded(|checker| checker.value(operand));
        self.extern_uses.truncate(uses);
        value
    }

    fn let_in(
        &mut self,
        name: &ast::Expr,
        value: &ast::Expr,
        body: &ast::Expr,
        span: Span,
    ) -> Checked<Expr> {
        let ast::ExprKind::Name(name) = &*name.kind else { reject!(name.span, "expected a name") };
        let value = self.value(value)?;
        let (meaning, start) = match value.constant().zip(value.ty.number()) {
            Some((bits, number)) => (Meaning::Constant(bits, number), None),
            None if self.mode != Mode::Program || self.function.is_none() => {
                reject!(value.span, "expected a constant")
            }
            None => {
                let id = self.hidden_variable(value.ty.unqualified(), Storage::Automatic, span);
                self.require_size(id)?;
                (Meaning::Variable(id), Some(declare_with(id, value, span)))
            }
        };
        self.scopes.push(super::Scope::default());
        self.bind(name, meaning);
        let body = self.value(body);
        self.scopes.pop();
        let body = body?;
        let ty = body.ty.clone();
        Ok(match start {
            Some(start) => Expr::new(ExprKind::Sequence(vec![start, body]), ty, span),
            None => body,
        })
    }

    /// Without optimising, gcc knows the size only where the pointer is made from a variable's name.
    fn object_size(&mut self, pointer: &ast::Expr, kind: &ast::Expr) -> Checked<u64> {
        let pointer = self.unevaluated(pointer)?;
        let kind = self.constant(kind)?;
        let Some(extent) = extent(&pointer) else {
            return Ok(if kind & 2 != 0 { 0 } else { u64::MAX });
        };
        let last = extent.variable.record().and_then(|record| record.fields().last());
        let is_fixed = last.is_none_or(|field| field.ty.size().unwrap_or(0) > 0);
        match extent.variable.size().filter(|_| is_fixed && kind & 1 == 0) {
            Some(size) => Ok(size.saturating_sub(extent.offset)),
            None => lack!(pointer.span, "`__builtin_object_size` of a member or a flexible array"),
        }
    }
}

fn extent(expr: &Expr) -> Option<Extent<'_>> {
    match &*expr.kind {
        ExprKind::Convert(pointer) => extent(pointer),
        ExprKind::Offset { pointer, index, stride } => {
            let bytes = (index.constant()? as u64).wrapping_mul(*stride as u64);
            Some(extent(pointer)?.further(bytes))
        }
        ExprKind::Address(place) => place_extent(place),
        _ => None,
    }
}

fn place_extent(place: &Expr) -> Option<Extent<'_>> {
    match &*place.kind {
        ExprKind::Variable(_) => Some(Extent { variable: &place.ty, offset: 0 }),
        ExprKind::Deref(pointer) => extent(pointer),
        ExprKind::Member { of, offset, .. } => Some(place_extent(of)?.further(*offset)),
        _ => None,
    }
}

/// gcc's number for the kind of a value's type.
fn type_class(value: &Expr) -> u8 {
    match &value.ty.kind {
        Kind::Record(record) if record.is_union => 13,
        Kind::Record(_) => 12,
        Kind::Pointer(_) => 5,
        _ if value.ty.is_integer() => 1,
        _ => 8,
    }
}

fn not_a_number(scalar: Scalar, tag: &ast::Expr) -> Checked<Bits> {
    let ast::ExprKind::String(pieces) = &*tag.kind else {
        lack!(tag.span, "a `__builtin_nan` whose tag is no literal")
    };
    let payload = literal::number(&literal::text(pieces)).map_or(0, |(bits, _)| bits as u64);
    Ok(arith::quiet_nan(scalar, payload))
}
