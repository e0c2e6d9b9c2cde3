//! The table of objects, in which a pointer finds its own with no search.
//!
//! An object's entry is at the low bits of its key. A new object gets the next window whose entry is
//! vacant, and the table doubles before few are. Doubling cannot make two objects collide. A window
//! comes round again only after all the others, so a stale pointer is nearly always seen to be one.

use super::pointer::{Class, Pointer, SPACING, Windows};
use crate::lang::tree::{FunctionId, VariableId};
use crate::vm::code::Pc;
use crate::vm::outcome::Limit;
use crate::vm::paged::{Meter, Paged, Pages, Raw};

const MAX_OBJECTS: u32 = 1 << 23;
/// For each class, this many freed objects are remembered, so that a fault can name its object.
const REMEMBERED: [u32; 2] = [4096, 256];

/// Why an object exists. Native code reads the tag, which is in the first four bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(u32)]
pub enum Origin {
    /// Made by the library, or to hold the entry's result.
    #[default]
    Library,
    Variable(VariableId),
    /// A string literal, which cannot be written.
    Literal(VariableId) = Self::LITERAL,
    Function(FunctionId),
    /// Made from the input for this variable.
    Input(VariableId),
    Heap(Pc),
    /// A WLANG array.
    Array(Pc),
    /// The variadic arguments of a call.
    Arguments(Pc),
    /// A page of a file, or the buffer of a stream.
    File,
}

impl Origin {
    pub(in crate::vm) const LITERAL: u32 = 2;

    /// Whether the zeros of an object that an operation makes count as written.
    pub(in crate::vm) fn starts_initialised(self) -> bool {
        matches!(self, Self::Arguments(_))
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Object {
    /// That of pointers to it, or 0 in an entry that was never used.
    pub(in crate::vm) id: u32,
    /// Its place in the arena, or once freed, how many of its class were freed before it.
    pub(in crate::vm) start: u32,
    pub size: u32,
    /// This many bytes from its start are known to be initialised and writable, so an access to
    /// them needs no other check. Most objects are filled from the front.
    pub(in crate::vm) plain: u32,
    pub origin: Origin,
    /// The 2 of `heap#2`, or its place among the objects of one input.
    pub serial: u32,
    /// The operation that freed it. That is never the first of the code.
    pub(in crate::vm) freed: Pc,
}

impl Object {
    #[inline(always)]
    pub fn freed(&self) -> Option<Pc> {
        (self.freed != Pc::default()).then_some(self.freed)
    }
}

/// The objects of one class.
#[derive(Clone, Copy, Default)]
struct Tally {
    live: u32,
    freed: u64,
}

#[derive(Clone, Default)]
pub struct Table {
    /// There are none, or a power of two.
    entries: Paged<Object>,
    windows: Windows,
    tallies: [Tally; 2],
}

#[derive(Clone)]
pub struct Saved {
    pub entries: Pages<Object>,
    windows: Windows,
    tallies: [Tally; 2],
}

impl Table {
    #[inline(always)]
    fn index(&self, pointer: Pointer) -> usize {
        pointer.key() & self.entries.len().wrapping_sub(1)
    }

    /// The only entry that can be that of `pointer`'s object.
    #[inline(always)]
    pub fn candidate(&self, pointer: Pointer) -> Option<&Object> {
        self.entries.get(self.index(pointer))
    }

    /// The object that `pointer` is in, alive or recently freed.
    #[inline(always)]
    pub fn get(&self, pointer: Pointer) -> Option<&Object> {
        self.candidate(pointer).filter(|object| object.id == pointer.id() && object.id != 0)
    }

    #[inline(always)]
    pub fn entry(&mut self, pointer: Pointer) -> &mut Object {
        self.entries.change_one(self.index(pointer))
    }

    pub fn has_made(&self, pointer: Pointer) -> bool {
        self.windows.has_given(pointer)
    }

    /// Makes sure that an object of `size` bytes can be inserted.
    #[inline(always)]
    pub fn make_room(&mut self, size: u64) -> Result<(), Limit> {
        let class = Class::of(size);
        let Tally { live, freed } = self.tallies[class as usize];
        if live == MAX_OBJECTS {
            return Err(Limit::Objects);
        }
        let remembered = REMEMBERED[class as usize];
        let share = if class == Class::Large { 1 } else { SPACING - 1 };
        let taken = u64::from(live) + freed.min(remembered.into());
        // With a quarter vacant, a search takes four steps on average.
        if taken * 4 >= self.entries.len() as u64 / SPACING * share * 3 {
            return self.grow_for(size);
        }
        Ok(())
    }

    /// Gives an object, for which room has been made, its address and its entry.
    #[inline(always)]
    pub fn insert(&mut self, object: Object) -> Pointer {
        let class = Class::of(object.size.into());
        let (freed, remembered) = (self.tallies[class as usize].freed, REMEMBERED[class as usize]);
        let is_vacant = |entry: &Object| {
            entry.id == 0
                || entry.freed().is_some() && (freed as u32).wrapping_sub(entry.start) > remembered
        };
        let pointer = loop {
            let pointer = self.windows.next(object.size.into());
            if self.candidate(pointer).is_some_and(is_vacant) {
                break pointer;
            }
        };
        *self.entry(pointer) = Object { id: pointer.id(), ..object };
        self.tallies[class as usize].live += 1;
        pointer
    }

    #[cold]
    #[inline(never)]
    fn grow_for(&mut self, size: u64) -> Result<(), Limit> {
        let old = self.entries.len();
        self.entries.reach((2 * old).max(1)).ok_or(Limit::Host)?;
        let entries = self.entries.change(0..2 * old);
        for index in 0..old {
            if Pointer::to(entries[index].id).key() & old != 0 {
                entries.swap(index, index + old);
            }
        }
        self.make_room(size)
    }

    /// Notes that the operation `at` has freed a live object.
    #[inline(always)]
    pub fn retire(&mut self, pointer: Pointer, at: Pc) {
        let tally = &mut self.tallies[pointer.class() as usize];
        let start = tally.freed as u32;
        tally.live -= 1;
        tally.freed += 1;
        let entry = self.entry(pointer);
        (entry.start, entry.plain, entry.freed) = (start, 0, at);
    }

    /// The entries and the mask for an index, if there are any.
    #[inline(always)]
    pub fn raw(&mut self) -> Option<(Raw<Object>, usize)> {
        Some((self.entries.raw(), self.entries.len().checked_sub(1)?))
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.entries[..])
    }

    #[cfg(test)]
    pub fn entries(&self) -> &[Object] {
        &self.entries
    }

    pub fn snapshot_cost(&self) -> usize {
        self.entries.snapshot_cost()
    }

    pub fn snapshot(&mut self, meter: &Meter) -> Saved {
        let entries = self.entries.snapshot(meter);
        Saved { entries, windows: self.windows, tallies: self.tallies }
    }

    pub fn restore(&mut self, saved: &Saved) {
        self.entries.restore(&saved.entries);
        self.windows = saved.windows;
        self.tallies = saved.tallies;
    }
}

const _: () = assert!(size_of::<Object>().is_power_of_two(), "whole pages are a power of two");
