//! Reading the entries that say what runs: programs and cases.

use std::path::{Path, PathBuf};

use indexmap::IndexMap;

use super::inputs;
use super::schema::{CaseEntry, Document, ProgramEntry, Several, Text, Words};
use crate::lang::error::{Result, bail};
use crate::lang::input::CommandLine;
use crate::project::{Mounts, Recipe, Source, Store};
use crate::session::counterexample::Counterexample;
use crate::session::{Case, Plan, Process, Setup};

impl ProgramEntry {
    /// With what the session says for every program. Lists and maps are joined.
    pub fn completed(self, all: &Document) -> Self {
        let joined = |own: Several, shared: &Several| Several([&own.0[..], &shared.0].concat());
        Self {
            with: joined(self.with, &all.with),
            compile_commands: self.compile_commands.or_else(|| all.compile_commands.clone()),
            counterexample: self.counterexample.or_else(|| all.counterexample.clone()),
            stdin: self.stdin.or_else(|| all.stdin.clone()),
            args: self.args.or_else(|| all.args.clone()),
            env: all.env.clone().into_iter().chain(self.env).collect(),
            mount: joined(self.mount, &all.mount),
            directory: self.directory.or_else(|| all.directory.clone()),
            lenient: self.lenient.or(all.lenient),
            ..self
        }
    }
}

fn command_line(args: Option<Words>, env: IndexMap<String, Text>) -> CommandLine {
    let environment = env.into_iter().map(|(name, value)| (name, value.0)).collect();
    CommandLine { arguments: args.map(|words| words.0), environment }
}

pub fn setup(name: String, entry: ProgramEntry, folder: &Path, store: &Store) -> Result<Setup> {
    let at = |path: String| folder.join(path);
    let within = |paths: Several| paths.0.into_iter().map(at).collect::<Vec<PathBuf>>();
    let source = match (entry.file.0.is_empty(), entry.source) {
        (true, Some(text)) => Source::Inline(text),
        (is_bare, None) if !is_bare || entry.compile_commands.is_some() => {
            Source::Files(within(entry.file))
        }
        _ => bail!("{name}: a program has either `file` or `source`"),
    };
    let mut recipe = Recipe {
        language: entry.language,
        include: within(entry.include),
        define: entry.define.0,
        with: within(entry.with),
        compile_commands: entry.compile_commands.map(at),
        ..Recipe::of(source)
    };
    recipe.git = entry.git.map(|revision| store.pin(&revision.0, folder, &recipe)).transpose()?;
    let process = Process {
        command_line: command_line(entry.args, entry.env),
        stdin: entry.stdin.map(at),
        mounts: Mounts {
            paths: within(entry.mount),
            folder: at(entry.directory.unwrap_or_default()),
        },
        is_lenient: entry.lenient.unwrap_or_default(),
    };
    let mut setup = Setup {
        store: store.clone(),
        entry: entry.entry,
        counterexample: entry.counterexample.map(|path| Counterexample::at(at(path))),
        process,
        step: entry.step.get(),
        hidden: entry.hide.0,
        ..Setup::with(name, recipe)
    };
    setup.input = inputs::text(&entry.inputs, &setup)?;
    Ok(setup)
}

/// A map of inputs whose keys are all programs gives each its own.
pub fn case(entry: CaseEntry, plan: &Plan, folder: &Path) -> Result<Case> {
    let mut case = Case {
        name: entry.name.map(|name| name.0),
        command_line: command_line(entry.args, entry.env),
        stdin: entry.stdin.map(|path| folder.join(path)),
        expect: entry.expect,
        ..Case::default()
    };
    let Some(given) = &entry.inputs else { return Ok(case) };
    let own = |setup: &Setup| given.as_mapping().and_then(|inputs| inputs.get(&setup.name));
    let owners = plan.programs.iter().filter(|setup| own(setup).is_some()).count();
    if given.as_mapping().is_some_and(|inputs| inputs.len() == owners) {
        for setup in &plan.programs {
            let text = own(setup).map(|inputs| inputs::text(inputs, setup)).transpose()?;
            case.by_program.extend(text.map(|text| (setup.name.clone(), text)));
        }
    } else {
        case.input = plan.programs.first().map(|setup| inputs::text(given, setup)).transpose()?;
    }
    Ok(case)
}
