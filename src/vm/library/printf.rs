//! The formats of `printf`.

use super::call::Call;
use super::decimal;
use super::stdio::MAX_OUTPUT;
use crate::lang::arith::Scalar;
use crate::vm::memory::Pointer;
use crate::vm::outcome::{Halt, Limit};

/// What is left of a format.
pub struct Format<'a>(pub &'a [u8]);

impl Format<'_> {
    pub fn next(&mut self) -> Option<u8> {
        self.0.split_off_first().copied()
    }

    pub fn take(&mut self, wanted: &[u8]) -> bool {
        self.0.strip_prefix(wanted).map(|rest| self.0 = rest).is_some()
    }

    pub fn number(&mut self) -> Option<usize> {
        let mut number = None;
        while let Some(digit) = self.0.first().and_then(|&byte| char::from(byte).to_digit(10)) {
            number =
                Some(number.unwrap_or(0_usize).saturating_mul(10).saturating_add(digit as usize));
            self.next();
        }
        number
    }

    /// Reads a length modifier, and gives the signed, unsigned and floating types that it names.
    pub fn length(&mut self) -> [Scalar; 3] {
        use Scalar::{F32, F64, F80, I8, I16, I32, I64, U8, U16, U32, U64};
        if self.take(b"hh") {
            [I8, U8, F32]
        } else if self.take(b"h") {
            [I16, U16, F32]
        } else if [&b"ll"[..], b"L", b"q"].iter().any(|it| self.take(it)) {
            [I64, U64, F80]
        } else if [b"l", b"j", b"z", b"t"].iter().any(|it| self.take(*it)) {
            [I64, U64, F64]
        } else {
            [I32, U32, F32]
        }
    }
}

pub fn unknown_conversion(letter: Option<u8>) -> Halt {
    match letter {
        Some(letter) => {
            Halt::unsupported(format_args!("the conversion `%{}`", letter.escape_ascii()))
        }
        None => Halt::unsupported("a format that ends inside a conversion"),
    }
}

/// The flags, width and precision of one conversion.
#[derive(Default)]
struct Style {
    flags: Vec<u8>,
    width: usize,
    precision: Option<usize>,
}

impl Style {
    fn read(
        format: &mut Format<'_>,
        mut star: impl FnMut() -> Result<i32, Halt>,
    ) -> Result<Self, Halt> {
        let mut style = Self::default();
        while format.0.first().is_some_and(|flag| b"-+ #0'".contains(flag)) {
            style.flags.extend(format.next());
        }
        style.width = if format.take(b"*") {
            let width = star()?;
            style.flags.extend((width < 0).then_some(b'-'));
            width.unsigned_abs() as usize
        } else {
            format.number().unwrap_or(0)
        };
        if format.take(b".") {
            style.precision = if format.take(b"*") {
                usize::try_from(star()?).ok()
            } else {
                format.number().or(Some(0))
            };
        }
        Ok(style)
    }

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
    fn pad(&self, prefix: &str, body: &[u8], allows_zeros: bool) -> Vec<u8> {
        let gap = |byte: u8| vec![byte; self.width.saturating_sub(prefix.len() + body.len())];
        let prefix = prefix.as_bytes();
        match (self.has(b'-'), self.has(b'0') && allows_zeros) {
            (true, _) => [prefix, body, &gap(b' ')].concat(),
            (false, true) => [prefix, &gap(b'0'), body].concat(),
            (false, false) => [&gap(b' '), prefix, body].concat(),
        }
    }

    fn integer(&self, letter: u8, value: i128) -> Vec<u8> {
        let size = value.unsigned_abs();
        let (digits, prefix) = match letter {
            b'o' => (format!("{size:o}"), ""),
            b'x' => (format!("{size:x}"), if self.has(b'#') && size != 0 { "0x" } else { "" }),
            b'X' => (format!("{size:X}"), if self.has(b'#') && size != 0 { "0X" } else { "" }),
            b'u' => (size.to_string(), ""),
            _ => (size.to_string(), self.sign(value < 0)),
        };
        let digits = digits.trim_start_matches('0');
        let zeros = self
            .precision
            .unwrap_or(1)
            .saturating_sub(digits.len())
            .max(usize::from(letter == b'o' && self.has(b'#')));
        self.pad(prefix, ("0".repeat(zeros) + digits).as_bytes(), self.precision.is_none())
    }

    fn real(&self, letter: u8, scalar: Scalar, bits: u128) -> Vec<u8> {
        let (negative, size) = decimal::split(scalar, bits);
        let (style, sign) = (letter.to_ascii_lowercase(), self.sign(negative));
        let mut text = match size {
            Ok(size) => {
                let prefix = if style == b'a' { "0x" } else { "" };
                self.pad(
                    &format!("{sign}{prefix}"),
                    decimal::spell(size, style, self.precision, self.has(b'#')).as_bytes(),
                    true,
                )
            }
            Err(name) => self.pad(sign, name.as_bytes(), false),
        };
        if letter.is_ascii_uppercase() {
            text.make_ascii_uppercase();
        }
        text
    }
}

/// Fills in the format that is argument number `index`.
pub fn format(call: &mut Call<'_>, index: usize) -> Result<Vec<u8>, Halt> {
    let (format, mut rest) = (call.string(index)?, call.rest(index + 1)?);
    let (mut format, mut text) = (Format(&format), Vec::new());
    while let Some(byte) = format.next() {
        if byte != b'%' || format.take(b"%") {
            text.push(byte);
            continue;
        }
        let style =
            Style::read(&mut format, || call.next(&mut rest, Scalar::I32).map(|bits| bits as i32))?;
        let [signed, unsigned, real] = format.length();
        let letter = format.next();
        if text
            .len()
            .saturating_add(style.width)
            .max(style.precision.filter(|_| letter != Some(b's')).unwrap_or(0))
            > MAX_OUTPUT
        {
            return Err(Limit::Formatting.into());
        }
        let mut next = |scalar: Scalar| call.next(&mut rest, scalar);
        let piece = match letter {
            Some(letter @ (b'd' | b'i')) => style.integer(letter, signed.integer(next(signed)?)),
            Some(letter @ (b'u' | b'o' | b'x' | b'X')) => {
                style.integer(letter, unsigned.integer(next(unsigned)?))
            }
            Some(letter @ (b'f' | b'F' | b'e' | b'E' | b'g' | b'G' | b'a' | b'A')) => {
                let scalar = if real == Scalar::F80 { real } else { Scalar::F64 };
                style.real(letter, scalar, next(scalar)?)
            }
            Some(b'c') => style.pad("", &[next(Scalar::U8)? as u8], false),
            Some(b'p') => match next(Scalar::U64)? {
                0 => style.pad("", b"(nil)", false),
                address => style.pad("0x", format!("{address:x}").as_bytes(), false),
            },
            Some(b's') if signed == Scalar::I64 => {
                return Err(Halt::unsupported("printing a wide string"));
            }
            Some(b's') => match Pointer(next(Scalar::U64)? as u64) {
                Pointer::NULL => style.pad(
                    "",
                    if style.precision.is_some_and(|most| most < 6) { b"" } else { b"(null)" },
                    false,
                ),
                string => style.pad(
                    "",
                    &call.prefix(string, style.precision.map_or(u64::MAX, |most| most as u64))?,
                    false,
                ),
            },
            Some(b'n') => {
                let place = Pointer(next(Scalar::U64)? as u64);
                call.store(signed, place, text.len() as u128).map(|()| Vec::new())?
            }
            letter => return Err(unknown_conversion(letter)),
        };
        text.extend(piece);
    }
    Ok(text)
}
