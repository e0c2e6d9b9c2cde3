//! What attributes do to the types and the names that they are on.

use super::{Checked, Checker};
use crate::lang::ast::{self, Attribute, AttributeKind, Specifier, TypeOrExpr};
use crate::lang::error::{lack, reject};
use crate::lang::types::{Kind, Number, Type};

/// gcc's limit.
const MAX_ALIGNMENT: u32 = 1 << 28;

/// The attributes of one declarator, with those of its specifiers.
pub(super) fn of<'a>(
    specifiers: &'a ast::Specifiers,
    declarator: &'a ast::Declarator,
) -> impl Iterator<Item = &'a Attribute> + Clone {
    specifiers.attributes.iter().chain(&declarator.attributes)
}

pub(super) fn is_packed<'a>(attributes: impl IntoIterator<Item = &'a Attribute>) -> bool {
    attributes.into_iter().any(|it| matches!(it.kind, AttributeKind::Packed))
}

impl Checker<'_> {
    /// `ty` with the attributes that change what kind of type it is.
    pub(super) fn attributed(&mut self, mut ty: Type, attributes: &[Attribute]) -> Checked<Type> {
        for Attribute { kind, name } in attributes {
            ty = match kind {
                AttributeKind::Lacking => lack!(name.span, "the attribute `{}`", name.name),
                AttributeKind::Mode(mode) => match in_mode(&ty, mode) {
                    Some(changed) => changed.qualified(ty.qualifiers),
                    None => lack!(name.span, "the attribute `mode({mode})` on `{ty}`"),
                },
                AttributeKind::VectorSize(size) => {
                    let size = u64::from(self.power_of_two(size)?);
                    let name = format!("{ty} __attribute__((vector_size({size})))");
                    Type::lacking(&name, size, size)
                }
                _ => ty,
            };
        }
        Ok(ty)
    }

    /// The largest alignment that the attributes ask for.
    pub(super) fn alignment<'a>(
        &mut self,
        attributes: impl IntoIterator<Item = &'a Attribute>,
    ) -> Checked<Option<u32>> {
        attributes.into_iter().try_fold(None, |most, attribute| match &attribute.kind {
            AttributeKind::Aligned(amount) => Ok(most.max(Some(self.power_of_two(amount)?))),
            _ => Ok(most),
        })
    }

    /// The same for a declaration, which may also have `_Alignas`.
    pub(super) fn asked_alignment(
        &mut self,
        specifiers: &ast::Specifiers,
        declarator: &ast::Declarator,
    ) -> Checked<Option<u32>> {
        let mut most = self.alignment(of(specifiers, declarator))?;
        for item in &specifiers.items {
            most = most.max(match item {
                Specifier::AlignAs(TypeOrExpr::Type(name)) => {
                    Some(self.type_name(name)?.align() as u32)
                }
                // It is an error to ask for less than the type's own, and 0 asks for nothing.
                Specifier::AlignAs(TypeOrExpr::Expr(amount)) => {
                    Some(self.power_of_two(amount)?).filter(|it| *it > 1)
                }
                _ => None,
            });
        }
        Ok(most)
    }

    fn power_of_two(&mut self, amount: &ast::Expr) -> Checked<u32> {
        match u32::try_from(self.constant(amount)?).map(|amount| amount.max(1)) {
            Ok(amount @ ..=MAX_ALIGNMENT) if amount.is_power_of_two() => Ok(amount),
            _ => reject!(amount.span, "expected a power of two, up to {MAX_ALIGNMENT}"),
        }
    }
}

/// The type like `ty` that has one of gcc's machine modes.
fn in_mode(ty: &Type, mode: &str) -> Option<Type> {
    use Number as N;
    let (signed, unsigned) = match mode {
        "QI" | "byte" => (N::SChar, N::UChar),
        "HI" => (N::Short, N::UShort),
        "SI" => (N::Int, N::UInt),
        "DI" | "word" | "pointer" | "unwind_word" => (N::Long, N::ULong),
        "TI" => (N::Int128, N::UInt128),
        "SF" => (N::Float, N::Float),
        "DF" => (N::Double, N::Double),
        "XF" => (N::LongDouble, N::LongDouble),
        "HF" => return Some(Type::lacking("_Float16", 2, 2)),
        "SD" => return Some(Type::lacking("_Decimal32", 4, 4)),
        "DD" => return Some(Type::lacking("_Decimal64", 8, 8)),
        "TD" => return Some(Type::lacking("_Decimal128", 16, 16)),
        "TF" => return Some(Type::lacking("_Float128", 16, 16)),
        "TC" => return Some(Type::lacking("_Complex _Float128", 32, 16)),
        _ => return None,
    };
    match ty.kind {
        Kind::Pointer(_) => (signed == N::Long).then(|| ty.clone()),
        _ => Some(if ty.number()?.scalar().is_signed() { signed } else { unsigned }.into()),
    }
}
