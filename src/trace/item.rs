//! A typed thing in a machine, and the ways from it to its parts.

use std::ops::Range;

use crate::lang::Name;
use crate::lang::arith::Bits;
use crate::lang::tree::VariableId;
use crate::lang::types::{BitField, Kind, Length, Number, Type};
use crate::vm::memory::Pointer;
use crate::vm::{Frame, Location, Machine};

#[derive(Clone)]
pub struct Item<'a> {
    /// Where its pointers point. A constant has no machine.
    pub machine: Option<&'a Machine>,
    pub ty: Type,
    pub content: Content<'a>,
    /// Where it was read from, if from memory.
    pub address: Option<Pointer>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Content<'a> {
    /// A number or a pointer.
    Number(Bits),
    /// An array or a struct, which lies here.
    Stored(Pointer),
    /// Characters that are in no program's memory.
    Text(&'a [u8]),
    Uninitialised,
    Unknown,
}

/// Things of one type in a row.
#[derive(Clone)]
pub struct Row<'a> {
    pub machine: &'a Machine,
    pub element: Type,
    pub start: Pointer,
    pub length: u64,
}

impl<'a> Row<'a> {
    pub fn get(&self, index: u64) -> Item<'a> {
        let offset = index.saturating_mul(self.element.size().unwrap_or(0));
        Item::at(self.machine, self.element.clone(), self.start.plus(offset), None)
    }

    pub fn bytes(&self) -> &'a [u8] {
        let tail = self.machine.memory().tail(self.start);
        &tail[..tail
            .len()
            .min(self.length.saturating_mul(self.element.size().unwrap_or(0)) as usize)]
    }

    /// Whether some of its elements are all initialised.
    pub fn is_set(&self, elements: Range<u64>) -> bool {
        let size = self.element.size().unwrap_or(0);
        let bytes = (elements.end - elements.start) * size;
        self.machine
            .memory()
            .read(self.start.plus(elements.start * size), bytes)
            .is_ok_and(|it| it.1)
    }

    /// The characters before the first zero.
    pub fn string(&self) -> &'a [u8] {
        self.bytes().split(|byte| *byte == 0).next().unwrap_or_default()
    }
}

impl<'a> Item<'a> {
    /// A value as a register holds it: a number, or the address of anything else.
    pub fn of(machine: Option<&'a Machine>, ty: Type, bits: Bits) -> Self {
        let is_stored = ty.scalar().is_none() && !ty.is_void();
        Self {
            machine,
            ty,
            address: None,
            content: if is_stored {
                Content::Stored(Pointer(bits as u64))
            } else {
                Content::Number(bits)
            },
        }
    }

    pub fn at(machine: &'a Machine, ty: Type, pointer: Pointer, bits: Option<BitField>) -> Self {
        let content =
            match ty.scalar().map(|scalar| machine.memory().read_field(scalar, bits, pointer)) {
                Some(Ok((bits, true))) => Content::Number(bits),
                Some(Ok((_, false))) => Content::Uninitialised,
                None if machine.memory().room(pointer).is_some() && !ty.is_void() => {
                    Content::Stored(pointer)
                }
                _ => Content::Unknown,
            };
        Self { machine: Some(machine), ty, content, address: Some(pointer) }
    }

    pub fn variable(machine: &'a Machine, frame: Frame, id: VariableId) -> Self {
        let ty = super::concrete(machine, frame, &machine.program().variables[id].ty);
        let content = match machine.locate(frame, id) {
            Some(Location::Memory(pointer)) => return Self::at(machine, ty, pointer, None),
            Some(Location::Register(cell)) => machine
                .register(cell)
                .map_or(Content::Uninitialised, |bits| Content::Number(bits.into())),
            None => Content::Unknown,
        };
        Self { machine: Some(machine), ty, content, address: None }
    }

    pub fn text(bytes: &'a [u8]) -> Self {
        Self {
            machine: None,
            ty: Type::from(Number::Char).array_of(Length::Unknown),
            content: Content::Text(bytes),
            address: None,
        }
    }

    pub fn number(&self) -> Option<Bits> {
        if let Content::Number(bits) = self.content { Some(bits) } else { None }
    }

    /// Where an array or a struct lies.
    pub fn stored(&self) -> Option<Pointer> {
        if let Content::Stored(start) = self.content { Some(start) } else { None }
    }

    /// The value of a pointer or of a WLANG array.
    pub fn pointer(&self) -> Option<Pointer> {
        self.ty.pointee().and(self.number()).map(|bits| Pointer(bits as u64))
    }

    /// The elements of an array, or all that lies from a pointer to the end of its object.
    pub fn row(&self) -> Option<Row<'a>> {
        let (element, start) = match self.content {
            Content::Stored(start) => (self.ty.element()?, start),
            _ => (self.ty.pointee()?, self.pointer()?),
        };
        let element = if element.is_void() { Number::UChar.into() } else { element.clone() };
        let machine = self.machine?;
        let room = machine.memory().room(start)?.checked_div(element.size()?).unwrap_or(0);
        let length = match self.ty.kind {
            Kind::Array(_, Length::Fixed(length)) if length > room && element.size() != Some(0) => {
                return None;
            }
            Kind::Array(_, Length::Fixed(length)) => length.min(room),
            _ if has_flexible_member(&element) => room.min(1),
            // What follows a node in a pool of nodes is not part of its list.
            Kind::Pointer(_) if is_node(&element) => room.min(1),
            _ => room,
        };
        Some(Row { machine, element, start, length })
    }

    /// A pointer as all that lies from there on, even past a string's zero or a list's node.
    pub fn whole(self) -> Self {
        match &self.ty.kind {
            Kind::Pointer(element) => Self { ty: Kind::Reference(element.clone()).into(), ..self },
            _ => self,
        }
    }

    /// The members of a struct or a union.
    pub fn members(&self) -> Option<Vec<(Name, Self)>> {
        let (Content::Stored(start), Some(machine)) = (self.content, self.machine) else {
            return None;
        };
        let members = self.ty.record()?.members().into_iter();
        Some(
            members
                .map(|it| {
                    (
                        it.name.unwrap_or_default(),
                        Self::at(machine, it.ty, start.plus(it.offset), it.bits),
                    )
                })
                .collect(),
        )
    }
}

/// Whether a struct ends in an array that takes up the rest of its object.
fn has_flexible_member(ty: &Type) -> bool {
    let last = ty.record().and_then(|record| record.fields().last());
    last.is_some_and(|field| matches!(field.ty.kind, Kind::Array(_, Length::Unknown)))
}

/// Whether a struct points at others of its kind.
fn is_node(ty: &Type) -> bool {
    let links = |member: &Type| {
        member
            .element()
            .unwrap_or(member)
            .pointee()
            .is_some_and(|target| target.unqualified().is_compatible(&ty.unqualified()))
    };
    ty.record().is_some_and(|record| record.fields().iter().any(|field| links(&field.ty)))
}
