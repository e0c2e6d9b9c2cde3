//! Which of a harness's calls each program gets.
//!
//! Programs that have the same calls to choose from take them in turn, and a *round* is one call for
//! each program. A harness may go through several before it asserts anything.

use super::Subject;
use super::named::Binder;

impl Binder<'_> {
    /// The calls of the last round whose results differ, or else of the last. `found` has each
    /// subject's calls, and `result` what the trace shows one to return.
    pub fn share_out<'c, T: PartialEq>(
        &mut self,
        subjects: &[Subject<'_>],
        found: &'c [Vec<T>],
        result: impl Fn(&T) -> Option<String>,
    ) -> Vec<Option<&'c T>> {
        let rivals = |index: usize, before: usize| {
            found[..before].iter().filter(|it| **it == found[index]).count()
        };
        // Rounds count from the end, since calls before the first may only set things up.
        let number = |index: usize, round: usize| {
            let (calls, count) = (found[index].len(), rivals(index, found.len()));
            (calls.saturating_sub(count * (round + 1)) + rivals(index, index))
                .min(calls.saturating_sub(1))
        };
        let differs = |round: &usize| {
            let results =
                (0..found.len()).map(|index| result(found[index].get(number(index, *round))?));
            results
                .collect::<Option<Vec<_>>>()
                .is_some_and(|all| all.array_windows().any(|[a, b]| a != b))
        };
        let rounds =
            (0..found.len()).map(|index| found[index].len() / rivals(index, found.len())).min();
        let round = (0..rounds.unwrap_or(0)).find(differs).unwrap_or(0);
        for (index, subject) in
            subjects.iter().enumerate().filter(|(index, _)| found[*index].len() > 1)
        {
            let advice = if subjects.len() == 1 {
                "; a second program with this entry would get another"
            } else {
                ""
            };
            let entry = &subject.program.functions[subject.entry].name;
            let (own, total) = (number(index, round) + 1, found[index].len());
            self.notes.insert(format!(
                "{} is call {own} of the {total} of `{entry}`{advice}",
                subject.name()
            ));
        }
        (0..found.len()).map(|index| found[index].get(number(index, round))).collect()
    }
}
