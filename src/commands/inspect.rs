//! The commands that look at the programs where they are.

use super::arguments::{count, leading_flag, leading_program, one_or_all, programs};
use super::reply::{Backtrace, Call, Files, LeftFile, Listing, Locals, Output, Results};
use super::view::{Variable, View, shown_variables, source_line, variable};
use super::{Command, Debugger, Reply, Takes};
use crate::lang::error::{Result, bail};
use crate::lang::source::Line;
use crate::lang::text;
use crate::session::expression::Expression;
use crate::session::{Region, Run, Session};
use crate::trace::{self, Extent, Item, Value};

/// How many lines `list` shows on either side.
const LISTED: u32 = 7;
/// How many frames `backtrace` shows at either end of a deep stack.
const FRAMES_AT_AN_END: usize = 20;

const LOOK: Command = Command { usage: "[PROGRAM...]", takes: Takes::Programs, ..Command::DEFAULT };

pub const COMMANDS: &[Command] = &[
    Command {
        name: "print",
        aliases: &["p"],
        usage: "EXPR",
        summary: "show the value of an expression",
        details: "Expressions are C without side effects, over `A.x`. There are also `A.return`, `A.$line`, `A.$point`, \
            `A.$points`, `A.$stdout`, `old(A.x)`, `*A.p@n`, `abs`, `min`, `max` and the maths functions. \
            `?` is a value that is unknown here. Without any program's name it is shown for each program. \
            A long value is cut; `print --all` shows it whole.",
        examples: &["print A.a - B.b", "print a", "print --all A.$stdout"],
        takes: Takes::Expression,
        run: print,
        ..Command::DEFAULT
    },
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
        usage: "[PROGRAM] [LINE | FIRST-LAST | FUNCTION]",
        summary: "show the source, around the current line or another place",
        examples: &["list", "list B 3-9", "list main"],
        takes: Takes::Places,
        run: list,
        ..Command::DEFAULT
    },
    Command {
        name: "frame",
        aliases: &["f", "view"],
        summary: "show the programs side by side again",
        run: |debugger, _| Ok(Reply::View(Box::new(View::here(&debugger.session)))),
        ..Command::DEFAULT
    },
    Command {
        name: "backtrace",
        aliases: &["bt", "where"],
        summary: "show the calls that lead here",
        examples: &["backtrace A"],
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
        yields: true,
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

fn print(debugger: &mut Debugger, arguments: &str) -> Result<Reply> {
    let (session, (whole, text)) = (&debugger.session, leading_flag(arguments, "all"));
    let extent = if whole { Extent::WHOLE } else { Extent::USUAL };
    let error = match Expression::new(text, session.runs(), None) {
        Ok(it) => {
            return Ok(Reply::Value {
                value: it.value(session, Extent::WHOLE),
                shown: vec![(String::new(), it.value(session, extent))],
                remark: it.first_difference(session).and_then(|found| found.0.remark()),
            });
        }
        Err(error) => error,
    };
    let own = |(id, run): (_, &Run)| {
        Some((run.name().to_owned(), Expression::new(text, session.runs(), Some(id)).ok()?))
    };
    let each: Vec<(String, Expression)> =
        session.runs().iter_enumerated().filter_map(own).collect();
    if each.is_empty() {
        return Err(error);
    }
    let values = |extent: Extent| {
        each.iter().map(move |(name, it)| (name.clone(), it.value(session, extent)))
    };
    Ok(Reply::Value {
        value: Value::Record(
            values(Extent::WHOLE).map(|(name, value)| (name.into(), value)).collect(),
        ),
        shown: values(extent).collect(),
        remark: None,
    })
}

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

fn list(debugger: &mut Debugger, arguments: &str) -> Result<Reply> {
    let session = &debugger.session;
    let (program, place) = leading_program(session, arguments);
    let region: Option<Region> =
        (!place.is_empty()).then(|| place.replace(',', "-").parse()).transpose()?;
    let listings = one_or_all(session, program)
        .into_iter()
        .map(|program| listing(&session.runs()[program], region.as_ref()));
    let (found, failed): (Vec<_>, Vec<_>) = listings.partition(Result::is_ok);
    Ok(Reply::Listings {
        programs: if found.is_empty() { failed } else { found }
            .into_iter()
            .collect::<Result<_>>()?,
    })
}

fn listing(run: &Run, region: Option<&Region>) -> Result<Listing> {
    let (program, here) = (run.program(), &run.site().position);
    let around = |line: Line| {
        Line(line.0.saturating_sub(LISTED))..=Line(line.0.max(LISTED + 1).saturating_add(LISTED))
    };
    let (file, range) = match region {
        None => (here.file.clone(), around(here.line)),
        Some(Region::Lines(file, first, last)) => (
            program.file_named(file.as_deref())?.into(),
            if first == last { around(*first) } else { *first..=*last },
        ),
        Some(Region::Function(name) | Region::Entry(name)) => {
            let span = program.function_called(name)?.1.span;
            let [first, last] = [span.start, span.end]
                .map(|start| program.sources.position(crate::lang::source::Span { start, ..span }));
            (first.file, first.line..=last.line)
        }
    };
    let lines =
        program.sources.lines_of(&file).into_iter().filter(|(line, _)| range.contains(line));
    let lines: Vec<_> =
        lines.map(|(line, text)| source_line(run, &file, line, text.to_owned())).collect();
    if lines.is_empty() {
        bail!("{file} ends before that line");
    }
    Ok(Listing { name: run.name().to_owned(), file, lines })
}

fn backtrace(debugger: &mut Debugger, names: &str) -> Result<Reply> {
    let backtrace = |run: &Run| {
        let (machine, program) = (run.trace.machine(), run.program());
        let depth = machine.frames().count();
        let is_shown = |level: usize| {
            level < FRAMES_AT_AN_END || level + FRAMES_AT_AN_END >= depth || level == run.level()
        };
        let frames = machine.frames().enumerate().filter(|(level, _)| is_shown(*level)).map(
            |(level, frame)| {
                let site = &program.sites[machine.site(frame)];
                let argument = |&id| {
                    let value =
                        Item::variable(machine, frame, id).value(Extent { parts: 6, depth: 1 });
                    Variable {
                        name: program.variables[id as crate::lang::tree::VariableId].name.clone(),
                        value,
                        is_global: false,
                        was: None,
                    }
                };
                let (function, arguments) = (
                    program.functions[site.function].name.clone(),
                    program.parameters(site.function).iter().map(argument).collect(),
                );
                Call {
                    level,
                    function,
                    file: site.position.file.clone(),
                    line: site.position.line,
                    arguments,
                }
            },
        );
        Backtrace {
            name: run.name().to_owned(),
            frames: frames.collect(),
            depth,
            selected: run.level(),
        }
    };
    Ok(Reply::Backtraces { programs: each(&debugger.session, names, backtrace)? })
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
