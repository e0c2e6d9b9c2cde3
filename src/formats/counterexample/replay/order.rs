//! Puts a replay's choices into the order in which a real run takes them, and spells them.
//!
//! A verifier computes arguments from left to right, and gcc from right to left. So in
//! `f(nondet(), nondet())` the value that the trace shows first is the second that the run asks for.

use std::collections::VecDeque;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::answers::{Made, Taker};
use crate::lang::error::Result;
use crate::lang::input::{Gap, NONDET, UNINITIALISED};
use crate::lang::source::Span;
use crate::lang::tree::Program;
use crate::vm::stepper::{Event, Stepper};
use crate::vm::{Machine, Start};

/// `machine` is new, and has plain code. Choices that its run does not ask for stay at the end.
pub fn reordered(
    mut machine: Machine,
    start: &Start,
    made: &[Made],
    most_points: u64,
) -> Result<Vec<Made>> {
    let code = machine.code().clone();
    let program = &*code.program;
    let mut waiting: FxHashMap<(Gap, Vec<Span>), VecDeque<usize>> = FxHashMap::default();
    for (index, it) in made.iter().enumerate() {
        if let Taker::Gap(gap) = &it.taker {
            waiting.entry((gap.clone(), it.path.clone())).or_default().push_back(index);
        }
    }
    machine.start(start)?;
    let mut stepper = Stepper::new(machine);
    let mut rank = vec![usize::MAX; made.len()];
    let mut count = 0;
    while let Some(event) = stepper.next(most_points).filter(|_| count < made.len()) {
        let (gap, ty) = match event {
            Event::Unset(id) => (Gap::of_local(program, id), &program.variables[id].ty),
            Event::Calling(id) => (
                Some(Gap::of_call(&program.functions[id])),
                &program.functions[id].signature.result,
            ),
            _ => continue,
        };
        let Some(gap) = gap else { continue };
        let own = waiting.get_mut(&(gap.clone(), stepper.path()));
        let Some(index) = own.and_then(VecDeque::pop_front) else { continue };
        stepper.supply(gap, super::choice(program, start.entry, ty, &made[index].text));
        rank[index] = count;
        count += 1;
    }
    let mut ranked: Vec<(usize, &Made)> = rank.into_iter().zip(made).collect();
    ranked.sort_by_key(|it| it.0);
    Ok(ranked.into_iter().map(|it| it.1.clone()).collect())
}

/// The inputs that give `program` these choices, as far as it has places for them.
pub fn inputs(made: &[Made], program: &Program) -> Vec<String> {
    let mut lists: IndexMap<&Gap, Vec<&Made>> = IndexMap::new();
    for it in made {
        if let Taker::Gap(gap) = &it.taker {
            lists.entry(gap).or_default().push(it);
        }
    }
    let mut inputs = Vec::new();
    let mut locals = Vec::new();
    for (gap, list) in lists.into_iter().filter(|(gap, _)| !gap.types(program).is_empty()) {
        let Some(last) = list.iter().rposition(|it| it.is_needed) else { continue };
        let texts = list[..=last].iter().map(|it| if it.is_needed { &it.text } else { it.filler });
        let texts: Vec<&str> = texts.filter(|it| !it.is_empty()).collect();
        match gap {
            Gap::Nondet => inputs.push(format!("{NONDET}={{{}}}", texts.join(", "))),
            Gap::Result(name) => inputs.push(format!("{name}={{{}}}", texts.join(", "))),
            Gap::Local { function, variable } => {
                locals.extend(texts.iter().map(|it| format!(".{function}.{variable} = {it}")))
            }
        }
    }
    inputs
        .extend((!locals.is_empty()).then(|| format!("{UNINITIALISED}={{{}}}", locals.join(", "))));
    inputs
}
