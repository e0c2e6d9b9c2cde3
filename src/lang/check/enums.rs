//! Enums, with the types that gcc gives them and their constants.

use std::sync::{Arc, OnceLock};

use super::{Checked, Checker, Meaning, attributes};
use crate::lang::arith::{self, Bits, Scalar};
use crate::lang::ast::EnumSpecifier;
use crate::lang::error::reject;
use crate::lang::types::{Enum, Kind, Number, Type};

/// What an enum can be, in the order of gcc's choice. Only a packed one is smaller than `int`.
const NUMBERS: [Number; 8] = [
    Number::UChar,
    Number::SChar,
    Number::UShort,
    Number::Short,
    Number::UInt,
    Number::Int,
    Number::ULong,
    Number::Long,
];

fn holds(number: Number, value: i128) -> bool {
    let (least, most) = number.scalar().range();
    (least..=most).contains(&value)
}

/// An enumerator is an `int` if it fits in one.
fn enumerator(value: i128, otherwise: Number) -> Meaning {
    let number = if holds(Number::Int, value) { Number::Int } else { otherwise };
    Meaning::Constant(arith::convert(Scalar::I128, number.scalar(), value as Bits), number)
}

impl Checker<'_> {
    pub(super) fn enumeration(&mut self, specifier: &EnumSpecifier) -> Checked<Type> {
        let definition = self.enum_named(specifier)?;
        let Some(enumerators) = &specifier.enumerators else {
            return Ok(Kind::Enum(definition).into());
        };
        let mut values = Vec::new();
        let mut value: i128 = -1;
        let mut own = Number::Int;
        for (name, given) in enumerators {
            value = value.saturating_add(1);
            if let Some(given) = given {
                (value, own) = self.typed_constant(given)?;
            }
            self.bind(&name.name, enumerator(value, own));
            values.push((name.name.clone(), value));
        }
        let is_packed = attributes::is_packed(&specifier.attributes);
        let mut allowed = NUMBERS.into_iter().filter(|it| is_packed || *it >= Number::Int);
        let number = allowed.find(|number| values.iter().all(|(_, value)| holds(*number, *value)));
        let ty = self.attributed(number.unwrap_or(Number::Long).into(), &specifier.attributes)?;
        let number = ty.number().unwrap_or(Number::Long);
        values.iter().for_each(|(name, value)| self.bind(name, enumerator(*value, number)));
        definition.definition.get_or_init(|| (number, values));
        Ok(Kind::Enum(definition).into())
    }

    /// The enum that a specifier refers to or completes, or else a new one.
    fn enum_named(&mut self, specifier: &EnumSpecifier) -> Checked<Arc<Enum>> {
        let fresh = || {
            let tag = specifier.tag.as_ref().map(|tag| tag.name.clone());
            Arc::new(Enum { tag, definition: OnceLock::new() })
        };
        let Some(tag) = &specifier.tag else { return Ok(fresh()) };
        let defines = specifier.enumerators.is_some();
        let mut scopes = self.visible_scopes().take(if defines { 1 } else { usize::MAX });
        let declared = scopes.find_map(|scope| scope.tags.get(&tag.name)).cloned();
        drop(scopes);
        match declared {
            Some(Type { kind: Kind::Enum(it), .. }) if !defines || it.values().is_empty() => Ok(it),
            Some(Type { kind: Kind::Enum(_), .. }) | None => {
                let definition = fresh();
                let ty = Kind::Enum(definition.clone()).into();
                self.innermost_scope().tags.insert(tag.name.clone(), ty);
                Ok(definition)
            }
            Some(other) => reject!(tag.span, "this tag is already that of `{other}`"),
        }
    }
}
