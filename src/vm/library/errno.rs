//! `errno`, and the words for its values.

use super::call::{Answer, Call};
use super::table::{Part, native};
use crate::vm::outcome::Halt;

/// The values that the library itself sets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Errno {
    NotPermitted = 1,
    NoEntry = 2,
    BadDescriptor = 9,
    NoMemory = 12,
    Denied = 13,
    Busy = 16,
    Exists = 17,
    NoFolder = 20,
    IsFolder = 21,
    Invalid = 22,
    TooManyOpen = 24,
    NoTerminal = 25,
    NoSpace = 28,
    NoSeeking = 29,
    Domain = 33,
    Range = 34,
    NameTooLong = 36,
    NotEmpty = 39,
    Loop = 40,
    Overflow = 75,
    IllegalSequence = 84,
}

/// Each line is a number and what glibc says of it.
const TEXTS: &str = include_str!("errno.txt");

pub const PARTS: &[Part] = &[
    Part {
        header: "errno.h",
        rows: &[native("int *__errno_location(void)", |call| call.errno().map(Answer::from))],
    },
    Part {
        header: "string.h",
        rows: &[
            native("char *strerror(int error)", |call| {
                call.own_string(&text(call.int(0) as i32)).map(Answer::from)
            }),
            native("int __xpg_strerror_r(int error, char *to, size_t size)", |call| {
                let fits = copy_text(call)?;
                Ok(match (known_text(call.int(0) as i32), fits) {
                    (None, _) => Errno::Invalid as i64,
                    (Some(_), false) => Errno::Range as i64,
                    (Some(_), true) => 0,
                }
                .into())
            }),
            native("char *strerror_r(int error, char *to, size_t size)", |call| {
                match known_text(call.int(0) as i32) {
                    Some(text) => call.own_string(text).map(Answer::from),
                    None => copy_text(call).map(|_| call.pointer(1).into()),
                }
            }),
        ],
    },
];

fn known_text(number: i32) -> Option<&'static str> {
    let mut lines = TEXTS.lines().filter_map(|line| line.split_once(' '));
    lines.find(|(known, _)| known.parse() == Ok(number)).map(|(_, text)| text)
}

pub fn text(number: i32) -> String {
    known_text(number).map_or_else(|| format!("Unknown error {number}"), str::to_owned)
}

/// Copies as much of the text as there is room for, and says whether that was all.
fn copy_text(call: &mut Call<'_>) -> Result<bool, Halt> {
    let text = text(call.int(0) as i32);
    let Some(room) = (call.size(2) as usize).checked_sub(1) else { return Ok(false) };
    call.write_string(call.pointer(1), &text.as_bytes()[..room.min(text.len())])?;
    Ok(text.len() <= room)
}
