//! The commands that change what runs. Watches and breakpoints survive them.

use std::io::Write;

use super::arguments::{self, number};
use super::reply::Results;
use super::view::{Before, View};
use super::{Command, Debugger, Reply, Takes, gdb, split};
use crate::analysis::Analyses;
use crate::formats;
use crate::formats::counterexample::{self, Binding};
use crate::lang::error::{Error, Result, bail};
use crate::lang::{Language, text};
use crate::project::{Recipe, Source};
use crate::session::counterexample::Counterexample;
use crate::session::{Plan, Settings, Setup, position_of};
use crate::trace::compare::Tolerance;

const EDIT: Command = Command { takes: Takes::Programs, needs_runs: false, ..Command::DEFAULT };

pub const COMMANDS: &[Command] = &[
    Command {
        name: "input",
        usage: "[PROGRAM] [INPUTS]",
        summary: "run one program, or all, on other inputs",
        details: "Inputs are C initialisers, by position or by name. With none it shows the results again.",
        examples: &["input 6, 9", "input B a=2, b=4"],
        run: input,
        ..EDIT
    },
    Command {
        name: "counterexample",
        usage: "[FILE]",
        summary: "take the inputs from a verifier's output",
        details: "It reads traces, models, witnesses, test cases and fuzzers' findings, and says whether they reproduce. A program's name before the file limits it to that program. Without a file, it lists in full what is bound and what is left over.",
        examples: &["counterexample model.smt2", "counterexample"],
        takes: Takes::Paths,
        run: take_counterexample,
        ..EDIT
    },
    Command {
        name: "edit",
        usage: "[PROGRAM]",
        summary: "open a program in $VISUAL or $EDITOR, then run it again",
        details: "Breakpoints and scopes follow their lines. If the new text has an error, the old trace stays. \
            Without a terminal it runs only an editor that needs none.",
        examples: &["edit B"],
        run: edit,
        ..EDIT
    },
    Command {
        name: "reload",
        usage: "[PROGRAM]",
        summary: "read the files again, and run them",
        details: "If that fails, the old traces stay.",
        run: |debugger, name| {
            let plan = debugger.plan();
            let chosen = if name.is_empty() {
                (0..plan.programs.len()).collect()
            } else {
                vec![position_of(&plan.names(), name)?]
            };
            debugger.adopt(plan, &chosen, Change::Source)
        },
        ..EDIT
    },
    Command {
        name: "entry",
        usage: "FUNCTION",
        summary: "start the runs in another function",
        details: "A program's name before the function limits it to that program.",
        examples: &["entry main", "entry B main"],
        takes: Takes::Places,
        run: |debugger, arguments| {
            let mut plan = debugger.plan();
            let (chosen, function) = chosen(&plan, arguments);
            chosen.iter().for_each(|&index| plan.programs[index].entry = Some(function.to_owned()));
            debugger.adopt(plan, &chosen, Change::Inputs)
        },
        ..EDIT
    },
    Command {
        name: "add",
        usage: "FILE [INPUTS]",
        summary: "add a program",
        details: "Without inputs it gets those of the first program.",
        examples: &["add euclid.c", "add euclid.c 6, 9"],
        takes: Takes::Paths,
        run: add,
        ..EDIT
    },
    Command {
        name: "remove",
        usage: "PROGRAM",
        summary: "remove a program",
        examples: &["remove B"],
        run: remove,
        ..EDIT
    },
    Command {
        name: "set",
        usage: "[tolerance X | max-points N | range NAME=LOW..HIGH | length NAME=N | var PLACE = VALUE]",
        summary: "change a setting or a variable, or show the settings",
        details: "The settings are the command line's options of the same names. \
            `set var` lets a run go on from the cursor with another value. Such a run is marked as altered and gets no verdict, until `undo` or `reload` takes that back.",
        examples: &["set tolerance 1e-9", "set range a=1..100", "set var B.b = 4"],
        takes: Takes::Nothing,
        run: set,
        ..EDIT
    },
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Change {
    Source,
    Inputs,
}

impl Debugger {
    pub(super) fn settings_mut(&mut self) -> &mut Settings {
        self.pending.as_mut().map_or(&mut self.session.settings, |plan| &mut plan.settings)
    }

    /// Runs the `changed` programs of `plan`. Until anything runs, a plan that fails is kept too,
    /// so that it can be completed step by step.
    pub(super) fn adopt(
        &mut self,
        mut plan: Plan,
        changed: &[usize],
        change: Change,
    ) -> Result<Reply> {
        if change == Change::Source {
            plan.refresh();
        }
        if self.advice().is_some() {
            self.pending = Some(plan).filter(|plan| !plan.programs.is_empty());
        } else if change == Change::Inputs {
            self.session.set_inputs(
                changed.iter().map(|&index| (index.into(), plan.programs[index].clone())).collect(),
            )?;
        } else {
            self.session
                .replace(changed.iter().map(|&index| plan.programs[index].clone()).collect())?;
        }
        self.analyses = Analyses::default();
        self.require_runs()?;
        Ok(Reply::Results(Results::of(&self.session)))
    }

    /// Runs one program, or all, on `input`.
    pub fn set_input(&mut self, program: Option<&str>, input: &str) -> Result<Reply> {
        let mut plan = self.plan();
        let chosen = program.map_or(Ok((0..plan.programs.len()).collect()), |name| {
            position_of(&plan.names(), name).map(|index| vec![index])
        })?;
        chosen.iter().for_each(|&index: &usize| plan.programs[index].set_input(input));
        self.adopt(plan, &chosen, Change::Inputs)
    }
}

/// The program that the arguments start with, or else all; and the rest of the arguments.
fn chosen<'a>(plan: &Plan, arguments: &'a str) -> (Vec<usize>, &'a str) {
    let (word, rest) = arguments.split_once([' ', ':']).unwrap_or((arguments, ""));
    match position_of(&plan.names(), word) {
        Ok(index) if !rest.trim_start().starts_with(['=', ',']) => (vec![index], rest.trim()),
        _ => ((0..plan.programs.len()).collect(), arguments),
    }
}

fn input(debugger: &mut Debugger, arguments: &str) -> Result<Reply> {
    let plan = debugger.plan();
    match chosen(&plan, arguments) {
        (_, "") => debugger.execute("results"),
        (chosen, input) => debugger.set_input(
            chosen.first().filter(|_| chosen.len() == 1).map(|&index| &*plan.programs[index].name),
            input,
        ),
    }
}

fn take_counterexample(debugger: &mut Debugger, arguments: &str) -> Result<Reply> {
    let mut plan = debugger.plan();
    let (chosen, file) = chosen(&plan, arguments);
    if file.is_empty() {
        return list_counterexample(debugger);
    }
    for &index in &chosen {
        plan.programs[index].set_input("");
        plan.programs[index].counterexample = Some(Counterexample::at(arguments::path(file)));
    }
    let binding = counterexample::bind(&mut plan)?;
    binding.require_use(&plan)?;
    // Binding may have defined a macro of the verifier's.
    let is_same =
        plan.programs.iter().zip(&debugger.plan().programs).all(|(a, b)| a.recipe == b.recipe);
    debugger.adopt(plan, &chosen, if is_same { Change::Inputs } else { Change::Source })?;
    Ok(Reply::Bound { binding, results: Results::of(&debugger.session), is_whole: false })
}

fn list_counterexample(debugger: &mut Debugger) -> Result<Reply> {
    let binding = Binding::of(&debugger.plan());
    if binding.bound.is_empty() {
        bail!(
            "no program has a counterexample; name the verifier's file, as in `counterexample trace.txt`"
        );
    }
    debugger.require_runs()?;
    Ok(Reply::Bound { binding, results: Results::of(&debugger.session), is_whole: true })
}

fn edit(debugger: &mut Debugger, name: &str) -> Result<Reply> {
    let mut plan = debugger.plan();
    let index = match (name, &plan.names()[..]) {
        ("", [_]) => 0,
        ("", [.., last]) => bail!("say which program to edit, as in `edit {last}`"),
        (name, names) => position_of(names, name)?,
    };
    let setup = &mut plan.programs[index];
    let Source::Inline(source) = &mut setup.recipe.source else {
        let here = debugger
            .session
            .runs()
            .get(index)
            .map(|run| std::path::PathBuf::from(&*run.site().position.file));
        let file = here.filter(|file| setup.recipe.named_files().any(|it| it == file)).or(setup
            .recipe
            .files()
            .first()
            .cloned());
        debugger.host.edit(&file.unwrap_or_default())?;
        return debugger.adopt(plan, &[index], Change::Source);
    };
    let failed = |cause: std::io::Error| Error::io("write to", &std::env::temp_dir(), &cause);
    let suffix = if setup.recipe.language == Some(Language::Wlang) { ".wl" } else { ".c" };
    let mut file = tempfile::Builder::new().suffix(suffix).tempfile().map_err(failed)?;
    file.write_all(source.as_bytes()).map_err(failed)?;
    debugger.host.edit(file.path())?;
    *source = text::read(file.path())?;
    debugger.adopt(plan, &[index], Change::Source).map_err(|mut error| {
        if let Ok((_, path)) = file.keep() {
            error.message += &format!("; the edited text is kept in {}", path.display());
        }
        error
    })
}

fn add(debugger: &mut Debugger, arguments: &str) -> Result<Reply> {
    let quoted = arguments.strip_prefix(['"', '\'']).and_then(|rest| rest.split_once(['"', '\'']));
    let (file, input) = if arguments::path(arguments).exists() {
        (arguments, "")
    } else {
        quoted.unwrap_or_else(|| split(arguments))
    };
    let (path, mut plan) = (arguments::path(file), debugger.plan());
    if formats::is_session(&path) {
        bail!("{} is a session; open it with `load`", path.display());
    }
    let mut setup = Setup::new(plan.free_name(), Source::Files(vec![path]));
    if let Some(first) = plan.programs.first() {
        setup.recipe = Recipe {
            source: setup.recipe.source,
            language: None,
            git: None,
            ..first.recipe.clone()
        };
        setup.store = first.store.refreshed();
        setup.process = first.process.clone();
    }
    let program = setup.analyse()?;
    if let Some(first) = plan.programs.first() {
        setup.entry = first.entry.clone().filter(|name| program.function_named(name).is_some());
        let has_parameters = program
            .entry(setup.entry.as_deref())
            .is_ok_and(|entry| !program.parameters(entry).is_empty());
        setup.input = if has_parameters { first.all_input() } else { String::new() };
    }
    if !input.trim().is_empty() {
        setup.set_input(input.trim());
    }
    plan.add(setup);
    let added = plan.programs.len() - 1;
    debugger.adopt(plan, &[added], Change::Source)
}

fn remove(debugger: &mut Debugger, name: &str) -> Result<Reply> {
    let mut plan = debugger.plan();
    let index = position_of(&plan.names(), name)?;
    if debugger.pending.is_some() {
        plan.programs.remove(index);
        plan.breakpoints.retain(|breakpoint| breakpoint.program != name);
        return debugger.adopt(plan, &[], Change::Source);
    }
    debugger.session.remove(index.into());
    debugger.analyses = Analyses::default();
    Ok(Reply::Results(Results::of(&debugger.session)))
}

/// Reads `--tolerance` and `set tolerance`.
pub fn tolerance(text: &str) -> Result<Tolerance> {
    match text.parse::<f64>() {
        Ok(tolerance) if tolerance >= 0.0 => Ok(Tolerance(tolerance)),
        _ => bail!("a tolerance is a number from 0 up, such as 1e-9, and `{text}` is not"),
    }
}

/// Reads `NAME=VALUE`.
pub fn assignment(text: &str) -> Result<(String, String)> {
    match text.split_once('=') {
        Some((name, value)) => Ok((name.trim().to_owned(), value.trim().to_owned())),
        None => bail!("expected NAME=VALUE, not `{text}`"),
    }
}

fn set_variable(debugger: &mut Debugger, text: &str) -> Result<Reply> {
    debugger.require_runs()?;
    let is_assignment = |&at: &usize| {
        !text[..at].ends_with(|it| "=!<>+-*/%&|^".contains(it)) && !text[at + 1..].starts_with('=')
    };
    let sides = text
        .match_indices('=')
        .map(|it| it.0)
        .find(is_assignment)
        .map(|at| (text[..at].trim(), text[at + 1..].trim()));
    let Some((place, value)) =
        sides.filter(|(place, value)| !place.is_empty() && !value.is_empty())
    else {
        bail!("`set var` takes a place and a value, as in `set var A.x = 1`");
    };
    let session = &mut debugger.session;
    let before = Before::of(session);
    session.alter(place, value)?;
    let mut view = View::of(session, session.resting().into(), &before);
    let altered = session.runs().iter().filter(|run| run.is_altered());
    view.messages.extend(altered.map(|run| format!("altered, {} {}", run.name(), run.ending())));
    Ok(Reply::View(Box::new(view)))
}

fn set(debugger: &mut Debugger, arguments: &str) -> Result<Reply> {
    if let ("var" | "variable", rest) = split(arguments) {
        return set_variable(debugger, rest);
    }
    let settings = debugger.settings_mut();
    match split(arguments) {
        ("", _) => {}
        ("tolerance", value) => settings.tolerance = tolerance(value)?,
        ("range", value) => settings.ranges.extend([assignment(value)?]),
        ("length", value) => settings.lengths.extend([assignment(value)?]),
        ("max-points", value) => {
            settings.max_points = Some(number::<u64>(value)?.max(1));
            let plan = debugger.plan();
            let all: Vec<usize> = (0..plan.programs.len()).collect();
            return debugger.adopt(plan, &all, Change::Inputs);
        }
        (word, _) if let Some(advice) = gdb::advice_on_set(word) => {
            bail!("gdb's `set {word}` is no command here; {advice}")
        }
        _ => bail!(
            "`set` takes tolerance, max-points, range, length or var, as in `set var A.x = 1`"
        ),
    }
    let mut parts = vec![
        format!("tolerance {}", settings.tolerance.0),
        format!("max-points {}", settings.max_points()),
    ];
    parts.extend(settings.ranges.iter().map(|(name, range)| format!("range {name}={range}")));
    parts.extend(settings.lengths.iter().map(|(name, length)| format!("length {name}={length}")));
    debugger.analyses = Analyses::default();
    Ok(Reply::done(parts.join(", ")))
}
