//! An [`Account`] and the programs that name it in, each program's inputs out.

mod calls;
mod harness;
mod named;
mod report;
mod rounds;
mod traced;

use std::sync::Arc;

use indexmap::IndexSet;

use super::form::{Account, Author, Step, StepKind};
use super::read::Source;
use crate::lang::error::Result;
use crate::lang::tree::{FunctionId, Program};
use crate::session::counterexample::{Findings, Replay};
use crate::session::{Settings, Setup};
use crate::vm::Start;
use crate::vm::code::Code;
use named::{Binder, Given};

/// A program that is to get inputs.
pub struct Subject<'a> {
    setup: &'a Setup,
    /// 1 for the session's first program.
    number: usize,
    program: Arc<Program>,
    code: Arc<Code>,
    entry: FunctionId,
}

#[derive(Default)]
struct Bound {
    /// For each subject, its inputs by name.
    inputs: Vec<Vec<String>>,
    unused: Vec<String>,
    caveats: Vec<String>,
    replay: Option<Replay>,
}

/// Gives each subject's inputs, in their order.
pub fn bind(
    source: Source<'_>,
    account: &Account,
    subjects: &[Subject<'_>],
    settings: &Settings,
) -> Result<(Vec<String>, Findings)> {
    let notes = account.notes.iter().cloned().collect();
    let mut binder =
        Binder { source, account, settings, used: IndexSet::new(), notes, is_lossy: false };
    let mut bound = match account.author {
        Author::Other | Author::Fuzzer => binder.bind_values(subjects)?,
        _ => binder.bind_trace(subjects)?,
    };
    bound.caveats.extend(account.caveats.iter().cloned());
    bound.caveats.extend(binder.is_lossy.then(|| {
        format!("some part of an input is not in {}, or is padding", source.path.display())
    }));
    if account.is_32_bit {
        let caveat = format!(
            "{} is for a 32-bit machine, and lockstep's `long`s and pointers have 64 bits",
            source.path.display()
        );
        binder.notes.insert(caveat.clone());
        bound.caveats.push(caveat);
    }
    let findings = Findings {
        claims: account.claims.clone(),
        unused: bound.unused,
        notes: binder.notes.into_iter().collect(),
        caveats: bound.caveats,
        replay: bound.replay,
    };
    Ok((bound.inputs.iter().map(|it| it.join(", ")).collect(), findings))
}

impl Binder<'_> {
    fn bind_values(&mut self, subjects: &[Subject<'_>]) -> Result<Bound> {
        let given = Given { values: self.account.values.clone(), ..Given::default() };
        let inputs =
            subjects.iter().map(|it| self.inputs(it, it.entry, &given)).collect::<Result<_>>()?;
        // A solver's own helpers have a `!` in their names.
        let unused = given
            .values
            .into_keys()
            .filter(|name| !self.used.contains(name) && !name.contains('!'));
        Ok(Bound { inputs, unused: unused.collect(), ..Bound::default() })
    }
}

impl<'a> Subject<'a> {
    pub fn of(setup: &'a Setup, number: usize) -> Result<Self> {
        let built = setup.build()?;
        let entry = built.program.entry(setup.entry.as_deref())?;
        Ok(Self { setup, number, program: built.program.clone(), code: built.code(), entry })
    }

    fn name(&self) -> &str {
        &self.setup.name
    }

    /// What the user has typed is for the subject's own entry, and not for a harness.
    fn typed_for(&self, entry: FunctionId) -> &str {
        if entry == self.entry { self.setup.input.trim() } else { "" }
    }

    fn with_typed(&self, entry: FunctionId, inputs: &[String]) -> String {
        let all = std::iter::once(self.typed_for(entry)).chain(inputs.iter().map(String::as_str));
        all.filter(|it| !it.is_empty()).collect::<Vec<_>>().join(", ")
    }

    fn start(&self, entry: FunctionId, inputs: &[String]) -> Result<Start> {
        let setup = Setup {
            entry: Some(self.program.functions[entry].name.to_string()),
            ..self.setup.clone()
        };
        setup.start(&self.program, &self.with_typed(entry, inputs), setup.world()?)
    }

    /// Whether a step is in one of its functions. Only a `main` has to be in a file of the same
    /// name too, since a harness and a program may well each have one.
    fn has_code_of(&self, step: &Step) -> bool {
        let place = &step.whereabouts;
        let has_file = || {
            self.program
                .sources
                .own_files()
                .any(|(_, it)| place.file_name().is_none_or(|name| it.name.ends_with(name)))
        };
        place.is_in(&self.program) && (place.function.as_deref() != Some("main") || has_file())
    }

    /// The function that the trace starts in, if it is one of the program's.
    fn root(&self, account: &Account) -> Option<FunctionId> {
        let root = root(&self.program, account)?;
        let is_own = |step: &Step| {
            step.whereabouts.function.as_deref() == Some(&*self.program.functions[root].name)
        };
        account
            .steps
            .iter()
            .find(|it| is_own(it))
            .is_none_or(|it| self.has_code_of(it))
            .then_some(root)
    }
}

/// The function of `program` that a trace seems to start in. A text trace does not name that, and the first
/// step may well be in a callee.
pub fn root(program: &Program, account: &Account) -> Option<FunctionId> {
    if let Some(entry) = &account.entry {
        return program.function_named(entry).map(|it| it.0);
    }
    let places = account
        .steps
        .iter()
        .map(|it| &it.whereabouts)
        .chain(account.claims.iter().map(|it| &it.whereabouts));
    let names: IndexSet<&str> = places.filter_map(|it| it.function.as_deref()).collect();
    let visited = || names.iter().filter_map(|name| program.function_named(name)).map(|it| it.0);
    let main = program.function_named("main").map(|it| it.0);
    let is_argument = |it: &&Step| {
        it.is_of_start() && !it.is_initial() && it.kind != StepKind::Echo && it.is_write()
    };
    let has_arguments =
        account.steps.iter().filter(is_argument).any(|it| !it.target.name.starts_with("arg"));
    match main {
        _ if names.contains("main") => main,
        _ if let Some(uncalled) = visited().find(|&id| !program.functions[id].is_used) => {
            Some(uncalled)
        }
        Some(_) if !has_arguments => main,
        _ => visited().next(),
    }
}
