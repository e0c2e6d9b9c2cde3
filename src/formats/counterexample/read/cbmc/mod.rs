//! The traces of CBMC in its three forms, and those of ESBMC, whose text is much the same.
//!
//! Each form's reader finds the steps as they are printed. This module takes one trace of a file,
//! and marks what in it is no step of the program.

pub mod json;
pub mod text;
pub mod xml;

use rustc_hash::FxHashSet;

use super::{Source, notation};
use crate::formats::counterexample::form::{
    Account, Author, INITIALISER, STARTER, Selector, Step, StepKind, Target,
};
use crate::formats::counterexample::term::Term;
use crate::lang::error::Result;
use crate::lang::source::Line;
use crate::session::claim::{Claim, Failure, Whereabouts};

const CTYPE: &str = "CBMC has no body for what glibc's `<ctype.h>` macros call, so to it they give anything; \
    `-D__NO_CTYPE` makes them functions that it knows";

/// One trace, while it is read.
#[derive(Default)]
struct Listing {
    /// The verifier's name for the property, such as `main.assertion.1`.
    property: Option<String>,
    steps: Vec<Step>,
    claims: Vec<Claim>,
    /// The lines whose targets cannot be read.
    unread: Vec<usize>,
    /// The temporaries that are declared, and wait for the result of their call.
    waiting: FxHashSet<String>,
    /// The temporary that the last step has given a value, unless that was its second in a row.
    temporary: Option<String>,
    phase: Phase,
    entry: Option<String>,
    is_32_bit: bool,
    /// The first line that is of another thread than the first.
    other_thread: Option<usize>,
}

/// How far a trace has come. The text form does not show calls, but its places say the same.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Phase {
    /// Static variables get their first values.
    Initialising,
    /// The entry's arguments are made up.
    Starting,
    #[default]
    Running,
}

/// A step as it is printed.
struct Printed<'a> {
    kind: StepKind,
    target: &'a str,
    value: Term,
    /// The text form leaves these out.
    is_hidden: bool,
    whereabouts: Whereabouts,
    line: usize,
}

impl Listing {
    fn add(&mut self, printed: Printed<'_>) {
        let Printed { kind, target: text, value, is_hidden, mut whereabouts, line } = printed;
        let Some((own_kind, mut target)) = notation::assigned(text) else {
            return self.unread.extend((!whereabouts.is_in_library()).then_some(line));
        };
        // A static local is initialised with the globals, but under the name of its function.
        if let Some(function) = whereabouts
            .function
            .take_if(|it| self.phase == Phase::Initialising && it != INITIALISER)
        {
            target.name = format!("{function}.{}", target.name);
            whereabouts.function = Some(INITIALISER.to_owned());
        }
        // The entry's arguments come after its call, and are in no function.
        let is_of_the_call = self.entry.is_some() && whereabouts.function.is_none();
        if self.phase == Phase::Starting || is_of_the_call {
            whereabouts.function = Some(STARTER.to_owned());
        }
        let kind = if own_kind == StepKind::Result { own_kind } else { kind };
        let step = Step { kind, target, value, whereabouts, line };
        let is_placeholder = match kind {
            StepKind::Result if step.target.path.is_empty() => {
                !self.waiting.remove(text) && is_hidden && self.waiting.insert(text.to_owned())
            }
            StepKind::Assignment => is_hidden && !step.is_of_start() && !step.target.is_allocated(),
            _ => false,
        };
        let is_padding =
            |it: &Selector| matches!(it, Selector::Member(name) if notation::is_padding(name));
        let is_own =
            !step.target.name.starts_with("__CPROVER") && !step.target.name.starts_with("__ESBMC");
        if !is_placeholder
            && (is_own || kind == StepKind::Result)
            && !step.target.path.iter().any(is_padding)
        {
            let is_result = kind == StepKind::Result && step.target.path.is_empty();
            let is_second = self.temporary.take().is_some_and(|it| is_result && it == text);
            if let Some(first) = self.steps.last_mut().filter(|_| is_second) {
                first.kind = StepKind::Preliminary;
            }
            self.temporary = (is_result && !is_second).then(|| text.to_owned());
            self.steps.push(step);
        }
    }

    fn call(&mut self, function: &str) {
        if function == INITIALISER {
            self.phase = Phase::Initialising;
        } else if self.phase == Phase::Starting && !function.starts_with("__CPROVER") {
            self.entry = Some(function.to_owned());
            self.phase = Phase::Running;
        }
    }

    fn leave(&mut self, function: &str) {
        if function == INITIALISER {
            self.phase = Phase::Starting;
        }
    }

    /// `property` is its name, where the form gives one.
    fn violate(&mut self, description: &str, property: Option<&str>, whereabouts: Whereabouts) {
        let is_assertion = property.is_some_and(|it| it.contains(".assertion."));
        let failure = if is_assertion { Failure::Assertion } else { failure(description) };
        let description =
            crate::lang::text::words(description).map(str::trim_end).collect::<Vec<_>>().join(" ");
        self.claims.push(Claim { failure, description, whereabouts });
    }

    fn is_testable(&self) -> bool {
        self.claims.last().is_some_and(|claim| claim.failure != Failure::Untested)
    }
}

/// What a property's description starts with or has in it, for each kind that is no assertion.
const FAILURES: [(&[&str], Failure); 7] = [
    (
        &["no body for callee reach_error", "no body for callee __VERIFIER_error"],
        Failure::ErrorCall,
    ),
    (
        &[
            "overflow on signed shl",
            "overflow on signed type conversion",
            "overflow on signed to",
            "overflow on unsigned",
            "overflow on float",
            "shift operand is negative",
            "unwinding assertion",
            "no body for",
            "NaN on ",
            "never freed",
            "memory leak",
            "forgotten memory",
            "pointer arithmetic",
            "pointer relation",
            "same object violation",
            "enum range check",
            "Check that ",
            "Check ensures",
            "Check requires",
            "max allocation",
            "src/dst overlap",
            "floating-point division by zero",
            "data race",
        ],
        Failure::Untested,
    ),
    (&["division by zero"], Failure::DivisionByZero),
    (
        &["arithmetic overflow on ", "result of signed mod is not representable"],
        Failure::SignedOverflow,
    ),
    (&["shift distance", "undefined behavior on shift"], Failure::ShiftCount),
    (
        &[
            "dereference failure",
            "array bounds violated",
            " lower bound",
            " upper bound",
            "free argument",
            "double free",
            "free called for",
            "region readable",
            "region writeable",
            "Operand of free must",
            "dereferenced function pointer",
        ],
        Failure::Memory,
    ),
    (&["reach_error"], Failure::ErrorCall),
];

fn failure(description: &str) -> Failure {
    let own =
        FAILURES.iter().find(|(signs, _)| signs.iter().any(|sign| description.contains(sign)));
    own.filter(|_| !description.starts_with("assertion")).map_or(Failure::Assertion, |it| it.1)
}

/// The account of the trace that is asked for, or else of the first whose property can be tested.
fn account(source: Source<'_>, author: Author, mut listings: Vec<Listing>) -> Result<Account> {
    listings.retain(|it| !it.steps.is_empty() || !it.claims.is_empty());
    let name =
        |index: usize| listings[index].property.clone().unwrap_or_else(|| (index + 1).to_string());
    let mut indices = 0..listings.len();
    let chosen = match source.choice {
        _ if listings.is_empty() => {
            let tool = if author == Author::Esbmc { "ESBMC" } else { "CBMC" };
            let flag = if author == Author::Esbmc { "" } else { ", with --trace" };
            return Err(source.refusal(format!(
                "this {tool} output has no trace; a property has to fail{flag}"
            )));
        }
        Some(choice) => indices
            .find(|&it| name(it) == choice || (it + 1).to_string() == choice)
            .ok_or_else(|| {
                let names: Vec<String> = (0..listings.len()).map(name).collect();
                source.error(
                    1,
                    format!("there is no trace `{choice}`; there are {}", names.join(", ")),
                )
            })?,
        None => indices.find(|&index| listings[index].is_testable()).unwrap_or(0),
    };
    let others = (listings.len() > 1 && source.choice.is_none()).then(|| {
        let (path, next) = (source.path.display(), name((chosen + 1) % listings.len()));
        format!(
            "{path} has {} traces, and this is {}; `{path}#{next}` names another",
            listings.len(),
            name(chosen)
        )
    });
    let Listing { mut steps, claims, unread, is_32_bit, other_thread, entry, .. } =
        listings.swap_remove(chosen);
    mark_echoes(&mut steps);
    let last_line = steps.last().map_or(1, |step| step.line);
    let notes = [
        others,
        source.note_all(&unread, "lockstep cannot read what this step assigns to"),
        other_thread.map(|line| {
            source.note(line, "this step is of a second thread, and lockstep runs one")
        }),
        claims
            .is_empty()
            .then(|| source.note(last_line, "the trace ends without a violated property")),
    ];
    let notes = notes.into_iter().flatten().collect();
    let arguments = arguments(&steps);
    let lacks_ctype =
        steps.iter().any(|it| it.is_result() && it.target.name.starts_with("__ctype_"));
    let caveats = lacks_ctype.then(|| CTYPE.to_owned()).into_iter().collect();
    Ok(Account {
        arguments,
        entry,
        caveats,
        steps,
        claims,
        author,
        is_32_bit,
        notes,
        ..Account::default()
    })
}

/// CBMC makes up how many arguments `main` has, but no strings for them.
fn arguments(steps: &[Step]) -> Option<Vec<Vec<u8>>> {
    /// It likes to choose millions.
    const MOST: usize = 1000;
    let count = steps.iter().find(|it| it.is_of_start() && it.target.name.starts_with("argc"))?;
    let count = usize::try_from(count.value.integer(true)? - 1).ok().filter(|it| *it > 0)?;
    Some(vec![Vec::new(); count.min(MOST)])
}

/// CBMC follows some assignments with the parts of their variable, one by one:
///
/// - after `a={1, 2}` come `a[0]=1` and `a[1]=2`;
/// - after `a[1]=4`, if the index was computed, come `a[0]=1` and again `a[1]=4`.
fn mark_echoes(steps: &mut [Step]) {
    let mut first = 0;
    while let Some((step, later)) = steps.get(first..).and_then(<[Step]>::split_first) {
        let mut seen = FxHashSet::default();
        let is_sibling = |other: &&Step| {
            other.kind == step.kind
                && other.target.name == step.target.name
                && other.whereabouts == step.whereabouts
                && other.target.path.last().is_some_and(|it| !matches!(it, Selector::Bytes(_)))
                && seen.insert(other.target.path.clone())
        };
        // A part is followed by all parts from the first on. That keeps a long line linear.
        let may_echo = !matches!(step.kind, StepKind::Input) && is_opening(step, later.first());
        let siblings: Vec<&Step> =
            later.iter().take_while(|_| may_echo).take_while(is_sibling).collect();
        let is_reinterpreted = matches!(step.target.path.last(), Some(Selector::Bytes(_)));
        let is_listed =
            siblings.iter().any(|other| other.target == step.target && repeats(step, other));
        let count = match is_reinterpreted || is_listed {
            true => siblings.len(),
            false => siblings.iter().take_while(|other| repeats(step, other)).count(),
        };
        let count = if count < parts_of(&step.value) && !is_reinterpreted { 0 } else { count };
        if let Some((step, echoes)) = steps[first..=first + count].split_first_mut() {
            echoes.iter_mut().for_each(|echo| take_in(step, echo));
        }
        first += count + 1;
    }
}

/// In XML only the echo has the bits of a float that is a part of something.
fn take_in(step: &mut Step, echo: &mut Step) {
    echo.kind = StepKind::Echo;
    let further = echo.target.path.strip_prefix(&step.target.path[..]);
    let is_float = matches!(echo.value, Term::Number(scalar, _) if scalar.is_float());
    if let Some(further) = further.filter(|_| is_float) {
        step.value.assign(further, echo.value.clone());
    }
}

fn parts_of(value: &Term) -> usize {
    match value {
        Term::Array(array) => array.entries.len(),
        Term::Record(members) => members.len(),
        _ => 0,
    }
}

/// Whether `next` is of the first part in which it differs from `step`.
fn is_opening(step: &Step, next: Option<&Step>) -> bool {
    let Some(Target { path, .. }) = next.map(|it| &it.target) else { return false };
    let own = path.iter().zip(&step.target.path).take_while(|(a, b)| a == b).count();
    path[own..].iter().all(|it| !matches!(it, Selector::Index(1..)))
}

/// Whether `other` gives a part of the target of `step` the value that `step` has given it.
fn repeats(step: &Step, other: &Step) -> bool {
    let Some(further) = other.target.path.strip_prefix(&step.target.path[..]) else { return false };
    let part = further.iter().try_fold(step.value.clone(), |whole, selector| whole.part(selector));
    let is_other = |part: Term| match (part.integer(true), other.value.integer(true)) {
        (Some(a), Some(b)) => a != b,
        (None, Some(_)) => matches!(part, Term::Unknown(_)),
        // A float within an array or a struct may have been rounded.
        _ => false,
    };
    // Of a union, the whole shows only one member.
    !part.is_some_and(is_other)
}

fn whereabouts(file: Option<&str>, function: Option<&str>, line: Option<&str>) -> Whereabouts {
    // A static function that is linked with its namesake becomes `f$link1`.
    let function = function.and_then(|it| it.split('$').next()).filter(|it| !it.is_empty());
    Whereabouts {
        file: file.map(str::to_owned),
        function: function.map(str::to_owned),
        line: line.and_then(|it| it.parse().ok()).map(Line),
    }
}
