//! The formats of `scanf`.

use super::call::{Answer, Call};
use super::ctype::is_space;
use super::errno::Errno;
use super::format::{Arguments, Format, Length, unknown_conversion};
use super::io::{Stream, Taken, Width};
use super::locale::Decoded;
use super::numerals::{self, Reading};
use super::stdio::EOF;
use crate::lang::arith::Scalar;
use crate::vm::outcome::Halt;

struct Scanner<'a, 'c> {
    call: &'a mut Call<'c>,
    input: &'a [u8],
    format: Format<'a>,
    characters: Width,
    places: Arguments,
    /// Its value is how many conversions were stored, or `EOF`.
    taken: Taken<i64>,
}

pub fn from_stream(
    call: &mut Call<'_>,
    stream: Stream,
    index: usize,
    characters: Width,
) -> Result<Answer, Halt> {
    if !call.orient(stream, characters) {
        return Ok(EOF.into());
    }
    call.with_input(stream, None, |call, input| scan(call, input, index, characters))
        .map(Answer::from)
}

pub fn from_string(call: &mut Call<'_>, characters: Width) -> Result<Answer, Halt> {
    let text = characters.string(call, 0)?;
    scan(call, &text, 1, characters).map(|taken| taken.value.into())
}

/// Reads `input` by the format that is argument number `index`.
fn scan(
    call: &mut Call<'_>,
    input: &[u8],
    index: usize,
    characters: Width,
) -> Result<Taken<i64>, Halt> {
    let format = characters.string(call, index)?;
    let places = Arguments::new(call.rest(index + 1)?);
    let taken = Taken { value: 0, bytes: 0, met_end: false };
    let mut scanner = Scanner { call, input, format: Format(&format), characters, places, taken };
    while let Some(byte) = scanner.format.next() {
        match scanner.directive(byte)? {
            Ok(()) => continue,
            Err(Failure::End) if scanner.taken.value == 0 => scanner.taken.value = EOF,
            Err(_) => {}
        }
        break;
    }
    Ok(scanner.taken)
}

/// Why scanning stops early.
enum Failure {
    /// There was nothing left for a directive to look at.
    End,
    Mismatch,
}

impl<'a> Scanner<'a, '_> {
    fn rest(&self) -> &'a [u8] {
        &self.input[self.taken.bytes..]
    }

    /// Takes up to `most` bytes for as long as they are `wanted`.
    fn take(&mut self, most: usize, wanted: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = self.rest();
        let count = rest.iter().take(most).take_while(|&&byte| wanted(byte)).count();
        self.advance(count, most);
        &rest[..count]
    }

    fn advance(&mut self, count: usize, most: usize) {
        self.taken.bytes += count;
        self.taken.met_end |= self.rest().is_empty() && count < most;
    }

    fn failure(&self) -> Failure {
        if self.rest().is_empty() { Failure::End } else { Failure::Mismatch }
    }

    fn directive(&mut self, byte: u8) -> Result<Result<(), Failure>, Halt> {
        if byte == b'%' && !self.format.take(b"%") {
            return self.conversion();
        }
        if is_space(byte) || byte == b'%' {
            self.take(usize::MAX, is_space);
        }
        let matches = is_space(byte) || !self.take(1, |next| next == byte).is_empty();
        Ok(if matches { Ok(()) } else { Err(self.failure()) })
    }

    fn conversion(&mut self) -> Result<Result<(), Failure>, Halt> {
        let position = self.format.position();
        let is_stored = !self.format.take(b"*");
        let width = self.format.number().filter(|width| *width > 0);
        let allocates = self.format.take(b"m");
        let length = self.format.length();
        let letter = self.format.next();
        if !matches!(letter, Some(b'c' | b'C' | b'[' | b'n')) {
            self.take(usize::MAX, is_space);
        }
        let failure = self.failure();
        let Some(mut value) = self.value(letter, width, length)? else { return Ok(Err(failure)) };
        if is_stored {
            if allocates {
                let block = self.call.allocate(value.len() as u64, true)?;
                self.call.write(block, &value)?;
                value = block.0.to_le_bytes().to_vec();
            }
            let place = self.places.pointer(self.call, position)?;
            self.call.write(place, &value)?;
            self.taken.value += i64::from(letter != Some(b'n'));
        }
        Ok(Ok(()))
    }

    /// The bytes that a conversion stores.
    fn value(
        &mut self,
        letter: Option<u8>,
        width: Option<usize>,
        length: Length,
    ) -> Result<Option<Vec<u8>>, Halt> {
        let most = width.unwrap_or(usize::MAX);
        let terminator = vec![0; if length.is_long() { 4 } else { 1 }];
        let terminated = |text: Vec<u8>| [text, terminator].concat();
        match letter {
            Some(b'c' | b'C') => self.text(width.unwrap_or(1), length, |_| true),
            Some(b's' | b'S') => {
                Ok(self.text(most, length, |byte| !is_space(byte))?.map(terminated))
            }
            Some(b'[') => {
                let set = self.set()?;
                Ok(self.text(most, length, |byte| set[usize::from(byte)])?.map(terminated))
            }
            Some(b'n') => {
                let count = self.characters.count(&self.input[..self.taken.bytes]);
                Ok(Some(count.to_le_bytes()[..length.signed.size()].to_vec()))
            }
            Some(b'd') => self.integer(most, length.signed, 10),
            Some(b'i') => self.integer(most, length.signed, 0),
            Some(b'u') => self.integer(most, length.unsigned, 10),
            Some(b'o') => self.integer(most, length.unsigned, 8),
            Some(b'x' | b'X') => self.integer(most, length.unsigned, 16),
            Some(b'p') => self.integer(most, Scalar::U64, 16),
            Some(b'f' | b'F' | b'e' | b'E' | b'g' | b'G' | b'a' | b'A') => {
                self.real(most, length.real)
            }
            letter => Err(unknown_conversion(letter)),
        }
    }

    /// Up to `most` characters, for as long as their first bytes are `wanted`.
    fn text(
        &mut self,
        most: usize,
        length: Length,
        wanted: impl Fn(u8) -> bool,
    ) -> Result<Option<Vec<u8>>, Halt> {
        if self.characters == Width::Narrow && !length.is_long() {
            return Ok(Some(self.take(most, wanted).to_vec()).filter(|text| !text.is_empty()));
        }
        let mut text = Vec::new();
        let mut count = 0;
        while count < most && self.rest().first().is_some_and(|&byte| wanted(byte)) {
            let stored = match self.characters.charset(self.call).decode(self.rest()) {
                Decoded::Character { code, bytes } => {
                    self.taken.bytes += bytes;
                    match length.is_long() {
                        true => Some(code.to_le_bytes().to_vec()),
                        false => self.call.charset().encode(code),
                    }
                }
                _ => None,
            };
            let Some(stored) = stored else {
                return self.call.set_errno(Errno::IllegalSequence).map(|()| None);
            };
            text.extend(stored);
            count += 1;
        }
        self.advance(0, most - count);
        Ok((count > 0).then_some(text))
    }

    fn field(&self, most: usize) -> &'a [u8] {
        &self.rest()[..most.min(self.rest().len())]
    }

    /// glibc cannot put back more than one byte, so a sign or a `0x` that leads nowhere is gone.
    fn integer(
        &mut self,
        most: usize,
        scalar: Scalar,
        radix: u32,
    ) -> Result<Option<Vec<u8>>, Halt> {
        let field = self.field(most);
        let reading = numerals::integer(field, radix, scalar.is_signed());
        let (start, _) = numerals::sign(field);
        let has_prefix = matches!(radix, 0 | 16) && numerals::starts_with(&field[start..], "0x");
        self.advance(reading.used.max(start + 2 * usize::from(has_prefix)), most);
        self.number(&reading, scalar)
    }

    /// Likewise for a point, the start of `infinity` or `nan`, and an exponent with no digits.
    fn real(&mut self, most: usize, scalar: Scalar) -> Result<Option<Vec<u8>>, Halt> {
        let field = self.field(most);
        let (start, _) = numerals::sign(field);
        let body = &field[start..];
        let rounding = self.call.state.library.environment.rounding;
        let shared = |word: &str| {
            word.bytes()
                .zip(body)
                .take_while(|(letter, byte)| letter.eq_ignore_ascii_case(byte))
                .count()
        };
        if let letters @ 1.. = shared("infinity").max(shared("nan")) {
            let is_word = matches!(letters, 3 | 8);
            let spoilt = usize::from(!is_word && letters < body.len());
            self.advance(start + letters + spoilt, most);
            let word = if is_word { &field[..start + letters] } else { &[] };
            return self.number(&numerals::real(word, scalar, rounding), scalar);
        }
        let mut reading = numerals::real(field, scalar, rounding);
        let is_hexadecimal = numerals::starts_with(body, "0x");
        let marker = if is_hexadecimal { b'p' } else { b'e' };
        let is_marker = |byte: &u8| byte.to_ascii_lowercase() == marker;
        let (numeral, after) = field.split_at(reading.used.max(start));
        let trailing = match after {
            [b'.', ..] if reading.used == 0 => 1,
            [_, b'.', ..] if is_hexadecimal && reading.used == start + 1 => 2,
            _ if is_hexadecimal && reading.used == start + 1 => {
                reading.used = 0;
                1
            }
            _ if reading.used == 0 || numeral.iter().any(is_marker) => 0,
            [first, b'+' | b'-', ..] if is_marker(first) => 2,
            [first, ..] if is_marker(first) => 1,
            _ => 0,
        };
        self.advance(numeral.len() + trailing, most);
        self.number(&reading, scalar)
    }

    fn number(&mut self, reading: &Reading, scalar: Scalar) -> Result<Option<Vec<u8>>, Halt> {
        if reading.out_of_range {
            self.call.set_errno(Errno::Range)?;
        }
        Ok((reading.used > 0).then(|| reading.bits.to_le_bytes()[..scalar.size()].to_vec()))
    }

    /// Which bytes the rest of a `%[…]` accepts.
    fn set(&mut self) -> Result<[bool; 256], Halt> {
        let inside = !self.format.take(b"^");
        let mut set = [!inside; 256];
        loop {
            let first = self.format.next().ok_or_else(|| unknown_conversion(None))?;
            let last = match *self.format.0 {
                [b'-', last, ..] if last != b']' && last >= first => {
                    self.format.take(&[b'-', last]);
                    last
                }
                _ => first,
            };
            if self.characters == Width::Wide && !last.is_ascii() {
                return Err(Halt::unsupported("a wide `%[…]` with more than ASCII in it"));
            }
            set[usize::from(first)..=usize::from(last)].fill(inside);
            if self.format.take(b"]") {
                return Ok(set);
            }
        }
    }
}
