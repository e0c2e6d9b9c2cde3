//! Finds, in a trace alone, what a function is called with.
//!
//! This is for a harness that the session does not have. A text trace shows an argument like any
//! assignment, on the caller's line and under the parameter's name, so a call is a run of steps with
//! the names of the parameters. The harness may have variables of those names too. What follows
//! the run tells the two apart.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::Subject;
use super::named::Given;
use crate::formats::counterexample::form::{Entry, Step, StepKind, Target};
use crate::formats::counterexample::replay;
use crate::formats::counterexample::spell::Objects;
use crate::formats::counterexample::term::Term;
use crate::lang::error::Result;
use crate::lang::tree::VariableId;
use crate::session::claim::Whereabouts;
use crate::trace::Item;
use crate::vm::Machine;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call {
    /// The steps of its arguments.
    pub arguments: Range<usize>,
    /// Where its own steps end.
    pub end: usize,
    pub evidence: Evidence,
}

/// Why some steps are taken for a call, from the weakest to the strongest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Evidence {
    /// Only their names.
    Names,
    /// Their line goes on, as with the assignment of the result.
    SameLine,
    /// A function's steps or its result come next.
    Callee,
    /// And that function has the name of the entry.
    Entry,
}

/// The calls of the subject's entry for which there is the best evidence.
pub fn calls(steps: &[Step], subject: &Subject<'_>, violated: Option<&Whereabouts>) -> Vec<Call> {
    let program = &subject.program;
    let entry = &*program.functions[subject.entry].name;
    let names: Vec<&str> =
        program.parameters(subject.entry).iter().map(|&id| &*program.variables[id].name).collect();
    let marks_arguments = steps.iter().any(|it| it.kind == StepKind::Argument);
    let is_outside = |step: &Step| {
        !step.is_of_start() && !step.whereabouts.is_in_library() && !subject.has_code_of(step)
    };
    let mut found = Vec::new();
    for start in (0..steps.len()).filter(|&it| is_outside(&steps[it])) {
        let is_argument = |step: &Step| {
            if marks_arguments { step.kind == StepKind::Argument } else { step.is_write() }
        };
        let Some(arguments) = arguments(steps, start, &names)
            .filter(|_| names.is_empty() || is_argument(&steps[start]))
        else {
            continue;
        };
        let place = &steps[start].whereabouts;
        let next = steps.get(arguments.end);
        let callee = next.and_then(|next| match next.is_result() {
            true => Some(&*next.target.name)
                .filter(|it| next.whereabouts == *place && !it.contains("nondet_")),
            false => next.whereabouts.function.as_deref().filter(|it| {
                Some(*it) != place.function.as_deref() && !next.whereabouts.is_in_library()
            }),
        });
        let evidence = match callee {
            Some(callee) if callee == entry => Evidence::Entry,
            _ if names.is_empty() => continue,
            Some(_) => Evidence::Callee,
            None if marks_arguments => Evidence::Callee,
            None if next.map(|it| &it.whereabouts).or(violated) == Some(place) => {
                Evidence::SameLine
            }
            None => Evidence::Names,
        };
        let is_back = |step: &Step| step.whereabouts.function == place.function;
        let end =
            arguments.end + steps[arguments.end..].iter().take_while(|it| !is_back(it)).count();
        found.push(Call { arguments, end, evidence });
    }
    let best = found.iter().map(|it| it.evidence).max();
    found.retain(|it| Some(it.evidence) == best);
    // Names alone are no sign of more than one call.
    found.split_off(if best == Some(Evidence::Names) { found.len() - 1 } else { 0 })
}

/// The steps from `start` on that give each of `names` a value in turn, on one line. A function
/// without parameters is called after any step.
fn arguments(steps: &[Step], start: usize, names: &[&str]) -> Option<Range<usize>> {
    if names.is_empty() {
        return Some(start + 1..start + 1);
    }
    let is_own = |step: &Step, name: &str| {
        step.target.name == name
            && step.whereabouts == steps[start].whereabouts
            && !step.is_result()
    };
    let is_midway = start.checked_sub(1).is_some_and(|it| {
        is_own(&steps[it], names[0]) && is_further_part(&steps[start], &steps[it..start])
    });
    let mut end = start;
    for name in names.iter().filter(|_| !is_midway) {
        let first = end;
        steps.get(first).filter(|it| is_own(it, name) && it.kind != StepKind::Echo)?;
        end += 1;
        while steps
            .get(end)
            .is_some_and(|it| is_own(it, name) && is_further_part(it, &steps[first..end]))
        {
            end += 1;
        }
    }
    (end > start).then_some(start..end)
}

/// Whether a step goes on with the struct that `earlier` have begun.
fn is_further_part(step: &Step, earlier: &[Step]) -> bool {
    step.kind == StepKind::Echo
        || !step.target.path.is_empty()
            && earlier.first().is_some_and(|it| it.target != step.target)
}

/// The value that each name has after these steps, and the line where it last got one.
pub fn state_after<'a>(steps: impl IntoIterator<Item = &'a Step>) -> Given {
    let mut given = Given::default();
    for step in steps
        .into_iter()
        .filter(|it| it.is_write() || matches!(it.kind, StepKind::Echo | StepKind::Input))
    {
        let blank = || Entry { term: Term::unknown("the trace does not show it"), line: step.line };
        let entry = given.values.entry(step.target.name.clone()).or_insert_with(blank);
        entry.term.assign(&step.target.path, step.value.clone());
        entry.line = step.line;
    }
    given.objects =
        given.values.iter().map(|(name, it)| (name.clone(), it.term.clone())).collect::<Objects>();
    given
}

/// The state of the harness when it makes `call`. The variables of the calls before that are left
/// out, since they may have the names of its own.
pub fn state_before(
    steps: &[Step],
    call: &Call,
    found: &[Vec<Call>],
    subjects: &[Subject<'_>],
) -> Given {
    let harness = &steps
        [call.arguments.start.saturating_sub(usize::from(call.arguments.is_empty()))]
    .whereabouts
    .function;
    let arguments: FxHashSet<usize> =
        found.iter().flatten().flat_map(|it| it.arguments.clone()).collect();
    let variables = subjects.iter().flat_map(|it| &it.program.variables);
    let locals: FxHashSet<&str> =
        variables.filter(|it| it.function.is_some()).map(|it| &*it.name).collect();
    let is_of_a_callee = |(index, step): &(usize, &Step)| {
        let name = &*step.target.name;
        let points_at_namesake =
            matches!(&step.value, Term::Address(it) if it.target == step.target);
        let is_inside = step.whereabouts.function != *harness
            && !step.is_of_start()
            && !step.whereabouts.is_in_library();
        arguments.contains(index)
            || step.kind == StepKind::Argument
            || points_at_namesake
            || is_inside && locals.contains(name)
    };
    state_after(
        steps[..call.arguments.start]
            .iter()
            .enumerate()
            .filter(|it| !is_of_a_callee(it))
            .map(|it| it.1),
    )
}

/// What the trace shows `call` to return.
pub fn result<'a>(steps: &'a [Step], call: &Call) -> Option<&'a Step> {
    let callee = steps.get(call.arguments.end)?.whereabouts.function.as_deref();
    let is_inside =
        |it: &&Step| it.target.name.strip_prefix(replay::OWN_RESULT) == callee && callee.is_some();
    let inside = steps[call.arguments.end..call.end].last().filter(is_inside);
    inside
        .or(steps.get(call.end).filter(|it| it.is_result() && !it.target.name.contains("nondet")))
        .filter(|it| it.target.path.is_empty())
}

/// Keeps those values that are for static variables and are not simply their initialisers. To take one
/// version's initialiser for an input would hide that the other has another.
pub fn keep_changed_globals(given: &mut Given, subjects: &[Subject<'_>]) -> Result<()> {
    let mut is_global = vec![false; given.values.len()];
    let mut is_first_value = is_global.clone();
    for subject in subjects {
        let machine = Machine::new(subject.code.clone())?;
        let index_of = |id: VariableId| {
            Some((id, given.values.get_index_of(&Target::name_of(&subject.program, id))?))
        };
        for (id, index) in subject.program.statics().filter_map(index_of) {
            let item = Item::variable(&machine, machine.frame(), id);
            is_global[index] = true;
            is_first_value[index] |= !subject.program.undefined.contains_key(&id)
                && replay::difference(&item, &given.values[index].term).is_none();
        }
    }
    let mut kept = is_global
        .into_iter()
        .zip(is_first_value)
        .map(|(is_global, is_first)| is_global && !is_first);
    given.values.retain(|_, _| kept.next() == Some(true));
    Ok(())
}
