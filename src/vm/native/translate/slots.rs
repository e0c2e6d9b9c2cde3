//! Reading and writing the frame.
//!
//! A value has the type `I64` and is a slot's bits, or it is a float that a slot holds.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F32, F64, I32, I64};
use cranelift_codegen::ir::{InstBuilder, InstructionData, MemFlagsData, Opcode, Type, Value};

use super::known::Derived;
use super::{ACCESS, Argument, Translator};
use crate::vm::code::{Operand, Slot, UNSET};
use crate::vm::memory::Pointer;

impl Translator<'_> {
    pub(super) fn constant(&mut self, bits: u64) -> Value {
        let make = |it: &mut Self| it.ins().iconst(I64, bits as i64);
        if Pointer(bits).id() == 0 {
            make(self)
        } else {
            self.derived(Derived::Constant(bits), make)
        }
    }

    fn definition(&self, value: Value) -> Option<InstructionData> {
        let graph = &self.cursor.func.dfg;
        graph.value_def(value).inst().map(|it| graph.insts[it])
    }

    pub(super) fn as_constant(&self, value: Value) -> Option<u64> {
        match self.definition(value)? {
            InstructionData::UnaryImm { opcode: Opcode::Iconst, imm } => Some(imm.bits() as u64),
            _ => None,
        }
    }

    /// Whether a value was extended from 32 bits or fewer.
    pub(super) fn is_narrow(&self, value: Value) -> bool {
        let opcode = self.definition(value).map(|it| it.opcode());
        matches!(opcode, Some(Opcode::Sextend | Opcode::Uextend))
    }

    /// The `int` with a value's low bits.
    pub(super) fn as_int(&mut self, value: Value) -> Value {
        if let Some(bits) = self.as_constant(value) {
            return self.constant(bits as i32 as u64);
        }
        match self.definition(value) {
            Some(InstructionData::Unary { opcode: Opcode::Sextend, .. }) => value,
            Some(InstructionData::Unary { opcode: Opcode::Uextend, arg })
                if self.type_of(arg) != I32 =>
            {
                value
            }
            _ => {
                let low = self.viewed(value, I32);
                self.ins().sextend(I64, low)
            }
        }
    }

    pub(super) fn type_of(&self, value: Value) -> Type {
        self.cursor.func.dfg.value_type(value)
    }

    pub(super) fn bits(&mut self, value: Value) -> Value {
        match self.type_of(value) {
            F64 => self.ins().bitcast(I64, MemFlagsData::new(), value),
            F32 => {
                let bits = self.ins().bitcast(I32, MemFlagsData::new(), value);
                self.ins().uextend(I64, bits)
            }
            _ => value,
        }
    }

    /// A value's bits as any type. An integer is cut short.
    pub(super) fn viewed(&mut self, value: Value, ty: Type) -> Value {
        if self.type_of(value) == ty {
            return value;
        }
        if let Some(bits) = self.as_constant(value) {
            return match ty {
                F64 => self.ins().f64const(f64::from_bits(bits)),
                F32 => self.ins().f32const(f32::from_bits(bits as u32)),
                _ => self.ins().iconst(ty, (bits & u64::MAX >> (64 - ty.bits())) as i64),
            };
        }
        let mut bits = self.bits(value);
        if ty.bits() < I64.bits() {
            bits = self.ins().ireduce(ty.as_int(), bits);
        }
        if ty.is_float() { self.ins().bitcast(ty, MemFlagsData::new(), bits) } else { bits }
    }

    /// How many bytes into the frame a slot is.
    pub(super) fn offset(&mut self, slot: Slot) -> i32 {
        self.slots_named = self.slots_named.max(slot.index() + 1);
        (slot.index() * size_of::<u64>()) as i32
    }

    pub(super) fn get(&mut self, slot: Slot) -> Value {
        if let Some(&Pointer(bits)) = self.residents.get(&slot) {
            return self.constant(bits);
        }
        let unsaved = self.unsaved.iter().find(|it| it.0 == slot).map(|it| it.1);
        unsaved.or(self.known.values.get(&slot)).unwrap_or_else(|| {
            let (frame, offset) = (self.argument(Argument::Frame), self.offset(slot));
            let value = self.ins().load(I64, ACCESS, frame, offset);
            self.known.values.set(slot, value);
            value
        })
    }

    pub(super) fn get_bits(&mut self, slot: Slot) -> Value {
        let value = self.get(slot);
        self.bits(value)
    }

    pub(super) fn operand(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Slot(slot) => self.get(slot),
            Operand::Constant(bits) => self.constant(bits),
        }
    }

    /// A temporary goes to the frame only when something else may look for it there.
    pub(super) fn put(&mut self, slot: Slot, value: Value) {
        if self.liveness.covers(slot) {
            self.unsaved.retain(|it| it.0 != slot);
            self.unsaved.push((slot, value));
        } else {
            self.save(slot, value);
        }
        self.known.slot_changes(slot);
        self.known.values.set(slot, value);
    }

    pub(super) fn save(&mut self, slot: Slot, value: Value) {
        let whole = if self.type_of(value) == F32 { self.bits(value) } else { value };
        let (frame, offset) = (self.argument(Argument::Frame), self.offset(slot));
        self.ins().store(ACCESS, whole, frame, offset);
    }

    pub(super) fn save_all(&mut self) {
        std::mem::take(&mut self.unsaved)
            .into_iter()
            .for_each(|(slot, value)| self.save(slot, value));
    }

    pub(super) fn assign(&mut self, to: Slot, from: Operand) {
        let kin = if let Operand::Slot(from) = from { self.known.kin.get(&from) } else { None };
        let value = self.operand(from);
        self.put(to, value);
        kin.into_iter().for_each(|kin| self.known.kin.set(to, kin));
    }

    pub(super) fn require_defined(&mut self, slot: Slot) {
        let value = self.get_bits(slot);
        if !self.is_narrow(value) {
            let is_unset = self.ins().icmp_imm_s(IntCC::Equal, value, UNSET as i64);
            self.refuse(is_unset);
        }
    }
}
