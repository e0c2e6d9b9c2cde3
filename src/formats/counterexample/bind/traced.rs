//! Binds a trace: it finds the call that is each program's run, and replays that.
//!
//! Programs that have the same call get the same inputs, from the one that follows the trace best.
//! If each took its own, a difference between them might be one of the inputs.

use indexmap::IndexMap;

use super::calls::{self, Call, Evidence};
use super::named::{Binder, Given};
use super::{Bound, Subject};
use crate::formats::counterexample::form::{Author, Entry, Step, StepKind};
use crate::formats::counterexample::replay::{self, Attempt, Made, Rehearsal, Taker};
use crate::formats::counterexample::spell;
use crate::formats::counterexample::term::Term;
use crate::lang::error::Result;
use crate::lang::tree::{FunctionId, SiteKind, VariableId};
use crate::vm::Machine;

/// One program's best run along some steps.
pub struct Followed<'a> {
    pub rehearsal: Rehearsal<'a>,
    pub attempt: Attempt,
}

impl<'a> Binder<'a> {
    pub fn bind_trace(&mut self, subjects: &[Subject<'_>]) -> Result<Bound> {
        let mut bound = Bound { inputs: vec![Vec::new(); subjects.len()], ..Bound::default() };
        let opening = self.opening(subjects)?;
        if self.bind_harness(subjects, &opening, &mut bound)? {
            return Ok(bound);
        }
        let steps = &self.account.steps[..];
        let found: Vec<Vec<Call>> = subjects.iter().map(|it| self.calls_of(it, &opening)).collect();
        let own = self.share_out(subjects, &found, |call| {
            calls::result(steps, call).map(|it| it.value.to_string())
        });
        let mut groups: IndexMap<Option<usize>, Vec<usize>> = IndexMap::new();
        (0..subjects.len()).for_each(|index| {
            groups.entry(own[index].map(|it| it.arguments.start)).or_default().push(index)
        });
        for members in groups.into_values() {
            let Some(call) = own[members[0]] else {
                self.bind_group(subjects, &members, &opening, steps, &mut bound)?;
                continue;
            };
            let mut given = calls::state_before(steps, call, &found, subjects);
            calls::keep_changed_globals(&mut given, subjects)?;
            given.values.extend(calls::state_after(&steps[call.arguments.clone()]).values);
            self.used.extend(opening.values.keys().cloned());
            self.bind_group(
                subjects,
                &members,
                &given,
                &steps[call.arguments.end..call.end],
                &mut bound,
            )?;
            self.compare_result(subjects, &members, calls::result(steps, call), &mut bound)?;
        }
        let unused =
            opening.values.keys().filter(|it| !self.used.contains(*it) && !is_verifiers_own(it));
        bound.unused.extend(unused.cloned());
        Ok(bound)
    }

    /// What the verifier starts its entry with.
    fn opening(&self, subjects: &[Subject<'_>]) -> Result<Given> {
        let steps = &self.account.steps;
        let mut given = calls::state_after(steps.iter().filter(|it| it.is_initial()));
        calls::keep_changed_globals(&mut given, subjects)?;
        let arguments =
            calls::state_after(steps.iter().filter(|it| it.is_of_start() && !it.is_initial()));
        // `__CPROVER_input` may name a value more than once.
        let mut inputs =
            calls::state_after(steps.iter().rev().filter(|it| it.kind == StepKind::Input));
        // An input shows one member of a union, and the assignments show the others.
        for (name, entry) in arguments.values {
            inputs
                .values
                .entry(name)
                .and_modify(|own| own.term.merge(&entry.term))
                .or_insert(entry);
        }
        given
            .objects
            .extend(inputs.values.iter().map(|(name, it)| (name.clone(), it.term.clone())));
        given.values.extend(inputs.values);
        given.values.extend(self.account.values.clone());
        for subject in subjects {
            let parameters = subject.program.parameters(subject.entry);
            if subject.program.takes_command_line(subject.entry) {
                parameters.iter().for_each(|&id| {
                    _ = given.values.shift_remove(&*subject.program.variables[id].name)
                });
            }
            // ESBMC shows an entry's arguments on the line of its header.
            for (&id, step) in parameters.iter().zip(steps.iter().filter(|it| !it.is_of_start())) {
                if self.account.author == Author::Esbmc && is_on_header(subject, id, step) {
                    given.values.insert(
                        step.target.name.clone(),
                        Entry { term: step.value.clone(), line: step.line },
                    );
                }
            }
        }
        Ok(given)
    }

    /// The calls of a subject's entry in a harness that it lacks. None if the trace starts with it.
    fn calls_of(&self, subject: &Subject<'_>, opening: &Given) -> Vec<Call> {
        let program = &subject.program;
        if &*program.functions[subject.entry].name == "main" {
            return Vec::new();
        }
        let violated = self.account.claims.last().map(|it| &it.whereabouts);
        let mut found = calls::calls(&self.account.steps, subject, violated);
        let is_given = |&id: &VariableId| opening.values.contains_key(&*program.variables[id].name);
        if program.parameters(subject.entry).iter().any(is_given) {
            found.retain(|it| it.evidence >= Evidence::Callee);
        }
        found
    }

    pub fn follow(
        &mut self,
        subject: &Subject<'_>,
        entry: FunctionId,
        given: &Given,
        steps: &'a [Step],
        watched: Vec<FunctionId>,
    ) -> Result<Followed<'a>> {
        let mut inputs = self.inputs(subject, entry, given)?;
        let unshown = subject.complete(entry, &mut inputs)?;
        let start = subject.start(entry, &inputs)?;
        let mut rehearsal = Rehearsal::new(
            &subject.program,
            start,
            self.account,
            steps,
            self.settings.max_points(),
        );
        rehearsal.unshown = unshown;
        rehearsal.watched = watched;
        let attempt = rehearsal.best()?;
        Ok(Followed { rehearsal, attempt })
    }

    fn bind_group(
        &mut self,
        subjects: &[Subject<'_>],
        members: &[usize],
        given: &Given,
        steps: &'a [Step],
        bound: &mut Bound,
    ) -> Result<()> {
        let mut best: Option<(&Subject<'_>, Followed<'a>)> = None;
        let rank = |subject: &Subject<'_>, it: &Attempt| {
            (
                it.met.is_some(),
                it.miss.is_none(),
                steps.iter().filter(|it| subject.has_code_of(it)).count(),
                it.progress(),
            )
        };
        for subject in members.iter().map(|&index| &subjects[index]) {
            let followed = self.follow(subject, subject.entry, given, steps, Vec::new())?;
            if best.as_ref().is_none_or(|(other, it)| {
                rank(subject, &followed.attempt) > rank(other, &it.attempt)
            }) {
                best = Some((subject, followed));
            }
        }
        let Some((home, followed)) = best else { return Ok(()) };
        let (start, _) = followed.rehearsal.start_with(&followed.attempt.revisions);
        let made = replay::reordered(
            Machine::new(home.code.clone())?,
            &start,
            &followed.attempt.made,
            followed.attempt.points * 2 + 1000,
        )?;
        let mut given = given.clone();
        for it in &made {
            if let Taker::Global(id) = it.taker {
                given.values.insert(
                    home.program.variables[id].name.to_string(),
                    Entry { term: Term::Literal(it.text.clone()), line: 1 },
                );
            }
        }
        for &index in members {
            bound.inputs[index] = self.all_inputs(&subjects[index], &given, &made)?;
        }
        let own = members.iter().find(|&&index| std::ptr::eq(&subjects[index], home));
        if let Some(inputs) =
            own.map(|&index| &bound.inputs[index]).filter(|_| followed.attempt.met.is_some())
        {
            bound.caveats.extend(self.doubt_of_order(home, inputs)?);
        }
        self.report(home, &followed, None, bound);
        Ok(())
    }

    pub fn all_inputs(
        &mut self,
        subject: &Subject<'_>,
        given: &Given,
        made: &[Made],
    ) -> Result<Vec<String>> {
        let mut inputs = self.inputs(subject, subject.entry, given)?;
        subject.complete(subject.entry, &mut inputs)?;
        inputs.extend(replay::inputs(made, &subject.program));
        Ok(inputs)
    }
}

impl Subject<'_> {
    /// Gives zero to each global that no file defines and no input is for, and lists those.
    fn complete(&self, entry: FunctionId, inputs: &mut Vec<String>) -> Result<Vec<VariableId>> {
        let given = self.program.parse_inputs(&self.with_typed(entry, inputs))?.syntax;
        let variables = &self.program.variables;
        let is_given = |id: VariableId| {
            given.iter().any(|it| it.name.as_ref().is_some_and(|it| it.name == variables[id].name))
        };
        let unshown: Vec<VariableId> =
            self.program.undefined.keys().copied().filter(|&id| !is_given(id)).collect();
        inputs.extend(
            unshown
                .iter()
                .map(|&id| format!("{}={}", variables[id].name, spell::zero(&variables[id].ty))),
        );
        Ok(unshown)
    }
}

/// Whether `step` is of the parameter `id`, on a line that has only the function's header.
fn is_on_header(subject: &Subject<'_>, id: VariableId, step: &Step) -> bool {
    let program = &subject.program;
    let mut here = program
        .sites
        .iter()
        .filter(|it| step.whereabouts.is_at(program, it.function, it.span))
        .peekable();
    *program.variables[id].name == *step.target.name
        && here.peek().is_some()
        && here.all(|it| it.kind == SiteKind::Entry)
}

/// The objects behind the entry's pointers, and `argc'` and its like.
fn is_verifiers_own(name: &str) -> bool {
    name == "tmp" || name.contains(['$', '\''])
}
