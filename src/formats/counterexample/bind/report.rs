//! What a replay has shown besides its inputs: where it disagrees, and why it may not be trusted.

use std::sync::Arc;

use super::named::Binder;
use super::traced::Followed;
use super::{Bound, Subject};
use crate::formats::counterexample::form::Step;
use crate::formats::counterexample::replay::{self, Attempt, Taker};
use crate::lang::error::{Result, counted};
use crate::session::claim::claim_met;
use crate::session::counterexample::{Disagreement, HarnessEnd, Replay};
use crate::trace::Item;
use crate::vm::Machine;
use crate::vm::memory::MAX_BYTES;
use crate::vm::outcome::Outcome;

const OTHER_ORDER: &str = "it does if arguments are computed from left to right, as the verifier has it, \
    but C leaves that open and gcc goes from the right";

impl Binder<'_> {
    fn real_run(&self, subject: &Subject<'_>, inputs: &[String]) -> Result<Machine> {
        let mut machine = Machine::new(subject.code.clone())?;
        machine.start(&subject.start(subject.entry, inputs)?)?;
        machine.run(self.settings.max_points());
        Ok(machine)
    }

    /// A run in the verifier's order has met the claim. This says so if a real run does not.
    pub fn doubt_of_order(
        &self,
        subject: &Subject<'_>,
        inputs: &[String],
    ) -> Result<Option<String>> {
        let machine = self.real_run(subject, inputs)?;
        let is_lost =
            machine.outcome().is_some() && claim_met(&self.account.claims, &machine).is_none();
        Ok(is_lost.then(|| OTHER_ORDER.to_owned()))
    }

    /// Without its harness, a call's result is all that shows whether its inputs are right. It is a
    /// disagreement if none of the programs that have the call gives it.
    pub fn compare_result(
        &self,
        subjects: &[Subject<'_>],
        members: &[usize],
        shown: Option<&Step>,
        bound: &mut Bound,
    ) -> Result<()> {
        let is_open = bound.replay.as_ref().is_none_or(|it| it.disagreement.is_none());
        let Some(step) = shown.filter(|_| is_open) else { return Ok(()) };
        let mut differing = None;
        for &index in members {
            let subject = &subjects[index];
            let machine = self.real_run(subject, &bound.inputs[index])?;
            let Some(&Outcome::Returned(bits)) = machine.outcome() else { return Ok(()) };
            let function = &subject.program.functions[subject.entry];
            let result = Item::of(Some(&machine), function.signature.result.clone(), bits);
            let Some(difference) = replay::difference(&result, &step.value) else { return Ok(()) };
            differing = Some((subject, function, difference));
        }
        let Some((subject, function, difference)) = differing else { return Ok(()) };
        let (trace, replay) = (difference.trace.to_string(), difference.replay.to_string());
        let (file, name) = (self.source.path.display(), subject.name());
        let disagreement = Disagreement {
            message: format!(
                "the call that {name} is gives {trace} in {file}:{}, and {replay} in the replay",
                step.line
            ),
            step: step.line,
            whereabouts: step.whereabouts.clone(),
            target: format!("{}()", function.name),
            trace,
            replay: Some(replay),
        };
        bound.replay = Some(Replay {
            program: Arc::downgrade(&subject.program),
            disagreement: Some(disagreement),
            harness: None,
        });
        Ok(())
    }

    pub fn report(
        &mut self,
        home: &Subject<'_>,
        followed: &Followed<'_>,
        harness: Option<HarnessEnd>,
        bound: &mut Bound,
    ) {
        let Followed { rehearsal, attempt } = followed;
        let file = self.source.path.display().to_string();
        let shift = attempt
            .is_shifted()
            .then(|| format!("the lines in {file} are not those of {}", home.program.main_file()));
        let noted = [guesses(home, attempt, &file), shift, self.missing_body(home, &file)];
        for caveat in noted.into_iter().flatten() {
            self.notes.insert(caveat.clone());
            bound.caveats.push(caveat);
        }
        self.is_lossy |= attempt.is_lossy();
        bound.caveats.extend((attempt.largest_block > MAX_BYTES as u64).then(|| {
            let size = attempt.largest_block;
            format!("it has a block of {size} bytes, and lockstep has 1 GiB; let the harness assume a smaller size")
        }));
        bound.unused.extend(rehearsal.left_over(attempt).map(|step| match step.is_result() {
            true => format!("{}() = {}{}", step.target.name, step.value, step.whereabouts),
            false => step.target.name.clone(),
        }));
        if bound.replay.as_ref().is_none_or(|it| it.disagreement.is_none()) {
            let disagreement = rehearsal.disagreement(attempt, &file);
            bound.replay =
                Some(Replay { program: Arc::downgrade(&home.program), disagreement, harness });
        }
    }

    /// A function that the verifier has run, and the replay has only taken the result of.
    fn missing_body(&self, home: &Subject<'_>, file: &str) -> Option<String> {
        let own =
            || self.account.steps.iter().map(|it| &it.whereabouts).filter(|it| !it.is_in_library());
        let mut stubs =
            home.program.functions.iter().filter(|it| it.is_wanted()).map(|it| &it.name);
        let stub = stubs.find(|name| own().any(|it| it.function.as_deref() == Some(name)))?;
        Some(format!("`{stub}` has a body in {file}, but none here; add its file with --with"))
    }
}

fn guesses(home: &Subject<'_>, attempt: &Attempt, file: &str) -> Option<String> {
    let first = attempt.made.iter().find(|it| it.is_conjecture())?;
    let place = match first.taker {
        Taker::Global(id) => format!("`{}`", home.program.variables[id].name),
        Taker::Gap(_) => {
            let position = home.program.sources.position(*first.path.last()?);
            format!("{}:{}", position.file, position.line)
        }
    };
    let count = counted(attempt.conjectures(), "value");
    Some(format!(
        "lockstep has guessed {count} that it could not take from {file}, the first for {place}"
    ))
}
