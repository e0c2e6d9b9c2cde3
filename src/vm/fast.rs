//! The inner loop. It runs instructions that are specialised by type and by kind of operand.
//!
//! It decides nothing: where an operation could fault or warn, or is a rare one, the loop stops
//! before it with nothing changed, and `execute` takes over for that one operation.

use super::code::{Code, UNSET};
use super::cursor::{Cell, Cursor, Leap};
use super::machine::State;
use super::memory::Pointer;
use super::native::Territory;
use super::sampling::{Moment, Sampler};
use super::stack::MAX_DEPTH;
use crate::lang::arith::{self, Hazard, Operator, Relation, Scalar};

#[derive(Clone, Copy)]
pub struct Instruction {
    pub opcode: Opcode,
    /// 1 if there is a point after it when it goes on, else 0.
    pub point_onward: u8,
    /// The same for when it jumps.
    pub point_jumping: u8,
    /// The truth that makes a branch jump.
    pub when: bool,
    /// The slot that is written, or that a store reads.
    pub to: Cell,
    pub a: Cell,
    pub b: Cell,
    pub target: Leap,
    /// The divisor of `DivSmall` and `RemSmall`, or what a `…Near` adds to its `int` index.
    pub small: i32,
    pub constant: u64,
}

/// Why the loop has stopped.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pause {
    /// It has run as far as it was to, or has jumped, called or returned into compiled code.
    Arrived,
    /// The next operation needs `execute`.
    General,
}

/// Passes the table of specialised instructions to a macro. Each row is what is computed, then
/// its opcodes: for an operand in a slot, and for a constant one. An access has a third, for
/// `a[i + k]`, which does the work of the addition before it as well.
macro_rules! with_opcodes {
    ($user:ident) => {
        $user! {
            binary {
                Add I32 AddI32 AddI32K, Sub I32 SubI32 SubI32K, Mul I32 MulI32 MulI32K,
                Div I32 DivI32 DivI32K, Rem I32 RemI32 RemI32K,
                Shl I32 ShlI32 ShlI32K, Shr I32 ShrI32 ShrI32K,
                Add U32 AddU32 AddU32K, Sub U32 SubU32 SubU32K, Mul U32 MulU32 MulU32K,
                Div U32 DivU32 DivU32K, Rem U32 RemU32 RemU32K,
                Shl U32 ShlU32 ShlU32K, Shr U32 ShrU32 ShrU32K,
                Add I64 AddI64 AddI64K, Sub I64 SubI64 SubI64K, Mul I64 MulI64 MulI64K,
                Div I64 DivI64 DivI64K, Rem I64 RemI64 RemI64K,
                Shl I64 ShlI64 ShlI64K, Shr I64 ShrI64 ShrI64K,
                Add U64 AddU64 AddU64K, Sub U64 SubU64 SubU64K, Mul U64 MulU64 MulU64K,
                Div U64 DivU64 DivU64K, Rem U64 RemU64 RemU64K,
                Shl U64 ShlU64 ShlU64K, Shr U64 ShrU64 ShrU64K,
                And U64 And AndK, Or U64 Or OrK, Xor U64 Xor XorK,
                Add F32 AddF32 AddF32K, Sub F32 SubF32 SubF32K, Mul F32 MulF32 MulF32K, Div F32 DivF32 DivF32K,
                Add F64 AddF64 AddF64K, Sub F64 SubF64 SubF64K, Mul F64 MulF64 MulF64K, Div F64 DivF64 DivF64K
            }
            branch {
                Eq I64 IfEq IfEqK, Lt I64 IfLt IfLtK, Gt I64 IfGt IfGtK, Lt U64 IfBelow IfBelowK, Gt U64 IfAbove IfAboveK,
                Eq F32 IfEqF32 IfEqF32K, Lt F32 IfLtF32 IfLtF32K, Gt F32 IfGtF32 IfGtF32K,
                Le F32 IfLeF32 IfLeF32K, Ge F32 IfGeF32 IfGeF32K,
                Eq F64 IfEqF64 IfEqF64K, Lt F64 IfLtF64 IfLtF64K, Gt F64 IfGtF64 IfGtF64K,
                Le F64 IfLeF64 IfLeF64K, Ge F64 IfGeF64 IfGeF64K
            }
            convert {
                I64 Bool ToBool, I64 I8 ToI8, I64 U8 ToU8, I64 I16 ToI16, I64 U16 ToU16, I64 I32 ToI32, I64 U32 ToU32,
                I64 F32 ToF32, I64 F64 ToF64, F32 F64 F32ToF64, F64 F32 F64ToF32, F64 I32 F64ToI32, F64 I64 F64ToI64
            }
            negate { I32 NegateI32, I64 NegateI64, F32 NegateF32, F64 NegateF64 }
            load {
                I8 LoadI8At LoadI8 LoadI8Near, U8 LoadU8At LoadU8 LoadU8Near,
                I16 LoadI16At LoadI16 LoadI16Near, U16 LoadU16At LoadU16 LoadU16Near,
                I32 LoadI32At LoadI32 LoadI32Near, U32 LoadU32At LoadU32 LoadU32Near,
                U64 Load64At Load64 Load64Near
            }
            store {
                U8 Store8At Store8 Store8Near, U16 Store16At Store16 Store16Near,
                U32 Store32At Store32 Store32Near, U64 Store64At Store64 Store64Near
            }
        }
    };
}
pub(super) use with_opcodes;

macro_rules! define {
    (
        binary { $($operator:ident $scalar:ident $binary:ident $binary_k:ident),* }
        branch { $($relation:ident $compared:ident $branch:ident $branch_k:ident),* }
        convert { $($from:ident $into:ident $convert:ident),* }
        negate { $($negated:ident $negate:ident),* }
        load { $($loaded:ident $load_at:ident $load:ident $load_near:ident),* }
        store { $($stored:ident $store_at:ident $store:ident $store_near:ident),* }
    ) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Opcode {
            /// Left to `execute`.
            General,
            Nop, Move, MoveK, Unset, Defined, Jump, Call, Return, LocateAt, Locate,
            /// By the divisor whose reciprocal is the constant.
            DivSmall, RemSmall,
            $($binary, $binary_k,)* $($branch, $branch_k,)* $($convert,)* $($negate,)*
            $($load_at, $load, $load_near,)* $($store_at, $store, $store_near,)*
        }

        /// Runs until there have been `until` points, at most. A sampler that stops it ends the goal.
        #[inline(never)]
        pub fn run<'c, S: Sampler<'c>>(code: &Code, state: &mut State, sampler: &mut S, mut until: u64, compiled: Territory<'_>) -> Pause {
            let mut left = until - state.points;
            let mut cursor = Cursor::new(code, state.pc, state.stack.cells.untracked(), state.stack.base);
            let pause = 'run: loop {
                let it = cursor.instruction();
                macro_rules! slot {
                    ($field:ident) => { *cursor.slot(it.$field) };
                }
                macro_rules! attempt {
                    ($result:expr) => { match $result { Some(value) => value, None => break 'run Pause::General } };
                }
                macro_rules! go {
                    ($move:expr, $point:expr) => { go!($move, $point, 0) };
                    // An instruction that stands for two operations makes its point at the second.
                    ($move:expr, $point:expr, $fused:expr) => {{
                        $move;
                        left -= u64::from($point);
                        if S::LOOKS && $point != 0 {
                            let moment = Moment { frame: cursor.frame(), memory: &state.memory, library: &state.library, points: until - left };
                            if sampler.look(cursor.pc_of(it) + $fused, &moment) {
                                until -= std::mem::take(&mut left);
                                state.goal = until;
                            }
                        }
                        if left == 0 {
                            state.at = cursor.pc_of(it) + $fused;
                            break 'run Pause::Arrived;
                        }
                    }};
                }
                macro_rules! stop_for_native {
                    () => {
                        if compiled.has(cursor.pc_of(cursor.instruction())) {
                            break 'run Pause::Arrived;
                        }
                    };
                }
                macro_rules! jump {
                    () => {{
                        go!(cursor.jump(it.target), it.point_jumping);
                        stop_for_native!()
                    }};
                }
                macro_rules! put {
                    ($value:expr) => {{
                        slot!(to) = $value;
                        go!(cursor.step(), it.point_onward)
                    }};
                }
                macro_rules! computed {
                    ($result:expr) => {{
                        let (bits, hazard) = $result;
                        if hazard.is_some_and(|hazard| hazard == Hazard::DivisionByZero || !state.warned[cursor.pc_of(it).index()]) {
                            break 'run Pause::General;
                        }
                        put!(bits as u64)
                    }};
                }
                macro_rules! jump_if {
                    ($truth:expr) => {
                        if $truth == it.when { jump!() } else { go!(cursor.step(), it.point_onward) }
                    };
                }
                macro_rules! scaled {
                    () => { attempt!((slot!(b) as i64).checked_mul(it.constant as i64)) };
                }
                macro_rules! near {
                    () => { i64::from(attempt!((slot!(b) as i32).checked_add(it.small))) * it.constant as i64 };
                }
                macro_rules! stored {
                    ($type:expr, $further:expr, $move:expr, $fused:expr) => {{
                        attempt!(state.memory.store($type, Pointer(slot!(a)), $further, slot!(to)));
                        go!($move, it.point_onward, $fused)
                    }};
                }
                match it.opcode {
                    Opcode::General => break Pause::General,
                    Opcode::Nop => go!(cursor.step(), it.point_onward),
                    Opcode::Move => put!(slot!(a)),
                    Opcode::MoveK => put!(it.constant),
                    Opcode::Unset => put!(attempt!(state.choices.named.is_empty().then_some(UNSET))),
                    Opcode::Defined => put!(attempt!(Some(slot!(a)).filter(|value| *value != UNSET))),
                    Opcode::Jump => jump!(),
                    Opcode::LocateAt => put!(attempt!(Pointer(slot!(a)).moved_nearby(scaled!())).0),
                    Opcode::Locate => put!(attempt!(Pointer(slot!(a)).moved_nearby(it.constant as i64)).0),
                    Opcode::DivSmall => put!(quotient(slot!(a), it.constant)),
                    Opcode::RemSmall => {
                        let a = slot!(a);
                        put!(a.wrapping_sub(quotient(a, it.constant).wrapping_mul(it.small as u64)))
                    }
                    Opcode::Call => {
                        attempt!((state.stack.depth < MAX_DEPTH).then(|| cursor.call(it, until - left)).flatten());
                        state.stack.depth += 1;
                        stop_for_native!()
                    }
                    Opcode::Return => {
                        attempt!((state.stack.depth > state.floor.max(1)).then(|| cursor.give_back(it)).flatten());
                        state.stack.depth -= 1;
                        state.stack.lowest = state.stack.lowest.min(cursor.base());
                        stop_for_native!()
                    }
                    $(
                        Opcode::$binary => computed!(arith::binary(Operator::$operator, Scalar::$scalar, slot!(a).into(), slot!(b).into())),
                        Opcode::$binary_k => computed!(arith::binary(Operator::$operator, Scalar::$scalar, slot!(a).into(), it.constant.into())),
                    )*
                    $(
                        Opcode::$branch => jump_if!(arith::compare(Relation::$relation, Scalar::$compared, slot!(a).into(), slot!(b).into())),
                        Opcode::$branch_k => jump_if!(arith::compare(Relation::$relation, Scalar::$compared, slot!(a).into(), it.constant.into())),
                    )*
                    $(Opcode::$convert => put!(arith::convert(Scalar::$from, Scalar::$into, slot!(a).into()) as u64),)*
                    $(Opcode::$negate => computed!(arith::negate(Scalar::$negated, slot!(a).into())),)*
                    $(
                        Opcode::$load_at => put!(attempt!(state.memory.load(Scalar::$loaded, Pointer(slot!(a)), scaled!()))),
                        Opcode::$load => put!(attempt!(state.memory.load(Scalar::$loaded, Pointer(slot!(a)), it.constant as i64))),
                        Opcode::$load_near => {
                            slot!(to) = attempt!(state.memory.load(Scalar::$loaded, Pointer(slot!(a)), near!()));
                            go!(cursor.jump(it.target), it.point_onward, 1)
                        }
                    )*
                    $(
                        Opcode::$store_at => stored!(Scalar::$stored, scaled!(), cursor.step(), 0),
                        Opcode::$store => stored!(Scalar::$stored, it.constant as i64, cursor.step(), 0),
                        Opcode::$store_near => stored!(Scalar::$stored, near!(), cursor.jump(it.target), 1),
                    )*
                }
            };
            (state.pc, state.stack.base, state.points) = (cursor.pc_of(cursor.instruction()), cursor.base(), until - left);
            pause
        }
    };
}
with_opcodes!(define);

/// What `quotient` multiplies by, for a divisor from 2 to `i32::MAX`.
pub fn reciprocal(divisor: u64) -> u64 {
    (1 << 63) / divisor + 1
}

/// Divides a 32-bit integer, signed or not, by a multiplication. The reciprocal is too large by
/// under 2⁻⁶³, so the product is off by under 2⁻³¹, which is less than one over the divisor.
#[inline(always)]
fn quotient(dividend: u64, reciprocal: u64) -> u64 {
    let dividend = dividend as i64;
    let floor = (i128::from(dividend << 1) * i128::from(reciprocal as i64)) >> 64;
    (floor as i64 - (dividend >> 63)) as u64
}

#[cfg(test)]
mod tests {
    use super::{quotient, reciprocal};

    #[test]
    fn multiplying_by_the_reciprocal_divides() {
        let mut random = fastrand::Rng::with_seed(1);
        let (least, most) = (i64::from(i32::MIN), i64::from(u32::MAX));
        for _ in 0..200_000 {
            let bits = random.u32(2..=31);
            let divisor = random.i64(2..1 << bits);
            let multiple = random.i64(least..=most) / divisor * divisor;
            for dividend in
                [least, most, 0, multiple, (multiple - 1).max(least), (multiple + 1).min(most)]
            {
                let got = quotient(dividend as u64, reciprocal(divisor as u64)) as i64;
                assert_eq!(got, dividend / divisor, "{dividend} / {divisor}");
            }
        }
    }
}
