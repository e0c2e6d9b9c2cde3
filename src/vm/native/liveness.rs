//! Which slots an operation reads and writes, and so which temporaries still matter where.

use std::ops::Range;

use super::flow::{self, Flow};
use crate::lang::arith::Scalar;
use crate::vm::code::{Address, Code, Home, Op, Operand, Pc, Slot};
use crate::vm::compile::argument_cells;
use crate::vm::stack::HEADER;

#[derive(Default)]
pub struct Touched {
    pub read: Vec<Slot>,
    /// Each with the kind of number that it gets.
    pub written: Vec<(Slot, Scalar)>,
}

/// `None` for a rare operation, which is taken to read any slot.
pub fn touched(code: &Code, op: &Op) -> Option<Touched> {
    let parts = |address: Address| address.index.into_iter().chain([address.pointer]);
    let row = |first: Slot, count: usize| (0..count).map(move |index| first + index);
    let number = |first: Slot, scalar: Scalar| row(first, 1 + usize::from(scalar.is_wide()));
    let operand = |it: Operand, scalar: Scalar| match it {
        Operand::Slot(first) => number(first, scalar),
        Operand::Constant(_) => row(Slot::default(), 0),
    };
    let bits = |to: Slot| Some((to, Scalar::U64));
    let (read, written) = match *op {
        Op::Call { function, frame } => {
            let cells = argument_cells(&code.program.functions[function].signature);
            (row(frame + HEADER, cells).collect(), bits(frame))
        }
        Op::CallPointer { pointer, frame, cells, .. } => {
            (row(frame + HEADER, cells).chain([pointer]).collect(), bits(frame))
        }
        Op::Allocate { to, size, .. } => (operand(size, Scalar::U64).collect(), bits(to)),
        Op::Release { first, count } => (row(first, count).collect(), None),
        Op::Copy { to, from, .. } => (vec![to, from], None),
        Op::Clear { to, .. } => (vec![to], None),
        Op::Unset(variable) => match code.homes[variable] {
            Home::Register(to) => (Vec::new(), bits(to)),
            _ => (Vec::new(), None),
        },
        _ if !flow::is_plain(code, op) => return None,
        Op::Move { to, from } => (operand(from, Scalar::U64).collect(), bits(to)),
        Op::Defined { to, from, .. } => (vec![from], bits(to)),
        Op::Binary { scalar, to, a, b, .. } => {
            (operand(b, scalar).chain(number(a, scalar)).collect(), Some((to, scalar)))
        }
        Op::Negate { scalar, to, a } => (vec![a], Some((to, scalar))),
        Op::Convert { from, into, to, a } => (number(a, from).collect(), Some((to, into))),
        Op::Branch { scalar, a, b, .. } => {
            (operand(b, scalar).chain(number(a, scalar)).collect(), None)
        }
        Op::Switch { scalar, a, .. } => (number(a, scalar).collect(), None),
        Op::Locate { to, address } => (parts(address).collect(), bits(to)),
        Op::Load { scalar, to, address, .. } => (parts(address).collect(), Some((to, scalar))),
        Op::Store { scalar, from, address, .. } => {
            (parts(address).chain(number(from, scalar)).collect(), None)
        }
        Op::Return { from, wide } => (row(from, 1 + usize::from(wide)).collect(), None),
        Op::Nop | Op::Jump(_) | Op::Finish | Op::Fail(..) => return Some(Touched::default()),
        Op::NewArray { .. } | Op::Note(_) => return None,
    };
    let slots = |(first, scalar): (Slot, Scalar)| number(first, scalar).map(move |it| (it, scalar));
    Some(Touched { read, written: written.into_iter().flat_map(slots).collect() })
}

/// For each operation of a function, which of its first 64 temporaries may be read from there on.
pub struct Liveness {
    ops: Range<Pc>,
    temporaries: Slot,
    before: Vec<u64>,
}

impl Liveness {
    pub fn of(code: &Code, flow: &Flow, temporaries: Slot) -> Self {
        let ops = flow.ops();
        let before = vec![0; (ops.end - ops.start).index()];
        let mut it = Self { ops, temporaries, before };
        let masks = |pc: Pc| match touched(code, &code.ops[pc]) {
            Some(Touched { read, written }) => [
                read.into_iter().fold(0, |all, slot| all | it.bit(slot)),
                written.into_iter().fold(0, |all, (slot, _)| all | it.bit(slot)),
            ],
            None => [u64::MAX, 0],
        };
        let masks: Vec<[u64; 2]> = flow::each(&it.ops).map(masks).collect();
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for block in flow.order.iter().rev().map(|&id| &flow.blocks[id]) {
                let starts =
                    block.successors.iter().map(|&next| it.place(flow.blocks[next].ops.start));
                let mut live = starts.fold(0, |all, start| all | it.before[start]);
                for place in (it.place(block.ops.start)..it.place(block.ops.end)).rev() {
                    let [read, written] = masks[place];
                    live = live & !written | read;
                    has_grown |= std::mem::replace(&mut it.before[place], live) != live;
                }
            }
        }
        it
    }

    fn place(&self, pc: Pc) -> usize {
        (pc - self.ops.start).index()
    }

    fn bit(&self, slot: Slot) -> u64 {
        let number = slot.raw().checked_sub(self.temporaries.raw());
        number.and_then(|it| 1_u64.checked_shl(it)).unwrap_or(0)
    }

    /// Whether it is one of the temporaries that this is about.
    pub fn covers(&self, slot: Slot) -> bool {
        self.bit(slot) != 0
    }

    pub fn matters_at(&self, slot: Slot, pc: Pc) -> bool {
        self.before[self.place(pc)] & self.bit(slot) != 0
    }
}
