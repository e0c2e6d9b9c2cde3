//! One program of a plan.

use std::path::PathBuf;
use std::sync::Arc;

use crate::lang::error::{Result, bail};
use crate::lang::parse;
use crate::lang::tree::Program;
use crate::project::{Built, Recipe, Source, Store};

/// One program, and how it is run.
#[derive(Clone, Debug, PartialEq)]
pub struct Setup {
    pub name: String,
    pub recipe: Recipe,
    pub store: Store,
    pub entry: Option<String>,
    pub input: String,
    /// A verifier's output, and the named inputs that it gives besides `input`.
    pub counterexample: Option<(PathBuf, String)>,
    pub stdin: Option<PathBuf>,
    pub step: u64,
    pub hidden: Vec<String>,
}

impl Setup {
    pub fn new(name: String, source: Source) -> Self {
        Self::with(name, Recipe::of(source))
    }

    pub fn with(name: String, recipe: Recipe) -> Self {
        Self {
            name,
            recipe,
            store: Store::default(),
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

    /// Reads and checks the program.
    pub fn analyse(&self) -> Result<Arc<Program>> {
        self.build().map(|built| built.program.clone())
    }

    pub(super) fn build(&self) -> Result<Arc<Built>> {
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
        self.store.build(&self.name, &self.recipe)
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
