//! What the analyses found.

use super::{panels, program, remark};
use crate::analysis::{
    ChainLink, Divergence, Explanation, Found, History, Named, Origin, Patch, Statement, Suggestion,
};
use crate::commands::reply::Check;
use crate::lang::error::counted;
use crate::lang::source::short_name;
use crate::session::property::Ruling;
use crate::terminal::highlight;
use crate::terminal::text::{Style, Text, wrapped};

/// Statements one under the other, each as its place, its text, and what came of it.
fn statements(rows: &[(&Statement, String)], indent: usize, width: usize) -> Vec<Text> {
    let place = |it: &Statement| {
        let name = short_name(&it.file);
        let file = if it.needs_file { format!(":{name}") } else { String::new() };
        Text::plain(" ".repeat(indent))
            .then(program(&it.program))
            .and(format!("{file}:{}", it.line), Style::Plain)
    };
    let widest = |widths: &mut dyn Iterator<Item = usize>| widths.max().unwrap_or(0);
    let (places, effects) = (
        widest(&mut rows.iter().map(|row| place(row.0).width())) + 2,
        widest(&mut rows.iter().map(|row| row.1.chars().count())),
    );
    let room = width.saturating_sub(places + 3 + effects.min(width / 2));
    let code = widest(&mut rows.iter().map(|row| highlight::code(&row.0.text).width())).min(room);
    rows.iter()
        .map(|(it, effect)| {
            place(it)
                .fitted(places)
                .then(highlight::code(&it.text).fitted(code))
                .and(
                    if effect.is_empty() { String::new() } else { format!("   {effect}") },
                    Style::Strong,
                )
                .cut(width)
        })
        .collect()
}

fn with_effects<'a>(all: impl Iterator<Item = &'a Statement>) -> Vec<(&'a Statement, String)> {
    all.map(|statement| (statement, statement.effect.clone())).collect()
}

fn reads(lead: &str, reads: &[Named], width: usize) -> Vec<Text> {
    let named = |it: &Named| {
        if it.value == crate::trace::Value::Unknown {
            it.name.clone()
        } else {
            format!("{} = {}", it.name, it.value)
        }
    };
    let all: Vec<String> = reads.iter().map(named).collect();
    if all.is_empty() {
        Vec::new()
    } else {
        wrapped(Text::new(lead, Style::Faint), &all.join(", "), Style::Plain, width)
    }
}

pub fn divergence(divergence: &Divergence, width: usize) -> Vec<Text> {
    [
        remark("divergence", Style::Bad, &divergence.message, width),
        statements(&with_effects(divergence.statements.values().flatten()), 2, width),
    ]
    .concat()
}

pub fn origin(origin: &Origin, width: usize) -> Vec<Text> {
    let at = origin
        .statement
        .as_ref()
        .map(|statement| format!(", at point {}", statement.point))
        .unwrap_or_default();
    let mut lines =
        wrapped(Text::default(), &format!("{}{at}", origin.message), Style::Notice, width);
    lines.extend(statements(&with_effects(origin.statement.iter()), 2, width));
    lines.extend(reads("  it read ", &origin.reads, width));
    if let Some(branch) = &origin.branch {
        lines.push(Text::new("  it ran because of", Style::Faint));
        lines.extend(statements(&with_effects([branch].into_iter()), 2, width));
    }
    lines.extend(
        origin
            .next
            .as_ref()
            .map(|next| Text::new(format!("`why` alone follows {next}"), Style::Faint).cut(width)),
    );
    lines
}

fn patch(patch: &Patch, width: usize) -> Vec<Text> {
    /// Of a longer patch only the start is shown.
    const MOST_LINES: usize = 60;
    let message = format!("with this change to {}, the violation is gone", patch.program);
    let mut lines = remark("patch", Style::Good, &message, width);
    let all: Vec<&str> = patch
        .diff
        .lines()
        .filter(|line| !line.starts_with("--- ") && !line.starts_with('\\'))
        .collect();
    for line in all.iter().take(MOST_LINES) {
        let style = match line.as_bytes().first() {
            Some(b'+') if line.starts_with("+++ ") => Style::Strong,
            Some(b'+') => Style::Good,
            Some(b'-') => Style::Bad,
            _ => Style::Faint,
        };
        let shown = line.strip_prefix("+++ ").unwrap_or(line).trim_end().replace('\t', "    ");
        lines.push(Text::plain("  ").and(shown, style).cut(width));
    }
    let rest = all.len().saturating_sub(MOST_LINES);
    let advice = format!("  … {} more; `explain --patch FILE` writes all", counted(rest, "line"));
    lines.extend((rest > 0).then(|| Text::new(advice, Style::Faint)));
    lines
}

fn chain(links: &[ChainLink], width: usize) -> Vec<Text> {
    let effect = |ChainLink { statement: own, other, .. }: &ChainLink| match other {
        Some(other)
            if other.effect != own.effect && other.value != crate::trace::Value::Unknown =>
        {
            format!("{} ({}: {})", own.effect, other.program, other.value)
        }
        _ => own.effect.clone(),
    };
    let rows: Vec<_> = links.iter().map(|link| (&link.statement, effect(link))).collect();
    let mut lines = Vec::new();
    lines.extend(links.first().map(|_| Text::new("  from there to the end:", Style::Faint)));
    for (link, row) in links.iter().zip(statements(&rows, 2, width)) {
        let gap = || Text::new(format!("  … {}", counted(link.skipped, "step")), Style::Faint);
        lines.extend((link.skipped > 1).then(gap));
        lines.push(row);
    }
    lines
}

fn history(history: &History, width: usize) -> Vec<Text> {
    let History { commit, untested, commits, tried, earlier, .. } = history;
    let mut lines = match commit {
        Some(it) => {
            let sentence = format!("{} {} ({}, {})", it.name, it.subject, it.author, it.date);
            remark("guilty commit", Style::Bad, &sentence, width)
        }
        None => remark("guilty", Style::Bad, "the changes that are not committed", width),
    };
    let mut clauses = vec![format!(
        "{} run, with {} between the two",
        counted(*tried, "version"),
        counted(*commits, "commit")
    )];
    clauses.extend((*untested > 0).then(|| {
        format!(
            "{} just before it could not be tested, and may be guilty instead",
            counted(*untested, "commit")
        )
    }));
    clauses.extend(
        earlier.iter().map(|it| {
            format!("the runs first differ, in another way, at {} {}", it.name, it.subject)
        }),
    );
    lines.extend(wrapped(Text::plain("  "), &clauses.join("; "), Style::Faint, width));
    if history.has_own_lines {
        let sentence = format!("what follows is of that change alone: in it {}", history.versions);
        lines.extend(wrapped(Text::default(), &sentence, Style::Notice, width));
    }
    lines
}

pub fn explanation(explanation: &Explanation, with_subject: bool, width: usize) -> Vec<Text> {
    let mut lines = if with_subject {
        wrapped(Text::default(), &explanation.subject, Style::Notice, width)
    } else {
        Vec::new()
    };
    lines.extend(explanation.history.iter().flat_map(|it| history(it, width)));
    lines.extend(explanation.patch.iter().flat_map(|it| patch(it, width)));
    for (cause, number) in explanation.causes.iter().zip(1..) {
        let label = match cause.confirmed {
            true => format!("cause {number}, confirmed"),
            false => format!("suspect {number}"),
        };
        lines.extend(remark(
            &label,
            if number == 1 { Style::Bad } else { Style::Strong },
            &cause.reason,
            width,
        ));
        lines.extend(statements(&with_effects(cause.statements.values().flatten()), 2, width));
        lines.extend(reads("  it read ", &cause.reads, width));
        if number == 1 {
            let is_the_cause = |link: &ChainLink| {
                let own = &link.statement;
                cause
                    .statements
                    .values()
                    .flatten()
                    .any(|it| (&it.program, it.point) == (&own.program, own.point))
            };
            let skipped = usize::from(explanation.chain.first().is_some_and(is_the_cause));
            lines.extend(chain(&explanation.chain[skipped..], width));
        }
    }
    lines.extend(
        explanation.notes.iter().flat_map(|note| remark("note", Style::Faint, note, width)),
    );
    lines
}

pub fn check(check: &Check, width: usize) -> Vec<Text> {
    match &check.view {
        Some(view) => [
            panels::view(view, width),
            check.explanation.iter().flat_map(|it| explanation(it, false, width)).collect(),
        ]
        .concat(),
        None => remark(
            &check.verdict.to_string(),
            if check.verdict == Ruling::Holds { Style::Good } else { Style::Notice },
            &check.message,
            width,
        ),
    }
}

pub fn suggestions(suggestions: &[Suggestion], notes: &[String], width: usize) -> Vec<Text> {
    let mut lines = Vec::new();
    for (suggestion, number) in suggestions.iter().zip(1..) {
        lines.push(Text::plain(format!("{number}. ")).and(&suggestion.command, Style::Strong));
        lines.extend(wrapped(Text::plain("   "), &suggestion.evidence, Style::Plain, width));
    }
    lines.extend(notes.iter().flat_map(|note| wrapped(Text::default(), note, Style::Faint, width)));
    lines
}

pub fn found(found: &Found, width: usize) -> Vec<Text> {
    let (mut lines, inputs) = match found.verdict {
        Ruling::Holds => return wrapped(Text::default(), &found.message, Style::Plain, width),
        Ruling::Undecided => {
            (remark("undecided", Style::Notice, &found.message, width), &found.undecided_on)
        }
        Ruling::Violated => {
            let mut label = format!("found at try {}", found.tries);
            if found.admissible < found.tries || found.input.is_none() {
                label += &format!(" ({} admissible)", found.admissible);
            }
            (remark(&label, Style::Bad, &found.message, width), &found.inputs)
        }
    };
    match inputs.values().next().filter(|first| inputs.values().all(|other| other == *first)) {
        Some(input) => lines.push(Text::plain("  input: ").and(input, Style::Strong)),
        None => lines.extend(inputs.iter().map(|(name, input)| {
            Text::plain("  ").then(program(name)).and(": ", Style::Plain).and(input, Style::Strong)
        })),
    }
    lines
}
