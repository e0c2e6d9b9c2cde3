//! A finding of libFuzzer or AFL: the bytes that `LLVMFuzzerTestOneInput` is called with.

use std::path::Path;

use crate::formats::counterexample::form::{Account, Author, Entry};
use crate::formats::counterexample::term::{Array, Term};
use crate::session::claim::{Claim, Failure, Whereabouts};

pub fn read(path: &Path, bytes: &[u8]) -> Account {
    // No terminator follows them, so that a read past the end faults as it did for the fuzzer.
    let data = Term::Array(Array::listing(bytes.iter().map(|&byte| Term::Bits(byte.into(), 8))));
    let arguments = [data, Term::Integer(bytes.len() as i128)];
    // Only its name tells a finding from a file of the corpus.
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let kind = name.split('-').next().unwrap_or_default();
    let claim = |failure: Failure, description: &str| Claim {
        failure,
        description: description.to_owned(),
        whereabouts: Whereabouts::default(),
    };
    let claim = match kind {
        "leak" | "oom" | "timeout" => Some(claim(Failure::Untested, kind)),
        _ if kind == "crash" || name.contains(",sig:") => Some(claim(Failure::Crash, "crash")),
        _ => None,
    };
    Account {
        results: arguments.map(|term| Entry { term, line: 1 }).into(),
        author: Author::Fuzzer,
        claims: claim.into_iter().collect(),
        ..Account::default()
    }
}
