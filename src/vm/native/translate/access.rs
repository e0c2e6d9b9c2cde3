//! Pointer arithmetic, loads and stores, with the checks of `memory`.
//!
//! An access to an object's plain bytes takes one comparison. Any other is checked out of line
//! against the object's size and the bits of its unset bytes.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I16, I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::arithmetic::type_of;
use super::known::Object;
use super::{ACCESS, Translator, field};
use crate::lang::arith::Scalar;
use crate::vm::code::{Address, Slot};
use crate::vm::memory::{self, Class, FIRST_LARGE, ID_SHIFT, Origin, SPACING};
use crate::vm::paged::PAGE_BYTES;

/// A pointer, and one into the same window whose object may be known.
#[derive(Clone, Copy)]
pub struct Related {
    pub pointer: Value,
    pub kin: Value,
}

/// The bits that say which bytes of an access are unset.
struct UnsetBits {
    /// How far into all such bits their word is, and the word.
    index: Value,
    word: Value,
    mask: Value,
}

impl Translator<'_> {
    pub(super) fn related(&mut self, slot: Slot) -> Related {
        let pointer = self.get_bits(slot);
        Related { pointer, kin: self.known.kin.get(&slot).unwrap_or(pointer) }
    }

    /// An address as a pointer and a distance from it.
    pub(super) fn address(&mut self, address: Address) -> (Related, Value) {
        let index = match address.index {
            Some(index) => self.get_bits(index),
            None => self.constant(1),
        };
        (self.related(address.pointer), self.scaled(index, address.bytes))
    }

    /// `index * stride`, where that cannot overflow.
    pub(super) fn scaled(&mut self, index: Value, stride: i64) -> Value {
        if let Some(bytes) = self.as_constant(index).and_then(|it| (it as i64).checked_mul(stride))
        {
            return self.constant(bytes as u64);
        }
        if stride != 1 && !(self.is_narrow(index) && i32::try_from(stride).is_ok()) {
            let most = i64::from(i32::MAX).min(i64::MAX / stride.saturating_abs().max(1)) / 2;
            let moved = self.ins().iadd_imm_s(index, most);
            let is_small = self.ins().icmp_imm_s(IntCC::UnsignedLessThanOrEqual, moved, 2 * most);
            self.require(is_small);
        }
        self.ins().imul_imm_s(index, stride)
    }

    pub(super) fn locate(&mut self, to: Slot, address: Address) {
        let (from, further) = self.address(address);
        let moved = self.moved(from, further);
        self.put(to, moved.pointer);
        self.known.kin.set(to, moved.kin);
    }

    /// Pointer arithmetic that stays in its window.
    pub(super) fn moved(&mut self, from: Related, further: Value) -> Related {
        let pointer = self.ins().iadd(from.pointer, further);
        let changed = self.ins().bxor(pointer, from.pointer);
        let is_outside = |it: &mut Self, class: Class| {
            it.ins().icmp_imm_u(
                IntCC::UnsignedGreaterThan,
                changed,
                (1_i64 << class.window_bits()) - 1,
            )
        };
        let is_far = is_outside(self, Class::Small);
        self.rarely_if(is_far, |it| {
            let is_small =
                it.ins().icmp_imm_u(IntCC::UnsignedLessThan, from.pointer, FIRST_LARGE as i64);
            let is_far = is_outside(it, Class::Large);
            let leaves = it.ins().bor(is_small, is_far);
            it.refuse(leaves);
        });
        Related { pointer, ..from }
    }

    /// Looks a pointer up in the table, which cannot fail: it finds the wrong object instead, and
    /// the pointer is then further from that than any object is long.
    pub(super) fn object(&mut self, pointer: Value) -> Object {
        if let Some(object) = self.known.objects.get(&pointer) {
            return object;
        }
        let [small, large] = [Class::Small, Class::Large]
            .map(|class| self.ins().ushr_imm_u(pointer, i64::from(class.window_bits())));
        let large = self.ins().imul_imm_u(large, SPACING as i64);
        let is_small = self.ins().icmp_imm_u(IntCC::UnsignedLessThan, pointer, FIRST_LARGE as i64);
        let key = self.ins().select(is_small, small, large);
        let mask = self.field(field!(memory.mask));
        let index = self.ins().band(key, mask);
        let distance = self.ins().imul_imm_u(index, size_of::<memory::Object>() as i64);
        let entry = self.within(field!(memory.objects.items), distance);
        let id = self.member(entry, offset_of!(memory::Object, id));
        let start = self.member(entry, offset_of!(memory::Object, start));
        let object = Object {
            entry,
            first: self.ins().ishl_imm_u(id, i64::from(ID_SHIFT)),
            bytes: self.within(field!(memory.bytes.items), start),
            plain: self.member(entry, offset_of!(memory::Object, plain)),
        };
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
    pub(super) fn place(&mut self, at: Related, further: Value) -> (Object, Value) {
        let object = self.object(at.kin);
        let offset = self.ins().isub(at.pointer, object.first);
        (object, self.ins().iadd(offset, further))
    }

    /// Whether `size` bytes at `offset` are not all among the first `length`.
    pub(super) fn overruns(&mut self, offset: Value, size: usize, length: Value) -> Value {
        let mut starts = length;
        if size > 1 {
            let zero = self.constant(0);
            starts = self.ins().iadd_imm_s(length, 1 - size as i64);
            starts = self.ins().smax(starts, zero);
        }
        self.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, offset, starts)
    }

    /// Requires that some bytes are in a live object.
    fn unset_bits(&mut self, object: Object, offset: Value, size: usize) -> UnsetBits {
        let length = self.member(object.entry, offset_of!(memory::Object, size));
        let freed = self.member(object.entry, offset_of!(memory::Object, freed));
        let zero = self.constant(0);
        let length = self.ins().select(freed, zero, length);
        let overruns = self.overruns(offset, size, length);
        self.refuse(overruns);
        let start = self.member(object.entry, offset_of!(memory::Object, start));
        let at = self.ins().iadd(start, offset);
        let index = self.ins().ushr_imm_u(at, 3);
        let address = self.within(field!(memory.unset.items), index);
        let word = self.ins().uload16(I64, ACCESS, address, 0);
        let shift = self.ins().band_imm_u(at, 7);
        let ones = self.constant((1 << size) - 1);
        UnsetBits { index, word, mask: self.ins().ishl(ones, shift) }
    }

    pub(super) fn load(&mut self, scalar: Scalar, from: Related, further: Value) -> Value {
        let (object, offset) = self.place(from, further);
        let is_special = self.overruns(offset, scalar.size(), object.plain);
        self.rarely_if(is_special, |it| {
            let UnsetBits { word, mask, .. } = it.unset_bits(object, offset, scalar.size());
            let unset = it.ins().band(word, mask);
            it.refuse(unset);
        });
        let address = self.ins().iadd(object.bytes, offset);
        let value = self.ins().load(type_of(scalar), ACCESS, address, 0);
        self.extended(scalar, value)
    }

    pub(super) fn store(&mut self, scalar: Scalar, from: Slot, address: Address) {
        let (to, further) = self.address(address);
        let value = self.get(from);
        let is_as_held = self.type_of(value) == type_of(scalar);
        let value = if is_as_held { value } else { self.viewed(value, type_of(scalar).as_int()) };
        let (object, offset) = self.place(to, further);
        let is_special = self.overruns(offset, scalar.size(), object.plain);
        self.rarely_if(is_special, |it| it.initialise(object, offset, scalar.size()));
        let address = self.ins().iadd(object.bytes, offset);
        self.ins().store(ACCESS, value, address, 0);
        self.have_written(address);
    }

    pub(super) fn have_written(&mut self, address: Value) {
        let at = self.distance(field!(memory.bytes.items), address);
        self.mark(field!(memory.bytes.dirty), at);
        self.known.bytes_change();
    }

    /// Requires that some bytes can be written, and notes that they are about to be.
    fn initialise(&mut self, object: Object, offset: Value, size: usize) {
        let origin = self.member(object.entry, offset_of!(memory::Object, origin));
        let is_literal = self.ins().icmp_imm_u(IntCC::Equal, origin, i64::from(Origin::LITERAL));
        self.refuse(is_literal);
        let UnsetBits { index, word, mask } = self.unset_bits(object, offset, size);
        let unset = self.ins().band(word, mask);
        self.rarely_if(unset, |it| {
            let rest = it.ins().bxor(word, unset);
            let rest = it.viewed(rest, I16);
            let address = it.within(field!(memory.unset.items), index);
            it.ins().store(ACCESS, rest, address, 0);
            it.mark(field!(memory.unset.dirty), index);
        });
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
        let page = self.ins().ushr_imm_u(at, i64::from(PAGE_BYTES.ilog2()));
        let address = self.within(dirty, page);
        let truth = self.ins().iconst(I32, 1);
        self.ins().istore8(ACCESS, truth, address, 0);
    }
}
