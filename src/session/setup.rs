//! One program of a plan.

use std::path::PathBuf;
use std::sync::Arc;

use super::counterexample::Counterexample;
use crate::lang::error::{Error, Result, bail};
use crate::lang::input::{CommandLine, STDIN};
use crate::lang::tree::Program;
use crate::lang::{parse, text};
use crate::project::{Built, Mounts, Recipe, Source, Store};
use crate::vm::{Start, World};

/// One program, and how it is run.
#[derive(Clone, Debug, PartialEq)]
pub struct Setup {
    pub name: String,
    pub recipe: Recipe,
    pub store: Store,
    pub entry: Option<String>,
    pub input: String,
    /// What gives further inputs.
    pub counterexample: Option<Counterexample>,
    pub process: Process,
    pub step: u64,
    pub hidden: Vec<String>,
}

/// What a shell would give a program.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Process {
    pub command_line: CommandLine,
    pub stdin: Option<PathBuf>,
    pub mounts: Mounts,
    pub is_lenient: bool,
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
            process: Process::default(),
            step: 1,
            hidden: Vec::new(),
        }
    }

    pub fn set_input(&mut self, input: &str) {
        (self.input, self.counterexample) = (input.to_owned(), None);
    }

    /// The file takes the place of any text among the inputs.
    pub fn set_stdin(&mut self, file: PathBuf) {
        self.input = parse::without_input(&self.input, STDIN);
        self.process.stdin = Some(file);
    }

    /// Reads standard input and the mounts.
    pub fn world(&self) -> Result<World> {
        let Process { stdin, mounts, is_lenient, .. } = &self.process;
        Ok(World {
            stdin: stdin.as_deref().map(text::read_bytes).transpose()?.unwrap_or_default().into(),
            files: self.store.mount(mounts, &self.recipe)?,
            is_lenient: *is_lenient,
        })
    }

    /// What a run of `program` on `input` is given.
    pub fn start(&self, program: &Program, input: &str, world: World) -> Result<Start> {
        let entry = program.entry(self.entry.as_deref())?;
        let inputs = program.bind(entry, input, &self.process.command_line);
        Ok(Start::new(entry, inputs.map_err(|error| error.during(&self.name))?, world))
    }

    /// The inputs that were typed, and those from a verifier.
    pub fn all_input(&self) -> String {
        let given =
            [Some(self.input.trim()), self.counterexample.as_ref().map(|it| it.input.as_str())];
        given.into_iter().flatten().filter(|input| !input.is_empty()).collect::<Vec<_>>().join(", ")
    }

    /// Its inputs, after any arguments as a shell takes them.
    pub fn given(&self) -> String {
        let arguments = self.process.command_line.arguments.as_deref().map(shell_line);
        let parts = arguments.into_iter().chain([self.all_input()]).filter(|it| !it.is_empty());
        parts.collect::<Vec<_>>().join(", ")
    }

    /// Reads and checks the program.
    pub fn analyse(&self) -> Result<Arc<Program>> {
        self.build().map(|built| built.program.clone())
    }

    pub fn build(&self) -> Result<Arc<Built>> {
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
        self.store.build(&self.name, &self.recipe).map_err(|error| match &self.recipe.git {
            Some(pin) => error.during(format_args!("{} at {}", self.name, pin.name())),
            None => error,
        })
    }
}

/// The words of a line, as a shell splits them.
pub fn shell_words(line: &str) -> Result<Vec<String>> {
    shlex::split(line)
        .ok_or_else(|| Error::new(format!("a quote or a backslash in `{line}` is not closed")))
}

fn shell_line(words: &[String]) -> String {
    shlex::try_join(words.iter().map(String::as_str)).unwrap_or_else(|_| words.join(" "))
}

/// A complaint about a counterexample that gives none of these programs an input.
pub fn idle_counterexample<'a>(setups: impl Iterator<Item = &'a Setup> + Clone) -> Option<String> {
    let given = || setups.clone().filter_map(|setup| setup.counterexample.as_ref());
    let gives_some = |it: &Counterexample| {
        !it.input.is_empty() || it.findings.as_ref().is_some_and(|it| it.is_replayed())
    };
    let is_idle = |path: &&PathBuf| !given().any(|other| other.path == **path && gives_some(other));
    let path = given().map(|own| &own.path).find(is_idle)?;
    Some(format!(
        "{} binds no input: none of its values is for a parameter, a global or a `nondet_…` call",
        path.display()
    ))
}
