//! The functions of `stdio.h` that read and write.

use super::call::{Answer, Call};
use super::errno;
use super::io::{Stream, Width};
use super::locale::Charset;
use super::system::PROCESSES;
use super::table::{Part, absent, in_c, native};
use super::{heap, printf, scanf};
use crate::lang::arith::Scalar;
use crate::vm::doubt::Doubt;
use crate::vm::memory::{Access, Pointer};
use crate::vm::outcome::Halt;

pub const EOF: i64 = -1;
/// A preprocessed file calls the `scanf` family by glibc's own names.
const SCANF_VERSIONS: &[&str] = &["__isoc99_", "__isoc23_"];

pub const PARTS: &[Part] = &[Part {
    header: "stdio.h",
    rows: &[
        in_c("streams.c", "FILE *stdin; FILE *stdout; FILE *stderr"),
        native(
            "int printf(const char *format, ...);
                 int vprintf(const char *format, __builtin_va_list list)",
            |call| print_formatted(call, Stream::OUTPUT, 0, Width::Narrow),
        ),
        native(
            "int fprintf(FILE *output, const char *format, ...);
                 int vfprintf(FILE *output, const char *format, __builtin_va_list list)",
            |call| print_formatted(call, call.stream(0)?, 1, Width::Narrow),
        ),
        native(
            "int sprintf(char *to, const char *format, ...);
                 int vsprintf(char *to, const char *format, __builtin_va_list list)",
            |call| print_to_string(call, 1, u64::MAX),
        ),
        native(
            "int snprintf(char *to, size_t size, const char *format, ...);
                 int vsnprintf(char *to, size_t size, const char *format, __builtin_va_list list)",
            |call| print_to_string(call, 2, call.size(1)),
        ),
        native(
            "int asprintf(char **made, const char *format, ...);
                 int vasprintf(char **made, const char *format, __builtin_va_list list)",
            |call| {
                let formatted = printf::format(call, 1, Width::Narrow)?;
                let made = heap::duplicate(call, &formatted.text)?;
                call.store_pointer(call.pointer(0), made).map(|()| formatted.result().into())
            },
        ),
        native(
            "int scanf(const char *pattern, ...);
                 int vscanf(const char *pattern, __builtin_va_list list)",
            |call| scanf::from_stream(call, Stream::INPUT, 0, Width::Narrow),
        )
        .also_after(SCANF_VERSIONS),
        native(
            "int fscanf(FILE *input, const char *pattern, ...);
                 int vfscanf(FILE *input, const char *pattern, __builtin_va_list list)",
            |call| scanf::from_stream(call, call.stream(0)?, 1, Width::Narrow),
        )
        .also_after(SCANF_VERSIONS),
        native(
            "int sscanf(const char *numeral, const char *pattern, ...);
                 int vsscanf(const char *numeral, const char *pattern, __builtin_va_list list)",
            |call| scanf::from_string(call, Width::Narrow),
        )
        .also_after(SCANF_VERSIONS),
        native("int putchar(int printable)", |call| print_byte(call, Stream::OUTPUT))
            .also("putchar_unlocked"),
        native("int fputc(int printable, FILE *output)", |call| print_byte(call, call.stream(1)?))
            .also("putc fputc_unlocked putc_unlocked"),
        native("int puts(const char *text)", |call| {
            let line = [call.string(0)?, b"\n".to_vec()].concat();
            print(call, Stream::OUTPUT, Width::Narrow, &line, line.len() as i64)
        }),
        native("int fputs(const char *text, FILE *output)", |call| {
            let text = call.string(0)?;
            print(call, call.stream(1)?, Width::Narrow, &text, 1)
        })
        .also("fputs_unlocked"),
        native(
            "size_t fwrite(const void *text2, size_t count, size_t count2, FILE *output)",
            |call| {
                let size = call.size(1).saturating_mul(call.size(2));
                let bytes = call.read(call.pointer(0), size)?.to_vec();
                let stream = call.stream(3)?;
                let is_done =
                    size > 0 && call.orient(stream, Width::Narrow) && call.print(stream, &bytes)?;
                Ok(if is_done { call.int(2) } else { 0 }.into())
            },
        )
        .also("fwrite_unlocked"),
        native("void perror(const char *text)", |call| {
            let label = if call.optional(0).is_some() { call.string(0)? } else { Vec::new() };
            let colon = if label.is_empty() { "" } else { ": " };
            let reason = format!("{colon}{}\n", errno::text(call.load_errno()?));
            call.print(Stream::ERROR, &[label, reason.into_bytes()].concat()).map(Answer::from)
        }),
        native("int getchar(void)", |call| take_byte(call, Stream::INPUT)).also("getchar_unlocked"),
        native("int fgetc(FILE *input)", |call| take_byte(call, call.stream(0)?))
            .also("getc fgetc_unlocked getc_unlocked"),
        native("int ungetc(int letter, FILE *input)", |call| {
            let byte = call.int(0) as u8;
            let is_back = call.int(0) != EOF && call.put_back(call.stream(1)?, &[byte]);
            Ok(if is_back { byte.into() } else { EOF }.into())
        }),
        native("char *fgets(char *to, int count, FILE *input)", |call| {
            let Ok(room) = usize::try_from(call.int(1) - 1) else {
                return Ok(Pointer::NULL.into());
            };
            let line = take(call, call.stream(2)?, room, Some(b'\n'))?;
            give_line(call, (!line.is_empty() || room == 0).then_some(&line))
        })
        .also("fgets_unlocked"),
        native("char *gets(char *to)", |call| {
            let line = take(call, Stream::INPUT, usize::MAX, Some(b'\n'))?;
            let bare = line.strip_suffix(b"\n").unwrap_or(&line);
            give_line(call, (!line.is_empty()).then_some(bare))
        }),
        native("ssize_t getline(char **made, size_t *out, FILE *input)", |call| {
            get_until(call, b'\n', call.stream(2)?)
        }),
        native("ssize_t getdelim(char **made, size_t *out, int letter, FILE *input)", |call| {
            get_until(call, call.int(2) as u8, call.stream(3)?)
        })
        .also("__getdelim"),
        native("size_t fread(void *to, size_t count, size_t count2, FILE *input)", |call| {
            let size = call.size(1).saturating_mul(call.size(2));
            let bytes = take(call, call.stream(3)?, size as usize, None)?;
            call.write(call.pointer(0), &bytes)?;
            Ok(bytes.len().checked_div(call.size(1) as usize).unwrap_or(0).into())
        })
        .also("fread_unlocked"),
        native("int feof(FILE *input)", |call| Ok(call.state_of(call.stream(0)?).at_end.into()))
            .also("feof_unlocked"),
        native("int ferror(FILE *input)", |call| {
            Ok(call.state_of(call.stream(0)?).has_failed.into())
        })
        .also("ferror_unlocked"),
        native("void clearerr(FILE *input)", |call| {
            let state = call.state_of(call.stream(0)?);
            state.at_end = false;
            state.has_failed = false;
            Ok(().into())
        })
        .also("clearerr_unlocked"),
        // There is one thread.
        native(
            "void flockfile(FILE *output);
                 int ftrylockfile(FILE *output);
                 void funlockfile(FILE *output)",
            |_| Ok(().into()),
        ),
        absent(PROCESSES, "FILE *popen(const char *, const char *); int pclose(FILE *)"),
    ],
}];

/// Gives `success`, unless the stream fails or is for the other kind of characters.
pub fn print(
    call: &mut Call<'_>,
    stream: Stream,
    characters: Width,
    text: &[u8],
    success: i64,
) -> Result<Answer, Halt> {
    if !call.orient(stream, characters) {
        return Ok(EOF.into());
    }
    // glibc would look for something like it in a table of thousands.
    if characters == Width::Wide && call.charset() == Charset::Ascii && !text.is_ascii() {
        return Err(Halt::unsupported("printing more than ASCII in the \"C\" locale"));
    }
    call.print(stream, text).map(|is_done| if is_done { success } else { EOF }.into())
}

pub fn print_formatted(
    call: &mut Call<'_>,
    stream: Stream,
    format: usize,
    characters: Width,
) -> Result<Answer, Halt> {
    let formatted = printf::format(call, format, characters)?;
    print(call, stream, characters, &formatted.text, formatted.result())
}

fn print_byte(call: &mut Call<'_>, stream: Stream) -> Result<Answer, Halt> {
    let byte = call.int(0) as u8;
    print(call, stream, Width::Narrow, &[byte], byte.into())
}

fn print_to_string(call: &mut Call<'_>, format: usize, room: u64) -> Result<Answer, Halt> {
    let formatted = printf::format(call, format, Width::Narrow)?;
    if let Some(room) = room.checked_sub(1) {
        let (start, text) = (call.pointer(0), &formatted.text);
        let is_of_target =
            |it: &Access| it.pointer.0.wrapping_sub(start.0) <= room.min(text.len() as u64);
        if call.state.accesses.iter().any(is_of_target) {
            call.state.warn(call.code, Doubt::Overlap);
        }
        call.write_string(call.pointer(0), &text[..text.len().min(room as usize)])?;
    }
    Ok(formatted.result().into())
}

fn take(
    call: &mut Call<'_>,
    stream: Stream,
    most: usize,
    last: Option<u8>,
) -> Result<Vec<u8>, Halt> {
    if call.orient(stream, Width::Narrow) { call.take(stream, most, last) } else { Ok(Vec::new()) }
}

fn take_byte(call: &mut Call<'_>, stream: Stream) -> Result<Answer, Halt> {
    take(call, stream, 1, None).map(|bytes| bytes.first().map_or(EOF, |&byte| byte.into()).into())
}

fn give_line(call: &mut Call<'_>, line: Option<&[u8]>) -> Result<Answer, Halt> {
    match line {
        Some(line) => call.write_string(call.pointer(0), line).map(|()| call.pointer(0).into()),
        None => Ok(Pointer::NULL.into()),
    }
}

fn get_until(call: &mut Call<'_>, last: u8, stream: Stream) -> Result<Answer, Halt> {
    /// glibc's first buffer.
    const LEAST_ROOM: u64 = 120;
    let line = take(call, stream, usize::MAX, Some(last))?;
    let mut buffer = call.load_pointer(call.pointer(0))?;
    let had =
        if buffer == Pointer::NULL { 0 } else { call.load(Scalar::U64, call.pointer(1))? as u64 };
    let needed = line.len() as u64 + 1;
    if had < needed {
        let start = if had == 0 { LEAST_ROOM } else { had };
        let room = if start < needed { needed.max(2 * start) } else { start };
        buffer = heap::reallocate(call, buffer, room)?;
        call.store_pointer(call.pointer(0), buffer)?;
        call.store(Scalar::U64, call.pointer(1), room.into())?;
    }
    if line.is_empty() {
        return Ok(EOF.into());
    }
    call.write_string(buffer, &line).map(|()| line.len().into())
}
