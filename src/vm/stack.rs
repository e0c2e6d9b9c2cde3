//! The frames of the running functions, one after the other in one array of cells.
//!
//! A frame is a header and then its slots. It starts among its caller's temporaries, so arguments
//! are computed in place. The header's first cell says where to return to and is overwritten by
//! the result; the second holds the number of the frame's first point.

use super::code::{Pc, Slot};
use super::memory::MAX_BYTES;
use super::outcome::Limit;
use super::paged::{Meter, Paged, Pages};

pub const HEADER: usize = 2;
pub const MAX_DEPTH: u32 = 1_000_000;

/// One call that has not returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frame {
    pub(super) base: usize,
    /// The operation that it last ran.
    pub(super) at: Pc,
    /// The entry's is 1.
    pub depth: u32,
}

#[derive(Default)]
pub struct Stack {
    pub cells: Paged<u64>,
    /// The cell of the running frame's slot 0.
    pub base: usize,
    pub depth: u32,
    /// The lowest base since the last snapshot. Nothing under its header has changed.
    pub lowest: usize,
}

#[derive(Clone)]
pub struct Saved {
    pub cells: Pages<u64>,
    base: usize,
    depth: u32,
}

/// The header's first cell, for a frame that starts `distance` cells above its caller's.
#[inline(always)]
pub fn link(back: usize, distance: usize) -> u64 {
    (distance as u64) << 32 | back as u64
}

/// The operation to return to, and the distance to the caller's frame.
#[inline(always)]
pub fn unlink(link: u64) -> (usize, usize) {
    (link as u32 as usize, (link >> 32) as usize)
}

impl Stack {
    #[inline(always)]
    pub fn get(&self, slot: Slot) -> u64 {
        self.cells[self.base + slot.index()]
    }

    #[inline(always)]
    pub fn set(&mut self, slot: Slot, value: u64) {
        self.cells.untracked()[self.base + slot.index()] = value;
    }

    /// Makes sure of `size` cells from `base` on.
    pub fn reserve(&mut self, base: usize, size: usize) -> Result<(), Limit> {
        if (base + size) * 8 > MAX_BYTES {
            return Err(Limit::Stack);
        }
        self.cells.reach(base + size).ok_or(Limit::Host)
    }

    /// Starts a frame with its header at `header`, to return to `back`.
    pub fn enter(
        &mut self,
        header: Slot,
        back: Pc,
        point: u64,
        largest_frame: usize,
    ) -> Result<(), Limit> {
        if self.depth >= MAX_DEPTH {
            return Err(Limit::Frames);
        }
        let distance = header.index() + HEADER;
        self.reserve(self.base + distance, largest_frame)?;
        self.set(header, link(back.index(), distance));
        self.set(header + 1, point);
        (self.base, self.depth) = (self.base + distance, self.depth + 1);
        Ok(())
    }

    /// Ends the running frame. Gives where to go on, and the slot of its header.
    pub fn leave(&mut self) -> (Pc, Slot) {
        let (back, distance) = unlink(self.cells[self.base - HEADER]);
        (self.base, self.depth) = (self.base - distance, self.depth - 1);
        self.lowest = self.lowest.min(self.base);
        (Pc::new(back), Slot::new(distance - HEADER))
    }

    pub fn caller(&self, frame: Frame) -> Option<Frame> {
        let (back, distance) = unlink(self.cells[frame.base - HEADER]);
        (frame.depth > 1).then(|| Frame {
            base: frame.base - distance,
            at: Pc::new(back - 1),
            depth: frame.depth - 1,
        })
    }

    /// Writes cells of the frame at `depth`, which is `running` or one of its callers.
    pub fn overwrite(&mut self, running: Frame, depth: u32, slot: Slot, cells: &[u64]) {
        let frame = std::iter::successors(Some(running), |&it| self.caller(it))
            .find(|it| it.depth == depth);
        if let Some(Frame { base, .. }) = frame {
            self.lowest = self.lowest.min(base);
            self.cells.untracked()[base + slot.index()..][..cells.len()].copy_from_slice(cells);
        }
    }

    pub fn entered(&self, frame: Frame) -> u64 {
        self.cells[frame.base - 1]
    }

    /// Tells the pages what may have changed.
    fn settle(&mut self, largest_frame: usize) {
        self.cells.shorten(self.base + largest_frame);
        let length = self.cells.len();
        self.cells.change(self.lowest.saturating_sub(HEADER).min(length)..length);
    }

    pub fn snapshot_cost(&self) -> usize {
        (self.base - self.lowest) * 8 + self.cells.snapshot_cost()
    }

    pub fn snapshot(&mut self, meter: &Meter, largest_frame: usize) -> Saved {
        self.settle(largest_frame);
        self.lowest = self.base;
        Saved { cells: self.cells.snapshot(meter), base: self.base, depth: self.depth }
    }

    pub fn restore(&mut self, saved: &Saved, largest_frame: usize) {
        self.settle(largest_frame);
        self.cells.restore(&saved.cells);
        (self.base, self.lowest, self.depth) = (saved.base, saved.base, saved.depth);
    }
}
