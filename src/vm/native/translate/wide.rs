//! Integers of 128 bits, which take two slots. Dividing them, and multiplying signed ones, goes by the
//! definition.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I128;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::{ACCESS, Next, Translator};
use crate::lang::arith::{Operator, Scalar};
use crate::vm::code::{Op, Operand, Slot};

impl Translator<'_> {
    /// Translates a plain operation, or gives `None` if it has no wide number.
    pub(super) fn wide_operation(&mut self, op: &Op) -> Option<Next> {
        match *op {
            Op::Binary { operator, scalar, to, a, b } if scalar.is_wide() => {
                let [a, b] = [Operand::Slot(a), b].map(|it| self.widened(scalar, it));
                let result = self.wide_binary(operator, scalar, a, b);
                self.put_wide(to, result);
            }
            Op::Convert { from, into, to, a } if into.is_wide() => {
                let result = self.widened(from, Operand::Slot(a));
                self.put_wide(to, result);
            }
            Op::Convert { from, into, to, a } if from.is_wide() => {
                let mut bits = self.get_bits(a);
                if into == Scalar::Bool {
                    let high = self.get_bits(a + 1);
                    bits = self.ins().bor(bits, high);
                }
                let result = self.convert(Scalar::U64, into, bits);
                self.put(to, result);
            }
            Op::Load { scalar, to, address, .. } if scalar.is_wide() => {
                let (from, further) = self.address(address);
                let address = self.readable(from, further, scalar.size());
                let value = self.ins().load(I128, ACCESS, address, 0);
                self.put_wide(to, value);
            }
            Op::Store { scalar, from, address, .. } if scalar.is_wide() => {
                let (to, further) = self.address(address);
                let value = self.widened(scalar, Operand::Slot(from));
                let address = self.writable(to, further, scalar.size());
                self.ins().store(ACCESS, value, address, 0);
            }
            Op::Branch { relation, scalar, a, b, when, target } if scalar.is_wide() => {
                let [a, b] = [Operand::Slot(a), b].map(|it| self.widened(scalar, it));
                let truth = self.compare(relation, scalar, a, b);
                return Some(self.branch(truth, when, target));
            }
            _ => return None,
        }
        Some(Next::Onward)
    }

    /// An integer of any size in 128 bits.
    fn widened(&mut self, scalar: Scalar, operand: Operand) -> Value {
        let low = self.operand(operand);
        let low = self.bits(low);
        let high = match operand {
            Operand::Slot(slot) if scalar.is_wide() => self.get_bits(slot + 1),
            Operand::Slot(_) if scalar.is_signed() => self.ins().sshr_imm_u(low, 63),
            _ => self.constant(0),
        };
        self.ins().iconcat(low, high)
    }

    fn put_wide(&mut self, slot: Slot, value: Value) {
        let (low, high) = self.ins().isplit(value);
        self.put(slot, low);
        self.put(slot + 1, high);
    }

    /// Whatever deserves a warning is left to the interpreter.
    fn wide_binary(&mut self, operator: Operator, scalar: Scalar, a: Value, b: Value) -> Value {
        let (result, overflows) = match operator {
            Operator::Add if scalar.is_signed() => self.ins().sadd_overflow(a, b),
            Operator::Sub if scalar.is_signed() => self.ins().ssub_overflow(a, b),
            Operator::Add => return self.ins().iadd(a, b),
            Operator::Sub => return self.ins().isub(a, b),
            Operator::And => return self.ins().band(a, b),
            Operator::Or => return self.ins().bor(a, b),
            Operator::Xor => return self.ins().bxor(a, b),
            Operator::Shl | Operator::Shr => return self.wide_shift(operator, scalar, a, b),
            _ => return self.ins().imul(a, b),
        };
        self.refuse(overflows);
        result
    }

    fn wide_shift(&mut self, operator: Operator, scalar: Scalar, a: Value, count: Value) -> Value {
        let (count, high) = self.ins().isplit(count);
        self.refuse(high);
        let is_near = self.ins().icmp_imm_u(IntCC::UnsignedLessThan, count, i64::from(I128.bits()));
        self.require(is_near);
        match operator {
            Operator::Shl => self.ins().ishl(a, count),
            _ if scalar.is_signed() => self.ins().sshr(a, count),
            _ => self.ins().ushr(a, count),
        }
    }
}
