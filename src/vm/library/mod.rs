//! The C library. It reaches nothing of the host, and gives the same results on every run.
//!
//! Arguments and results are converted by the signature that the program declared, so one
//! definition serves `sin`, `sinf` and `sinl`.

mod call;
mod decimal;
mod maths;
mod numerals;
mod printf;
mod scanf;
mod stdio;
mod stdlib;
mod strings;
mod verifier;

use std::sync::Arc;

use super::code::{Code, Slot};
use super::machine::State;
use super::memory::Pointer;
use super::outcome::{FaultKind, Halt};
use crate::lang::arith::{self, Bits, Scalar};
use crate::lang::tree::FunctionId;
use call::{Answer, Call};
pub use maths::maths_function;

type Function = fn(&mut Call<'_>) -> Result<Answer, Halt>;

#[derive(Clone, Copy)]
pub enum Native {
    Plain(Function),
    Maths(maths::Maths),
}

/// The library's own state.
#[derive(Clone, Default)]
pub struct Progress {
    /// How many bytes of standard input have been taken.
    read: usize,
    /// What `ungetc` put back.
    unread: Option<u8>,
    at_end: bool,
    /// How many bytes have gone to standard output and to standard error.
    written: [usize; 2],
    pub nondet: usize,
    random: stdlib::Random,
    token: Pointer,
    errno: Pointer,
}

/// What a run is given, and all that it has been seen to print. `Progress` says how far it is.
#[derive(Clone, Default)]
pub struct Streams {
    stdin: Arc<[u8]>,
    nondet: Vec<(Scalar, Bits)>,
    output: [Vec<u8>; 2],
}

impl Streams {
    pub fn new(stdin: Arc<[u8]>, nondet: Vec<(Scalar, Bits)>) -> Self {
        Self { stdin, nondet, output: Default::default() }
    }

    pub fn stdout(&self) -> &[u8] {
        &self.output[0]
    }

    pub fn stderr(&self) -> &[u8] {
        &self.output[1]
    }
}

impl State {
    pub fn stdout(&self) -> &[u8] {
        &self.streams.output[0][..self.library.written[0]]
    }

    pub fn stderr(&self) -> &[u8] {
        &self.streams.output[1][..self.library.written[1]]
    }

    pub fn errno(&self) -> i32 {
        self.memory.read_bits(self.library.errno, size_of::<i32>()).map_or(0, |read| read.0 as i32)
    }

    pub fn stdin_taken(&self) -> usize {
        self.library.read.saturating_sub(self.library.unread.is_some().into())
    }
}

pub fn native(name: &str) -> Option<Native> {
    let parts =
        [strings::function, stdio::function, stdlib::function, maths::function, verifier::function];
    parts
        .iter()
        .find_map(|part| part(name))
        .map(Native::Plain)
        .or_else(|| maths_function(name).map(Native::Maths))
}

/// Calls a library function, and leaves its result at the start of `frame`.
pub fn call(
    native: Native,
    state: &mut State,
    code: &Code,
    function: FunctionId,
    frame: Slot,
) -> Result<(), Halt> {
    let function = &code.program.functions[function];
    let mut call = Call { state, code, function, frame };
    let Answer(scalar, bits) = match native {
        Native::Plain(function) => function(&mut call)?,
        Native::Maths(maths) => maths.apply(call.real(0), call.real(1)).into(),
    };
    let result = function.signature.result.scalar().unwrap_or(Scalar::U64);
    state.set(result, frame, arith::convert(scalar, result, bits));
    Ok(())
}

/// The fault of calling a function that neither the program nor the library defines.
pub fn missing(name: &str) -> Halt {
    let feature = match name.trim_start_matches('_') {
        "fopen" | "freopen" | "fdopen" | "tmpfile" | "fseek" | "ftell" | "rewind" | "remove"
        | "rename" | "open" => "access to files",
        "setjmp" | "longjmp" | "sigsetjmp" | "siglongjmp" => "a non-local jump",
        "system" | "fork" | "popen" | "signal" | "raise" => "access to processes",
        "atexit" => "an exit handler",
        name if ["pthread_", "thrd_", "mtx_"].iter().any(|prefix| name.starts_with(prefix)) => {
            "threading"
        }
        _ => {
            return Halt::Fault(
                FaultKind::NoBody,
                format!("`{name}` is called, but no file defines it"),
            );
        }
    };
    Halt::unsupported(format_args!("{feature} (`{name}`)"))
}
