//! The bytes of all objects, and which of them have never been written.

use std::ops::Range;

use crate::vm::outcome::Limit;
use crate::vm::paged::{Meter, Paged, Pages, Raw};

/// Every block starts on a multiple of this.
const GRAIN: usize = 16;
const CLASSES: usize = 128;
/// Rounding and freed blocks let the arena be larger than the objects in it.
const MAX_BYTES: usize = 2 * super::MAX_BYTES;

/// A block's size class and its size: four classes for each power of two, so that a block is at
/// most a quarter larger than its object.
fn class(size: usize) -> (usize, usize) {
    let grains = size.div_ceil(GRAIN).max(1);
    let shift = grains.ilog2().saturating_sub(2) as usize;
    let rounded = grains.div_ceil(1 << shift);
    (4 * shift + rounded, (rounded << shift) * GRAIN)
}

#[derive(Clone)]
struct Blocks {
    /// Where the next new block starts. None starts at 0.
    top: usize,
    /// For each class a list of freed blocks, linked through their first four bytes.
    free: [u32; CLASSES],
}

impl Default for Blocks {
    fn default() -> Self {
        Self { top: GRAIN, free: [0; CLASSES] }
    }
}

#[derive(Default)]
pub struct Arena {
    bytes: Paged<u8>,
    /// One bit for each byte, set while that byte is uninitialised. Such a byte is zero.
    unset: Paged<u8>,
    blocks: Blocks,
}

#[derive(Clone)]
pub struct Saved {
    bytes: Pages<u8>,
    unset: Pages<u8>,
    blocks: Blocks,
}

impl Saved {
    pub fn table_bytes(&self) -> usize {
        self.bytes.table_bytes() + self.unset.table_bytes()
    }
}

impl Arena {
    /// The start of a new block, whose contents are arbitrary.
    pub fn take(&mut self, size: usize) -> Result<usize, Limit> {
        let (class, size) = class(size);
        let start = *self.blocks.free.get(class).ok_or(Limit::Arena)? as usize;
        if let Some(next) = self.bytes[start..].first_chunk().filter(|_| start != 0) {
            self.blocks.free[class] = u32::from_le_bytes(*next);
            return Ok(start);
        }
        let start = self.blocks.top;
        let top = Some(start + size).filter(|top| *top <= MAX_BYTES).ok_or(Limit::Arena)?;
        self.bytes.reach(top).and_then(|()| self.unset.reach(top / 8 + 2)).ok_or(Limit::Host)?;
        self.blocks.top = top;
        Ok(start)
    }

    pub fn give_back(&mut self, start: usize, size: usize) {
        let next = std::mem::replace(&mut self.blocks.free[class(size).0], start as u32);
        self.bytes.change(start..start + 4).copy_from_slice(&next.to_le_bytes());
    }

    /// The bits of `unset` for up to 8 bytes at `at`: the byte that holds them, and their mask.
    /// Bytes that are not aligned to their size are left to the slower accesses below.
    #[inline(always)]
    fn unset_bits(&self, at: usize, size: usize) -> Option<(u8, u8)> {
        let bits = *self.unset.get(at / 8).filter(|_| at & (size - 1) == 0)?;
        Some((bits, (((1_u16 << size) - 1) as u8) << (at % 8)))
    }

    /// Up to 8 bytes as a number.
    #[inline(always)]
    pub fn load(&self, at: usize, size: usize) -> Option<u64> {
        let mut bytes = [0; 8];
        bytes[..size].copy_from_slice(self.bytes.get(at..at + size)?);
        Some(u64::from_le_bytes(bytes))
    }

    #[inline]
    pub fn load_if_set(&self, at: usize, size: usize) -> Option<u64> {
        self.unset_bits(at, size).filter(|(bits, mask)| bits & mask == 0).and_then(|_| match size {
            1 => self.load(at, 1),
            2 => self.load(at, 2),
            4 => self.load(at, 4),
            _ => self.load(at, 8),
        })
    }

    /// Writes aligned bytes that are already initialised.
    #[inline(always)]
    pub fn store(&mut self, at: usize, size: usize, value: u64) -> Option<()> {
        let at = Some(at).filter(|at| at & (size - 1) == 0)?;
        self.bytes.change_within_page(at, size)?.copy_from_slice(&value.to_le_bytes()[..size]);
        Some(())
    }

    #[inline]
    pub fn store_and_set(&mut self, at: usize, size: usize, value: u64) -> Option<()> {
        let (bits, mask) = self.unset_bits(at, size)?;
        if bits & mask != 0 {
            self.unset.change_within_page(at / 8, 1)?[0] = bits & !mask;
        }
        match size {
            1 => self.store(at, 1, value),
            2 => self.store(at, 2, value),
            4 => self.store(at, 4, value),
            _ => self.store(at, 8, value),
        }
    }

    pub fn bytes(&self, range: Range<usize>) -> &[u8] {
        &self.bytes[range]
    }

    /// Bytes to be written, which count as initialised from now on.
    pub fn write(&mut self, range: Range<usize>) -> &mut [u8] {
        if self.has_unset(range.clone()) {
            self.mark(range.clone(), false);
        }
        self.bytes.change(range)
    }

    /// Zeroes bytes, and says whether they count as initialised.
    pub fn clear(&mut self, range: Range<usize>, initialised: bool) {
        self.mark(range.clone(), !initialised);
        self.bytes.change(range).fill(0);
    }

    /// Copies bytes, and says whether all were initialised. The two ranges may overlap.
    pub fn copy(&mut self, to: usize, from: usize, size: usize) -> bool {
        let source = from..from + size;
        let unset = self
            .has_unset(source.clone())
            .then(|| self.unset[from / 8..source.end / 8 + 1].to_vec());
        self.write(to..to + size);
        self.bytes.untracked().copy_within(source, to);
        let Some(unset) = unset else { return true };
        let target = self.unset.change(to / 8..(to + size).div_ceil(8));
        for (from, to) in (from % 8..).zip(to % 8..).take(size) {
            target[to / 8] |= (unset[from / 8] >> (from % 8) & 1) << (to % 8);
        }
        false
    }

    pub fn has_unset(&self, range: Range<usize>) -> bool {
        masks(range).any(|(index, mask)| self.unset[index] & mask != 0)
    }

    fn mark(&mut self, range: Range<usize>, unset: bool) {
        let first = range.start / 8;
        let bits = self.unset.change(first..range.end.div_ceil(8));
        for (index, mask) in masks(range) {
            bits[index - first] = bits[index - first] & !mask | if unset { mask } else { 0 };
        }
    }

    /// The bytes, and the bits for those that are unset.
    #[inline(always)]
    pub fn raw(&mut self) -> (Raw<u8>, Raw<u8>) {
        (self.bytes.raw(), self.unset.raw())
    }

    #[cfg(test)]
    pub fn contents(&self) -> [&[u8]; 2] {
        [&self.bytes, &self.unset]
    }

    pub fn snapshot_cost(&self) -> usize {
        self.bytes.snapshot_cost() + self.unset.snapshot_cost()
    }

    pub fn snapshot(&mut self, meter: &Meter) -> Saved {
        self.find_spills();
        Saved {
            bytes: self.bytes.snapshot(meter),
            unset: self.unset.snapshot(meter),
            blocks: self.blocks.clone(),
        }
    }

    fn find_spills(&mut self) {
        self.bytes.find_spills();
        self.unset.find_spills();
    }

    pub fn restore(&mut self, saved: &Saved) {
        self.find_spills();
        self.bytes.restore(&saved.bytes);
        self.unset.restore(&saved.unset);
        self.blocks.clone_from(&saved.blocks);
    }
}

/// For a range of bits, each byte that holds some of them, and which of its bits those are.
fn masks(bits: Range<usize>) -> impl Iterator<Item = (usize, u8)> {
    (bits.start / 8..bits.end.div_ceil(8)).map(move |index| {
        let (low, high) = (bits.start.saturating_sub(index * 8), (bits.end - index * 8).min(8));
        (index, ((1_u16 << high) - (1 << low)) as u8)
    })
}
