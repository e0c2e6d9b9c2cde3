//! What instrumented code tells an analysis as it runs.
//!
//! Reads and writes nest like brackets. A write is computed from every read since its `Open`, and
//! then counts as one read for the write around it.

use super::code::{Operand, Pc, Slot};
use super::machine::State;
use super::memory::{Access, Move, Pointer};
use crate::lang::arith::{Bits, Relation, Scalar};
use crate::lang::source::Span;
use crate::lang::tree::{SiteId, VariableId};
use crate::lang::types::{BitField, Type};

index_vec::define_index_type! { pub struct EffectId = u32; }

/// A place in the source that reads or produces a value.
#[derive(Debug)]
pub struct Effect {
    pub site: SiteId,
    /// The variable, element or expression concerned.
    pub span: Span,
    pub ty: Type,
    /// That of `ty`, which is asked for at every step.
    pub scalar: Option<Scalar>,
    pub role: Role,
    /// For a piece of an initialiser, which has no name in the source, its offset in the variable.
    pub piece: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    /// A whole variable.
    Variable(VariableId),
    /// An element, a member or a pointer's target, reached from this variable.
    Part(Option<VariableId>),
    /// An argument, for this parameter if the callee is known.
    Argument(Option<VariableId>),
    Result,
    Decision,
    /// What a library function writes or prints.
    Library,
}

#[derive(Clone, Copy, Debug)]
pub enum Note {
    Open,
    Read {
        effect: EffectId,
        slot: Slot,
    },
    /// Comes before the load.
    Load {
        effect: EffectId,
        pointer: Slot,
        size: u64,
        bits: Option<BitField>,
    },
    Wrote {
        effect: EffectId,
        slot: Slot,
    },
    /// Comes before the store. Without a value, it covers the rest of the object.
    Store {
        effect: EffectId,
        pointer: Slot,
        size: u64,
        value: Option<Slot>,
        bits: Option<BitField>,
    },
    Copy {
        effect: EffectId,
        to: Slot,
        from: Slot,
        size: u64,
    },
    Decided {
        effect: EffectId,
        slot: Slot,
    },
    /// Comes before a call, so that the callee's guard is known.
    Calling {
        effect: EffectId,
        /// For a `longjmp`, the value that it passes. The next `Called` is then that of `setjmp`.
        leaping: Option<Slot>,
    },
    /// Comes after a call, with its result in the slot.
    Called {
        effect: EffectId,
        slot: Slot,
    },
    /// The function's result is in the slot.
    Returning {
        effect: EffectId,
        slot: Slot,
    },
    /// A local is uninitialised, in the object that it had in earlier calls.
    Reused {
        pointer: Slot,
    },
    /// Comes before the initialiser of a local, in followed code only.
    Declaring(VariableId),
    /// Comes after that of an array or a struct.
    Declared(VariableId),
    /// Comes before a comparison, in covered code only.
    Compared {
        relation: Relation,
        scalar: Scalar,
        a: Slot,
        b: Operand,
    },
}

/// Is told of each note.
pub trait Observer {
    fn note(&mut self, note: Note, view: View<'_>);
}

/// The machine, as an observer sees it.
pub struct View<'a>(pub(super) &'a State);

impl View<'_> {
    pub fn get(&self, operand: Operand) -> u64 {
        self.0.operand(operand)
    }

    pub fn slot(&self, slot: Slot) -> u64 {
        self.0.stack.get(slot)
    }

    #[inline]
    pub fn number(&self, scalar: Scalar, slot: Slot) -> Bits {
        self.0.get(scalar, Operand::Slot(slot))
    }

    pub fn pointer(&self, slot: Slot) -> Pointer {
        Pointer(self.slot(slot))
    }

    /// The slot's place on the stack.
    pub fn cell(&self, slot: Slot) -> usize {
        self.0.stack.base + slot.index()
    }

    pub fn pc(&self) -> Pc {
        self.0.pc
    }

    /// The point that comes next.
    pub fn point(&self) -> u64 {
        self.0.points
    }

    pub fn depth(&self) -> u32 {
        self.0.stack.depth
    }

    pub fn memory(&self) -> &super::memory::Memory {
        &self.0.memory
    }

    /// What the last library call read and wrote.
    pub fn accesses(&self) -> &[Access] {
        &self.0.accesses
    }

    /// What it moved before that.
    pub fn moves(&self) -> &[Move] {
        &self.0.moves
    }

    /// Everything printed so far.
    pub fn stdout(&self) -> &[u8] {
        self.0.stdout()
    }
}
