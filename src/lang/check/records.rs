//! Structs and unions, laid out as gcc lays them out.

use rustc_hash::FxHashSet;

use super::{Checked, Checker, attributes};
use crate::lang::ast::{self, Member, Specifier};
use crate::lang::error::{lack, reject};
use crate::lang::types::{BitField, Field, Kind, Layout, Length, Record, Type};

/// No object can be this large, and below it no offset in bits overflows.
const MAX_RECORD_BYTES: u64 = 1 << 59;

/// A layout in the making.
struct Placing {
    is_union: bool,
    pack: Option<u64>,
    /// In bits.
    end: u64,
    layout: Layout,
}

impl Placing {
    fn place(&mut self, mut field: Field, width: Option<u8>, packed: bool, aligned: Option<u32>) {
        let size = field.ty.size().unwrap_or(0);
        let limit = self.pack.unwrap_or(u64::MAX);
        let asked = aligned.map(|asked| u64::from(asked).min(limit));
        // `#pragma pack` decides the alignment of a bit-field's record, even where that is packed.
        let is_loose = packed && (width.is_none() || self.pack.is_none());
        let natural = if is_loose { 1 } else { field.ty.align() };
        field.align = natural.min(limit).max(asked.unwrap_or(1));
        let free = if self.is_union { 0 } else { self.end };
        let free = free.next_multiple_of(asked.map_or(1, |asked| asked * 8));
        let unit = field.ty.align() * 8;
        let (start, bits) = match width.map(u64::from) {
            None => (free.next_multiple_of(field.align * 8), size * 8),
            Some(0) => (free.next_multiple_of(unit), 0),
            // Unless packed, a bit-field touches no more units of alignment than its type would.
            Some(bits)
                if !packed
                    && self.pack.is_none()
                    && (free % unit + bits).div_ceil(unit) > size * 8 / unit =>
            {
                (free.next_multiple_of(unit), bits)
            }
            Some(bits) => (free, bits),
        };
        self.end = self.end.max(start + bits);
        if field.name.is_some() || width.is_none() {
            self.layout.align = self.layout.align.max(field.align);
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
            Some(_) => {
                // A program written for a stricter standard may define its own `struct timeval`.
                let is_kept = |ty: &&Type| !ty.record().is_some_and(|it| it.is_built_in());
                self.scopes.last()?.tags.get(tag).filter(is_kept).cloned()
            }
            None => self.visible_scopes().find_map(|scope| scope.tags.get(tag)).cloned(),
        });
        let record = match declared.as_ref().map(|ty| (ty, ty.record())) {
            Some((_, Some(record))) if record.is_union == specifier.is_union => record.clone(),
            Some((other, _)) => reject!(specifier.span, "this tag is already that of `{other}`"),
            None => Record::incomplete(tag.cloned(), specifier.is_union),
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
        self.attributed(ty, &specifier.attributes)
    }

    fn layout(&mut self, specifier: &ast::RecordSpecifier, members: &[Member]) -> Checked<Layout> {
        let align = self.alignment(&specifier.attributes)?.map_or(1, u64::from);
        let is_built_in = self.is_built_in(specifier.span);
        let layout = Layout { size: 0, align, fields: Vec::new(), is_built_in };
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
            let is_untagged =
                |it: &Specifier| matches!(it, Specifier::Record(record) if record.tag.is_none());
            let is_anonymous = declarators.is_empty() && specifiers.items.iter().any(is_untagged);
            for (declarator, width) in if is_anonymous { &anonymous[..] } else { declarators } {
                let ty = self.derive(base.clone(), declarator, specifiers.span)?;
                let name = declarator.name.as_ref().map(|name| name.name.clone());
                let span = declarator.name.as_ref().map_or(specifiers.span, |name| name.span);
                if name.as_ref().is_some_and(|name| !names.insert(name.clone())) {
                    reject!(span, "there is already a member with this name");
                }
                let flexible = matches!(ty.kind, Kind::Array(_, Length::Unknown));
                match ty.size().filter(|_| !ty.is_void() && ty.signature().is_none()) {
                    None if ty.is_variable_length() => lack!(span, "a member of variable length"),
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
                let packed = attributes::is_packed(
                    attributes::of(specifiers, declarator).chain(&specifier.attributes),
                );
                let aligned = self.asked_alignment(specifiers, declarator)?;
                placing.place(
                    Field { name, ty, offset: 0, bits: None, align: 1 },
                    width,
                    packed,
                    aligned,
                );
            }
        }
        let size = placing.end.div_ceil(8).next_multiple_of(placing.layout.align);
        Ok(Layout { size, ..placing.layout })
    }

    fn bit_width(&mut self, width: &ast::Expr, ty: &Type, is_named: bool) -> Checked<u8> {
        if ty.scalar().is_some_and(|scalar| scalar.is_wide() && !scalar.is_float()) {
            lack!(width.span, "a bit-field of `{ty}`");
        }
        let most = ty.size().filter(|_| ty.is_integer()).map_or(-1, |size| i128::from(size) * 8);
        match self.constant(width)? {
            bits if (i128::from(is_named)..=most).contains(&bits) => Ok(bits as u8),
            bits => reject!(width.span, "a bit-field of `{ty}` cannot be {bits} bits wide"),
        }
    }
}
