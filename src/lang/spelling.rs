//! Types as `whatis` and `ptype` show them.

use std::sync::Arc;

use super::tree::Program;
use super::types::{Enum, Field, Kind, Record, Type};

const INDENT: &str = "    ";

pub struct Spelling<'a> {
    pub ty: &'a Type,
    /// Its typedefs name the types that have no tag.
    pub program: &'a Program,
}

fn is_untagged(ty: &Type) -> bool {
    match &ty.kind {
        Kind::Record(record) => record.tag.is_none(),
        Kind::Enum(definition) => definition.tag.is_none(),
        _ => false,
    }
}

fn are_one(a: &Type, b: &Type) -> bool {
    match (&a.kind, &b.kind) {
        (Kind::Record(a), Kind::Record(b)) => Arc::ptr_eq(a, b),
        (Kind::Enum(a), Kind::Enum(b)) => Arc::ptr_eq(a, b),
        _ => false,
    }
}

/// What is left of a type without its pointers and arrays.
fn core(ty: &Type) -> &Type {
    ty.pointee().or(ty.element()).map_or(ty, core)
}

fn enumerators(definition: &Enum) -> String {
    let mut next = 0;
    let spell = |(name, value): &(super::Name, i128)| {
        let is_implied = std::mem::replace(&mut next, value + 1) == *value;
        if is_implied { name.to_string() } else { format!("{name} = {value}") }
    };
    let all: Vec<String> = definition.values().iter().map(spell).collect();
    let tag = definition.tag.as_ref().map(|tag| format!("{tag} ")).unwrap_or_default();
    format!("enum {tag}{{{}}}", all.join(", "))
}

impl Spelling<'_> {
    pub fn brief(&self) -> String {
        self.ty.spell_with("", &|base| self.alias(base))
    }

    /// With the members of the struct, the union or the enumeration that it leads to.
    pub fn whole(&self) -> String {
        let is_core = |base: &Type| are_one(base, core(self.ty));
        self.ty.spell_with("", &|base| {
            if is_core(base) { self.body(base, 0) } else { self.alias(base) }
        })
    }

    fn alias(&self, base: &Type) -> Option<String> {
        let typedefs = self.program.file_scopes.iter().flat_map(|scope| scope.typedefs());
        let own = typedefs.filter(|(_, ty)| is_untagged(base) && are_one(base, ty));
        own.map(|(name, _)| name.to_string()).min()
    }

    fn body(&self, base: &Type, depth: usize) -> Option<String> {
        match &base.kind {
            Kind::Enum(definition) => Some(enumerators(definition)),
            Kind::Record(record) if !record.is_lacking => Some(self.members(record, depth)),
            _ => None,
        }
    }

    fn members(&self, record: &Record, depth: usize) -> String {
        let line = |text: String| format!("{}{text}\n", INDENT.repeat(depth + 1));
        let member = |Field { name, ty, bits, .. }: &Field| {
            let spell = |base: &Type| {
                self.alias(base)
                    .or_else(|| is_untagged(base).then(|| self.body(base, depth + 1)).flatten())
            };
            let width = bits.map(|bits| format!(" : {}", bits.width)).unwrap_or_default();
            line(format!("{}{width};", ty.spell_with(name.as_deref().unwrap_or_default(), &spell)))
        };
        let members: String = match record.layout.get() {
            Some(layout) => layout.fields.iter().map(member).collect(),
            None => line("<incomplete type>".to_owned()),
        };
        let keyword = if record.is_union { "union" } else { "struct" };
        let tag = record.tag.as_ref().map(|tag| format!("{tag} ")).unwrap_or_default();
        format!("{keyword} {tag}{{\n{members}{}}}", INDENT.repeat(depth))
    }
}
