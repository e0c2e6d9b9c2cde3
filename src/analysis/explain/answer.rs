//! Putting what the experiments showed, and the suspects that are left, into one explanation.

use super::by_change::Findings;
use super::culprits::Sightings;
use super::suspects::{Evidence, Suspect};
use super::{Blame, Explanation, Scene, by_state, cases, story};
use crate::analysis::alignment::slice::Link;
use crate::analysis::experiment::Lab;
use crate::analysis::recording::StepKind;
use crate::lang::error::counted;

const MOST_CAUSES: usize = 5;
const MOST_SUSPECTS: usize = 3;
/// A patch that changes more statements than this is a rewrite that would not split.
const MOST_CHANGES: usize = 4;
const NO_SUSPECT: &str = "no statement that the difference depends on stands out; \
    `diverge` and `why` go through it by hand";

impl Scene<'_> {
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
    pub(super) fn fill(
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
        // Part of the way through, the first suspect may have nothing to do with the cause.
        let suspect = || suspected().next().filter(|_| scene.is_whole)?.step;
        let start = sliced.or_else(suspect).or(blames.first().and_then(|it| it.step));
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
        self.notes.push(match (self.causes.first(), &self.patch) {
            (None, _) => NO_SUSPECT.to_owned(),
            (Some(first), _) if !first.confirmed => {
                format!("nothing was confirmed in {experiments}, so these are only suspects")
            }
            (_, Some(_)) => format!(
                "the patch was found in {experiments}, and is shown to work for this input only"
            ),
            (_, None) => format!("this was shown in {experiments}, for this input only"),
        });
        let patched = self.patch.as_ref().and_then(|patch| session.program(&patch.program).ok());
        let revision = patched.and_then(|id| session.runs()[id].setup.recipe.git.as_ref());
        self.notes.extend(
            revision.map(|pin| format!("the patch is for the files as they are at {}", pin.name())),
        );
        self.notes.extend(self.patch.as_ref().and_then(|patch| cases::note(session, patch)));
    }
}
