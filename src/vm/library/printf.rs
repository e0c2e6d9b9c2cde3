//! The formats of `printf`.

use super::call::Call;
use super::decimal;
use super::errno::{self, Errno};
use super::fenv::Rounding;
use super::format::{Arguments, Format, Length, unknown_conversion};
use super::io::{MAX_OUTPUT, Width};
use super::locale::Decoded;
use crate::lang::arith::{Bits, Scalar};
use crate::vm::memory::Pointer;
use crate::vm::outcome::{Halt, Limit};

/// Room for this many bytes more than its format is enough for most texts.
const USUAL_GROWTH: usize = 48;

/// A width or a precision.
#[derive(Clone, Copy)]
enum Amount {
    Written(usize),
    /// `*`, perhaps with the position of its argument.
    Passed(Option<usize>),
}

impl Amount {
    fn read(format: &mut Format<'_>) -> Self {
        match format.take(b"*") {
            true => Self::Passed(format.position()),
            false => Self::Written(format.number().unwrap_or(0)),
        }
    }
}

/// What follows a `%`.
struct Conversion<'f> {
    position: Option<usize>,
    flags: &'f [u8],
    width: Amount,
    precision: Option<Amount>,
    length: Length,
    letter: Option<u8>,
}

impl<'f> Conversion<'f> {
    fn read(format: &mut Format<'f>) -> Self {
        let position = format.position();
        let count = format.0.iter().take_while(|flag| b"-+ #0'I".contains(flag)).count();
        let flags = format.0.split_off(..count).unwrap_or_default();
        let width = Amount::read(format);
        let precision = format.take(b".").then(|| Amount::read(format));
        Self { position, flags, width, precision, length: format.length(), letter: format.next() }
    }

    /// The type of its argument, if that is a float.
    fn real(&self) -> Option<Scalar> {
        let scalar = if self.length.real == Scalar::F80 { Scalar::F80 } else { Scalar::F64 };
        b"fFeEgGaA".contains(&self.letter?).then_some(scalar)
    }
}

/// The flags, width and precision of one conversion.
struct Style<'f> {
    flags: &'f [u8],
    is_left: bool,
    width: usize,
    precision: Option<usize>,
    characters: Width,
}

impl Style<'_> {
    fn has(&self, flag: u8) -> bool {
        self.flags.contains(&flag)
    }

    fn sign(&self, negative: bool) -> &'static str {
        match () {
            () if negative => "-",
            () if self.has(b'+') => "+",
            () if self.has(b' ') => " ",
            () => "",
        }
    }

    /// Pads to the width. Zeros, where they are allowed, go between the prefix and the body.
    fn pad(&self, text: &mut Vec<u8>, prefix: &str, body: &[u8], allows_zeros: bool) {
        self.pad_digits(text, prefix, 0, body, allows_zeros)
    }

    /// The same for a body that starts with `zeros` more zeros.
    fn pad_digits(
        &self,
        text: &mut Vec<u8>,
        prefix: &str,
        zeros: usize,
        body: &[u8],
        allows_zeros: bool,
    ) {
        let gap = self.width.saturating_sub(prefix.len() + zeros + self.characters.count(body));
        let [before, within, after] = match (self.is_left, self.has(b'0') && allows_zeros) {
            (true, _) => [0, 0, gap],
            (false, true) => [0, gap, 0],
            (false, false) => [gap, 0, 0],
        };
        text.resize(text.len() + before, b' ');
        text.extend_from_slice(prefix.as_bytes());
        text.resize(text.len() + within + zeros, b'0');
        text.extend_from_slice(body);
        text.resize(text.len() + after, b' ');
    }

    fn integer(&self, text: &mut Vec<u8>, letter: u8, value: i128) {
        let mut size = value.unsigned_abs() as u64;
        let marked = |prefix: &'static str| if self.has(b'#') && value != 0 { prefix } else { "" };
        let (base, prefix) = match letter {
            b'o' => (8, ""),
            b'x' => (16, marked("0x")),
            b'X' => (16, marked("0X")),
            b'b' => (2, marked("0b")),
            b'B' => (2, marked("0B")),
            b'u' => (10, ""),
            _ => (10, self.sign(value < 0)),
        };
        let alphabet = if letter == b'X' { b"0123456789ABCDEF" } else { b"0123456789abcdef" };
        let mut room = [0; u64::BITS as usize];
        let mut first = room.len();
        while size != 0 {
            first -= 1;
            // The processor is slow to divide by a variable.
            let rest = if base == 10 { size / 10 } else { size >> u64::trailing_zeros(base) };
            room[first] = alphabet[(size - rest * base) as usize];
            size = rest;
        }
        let digits = &room[first..];
        let zeros = self
            .precision
            .unwrap_or(1)
            .saturating_sub(digits.len())
            .max(usize::from(letter == b'o' && self.has(b'#')));
        self.pad_digits(text, prefix, zeros, digits, self.precision.is_none())
    }

    fn real(&self, text: &mut Vec<u8>, letter: u8, scalar: Scalar, bits: Bits, rounding: Rounding) {
        let (negative, size) = decimal::split(scalar, bits, rounding);
        let (style, sign) = (letter.to_ascii_lowercase(), self.sign(negative));
        let start = text.len();
        match size {
            Ok(size) => {
                let prefix = if style == b'a' { "0x" } else { "" };
                self.pad(
                    text,
                    &format!("{sign}{prefix}"),
                    decimal::spell(size, style, self.precision, self.has(b'#')).as_bytes(),
                    true,
                )
            }
            Err(name) => self.pad(text, sign, name.as_bytes(), false),
        }
        if letter.is_ascii_uppercase() {
            text[start..].make_ascii_uppercase();
        }
    }
}

/// A format, filled in as far as its characters could be converted.
pub struct Formatted {
    pub text: Vec<u8>,
    pub is_whole: bool,
    characters: Width,
}

impl Formatted {
    /// What `printf` returns.
    pub fn result(&self) -> i64 {
        if self.is_whole { self.characters.count(&self.text) as i64 } else { -1 }
    }
}

struct Printer<'a, 'c> {
    call: &'a mut Call<'c>,
    arguments: Arguments,
    formatted: Formatted,
}

/// Fills in the format that is argument number `index`.
pub fn format(call: &mut Call<'_>, index: usize, characters: Width) -> Result<Formatted, Halt> {
    let format = characters.string(call, index)?;
    let mut format = Format(&format);
    let mut arguments = Arguments::new(call.rest(index + 1)?);
    if format.0.contains(&b'$') {
        arguments.long_doubles = long_doubles(format);
    }
    let formatted = Formatted {
        text: Vec::with_capacity(format.0.len() + USUAL_GROWTH),
        is_whole: true,
        characters,
    };
    let mut printer = Printer { call, arguments, formatted };
    while let Some(byte) = format.next() {
        if byte != b'%' {
            printer.formatted.text.push(byte);
        } else if !printer.convert(&Conversion::read(&mut format))? {
            printer.formatted.is_whole = false;
            printer.call.set_errno(Errno::IllegalSequence)?;
            break;
        }
    }
    Ok(printer.formatted)
}

/// The positions that a format gives to `long double`s.
fn long_doubles(mut format: Format<'_>) -> Vec<usize> {
    let mut positions = Vec::new();
    while let Some(byte) = format.next() {
        let conversion = (byte == b'%').then(|| Conversion::read(&mut format));
        positions.extend(
            conversion.filter(|it| it.real() == Some(Scalar::F80)).and_then(|it| it.position),
        );
    }
    positions.sort_unstable();
    positions.dedup();
    positions
}

impl Printer<'_, '_> {
    fn amount(&mut self, amount: Amount) -> Result<i64, Halt> {
        Ok(match amount {
            Amount::Written(number) => number.try_into().unwrap_or(i64::MAX),
            Amount::Passed(position) => {
                self.arguments.take(self.call, position, Scalar::I32)? as i64
            }
        })
    }

    fn style<'f>(&mut self, conversion: &Conversion<'f>) -> Result<Style<'f>, Halt> {
        let width = self.amount(conversion.width)?;
        let precision = conversion.precision.map(|it| self.amount(it)).transpose()?;
        let style = Style {
            flags: conversion.flags,
            is_left: width < 0 || conversion.flags.contains(&b'-'),
            width: width.unsigned_abs() as usize,
            precision: precision.and_then(|it| it.try_into().ok()),
            characters: self.formatted.characters,
        };
        let digits = style.precision.filter(|_| !matches!(conversion.letter, Some(b's' | b'S')));
        let length = self.formatted.text.len().saturating_add(style.width).max(digits.unwrap_or(0));
        if length > MAX_OUTPUT { Err(Limit::Formatting.into()) } else { Ok(style) }
    }

    /// Adds a conversion to the text, unless it has a character that the locale cannot convert.
    fn convert(&mut self, conversion: &Conversion<'_>) -> Result<bool, Halt> {
        let style = self.style(conversion)?;
        let Length { signed, unsigned, .. } = conversion.length;
        let rounding = self.call.state.library.environment.rounding;
        let text = &mut self.formatted.text;
        let mut next = |scalar: Scalar| self.arguments.take(self.call, conversion.position, scalar);
        match (conversion.letter, conversion.real()) {
            (Some(b'%'), _) => text.push(b'%'),
            (Some(letter), Some(real)) => style.real(text, letter, real, next(real)?, rounding),
            (Some(letter @ (b'd' | b'i')), _) => {
                style.integer(text, letter, signed.integer(next(signed)?))
            }
            (Some(letter @ (b'u' | b'o' | b'x' | b'X' | b'b' | b'B')), _) => {
                style.integer(text, letter, unsigned.integer(next(unsigned)?))
            }
            (Some(b'p'), _) => match next(Scalar::U64)? {
                0 => style.pad(text, "", b"(nil)", false),
                address => style.pad(text, "0x", format!("{address:x}").as_bytes(), false),
            },
            (Some(b'c' | b'C'), _) => {
                let code = next(Scalar::U32)? as u32;
                let Some(body) = self.character(code, conversion.length) else { return Ok(false) };
                style.pad(&mut self.formatted.text, "", &body, false);
            }
            (Some(b's' | b'S'), _) => {
                let string = Pointer(next(Scalar::U64)? as u64);
                let most = style.precision.unwrap_or(usize::MAX);
                let Some(body) = self.string(string, conversion.length, most)? else {
                    return Ok(false);
                };
                style.pad(&mut self.formatted.text, "", &body, false);
            }
            (Some(b'm'), _) => {
                let mut body = errno::text(self.call.load_errno()?);
                body.truncate(style.precision.unwrap_or(usize::MAX));
                style.pad(text, "", body.as_bytes(), false)
            }
            (Some(b'n'), _) => {
                let place = Pointer(next(Scalar::U64)? as u64);
                self.call.store(signed, place, self.formatted.result() as Bits)?;
            }
            (letter, _) => return Err(unknown_conversion(letter)),
        }
        Ok(true)
    }

    fn character(&self, code: u32, length: Length) -> Option<Vec<u8>> {
        let characters = self.formatted.characters;
        match length.is_long() {
            true => characters.charset(self.call).encode(code),
            false => {
                (characters == Width::Narrow || (code as u8).is_ascii()).then(|| vec![code as u8])
            }
        }
    }

    /// At most `most` characters of the output's kind, and never part of one.
    fn string(
        &mut self,
        start: Pointer,
        length: Length,
        most: usize,
    ) -> Result<Option<Vec<u8>>, Halt> {
        const NULL: &[u8] = b"(null)";
        let characters = self.formatted.characters;
        if start == Pointer::NULL {
            return Ok(Some(if most < NULL.len() { Vec::new() } else { NULL.to_vec() }));
        }
        if characters == Width::Narrow && !length.is_long() {
            return self.call.prefix(start, most as u64).map(Some);
        }
        let mut text = Vec::new();
        let mut place = start;
        let mut room = most;
        while room > 0 {
            let (code, size) = match length.is_long() {
                true => (self.call.load(Scalar::U32, place)? as u32, 4),
                false => match self.call.decode_at(place)? {
                    Decoded::Character { code, bytes } => (code, bytes),
                    _ => return Ok(None),
                },
            };
            let Some(piece) = characters.charset(self.call).encode(code) else { return Ok(None) };
            let Some(left) = room.checked_sub(characters.count(&piece)).filter(|_| code != 0)
            else {
                break;
            };
            text.extend(piece);
            place = place.plus(size);
            room = left;
        }
        Ok(Some(text))
    }
}
