//! Giving a run values that its program did not compute.
//!
//! Alterations are a part of a run's start, and each is tied to a point. So they happen again on every
//! replay, and an altered run is as deterministic as any other.

use std::sync::Arc;

use super::code::Slot;
use super::machine::State;
use super::memory::Pointer;
use super::notes::{EffectId, Note};
use crate::lang::arith::{Bits, Scalar};
use crate::lang::types::BitField;

#[derive(Clone, Debug, Default)]
pub struct Alterations {
    /// In the order of their points.
    pub writes: Vec<Write>,
    pub forcing: Option<Forcing>,
    /// Whether an analysis made them, to judge the run. What the user alters gets no verdict.
    pub is_experiment: bool,
}

/// A value that is put somewhere when the run arrives at a point.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Write {
    pub point: u64,
    pub target: Target,
    pub scalar: Scalar,
    pub bits: Bits,
}

/// A place, in terms that hold for every flavour of a program's code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    Register { depth: u32, slot: Slot },
    Memory(Pointer, Option<BitField>),
}

/// What one effect of traced code gives in place of its own results, from a point on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Forcing {
    pub effect: EffectId,
    pub from: u64,
    pub values: Arc<[u64]>,
}

impl State {
    /// How many points there are until the next write, if there is one.
    #[inline]
    pub(super) fn next_write(&self) -> Option<u64> {
        self.alterations
            .writes
            .iter()
            .find_map(|write| (write.point + 1).checked_sub(self.points).filter(|left| *left > 0))
    }

    /// Makes the writes of the present point.
    #[cold]
    pub(super) fn make_writes(&mut self) {
        let point = self.points - 1;
        let due: Vec<Write> =
            self.alterations.writes.iter().filter(|it| it.point == point).cloned().collect();
        for Write { target, scalar, bits, .. } in due {
            match target {
                Target::Register { depth, slot } => {
                    let cells = [bits as u64, (bits >> 64) as u64];
                    self.stack.overwrite(
                        self.frame(),
                        depth,
                        slot,
                        &cells[..scalar.size().div_ceil(8)],
                    );
                }
                // The place was seen to be writable when the alteration was made.
                Target::Memory(pointer, field) => _ = self.store(scalar, field, pointer, bits),
            }
        }
    }

    /// Replaces the value that `note` is about, if it is due.
    #[cold]
    pub(super) fn force(&mut self, note: Note) {
        let (Note::Wrote { effect, slot }
        | Note::Decided { effect, slot }
        | Note::Returning { effect, slot }
        | Note::Store { effect, value: Some(slot), .. }) = note
        else {
            return;
        };
        let forcing = self.alterations.forcing.as_ref();
        let due = forcing.filter(|it| it.effect == effect && self.points >= it.from);
        if let Some(&value) = due.and_then(|forcing| forcing.values.get(self.forced)) {
            self.stack.set(slot, value);
            self.forced += 1;
        }
    }
}
