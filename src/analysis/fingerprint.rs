//! Hashes by which something of one run is looked for in the other.

use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;

use crate::lang::arith::Scalar;

pub fn hash(value: impl Hash) -> u64 {
    FxBuildHasher.hash_one(value)
}

/// A number as the same bits whatever its type.
pub fn canonical(scalar: Scalar, bits: u64) -> u64 {
    (scalar.real(bits.into()) + 0.0).to_bits()
}
