//! What the formats of `printf` and `scanf` have in common.

use super::call::Call;
use super::io::Width;
use super::locale::Charset;
use crate::lang::arith::{Bits, Scalar};
use crate::vm::memory::Pointer;
use crate::vm::outcome::Halt;

/// The types that a length modifier names.
#[derive(Clone, Copy)]
pub struct Length {
    pub signed: Scalar,
    pub unsigned: Scalar,
    pub real: Scalar,
}

impl Length {
    /// Whether `%c` and `%s` are about wide characters.
    pub fn is_long(self) -> bool {
        self.signed == Scalar::I64
    }
}

/// What is left of a format.
#[derive(Clone, Copy)]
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

    /// The `2$` that says which argument is meant.
    pub fn position(&mut self) -> Option<usize> {
        let mut ahead = *self;
        let position = ahead.number().filter(|number| *number > 0 && ahead.take(b"$"))?;
        *self = ahead;
        Some(position)
    }

    pub fn length(&mut self) -> Length {
        use Scalar::{F32, F64, F80, I8, I16, I32, I64, U8, U16, U32, U64};
        let (letters, [signed, unsigned, real]) = match self.0 {
            [b'h', b'h', ..] => (2, [I8, U8, F32]),
            [b'h', ..] => (1, [I16, U16, F32]),
            [b'l', b'l', ..] => (2, [I64, U64, F80]),
            [b'L' | b'q', ..] => (1, [I64, U64, F80]),
            [b'l' | b'j' | b'z' | b'Z' | b't', ..] => (1, [I64, U64, F64]),
            [b'C' | b'S', ..] => (0, [I64, U64, F64]),
            _ => (0, [I32, U32, F32]),
        };
        self.0 = &self.0[letters..];
        Length { signed, unsigned, real }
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

/// The variadic arguments, each in a multiple of 8 bytes.
pub struct Arguments {
    first: Pointer,
    next: Pointer,
    /// The positions of those that take 16, where a format gives positions.
    pub long_doubles: Vec<usize>,
}

impl Arguments {
    pub fn new(first: Pointer) -> Self {
        Self { first, next: first, long_doubles: Vec::new() }
    }

    pub fn take(
        &mut self,
        call: &mut Call<'_>,
        position: Option<usize>,
        scalar: Scalar,
    ) -> Result<Bits, Halt> {
        let place = match position {
            Some(position) => {
                let wider = self.long_doubles.iter().filter(|it| **it < position).count();
                self.first.plus((position - 1).saturating_add(wider).saturating_mul(8))
            }
            None => self.next,
        };
        self.next = place.plus(scalar.size().max(8));
        call.load(scalar, place)
    }

    pub fn pointer(
        &mut self,
        call: &mut Call<'_>,
        position: Option<usize>,
    ) -> Result<Pointer, Halt> {
        self.take(call, position, Scalar::U64).map(|bits| Pointer(bits as u64))
    }
}

/// The wide functions work on UTF-8, so that they can be the narrow ones.
impl Width {
    /// The string that an argument points at.
    pub fn string(self, call: &mut Call<'_>, index: usize) -> Result<Vec<u8>, Halt> {
        match self {
            Self::Narrow => call.string(index),
            Self::Wide => Charset::Utf8
                .encode_all(&call.wide_string(call.pointer(index))?)
                .ok_or_else(|| Halt::unsupported("a wide string that is not Unicode")),
        }
    }

    /// How many characters some text has.
    pub fn count(self, text: &[u8]) -> usize {
        match self {
            Self::Narrow => text.len(),
            Self::Wide => text.iter().filter(|byte| !(0x80..0xc0).contains(*byte)).count(),
        }
    }

    /// What the text that a function works on is encoded in.
    pub fn charset(self, call: &Call<'_>) -> Charset {
        if self == Self::Wide { Charset::Utf8 } else { call.charset() }
    }
}
