//! Pointer arithmetic, loads and stores, with the checks of `memory`.
//!
//! An access to an object's plain bytes takes one comparison. Any other is checked out of line
//! against the object's size and the bits of its unset bytes.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::arithmetic::type_of;
use super::known::{Derived, Object};
use super::{ACCESS, Translator, field};
use crate::lang::arith::Scalar;
use crate::vm::code::{Address, Slot};
use crate::vm::memory::{self, Class, FIRST_LARGE, ID_SHIFT, Origin, Pointer, SPACING};
use crate::vm::paged::PAGE_BYTES;

/// A pointer, and one into the same window whose object may be known.
#[derive(Clone, Copy)]
pub struct Related {
    pub pointer: Value,
    pub kin: Value,
}

/// The bits that say which bytes of an access are unset.
struct UnsetBits {
    /// How many bytes into all such bits their word is, and its address.
    distance: Value,
    address: Value,
    word: Value,
    /// The word without the bits of other bytes.
    own: Value,
}

impl Translator<'_> {
    pub(super) fn related(&mut self, slot: Slot) -> Related {
        let pointer = self.get_bits(slot);
        Related { pointer, kin: self.known.kin.get(&slot).unwrap_or(pointer) }
    }

    /// An address as a pointer and a distance from it, if there is one.
    pub(super) fn address(&mut self, address: Address) -> (Related, Option<Value>) {
        let index = match address.index {
            Some(index) => self.get_bits(index),
            None => self.constant(1),
        };
        (self.related(address.pointer), self.scaled(index, address.bytes))
    }

    /// `index * stride`, where that cannot overflow. `None` is 0.
    pub(super) fn scaled(&mut self, index: Value, stride: i64) -> Option<Value> {
        if let Some(bytes) = self.as_constant(index).and_then(|it| (it as i64).checked_mul(stride))
        {
            return (bytes != 0).then(|| self.constant(bytes as u64));
        }
        if i32::try_from(stride).is_err() {
            let stride = self.constant(stride as u64);
            let (bytes, overflows) = self.ins().smul_overflow(index, stride);
            self.refuse(overflows);
            return Some(bytes);
        }
        if stride != 1 && !self.is_narrow(index) {
            self.derived(Derived::Small(index), |it| {
                let low = it.as_int(index);
                let is_small = it.ins().icmp(IntCC::Equal, low, index);
                it.require(is_small);
                index
            });
        }
        Some(self.times(index, stride))
    }

    pub(super) fn locate(&mut self, to: Slot, address: Address) {
        let (from, further) = self.address(address);
        let moved = self.moved(from, further);
        self.put(to, moved.pointer);
        self.known.kin.set(to, moved.kin);
    }

    /// Pointer arithmetic that stays in its window.
    pub(super) fn moved(&mut self, from: Related, further: Option<Value>) -> Related {
        let Some(further) = further else { return from };
        if let Some((pointer, bytes)) =
            self.as_constant(from.pointer).zip(self.as_constant(further))
            && let Some(Pointer(moved)) = Pointer(pointer).moved_nearby(bytes as i64)
        {
            return Related { pointer: self.constant(moved), ..from };
        }
        let pointer = self.ins().iadd(from.pointer, further);
        let changed = self.ins().bxor(pointer, from.pointer);
        let is_outside = |it: &mut Self, class: Class| {
            it.ins().icmp_imm_u(
                IntCC::UnsignedGreaterThan,
                changed,
                (1_i64 << class.window_bits()) - 1,
            )
        };
        if let Some(bits) = self.as_constant(from.pointer) {
            let leaves = is_outside(self, Pointer(bits).class());
            self.refuse(leaves);
            return Related { pointer, ..from };
        }
        let is_far = is_outside(self, Class::Small);
        self.rarely_if(is_far, |it| {
            let is_large = it.ins().ushr_imm_u(from.pointer, i64::from(FIRST_LARGE.ilog2()));
            it.require(is_large);
            let leaves = is_outside(it, Class::Large);
            it.refuse(leaves);
        });
        Related { pointer, ..from }
    }

    fn key(&mut self, pointer: Value) -> Value {
        if let Some(bits) = self.as_constant(pointer) {
            return self.constant(Pointer(bits).key() as u64);
        }
        let [small, large] = [Class::Small, Class::Large]
            .map(|class| self.ins().ushr_imm_u(pointer, i64::from(class.window_bits())));
        let large = self.times(large, SPACING as i64);
        let first_large = (FIRST_LARGE >> Class::Small.window_bits()) as i64;
        let is_small = self.ins().icmp_imm_u(IntCC::UnsignedLessThan, small, first_large);
        self.ins().select(is_small, small, large)
    }

    /// Looks a pointer up in the table, which cannot fail: it finds the wrong object instead, and
    /// the pointer is then further from that than any object is long.
    pub(super) fn object(&mut self, pointer: Value) -> Object {
        if let Some(object) = self.known.objects.get(&pointer) {
            return object;
        }
        let (key, mask) = (self.key(pointer), self.field(field!(memory.mask)));
        let index = self.ins().band(key, mask);
        let distance = self.times(index, size_of::<memory::Object>() as i64);
        let entry = self.within(field!(memory.objects.items), distance);
        let lasting = (self.as_constant(pointer).map(Pointer))
            .filter(|&pointer| self.code.lasting.has_given(pointer))
            .and_then(|pointer| self.memory.object(pointer));
        let (first, start) = match lasting {
            Some(it) => (self.constant(Pointer::to(it.id).0), self.constant(it.start.into())),
            None => {
                let id = self.member(entry, offset_of!(memory::Object, id));
                let start = self.member(entry, offset_of!(memory::Object, start));
                (self.ins().ishl_imm_u(id, i64::from(ID_SHIFT)), start)
            }
        };
        let bytes = self.within(field!(memory.bytes.items), start);
        let object = Object { entry, first, bytes, start: lasting.map(|it| it.start) };
        self.known.objects.set(pointer, object);
        object
    }

    fn member(&mut self, entry: Value, offset: usize) -> Value {
        self.ins().uload32(ACCESS, entry, offset as i32)
    }

    /// The address that lies `distance` past the one in a field of the context.
    fn within(&mut self, field: usize, distance: Value) -> Value {
        let start = self.field(field);
        self.ins().iadd(start, distance)
    }

    /// The reverse of `within`.
    fn distance(&mut self, field: usize, address: Value) -> Value {
        let start = self.field(field);
        self.ins().isub(address, start)
    }

    /// An access's object, and how far into that it starts.
    pub(super) fn place(&mut self, at: Related, further: Option<Value>) -> (Object, Value) {
        let object = self.object(at.kin);
        let offset = match self.as_constant(at.pointer).zip(self.as_constant(object.first)) {
            Some((pointer, first)) => self.constant(pointer.wrapping_sub(first)),
            None => self.derived(Derived::Offset(at.pointer, object.first), |it| {
                it.ins().isub(at.pointer, object.first)
            }),
        };
        (object, further.map_or(offset, |further| self.sum(offset, further)))
    }

    fn sum(&mut self, a: Value, b: Value) -> Value {
        match (self.as_constant(a), self.as_constant(b)) {
            (Some(0), _) => b,
            (Some(a), Some(b)) => self.constant(a.wrapping_add(b)),
            _ => self.ins().iadd(a, b),
        }
    }

    /// At how many offsets `size` bytes are all among an object's plain ones.
    pub(super) fn starts(&mut self, object: Object, size: usize) -> Value {
        let load = |it: &mut Self| it.member(object.entry, offset_of!(memory::Object, plain));
        let plain = self.derived(Derived::Plain(object.entry), load);
        if size == 1 {
            return plain;
        }
        self.derived(Derived::Starts(plain, size), |it| {
            let (starts, zero) = (it.ins().iadd_imm_s(plain, 1 - size as i64), it.constant(0));
            it.ins().smax(starts, zero)
        })
    }

    fn is_special(&mut self, object: Object, offset: Value, size: usize) -> Value {
        if let Some(offset) = self.as_constant(offset).and_then(|it| u32::try_from(it).ok()) {
            // Loading this again is quicker than keeping it.
            let plain = self.member(object.entry, offset_of!(memory::Object, plain));
            let end = i64::from(offset) + size as i64;
            return self.ins().icmp_imm_u(IntCC::UnsignedLessThan, plain, end);
        }
        let starts = self.starts(object, size);
        self.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, offset, starts)
    }

    /// Requires that some bytes are in a live object, and have their bits in one word.
    fn unset_bits(&mut self, object: Object, offset: Value, size: usize) -> UnsetBits {
        let [length, freed, start] = [
            offset_of!(memory::Object, size),
            offset_of!(memory::Object, freed),
            offset_of!(memory::Object, start),
        ]
        .map(|member| self.member(object.entry, member));
        let at = self.ins().iadd(start, offset);
        // Each of these is negative if it is wrong, so that one branch tests them all.
        let alive = self.ins().ineg(freed);
        let mut doubts = self.ins().bor(offset, alive);
        let shift = self.ins().band_imm_u(at, 63);
        let after = self.ins().isub(length, offset);
        let room = self.ins().iadd_imm_s(after, -(size as i64));
        doubts = self.ins().bor(doubts, room);
        if size > 1 {
            let last = self.constant(64 - size as u64);
            let room_in_word = self.ins().isub(last, shift);
            doubts = self.ins().bor(doubts, room_in_word);
        }
        let is_wrong = self.ins().icmp_imm_s(IntCC::SignedLessThan, doubts, 0);
        self.refuse(is_wrong);
        let index = self.ins().ushr_imm_u(at, 6);
        let distance = self.times(index, size_of::<u64>() as i64);
        let address = self.within(field!(memory.unset.items), distance);
        let word = self.ins().load(I64, ACCESS, address, 0);
        let ones = self.constant((1 << size) - 1);
        let mask = self.ins().ishl(ones, shift);
        UnsetBits { distance, address, word, own: self.ins().band(word, mask) }
    }

    /// The host's address of some bytes, which are required to be initialised.
    pub(super) fn readable(&mut self, from: Related, further: Option<Value>, size: usize) -> Value {
        let (object, offset) = self.place(from, further);
        let is_special = self.is_special(object, offset, size);
        self.rarely_if(is_special, |it| {
            let unset = it.unset_bits(object, offset, size).own;
            it.refuse(unset);
        });
        self.ins().iadd(object.bytes, offset)
    }

    /// The host's address of some bytes, which count as written from now on.
    pub(super) fn writable(&mut self, to: Related, further: Option<Value>, size: usize) -> Value {
        let (object, offset) = self.place(to, further);
        let is_special = self.is_special(object, offset, size);
        self.rarely_if(is_special, |it| it.initialise(object, offset, size));
        let address = self.ins().iadd(object.bytes, offset);
        let at = match object.start {
            Some(start) => {
                let start = self.constant(start.into());
                self.sum(offset, start)
            }
            None => self.distance(field!(memory.bytes.items), address),
        };
        self.mark(field!(memory.bytes.dirty), at);
        self.known.bytes_change();
        address
    }

    pub(super) fn load(&mut self, scalar: Scalar, from: Related, further: Option<Value>) -> Value {
        let address = self.readable(from, further, scalar.size());
        let value = self.ins().load(type_of(scalar), ACCESS, address, 0);
        self.extended(scalar, value)
    }

    pub(super) fn store(&mut self, scalar: Scalar, from: Slot, address: Address) {
        let (to, further) = self.address(address);
        let value = self.get(from);
        let is_as_held = self.type_of(value) == type_of(scalar);
        let value = if is_as_held { value } else { self.viewed(value, type_of(scalar).as_int()) };
        let address = self.writable(to, further, scalar.size());
        self.ins().store(ACCESS, value, address, 0);
    }

    /// Requires that some bytes can be written, and notes that they are about to be.
    fn initialise(&mut self, object: Object, offset: Value, size: usize) {
        let origin = self.member(object.entry, offset_of!(memory::Object, origin));
        let is_literal = self.ins().icmp_imm_u(IntCC::Equal, origin, i64::from(Origin::LITERAL));
        self.refuse(is_literal);
        let UnsetBits { distance, address, word, own } = self.unset_bits(object, offset, size);
        let rest = self.ins().bxor(word, own);
        self.ins().store(ACCESS, rest, address, 0);
        self.mark(field!(memory.unset.dirty), distance);
        let plain = self.member(object.entry, offset_of!(memory::Object, plain));
        let beyond = self.ins().isub(plain, offset);
        let is_at_edge = self.ins().icmp_imm_u(IntCC::UnsignedLessThan, beyond, size as i64);
        self.rarely_if(is_at_edge, |it| {
            let end = it.ins().iadd_imm_u(offset, size as i64);
            it.ins().istore32(ACCESS, end, object.entry, offset_of!(memory::Object, plain) as i32);
            let at = it.distance(field!(memory.objects.items), object.entry);
            it.mark(field!(memory.objects.dirty), at);
        });
    }

    /// Tells the next snapshot that the page which is `at` bytes into an array has changed.
    fn mark(&mut self, dirty: usize, at: Value) {
        let page = match self.as_constant(at) {
            Some(at) => self.constant(at / PAGE_BYTES as u64),
            None => self.ins().ushr_imm_u(at, i64::from(PAGE_BYTES.ilog2())),
        };
        let address = self.within(dirty, page);
        let truth = self.ins().iconst(I8, 1);
        self.ins().store(ACCESS, truth, address, 0);
    }
}
