//! The commands that look at the programs where they are.

use std::str::FromStr;

use super::arguments::{count, leading_program, number, one_or_all, programs};
use super::reply::{Backtrace, Call, Files, LeftFile, Locals, Output, Results};
use super::view::{Variable, View, shown_variables, variable};
use super::{Command, Debugger, Reply, Takes, listing};
use crate::lang::error::{Result, bail};
use crate::lang::text;
use crate::lang::tree::VariableId;
use crate::session::{ProgramId, Run, Session};
use crate::trace::{self, Extent, Item};
use crate::vm::Frame;

/// How much of each argument `backtrace` shows.
const ARGUMENT: Extent = Extent { parts: 6, depth: 1 };
/// How many frames `backtrace` shows at either end of a deep stack.
const FRAMES_AT_AN_END: usize = 20;

const LOOK: Command = Command { usage: "[PROGRAM...]", takes: Takes::Programs, ..Command::DEFAULT };

pub const COMMANDS: &[Command] = &[
    Command {
        name: "locals",
        summary: "show the visible variables",
        examples: &["locals", "locals B"],
        run: locals,
        ..LOOK
    },
    Command {
        name: "hide",
        usage: "[PROGRAM.]VARIABLE...",
        summary: "leave variables out of the panels and of `locals`",
        examples: &["hide i", "hide B.a"],
        takes: Takes::Expression,
        run: |debugger, names| hide(&mut debugger.session, names, true),
        ..Command::DEFAULT
    },
    Command {
        name: "unhide",
        usage: "[[PROGRAM.]VARIABLE...]",
        summary: "show hidden variables again: some, or all",
        examples: &["unhide i"],
        takes: Takes::Expression,
        run: |debugger, names| hide(&mut debugger.session, names, false),
        ..Command::DEFAULT
    },
    Command {
        name: "list",
        aliases: &["l"],
        usage: "[PROGRAM] [LINE | FIRST-LAST | FUNCTION | -]",
        summary: "show the source, around the current line or another place",
        details: "Until the next motion, another `list` goes on, and `list -` shows the lines before.",
        examples: &["list", "list B 3-9", "list main"],
        takes: Takes::Places,
        run: listing::list,
        ..Command::DEFAULT
    },
    Command {
        name: "frame",
        aliases: &["f", "view"],
        usage: "[[PROGRAM] N]",
        summary: "show the programs side by side again, or look at the Nth caller",
        details: "A program with fewer calls shows its outermost.",
        examples: &["frame 0"],
        run: frame,
        ..LOOK
    },
    Command {
        name: "backtrace",
        aliases: &["bt", "where"],
        usage: "[PROGRAM...] [N | -N]",
        summary: "show the calls that lead here: all, the N innermost, or the N outermost",
        examples: &["backtrace A", "backtrace 3"],
        run: backtrace,
        ..LOOK
    },
    Command {
        name: "up",
        usage: "[PROGRAM] [N]",
        summary: "look at the caller's variables, until the next motion",
        examples: &["up", "up A 2"],
        repeats: true,
        run: |debugger, arguments| select(&mut debugger.session, arguments, usize::saturating_add),
        ..LOOK
    },
    Command {
        name: "down",
        usage: "[PROGRAM] [N]",
        summary: "look at the callee's again",
        examples: &["down"],
        repeats: true,
        run: |debugger, arguments| select(&mut debugger.session, arguments, usize::saturating_sub),
        ..LOOK
    },
    Command {
        name: "output",
        summary: "show what has been printed up to here",
        examples: &["output B"],
        run: output,
        ..LOOK
    },
    Command {
        name: "files",
        usage: "[PATH]",
        summary: "list the files that have been changed up to here, or show one",
        details: "What a stream still holds back counts as written.",
        examples: &["files", "files out.txt"],
        release: 1,
        run: files,
        ..Command::DEFAULT
    },
    Command {
        name: "results",
        summary: "show how each run ends, with its warnings",
        run: |debugger, _| Ok(Reply::Results(Results::of(&debugger.session))),
        ..Command::DEFAULT
    },
];

fn each<T>(session: &Session, names: &str, look: impl Fn(&Run) -> T) -> Result<Vec<T>> {
    Ok(programs(session, names)?
        .into_iter()
        .map(|program| look(&session.runs()[program]))
        .collect())
}

fn locals(debugger: &mut Debugger, names: &str) -> Result<Reply> {
    let locals = |run: &Run| {
        let visible = trace::visible(run.trace.machine(), run.frame())
            .into_iter()
            .map(|id| run.program().variables[id].name.clone());
        Locals {
            name: run.name().to_owned(),
            function: run.program().functions[run.site().function].name.clone(),
            variables: shown_variables(run).map(|id| variable(run, id, Extent::USUAL)).collect(),
            hidden: visible
                .filter(|name| run.setup.hidden.iter().any(|hidden| **hidden == **name))
                .collect(),
        }
    };
    Ok(Reply::Locals { programs: each(&debugger.session, names, locals)? })
}

fn hide(session: &mut Session, names: &str, hides: bool) -> Result<Reply> {
    let mut changes = Vec::new();
    for word in names.split([' ', ',']).filter(|word| !word.is_empty()) {
        changes.extend(session.variables_called(word)?);
    }
    for program in session.runs().indices() {
        let own = || {
            changes.iter().filter(|change| change.0 == program).map(|change| change.1.to_owned())
        };
        let hidden = &mut session.run_mut(program).setup.hidden;
        hidden.retain(|name| !names.is_empty() && own().all(|other| other != *name));
        hidden.extend(own().filter(|_| hides));
    }
    let hidden: Vec<String> = session
        .runs()
        .iter()
        .flat_map(|run| run.setup.hidden.iter().map(|name| format!("{}.{name}", run.name())))
        .collect();
    Ok(Reply::done(if hidden.is_empty() {
        "nothing is hidden".to_owned()
    } else {
        format!("hidden: {}", hidden.join(", "))
    }))
}

/// Takes a number off the end, if one is there.
fn trailing_number<T: FromStr>(arguments: &str) -> (&str, Option<T>) {
    let (names, last) = arguments.rsplit_once(' ').unwrap_or(("", arguments));
    last.parse().map_or((arguments, None), |number| (names.trim(), Some(number)))
}

fn backtrace(debugger: &mut Debugger, arguments: &str) -> Result<Reply> {
    let (names, count) = trailing_number::<isize>(arguments);
    if names == "full" && debugger.session.program(names).is_err() {
        bail!(
            "gdb's `backtrace full` is no command here; `frame N` and `locals` show one call's variables"
        );
    }
    let backtrace = |run: &Run| {
        let depth = run.trace.machine().frames().count();
        Backtrace::of(run, |level| match count {
            Some(count @ 0..) => level < count.unsigned_abs(),
            Some(count) => depth - level <= count.unsigned_abs(),
            None => {
                level < FRAMES_AT_AN_END
                    || level + FRAMES_AT_AN_END >= depth
                    || level == run.level()
            }
        })
    };
    Ok(Reply::Backtraces { programs: each(&debugger.session, names, backtrace)? })
}

impl Backtrace {
    pub fn of(run: &Run, is_shown: impl Fn(usize) -> bool) -> Self {
        let (machine, program) = (run.trace.machine(), run.program());
        let call = |(level, frame): (usize, Frame)| {
            let site = &program.sites[machine.site(frame)];
            let argument = |&id: &VariableId| Variable {
                name: program.variables[id].name.clone(),
                value: Item::variable(machine, frame, id).value(ARGUMENT),
                is_global: false,
                was: None,
            };
            Call {
                level,
                function: program.functions[site.function].name.clone(),
                file: site.position.file.clone(),
                line: site.position.line,
                arguments: program.parameters(site.function).iter().map(argument).collect(),
            }
        };
        Self {
            name: run.name().to_owned(),
            frames: machine.frames().enumerate().filter(|it| is_shown(it.0)).map(call).collect(),
            depth: machine.frames().count(),
            selected: run.level(),
        }
    }
}

fn frame(debugger: &mut Debugger, arguments: &str) -> Result<Reply> {
    let session = &mut debugger.session;
    let (program, level) = leading_program(session, arguments);
    if !level.is_empty() {
        let (level, chosen) = (number::<usize>(level)?, one_or_all(session, program));
        let depth = |id: &ProgramId| session.runs()[*id].trace.machine().frames().count();
        let deepest = chosen.iter().map(depth).max().unwrap_or(0);
        if level >= deepest {
            bail!("there is no frame {level}; the outermost is {}", deepest.saturating_sub(1));
        }
        chosen.into_iter().for_each(|id| session.run_mut(id).select(level));
    }
    Ok(Reply::View(Box::new(View::here(session))))
}

pub(super) fn arguments(session: &Session, names: &str) -> Result<Reply> {
    let arguments = |run: &Run| {
        let function = run.site().function;
        let parameters = run.program().parameters(function).iter();
        Locals {
            name: run.name().to_owned(),
            function: run.program().functions[function].name.clone(),
            variables: parameters.map(|&id| variable(run, id, Extent::USUAL)).collect(),
            hidden: Vec::new(),
        }
    };
    Ok(Reply::Locals { programs: each(session, names, arguments)? })
}

fn select(
    session: &mut Session,
    arguments: &str,
    moved: fn(usize, usize) -> usize,
) -> Result<Reply> {
    let (program, levels) = leading_program(session, arguments);
    let levels = count(levels)? as usize;
    for program in one_or_all(session, program) {
        let run = session.run_mut(program);
        run.select(moved(run.level(), levels));
    }
    Ok(Reply::View(Box::new(View::here(session))))
}

fn files(debugger: &mut Debugger, path: &str) -> Result<Reply> {
    let path = path.trim_matches(['"', '\'']).trim_start_matches("./");
    let files = |run: &Run| {
        let remains = run.trace.machine().remains(&run.trace.start().world.files);
        let files = match path {
            "" => LeftFile::all(&remains),
            _ => [(path.to_owned(), LeftFile::of(&remains.at(path)))].into(),
        };
        Files { name: run.name().to_owned(), files, is_of_one: !path.is_empty() }
    };
    Ok(Reply::Files { programs: debugger.session.runs().iter().map(files).collect() })
}

fn output(debugger: &mut Debugger, names: &str) -> Result<Reply> {
    let output = |run: &Run| {
        let [stdout, stderr] =
            [run.trace.machine().stdout(), run.trace.machine().stderr()].map(text::of_bytes);
        Output { name: run.name().to_owned(), stdout, stderr }
    };
    Ok(Reply::Outputs { programs: each(&debugger.session, names, output)? })
}
