//! The bytes of all objects, and which of them have never been written.

use std::ops::Range;

use crate::vm::outcome::Limit;
use crate::vm::paged::{Meter, Paged, Pages, Raw};

/// Every block starts on a multiple of this.
const GRAIN: usize = 16;
/// A block of up to this many bytes is not worth a call of `memset`.
pub const SMALL: usize = 4 * GRAIN;
/// The bits in a word of `unset`.
const WORD: usize = 64;
const CLASSES: usize = 128;
/// Rounding and freed blocks let the arena be larger than the objects in it.
const MAX_BYTES: usize = 2 * super::MAX_BYTES;

/// A block's size class and its size: four classes for each power of two, so that a block is at
/// most a quarter larger than its object.
#[inline(always)]
fn class(size: usize) -> (usize, usize) {
    let grains = size.div_ceil(GRAIN).max(1);
    if grains < 8 {
        return (grains, grains * GRAIN);
    }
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

#[derive(Clone, Default)]
pub struct Arena {
    bytes: Paged<u8>,
    /// One bit for each byte, set while that byte is uninitialised. Such a byte is zero.
    unset: Paged<u64>,
    blocks: Blocks,
}

#[derive(Clone)]
pub struct Saved {
    bytes: Pages<u8>,
    unset: Pages<u64>,
    blocks: Blocks,
}

impl Saved {
    pub fn table_bytes(&self) -> usize {
        self.bytes.table_bytes() + self.unset.table_bytes()
    }
}

impl Arena {
    /// The start of a new block, whose contents are arbitrary.
    #[inline(always)]
    pub fn take(&mut self, size: usize) -> Result<usize, Limit> {
        let (class, size) = class(size);
        let start = *self.blocks.free.get(class).ok_or(Limit::Arena)? as usize;
        if let Some(next) = self.bytes[start..].first_chunk().filter(|_| start != 0) {
            self.blocks.free[class] = u32::from_le_bytes(*next);
            return Ok(start);
        }
        self.take_new(size)
    }

    #[inline(never)]
    fn take_new(&mut self, size: usize) -> Result<usize, Limit> {
        let start = self.blocks.top;
        let top = Some(start + size).filter(|top| *top <= MAX_BYTES).ok_or(Limit::Arena)?;
        self.bytes.reach(top).and_then(|()| self.unset.reach(top / WORD + 2)).ok_or(Limit::Host)?;
        self.blocks.top = top;
        Ok(start)
    }

    #[inline(always)]
    pub fn give_back(&mut self, start: usize, size: usize) {
        let next = std::mem::replace(&mut self.blocks.free[class(size).0], start as u32);
        self.store(start, size_of_val(&next), next.into());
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
        match size {
            _ if self.has_unset(at..at + size) => None,
            1 => self.load(at, 1),
            2 => self.load(at, 2),
            4 => self.load(at, 4),
            _ => self.load(at, 8),
        }
    }

    /// Writes up to 8 bytes that are already initialised.
    #[inline(always)]
    pub fn store(&mut self, at: usize, size: usize, value: u64) -> Option<()> {
        self.bytes.change_few(at, size)?.copy_from_slice(&value.to_le_bytes()[..size]);
        Some(())
    }

    #[inline]
    pub fn store_and_set(&mut self, at: usize, size: usize, value: u64) -> Option<()> {
        self.mark(at..at + size, false);
        match size {
            1 => self.store(at, 1, value),
            2 => self.store(at, 2, value),
            4 => self.store(at, 4, value),
            _ => self.store(at, 8, value),
        }
    }

    #[inline(always)]
    pub fn bytes(&self, range: Range<usize>) -> &[u8] {
        &self.bytes[range]
    }

    /// Bytes to be written, which count as initialised from now on.
    #[inline]
    pub fn write(&mut self, range: Range<usize>) -> &mut [u8] {
        self.mark(range.clone(), false);
        self.bytes.change(range)
    }

    /// Zeroes bytes, and says whether they count as initialised.
    #[inline(never)]
    pub fn clear(&mut self, range: Range<usize>, initialised: bool) {
        self.mark(range.clone(), !initialised);
        self.bytes.change(range).fill(0);
    }

    /// The same for the first `size` bytes of a block.
    #[inline(always)]
    pub fn clear_block(&mut self, start: usize, size: usize, initialised: bool) {
        let length = size.clamp(1, SMALL).next_multiple_of(GRAIN);
        match self.bytes.change_few(start, length).filter(|_| size <= SMALL) {
            Some(block) => {
                // Stores that overlap cover every length, and are quicker than a loop.
                for at in (0..SMALL).step_by(GRAIN) {
                    block[at.min(length - GRAIN)..][..GRAIN].fill(0);
                }
                self.mark(start..start + size, !initialised);
            }
            None => self.clear(start..start + size, initialised),
        }
    }

    /// Copies bytes, and says whether all were initialised. The two ranges may overlap.
    #[inline]
    pub fn copy(&mut self, to: usize, from: usize, size: usize) -> bool {
        let is_whole = !self.has_unset(from..from + size);
        if is_whole {
            self.mark(to..to + size, false);
        } else {
            self.copy_unset(to, from, size);
        }
        self.bytes.change(to..to + size);
        self.bytes.untracked().copy_within(from..from + size, to);
        is_whole
    }

    /// It goes a word of the target at a time, from the end that overwrites nothing still to be read.
    fn copy_unset(&mut self, to: usize, from: usize, size: usize) {
        let mut words = masks(to..to + size);
        while let Some((index, mask)) = if to <= from { words.next() } else { words.next_back() } {
            let source = index * WORD + mask.trailing_zeros() as usize - to + from;
            let pair = [0, 1].map(|next| u128::from(self.unset[source / WORD + next]));
            let bits = ((pair[1] << WORD | pair[0]) >> (source % WORD)) as u64;
            self.set_bits(index, mask, bits << mask.trailing_zeros());
        }
    }

    #[inline(always)]
    pub fn has_unset(&self, range: Range<usize>) -> bool {
        match one_mask(&range) {
            Some((index, mask)) => self.unset[index] & mask != 0,
            None => masks(range).any(|(index, mask)| self.unset[index] & mask != 0),
        }
    }

    #[inline(always)]
    fn mark(&mut self, range: Range<usize>, unset: bool) {
        let bits = if unset { u64::MAX } else { 0 };
        match one_mask(&range) {
            Some((index, mask)) => self.set_bits(index, mask, bits),
            None => masks(range).for_each(|(index, mask)| self.set_bits(index, mask, bits)),
        }
    }

    #[inline(always)]
    fn set_bits(&mut self, index: usize, mask: u64, bits: u64) {
        let changed = (self.unset[index] ^ bits) & mask;
        if changed != 0 {
            *self.unset.change_one(index) ^= changed;
        }
    }

    /// The bytes, and the bits for those that are unset.
    #[inline(always)]
    pub fn raw(&mut self) -> (Raw<u8>, Raw<u64>) {
        (self.bytes.raw(), self.unset.raw())
    }

    #[cfg(test)]
    pub fn contents(&self) -> (&[u8], &[u64]) {
        (&self.bytes, &self.unset)
    }

    pub fn snapshot_cost(&self) -> usize {
        self.bytes.snapshot_cost() + self.unset.snapshot_cost()
    }

    pub fn snapshot(&mut self, meter: &Meter) -> Saved {
        self.bytes.find_spills();
        Saved {
            bytes: self.bytes.snapshot(meter),
            unset: self.unset.snapshot(meter),
            blocks: self.blocks.clone(),
        }
    }

    pub fn restore(&mut self, saved: &Saved) {
        self.bytes.find_spills();
        self.bytes.restore(&saved.bytes);
        self.unset.restore(&saved.unset);
        self.blocks.clone_from(&saved.blocks);
    }
}

/// For a range of bits, each word that holds some of them, and which of its bits those are.
fn masks(bits: Range<usize>) -> impl DoubleEndedIterator<Item = (usize, u64)> {
    let words = if bits.is_empty() { 0..0 } else { bits.start / WORD..bits.end.div_ceil(WORD) };
    words.map(move |index| {
        let (low, high) =
            (bits.start.saturating_sub(index * WORD), (bits.end - index * WORD).min(WORD));
        (index, u64::MAX >> (WORD - (high - low)) << low)
    })
}

/// The same for the usual range, which is in one word.
#[inline(always)]
fn one_mask(bits: &Range<usize>) -> Option<(usize, u64)> {
    let (low, count) = (bits.start % WORD, bits.end - bits.start);
    (count > 0 && low + count <= WORD)
        .then(|| (bits.start / WORD, u64::MAX >> (WORD - count) << low))
}
