//! `lockstep check`: many sessions, in the manner of a test runner.

mod annotations;
mod checked;
mod sessions;

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;

use serde::Serialize;

use super::arguments::{Format, Reports};
use super::opening;
use super::options::Options;
use crate::formats::{self, junit, page};
use crate::lang::STACK_BYTES;
use crate::lang::error::{Error, Result, bail, counted};
use crate::session::{Case, Plan, Process, Setup};
use crate::terminal::repl::Status;
use crate::terminal::text::{Style, Text};
use crate::terminal::{Screen, draw};
use crate::trace::Pulse;
use crate::vm::World;
use checked::{Checked, Illustration, Standing};

/// Each has a large stack, and may hold two large recordings.
const MOST_WORKERS: usize = 6;
/// To find an error's line means a search of the whole session. After so many, a case's name has to do.
const MOST_PLACED: usize = 100;
/// A page shows so many failing cases of one session in full, and lists the others.
const MOST_ILLUSTRATED: usize = 5;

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
    reports: &Reports,
    shard: Option<(usize, usize)>,
    screen: &Screen,
) -> Result<Status> {
    let is_one_job = files.iter().all(|file| !file.is_dir())
        && (files.len() == 1 || !files.iter().any(|file| formats::is_session(file)));
    let all = if is_one_job { vec![files.to_vec()] } else { sessions::among(files)? };
    let (part, parts) = shard.unwrap_or((1, 1));
    let jobs: Vec<Vec<PathBuf>> = all.into_iter().skip(part - 1).step_by(parts).collect();
    reports.require_room(screen)?;
    let illustration = match reports.html {
        None => Illustration::None,
        Some(_) if is_one_job => Illustration::Always,
        Some(_) => Illustration::OfFailures,
    };
    let mut results = Vec::new();
    screen.working(|| {
        check_all(&jobs, options, illustration, &screen.pulse, |checked| {
            let is_alone = is_one_job && checked.len() == 1;
            checked.iter().filter(|_| !is_alone).for_each(|it| screen.lines(&[it.headline()]));
            results.extend(checked);
        })
    })?;
    reports.write(&results)?;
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
        _ if reports.format == Format::Github => {
            let annotations = results.iter().flat_map(annotations::of);
            annotations.for_each(|it| screen.write(format!("{it}\n").as_bytes()));
            screen.lines(&[summary.tally()]);
        }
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
    illustration: Illustration,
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
                    drop(
                        sender
                            .send((index, check_files(&jobs[index], options, illustration, pulse))),
                    )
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

fn check_files(
    files: &[PathBuf],
    options: &Options,
    illustration: Illustration,
    pulse: &Pulse,
) -> Vec<Checked> {
    let name = files.iter().map(|file| file.display().to_string()).collect::<Vec<_>>().join(" ");
    let opening = match opening::read(files, options) {
        Ok(opening) => opening,
        Err(error) => return vec![Checked::of(name, Err(error), None, illustration, pulse)],
    };
    let (plan, file) = (&opening.plan, opening.file.as_ref());
    let cases = if options.gives_inputs() { &[] } else { &plan.settings.cases[..] };
    let of_cases = illustration.min(Illustration::OfViolations);
    let own_illustration = if cases.is_empty() { illustration } else { of_cases };
    let mut all = Vec::new();
    if cases.is_empty() || has_inputs_of_its_own(plan) {
        let own = Checked::of(name.clone(), Ok(plan.clone()), file, own_illustration, pulse);
        all.push(Checked { binding: opening.binding, hint: opening.hint, ..own });
    }
    let (mut errors, mut illustrated) = (0, 0);
    for (number, case) in (1..).zip(cases) {
        let label = case.name.clone().unwrap_or_else(|| format!("case {number}"));
        let file = file.filter(|_| errors < MOST_PLACED);
        let illustration =
            if illustrated < MOST_ILLUSTRATED { of_cases } else { Illustration::None };
        let checked = Checked::of(
            format!("{name} [{label}]"),
            plan.with_case(case),
            file,
            illustration,
            pulse,
        );
        illustrated += usize::from(!checked.illustration.is_empty());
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
        screen.lines(&[Text::default(), self.tally()]);
    }

    fn tally(&self) -> Text {
        let style = if self.passed == self.results.len() { Style::Good } else { Style::Bad };
        let errors = counted(self.errors, "error");
        Text::new(format!("{} passed, {} failed, {errors}", self.passed, self.failed), style)
    }
}

impl Reports {
    /// Fails before any work is done, if they could not be written.
    fn require_room(&self, screen: &Screen) -> Result<()> {
        if self.format == Format::Github && screen.is_json() {
            bail!("--format github and --json both take standard output; give one of them");
        }
        if self.junit.is_some() && self.junit == self.html {
            bail!("--junit and --html name the same file");
        }
        self.junit.iter().try_for_each(|path| formats::require_room(path, "--junit", "xml"))?;
        self.html.iter().try_for_each(|path| formats::require_room(path, "--html", "html"))
    }

    fn write(&self, results: &[Checked]) -> Result<()> {
        if let Some(path) = &self.junit {
            junit::write(&results.iter().map(Checked::for_junit).collect::<Vec<_>>(), path)?;
        }
        if let Some(path) = &self.html {
            page::write(&results.iter().map(Checked::for_page).collect::<Vec<_>>(), path)?;
        }
        Ok(())
    }
}
