//! The calls of the library that need not go by the definition: pure functions, and shortcuts.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::arithmetic::type_of;
use super::{Translator, field};
use crate::vm::code::{Slot, UNSET};
use crate::vm::library::{Pure, Shortcut};
use crate::vm::native::context;
use crate::vm::stack::HEADER;

impl Translator<'_> {
    /// The first `count` arguments of a call, and then zeros.
    fn cells<const N: usize>(&mut self, header: Slot, count: usize) -> [Value; N] {
        std::array::from_fn(|index| {
            if index < count { self.get_bits(header + HEADER + index) } else { self.constant(0) }
        })
    }

    fn require_answer(&mut self, result: Value) {
        let has_failed = self.ins().icmp_imm_s(IntCC::Equal, result, UNSET as i64);
        self.refuse(has_failed);
    }

    pub(super) fn evaluate(&mut self, pure: Pure, header: Slot) {
        let has_choices = self.flag(field!(has_choices));
        self.refuse(has_choices);
        let first = self.get(header + HEADER);
        let first = self.viewed(first, type_of(pure.computed));
        let result = self.instruction(pure, first).unwrap_or_else(|| {
            let [a, b] = self.cells(header, pure.arity);
            let function =
                self.constant((context::evaluate as *const ()).expose_provenance() as u64);
            let entry = self.constant(std::ptr::from_ref(pure.entry).expose_provenance() as u64);
            let result = self.invoke(function, &[entry, a, b]);
            self.require_answer(result);
            result
        });
        let result = self.convert(pure.computed, pure.result, result);
        self.put(header, result);
    }

    /// The result of a function that the processor has.
    fn instruction(&mut self, pure: Pure, a: Value) -> Option<Value> {
        Some(match &*pure.entry.name {
            "abs" | "labs" | "llabs" => self.ins().iabs(a),
            "fabs" | "fabsf" => self.ins().fabs(a),
            "sqrt" | "sqrtf" => {
                let zero = self.constant(0);
                let zero = self.viewed(zero, type_of(pure.computed));
                let has_root = self.ins().fcmp(FloatCC::GreaterThanOrEqual, a, zero);
                self.require(has_root);
                self.ins().sqrt(a)
            }
            _ => return None,
        })
    }

    pub(super) fn take_shortcut(
        &mut self,
        shortcut: &'static Shortcut,
        header: Slot,
        count: usize,
    ) {
        let cells: [Value; 3] = self.cells(header, count);
        self.save_all();
        let quickly = |it: &mut Self| {
            let shortcut = it.constant(std::ptr::from_ref(shortcut).expose_provenance() as u64);
            let pc = it.constant(it.pc.raw().into());
            let result =
                it.call_back(context::take_shortcut as _, &[&[shortcut, pc], &cells[..]].concat());
            it.require_answer(result);
            it.save(header, result);
        };
        self.attempt(quickly, |it| _ = it.operate());
    }
}
