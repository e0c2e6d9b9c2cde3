//! Session files. This folder is the only user of `serde_yaml`.

mod inputs;
mod pitfalls;
mod recognise;
mod schema;

use std::path::{Path, PathBuf};

use serde_yaml::Value;

use super::{SessionFile, counterexample};
use crate::lang::error::{Error, Result, bail};
use crate::project::{Recipe, Source, Store};
use crate::session::{Breakpoint, Case, Plan, Scope, Scoped, Settings, Setup};
use crate::trace::compare::Tolerance;
pub use recognise::is_meant_as_session;
use schema::{Brief, CaseEntry, Document, Place, ProgramEntry, Regions, Several, TestEntry, Text};

/// The format that this release writes, and the newest that it reads.
const VERSION: u64 = 1;

/// A `#` starts a comment if the file means the same without the rest of its line.
pub fn has_comments(text: &str) -> bool {
    let Ok(meaning) = pitfalls::parse(text) else { return text.contains('#') };
    text.match_indices('#').any(|(start, _)| {
        let end = text[start..].find('\n').map_or(text.len(), |length| start + length);
        pitfalls::parse(&[&text[..start], &text[end..]].concat())
            .is_ok_and(|without| without == meaning)
    })
}

pub fn read(file: &SessionFile) -> Result<Plan> {
    let whole = pitfalls::parse(&file.text).map_err(|error| pitfalls::explain(file, &error))?;
    match whole.get("version") {
        _ if !whole.is_mapping() => {
            return Err(file.error(1, 1, "a session is a map with `version` and `programs`"));
        }
        Some(Value::Number(version)) if version.as_u64() == Some(VERSION) => {}
        Some(Value::Number(version)) if version.as_u64() > Some(VERSION) => {
            bail!(
                "this session has `version` {version}, but this lockstep reads only version {VERSION}; install a newer one"
            )
        }
        Some(_) => bail!("`version` must be {VERSION}"),
        None => {}
    }
    let document: Document =
        serde_yaml::from_str(&file.text).map_err(|error| pitfalls::explain(file, &error))?;
    let folder = file.path.parent().unwrap_or(Path::new(""));
    let tests = |entries: Vec<Brief<TestEntry>>| {
        entries.into_iter().map(|entry| scoped(file, entry.0)).collect::<Result<Vec<_>>>()
    };
    let texts = |entries: Vec<Text>| {
        entries
            .into_iter()
            .map(|text| pitfalls::expression(file, text.0))
            .collect::<Result<Vec<_>>>()
    };
    let by_name = |entries: indexmap::IndexMap<String, Text>| {
        entries.into_iter().map(|(name, text)| (name, text.0)).collect()
    };
    if document.tolerance.is_nan() || document.tolerance < 0.0 || document.max_points == Some(0) {
        bail!(
            "`{}` must be more than that",
            if document.max_points == Some(0) { "max_points" } else { "tolerance" }
        );
    }
    let mut plan = Plan {
        watches: tests(document.watches)?,
        conditions: tests(document.break_if)?,
        invariants: tests(document.invariants)?,
        settings: Settings {
            requires: texts(document.requires)?,
            ensures: texts(document.ensures)?,
            pairs: document.pairs,
            ignored: document.ignore,
            tolerance: Tolerance(document.tolerance),
            max_points: document.max_points,
            ranges: by_name(document.ranges),
            lengths: by_name(document.lengths),
            cases: Vec::new(),
            expect: document.expect,
        },
        ..Plan::default()
    };
    let store = Store::default();
    for (name, mut entry) in document.programs {
        for Brief(Place { at, enabled }) in std::mem::take(&mut entry.breakpoints) {
            plan.breakpoints.push(Breakpoint {
                program: name.clone(),
                spot: at.0.parse()?,
                enabled,
            });
        }
        entry.counterexample = entry.counterexample.or_else(|| document.counterexample.clone());
        plan.programs.push(setup(name, entry, folder, &store)?);
    }
    plan.settings.cases =
        document.cases.into_iter().map(|entry| case(entry, &plan)).collect::<Result<_>>()?;
    counterexample::bind(&mut plan)?;
    Ok(plan)
}

fn scoped(file: &SessionFile, entry: TestEntry) -> Result<Scoped> {
    let mut scope = Scope::new();
    for (name, Regions(regions)) in entry.scope {
        if regions.is_empty() {
            bail!("the scope of `{}` has no region for {name}", entry.expr.0);
        }
        scope.insert(name, regions.iter().map(|region| region.0.parse()).collect::<Result<_>>()?);
    }
    Ok(Scoped { expr: pitfalls::expression(file, entry.expr.0)?, scope, enabled: entry.enabled })
}

fn setup(name: String, entry: ProgramEntry, folder: &Path, store: &Store) -> Result<Setup> {
    let within =
        |paths: Several| paths.0.iter().map(|path| folder.join(path)).collect::<Vec<PathBuf>>();
    let source = match (entry.file.0.is_empty(), entry.source) {
        (false, None) => Source::Files(within(entry.file)),
        (true, Some(text)) => Source::Inline(text),
        _ => bail!("{name}: a program has either `file` or `source`"),
    };
    let recipe = Recipe {
        language: entry.language,
        include: within(entry.include),
        define: entry.define.0,
        source,
    };
    let mut setup = Setup {
        store: store.clone(),
        entry: entry.entry,
        counterexample: entry.counterexample.map(|path| (folder.join(path), String::new())),
        stdin: entry.stdin.map(|path| folder.join(path)),
        step: entry.step.get(),
        hidden: entry.hide.0,
        ..Setup::with(name, recipe)
    };
    setup.input = inputs::text(&entry.inputs, &setup)?;
    Ok(setup)
}

/// A map whose keys are all programs gives each its own inputs.
fn case(entry: CaseEntry, plan: &Plan) -> Result<Case> {
    let mut case =
        Case { name: entry.name.map(|name| name.0), expect: entry.expect, ..Case::default() };
    let own = |setup: &Setup| entry.inputs.as_mapping().and_then(|inputs| inputs.get(&setup.name));
    let owners = plan.programs.iter().filter(|setup| own(setup).is_some()).count();
    if entry.inputs.as_mapping().is_some_and(|inputs| inputs.len() == owners) {
        for setup in &plan.programs {
            case.by_program.extend(
                own(setup)
                    .map(|inputs| inputs::text(inputs, setup))
                    .transpose()?
                    .map(|text| (setup.name.clone(), text)),
            );
        }
    } else if !entry.inputs.is_null() {
        case.input =
            plan.programs.first().map(|setup| inputs::text(&entry.inputs, setup)).transpose()?;
    }
    Ok(case)
}

/// The text of a session that is to lie in `folder`.
pub fn write(plan: &Plan, folder: &Path) -> Result<String> {
    let real_folder =
        folder.canonicalize().map_err(|cause| Error::io("write to", folder, &cause))?;
    let relative = |path: &PathBuf| {
        let parent =
            path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let real = parent
            .canonicalize()
            .ok()
            .zip(path.file_name())
            .map(|(parent, name)| parent.join(name))
            .or_else(|| path.canonicalize().ok());
        let path = real
            .and_then(|real| pathdiff::diff_paths(real, &real_folder))
            .unwrap_or_else(|| path.clone());
        if path.as_os_str().is_empty() {
            ".".to_owned()
        } else {
            path.to_string_lossy().into_owned()
        }
    };
    let program = |setup: &Setup| ProgramEntry {
        file: Several(setup.recipe.files().iter().map(relative).collect()),
        source: if let Source::Inline(text) = &setup.recipe.source {
            Some(text.clone())
        } else {
            None
        },
        language: setup.recipe.language,
        include: Several(setup.recipe.include.iter().map(relative).collect()),
        define: Several(setup.recipe.define.clone()),
        entry: setup.entry.clone(),
        inputs: inputs::value(&setup.input),
        counterexample: setup.counterexample.as_ref().map(|(path, _)| relative(path)),
        stdin: setup.stdin.as_ref().map(relative),
        step: setup.step.try_into().unwrap_or(schema::one()),
        breakpoints: (plan
            .breakpoints
            .iter()
            .filter(|breakpoint| breakpoint.program == setup.name))
        .map(|breakpoint| {
            Brief(Place { at: Text(breakpoint.spot.to_string()), enabled: breakpoint.enabled })
        })
        .collect(),
        hide: Several(setup.hidden.clone()),
    };
    let test = |scoped: &Scoped| {
        let scope = scoped
            .scope
            .iter()
            .map(|(name, regions)| {
                (name.clone(), Regions(regions.iter().map(|it| Text(it.to_string())).collect()))
            })
            .collect();
        Brief(TestEntry { expr: Text(scoped.expr.clone()), scope, enabled: scoped.enabled })
    };
    let case = |case: &Case| {
        let by_program = case
            .by_program
            .iter()
            .map(|(name, input)| (name.as_str().into(), input.as_str().into()))
            .collect();
        let inputs = case.input.as_deref().map_or(Value::Mapping(by_program), Value::from);
        CaseEntry { name: case.name.clone().map(Text), inputs, expect: case.expect }
    };
    let settings = plan.settings.clone();
    let by_name = |entries: indexmap::IndexMap<String, String>| {
        entries.into_iter().map(|(name, text)| (name, Text(text))).collect()
    };
    let document = Document {
        version: VERSION,
        programs: plan.programs.iter().map(|setup| (setup.name.clone(), program(setup))).collect(),
        counterexample: None,
        watches: plan.watches.iter().map(test).collect(),
        break_if: plan.conditions.iter().map(test).collect(),
        invariants: plan.invariants.iter().map(test).collect(),
        requires: settings.requires.into_iter().map(Text).collect(),
        ensures: settings.ensures.into_iter().map(Text).collect(),
        expect: settings.expect,
        cases: settings.cases.iter().map(case).collect(),
        pairs: settings.pairs,
        ignore: settings.ignored,
        ranges: by_name(settings.ranges),
        lengths: by_name(settings.lengths),
        tolerance: settings.tolerance.0,
        max_points: settings.max_points,
    };
    serde_yaml::to_string(&document)
        .map_err(|cause| Error::new(format!("cannot write the session: {cause}")))
}
