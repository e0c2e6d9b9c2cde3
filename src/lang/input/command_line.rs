//! The arguments and the environment of a process.

use indexmap::IndexMap;

use super::Datum;
use crate::lang::arith::{Bits, Scalar};
use crate::lang::error::{Result, bail};

/// `argv[0]`. It is the same for all programs, so that none prints a name of its own.
pub const PROGRAM_NAME: &str = "program";

/// What `main` is given, if no inputs are typed for it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct CommandLine {
    /// Those after the program's name.
    pub arguments: Option<Vec<String>>,
    pub environment: IndexMap<String, String>,
}

impl CommandLine {
    /// Takes the other's arguments if it has any, and adds its variables.
    pub fn overlay(&mut self, other: &Self) {
        self.arguments = other.arguments.clone().or(self.arguments.take());
        self.environment.extend(other.environment.clone());
    }

    /// `argc`, `argv` and `envp`.
    pub(super) fn data(&self) -> [Datum; 3] {
        let arguments = self.arguments.iter().flatten().cloned();
        let words: Vec<String> =
            std::iter::once(PROGRAM_NAME.to_owned()).chain(arguments).collect();
        let variables = self.environment.iter().map(|(name, value)| format!("{name}={value}"));
        let count = Datum::Number(Scalar::I32, words.len() as Bits);
        [count, Datum::strings(words), Datum::strings(variables.collect())]
    }

    pub(super) fn require_support(&self) -> Result<()> {
        for (name, value) in &self.environment {
            if name.is_empty() || name.contains('=') {
                bail!("`{name}` cannot name a variable of the environment");
            }
            if name == "TZ" && !matches!(&**value, "" | "UTC" | "UTC0") {
                bail!("TZ={value}: a time zone other than UTC is not supported");
            }
        }
        Ok(())
    }
}
