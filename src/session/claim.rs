//! What a verifier says goes wrong, and whether a run goes wrong in that way.

use std::fmt;

use serde::Serialize;

use crate::lang::source::{Line, Span};
use crate::lang::tree::{FunctionId, Program};
use crate::vm::doubt::Doubt;
use crate::vm::outcome::{FaultKind, Outcome};
use crate::vm::{Frame, Machine};

/// A property that a counterexample breaks.
#[derive(Clone, Debug, Serialize)]
pub struct Claim {
    #[serde(skip)]
    pub failure: Failure,
    /// In the verifier's words.
    pub description: String,
    #[serde(flatten)]
    pub whereabouts: Whereabouts,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    Assertion,
    /// A call of `reach_error`.
    ErrorCall,
    /// A bad access or a bad `free`.
    Memory,
    DivisionByZero,
    SignedOverflow,
    ShiftCount,
    /// A fault of any kind.
    Crash,
    /// What lockstep does not look for, such as a leak or a loop's bound.
    Untested,
}

/// A place in a program, as far as a verifier names it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Whereabouts {
    pub file: Option<String>,
    pub function: Option<String>,
    pub line: Option<Line>,
}

impl Whereabouts {
    /// Whether it is in the verifier's own model of the C library.
    pub fn is_in_library(&self) -> bool {
        let is_model = |file: &str| {
            file.starts_with("<builtin-")
                || file.starts_with("<built-in-")
                || file.contains("c2goto/")
        };
        self.file.as_deref().is_some_and(is_model)
    }

    /// Whether it is on the lines of `span`, which is in `function`. A file is known by its last
    /// name, and counts only where no function is named, since verifiers often read a copy.
    pub fn is_at(&self, program: &Program, function: FunctionId, span: Span) -> bool {
        let is_in_place = match (&self.function, self.file_name()) {
            (Some(own), _) => *program.functions[function].name == **own,
            (None, Some(own)) if self.is_in(program) => {
                last_name(&program.sources.position(span).file) == own
            }
            (None, _) => true,
        };
        is_in_place && self.line.is_none_or(|line| program.sources.lines(span).contains(&line))
    }

    /// Whether `program` has its function, or else its file.
    pub fn is_in(&self, program: &Program) -> bool {
        match (&self.function, self.file_name()) {
            (Some(function), _) => program.function_named(function).is_some(),
            (None, Some(file)) => {
                program.sources.own_files().any(|it| last_name(&it.1.name) == file)
            }
            (None, None) => true,
        }
    }

    pub fn file_name(&self) -> Option<&str> {
        self.file.as_deref().map(last_name)
    }
}

fn last_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

impl fmt::Display for Whereabouts {
    /// With a space in front, unless nothing is known.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.file_name(), self.line, &self.function) {
            (.., Some(function)) if self.is_in_library() => write!(f, " in `{function}`"),
            (Some(file), Some(line), _) => write!(f, " at {file}:{line}"),
            (None, Some(line), _) => write!(f, " on line {line}"),
            (_, None, Some(function)) => write!(f, " in `{function}`"),
            (_, None, None) => Ok(()),
        }
    }
}

impl fmt::Display for Claim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let description = crate::vm::doubt::abridged(self.description.clone());
        write!(f, "`{description}`{}", self.whereabouts)
    }
}

impl Claim {
    /// Whether it is about code that `program` has.
    pub fn concerns(&self, program: &Program) -> bool {
        let place = &self.whereabouts;
        place.function.is_none() || place.is_in_library() || place.is_in(program)
    }

    /// One line may have several assertions. The macro of `<assert.h>` gives lockstep and the verifier
    /// the same text, and so does a literal description. Any other text cannot be compared.
    fn is_other_assertion(&self, message: &str, is_quoted: bool) -> bool {
        let squeezed = |text: &str| text.replace(char::is_whitespace, "");
        let text = message.strip_prefix("assertion failed: ").unwrap_or_default();
        let is_call =
            |name: &str| text.strip_prefix(name).is_some_and(|it| it.trim_start().starts_with('('));
        if is_call("__CPROVER_assert") || is_call("__ESBMC_assert") {
            let is_plain = text.matches('"').count() == 2
                && text.ends_with("\")")
                && !text.contains('\\')
                && !text.contains("\"\"");
            return is_plain
                && !squeezed(text).ends_with(&format!("\"{}\")", squeezed(&self.description)));
        }
        is_quoted
            && self
                .description
                .strip_prefix("assertion ")
                .is_some_and(|it| squeezed(it) != squeezed(text))
    }

    /// CBMC says `array 'a' upper bound`.
    fn is_other_array(&self, message: &str) -> bool {
        let name = self.description.strip_prefix("array '").and_then(|it| it.split_once('\''));
        let mut words = message.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
        name.is_some_and(|(name, _)| !words.any(|word| word == name))
    }

    /// Whether the run of `machine`, which is at its end, fails in this way at this place.
    pub fn is_met(&self, machine: &Machine) -> bool {
        let program = machine.program();
        let site = |frame: Frame| &program.sites[machine.site(frame)];
        let is_here = |frame: Frame| {
            let site = site(frame);
            match &self.whereabouts.function {
                Some(callee) if self.whereabouts.is_in_library() => {
                    program.sources.snippet(site.span).contains(&**callee)
                }
                _ => self.whereabouts.is_at(program, site.function, site.span),
            }
        };
        let has_doubt = |wanted: Doubt| {
            let holders =
                |span: Span| program.sites.iter().filter(move |it| it.span.contains(span));
            let mut spans = machine.doubts().filter(|it| it.1 == wanted).map(|it| it.0);
            spans.any(|span| {
                holders(span).any(|it| self.whereabouts.is_at(program, it.function, it.span))
            })
        };
        let own = machine.outcome().and_then(Outcome::own_fault);
        let message = own.map_or("", |fault| &fault.remark.message);
        let fault = own.map(|fault| fault.kind);
        let fault_here = fault.filter(|_| machine.frames().next().is_some_and(is_here));
        match self.failure {
            Failure::Assertion => {
                fault_here == Some(FaultKind::Assert)
                    && !self.is_other_assertion(message, machine.callee() == Some("__assert_fail"))
            }
            Failure::ErrorCall => {
                let is_error = |frame: Frame| program.functions[site(frame).function].is_error();
                // A witness may name the call, or a call that leads to it.
                (fault == Some(FaultKind::Assert) || machine.frames().any(is_error))
                    && machine.frames().any(is_here)
            }
            Failure::Memory => {
                fault_here.is_some_and(FaultKind::is_of_memory) && !self.is_other_array(message)
            }
            Failure::DivisionByZero => fault_here == Some(FaultKind::DivisionByZero),
            Failure::SignedOverflow => has_doubt(Doubt::Overflow),
            Failure::ShiftCount => has_doubt(Doubt::ShiftCount),
            Failure::Crash => fault_here.is_some(),
            Failure::Untested => false,
        }
    }
}

/// The claim that a run at its end has met: the last, or an earlier one that it does not survive.
pub fn claim_met(claims: &[Claim], machine: &Machine) -> Option<usize> {
    let is_survived =
        |claim: &Claim| matches!(claim.failure, Failure::SignedOverflow | Failure::ShiftCount);
    let counts = |index: usize| index + 1 == claims.len() || !is_survived(&claims[index]);
    (0..claims.len()).rev().find(|&index| counts(index) && claims[index].is_met(machine))
}
