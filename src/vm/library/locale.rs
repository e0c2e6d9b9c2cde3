//! The two locales that glibc has built in, "C" and "C.UTF-8", and their multibyte characters.

use super::call::{Answer, Call};
use super::errno::Errno;
use crate::lang::arith::Scalar;
use crate::vm::memory::Pointer;
use crate::vm::outcome::Halt;

/// `setlocale` gives a name back as it was spelled.
const NAMES: [&str; 5] = ["C", "C.UTF-8", "C.utf8", "C.utf-8", "C.UTF8"];
/// In the order of their `LC_` constants, in which `LC_ALL` comes after the first six.
const CATEGORIES: [&str; 12] = [
    "CTYPE",
    "NUMERIC",
    "TIME",
    "COLLATE",
    "MONETARY",
    "MESSAGES",
    "PAPER",
    "NAME",
    "ADDRESS",
    "TELEPHONE",
    "MEASUREMENT",
    "IDENTIFICATION",
];
const LC_ALL: i64 = 6;

/// For each category, the index of its name.
#[derive(Clone, Copy, Default)]
pub struct Locale([u8; CATEGORIES.len()]);

impl Locale {
    fn name_of_all(self) -> String {
        let name = |index: u8| NAMES[usize::from(index)];
        if self.0.iter().all(|it| *it == self.0[0]) {
            return name(self.0[0]).to_owned();
        }
        let settings =
            CATEGORIES.iter().zip(self.0).map(|(it, index)| format!("LC_{it}={}", name(index)));
        settings.collect::<Vec<_>>().join(";")
    }

    /// Reads one name, or what `name_of_all` gives for several.
    fn named(text: &str) -> Option<Self> {
        let names = text.split(';').map(|it| it.split_once('=').map_or(it, |(_, name)| name));
        match names.map(index_of).collect::<Option<Vec<u8>>>()?[..] {
            [only] => Some(Self([only; CATEGORIES.len()])),
            ref several => several.try_into().ok().map(Self),
        }
    }
}

/// The empty name is that of an environment which names no locale.
fn index_of(name: &str) -> Option<u8> {
    let name = if matches!(name, "" | "POSIX") { "C" } else { name };
    NAMES.iter().position(|known| *known == name).map(|index| index as u8)
}

pub fn set_locale(call: &mut Call<'_>) -> Result<Answer, Halt> {
    let wanted = call.optional(1).map(|_| call.string(1)).transpose()?;
    let wanted = wanted.as_deref().map(String::from_utf8_lossy);
    let category = call.int(0);
    let locale = &mut call.state.library.locale;
    let name = match category {
        LC_ALL => wanted.map_or(Some(*locale), |it| Locale::named(&it)).map(|named| {
            *locale = named;
            named.name_of_all()
        }),
        _ => {
            let place = usize::try_from(category - i64::from(category > LC_ALL)).ok();
            let Some(index) = place.and_then(|place| locale.0.get_mut(place)) else {
                return call.fail_with_null(Errno::Invalid);
            };
            wanted.map_or(Some(*index), |it| index_of(&it)).map(|named| {
                *index = named;
                NAMES[usize::from(named)].to_owned()
            })
        }
    };
    match name {
        Some(name) => call.own_string(&name).map(Answer::from),
        None => call.fail_with_null(Errno::NoEntry),
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Charset {
    Ascii,
    Utf8,
}

/// What some bytes start with.
pub enum Decoded {
    Character { code: u32, bytes: usize },
    Incomplete,
    Invalid,
}

impl Charset {
    pub fn encode(self, code: u32) -> Option<Vec<u8>> {
        let character = char::from_u32(code).filter(|it| it.is_ascii() || self == Self::Utf8)?;
        Some(character.to_string().into_bytes())
    }

    pub fn encode_all(self, text: &[u32]) -> Option<Vec<u8>> {
        let pieces: Option<Vec<Vec<u8>>> = text.iter().map(|&code| self.encode(code)).collect();
        pieces.map(|pieces| pieces.concat())
    }

    pub fn decode(self, text: &[u8]) -> Decoded {
        let start = &text[..text.len().min(char::MAX_LEN_UTF8)];
        let first = start.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next());
        match first {
            _ if self == Self::Ascii && start.first().is_some_and(|it| !it.is_ascii()) => {
                Decoded::Invalid
            }
            Some(it) => Decoded::Character { code: it.into(), bytes: it.len_utf8() },
            None if str::from_utf8(start).is_err_and(|it| it.error_len().is_some()) => {
                Decoded::Invalid
            }
            None => Decoded::Incomplete,
        }
    }
}

impl Call<'_> {
    pub fn charset(&self) -> Charset {
        if self.state.library.locale.0[0] == 0 { Charset::Ascii } else { Charset::Utf8 }
    }

    /// Reads the multibyte character at `place`, and not a byte more.
    pub fn decode_at(&mut self, place: Pointer) -> Result<Decoded, Halt> {
        let mut bytes = Vec::new();
        loop {
            bytes.push(self.load(Scalar::U8, place.plus(bytes.len()))? as u8);
            match self.charset().decode(&bytes) {
                Decoded::Incomplete => {}
                decoded => return Ok(decoded),
            }
        }
    }
}
