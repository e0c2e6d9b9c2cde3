//! A session in, a [`Verdict`] out: its invariants and `ensures` hold, or else its runs are equivalent.
//!
//! Every front end takes its verdict from here. It is "holds" only if every run was seen to its own
//! end and every part of the property had a value. It is "violated" only for a state that the
//! programs really reach on admissible inputs. All else is undecided, and says why.

mod equivalence;
mod files;
mod invariants;
mod verdict;

pub use equivalence::{LIBRARY_STATE, is_path};
pub use verdict::{Aspect, Broken, Doubt, DoubtKind, Finding, Ruling, Verdict, Violation};

use super::expression::Expression;
use super::probes::Kind;
use super::{Run, Session, Stations, idle_counterexample};
use crate::lang::error::Result;
use crate::vm::outcome::{FaultKind, Outcome};
use invariants::{Claim, Tested};

/// The session's `requires` and `ensures`, compiled.
pub struct Contract {
    pub requires: Vec<Expression>,
    pub ensures: Vec<Expression>,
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

    /// Whether the property is equivalence, or for one program, that it does not fault.
    pub fn states_no_property(&self) -> bool {
        self.settings.ensures.is_empty() && self.tests(Kind::Invariant).next().is_none()
    }

    /// Checks the property from the start. It stays at a broken invariant or `ensures`.
    pub fn check(&mut self, contract: &Contract) -> Result<Verdict> {
        let verdict = match self.inadmissible(contract) {
            Some(doubt) => Verdict::Undecided(doubt),
            None if self.states_no_property() => self.check_equivalence(),
            None => self.check_stated(&self.claims()?, &self.breakpoints(), &contract.ensures),
        };
        Ok(self.with_remarks(verdict))
    }

    /// Checks one expression in every round, as if it were the only property.
    pub fn check_always(&mut self, text: &str) -> Result<Verdict> {
        let claim = Claim::everywhere(self.condition(text)?);
        let verdict = match self.inadmissible(&self.contract()?) {
            Some(doubt) => Verdict::Undecided(doubt),
            None => self.check_stated(&[claim], &Stations::default(), &[]),
        };
        Ok(self.with_remarks(verdict))
    }

    /// Why no property can be tested on these inputs. It moves to the start.
    pub fn inadmissible(&mut self, contract: &Contract) -> Option<Doubt> {
        self.start();
        if let Some(altered) = self.runs.iter().find(|run| run.is_altered()) {
            return altered.doubt();
        }
        let excluded = || self.runs.iter().find(|run| *run.trace.outcome() == Outcome::Excluded);
        let unmet = || contract.requires.iter().find(|it| it.truth(self) != Some(true));
        let message = (idle_counterexample(self.runs.iter().map(|run| &run.setup))).or_else(|| {
            Some(format!("the inputs do not meet `requires`: {}", unmet()?.account(self)))
        });
        (message.map(|message| Doubt::new(DoubtKind::Inadmissible, message)))
            .or_else(|| excluded()?.doubt())
    }

    /// The same, but it stays where it is.
    pub fn inadmissible_from_here(&mut self) -> Result<Option<Doubt>> {
        let here = self.tuple();
        let doubt = self.inadmissible(&self.contract()?);
        self.move_to(&here);
        Ok(doubt)
    }

    fn check_stated(
        &mut self,
        claims: &[Claim],
        rounds: &Stations,
        ensures: &[Expression],
    ) -> Verdict {
        let invariants = self.test_invariants(claims, rounds);
        if self.pulse.is_interrupted() {
            return Verdict::Undecided(Doubt::new(
                DoubtKind::CutShort,
                "the check was interrupted",
            ));
        }
        let held = match invariants {
            Tested::Broken(violation) => return Verdict::Violated(violation),
            Tested::Untested(doubt) => Verdict::Undecided(doubt),
            Tested::Held(remarks) => {
                Verdict::Holds(Finding { claim: "the property holds on these inputs", remarks })
            }
        };
        match self.runs.iter().find_map(Run::doubt) {
            Some(doubt) => Verdict::Undecided(doubt),
            None if ensures.is_empty() => held,
            None => self.check_ensures(ensures).unwrap_or(held),
        }
    }

    /// `None` if all are true at the end.
    fn check_ensures(&mut self, ensures: &[Expression]) -> Option<Verdict> {
        self.end();
        let is_broken = |promise: &Expression| match promise.truth(self) {
            Some(truth) => !truth,
            None => {
                promise.programs().any(|id| self.runs[id].trace.outcome().own_fault().is_some())
            }
        };
        if let Some(index) = ensures.iter().position(is_broken) {
            return Some(Verdict::Violated(Violation {
                message: format!("ensures broken: {}", ensures[index].account(self)),
                broken: Broken::Ensures(index),
                addresses: ensures[index].differing_addresses(self),
            }));
        }
        let unknown = ensures.iter().find(|promise| promise.truth(self).is_none())?;
        let message = format!("`ensures` is unknown at the end: {}", unknown.account(self));
        Some(Verdict::Undecided(Doubt::new(DoubtKind::Untested, message)))
    }

    /// Names each fault that the verdict does not name yet, and what else qualifies a pass.
    fn with_remarks(&self, mut verdict: Verdict) -> Verdict {
        let is_named = |id| match &verdict {
            Verdict::Violated(violation) => match violation.broken {
                Broken::Equivalence(pair, Aspect::Outcome) => pair.contains(&id),
                broken => broken == Broken::Fault,
            },
            _ => false,
        };
        let mut remarks = Vec::new();
        for (id, run) in self.runs.iter_enumerated() {
            if run.trace.outcome().own_fault().is_some() && !is_named(id) {
                remarks.push(format!("{} {}", run.name(), run.ending()));
            }

            let warning =
                run.trace.warnings().first().filter(|_| verdict.ruling() == Ruling::Holds);
            remarks.extend(warning.map(|it| {
                format!("{} has a warning on line {}: {}", run.name(), it.line, it.message)
            }));
        }
        if verdict.ruling() == Ruling::Holds {
            remarks.extend(self.notes());
        }
        let disabled = self.probes.iter().filter(|it| !it.enabled && it.kind() == Kind::Invariant);
        let disabled = disabled.filter(|_| verdict.ruling() == Ruling::Holds);
        remarks.extend(disabled.map(|probe| format!("invariant {} is disabled", probe.id)));
        remarks.into_iter().for_each(|remark| verdict.add_remark(remark));
        verdict
    }
}

impl Run {
    /// Why the run does not show what its program does with its input.
    pub fn doubt(&self) -> Option<Doubt> {
        if self.is_altered() {
            let message = format!(
                "{} is altered by `set var`, which decides nothing; `undo` or `reload` takes that back",
                self.name()
            );
            return Some(Doubt::new(DoubtKind::Inadmissible, message));
        }
        let kind = match self.trace.outcome() {
            outcome if outcome.decides() => return None,
            Outcome::Excluded => DoubtKind::Inadmissible,
            Outcome::Fault(fault) if fault.kind != FaultKind::NoInput => DoubtKind::Unable,
            _ => DoubtKind::CutShort,
        };
        Some(Doubt::new(kind, format!("{} {}, which decides nothing", self.name(), self.ending())))
    }
}

#[cfg(test)]
mod tests;
