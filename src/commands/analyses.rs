//! The commands that ask why.

use std::time::Duration;

use super::arguments::{number, programs};
use super::edit::Change;
use super::explain::explain;
use super::reply::Check;
use super::view::{Before, View};
use super::{Command, Debugger, Reply, Takes, split};
use crate::analysis::find::{self, Budget};
use crate::analysis::{self, Analyses, Finding, Pair};
use crate::lang::error::{Result, bail};
use crate::session::motion::Reason;
use crate::session::property::{Broken, Ruling, Verdict};
use crate::session::{Run, Session};

const DEFAULT_TIME: Duration = Duration::from_secs(10);
const OF_TWO: Command =
    Command { usage: "[PROGRAM PROGRAM]", takes: Takes::Programs, ..Command::DEFAULT };

pub const COMMANDS: &[Command] = &[
    Command {
        name: "explain",
        usage: "[PROGRAM PROGRAM] [--patch FILE]",
        summary: "find the cause of the difference by experiment",
        details: "It edits one program towards the other, or gives one run the other's values, until the violation is gone. \
            It shows the smallest patch that it found, the causes, and the way from the first to the end, and moves there. \
            `--patch` writes the patch to a file, for `patch -p0`. \
            For two revisions it finds the guilty commit first, and if they have no inputs yet, some on which they differ.",
        examples: &["explain", "explain A B"],
        needs_runs: false,
        run: explain,
        ..OF_TWO
    },
    Command {
        name: "diverge",
        summary: "move to the next place where two runs part",
        details: "That is where paired variables get different values, a matched branch goes another way, the output differs, or one run faults. \
            It aligns the runs by the structure of their statements. Repeating it goes past what it has reported.",
        examples: &["diverge"],
        repeats: true,
        run: diverge,
        ..OF_TWO
    },
    Command {
        name: "why",
        usage: "[EXPR]",
        summary: "move back to where a value was written",
        details: "It takes a variable, an element, a member or `A.return`, and shows the statement, what that read and the branch that led there. \
            Alone it follows the most recently written of those reads. `undo` returns.",
        examples: &["why B.return"],
        takes: Takes::Expression,
        run: why,
        ..Command::DEFAULT
    },
    Command {
        name: "pair",
        usage: "[A.X B.Y | off]",
        summary: "say which variables correspond",
        details: "Otherwise the entries' parameters pair by position, and other variables by name or by their place in matching statements.",
        examples: &["pair A.a B.a"],
        takes: Takes::Expression,
        run: pair_variables,
        ..Command::DEFAULT
    },
    Command {
        name: "ignore",
        usage: "[NAME... | off]",
        summary: "let variables and functions differ without `diverge` stopping",
        details: "Equivalence leaves out a global that is ignored. Nothing in an ignored function, or in what that calls, is a divergence. \
            It also takes `stderr`, `errno`, `stdin`, `files`, and a path with a slash in it, such as `./log.txt`.",
        examples: &["ignore i"],
        takes: Takes::Expression,
        run: ignore,
        ..Command::DEFAULT
    },
    Command {
        name: "suggest",
        usage: "[PROGRAM PROGRAM | apply N]",
        summary: "propose breakpoints, step sizes and invariants",
        details: "They are observed on these runs, and not proved. `suggest apply N` adopts one.",
        examples: &["suggest"],
        run: suggest,
        ..OF_TWO
    },
    Command {
        name: "plot",
        usage: "EXPR...",
        summary: "draw values over the rounds",
        details: "It marks the cursor and the first divergence.",
        examples: &["plot A.i B.i", "plot A.a - B.b"],
        takes: Takes::Expression,
        run: |debugger, text| {
            analysis::plot(&mut debugger.analyses, &mut debugger.session, text).map(Reply::Plot)
        },
        ..Command::DEFAULT
    },
    Command {
        name: "check",
        summary: "test the property, and move to its first violation",
        details: "The property is the invariants and `ensures`, or with none, equivalence. It holds, is violated, or is undecided.",
        run: |debugger, _| Ok(Reply::Check(Box::new(verdict(debugger, true)?))),
        ..Command::DEFAULT
    },
    Command {
        name: "find",
        usage: "[--time SECONDS] [--tries N] [--seed N]",
        summary: "search for inputs that break the property, and adopt them",
        details: "It searches for 10 seconds unless told otherwise. `set range` and `set length` narrow the search. \
            With one program and no property, it looks for a fault.",
        examples: &["find --tries 1000"],
        needs_runs: false,
        run: |debugger, options| debugger.find(budget(options)?),
        ..Command::DEFAULT
    },
];

pub(super) fn two(session: &Session, names: &str) -> Result<Pair> {
    match programs(session, names)?[..] {
        [a, b, ..] if names.is_empty() => Ok([a, b]),
        [a, b] if a != b => Ok([a, b]),
        _ if names.is_empty() => {
            bail!("this compares two programs, and there is only one; `add FILE` opens another")
        }
        _ => bail!("name two different programs, or none for the first two"),
    }
}

fn diverge(debugger: &mut Debugger, names: &str) -> Result<Reply> {
    let session = &mut debugger.session;
    let (pair, before) = (two(session, names)?, Before::of(session));
    let divergence = debugger.analyses.diverge(session, pair)?;
    let unfit = session.inadmissible_from_here()?.map(|doubt| doubt.message);
    let cut = pair.iter().find_map(|&id| session.runs()[id].doubt()).map(|doubt| doubt.message);
    // A run that is cut short differs from the other in its outcome and output for that reason alone.
    let doubt = match &divergence {
        Some(divergence) if divergence.is_within_the_runs() => unfit,
        _ => unfit.or(cut),
    };
    let verdict = match (&doubt, &divergence) {
        (Some(_), _) => Ruling::Undecided,
        (None, Some(_)) => Ruling::Violated,
        (None, None) => Ruling::Holds,
    };
    let points = divergence.iter().flat_map(|divergence| divergence.points);
    session.undoably(|session| {
        pair.into_iter()
            .zip(points)
            .try_for_each(|(program, point)| session.go_to(Some(program), point).map(drop))
    })?;
    let mut view = View::of(
        session,
        if divergence.is_some() { Reason::Divergence } else { session.resting() }.into(),
        &before,
    );
    if divergence.is_none() {
        let [a, b] = pair.map(|id| session.runs()[id].name());
        view.messages.push(if session.resting() == Reason::Start {
            format!("{a} and {b} do not diverge")
        } else {
            format!("{a} and {b} have no new divergence from here on")
        });
    }
    view.messages.extend(doubt.clone());
    let finding = Finding::Divergence { divergence: divergence.map(Box::new), verdict, doubt };
    Ok(Reply::View(Box::new(View { finding: Some(finding), ..view })))
}

fn why(debugger: &mut Debugger, text: &str) -> Result<Reply> {
    let levels: Vec<usize> = debugger.session.runs().iter().map(Run::level).collect();
    let origin = debugger.session.undoably(|session| {
        // A motion starts from the innermost frames, but the value is that of the selected ones.
        session
            .runs()
            .indices()
            .zip(levels)
            .for_each(|(id, level)| session.run_mut(id).select(level));
        debugger.analyses.why(session, text)
    })?;
    Ok(Reply::View(Box::new(View {
        finding: Some(Finding::Why { why: origin.into() }),
        ..View::here(&debugger.session)
    })))
}

/// Checks the property, and stays at its first violation.
pub fn verdict(debugger: &mut Debugger, explains: bool) -> Result<Check> {
    debugger.session.undoably(|session| {
        let here = session.tuple();
        let verdict = session.check(&session.contract()?)?;
        let verdict = session.with_counterexamples(verdict);
        let check = Check { reproductions: session.reproductions(), ..Check::of(&verdict) };
        let Verdict::Violated(violation) = verdict else {
            session.move_to(&here);
            return Ok(check);
        };
        if session.states_no_property() {
            session.end();
        }
        let there = session.tuple();
        let mut view = View::here(session);
        view.messages = vec![violation.message.clone()];
        let explains = explains && violation.broken != Broken::Claim;
        let explanation =
            explains.then(|| debugger.analyses.explain(session, &violation, None)).transpose()?;
        session.move_to(&there);
        Ok(Check { view: Some(view), explanation, ..check })
    })
}

fn pair_variables(debugger: &mut Debugger, arguments: &str) -> Result<Reply> {
    let session = &mut debugger.session;
    match arguments.split_whitespace().collect::<Vec<_>>()[..] {
        [] => {}
        ["off"] => session.settings.pairs.clear(),
        [a, b]
            if a.contains('.')
                && b.contains('.')
                && session.variables_called(a)?[0].0 != session.variables_called(b)?[0].0 =>
        {
            let are_same_programs = |pair: &[String; 2]| {
                [a, b].iter().all(|new| {
                    pair.iter().any(|old| old.split('.').next() == new.split('.').next())
                })
            };
            session.settings.pairs.retain(|pair| {
                !are_same_programs(pair) || !pair.iter().any(|old| old == a || old == b)
            });
            session.settings.pairs.push([a.to_owned(), b.to_owned()]);
        }
        _ => bail!("`pair` takes a variable of each of two programs, as in `pair A.x B.y`"),
    }
    debugger.analyses = Analyses::default();
    let pairs: Vec<String> =
        session.settings.pairs.iter().map(|pair| pair.join(" with ")).collect();
    Ok(Reply::done(if pairs.is_empty() {
        "no variables are paired by hand".to_owned()
    } else {
        format!("paired: {}", pairs.join(", "))
    }))
}

fn ignore(debugger: &mut Debugger, arguments: &str) -> Result<Reply> {
    let session = &mut debugger.session;
    let names: Vec<&str> = arguments.split_whitespace().filter(|_| arguments != "off").collect();
    if let [_, count] = names[..]
        && let Ok(count) = count.parse::<u32>()
    {
        bail!(
            "`ignore` is not gdb's; to pass {count} stops, type `continue {}`",
            u64::from(count) + 1
        );
    }
    names.iter().try_for_each(|name| session.require_ignorable(name))?;
    let ignored = &mut session.settings.ignored;
    ignored.retain(|name| arguments != "off" && !names.contains(&name.as_str()));
    ignored.extend(names.into_iter().map(str::to_owned));
    Ok(Reply::done(if ignored.is_empty() {
        "nothing is ignored".to_owned()
    } else {
        format!("ignored: {}", ignored.join(", "))
    }))
}

fn suggest(debugger: &mut Debugger, arguments: &str) -> Result<Reply> {
    let ("apply", which) = split(arguments) else {
        let pair = two(&debugger.session, arguments)?;
        let notes = debugger.analyses.suggest(&mut debugger.session, pair)?;
        return Ok(Reply::Suggestions {
            suggestions: debugger.analyses.suggestions.clone(),
            notes,
        });
    };
    let Some(suggestion) =
        debugger.analyses.suggestions.get(number::<usize>(which)?.wrapping_sub(1)).cloned()
    else {
        bail!("there is no suggestion {which}; `suggest` lists them");
    };
    if let Some(command) = &suggestion.needs {
        debugger.execute(command)?;
    }
    let adopted = suggestion.needs.as_ref().unwrap_or(&suggestion.command);
    debugger
        .analyses
        .suggestions
        .iter_mut()
        .for_each(|other| drop(other.needs.take_if(|needed| needed == adopted)));
    debugger.execute(&suggestion.command)
}

/// Reads a number of seconds.
pub fn seconds(text: &str) -> Result<Duration> {
    match text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()) {
        Some(time) => Ok(time),
        None => bail!("expected a number of seconds, not `{text}`"),
    }
}

fn budget(options: &str) -> Result<Budget> {
    let mut budget = Budget::default();
    for option in
        options.split([' ', '=']).filter(|word| !word.is_empty()).collect::<Vec<_>>().chunks(2)
    {
        match *option {
            ["--time", time] => budget.time = Some(seconds(time)?),
            ["--tries", tries] => budget.tries = Some(number(tries)?),
            ["--seed", seed] => budget.seed = number(seed)?,
            _ => bail!(
                "`find` takes --time SECONDS, --tries N and --seed N, but not `{}`",
                option.join(" ")
            ),
        }
    }
    Ok(budget)
}

impl Debugger {
    /// Searches for a counterexample, and runs the programs on it if there is one.
    pub fn find(&mut self, budget: Budget) -> Result<Reply> {
        let mut plan = self.plan();
        let budget = Budget {
            time: budget.time.or(budget.tries.is_none().then_some(DEFAULT_TIME)),
            ..budget
        };
        let found = find::find(&plan, budget, &self.session.pulse)?;
        if found.found {
            self.session.pulse.reset();
            plan.programs
                .iter_mut()
                .zip(found.inputs.values())
                .for_each(|(setup, input)| setup.set_input(input));
            let all: Vec<usize> = (0..plan.programs.len()).collect();
            self.adopt(plan, &all, Change::Inputs)?;
            // What was searched for becomes the property, so that `check` passes once it is mended.
            if let [only] = &self.session.runs().raw[..]
                && self.session.states_no_property()
            {
                let promise = format!("!{}.$faults", only.name());
                self.session.settings.ensures.push(promise);
            }
        }
        Ok(Reply::Found(Box::new(found)))
    }
}
