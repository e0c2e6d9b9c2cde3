//! From changes of text to the steps that they made in the real runs.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::suspects::Evidence;
use super::{Blame, Cause, Scene};
use crate::analysis::Statement;
use crate::analysis::alignment::slice::Link;
use crate::analysis::matching::changes::{
    Bearing, Changes, DONOR, HOST, Outline, Place, Role, Set,
};
use crate::analysis::recording::{StepId, StepKind};
use crate::analysis::side::{SIDES, Side};
use crate::lang::source::Position;
use crate::lang::tree::SiteId;
use crate::trace::{Point, Value};

/// A change in a patch.
pub struct Culprit {
    /// In the order of the two programs.
    places: [Option<Place>; 2],
    pub sighting: Option<Sighting>,
    /// Whether it is only there for another change to compile.
    is_brought_along: bool,
    role: Role,
}

/// The execution of a statement that has most to do with the violation. The best sorts first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Sighting {
    pub bearing: Bearing,
    /// Where the second run was meanwhile.
    pub time: Point,
    step: Link,
}

/// What each statement of the two programs did.
pub struct Sightings<'a> {
    scene: &'a Scene<'a>,
    pub outlines: [Outline<'a>; 2],
    pub counts: [IndexVec<SiteId, u64>; 2],
    pub bearings: [Vec<Bearing>; 2],
    /// For each site, the first of its steps that bear most on the violation.
    steps: [FxHashMap<SiteId, (Bearing, StepId)>; 2],
}

impl<'a> Sightings<'a> {
    pub fn of(scene: &'a Scene<'a>) -> Self {
        let runs = scene.alignment.pair.map(|id| &scene.session.runs()[id]);
        let counts = runs.map(|run| run.trace.profile(&scene.session.pulse));
        let steps = SIDES.map(|side| telling_steps(scene, side));
        let bearings = SIDES.map(|side| {
            let bearing = |(site, count): (SiteId, &u64)| match steps[side].get(&site) {
                Some((bearing, _)) => *bearing,
                None if *count > 0 => Bearing::Runs,
                None => Bearing::Idle,
            };
            counts[side].iter_enumerated().map(bearing).collect()
        });
        Self {
            scene,
            outlines: runs.map(|run| Outline::of(run.program())),
            counts,
            bearings,
            steps,
        }
    }

    /// The changes of a set, one for each statement, those first at which the runs part.
    pub fn culprits(&self, host: Side, changes: &Changes<'_>, set: &Set) -> Vec<Culprit> {
        let needs = |a: usize, b: usize| changes.all[a].needs.contains(&b);
        let culprit = |&change: &usize| {
            let place =
                |side: Side| &changes.all[change].places[if side == host { HOST } else { DONOR }];
            let places = SIDES.map(|side| place(side).clone());
            let sightings =
                [Side::Second, Side::First].map(|side| self.sighting(side, places[side].as_ref()?));
            Culprit {
                sighting: sightings.into_iter().flatten().min_by_key(|it| (it.bearing, it.time)),
                is_brought_along: changes.adds_a_directive(change)
                    || set.iter().any(|&user| needs(user, change) && !needs(change, user)),
                places,
                role: changes.all[change].role,
            }
        };
        let own = set.iter().filter(|it| changes.all[**it].role != Role::Support);
        let mut all: Vec<Culprit> = own.map(culprit).collect();
        all.sort_by_key(|it| (it.is_brought_along, it.sighting.is_none(), it.sighting));
        let mut culprits: Vec<Culprit> = Vec::new();
        for next in all {
            if !culprits.iter_mut().any(|known| self.absorbs(known, &next)) {
                culprits.push(next);
            }
        }
        culprits
    }

    /// Two edits of one statement are one culprit. So are a statement that only one program has,
    /// and one that only the other has in the same function.
    fn absorbs(&self, known: &mut Culprit, next: &Culprit) -> bool {
        let statements = |it: &Culprit| it.places.clone().map(|place| Some(place?.statement));
        let home = |side: Side, place: &Place| {
            let outline = &self.outlines[side];
            outline.item_at(place.word).map(|item| outline.text(item.name))
        };
        for side in SIDES {
            let places = [&known.places, &next.places].map(|it| (&it[side], &it[side.other()]));
            if let [(Some(own), None), (None, Some(theirs))] = places
                && home(side, own) == home(side.other(), theirs)
            {
                known.places[side.other()] = Some(theirs.clone());
                return true;
            }
        }
        statements(known) == statements(next)
    }

    fn sighting(&self, side: Side, place: &Place) -> Option<Sighting> {
        let alignment = self.scene.alignment;
        let sites = self.outlines[side].sites(&place.statement);
        let (bearing, step) =
            sites.filter_map(|site| self.steps[side].get(&site).copied()).min()?;
        let time = alignment.points(alignment.both(side, step))[1];
        Some(Sighting { bearing, time, step: (side, step) })
    }

    /// Where a culprit is in one program.
    pub fn line(&self, culprit: &Culprit, side: Side) -> Option<Position> {
        let outline = &self.outlines[side];
        let word = culprit.places[side].as_ref()?.word;
        Some(outline.program.sources.position(outline.written.span(&(word..word + 1))))
    }

    pub fn blame(&self, culprit: &Culprit, is_alone: bool) -> Blame {
        let alignment = self.scene.alignment;
        // The story is told in the run that is in doubt, if the violation passes through it here.
        let host = self.scene.hosts()[0];
        let own = culprit.places[host].as_ref().and_then(|place| self.sighting(host, place));
        let is_apart = |it: &Sighting| alignment.both(it.step.0, it.step.1)[host].is_none();
        let own = own.filter(|it| {
            it.bearing <= Bearing::Sliced && culprit.sighting.as_ref().is_some_and(is_apart)
        });
        let link = own.or(culprit.sighting).map(|it| it.step);
        let steps = link.map_or([None; 2], |(side, step)| alignment.both(side, step));
        let statement =
            |side: Side| Some(self.statement(side, culprit.places[side].as_ref()?, steps[side]));
        let names = alignment.runs.each_ref().map(|run| run.name.clone());
        let change = match &culprit.places {
            _ if culprit.role == Role::Oversight => {
                "an edit that was made elsewhere is missing here".to_owned()
            }
            [Some(_), Some(_)] if culprit.role == Role::Lesser => {
                format!("a word from {}'s statement belongs here", names[host.other()])
            }
            [Some(_), Some(_)] => "this differs".to_owned(),
            [own, _] => format!(
                "only {} has this",
                names[if own.is_some() { Side::First } else { Side::Second }]
            ),
        };
        let reason = match is_alone {
            true => format!("{change}, and is all that the patch changes"),
            false => {
                format!("{change}, and is a part of the patch")
            }
        };
        let cause = Cause {
            reason,
            confirmed: true,
            observed: true,
            statements: names.into_iter().zip(SIDES.map(statement)).collect(),
            reads: link.map_or(Vec::new(), |(side, step)| alignment.runs[side].known_reads(step)),
        };
        Blame { cause, step: link }
    }

    /// A place as it is written, with what it did: at `step`, if that is one of its own.
    fn statement(&self, side: Side, place: &Place, step: Option<StepId>) -> Statement {
        let run = &self.scene.alignment.runs[side];
        let outline = &self.outlines[side];
        let is_own =
            |step: &StepId| outline.sites(&place.statement).any(|it| it == run.effect(*step).site);
        let step = step.filter(is_own).or_else(|| Some(self.sighting(side, place)?.step.1));
        let sources = &run.program().sources;
        let word = outline.written.span(&(place.word..place.word + 1));
        let position = sources.position(word);
        match step.map(|step| run.statement(step)) {
            // A statement over several lines is named by the line that differs.
            Some(own) if place.word > place.statement.start => {
                Statement { line: position.line, ..own }
            }
            Some(own) => own,
            None => Statement {
                program: run.name.clone(),
                line: position.line,
                point: 0,
                needs_file: run.program().has_several_files()
                    || position.file != *run.program().main_file(),
                file: position.file,
                text: sources.locate(word).text.trim().to_owned(),
                effect: String::new(),
                value: Value::Unknown,
            },
        }
    }
}

fn telling_steps(scene: &Scene<'_>, side: Side) -> FxHashMap<SiteId, (Bearing, StepId)> {
    let alignment = scene.alignment;
    let run = &alignment.runs[side];
    let seen = alignment.settled_steps(side).map(|step| match scene.slice.contains((side, step)) {
        true => (Bearing::Sliced, step),
        false if alignment.is_agreed(side, step) => (Bearing::Runs, step),
        false => (Bearing::Differs, step),
    });
    let origins = scene.suspects.iter().filter(|it| it.evidence == Evidence::Origin);
    let origins = origins.filter_map(|it| alignment.both(it.link.0, it.link.1)[side]);
    // A test that the runs agree on may still lead them to different statements.
    let guards = origins.clone().filter_map(|step| run.steps[step].guard.some());
    let marked =
        origins.map(|it| (Bearing::Suspected, it)).chain(guards.map(|it| (Bearing::Sliced, it)));
    let mut steps: FxHashMap<SiteId, (Bearing, StepId)> = FxHashMap::default();
    for (bearing, step) in seen.chain(marked) {
        if run.kind(step) != StepKind::Initial {
            let known = steps.entry(run.effect(step).site).or_insert((bearing, step));
            *known = (bearing, step).min(*known);
        }
    }
    steps
}
