//! Reading numbers from text, for `strtol`, `strtod` and `scanf`.

use rustc_apfloat::ieee::{Double, Single, X87DoubleExtended as Extended};
use rustc_apfloat::{Float, Round, Status};

use super::ctype::is_space;
use super::fenv::Rounding;
use crate::lang::arith::{self, Bits, Scalar};

/// A number read from the start of some text.
pub struct Reading {
    pub bits: Bits,
    /// How many bytes it took; 0 if there was no number.
    pub used: usize,
    pub out_of_range: bool,
}

const NO_NUMBER: Reading = Reading { bits: 0, used: 0, out_of_range: false };

/// Where the digits start, after any space and sign, and whether the sign is a minus.
pub fn sign(text: &[u8]) -> (usize, bool) {
    let start = text.iter().take_while(|&&byte| is_space(byte)).count();
    match text.get(start) {
        Some(&sign @ (b'+' | b'-')) => (start + 1, sign == b'-'),
        _ => (start, false),
    }
}

fn digits(text: &[u8], radix: u32) -> usize {
    text.iter().take_while(|&&byte| char::from(byte).is_digit(radix)).count()
}

pub fn starts_with(text: &[u8], word: &str) -> bool {
    text.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word.as_bytes()))
}

/// A `long` or an `unsigned long`. With radix 0 the prefix decides.
pub fn integer(text: &[u8], radix: u32, signed: bool) -> Reading {
    let (mut start, negative) = sign(text);
    let is_hexadecimal = starts_with(&text[start..], "0x") && digits(&text[start + 2..], 16) > 0;
    let radix = match radix {
        0 | 16 if is_hexadecimal => {
            start += 2;
            16
        }
        0 if text.get(start) == Some(&b'0') => 8,
        0 => 10,
        2..=36 => radix,
        _ => return NO_NUMBER,
    };
    let count = digits(&text[start..], radix);
    let values =
        text[start..start + count].iter().filter_map(|&byte| char::from(byte).to_digit(radix));
    let size = values
        .fold(0_i128, |size, digit| (size * i128::from(radix) + i128::from(digit)).min(1 << 65));
    let exact = if negative { -size } else { size };
    let value = match signed {
        true => exact.clamp(i64::MIN.into(), i64::MAX.into()),
        false if size > u64::MAX.into() => u64::MAX.into(),
        false => exact,
    };
    Reading {
        bits: (value as u64).into(),
        used: if count == 0 { 0 } else { start + count },
        out_of_range: value != exact,
    }
}

pub fn real(text: &[u8], scalar: Scalar, rounding: Rounding) -> Reading {
    let (start, negative) = sign(text);
    let signed = |bits: Bits, length: usize, out_of_range: bool| Reading {
        bits: if negative { arith::negate(scalar, bits).0 } else { bits },
        used: start + length,
        out_of_range,
    };
    let text = &text[start..];
    if let Some(word) = ["infinity", "inf"].into_iter().find(|word| starts_with(text, word)) {
        return signed(scalar.of_real(f64::INFINITY), word.len(), false);
    }
    if starts_with(text, "nan") {
        let tag = tag(&text[3..]);
        let length = 3 + tag.map_or(0, |tag| tag.len() + 2);
        return signed(tagged_nan(scalar, tag.unwrap_or_default()), length, false);
    }
    let hexadecimal = starts_with(text, "0x").then(|| mantissa(&text[2..], 16)).flatten();
    let Some(end) = hexadecimal.map(|length| length + 2).or_else(|| mantissa(text, 10)) else {
        return NO_NUMBER;
    };
    let marker = if hexadecimal.is_some() { "p" } else { "e" };
    let exponent = exponent(&text[end..], marker);
    let mut numeral = String::from_utf8_lossy(&text[..end + exponent]).into_owned();
    if exponent == 0 {
        numeral = format!("{numeral}{marker}0");
    }
    let round = if negative { -rounding.round() } else { rounding.round() };
    let (bits, out_of_range) = match scalar {
        Scalar::F32 => rounded::<Single>(scalar, &numeral, round),
        Scalar::F64 => rounded::<Double>(scalar, &numeral, round),
        _ => rounded::<Extended>(scalar, &numeral, round),
    };
    signed(bits, end + exponent, out_of_range)
}

/// The float for a numeral, and whether it overflowed or lost digits by being too small.
fn rounded<F: Float>(scalar: Scalar, numeral: &str, round: Round) -> (Bits, bool) {
    // Rust's own parser is much faster, and is enough wherever the result is an ordinary one.
    let quick = arith::parse_float(scalar, numeral).filter(|&bits| F::from_bits(bits).is_normal());
    if let Some(bits) = quick.filter(|_| round == Round::NearestTiesToEven) {
        return (bits, false);
    }
    F::from_str_r(numeral, round).map_or((0, false), |read| {
        (read.value.to_bits(), read.status.intersects(Status::OVERFLOW | Status::UNDERFLOW))
    })
}

/// What stands in the parentheses of `nan(…)`.
fn tag(text: &[u8]) -> Option<&[u8]> {
    let inside = text.strip_prefix(b"(")?;
    let length = inside.iter().take_while(|it| it.is_ascii_alphanumeric() || **it == b'_').count();
    (inside.get(length) == Some(&b')')).then(|| &inside[..length])
}

/// A tag that is a number becomes the payload.
pub fn tagged_nan(scalar: Scalar, tag: &[u8]) -> Bits {
    let payload = integer(tag, 0, false);
    let is_number = payload.used == tag.len() && tag.first().is_some_and(u8::is_ascii_digit);
    arith::quiet_nan(scalar, if is_number { payload.bits as u64 } else { 0 })
}

/// The length of digits with at most one point among them.
fn mantissa(text: &[u8], radix: u32) -> Option<usize> {
    let whole = digits(text, radix);
    let fraction = (text.get(whole) == Some(&b'.')).then(|| digits(&text[whole + 1..], radix));
    (whole + fraction.unwrap_or(0) > 0).then(|| whole + fraction.map_or(0, |digits| digits + 1))
}

fn exponent(text: &[u8], marker: &str) -> usize {
    let start = if matches!(text.get(1), Some(b'+' | b'-')) { 2 } else { 1 };
    match starts_with(text, marker).then(|| digits(&text[start..], 10)) {
        Some(count @ 1..) => start + count,
        _ => 0,
    }
}
