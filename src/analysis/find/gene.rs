//! One number of the inputs, and the values that it may take.

use std::ops::{Deref, DerefMut};

use super::texts::Texts;
use crate::lang::arith::{Bits, Scalar};

/// The inputs of one try. As a slice it is its numbers.
#[derive(Clone)]
pub struct Genome {
    /// One for each gene: an integer, or the bits of a `double`.
    pub numbers: Vec<i128>,
    pub texts: Texts,
}

impl Deref for Genome {
    type Target = [i128];

    fn deref(&self) -> &[i128] {
        &self.numbers
    }
}

impl DerefMut for Genome {
    fn deref_mut(&mut self) -> &mut [i128] {
        &mut self.numbers
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Gene {
    Integer { low: i128, high: i128 },
    Real { low: f64, high: f64, is_single: bool },
}

pub fn real(value: i128) -> f64 {
    f64::from_bits(value as u64)
}

impl Gene {
    /// The value nearest to a number.
    pub fn nearest(self, number: f64) -> i128 {
        match self {
            Self::Integer { low, high } => (number.round() as i128).clamp(low, high),
            Self::Real { low, high, is_single } => {
                let number = if number.is_nan() { 0.0 } else { number }.clamp(low, high);
                if is_single { f64::from(number as f32) } else { number }.to_bits().into()
            }
        }
    }

    pub fn nearest_integer(self, number: i128) -> i128 {
        if let Self::Integer { low, high } = self {
            number.clamp(low, high)
        } else {
            self.nearest(number as f64)
        }
    }

    /// The value nearest to a number of a program's.
    pub fn nearest_to(self, scalar: Scalar, bits: Bits) -> i128 {
        if scalar.is_float() {
            self.nearest(scalar.real(bits))
        } else {
            self.nearest_integer(scalar.integer(bits))
        }
    }

    /// The value nearest to `step` more than `value`.
    pub fn moved(self, value: i128, step: f64) -> i128 {
        match self {
            Self::Integer { .. } => {
                self.nearest_integer(value.saturating_add(step.round() as i128))
            }
            Self::Real { .. } => self.nearest(real(value) + step),
        }
    }

    pub fn distance(self, from: i128, to: i128) -> f64 {
        if let Self::Integer { .. } = self { (to - from) as f64 } else { real(to) - real(from) }
    }

    /// The values that both may take, if they are of one kind and there are any.
    pub fn common(self, other: Self) -> Option<Self> {
        match (self, other) {
            (Self::Integer { low: a, high: b }, Self::Integer { low: c, high: d }) => {
                (a.max(c) <= b.min(d)).then_some(Self::Integer { low: a.max(c), high: b.min(d) })
            }
            (
                Self::Real { low: a, high: b, is_single },
                Self::Real { low: c, high: d, is_single: too },
            ) => {
                let common =
                    Self::Real { low: a.max(c), high: b.min(d), is_single: is_single || too };
                (a.max(c) <= b.min(d)).then_some(common)
            }
            _ => None,
        }
    }

    pub fn number(self, value: i128) -> f64 {
        if let Self::Integer { .. } = self { value as f64 } else { real(value) }
    }
}
