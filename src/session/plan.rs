//! A session as plain data.

use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::{Scope, Spot};
use crate::lang::error::{Result, bail};
use crate::lang::tree::Program;
use crate::lang::{self, Edits, Language, Options, Unit, parse, text};
use crate::trace::compare::Tolerance;
use crate::vm;

const DEFAULT_MAX_POINTS: u64 = 200_000_000;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Plan {
    pub programs: Vec<Setup>,
    pub breakpoints: Vec<Breakpoint>,
    pub watches: Vec<Scoped>,
    pub conditions: Vec<Scoped>,
    pub invariants: Vec<Scoped>,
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
    pub cases: Vec<Case>,
    pub expect: Expectation,
}

impl Settings {
    pub fn max_points(&self) -> u64 {
        self.max_points.unwrap_or(DEFAULT_MAX_POINTS)
    }
}

/// Other inputs to check the same programs on.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Case {
    pub name: Option<String>,
    /// For every program that has none of its own in `by_program`.
    pub input: Option<String>,
    pub by_program: IndexMap<String, String>,
    pub expect: Option<Expectation>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Expectation {
    #[default]
    Holds,
    Violated,
}

/// One program, and how it is run.
#[derive(Clone, Debug, PartialEq)]
pub struct Setup {
    pub name: String,
    pub source: Source,
    /// Without one, a file's extension decides, and inline text is C.
    pub language: Option<Language>,
    pub include: Vec<PathBuf>,
    pub define: Vec<String>,
    pub entry: Option<String>,
    pub input: String,
    /// A verifier's output, and the named inputs that it gives besides `input`.
    pub counterexample: Option<(PathBuf, String)>,
    pub stdin: Option<PathBuf>,
    pub step: u64,
    pub hidden: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    Files(Vec<PathBuf>),
    Inline(String),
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

    pub fn setup_mut(&mut self, name: &str) -> Result<&mut Setup> {
        let position = super::position_of(&self.names(), name)?;
        Ok(&mut self.programs[position])
    }

    pub fn names(&self) -> Vec<&str> {
        self.programs.iter().map(|setup| &*setup.name).collect()
    }

    /// The same plan with the inputs of one case.
    pub fn with_case(&self, case: &Case) -> Result<Self> {
        let mut plan = self.clone();
        if let Some(input) = &case.input {
            plan.programs.iter_mut().for_each(|setup| setup.set_input(input));
        }
        for (name, input) in &case.by_program {
            plan.setup_mut(name)?.set_input(input);
        }
        plan.settings.expect = case.expect.unwrap_or(self.settings.expect);
        Ok(plan)
    }
}

impl Setup {
    pub fn new(name: String, source: Source) -> Self {
        Self {
            name,
            source,
            language: None,
            include: Vec::new(),
            define: Vec::new(),
            entry: None,
            input: String::new(),
            counterexample: None,
            stdin: None,
            step: 1,
            hidden: Vec::new(),
        }
    }

    pub fn set_input(&mut self, input: &str) {
        (self.input, self.counterexample) = (input.to_owned(), None);
    }

    /// The inputs that were typed, and those from a verifier.
    pub fn all_input(&self) -> String {
        let given = [
            Some(self.input.trim()),
            self.counterexample.as_ref().map(|(_, input)| input.as_str()),
        ];
        given.into_iter().flatten().filter(|input| !input.is_empty()).collect::<Vec<_>>().join(", ")
    }

    pub fn files(&self) -> &[PathBuf] {
        if let Source::Files(files) = &self.source { files } else { &[] }
    }

    /// Reads and checks the program.
    pub fn analyse(&self) -> Result<Program> {
        self.analyse_with(Edits::default())
    }

    /// The same, as if some of its files held other texts.
    pub fn analyse_with(&self, edits: Edits) -> Result<Program> {
        let is_word = |letter: char| letter.is_ascii_alphanumeric() || letter == '_';
        if !self.name.starts_with(|letter: char| letter.is_ascii_alphabetic())
            || !self.name.chars().all(is_word)
            || parse::is_keyword(&self.name)
        {
            bail!(
                "`{}` cannot name a program; use a letter, then letters, digits or `_`",
                self.name
            );
        }
        let implied = self.files().first().map_or(Language::C, |file| Language::of(file));
        let units = match &self.source {
            Source::Inline(text) => vec![Unit {
                path: Path::new(&format!("<{}>", self.name)).to_owned(),
                text: text.clone(),
            }],
            Source::Files(files) if files.is_empty() => bail!("{} has no file", self.name),
            Source::Files(files) => files
                .iter()
                .map(|path| Ok(Unit { path: path.clone(), text: text::read(path)? }))
                .collect::<Result<_>>()?,
        };
        lang::analyse(
            units,
            &Options {
                language: self.language.unwrap_or(implied),
                include: self.include.clone(),
                define: self.define.clone(),
                edits,
            },
            vm::declarations(),
        )
    }
}

/// A complaint about a counterexample that gives none of these programs an input.
pub fn idle_counterexample<'a>(setups: impl Iterator<Item = &'a Setup> + Clone) -> Option<String> {
    let given = || setups.clone().filter_map(|setup| setup.counterexample.as_ref());
    let is_idle = |path: &&PathBuf| given().all(|other| other.0 != **path || other.1.is_empty());
    let path = given().map(|own| &own.0).find(is_idle)?;
    Some(format!(
        "{} binds no input: none of its values is for a parameter, a global or a `nondet_…` call",
        path.display()
    ))
}
