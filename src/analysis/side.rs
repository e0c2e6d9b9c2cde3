//! One of two programs that are compared, as the index of whatever there is one of for each.

use std::ops::{Index, IndexMut};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Side {
    First,
    /// Where it matters, this is taken for the newer program, or the one in doubt.
    Second,
}

pub const SIDES: [Side; 2] = [Side::First, Side::Second];

impl Side {
    pub fn other(self) -> Self {
        match self {
            Self::First => Self::Second,
            Self::Second => Self::First,
        }
    }

    /// Something of this side's and something of the other's, the first side's first.
    pub fn in_order<T>(self, own: T, theirs: T) -> [T; 2] {
        match self {
            Self::First => [own, theirs],
            Self::Second => [theirs, own],
        }
    }
}

impl<T> Index<Side> for [T; 2] {
    type Output = T;

    #[inline]
    fn index(&self, side: Side) -> &T {
        &self[side as usize]
    }
}

impl<T> IndexMut<Side> for [T; 2] {
    #[inline]
    fn index_mut(&mut self, side: Side) -> &mut T {
        &mut self[side as usize]
    }
}
