//! The C library. It reaches nothing of the host but its maths, and gives the same results on
//! every run.
//!
//! [`table`] declares everything, from the rows in the other files. Arguments and results are
//! converted by the signature that the program sees, so one definition serves `abs` and `labs`.

mod bits;
mod calendar;
mod call;
mod chosen;
mod ctype;
mod decimal;
mod errno;
pub mod fenv;
mod format;
mod heap;
mod io;
mod jumps;
mod locale;
mod maths;
mod numerals;
mod printf;
mod pure;
mod random;
mod scanf;
mod shortcuts;
mod stdio;
mod stdlib;
mod strftime;
mod strings;
mod system;
mod table;
#[cfg(test)]
mod tests;
mod time;
mod verifier;
mod wide;

use std::sync::Arc;

use super::choosing::Taken;
use super::code::{Code, Slot};
use super::doubt::Doubt;
use super::machine::State;
use super::memory::Pointer;
use super::outcome::{FaultKind, Halt};
use crate::lang::arith::Scalar;
use crate::lang::tree::Function;
use call::{Answer, Call, Failure, Owned};
pub use chosen::ALLOCATORS;
use io::Sink;
pub use maths::maths_function;
pub use pure::{Pure, evaluate};
pub use shortcuts::{Shortcut, shortcut};
use table::Behaviour;
pub use table::{Entry, declarations};

/// The library's own state.
#[derive(Clone, Default)]
pub struct Progress {
    pub io: io::Io,
    pub taken: Taken,
    random: random::Generators,
    /// Where `strtok` goes on.
    token: Pointer,
    owned: [Pointer; Owned::COUNT],
    locale: locale::Locale,
    landings: jumps::Landings,
    stack_blocks: heap::StackBlocks,
    pub environment: fenv::Environment,
}

impl Progress {
    /// For a machine that starts with no frames, and has printed nothing.
    pub fn forked(&self) -> Self {
        let (landings, stack_blocks) = Default::default();
        let mut fork = Self { landings, stack_blocks, ..self.clone() };
        fork.io.printed = Default::default();
        fork
    }

    /// How many bytes have gone to standard output.
    pub fn printed(&self) -> usize {
        self.io.printed[Sink::Output as usize]
    }
}

/// What a run is given, and all that it has been seen to print. `Progress` says how far it is.
#[derive(Clone, Default)]
pub struct Streams {
    stdin: Arc<[u8]>,
    output: [Vec<u8>; 2],
}

impl Streams {
    pub fn new(stdin: Arc<[u8]>) -> Self {
        Self { stdin, output: Default::default() }
    }

    pub fn forked(&self) -> Self {
        Self::new(self.stdin.clone())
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
        &self.streams.stdout()[..self.library.printed()]
    }

    pub fn stderr(&self) -> &[u8] {
        &self.streams.stderr()[..self.library.io.printed[Sink::Error as usize]]
    }

    pub fn errno(&self) -> i32 {
        let errno = self.library.owned[Owned::Errno as usize];
        self.memory.read_bits(errno, size_of::<i32>()).map_or(0, |read| read.0 as i32)
    }

    pub fn stdin_taken(&self) -> usize {
        self.library.io.stdin_taken()
    }
}

/// The function of the library that a program's undefined function is.
pub fn native(name: &str) -> Option<&'static Entry> {
    let entry = table::entry(name).or_else(|| chosen::any_nondet(name))?;
    (!matches!(entry.behaviour, Behaviour::Absent(_) | Behaviour::InC(_))).then_some(entry)
}

/// Whether a function is known to keep no pointer that it is given. Any pointer that it gives back is
/// into its first argument.
pub fn only_borrows(name: &str) -> bool {
    const COMMON: &str = "memcpy memmove memset memcmp memchr strcpy strncpy strcat strncat strcmp \
        strncmp strlen strchr strrchr strstr strspn strcspn strdup atoi atol atof printf fprintf \
        sprintf snprintf puts fputs fgets fread fwrite scanf fscanf sscanf frexp modf";
    COMMON.split(' ').any(|it| it == name)
}

/// Calls a function that has no body, and leaves its result at the start of `frame`. After a
/// `longjmp` the state is instead that of a call of `setjmp` which has just done so.
pub fn call(
    entry: Option<&Entry>,
    state: &mut State,
    code: &Code,
    function: &Function,
    frame: Slot,
) -> Result<(), Halt> {
    if function.is_preferred {
        state.warn(code, Doubt::NotCalled);
    }
    let real = entry.map_or(Scalar::F64, |entry| entry.real);
    let mut call = Call { state, code, function, frame, real };
    let Answer(scalar, bits) = match call.state.choices.named.is_empty() {
        true => answer(entry, &mut call)?,
        false => chosen::answer(entry, &mut call)?,
    };
    let result = function.signature.result.scalar().unwrap_or(Scalar::U64);
    call.state.set(result, call.frame, call::converted(scalar, result, bits));
    Ok(())
}

/// What the library itself makes of a call.
#[inline]
fn answer(entry: Option<&Entry>, call: &mut Call<'_>) -> Result<Answer, Halt> {
    let Some(entry) = entry else { return Err(missing(call.code, &call.function.name)) };
    match entry.behaviour {
        Behaviour::Native(function) | Behaviour::Leap(function) => function(call),
        Behaviour::Failable(function) => match function(call) {
            Ok(answer) => Ok(answer),
            Err(Failure::Halt(halt)) => Err(halt),
            Err(Failure::Errno(number)) if call.gives_pointer() => call.fail_with_null(number),
            Err(Failure::Errno(number)) => call.fail(number),
        },
        Behaviour::Integer(function) => Ok(bits::apply(call, function)),
        Behaviour::Maths(portable) => maths::apply(call, entry, portable),
        Behaviour::InC(_) | Behaviour::Absent(_) => Err(missing(call.code, &entry.name)),
    }
}

/// The fault of calling a function that neither the program nor the library defines.
fn missing(code: &Code, name: &str) -> Halt {
    const OF_THREADS: [&str; 6] = ["pthread_", "thrd_", "mtx_", "cnd_", "tss_", "sem_"];
    let feature = match table::entry(name).map(|entry| entry.behaviour) {
        Some(Behaviour::Absent(feature)) => feature,
        _ if OF_THREADS.iter().any(|prefix| name.starts_with(prefix)) => "threading",
        _ => {
            let advice = code.program.sources.advice_on_undefined(name);
            let message = format!("`{name}` is called, but no file defines it{advice}");
            return Halt::Fault(FaultKind::NoBody, message);
        }
    };
    Halt::unsupported(format_args!("{feature} (`{name}`)"))
}
