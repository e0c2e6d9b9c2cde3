//! A function as blocks: which follow which, where its gates are, and which loops are tight.
//!
//! Every cycle passes a gate, and so does every call. So it is enough to test the points that are
//! left at the gates, each against the longest way from there to the next.

use std::ops::Range;

use index_vec::{IndexVec, index_vec};

use crate::lang::arith::{Operator, Scalar};
use crate::lang::tree::FunctionId;
use crate::vm::code::{Code, Flavour, Home, Op, Pc, Routine};
use crate::vm::library::Pure;

index_vec::define_index_type! { pub struct BlockId = u32; }

pub struct Flow {
    /// In the order of their operations.
    pub blocks: IndexVec<BlockId, Block>,
    /// Those that can be reached, each before all that it leads to but the heads of loops.
    pub order: Vec<BlockId>,
}

#[derive(Default)]
pub struct Block {
    pub ops: Range<Pc>,
    pub successors: Vec<BlockId>,
    pub is_gate: bool,
    /// The most points from its start to the next gate, or to the function's end.
    pub reach: u64,
    /// The blocks of the loop that it is the head of, sorted, if that loop is tight: it has no other
    /// gate, and only plain operations. So no object is made, freed or moved while it runs.
    pub tight_loop: Vec<BlockId>,
}

/// Whether native code does all of an operation itself, and stays in its frame or returns.
pub fn is_plain(code: &Code, op: &Op) -> bool {
    let is_simple =
        |scalar: Scalar| !(scalar.is_float() && (scalar.is_wide() || code.follows_environment));
    match *op {
        Op::Nop | Op::Move { .. } | Op::Defined { .. } | Op::Jump(_) | Op::Locate { .. } => true,
        Op::Return { .. } | Op::Finish | Op::Fail(..) | Op::Switch { .. } => true,
        Op::Binary { operator: Operator::Div | Operator::Rem, scalar, .. }
        | Op::Negate { scalar, .. } => is_simple(scalar) && !scalar.is_wide(),
        Op::Binary { operator: Operator::Mul, scalar: Scalar::I128, .. } => false,
        Op::Binary { scalar, .. } | Op::Branch { scalar, .. } => is_simple(scalar),
        Op::Convert { from, into, .. } if from.is_wide() || into.is_wide() => {
            !from.is_float() && !into.is_float()
        }
        Op::Convert { from, into, .. } => is_simple(from) && is_simple(into),
        Op::Load { scalar, bits, .. } | Op::Store { scalar, bits, .. } => match bits {
            Some(field) => !scalar.is_wide() && field.bytes() <= size_of::<u64>(),
            None => scalar != Scalar::F80,
        },
        Op::Unset(variable) => matches!(code.homes[variable], Home::Register(_)),
        Op::Call { function, .. } => pure(code, function).is_some(),
        _ => false,
    }
}

/// A function of the library whose call is plain. Where there are notes, they tell of each call.
pub fn pure(code: &Code, function: FunctionId) -> Option<Pure> {
    let Routine::Native(entry) = code.routines[function] else { return None };
    let is_unseen = code.flavour == Flavour::Plain && !code.follows_environment;
    Pure::of(entry, &code.program.functions[function]).filter(|_| is_unseen)
}

/// Whether an operation may start a frame.
fn is_call(code: &Code, op: &Op) -> bool {
    match *op {
        Op::Call { function, .. } => matches!(code.routines[function], Routine::Compiled(_)),
        Op::CallPointer { .. } => true,
        _ => false,
    }
}

/// Where a block that ends with `pc` goes on, or `None` if that operation ends no block.
fn ways_on(code: &Code, pc: Pc) -> Option<Vec<Pc>> {
    Some(match code.ops[pc] {
        Op::Jump(target) => vec![code.labels[target]],
        Op::Branch { target, .. } => vec![code.labels[target], pc + 1],
        Op::Switch { ref cases, default, .. } => {
            cases.iter().map(|case| case.1).chain([default]).map(|it| code.labels[it]).collect()
        }
        Op::Return { .. } | Op::Finish | Op::Fail(..) => Vec::new(),
        ref op if is_call(code, op) => vec![pc + 1],
        _ => return None,
    })
}

pub fn each(ops: &Range<Pc>) -> impl Iterator<Item = Pc> + use<> {
    (ops.start.index()..ops.end.index()).map(Pc::new)
}

impl Flow {
    const FIRST: BlockId = BlockId::from_raw_unchecked(0);

    /// `None` if a jump leaves `ops`.
    pub fn of(code: &Code, ops: Range<Pc>) -> Option<Self> {
        let mut starts = vec![ops.start, ops.end];
        for pc in each(&ops) {
            starts.extend(
                ways_on(code, pc).into_iter().flat_map(|on| on.into_iter().chain([pc + 1])),
            );
        }
        starts.sort_unstable();
        starts.dedup();
        if starts.first() != Some(&ops.start) || starts.last() != Some(&ops.end) {
            return None;
        }
        let block = |pair: &[Pc]| Block { ops: pair[0]..pair[1], ..Block::default() };
        let mut flow = Self { blocks: starts.windows(2).map(block).collect(), order: Vec::new() };
        for id in flow.blocks.indices() {
            let end = flow.blocks[id].ops.end;
            let ways = ways_on(code, end - 1).unwrap_or_else(|| vec![end]);
            flow.blocks[id].successors =
                ways.into_iter().map(|pc| flow.at(pc)).collect::<Option<_>>()?;
        }
        flow.search(code);
        flow.measure(code);
        flow.find_tight_loops(code);
        Some(flow)
    }

    pub fn ops(&self) -> Range<Pc> {
        self.blocks[Self::FIRST].ops.start..self.blocks[self.blocks.last_idx()].ops.end
    }

    /// The block that starts at `pc`.
    pub fn at(&self, pc: Pc) -> Option<BlockId> {
        self.blocks.binary_search_by_key(&pc, |it| it.ops.start).ok()
    }

    /// In order. The first is the function's start.
    pub fn gates(&self) -> impl Iterator<Item = BlockId> {
        self.blocks.indices().filter(|&id| self.blocks[id].is_gate)
    }

    /// Goes through the blocks depth first, which gives their order. A block that is met again on
    /// the way down from it is the head of a loop.
    fn search(&mut self, code: &Code) {
        let mut is_seen = index_vec![false; self.blocks.len()];
        let mut is_open: IndexVec<BlockId, bool> = is_seen.clone();
        let mut path = vec![(Self::FIRST, 0)];
        self.blocks[Self::FIRST].is_gate = true;
        while let Some((id, tried)) = path.pop() {
            is_seen[id] = true;
            let next = self.blocks[id].successors.get(tried).copied();
            is_open[id] = next.is_some();
            let Some(next) = next else {
                self.order.push(id);
                continue;
            };
            path.push((id, tried + 1));
            let follows_call = is_call(code, &code.ops[self.blocks[id].ops.end - 1]);
            self.blocks[next].is_gate |= is_open[next] || follows_call;
            path.extend((!is_seen[next]).then_some((next, 0)));
        }
        self.order.reverse();
    }

    fn measure(&mut self, code: &Code) {
        for &id in self.order.iter().rev() {
            let block = &self.blocks[id];
            let own = each(&block.ops).filter(|&pc| code.points[pc].any()).count() as u64;
            let further =
                block.successors.iter().map(|&it| &self.blocks[it]).filter(|it| !it.is_gate);
            self.blocks[id].reach = own + further.map(|it| it.reach).max().unwrap_or(0);
        }
    }

    fn find_tight_loops(&mut self, code: &Code) {
        let mut predecessors = index_vec![Vec::new(); self.blocks.len()];
        let mut rank: IndexVec<BlockId, usize> = index_vec![0; self.blocks.len()];
        for (place, &id) in self.order.iter().enumerate() {
            rank[id] = place;
            self.blocks[id].successors.iter().for_each(|&next| predecessors[next].push(id));
        }
        for head in self.gates().collect::<Vec<_>>() {
            let latches = predecessors[head].iter().copied().filter(|&it| rank[it] >= rank[head]);
            let body = self.tight_body(code, head, latches.collect(), &predecessors);
            self.blocks[head].tight_loop = body.unwrap_or_default();
        }
    }

    /// The blocks that lead to `latches` without passing `head`, and `head`, if they are tight.
    fn tight_body(
        &self,
        code: &Code,
        head: BlockId,
        mut latches: Vec<BlockId>,
        predecessors: &IndexVec<BlockId, Vec<BlockId>>,
    ) -> Option<Vec<BlockId>> {
        let mut body = std::collections::BTreeSet::new();
        while let Some(id) = latches.pop() {
            let block = &self.blocks[id];
            if !body.insert(id) {
                continue;
            }
            if block.is_gate && id != head
                || !each(&block.ops).all(|pc| is_plain(code, &code.ops[pc]))
            {
                return None;
            }
            latches.extend(predecessors[id].iter().filter(|_| id != head));
        }
        Some(body.into_iter().collect())
    }
}
