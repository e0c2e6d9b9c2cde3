//! `string.h` and `strings.h`.

use super::call::{Answer, Call};
use super::heap;
use super::table::{Part, in_c, native};
use crate::lang::arith::Scalar;
use crate::vm::memory::{Access, Pointer};
use crate::vm::outcome::Halt;

const ALL: u64 = u64::MAX;

pub const PARTS: &[Part] = &[
    Part {
        header: "string.h",
        rows: &[
            native("void *memcpy(void *to, const void *from, size_t size)", |call| {
                copy(call, call.size(2)).map(|_| call.pointer(0).into())
            })
            .also("memmove"),
            native("void *mempcpy(void *to, const void *from, size_t size)", |call| {
                copy(call, call.size(2)).map(Answer::from)
            }),
            native("void *memccpy(void *to, const void *from, int letter, size_t size)", |call| {
                match position(call, call.pointer(1), call.int(2) as u8, call.size(3))? {
                    Some(before) => copy(call, before as u64 + 1).map(Answer::from),
                    None => copy(call, call.size(3)).map(|_| Pointer::NULL.into()),
                }
            }),
            native("void *memset(void *to, int letter, size_t size)", |call| {
                fill(call, call.int(1) as u8, call.size(2))
            }),
            native("int memcmp(const void *from, const void *from2, size_t size)", |call| {
                compare(call, call.size(2), false, |byte| byte)
            })
            .also("bcmp"),
            native("void *memchr(const void *from, int letter, size_t size)", |call| {
                let before = position(call, call.pointer(0), call.int(1) as u8, call.size(2))?;
                Ok(found(call.pointer(0), before))
            }),
            native("void *memrchr(const void *from, int letter, size_t size)", |call| {
                let (start, wanted) = (call.pointer(0), call.int(1) as u8);
                Ok(found(
                    start,
                    call.read(start, call.size(2))?.iter().rposition(|&it| it == wanted),
                ))
            }),
            native(
                "void *memmem(const void *from, size_t size, const void *from2, size_t count)",
                |call| {
                    let part = call.read(call.pointer(2), call.size(3))?.to_vec();
                    let start = call.pointer(0);
                    Ok(found(start, search(&call.read(start, call.size(1))?, &part)))
                },
            ),
            native("int strcmp(const char *text, const char *other)", |call| {
                compare(call, ALL, true, |byte| byte)
            })
            .also("strcoll"),
            native("int strncmp(const char *text, const char *other, size_t size)", |call| {
                compare(call, call.size(2), true, |byte| byte)
            }),
            native("size_t strlen(const char *text)", |call| {
                call.scan(call.pointer(0), ALL, |byte| byte == 0).map(Answer::from)
            }),
            native("size_t strnlen(const char *text, size_t size)", |call| {
                call.scan(call.pointer(0), call.size(1), |byte| byte == 0).map(Answer::from)
            }),
            native("char *strcpy(char *to, const char *text)", |call| {
                append(call, 0, ALL).map(|_| call.pointer(0).into())
            }),
            native("char *stpcpy(char *to, const char *text)", |call| {
                append(call, 0, ALL).map(Answer::from)
            }),
            native("char *strncpy(char *to, const char *text, size_t size)", |call| {
                copy_padded(call).map(|_| call.pointer(0).into())
            }),
            native("char *stpncpy(char *to, const char *text, size_t size)", |call| {
                copy_padded(call).map(Answer::from)
            }),
            native("char *strcat(char *to, const char *text)", |call| concatenate(call, ALL)),
            native("char *strncat(char *to, const char *text, size_t size)", |call| {
                concatenate(call, call.size(2))
            }),
            native("size_t strxfrm(char *to, const char *text, size_t size)", |call| {
                let length = call.string(1)?.len();
                copy(call, call.size(2).min(length as u64 + 1)).map(|_| length.into())
            }),
            native("char *strdup(const char *text)", |call| duplicate(call, ALL)),
            native("char *strndup(const char *text, size_t size)", |call| {
                duplicate(call, call.size(1))
            }),
            native("char *strchr(const char *text, int letter)", |call| {
                first_of(call, &[call.int(1) as u8])
            })
            .also("index"),
            native("char *strchrnul(const char *text, int letter)", |call| {
                let before = span(call, call.pointer(0), &[call.int(1) as u8], false)?;
                Ok(call.pointer(0).plus(before).into())
            }),
            native("char *strrchr(const char *text, int letter)", |call| {
                let text = [call.string(0)?, vec![0]].concat();
                Ok(found(call.pointer(0), text.iter().rposition(|&byte| byte == call.int(1) as u8)))
            })
            .also("rindex"),
            native("char *strpbrk(const char *text, const char *other)", |call| {
                call.string(1).and_then(|set| first_of(call, &set))
            }),
            native("char *strstr(const char *text, const char *other)", |call| {
                Ok(found(call.pointer(0), search(&call.string(0)?, &call.string(1)?)))
            }),
            native("char *strcasestr(const char *text, const char *other)", |call| {
                let [text, part] =
                    [call.string(0)?, call.string(1)?].map(|it| it.to_ascii_lowercase());
                Ok(found(call.pointer(0), search(&text, &part)))
            }),
            native("size_t strspn(const char *text, const char *other)", |call| {
                let set = call.string(1)?;
                span(call, call.pointer(0), &set, true).map(Answer::from)
            }),
            native("size_t strcspn(const char *text, const char *other)", |call| {
                let set = call.string(1)?;
                span(call, call.pointer(0), &set, false).map(Answer::from)
            }),
            native("char *strtok(char *tokens, const char *other)", |call| {
                let (token, rest) = token(call, call.state.library.token)?;
                call.state.library.token = rest;
                Ok(token.into())
            }),
            native("char *strtok_r(char *tokens, const char *other, char **rest)", |call| {
                let saved = match call.optional(0) {
                    Some(start) => start,
                    None => call.load_pointer(call.pointer(2))?,
                };
                let (token, rest) = token(call, saved)?;
                call.store_pointer(call.pointer(2), rest).map(|()| token.into())
            }),
            native("char *strsep(char **rest, const char *other)", separate),
        ],
    },
    Part {
        header: "strings.h",
        rows: &[
            native("void bzero(void *to, size_t size)", |call| fill(call, 0, call.size(1)))
                .also("explicit_bzero"),
            native("void bcopy(const void *from, void *to, size_t size)", |call| {
                call.copy(call.pointer(1), call.pointer(0), call.size(2)).map(Answer::from)
            }),
            native("int strcasecmp(const char *text, const char *other)", |call| {
                compare(call, ALL, true, |byte| byte.to_ascii_lowercase())
            }),
            native("int strncasecmp(const char *text, const char *other, size_t size)", |call| {
                compare(call, call.size(2), true, |byte| byte.to_ascii_lowercase())
            }),
        ],
    },
    Part {
        header: "libgen.h",
        rows: &[in_c("paths.c", "char *dirname(char *path); char *__xpg_basename(char *path)")],
    },
];

/// Copies from the second argument to the first, and gives the end of the copy.
fn copy(call: &mut Call<'_>, size: u64) -> Result<Pointer, Halt> {
    call.copy(call.pointer(0), call.pointer(1), size).map(|()| call.pointer(0).plus(size))
}

/// Copies a string and then zeros, and gives the address of the first zero.
fn copy_padded(call: &mut Call<'_>) -> Result<Pointer, Halt> {
    let text = call.prefix(call.pointer(1), call.size(2))?;
    fill(call, 0, call.size(2))?;
    call.write(call.pointer(0), &text).map(|()| call.pointer(0).plus(text.len()))
}

fn position(
    call: &mut Call<'_>,
    start: Pointer,
    wanted: u8,
    most: u64,
) -> Result<Option<usize>, Halt> {
    let before = call.scan(start, most, |byte| byte == wanted)?;
    Ok(Some(before).filter(|before| (*before as u64) < most))
}

fn search(text: &[u8], part: &[u8]) -> Option<usize> {
    (0..=text.len()).find(|&start| text[start..].starts_with(part))
}

fn found(start: Pointer, offset: Option<usize>) -> Answer {
    offset.map_or(Pointer::NULL, |offset| start.plus(offset)).into()
}

fn fill(call: &mut Call<'_>, byte: u8, size: u64) -> Result<Answer, Halt> {
    call.writable(call.pointer(0), size)?.fill(byte);
    Ok(call.pointer(0).into())
}

/// The difference between the first bytes that differ once they are folded.
fn compare(
    call: &mut Call<'_>,
    most: u64,
    are_strings: bool,
    fold: fn(u8) -> u8,
) -> Result<Answer, Halt> {
    let (a, b, memory) = (call.pointer(0), call.pointer(1), &call.state.memory);
    let pairs = memory.tail(a).iter().zip(memory.tail(b)).take(most as usize);
    let same = pairs.take_while(|&(&a, &b)| fold(a) == fold(b) && !(are_strings && a == 0)).count();
    let room = |start: &Pointer| memory.tail(*start).len() as u64;
    let shorter = std::cmp::min_by_key(a, b, room);
    let is_cut_short = !are_strings && (same as u64 + 1..most).contains(&room(&shorter));
    if is_cut_short {
        call.state
            .forgive_unread(call.code, Access { pointer: shorter, size: most, writes: false })?;
    }
    let size = if are_strings || is_cut_short { most.min(same as u64 + 1) } else { most };
    let mut byte = |start: Pointer| {
        call.read(start, size).map(|bytes| i64::from(bytes.get(same).map_or(0, |&byte| fold(byte))))
    };
    Ok((byte(a)? - byte(b)?).into())
}

/// Copies the second argument to `offset` in the first, and gives the address of its terminator.
fn append(call: &mut Call<'_>, offset: usize, most: u64) -> Result<Pointer, Halt> {
    let (text, to) = (call.prefix(call.pointer(1), most)?, call.pointer(0).plus(offset));
    call.write_string(to, &text).map(|()| to.plus(text.len()))
}

fn concatenate(call: &mut Call<'_>, most: u64) -> Result<Answer, Halt> {
    let length = call.scan(call.pointer(0), ALL, |byte| byte == 0)?;
    append(call, length, most).map(|_| call.pointer(0).into())
}

fn duplicate(call: &mut Call<'_>, most: u64) -> Result<Answer, Halt> {
    let text = call.prefix(call.pointer(0), most)?;
    heap::duplicate(call, &text).map(Answer::from)
}

/// How many bytes at `start` are all in `set`, or all outside it.
fn span(call: &mut Call<'_>, start: Pointer, set: &[u8], inside: bool) -> Result<usize, Halt> {
    call.scan(start, ALL, |byte| byte == 0 || set.contains(&byte) != inside)
}

fn first_of(call: &mut Call<'_>, set: &[u8]) -> Result<Answer, Halt> {
    let start = call.pointer(0);
    let before = span(call, start, set, false)?;
    let byte = call.load(Scalar::U8, start.plus(before))? as u8;
    Ok(found(start, set.contains(&byte).then_some(before)))
}

/// The next token, and where to look for the one after it.
fn token(call: &mut Call<'_>, saved: Pointer) -> Result<(Pointer, Pointer), Halt> {
    let from = if call.pointer(0) == Pointer::NULL { saved } else { call.pointer(0) };
    let separators = call.string(1)?;
    let start = from.plus(span(call, from, &separators, true)?);
    let end = start.plus(span(call, start, &separators, false)?);
    if call.load(Scalar::U8, end)? == 0 {
        return Ok((if start == end { Pointer::NULL } else { start }, end));
    }
    call.write(end, &[0]).map(|()| (start, end.plus(1)))
}

fn separate(call: &mut Call<'_>) -> Result<Answer, Halt> {
    let start = call.load_pointer(call.pointer(0))?;
    if start == Pointer::NULL {
        return Ok(start.into());
    }
    let separators = call.string(1)?;
    let end = start.plus(span(call, start, &separators, false)?);
    let rest = match call.load(Scalar::U8, end)? {
        0 => Pointer::NULL,
        _ => call.write(end, &[0]).map(|()| end.plus(1))?,
    };
    call.store_pointer(call.pointer(0), rest).map(|()| start.into())
}
