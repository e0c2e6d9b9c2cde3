//! Tight loops. Before one starts, the slots that it reads are loaded and the objects that it
//! reaches are looked up. The variables that it changes go round in machine registers.

use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{Block, BlockArg, InstBuilder, Type};
use indexmap::{IndexMap, IndexSet};

use super::Translator;
use crate::lang::arith::Scalar;
use crate::vm::code::{Address, Home, Op, Operand, Slot};
use crate::vm::memory::Pointer;
use crate::vm::native::flow::{self, BlockId};

/// The most variables that go round, and the most objects that are looked up beforehand. Each
/// object takes three registers.
const MOST_CARRIED: usize = 5;
const MOST_OBJECTS: usize = 4;

/// Where each iteration begins. It takes the points left, and then the slots that are carried.
#[derive(Clone)]
pub struct Top {
    block: Block,
    carried: Vec<(Slot, Type)>,
}

/// What the operations of a loop do with slots.
#[derive(Default)]
struct Usage {
    read: IndexSet<Slot>,
    written: IndexMap<Slot, Type>,
    /// Those that accesses go through.
    pointers: IndexSet<Operand>,
    /// Those that get any other value than a pointer near their own.
    replaced: IndexSet<Slot>,
}

impl Usage {
    fn read(&mut self, operands: impl IntoIterator<Item = Operand>) {
        let slot = |it: Operand| if let Operand::Slot(slot) = it { Some(slot) } else { None };
        self.read.extend(operands.into_iter().filter_map(slot));
    }

    fn address(&mut self, address: Address) {
        self.read.extend([address.pointer].into_iter().chain(address.index));
        self.pointers.insert(Operand::Slot(address.pointer));
    }

    fn write(&mut self, slot: Slot, scalar: Scalar) {
        self.written.insert(slot, if scalar == Scalar::F64 { F64 } else { I64 });
        self.replaced.insert(slot);
    }
}

impl Translator<'_> {
    fn usage(&self, head: BlockId) -> Usage {
        let blocks = self.flow.blocks[head].tight_loop.iter();
        let mut usage = Usage::default();
        let slot = Operand::Slot;
        for pc in blocks.flat_map(|&id| flow::each(&self.flow.blocks[id].ops)) {
            match self.code.ops[pc] {
                Op::Move { to, from } => {
                    usage.read([from]);
                    usage.write(to, Scalar::U64);
                    let is_static = matches!(from, Operand::Constant(it) if Pointer(it).id() != 0);
                    usage.pointers.extend(is_static.then_some(from));
                }
                Op::Defined { to, from, .. } => {
                    usage.read([slot(from)]);
                    usage.write(to, Scalar::U64);
                }
                Op::Binary { scalar, to, a, b, .. } => {
                    usage.read([slot(a), b]);
                    usage.write(to, scalar);
                }
                Op::Negate { scalar, to, a } | Op::Convert { into: scalar, to, a, .. } => {
                    usage.read([slot(a)]);
                    usage.write(to, scalar);
                }
                Op::Branch { a, b, .. } => usage.read([slot(a), b]),
                Op::Switch { a, .. } => usage.read([slot(a)]),
                Op::Locate { to, address } => {
                    usage.address(address);
                    usage.written.insert(to, I64);
                    usage.replaced.extend((to != address.pointer).then_some(to));
                }
                Op::Load { scalar, to, address, .. } => {
                    usage.address(address);
                    usage.write(to, scalar);
                }
                Op::Store { from, address, .. } => {
                    usage.address(address);
                    usage.read([slot(from)]);
                }
                Op::Unset(variable) if let Home::Register(to) = self.code.homes[variable] => {
                    usage.write(to, Scalar::U64)
                }
                _ => {}
            }
        }
        usage
    }

    /// Writes what comes before the loop, and begins its top.
    pub(super) fn prepare_loop(&mut self, head: BlockId) {
        let Usage { read, written, pointers, replaced } = self.usage(head);
        let keeps_window =
            |it: &&Operand| !matches!(it, Operand::Slot(slot) if replaced.contains(slot));
        for &pointer in pointers.iter().filter(keeps_window).take(MOST_OBJECTS) {
            let value = self.operand(pointer);
            self.object(value);
            if let Operand::Slot(slot) = pointer {
                self.known.kin.set(slot, value);
            }
        }
        for &slot in read.iter().filter(|it| !written.contains_key(*it)).take(MOST_CARRIED) {
            self.get(slot);
        }
        let is_variable = |slot: &Slot| *slot < self.layout.temporaries && read.contains(slot);
        let carried = written.iter().map(|(slot, ty)| (*slot, *ty)).filter(|it| is_variable(&it.0));
        let top = Top { carried: carried.take(MOST_CARRIED).collect(), block: self.new_block() };
        let arguments = self.arguments_for(&top);
        self.ins().jump(top.block, &arguments);
        self.begin(top.block);
        written.keys().for_each(|slot| self.known.values.forget(slot));
        self.left = self.parameter(top.block, I64);
        for &(slot, ty) in &top.carried {
            let value = self.parameter(top.block, ty);
            self.known.values.set(slot, value);
        }
        self.targets[head].top = Some(top);
    }

    fn arguments_for(&mut self, top: &Top) -> Vec<BlockArg> {
        let mut arguments = vec![self.left.into()];
        for &(slot, ty) in &top.carried {
            let value = self.get(slot);
            arguments.push(self.viewed(value, ty).into());
        }
        arguments
    }

    /// The way to the next iteration, if `head` is that of a tight loop with this block in it.
    pub(super) fn way_round(&mut self, head: BlockId) -> Option<(Block, Vec<BlockArg>)> {
        self.flow.blocks[head].tight_loop.binary_search(&self.block).ok()?;
        let top = self.targets[head].top.clone()?;
        Some((top.block, self.arguments_for(&top)))
    }
}
