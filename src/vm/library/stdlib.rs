//! The rest of `stdlib.h`: numbers, searching, the environment, and the ways to end.

use super::call::{Answer, Call};
use super::errno::Errno;
use super::numerals;
use super::system::PROCESSES;
use super::table::{NO_HEADER, Part, absent, in_c, integer, native};
use crate::lang::arith::Scalar;
use crate::vm::outcome::{FaultKind, Halt, Outcome};

pub const PARTS: &[Part] = &[
    Part {
        header: "stdlib.h",
        rows: &[
            native("void exit(int status)", exit),
            native("void _Exit(int status)", exit_at_once),
            native(
                "void abort(void); void __builtin_trap(void); void __builtin_unreachable(void)",
                |call| {
                    Err(Halt::Fault(
                        FaultKind::Abort,
                        format!("`{}` was called", call.function.name),
                    ))
                },
            ),
            in_c(
                "exit.c",
                "int atexit(__action handler);
                 int at_quick_exit(__action handler);
                 void quick_exit(int status)",
            ),
            integer("int abs(int n); long labs(long n); long long llabs(long long n)", magnitude),
            native("div_t div(int n, int nonzero)", |call| divide(call, Scalar::I32)),
            native(
                "ldiv_t ldiv(long n, long nonzero); lldiv_t lldiv(long long n, long long nonzero)",
                |call| divide(call, Scalar::I64),
            ),
            native(
                "int atoi(const char *numeral);
                 long atol(const char *numeral);
                 long long atoll(const char *numeral)",
                |call| read_number(call, Scalar::U8, Scalar::I64, 10),
            ),
            native(
                "long strtol(const char *numeral, char **end, int base);
                 long long strtoll(const char *numeral, char **end, int base)",
                signed,
            ),
            native(
                "unsigned long strtoul(const char *numeral, char **end, int base);
                 unsigned long long strtoull(const char *numeral, char **end, int base)",
                unsigned,
            ),
            native(
                "double strtod(const char *numeral, char **end); double atof(const char *numeral)",
                |call| read_number(call, Scalar::U8, Scalar::F64, 0),
            ),
            native("float strtof(const char *numeral, char **end)", |call| {
                read_number(call, Scalar::U8, Scalar::F32, 0)
            }),
            native("long double strtold(const char *numeral, char **end)", |call| {
                read_number(call, Scalar::U8, Scalar::F80, 0)
            }),
            in_c(
                "sort.c",
                "void qsort(void *to, size_t count, size_t count2, __order order);
                 void qsort_r(void *to, size_t count, size_t count2, __order_with with,
                     void *from);
                 void *bsearch(const void *text, const void *from, size_t size, size_t count,
                     __order order)",
            ),
            in_c(
                "environment.c",
                "char *getenv(const char *name);
                 char *secure_getenv(const char *name);
                 int setenv(const char *name, const char *other, int flag);
                 int unsetenv(const char *name);
                 int putenv(char *setting);
                 int clearenv(void);
                 char **environ",
            ),
            absent(PROCESSES, "int system(const char *)"),
        ],
    },
    Part {
        header: "inttypes.h",
        rows: &[
            integer("intmax_t imaxabs(intmax_t n)", magnitude),
            native("imaxdiv_t imaxdiv(intmax_t n, intmax_t nonzero)", |call| {
                divide(call, Scalar::I64)
            }),
            native("intmax_t strtoimax(const char *numeral, char **end, int base)", signed),
            native("uintmax_t strtoumax(const char *numeral, char **end, int base)", unsigned),
        ],
    },
    Part { header: "unistd.h", rows: &[native("void _exit(int status)", exit_at_once)] },
    // For the `exit` that calls handlers first.
    Part {
        header: NO_HEADER,
        rows: &[
            native("void __exit(int)", exit),
            in_c("exit.c", "void __exit_after_handlers(int)"),
        ],
    },
    Part {
        header: "wchar.h",
        rows: &[
            native(
                "long wcstol(const wchar_t *wide_numeral, wchar_t **wide_end, int base);
                 long long wcstoll(const wchar_t *wide_numeral, wchar_t **wide_end, int base)",
                |call| read_number(call, Scalar::U32, Scalar::I64, call.int(2)),
            )
            .also("wcstoimax"),
            native(
                "unsigned long wcstoul(const wchar_t *wide_numeral, wchar_t **wide_end, int base);
                 unsigned long long wcstoull(const wchar_t *wide_numeral, wchar_t **wide_end,
                     int base)",
                |call| read_number(call, Scalar::U32, Scalar::U64, call.int(2)),
            )
            .also("wcstoumax"),
            native("double wcstod(const wchar_t *wide_numeral, wchar_t **wide_end)", |call| {
                read_number(call, Scalar::U32, Scalar::F64, 0)
            }),
            native("float wcstof(const wchar_t *wide_numeral, wchar_t **wide_end)", |call| {
                read_number(call, Scalar::U32, Scalar::F32, 0)
            }),
            native(
                "long double wcstold(const wchar_t *wide_numeral, wchar_t **wide_end)",
                |call| read_number(call, Scalar::U32, Scalar::F80, 0),
            ),
        ],
    },
];

fn exit(call: &mut Call<'_>) -> Result<Answer, Halt> {
    Err(Outcome::Exited(call.int(0) as i32).into())
}

fn exit_at_once(call: &mut Call<'_>) -> Result<Answer, Halt> {
    call.io().drop_buffers();
    exit(call)
}

fn magnitude(n: u64) -> Option<u64> {
    Some((n as i64).unsigned_abs())
}

fn divide(call: &mut Call<'_>, scalar: Scalar) -> Result<Answer, Halt> {
    let (a, b, result) = (call.int(0), call.int(1), call.result_address());
    if b == 0 {
        return Err(Halt::Fault(FaultKind::DivisionByZero, "division by zero".to_owned()));
    }
    call.store(scalar, result, (a.wrapping_div(b) as u64).into())?;
    call.store(scalar, result.plus(scalar.size()), (a.wrapping_rem(b) as u64).into())?;
    Ok(result.into())
}

fn signed(call: &mut Call<'_>) -> Result<Answer, Halt> {
    read_number(call, Scalar::U8, Scalar::I64, call.int(2))
}

fn unsigned(call: &mut Call<'_>) -> Result<Answer, Halt> {
    read_number(call, Scalar::U8, Scalar::U64, call.int(2))
}

/// Reads the first argument, whose characters are each a `unit`. It says where the number ends
/// through the second, if there is one.
fn read_number(
    call: &mut Call<'_>,
    unit: Scalar,
    scalar: Scalar,
    radix: i64,
) -> Result<Answer, Halt> {
    if !matches!(radix, 0 | 2..=36) {
        return call.set_errno(Errno::Invalid).map(|()| Answer(scalar, 0));
    }
    let start = call.pointer(0);
    let mut text = call.state.memory.tail(start);
    let narrowed: Vec<u8>;
    if unit.size() > 1 {
        let ascii = text.chunks(unit.size()).take_while(|it| matches!(it, [1..128, 0, 0, 0]));
        narrowed = ascii.map(|it| it[0]).collect();
        text = &narrowed;
    }
    let reading = match scalar.is_float() {
        true => numerals::real(text, scalar, call.state.library.environment.rounding),
        false => numerals::integer(text, radix as u32, scalar.is_signed()),
    };
    call.read(start, ((reading.used + 1) * unit.size()) as u64)?;
    if reading.out_of_range {
        call.set_errno(Errno::Range)?;
    }
    if let Some(end) = call.optional(1) {
        call.store_pointer(end, start.plus(reading.used * unit.size()))?;
    }
    Ok(Answer(scalar, reading.bits))
}
