//! A session as plain data.

use std::path::PathBuf;
use std::sync::Arc;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::{Scope, Setup, Spot};
use crate::lang::error::Result;
use crate::lang::input::CommandLine;
use crate::trace::compare::Tolerance;

const DEFAULT_MAX_POINTS: u64 = 200_000_000;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Plan {
    pub programs: Vec<Setup>,
    pub breakpoints: Vec<Breakpoint>,
    pub watches: Vec<Scoped>,
    pub conditions: Vec<Scoped>,
    pub invariants: Vec<Scoped>,
    pub changes: Vec<Scoped>,
    pub settings: Settings,
}

/// What concerns all programs, and has no number.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Settings {
    pub requires: Vec<String>,
    pub ensures: Vec<String>,
    /// Variables that correspond, each as `A.x`.
    pub pairs: Vec<[String; 2]>,
    /// Variables that may differ, each as `x` or `A.x`.
    pub ignored: Vec<String>,
    pub tolerance: Tolerance,
    pub max_points: Option<u64>,
    /// For a search: the values of an input, as `LOW..HIGH`, by its name.
    pub ranges: IndexMap<String, String>,
    /// The lengths of an array or a string, as `N`, `LOW..HIGH` or another input's name.
    pub lengths: IndexMap<String, String>,
    pub cases: Arc<[Case]>,
    pub expect: Expectation,
    /// What another tool's session file has, and this one could not take over.
    pub omissions: Vec<String>,
}

impl Settings {
    pub fn max_points(&self) -> u64 {
        self.max_points.unwrap_or(DEFAULT_MAX_POINTS)
    }
}

/// Other inputs to check the same programs on. What it does not give stays as the plan has it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Case {
    pub name: Option<String>,
    /// For every program that has none of its own in `by_program`.
    pub input: Option<String>,
    pub by_program: IndexMap<String, String>,
    /// Its variables are added to those of each program.
    pub command_line: CommandLine,
    pub stdin: Option<PathBuf>,
    pub expect: Option<Expectation>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Expectation {
    #[default]
    Holds,
    Violated,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Breakpoint {
    pub program: String,
    pub spot: Spot,
    pub enabled: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Scoped {
    pub expr: String,
    pub scope: Scope,
    pub enabled: bool,
}

impl Plan {
    /// The first of A, B, …, Z, A1, B1, … that no program has.
    pub fn free_name(&self) -> String {
        let name = |index: usize| {
            let letter = char::from(b'A' + (index % 26) as u8);
            if index < 26 { letter.to_string() } else { format!("{letter}{}", index / 26) }
        };
        (0..)
            .map(name)
            .find(|name| self.programs.iter().all(|setup| setup.name != *name))
            .unwrap_or_default()
    }

    /// Without what has no part in a verdict, and might name something that another version lacks.
    pub fn for_judging(self) -> Self {
        Self { watches: Vec::new(), conditions: Vec::new(), changes: Vec::new(), ..self }
    }

    /// Adds a program, which shares what the others have read and built.
    pub fn add(&mut self, mut setup: Setup) {
        if let Some(first) = self.programs.first() {
            setup.store = first.store.clone();
        }
        self.programs.push(setup);
    }

    /// Makes its programs read their files again when they are next built.
    pub fn refresh(&mut self) {
        let Some(store) = self.programs.first().map(|first| first.store.refreshed()) else {
            return;
        };
        self.programs.iter_mut().for_each(|setup| setup.store = store.clone());
    }

    pub fn setup_mut(&mut self, name: &str) -> Result<&mut Setup> {
        let position = super::position_of(&self.names(), name)?;
        Ok(&mut self.programs[position])
    }

    pub fn names(&self) -> Vec<&str> {
        self.programs.iter().map(|setup| &*setup.name).collect()
    }

    /// The same plan with the inputs of one case, and no cases.
    pub fn with_case(&self, case: &Case) -> Result<Self> {
        let mut plan = self.clone();
        if let Some(input) = &case.input {
            plan.programs.iter_mut().for_each(|setup| setup.set_input(input));
        }
        for (name, input) in &case.by_program {
            plan.setup_mut(name)?.set_input(input);
        }
        for setup in &mut plan.programs {
            setup.process.command_line.overlay(&case.command_line);
            case.stdin.iter().for_each(|file| setup.set_stdin(file.clone()));
        }
        plan.settings.cases = Arc::default();
        plan.settings.expect = case.expect.unwrap_or(self.settings.expect);
        Ok(plan)
    }
}
