//! Calls of the program's functions, which are calls on the host too, and calls back into Rust.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, Type, Value};

use super::known::{Facts, Known};
use super::{ACCESS, Argument, Next, Translator, field, signature};
use crate::lang::tree::FunctionId;
use crate::vm::code::{Routine, Slot};
use crate::vm::library;
use crate::vm::memory::{Class, Pointer};
use crate::vm::native::edition::Callee;
use crate::vm::native::{context, flow};
use crate::vm::stack::{self, HEADER};

impl Translator<'_> {
    pub(super) fn invoke(&mut self, function: Value, arguments: &[Value]) -> Value {
        let types: Vec<Type> = arguments.iter().map(|&it| self.type_of(it)).collect();
        let signature = *self.signatures.entry(types).or_insert_with_key(|types| {
            self.cursor.func.import_signature(signature(self.host, types))
        });
        let call = self.ins().call_indirect(signature, function, arguments);
        self.known.arguments = Facts::default();
        self.known.derived = Facts::default();
        self.cursor.func.dfg.first_result(call)
    }

    /// Calls a function of `context`, with the context before `arguments`.
    pub(super) fn call_back(&mut self, function: *const (), arguments: &[Value]) -> Value {
        let function = self.ins().iconst(I64, function.expose_provenance() as i64);
        let context = self.argument(Argument::Context);
        self.invoke(function, &[&[context], arguments].concat())
    }

    /// Leaves too, if `answer` says that what was called has left.
    fn follow_out(&mut self, answer: Value) {
        let has_left = self.ins().icmp_imm_s(IntCC::SignedLessThan, answer, 0);
        self.divert(has_left, self.unwinding);
    }

    /// Has Rust run this operation. Gives whether it jumps.
    pub(super) fn operate(&mut self) -> Value {
        self.save_all();
        let [frame, depth] = [Argument::Frame, Argument::Depth].map(|it| self.argument(it));
        let (left, pc) = (self.left(), self.cursor.ins().iconst(I32, i64::from(self.pc.raw())));
        let answer = self.call_back(context::operate as _, &[frame, left, depth, pc]);
        self.follow_out(answer);
        self.known = Known::default();
        self.ins().icmp_imm_s(IntCC::NotEqual, answer, context::ONWARD)
    }

    pub(super) fn note(&mut self) {
        self.save_all();
        let is_heeded = self.flag(field!(heeds_notes));
        let (heeding, onward) = (self.new_block(), self.new_block());
        self.ins().brif(is_heeded, heeding, &[], onward, &[]);
        self.begin(heeding);
        self.operate();
        self.ins().jump(onward, &[]);
        self.begin(onward);
    }

    pub(super) fn call(&mut self, function: FunctionId, header: Slot) -> Next {
        let definition = &self.code.program.functions[function];
        match self.code.routines[function] {
            Routine::Compiled(_) => {}
            _ if let Some(pure) = flow::pure(self.code, function) => {
                self.evaluate(pure, header);
                return Next::Onward;
            }
            Routine::Native(entry) if let Some(shortcut) = library::shortcut(entry, definition) => {
                self.take_shortcut(shortcut, header, definition.signature.parameters.len());
                return Next::Onward;
            }
            Routine::Native(_) | Routine::Missing => {
                self.operate();
                return Next::Onward;
            }
        }
        self.save_all();
        let window = self.constant(Pointer::function_window(function.index()) as u64);
        let callee = self.callee(window);
        self.enter(callee, header)
    }

    /// All but the plain case of a function that takes what is passed goes by the definition.
    pub(super) fn call_pointer(&mut self, pointer: Slot, header: Slot, cells: usize) -> Next {
        let pointer = self.get_bits(pointer);
        self.save_all();
        let (left, general) = (self.left, self.new_block());
        let distance = self.ins().iadd_imm_s(pointer, -(Pointer::to_function(0).0 as i64));
        // A pointer that is not at the start of an object comes out huge.
        let window = self.ins().rotr_imm_u(distance, i64::from(Class::Small.window_bits()));
        let windows = Pointer::function_window(self.code.routines.len()) as i64;
        let is_other = self.ins().icmp_imm_u(IntCC::UnsignedGreaterThanOrEqual, window, windows);
        self.divert(is_other, general);
        let callee = self.callee(window);
        let shape = self.ins().load(I64, ACCESS, callee, offset_of!(Callee, shape) as i32);
        let differs = self.ins().icmp_imm_u(IntCC::NotEqual, shape, cells as i64 + 1);
        self.divert(differs, general);
        self.enter(callee, header);

        self.begin_cold(general);
        (self.left, self.known) = (left, Known::default());
        self.operate();
        self.go_to(self.pc + 1);
        Next::Elsewhere
    }

    fn callee(&mut self, window: Value) -> Value {
        let all = self.field(field!(callees));
        let distance = self.times(window, size_of::<Callee>() as i64);
        self.ins().iadd(all, distance)
    }

    /// Calls a function if it is compiled, and both stacks have room.
    fn enter(&mut self, callee: Value, header: Slot) -> Next {
        let code = self.ins().load(I64, ACCESS, callee, offset_of!(Callee, code) as i32);
        self.require(code);
        let distance = header.index() + HEADER;
        let own = self.argument(Argument::Frame);
        let frame = self.ins().iadd_imm_u(own, (distance * size_of::<u64>()) as i64);
        let host = self.ins().get_stack_pointer(I64);
        let (last_frame, host_limit) =
            (self.field(field!(last_frame)), self.field(field!(host_limit)));
        for (lower, higher) in [(frame, last_frame), (host_limit, host)] {
            let has_room = self.ins().icmp(IntCC::UnsignedLessThanOrEqual, lower, higher);
            self.require(has_room);
        }
        let link = self.constant(stack::link(self.pc.index() + 1, distance));
        self.save(header, link);
        let (goal, left) = (self.field(field!(goal)), self.left());
        let point = self.ins().isub(goal, left);
        self.save(header + 1, point);
        let [context, depth] = [Argument::Context, Argument::Depth].map(|it| self.argument(it));
        let depth = self.ins().iadd_imm_u(depth, 1);
        let start = self.ins().iconst(I32, 0);
        let left = self.invoke(code, &[context, frame, left, depth, start]);
        self.follow_out(left);
        self.left = left.into();
        self.known = Known::default();
        self.go_to(self.pc + 1);
        Next::Elsewhere
    }

    /// Returns to a native caller. The frame that native code was entered in has none.
    pub(super) fn give_back(&mut self, from: Slot, wide: bool) -> Next {
        let (bottom, depth) = (self.field(field!(bottom)), self.argument(Argument::Depth));
        let is_nested = self.ins().icmp(IntCC::NotEqual, depth, bottom);
        self.require(is_nested);
        for cell in 0..=usize::from(wide) {
            let value = self.get_bits(from + cell);
            let offset = ((HEADER - cell) * size_of::<u64>()) as i32;
            let frame = self.argument(Argument::Frame);
            self.ins().store(ACCESS, value, frame, -offset);
        }
        let left = self.left();
        self.ins().return_(&[left]);
        Next::Elsewhere
    }
}
