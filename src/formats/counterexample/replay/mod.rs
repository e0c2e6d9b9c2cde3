//! A program and the steps of a trace in, the values that the program leaves open out.
//!
//! A trace lists every assignment, and only the program can tell the inputs from what was computed.
//! So the program is run along the trace. Wherever it asks for a value, the step at that place
//! gives one, and whatever it assigns is held against the trace. That also shows where the two
//! first disagree.

mod answers;
mod capture;
mod compare;
mod contents;
mod follower;
mod order;
mod revise;
mod script;
mod survey;
mod unread;

use std::cmp::Reverse;
use std::sync::Arc;

pub use answers::{Made, Taker};
pub use capture::Captured;
pub use compare::difference;
pub use follower::Attempt;
pub use order::{inputs, reordered};
pub use script::OWN_RESULT;

use super::form::{Account, Author, Step, StepKind, Target};
use super::spell;
use crate::lang::arith::Scalar;
use crate::lang::error::Result;
use crate::lang::input::{Choice, Datum, Gap};
use crate::lang::tree::{FunctionId, Program, VariableId};
use crate::lang::types::Type;
use crate::session::claim::Failure;
use crate::session::counterexample::Disagreement;
use crate::vm::code::{Code, Flavour};
use crate::vm::outcome::Fault;
use crate::vm::{self, Start};
use answers::Basis;
use follower::{Follower, Revisions};
use script::{Cue, Gaps, Reading};
use survey::Survey;

/// All that the runs of one program along one trace have in common.
pub struct Rehearsal<'a> {
    account: &'a Account,
    code: Arc<Code>,
    start: Start,
    survey: Survey,
    cues: Vec<Cue<'a>>,
    most_points: u64,
    /// The globals that no file defines and the trace does not show.
    pub unshown: Vec<VariableId>,
    /// The functions whose calls are noted.
    pub watched: Vec<FunctionId>,
}

impl<'a> Rehearsal<'a> {
    /// `steps` are those of the account from the call of the entry on.
    pub fn new(
        program: &Arc<Program>,
        start: Start,
        account: &'a Account,
        steps: &'a [Step],
        most_points: u64,
    ) -> Self {
        let survey = Survey::of(program);
        Self {
            cues: script::cues(steps, program, &survey),
            code: vm::compile(program.clone(), Flavour::Followed),
            unshown: Vec::new(),
            watched: Vec::new(),
            account,
            start,
            survey,
            most_points,
        }
    }

    /// Tries each way to read the trace, the likeliest first, until one fits.
    pub fn best(&self) -> Result<Attempt> {
        let is_complete = matches!(self.account.author, Author::Cbmc | Author::Klee);
        let likeliest = if is_complete { Gaps::None } else { Gaps::Sliced };
        let mut best = self.best_with(likeliest, None)?;
        for gaps in
            [Gaps::None, Gaps::Sliced, Gaps::Shifted].into_iter().filter(|it| *it != likeliest)
        {
            if self.is_satisfied_by(&best) || best.met.is_some() && gaps == Gaps::Shifted {
                break;
            }
            let other = self.best_with(gaps, Some(&best))?;
            let is_better = match gaps {
                Gaps::Shifted => other.miss.is_none() && best.miss.is_some(),
                // A witness need not be followed to the letter.
                _ if self.account.author == Author::Witness && best.met.is_none() => {
                    other.met.is_some()
                }
                _ => other.met.is_some() && other.miss.is_none(),
            };
            if is_better {
                best = other;
            }
        }
        Ok(best)
    }

    /// Guesses are revised only in the readings that start out best, and better than `rival`.
    fn best_with(&self, gaps: Gaps, rival: Option<&Attempt>) -> Result<Attempt> {
        let run = |has_placeholders: bool| {
            Follower::run(
                self,
                Reading { gaps, has_placeholders },
                Revisions::new(),
                self.most_points,
                &[],
            )
        };
        let rank = |it: &Attempt| (it.progress(), Reverse(it.conjectures()));
        let is_cbmc = self.account.author == Author::Cbmc;
        let plain = run(false)?;
        let is_perfect = self.is_satisfied_by(&plain) && plain.conjectures() == 0;
        let other = (is_cbmc && !is_perfect).then(|| run(true)).transpose()?;
        let revised = |it: Attempt| match is_cbmc
            && rival.is_some_and(|rival| it.progress() <= rival.progress())
        {
            true => Ok(it),
            false => revise::revised(self, it),
        };
        let Some(other) = other else { return revised(plain) };
        let [likelier, other] =
            if rank(&other) > rank(&plain) { [other, plain] } else { [plain, other] };
        let is_tie = other.progress() == likelier.progress();
        let likelier = revised(likelier)?;
        match is_tie && !self.is_satisfied_by(&likelier) {
            true => Ok(std::cmp::max_by_key(revised(other)?, likelier, rank)),
            false => Ok(likelier),
        }
    }

    fn is_satisfied_by(&self, attempt: &Attempt) -> bool {
        let claim = self.account.claims.last();
        let is_testable = claim
            .is_some_and(|it| it.failure != Failure::Untested && it.concerns(&self.code.program));
        attempt.miss.is_none() && (attempt.met.is_some() || !is_testable)
    }

    /// What the calls with these numbers are given in the run of `attempt`, in their order.
    pub fn capture(&self, attempt: &Attempt, calls: &[usize]) -> Result<Vec<Captured>> {
        Follower::run(self, attempt.reading, attempt.revisions.clone(), self.most_points, calls)
            .map(|it| it.captured)
    }

    /// Whether the trace is to give the values for `gap`, since the user has given none.
    fn is_open(&self, gap: &Gap) -> bool {
        let typed = &self.start.inputs.choices;
        match gap {
            Gap::Nondet => typed.nondet.is_empty(),
            // To KLEE, nothing is an input unless it is made one.
            _ => self.account.author != Author::Klee && !typed.named.contains_key(gap),
        }
    }

    /// The start of a run, and the guesses that are in it.
    pub fn start_with(&self, revisions: &Revisions) -> (Start, Vec<Made>) {
        let mut start = self.start.clone();
        let mut made = Vec::new();
        for (id, datum) in &mut start.inputs.variables {
            let number = self.code.program.variables[*id].ty.number();
            let Some(scalar) = number.filter(|_| self.unshown.contains(id)).map(|it| it.scalar())
            else {
                continue;
            };
            let bits = revisions.get(&made.len()).copied().unwrap_or(0);
            *datum = Datum::Number(scalar, bits);
            made.push(Made {
                taker: Taker::Global(*id),
                path: Vec::new(),
                text: spell::literal(scalar, bits),
                filler: "",
                is_needed: true,
                basis: Basis::Guessed { scalar, bits, cue: None, is_borne_out: false },
            });
        }
        (start, made)
    }

    /// The inputs in the trace that the run of `attempt` has not asked for.
    pub fn left_over(&self, attempt: &Attempt) -> impl Iterator<Item = &Step> {
        let is_input = |cue: &Cue<'_>| {
            cue.is_due && (cue.step.is_result() || cue.step.kind == StepKind::Symbolic)
        };
        let cues = self.cues.iter().enumerate().filter(move |(_, cue)| is_input(cue));
        cues.filter(|(index, _)| attempt.taken.binary_search(index).is_err())
            .map(|(_, cue)| cue.step)
    }

    pub fn disagreement(&self, attempt: &Attempt, file: &str) -> Option<Disagreement> {
        let miss = attempt.miss.as_ref()?;
        let step = self.cues[miss.cue].step;
        let further = miss.difference.iter().flat_map(|it| it.path.iter().cloned());
        let path = step.target.path.iter().cloned().chain(further).collect();
        let target = match step.kind {
            StepKind::Decision => "the test".to_owned(),
            _ if step.is_result() => format!("{}()", step.target.name),
            _ => Target { name: step.target.name.clone(), path }.to_string(),
        };
        let trace = miss.difference.as_ref().map_or(&step.value, |it| &it.trace).to_string();
        let replay = miss.difference.as_ref().map(|it| it.replay.to_string());
        let subject =
            if step.kind == StepKind::Decision { target.clone() } else { format!("`{target}`") };
        let other = match (&replay, miss.agreed) {
            (Some(value), _) => format!("{value} in the replay"),
            (None, _) if step.kind == StepKind::Symbolic => {
                "the replay does not ask for it".to_owned()
            }
            (None, _) if let Some(Fault { remark, .. }) = &attempt.fault => {
                format!("the replay faults without that step, at {}:{}", remark.file, remark.line)
            }
            (None, None) => "the replay does not make that step".to_owned(),
            (None, Some(last)) => format!(
                "the replay goes another way after the step{}",
                self.cues[last].step.whereabouts
            ),
        };
        let source = if step.kind == StepKind::Symbolic {
            file.to_owned()
        } else {
            format!("{file}:{}", step.line)
        };
        let message = format!(
            "they first disagree{}, where {subject} is {trace} in {source}, and {other}",
            step.whereabouts
        );
        Some(Disagreement {
            step: step.line,
            whereabouts: step.whereabouts.clone(),
            target,
            trace,
            replay,
            message,
        })
    }
}

impl Attempt {
    /// How many values the run depends on that the trace does not show.
    pub fn conjectures(&self) -> usize {
        self.made.iter().filter(|it| it.is_conjecture()).count()
    }

    /// Whether the run has read something that lacks a part.
    pub fn is_lossy(&self) -> bool {
        self.made.iter().any(|it| it.is_needed && matches!(it.basis, Basis::Partial))
    }

    /// Whether it follows the trace only if lines do not count.
    pub fn is_shifted(&self) -> bool {
        self.reading.gaps == Gaps::Shifted
    }
}

/// The choice that an input's text is for a place of type `ty`.
fn choice(program: &Program, entry: FunctionId, ty: &Type, text: &str) -> Option<Choice> {
    if let Ok(number) = text.parse::<i64>() {
        return Some(Choice::number(Scalar::I64, (number as u64).into()));
    }
    let typed = program.parse_inputs(text).ok()?;
    program.choice(entry, std::slice::from_ref(ty), &typed.syntax.first()?.value).ok()
}
