//! A violation in, its causes out.
//!
//! A cause is a difference between the programs that, taken away, takes the violation away. Only an
//! experiment can confirm that. `by_change` tries differences of text, and gives a patch. Where text
//! cannot be mixed, `by_state` tries differences of values, in the order that `suspects` gives them.
//! The slice from the `symptom` back tells the `story`, and `answer` puts all that together.
//!
//! Versions from a repository go through `by_history` first, and different mounts through
//! `by_data`.

mod answer;
mod by_change;
mod by_data;
mod by_history;
mod by_state;
mod cases;
mod culprits;
mod scene;
mod story;
mod suspects;
mod symptom;

use indexmap::IndexMap;
use serde::Serialize;

use super::alignment::Alignment;
use super::alignment::slice::Link;
use super::experiment::{Lab, Patch};
use super::history::{Focus, History};
use super::{Analyses, Named, Pair, Statement};
use crate::lang::error::Result;
use crate::session::Session;
use crate::session::property::{Broken, Violation};
use crate::trace::Point;
use culprits::Sightings;
use scene::Scene;
use symptom::Symptom;

/// Aligning takes twenty times as long as running. So in long runs, the changes at which they have
/// parted after so many points are tried before going on,
const FIRST_LOOK: Point = if cfg!(test) { 1 << 15 } else { 1 << 23 };
/// and again each time that the alignment has got this many times as far.
const LOOK_FACTOR: Point = 4;

#[derive(Default, Serialize)]
pub struct Explanation {
    /// What is explained, or that there is nothing to explain.
    pub subject: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub history: Option<History>,
    pub causes: Vec<Cause>,
    /// From the first cause to the end, each statement once.
    pub chain: Vec<ChainLink>,
    pub notes: Vec<String>,
    pub patch: Option<Patch>,
    pub experiments: u64,
}

#[derive(Serialize)]
pub struct Cause {
    pub reason: String,
    /// Whether an experiment showed it. Otherwise it is a suspect.
    pub confirmed: bool,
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

/// A cause, with the step that its story starts from.
struct Blame {
    cause: Cause,
    step: Option<Link>,
}

impl Analyses {
    /// Explains a violation, with the session where `check` left it, and moves to the first cause.
    pub fn explain(
        &mut self,
        session: &mut Session,
        violation: &Violation,
        pair: Option<Pair>,
    ) -> Result<Explanation> {
        match Symptom::of(session, violation)?.pair(session, pair) {
            Some(pair) => self.explain_versions(session, violation, pair),
            None => Ok(Explanation {
                subject: violation.message.clone(),
                notes: vec![
                    "there is no second run to compare with; `why` follows a value back".to_owned(),
                ],
                ..Explanation::default()
            }),
        }
    }

    /// With a `focus`, changes elsewhere are tried only as a last resort.
    fn explain_programs(
        &mut self,
        session: &mut Session,
        violation: &Violation,
        pair: Pair,
        focus: Option<&Focus>,
    ) -> Result<Explanation> {
        let symptom = Symptom::of(session, violation)?;
        let mut explanation =
            Explanation { subject: violation.message.clone(), ..Explanation::default() };
        self.forget_recordings();
        let lab = Lab::new(session, pair, matches!(violation.broken, Broken::Equivalence(..)))?;
        if let Some(data) = by_data::search(session, pair, &lab) {
            explanation.notes.push(data.note);
            explanation.experiments += 1;
            if data.is_the_cause {
                return Ok(explanation);
            }
        }
        let ends = symptom.points(session, pair);
        let mut alignment = Alignment::begin(session, pair, ends)?;
        let looks = std::iter::successors(Some(FIRST_LOOK), |look| look.checked_mul(LOOK_FACTOR));
        let early = looks.take_while(|look| ends.iter().any(|end| end / LOOK_FACTOR > *look));
        for horizon in early.chain([Point::MAX]) {
            let is_whole = alignment.advance_to(horizon).is_ok() && alignment.is_finished();
            let ends = if is_whole {
                symptom.steps(session, &alignment)
            } else {
                alignment.live_differences()
            };
            let scene = Scene::of(session, &alignment, &ends, is_whole);
            let sightings = Sightings::of(&scene);
            let findings = by_change::search(&scene, &sightings, &lab, focus);
            explanation.experiments += findings.experiments;
            if is_whole || findings.remedy.is_some() || session.pulse.is_interrupted() {
                let step = explanation.fill(&scene, &sightings, findings, &lab);
                let points = step.map(|(side, step)| alignment.points(alignment.both(side, step)));
                for (id, point) in pair.into_iter().zip(points.into_iter().flatten()) {
                    session.go_to(Some(id), point)?;
                }
                break;
            }
        }
        Ok(explanation)
    }
}

#[cfg(test)]
mod tests;
