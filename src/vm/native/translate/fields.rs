//! Bit-fields that lie within eight bytes.

use cranelift_codegen::ir::{InstBuilder, Value};

use super::access::Related;
use super::objects::pieces;
use super::{ACCESS, Translator};
use crate::lang::arith::Scalar;
use crate::lang::types::BitField;
use crate::vm::code::{Address, Slot};

impl Translator<'_> {
    /// The bytes that hold a field, as one number.
    fn around(&mut self, address: Value, field: BitField) -> Value {
        let mut all = None;
        for (ty, offset) in pieces(field.bytes() as u64) {
            let piece = self.ins().load(ty, ACCESS, address, offset);
            let piece = self.extended(Scalar::U64, piece);
            let piece = self.times(piece, 1 << (8 * offset));
            all = Some(all.map_or(piece, |lower| self.ins().bor(lower, piece)));
        }
        all.unwrap_or_else(|| self.constant(0))
    }

    pub(super) fn load_field(
        &mut self,
        scalar: Scalar,
        field: BitField,
        from: Related,
        further: Option<Value>,
    ) -> Value {
        let address = self.readable(from, further, field.bytes());
        let around = self.around(address, field);
        let spare = 64 - i64::from(field.width);
        let top = self.ins().ishl_imm_u(around, spare - i64::from(field.shift));
        if scalar.is_signed() {
            self.ins().sshr_imm_u(top, spare)
        } else {
            self.ins().ushr_imm_u(top, spare)
        }
    }

    pub(super) fn store_field(&mut self, field: BitField, from: Slot, address: Address) {
        let (to, further) = self.address(address);
        let value = self.get_bits(from);
        let address = self.writable(to, further, field.bytes());
        let mask = field.insert(0, u64::MAX) as i64;
        let around = self.around(address, field);
        let others = self.ins().band_imm_s(around, !mask);
        let moved = self.ins().ishl_imm_u(value, i64::from(field.shift));
        let own = self.ins().band_imm_s(moved, mask);
        let all = self.ins().bor(others, own);
        for (ty, offset) in pieces(field.bytes() as u64) {
            let piece =
                if offset == 0 { all } else { self.ins().ushr_imm_u(all, 8 * i64::from(offset)) };
            let piece = self.viewed(piece, ty);
            self.ins().store(ACCESS, piece, address, offset);
        }
    }
}
