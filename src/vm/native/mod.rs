//! Hot functions as the host's machine code, made by Cranelift.
//!
//! Native code has the inner loop's contract. It decides nothing: where an operation could fault or
//! warn, it leaves before that operation, and the state is then exactly what `execute` would have
//! made it. Two rules keep that cheap.
//!
//! - Every write to a variable also goes to the frame, so leaving has only a temporary or two to put
//!   back. Reads come from machine registers.
//! - It stops short of its goal, so it need not test each point. The interpreter runs the last few.
//!
//! The interpreter comes back in at a *gate*: the start of a function, the head of a loop, or the
//! operation after a call.
//!
//! [`flow`] cuts a function into blocks, [`translate`] writes Cranelift's IR for them, and [`host`]
//! makes that executable. An [`Edition`] holds the functions that were compiled for one [`Duty`].
//! [`context`] is the border between Rust and native code.

mod context;
mod edition;
mod flow;
mod host;
mod liveness;
#[cfg(test)]
mod tests;
mod translate;

use std::sync::OnceLock;

pub use context::{Departure, run};
pub use edition::{Edition, Territory};

use super::code::Code;
use super::sampling::Duty;

/// When a function is compiled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tiering {
    Never,
    WhenHot,
    /// As soon as it runs, which is for testing.
    AtOnce,
}

static CHOSEN: OnceLock<Tiering> = OnceLock::new();

impl Tiering {
    /// Sets how this process runs programs, unless it has run one already.
    pub fn choose(self) {
        CHOSEN.get_or_init(|| self);
    }
}

impl Default for Tiering {
    fn default() -> Self {
        *CHOSEN.get_or_init(|| match std::env::var("LOCKSTEP_JIT").as_deref() {
            Ok("never") => Self::Never,
            Ok("always") => Self::AtOnce,
            _ => Self::WhenHot,
        })
    }
}

/// A program's native code, which all its runs share. A short run makes none of it.
#[derive(Default)]
pub struct Editions {
    plain: OnceLock<Edition>,
    stopping: OnceLock<Edition>,
    counting: OnceLock<Edition>,
}

impl Code {
    /// Where the edition for `duty` is kept. One that logs goes with what it logs.
    pub(super) fn edition<'a>(&'a self, duty: &Duty<'_, 'a>) -> &'a OnceLock<Edition> {
        match duty {
            Duty::None => &self.editions.plain,
            Duty::Stopping(_) => &self.editions.stopping,
            Duty::Counting(_) => &self.editions.counting,
            Duty::Logging(columns, _) => &columns.edition,
        }
    }
}
