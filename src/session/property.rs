//! Whether a session's property holds: its invariants and `ensures`, or else equivalence.

use std::cell::RefCell;
use std::ops::ControlFlow;

use super::expression::Expression;
use super::probes::Kind;
use super::resume::Walked;
use super::{ProgramId, Run, Session};
use crate::lang::error::{Result, bail};
use crate::lang::input::Datum;
use crate::trace::compare::{Difference, Tolerance, difference};
use crate::trace::{Extent, Item, Value};
use crate::vm::memory::Pointer;
use crate::vm::outcome::Outcome;

pub enum Verdict {
    Holds,
    Violated(Violation),
    /// With the reason why these runs show neither.
    Undecided(String),
}

pub struct Violation {
    pub message: String,
    pub broken: Broken,
    /// Where in the memory of some programs their contents first differ.
    pub addresses: Vec<(ProgramId, Pointer)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Broken {
    /// The invariant with this number.
    Invariant(u32),
    /// This entry of `ensures`.
    Ensures(usize),
    Equivalence([ProgramId; 2], Aspect),
}

/// What two runs that are not equivalent differ in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aspect {
    Outcome,
    Result,
    Output,
    /// The final contents of a pointer input.
    Contents,
}

/// The session's `requires` and `ensures`, compiled.
pub struct Contract {
    pub requires: Vec<Expression>,
    pub ensures: Vec<Expression>,
}

impl Contract {
    /// The first `requires` that does not hold at the start, which is where the session must be.
    pub fn unmet(&self, session: &Session) -> Option<&Expression> {
        self.requires.iter().find(|requirement| requirement.truth(session) != Some(true))
    }
}

impl Session {
    pub fn contract(&self) -> Result<Contract> {
        let compile = |texts: &[String]| {
            texts.iter().map(|text| self.condition(text)).collect::<Result<Vec<_>>>()
        };
        Ok(Contract {
            requires: compile(&self.settings.requires)?,
            ensures: compile(&self.settings.ensures)?,
        })
    }

    /// Whether the property is equivalence.
    pub fn states_no_property(&self) -> bool {
        self.settings.ensures.is_empty() && self.tests(Kind::Invariant).next().is_none()
    }

    /// Checks the property from the start. It stays at a broken invariant or `ensures`.
    pub fn check(&mut self, contract: &Contract) -> Result<Verdict> {
        if self.states_no_property() && self.runs.len() < 2 {
            bail!("there is nothing to check: give a second program, an invariant or `ensures`");
        }
        self.start();
        if let Some(requirement) = contract.unmet(self) {
            return Ok(Verdict::Undecided(format!(
                "the inputs do not meet `requires`: {}",
                requirement.account(self)
            )));
        }
        if let Some(verdict) = self.check_invariants()? {
            return Ok(verdict);
        }
        if let Some(reason) = self.runs.iter().find_map(undecided) {
            return Ok(Verdict::Undecided(reason));
        }
        if self.states_no_property() {
            let mut others = self.runs.indices().skip(1);
            return Ok(others
                .find_map(|other| self.inequivalence([ProgramId::new(0), other]))
                .map_or(Verdict::Holds, Verdict::Violated));
        }
        if !contract.ensures.is_empty() {
            self.end();
        }
        let with_truth = |truth: Option<bool>| {
            contract.ensures.iter().enumerate().find(|(_, it)| it.truth(self) == truth)
        };
        if let Some((index, broken)) = with_truth(Some(false)) {
            let message = format!("ensures broken: {}", broken.account(self));
            return Ok(Verdict::Violated(Violation {
                message,
                broken: Broken::Ensures(index),
                addresses: broken.differing_addresses(self),
            }));
        }
        Ok(with_truth(None).map_or(Verdict::Holds, |(_, unknown)| {
            Verdict::Undecided(format!(
                "`ensures` is unknown at the end: {}",
                unknown.account(self)
            ))
        }))
    }

    /// Walks through the rounds that `continue` would. Gives `None` if all invariants hold.
    fn check_invariants(&mut self) -> Result<Option<Verdict>> {
        let mut never_known: Vec<u32> = Vec::new();
        for (id, test) in self.tests(Kind::Invariant) {
            test.compiled
                .as_ref()
                .map_err(|error| error.clone().during(format_args!("invariant {id}")))?;
            never_known.push(id);
        }
        if never_known.is_empty() {
            return Ok(None);
        }
        let never_known = RefCell::new(never_known);
        let alarms = |session: &Self| {
            session.alarms(&[Kind::Invariant]).filter(|_| never_known.borrow().is_empty())
        };
        let mut visit = |session: &mut Self| {
            session.tests(Kind::Invariant).try_for_each(|(id, test)| match test.truth(session) {
                Some(false) => ControlFlow::Break(id),
                truth => {
                    never_known.borrow_mut().retain(|other| *other != id || truth.is_none());
                    ControlFlow::Continue(())
                }
            })
        };
        let mut broken = visit(self).break_value();
        while broken.is_none() && !self.has_ended() {
            match self.walk(&self.breakpoints(), alarms, &mut visit) {
                Walked::Found(id) => broken = Some(id),
                Walked::Met if !self.pulse.is_interrupted() => {}
                _ => return Ok(Some(Verdict::Undecided("the check was interrupted".to_owned()))),
            }
        }
        // What follows a limit is not known, so an invariant cannot be held against it.
        let cut_short = self
            .runs
            .iter()
            .filter(|run| run.trace.has_ended() || *run.trace.outcome() == Outcome::Excluded)
            .find_map(undecided);
        let test = |wanted: u32| {
            self.tests(Kind::Invariant).find(|(id, _)| *id == wanted).map(|(_, test)| test)
        };
        Ok(match (cut_short, broken, never_known.take().first()) {
            (Some(reason), ..) => Some(Verdict::Undecided(reason)),
            (None, Some(id), _) => {
                test(id).and_then(|test| test.in_scope(self)).map(|expression| {
                    let message = format!("invariant {id} broken: {}", expression.account(self));
                    Verdict::Violated(Violation {
                        message,
                        broken: Broken::Invariant(id),
                        addresses: expression.differing_addresses(self),
                    })
                })
            }
            (None, None, Some(&id)) => test(id).map(|test| {
                Verdict::Undecided(format!("invariant {id} was never known: {}", test.text))
            }),
            (None, None, None) => None,
        })
    }

    /// How two runs differ in the end, if they do.
    pub fn inequivalence(&self, pair: [ProgramId; 2]) -> Option<Violation> {
        let ([a, b], tolerance) = (pair.map(|id| &self.runs[id]), self.settings.tolerance);
        let same_outcome = match (a.trace.outcome(), b.trace.outcome()) {
            (Outcome::Returned(_), Outcome::Returned(_))
            | (Outcome::Excluded, Outcome::Excluded)
            | (Outcome::Limit(_), Outcome::Limit(_)) => true,
            (Outcome::Fault(x), Outcome::Fault(y)) => x.kind == y.kind,
            _ => a.status().is_some() && a.status() == b.status(),
        };
        if !same_outcome {
            let message = format!(
                "the outcome differs: {} {}, but {} {}",
                a.name(),
                a.ending(),
                b.name(),
                b.ending()
            );
            return Some(Violation {
                message,
                broken: Broken::Equivalence(pair, Aspect::Outcome),
                addresses: Vec::new(),
            });
        }
        let results =
            a.trace.result().zip(b.trace.result()).and_then(|(x, y)| difference(&x, &y, tolerance));
        (results.map(|it| self.differs(pair, Aspect::Result, "the result", it)))
            .or_else(|| self.output_difference(pair))
            .or_else(|| {
                contents(a, b, tolerance).map(|(name, it)| {
                    self.differs(pair, Aspect::Contents, &format!("at the end {name}"), it)
                })
            })
    }

    pub fn output_difference(&self, pair: [ProgramId; 2]) -> Option<Violation> {
        let [a, b] = pair.map(|id| Item::text(self.runs[id].trace.stdout()));
        Some(self.differs(
            pair,
            Aspect::Output,
            "the output",
            difference(&a, &b, self.settings.tolerance)?,
        ))
    }

    fn differs(
        &self,
        pair: [ProgramId; 2],
        aspect: Aspect,
        what: &str,
        Difference { path, values: [x, y], addresses }: Difference,
    ) -> Violation {
        let [a, b] = pair.map(|id| self.runs[id].name());
        let place = if aspect == Aspect::Result && path.starts_with(['.', '[', '-']) {
            format!("{what}'s `{}`", path.trim_start_matches('.'))
        } else {
            format!("{what}{path}")
        };
        Violation {
            message: format!("{place} differs: {x} in {a}, {y} in {b}"),
            broken: Broken::Equivalence(pair, aspect),
            addresses: pair
                .into_iter()
                .zip(addresses)
                .filter_map(|(id, address)| Some((id, address?)))
                .collect(),
        }
    }
}

fn undecided(run: &Run) -> Option<String> {
    (!run.trace.outcome().decides())
        .then(|| format!("{} {}, which decides nothing", run.name(), run.ending()))
}

/// The first difference in what the pointer inputs of two runs hold at the end.
fn contents(a: &Run, b: &Run, tolerance: Tolerance) -> Option<(String, Difference)> {
    let (left, right) = (a.final_inputs(), b.final_inputs());
    left.into_iter()
        .zip(right)
        .find_map(|((name, x), (_, y))| Some((name, difference(&x, &y, tolerance)?)))
}

impl Run {
    /// `main`'s result or `exit`'s argument.
    pub fn status(&self) -> Option<i32> {
        let entry = &self.program().functions[self.trace.start().entry];
        match *self.trace.outcome() {
            Outcome::Exited(status) => Some(status),
            Outcome::Returned(bits)
                if &*entry.name == "main"
                    && (entry.signature.result.is_integer()
                        || entry.signature.result.is_void()) =>
            {
                Some(bits as i32)
            }
            _ => None,
        }
    }

    pub fn result(&self, extent: Extent) -> Value {
        self.trace.result().map_or(Value::Unknown, |result| result.value(extent))
    }

    /// What the run came to, as in `returns 2`.
    pub fn ending(&self) -> String {
        match self.trace.outcome() {
            Outcome::Returned(_) => format!("returns {}", self.result(Extent::BRIEF)),
            Outcome::Exited(status) => format!("exits with {status}"),
            Outcome::Fault(fault) => {
                format!("faults on line {}: {}", fault.remark.line, fault.remark.message)
            }
            Outcome::Limit(limit) => format!("stops at {}", limit.describe()),
            Outcome::Excluded => "is excluded by an assumption".to_owned(),
        }
    }

    /// The parameters that were given objects, pointing at those objects as they are at the end.
    fn final_inputs(&self) -> Vec<(String, Item<'_>)> {
        let (program, start) = (self.program(), self.trace.start());
        let is_object = |id| {
            start
                .inputs
                .variables
                .iter()
                .any(|given| given.0 == id && matches!(given.1, Datum::Object { .. }))
        };
        let given = program
            .parameters(start.entry)
            .iter()
            .filter(|&&id| is_object(id) && program.variables[id].ty.scalar().is_some());
        given
            .map(|&id| {
                let first = self.trace.at_first();
                let item = Item {
                    machine: Some(self.trace.at_last()),
                    ..Item::variable(first, first.frame(), id)
                };
                (program.variables[id].name.to_string(), item.whole())
            })
            .collect()
    }
}
