//! Memory whose type is not known: a union with pointers in it, or what a `void *` points at.
//!
//! An address differs from run to run, so such bytes cannot just be compared. But a pointer of this
//! machine names its object, and so a word that names one is taken for a pointer and followed.

use crate::lang::types::{Field, Number, Type};
use crate::trace::item::{Item, Row};
use crate::vm::Machine;
use crate::vm::memory::{Origin, Pointer};

const WORD: u64 = 8;

#[derive(Clone)]
pub struct Untyped<'a> {
    bytes: Row<'a>,
    /// The union that they are, which may tell what a pointer among them points at.
    union: Option<Type>,
}

/// The next place where two stretches may differ.
pub struct Lead<'a> {
    pub offset: u64,
    pub size: u64,
    pub items: [Item<'a>; 2],
}

impl<'a> Untyped<'a> {
    /// The bytes of `item`, if it is a union that can hold a pointer.
    pub fn of_union(item: &Item<'a>) -> Option<Self> {
        let is_union = item.ty.record()?.is_union && item.ty.holds_pointers();
        let start = item.stored().filter(|_| is_union)?;
        Some(Self::new(item.machine?, start, item.ty.size()?, Some(item.ty.clone())))
    }

    /// What `pointer` points at, if its type is `void` or incomplete.
    pub fn behind(pointer: &Item<'a>) -> Option<Self> {
        pointer.ty.pointee().filter(|target| target.is_void() || target.size().is_none())?;
        let machine = pointer.machine?;
        let start = pointer.pointer()?;
        Some(Self::new(machine, start, machine.memory().room(start)?, None))
    }

    /// The whole objects that two pointers are in, if they are from `malloc` and laid out alike.
    pub fn allocations(pointers: [&Item<'a>; 2]) -> Option<[Self; 2]> {
        let [a, b] = pointers.map(|item| {
            let (machine, pointer) = item.machine.zip(item.pointer())?;
            let object = machine.memory().object(pointer)?;
            let start = pointer.moved(-pointer.offset());
            matches!(object.origin, Origin::Heap(_))
                .then(|| Self::new(machine, start, object.size.into(), None))
        });
        let [x, y] = pointers.map(|item| item.pointer().map(Pointer::offset));
        let are_alike =
            x == y && have_one_layout(pointers[0].ty.pointee()?, pointers[1].ty.pointee()?);
        a.zip(b).filter(|(a, b)| are_alike && a.length() == b.length()).map(Into::into)
    }

    pub fn name(&self) -> String {
        let machine = self.bytes.machine;
        machine
            .memory()
            .object(self.bytes.start)
            .map(|it| it.name(machine.program()))
            .unwrap_or_default()
    }

    fn new(machine: &'a Machine, start: Pointer, length: u64, union: Option<Type>) -> Self {
        Self { bytes: Row { machine, element: Number::UChar.into(), start, length }, union }
    }

    pub fn length(&self) -> u64 {
        self.bytes.length
    }

    /// The first pointer or differing byte from offset `from` on. Padding may be uninitialised in
    /// one and zero in the other, and that is no difference.
    pub fn next_lead(&self, other: &Self, from: u64) -> Option<Lead<'a>> {
        let sides = [self, other];
        let [a, b] = sides.map(|side| side.bytes.bytes());
        let common = a.len().min(b.len()) as u64;
        (from..common).find_map(|offset| {
            if offset + WORD <= common && sides.iter().any(|side| side.has_pointer_at(offset)) {
                return Some(Lead { offset, size: WORD, items: sides.map(|it| it.word(offset)) });
            }
            let differs = a[offset as usize] != b[offset as usize];
            differs.then(|| Lead { offset, size: 1, items: sides.map(|it| it.bytes.get(offset)) })
        })
    }

    fn has_pointer_at(&self, offset: u64) -> bool {
        let memory = self.bytes.machine.memory();
        let at = self.bytes.start.plus(offset);
        let is_inside = |pointer: Pointer| {
            memory
                .object(pointer)
                .is_some_and(|it| (0..=it.size.into()).contains(&pointer.offset()))
        };
        (at.offset() as u64).is_multiple_of(WORD)
            && memory
                .read_bits(at, WORD as usize)
                .is_ok_and(|read| is_inside(Pointer(read.0 as u64)))
    }

    /// The word at `offset` as a pointer: of the one type that the union has there, or to `void`.
    fn word(&self, offset: u64) -> Item<'a> {
        let mut types = Vec::new();
        self.union.iter().for_each(|union| pointer_types(union, offset, &mut types));
        let agreed = types.first().filter(|first| types.iter().all(|ty| ty.is_compatible(first)));
        let ty = agreed.cloned().unwrap_or_else(|| Type::VOID.pointer_to());
        Item::at(self.bytes.machine, ty, self.bytes.start.plus(offset), None)
    }
}

/// Whether two types put the same things in the same places.
fn have_one_layout(a: &Type, b: &Type) -> bool {
    let are_alike = |(x, y): (&Field, &Field)| {
        x.name == y.name
            && x.offset == y.offset
            && x.bits == y.bits
            && have_one_layout(&x.ty, &y.ty)
    };
    match (a.record().zip(b.record()), a.element().zip(b.element())) {
        (Some((x, y)), _) => x.fields().iter().zip(y.fields()).all(are_alike),
        (_, Some((x, y))) => have_one_layout(x, y),
        _ => a.scalar() == b.scalar(),
    }
}

/// Adds the type of each pointer that a `whole` can have at `offset`.
fn pointer_types(whole: &Type, offset: u64, found: &mut Vec<Type>) {
    if offset >= whole.size().unwrap_or(0) {
        return;
    }
    if let Some(element) = whole.element() {
        pointer_types(element, offset % element.size().unwrap_or(1).max(1), found);
    } else if let Some(record) = whole.record() {
        for field in record.fields().iter().filter(|field| field.offset <= offset) {
            pointer_types(&field.ty, offset - field.offset, found);
        }
    } else if offset == 0 && whole.pointee().is_some() {
        found.push(whole.clone());
    }
}
