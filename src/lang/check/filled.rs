//! The stores of one initialiser, of which a later item can take earlier ones back.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::lang::tree::Piece;
use crate::lang::types::{Field, Record};

#[derive(Default)]
pub(super) struct Filled {
    /// In the order of the source. One that was taken back is `None`.
    pieces: Vec<Option<Piece>>,
    /// The indices of the pieces, by their offsets.
    starts: BTreeMap<u64, Vec<usize>>,
    /// For each union, by its offset and its type, the member that was last given a value.
    chosen: FxHashMap<(u64, *const Record), u64>,
}

impl Filled {
    pub fn push(&mut self, piece: Piece) {
        self.starts.entry(piece.offset).or_default().push(self.pieces.len());
        self.pieces.push(Some(piece));
    }

    pub fn count(&self) -> usize {
        self.pieces.len()
    }

    pub fn since(&self, count: usize) -> impl Iterator<Item = &Piece> {
        self.pieces[count..].iter().flatten()
    }

    /// Takes back all that was stored in `part`.
    pub fn erase(&mut self, part: &Field) {
        let range = part.offset..part.offset.saturating_add(part.ty.size().unwrap_or(0));
        for index in self.starts.extract_if(range, |_, _| true).flat_map(|entry| entry.1) {
            self.pieces[index] = None;
        }
    }

    /// Notes that a member of `whole` is about to get a value. As under gcc, that takes back a
    /// value that `whole` got in one piece, and what a union's other members got.
    pub fn enter(&mut self, whole: &Field, member: u64) {
        let Some(record) = whole.ty.record() else { return };
        let key = (whole.offset, std::ptr::from_ref::<Record>(record));
        let changes_member =
            record.is_union && self.chosen.insert(key, member).is_some_and(|last| last != member);
        let last = self.starts.get(&whole.offset).and_then(|indices| indices.last());
        let piece = last.and_then(|&index| self.pieces[index].as_ref());
        if changes_member || piece.is_some_and(|it| it.value.ty.is_same(&whole.ty.unqualified())) {
            self.erase(whole);
        }
    }

    pub fn into_pieces(self) -> Vec<Piece> {
        self.pieces.into_iter().flatten().collect()
    }
}
