//! Witnesses of version 2: a sequence of segments in YAML, each with one waypoint to follow.

use serde::Deserialize;
use serde_yaml::Value;

use super::{NO_VIOLATION, Position, Witness};
use crate::formats::counterexample::form::Account;
use crate::formats::counterexample::read::Source;
use crate::lang::error::Result;
use crate::lang::source::Line;
use crate::session::claim::Whereabouts;

#[derive(Deserialize)]
struct Entry {
    entry_type: String,
    #[serde(default)]
    metadata: Value,
    #[serde(default)]
    content: Vec<Segment>,
}

#[derive(Deserialize)]
struct Segment {
    #[serde(default)]
    segment: Vec<Wrapped>,
}

#[derive(Deserialize)]
struct Wrapped {
    waypoint: Waypoint,
}

#[derive(Deserialize)]
struct Waypoint {
    #[serde(rename = "type")]
    kind: Kind,
    action: Action,
    #[serde(default)]
    constraint: Value,
    location: Location,
}

#[derive(Deserialize, Clone, Copy, PartialEq, Eq)]
#[serde(rename_all = "snake_case")]
enum Kind {
    Assumption,
    Branching,
    FunctionEnter,
    FunctionReturn,
    Target,
}

#[derive(Deserialize, Clone, Copy, PartialEq, Eq)]
#[serde(rename_all = "snake_case")]
enum Action {
    Follow,
    Avoid,
    Cycle,
}

#[derive(Deserialize)]
struct Location {
    file_name: Option<String>,
    line: Line,
}

pub fn read(source: Source<'_>) -> Result<Account> {
    let entries: Vec<Entry> = serde_yaml::from_str(source.text).map_err(|cause| {
        let why = cause.to_string();
        let why = why.split(" at line ").next().unwrap_or_default();
        source
            .error(cause.location().map_or(1, |it| it.line()), format!("this is no witness: {why}"))
    })?;
    let entry = entries.into_iter().find(|it| it.entry_type == "violation_sequence");
    let entry = entry.ok_or_else(|| source.refusal(NO_VIOLATION))?;
    let starts =
        source.text.lines().zip(1..).filter(|(text, _)| !text.trim_start().starts_with('#'));
    let lines = starts.flat_map(|(text, line)| text.matches("waypoint").map(move |_| line));
    let waypoints = entry.content.into_iter().flat_map(|it| it.segment).map(|it| it.waypoint);

    let mut witness = Witness::default();
    let mut target = Whereabouts::default();
    for (waypoint, line) in waypoints.zip(lines.chain(std::iter::repeat(1))) {
        let Location { file_name: file, line: own } = waypoint.location;
        let whereabouts = Whereabouts { file, function: None, line: Some(own) };
        let at = Position { whereabouts: &whereabouts, line };
        let value = &waypoint.constraint["value"];
        let truth = value.as_bool().or_else(|| value.as_str()?.parse().ok());
        match (waypoint.kind, truth) {
            _ if waypoint.action != Action::Follow => witness.unread.push(line),
            (Kind::Assumption | Kind::FunctionReturn, _) => {
                witness.assume(value.as_str().unwrap_or("1"), "", &at)
            }
            (Kind::Branching, Some(truth)) => witness.decide(truth, &at),
            (Kind::Branching, None) => witness.unread.push(line),
            (Kind::FunctionEnter, _) => {}
            (Kind::Target, _) => target = whereabouts,
        }
    }
    let task = &entry.metadata["task"];
    let account =
        witness.account(source, task["specification"].as_str().unwrap_or_default(), target);
    Ok(Account { is_32_bit: task["data_model"] == "ILP32", ..account })
}
