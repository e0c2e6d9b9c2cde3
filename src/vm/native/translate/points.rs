//! What happens at a point: it is counted, and the edition's duty is done.

use std::mem::offset_of;
use std::sync::Arc;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::access::Related;
use super::{ACCESS, Argument, Translator, field};
use crate::vm::native::context;
use crate::vm::sampling::{Change, Duty};
use crate::vm::tap::Tap;

impl Translator<'_> {
    fn site(&self) -> usize {
        self.code.places[self.pc].site.index()
    }

    /// Leaves before an operation that may make a point to stop at.
    pub(super) fn stop_at_site(&mut self) {
        if matches!(self.duty, Duty::Stopping(_)) && self.code.points[self.pc].any() {
            let (sites, site) = (self.field(field!(sites)), self.site() as i32);
            let stops = self.ins().uload8(I32, ACCESS, sites, site);
            self.refuse(stops);
        }
    }

    pub(super) fn point(&mut self) {
        self.left.made += 1;
        self.fallback = None;
        match self.duty {
            Duty::None | Duty::Stopping(_) => {}
            Duty::Counting(_) => {
                let (counts, offset) = (self.field(field!(counts)), self.site() * size_of::<u64>());
                let count = self.ins().load(I64, ACCESS, counts, offset as i32);
                let count = self.ins().iadd_imm_u(count, 1);
                self.ins().store(ACCESS, count, counts, offset as i32);
            }
            Duty::Logging(columns, _) => {
                for (column, tap) in
                    columns.after(self.code.places[self.pc].site).iter().enumerate()
                {
                    tap.iter().for_each(|tap| self.log(column, tap));
                }
            }
        }
    }

    /// Adds a change to the log if there is one. Where nothing that the tap reads has been written
    /// since it was last read, that takes no code at all.
    fn log(&mut self, column: usize, tap: &Arc<Tap>) {
        if self.known.logged.get(&column).as_ref() == Some(tap) {
            return;
        }
        let value = self.read(tap);
        let (values, offset) = (self.field(field!(log.values)), (column * size_of::<u64>()) as i32);
        let before = self.ins().load(I64, ACCESS, values, offset);
        self.ins().store(ACCESS, value, values, offset);
        // It is written in any case, and kept only if it is new: a branch would often be mispredicted.
        let (next, goal) = (self.field(field!(log.next)), self.field(field!(log.goal)));
        let left = self.left();
        let point = self.ins().isub(goal, left);
        let number = self.ins().iconst(I32, column as i64);
        self.ins().istore32(ACCESS, point, next, offset_of!(Change, point) as i32);
        self.ins().store(ACCESS, number, next, offset_of!(Change, column) as i32);
        self.ins().store(ACCESS, value, next, offset_of!(Change, value) as i32);
        let is_new = self.ins().icmp(IntCC::NotEqual, value, before);
        let after = self.ins().iadd_imm_u(next, size_of::<Change>() as i64);
        let next = self.ins().select(is_new, after, next);
        self.set_field(field!(log.next), next);
        if tap.any(&|part| *part == Tap::Point) {
            self.known.logged.forget(&column);
        } else {
            self.known.logged.set(column, tap.clone());
        }
    }

    /// What a tap reads. Where one of its checks fails, Rust says what that is.
    fn read(&mut self, tap: &Arc<Tap>) -> Value {
        match **tap {
            Tap::Constant(bits) => return self.constant(bits),
            Tap::Register(slot) => return self.get_bits(slot),
            _ => {}
        }
        let (general, onward) = (self.new_block(), self.new_block());
        let known = self.known.clone();
        self.fallback = Some(general);
        match self.plain_reading(tap) {
            Some(value) => self.ins().jump(onward, &[value.into()]),
            None => self.ins().jump(general, &[]),
        };
        self.fallback = None;
        self.known.clone_from(&known);
        self.begin_cold(general);
        let address = self.constant(Arc::as_ptr(tap).expose_provenance() as u64);
        let (frame, left) = (self.argument(Argument::Frame), self.left());
        let value = self.call_back(context::read as _, &[address, frame, left]);
        self.known = known;
        self.ins().jump(onward, &[value.into()]);
        self.begin(onward);
        self.parameter(onward, I64)
    }

    /// The same where every part is known, or `None` for a tap that is all left to Rust.
    fn plain_reading(&mut self, tap: &Tap) -> Option<Value> {
        let value = match *tap {
            Tap::Constant(Tap::UNKNOWN) | Tap::Printed | Tap::Load(_, Some(_), _) => return None,
            Tap::Constant(bits) => self.constant(bits),
            Tap::Register(slot) => {
                self.require_defined(slot);
                self.get(slot)
            }
            Tap::Point => {
                let (goal, left) = (self.field(field!(goal)), self.left());
                let points = self.ins().isub(goal, left);
                self.ins().iadd_imm_s(points, -1)
            }
            Tap::Load(scalar, None, ref address) => {
                let address = self.pointer_reading(address)?;
                self.load(scalar, address, None)
            }
            Tap::Offset { .. } => self.pointer_reading(tap)?.pointer,
            Tap::Binary(operator, scalar, ref a, ref b) => {
                let (a, b) = (self.plain_reading(a)?, self.plain_reading(b)?);
                self.binary(operator, scalar, a, b).value
            }
            Tap::Convert(from, into, ref a) => {
                let a = self.plain_reading(a)?;
                self.convert(from, into, a)
            }
        };
        Some(self.bits(value))
    }

    fn pointer_reading(&mut self, tap: &Tap) -> Option<Related> {
        if let Tap::Offset { pointer, index, stride } = tap {
            let (from, index) = (self.pointer_reading(pointer)?, self.plain_reading(index)?);
            let further = self.scaled(index, *stride);
            return Some(self.moved(from, further));
        }
        let pointer = self.plain_reading(tap)?;
        Some(if let Tap::Register(slot) = *tap {
            self.related(slot)
        } else {
            Related { pointer, kin: pointer }
        })
    }
}
