//! The operators and conversions of `lang::arith`, for numbers of up to 64 bits.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F32, F64, I32, I64};
use cranelift_codegen::ir::{InstBuilder, Type, Value};

use super::{ACCESS, Translator, field};
use crate::lang::arith::{Operator, Relation, Scalar};
use crate::vm::code::Slot;
use crate::vm::fast;

pub struct Computed {
    pub value: Value,
    /// True where the operation deserves a warning.
    hazard: Option<Value>,
}

impl From<Value> for Computed {
    fn from(value: Value) -> Self {
        Self { value, hazard: None }
    }
}

/// The type that has a number's bits and no more.
pub fn type_of(scalar: Scalar) -> Type {
    match scalar {
        Scalar::F32 => F32,
        Scalar::F64 => F64,
        _ => Type::int_with_byte_size(scalar.size() as u16).unwrap_or(I64),
    }
}

impl Translator<'_> {
    /// A number of its own type, as a slot holds it.
    pub(super) fn extended(&mut self, scalar: Scalar, value: Value) -> Value {
        match self.type_of(value) {
            I64 | F32 | F64 => value,
            _ if scalar.is_signed() => self.ins().sextend(I64, value),
            _ => self.ins().uextend(I64, value),
        }
    }

    fn wrapped(&mut self, scalar: Scalar, value: Value) -> Value {
        let narrow = self.viewed(value, type_of(scalar));
        self.extended(scalar, narrow)
    }

    /// A warning is given once, so the interpreter is needed only for the first hazard.
    pub(super) fn put_checked(&mut self, slot: Slot, computed: Computed) {
        if let Some(hazard) = computed.hazard {
            self.rarely_if(hazard, |it| {
                let (all, pc) = (it.field(field!(warned)), it.pc.raw() as i32);
                let has_warned = it.ins().uload8(I32, ACCESS, all, pc);
                it.require(has_warned);
            });
        }
        self.put(slot, computed.value);
    }

    pub(super) fn binary(
        &mut self,
        operator: Operator,
        scalar: Scalar,
        a: Value,
        b: Value,
    ) -> Computed {
        if scalar.is_float() {
            let [a, b] = [a, b].map(|it| self.viewed(it, type_of(scalar)));
            return match operator {
                Operator::Add => self.ins().fadd(a, b),
                Operator::Sub => self.ins().fsub(a, b),
                Operator::Mul => self.ins().fmul(a, b),
                _ => self.ins().fdiv(a, b),
            }
            .into();
        }
        let scalar = if scalar.size() < Scalar::I32.size() { Scalar::I32 } else { scalar };
        let [a, b] = [a, b].map(|it| self.bits(it));
        let ty = type_of(scalar);
        let is_signed = scalar.is_signed();
        if is_signed && matches!(operator, Operator::Add | Operator::Sub | Operator::Mul) {
            return self.overflowing(operator, scalar, a, b);
        }
        let [x, y] = [a, b].map(|it| self.viewed(it, ty));
        let value = match operator {
            Operator::Add => self.ins().iadd(x, y),
            Operator::Sub => self.ins().isub(x, y),
            Operator::Mul => self.ins().imul(x, y),
            Operator::Div | Operator::Rem => self.divide(operator, scalar, x, b),
            Operator::And => self.ins().band(x, y),
            Operator::Or => self.ins().bor(x, y),
            Operator::Xor => self.ins().bxor(x, y),
            Operator::Shl => self.ins().ishl(x, y),
            Operator::Shr if is_signed => self.ins().sshr(x, y),
            Operator::Shr => self.ins().ushr(x, y),
        };
        let may_shift_far = matches!(operator, Operator::Shl | Operator::Shr)
            && self.as_constant(b).is_none_or(|count| count >= ty.bits().into());
        let hazard = may_shift_far.then(|| {
            self.ins().icmp_imm_u(IntCC::UnsignedGreaterThanOrEqual, b, i64::from(ty.bits()))
        });
        Computed { value: self.extended(scalar, value), hazard }
    }

    fn overflowing(&mut self, operator: Operator, scalar: Scalar, a: Value, b: Value) -> Computed {
        if scalar == Scalar::I32 {
            let (a, b) = (self.as_int(a), self.as_int(b));
            let exact = match operator {
                Operator::Add => self.ins().iadd(a, b),
                Operator::Sub => self.ins().isub(a, b),
                _ => self.ins().imul(a, b),
            };
            let value = self.as_int(exact);
            return Computed {
                value,
                hazard: Some(self.ins().icmp(IntCC::NotEqual, value, exact)),
            };
        }
        let (value, hazard) = match operator {
            Operator::Add => self.ins().sadd_overflow(a, b),
            Operator::Sub => self.ins().ssub_overflow(a, b),
            _ => self.ins().smul_overflow(a, b),
        };
        Computed { value, hazard: Some(hazard) }
    }

    /// The processor traps on 0, and may on -1. Both are left to the interpreter.
    fn divide(&mut self, operator: Operator, scalar: Scalar, a: Value, divisor: Value) -> Value {
        let b = self.viewed(divisor, type_of(scalar));
        let is_signed = scalar.is_signed();
        let constant = self.as_constant(divisor).map(|it| scalar.wrap(it));
        if let Some(quotient) = constant.and_then(|it| self.quotient(scalar, a, it)) {
            if operator == Operator::Div {
                return quotient;
            }
            let multiple = self.times(quotient, constant.unwrap_or(0) as i64);
            return self.ins().isub(a, multiple);
        }
        let is_safe = |bits: u64| ![0, u64::MAX].contains(&bits);
        if !constant.is_some_and(is_safe) {
            let moved = self.ins().iadd_imm_u(b, i64::from(is_signed));
            let is_safe =
                self.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, moved, i64::from(is_signed));
            self.require(is_safe);
        }
        match (operator, is_signed) {
            (Operator::Div, true) => self.ins().sdiv(a, b),
            (Operator::Div, false) => self.ins().udiv(a, b),
            (_, true) => self.ins().srem(a, b),
            (_, false) => self.ins().urem(a, b),
        }
    }

    /// Divides by a constant with no division, where that is simple.
    fn quotient(&mut self, scalar: Scalar, a: Value, divisor: u64) -> Option<Value> {
        if !scalar.is_signed() && divisor.is_power_of_two() {
            return Some(self.ins().ushr_imm_u(a, i64::from(divisor.ilog2())));
        }
        if self.type_of(a) != I32 || !(2..=0x7fff_ffff).contains(&divisor) {
            return None;
        }
        let (wide, reciprocal) =
            (self.extended(scalar, a), self.constant(fast::reciprocal(divisor)));
        let doubled = self.ins().iadd(wide, wide);
        let floor = self.ins().smulhi(doubled, reciprocal);
        let sign = self.ins().sshr_imm_u(wide, 63);
        let quotient = self.ins().isub(floor, sign);
        Some(self.ins().ireduce(I32, quotient))
    }

    pub(super) fn times(&mut self, value: Value, factor: i64) -> Value {
        match factor {
            1 => value,
            _ if (factor as u64).is_power_of_two() => {
                self.ins().ishl_imm_u(value, i64::from(factor.trailing_zeros()))
            }
            _ => self.ins().imul_imm_s(value, factor),
        }
    }

    pub(super) fn negate(&mut self, scalar: Scalar, a: Value) -> Computed {
        if scalar.is_float() {
            let bits = self.bits(a);
            return self.ins().bxor_imm_s(bits, 1 << (8 * scalar.size() - 1)).into();
        }
        let zero = self.constant(0);
        self.binary(Operator::Sub, scalar, zero, a)
    }

    pub(super) fn compare(
        &mut self,
        relation: Relation,
        scalar: Scalar,
        a: Value,
        b: Value,
    ) -> Value {
        let (real, signed) = match relation {
            Relation::Eq => (FloatCC::Equal, IntCC::Equal),
            Relation::Ne => (FloatCC::NotEqual, IntCC::NotEqual),
            Relation::Lt => (FloatCC::LessThan, IntCC::SignedLessThan),
            Relation::Le => (FloatCC::LessThanOrEqual, IntCC::SignedLessThanOrEqual),
            Relation::Gt => (FloatCC::GreaterThan, IntCC::SignedGreaterThan),
            Relation::Ge => (FloatCC::GreaterThanOrEqual, IntCC::SignedGreaterThanOrEqual),
        };
        let ty = if scalar.is_float() || scalar.is_wide() { type_of(scalar) } else { I64 };
        let [a, b] = [a, b].map(|it| self.viewed(it, ty));
        match scalar {
            Scalar::F32 | Scalar::F64 => self.ins().fcmp(real, a, b),
            Scalar::U64 | Scalar::U128 => self.ins().icmp(signed.unsigned(), a, b),
            _ => self.ins().icmp(signed, a, b),
        }
    }

    pub(super) fn convert(&mut self, from: Scalar, into: Scalar, a: Value) -> Value {
        if into == Scalar::Bool {
            let zero = self.constant(0);
            let truth = self.compare(Relation::Ne, from, a, zero);
            return self.ins().uextend(I64, truth);
        }
        if from == into && from.is_float() {
            return a;
        }
        let a = self.viewed(a, if from.is_float() { type_of(from) } else { I64 });
        match (from, into) {
            (Scalar::F32, Scalar::F64) => self.ins().fpromote(F64, a),
            (Scalar::F64, Scalar::F32) => self.ins().fdemote(F32, a),
            (Scalar::F32, _) => {
                let real = self.ins().fpromote(F64, a);
                self.truncate(into, real)
            }
            (Scalar::F64, _) => self.truncate(into, a),
            (Scalar::U64, Scalar::F32 | Scalar::F64) => self.ins().fcvt_from_uint(type_of(into), a),
            (_, Scalar::F32 | Scalar::F64) => self.ins().fcvt_from_sint(type_of(into), a),
            _ => self.wrapped(into, a),
        }
    }

    /// What is too large, or no number, is left to the interpreter.
    fn truncate(&mut self, into: Scalar, real: Value) -> Value {
        let by = if matches!(into, Scalar::U64 | Scalar::I64 | Scalar::U32) { I64 } else { I32 };
        let limit = self.ins().f64const(2_f64.powi(by.bits() as i32 - 1));
        let fits = self.ins().fcmp(FloatCC::LessThan, real, limit);
        self.require(fits);
        let whole = self.ins().fcvt_to_sint_sat(by, real);
        let whole = self.extended(Scalar::I32, whole);
        self.wrapped(into, whole)
    }
}
