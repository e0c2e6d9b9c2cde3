//! Whether two items hold the same, whatever their addresses, and if not, where they first differ.
//!
//! [`difference`] is the `==` of expressions. A [`Caller`] is stricter: it looks at all that the
//! code around two functions could tell them apart by.

mod path;
mod untyped;
mod walk;

use super::{Item, Value};
use crate::lang::arith::{self, Bits, Relation, Scalar};
use crate::vm::memory::Pointer;
use walk::{Sight, Walk};

/// How far floats may differ: absolutely up to 1, and relatively above that.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tolerance(pub f64);

impl Tolerance {
    #[inline]
    pub fn allows(self, a: f64, b: f64) -> bool {
        (a - b).is_finite()
            && self.0 > 0.0
            && (a - b).abs() <= self.0 * a.abs().max(b.abs()).max(1.0)
    }

    /// Whether two numbers of any types are the same. NaN is the same as NaN.
    pub fn same(self, (left, a): (Scalar, Bits), (right, b): (Scalar, Bits)) -> bool {
        if !left.is_float() && !right.is_float() {
            return left.equals(a, right, b);
        }
        let (x, y) = (left.real(a), right.real(b));
        // Either conversion may round, but not both if the numbers are the same.
        let is_kept = |from: Scalar, own: Bits, to: Scalar, other: Bits| {
            arith::compare(Relation::Eq, to, arith::convert(from, to, own), other)
        };
        let equal = x == y && is_kept(left, a, right, b) && is_kept(right, b, left, a);
        equal || x.is_nan() && y.is_nan() || self.allows(x, y)
    }
}

pub struct Difference {
    /// The way from the two items to where they differ, such as `[3].x`.
    pub path: String,
    pub values: [Value; 2],
    /// Where in memory each of those is, unless it is in a register.
    pub addresses: [Option<Pointer>; 2],
}

impl Difference {
    /// Where inside the two items it is, unless it is the two as wholes.
    pub fn remark(&self) -> Option<String> {
        let [a, b] = &self.values;
        let at = if self.path.starts_with(' ') { "" } else { " at " };
        (!self.path.is_empty()).then(|| format!("they differ{at}{}: {a} and {b}", self.path))
    }
}

/// Linked structures are the same if they have the same shape and the same contents.
pub fn difference(a: &Item<'_>, b: &Item<'_>, tolerance: Tolerance) -> Option<Difference> {
    Walk::new(Sight::Contents, tolerance).difference(a, b)
}

/// Compares what two calls leave behind, one item after another.
///
/// Beyond contents it sees the sign of a zero, the bytes after a string's end, what is left
/// uninitialised, and which pointers are the same pointer, across all the items that it is shown.
pub struct Caller<'a>(Walk<'a>);

impl<'a> Caller<'a> {
    pub fn new(tolerance: Tolerance) -> Self {
        Self(Walk::new(Sight::Caller, tolerance))
    }

    /// Tells it of an object that the caller has the address of, as it lies in each run.
    pub fn knows(&mut self, object: [Pointer; 2]) {
        self.0.pair_objects(object);
    }

    pub fn difference(&mut self, a: &Item<'a>, b: &Item<'a>) -> Option<Difference> {
        self.0.difference(a, b)
    }
}
