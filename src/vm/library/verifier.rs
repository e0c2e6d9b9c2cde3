//! Assertions, and the functions that verifiers give a meaning to.

use super::call::{Answer, Call};
use super::table::{self, Entry, NO_HEADER, Part, native};
use crate::lang::error::counted;
use crate::vm::outcome::{FaultKind, Halt, Outcome};

pub const PARTS: &[Part] = &[Part {
    header: NO_HEADER,
    rows: &[
        native("int __mark(int)", |_| Ok(true.into())),
        native("void __assert_fail(const char *, const char *, unsigned, const char *)", |call| {
            let text = String::from_utf8_lossy(&call.string(0)?).into_owned();
            Err(Halt::Fault(FaultKind::Assert, format!("assertion failed: {text}")))
        }),
        native("void assert(_Bool); void __CPROVER_assert(_Bool, const char *)", |call| {
            if call.int(0) != 0 { Ok(().into()) } else { Err(failed(call)) }
        }),
        native("void __VERIFIER_error(void); void reach_error(void)", |call| Err(failed(call))),
        native("void __VERIFIER_assume(_Bool); void __CPROVER_assume(_Bool)", |call| {
            if call.int(0) != 0 { Ok(().into()) } else { Err(Outcome::Excluded.into()) }
        }),
        native("_Bool nondet_bool(void)", nondet).also("__VERIFIER_nondet_bool"),
        native("char nondet_char(void)", nondet).also("__VERIFIER_nondet_char"),
        native("unsigned char nondet_uchar(void)", nondet).also("__VERIFIER_nondet_uchar"),
        native("short nondet_short(void)", nondet).also("__VERIFIER_nondet_short"),
        native("unsigned short nondet_ushort(void)", nondet).also("__VERIFIER_nondet_ushort"),
        native("int nondet_int(void)", nondet).also("__VERIFIER_nondet_int"),
        native("unsigned nondet_uint(void)", nondet).also("__VERIFIER_nondet_uint"),
        native("long nondet_long(void)", nondet).also("__VERIFIER_nondet_long"),
        native("unsigned long nondet_ulong(void)", nondet).also("__VERIFIER_nondet_ulong"),
        native("unsigned long nondet_size_t(void)", nondet).also("__VERIFIER_nondet_size_t"),
        native("long long nondet_longlong(void)", nondet).also("__VERIFIER_nondet_longlong"),
        native("unsigned long long nondet_ulonglong(void)", nondet)
            .also("__VERIFIER_nondet_ulonglong"),
        native("float nondet_float(void)", nondet).also("__VERIFIER_nondet_float"),
        native("double nondet_double(void)", nondet).also("__VERIFIER_nondet_double"),
        native("unsigned nondet_unsigned(void)", nondet).also("__VERIFIER_nondet_unsigned"),
    ],
}];

/// A harness can name a source of values after any type, and declare it to return that.
pub fn any_nondet(name: &str) -> Option<&'static Entry> {
    let is_nondet = name.starts_with("__VERIFIER_nondet_") || name.starts_with("nondet_");
    table::entry("nondet_int").filter(|_| is_nondet)
}

fn failed(call: &Call<'_>) -> Halt {
    let text = call.code.program.sources.snippet(call.code.places[call.state.pc].span);
    Halt::Fault(FaultKind::Assert, format!("assertion failed: {text}"))
}

fn nondet(call: &mut Call<'_>) -> Result<Answer, Halt> {
    let taken = call.state.library.nondet;
    let Some(&(scalar, bits)) = call.state.streams.nondet.get(taken) else {
        let (name, given) = (&call.function.name, counted(taken, "value"));
        return Err(Halt::Fault(
            FaultKind::NoInput,
            format!("`{name}` needs a value, but the input `nondet={{…}}` gives {given}"),
        ));
    };
    call.state.library.nondet += 1;
    Ok(Answer(scalar, bits))
}
