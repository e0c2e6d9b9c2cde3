//! A step holds 64 bits, so a wider number is recorded as a narrower one.
//!
//! A `long double` is rounded to a `double`. An `__int128` of up to 63 bits is itself. A larger one
//! is a hash that has 64, so it is still told from others, and is never shown as a number.

use crate::analysis::fingerprint::hash;
use crate::lang::arith::{self, Bits, Scalar};

const HASHED: u64 = 1 << 62;

pub fn narrowed(scalar: Scalar, bits: Bits) -> u64 {
    match scalar {
        Scalar::F80 => scalar.real(bits).to_bits(),
        Scalar::I128 | Scalar::U128 if widened(scalar, bits as u64) != Some(bits) => {
            hash(bits) >> 2 | HASHED
        }
        _ => bits as u64,
    }
}

/// The number that was recorded, if that is known.
pub fn widened(scalar: Scalar, bits: u64) -> Option<Bits> {
    if !scalar.is_wide() {
        return Some(bits.into());
    }
    let is_itself = scalar.is_float() || (bits ^ bits << 1) >> 63 == 0;
    is_itself.then(|| arith::convert(recorded(scalar), scalar, bits.into()))
}

/// The type that a number of this type is recorded in.
pub fn recorded(scalar: Scalar) -> Scalar {
    match scalar {
        Scalar::F80 => Scalar::F64,
        Scalar::I128 | Scalar::U128 => Scalar::I64,
        _ => scalar,
    }
}
