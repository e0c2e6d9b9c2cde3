//! From specifiers and declarators to types.

use std::sync::Arc;

use super::conversions::bit_field;
use super::declarations::has_effect;
use super::expressions::is_place;
use super::{Checked, Checker, Meaning, Mode, Scope, attributes};
use crate::lang::arith::Operator;
use crate::lang::ast::{self, AttributeKind, Derived, Parameters, Specifier, TypeOrExpr};
use crate::lang::error::reject;
use crate::lang::source::Span;
use crate::lang::tree::{Expr, ExprKind, Storage};
use crate::lang::types::{Kind, Length, Number, Qualifiers, Signature, Type};

impl Checker<'_> {
    pub(super) fn base_type(&mut self, specifiers: &ast::Specifiers) -> Checked<Type> {
        let mut keywords = Vec::new();
        let mut named = Vec::new();
        let mut qualifiers = Qualifiers::NONE;
        let mut dimensions = 0;
        for item in &specifiers.items {
            match item {
                Specifier::Storage(_)
                | Specifier::Inline
                | Specifier::Ignored
                | Specifier::AlignAs(_) => {}
                Specifier::Qualifier(added) => qualifiers = qualifiers.and(*added),
                Specifier::Dimension(_) => dimensions += 1,
                Specifier::Keyword(keyword) => keywords.push(&**keyword),
                Specifier::TypedefName(name) => match self.lookup(&name.name) {
                    Some(Meaning::Typedef(ty)) => named.push(ty.clone()),
                    _ => reject!(name.span, "`{}` is not the name of a type", name.name),
                },
                Specifier::TypeOf(operand) => named.push(self.type_of(operand)?),
                Specifier::Atomic(operand) => {
                    qualifiers.is_atomic = true;
                    named.push(self.type_of(operand)?);
                }
                Specifier::Record(record) => named.push(self.record(record)?),
                Specifier::Enum(enumeration) => named.push(self.enumeration(enumeration)?),
            }
        }
        let is_complex = keywords.extract_if(.., |word| *word == "_Complex").count() > 0;
        if is_complex && keywords.is_empty() && named.is_empty() {
            keywords.push("double");
        }
        let ty = match named.pop() {
            None => keyword_type(&mut keywords),
            Some(ty) => (named.is_empty() && keywords.is_empty()).then_some(ty),
        };
        let Some(ty) = ty else {
            reject!(
                specifiers.span,
                "these words do not make one type; is a `;` missing between them?"
            );
        };
        let ty = match ty.size().filter(|_| is_complex) {
            Some(size) => {
                Type::lacking(&format!("_Complex {ty}"), size.saturating_mul(2), ty.align())
            }
            None => ty,
        };
        let ty = self.attributed(ty, &specifiers.attributes)?.qualified(qualifiers);
        Ok((0..dimensions).fold(ty, |element, _| Kind::Reference(Arc::new(element)).into()))
    }

    pub(super) fn type_of(&mut self, operand: &TypeOrExpr) -> Checked<Type> {
        match operand {
            TypeOrExpr::Type(name) => self.type_name(name),
            TypeOrExpr::Expr(expr) => {
                let operand = self.expr(expr)?;
                if bit_field(&operand).is_some() && is_place(&operand) && self.mode == Mode::Program
                {
                    reject!(expr.span, "a bit-field has no size and no type of its own");
                }
                let ty = operand.ty.clone();
                if ty.is_variably_modified() && self.function.is_some() {
                    self.evaluate_for_type(operand);
                }
                Ok(ty)
            }
        }
    }

    /// An operand whose type has a variable length is evaluated. One without effects is left alone,
    /// since `p = malloc(sizeof *p)` would be warned of.
    fn evaluate_for_type(&mut self, operand: Expr) {
        if has_effect(&operand) {
            let pointer = Type::VOID.pointer_to();
            let step = if is_place(&operand) { self.address(operand, pointer) } else { operand };
            self.pending_lengths.push(step);
        }
    }

    pub(super) fn type_name(&mut self, name: &ast::TypeName) -> Checked<Type> {
        let base = self.base_type(&name.specifiers)?;
        let ty = self.derive(base, &name.declarator, name.specifiers.span)?;
        let asked = self.alignment(attributes::of(&name.specifiers, &name.declarator))?;
        Ok(Type { alignment: asked.or(ty.alignment), ..ty })
    }

    pub(super) fn derive(
        &mut self,
        mut ty: Type,
        declarator: &ast::Declarator,
        fallback: Span,
    ) -> Checked<Type> {
        let span = declarator.name.as_ref().map_or(fallback, |name| name.span);
        // A vector is made of the innermost type, and a mode is that of the whole.
        let is_vector =
            declarator.attributes.iter().any(|it| matches!(it.kind, AttributeKind::VectorSize(_)));
        if is_vector {
            ty = self.attributed(ty, &declarator.attributes)?;
        }
        for derived in declarator.derived.iter().rev() {
            ty = match derived {
                Derived::Pointer(qualifiers) => ty.pointer_to().qualified(*qualifiers),
                Derived::Array(length) => {
                    let sized = ty.size().is_some() || ty.is_variable_length() || self.in_prototype;
                    if !sized || ty.is_void() || ty.signature().is_some() {
                        reject!(span, "an array cannot hold `{ty}`, which has no size");
                    }
                    ty.array_of(self.length(length.as_ref())?)
                }
                Derived::Function(_) if ty.element().is_some() || ty.signature().is_some() => {
                    reject!(span, "a function cannot return `{ty}`; return a pointer instead")
                }
                Derived::Function(parameters) => {
                    Kind::Function(Arc::new(self.signature(ty, parameters)?)).into()
                }
            };
        }
        if is_vector { Ok(ty) } else { self.attributed(ty, &declarator.attributes) }
    }

    fn length(&mut self, length: Option<&ast::Expr>) -> Checked<Length> {
        let Some(length) = length else { return Ok(Length::Unknown) };
        let value = match self.folded(|checker| checker.value(length)) {
            // A prototype's lengths may name its other parameters, and are never computed.
            Err(_) if self.in_prototype => return Ok(Length::Unknown),
            value => value?,
        };
        match value.integer().map(u64::try_from) {
            _ if !value.ty.is_integer() => {
                reject!(value.span, "an array's length is an integer, not `{}`", value.ty)
            }
            Some(Ok(length)) => Ok(Length::Fixed(length)),
            Some(Err(_)) => reject!(value.span, "an array's length cannot be negative"),
            None if self.in_prototype => Ok(Length::Unknown),
            None if self.function.is_none() => {
                reject!(value.span, "outside a function, an array's length must be constant")
            }
            None => {
                let span = value.span;
                let variable = self.hidden_variable(Number::Long.into(), Storage::Automatic, span);
                let value = self.converted(value, Number::Long.into());
                let assign = ExprKind::Assign(self.variable(variable, span), value);
                self.pending_lengths.push(Expr::new(assign, Number::Long.into(), span));
                Ok(Length::Variable(variable))
            }
        }
    }

    fn signature(&mut self, result: Type, parameters: &Parameters) -> Checked<Signature> {
        let result = result.unqualified();
        let Parameters::Typed { list, variadic } = parameters else {
            return Ok(Signature {
                result,
                parameters: Vec::new(),
                variadic: false,
                prototyped: false,
            });
        };
        let parameters = self.as_prototype(|checker| {
            list.iter()
                .map(|parameter| checker.type_name(parameter).map(adjusted))
                .collect::<Checked<Vec<Type>>>()
        })?;
        let parameters = match parameters.iter().position(Type::is_void) {
            None => parameters,
            Some(_) if list.len() == 1 && list[0].declarator.name.is_none() => Vec::new(),
            Some(index) => reject!(list[index].specifiers.span, "a parameter cannot be `void`"),
        };
        Ok(Signature { result, parameters, variadic: *variadic, prototyped: true })
    }

    pub(super) fn as_prototype<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.in_prototype, true);
        self.scopes.push(Scope::default());
        let checked = check(self);
        self.scopes.pop();
        self.in_prototype = outer;
        checked
    }

    /// `sizeof`, which for a variable-length array is computed at run time.
    pub(super) fn size_of(&mut self, ty: &Type, span: Span) -> Checked<Expr> {
        if let Some(size) = ty.size() {
            return Ok(Self::number(size.into(), Number::ULong, span));
        }
        let (element, length) = match &ty.kind {
            Kind::Array(element, Length::Fixed(length)) => {
                (element, Self::number((*length).into(), Number::ULong, span))
            }
            Kind::Array(element, Length::Variable(length)) if self.function.is_some() => {
                (element, self.variable(*length, span))
            }
            _ => reject!(span, "the size of `{ty}` is not known here"),
        };
        let element = self.size_of(element, span)?;
        self.arithmetic(Operator::Mul, length, element, span)
    }

    /// `expr`, after the array lengths that its type names have been computed.
    pub(super) fn after_lengths(&mut self, since: usize, expr: Expr) -> Expr {
        if self.pending_lengths.len() <= since {
            return expr;
        }
        let (ty, span) = (expr.ty.clone(), expr.span);
        if let ExprKind::Deref(pointer) = *expr.kind {
            return Expr::new(ExprKind::Deref(self.after_lengths(since, pointer)), ty, span);
        }
        let steps = self.pending_lengths.drain(since..).chain([expr]).collect();
        Expr::new(ExprKind::Sequence(steps), ty, span)
    }
}

/// A parameter's type as the function sees it: arrays and functions are pointers.
pub(super) fn adjusted(ty: Type) -> Type {
    match &ty.kind {
        Kind::Array(element, _) => Kind::Pointer(element.clone()).into(),
        Kind::Function(_) => ty.pointer_to(),
        _ => ty,
    }
}

fn keyword_type(keywords: &mut Vec<&str>) -> Option<Type> {
    use Number as N;
    // The initialiser gives the type.
    keywords.retain(|word| *word != "__auto_type");
    let sign = keywords
        .iter()
        .position(|word| word.ends_with("signed"))
        .map(|index| keywords.remove(index));
    keywords.sort_unstable();
    let (plain, unsigned) = match keywords[..] {
        ["void"] if sign.is_none() => return Some(Type::VOID),
        ["char"] if sign == Some("signed") => (N::SChar, None),
        ["char"] => (N::Char, Some(N::UChar)),
        ["short"] | ["int", "short"] => (N::Short, Some(N::UShort)),
        [] | ["int"] => (N::Int, Some(N::UInt)),
        ["long"] | ["int", "long"] => (N::Long, Some(N::ULong)),
        ["long", "long"] | ["int", "long", "long"] => (N::LongLong, Some(N::ULongLong)),
        ["__int128"] => (N::Int128, Some(N::UInt128)),
        ["_Bool" | "boolean"] => (N::Bool, None),
        ["float"] => (N::Float, None),
        ["double"] => (N::Double, None),
        ["double", "long"] => (N::LongDouble, None),
        _ => return None,
    };
    if sign == Some("unsigned") { unsigned } else { Some(plain) }.map(Type::from)
}
