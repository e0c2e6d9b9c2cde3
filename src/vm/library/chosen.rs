//! Calls whose results are among the run's inputs.

use super::call::{Answer, Call};
use super::errno::Errno;
use super::table::{self, Entry, NO_HEADER, Part, native};
use crate::lang::arith::{self, Scalar};
use crate::lang::error::counted;
use crate::lang::input::{Choice, Datum, Gap, NONDET};
use crate::vm::choosing::misfit;
use crate::vm::memory::Pointer;
use crate::vm::outcome::{FaultKind, Halt, Outcome};

/// The input for a call of these is `NULL` to fail it, or the bytes that the new block starts with.
/// Zeros follow those, but after `""` the block is as usual.
pub const ALLOCATORS: [&str; 5] = ["malloc", "calloc", "realloc", "alloca", "strdup"];

const SV_COMP: &[&str] = &["__VERIFIER_"];

pub const PARTS: &[Part] = &[Part {
    header: NO_HEADER,
    rows: &[
        native(
            "_Bool nondet_bool(void); char nondet_char(void); signed char nondet_schar(void); \
             unsigned char nondet_uchar(void); short nondet_short(void); \
             unsigned short nondet_ushort(void); int nondet_int(void); unsigned nondet_uint(void); \
             unsigned nondet_unsigned(void); long nondet_long(void); \
             unsigned long nondet_ulong(void); unsigned long nondet_size_t(void); \
             long long nondet_longlong(void); unsigned long long nondet_ulonglong(void); \
             float nondet_float(void); double nondet_double(void); void *nondet_pointer(void)",
            nondet,
        )
        .also_after(SV_COMP),
        native("int klee_int(const char *)", nondet),
        native("int klee_range(int, int, const char *)", |call| {
            let (first, end) = (call.int(0), call.int(1));
            // KLEE records no value where there is only one.
            if end.checked_sub(first) == Some(1) {
                Ok(first.into())
            } else {
                within(call, first, end)
            }
        }),
        native("unsigned long klee_choose(unsigned long)", |call| within(call, 0, call.int(0))),
        native(
            "void klee_make_symbolic(void *, unsigned long, const char *); \
             void __VERIFIER_nondet_memory(void *, unsigned long); \
             void __CPROVER_havoc_slice(void *, unsigned long)",
            |call| scramble(call, call.pointer(0), call.size(1)),
        ),
        native("void __CPROVER_havoc_object(void *); void __ESBMC_init_object(void *)", |call| {
            let start = call.pointer(0).moved(-call.pointer(0).offset());
            scramble(call, start, call.state.memory.room(start).unwrap_or(1))
        }),
    ],
}];

/// A harness can name a source of values after any type, and declare it to return that.
pub fn any_nondet(name: &str) -> Option<&'static Entry> {
    table::entry("nondet_int").filter(|_| name.contains("nondet_") || name == NONDET)
}

/// The answer to a call where the inputs may have a list under the function's name. When that has
/// run out, a function of the library does its own work again.
pub fn answer(entry: Option<&Entry>, call: &mut Call<'_>) -> Result<Answer, Halt> {
    let function = call.function;
    let gap = Gap::Result(function.name.clone());
    if !call.state.choices.named.contains_key(&gap) {
        return super::answer(entry, call);
    }
    match call.state.take(&gap) {
        _ if function.signature.result.is_void() => Ok(().into()),
        Ok(choice) if ALLOCATORS.contains(&&*function.name) => allocate(entry, call, &choice),
        Ok(choice) => result(call, &choice),
        Err(_) if entry.is_some() => super::answer(entry, call),
        Err(given) => Err(run_out(call, &function.name, given)),
    }
}

fn allocate(entry: Option<&Entry>, call: &mut Call<'_>, choice: &Choice) -> Result<Answer, Halt> {
    match &choice.plain {
        Some(Datum::Number(_, 0)) => call.fail_with_null(Errno::NoMemory),
        Some(Datum::Object { parts, .. }) => {
            let answer = super::answer(entry, call)?;
            if answer.1 != 0 && !parts.is_empty() {
                call.state.memory.clear(Pointer(answer.1 as u64), true)?;
                call.state.put_parts(call.code, Pointer(answer.1 as u64), parts)?;
            }
            Ok(answer)
        }
        _ => {
            let message = format!("an input for `{}` is NULL or a string", call.function.name);
            Err(Halt::Fault(FaultKind::NoInput, message))
        }
    }
}

fn run_out(call: &Call<'_>, input: &str, given: usize) -> Halt {
    let (name, given) = (&call.function.name, counted(given, "value"));
    let message = format!("`{name}` needs a value, but the input `{input}={{…}}` gives {given}");
    Halt::Fault(FaultKind::NoInput, message)
}

fn next(call: &mut Call<'_>) -> Result<Choice, Halt> {
    call.state.take(&Gap::Nondet).map_err(|given| run_out(call, NONDET, given))
}

fn nondet(call: &mut Call<'_>) -> Result<Answer, Halt> {
    next(call).and_then(|choice| result(call, &choice))
}

fn result(call: &mut Call<'_>, choice: &Choice) -> Result<Answer, Halt> {
    let ty = &call.function.signature.result;
    if ty.is_void() {
        return Ok(().into());
    }
    let datum = choice.as_a(ty).ok_or_else(|| misfit(&call.function.name, ty))?;
    if let Some(scalar) = ty.scalar() {
        return call.state.scalar_from(call.code, datum, ty).map(|bits| Answer(scalar, bits));
    }
    let place = call.result_address();
    call.writable(place, ty.size().unwrap_or(0))?.fill(0);
    call.state.put(call.code, place, datum, ty).map(|()| place.into())
}

/// A value that is assumed to be from `first` up to before `end`.
fn within(call: &mut Call<'_>, first: i64, end: i64) -> Result<Answer, Halt> {
    let Answer(scalar, bits) = nondet(call)?;
    let is_within = (first.into()..end.into()).contains(&scalar.integer(bits));
    if is_within { Ok(Answer(scalar, bits)) } else { Err(Outcome::Excluded.into()) }
}

/// Fills memory from a string of just that many bytes, or from an integer.
fn scramble(call: &mut Call<'_>, start: Pointer, size: u64) -> Result<Answer, Halt> {
    match next(call)?.plain {
        Some(Datum::Number(scalar, bits)) if !scalar.is_float() && size <= 16 => {
            let bytes = arith::convert(scalar, Scalar::I128, bits).to_le_bytes();
            call.write(start, &bytes[..size as usize])?;
        }
        Some(Datum::Object { size: given, parts }) if given == size => {
            call.writable(start, size)?;
            call.state.put_parts(call.code, start, &parts)?;
        }
        _ => {
            let (name, size) = (&call.function.name, counted(size, "byte"));
            let message =
                format!("`{name}` needs {size}, which the next value of `{NONDET}` is not");
            return Err(Halt::Fault(FaultKind::NoInput, message));
        }
    }
    Ok(().into())
}
