//! Looking for small sets of changes that mend.
//!
//! Most differences come from one place. So each item's changes are tried by themselves, those first
//! that bear most on the violation. Unless that changes nothing, the item's parts join the queue: the
//! guilty change may stand among others that belong to some wider rewrite. Only then are changes of
//! several places combined. A search that is cheap goes on after its first find, for a better one.

use std::collections::BTreeMap;

use indexmap::IndexMap;

use super::lab::{Lab, Series, Trial};
use super::profile::Profile;
use super::reduce::reduce;
use crate::analysis::matching::changes::{Bearing, Changes, Cluster, HOST, Set};
use crate::lang::error::Result;
use crate::session::{ProgramId, Run};
use crate::trace::Allowance;

/// Compiling one word takes about as long as running this many points.
const POINTS_PER_WORD: u64 = 100;
/// With a small set in hand, a search goes on until it has spent this many points,
const POINTS_TO_SPARE: u64 = 150_000_000;
/// or made this many experiments: about as long as ten builds of the program take gcc.
const EXPERIMENTS_TO_SPARE: u64 = 120;
/// A set that touches no more words than this reads at a glance.
pub const FEW_WORDS: usize = 120;
/// So many neighbouring parts are tried together, since one edit often spans a few statements.
const MOST_NEIGHBOURS: usize = 3;
/// So many of the single changes that do something are tried in pairs.
const MOST_PAIRED: usize = 16;
/// Of the words that could be borrowed, so many of the likeliest are tried.
const MOST_BORROWED: usize = 200;
/// So many of the next in the queue are offered to idle cores.
const LOOKAHEAD: usize = 32;

/// A set that mends. None of its changes can be left out, unless the budget ran out first.
pub struct Find {
    pub set: Set,
    /// How far its hybrid's profile is from the donor's.
    pub distance: u64,
}

pub struct Search<'a> {
    changes: &'a Changes<'a>,
    hybrids: Series<'a, Set>,
    donor: &'a Profile,
    least: Bearing,
    pub found: Vec<Find>,
    /// The clusters that changed what the program does without mending it.
    stirring: Vec<&'a Cluster>,
    /// The clusters whose parts have been queued.
    opened: Vec<&'a Cluster>,
}

impl<'a> Search<'a> {
    pub fn new(
        lab: &'a Lab,
        host: ProgramId,
        changes: &'a Changes<'a>,
        donor: &'a Profile,
    ) -> Self {
        let make = |set: &Set, real: &Run, allowance: Allowance<'_>| -> Result<Run> {
            real.edited(changes.apply(set), allowance)
        };
        let overhead = POINTS_PER_WORD * changes.outlines[HOST].written.words.len() as u64;
        let hybrids = lab.series(host, overhead, Box::new(make));
        Self {
            changes,
            hybrids,
            donor,
            least: Bearing::Runs,
            found: Vec::new(),
            stirring: Vec::new(),
            opened: Vec::new(),
        }
    }

    pub fn experiments(&self) -> u64 {
        self.hybrids.experiments
    }

    pub fn is_cut_short(&self) -> bool {
        self.hybrids.is_exhausted()
    }

    fn has_nothing_to_spare(&self) -> bool {
        self.hybrids.spent >= POINTS_TO_SPARE || self.experiments() >= EXPERIMENTS_TO_SPARE
    }

    /// Whether there is no point in looking further.
    pub fn is_content(&self) -> bool {
        let is_good = |find: &Find| {
            self.changes.weight(&find.set) <= FEW_WORDS
                && (find.distance == 0 || self.has_nothing_to_spare())
        };
        self.is_cut_short() || self.found.iter().any(is_good)
    }

    /// Tries the changes that make the host like the donor, each place by itself. Places with less
    /// than the `least` bearing are left out.
    pub fn carry_over(&mut self, least: Bearing) {
        self.least = least;
        self.explore(&self.changes.clusters, Self::is_content);
    }

    /// Tries those of several places together.
    pub fn carry_over_together(&mut self) {
        self.try_while_discontent(self.like_edits());
        self.try_while_discontent(self.neighbours());
        self.try_while_discontent(self.pairs());
        if self.found.is_empty() {
            self.combine();
        }
    }

    /// Tries single words and statements, inside code that can only be exchanged whole. With a set
    /// that mends, only what that reaches or stands beside is tried.
    pub fn look_inside(&mut self, whole: Option<&Set>) {
        let changes = self.changes;
        let reach = whole.map(|set| changes.reach(set));
        let homes: Vec<_> = whole.into_iter().flatten().map(|&it| changes.home(it)).collect();
        // Code that was rewritten may have been spread over several statements.
        let is_rewritten = whole.is_some_and(|set| changes.exchanges_code(set));
        let is_within = |change: &usize| {
            let is_sliced = changes.all[*change].bearing <= Bearing::Sliced;
            is_rewritten && is_sliced && homes.contains(&changes.home(*change))
                || reach.as_ref().is_none_or(|reach| changes.is_within(*change, reach))
        };
        let known = self.found.len();
        let spent = self.hybrids.spent;
        let is_over = |it: &Self| it.is_cut_short() || it.hybrids.spent - spent >= POINTS_TO_SPARE;
        // Nearly any edit does damage that may pass for mending, so these are a last resort.
        let is_lump = whole.is_none_or(|set| set.len() > MOST_NEIGHBOURS && is_rewritten);
        let is_near = |change: &usize| whole.is_none() || homes.contains(&changes.home(*change));
        let oversights = changes.oversights.iter().copied().filter(|it| is_lump && is_near(it));
        let oversights = oversights.take(MOST_BORROWED);
        // A function that is new, and not extracted, has no like in the donor to take words from.
        let statements = whole.filter(|_| !is_rewritten).map(|set| changes.statements(set));
        let has_a_like =
            |change: &usize| statements.as_ref().is_none_or(|it| changes.is_within(*change, it));
        let borrowed = changes
            .borrowed
            .iter()
            .copied()
            .filter(is_within)
            .filter(has_a_like)
            .take(MOST_BORROWED);
        let borrowed = oversights.chain(borrowed);
        self.try_each(borrowed.map(|change| Set::from([change])).collect(), is_over);
        let strays = changes.strays.iter().filter(|it| it.whole().iter().any(is_within));
        self.explore(strays, |it| it.found.len() > known || is_over(it));
    }

    /// The changes of some clusters that either run comes to, with all that they need.
    fn set_of<'c>(&self, clusters: impl IntoIterator<Item = &'c Cluster>) -> Set {
        let all = clusters.into_iter().flat_map(Cluster::whole);
        self.changes.closure(all.filter(|&it| self.changes.all[it].bearing != Bearing::Idle))
    }

    fn explore(
        &mut self,
        clusters: impl IntoIterator<Item = &'a Cluster>,
        is_over: impl Fn(&Self) -> bool,
    ) {
        let mut queue: BTreeMap<(Bearing, usize), (&Cluster, Set)> = BTreeMap::new();
        let mut arrivals: Vec<&Cluster> = clusters.into_iter().collect();
        let mut tickets = 0..;
        while !is_over(self) {
            for (cluster, ticket) in arrivals.drain(..).zip(&mut tickets) {
                let bearing = cluster.whole().iter().map(|&it| self.changes.all[it].bearing).min();
                let key = bearing.filter(|it| *it <= self.least).map(|it| (it, ticket));
                queue.extend(key.map(|key| (key, (cluster, self.set_of([cluster])))));
            }
            let next: Vec<Set> = queue.values().take(LOOKAHEAD).map(|it| it.1.clone()).collect();
            let Some((_, (cluster, _))) = queue.pop_first() else { return };
            match self.try_first(&next) {
                Trial::Unchanged => continue,
                Trial::Otherwise => self.stirring.push(cluster),
                Trial::Mended | Trial::Invalid => {}
            }
            self.opened.push(cluster);
            arrivals.extend(&cluster.parts);
        }
    }

    /// Tries the first set, and keeps what is left of it if it mends.
    fn try_first(&mut self, sets: &[Set]) -> Trial {
        let trial = self.hybrids.first_of(sets);
        if trial == Trial::Mended && !self.found.iter().any(|find| find.set.is_subset(&sets[0])) {
            let set = reduce(self.changes, &mut self.hybrids, sets[0].clone());
            if self.found.iter().all(|find| find.set != set) {
                let profile = self.hybrids.profile(&set);
                let distance = profile.map_or(u64::MAX, |own| own.distance(self.donor));
                self.found.push(Find { set, distance });
            }
        }
        trial
    }

    fn try_each(&mut self, mut sets: Vec<Set>, is_over: impl Fn(&Self) -> bool) {
        sets.retain(|set| !set.is_empty());
        for index in 0..sets.len() {
            if !is_over(self) {
                self.try_first(&sets[index..]);
            }
        }
    }

    fn try_while_discontent(&mut self, sets: Vec<Set>) {
        self.try_each(sets, Self::is_content);
    }

    /// For each edit that is made in several places, such as of one name to another, all of them.
    fn like_edits(&self) -> Vec<Set> {
        let mut alike: IndexMap<u64, Vec<usize>> = IndexMap::new();
        for change in self.set_of(&self.changes.clusters) {
            alike.entry(self.changes.wording(change)).or_default().push(change);
        }
        let stirring: Set = self.stirring.iter().filter_map(|cluster| cluster.change).collect();
        let groups = alike.into_values().filter(|all| all.iter().any(|it| stirring.contains(it)));
        groups.map(|all| self.changes.closure(all)).collect()
    }

    fn neighbours(&self) -> Vec<Set> {
        let rows = |count: usize| self.opened.iter().flat_map(move |it| it.parts.windows(count));
        (2..=MOST_NEIGHBOURS).flat_map(rows).map(|row| self.set_of(row)).collect()
    }

    fn pairs(&self) -> Vec<Set> {
        let singles = self.stirring.iter().filter(|cluster| cluster.change.is_some());
        let singles: Vec<&Cluster> = singles.copied().take(MOST_PAIRED).collect();
        let pairs = (0..singles.len()).flat_map(|b| (0..b).map(move |a| [a, b]));
        pairs.map(|pair| self.set_of(pair.map(|index| singles[index]))).collect()
    }

    /// Tries ever more items together, up to all that differs.
    fn combine(&mut self) {
        let clusters = &self.changes.clusters;
        let is_stirring = |item: &&Cluster| self.stirring.iter().any(|it| std::ptr::eq(*it, *item));
        let all = self.changes.closure(clusters.iter().flat_map(Cluster::whole));
        let sets = vec![
            self.set_of(clusters.iter().filter(is_stirring)),
            self.set_of(clusters),
            all.clone(),
            all.into_iter().chain(self.changes.clearings.iter().copied()).collect(),
        ];
        self.try_each(sets, |search| !search.found.is_empty());
    }
}
