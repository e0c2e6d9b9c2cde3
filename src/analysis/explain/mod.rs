//! From what differs in the end to the statements that cause it.

mod suspects;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use serde::Serialize;

use super::alignment::Alignment;
use super::alignment::slice::{Link, Slice};
use super::recording::{Recording, StepId, StepKind};
use super::{Analyses, Named, Pair, Statement};
use crate::lang::error::Result;
use crate::session::expression::{Expression, Read};
use crate::session::probes::Kind;
use crate::session::property::{Aspect, Broken, Violation};
use crate::session::{Run, Session};
use crate::trace::{Item, Point};
use crate::vm::Location;
use suspects::{Evidence, Suspect};

const MOST_CAUSES: usize = 5;
const MOST_LINKS: usize = 8;

#[derive(Default, Serialize)]
pub struct Explanation {
    /// What is explained, or that there is nothing to explain.
    pub subject: String,
    pub causes: Vec<Cause>,
    /// From the first cause to the end, each statement once.
    pub chain: Vec<ChainLink>,
    pub notes: Vec<String>,
}

#[derive(Serialize)]
pub struct Cause {
    pub reason: String,
    /// False where the runs do not show that the statement is wrong, only that it changed and matters.
    pub observed: bool,
    #[serde(flatten)]
    pub statements: IndexMap<String, Option<Statement>>,
    pub reads: Vec<Named>,
}

#[derive(Serialize)]
pub struct ChainLink {
    #[serde(flatten)]
    pub statement: Statement,
    /// The same step in the other run.
    pub other: Option<Statement>,
    /// How many steps are left out before it.
    pub skipped: usize,
}

impl Analyses {
    /// Explains a violation, with the session where `check` left it, and moves to the first cause.
    pub fn explain(
        &mut self,
        session: &mut Session,
        violation: &Violation,
        pair: Option<Pair>,
    ) -> Result<Explanation> {
        let contract = session.contract()?;
        let expression: Option<&Expression> = match violation.broken {
            Broken::Invariant(wanted) => session
                .tests(Kind::Invariant)
                .find(|(id, _)| Some(*id) == wanted)
                .and_then(|(_, test)| test.in_scope(session)),
            Broken::Ensures(index) => contract.ensures.get(index),
            Broken::Equivalence(..) | Broken::Fault => None,
        };
        let sources = expression.map(|expression| expression.sources(session)).unwrap_or_default();
        let named = super::first_two(session, sources.iter().map(|source| source.0));
        let own =
            if let Broken::Equivalence(pair, _) = violation.broken { Some(pair) } else { None };
        let mut explanation =
            Explanation { subject: violation.message.clone(), ..Explanation::default() };
        let Some(pair) = own.or(pair).or(named) else {
            explanation.notes.push(
                "there is no second run to compare with; `why` follows a value back".to_owned(),
            );
            return Ok(explanation);
        };
        let runs = pair.map(|id| &session.runs()[id]);
        let is_midway = matches!(violation.broken, Broken::Invariant(_))
            && sources.iter().all(|source| !matches!(source.1, Read::Result));
        let alignment = self.aligned(
            session,
            pair,
            runs.map(|run| if is_midway { run.trace.point() } else { run.trace.last() }),
        )?;
        let mut ends: Vec<Link> = Vec::new();
        for (side, run) in runs.into_iter().enumerate() {
            let (recording, reads) =
                (&alignment.runs[side], sources.iter().filter(|source| source.0 == pair[side]));
            let steps = match (
                &violation.broken,
                violation.addresses.iter().find(|address| address.0 == pair[side]),
            ) {
                (_, Some((_, address))) => {
                    recording.writers.of(Location::Memory(*address), 1, None)
                }
                (Broken::Equivalence(_, Aspect::Output), _) => alignment
                    .first_different_output(session)
                    .and_then(|steps| steps[side])
                    .into_iter()
                    .collect(),
                (Broken::Equivalence(..), _) => recording.ending.into_iter().collect(),
                _ => reads.flat_map(|source| writers(recording, run, source.1)).collect(),
            };
            ends.extend(steps.into_iter().map(|step| (side, step)));
        }
        let points = explanation.fill(alignment, ends);
        session.pulse.heed()?;
        for (id, point) in pair.into_iter().zip(points.into_iter().flatten()) {
            session.go_to(Some(id), point)?;
        }
        Ok(explanation)
    }
}

/// The steps that wrote what a property reads, and what that points at.
fn writers(recording: &Recording, run: &Run, read: Read) -> Vec<StepId> {
    let (machine, of) = (run.trace.machine(), |location: Location, size: Option<u64>| {
        recording.writers.of(location, size.unwrap_or(0), None)
    });
    let (mut steps, item) = match read {
        Read::Output => return recording.outputs.iter().map(|output| output.0).collect(),
        Read::Result => (recording.ending.into_iter().collect(), run.trace.result()),
        Read::Variable(id) => (
            machine.locate(run.frame(), id).map_or(Vec::new(), |at| of(at, None)),
            Some(Item::variable(machine, run.frame(), id)),
        ),
    };
    if let Some(item) = item {
        let own = item.stored().or(item.address);
        steps.extend(own.into_iter().flat_map(|start| of(Location::Memory(start), item.ty.size())));
        steps.extend(
            item.pointer()
                .and(item.row())
                .into_iter()
                .flat_map(|row| of(Location::Memory(row.start), Some(row.bytes().len() as u64))),
        );
    }
    steps
}

impl Explanation {
    /// Fills in the causes and the chain, and gives the points of the first cause.
    fn fill(&mut self, alignment: &Alignment, mut ends: Vec<Link>) -> Option<[Point; 2]> {
        self.notes = alignment.notes();
        let differs = |&(side, step): &Link| !matches!(alignment.both(side, step), [Some(a), Some(b)] if alignment.agree([a, b]));
        if ends.iter().any(differs) {
            ends.retain(differs);
        }
        ends.sort_by_key(|end| std::cmp::Reverse(end.0));
        let slice = Slice::of(alignment, &ends);
        let suspects = suspects::of(alignment, &slice, &ends);
        self.causes = suspects
            .iter()
            .take(MOST_CAUSES)
            .map(|suspect| cause(alignment, &slice, suspect))
            .collect();
        let Some(first) = suspects.first() else {
            self.notes.push("no statement that the difference depends on stands out; `diverge` and `why` go through it by hand".to_owned());
            return None;
        };
        let (side, step) = shown_step(alignment, &slice, first.link);
        self.chain = chain(alignment, &slice, (side, step));
        if alignment.runs[side].kind(step) == StepKind::Halt {
            self.notes.extend(origins(&alignment.runs[side], step));
        }
        Some(alignment.points(alignment.both(side, step)))
    }
}

/// Where each value that a step read was written. For a fault, these are the leads that are left.
fn origins(run: &Recording, step: StepId) -> impl Iterator<Item = String> {
    // A write that faults is a step of its own, which the halt reads.
    let place = |step: StepId| (run.effect(step).site, run.point(step));
    let is_own = move |source: StepId| place(source) == place(step);
    let reads = run
        .named_reads(step)
        .into_iter()
        .flat_map(move |read| if is_own(read.0) { run.named_reads(read.0) } else { vec![read] });
    reads.filter(|(source, _)| run.kind(*source) != StepKind::Initial).map(|(source, read)| {
        let Statement { program, line, text, .. } = run.statement(source);
        format!("`{}` comes from {program}:{line}, `{text}`", read.name)
    })
}

/// An input is shown by the statement where it starts to matter.
fn shown_step(alignment: &Alignment, slice: &Slice, link: Link) -> Link {
    slice
        .chain(link)
        .find(|&(side, step)| alignment.runs[side].kind(step) != StepKind::Initial)
        .unwrap_or(link)
}

fn cause(alignment: &Alignment, slice: &Slice, suspect: &Suspect) -> Cause {
    let (side, step) = shown_step(alignment, slice, suspect.link);
    let (runs, steps) = (&alignment.runs, alignment.both(side, step));
    let mut statements = [0, 1].map(|side| steps[side].map(|step| runs[side].statement(step)));
    let (own, other) = (&runs[side].name, &runs[1 - side].name);
    let reason = match (alignment.both(suspect.link.0, suspect.link.1), suspect.evidence) {
        ([Some(a), Some(b)], _) if runs[0].kind(a) == StepKind::Initial => {
            initial_cause(alignment, [a, b], &mut statements)
        }
        ([Some(a), Some(_)], Evidence::Origin) if runs[0].is_decision(a) => {
            "this test is given the same values, and goes the other way".to_owned()
        }
        ([Some(_), Some(_)], Evidence::Origin) => {
            "this statement is given the same values, and gives another".to_owned()
        }
        ([Some(_), Some(_)], _) => {
            "this statement is changed and gives another value, but it reads other values too"
                .to_owned()
        }
        _ if runs[side].kind(step) == StepKind::Halt => {
            format!("{own} ends here, though nothing that it read is known to be wrong")
        }
        _ if runs[side].kind(step) == StepKind::Output => format!("only {own} prints this"),
        (_, Evidence::Origin) => {
            format!("only {own} runs this here, and it gives a value that {other} does not have")
        }
        (_, Evidence::Shared) => {
            format!("only {own} runs this, and what first differs is computed from it")
        }
        (_, Evidence::Changed) => format!("only {own} runs this, and the difference depends on it"),
    };
    let reads = runs[side]
        .named_reads(step)
        .into_iter()
        .map(|read| read.1)
        .filter(|read| read.value != crate::trace::Value::Unknown)
        .collect();
    Cause {
        reason,
        observed: suspect.evidence == Evidence::Origin,
        statements: runs.iter().map(|run| run.name.clone()).zip(statements).collect(),
        reads,
    }
}

/// A global that no input sets differs by its declaration, so that is the place to show.
fn initial_cause(
    alignment: &Alignment,
    steps: [StepId; 2],
    statements: &mut [Option<Statement>; 2],
) -> String {
    let runs = &alignment.runs;
    let input = |side: usize| {
        runs[side].inputs.iter().find(|input| input.0 == steps[side]).map(|input| input.1)
    };
    let name = input(1).map_or_else(String::new, |input| {
        let (name, size) = (
            &runs[1].program().variables[input.variable].name,
            runs[1].effect(steps[1]).ty.size().unwrap_or(1).max(1),
        );
        let is_element = runs[1].program().variables[input.variable]
            .ty
            .element()
            .or(runs[1].program().variables[input.variable].ty.pointee())
            .is_some_and(|it| it.scalar().is_some());
        if is_element && runs[1].variable(steps[1]).is_none() {
            format!("{name}[{}]", input.offset / size as i64)
        } else {
            name.to_string()
        }
    });
    let values = match [0, 1].map(|side| runs[side].value(steps[side])) {
        [crate::trace::Value::Unknown, _] => String::new(),
        [a, b] => format!(" ({a} in {}, {b} in {})", runs[0].name, runs[1].name),
    };
    if (0..2)
        .any(|side| input(side).is_some_and(|input| runs[side].given.contains(&input.variable)))
    {
        return format!("the input `{name}` differs{values}, and first reaches the result here");
    }
    for (side, statement) in statements.iter_mut().enumerate() {
        *statement = input(side).map(|input| {
            let (sources, span) = (
                &runs[side].program().sources,
                runs[side].program().variables[input.variable].span,
            );
            let location = sources.locate(span);
            Statement {
                line: sources.position(span).line,
                file: sources.position(span).file,
                text: location.text.trim().to_owned(),
                point: 0,
                ..runs[side].statement(steps[side])
            }
        });
    }
    format!("`{name}` starts with another value{values}")
}

fn chain(alignment: &Alignment, slice: &Slice, from: Link) -> Vec<ChainLink> {
    // It stays in the cause's run wherever that has the step too.
    let own = |(side, step): Link| {
        alignment.both(side, step)[from.0].map_or((side, step), |own| (from.0, own))
    };
    let mut links: Vec<Link> = slice
        .chain(from)
        .filter(|&(side, step)| !alignment.runs[side].site(step).is_hidden)
        .map(own)
        .collect();
    links.dedup();
    let (mut seen, last) = (FxHashSet::default(), links.len().saturating_sub(1));
    let is_news = |&(index, (side, step)): &(usize, Link)| {
        seen.insert((side, alignment.runs[side].effect(step).site)) || index == last
    };
    let mut kept: Vec<(usize, Link)> = links.into_iter().enumerate().filter(is_news).collect();
    if kept.len() > MOST_LINKS {
        kept.drain(MOST_LINKS / 2..kept.len() - MOST_LINKS / 2);
    }
    let mut next = 0;
    let link = |(index, (side, step)): (usize, Link)| ChainLink {
        statement: alignment.runs[side].statement(step),
        other: alignment
            .partner(side, step)
            .map(|partner| alignment.runs[1 - side].statement(partner)),
        skipped: index - std::mem::replace(&mut next, index + 1),
    };
    kept.into_iter().map(link).collect()
}
