//! The commands that show one expression: its value, the memory that it points at, or its type.

use super::arguments::leading_flag;
use super::reply::{Printed, TypeOf};
use super::{Command, Debugger, Reply, Takes, memory, split};
use crate::lang::error::Result;
use crate::lang::spelling::Spelling;
use crate::lang::text;
use crate::lang::types::Type;
use crate::session::expression::{Expression, Inspection, Kept};
use crate::session::{ProgramId, Session};
use crate::trace::{Extent, Format, Value};

const SHOW: Command = Command { takes: Takes::Expression, release: 1, ..Command::DEFAULT };

pub const COMMANDS: &[Command] = &[
    Command {
        name: "print",
        aliases: &["p"],
        usage: "[/FORMAT] [--all] [EXPR]",
        summary: "show the value of an expression",
        details: "Expressions are C without assignments, over `A.x`. There are also `A.return`, `A.$line`, `A.$point`, \
            `A.$points`, `A.$stdout`, `old(A.x)` and `*A.p@n`, and the earlier values `$1`, `$` and `$$`. A call runs on a copy. \
            `?` is a value that is unknown here. Without any program's name it is shown for each program. \
            The formats are gdb's: x, z, d, u, o, t, c, f, a and s. A long value is cut, unless `--all` is given.",
        examples: &["print A.a - B.b", "print/x a", "print A.main(6, 9)", "print --all A.$stdout"],
        release: 0,
        run: print,
        ..SHOW
    },
    Command {
        name: "call",
        usage: "EXPR",
        summary: "do what `print` does, under gdb's other name for it",
        examples: &["call main(6, 9)"],
        run: print,
        ..SHOW
    },
    Command {
        name: "x",
        usage: "[/COUNT FORMAT SIZE] [ADDRESS]",
        summary: "show the memory at an address",
        details: "The formats are those of `print`, and the sizes are b, h, w and g, for 1, 2, 4 and 8 bytes. \
            What is left out is as it was the last time, and without an address it goes on. It stops at the end of the object.",
        examples: &["x/4xb &A.a"],
        run: memory::examine,
        ..SHOW
    },
    Command {
        name: "ptype",
        usage: "EXPR | TYPE",
        summary: "show a type, with its members",
        examples: &["ptype A.main", "ptype unsigned long"],
        run: |debugger, text| type_of(&debugger.session, text, |it| it.whole()),
        ..SHOW
    },
    Command {
        name: "whatis",
        usage: "EXPR | TYPE",
        summary: "show a type by its name",
        details: "A typedef is shown as what it stands for, unless that has no other name.",
        examples: &["whatis A.a + 1.5"],
        run: |debugger, text| type_of(&debugger.session, text, |it| it.brief()),
        ..SHOW
    },
];

/// One meaning of what was typed.
pub(super) struct Reading {
    /// The name of the program that its bare names are of. Empty if it needs none.
    pub name: String,
    pub expression: Expression,
}

/// `text` as it stands, or else for each program that has its bare names.
pub(super) fn readings(session: &Session, text: &str) -> Result<Vec<Reading>> {
    let error = match Expression::typed(text, session, None) {
        Ok(expression) => return Ok(vec![Reading { name: String::new(), expression }]),
        Err(error) => error,
    };
    let own = |id: ProgramId| {
        let expression = Expression::typed(text, session, Some(id)).ok()?;
        Some(Reading { name: session.runs()[id].name().to_owned(), expression })
    };
    let each: Vec<Reading> = session.runs().indices().filter_map(own).collect();
    if each.is_empty() { Err(session.error_of_each(text).unwrap_or(error)) } else { Ok(each) }
}

/// Takes the letters of `/x` off the front.
pub(super) fn leading_format(arguments: &str) -> (&str, &str) {
    let Some(rest) = arguments.strip_prefix('/') else { return ("", arguments) };
    let end = rest.find(|it: char| !it.is_alphanumeric() && it != '-').unwrap_or(rest.len());
    (&rest[..end], rest[end..].trim_start())
}

/// One reading's value, in all the ways that are wanted of it.
struct Seen {
    whole: Value,
    shown: Value,
    printed: Vec<u8>,
    kept: Kept,
}

fn print(debugger: &mut Debugger, arguments: &str) -> Result<Reply> {
    let (is_whole, rest) = leading_flag(arguments, "all");
    let (letters, rest) = leading_format(rest);
    let (is_whole, rest) = if is_whole { (true, rest) } else { leading_flag(rest, "all") };
    let format = letters.chars().map(Format::of).collect::<Result<Vec<_>>>()?.pop();
    let extent = if is_whole { Extent::WHOLE } else { Extent::USUAL };
    let text = match split(rest) {
        ("", _) => "$",
        ("--", text) => text,
        _ => rest,
    };
    let session = &debugger.session;
    let see = |it: &Inspection<'_>| Seen {
        whole: it.item.value(Extent::WHOLE),
        shown: it.item.formatted(extent, format.unwrap_or(Format::String)),
        printed: it.printed(),
        kept: it.keep(session),
    };
    let readings = readings(session, text)?;
    let results: Vec<Result<Seen>> =
        readings.iter().map(|it| it.expression.inspect(session, see)).collect();
    if let Some(Err(error)) = results.first().filter(|_| results.iter().all(Result::is_err)) {
        return Err(error.clone());
    }
    let mut reply = Printed::new(format.is_some(), debugger.host.has_audience());
    if let [Reading { name, expression }] = &readings[..]
        && name.is_empty()
    {
        reply.remarks.extend(expression.first_difference(session).and_then(|it| it.0.remark()));
    }
    let mut values = Vec::new();
    for (Reading { name, .. }, result) in readings.into_iter().zip(results) {
        match result {
            Ok(Seen { whole, shown, printed, kept }) => {
                reply.add(name, whole, shown);
                reply.printed += &text::of_bytes(&printed);
                values.push(kept);
            }
            Err(error) => {
                reply.remarks.push(format!("in {name} {}", error.message));
                reply.add(name, Value::Unknown, Value::Unknown);
            }
        }
    }
    reply.number = debugger.session.values.add(values);
    Ok(Reply::Value(Box::new(reply)))
}

fn type_of(session: &Session, text: &str, spell: fn(&Spelling<'_>) -> String) -> Result<Reply> {
    let spelt = |name: &str, id: ProgramId, ty: &Type| TypeOf {
        name: name.to_owned(),
        spelling: spell(&Spelling { ty, program: session.runs()[id].program() }),
    };
    let of_type = |id: ProgramId| {
        let pointer = Expression::typed(&format!("(typeof({text}) *)0"), session, Some(id)).ok()?;
        Some(spelt(session.runs()[id].name(), id, pointer.ty().pointee()?))
    };
    let of_expression = |Reading { name, expression }: &Reading| {
        let own = session.program(name).ok().or(expression.programs().next());
        spelt(name, own.unwrap_or(ProgramId::new(0)), &expression.present_type(session))
    };
    let mut types: Vec<TypeOf> = match readings(session, text) {
        Ok(readings) => readings.iter().map(of_expression).collect(),
        Err(error) => {
            let types: Vec<TypeOf> = session.runs().indices().filter_map(of_type).collect();
            Some(types).filter(|it| !it.is_empty()).ok_or(error)?
        }
    };
    let is_common = types.len() == session.runs().len()
        && types.iter().all(|it| it.spelling == types[0].spelling);
    if is_common {
        types.truncate(1);
        types[0].name.clear();
    }
    Ok(Reply::Types { types })
}
