//! `lockstep check`: many sessions, in the manner of a test runner.

mod checked;
mod sessions;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;

use serde::Serialize;

use super::opening;
use super::options::Options;
use crate::formats::{self, junit};
use crate::lang::STACK_BYTES;
use crate::lang::error::{Error, Result, bail, counted};
use crate::session::{Case, Plan, Process, Setup};
use crate::terminal::repl::Status;
use crate::terminal::text::{Style, Text};
use crate::terminal::{Screen, draw};
use crate::trace::Pulse;
use crate::vm::World;
use checked::{Checked, Standing};

/// Each has a large stack, and may hold two large recordings.
const MOST_WORKERS: usize = 6;
/// To find an error's line means a search of the whole session. After so many, a case's name has to do.
const MOST_PLACED: usize = 100;

#[derive(Serialize)]
struct Summary<'a> {
    passed: usize,
    failed: usize,
    errors: usize,
    results: &'a [Checked],
    /// That of the only check, where one was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<&'a Error>,
}

pub fn run(
    files: &[PathBuf],
    options: &Options,
    report: Option<&Path>,
    shard: Option<(usize, usize)>,
    screen: &Screen,
) -> Result<Status> {
    let is_one_job = files.iter().all(|file| !file.is_dir())
        && (files.len() == 1 || !files.iter().any(|file| formats::is_session(file)));
    let all = if is_one_job { vec![files.to_vec()] } else { sessions::among(files)? };
    let (part, parts) = shard.unwrap_or((1, 1));
    let jobs: Vec<Vec<PathBuf>> = all.into_iter().skip(part - 1).step_by(parts).collect();
    report.map_or(Ok(()), |path| formats::require_room(path, "--junit", "xml"))?;
    let mut results = Vec::new();
    screen.working(|| {
        check_all(&jobs, options, &screen.pulse, |checked| {
            let is_alone = is_one_job && checked.len() == 1;
            checked.iter().filter(|_| !is_alone).for_each(|it| screen.lines(&[it.headline()]));
            results.extend(checked);
        })
    })?;
    if let Some(path) = report {
        junit::write(&results.iter().map(Checked::for_junit).collect::<Vec<_>>(), path)?;
    }
    let count = |status: Standing| results.iter().filter(|it| it.status == status).count();
    let only = results.first().filter(|_| is_one_job && results.len() == 1);
    let summary = Summary {
        passed: count(Standing::Passed),
        failed: count(Standing::Failed),
        errors: count(Standing::Error),
        results: &results,
        error: only.and_then(|only| only.error.as_ref()),
    };
    match only {
        Some(only) => {
            super::show_hint(only.hint.as_deref(), screen);
            screen.aside(&draw::bound(&only.binding, screen.width()));
            only.show_details(screen);
        }
        None => summary.show(screen),
    }
    if screen.is_json() {
        screen.json(&summary);
    }
    Ok(match results.iter().map(|it| it.status).max() {
        None | Some(Standing::Passed) => Status::Done,
        Some(Standing::Failed) => Status::Violated,
        Some(Standing::Error) => Status::Error,
    })
}

/// Checks the jobs on several threads, and passes their results on in order.
fn check_all(
    jobs: &[Vec<PathBuf>],
    options: &Options,
    pulse: &Pulse,
    mut take: impl FnMut(Vec<Checked>),
) -> Result<()> {
    let (next, (sender, finished)) = (&AtomicUsize::new(0), mpsc::channel());
    std::thread::scope(|scope| {
        for _ in 0..rayon::current_num_threads().min(MOST_WORKERS).min(jobs.len()) {
            let sender = sender.clone();
            let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed))
                .take_while(|index| *index < jobs.len() && !pulse.is_interrupted());
            let work = move || {
                indices.for_each(|index| {
                    drop(sender.send((index, check_files(&jobs[index], options, pulse))))
                })
            };
            std::thread::Builder::new()
                .stack_size(STACK_BYTES)
                .spawn_scoped(scope, work)
                .map_err(|cause| Error::new(format!("cannot start a thread: {cause}")))?;
        }
        drop(sender);
        let (mut early, mut taken) = (std::collections::BTreeMap::new(), 0);
        for (index, checked) in finished {
            early.insert(index, checked);
            while let Some(checked) = early.remove(&taken) {
                take(checked);
                taken += 1;
            }
        }
        if taken < jobs.len() { bail!("interrupted") } else { Ok(()) }
    })
}

fn check_files(files: &[PathBuf], options: &Options, pulse: &Pulse) -> Vec<Checked> {
    let name = files.iter().map(|file| file.display().to_string()).collect::<Vec<_>>().join(" ");
    let opening = match opening::read(files, options) {
        Ok(opening) => opening,
        Err(error) => return vec![Checked::of(name, Err(error), None, pulse)],
    };
    let (plan, file) = (&opening.plan, opening.file.as_ref());
    let cases = if options.gives_inputs() { &[] } else { &plan.settings.cases[..] };
    let mut all = Vec::new();
    if cases.is_empty() || has_inputs_of_its_own(plan) {
        let own = Checked::of(name.clone(), Ok(plan.clone()), file, pulse);
        all.push(Checked { binding: opening.binding, hint: opening.hint, ..own });
    }
    let mut errors = 0;
    for (number, case) in (1..).zip(cases) {
        let label = case.name.clone().unwrap_or_else(|| format!("case {number}"));
        let file = file.filter(|_| errors < MOST_PLACED);
        let checked = Checked::of(format!("{name} [{label}]"), plan.with_case(case), file, pulse);
        errors += usize::from(checked.status == Standing::Error);
        all.push(checked);
    }
    all
}

/// Whether a session gives inputs beside its cases, and leaves no program's for the cases to give.
fn has_inputs_of_its_own(plan: &Plan) -> bool {
    let has_some = |setup: &Setup| !setup.all_input().is_empty() || setup.counterexample.is_some();
    let needs_none = |setup: &Setup| {
        setup.analyse().and_then(|program| setup.start(&program, "", World::default())).is_ok()
    };
    let is_replaced = |setup: &Setup| {
        let Process { command_line, stdin, .. } = &setup.process;
        let replaces = |case: &Case| {
            command_line.arguments.is_some() && case.command_line.arguments.is_some()
                || stdin.is_some() && case.stdin.is_some()
        };
        plan.settings.cases.iter().any(replaces)
    };
    plan.programs.iter().any(|it| has_some(it) || is_replaced(it))
        && plan.programs.iter().all(|it| has_some(it) || needs_none(it))
}

impl Summary<'_> {
    fn show(&self, screen: &Screen) {
        for checked in self.results.iter().filter(|it| it.status != Standing::Passed) {
            screen.lines(&[
                Text::default(),
                Text::new(format!("── {} ──", checked.name), Style::Strong),
            ]);
            checked.show_details(screen);
        }
        let style = if self.passed == self.results.len() { Style::Good } else { Style::Bad };
        let errors = counted(self.errors, "error");
        screen.lines(&[
            Text::default(),
            Text::new(format!("{} passed, {} failed, {errors}", self.passed, self.failed), style),
        ]);
    }
}
