//! The compiled functions of one program, and how hot the others are.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU32, AtomicU64, AtomicUsize};

use index_vec::IndexVec;

use super::flow::Flow;
use super::host::{self, Executable};
use super::{Tiering, translate};
use crate::lang::tree::FunctionId;
use crate::vm::code::{Code, Pc, Routine};
use crate::vm::compile::argument_cells;
use crate::vm::machine::State;
use crate::vm::memory::{Memory, Pointer};
use crate::vm::sampling::Duty;

/// A function is compiled once interpreting it has taken about as long as compiling it will: this
/// many points,
const LEAST_HEAT: u64 = 60_000;
/// and this many for each of its operations.
const HEAT_PER_OPERATION: u64 = 2_500;
/// Compiling cannot be interrupted, and takes about a second for a function of this many operations.
const MOST_OPERATIONS: usize = 50_000;
/// The machine code of an edition stops growing here. All of SQLite takes less.
const MOST_BYTES: usize = 48 << 20;

pub struct Edition {
    /// Those with a body, in the order of their operations.
    functions: Vec<Function>,
    /// For each operation that is compiled, one more than its function's place in `functions`.
    owners: IndexVec<Pc, AtomicU32>,
    /// One for each window of addresses up to the last function's.
    pub(super) callees: Box<[Callee]>,
    bytes: AtomicUsize,
}

struct Function {
    id: FunctionId,
    ops: Range<Pc>,
    /// About how many points it has cost the interpreter.
    heat: AtomicU64,
    /// `None` if it cannot be compiled.
    compiled: OnceLock<Option<Compiled>>,
}

struct Compiled {
    executable: Executable,
    /// In order. The code takes a gate's place here as its argument.
    gates: Vec<Pc>,
}

/// What native code needs to call a function.
#[derive(Default)]
#[repr(C)]
pub(super) struct Callee {
    /// The address of its code, or 0.
    pub code: AtomicUsize,
    /// One more than the cells that its arguments take. 0 if a call through a pointer needs
    /// more checks than that.
    pub shape: usize,
}

/// The operations of the functions that are compiled. The default has none.
#[derive(Clone, Copy, Default)]
pub struct Territory<'a>(&'a [AtomicU32]);

impl Territory<'_> {
    #[inline(always)]
    pub fn has(self, pc: Pc) -> bool {
        self.0.get(pc.index()).is_some_and(|owner| owner.load(Relaxed) != 0)
    }
}

impl Edition {
    pub fn new(code: &Code) -> Self {
        let starts: Vec<(FunctionId, Pc)> = (code.routines.iter_enumerated())
            .filter_map(|(id, routine)| match routine {
                Routine::Compiled(label) => Some((id, code.labels[*label])),
                Routine::Native(_) | Routine::Missing => None,
            })
            .collect();
        let ends = starts.iter().skip(1).map(|start| start.1).chain([code.ops.next_idx()]);
        let function = |(&(id, start), end): (&(FunctionId, Pc), Pc)| Function {
            id,
            ops: start..end,
            heat: AtomicU64::new(0),
            compiled: OnceLock::new(),
        };
        let mut callees: Box<[Callee]> =
            (0..Pointer::function_window(code.routines.len())).map(|_| Callee::default()).collect();
        for &(id, _) in &starts {
            let signature = &code.program.functions[id].signature;
            callees[Pointer::function_window(id.index())].shape =
                if signature.variadic { 0 } else { argument_cells(signature) + 1 };
        }
        Self {
            functions: starts.iter().zip(ends).map(function).collect(),
            owners: code.ops.iter().map(|_| AtomicU32::new(0)).collect(),
            callees,
            bytes: AtomicUsize::new(0),
        }
    }

    pub fn territory(&self) -> Territory<'_> {
        Territory(&self.owners.raw)
    }

    /// The code that has a gate at `pc`, and that gate's number.
    pub(super) fn entrance(&self, pc: Pc) -> Option<(&Executable, usize)> {
        let index = self.owners[pc].load(Acquire).checked_sub(1)?;
        let compiled = self.functions[index as usize].compiled.get()?.as_ref()?;
        Some((&compiled.executable, compiled.gates.binary_search(&pc).ok()?))
    }

    /// Counts `points` against the function that is running, and compiles it if that makes it hot.
    pub fn warm(&self, code: &Code, duty: &Duty<'_, '_>, state: &State, points: u64) {
        let &State { pc, tiering, ref memory, .. } = state;
        let before = self.functions.partition_point(|it| it.ops.start <= pc);
        let Some(function) = self.functions[..before].last() else { return };
        if function.compiled.get().is_some() {
            return;
        }
        let size = (function.ops.end - function.ops.start).index();
        let heat = function.heat.fetch_add(points, Relaxed) + points;
        if tiering == Tiering::WhenHot && heat < LEAST_HEAT + HEAT_PER_OPERATION * size as u64 {
            return;
        }
        let fits = size <= MOST_OPERATIONS && self.bytes.load(Relaxed) < MOST_BYTES;
        let compile = || fits.then(|| self.compile(code, duty, memory, function)).flatten();
        if let Some(compiled) = function.compiled.get_or_init(compile) {
            let window = Pointer::function_window(function.id.index());
            self.callees[window].code.store(compiled.executable.address(), Release);
            self.owners[function.ops.clone()]
                .iter()
                .for_each(|it| it.store(before as u32, Release));
        }
    }

    fn compile(
        &self,
        code: &Code,
        duty: &Duty<'_, '_>,
        memory: &Memory,
        function: &Function,
    ) -> Option<Compiled> {
        let host = host::get()?;
        let flow = Flow::of(code, function.ops.clone())?;
        let executable =
            host.compile(translate::function(code, &flow, function.id, duty, memory, host)?)?;
        self.bytes.fetch_add(executable.size(), Relaxed);
        Some(Compiled {
            executable,
            gates: flow.gates().map(|it| flow.blocks[it].ops.start).collect(),
        })
    }

    #[cfg(test)]
    pub(super) fn failures(&self) -> usize {
        self.functions.iter().filter(|it| matches!(it.compiled.get(), Some(None))).count()
    }
}
