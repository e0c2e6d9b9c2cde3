//! A violation in, its causes out.
//!
//! A cause is a difference between the programs that, taken away, takes the violation away. Only an
//! experiment can confirm that. `by_change` tries differences of text, and gives a patch. Where text
//! cannot be mixed, `by_state` tries differences of values, in the order that `suspects` gives them.
//! The slice from the `symptom` back tells the `story`.

mod by_change;
mod by_state;
mod cases;
mod culprits;
mod story;
mod suspects;
mod symptom;

use indexmap::IndexMap;
use serde::Serialize;

use super::alignment::Alignment;
use super::alignment::slice::{Link, Slice};
use super::experiment::{Lab, Patch};
use super::recording::StepKind;
use super::side::{SIDES, Side};
use super::{Analyses, Named, Pair, Statement};
use crate::lang::error::{Result, counted};
use crate::session::Session;
use crate::session::property::{Broken, Violation};
use crate::trace::Point;
use by_change::Findings;
use culprits::Sightings;
use suspects::{Evidence, Suspect};
use symptom::Symptom;

const MOST_CAUSES: usize = 5;
const MOST_SUSPECTS: usize = 3;
/// A patch that changes more statements than this is a rewrite that would not split.
const MOST_CHANGES: usize = 4;
/// Aligning takes twenty times as long as running. So in long runs, the changes at which they have
/// parted after so many points are tried before going on,
const FIRST_LOOK: Point = if cfg!(test) { 1 << 15 } else { 1 << 23 };
/// and again each time that the alignment has got this many times as far.
const LOOK_FACTOR: Point = 4;

#[derive(Default, Serialize)]
pub struct Explanation {
    /// What is explained, or that there is nothing to explain.
    pub subject: String,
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

/// What the two real runs show.
struct Scene<'a> {
    session: &'a Session,
    alignment: &'a Alignment,
    slice: Slice,
    suspects: Vec<Suspect>,
    /// Otherwise the slice is not from the symptom, but from all that differs by now.
    is_whole: bool,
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
        let symptom = Symptom::of(session, violation)?;
        let mut explanation =
            Explanation { subject: violation.message.clone(), ..Explanation::default() };
        let Some(pair) = symptom.pair(session, pair) else {
            let note = "there is no second run to compare with; `why` follows a value back";
            explanation.notes.push(note.to_owned());
            return Ok(explanation);
        };
        self.forget_recordings();
        let lab = Lab::new(session, pair, matches!(violation.broken, Broken::Equivalence(..)))?;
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
            let findings = by_change::search(&scene, &sightings, &lab);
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

impl<'a> Scene<'a> {
    fn of(session: &'a Session, alignment: &'a Alignment, ends: &[Link], is_whole: bool) -> Self {
        let slice = Slice::of(alignment, ends);
        let suspects = suspects::of(session, alignment, &slice, ends);
        Self { session, alignment, slice, suspects, is_whole }
    }

    /// The only one of the two that does not come to a proper end.
    fn faulting(&self) -> Option<Side> {
        let ends_well =
            self.alignment.pair.map(|id| self.session.runs()[id].trace.outcome().ends_well());
        SIDES.into_iter().find(|&side| !ends_well[side] && ends_well[side.other()])
    }

    /// The suspects that some causes do not account for. Between two authors much may be wrong at once.
    fn open_suspects(&self, blames: &[Blame]) -> Vec<Blame> {
        let steps = || blames.iter().filter_map(|blame| blame.step);
        let is_open = |it: &&Suspect| match it.evidence {
            _ if it.link.0 != self.hosts()[0] => false,
            Evidence::Origin => {
                steps().flat_map(|step| self.slice.chain(step)).all(|link| link != it.link)
            }
            Evidence::Prints => true,
            Evidence::Changed => false,
        };
        let open = self.suspects.iter().filter(is_open).take(MOST_SUSPECTS);
        open.map(|suspect| story::blame(self, suspect)).collect()
    }

    /// The programs in the order that experiments are made on them.
    fn hosts(&self) -> [Side; 2] {
        let first = self.faulting().unwrap_or(Side::Second);
        [first, first.other()]
    }
}

impl Blame {
    fn is_at_the_place_of(&self, other: &Self) -> bool {
        let statements = self.cause.statements.values().zip(other.cause.statements.values());
        let mut pairs = statements.filter_map(|(a, b)| a.as_ref().zip(b.as_ref()));
        pairs.any(|(a, b)| a.line == b.line && a.file == b.file)
            && self.cause.confirmed != other.cause.confirmed
            || self.step.is_some() && self.step == other.step
    }
}

impl Explanation {
    /// Gives the step of the first cause.
    fn fill(
        &mut self,
        scene: &Scene<'_>,
        sightings: &Sightings<'_>,
        findings: Findings,
        lab: &Lab,
    ) -> Option<Link> {
        let culprits = findings.remedy.as_ref().map_or(&[][..], |remedy| &remedy.culprits);
        let mut blames: Vec<Blame> =
            culprits.iter().map(|it| sightings.blame(it, culprits.len() == 1)).collect();
        let is_lump = blames.len() > MOST_CHANGES;
        if blames.is_empty() || is_lump || !findings.are_kin {
            let (transplants, experiments) = by_state::blames(scene, lab);
            self.experiments += experiments;
            let first = if is_lump { 0 } else { blames.len() };
            blames.splice(first..first, transplants);
        }
        let suspected = || scene.suspects.iter().map(|suspect| story::blame(scene, suspect));
        if blames.is_empty() {
            blames.extend(suspected().take(MOST_SUSPECTS));
        } else if !findings.are_kin {
            blames.extend(scene.open_suspects(&blames));
        }
        let sliced =
            blames.first().and_then(|first| first.step).filter(|step| scene.slice.contains(*step));
        let start =
            sliced.or_else(|| suspected().next()?.step).or(blames.first().and_then(|it| it.step));
        let cursor = blames.first().and_then(|first| first.step).or(start);
        self.keep(blames);
        self.patch = findings.remedy.map(|remedy| remedy.patch);
        self.add_notes(scene, findings.is_cut_short);
        if let Some((side, step)) = start {
            self.chain = story::chain(scene.alignment, &scene.slice, (side, step));
            if scene.alignment.runs[side].kind(step) == StepKind::Halt {
                self.notes.extend(story::origins(&scene.alignment.runs[side], step));
            }
        }
        cursor
    }

    fn keep(&mut self, blames: Vec<Blame>) {
        let mut kept: Vec<Blame> = Vec::new();
        for blame in blames {
            if !kept.iter().any(|known| known.is_at_the_place_of(&blame)) {
                kept.push(blame);
            }
        }
        self.causes = kept.into_iter().take(MOST_CAUSES).map(|blame| blame.cause).collect();
    }

    fn add_notes(&mut self, scene: &Scene<'_>, is_cut_short: bool) {
        let experiments = counted(self.experiments, "experiment");
        let session = scene.session;
        if session.pulse.is_interrupted() {
            self.notes
                .push(format!("interrupted after {experiments}; this is the best answer so far"));
        } else if is_cut_short {
            self.notes.push("the budget ran out, so there may be a smaller patch".to_owned());
        }
        if !scene.is_whole {
            let point = scene.alignment.reached();
            self.notes.push(format!(
                "the runs were followed up to point {point}; `why` goes back from their end"
            ));
        }
        match (self.causes.first(), &self.patch) {
            (None, _) => self.notes.push("no statement that the difference depends on stands out; `diverge` and `why` go through it by hand".to_owned()),
            (Some(first), _) if !first.confirmed => {
                self.notes.push(format!("nothing was confirmed in {experiments}, so these are only suspects"));
            }
            (_, Some(patch)) => {
                self.notes.push(format!("the patch was found in {experiments}, and is shown to work for this input only"));
                self.notes.extend(cases::note(session, patch));
            }
            (_, None) => self.notes.push(format!("this was shown in {experiments}, for this input only")),
        }
    }
}

#[cfg(test)]
mod tests;
