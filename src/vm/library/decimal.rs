//! The digits of `%f`, `%e`, `%g` and `%a`. They are exact, and rounded as `fenv.h` says.

use num_bigint::BigUint;

use super::fenv::Rounding;
use crate::lang::arith::{Bits, Scalar};

/// A float's size: `mantissa × 2^exponent`.
#[derive(Clone, Copy)]
pub struct Binary {
    mantissa: u64,
    exponent: i64,
    /// How many bits of the mantissa follow its first hexadecimal digit.
    fraction_bits: u32,
    way: Way,
}

/// Which way a size is rounded.
#[derive(Clone, Copy)]
enum Way {
    /// A tie goes to the even digit.
    Nearest,
    Up,
    Down,
}

/// Whether a `double` or a `long double` is negative, and its size or else its name.
pub fn split(
    scalar: Scalar,
    bits: Bits,
    rounding: Rounding,
) -> (bool, Result<Binary, &'static str>) {
    let (stored, width, fraction_bits) =
        if scalar == Scalar::F80 { (64, 15, 60) } else { (52, 11, 52) };
    let (fraction, biased) =
        ((bits & ((1 << stored) - 1)) as u64, (bits >> stored) as i64 & ((1 << width) - 1));
    let negative = bits >> (stored + width) & 1 == 1;
    let way = match (rounding, negative) {
        (Rounding::Nearest, _) => Way::Nearest,
        (Rounding::Upward, false) | (Rounding::Downward, true) => Way::Up,
        _ => Way::Down,
    };
    let size = if biased == (1 << width) - 1 {
        Err(if fraction << 1 == 0 { "inf" } else { "nan" })
    } else {
        let hidden = u64::from(scalar != Scalar::F80 && biased != 0) << 52;
        let exponent = biased.max(1) - ((1 << (width - 1)) - 1) - stored.min(63);
        Ok(Binary { mantissa: fraction | hidden, exponent, fraction_bits, way })
    };
    (negative, size)
}

/// `0.digits × 10^point`.
struct Decimal {
    digits: Vec<u8>,
    point: i64,
}

impl Decimal {
    fn of(Binary { mantissa, exponent, .. }: Binary) -> Self {
        if mantissa == 0 {
            return Self { digits: Vec::new(), point: 1 };
        }
        let whole = match u32::try_from(-exponent) {
            Ok(halvings) => BigUint::from(mantissa) * BigUint::from(5_u8).pow(halvings),
            Err(_) => BigUint::from(mantissa) << exponent,
        };
        let digits = whole.to_radix_be(10);
        Self { point: digits.len() as i64 + exponent.min(0), digits }
    }

    fn digit(&self, index: i64) -> u8 {
        usize::try_from(index)
            .ok()
            .and_then(|index| self.digits.get(index))
            .map_or(0, |digit| *digit)
    }

    /// Keeps the first `count` digits.
    fn rounded(mut self, count: i64, way: Way) -> Self {
        let more_follows =
            self.digits.iter().skip((count + 1).max(0) as usize).any(|digit| *digit != 0);
        let goes_up = match (way, self.digit(count)) {
            (Way::Nearest, 5) => more_follows || self.digit(count - 1) % 2 == 1,
            (Way::Nearest, next) => next > 5,
            (Way::Up, next) => more_follows || next > 0,
            (Way::Down, _) => false,
        };
        self.digits.truncate(count.max(0) as usize);
        if goes_up {
            while self.digits.pop_if(|digit| *digit == 9).is_some() {}
            match self.digits.last_mut() {
                Some(last) => *last += 1,
                None => (self.digits, self.point) = (vec![1], self.point + 1 - count.min(0)),
            }
        }
        self
    }

    /// The digits, with the point after `point` of them and `places` more.
    fn spell(&self, point: i64, places: i64, keeps_point: bool) -> String {
        let text = |range: std::ops::Range<i64>| {
            range.map(|index| char::from(b'0' + self.digit(index))).collect::<String>()
        };
        let dot = if places > 0 || keeps_point { "." } else { "" };
        format!("{}{dot}{}", text((point - 1).min(0)..point), text(point..point + places))
    }
}

/// A finite size in the style `f`, `e`, `g` or `a`, without the `0x`.
pub fn spell(size: Binary, style: u8, precision: Option<usize>, alternate: bool) -> String {
    if style == b'a' {
        return hexadecimal(size, precision, alternate);
    }
    let (exact, precision) = (Decimal::of(size), precision.unwrap_or(6) as i64);
    if style == b'f' {
        let count = exact.point + precision;
        let rounded = exact.rounded(count, size.way);
        return rounded.spell(rounded.point, precision, alternate);
    }
    let count = if style == b'e' { precision + 1 } else { precision.max(1) };
    let rounded = exact.rounded(count, size.way);
    let power = rounded.point - 1;
    let is_plain = style == b'g' && (-4..count).contains(&power);
    let point = if is_plain { rounded.point } else { 1 };
    let needed =
        rounded.digits.iter().rposition(|digit| *digit != 0).map_or(0, |last| last as i64 + 1);
    let places = (if style == b'g' && !alternate { needed } else { count } - point).max(0);
    let digits = rounded.spell(point, places, alternate);
    if is_plain { digits } else { format!("{digits}e{power:+03}") }
}

fn hexadecimal(
    Binary { mantissa, exponent, fraction_bits, way }: Binary,
    precision: Option<usize>,
    alternate: bool,
) -> String {
    let all = fraction_bits as usize / 4;
    let needed = all - (mantissa.trailing_zeros() as usize / 4).min(all);
    let places = precision.unwrap_or(needed);
    let kept = places.min(all);
    let (wide, dropped) = (u128::from(mantissa) << 1, 4 * (all - kept) + 1);
    let bias = match way {
        Way::Nearest => (1 << (dropped - 1)) - 1 + (wide >> dropped & 1),
        Way::Up => (1 << dropped) - 1,
        Way::Down => 0,
    };
    let rounded = (wide + bias) >> dropped;
    let digits = format!("{rounded:00$x}", kept + 1);
    let (whole, fraction) = digits.split_at(digits.len() - kept);
    let dot = if places > 0 || alternate { "." } else { "" };
    let power = if mantissa == 0 { 0 } else { exponent + i64::from(fraction_bits) };
    format!("{whole}{dot}{fraction}{}p{power:+}", "0".repeat(places - kept))
}
