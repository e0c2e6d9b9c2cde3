//! A search for inputs that break a session's property.
//!
//! It is a fuzzer. `space` turns the entries' parameters into a row of numbers, `equalities` ties
//! those as `requires` says, and `mutate` changes them. Standard input and arguments are `texts`,
//! which `rewrite` changes. A `worker` runs the programs, and `corpus` keeps the inputs that reach
//! a new branch or come closer to one.
//!
//! Tries are made in batches whose results are taken in order, so the answer
//! depends on the seed and the number of tries, and not on the number of threads.

mod builder;
mod constants;
mod corpus;
mod equalities;
mod gene;
mod lopsided;
mod mutate;
mod range;
mod rewrite;
mod search;
mod shape;
mod shrink;
mod space;
mod subject;
mod tally;
mod texts;
mod worker;

use std::time::{Duration, Instant};

use indexmap::IndexMap;
use serde::Serialize;

use crate::lang::error::{Result, counted};
use crate::session::property::{Ruling, Verdict};
use crate::session::{Plan, Session};
use crate::trace::Pulse;
use crate::trace::compare::Tolerance;
use search::Search;
use subject::Subject;
use worker::{Fate, Worker};

#[derive(Clone, Copy, Debug, Default)]
pub struct Budget {
    pub time: Option<Duration>,
    pub tries: Option<u64>,
    pub seed: u64,
    /// Whether the inputs that the plan has are tried before any others.
    pub tries_own_inputs: bool,
}

/// Each program's inputs, by its name.
type Inputs = IndexMap<String, String>;

#[derive(Serialize)]
pub struct Found {
    pub found: bool,
    /// "Holds" is of the inputs that were tried.
    pub verdict: Ruling,
    pub tries: u64,
    /// The tries that met `requires`, and the programs' assumptions.
    pub admissible: u64,
    /// The counterexample, if all programs have the same inputs in it.
    pub input: Option<String>,
    pub inputs: Inputs,
    /// The inputs that leave the search undecided, if particular ones do.
    pub undecided_on: Inputs,
    /// The violation, or what the search came to without one.
    pub message: String,
    pub coverage: Coverage,
    /// The tries that decided nothing, those that were not admissible included.
    pub undecided: u64,
}

/// How many of the two ways of each comparison in the programs were taken.
#[derive(Clone, Copy, Default, Serialize)]
pub struct Coverage {
    pub reached: usize,
    pub total: usize,
}

/// What a search ends in, other than that the property held wherever it was tested.
enum Trouble {
    Violation { message: String, inputs: Vec<String> },
    Doubt { message: String, inputs: Vec<String> },
}

/// That one run has `0.0` and the other `-0.0` is a difference, and shrinking leads straight to it. But
/// it says little, so what is left of the budget goes into looking for a plainer one.
pub fn find(plan: &Plan, budget: Budget, pulse: &Pulse) -> Result<Found> {
    let started = Instant::now();
    let first = search(plan, budget, pulse)?;
    let mut lenient = plan.clone();
    lenient.settings.tolerance = Tolerance(f64::MIN_POSITIVE);
    let is_faint = || {
        let mut shown = lenient.clone();
        shown
            .programs
            .iter_mut()
            .zip(first.inputs.values())
            .for_each(|(it, input)| it.set_input(input));
        own_violation(&shown, pulse).is_none()
    };
    if !first.found || plan.settings.tolerance.0 > 0.0 || !is_faint() {
        return Ok(first);
    }
    let rest = Budget {
        time: budget.time.map(|time| time.saturating_sub(started.elapsed())),
        tries: budget.tries.map(|tries| tries.saturating_sub(first.tries)),
        ..budget
    };
    Ok(match search(&lenient, rest, pulse) {
        Ok(second) if second.found => Found {
            tries: first.tries + second.tries,
            admissible: first.admissible + second.admissible,
            undecided: first.undecided + second.undecided,
            ..second
        },
        _ => first,
    })
}

fn search(plan: &Plan, budget: Budget, pulse: &Pulse) -> Result<Found> {
    let deadline = budget.time.and_then(|time| Instant::now().checked_add(time));
    let is_over = || pulse.is_interrupted() || deadline.is_some_and(|it| Instant::now() >= it);
    let subject = Subject::new(plan)?;
    let mut search = Search::new(&subject, budget.seed);
    let mut trouble = budget.tries_own_inputs.then(|| own_violation(plan, pulse)).flatten();
    if trouble.is_some() {
        (search.tries, search.admissible) = (1, 1);
    } else {
        search.run(budget.tries.unwrap_or(u64::MAX), is_over, pulse)?;
        trouble = conclude(&mut search, &subject, pulse)?;
    }
    let mut found = Found {
        found: false,
        verdict: Ruling::Holds,
        tries: search.tries,
        admissible: search.admissible,
        input: None,
        inputs: Inputs::new(),
        undecided_on: Inputs::new(),
        message: String::new(),
        coverage: search.corpus.coverage(&subject),
        undecided: search.undecided,
    };
    let named =
        |inputs: Vec<String>| plan.names().into_iter().map(str::to_owned).zip(inputs).collect();
    match trouble {
        Some(Trouble::Violation { message, inputs }) => {
            let input =
                inputs.first().filter(|first| inputs.iter().all(|it| it == *first)).cloned();
            found = Found {
                found: true,
                verdict: Ruling::Violated,
                input,
                inputs: named(inputs),
                message,
                ..found
            };
        }
        Some(Trouble::Doubt { message, inputs }) => {
            let message = format!("{}; but {message}", found.summary(plan));
            found =
                Found { verdict: Ruling::Undecided, undecided_on: named(inputs), message, ..found };
        }
        None => found.message = format!("{}; this is no proof", found.summary(plan)),
    }
    Ok(found)
}

/// Inputs that set only globals do not open, and are then just fixed for the search.
fn own_violation(plan: &Plan, pulse: &Pulse) -> Option<Trouble> {
    let mut session = Session::open(plan, pulse).ok()?;
    let Verdict::Violated(violation) = session.check(&session.contract().ok()?).ok()? else {
        return None;
    };
    let inputs = plan.programs.iter().map(|setup| setup.all_input()).collect();
    Some(Trouble::Violation { message: violation.message, inputs })
}

fn conclude(search: &mut Search<'_>, subject: &Subject, pulse: &Pulse) -> Result<Option<Trouble>> {
    let doubt =
        |message: &str, inputs| Ok(Some(Trouble::Doubt { message: message.to_owned(), inputs }));
    if let Some((tried, _)) = search.best.take() {
        let tried = shrink::shrink(&mut Worker::new(subject, pulse)?, subject, tried)?;
        let inputs = subject.space.inputs(&tried.genome, &tried.nondet);
        return Ok(Some(Trouble::Violation { message: tried.message, inputs }));
    }
    let mut inputs =
        search.lopsided.suspects.iter().map(|it| subject.space.inputs(&it.genome, &[]));
    let lopsided = inputs
        .find_map(|inputs| run_in_full(&subject.plan, inputs, pulse).transpose())
        .transpose()?;
    let has_decided = search.undecided < search.tries;
    match &search.doubtful {
        _ if pulse.is_interrupted() => doubt("it was interrupted", Vec::new()),
        _ if lopsided.is_some() => Ok(lopsided),
        Some(tried) if tried.fate == Fate::Unable || !has_decided => {
            doubt(&tried.message, subject.space.inputs(&tried.genome, &tried.nondet))
        }
        _ if !has_decided => doubt("nothing was tried", Vec::new()),
        _ => Ok(None),
    }
}

/// Runs inputs up to the session's own limit, to see whether only some of the programs end.
fn run_in_full(plan: &Plan, inputs: Vec<String>, pulse: &Pulse) -> Result<Option<Trouble>> {
    let mut plan = plan.clone();
    plan.programs.iter_mut().zip(&inputs).for_each(|(setup, input)| setup.set_input(input));
    let mut session = Session::open(&plan, pulse)?;
    let verdict = session.check(&session.contract()?)?;
    let ended = session.runs().iter().find(|run| run.trace.outcome().decides());
    let cut = session.runs().iter().find_map(|run| run.doubt());
    Ok(match (verdict, ended.zip(cut)) {
        (Verdict::Violated(violation), _) => {
            Some(Trouble::Violation { message: violation.message, inputs })
        }
        (_, Some((ended, cut))) => {
            let message =
                format!("on one input {} {}, while {}", ended.name(), ended.ending(), cut.message);
            Some(Trouble::Doubt { message, inputs })
        }
        _ => None,
    })
}

impl Found {
    fn summary(&self, plan: &Plan) -> String {
        let tries =
            if self.tries == 1 { "1 try".to_owned() } else { format!("{} tries", self.tries) };
        let directions = counted(self.coverage.total, "branch direction");
        let mut summary =
            format!("none in {tries}, which took {} of {directions}", self.coverage.reached);
        let inadmissible = self.tries - self.admissible;
        if inadmissible > 0 || !plan.settings.requires.is_empty() {
            summary += &format!("; {} admissible", self.admissible);
        }
        if self.undecided > inadmissible {
            summary += &format!("; {} decided nothing", self.undecided - inadmissible);
        }
        summary
    }
}

#[cfg(test)]
mod tests;
