//! The programs side by side, or one under the other where there is no room.

use super::{analyses, program};
use crate::analysis::Finding;
use crate::commands::reply::{Listing, SourceLine};
use crate::commands::view::{Panel, Returned, Variable, View};
use crate::lang::source::short_name;
use crate::terminal::highlight;
use crate::terminal::text::{Style, Text, harmless, wrapped};
use crate::trace::Value;

/// A narrower column shows too little of a line of code.
const LEAST_COLUMN: usize = 36;
const MOST_COLUMN: usize = 72;
const DIVIDER: &str = " │ ";
const DIVIDER_WIDTH: usize = 3;
const MOST_VARIABLES: usize = 10;

/// A column is a list of sections, which start on the same row in each column.
type Column = Vec<Vec<Text>>;

/// Lays out one column for each item, as many in a row as fit.
fn columns<T>(items: &[T], width: usize, draw: impl Fn(&T, usize) -> Column) -> Vec<Text> {
    let across =
        ((width + DIVIDER_WIDTH) / (LEAST_COLUMN + DIVIDER_WIDTH)).clamp(1, items.len().max(1));
    let each = if across == 1 {
        width
    } else {
        ((width + DIVIDER_WIDTH) / across - DIVIDER_WIDTH).min(MOST_COLUMN)
    };
    let mut lines = Vec::new();
    for row in items.chunks(across) {
        lines.extend((!lines.is_empty()).then(Text::default));
        let columns: Vec<Column> = row.iter().map(|item| draw(item, each)).collect();
        for section in 0..columns.iter().map(Vec::len).min().unwrap_or(0) {
            for index in 0..columns.iter().map(|column| column[section].len()).max().unwrap_or(0) {
                let cells = columns.iter().map(|column| {
                    column[section].get(index).cloned().unwrap_or_default().fitted(each)
                });
                lines.extend(
                    cells.reduce(|left, right| left.and(DIVIDER, Style::Faint).then(right)),
                );
            }
        }
    }
    lines
}

/// Numbered lines, without the indentation that all of them have.
fn source(lines: &[SourceLine]) -> Vec<Text> {
    let texts: Vec<String> = lines
        .iter()
        .map(|line| harmless(&line.text[..line.text.floor_char_boundary(4000)], 0))
        .collect();
    let indent = texts
        .iter()
        .filter(|text| !text.trim().is_empty())
        .map(|text| text.len() - text.trim_start_matches(' ').len())
        .min()
        .unwrap_or(0);
    let digits = lines.last().map_or(0, |last| last.line.to_string().len()).max(2);
    let draw = |(line, text): (&SourceLine, &String)| {
        Text::new(if line.breakpoint { "*" } else { " " }, Style::Bad)
            .and(if line.current { ">" } else { " " }, Style::Notice)
            .and(
                format!("{:>digits$} ", line.line.0),
                if line.current { Style::Notice } else { Style::Faint },
            )
            .then(highlight::code(text.get(indent..).unwrap_or_default()))
    };
    lines.iter().zip(&texts).map(draw).collect()
}

pub fn listings(listings: &[Listing], width: usize) -> Vec<Text> {
    let longest = listings
        .iter()
        .flat_map(|listing| source(&listing.lines))
        .map(|line| line.width())
        .max()
        .unwrap_or(0);
    let draw = |listing: &Listing, _| {
        vec![
            vec![
                program(&listing.name)
                    .and(format!("  {}", short_name(&listing.file)), Style::Plain),
            ],
            source(&listing.lines),
        ]
    };
    // A listing is asked for to be read, so lines are not cut to make room for another.
    if longest <= MOST_COLUMN && (longest + DIVIDER_WIDTH) * listings.len() <= width + DIVIDER_WIDTH
    {
        return columns(listings, width, draw);
    }
    listings.iter().flat_map(|listing| draw(listing, width).concat()).collect()
}

/// The first element or member that differs, as `[3]` with both values.
fn first_change<'a>(was: &'a Value, now: &'a Value) -> Option<(String, &'a Value, &'a Value)> {
    let (step, was, now) = match (was, now) {
        (Value::List { items: a, .. }, Value::List { items: b, .. }) => a
            .iter()
            .zip(b)
            .enumerate()
            .find(|(_, (a, b))| a != b)
            .map(|(index, (a, b))| (format!("[{index}]"), a, b))?,
        (Value::Record(a), Value::Record(b)) => {
            a.iter().zip(b).find(|(a, b)| a != b).map(|(a, b)| (format!(".{}", a.0), &a.1, &b.1))?
        }
        (
            Value::Pointer { name: a, target: Some(x) },
            Value::Pointer { name: b, target: Some(y) },
        ) if a == b => {
            return first_change(x, y).map(|(path, a, b)| {
                (path.replacen('.', "->", usize::from(path.starts_with('.'))), a, b)
            });
        }
        _ => return None,
    };
    Some(
        first_change(was, now)
            .map_or((step.clone(), was, now), |(path, was, now)| (step + path.as_str(), was, now)),
    )
}

fn variable(variable: &Variable, width: usize) -> Text {
    let Some(was) = variable.was.as_ref() else {
        return Text::plain(format!("  {}: {}", variable.name, variable.value));
    };
    let shown = |value: &Value| {
        if *value == Value::Uninitialised { "_".to_owned() } else { value.to_string() }
    };
    let line = |path: &str, was: &Value, now: &Value| {
        let lead = Text::new(format!("  {}{path}: ", variable.name), Style::Notice);
        let room =
            width.saturating_sub(lead.width() + 3 + shown(now).chars().count()).max(width / 4);
        lead.then(Text::plain(shown(was)).cut(room))
            .and(format!(" → {}", shown(now)), Style::Notice)
    };
    match first_change(was, &variable.value) {
        Some((path, was, now))
            if variable.value.to_string().len() * 2 + variable.name.len() + 7 > width =>
        {
            line(&path, was, now)
        }
        _ => line("", was, &variable.value),
    }
}

/// Of many variables, those that changed and then the newest locals.
fn variables(all: &[Variable], width: usize) -> Vec<Text> {
    let mut kept: Vec<(usize, &Variable)> = all.iter().enumerate().collect();
    if kept.len() > MOST_VARIABLES {
        kept.sort_by_key(|(index, it)| {
            (it.was.is_none(), it.is_global, if it.is_global { *index } else { all.len() - index })
        });
        kept.truncate(MOST_VARIABLES - 1);
        kept.sort_by_key(|(index, _)| *index);
    }
    let more = (all.len() > kept.len()).then(|| Text::new("  … `locals` shows more", Style::Faint));
    kept.into_iter().map(|(_, it)| variable(it, width)).chain(more).collect()
}

fn panel(panel: &Panel, width: usize) -> Column {
    let place = Text::new(if panel.altered { "  altered" } else { "" }, Style::Notice)
        .and(format!("  {}/{}", panel.point, panel.last), Style::Faint);
    let level = if panel.level > 0 { format!(" (#{})", panel.level) } else { String::new() };
    let title = program(&panel.name)
        .and(format!("  {}{level}", panel.function), Style::Strong)
        .and(format!("  {}", short_name(&panel.file)), Style::Plain);
    let mut events: Vec<Text> = panel
        .printed
        .iter()
        .map(|text| Text::new(format!("  prints {text}"), Style::Quoted))
        .collect();
    events.extend(
        panel
            .ending
            .iter()
            .flat_map(|ending| wrapped(Text::plain("  "), ending, Style::Strong, width)),
    );
    vec![
        vec![title.cut(width.saturating_sub(place.width())).then(place)],
        source(&panel.source),
        [variables(&panel.variables, width), events].concat(),
    ]
}

pub fn view(view: &View, width: usize) -> Vec<Text> {
    if let Some(Finding::Why { why: origin }) = &view.finding {
        return analyses::origin(origin, width);
    }
    let mut lines = if matches!(view.finding, Some(Finding::Divergence { divergence: None, .. })) {
        Vec::new()
    } else {
        columns(&view.programs, width, panel)
    };
    for watch in view
        .watches
        .iter()
        .filter(|_| !matches!(view.finding, Some(Finding::Divergence { divergence: None, .. })))
    {
        lines.push(
            Text::new(format!("watch {}: ", watch.id), Style::Faint)
                .and(format!("{} is ", watch.expr), Style::Plain)
                .and(watch.shown.to_string(), Style::Strong)
                .and(
                    watch.remark.as_ref().map(|it| format!("; {it}")).unwrap_or_default(),
                    Style::Faint,
                )
                .cut(width),
        );
    }
    for Returned { program: name, function, value } in &view.returned {
        let lead = program(name).and(format!(": {function} returns "), Style::Plain);
        lines.extend(wrapped(lead, &value.to_string(), Style::Strong, width));
    }
    lines.extend(
        view.messages
            .iter()
            .flat_map(|message| wrapped(Text::default(), message, Style::Notice, width)),
    );
    if let Some(Finding::Divergence { divergence: Some(divergence), .. }) = &view.finding {
        lines.extend(analyses::divergence(divergence, width));
    }
    lines
}
