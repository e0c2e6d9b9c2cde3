//! k traces together.
//!
//! A [`Plan`] says what to run and what to look for, and is what a session file holds. Opening it
//! gives a [`Session`]: one [`Run`] for each program, a cursor that is one point in each, and the
//! numbered watches, conditions, invariants and breakpoints, which are all called probes here.
//! An edit that fails leaves the session as it was.

mod alarms;
mod alter;
mod breakpoints;
mod changes;
pub mod claim;
pub mod counterexample;
mod edit;
mod ending;
pub mod expression;
pub mod frames;
mod meetings;
pub mod motion;
mod names;
mod origins;
mod places;
mod plan;
pub mod probes;
pub mod property;
pub mod reproduction;
mod resume;
mod rewind;
mod run;
mod scan;
mod setup;
mod stations;

use index_vec::IndexVec;

pub use places::{Region, Scope, Spot};
pub use plan::{Breakpoint, Case, Expectation, Plan, Scoped, Settings};
pub use resume::Walked;
pub use run::Run;
pub use setup::{Process, Setup, idle_counterexample, shell_words};
pub use stations::Stations;

use crate::lang::error::{Result, bail, did_you_mean};
use crate::trace::Pulse;
use probes::Probe;

index_vec::define_index_type! { pub struct ProgramId = u32; }

pub type Runs = IndexVec<ProgramId, Run>;

#[derive(Default)]
pub struct Session {
    runs: Runs,
    probes: Vec<Probe>,
    /// How many probes have been made.
    numbered: u32,
    pub settings: Settings,
    pub values: expression::History,
    /// Where the programs were before each motion.
    history: Vec<motion::Past>,
    /// How often a run has been altered, or that taken back.
    pub restarts: u64,
    /// A condition stopped `continue`, so the programs that are at a station are still waiting.
    is_within_leg: bool,
    changes: changes::Changes,
    scanner: Option<Box<scan::Scanner>>,
    pub pulse: Pulse,
}

impl Session {
    /// Runs the programs of a plan.
    pub fn open(plan: &Plan, pulse: &Pulse) -> Result<Self> {
        let runs = run::open_all(plan.programs.clone(), &plan.settings, pulse)?;
        Self::assemble(runs, plan, pulse)
    }

    /// A session of runs that are already open, with the probes and settings of `plan`.
    pub fn assemble(runs: Runs, plan: &Plan, pulse: &Pulse) -> Result<Self> {
        let mut session =
            Self { runs, settings: plan.settings.clone(), pulse: pulse.clone(), ..Self::default() };
        session.add_probes(plan)?;
        for text in plan.settings.requires.iter().chain(&plan.settings.ensures) {
            session.condition(text)?;
        }
        Ok(session)
    }

    /// What to save for this session to be opened again.
    pub fn plan(&self) -> Plan {
        let programs = self.runs.iter().map(|run| run.setup.clone()).collect();
        let mut plan = Plan { programs, settings: self.settings.clone(), ..Plan::default() };
        self.record_probes(&mut plan);
        plan
    }

    pub fn runs(&self) -> &Runs {
        &self.runs
    }

    pub fn into_runs(self) -> Runs {
        self.runs
    }

    pub fn run_mut(&mut self, program: ProgramId) -> &mut Run {
        &mut self.runs[program]
    }

    pub fn program(&self, name: &str) -> Result<ProgramId> {
        find_program(&self.runs, name)
    }

    /// The programs that `x` or `A.x` names a variable of, each with that name.
    pub fn variables_called<'a>(&self, word: &'a str) -> Result<Vec<(ProgramId, &'a str)>> {
        let (owner, name) = match word.split_once('.') {
            Some((program, name)) => (Some(self.program(program)?), name),
            None => (None, word),
        };
        let names = |id: ProgramId| {
            let program = self.runs[id].program();
            program.named_variables().map(|id| &*program.variables[id].name)
        };
        let programs = owner.map_or_else(|| self.runs.indices().collect(), |id| vec![id]);
        let having: Vec<_> = programs
            .iter()
            .filter(|&&id| names(id).any(|known| known == name))
            .map(|&id| (id, name))
            .collect();
        if having.is_empty() {
            let whose = owner.map_or("no program has a".to_owned(), |id| {
                format!("{} has no", self.runs()[id].name())
            });
            bail!(
                "{whose} variable `{name}`{}",
                did_you_mean(name, programs.into_iter().flat_map(names))
            );
        }
        Ok(having)
    }
}

fn find_program(runs: &Runs, name: &str) -> Result<ProgramId> {
    let names: Vec<&str> = runs.iter().map(Run::name).collect();
    position_of(&names, name).map(ProgramId::new)
}

/// Where the program called `name` is among `names`.
pub fn position_of(names: &[&str], name: &str) -> Result<usize> {
    match (names.iter().position(|known| *known == name), did_you_mean(name, names)) {
        (Some(position), _) => Ok(position),
        _ if names.is_empty() => bail!("there is no program yet; `add FILE` opens one"),
        (None, advice) if advice.is_empty() => {
            bail!("there is no program `{name}`; the programs are {}", names.join(", "))
        }
        (None, advice) => bail!("there is no program `{name}`{advice}"),
    }
}

#[cfg(test)]
mod tests;
