//! The values that `--range` and `--length` allow.

use crate::lang::arith::Scalar;

use super::gene::Gene;

#[derive(Clone, Copy)]
pub struct Range {
    /// The least and the greatest integer in it, which a float could not hold exactly.
    integers: (i128, i128),
    reals: (f64, f64),
}

impl Range {
    pub const ALL: Self = Self { integers: (i128::MIN, i128::MAX), reals: (f64::MIN, f64::MAX) };

    pub const fn of(low: i128, high: i128) -> Self {
        Self { integers: (low, high), reals: (low as f64, high as f64) }
    }

    /// Reads `LOW..HIGH`, with both ends included, or one number.
    pub fn parse(text: &str) -> Option<Self> {
        let (low, high) = text.split_once("..").unwrap_or((text, text));
        let (low, high) = (low.trim(), high.trim().trim_start_matches('='));
        let reals: (f64, f64) = (low.parse().ok()?, high.parse().ok()?);
        let integers = (
            low.parse().unwrap_or(reals.0.ceil() as i128),
            high.parse().unwrap_or(reals.1.floor() as i128),
        );
        (reals.0 <= reals.1).then_some(Self { integers, reals })
    }

    /// Its numbers that a `scalar` has, less `spare` bits, unless there are none.
    pub fn gene(self, scalar: Scalar, spare: usize) -> Option<Gene> {
        if scalar.is_float() {
            let most = if scalar == Scalar::F32 { f32::MAX.into() } else { f64::MAX };
            let (low, high) = (self.reals.0.max(-most), self.reals.1.min(most));
            return (low <= high).then_some(Gene::Real {
                low,
                high,
                is_single: scalar == Scalar::F32,
            });
        }
        // The search adds and subtracts genes, which needs some bits of `i128` to spare.
        let spare = if scalar.is_wide() { 2 } else { spare };
        let low = self.integers.0.max(scalar.range().0 >> spare);
        let high = self.integers.1.min(scalar.range().1 >> spare);
        (low <= high).then_some(Gene::Integer { low, high })
    }
}
