//! Memory as a set of objects made of bytes. Every access is checked against its object.

mod arena;
mod describe;
mod pointer;

use std::ops::Range;

use arena::Arena;
use pointer::GENERATION_BITS;
pub use pointer::Pointer;

use super::code::Pc;
use super::outcome::{Halt, Limit};
use super::paged::{Meter, Paged, Pages};
use crate::lang::arith::{Bits, Scalar};
use crate::lang::tree::{FunctionId, VariableId};
use crate::lang::types::BitField;

/// The most that a program's live objects may hold together.
pub const MAX_BYTES: usize = 1 << 30;
/// As many as keep every pointer positive when it is converted to `long`.
const MAX_OBJECTS: u32 = 1 << (31 - GENERATION_BITS);
/// This many freed objects are remembered, so that a stale pointer's fault can name its object.
const REMEMBERED: u32 = 4096;

/// Why an object exists.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Origin {
    /// Made by the library, or to hold the entry's result.
    #[default]
    Library,
    Variable(VariableId),
    /// A string literal, which cannot be written.
    Literal(VariableId),
    Function(FunctionId),
    /// Made from the input for this variable.
    Input(VariableId),
    Heap(Pc),
    /// A WLANG array.
    Array(Pc),
    /// The variadic arguments of a call.
    Arguments(Pc),
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Object {
    /// The id of pointers to it. Freeing it moves on to the next generation.
    id: u32,
    /// Its place in the arena, or once freed, the object that was freed next.
    start: u32,
    pub size: u32,
    /// This many bytes from its start are known to be initialised and writable, so an access to
    /// them needs no other check. Most objects are filled from the front.
    plain: u32,
    pub origin: Origin,
    /// The 2 of `heap#2`, or its place among the objects of one input.
    pub serial: u32,
    /// The operation that freed it. That is never the first of the code.
    freed: Pc,
}

impl Object {
    pub fn freed(&self) -> Option<Pc> {
        (self.freed != Pc::default()).then_some(self.freed)
    }
}

/// A read or a write of some bytes.
#[derive(Clone, Copy, Debug)]
pub struct Access {
    pub pointer: Pointer,
    pub size: u64,
    pub writes: bool,
}

#[derive(Clone, Copy, Default)]
struct Counts {
    /// The highest index in use. Index 0 is no object, so that small integers are bad pointers.
    objects: u32,
    bytes: usize,
    serial: u32,
    /// The queue of freed objects whose entries can be used again.
    oldest_freed: u32,
    newest_freed: u32,
    freed: u32,
}

#[derive(Default)]
pub struct Memory {
    objects: Paged<Object>,
    arena: Arena,
    counts: Counts,
}

#[derive(Clone)]
pub struct Saved {
    objects: Pages<Object>,
    arena: arena::Saved,
    counts: Counts,
}

impl Saved {
    pub fn table_bytes(&self) -> usize {
        self.objects.table_bytes() + self.arena.table_bytes()
    }
}

impl Memory {
    /// A new object, full of zeros that may or may not count as initialised.
    pub fn allocate(
        &mut self,
        size: u64,
        origin: Origin,
        initialised: bool,
    ) -> Result<Pointer, Halt> {
        let fits = |size: &usize| *size <= MAX_BYTES - self.counts.bytes;
        let size = usize::try_from(size).ok().filter(fits).ok_or(Limit::Memory)?;
        let start = self.arena.take(size)?;
        let id = self.fresh_id()?;
        self.arena.clear(start..start + size, initialised);
        self.counts.bytes += size;
        let is_numbered = matches!(origin, Origin::Heap(_) | Origin::Array(_));
        self.counts.serial = self.counts.serial.wrapping_add(is_numbered.into());
        let (start, size, pointer) = (start as u32, size as u32, Pointer::to(id));
        let serial = match origin {
            Origin::Input(_) => {
                1 + Some(self.objects[pointer.index() - 1])
                    .filter(|before| before.origin == origin)
                    .map_or(0, |before| before.serial)
            }
            _ => self.counts.serial,
        };
        *self.entry(pointer.index()) = Object {
            id,
            start,
            size,
            plain: if initialised { size } else { 0 },
            origin,
            serial,
            freed: Pc::default(),
        };
        Ok(pointer)
    }

    fn fresh_id(&mut self) -> Result<u32, Limit> {
        let counts = &mut self.counts;
        if counts.freed > REMEMBERED {
            let oldest = self.objects[counts.oldest_freed as usize];
            (counts.oldest_freed, counts.freed) = (oldest.start, counts.freed - 1);
            return Ok(oldest.id);
        }
        let index = counts.objects + 1;
        if index == MAX_OBJECTS {
            return Err(Limit::Objects);
        }
        self.objects.reach(index as usize + 1).ok_or(Limit::Host)?;
        counts.objects = index;
        Ok(index << GENERATION_BITS)
    }

    fn entry(&mut self, index: usize) -> &mut Object {
        &mut self.objects.change(index..index + 1)[0]
    }

    /// Ends the life of the object that `pointer` is in, if it is alive.
    pub fn release(&mut self, pointer: Pointer, at: Pc) {
        let Some(&object) = self.object(pointer).filter(|object| object.freed().is_none()) else {
            return;
        };
        self.arena.give_back(object.start as usize, object.size as usize);
        self.counts.bytes -= object.size as usize;
        *self.entry(pointer.index()) =
            Object { id: object.id + 1, start: 0, plain: 0, freed: at, ..object };
        // An entry that has run out of generations is never used again.
        if (object.id + 2).trailing_zeros() >= GENERATION_BITS {
            return;
        }
        let index = pointer.index() as u32;
        match self.counts.freed {
            0 => self.counts.oldest_freed = index,
            _ => self.entry(self.counts.newest_freed as usize).start = index,
        }
        (self.counts.newest_freed, self.counts.freed) = (index, self.counts.freed + 1);
    }

    pub fn allocate_literal(&mut self, id: VariableId, bytes: &[u8]) -> Result<(), Halt> {
        let pointer = self.allocate(bytes.len() as u64, Origin::Literal(id), false)?;
        let range = self.range(pointer, bytes.len() as u64, false)?;
        self.arena.write(range).copy_from_slice(bytes);
        Ok(())
    }

    /// The object that `pointer` is in, alive or recently freed.
    pub fn object(&self, pointer: Pointer) -> Option<&Object> {
        let object = self.objects.get(pointer.index()).filter(|object| object.id != 0)?;
        (object.id - u32::from(object.freed().is_some()) == pointer.id()).then_some(object)
    }

    /// Whether `pointer` is in an object that is alive or once was, and so is no mere number.
    pub fn has_made(&self, pointer: Pointer) -> bool {
        self.objects
            .get(pointer.index())
            .is_some_and(|entry| entry.id != 0 && entry.id >= pointer.id())
    }

    /// How many bytes there are from `pointer` to the end of its object.
    pub fn room(&self, pointer: Pointer) -> Option<u64> {
        let object = self.object(pointer).filter(|object| object.freed().is_none())?;
        u64::from(object.size).checked_sub(u64::try_from(pointer.offset()).ok()?)
    }

    /// Where in the arena some bytes are, if the access is allowed.
    #[inline]
    fn locate(&self, pointer: Pointer, size: usize, writes: bool) -> Option<usize> {
        let object = self
            .objects
            .get(pointer.index())
            .filter(|object| object.id == pointer.id() && object.freed().is_none())?;
        let offset = usize::try_from(pointer.offset())
            .ok()
            .filter(|offset| offset + size <= object.size as usize)?;
        (!(writes && matches!(object.origin, Origin::Literal(_))))
            .then_some(object.start as usize + offset)
    }

    /// Where in the arena the bytes at `pointer + further` are, if they are among the plain ones.
    #[inline(always)]
    fn locate_plain(&self, pointer: Pointer, further: i64, size: usize) -> Option<usize> {
        let object = self.objects.get(pointer.index())?;
        let offset = pointer.offset().wrapping_add(further);
        (object.id == pointer.id()
            && offset >= 0
            && offset <= i64::from(object.plain) - size as i64)
            .then(|| object.start as usize + offset as usize)
    }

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
        let Some(object) = self
            .objects
            .get(pointer.index())
            .filter(|object| size > 0 && pointer.offset() <= object.plain.into())
        else {
            return;
        };
        let plain = if initialised {
            object.plain.max((pointer.offset() as usize + size) as u32)
        } else {
            pointer.offset() as u32
        };
        if plain != object.plain {
            self.entry(pointer.index()).plain = plain;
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
    pub fn read(&self, pointer: Pointer, size: u64) -> Result<(&[u8], bool), Halt> {
        let range = self.range(pointer, size, false)?;
        Ok((self.arena.bytes(range.clone()), !self.arena.has_unset(range)))
    }

    /// The bytes from `pointer` to the end of its object. For a bad pointer there are none.
    pub fn tail(&self, pointer: Pointer) -> &[u8] {
        self.arena
            .bytes(self.range(pointer, self.room(pointer).unwrap_or(0), false).unwrap_or(0..0))
    }

    /// Up to 16 bytes as a number, and whether all of them are initialised.
    pub fn read_bits(&self, pointer: Pointer, size: usize) -> Result<(Bits, bool), Halt> {
        let (bytes, initialised) = self.read(pointer, size as u64)?;
        Ok((bytes.iter().rfold(0, |bits, &byte| bits << 8 | Bits::from(byte)), initialised))
    }

    /// A number of any type or a bit-field, and whether it is initialised.
    pub fn read_field(
        &self,
        scalar: Scalar,
        field: Option<BitField>,
        pointer: Pointer,
    ) -> Result<(Bits, bool), Halt> {
        let (bits, initialised) =
            self.read_bits(pointer, field.map_or(scalar.size(), BitField::bytes))?;
        let value = match field {
            Some(field) => field.extract(scalar, bits).into(),
            None if scalar == Scalar::F80 => bits & ((1 << 80) - 1),
            None => scalar.wrap(bits as u64).into(),
        };
        Ok((value, initialised))
    }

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

    pub fn copy(&mut self, to: Pointer, from: Pointer, size: u64) -> Result<(), Halt> {
        let (source, target) = (self.range(from, size, false)?, self.range(to, size, true)?);
        let initialised = self.arena.copy(target.start, source.start, source.len());
        self.written(to, source.len(), initialised);
        Ok(())
    }

    /// The size of all live objects.
    pub fn bytes(&self) -> usize {
        self.counts.bytes + size_of_val(&self.objects[..])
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
