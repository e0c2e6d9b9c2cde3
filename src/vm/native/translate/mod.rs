//! A function's blocks in, Cranelift's IR out.
//!
//! Blocks are translated in an order that has each after all that lead to it, apart from the heads
//! of loops. So what is [`Known`] on every way into a block is known in it, and the only value
//! that has to be passed is the number of points left. At a gate nothing is known.

mod access;
mod arithmetic;
mod calls;
mod control;
mod fields;
mod known;
mod library;
mod loops;
mod objects;
mod points;
mod slots;
mod wide;

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{
    self, AbiParam, Block, Function, InsertBuilder, InstBuilder, MemFlagsData, Signature,
    StackSlot, StackSlotData, StackSlotKind, Type, UserFuncName, Value,
};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::context::Departure;
use super::flow::{self, BlockId, Flow};
use super::host::Host;
use super::liveness::Liveness;
use crate::lang::tree::FunctionId;
use crate::vm::code::{Code, Home, Layout, Op, Operand, Pc, Slot, UNSET};
use crate::vm::memory::{Memory, Pointer};
use crate::vm::sampling::Duty;
use known::{Derived, Known};

/// No access traps, and none is assumed to be aligned.
const ACCESS: MemFlagsData = MemFlagsData::new().with_notrap();

/// Where a field of the context is.
macro_rules! field {
    ($($name:ident).+) => { std::mem::offset_of!($crate::vm::native::context::Context<'_, '_>, $($name).+) };
}
use field;

struct Translator<'a> {
    code: &'a Code,
    flow: &'a Flow,
    layout: Layout,
    residents: FxHashMap<Slot, Pointer>,
    duty: &'a Duty<'a, 'a>,
    /// Of any run. It is only asked about the objects that are the same in all.
    memory: &'a Memory,
    host: &'a Host,
    cursor: FuncCursor<'a>,
    liveness: Liveness,
    /// Where the arguments are kept.
    kept: StackSlot,
    left: Left,
    known: Known,
    /// The temporaries whose values are not in the frame.
    unsaved: Vec<(Slot, Value)>,
    /// The operation that is being translated, and its block.
    pc: Pc,
    block: BlockId,
    /// Where to go if a check fails: out before this operation, unless something else is set.
    fallback: Option<Block>,
    /// The ways out, whose blocks are filled last.
    exits: Vec<Exit>,
    /// Where a caller goes when its callee has left.
    unwinding: Block,
    targets: IndexVec<BlockId, Target>,
    signatures: FxHashMap<Vec<Type>, ir::SigRef>,
    /// One more than the highest slot named.
    slots_named: usize,
}

struct Exit {
    block: Block,
    pc: Pc,
    departure: Departure,
    left: Left,
    unsaved: Vec<(Slot, Value)>,
}

/// The points that are left before the goal: some that were, less those made since.
#[derive(Clone, Copy)]
struct Left {
    earlier: Value,
    made: i64,
}

impl From<Value> for Left {
    fn from(earlier: Value) -> Self {
        Self { earlier, made: 0 }
    }
}

/// What a function is given and never changes. Each is loaded from the host's stack where it is
/// wanted. Held throughout, it would be the first to lose its register, and be loaded at every use.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Argument {
    Context,
    Frame,
    Depth,
}

/// Where a block of the function is in the IR.
struct Target {
    /// It takes the points left.
    block: Block,
    /// What is known on all ways there that have been translated.
    known: Option<Known>,
    /// For the head of a tight loop, where its iterations begin.
    top: Option<loops::Top>,
}

/// The types of a compiled function's arguments, which are also those of `operate`.
const PARAMETERS: [Type; 5] = [I64, I64, I64, I64, I32];

fn signature(host: &Host, parameters: &[Type]) -> Signature {
    let mut signature = Signature::new(host.convention());
    signature.params.extend(parameters.iter().copied().map(AbiParam::new));
    signature.returns.push(AbiParam::new(I64));
    signature
}

/// `None` if the code names a slot that no frame has.
pub fn function(
    code: &Code,
    flow: &Flow,
    id: FunctionId,
    duty: &Duty<'_, '_>,
    memory: &Memory,
    host: &Host,
) -> Option<Function> {
    let mut function =
        Function::with_name_signature(UserFuncName::default(), signature(host, &PARAMETERS));
    let kept =
        function.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, 24, 3));
    let graph = &mut function.dfg;
    let entry = graph.make_block();
    let [context, frame, left, depth, gate] =
        PARAMETERS.map(|ty| graph.append_block_param(entry, ty));
    let unwinding = graph.make_block();
    let mut target = || {
        let block = graph.make_block();
        graph.append_block_param(block, I64);
        Target { block, known: None, top: None }
    };
    let targets = flow.blocks.iter().map(|_| target()).collect();
    let layout = code.layouts[id];
    let mut translator = Translator {
        code,
        flow,
        layout,
        residents: code.resident_slots(id),
        duty,
        memory,
        host,
        cursor: FuncCursor::new(&mut function),
        liveness: Liveness::of(code, flow, layout.temporaries),
        kept,
        left: left.into(),
        unsaved: Vec::new(),
        known: Known::default(),
        pc: Pc::default(),
        block: BlockId::new(0),
        fallback: None,
        exits: Vec::new(),
        unwinding,
        targets,
        signatures: FxHashMap::default(),
        slots_named: 0,
    };
    translator.begin(entry);
    for (argument, value) in
        [(Argument::Context, context), (Argument::Frame, frame), (Argument::Depth, depth)]
    {
        translator.ins().stack_store(I64, value, kept, 8 * argument as i32);
        translator.known.arguments.set(argument, value);
    }
    translator.go_to_gate(gate);
    flow.order.iter().for_each(|&id| translator.translate_block(id));
    translator.fill_exits();
    (translator.slots_named <= code.largest_frame).then_some(function)
}

impl<'a> Translator<'a> {
    fn translate_block(&mut self, id: BlockId) {
        let block = &self.flow.blocks[id];
        let start = self.targets[id].block;
        self.begin(start);
        self.block = id;
        self.pc = block.ops.start;
        self.left = self.cursor.func.dfg.block_params(start)[0].into();
        self.unsaved.clear();
        if id.index() > 0 {
            self.known =
                self.targets[id].known.take().filter(|_| !block.is_gate).unwrap_or_default();
        }
        if !block.tight_loop.is_empty() {
            self.prepare_loop(id);
        }
        if block.is_gate {
            self.require_points(block.reach);
        }
        for pc in flow::each(&block.ops) {
            self.pc = pc;
            self.fallback = None;
            self.unsaved.retain(|it| self.liveness.matters_at(it.0, pc));
            self.stop_at_site();
            if self.operation(&self.code.ops[pc]) == Next::Elsewhere {
                return;
            }
            if self.code.points[pc].onward {
                self.point();
            }
        }
        self.go_to(block.ops.end);
    }

    fn operation(&mut self, op: &Op) -> Next {
        match *op {
            Op::Call { function, frame } => return self.call(function, frame),
            Op::CallPointer { pointer, frame, cells, .. } => {
                return self.call_pointer(pointer, frame, cells);
            }
            Op::Branch { target, .. } if !flow::is_plain(self.code, op) => {
                let has_jumped = self.operate();
                return self.branch(has_jumped, true, target);
            }
            Op::Allocate { to, size, .. } => self.allocate(to, size),
            Op::Release { first, count } => {
                (0..count).for_each(|index| self.release(first + index))
            }
            Op::Copy { to, from, size } => self.copy(to, from, size),
            Op::Clear { to, size } => self.clear(to, size),
            Op::Unset(variable) => {
                let has_choices = self.flag(field!(has_choices));
                self.refuse(has_choices);
                match self.code.homes[variable] {
                    Home::Register(slot) => self.assign(slot, Operand::Constant(UNSET)),
                    Home::Object(slot) => self.unset(slot),
                    Home::Static(_) | Home::Nowhere => {}
                }
            }
            Op::Note(_) => self.note(),
            _ if !flow::is_plain(self.code, op) => _ = self.operate(),
            _ if let Some(next) = self.wide_operation(op) => return next,
            Op::Nop => {}
            Op::Move { to, from } => self.assign(to, from),
            Op::Defined { to, from, .. } => {
                self.require_defined(from);
                self.assign(to, Operand::Slot(from));
            }
            Op::Binary { operator, scalar, to, a, b } => {
                let (a, b) = (self.get(a), self.operand(b));
                let result = self.binary(operator, scalar, a, b);
                self.put_checked(to, result);
            }
            Op::Negate { scalar, to, a } => {
                let a = self.get(a);
                let result = self.negate(scalar, a);
                self.put_checked(to, result);
            }
            Op::Convert { from, into, to, a } => {
                let a = self.get(a);
                let result = self.convert(from, into, a);
                self.put(to, result);
            }
            Op::Locate { to, address } => self.locate(to, address),
            Op::Load { scalar, bits, to, address } => {
                let (pointer, further) = self.address(address);
                let value = match bits {
                    Some(field) => self.load_field(scalar, field, pointer, further),
                    None => self.load(scalar, pointer, further),
                };
                self.put(to, value);
            }
            Op::Store { bits: Some(field), from, address, .. } => {
                self.store_field(field, from, address)
            }
            Op::Store { scalar, from, address, .. } => self.store(scalar, from, address),
            Op::Jump(target) => return self.jump(target),
            Op::Branch { relation, scalar, a, b, when, target } => {
                let (a, b) = (self.get(a), self.operand(b));
                let truth = self.compare(relation, scalar, a, b);
                return self.branch(truth, when, target);
            }
            Op::Switch { scalar, a, ref cases, default } if !scalar.is_wide() => {
                return self.switch(scalar, a, cases, default);
            }
            Op::Return { from, wide } => return self.give_back(from, wide),
            Op::Switch { .. } | Op::NewArray { .. } | Op::Finish | Op::Fail(..) => {
                return self.give_up();
            }
        }
        Next::Onward
    }

    fn ins(&mut self) -> InsertBuilder<'_, &mut FuncCursor<'a>> {
        self.cursor.ins()
    }

    fn new_block(&mut self) -> Block {
        self.cursor.func.dfg.make_block()
    }

    fn parameter(&mut self, block: Block, ty: Type) -> Value {
        self.cursor.func.dfg.append_block_param(block, ty)
    }

    /// Goes on writing in `block`.
    fn begin(&mut self, block: Block) {
        self.cursor.func.layout.append_block(block);
        self.cursor.goto_bottom(block);
    }

    /// The same for a block that seldom runs, and so is put out of the way.
    fn begin_cold(&mut self, block: Block) {
        self.begin(block);
        self.cursor.func.layout.set_cold(block);
    }

    fn argument(&mut self, argument: Argument) -> Value {
        self.known.arguments.get(&argument).unwrap_or_else(|| {
            let value = self.cursor.ins().stack_load(I64, I64, self.kept, 8 * argument as i32);
            self.known.arguments.set(argument, value);
            value
        })
    }

    fn left(&mut self) -> Value {
        let Left { earlier, made } = self.left;
        if made == 0 { earlier } else { self.ins().iadd_imm_s(earlier, -made) }
    }

    /// A field of the context that takes 64 bits.
    fn field(&mut self, offset: usize) -> Value {
        let context = self.argument(Argument::Context);
        self.ins().load(I64, ACCESS, context, offset as i32)
    }

    fn flag(&mut self, offset: usize) -> Value {
        let context = self.argument(Argument::Context);
        self.ins().uload8(I32, ACCESS, context, offset as i32)
    }

    fn set_field(&mut self, offset: usize, value: Value) {
        let context = self.argument(Argument::Context);
        self.ins().store(ACCESS, value, context, offset as i32);
    }

    /// What `compute` gives, unless that is known already.
    fn derived(&mut self, what: Derived, compute: impl FnOnce(&mut Self) -> Value) -> Value {
        self.known.derived.get(&what).unwrap_or_else(|| {
            let value = compute(self);
            self.known.derived.set(what, value);
            value
        })
    }
}

/// Whether the translation of an operation goes on to the next, or has ended its block.
#[derive(PartialEq, Eq)]
enum Next {
    Onward,
    Elsewhere,
}
