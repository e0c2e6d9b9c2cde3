//! Memory as a set of objects made of bytes. Every access is checked against its object.

mod arena;
mod describe;
mod pointer;
mod table;

use std::ops::Range;

use arena::Arena;
pub(super) use pointer::{Class, FIRST_LARGE, ID_SHIFT, SPACING};
pub use pointer::{Pointer, Windows};
use table::Table;
pub use table::{Object, Origin};

use super::code::Pc;
use super::outcome::{Halt, Limit};
use super::paged::{Meter, Raw};
use crate::lang::arith::{Bits, Scalar};
use crate::lang::tree::VariableId;
use crate::lang::types::BitField;

/// The most that a program's live objects may hold together.
pub const MAX_BYTES: usize = 1 << 30;

/// A read or a write of some bytes.
#[derive(Clone, Copy, Debug)]
pub struct Access {
    pub pointer: Pointer,
    pub size: u64,
    pub writes: bool,
}

/// Bytes that have only changed their place.
#[derive(Clone, Copy, Debug)]
pub struct Move {
    pub to: Pointer,
    pub from: Pointer,
    pub size: u64,
}

#[derive(Clone, Copy, Default)]
struct Counts {
    bytes: usize,
    /// How many objects have been numbered.
    serial: u32,
    /// The origin of the object that was made last, and its serial number.
    latest: (Origin, u32),
}

#[derive(Clone, Default)]
pub struct Memory {
    objects: Table,
    arena: Arena,
    counts: Counts,
}

/// The bytes from some place to the end of its object.
pub(super) struct Text<'a> {
    pub bytes: &'a [u8],
    arena: &'a Arena,
    start: usize,
}

impl Text<'_> {
    /// A byte, unless it is unset or past the end.
    #[inline(always)]
    pub fn get(&self, index: usize) -> Option<u8> {
        let at = self.start + index;
        self.bytes
            .get(index)
            .copied()
            .filter(|&byte| byte != 0 || !self.arena.has_unset(at..at + 1))
    }
}

/// Where the parts of a memory lie on the host, until it next makes an object.
pub(super) struct Anatomy {
    pub objects: Raw<Object>,
    /// The bits of a key that are an index of `objects`.
    pub mask: usize,
    pub bytes: Raw<u8>,
    pub unset: Raw<u64>,
}

#[derive(Clone)]
pub struct Saved {
    objects: table::Saved,
    arena: arena::Saved,
    counts: Counts,
}

impl Saved {
    pub fn table_bytes(&self) -> usize {
        self.objects.entries.table_bytes() + self.arena.table_bytes()
    }
}

fn bits_of(bytes: &[u8]) -> Bits {
    bytes.iter().rfold(0, |bits, &byte| bits << 8 | Bits::from(byte))
}

/// The number or the bit-field that some bytes hold.
pub fn number(scalar: Scalar, field: Option<BitField>, bytes: &[u8]) -> Bits {
    let bits = bits_of(bytes);
    match field {
        Some(field) => field.extract(scalar, bits).into(),
        None if scalar == Scalar::F80 => bits & ((1 << 80) - 1),
        None if scalar.is_wide() => bits,
        None => scalar.wrap(bits as u64).into(),
    }
}

impl Memory {
    /// A new object, full of zeros that may or may not count as initialised. If there
    /// is no room for it, the program sees no change.
    #[inline(never)]
    pub fn allocate(
        &mut self,
        size: u64,
        origin: Origin,
        initialised: bool,
    ) -> Result<Pointer, Halt> {
        Ok(self.make(size, origin, initialised)?)
    }

    /// The same for native code. Most objects are small, and for those most of the work falls away.
    #[inline(always)]
    pub(super) fn allocate_quickly(
        &mut self,
        size: u64,
        origin: Origin,
        initialised: bool,
    ) -> Option<Pointer> {
        if size <= arena::SMALL as u64 {
            self.make(size, origin, initialised).ok()
        } else {
            self.allocate(size, origin, initialised).ok()
        }
    }

    #[inline(always)]
    fn make(&mut self, size: u64, origin: Origin, initialised: bool) -> Result<Pointer, Limit> {
        let fits = |size: &usize| *size <= MAX_BYTES - self.counts.bytes;
        let size = usize::try_from(size).ok().filter(fits).ok_or(Limit::Memory)?;
        self.objects.make_room(size as u64)?;
        let start = self.arena.take(size)?;
        self.arena.clear_block(start, size, initialised);
        let counts = &mut self.counts;
        counts.bytes += size;
        let is_numbered = matches!(origin, Origin::Heap(_) | Origin::Array(_));
        counts.serial = counts.serial.wrapping_add(is_numbered.into());
        let serial = match (origin, counts.latest) {
            (Origin::Input(_), (before, serial)) if before == origin => serial + 1,
            (Origin::Input(_), _) => 1,
            _ => counts.serial,
        };
        counts.latest = (origin, serial);
        let size = size as u32;
        let plain = if initialised { size } else { 0 };
        let object =
            Object { start: start as u32, size, plain, origin, serial, ..Object::default() };
        Ok(self.objects.insert(object))
    }

    /// Ends the life of the object that `pointer` is in, if it is alive.
    #[inline(always)]
    pub fn release(&mut self, pointer: Pointer, at: Pc) {
        let Some((&object, _)) = self.within(pointer) else { return };
        self.arena.give_back(object.start as usize, object.size as usize);
        self.counts.bytes -= object.size as usize;
        self.objects.retire(pointer, at);
    }

    pub fn allocate_literal(&mut self, id: VariableId, bytes: &[u8]) -> Result<(), Halt> {
        let pointer = self.allocate(bytes.len() as u64, Origin::Literal(id), false)?;
        let range = self.range(pointer, bytes.len() as u64, false)?;
        self.arena.write(range).copy_from_slice(bytes);
        Ok(())
    }

    /// The object that `pointer` is in, alive or recently freed.
    #[inline(always)]
    pub fn object(&self, pointer: Pointer) -> Option<&Object> {
        self.objects.get(pointer)
    }

    /// Whether `pointer` is in an object that is alive or once was, and so is no mere number.
    pub fn has_made(&self, pointer: Pointer) -> bool {
        self.objects.has_made(pointer)
    }

    /// The live object that `pointer` is in or just past, and how far into that it is.
    #[inline(always)]
    pub(super) fn within(&self, pointer: Pointer) -> Option<(&Object, usize)> {
        let object = self.objects.candidate(pointer)?;
        // From another object's start, a pointer is further than any object is long.
        let offset = pointer.0.wrapping_sub(Pointer::to(object.id).0);
        (offset <= object.size.into() && object.id != 0 && object.freed().is_none())
            .then_some((object, offset as usize))
    }

    /// How many bytes there are from `pointer` to the end of its object.
    #[inline]
    pub fn room(&self, pointer: Pointer) -> Option<u64> {
        self.within(pointer).map(|(object, offset)| u64::from(object.size) - offset as u64)
    }

    /// Where in the arena some bytes are, if the access is allowed.
    #[inline(always)]
    fn locate(&self, pointer: Pointer, size: usize, writes: bool) -> Option<usize> {
        let (object, offset) = self.within(pointer)?;
        let is_read_only = matches!(object.origin, Origin::Literal(_));
        (offset + size <= object.size as usize && !(writes && is_read_only))
            .then_some(object.start as usize + offset)
    }

    /// Where in the arena the bytes at `pointer + further` are, if they are among the plain ones.
    #[inline(always)]
    fn locate_plain(&self, pointer: Pointer, further: i64, size: usize) -> Option<usize> {
        let object = self.objects.candidate(pointer)?;
        let offset =
            (pointer.0.wrapping_sub(Pointer::to(object.id).0) as i64).wrapping_add(further);
        (offset >= 0 && offset <= i64::from(object.plain) - size as i64)
            .then(|| object.start as usize + offset as usize)
    }

    #[inline(always)]
    fn range(&self, pointer: Pointer, size: u64, writes: bool) -> Result<Range<usize>, Halt> {
        let length = size.min(u64::from(u32::MAX)) as usize;
        match self.locate(pointer, length, writes) {
            _ if size == 0 => Ok(0..0),
            Some(start) => Ok(start..start + length),
            None => Err(Halt::Access(Access { pointer, size, writes })),
        }
    }

    /// Keeps an object's plain bytes true after a write to it.
    #[inline]
    fn written(&mut self, pointer: Pointer, size: usize, initialised: bool) {
        let Some((object, offset)) = self.within(pointer) else { return };
        let plain =
            if initialised { object.plain.max((offset + size) as u32) } else { offset as u32 };
        if size > 0 && offset <= object.plain as usize && plain != object.plain {
            self.objects.entry(pointer).plain = plain;
        }
    }

    /// A number of at most 8 bytes, if that is quick: it can be read, and is initialised.
    #[inline(always)]
    pub fn load(&self, scalar: Scalar, pointer: Pointer, further: i64) -> Option<u64> {
        match self.locate_plain(pointer, further, scalar.size()) {
            Some(at) => self.arena.load(at, scalar.size()),
            None => self.load_checked(pointer.moved(further), scalar.size()),
        }
        .map(|bits| scalar.wrap(bits))
    }

    #[cold]
    #[inline(never)]
    fn load_checked(&self, pointer: Pointer, size: usize) -> Option<u64> {
        self.arena.load_if_set(self.locate(pointer, size, false)?, size)
    }

    /// Writes a number of at most 8 bytes if that is quick, or does nothing and gives `None`.
    #[inline(always)]
    pub fn store(
        &mut self,
        scalar: Scalar,
        pointer: Pointer,
        further: i64,
        value: u64,
    ) -> Option<()> {
        match self.locate_plain(pointer, further, scalar.size()) {
            Some(at) => self.arena.store(at, scalar.size(), value),
            None => self.store_checked(pointer.moved(further), scalar.size(), value),
        }
    }

    #[cold]
    #[inline(never)]
    fn store_checked(&mut self, pointer: Pointer, size: usize, value: u64) -> Option<()> {
        self.arena.store_and_set(self.locate(pointer, size, true)?, size, value)?;
        self.written(pointer, size, true);
        Some(())
    }

    /// Some bytes, and whether all of them are initialised.
    #[inline]
    pub fn read(&self, pointer: Pointer, size: u64) -> Result<(&[u8], bool), Halt> {
        let range = self.range(pointer, size, false)?;
        Ok((self.arena.bytes(range.clone()), !self.arena.has_unset(range)))
    }

    /// The bytes from `pointer` to the end of its object. For a bad pointer there are none.
    #[inline]
    pub fn tail(&self, pointer: Pointer) -> &[u8] {
        self.text(pointer).map_or(&[], |text| text.bytes)
    }

    /// The same, or `None`, for one who needs to know which of them are unset.
    #[inline(always)]
    pub(super) fn text(&self, pointer: Pointer) -> Option<Text<'_>> {
        let (object, offset) = self.within(pointer)?;
        let start = object.start as usize;
        let bytes = self.arena.bytes(start + offset..start + object.size as usize);
        Some(Text { bytes, arena: &self.arena, start: start + offset })
    }

    /// Up to 16 bytes as a number, and whether all of them are initialised.
    pub fn read_bits(&self, pointer: Pointer, size: usize) -> Result<(Bits, bool), Halt> {
        let (bytes, initialised) = self.read(pointer, size as u64)?;
        Ok((bits_of(bytes), initialised))
    }

    /// A number of any type or a bit-field, and whether it is initialised.
    pub fn read_field(
        &self,
        scalar: Scalar,
        field: Option<BitField>,
        pointer: Pointer,
    ) -> Result<(Bits, bool), Halt> {
        let size = field.map_or(scalar.size(), BitField::bytes);
        let (bytes, initialised) = self.read(pointer, size as u64)?;
        Ok((number(scalar, field, bytes), initialised))
    }

    #[inline]
    pub fn write(&mut self, pointer: Pointer, size: u64) -> Result<&mut [u8], Halt> {
        let range = self.range(pointer, size, true)?;
        self.written(pointer, range.len(), true);
        Ok(self.arena.write(range))
    }

    pub fn write_bits(&mut self, pointer: Pointer, size: usize, bits: Bits) -> Result<(), Halt> {
        self.write(pointer, size as u64)
            .map(|bytes| bytes.copy_from_slice(&bits.to_le_bytes()[..size]))
    }

    /// Zeroes everything from `pointer` to the end of its object.
    pub fn clear(&mut self, pointer: Pointer, initialised: bool) -> Result<(), Halt> {
        let range = self.range(pointer, self.room(pointer).unwrap_or(1), true)?;
        self.written(pointer, range.len(), initialised);
        self.arena.clear(range, initialised);
        Ok(())
    }

    /// Makes all of a variable's object uninitialised.
    #[inline(always)]
    pub fn unset(&mut self, pointer: Pointer) -> Result<(), Halt> {
        let Some((&object, 0)) = self.within(pointer) else { return self.clear(pointer, false) };
        if object.plain > 0 {
            self.objects.entry(pointer).plain = 0;
        }
        self.arena.clear_block(object.start as usize, object.size as usize, false);
        Ok(())
    }

    pub fn copy(&mut self, to: Pointer, from: Pointer, size: u64) -> Result<(), Halt> {
        let (source, target) = (self.range(from, size, false)?, self.range(to, size, true)?);
        let initialised = self.arena.copy(target.start, source.start, source.len());
        self.written(to, source.len(), initialised);
        Ok(())
    }

    /// `None` before the first object is made.
    #[inline(always)]
    pub(super) fn anatomy(&mut self) -> Option<Anatomy> {
        let ((objects, mask), (bytes, unset)) = (self.objects.raw()?, self.arena.raw());
        Some(Anatomy { objects, mask, bytes, unset })
    }

    /// The size of all live objects.
    pub fn bytes(&self) -> usize {
        self.counts.bytes + self.objects.bytes()
    }

    #[cfg(test)]
    pub fn is_same(&self, other: &Self) -> bool {
        self.objects.entries() == other.objects.entries()
            && self.arena.contents() == other.arena.contents()
    }

    pub fn snapshot_cost(&self) -> usize {
        self.objects.snapshot_cost() + self.arena.snapshot_cost()
    }

    pub fn snapshot(&mut self, meter: &Meter) -> Saved {
        Saved {
            objects: self.objects.snapshot(meter),
            arena: self.arena.snapshot(meter),
            counts: self.counts,
        }
    }

    pub fn restore(&mut self, saved: &Saved) {
        self.objects.restore(&saved.objects);
        self.arena.restore(&saved.arena);
        self.counts = saved.counts;
    }
}
