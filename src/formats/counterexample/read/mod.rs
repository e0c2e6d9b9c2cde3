//! A file in, an [`Account`] out. There is one reader for each format, and none knows a program.

mod cbmc;
mod fuzzer;
mod klee;
mod log;
mod notation;
mod smt;
mod test_comp;
mod witness;
mod xml;
mod z3py;

use std::path::Path;

use super::form::Account;
use crate::lang::error::{Error, Location, Result};
use crate::lang::text;

/// A file that is being read.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub path: &'a Path,
    pub text: &'a str,
    /// The property, or the number of the trace, that is wanted of a file with several.
    pub choice: Option<&'a str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Format {
    /// CBMC's or ESBMC's.
    Trace,
    CbmcJson,
    Xml,
    Witness,
    Smt,
    Z3Py,
}

impl Source<'_> {
    pub fn error(self, line: usize, message: impl Into<String>) -> Error {
        Error::new(message).at(Location::within(&self.path.to_string_lossy(), self.text, line, 1))
    }

    /// An error that is about the whole file.
    fn refusal(self, message: impl Into<String>) -> Error {
        Error::new(message).during(self.path.display())
    }

    pub fn note(self, line: usize, message: impl std::fmt::Display) -> String {
        format!("{}:{line}: {message}", self.path.display())
    }

    /// One note for many lines that are passed over for one reason.
    fn note_all(self, lines: &[usize], message: &str) -> Option<String> {
        let (first, others) = lines.split_first()?;
        Some(match others.len() {
            0 => self.note(*first, message),
            more => self.note(*first, format_args!("{message} (and {more} more like it)")),
        })
    }
}

/// Recognises the format from the content. A fuzzer's harness has parameters that are `fuzzed`.
/// For it, whatever is no trace and names none of those is the input itself.
pub fn read(source: Source<'_>, bytes: &[u8], fuzzed: Option<&[String]>) -> Result<Account> {
    if klee::is_test(bytes) {
        return klee::read(source.path, bytes);
    }
    let text = log::unwrapped(source.text);
    let clean = Source { text: &text, ..source };
    let format = format(&text);
    let account = match format {
        Some(Format::Trace) => cbmc::text::read(clean),
        Some(Format::CbmcJson) => cbmc::json::read(clean),
        Some(Format::Xml) => xml::read(clean),
        Some(Format::Witness) => witness::yaml::read(clean),
        Some(Format::Smt) => smt::read(clean),
        Some(Format::Z3Py) => z3py::read(clean),
        None => Err(source.refusal(UNKNOWN)),
    };
    let Some(parameters) = fuzzed else { return account };
    let is_meant = |it: &Account| {
        !it.steps.is_empty() || parameters.iter().any(|name| it.values.contains_key(name))
    };
    Ok(account.ok().filter(is_meant).unwrap_or_else(|| fuzzer::read(source.path, bytes)))
}

const UNKNOWN: &str = "this is no trace, model, witness or test case that lockstep knows; a fuzzer's \
    finding needs `LLVMFuzzerTestOneInput` as the entry, or else --stdin";

fn format(text: &str) -> Option<Format> {
    let lines = || text.lines().map(str::trim);
    let has = |start: &str| lines().any(|line| line.starts_with(start));
    let is_verdict =
        |line: &str| line.starts_with("VERIFICATION ") || line.contains("BMC version ");
    Some(match text.trim_start().chars().next()? {
        '<' => Format::Xml,
        _ if has("<?xml") || has("<cprover>") => Format::Xml,
        _ if text.contains("\"stepType\"") || text.contains("\"messageText\"") => Format::CbmcJson,
        _ if lines().any(|line| log::is_state(line) || is_verdict(line)) => Format::Trace,
        _ if text.contains("entry_type") => Format::Witness,
        _ if lines().any(z3py::starts_a_model) => Format::Z3Py,
        '[' | '{' => Format::CbmcJson,
        _ if has("(") || has("unsat") => Format::Smt,
        _ => return None,
    })
}

/// The text of a file that belongs to another and lies beside it, if it is there.
fn beside(path: &Path, name: impl AsRef<Path>) -> Option<String> {
    text::read(&path.with_file_name(name.as_ref())).ok()
}
