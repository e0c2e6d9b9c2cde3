//! The commands for watches, conditions and invariants, and for all that has a number.

use super::arguments::{number, one_or_all, owned};
use super::reply::ProbeRow;
use super::{Command, Debugger, Reply, Takes, gdb, inspect, listing, split};
use crate::lang::error::{Result, bail};
use crate::session::probes::{Kind, Probe, Subject};
use crate::session::{Region, Scope, Scoped, Session};
use crate::trace::Extent;

const TEST: Command =
    Command { usage: "EXPR [at PROGRAM:REGION...]", takes: Takes::Expression, ..Command::DEFAULT };
const SWITCH: Command =
    Command { usage: "[N | FIRST-LAST]...", takes: Takes::Numbers, ..Command::DEFAULT };

pub const COMMANDS: &[Command] = &[
    Command {
        name: "break-if",
        summary: "stop all programs when an expression is true",
        details: "It is tested after every round. A value that is unknown never stops anything.",
        examples: &["break-if A.a != B.b"],
        run: |debugger, text| add_typed(debugger, Kind::Condition, text),
        ..TEST
    },
    Command {
        name: "break-change",
        usage: "EXPR [at PROGRAM:FUNCTION...]",
        summary: "stop all programs where a value changes",
        details: "It stops after each round in which the value changes or becomes known, going either way. \
            It stands for gdb's `watch`, but follows names and not one call: locals are those of the innermost call of the selected frame's function, unless `at` names another.",
        examples: &["break-change A.b", "break-change A.a - B.b"],
        release: 1,
        run: |debugger, text| add_typed(debugger, Kind::Change, text),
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
        details: "Unlike gdb's `watch` it never stops anything; `break-change` does that.",
        examples: &["watch A.a == B.b", "watch A.i - B.i", "display i"],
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
        usage: "[args | line [PLACE] | locals | frame | stack | programs]",
        summary: "list the breakpoints, watches, conditions and invariants",
        details: "All kinds share one numbering. `info args` shows the selected frames' parameters, and `info line` how often a line runs. \
            The other forms are gdb's names for `locals`, `frame`, `backtrace` and `results`.",
        examples: &["info args", "info line 8"],
        run: info,
        ..Command::DEFAULT
    },
    Command {
        name: "delete",
        aliases: &["d", "undisplay"],
        summary: "remove some of them by number, or all",
        examples: &["delete 1", "delete 1-2"],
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
    let &Probe { id, enabled, is_temporary: temporary, .. } = probe;
    ProbeRow { id, kind: probe.kind(), enabled, temporary, expr, scope, value }
}

pub(super) fn reply(session: &Session, id: u32) -> Result<Reply> {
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
    let ids = add_tests(&mut debugger.session, kind, arguments)?;
    match ids[..] {
        [id] => reply(&debugger.session, id),
        _ => Ok(listed(&debugger.session, |probe| ids.contains(&probe.id))),
    }
}

/// Does what `break-change` does, and gives the numbers of the new probes.
pub fn break_on_change(session: &mut Session, arguments: &str) -> Result<Vec<u32>> {
    add_tests(session, Kind::Change, arguments)
}

/// A watch or a change with bare names is one for each program that has them.
fn add_tests(session: &mut Session, kind: Kind, arguments: &str) -> Result<Vec<u32>> {
    let is_scope = |(_, regions): &(&str, &str)| !regions.contains(['"', '=', '<', '>']);
    let (text, regions) = arguments.rsplit_once(" at ").filter(is_scope).unwrap_or((arguments, ""));
    let scope = read_scope(session, regions)?;
    if text.starts_with('/') {
        bail!("only `print` and `x` take a format");
    }
    let texts = match kind {
        Kind::Watch | Kind::Change => {
            session.readings(text.trim(), &session.programs_in(&scope))?
        }
        _ => vec![session.for_any(text, &scope, kind)?],
    };
    let mut ids = Vec::new();
    for expr in texts {
        let is_open = kind == Kind::Change && scope.is_empty();
        let scope = if is_open { session.scope_of_locals(&expr) } else { Ok(scope.clone()) };
        match scope.and_then(|scope| session.add_test(kind, &Scoped { expr, scope, enabled: true }))
        {
            Ok(id) => ids.push(id),
            Err(error) => return session.delete(&ids).and(Err(error)),
        }
    }
    Ok(ids)
}

fn info(debugger: &mut Debugger, arguments: &str) -> Result<Reply> {
    const LISTS: [&str; 6] =
        ["breakpoints", "watchpoints", "watches", "display", "invariants", "conditions"];
    let (topic, rest) = split(arguments);
    let is = |word: &str| word.starts_with(topic);
    match () {
        () if LISTS.into_iter().any(is) => Ok(listed(&debugger.session, |_| true)),
        () if is("locals") => debugger.execute(&format!("locals {rest}")),
        () if is("args") => inspect::arguments(&debugger.session, rest),
        () if is("line") => listing::about_line(&debugger.session, rest),
        () if is("frame") => debugger.execute("frame"),
        () if is("stack") => debugger.execute(&format!("backtrace {rest}")),
        () if is("programs") => debugger.execute("results"),
        () if let Some(advice) = gdb::advice_on_info(topic) => {
            bail!("gdb's `info {topic}` is no command here; {advice}")
        }
        () => {
            bail!("`info` takes nothing, or one of args, line, locals, frame, stack and programs")
        }
    }
}

/// One number, or those of a range that are in use.
fn numbered(session: &Session, word: &str) -> Result<Vec<u32>> {
    let Some((first, last)) = word.split_once('-').filter(|_| !word.starts_with('-')) else {
        return Ok(vec![number(word)?]);
    };
    let range = number(first)?..=number(last)?;
    let ids: Vec<u32> =
        session.probes().iter().map(|it| it.id).filter(|id| range.contains(id)).collect();
    if ids.is_empty() {
        bail!("nothing has a number from {first} to {last}; `info` lists what there is");
    }
    Ok(ids)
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
        _ => {
            let each = numbers.split_whitespace().map(|word| numbered(session, word));
            each.collect::<Result<Vec<_>>>()?.concat()
        }
    };
    act(session, &ids)?;
    let numbers: Vec<String> = ids.iter().map(u32::to_string).collect();
    Ok(Reply::done(format!(
        "{verb} {}",
        if ids.is_empty() { "nothing".to_owned() } else { numbers.join(", ") }
    )))
}

fn contract(debugger: &mut Debugger, name: &str, text: &str) -> Result<Reply> {
    let mut text = text.to_owned();
    if !matches!(&*text, "" | "off") && debugger.pending.is_none() {
        text = debugger.session.of_one_program(&text)?;
        debugger.session.condition(&text)?;
    }
    let settings = debugger.settings_mut();
    let list = if name == "ensures" { &mut settings.ensures } else { &mut settings.requires };
    match &*text {
        "" => {}
        "off" => list.clear(),
        _ => list.push(text),
    }
    Ok(Reply::done(format!(
        "{name} {}",
        if list.is_empty() { "nothing".to_owned() } else { list.join("; ") }
    )))
}
