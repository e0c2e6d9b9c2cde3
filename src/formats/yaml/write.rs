//! A plan as the text of a session.

use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use serde_yaml::Value;

use super::schema::{self, Brief, CaseEntry, Document, Place, ProgramEntry, Regions, Several};
use super::schema::{TestEntry, Text, Words};
use super::{VERSION, inputs};
use crate::lang::error::{Error, Result};
use crate::lang::provider::{identity, without_detours};
use crate::project::{Mounts, Source};
use crate::session::{Case, Plan, Process, Scoped, Setup};

/// The text of a session that is to lie in `folder`.
pub fn write(plan: &Plan, folder: &Path) -> Result<String> {
    let folder =
        Folder(folder.canonicalize().map_err(|cause| Error::io("write to", folder, &cause))?);
    let settings = plan.settings.clone();
    let program = |setup: &Setup| (setup.name.clone(), folder.program(setup, plan));
    let document = Document {
        version: VERSION,
        programs: plan.programs.iter().map(program).collect(),
        watches: plan.watches.iter().map(test).collect(),
        break_if: plan.conditions.iter().map(test).collect(),
        invariants: plan.invariants.iter().map(test).collect(),
        break_change: plan.changes.iter().map(test).collect(),
        requires: settings.requires.into_iter().map(Text).collect(),
        ensures: settings.ensures.into_iter().map(Text).collect(),
        expect: settings.expect,
        cases: settings.cases.iter().map(|case| folder.case(case)).collect(),
        pairs: settings.pairs,
        ignore: settings.ignored,
        ranges: by_name(&settings.ranges),
        lengths: by_name(&settings.lengths),
        tolerance: settings.tolerance.0,
        max_points: settings.max_points,
        ..Document::default()
    };
    serde_yaml::to_string(&document)
        .map_err(|cause| Error::new(format!("cannot write the session: {cause}")))
}

fn by_name(entries: &IndexMap<String, String>) -> IndexMap<String, Text> {
    entries.iter().map(|(name, text)| (name.clone(), Text(text.clone()))).collect()
}

fn test(scoped: &Scoped) -> Brief<TestEntry> {
    let scope = scoped.scope.iter().map(|(name, regions)| {
        (name.clone(), Regions(regions.iter().map(|it| Text(it.to_string())).collect()))
    });
    Brief(TestEntry {
        expr: Text(scoped.expr.clone()),
        scope: scope.collect(),
        enabled: scoped.enabled,
    })
}

fn spelled(path: &Path) -> String {
    if path.as_os_str().is_empty() { ".".to_owned() } else { path.to_string_lossy().into_owned() }
}

/// The real path of the folder that the session is in.
struct Folder(PathBuf);

impl Folder {
    fn way_to(&self, real: PathBuf) -> PathBuf {
        pathdiff::diff_paths(&real, &self.0).unwrap_or(real)
    }

    /// A file that is a link keeps its own name.
    fn relative(&self, path: &Path) -> String {
        let path = Path::new(".").join(path);
        let own =
            path.parent().zip(path.file_name()).map(|(folder, name)| identity(folder).join(name));
        spelled(&self.way_to(own.unwrap_or_else(|| identity(&path))))
    }

    fn all(&self, paths: &[PathBuf]) -> Several {
        Several(paths.iter().map(|path| self.relative(path)).collect())
    }

    /// The program's folder, and its mounts, which have to keep their paths from there.
    fn mounts(&self, mounts: &Mounts) -> (Option<String>, Several) {
        let folder = self.way_to(identity(Path::new(".").join(&mounts.folder)));
        let path = |path: &PathBuf| spelled(&without_detours(&folder.join(mounts.way_to(path))));
        let matters = !mounts.paths.is_empty() && folder != Path::new("");
        (matters.then(|| spelled(&folder)), Several(mounts.paths.iter().map(path).collect()))
    }

    fn program(&self, setup: &Setup, plan: &Plan) -> ProgramEntry {
        let recipe = &setup.recipe;
        let Process { command_line, stdin, mounts, is_lenient } = &setup.process;
        let (directory, mount) = self.mounts(mounts);
        let breakpoints = plan.breakpoints.iter().filter(|it| it.program == setup.name);
        let places = breakpoints
            .map(|it| Brief(Place { at: Text(it.spot.to_string()), enabled: it.enabled }));
        ProgramEntry {
            file: self.all(recipe.files()),
            source: if let Source::Inline(text) = &recipe.source {
                Some(text.clone())
            } else {
                None
            },
            language: recipe.language,
            include: self.all(&recipe.include),
            define: Several(recipe.define.clone()),
            with: self.all(&recipe.with),
            compile_commands: recipe.compile_commands.as_ref().map(|path| self.relative(path)),
            git: recipe.git.as_ref().map(|pin| Text(pin.commit.clone())),
            entry: setup.entry.clone(),
            inputs: inputs::value(&setup.input),
            counterexample: setup.counterexample.as_ref().map(|it| self.relative(&it.path)),
            stdin: stdin.as_ref().map(|path| self.relative(path)),
            args: command_line.arguments.clone().map(Words),
            env: by_name(&command_line.environment),
            mount,
            directory,
            lenient: is_lenient.then_some(true),
            step: setup.step.try_into().unwrap_or(schema::one()),
            breakpoints: places.collect(),
            hide: Several(setup.hidden.clone()),
        }
    }

    fn case(&self, case: &Case) -> CaseEntry {
        let own = |(name, input): (&String, &String)| (name.as_str().into(), input.as_str().into());
        let by_program = || Value::Mapping(case.by_program.iter().map(own).collect());
        CaseEntry {
            name: case.name.clone().map(Text),
            inputs: case
                .input
                .as_deref()
                .map(Value::from)
                .or((!case.by_program.is_empty()).then(by_program)),
            args: case.command_line.arguments.clone().map(Words),
            stdin: case.stdin.as_ref().map(|path| self.relative(path)),
            env: by_name(&case.command_line.environment),
            expect: case.expect,
        }
    }
}
