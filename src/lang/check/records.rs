//! Structs, unions and enums, laid out as gcc lays them out.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashSet;

use super::{Checked, Checker, Meaning};
use crate::lang::ast::{self, Identifier, Member, Specifier, TypeOrExpr};
use crate::lang::error::reject;
use crate::lang::types::{BitField, Enum, Field, Kind, Layout, Length, Number, Record, Type};

/// No object can be this large, and below it no offset in bits overflows.
const MAX_RECORD_BYTES: u64 = 1 << 40;

/// A layout in the making.
struct Placing {
    is_union: bool,
    pack: Option<u64>,
    /// In bits.
    end: u64,
    layout: Layout,
}

impl Placing {
    fn place(&mut self, mut field: Field, width: Option<u8>, packed: bool, aligned: u64) {
        let size = field.ty.size().unwrap_or(0);
        let natural = if packed { 1 } else { field.ty.align() };
        let align = natural.max(aligned).min(self.pack.unwrap_or(u64::MAX));
        let free = if self.is_union { 0 } else { self.end };
        let (start, bits) = match width.map(u64::from) {
            None => (free.next_multiple_of(align * 8), size * 8),
            Some(0) => (free.next_multiple_of(size * 8), 0),
            // Unless packed, a bit-field stays within one unit of its declared type.
            Some(bits) if !packed && self.pack.is_none() && free % (size * 8) + bits > size * 8 => {
                (free.next_multiple_of(size * 8), bits)
            }
            Some(bits) => (free, bits),
        };
        self.end = self.end.max(start + bits);
        if field.name.is_some() || width.is_none() {
            self.layout.align = self.layout.align.max(align);
            field.offset = start / 8;
            field.bits = width.map(|width| BitField { shift: (start % 8) as u8, width });
            self.layout.fields.push(field);
        }
    }
}

impl Checker<'_> {
    pub(super) fn record(&mut self, specifier: &ast::RecordSpecifier) -> Checked<Type> {
        let tag = specifier.tag.as_ref().map(|tag| &tag.name);
        let declared = tag.and_then(|tag| match specifier.members {
            Some(_) => self.scopes.last()?.tags.get(tag).cloned(),
            None => self.visible_scopes().find_map(|scope| scope.tags.get(tag)).cloned(),
        });
        let record = match declared.as_ref().map(|ty| (ty, ty.record())) {
            Some((_, Some(record))) if record.is_union == specifier.is_union => record.clone(),
            Some((other, _)) => reject!(specifier.span, "this tag is already that of `{other}`"),
            None => Arc::new(Record {
                tag: tag.cloned(),
                is_union: specifier.is_union,
                layout: OnceLock::new(),
            }),
        };
        let ty = Type::from(Kind::Record(record.clone()));
        if let Some(tag) = tag.filter(|_| declared.is_none()) {
            self.innermost_scope().tags.insert(tag.clone(), ty.clone());
        }
        if let Some(members) = &specifier.members
            && record.layout.set(self.layout(specifier, members)?).is_err()
        {
            reject!(specifier.span, "`{ty}` is defined twice");
        }
        Ok(ty)
    }

    fn layout(&mut self, specifier: &ast::RecordSpecifier, members: &[Member]) -> Checked<Layout> {
        let layout =
            Layout { size: 0, align: self.alignment(&specifier.attributes)?, fields: Vec::new() };
        let mut placing =
            Placing { is_union: specifier.is_union, pack: specifier.pack, end: 0, layout };
        let mut names = FxHashSet::default();
        let anonymous = [(ast::Declarator::default(), None)];
        for member in members {
            let (specifiers, declarators) = match member {
                Member::Fields(specifiers, declarators) => (specifiers, declarators.as_slice()),
                Member::StaticAssert(condition, message) => {
                    self.static_assert(condition, message)?;
                    continue;
                }
            };
            let base = self.base_type(specifiers)?;
            let is_anonymous =
                declarators.is_empty() && base.record().is_some_and(|record| record.tag.is_none());
            for (declarator, width) in if is_anonymous { &anonymous[..] } else { declarators } {
                let ty = self.derive(base.clone(), declarator, specifiers.span)?;
                let name = declarator.name.as_ref().map(|name| name.name.clone());
                let span = declarator.name.as_ref().map_or(specifiers.span, |name| name.span);
                if name.as_ref().is_some_and(|name| !names.insert(name.clone())) {
                    reject!(span, "there is already a member with this name");
                }
                let flexible = matches!(ty.kind, Kind::Array(_, Length::Unknown));
                match ty.size().filter(|_| !ty.is_void() && ty.signature().is_none()) {
                    None if !flexible => {
                        reject!(span, "a member cannot be `{ty}`, whose size is not known here")
                    }
                    Some(size) if size.saturating_add(placing.end / 8) > MAX_RECORD_BYTES => {
                        reject!(span, "this member makes its type too large")
                    }
                    _ => {}
                }
                let width = width
                    .as_ref()
                    .map(|width| self.bit_width(width, &ty, name.is_some()))
                    .transpose()?;
                let packed = specifier.attributes.packed
                    || specifiers.attributes.packed
                    || declarator.attributes.packed;
                let aligned =
                    self.asked_alignment(specifiers)?.max(self.alignment(&declarator.attributes)?);
                placing.place(Field { name, ty, offset: 0, bits: None }, width, packed, aligned);
            }
        }
        let size = placing.end.div_ceil(8).next_multiple_of(placing.layout.align);
        Ok(Layout { size, ..placing.layout })
    }

    fn bit_width(&mut self, width: &ast::Expr, ty: &Type, is_named: bool) -> Checked<u8> {
        if ty.scalar().is_some_and(|scalar| scalar.is_wide() && !scalar.is_float()) {
            reject!(width.span, "a bit-field of `{ty}` is not supported");
        }
        let most = ty.size().filter(|_| ty.is_integer()).map_or(-1, |size| i128::from(size) * 8);
        match self.constant(width)? {
            bits if (i128::from(is_named)..=most).contains(&bits) => Ok(bits as u8),
            bits => reject!(width.span, "a bit-field of `{ty}` cannot be {bits} bits wide"),
        }
    }

    fn asked_alignment(&mut self, specifiers: &ast::Specifiers) -> Checked<u64> {
        let mut align = self.alignment(&specifiers.attributes)?;
        for item in &specifiers.items {
            align = align.max(match item {
                Specifier::AlignAs(TypeOrExpr::Type(name)) => self.type_name(name)?.align(),
                Specifier::AlignAs(TypeOrExpr::Expr(amount)) => self.alignment_value(amount)?,
                _ => 1,
            });
        }
        Ok(align)
    }

    fn alignment(&mut self, attributes: &ast::Attributes) -> Checked<u64> {
        attributes
            .aligned
            .iter()
            .try_fold(1, |most, amount| Ok(self.alignment_value(amount)?.max(most)))
    }

    fn alignment_value(&mut self, amount: &ast::Expr) -> Checked<u64> {
        match u32::try_from(self.constant(amount)?) {
            Ok(align) if align == 0 || align.is_power_of_two() => Ok(u64::from(align.max(1))),
            _ => reject!(amount.span, "an alignment is a power of two"),
        }
    }

    pub(super) fn enumeration(
        &mut self,
        tag: Option<&Identifier>,
        enumerators: Option<&[(Identifier, Option<ast::Expr>)]>,
        specifiers: &ast::Specifiers,
    ) -> Checked<Type> {
        let tag = tag.map(|tag| tag.name.clone());
        let Some(enumerators) = enumerators else {
            let declared =
                tag.and_then(|tag| self.visible_scopes().find_map(|scope| scope.tags.get(&tag)));
            return Ok(declared.cloned().unwrap_or(Number::UInt.into()));
        };
        let mut values = Vec::new();
        let mut next = 0;
        for (name, value) in enumerators {
            let value = value.as_ref().map_or(Ok(next), |value| self.constant(value))?;
            self.bind(&name.name, Meaning::Enumerator(value));
            values.push((name.name.clone(), value));
            next = value + 1;
        }
        let candidates = [
            Number::UChar,
            Number::SChar,
            Number::UShort,
            Number::Short,
            Number::UInt,
            Number::Int,
        ];
        let smallest = if specifiers.attributes.packed { 0 } else { 4 };
        let holds_all = |number: &Number| {
            let (least, most) = number.scalar().range();
            values.iter().all(|value| (least..=most).contains(&value.1))
        };
        let number = candidates[smallest..].iter().copied().chain([Number::ULong]).find(holds_all);
        let ty = Type::from(Kind::Enum(Arc::new(Enum {
            tag: tag.clone(),
            number: number.unwrap_or(Number::Long),
            values,
        })));
        self.innermost_scope().tags.extend(tag.map(|tag| (tag, ty.clone())));
        Ok(ty)
    }
}
