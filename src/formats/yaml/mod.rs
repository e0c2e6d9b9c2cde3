//! Session files. This folder is the only user of `serde_yaml`.

mod inputs;
mod merge;
mod pitfalls;
mod programs;
mod recognise;
mod schema;
mod write;

use std::path::Path;

use serde_yaml::Value;

use super::{SessionFile, counterexample};
use crate::lang::error::{Result, bail};
use crate::project::Store;
use crate::session::{Breakpoint, Plan, Scope, Scoped, Settings};
use crate::trace::compare::Tolerance;
pub use recognise::is_meant_as_session;
use schema::{Brief, Document, Place, Regions, TestEntry, Text};
pub use write::write;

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

pub fn has_merge_keys(text: &str) -> bool {
    pitfalls::parse(text).is_ok_and(|whole| merge::is_needed(&whole))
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
    let explain = |error: serde_yaml::Error| pitfalls::explain(file, &error);
    let mut document: Document = match merge::flattened(&file.text, &whole).map_err(explain)? {
        Some(text) => {
            serde_yaml::from_str(&text).map_err(|it| pitfalls::explain_by_keys(file, &it))?
        }
        None => serde_yaml::from_str(&file.text).map_err(explain)?,
    };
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
    let store = Store::default();
    let mut programs = Vec::new();
    let mut breakpoints = Vec::new();
    for (name, mut entry) in std::mem::take(&mut document.programs) {
        for Brief(Place { at, enabled }) in std::mem::take(&mut entry.breakpoints) {
            breakpoints.push(Breakpoint { program: name.clone(), spot: at.0.parse()?, enabled });
        }
        programs.push(programs::setup(name, entry.completed(&document), folder, &store)?);
    }
    let mut plan = Plan {
        programs,
        breakpoints,
        watches: tests(document.watches)?,
        conditions: tests(document.break_if)?,
        invariants: tests(document.invariants)?,
        changes: tests(document.break_change)?,
        settings: Settings {
            requires: texts(document.requires)?,
            ensures: texts(document.ensures)?,
            pairs: document.pairs,
            ignored: document.ignore,
            tolerance: Tolerance(document.tolerance),
            max_points: document.max_points,
            ranges: by_name(document.ranges),
            lengths: by_name(document.lengths),
            cases: Default::default(),
            expect: document.expect,
            omissions: Vec::new(),
        },
    };
    let case = |entry| programs::case(entry, &plan, folder);
    plan.settings.cases = document.cases.into_iter().map(case).collect::<Result<_>>()?;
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
