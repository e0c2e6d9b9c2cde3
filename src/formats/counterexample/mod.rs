//! A verifier's output in, inputs out.
//!
//! | | |
//! | --- | --- |
//! | `read` | a file in any format to the one `form`, whose values are `term`s without C types |
//! | `replay` | runs a program along the steps of a trace, to find the values that it leaves open |
//! | `bind` | gives each program its values, which `spell` writes as C initialisers |
//!
//! What comes out is text, such as a user could have typed. So all else works on a counterexample
//! as it does on any inputs.

mod bind;
mod form;
mod read;
mod replay;
mod spell;
mod term;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use serde::Serialize;

use crate::lang::error::{Result, bail};
use crate::lang::text;
use crate::session::counterexample::Counterexample;
use crate::session::{Plan, Setup, idle_counterexample};
use bind::Subject;
use form::{Account, Author};
use read::Source;

const FUZZER_ENTRY: &str = "LLVMFuzzerTestOneInput";

/// What was made of some counterexamples.
#[derive(Default, Serialize)]
pub struct Binding {
    /// The inputs of each program that has a counterexample.
    pub bound: IndexMap<String, String>,
    /// The names that no program took.
    pub unused: Vec<String>,
    pub notes: Vec<String>,
}

/// Reads each counterexample that a program names and that is not bound yet, and fills in the inputs.
pub fn bind(plan: &mut Plan) -> Result<Binding> {
    let unbound = plan
        .programs
        .iter()
        .filter_map(|it| it.counterexample.as_ref())
        .filter(|it| it.findings.is_none());
    let paths: IndexSet<PathBuf> = unbound.map(|it| it.path.clone()).collect();
    paths.iter().try_for_each(|path| bind_file(plan, path))?;
    Ok(Binding::of(plan))
}

fn bind_file(plan: &mut Plan, named: &Path) -> Result<()> {
    let is_own = |index: &usize| {
        plan.programs[*index].counterexample.as_ref().is_some_and(|it| it.path == named)
    };
    let members: Vec<usize> = (0..plan.programs.len()).filter(is_own).collect();
    let spelling = named.to_string_lossy();
    let (path, choice) = match spelling.rsplit_once('#').filter(|_| !named.exists()) {
        Some((path, choice)) => (Path::new(path), Some(choice)),
        None => (named, None),
    };
    let bytes = text::read_bytes(path)?;
    let text = text::decode(&bytes);
    let source = Source { path, text: &text, choice };
    let fuzzed = members
        .iter()
        .map(|&index| fuzzed_parameters(&plan.programs[index]))
        .collect::<Option<Vec<_>>>();
    let mut account = read::read(source, &bytes, fuzzed.map(|it| it.concat()).as_deref())?;
    for &index in &members {
        let notes = prepare(&mut plan.programs[index], &account)?;
        account.notes.extend(notes);
    }
    let subjects = members.iter().map(|&index| Subject::of(&plan.programs[index], index + 1));
    let (inputs, findings) =
        bind::bind(source, &account, &subjects.collect::<Result<Vec<_>>>()?, &plan.settings)?;
    let findings = Some(Arc::new(findings));
    for (index, input) in members.into_iter().zip(inputs) {
        plan.programs[index].counterexample =
            Some(Counterexample { path: named.to_owned(), input, findings: findings.clone() });
    }
    Ok(())
}

/// The names of the parameters of a fuzzer's entry, if that can be the program's.
fn fuzzed_parameters(setup: &Setup) -> Option<Vec<String>> {
    let program = setup
        .analyse()
        .ok()
        .filter(|_| setup.entry.as_deref().is_none_or(|it| it == FUZZER_ENTRY))?;
    let (.., body) = program.function_named(FUZZER_ENTRY)?;
    Some(body.parameters.iter().map(|&id| program.variables[id].name.to_string()).collect())
}

/// Makes a program the one that the verifier ran, where the user has not said otherwise.
fn prepare(setup: &mut Setup, account: &Account) -> Result<Vec<String>> {
    let mut notes = Vec::new();
    let own_macro = match account.author {
        Author::Cbmc => Some("__CPROVER__"),
        Author::Esbmc => Some("__ESBMC_execution"),
        _ => None,
    };
    let is_tested = |name: &&str| {
        let mentions = |text: &str| text.contains(*name);
        match setup.analyse() {
            Ok(program) => program.sources.own_files().any(|(_, file)| mentions(&file.text)),
            Err(_) => setup
                .recipe
                .named_files()
                .any(|file| text::read(file).is_ok_and(|it| mentions(&it))),
        }
    };
    let is_new =
        |name: &&str| !setup.recipe.define.iter().any(|it| it.split('=').next() == Some(name));
    if let Some(name) = own_macro.filter(is_new).filter(is_tested) {
        setup.recipe.define.push(name.to_owned());
        notes.push(format!("`{name}` is defined, as it is for the verifier"));
    }
    let program = setup.analyse()?;
    let usual = program.entry(None).ok();
    let root = match account.author {
        Author::Fuzzer => program.function_named(FUZZER_ENTRY).map(|it| it.0),
        Author::Cbmc | Author::Esbmc => bind::root(&program, account),
        _ => None,
    };
    if let Some(root) = root.filter(|it| setup.entry.is_none() && Some(*it) != usual) {
        setup.entry = Some(program.functions[root].name.to_string());
        notes.push(format!(
            "the entry of {} is `{}`, as it is for the verifier",
            setup.name, program.functions[root].name
        ));
    }
    if account.author == Author::Fuzzer && program.function_named("LLVMFuzzerInitialize").is_some()
    {
        notes.push("`LLVMFuzzerInitialize` is not called".to_owned());
    }
    Ok(notes)
}

impl Binding {
    pub fn of(plan: &Plan) -> Self {
        let own = || {
            plan.programs.iter().filter_map(|setup| Some((setup, setup.counterexample.as_ref()?)))
        };
        let by_file: IndexMap<_, _> =
            own().filter_map(|(_, it)| Some((&it.path, it.findings.as_ref()?))).collect();
        Self {
            bound: own().map(|(setup, it)| (setup.name.clone(), it.input.clone())).collect(),
            unused: by_file.values().flat_map(|it| it.unused.clone()).collect(),
            notes: by_file.values().flat_map(|it| it.notes.clone()).collect(),
        }
    }

    /// Fails if a counterexample of `plan` gave no input. A session with such a one still opens.
    pub fn require_use(&self, plan: &Plan) -> Result<()> {
        let Some(complaint) = idle_counterexample(plan.programs.iter()) else { return Ok(()) };
        match self.unused.first() {
            Some(name) => bail!("{complaint}; the first that it names is `{name}`"),
            None => bail!("{complaint}"),
        }
    }
}
