//! Self-composition, where a program has the harness: that is replayed, and each of the session's
//! programs gets what one of its calls starts with.

use super::named::{Binder, Given};
use super::traced::Followed;
use super::{Bound, Subject};
use crate::formats::counterexample::form::Step;
use crate::formats::counterexample::replay::{self, Made, OWN_RESULT};
use crate::lang::error::Result;
use crate::lang::tree::FunctionId;
use crate::session::counterexample::HarnessEnd;
use crate::vm::Machine;

/// The results of so many of the last calls are looked at.
const MOST_CALLS: usize = 256;

impl Binder<'_> {
    /// It says whether there is such a harness, and that calls every entry.
    pub fn bind_harness(
        &mut self,
        subjects: &[Subject<'_>],
        opening: &Given,
        bound: &mut Bound,
    ) -> Result<bool> {
        let has_harness = |subject| {
            Some((subject, Subject::root(subject, self.account).filter(|it| *it != subject.entry)?))
        };
        let Some((home, root)) = subjects.iter().find_map(has_harness) else { return Ok(false) };
        let own_function = |it: &Subject<'_>| {
            home.program.function_named(&it.program.functions[it.entry].name).map(|it| it.0)
        };
        let Some(watched) = subjects.iter().map(own_function).collect::<Option<Vec<FunctionId>>>()
        else {
            return Ok(false);
        };
        let Ok(followed) = self.follow(home, root, opening, &self.account.steps, watched.clone())
        else {
            return Ok(false);
        };
        let Followed { rehearsal, attempt } = &followed;
        let numbers = |function: &FunctionId| {
            (0..attempt.entered.len())
                .filter(|&it| attempt.entered[it].function == *function)
                .collect()
        };
        let found: Vec<Vec<usize>> = watched.iter().map(numbers).collect();
        if found.iter().any(Vec::is_empty) {
            return Ok(false);
        }
        let result = |number: &usize| {
            let function = attempt.entered[*number].function;
            let calls = &found[watched.iter().position(|it| *it == function)?];
            let own = format!("{OWN_RESULT}{}", home.program.functions[function].name);
            let shown: Vec<&Step> =
                self.account.steps.iter().filter(|it| it.target.name == own).collect();
            // With recursion, or in old versions, the trace does not show one result for each call.
            (shown.len() == calls.len())
                .then(|| Some(shown[calls.binary_search(number).ok()?].value.to_string()))?
        };
        let results: Vec<Option<String>> =
            (0..attempt.entered.len()).rev().take(MOST_CALLS).map(|it| result(&it)).collect();
        let result =
            |number: &usize| results.get(attempt.entered.len() - 1 - number).cloned().flatten();
        for (index, number) in
            self.share_out(subjects, &found, result).into_iter().flatten().enumerate()
        {
            let subject = &subjects[index];
            let captured = rehearsal.capture(attempt, &[*number])?.pop().unwrap_or_default();
            let call = &attempt.entered[*number];
            let within = |it: &Made| Made {
                path: it.path[call.depth as usize - 1..].to_vec(),
                ..it.clone()
            };
            let made: Vec<Made> = attempt.made
                [call.made.start..call.made.end.min(attempt.made.len())]
                .iter()
                .map(within)
                .collect();
            let given = Given { values: captured.values, objects: captured.objects };
            let start = subject.start(subject.entry, &self.all_inputs(subject, &given, &[])?)?;
            let made = replay::reordered(
                Machine::new(subject.code.clone())?,
                &start,
                &made,
                attempt.points,
            )?;
            bound.inputs[index] = self.all_inputs(subject, &given, &made)?;
        }
        let end =
            HarnessEnd { entry: home.program.functions[root].name.to_string(), met: attempt.met };
        self.report(home, &followed, Some(end), bound);
        Ok(true)
    }
}
