//! A relational debugger: it runs several C or WLANG programs in its own machine, and moves
//! through all their runs together, forwards and backwards.
//!
//! The library offers what the command line does, and no more: commands in, JSON replies out.
//!
//! ```
//! let mut debugger = lockstep::Debugger::new();
//! debugger.command("load examples/euclid.yaml")?;
//! let reply = debugger.command("diverge")?;
//! assert_eq!(reply["programs"][1]["line"], 8);
//! assert_eq!(debugger.command("print B.b")?["value"], -2);
//! # Ok::<(), lockstep::Error>(())
//! ```

// Each layer uses only those above it.
mod lang;

mod vm;

mod trace;

mod session;

mod analysis;

mod formats;

mod commands;

mod project;
mod script;

mod dap;
mod terminal;

mod cli;

pub use lang::error::Error;

/// A session that is driven by the commands of the prompt.
///
/// It prints nothing and asks nothing. Checking a program recurses as deeply as the program nests,
/// so give the calling thread a stack of 256 MiB if programs come from others.
pub struct Debugger(commands::Debugger);

impl Debugger {
    /// A debugger with no programs. `load` opens a session, and `add` a program.
    pub fn new() -> Self {
        let mut debugger = commands::Debugger::default();
        script::install(&mut debugger);
        Self(debugger)
    }

    /// Runs one command, and gives the reply that `--json` prints for it.
    ///
    /// # Errors
    ///
    /// If the command is mistyped or fails. The debugger can be used further.
    pub fn command(&mut self, line: &str) -> Result<serde_json::Value, Error> {
        self.0.execute(line).map(|reply| reply.json())
    }
}

impl Default for Debugger {
    fn default() -> Self {
        Self::new()
    }
}

/// Runs the `lockstep` program on this process's arguments, and gives its exit status.
pub fn main() -> std::process::ExitCode {
    cli::main()
}
