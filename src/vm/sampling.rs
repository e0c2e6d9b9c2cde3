//! Looking at every point from inside the inner loop, which is far cheaper than stopping at each.

use super::code::{Code, Home, Pc, Slot, UNSET};
use super::memory::{Memory, Pointer};
use crate::lang::arith::Scalar;
use crate::lang::tree::VariableId;

pub trait Sampler {
    /// False if it never looks, so that the loop need not know when there is a point.
    const LOOKS: bool = true;

    /// Sees the point after operation `at`, with the slots of its frame. `true` stops the run there.
    fn look(&mut self, at: Pc, frame: &[u64], memory: &Memory) -> bool;

    /// Whether its last look, which was after operation `at`, stopped the run.
    fn has_stopped(&self, _at: Pc) -> bool {
        false
    }
}

impl Sampler for () {
    const LOOKS: bool = false;

    #[inline(always)]
    fn look(&mut self, _: Pc, _: &[u64], _: &Memory) -> bool {
        false
    }
}

/// Stops at the sites that are `true`.
pub struct AtSites<'a> {
    pub code: &'a Code,
    pub sites: &'a [bool],
}

impl Sampler for AtSites<'_> {
    #[inline(always)]
    fn look(&mut self, at: Pc, _: &[u64], _: &Memory) -> bool {
        self.has_stopped(at)
    }

    #[inline(always)]
    fn has_stopped(&self, at: Pc) -> bool {
        self.sites[self.code.places[at].site.index()]
    }
}

/// Counts the points at each site.
pub struct Counter<'a> {
    pub code: &'a Code,
    pub counts: &'a mut [u64],
}

impl Sampler for Counter<'_> {
    #[inline(always)]
    fn look(&mut self, at: Pc, _: &[u64], _: &Memory) -> bool {
        self.counts[self.code.places[at].site.index()] += 1;
        false
    }
}

/// Where a number of at most 64 bits is read from.
#[derive(Clone, Copy)]
pub enum Tap {
    Constant(u64),
    Register(Slot),
    /// The object whose address is in a slot.
    Object(Slot, Scalar),
    Static(Pointer, Scalar),
}

impl Tap {
    /// What is sampled where a value is not known.
    pub const UNKNOWN: u64 = UNSET;

    pub fn of(code: &Code, variable: VariableId) -> Self {
        match (code.homes[variable], code.program.variables[variable].ty.scalar()) {
            (Home::Register(slot), _) => Self::Register(slot),
            (Home::Object(slot), Some(scalar)) => Self::Object(slot, scalar),
            (Home::Static(pointer), Some(scalar)) => Self::Static(pointer, scalar),
            _ => Self::Constant(Self::UNKNOWN),
        }
    }
}

/// Writes down how some numbers change. Each is a column, and starts out unknown.
pub struct Log {
    /// For each operation, the tap of each column.
    taps: Vec<Tap>,
    values: Vec<u64>,
    points: u32,
    pub changes: Vec<Change>,
}

pub struct Change {
    /// Counted from 1.
    pub point: u32,
    pub column: u32,
    pub value: u64,
}

impl Log {
    /// Each column has a tap for each site.
    pub fn new(code: &Code, columns: &[Vec<Tap>]) -> Self {
        let taps = code
            .places
            .iter()
            .flat_map(|place| columns.iter().map(|taps| taps[place.site.index()]));
        Self {
            taps: taps.collect(),
            values: vec![Tap::UNKNOWN; columns.len()],
            points: 0,
            changes: Vec::new(),
        }
    }

    pub fn columns(&self) -> usize {
        self.values.len()
    }

    pub fn clear(&mut self) {
        self.values.fill(Tap::UNKNOWN);
        self.changes.clear();
        self.points = 0;
    }
}

#[inline(never)]
fn stored(memory: &Memory, scalar: Scalar, pointer: Pointer) -> u64 {
    memory
        .read_field(scalar, None, pointer)
        .ok()
        .filter(|read| read.1)
        .map_or(Tap::UNKNOWN, |read| read.0 as u64)
}

impl Sampler for Log {
    #[inline(always)]
    fn look(&mut self, at: Pc, frame: &[u64], memory: &Memory) -> bool {
        self.points += 1;
        let taps = &self.taps[at.index() * self.values.len()..];
        for ((known, tap), column) in self.values.iter_mut().zip(taps).zip(0..) {
            let value = match *tap {
                Tap::Register(slot) => frame[slot.index()],
                Tap::Constant(value) => value,
                Tap::Object(slot, scalar) => stored(memory, scalar, Pointer(frame[slot.index()])),
                Tap::Static(pointer, scalar) => stored(memory, scalar, pointer),
            };
            if std::mem::replace(known, value) != value {
                self.changes.push(Change { point: self.points, column, value });
            }
        }
        false
    }
}
