//! `locale.h`, `wchar.h` and `uchar.h`. Their plainer functions are in C.

use unicode_width::UnicodeWidthChar;

use super::call::{Answer, Call, Owned};
use super::errno::Errno;
use super::io::{Stream, Taken, Width};
use super::locale::{Charset, Decoded};
use super::stdio::{EOF, print, print_formatted};
use super::table::{Part, in_c, native};
use super::{printf, scanf};
use crate::lang::arith::Scalar;
use crate::vm::outcome::Halt;

/// An `mbstate_t` holds the bytes of an unfinished character, and zeros after them.
const STATE_SIZE: usize = 8;

pub const PARTS: &[Part] = &[
    Part {
        header: "locale.h",
        rows: &[
            in_c("locale.c", "char *setlocale(int category, const char *locale)"),
            in_c("locale.c", "struct lconv *localeconv(void)"),
        ],
    },
    Part {
        header: "stdlib.h",
        rows: &[
            native("size_t __ctype_get_mb_cur_max(void)", |call| {
                Ok(if call.charset() == Charset::Utf8 { 6_i64 } else { 1 }.into())
            }),
            in_c(
                "multibyte.c",
                "int mblen(const char *multibyte, size_t count);
                 int mbtowc(wchar_t *out, const char *multibyte, size_t count);
                 int wctomb(char *to, wchar_t wide);
                 size_t mbstowcs(wchar_t *wide_to, const char *multibyte, size_t size);
                 size_t wcstombs(char *to, const wchar_t *wide_text, size_t size)",
            ),
        ],
    },
    Part {
        header: "uchar.h",
        rows: &[
            native(
                "size_t mbrtoc32(char32_t *out, const char *multibyte, size_t count,
                     mbstate_t *state)",
                decode,
            ),
            native("size_t c32rtomb(char *to, char32_t wide, mbstate_t *state)", encode),
            in_c(
                "multibyte.c",
                "size_t mbrtoc16(char16_t *out, const char *multibyte, size_t count,
                     mbstate_t *state);
                 size_t c16rtomb(char *to, char16_t wide, mbstate_t *state)",
            ),
        ],
    },
    Part {
        header: "wchar.h",
        rows: &[
            native(
                "size_t mbrtowc(wchar_t *out, const char *multibyte, size_t count,
                     mbstate_t *state)",
                decode,
            ),
            native("size_t wcrtomb(char *to, wchar_t wide, mbstate_t *state)", encode),
            in_c(
                "multibyte.c",
                "wint_t btowc(int c);
                 int wctob(wint_t wide);
                 int mbsinit(const mbstate_t *state);
                 size_t mbrlen(const char *multibyte, size_t count, mbstate_t *state);
                 size_t mbsrtowcs(wchar_t *wide_to, const char **source, size_t size,
                     mbstate_t *state);
                 size_t wcsrtombs(char *to, const wchar_t **wide_source, size_t size,
                     mbstate_t *state)",
            ),
            in_c(
                "wide.c",
                "size_t wcslen(const wchar_t *wide_text);
                 size_t wcsnlen(const wchar_t *wide_text, size_t size);
                 wchar_t *wcscpy(wchar_t *wide_to, const wchar_t *wide_text);
                 wchar_t *wcsncpy(wchar_t *wide_to, const wchar_t *wide_text, size_t size);
                 wchar_t *wcscat(wchar_t *wide_to, const wchar_t *wide_text);
                 wchar_t *wcsncat(wchar_t *wide_to, const wchar_t *wide_text, size_t size);
                 wchar_t *wcsdup(const wchar_t *wide_text);
                 size_t wcsxfrm(wchar_t *wide_to, const wchar_t *wide_text, size_t size);
                 int wcscmp(const wchar_t *wide_text, const wchar_t *wide_other);
                 int wcscoll(const wchar_t *wide_text, const wchar_t *wide_other);
                 int wcsncmp(const wchar_t *wide_text, const wchar_t *wide_other, size_t size);
                 int wcscasecmp(const wchar_t *wide_text, const wchar_t *wide_other);
                 int wcsncasecmp(const wchar_t *wide_text, const wchar_t *wide_other,
                     size_t size);
                 wchar_t *wcschr(const wchar_t *wide_text, wchar_t letter);
                 wchar_t *wcsrchr(const wchar_t *wide_text, wchar_t letter);
                 wchar_t *wcspbrk(const wchar_t *wide_text, const wchar_t *wide_other);
                 wchar_t *wcsstr(const wchar_t *wide_text, const wchar_t *wide_other);
                 size_t wcsspn(const wchar_t *wide_text, const wchar_t *wide_other);
                 size_t wcscspn(const wchar_t *wide_text, const wchar_t *wide_other);
                 wchar_t *wcstok(wchar_t *wide_to, const wchar_t *wide_other, wchar_t **wide_end);
                 wchar_t *wmemchr(const wchar_t *wide_from, wchar_t letter, size_t size);
                 int wmemcmp(const wchar_t *wide_from, const wchar_t *wide_to, size_t size);
                 wchar_t *wmemcpy(wchar_t *wide_to, const wchar_t *wide_from, size_t size);
                 wchar_t *wmemmove(wchar_t *wide_to, const wchar_t *wide_from, size_t size);
                 wchar_t *wmemset(wchar_t *wide_to, wchar_t letter, size_t size)",
            ),
            native(
                "int swprintf(wchar_t *wide_to, size_t size, const wchar_t *wide_format, ...);
                 int vswprintf(wchar_t *wide_to, size_t size, const wchar_t *wide_format,
                     __builtin_va_list list)",
                print_to_string,
            ),
            native(
                "int swscanf(const wchar_t *wide_numeral, const wchar_t *wide_pattern, ...);
                 int vswscanf(const wchar_t *wide_numeral, const wchar_t *wide_pattern,
                     __builtin_va_list list)",
                |call| scanf::from_string(call, Width::Wide),
            )
            .also_after(&["__isoc99_"]),
            native("int fwide(FILE *input, int sign)", |call| {
                let (stream, wanted) = (call.stream(0)?, call.int(1));
                if wanted != 0 {
                    call.orient(stream, if wanted > 0 { Width::Wide } else { Width::Narrow });
                }
                let orientation = call.state_of(stream).orientation;
                Ok(orientation.map_or(0_i64, |it| if it == Width::Wide { 1 } else { -1 }).into())
            }),
            native(
                "int wprintf(const wchar_t *wide_format, ...);
                 int vwprintf(const wchar_t *wide_format, __builtin_va_list list)",
                |call| print_formatted(call, Stream::OUTPUT, 0, Width::Wide),
            ),
            native(
                "int fwprintf(FILE *output, const wchar_t *wide_format, ...);
                 int vfwprintf(FILE *output, const wchar_t *wide_format, __builtin_va_list list)",
                |call| print_formatted(call, call.stream(0)?, 1, Width::Wide),
            ),
            native("wint_t putwchar(wchar_t printable)", |call| {
                print_character(call, Stream::OUTPUT)
            }),
            native("wint_t fputwc(wchar_t printable, FILE *output)", |call| {
                print_character(call, call.stream(1)?)
            })
            .also("putwc"),
            native("int fputws(const wchar_t *wide_other, FILE *output)", |call| {
                let text = Width::Wide.string(call, 0)?;
                print(call, call.stream(1)?, Width::Wide, &text, 1)
            }),
            native(
                "int wscanf(const wchar_t *wide_pattern, ...);
                 int vwscanf(const wchar_t *wide_pattern, __builtin_va_list list)",
                |call| scanf::from_stream(call, Stream::INPUT, 0, Width::Wide),
            )
            .also_after(&["__isoc99_"]),
            native(
                "int fwscanf(FILE *input, const wchar_t *wide_pattern, ...);
                 int vfwscanf(FILE *input, const wchar_t *wide_pattern, __builtin_va_list list)",
                |call| scanf::from_stream(call, call.stream(0)?, 1, Width::Wide),
            )
            .also_after(&["__isoc99_"]),
            native("wint_t getwchar(void)", |call| {
                take_character(call, Stream::INPUT).map(character_or_end)
            }),
            native("wint_t fgetwc(FILE *input)", |call| {
                take_character(call, call.stream(0)?).map(character_or_end)
            })
            .also("getwc"),
            native("int wcwidth(wchar_t wide)", |call| {
                let known = char::from_u32(call.int(0) as u32)
                    .filter(|it| call.charset().encode((*it).into()).is_some());
                // Unicode's separators of lines and paragraphs are not printable.
                let printable = known.filter(|it| !matches!(it, '\u{2028}' | '\u{2029}'));
                let width = printable.and_then(|it| if it == '\0' { Some(0) } else { it.width() });
                Ok(width.map_or(-1, |width| width as i64).into())
            }),
            native("wint_t ungetwc(wint_t printable, FILE *input)", |call| {
                let code = call.int(0) as u32;
                let stream = call.stream(1)?;
                let bytes =
                    call.charset().encode(code).filter(|_| call.orient(stream, Width::Wide));
                Ok(character_or_end(
                    bytes.filter(|bytes| call.put_back(stream, bytes)).map(|_| code),
                ))
            }),
            native("wchar_t *fgetws(wchar_t *wide_to, int count, FILE *input)", take_line),
        ],
    },
];

/// `mbrtowc`, which gives -2 for a character that is not yet whole.
fn decode(call: &mut Call<'_>) -> Result<Answer, Halt> {
    let state = match call.optional(3) {
        Some(state) => state,
        None => call.owned(Owned::ShiftState, STATE_SIZE as u64, |_| Vec::new())?,
    };
    let Some(start) = call.optional(1) else {
        return call.write(state, &[0; STATE_SIZE]).map(Answer::from);
    };
    let mut bytes = call.prefix(state, char::MAX_LEN_UTF8 as u64)?;
    for taken in 1..=call.size(2) {
        bytes.push(call.load(Scalar::U8, start.plus(taken - 1))? as u8);
        match call.charset().decode(&bytes) {
            Decoded::Incomplete => {}
            Decoded::Invalid => return call.fail(Errno::IllegalSequence),
            Decoded::Character { code, .. } => {
                call.write(state, &[0; STATE_SIZE])?;
                if let Some(place) = call.optional(0) {
                    call.store(Scalar::U32, place, code.into())?;
                }
                return Ok(if code == 0 { 0 } else { taken as i64 }.into());
            }
        }
    }
    call.write(state, &bytes).map(|()| (-2_i64).into())
}

fn encode(call: &mut Call<'_>) -> Result<Answer, Halt> {
    let Some(place) = call.optional(0) else { return Ok(1_i64.into()) };
    match call.charset().encode(call.int(1) as u32) {
        Some(bytes) => call.write(place, &bytes).map(|()| bytes.len().into()),
        None => call.fail(Errno::IllegalSequence),
    }
}

/// The characters of the UTF-8 that the wide functions work on.
pub fn characters(text: &[u8]) -> Vec<u32> {
    String::from_utf8_lossy(text).chars().map(u32::from).collect()
}

fn print_to_string(call: &mut Call<'_>) -> Result<Answer, Halt> {
    let formatted = printf::format(call, 2, Width::Wide)?;
    let text = characters(&formatted.text);
    let Some(room) = (call.size(1) as usize).checked_sub(1) else { return Ok(EOF.into()) };
    // What does not fit gets no terminator, though an empty string is put there first.
    call.store(Scalar::U32, call.pointer(0), 0)?;
    let fits = text.len() <= room;
    call.write_wide(call.pointer(0), text.into_iter().take(room).chain(fits.then_some(0)))?;
    Ok(if fits { formatted.result() } else { EOF }.into())
}

fn print_character(call: &mut Call<'_>, stream: Stream) -> Result<Answer, Halt> {
    match Charset::Utf8.encode(call.int(0) as u32) {
        Some(text) => print(call, stream, Width::Wide, &text, call.int(0)),
        None => call.fail(Errno::IllegalSequence),
    }
}

fn character_or_end(code: Option<u32>) -> Answer {
    code.map_or(EOF, i64::from).into()
}

fn take_character(call: &mut Call<'_>, stream: Stream) -> Result<Option<u32>, Halt> {
    if !call.orient(stream, Width::Wide) {
        return Ok(None);
    }
    call.with_input(stream, Some(char::MAX_LEN_UTF8 as u64), |call, input| {
        match call.charset().decode(input) {
            Decoded::Character { code, bytes } => {
                Ok(Taken { value: Some(code), bytes, met_end: false })
            }
            Decoded::Incomplete => Ok(Taken { value: None, bytes: 0, met_end: true }),
            Decoded::Invalid => {
                call.set_errno(Errno::IllegalSequence)?;
                Ok(Taken { value: None, bytes: 0, met_end: false })
            }
        }
    })
}

fn take_line(call: &mut Call<'_>) -> Result<Answer, Halt> {
    let room = call.int(1) - 1;
    let mut line = Vec::new();
    while (line.len() as i64) < room && line.last() != Some(&u32::from('\n')) {
        let Some(code) = take_character(call, call.stream(2)?)? else { break };
        line.push(code);
    }
    if line.is_empty() && room != 0 {
        return Ok(().into());
    }
    call.write_wide(call.pointer(0), line.into_iter().chain([0])).map(|()| call.pointer(0).into())
}
