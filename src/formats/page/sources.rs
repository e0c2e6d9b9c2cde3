//! The sources side by side, with the cause and the patch marked, and what steps through them.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::{Evidence, Text, abridged, each, short_name};
use crate::analysis::tour::Sight;
use crate::analysis::{Explanation, Patch};
use crate::lang::Name;
use crate::lang::source::Line;
use crate::session::Run;

/// Each shrinking halves the rounds and the lines. After so many, one round and its lines are left.
pub const MOST_SHRINKING: u32 = 8;
const ROUNDS_AROUND: usize = 1 << (MOST_SHRINKING - 1);
/// A longer file is shown only near the lines that matter.
const WHOLE_FILE: usize = 600;
const LINES_AROUND: u32 = 24;

const BUTTONS: &str = "<button value=-1>← Back</button><button value=1>Step →</button>";
const KEY_TO_CAUSES: &str = "<span class=cause>! cause</span> ";
const KEY_TO_PATCH: &str =
    "<span class=removed>− the patch removes</span> <span class=added>+ it adds</span> ";
const KEY: &str =
    "A framed line has just run, and <b>bold</b> values have just changed. The arrow keys step.";
const KEY_TO_SEVERAL: &str = " ≠ marks a name that has another value in another run.";

/// One program's files.
#[derive(Default)]
struct Pane {
    markup: Vec<String>,
    /// Where in `markup` each line is.
    rows: FxHashMap<(Name, Line), usize>,
}

/// What is marked in one program.
struct Marks<'a> {
    causes: Vec<(&'a Name, Line)>,
    patch: Option<&'a Patch>,
}

impl<'a> Marks<'a> {
    fn of(run: &Run, explanation: Option<&'a Explanation>) -> Self {
        let explanation = explanation.filter(|it| it.is_of_the_session());
        let causes = explanation.into_iter().flat_map(|it| &it.causes);
        let statements = causes.flat_map(|cause| cause.statements.values().flatten());
        Self {
            causes: statements
                .filter(|it| it.program == run.name())
                .map(|it| (&it.file, it.line))
                .collect(),
            patch: explanation
                .and_then(|it| it.patch.as_ref())
                .filter(|it| it.program == run.name()),
        }
    }

    /// The lines that matter, by file.
    fn lines(&self, sights: &[&Sight]) -> IndexMap<Name, BTreeSet<u32>> {
        let replacements = self.patch.into_iter().flat_map(|it| &it.replacements);
        let patched = replacements.map(|it| (&it.file, Line(it.rows.start as u32 + 1)));
        let visited = sights.iter().map(|it| (&it.file, it.line));
        let mut lines: IndexMap<Name, BTreeSet<u32>> = IndexMap::new();
        for (file, line) in self.causes.iter().copied().chain(patched).chain(visited) {
            lines.entry(file.clone()).or_default().insert(line.0);
        }
        lines
    }
}

impl Pane {
    fn of(run: &Run, marks: &Marks<'_>, sights: &[&Sight], shrinking: u32) -> Self {
        let mut files = marks.lines(sights);
        if files.is_empty() {
            let start =
                &run.program().sites[run.trace.at_first().site(run.trace.at_first().frame())];
            files.insert(start.position.file.clone(), [start.position.line.0].into());
        }
        let mut pane = Self::default();
        for (file, wanted) in &files {
            pane.markup.push(format!("<div class=file>{}</div>", Text(file)));
            let lines = run.program().sources.lines_of(file);
            let reach = LINES_AROUND >> shrinking;
            let is_shown = |line: u32| {
                lines.len() <= WHOLE_FILE >> shrinking
                    || wanted.range(line.saturating_sub(reach)..=line + reach).next().is_some()
            };
            let mut follows_a_gap = false;
            pane.add_additions(marks, file, 0);
            for &(line, text) in &lines {
                if is_shown(line.0) {
                    pane.add_line(marks, file, line, text);
                } else if !follows_a_gap {
                    pane.markup.push("<div class=gap>⋯</div>".to_owned());
                }
                follows_a_gap = !is_shown(line.0);
            }
        }
        pane
    }

    fn add_line(&mut self, marks: &Marks<'_>, file: &Name, line: Line, text: &str) {
        let row = line.0 as usize;
        let mut replacements = marks.patch.into_iter().flat_map(|it| &it.replacements);
        let is_removed =
            replacements.any(|it| it.file == *file && it.rows.contains(&row.wrapping_sub(1)));
        let class = match (marks.causes.contains(&(file, line)), is_removed) {
            (true, true) => " class=\"cause removed\"",
            (true, false) => " class=cause",
            (false, true) => " class=removed",
            (false, false) => "",
        };
        self.rows.insert((file.clone(), line), self.markup.len());
        self.markup.push(format!("<div data-line={line}{class}>{}</div>", Text(text)));
        self.add_additions(marks, file, row);
    }

    /// What the patch puts after the first `rows` lines.
    fn add_additions(&mut self, marks: &Marks<'_>, file: &Name, rows: usize) {
        let replacements = marks.patch.into_iter().flat_map(|it| &it.replacements);
        let added = replacements
            .filter(|it| it.file == *file && it.rows.end == rows)
            .flat_map(|it| &it.added);
        self.markup.extend(added.map(|text| format!("<div class=added>{}</div>", Text(text))));
    }

    fn data(&self, sight: &Sight) -> Value {
        let variables: Vec<_> =
            sight.variables.iter().map(|it| it.each_ref().map(|it| abridged(it))).collect();
        let place = format!("in {} at {}:{}", sight.function, short_name(&sight.file), sight.line);
        json!({
            "point": sight.point,
            "row": self.rows.get(&(sight.file.clone(), sight.line)),
            "place": abridged(&place),
            "variables": variables,
            "ending": sight.ending.as_deref().map(abridged),
        })
    }

    fn column(&self, run: &Run) -> String {
        format!(
            "<div class=column><h3><span class=program>{name}</span> <span class=faint></span></h3>\
            <div class=source tabindex=0 role=region aria-label=\"The source of {name}\">{}</div>\
            <div class=state></div></div>",
            self.markup.concat(),
            name = Text(run.name())
        )
    }
}

pub fn stepper(evidence: &Evidence<'_>, shrinking: u32) -> String {
    let (all, centre) = evidence.tour.map_or((&[][..], 0), |it| (&it.rounds[..], it.centre));
    let reach = ROUNDS_AROUND >> shrinking;
    let first = centre.saturating_sub(reach);
    let rounds = &all[first..all.len().min(centre + reach + 1)];
    let pane = |(index, run): (usize, &Run)| {
        let sights: Vec<&Sight> = rounds.iter().map(|round| &round[index]).collect();
        Pane::of(run, &Marks::of(run, evidence.explanation), &sights, shrinking)
    };
    let runs = evidence.session.runs();
    let panes: Vec<Pane> = runs.iter().enumerate().map(pane).collect();
    let columns = each(panes.iter().zip(runs), |(pane, run)| pane.column(run));
    if rounds.is_empty() {
        return format!("<h2>The sources</h2><div class=columns>{columns}</div>");
    }
    let round =
        |round: &Vec<Sight>| panes.iter().zip(round).map(|(pane, it)| pane.data(it)).collect();
    let rounds: Vec<Value> = rounds.iter().map(round).collect();
    let (last, centre) = (rounds.len() - 1, centre - first);
    let event = evidence.event();
    // Within a script, `<` could end it.
    let data = json!({ "centre": centre, "event": event, "rounds": rounds })
        .to_string()
        .replace('<', "\\u003c")
        .replace('/', "\\/");
    let key = key(evidence);
    let title = if runs.len() > 1 { "The runs, side by side" } else { "The run" };
    format!(
        "<div class=stepper><h2>{title}</h2><div class=controls hidden>{BUTTONS}\
        <button value=0>To {event}</button>\
        <input type=range min=0 max={last} value={centre} autocomplete=off aria-label=Round>\
        <output></output></div><div class=columns>{columns}</div><p class=\"key faint\">{key}</p>\
        <script type=application/json>{data}</script></div>"
    )
}

/// What the marks mean, of those that there are.
fn key(evidence: &Evidence<'_>) -> String {
    let marked = evidence.explanation.filter(|it| it.is_of_the_session());
    let parts = [
        (marked.is_some_and(|it| !it.causes.is_empty()), KEY_TO_CAUSES),
        (marked.is_some_and(|it| it.patch.is_some()), KEY_TO_PATCH),
        (true, KEY),
        (evidence.session.runs().len() > 1, KEY_TO_SEVERAL),
    ];
    parts.into_iter().filter_map(|(is_needed, text)| is_needed.then_some(text)).collect()
}
