//! The commands for breakpoints, watches, conditions and invariants.

use super::arguments::{leading_program, number, one_or_all};
use super::reply::ProbeRow;
use super::{Command, Debugger, Reply, Takes, split};
use crate::lang::error::{Result, bail};
use crate::session::probes::{Kind, Probe, Subject};
use crate::session::{ProgramId, Region, Scope, Scoped, Session, Spot};
use crate::trace::Extent;

const TEST: Command =
    Command { usage: "EXPR [at PROGRAM:REGION...]", takes: Takes::Expression, ..Command::DEFAULT };
const SWITCH: Command = Command { usage: "[N...]", takes: Takes::Numbers, ..Command::DEFAULT };

pub const COMMANDS: &[Command] = &[
    Command {
        name: "break",
        aliases: &["b"],
        usage: "[[PROGRAM:]PLACE...] [if EXPR]",
        summary: "set a breakpoint, where the programs wait for each other",
        details: "A place is a line, FILE:LINE, a function, or `mark` for each call of `__mark`. \
            Without a program it is set in all that have it, and without a place, on the current lines. \
            With `if` the programs wait there all the same, and stop only if the expression is true.",
        examples: &["break A:8", "break 8", "break A:3 B:5", "break B:main", "break 8 if B.i == 3"],
        takes: Takes::Places,
        run: set_breakpoint,
        ..Command::DEFAULT
    },
    Command {
        name: "break-if",
        summary: "stop all programs when an expression is true",
        details: "It is tested after every round. A value that is unknown never stops anything.",
        examples: &["break-if A.a != B.b"],
        run: |debugger, text| add_typed(debugger, Kind::Condition, text),
        ..TEST
    },
    Command {
        name: "invariant",
        summary: "stop all programs when an expression is false",
        details: "`check` tests that it holds at the start and after every round. `at` gives it a scope; on single lines, the programs wait for each other there.",
        examples: &["invariant A.a == B.b", "invariant A.i == B.i at A:3 B:3"],
        run: |debugger, text| add_typed(debugger, Kind::Invariant, text),
        ..TEST
    },
    Command {
        name: "watch",
        aliases: &["display", "w"],
        summary: "show an expression after every motion",
        details: "Unlike gdb's `watch` it never stops anything; `break-if` does that.",
        examples: &["watch A.a == B.b", "watch A.i - B.i"],
        run: |debugger, text| add_typed(debugger, Kind::Watch, text),
        ..TEST
    },
    Command {
        name: "scope",
        usage: "[N [PROGRAM:REGION... | off]]",
        summary: "say where a watch, a condition or an invariant is evaluated",
        details: "It is evaluated only while every program that is named is inside one of its regions: some lines, a function, or `f()` for its entry. \
            A region without a program is for all. With no number it lists the scopes.",
        examples: &["scope 1 A:3-9 B:3-9", "scope 1 A:main", "scope 1 off"],
        takes: Takes::Places,
        run: scope,
        ..Command::DEFAULT
    },
    Command {
        name: "info",
        aliases: &["i"],
        usage: "[locals | frame | stack | programs]",
        summary: "list the breakpoints, watches, conditions and invariants",
        details: "All four kinds share one numbering. The other forms are gdb's names for `locals`, `frame`, `backtrace` and `results`.",
        run: info,
        ..Command::DEFAULT
    },
    Command {
        name: "delete",
        aliases: &["d", "undisplay"],
        summary: "remove some of them by number, or all",
        examples: &["delete 1"],
        run: |debugger, numbers| change(debugger, numbers, "deleted", Session::delete),
        ..SWITCH
    },
    Command {
        name: "disable",
        summary: "switch some of them off, or all",
        examples: &["disable 1"],
        run: |debugger, numbers| {
            change(debugger, numbers, "disabled", |it, ids| it.set_enabled(ids, false))
        },
        ..SWITCH
    },
    Command {
        name: "enable",
        summary: "switch them on again",
        examples: &["enable 1"],
        run: |debugger, numbers| {
            change(debugger, numbers, "enabled", |it, ids| it.set_enabled(ids, true))
        },
        ..SWITCH
    },
    Command {
        name: "ensures",
        usage: "[EXPR | off]",
        summary: "add something that `check` and `find` want true at the end",
        examples: &["ensures A.return == B.return"],
        run: |debugger, text| contract(debugger, "ensures", text),
        needs_runs: false,
        ..TEST
    },
    Command {
        name: "requires",
        usage: "[EXPR | off]",
        summary: "add something that has to be true of the inputs",
        details: "With any `requires`, `find` gives each program inputs of its own.",
        examples: &["requires A.a == B.b"],
        run: |debugger, text| contract(debugger, "requires", text),
        needs_runs: false,
        ..TEST
    },
];

fn row(session: &Session, probe: &Probe) -> ProbeRow {
    let expr = match &probe.subject {
        Subject::Breakpoint(spots) => {
            spots.iter().map(|(name, spot)| format!("{name}:{spot}")).collect::<Vec<_>>().join(" ")
        }
        Subject::Test(test) => test.text.clone(),
        Subject::Closure(_) => "(a script's closure)".to_owned(),
    };
    let scope = probe
        .test()
        .iter()
        .flat_map(|test| &test.scope)
        .map(|(name, regions)| (name.clone(), regions.iter().map(Region::to_string).collect()))
        .collect();
    let value = probe.test().map(|test| test.value(session, Extent::BRIEF));
    ProbeRow { id: probe.id, kind: probe.kind(), enabled: probe.enabled, expr, scope, value }
}

fn reply(session: &Session, id: u32) -> Result<Reply> {
    Ok(Reply::Probe(row(session, &session.probes()[session.probe_index(id)?])))
}

fn listed(session: &Session, is_wanted: impl Fn(&Probe) -> bool) -> Reply {
    Reply::Probes {
        items: session
            .probes()
            .iter()
            .filter(|probe| is_wanted(probe))
            .map(|probe| row(session, probe))
            .collect(),
    }
}

/// Takes `A:` off a word. Anything else before a colon is a file, unless it cannot be one.
fn owned<'a>(session: &Session, word: &'a str) -> Result<(Option<ProgramId>, &'a str)> {
    match (leading_program(session, word), word.split_once(':')) {
        ((None, _), Some((name, _))) if !name.contains(['.', '/']) => {
            session.program(name).map(|program| (Some(program), word))
        }
        (owned, _) => Ok(owned),
    }
}

fn set_breakpoint(debugger: &mut Debugger, arguments: &str) -> Result<Reply> {
    let session = &mut debugger.session;
    let padded = format!(" {arguments} ");
    let (places, condition) = padded
        .split_once(" if ")
        .map_or((arguments, None), |(places, condition)| (places.trim(), Some(condition)));
    if places.contains(['=', '<', '>']) {
        bail!("`break` takes a place; to stop on a condition, type `break-if {places}`");
    }
    let mut spots = Vec::new();
    for word in
        places.split_whitespace().chain((places.is_empty() && condition.is_none()).then_some(""))
    {
        match owned(session, word)? {
            (program, "") => spots.extend(one_or_all(session, program).into_iter().map(|id| {
                let (run, position) = (&session.runs()[id], &session.runs()[id].site().position);
                (
                    id,
                    Spot::Line(
                        (position.file != *run.program().main_file())
                            .then(|| position.file.to_string()),
                        position.line,
                    ),
                )
            })),
            (Some(program), spot) => spots.push((program, spot.parse()?)),
            (None, spot) => {
                let spot: Spot = spot.parse()?;
                spots.extend(
                    session
                        .programs_with(&spot)?
                        .into_iter()
                        .map(|program| (program, spot.clone())),
                );
            }
        }
    }
    let id = match condition {
        Some(condition) => session.add_conditional_breakpoint(&spots, condition)?,
        None => session.add_breakpoint(&spots, true)?,
    };
    reply(session, id)
}

fn scope(debugger: &mut Debugger, arguments: &str) -> Result<Reply> {
    let (session, (id, regions)) = (&mut debugger.session, split(arguments));
    if id.is_empty() {
        return Ok(listed(session, |probe| probe.test().is_some()));
    }
    let id = number(id)?;
    if !regions.is_empty() {
        session.set_scope(id, read_scope(session, if regions == "off" { "" } else { regions })?)?;
    }
    reply(session, id)
}

fn read_scope(session: &Session, regions: &str) -> Result<Scope> {
    let mut scope = Scope::new();
    for word in regions.split_whitespace() {
        let (program, region) = owned(session, word)?;
        for program in one_or_all(session, program) {
            let name = session.runs()[program].name().to_owned();
            scope.entry(name).or_default().push(region.parse()?);
        }
    }
    Ok(scope)
}

fn add_typed(debugger: &mut Debugger, kind: Kind, arguments: &str) -> Result<Reply> {
    let is_scope = |(_, regions): &(&str, &str)| !regions.contains(['"', '=', '<', '>']);
    let (text, regions) = arguments.rsplit_once(" at ").filter(is_scope).unwrap_or((arguments, ""));
    let session = &mut debugger.session;
    let scope = read_scope(session, regions)?;
    let id = session.add_test(kind, &Scoped { expr: text.to_owned(), scope, enabled: true })?;
    reply(session, id)
}

fn info(debugger: &mut Debugger, topic: &str) -> Result<Reply> {
    let is = |words: &[&str]| words.iter().any(|word| word.starts_with(topic));
    let others = [
        (&["locals", "args"][..], "locals"),
        (&["frame"], "frame"),
        (&["stack"], "backtrace"),
        (&["programs"], "results"),
    ];
    match others.iter().find(|(words, _)| is(words)) {
        _ if is(&[
            "breakpoints",
            "watchpoints",
            "watches",
            "display",
            "invariants",
            "conditions",
        ]) =>
        {
            Ok(listed(&debugger.session, |_| true))
        }
        Some((_, command)) => debugger.execute(command),
        None => bail!("`info` takes nothing, or one of locals, frame, stack and programs"),
    }
}

/// Does something to the probes with some numbers, or to all.
fn change(
    debugger: &mut Debugger,
    numbers: &str,
    verb: &str,
    act: fn(&mut Session, &[u32]) -> Result<()>,
) -> Result<Reply> {
    let session = &mut debugger.session;
    let ids: Vec<u32> = match numbers {
        "" => session.probes().iter().map(|probe| probe.id).collect(),
        _ => numbers.split_whitespace().map(number).collect::<Result<_>>()?,
    };
    act(session, &ids)?;
    let numbers: Vec<String> = ids.iter().map(u32::to_string).collect();
    Ok(Reply::done(format!(
        "{verb} {}",
        if ids.is_empty() { "nothing".to_owned() } else { numbers.join(", ") }
    )))
}

fn contract(debugger: &mut Debugger, name: &str, text: &str) -> Result<Reply> {
    if !matches!(text, "" | "off") && debugger.pending.is_none() {
        debugger.session.condition(text)?;
    }
    let settings = debugger.settings_mut();
    let list = if name == "ensures" { &mut settings.ensures } else { &mut settings.requires };
    match text {
        "" => {}
        "off" => list.clear(),
        _ => list.push(text.to_owned()),
    }
    Ok(Reply::done(format!(
        "{name} {}",
        if list.is_empty() { "nothing".to_owned() } else { list.join("; ") }
    )))
}
