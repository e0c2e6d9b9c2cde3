//! Making, freeing, copying and clearing objects. Rust does all but the copying and clearing of a
//! few bytes.

use cranelift_codegen::ir::types::{I8, I16, I32, I64};
use cranelift_codegen::ir::{InstBuilder, Type, Value};

use super::access::Related;
use super::{ACCESS, Translator};
use crate::vm::code::{Operand, Slot};
use crate::vm::native::context;
use crate::vm::paged::SPILL;

/// The most bytes that are moved in line. They pass through registers all at once.
const MOST_IN_LINE: u64 = 48;
const _: () = assert!(MOST_IN_LINE <= SPILL as u64);

/// The fewest integers that cover `size` bytes, each with its offset.
pub fn pieces(size: u64) -> Vec<(Type, i32)> {
    let mut all = Vec::new();
    let mut offset = 0;
    for ty in [I64, I32, I16, I8] {
        while u64::from(offset + ty.bytes()) <= size {
            all.push((ty, offset as i32));
            offset += ty.bytes();
        }
    }
    all
}

impl Translator<'_> {
    /// Has Rust do something to objects, and gives its answer, which is 0 if it has not.
    fn on_objects(&mut self, function: *const (), arguments: &[Value]) -> Value {
        let answer = self.call_back(function, arguments);
        self.require(answer);
        self.known.objects_shrink();
        answer
    }

    pub(super) fn allocate(&mut self, to: Slot, size: Operand) {
        let size = self.operand(size);
        let arguments = [self.bits(size), self.constant(self.pc.raw().into())];
        let pointer = self.on_objects(context::allocate as _, &arguments);
        self.known.objects_move();
        self.put(to, pointer);
    }

    pub(super) fn release(&mut self, object: Slot) {
        let arguments = [self.get_bits(object), self.constant(self.pc.raw().into())];
        self.call_back(context::release as _, &arguments);
        self.known.objects_shrink();
    }

    /// What an attempt finds out is not known after it, so its objects are found beforehand.
    fn look_up(&mut self, pointers: &[Related]) {
        pointers.iter().for_each(|&pointer| _ = self.place(pointer, None));
    }

    pub(super) fn copy(&mut self, to: Slot, from: Slot, size: u64) {
        let (to, from) = (self.related(to), self.related(from));
        let generally = |it: &mut Self| {
            let size = it.constant(size);
            it.on_objects(context::copy as _, &[to.pointer, from.pointer, size]);
        };
        if !(1..=MOST_IN_LINE).contains(&size) {
            return generally(self);
        }
        self.look_up(&[from, to]);
        let quickly = |it: &mut Self| {
            let source = it.readable(from, None, size as usize);
            let target = it.writable(to, None, size as usize);
            let load =
                |(ty, offset): (Type, i32)| (it.ins().load(ty, ACCESS, source, offset), offset);
            for (value, offset) in pieces(size).into_iter().map(load).collect::<Vec<_>>() {
                it.ins().store(ACCESS, value, target, offset);
            }
        };
        self.attempt(quickly, generally);
    }

    pub(super) fn clear(&mut self, to: Slot, size: u64) {
        let to = self.related(to);
        let generally = |it: &mut Self| {
            let size = it.constant(size);
            it.on_objects(context::clear as _, &[to.pointer, size]);
        };
        if !(1..=MOST_IN_LINE).contains(&size) {
            return generally(self);
        }
        self.look_up(&[to]);
        let quickly = |it: &mut Self| {
            let target = it.writable(to, None, size as usize);
            for (ty, offset) in pieces(size) {
                let zero = it.ins().iconst(ty, 0);
                it.ins().store(ACCESS, zero, target, offset);
            }
        };
        self.attempt(quickly, generally);
    }

    pub(super) fn unset(&mut self, object: Slot) {
        let object = self.get_bits(object);
        self.on_objects(context::unset as _, &[object]);
    }
}
