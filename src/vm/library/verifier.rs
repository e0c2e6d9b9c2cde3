//! Assertions, and the functions that verifiers give a meaning to.

use super::call::Call;
use super::table::{NO_HEADER, Part, native};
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
    ],
}];

fn failed(call: &Call<'_>) -> Halt {
    let text = call.code.program.sources.snippet(call.code.places[call.state.pc].span);
    Halt::Fault(FaultKind::Assert, format!("assertion failed: {text}"))
}
