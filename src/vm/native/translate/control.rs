//! Jumps within a function, the way in at a gate, and the ways out to the interpreter.

use std::ops::RangeInclusive;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{Block, BlockArg, BlockCall, InstBuilder, JumpTableData, Value};

use super::known::Known;
use super::{Argument, Exit, Next, Translator, field};
use crate::lang::arith::Scalar;
use crate::vm::code::{Label, Pc, Slot};
use crate::vm::native::context::Departure;

/// A table is quicker than comparing with this many cases,
const LEAST_TABLED: usize = 4;
/// and small enough with this many entries for each.
const ENTRIES_PER_CASE: i128 = 8;

type Case = (RangeInclusive<i128>, Label);

impl Translator<'_> {
    pub(super) fn go_to_gate(&mut self, number: Value) {
        let arguments = [BlockArg::Value(self.left())];
        let gates: Vec<Block> = self.flow.gates().map(|id| self.targets[id].block).collect();
        let others = self.new_block();
        self.ins().brif(number, others, &[], gates[0], &arguments);
        self.begin_cold(others);
        let graph = &mut self.cursor.func.dfg;
        let table: Vec<BlockCall> =
            gates.iter().map(|&it| graph.block_call(it, &arguments)).collect();
        let default = graph.block_call(gates[0], &arguments);
        self.choose(number, default, &table);
    }

    fn choose(&mut self, index: Value, default: BlockCall, table: &[BlockCall]) {
        let table = self.cursor.func.create_jump_table(JumpTableData::new(default, table));
        self.ins().br_table(index, table);
    }

    /// The block to jump to for `pc`, with its arguments.
    fn way_to(&mut self, pc: Pc) -> (Block, Vec<BlockArg>) {
        let Some(id) = self.flow.at(pc) else { return (self.fallback(), Vec::new()) };
        for (slot, value) in self.unsaved.clone() {
            if self.liveness.matters_at(slot, pc) {
                self.save(slot, value);
            }
        }
        if let Some(way) = self.way_round(id) {
            return way;
        }
        let target = &mut self.targets[id];
        target.known.get_or_insert_with(|| self.known.clone()).meet(&self.known);
        (target.block, vec![self.left().into()])
    }

    pub(super) fn go_to(&mut self, pc: Pc) {
        let (block, arguments) = self.way_to(pc);
        self.ins().jump(block, &arguments);
    }

    pub(super) fn jump(&mut self, target: Label) -> Next {
        if self.code.points[self.pc].jumping {
            self.point();
        }
        self.go_to(self.code.labels[target]);
        Next::Elsewhere
    }

    /// Jumps if `truth` is `when`.
    pub(super) fn branch(&mut self, truth: Value, when: bool, target: Label) -> Next {
        let points = self.code.points[self.pc];
        let mut ways = [(self.code.labels[target], points.jumping), (self.pc + 1, points.onward)];
        ways.rotate_left(usize::from(!when));
        let is_shared = points.jumping && points.onward;
        if is_shared {
            self.point();
        }
        let blocks = [self.new_block(), self.new_block()];
        self.ins().brif(truth, blocks[0], &[], blocks[1], &[]);
        let (left, known) = (self.left, self.known.clone());
        for (block, (pc, has_point)) in blocks.into_iter().zip(ways) {
            self.begin(block);
            self.left = left;
            self.known.clone_from(&known);
            if has_point && !is_shared {
                self.point();
            }
            self.go_to(pc);
        }
        Next::Elsewhere
    }

    pub(super) fn switch(
        &mut self,
        scalar: Scalar,
        a: Slot,
        cases: &[Case],
        default: Label,
    ) -> Next {
        let value = self.get_bits(a);
        if self.code.points[self.pc].jumping {
            self.point();
        }
        // Each target gets one block, so that the ways there are free of arguments.
        let mut labels: Vec<Label> = cases.iter().map(|case| case.1).chain([default]).collect();
        labels.sort_unstable();
        labels.dedup();
        let blocks: Vec<Block> = labels.iter().map(|_| self.new_block()).collect();
        let block_of = |label: Label| blocks[labels.partition_point(|it| *it < label)];
        let cases: Vec<_> = cases.iter().map(|case| (case.0.clone(), block_of(case.1))).collect();
        self.search(value, scalar.is_signed(), &cases, block_of(default));
        let known = self.known.clone();
        for (&label, &block) in labels.iter().zip(&blocks) {
            self.begin(block);
            self.known.clone_from(&known);
            self.go_to(self.code.labels[label]);
        }
        Next::Elsewhere
    }

    /// Finds a value among sorted cases, by halving them until the rest are few or dense.
    fn search(
        &mut self,
        value: Value,
        is_signed: bool,
        cases: &[(RangeInclusive<i128>, Block)],
        default: Block,
    ) {
        let (Some((first, block)), Some((last, _))) = (cases.first(), cases.last()) else {
            self.ins().jump(default, &[]);
            return;
        };
        let (least, width) = (*first.start(), last.end() - first.start());
        let is_dense =
            cases.len() >= LEAST_TABLED && width < ENTRIES_PER_CASE * cases.len() as i128;
        if cases.len() > 1 && !is_dense {
            let (lower, upper) = cases.split_at(cases.len() / 2);
            let less = if is_signed { IntCC::SignedLessThan } else { IntCC::UnsignedLessThan };
            let is_lower = self.ins().icmp_imm_s(less, value, *upper[0].0.start() as i64);
            let halves = [self.new_block(), self.new_block()];
            self.ins().brif(is_lower, halves[0], &[], halves[1], &[]);
            for (block, cases) in halves.into_iter().zip([lower, upper]) {
                self.begin(block);
                self.search(value, is_signed, cases, default);
            }
            return;
        }
        let index = self.ins().iadd_imm_s(value, (least as i64).wrapping_neg());
        let is_within = self.ins().icmp_imm_s(IntCC::UnsignedLessThanOrEqual, index, width as i64);
        let within = if is_dense { self.new_block() } else { *block };
        self.ins().brif(is_within, within, &[], default, &[]);
        if is_dense {
            self.begin(within);
            let graph = &mut self.cursor.func.dfg;
            let mut table = vec![default; width as usize + 1];
            for (values, block) in cases {
                table[(values.start() - least) as usize..=(values.end() - least) as usize]
                    .fill(*block);
            }
            let table: Vec<BlockCall> =
                table.into_iter().map(|it| graph.block_call(it, &[])).collect();
            let default = graph.block_call(default, &[]);
            let index = self.ins().ireduce(I32, index);
            self.choose(index, default, &table);
        }
    }

    fn exit(&mut self, departure: Departure) -> Block {
        let block = self.new_block();
        let unsaved = self.unsaved.clone();
        self.exits.push(Exit { block, pc: self.pc, departure, left: self.left, unsaved });
        block
    }

    pub(super) fn fallback(&mut self) -> Block {
        let block = self.fallback.unwrap_or_else(|| self.exit(Departure::HandedBack));
        *self.fallback.insert(block)
    }

    /// Goes on only if `condition` is true. The operation has changed nothing yet.
    pub(super) fn require(&mut self, condition: Value) {
        let (onward, out) = (self.new_block(), self.fallback());
        self.ins().brif(condition, onward, &[], out, &[]);
        self.begin(onward);
    }

    /// Goes on only if `condition` is false.
    pub(super) fn refuse(&mut self, condition: Value) {
        let out = self.fallback();
        self.divert(condition, out);
    }

    pub(super) fn divert(&mut self, condition: Value, block: Block) {
        let onward = self.new_block();
        self.ins().brif(condition, block, &[], onward, &[]);
        self.begin(onward);
    }

    /// Runs what `rarely` writes if `condition` is true.
    pub(super) fn rarely_if(&mut self, condition: Value, rarely: impl FnOnce(&mut Self)) {
        let (aside, onward) = (self.new_block(), self.new_block());
        self.ins().brif(condition, aside, &[], onward, &[]);
        let known = self.known.clone();
        self.aside(aside, rarely);
        self.ins().jump(onward, &[]);
        self.known.meet(&known);
        self.begin(onward);
    }

    /// Runs what `quickly` writes, and if one of its checks fails, what `generally` does.
    pub(super) fn attempt(
        &mut self,
        quickly: impl FnOnce(&mut Self),
        generally: impl FnOnce(&mut Self),
    ) {
        let (general, onward) = (self.new_block(), self.new_block());
        let before = self.known.clone();
        let fallback = self.fallback.replace(general);
        quickly(self);
        self.ins().jump(onward, &[]);
        let after = std::mem::replace(&mut self.known, before);
        self.fallback = fallback;
        self.aside(general, generally);
        self.ins().jump(onward, &[]);
        self.known.meet(&after);
        self.begin(onward);
    }

    /// Writes code that seldom runs, from `first` on.
    pub(super) fn aside(&mut self, first: Block, write: impl FnOnce(&mut Self)) {
        self.begin(first);
        write(self);
        let layout = &mut self.cursor.func.layout;
        let mut next = Some(first);
        while let Some(block) = next {
            layout.set_cold(block);
            next = layout.next_block(block);
        }
    }

    pub(super) fn give_up(&mut self) -> Next {
        let out = self.fallback();
        self.ins().jump(out, &[]);
        Next::Elsewhere
    }

    /// Goes on only if more than `count` points are left.
    pub(super) fn require_points(&mut self, count: u64) {
        let is_near = self.cursor.ins().icmp_imm_s(
            IntCC::SignedLessThanOrEqual,
            self.left.earlier,
            count as i64 + self.left.made,
        );
        let out = self.exit(Departure::NearGoal);
        self.divert(is_near, out);
    }

    /// Each way out passes its particulars to one block, which writes them down.
    pub(super) fn fill_exits(&mut self) {
        let shared = self.new_block();
        let (place, left) = (self.parameter(shared, I64), self.parameter(shared, I64));
        for Exit { block, pc, departure, left, unsaved } in std::mem::take(&mut self.exits) {
            self.begin_cold(block);
            (self.known, self.left, self.unsaved) = (Known::default(), left, unsaved);
            self.save_all();
            let left = self.left();
            let place = self.ins().iconst(I64, (departure as i64) << 32 | i64::from(pc.raw()));
            self.ins().jump(shared, &[place.into(), left.into()]);
        }
        self.begin_cold(shared);
        self.known = Known::default();
        let departure = self.ins().ushr_imm_u(place, 32);
        for (offset, value) in [(field!(exit.pc), place), (field!(exit.departure), departure)] {
            let half = self.ins().ireduce(I32, value);
            self.set_field(offset, half);
        }
        self.set_field(field!(exit.left), left);
        for (offset, argument) in
            [(field!(exit.frame), Argument::Frame), (field!(exit.depth), Argument::Depth)]
        {
            let value = self.argument(argument);
            self.set_field(offset, value);
        }
        let unwinding = self.unwinding;
        self.ins().jump(unwinding, &[]);
        self.begin_cold(unwinding);
        let negative = self.ins().iconst(I64, -1);
        self.ins().return_(&[negative]);
    }
}
