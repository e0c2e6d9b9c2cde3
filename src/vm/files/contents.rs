//! The bytes of one file.
//!
//! What was mounted is shared by all runs. A page that a run writes to becomes an object in its
//! memory. So checkpoints share it like any other, and an analysis sees who wrote each byte.

use std::ops::Range;

use super::{Bytes, Map};
use crate::vm::code::Pc;
use crate::vm::memory::{Memory, Origin, Pointer};
use crate::vm::outcome::Halt;

/// The size of a page, and of a stream's buffer, as on Linux.
pub const PAGE: u64 = 4096;

#[derive(Clone, Debug, Default)]
pub struct Contents {
    mounted: Bytes,
    /// How much of that no truncation has cut off. Where nothing else is, there are zeros.
    kept: u64,
    size: u64,
    /// By their numbers. Past the file's end they hold zeros.
    pages: Map<u64, Pointer>,
}

/// A range of offsets, cut where pages end.
fn pieces(range: Range<u64>) -> impl Iterator<Item = Range<u64>> {
    let numbers = range.start / PAGE..range.end.div_ceil(PAGE);
    let piece =
        move |number: u64| range.start.max(number * PAGE)..range.end.min((number + 1) * PAGE);
    numbers.map(piece).filter(|piece| !piece.is_empty())
}

impl Contents {
    pub(super) fn of(mounted: Bytes) -> Self {
        let size = mounted.len() as u64;
        Self { mounted, kept: size, size, pages: Map::new_sync() }
    }

    pub fn size(&self) -> u64 {
        self.size
    }

    /// All its bytes, if they are just those that were mounted.
    pub(super) fn untouched(&self) -> Option<&Bytes> {
        let whole = self.mounted.len() as u64;
        (self.pages.is_empty() && self.kept == whole && self.size == whole).then_some(&self.mounted)
    }

    /// Where in memory the byte at `offset` is, if its page has been written to.
    pub fn address(&self, offset: u64) -> Option<Pointer> {
        self.pages.get(&(offset / PAGE)).map(|page| page.plus(offset % PAGE))
    }

    /// The parts of a range that are in memory, each with its length.
    pub fn in_memory(&self, range: Range<u64>) -> impl Iterator<Item = (Pointer, u64)> {
        pieces(range)
            .filter_map(|piece| Some((self.address(piece.start)?, piece.end - piece.start)))
    }

    fn mounted_part(&self, range: &Range<u64>) -> &[u8] {
        &self.mounted[range.start.min(self.kept) as usize..range.end.min(self.kept) as usize]
    }

    /// Up to `most` bytes from an offset on.
    pub fn read(&self, memory: &Memory, from: u64, most: u64) -> Vec<u8> {
        let range = from.min(self.size)..from.saturating_add(most).min(self.size);
        let mut bytes = Vec::with_capacity((range.end - range.start) as usize);
        for piece in pieces(range.clone()) {
            bytes.extend(match self.address(piece.start) {
                Some(start) => &memory.tail(start)[..(piece.end - piece.start) as usize],
                None => self.mounted_part(&piece),
            });
            bytes.resize((piece.end - range.start) as usize, 0);
        }
        bytes
    }

    /// Makes room in memory for a range that is about to be written, and gives its parts.
    pub fn prepare(
        &mut self,
        memory: &mut Memory,
        range: Range<u64>,
    ) -> Result<Vec<(Pointer, u64)>, Halt> {
        self.size = self.size.max(range.end);
        for number in pieces(range.clone()).map(|piece| piece.start / PAGE) {
            if !self.pages.contains_key(&number) {
                let page = memory.allocate(PAGE, Origin::File, true)?;
                let before = self.mounted_part(&(number * PAGE..(number + 1) * PAGE));
                memory.write(page, before.len() as u64)?.copy_from_slice(before);
                self.pages.insert_mut(number, page);
            }
        }
        Ok(self.in_memory(range).collect())
    }

    /// `at` is the operation that does it.
    pub fn resize(&mut self, memory: &mut Memory, size: u64, at: Pc) -> Result<(), Halt> {
        for (&number, &page) in self.pages.clone().range(size.div_ceil(PAGE)..) {
            memory.release(page, at);
            self.pages.remove_mut(&number);
        }
        self.size = size;
        self.kept = self.kept.min(size);
        self.address(size).map_or(Ok(()), |end| memory.clear(end, true))
    }
}
