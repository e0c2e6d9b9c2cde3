//! The commands that set, change and clear breakpoints.

use super::arguments::{number, spots};
use super::probes::reply;
use super::{Command, Debugger, Reply, Takes, split};
use crate::lang::error::{Result, bail};
use crate::session::Session;

const PLACED: Command = Command {
    usage: "[[PROGRAM:]PLACE...] [if EXPR]",
    takes: Takes::Places,
    release: 1,
    ..Command::DEFAULT
};

pub const COMMANDS: &[Command] = &[
    Command {
        name: "break",
        aliases: &["b"],
        summary: "set a breakpoint, where the programs wait for each other",
        details: "A place is a line or a function, perhaps after FILE:; `+N` or `-N` from the current line; or `mark` for each call of `__mark`. \
            Without a program it is set in all that have it, and without a place, on the current lines. \
            With `if` the programs wait there all the same, and stop only if the expression is true.",
        examples: &[
            "break A:8",
            "break A:3 B:5",
            "break euclid.c:main",
            "break +1",
            "break B:8 if i == 3",
        ],
        release: 0,
        run: |debugger, arguments| {
            let id = set(&mut debugger.session, arguments)?;
            reply(&debugger.session, id)
        },
        ..PLACED
    },
    Command {
        name: "tbreak",
        summary: "set a breakpoint that its first stop deletes",
        details: "It is not saved.",
        examples: &["tbreak 8"],
        run: |debugger, arguments| {
            let id = set(&mut debugger.session, arguments)?;
            debugger.session.make_temporary(id)?;
            reply(&debugger.session, id)
        },
        ..PLACED
    },
    Command {
        name: "condition",
        usage: "N [EXPR]",
        summary: "give a breakpoint a condition, or take it away",
        examples: &["condition 2 A.i == 2"],
        takes: Takes::Expression,
        run: |debugger, arguments| {
            let (id, text) = split(arguments);
            debugger.session.set_condition(number(id)?, Some(text).filter(|it| !it.is_empty()))?;
            reply(&debugger.session, number(id)?)
        },
        ..PLACED
    },
    Command {
        name: "clear",
        usage: "[[PROGRAM:]PLACE...]",
        summary: "remove the breakpoints at some places, or on the current lines",
        examples: &["clear A:4"],
        run: clear,
        ..PLACED
    },
];

fn set(session: &mut Session, arguments: &str) -> Result<u32> {
    let padded = format!(" {arguments} ");
    let (places, condition) = padded
        .split_once(" if ")
        .map_or((arguments, None), |(places, condition)| (places.trim(), Some(condition)));
    if places.contains(['=', '<', '>']) {
        bail!("`break` takes a place; to stop on a condition, type `break-if {places}`");
    }
    match condition {
        Some(condition) if places.is_empty() => session.add_conditional_breakpoint(&[], condition),
        Some(condition) => session.add_conditional_breakpoint(&spots(session, places)?, condition),
        None => session.add_breakpoint(&spots(session, places)?, true),
    }
}

fn clear(debugger: &mut Debugger, places: &str) -> Result<Reply> {
    let session = &mut debugger.session;
    let cleared: Vec<String> =
        session.clear(&spots(session, places)?).iter().map(u32::to_string).collect();
    if cleared.is_empty() {
        let place = if places.is_empty() { "the current lines" } else { places };
        bail!("there is no breakpoint at {place}; `info` lists what there is");
    }
    Ok(Reply::done(format!("cleared {}", cleared.join(", "))))
}
