//! Explaining with the history, where the programs are two versions from a repository.
//!
//! If the guilty commit is all that matters, its lines are sought in the session's own programs,
//! where the user can step to them. Otherwise the commit is explained against the one before it.

use std::sync::Arc;

use super::{Cause, Explanation};
use crate::analysis::history::{self, Focus, Guilt};
use crate::analysis::side::{SIDES, Side};
use crate::analysis::{Analyses, Pair, Statement};
use crate::lang::error::Result;
use crate::lang::provider::Edits;
use crate::lang::source::Position;
use crate::lang::tree::Program;
use crate::session::property::{Broken, Verdict, Violation};
use crate::session::{Plan, ProgramId, Session, Setup};

impl Analyses {
    pub(super) fn explain_versions(
        &mut self,
        session: &mut Session,
        violation: &Violation,
        pair: Pair,
    ) -> Result<Explanation> {
        let guilt = match history::search(session, violation, pair) {
            Ok(guilt) => guilt,
            Err(note) => {
                let mut explanation = self.explain_programs(session, violation, pair, None)?;
                explanation.notes.extend(note);
                return Ok(explanation);
            }
        };
        let mut plan = Plan { breakpoints: Vec::new(), ..session.plan().for_judging() };
        plan.settings.cases = Arc::default();
        SIDES.into_iter().for_each(|side| {
            plan.programs[pair[side].index()].recipe.git = guilt.around[side].clone()
        });
        let here = session.tuple();
        let Guilt { mut history, is_alone, .. } = guilt;
        let mut explanation =
            match self.in_the_session(session, violation, pair, &plan, is_alone)? {
                Some(explanation) => explanation,
                None => {
                    session.move_to(&here);
                    let own = explain_commit(&plan, violation, pair, session);
                    history.has_own_lines = own.is_some();
                    let version = |id: ProgramId| {
                        let Setup { name, recipe, .. } = &plan.programs[id.index()];
                        format!(
                            "{name} is {}",
                            recipe.git.as_ref().map_or("the working tree", |pin| pin.name())
                        )
                    };
                    history.versions = pair.map(version).join(" and ");
                    own.map_or_else(|| self.explain_programs(session, violation, pair, None), Ok)?
                }
            };
        explanation.subject = violation.message.clone();
        explanation.history = Some(history);
        Ok(explanation)
    }

    /// An explanation of the session's own programs, if that has its cause in the guilty commit.
    /// `around` has the versions on either side of that.
    fn in_the_session(
        &mut self,
        session: &mut Session,
        violation: &Violation,
        pair: Pair,
        around: &Plan,
        is_alone: bool,
    ) -> Result<Option<Explanation>> {
        let built = |side: Side| {
            let setup = &around.programs[pair[side].index()];
            setup
                .store
                .build_variant(&setup.name, &setup.recipe, &Edits::default())
                .map(|it| it.program.clone())
        };
        let (first, second) = (built(Side::First)?, built(Side::Second)?);
        let versions: [&Program; 2] = [&first, &second];
        let own = pair.map(|id| session.runs()[id].program());
        if SIDES.into_iter().all(|side| std::ptr::eq(versions[side], own[side])) {
            return self.explain_programs(session, violation, pair, None).map(Some);
        }
        if !is_alone {
            return Ok(None);
        }
        let focus = Focus::of(versions, own);
        let explanation = self.explain_programs(session, violation, pair, Some(&focus))?;
        let is_guilty = |cause: &Cause| {
            let place = |it: &Statement| Position { file: it.file.clone(), line: it.line };
            let mut statements = SIDES.into_iter().zip(cause.statements.values());
            cause.confirmed
                && statements
                    .any(|(side, it)| it.as_ref().is_some_and(|it| focus.has(side, place(it))))
        };
        let is_found =
            explanation.patch.is_some() && explanation.causes.first().is_some_and(is_guilty);
        Ok((is_found || session.pulse.is_interrupted()).then_some(explanation))
    }
}

/// The explanation of a session that has the versions on either side of the guilty commit.
fn explain_commit(
    plan: &Plan,
    violation: &Violation,
    pair: Pair,
    outer: &Session,
) -> Option<Explanation> {
    let mut session = Session::open(plan, &outer.pulse).ok()?;
    let stated = match violation.broken {
        Broken::Equivalence(..) => None,
        _ => Some(session.check(&session.contract().ok()?).ok()?),
    };
    let violation = match stated {
        Some(Verdict::Violated(violation)) => violation,
        _ => session.inequivalence(pair)?,
    };
    Analyses::default().explain_programs(&mut session, &violation, pair, None).ok()
}
