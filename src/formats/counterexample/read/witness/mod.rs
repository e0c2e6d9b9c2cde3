//! SV-COMP's violation witnesses. They constrain a run where a trace would list it.

pub mod graphml;
pub mod yaml;

use super::{Source, notation};
use crate::formats::counterexample::form::{Account, Author, Step, StepKind, Target};
use crate::formats::counterexample::term::Term;
use crate::session::claim::{Claim, Failure, Whereabouts};

const NO_VIOLATION: &str =
    "this is a witness that the program is correct, so there is no counterexample";
const RESULT: &str = "\\result";

/// A witness, while it is read.
#[derive(Default)]
struct Witness {
    steps: Vec<Step>,
    /// The lines of constraints that give no value.
    unread: Vec<usize>,
}

/// Where a constraint is, in the program and in the witness.
struct Position<'a> {
    whereabouts: &'a Whereabouts,
    line: usize,
}

impl Witness {
    fn add(&mut self, kind: StepKind, target: Target, value: Term, at: &Position<'_>) {
        self.steps.push(Step {
            kind,
            target,
            value,
            whereabouts: at.whereabouts.clone(),
            line: at.line,
        });
    }

    fn decide(&mut self, truth: bool, at: &Position<'_>) {
        self.add(StepKind::Decision, Target::default(), Term::truth(truth), at);
    }

    /// Takes in a conjunction such as `x == 1; y == (2)`, in which `\result` is that of `callee`.
    fn assume(&mut self, text: &str, callee: &str, at: &Position<'_>) {
        let parts = notation::split(text, ';').into_iter().map(notation::bare);
        for conjunct in parts.flat_map(|it| it.split("&&")).map(notation::bare) {
            match constraint(conjunct, callee) {
                Some((kind, target, value)) => self.add(kind, target, value, at),
                None if ["1", "true"].contains(&conjunct) => {}
                None => self.unread.push(at.line),
            }
        }
    }

    fn account(self, source: Source<'_>, specification: &str, place: Whereabouts) -> Account {
        let has = |word: &str| specification.contains(word);
        let (failure, description) = match () {
            () if has("call(") || specification.is_empty() => (Failure::ErrorCall, "reach_error()"),
            () if has("overflow") => (Failure::SignedOverflow, "no-overflow"),
            () if has("valid-deref") || has("valid-free") => (Failure::Memory, "valid-memsafety"),
            () => (Failure::Untested, specification.trim()),
        };
        let unread = source.note_all(
            &self.unread,
            "this constraint gives no value, and does not guide the replay",
        );
        Account {
            steps: self.steps,
            author: Author::Witness,
            claims: vec![Claim {
                failure,
                description: description.to_owned(),
                whereabouts: place,
            }],
            notes: unread.into_iter().collect(),
            ..Account::default()
        }
    }
}

/// A variable or a result, compared with a constant. Of a range it gives the value at its edge.
fn constraint(text: &str, callee: &str) -> Option<(StepKind, Target, Term)> {
    const RELATIONS: [(&str, i128); 7] =
        [("==", 0), ("!=", 1), ("<=", 0), (">=", 0), ("=", 0), ("<", -1), (">", 1)];
    let parted =
        |&(symbol, step): &(&'static str, i128)| Some((text.split_once(symbol)?, symbol, step));
    let ((left, right), symbol, step) = RELATIONS.iter().find_map(parted)?;
    let is_exact = matches!(symbol, "==" | "=");
    let value = notation::value(right, "");
    let value =
        if step == 0 { value } else { Term::Integer(value.integer(true)?.checked_add(step)?) };
    // A bare name is another variable here, and no pointer.
    if matches!(&value, Term::Unknown(_))
        || matches!(&value, Term::Address(it) if it.is_decayed && !right.contains('*'))
    {
        return None;
    }
    let (kind, target) = match notation::bare(left) {
        RESULT => (StepKind::Result, Target::whole(callee)),
        other => notation::assigned(other)?,
    };
    match kind {
        StepKind::Result => Some((if is_exact { kind } else { StepKind::Sample }, target, value)),
        _ => is_exact.then_some((StepKind::Fact, target, value)),
    }
}
