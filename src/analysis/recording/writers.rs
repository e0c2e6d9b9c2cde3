//! Which step last wrote each place.

use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::StepId;
use crate::lang::types::BitField;
use crate::vm::Location;
use crate::vm::memory::{Memory, Pointer};

/// The bytes of memory are tracked in chunks of this many.
const CHUNK: u64 = 16;

/// The step that last wrote each register and each byte.
#[derive(Default)]
pub struct Writers {
    cells: Vec<StepId>,
    chunks: FxHashMap<u64, [StepId; CHUNK as usize]>,
    /// Bit-fields share their bytes, so their writers lie over those, by address and first bit.
    fields: BTreeMap<(u64, u8), StepId>,
}

impl Writers {
    pub fn cell(&mut self, cell: usize) -> &mut StepId {
        if cell >= self.cells.len() {
            self.cells.resize(cell + 1, StepId::default());
        }
        &mut self.cells[cell]
    }

    /// The writers of some bytes in order, each with how many in a row it wrote.
    pub fn runs(&self, start: Pointer, size: u64, mut visit: impl FnMut(StepId, u64)) {
        const UNWRITTEN: [StepId; CHUNK as usize] = [StepId::from_raw_unchecked(0); CHUNK as usize];
        let mut writer = StepId::default();
        let mut length = 0;
        for (chunk, bytes) in chunks(start, size) {
            for same in self.chunks.get(&chunk).unwrap_or(&UNWRITTEN)[bytes].chunk_by(StepId::eq) {
                if same[0] != writer && length > 0 {
                    visit(writer, std::mem::take(&mut length));
                }
                writer = same[0];
                length += same.len() as u64;
            }
        }
        if length > 0 {
            visit(writer, length);
        }
    }

    pub fn set(&mut self, start: Pointer, size: u64, step: StepId) {
        if !self.fields.is_empty() {
            self.fields.extract_if(field_keys(start, size), |_, _| true).for_each(drop);
        }
        chunks(start, size)
            .for_each(|(chunk, bytes)| self.chunks.entry(chunk).or_default()[bytes].fill(step));
    }

    /// Gives some bytes the writers of those that they were moved from.
    pub fn carry(&mut self, mut to: Pointer, from: Pointer, size: u64) {
        let mut runs = Vec::new();
        self.runs(from, size, |step, length| runs.push((step, length)));
        for (step, length) in runs {
            self.set(to, length, step);
            to = to.plus(length);
        }
    }

    pub fn set_field(&mut self, start: Pointer, field: BitField, step: StepId) {
        self.fields.insert((start.0, field.shift), step);
    }

    /// The writer of a bit-field, unless its bytes have been written since.
    pub fn field(&self, start: Pointer, field: BitField) -> Option<StepId> {
        self.fields.get(&(start.0, field.shift)).copied()
    }

    pub fn fields_within(&self, start: Pointer, size: u64) -> impl Iterator<Item = StepId> {
        self.fields.range(field_keys(start, size)).map(|(_, step)| *step)
    }

    pub fn forget_freed(&mut self, memory: &Memory) {
        let is_alive =
            |address: u64| memory.object(Pointer(address)).is_some_and(|it| it.freed().is_none());
        self.chunks.retain(|chunk, _| is_alive(chunk * CHUNK));
        self.fields.retain(|field, _| is_alive(field.0));
    }

    pub fn steps_mut(&mut self) -> impl Iterator<Item = &mut StepId> {
        let bytes = self.chunks.values_mut().flatten();
        self.cells.iter_mut().chain(bytes).chain(self.fields.values_mut())
    }

    /// The steps that wrote what is at a location.
    pub fn of(&self, location: Location, size: u64, field: Option<BitField>) -> Vec<StepId> {
        let mut writers = Vec::new();
        match location {
            Location::Register(cell) => {
                writers.extend(self.cells.get(cell).and_then(|step| step.some()))
            }
            Location::Memory(start) => {
                if let Some(step) = field.and_then(|field| self.field(start, field)) {
                    return vec![step];
                }
                self.runs(start, size, |step, _| writers.extend(step.some()));
                writers.extend(self.fields_within(start, size).filter(|_| field.is_none()));
            }
        }
        writers
    }
}

fn field_keys(start: Pointer, size: u64) -> Range<(u64, u8)> {
    (start.0, 0)..(start.0.saturating_add(size), 0)
}

fn chunks(start: Pointer, size: u64) -> impl Iterator<Item = (u64, Range<usize>)> {
    let end = start.0.saturating_add(size);
    (start.0 / CHUNK..end.div_ceil(CHUNK)).map(move |chunk| {
        (
            chunk,
            start.0.saturating_sub(chunk * CHUNK) as usize
                ..(end - chunk * CHUNK).min(CHUNK) as usize,
        )
    })
}
