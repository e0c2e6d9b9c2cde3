//! Tight loops. Before one starts, the slots that it reads are loaded and the objects that it
//! reaches are looked up. The variables that it changes go round in machine registers.

use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{Block, BlockArg, InstBuilder, Type};
use indexmap::{IndexMap, IndexSet};

use super::access::Related;
use super::{Argument, Translator};
use crate::lang::arith::Scalar;
use crate::vm::code::{Op, Operand, Slot};
use crate::vm::memory::Pointer;
use crate::vm::native::flow::{self, BlockId};
use crate::vm::native::liveness::{Touched, touched};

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
    /// Those that accesses go through, with the size of one of those.
    pointers: IndexMap<Operand, usize>,
    /// Those that get any other value than a pointer near their own.
    replaced: IndexSet<Slot>,
    stores: bool,
}

impl Translator<'_> {
    fn usage(&self, head: BlockId) -> Usage {
        let mut usage = Usage::default();
        self.flow.blocks[head].tight_loop.iter().for_each(|&id| self.add_usage(id, &mut usage));
        usage
    }

    fn add_usage(&self, block: BlockId, usage: &mut Usage) {
        // For a temporary, the variable or the constant that its pointer was made from.
        let mut roots: IndexMap<Slot, Operand> = IndexMap::new();
        for pc in flow::each(&self.flow.blocks[block].ops) {
            let op = &self.code.ops[pc];
            let root = |slot: Slot| roots.get(&slot).copied().unwrap_or(Operand::Slot(slot));
            let mut kin = None;
            match *op {
                Op::Move { from: from @ Operand::Constant(_), .. } => kin = Some(from),
                Op::Move { from: Operand::Slot(from), .. } | Op::Defined { from, .. } => {
                    kin = Some(root(from))
                }
                Op::Locate { address, .. } => kin = Some(root(address.pointer)),
                Op::Load { scalar, address, .. } | Op::Store { scalar, address, .. } => {
                    usage.pointers.insert(root(address.pointer), scalar.size());
                    usage.stores |= matches!(op, Op::Store { .. });
                }
                _ => {}
            }
            let Touched { read, written } = touched(self.code, op).unwrap_or_default();
            usage.read.extend(read);
            for (slot, scalar) in written {
                usage.written.insert(slot, if scalar == Scalar::F64 { F64 } else { I64 });
                let stays_near = kin == Some(Operand::Slot(slot));
                usage.replaced.extend((!stays_near).then_some(slot));
                roots.swap_remove(&slot);
                roots.extend(kin.filter(|_| slot >= self.layout.temporaries).map(|it| (slot, it)));
            }
        }
    }

    /// Writes what comes before the loop, and begins its top.
    pub(super) fn prepare_loop(&mut self, head: BlockId) {
        let Usage { read, written, pointers, replaced, stores } = self.usage(head);
        let keeps_window = |pointer: Operand| match pointer {
            Operand::Slot(slot) => !replaced.contains(&slot),
            Operand::Constant(bits) => Pointer(bits).id() != 0,
        };
        self.argument(Argument::Frame);
        if stores {
            self.argument(Argument::Context);
        }
        for (pointer, size) in
            pointers.into_iter().filter(|it| keeps_window(it.0)).take(MOST_OBJECTS)
        {
            let value = self.operand(pointer);
            let object = self.object(value);
            self.starts(object, size);
            match pointer {
                Operand::Slot(slot) if written.contains_key(&slot) => {
                    self.known.kin.set(slot, value)
                }
                _ => _ = self.place(Related { pointer: value, kin: value }, None),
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
        self.left = self.parameter(top.block, I64).into();
        for &(slot, ty) in &top.carried {
            let value = self.parameter(top.block, ty);
            self.known.values.set(slot, value);
        }
        self.targets[head].top = Some(top);
    }

    fn arguments_for(&mut self, top: &Top) -> Vec<BlockArg> {
        let mut arguments = vec![self.left().into()];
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
