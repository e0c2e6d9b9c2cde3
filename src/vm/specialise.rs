//! Chooses the inner loop's instruction for each operation.

use super::code::{Address, Code, Home, Label, Op, Operand, Pc, Routine, Slot};
use super::cursor::{Cell, Leap};
use super::fast::{self, Instruction, Opcode, with_opcodes};
use crate::lang::arith::{Operator, Relation, Scalar};

macro_rules! choose {
    (
        binary { $($operator:ident $scalar:ident $binary:ident $binary_k:ident),* }
        branch { $($relation:ident $compared:ident $branch:ident $branch_k:ident),* }
        convert { $($from:ident $into:ident $convert:ident),* }
        negate { $($negated:ident $negate:ident),* }
        load { $($loaded:ident $load_at:ident $load:ident $load_near:ident),* }
        store { $($stored:ident $store_at:ident $store:ident $store_near:ident),* }
    ) => {
        const BINARY: &[((Operator, Scalar), [Opcode; 2])] =
            &[$(((Operator::$operator, Scalar::$scalar), [Opcode::$binary, Opcode::$binary_k])),*];
        const BRANCH: &[((Relation, Scalar), [Opcode; 2])] =
            &[$(((Relation::$relation, Scalar::$compared), [Opcode::$branch, Opcode::$branch_k])),*];
        const CONVERT: &[((Scalar, Scalar), Opcode)] = &[$(((Scalar::$from, Scalar::$into), Opcode::$convert)),*];
        const NEGATE: &[(Scalar, Opcode)] = &[$((Scalar::$negated, Opcode::$negate)),*];
        const LOAD: &[(Scalar, [Opcode; 2])] = &[$((Scalar::$loaded, [Opcode::$load_at, Opcode::$load])),*];
        const NEAR: &[(Opcode, Opcode)] =
            &[$((Opcode::$load_at, Opcode::$load_near),)* $((Opcode::$store_at, Opcode::$store_near),)*];
        const STORE: &[(Scalar, [Opcode; 2])] = &[$((Scalar::$stored, [Opcode::$store_at, Opcode::$store])),*];
    };
}
with_opcodes!(choose);

const GENERAL: Instruction = Instruction {
    opcode: Opcode::General,
    point_onward: 0,
    point_jumping: 0,
    when: false,
    to: Cell::FIRST,
    a: Cell::FIRST,
    b: Cell::FIRST,
    target: Leap::NONE,
    small: 0,
    constant: 0,
};

pub fn instruction(code: &Code, pc: Pc) -> Instruction {
    let (special, last) = fused(code, pc)
        .map_or_else(|| (special(code, pc).unwrap_or(GENERAL), pc), |both| (both, pc + 1));
    Instruction {
        point_onward: code.points[last].onward.into(),
        point_jumping: code.points[last].jumping.into(),
        ..special
    }
}

/// One instruction for `i + k` and the access that it is the index of, if nothing else reads it.
fn fused(code: &Code, pc: Pc) -> Option<Instruction> {
    let Op::Binary {
        operator,
        scalar: Scalar::I32,
        to: sum,
        a: index,
        b: Operand::Constant(constant),
    } = code.ops[pc]
    else {
        return None;
    };
    let (Op::Load { address, .. } | Op::Store { address, .. }) = code.ops.get(pc + 1)? else {
        return None;
    };
    let small = match operator {
        Operator::Add => constant as i32,
        Operator::Sub => (constant as i32).checked_neg()?,
        _ => return None,
    };
    let is_alone = address.index == Some(sum)
        && address.is_index_spare
        && !code.points[pc].onward
        && i32::try_from(address.bytes).is_ok();
    let access = special(code, pc + 1).filter(|_| is_alone)?;
    Some(Instruction {
        opcode: find(NEAR, access.opcode)?,
        b: Cell::of(index),
        small,
        target: Leap::between(pc, pc + 2)?,
        ..access
    })
}

fn find<K: PartialEq, V: Copy>(table: &[(K, V)], key: K) -> Option<V> {
    table.iter().find(|row| row.0 == key).map(|row| row.1)
}

fn unary(opcode: Opcode, to: Slot, a: Slot) -> Instruction {
    Instruction { opcode, to: Cell::of(to), a: Cell::of(a), ..GENERAL }
}

fn with_operand([in_slot, constant]: [Opcode; 2], to: Slot, a: Slot, b: Operand) -> Instruction {
    match b {
        Operand::Slot(b) => Instruction { b: Cell::of(b), ..unary(in_slot, to, a) },
        Operand::Constant(bits) => Instruction { constant: bits, ..unary(constant, to, a) },
    }
}

fn with_address(opcodes: [Opcode; 2], value: Slot, address: Address) -> Instruction {
    let index = address.index.map_or(Operand::Constant(0), Operand::Slot);
    Instruction {
        constant: address.bytes as u64,
        ..with_operand(opcodes, value, address.pointer, index)
    }
}

/// The unsigned integer that has the same bytes.
fn unsigned(scalar: Scalar) -> Option<Scalar> {
    [Scalar::U8, Scalar::U16, Scalar::U32, Scalar::U64]
        .into_iter()
        .find(|it| it.size() == scalar.size())
}

/// Every integer but an `unsigned long` has the same value as the `long` with its bits.
fn widened(scalar: Scalar) -> Scalar {
    if scalar.is_float() || scalar == Scalar::U64 { scalar } else { Scalar::I64 }
}

fn special(code: &Code, pc: Pc) -> Option<Instruction> {
    let leap = |label: Label| Leap::between(pc, code.labels[label]);
    Some(match code.ops[pc] {
        Op::Unset(variable) if let Home::Register(to) = code.homes[variable] => {
            unary(Opcode::Unset, to, to)
        }
        Op::Binary { scalar, .. }
        | Op::Branch { scalar, .. }
        | Op::Convert { from: scalar, .. }
            if scalar.is_wide() || scalar.is_float() && code.follows_environment =>
        {
            return None;
        }
        Op::Convert { into, .. } if into.is_float() && code.follows_environment => return None,
        Op::Nop => Instruction { opcode: Opcode::Nop, ..GENERAL },
        Op::Move { to, from: Operand::Slot(from) } => unary(Opcode::Move, to, from),
        Op::Move { to, from: Operand::Constant(constant) } => {
            Instruction { opcode: Opcode::MoveK, to: Cell::of(to), constant, ..GENERAL }
        }
        Op::Defined { to, from, .. } => unary(Opcode::Defined, to, from),
        Op::Binary {
            operator: operator @ (Operator::Div | Operator::Rem),
            scalar: Scalar::I32 | Scalar::U32,
            to,
            a,
            b: Operand::Constant(divisor @ 2..=0x7fff_ffff),
        } => {
            let opcode =
                if operator == Operator::Div { Opcode::DivSmall } else { Opcode::RemSmall };
            Instruction {
                small: divisor as i32,
                constant: fast::reciprocal(divisor),
                ..unary(opcode, to, a)
            }
        }
        Op::Binary { operator, scalar, to, a, b } => {
            let is_bitwise = matches!(operator, Operator::And | Operator::Or | Operator::Xor);
            with_operand(
                find(BINARY, (operator, if is_bitwise { Scalar::U64 } else { scalar }))?,
                to,
                a,
                b,
            )
        }
        Op::Negate { scalar, to, a } => unary(find(NEGATE, scalar)?, to, a),
        Op::Convert { from, into, to, a } => {
            let from = if from.is_float() || into.is_float() { widened(from) } else { Scalar::I64 };
            unary(find(CONVERT, (from, into))?, to, a)
        }
        Op::Jump(target) => Instruction { opcode: Opcode::Jump, target: leap(target)?, ..GENERAL },
        Op::Branch { relation, scalar, a, b, when, target } => {
            let is_equality = matches!(relation, Relation::Eq | Relation::Ne);
            let scalar =
                if is_equality && !scalar.is_float() { Scalar::I64 } else { widened(scalar) };
            let (opcodes, when) = match find(BRANCH, (relation, scalar)) {
                Some(opcodes) => (opcodes, when),
                None => (find(BRANCH, (relation.negated(), scalar))?, !when),
            };
            Instruction { when, target: leap(target)?, ..with_operand(opcodes, a, a, b) }
        }
        Op::Locate { to, address } => with_address([Opcode::LocateAt, Opcode::Locate], to, address),
        Op::Load { scalar, bits: None, to, address } => {
            with_address(find(LOAD, scalar).or_else(|| find(LOAD, unsigned(scalar)?))?, to, address)
        }
        Op::Store { scalar, bits: None, from, address } => {
            with_address(find(STORE, unsigned(scalar)?)?, from, address)
        }
        Op::Call { function, frame } => match code.routines[function] {
            Routine::Compiled(label) => {
                Instruction { target: leap(label)?, ..unary(Opcode::Call, frame, frame) }
            }
            _ => return None,
        },
        Op::Return { from, wide: false } => unary(Opcode::Return, from, from),
        _ => return None,
    })
}
