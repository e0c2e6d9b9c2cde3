//! Finding the patch that explains best.

use super::Scene;
use super::culprits::{Culprit, Sightings};
use crate::analysis::experiment::{FEW_WORDS, Find, Lab, Patch, Profile, Search};
use crate::analysis::history::Focus;
use crate::analysis::matching::changes::{Bearing, Changes, DONOR, HOST, Outline, Words};
use crate::analysis::side::{SIDES, Side};

/// Programs that have less of their text in common than this are not two versions of one.
const LEAST_KINSHIP: f64 = 0.55;
/// Between such programs, a patch of more words than this only swaps one's way for the other's.
const MOST_FOREIGN_WORDS: usize = 12;
/// Harmless changes set two profiles apart by about this much, so less says little.
const CHANCE_DISTANCE: u64 = 10;

/// A patch, and the changes in it in the order that they make the runs part.
pub struct Remedy {
    pub patch: Patch,
    pub culprits: Vec<Culprit>,
    distance: u64,
    /// How many words it touches.
    weight: usize,
    /// Its one change is of a word from some other statement of the donor, or of a part of a whole.
    is_lesser: bool,
}

#[derive(Default)]
pub struct Findings {
    pub remedy: Option<Remedy>,
    pub experiments: u64,
    pub is_cut_short: bool,
    /// Whether the programs are two versions of one.
    pub are_kin: bool,
}

pub fn search(
    scene: &Scene<'_>,
    sightings: &Sightings<'_>,
    lab: &Lab,
    focus: Option<&Focus>,
) -> Findings {
    let pair = scene.alignment.pair;
    let runs = pair.map(|id| &scene.session.runs()[id]);
    let profiles = SIDES.map(|side| Profile::of(runs[side].program(), &sightings.counts[side]));
    let hosts = scene.hosts();
    let mut findings = Findings::default();
    let mut remedies: Vec<Remedy> = Vec::new();
    for host in hosts {
        let sides = [host, host.other()];
        let outlines = sides.map(|side| &sightings.outlines[side]);
        let mut changes =
            Changes::between(outlines, sides.map(|side| &sightings.bearings[side][..]));
        findings.are_kin |= changes.kinship() >= LEAST_KINSHIP;
        focus.into_iter().for_each(|focus| narrow(&mut changes, sides, focus));
        let mut search = Search::new(lab, pair[host], &changes, &profiles[host.other()]);
        search.carry_over(if scene.is_whole { Bearing::Runs } else { Bearing::Suspected });
        if findings.are_kin && scene.is_whole {
            search.carry_over_together();
        }
        let is_content = search.is_content() && !search.found.is_empty();
        let best = search.found.iter().min_by_key(|it| (it.distance, changes.weight(&it.set)));
        let best = best.map(|find| find.set.clone());
        let carried = search.found.len();
        if host == hosts[0] && best.as_ref().map_or(scene.is_whole, |set| !changes.is_one_edit(set))
        {
            search.look_inside(best.as_ref().filter(|_| findings.are_kin));
        }
        // To go wrong in the same way takes less luck than to come right.
        let handicap = if host == hosts[0] { 0 } else { CHANCE_DISTANCE };
        let remedy = |(index, find): (usize, &Find)| Remedy {
            patch: Patch::of(runs[host].name(), &outlines[0].written, changes.apply(&find.set)),
            culprits: sightings.culprits(host, &changes, &find.set),
            distance: if findings.are_kin { find.distance.saturating_add(handicap) } else { 0 },
            weight: changes.weight(&find.set),
            is_lesser: index >= carried,
        };
        remedies.extend(search.found.iter().enumerate().map(remedy));
        findings.experiments += search.experiments();
        findings.is_cut_short |= search.is_cut_short();
        // A sound program is easily made to fault, and another author's to go wrong.
        if is_content
            || !scene.is_whole
            || !findings.are_kin
            || scene.faulting().is_some() && !remedies.is_empty()
        {
            break;
        }
    }
    Findings { remedy: best(remedies, sightings, hosts[0], findings.are_kin), ..findings }
}

/// Takes each change that has no word in the focus for one that no run comes to.
fn narrow(changes: &mut Changes<'_>, sides: [Side; 2], focus: &Focus) {
    let outlines = changes.outlines;
    let is_in_focus = |role: Side, word: usize| {
        let Outline { program, written, .. } = outlines[role];
        focus.has(sides[role], program.sources.position(written.span(&(word..word + 1))))
    };
    for change in &mut changes.all {
        let has_a_word = |role: Side, words: &[Words]| {
            let first = change.places[role].iter().map(|place| place.word);
            words.iter().cloned().flatten().chain(first).any(|word| is_in_focus(role, word))
        };
        if !has_a_word(HOST, &change.removed) && !has_a_word(DONOR, &change.carried) {
            change.bearing = Bearing::Idle;
        }
    }
}

fn best(
    mut remedies: Vec<Remedy>,
    sightings: &Sightings<'_>,
    host: Side,
    are_kin: bool,
) -> Option<Remedy> {
    // A word that the donor does not have in that place has to do as well as the donor's own text.
    let carried = remedies.iter().filter(|it| !it.is_lesser).map(|it| it.distance).min();
    let most = carried.unwrap_or(u64::MAX).saturating_add(CHANCE_DISTANCE);
    remedies.retain(|remedy| !remedy.is_lesser || remedy.distance <= most);
    // And it has to point at a line that the donor's text does not.
    let line = |remedy: &Remedy| match &remedy.culprits[..] {
        [only] => sightings.line(only, host),
        _ => None,
    };
    let real = remedies.iter().filter(|it| !it.is_lesser && it.distance <= most && are_kin);
    let lines: Vec<_> = real.filter_map(line).collect();
    remedies.retain(|it| !it.is_lesser || line(it).is_none_or(|line| !lines.contains(&line)));
    remedies.retain(|remedy| are_kin || remedy.weight <= MOST_FOREIGN_WORDS);
    remedies.into_iter().min_by_key(Remedy::rank)
}

impl Remedy {
    /// The best has few changes, and runs much like the donor. Of equals it is the most precise, and
    /// then the nearest to where the runs part.
    fn rank(&self) -> impl Ord + use<> {
        let first = self.culprits.first().and_then(|culprit| culprit.sighting);
        let parting =
            first.filter(|it| it.bearing <= Bearing::Sliced).map(|it| (it.bearing, it.time));
        let cost = self
            .distance
            .saturating_add(CHANCE_DISTANCE)
            .saturating_mul(self.culprits.len() as u64);
        (
            self.weight > FEW_WORDS,
            cost,
            !self.is_lesser,
            parting.is_none(),
            parting,
            self.patch.lines,
        )
    }
}
