//! Values, memory and types.

use super::program;
use crate::commands::reply::{Dump, Printed, TypeOf};
use crate::terminal::highlight;
use crate::terminal::text::{Style, Text, wrapped};
use crate::trace::Value;

/// What a line about one of several programs starts with.
fn lead(name: &str) -> Text {
    if name.is_empty() { Text::default() } else { program(name).and(": ", Style::Plain) }
}

pub fn printed(printed: &Printed, width: usize) -> Vec<Text> {
    let output = printed.printed.lines();
    let mut lines: Vec<Text> =
        output.map(|line| Text::new("│ ", Style::Faint).and(line, Style::Plain)).collect();
    let number =
        if printed.is_numbered { format!("${} = ", printed.number) } else { String::new() };
    for (name, value) in &printed.shown {
        let lead = lead(name).and(&number, Style::Faint);
        match value {
            Value::Text { .. } => lines.push(lead.and(value.to_string(), Style::Plain)),
            _ => lines.extend(wrapped(lead, &value.to_string(), Style::Plain, width)),
        }
        lines.extend(
            value.is_cut().then(|| Text::new("(`print --all` shows it whole)", Style::Faint)),
        );
    }
    let remarks = printed.remarks.iter();
    lines.extend(remarks.flat_map(|it| wrapped(Text::default(), it, Style::Faint, width)));
    lines
}

pub fn dump(dump: &Dump) -> Vec<Text> {
    let longest = |lengths: &mut dyn Iterator<Item = &String>| {
        lengths.map(|it| it.chars().count()).max().unwrap_or(0)
    };
    let places = longest(&mut dump.rows.iter().map(|row| &row.place)) + "<>:".len();
    let each = longest(
        &mut dump.rows.iter().filter(|row| row.values.len() > 1).flat_map(|row| &row.values),
    );
    let rows = dump.rows.iter().map(|row| {
        let values: String = row.values.iter().map(|value| format!("  {value:>each$}")).collect();
        let place = format!("{} {:places$}", row.address, format!("<{}>:", row.place));
        lead(&dump.name).and(place, Style::Faint).and(values, Style::Plain)
    });
    rows.chain(dump.is_cut.then(|| Text::new("(the object ends there)", Style::Faint))).collect()
}

pub fn type_of(ty: &TypeOf) -> Vec<Text> {
    let mut lead = lead(&ty.name).and("type = ", Style::Faint);
    ty.spelling.lines().map(|line| std::mem::take(&mut lead).then(highlight::code(line))).collect()
}
