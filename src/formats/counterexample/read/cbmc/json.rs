//! What `cbmc --trace --json-ui` prints: a list of messages, some of which hold lists of steps.

use serde_json::Value;

use super::{Listing, Printed};
use crate::formats::counterexample::form::{Account, Author, StepKind};
use crate::formats::counterexample::read::{Source, notation};
use crate::formats::counterexample::term::{Array, Term};
use crate::lang::error::Result;

pub fn read(source: Source<'_>) -> Result<Account> {
    // In a log, other lines stand before and after it.
    let opens = |line: &str| {
        line.trim() == "[" || line.trim().starts_with("[{") || line.trim().starts_with('{')
    };
    let skipped = source.text.lines().position(opens).unwrap_or(0);
    let text = source.text.splitn(skipped + 1, '\n').last().unwrap_or_default();
    let whole = serde_json::Deserializer::from_str(text).into_iter::<Value>().next();
    let whole = whole.unwrap_or(Ok(Value::Null)).map_err(|cause| {
        let why = cause.to_string();
        let why = why.split(" at line ").next().unwrap_or_default();
        let line = (skipped + cause.line()).clamp(1, source.text.lines().count().max(1));
        source.error(line, format!("this is not well-formed JSON: {why}"))
    })?;
    // Steps come in the order of the text, and each has this key once.
    let numbered = text.lines().zip(skipped + 1..);
    let mut lines =
        numbered.flat_map(|(text, line)| text.matches("\"stepType\"").map(move |_| line));
    let mut traces = Vec::new();
    find_traces(&whole, &mut traces);
    let listings = traces.into_iter().map(|steps| listing(steps, &mut lines)).collect();
    super::account(source, Author::Cbmc, listings)
}

fn find_traces<'a>(value: &'a Value, traces: &mut Vec<&'a [Value]>) {
    match value {
        Value::Array(items) if items.iter().any(|it| it.get("stepType").is_some()) => {
            traces.push(items)
        }
        Value::Array(items) => items.iter().for_each(|it| find_traces(it, traces)),
        Value::Object(fields) => fields.values().for_each(|it| find_traces(it, traces)),
        _ => {}
    }
}

fn text<'a>(value: &'a Value, key: &str) -> &'a str {
    value[key].as_str().unwrap_or_default()
}

fn listing(steps: &[Value], lines: &mut impl Iterator<Item = usize>) -> Listing {
    let mut listing = Listing::default();
    for (step, line) in steps.iter().filter(|it| it.get("stepType").is_some()).zip(lines) {
        let place = &step["sourceLocation"];
        let whereabouts = super::whereabouts(
            place["file"].as_str(),
            place["function"].as_str(),
            place["line"].as_str(),
        );
        listing.other_thread =
            listing.other_thread.or((step["thread"].as_u64() > Some(0)).then_some(line));
        let (kind, target, value) = match text(step, "stepType") {
            "input" => (StepKind::Input, text(step, "inputID"), &step["values"][0]),
            "assignment" if step["assignmentType"] == "actual-parameter" => {
                (StepKind::Argument, text(step, "lhs"), &step["value"])
            }
            "assignment" => (StepKind::Assignment, text(step, "lhs"), &step["value"]),
            "failure" => {
                listing.violate(text(step, "reason"), step["property"].as_str(), whereabouts);
                listing.property = step["property"].as_str().map(str::to_owned);
                continue;
            }
            "function-call" => {
                listing.call(text(&step["function"], "identifier"));
                continue;
            }
            "function-return" => {
                listing.leave(text(&step["function"], "identifier"));
                continue;
            }
            _ => continue,
        };
        listing.is_32_bit |= notation::is_32_bit(text(value, "data"), text(value, "binary"));
        let is_hidden = step["hidden"] == true;
        listing.add(Printed { kind, target, value: term(value), is_hidden, whereabouts, line });
    }
    listing
}

fn term(value: &Value) -> Term {
    let parts = |key: &str| value[key].as_array().into_iter().flatten();
    let (data, bits) = (text(value, "data"), text(value, "binary"));
    match (text(value, "name"), &value["data"]) {
        ("array", _) => {
            let mut array = Array::default();
            for (position, element) in (0..).zip(parts("elements")) {
                array.set(
                    element["index"].as_i64().unwrap_or(position).into(),
                    term(&element["value"]),
                );
            }
            Term::Array(array)
        }
        ("struct" | "union", _) => {
            let members = parts("members").chain(value.get("member"));
            notation::record(members.map(|it| (text(it, "name").to_owned(), term(&it["value"]))))
        }
        (_, Value::Bool(truth)) => Term::truth(*truth),
        ("unknown", _) => Term::unknown("CBMC does not show it"),
        // A whole float is shown without its point.
        ("float", _) if !bits.is_empty() => notation::value("0.0", bits),
        _ => notation::value(data, bits),
    }
}
