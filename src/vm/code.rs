//! Register code: what the compiler writes and the machine runs.

use std::ops::RangeInclusive;
use std::sync::Arc;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::cursor::Verified;
use super::library::Entry;
use super::memory::{Origin, Pointer, Windows};
use super::native::Editions;
use super::notes::{Effect, EffectId, Note};
use super::outcome::FaultKind;
use crate::lang::Name;
use crate::lang::arith::{Operator, Relation, Scalar};
use crate::lang::source::Span;
use crate::lang::tree::{FunctionId, Program, SiteId, VariableId};
use crate::lang::types::BitField;

index_vec::define_index_type! {
    /// The index of an operation.
    pub struct Pc = u32;
    DEFAULT = Pc::from_raw_unchecked(0);
}
index_vec::define_index_type! { pub struct Label = u32; }
index_vec::define_index_type! {
    /// A 64-bit register of a frame. A `long double` or an `__int128` takes two in a row.
    pub struct Slot = u32;
    DEFAULT = Slot::from_raw_unchecked(0);
}

/// What an uninitialised register holds: no number of up to 32 bits, no pointer, and no NaN that
/// arithmetic makes.
pub const UNSET: u64 = 0xfff5_c1a9_3e07_b26d;

/// Each translation of a program has the same points, warnings and faults, but for the last.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flavour {
    Plain,
    /// With a note for each value that is read, computed or written.
    Traced,
    /// With a note for each comparison.
    Covered,
    /// Traced, and in a verifier's order: arguments and assignments go from left to right.
    Followed,
}

pub struct Code {
    pub program: Arc<Program>,
    pub(super) flavour: Flavour,
    /// Operation 0 ends the run, and the initialisers of static variables start at 1.
    pub(super) ops: IndexVec<Pc, Op>,
    pub(super) points: IndexVec<Pc, Points>,
    /// The inner loop's form of each operation.
    pub(super) instructions: Verified,
    pub(super) editions: Editions,
    pub places: IndexVec<Pc, Place>,
    pub(super) labels: IndexVec<Label, Pc>,
    pub(super) routines: IndexVec<FunctionId, Routine>,
    pub(super) layouts: IndexVec<FunctionId, Layout>,
    pub(super) homes: IndexVec<VariableId, Home>,
    /// The static variables with their sizes, in the order of their objects.
    pub(super) statics: Vec<(VariableId, u64)>,
    /// The objects of the locals that keep one for the whole run.
    pub(super) residents: FxHashMap<VariableId, Pointer>,
    /// What has been handed out when a run begins. Those objects are never freed.
    pub(super) lasting: Windows,
    /// Whether float operations round and raise exceptions as `fenv.h` says.
    pub(super) follows_environment: bool,
    /// No slot of any frame is this high.
    pub(super) largest_frame: usize,
    pub effects: IndexVec<EffectId, Effect>,
}

impl Code {
    /// The layout of the frame that runs an operation.
    pub(super) fn layout_at(&self, pc: Pc) -> Layout {
        self.layouts[self.program.sites[self.places[pc].site].function]
    }

    /// The slots that hold the same pointer in every call of a function.
    pub(super) fn resident_slots(&self, function: FunctionId) -> FxHashMap<Slot, Pointer> {
        let resident = |id: &VariableId| match self.homes[*id] {
            Home::Object(slot) => Some((slot, *self.residents.get(id)?)),
            _ => None,
        };
        let body = self.program.functions[function].body.iter();
        body.flat_map(|it| it.parameters.iter().chain(&it.locals)).filter_map(resident).collect()
    }

    /// The comparisons in the program's own functions that have a note.
    pub fn comparisons(&self) -> impl Iterator<Item = Pc> {
        let is_own = |pc: &Pc| !self.program.sites[self.places[*pc].site].is_hidden;
        self.ops
            .indices()
            .filter(|&pc| matches!(self.ops[pc], Op::Note(Note::Compared { .. })))
            .filter(is_own)
    }
}

/// The statement and the expression that an operation belongs to.
#[derive(Clone, Copy)]
pub struct Place {
    pub site: SiteId,
    pub span: Span,
}

/// Whether there is a point after an operation, by the way that it goes on.
#[derive(Clone, Copy, Default)]
pub(super) struct Points {
    pub onward: bool,
    pub jumping: bool,
}

impl Points {
    pub fn any(self) -> bool {
        self.onward || self.jumping
    }
}

#[derive(Clone, Copy)]
pub(super) enum Routine {
    Compiled(Label),
    Native(&'static Entry),
    Missing,
}

/// What is where in a function's frame.
#[derive(Clone, Copy, Default)]
pub(super) struct Layout {
    /// The address of the object that holds the variadic arguments.
    pub variadic_arguments: Option<Slot>,
    /// The slots from here to the temporaries hold the objects that end with the call.
    pub objects: Slot,
    pub temporaries: Slot,
}

impl Layout {
    pub fn object_count(self) -> usize {
        (self.temporaries - self.objects).index()
    }
}

/// Where a variable's value is kept.
#[derive(Clone, Copy)]
pub(super) enum Home {
    Nowhere,
    Register(Slot),
    /// In an object whose address is in this slot.
    Object(Slot),
    Static(Pointer),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    Slot(Slot),
    Constant(u64),
}

/// `pointer + index * bytes`, or without an index, `pointer + bytes`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Address {
    pub pointer: Slot,
    pub index: Option<Slot>,
    pub bytes: i64,
    /// Whether the index is a temporary that only this access reads.
    pub is_index_spare: bool,
}

#[derive(Debug)]
pub(super) enum Op {
    Nop,
    Move {
        to: Slot,
        from: Operand,
    },
    /// A move from a variable that may be uninitialised, or from a result that may be missing.
    Defined {
        to: Slot,
        from: Slot,
        is_result: bool,
    },
    Binary {
        operator: Operator,
        scalar: Scalar,
        to: Slot,
        a: Slot,
        b: Operand,
    },
    Negate {
        scalar: Scalar,
        to: Slot,
        a: Slot,
    },
    Convert {
        from: Scalar,
        into: Scalar,
        to: Slot,
        a: Slot,
    },
    Jump(Label),
    /// Jumps if the comparison's truth is `when`.
    Branch {
        relation: Relation,
        scalar: Scalar,
        a: Slot,
        b: Operand,
        when: bool,
        target: Label,
    },
    /// The cases are sorted.
    Switch {
        scalar: Scalar,
        a: Slot,
        cases: Vec<(RangeInclusive<i128>, Label)>,
        default: Label,
    },
    Locate {
        to: Slot,
        address: Address,
    },
    Load {
        scalar: Scalar,
        bits: Option<BitField>,
        to: Slot,
        address: Address,
    },
    Store {
        scalar: Scalar,
        bits: Option<BitField>,
        from: Slot,
        address: Address,
    },
    Copy {
        to: Slot,
        from: Slot,
        size: u64,
    },
    /// Writes `size` zeros.
    Clear {
        to: Slot,
        size: u64,
    },
    /// Declares a local that has no initialiser. It is uninitialised, unless an input is for it.
    Unset(VariableId),
    Allocate {
        to: Slot,
        size: Operand,
        origin: Origin,
    },
    /// Frees the objects whose addresses are in `count` slots.
    Release {
        first: Slot,
        count: usize,
    },
    /// WLANG's nested arrays, with `depth` lengths in consecutive slots.
    NewArray {
        to: Slot,
        lengths: Slot,
        depth: usize,
        element_size: u64,
    },
    /// The callee's frame starts with its header at `frame`, and its result is left there.
    Call {
        function: FunctionId,
        frame: Slot,
    },
    /// `cells` and `variadic` say what is passed, to be checked against the callee.
    CallPointer {
        pointer: Slot,
        frame: Slot,
        cells: usize,
        variadic: bool,
    },
    Return {
        from: Slot,
        wide: bool,
    },
    Finish,
    /// Ends the run with a fault that needs no more to be said.
    Fail(FaultKind, Name),
    Note(Note),
}
