//! A reply as lines of text, for a screen of a given width.

mod analyses;
mod error;
mod files;
mod panels;
mod plot;
mod values;

pub use analyses::{check, explanation};
pub use error::error;

use super::text::{Style, Text, wrapped};
use crate::commands::Reply;
use crate::commands::reply::{Backtrace, LineFacts, Locals, Output, ProbeRow, Results, RunResult};
use crate::formats::counterexample::Binding;
use crate::lang::error::counted;
use crate::lang::source::short_name;
use crate::session::probes::Kind;
use crate::session::reproduction::Reproduction;

/// How many warnings of one run are listed.
const MOST_WARNINGS: usize = 8;
/// How many of the last lines of a run's output its result shows.
const MOST_OUTPUT: usize = 10;

pub fn reply(reply: &Reply, width: usize) -> Vec<Text> {
    let lines = |text: &str| text.lines().map(Text::plain).collect::<Vec<_>>();
    match reply {
        Reply::Done { message } => wrapped(Text::default(), message, Style::Plain, width),
        Reply::Results(all) => results(all, width),
        Reply::View(view) => panels::view(view, width),
        Reply::Value(printed) => values::printed(printed, width),
        Reply::Memory { programs } => programs.iter().flat_map(values::dump).collect(),
        Reply::Types { types } => types.iter().flat_map(values::type_of).collect(),
        Reply::Lines { programs } => programs.iter().flat_map(|it| line(it, width)).collect(),
        Reply::Probe(row) => probe(row, width),
        Reply::Probes { items } if items.is_empty() => {
            lines("there are no breakpoints, watches, conditions or invariants")
        }
        Reply::Probes { items } => items.iter().flat_map(|row| probe(row, width)).collect(),
        Reply::Locals { programs } => programs.iter().flat_map(|it| locals(it, width)).collect(),
        Reply::Listings { programs } => panels::listings(programs, width),
        Reply::Backtraces { programs } => {
            programs.iter().flat_map(|it| backtrace(it, width)).collect()
        }
        Reply::Outputs { programs } => programs.iter().flat_map(output).collect(),
        Reply::Files { programs } => {
            programs.iter().flat_map(|it| files::files(it, width)).collect()
        }
        Reply::Help { help } => lines(help),
        Reply::Script(end) => [
            lines(&end.printed.join("\n")),
            end.value.as_str().map_or_else(
                || if end.value.is_null() { Vec::new() } else { lines(&end.value.to_string()) },
                lines,
            ),
        ]
        .concat(),
        Reply::Check(it) => check(it, width),
        Reply::Explanation(it) => analyses::explanation(it, true, width),
        Reply::Suggestions { suggestions, notes } => {
            analyses::suggestions(suggestions, notes, width)
        }
        Reply::Plot(it) => plot::plot(it, width),
        Reply::Found(it) => analyses::found(it, width),
        Reply::Bound { binding, results: all, is_whole } => {
            let draw = if *is_whole { wholly_bound } else { bound };
            [draw(binding, width), results(all, width)].concat()
        }
        Reply::Quit { .. } => Vec::new(),
    }
}

fn program(name: &str) -> Text {
    Text::new(name, Style::Program)
}

fn remark(word: &str, style: Style, sentence: &str, width: usize) -> Vec<Text> {
    wrapped(Text::new(format!("{word}: "), style), sentence, Style::Plain, width)
}

pub fn warning(sentence: &str, width: usize) -> Vec<Text> {
    remark("warning", Style::Notice, sentence, width)
}

pub fn results(results: &Results, width: usize) -> Vec<Text> {
    let unusable = results.notes.iter().chain(&results.unusable).flat_map(|it| warning(it, width));
    let counterexamples = results.reproductions.iter().flat_map(|it| &it.counterexamples);
    let fates = counterexamples.flat_map(|it| reproduction(it, width));
    results
        .programs
        .iter()
        .flat_map(|run| result(run, width))
        .chain(unusable)
        .chain(fates)
        .collect()
}

fn reproduction(reproduction: &Reproduction, width: usize) -> Vec<Text> {
    let style = if reproduction.reproduced == Some(true) { Style::Good } else { Style::Notice };
    let message = reproduction.message.iter();
    message.flat_map(|message| wrapped(Text::default(), message, style, width)).collect()
}

fn result(run: &RunResult, width: usize) -> Vec<Text> {
    let call = Text::plain(format!("{}({})", run.entry, run.given)).cut(width / 2).render(false);
    let style =
        if matches!(run.outcome, "returned" | "exited") { Style::Plain } else { Style::Bad };
    let sentence = format!(
        "{}{}: {call}{} {} ({})",
        short_name(&run.file),
        run.revision.as_ref().map(|name| format!(" at {name}")).unwrap_or_default(),
        if run.altered { ", altered," } else { "" },
        run.ending,
        counted(run.points, "point")
    );
    let mut lines = wrapped(program(&run.name).and("  ", Style::Plain), &sentence, style, width);
    let printed: Vec<&str> = run.stdout.lines().collect();
    let left_out = printed.len().saturating_sub(MOST_OUTPUT);
    lines.extend((left_out > 0).then(|| {
        Text::new(
            format!("   │ … {}; `end` and `output` show all", counted(left_out, "earlier line")),
            Style::Faint,
        )
    }));
    lines.extend(
        printed[left_out..]
            .iter()
            .map(|line| Text::new("   │ ", Style::Faint).and(line, Style::Plain).cut(width)),
    );
    lines.extend(files::summary(&run.files, width));
    for warning in run.warnings.iter().take(MOST_WARNINGS) {
        let place = if warning.file == run.file {
            format!("line {}", warning.line)
        } else {
            format!("{}:{}", warning.file, warning.line)
        };
        lines.extend(remark(
            "   warning",
            Style::Notice,
            &format!("{place}: {}", warning.message),
            width,
        ));
    }
    lines.extend((run.warnings.len() > MOST_WARNINGS).then(|| {
        Text::new(
            format!("   … {} more; --json lists all", run.warnings.len() - MOST_WARNINGS),
            Style::Faint,
        )
    }));
    lines
}

pub fn bound(binding: &Binding, width: usize) -> Vec<Text> {
    /// A model can have thousands of names.
    const MOST_NAMES: usize = 20;
    let more = binding.unused.len().checked_sub(MOST_NAMES + 1);
    let more = more.map(|it| format!("and {} more, which `counterexample` lists", it + 1));
    let unused: Vec<String> = binding.unused.iter().take(MOST_NAMES).cloned().chain(more).collect();
    let inputs =
        bound_inputs(binding).map(|(lead, input)| lead.and(input, Style::Plain).cut(width));
    inputs.chain(left_over(binding, &unused, width)).collect()
}

fn wholly_bound(binding: &Binding, width: usize) -> Vec<Text> {
    let inputs = bound_inputs(binding).map(|(lead, input)| lead.and(input, Style::Plain));
    inputs.chain(left_over(binding, &binding.unused, width)).collect()
}

fn bound_inputs(binding: &Binding) -> impl Iterator<Item = (Text, &str)> {
    binding.bound.iter().map(|(name, input)| {
        let lead = Text::plain("bound for ").then(program(name)).and(": ", Style::Plain);
        (lead, if input.is_empty() { "nothing" } else { &**input })
    })
}

fn left_over(binding: &Binding, unused: &[String], width: usize) -> Vec<Text> {
    let mut lines = Vec::new();
    if !unused.is_empty() {
        lines = remark("left over", Style::Plain, &unused.join(", "), width);
    }
    lines.extend(binding.notes.iter().flat_map(|note| remark("note", Style::Notice, note, width)));
    lines
}

fn line(facts: &LineFacts, width: usize) -> Vec<Text> {
    let LineFacts { name, file, line, function, points } = facts;
    let sentence = format!(
        "{file}:{line} is in {function}, and the run has {} there",
        counted(*points, "point")
    );
    wrapped(program(name).and("  ", Style::Plain), &sentence, Style::Plain, width)
}

fn probe(row: &ProbeRow, width: usize) -> Vec<Text> {
    let kind = match row.kind {
        Kind::Breakpoint => "breakpoint",
        Kind::Watch => "watch",
        Kind::Condition => "condition",
        Kind::Invariant => "invariant",
        Kind::Change => "change",
    };
    let temporary = if row.temporary { "temporary " } else { "" };
    let regions: String = (row.scope.iter())
        .flat_map(|(name, regions)| regions.iter().map(move |region| format!(" {name}:{region}")))
        .collect();
    let scope = if regions.is_empty() { regions } else { format!(" at{regions}") };
    let now = if row.enabled {
        row.value.as_ref().map(|value| format!(" (now {value})")).unwrap_or_default()
    } else {
        " (disabled)".to_owned()
    };
    wrapped(
        Text::new(format!("{temporary}{kind} {}: ", row.id), Style::Strong),
        &format!("{}{scope}{now}", row.expr),
        Style::Plain,
        width,
    )
}

fn locals(locals: &Locals, width: usize) -> Vec<Text> {
    let mut lines =
        vec![program(&locals.name).and(format!("  in {}", locals.function), Style::Plain)];
    for variable in &locals.variables {
        let lead = Text::plain(format!("  {}", variable.name))
            .and(if variable.is_global { " (global)" } else { "" }, Style::Faint);
        lines.extend(wrapped(
            lead.and(": ", Style::Plain),
            &variable.value.to_string(),
            Style::Plain,
            width,
        ));
    }
    lines.extend(
        (!locals.hidden.is_empty())
            .then(|| Text::new(format!("  hidden: {}", locals.hidden.join(", ")), Style::Faint)),
    );
    lines
}

fn backtrace(trace: &Backtrace, width: usize) -> Vec<Text> {
    let (mut lines, mut next) = (vec![program(&trace.name)], 0);
    let gap = |count: usize| {
        (count > 0)
            .then(|| Text::new(format!("    … {}", counted(count, "more call")), Style::Faint))
    };
    for call in &trace.frames {
        lines.extend(gap(call.level - next));
        let arguments: Vec<String> =
            call.arguments.iter().map(|it| format!("{}={}", it.name, it.value)).collect();
        let place =
            Text::new(format!(" at {}:{}", short_name(&call.file), call.line), Style::Faint);
        let marker =
            Text::new(if call.level == trace.selected { "> " } else { "  " }, Style::Notice);
        lines.push(
            marker
                .and(
                    format!("#{} {}({})", call.level, call.function, arguments.join(", ")),
                    Style::Plain,
                )
                .cut(width.saturating_sub(place.width()))
                .then(place),
        );
        next = call.level + 1;
    }
    lines.extend(gap(trace.depth - next));
    lines
}

fn output(output: &Output) -> Vec<Text> {
    let mut lines = Vec::new();
    for (text, label) in [(&output.stdout, "has printed"), (&output.stderr, "on standard error")] {
        if !text.is_empty() {
            lines.push(program(&output.name).and(format!(" {label}:"), Style::Plain));
            lines.extend(
                text.lines().map(|line| Text::new("│ ", Style::Faint).and(line, Style::Plain)),
            );
        }
    }
    if lines.is_empty() {
        vec![program(&output.name).and(" has printed nothing so far", Style::Plain)]
    } else {
        lines
    }
}
