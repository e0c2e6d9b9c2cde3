//! KLEE's `.ktest` files, and the `.err` file that lies beside one which fails.
//!
//! After the mark come a version, KLEE's own arguments, from version 2 on two unused numbers, and
//! the objects, each a name and its bytes. Numbers have 32 bits, the high byte first, and every
//! list and string has its length before it.

use std::path::Path;

use crate::formats::counterexample::form::{Account, Author, Step, StepKind, Target};
use crate::formats::counterexample::term::Term;
use crate::lang::error::{Error, Result};
use crate::lang::input::STDIN;
use crate::lang::source::Line;
use crate::session::claim::{Claim, Failure, Whereabouts};

const MARKS: [&[u8]; 2] = [b"KTEST", b"BOUT\n"];
const LATEST_VERSION: usize = 3;

/// What the name of an `.err` file says has gone wrong.
const ERRORS: [(&str, Failure); 9] = [
    ("assert", Failure::Assertion),
    ("ptr", Failure::Memory),
    ("free", Failure::Memory),
    ("read_only", Failure::Memory),
    ("div", Failure::DivisionByZero),
    ("overflow", Failure::SignedOverflow),
    ("overshift", Failure::ShiftCount),
    ("abort", Failure::Crash),
    ("report_error", Failure::Crash),
];

pub fn is_test(bytes: &[u8]) -> bool {
    MARKS.iter().any(|mark| bytes.starts_with(mark))
}

struct Reader<'a> {
    path: &'a Path,
    bytes: &'a [u8],
    at: usize,
}

impl<'a> Reader<'a> {
    fn error(&self, message: impl std::fmt::Display) -> Error {
        Error::new(format!("{}, at byte {}: {message}", self.path.display(), self.at))
    }

    fn take(&mut self, count: usize, what: &str) -> Result<&'a [u8]> {
        let taken = self.bytes[self.at..].get(..count);
        let taken = taken.ok_or_else(|| self.error(format_args!("the file ends within {what}")))?;
        self.at += count;
        Ok(taken)
    }

    fn number(&mut self, what: &str) -> Result<usize> {
        Ok(self.take(4, what)?.iter().fold(0, |number, &byte| number << 8 | usize::from(byte)))
    }

    fn string(&mut self, what: &str) -> Result<&'a [u8]> {
        let length = self.number(what)?;
        self.take(length, what)
    }
}

pub fn read(path: &Path, bytes: &[u8]) -> Result<Account> {
    let mut reader = Reader { path, bytes, at: MARKS[0].len() };
    let version = reader.number("the version")?;
    if version > LATEST_VERSION {
        return Err(reader.error(format_args!(
            "this has version {version}, and lockstep reads up to {LATEST_VERSION}"
        )));
    }
    for _ in 0..reader.number("KLEE's arguments")? {
        reader.string("KLEE's arguments")?;
    }
    reader.take(if version >= 2 { 8 } else { 0 }, "the header")?;
    let mut account = Account { author: Author::Klee, ..Account::default() };
    for number in 1..=reader.number("the header")? {
        let name = String::from_utf8_lossy(reader.string("the name of an object")?).into_owned();
        let contents = reader.string(&format!("the object `{name}`"))?;
        add(&mut account, name, contents, number);
    }
    if reader.at < bytes.len() {
        return Err(reader.error("there is more after the last object"));
    }
    account.claims.extend(claim(path));
    Ok(account)
}

/// Some names are those of KLEE's model of a process, from `--sym-arg` and `--sym-stdin`.
fn add(account: &mut Account, name: String, contents: &[u8], number: usize) {
    let is_argument =
        name.strip_prefix("arg").is_some_and(|it| it.len() == 2 && it.parse::<u8>().is_ok());
    match &*name {
        "model_version" | "n_args" | "stdin-stat" | "stdin_stat" | "stdout-stat"
        | "stdout_stat" => {}
        STDIN => account.give(STDIN, Term::Text(contents.into()), number),
        _ if is_argument => {
            let word = contents.split(|byte| *byte == 0).next().unwrap_or_default();
            account.arguments.get_or_insert_default().push(word.to_vec());
        }
        _ => account.steps.push(Step {
            kind: StepKind::Symbolic,
            target: Target { name, path: Vec::new() },
            value: Term::Text(contents.into()),
            whereabouts: Whereabouts::default(),
            line: number,
        }),
    }
}

/// `test000002.ptr.err` starts with the lines `Error: …`, `File: …` and `Line: …`.
fn claim(path: &Path) -> Option<Claim> {
    let stem = path.file_stem()?.to_string_lossy();
    let report = |&(kind, failure): &(&str, Failure)| {
        Some((super::beside(path, format!("{stem}.{kind}.err"))?, failure))
    };
    let (text, failure) = ERRORS.iter().find_map(report)?;
    let field = |key: &str| text.lines().find_map(|line| line.strip_prefix(key)).map(str::trim);
    let file = field("File:").map(str::to_owned);
    // KLEE's own `memcpy` and its like are not the program's.
    let is_own = !file.as_deref().is_some_and(|it| it.contains("runtime/") || it.contains("libc/"));
    let line = field("Line:").and_then(|it| it.parse().ok()).map(Line);
    Some(Claim {
        failure,
        description: field("Error:").unwrap_or("error").to_owned(),
        whereabouts: if is_own {
            Whereabouts { file, function: None, line }
        } else {
            Whereabouts::default()
        },
    })
}
