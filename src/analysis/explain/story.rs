//! Steps put into words: a cause with its values, and the way from there to the end.

use rustc_hash::FxHashSet;

use super::suspects::{Evidence, Suspect};
use super::{Blame, Cause, ChainLink, Scene};
use crate::analysis::Statement;
use crate::analysis::alignment::Alignment;
use crate::analysis::alignment::slice::{Link, Slice};
use crate::analysis::recording::{Recording, StepId, StepKind};
use crate::analysis::side::{SIDES, Side};

const MOST_LINKS: usize = 8;

/// Where each value that a step read was written. For a fault, these are the leads that are left.
pub fn origins(run: &Recording, step: StepId) -> impl Iterator<Item = String> {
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

/// A suspect as a cause that nothing has confirmed.
pub fn blame(scene: &Scene<'_>, suspect: &Suspect) -> Blame {
    let Scene { alignment, slice, .. } = scene;
    let (side, step) = shown_step(alignment, slice, suspect.link);
    let (runs, steps) = (&alignment.runs, alignment.both(side, step));
    let mut statements = SIDES.map(|side| steps[side].map(|step| runs[side].statement(step)));
    let (own, other) = (&runs[side].name, &runs[side.other()].name);
    let reason = match (alignment.both(suspect.link.0, suspect.link.1), suspect.evidence) {
        ([Some(a), Some(b)], _) if runs[0].kind(a) == StepKind::Initial => {
            initial_cause(alignment, [a, b], &mut statements)
        }
        (_, Evidence::Prints) => "this prints what differs".to_owned(),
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
        _ if runs[suspect.link.0].kind(suspect.link.1) == StepKind::Initial => {
            format!("only {own} reads this part of its input, which first reaches the result here")
        }
        _ if runs[side].kind(step) == StepKind::Halt => {
            format!("{own} ends here, though nothing that it read is known to be wrong")
        }
        _ if runs[side].kind(step) == StepKind::Output => format!("only {own} prints this"),
        (_, Evidence::Origin) => {
            format!("only {own} runs this here, and it gives a value that {other} does not have")
        }
        (_, Evidence::Changed) => format!("only {own} runs this, and the difference depends on it"),
    };
    let cause = Cause {
        reason,
        confirmed: false,
        observed: suspect.evidence != Evidence::Changed,
        statements: runs.iter().map(|run| run.name.clone()).zip(statements).collect(),
        reads: runs[side].known_reads(step),
    };
    Blame { cause, step: Some((side, step)) }
}

/// A global that no input sets differs by its declaration, so that is the place to show.
fn initial_cause(
    alignment: &Alignment,
    steps: [StepId; 2],
    statements: &mut [Option<Statement>; 2],
) -> String {
    let runs = &alignment.runs;
    let input = |side: Side| {
        runs[side].inputs.iter().find(|input| input.0 == steps[side]).map(|input| input.1)
    };
    let name = input(Side::Second).map_or_else(String::new, |input| {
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
    let values = match SIDES.map(|side| runs[side].value(steps[side])) {
        [crate::trace::Value::Unknown, _] => String::new(),
        [a, b] => format!(" ({a} in {}, {b} in {})", runs[0].name, runs[1].name),
    };
    if SIDES
        .into_iter()
        .any(|side| input(side).is_some_and(|input| runs[side].given.contains(&input.variable)))
    {
        return format!("the input `{name}` differs{values}, and first reaches the result here");
    }
    for (side, statement) in SIDES.into_iter().zip(statements) {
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

pub fn chain(alignment: &Alignment, slice: &Slice, from: Link) -> Vec<ChainLink> {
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
            .map(|partner| alignment.runs[side.other()].statement(partner)),
        skipped: index - std::mem::replace(&mut next, index + 1),
    };
    kept.into_iter().map(link).collect()
}
