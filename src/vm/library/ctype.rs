//! `ctype.h` and `wctype.h`.

use std::ops::RangeInclusive;

use super::call::{Answer, Call, Owned};
use super::locale::Charset;
use super::table::{Part, integer, native};
use crate::vm::memory::Pointer;
use crate::vm::outcome::Halt;

/// What glibc's tables have a place for: every `char`, every `unsigned char`, and `EOF`.
const TABULATED: RangeInclusive<i64> = -128..=255;

/// A class is the bit that glibc's table has for it, which is also what `isalpha` returns.
#[derive(Clone, Copy)]
enum Class {
    Upper = 0x100,
    Lower = 0x200,
    Alpha = 0x400,
    Digit = 0x800,
    Xdigit = 0x1000,
    Space = 0x2000,
    Print = 0x4000,
    Graph = 0x8000,
    Blank = 0x1,
    Cntrl = 0x2,
    Punct = 0x4,
    Alnum = 0x8,
}

const CLASSES: [(&str, Class); 12] = [
    ("upper", Class::Upper),
    ("lower", Class::Lower),
    ("alpha", Class::Alpha),
    ("digit", Class::Digit),
    ("xdigit", Class::Xdigit),
    ("space", Class::Space),
    ("print", Class::Print),
    ("graph", Class::Graph),
    ("blank", Class::Blank),
    ("cntrl", Class::Cntrl),
    ("punct", Class::Punct),
    ("alnum", Class::Alnum),
];

pub const PARTS: &[Part] = &[
    Part {
        header: "ctype.h",
        rows: &[
            integer("int isupper(int c)", |c| Some(Class::Upper.bit(c))),
            integer("int islower(int c)", |c| Some(Class::Lower.bit(c))),
            integer("int isalpha(int c)", |c| Some(Class::Alpha.bit(c))),
            integer("int isdigit(int c)", |c| Some(Class::Digit.bit(c))),
            integer("int isxdigit(int c)", |c| Some(Class::Xdigit.bit(c))),
            integer("int isspace(int c)", |c| Some(Class::Space.bit(c))),
            integer("int isprint(int c)", |c| Some(Class::Print.bit(c))),
            integer("int isgraph(int c)", |c| Some(Class::Graph.bit(c))),
            integer("int isblank(int c)", |c| Some(Class::Blank.bit(c))),
            integer("int iscntrl(int c)", |c| Some(Class::Cntrl.bit(c))),
            integer("int ispunct(int c)", |c| Some(Class::Punct.bit(c))),
            integer("int isalnum(int c)", |c| Some(Class::Alnum.bit(c))),
            integer("int isascii(int c)", |c| Some((c < 128).into())),
            integer("int toascii(int c)", |c| Some(c & 127)),
            integer("int tolower(int c)", |c| Some(lower(c as i64) as u64)).also("_tolower"),
            integer("int toupper(int c)", |c| Some(upper(c as i64) as u64)).also("_toupper"),
            native("const unsigned short **__ctype_b_loc(void)", |call| {
                table(call, Owned::Classes, 2, classes)
            }),
            native("const int **__ctype_tolower_loc(void)", |call| {
                table(call, Owned::Lower, 4, lower)
            }),
            native("const int **__ctype_toupper_loc(void)", |call| {
                table(call, Owned::Upper, 4, upper)
            }),
        ],
    },
    Part {
        header: "wctype.h",
        rows: &[
            native("int iswupper(wint_t wide)", |call| is_wide(call, Class::Upper)),
            native("int iswlower(wint_t wide)", |call| is_wide(call, Class::Lower)),
            native("int iswalpha(wint_t wide)", |call| is_wide(call, Class::Alpha)),
            native("int iswdigit(wint_t wide)", |call| is_wide(call, Class::Digit)),
            native("int iswxdigit(wint_t wide)", |call| is_wide(call, Class::Xdigit)),
            native("int iswspace(wint_t wide)", |call| is_wide(call, Class::Space)),
            native("int iswprint(wint_t wide)", |call| is_wide(call, Class::Print)),
            native("int iswgraph(wint_t wide)", |call| is_wide(call, Class::Graph)),
            native("int iswblank(wint_t wide)", |call| is_wide(call, Class::Blank)),
            native("int iswcntrl(wint_t wide)", |call| is_wide(call, Class::Cntrl)),
            native("int iswpunct(wint_t wide)", |call| is_wide(call, Class::Punct)),
            native("int iswalnum(wint_t wide)", |call| is_wide(call, Class::Alnum)),
            native("wctype_t wctype(const char *property)", |call| {
                let name = call.string(0)?;
                let index = CLASSES.iter().position(|(known, _)| known.as_bytes() == name);
                Ok(index.map_or(0, |index| index + 1).into())
            }),
            native("int iswctype(wint_t wide, wctype_t class)", |call| {
                match CLASSES.get((call.size(1) as usize).wrapping_sub(1)) {
                    Some(&(_, class)) => Ok(has_class(call, class).into()),
                    None => Ok(false.into()),
                }
            }),
            native("wint_t towlower(wint_t wide)", |call| recase(call, char::to_lowercase)),
            native("wint_t towupper(wint_t wide)", |call| recase(call, char::to_uppercase)),
            native("wctrans_t wctrans(const char *property)", |call| {
                let name = call.string(0)?;
                let index = [b"tolower", b"toupper"].iter().position(|known| known[..] == name);
                Ok(index.map_or(0, |index| index + 1).into())
            }),
            native("wint_t towctrans(wint_t wide, wctrans_t mapping)", |call| match call.size(1) {
                1 => recase(call, char::to_lowercase),
                2 => recase(call, char::to_uppercase),
                _ => Ok(call.int(0).into()),
            }),
        ],
    },
];

pub fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

impl Class {
    fn has(self, it: char) -> bool {
        const UNBROKEN: [char; 4] = ['\u{85}', '\u{a0}', '\u{2007}', '\u{202f}'];
        const SEPARATORS: [char; 2] = ['\u{2028}', '\u{2029}'];
        match self {
            Self::Upper => it.is_uppercase(),
            Self::Lower => it.is_lowercase(),
            Self::Alpha => it.is_alphabetic(),
            Self::Digit => it.is_ascii_digit(),
            Self::Xdigit => it.is_ascii_hexdigit(),
            Self::Space => it.is_whitespace() && !UNBROKEN.contains(&it),
            Self::Print => !Self::Cntrl.has(it),
            Self::Graph => Self::Print.has(it) && !Self::Space.has(it),
            Self::Blank => it == '\t' || Self::Space.has(it) && Self::Print.has(it),
            Self::Cntrl => it.is_control() || SEPARATORS.contains(&it),
            Self::Punct => Self::Graph.has(it) && !Self::Alnum.has(it),
            Self::Alnum => it.is_alphabetic() || it.is_ascii_digit(),
        }
    }

    fn bit(self, code: u64) -> u64 {
        if code < 128 && self.has(char::from(code as u8)) { self as u64 } else { 0 }
    }
}

fn classes(code: i64) -> i64 {
    CLASSES.iter().map(|(_, class)| class.bit(code as u64) as i64).sum()
}

/// A negative `char` comes out as the `unsigned char` with its bits.
fn recased(code: i64, change: fn(&u8) -> u8) -> i64 {
    if code != -1 && TABULATED.contains(&code) { change(&(code as u8)).into() } else { code }
}

fn lower(code: i64) -> i64 {
    recased(code, u8::to_ascii_lowercase)
}

fn upper(code: i64) -> i64 {
    recased(code, u8::to_ascii_uppercase)
}

/// What glibc's macros index: a pointer to the entry for 0, which the entries then follow.
fn table(
    call: &mut Call<'_>,
    which: Owned,
    width: usize,
    entry: fn(i64) -> i64,
) -> Result<Answer, Halt> {
    let size = size_of::<Pointer>() + TABULATED.count() * width;
    let fill = |object: Pointer| {
        let zero = object.plus(size_of::<Pointer>() + 128 * width);
        let entries = TABULATED.flat_map(|code| entry(code).to_le_bytes().into_iter().take(width));
        zero.0.to_le_bytes().into_iter().chain(entries).collect()
    };
    call.owned(which, size as u64, fill).map(Answer::from)
}

/// The first argument, if the locale has such a character.
fn character(call: &Call<'_>) -> Option<char> {
    let is_known = |it: &char| it.is_ascii() || call.charset() == Charset::Utf8;
    char::from_u32(call.size(0) as u32).filter(is_known)
}

fn has_class(call: &Call<'_>, class: Class) -> bool {
    character(call).is_some_and(|it| class.has(it))
}

/// glibc looks ASCII up in its table of bits, but for the digits.
fn is_wide(call: &mut Call<'_>, class: Class) -> Result<Answer, Halt> {
    Ok(match (class, class.bit(call.size(0))) {
        (Class::Digit, _) | (_, 0) => has_class(call, class).into(),
        (_, bit) => (bit as i64).into(),
    })
}

/// A letter whose other case is several letters stays as it is.
fn recase<I: ExactSizeIterator<Item = char>>(
    call: &mut Call<'_>,
    change: fn(char) -> I,
) -> Result<Answer, Halt> {
    let changed =
        character(call).map(change).filter(|it| it.len() == 1).and_then(|mut it| it.next());
    Ok(changed.map_or(call.int(0), |it| u32::from(it).into()).into())
}
