//! The inputs that are worth changing further.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::Coverage;
use super::gene::Genome;
use super::subject::Subject;
use super::tally::Branch;
use super::worker::{Fate, Tried, UNMET};
use crate::analysis::fingerprint::hash;
use crate::lang::arith::Comparison;

/// Past this many, a new combination of known branches is not kept.
const MOST_PATHS: usize = 1024;
/// How many of a try's comparisons are kept as hints.
const MOST_HINTS: usize = 64;

pub struct Entry {
    pub genome: Genome,
    /// The length of its longest run, or 0 if that was cut off.
    pub points: u64,
    pub hints: Vec<Comparison>,
}

/// What all tries have done at one comparison.
#[derive(Default)]
struct Progress {
    /// For false and for true, a bit for each power of two of times that one try has taken it.
    counts: [u32; 2],
    /// The try that brought its operands nearest, with that comparison and distance.
    nearest: Option<(Rc<Entry>, Comparison, f64)>,
}

pub struct Corpus {
    /// Those that did something new.
    pub entries: Vec<Rc<Entry>>,
    branches: IndexMap<Branch, Progress, FxBuildHasher>,
    paths: FxHashSet<u64>,
    has_fit_inputs: bool,
}

impl Corpus {
    pub fn new(subject: &Subject) -> Self {
        let first = Entry { genome: subject.space.simplest(), points: 0, hints: Vec::new() };
        Self {
            entries: vec![Rc::new(first)],
            branches: IndexMap::default(),
            paths: FxHashSet::default(),
            has_fit_inputs: false,
        }
    }

    pub fn consider(&mut self, tried: &Tried) {
        if self.has_fit_inputs && tried.seen.last().is_some_and(|seen| seen.0.0 == UNMET) {
            return;
        }
        if tried.fate >= Fate::Holds && !std::mem::replace(&mut self.has_fit_inputs, true) {
            self.entries.clear();
            self.branches.clear();
        }
        let entry = std::cell::LazyCell::new(|| {
            let hints = tried
                .seen
                .iter()
                .map(|seen| seen.1.closest)
                .step_by(tried.seen.len() / MOST_HINTS + 1)
                .collect();
            Rc::new(Entry {
                genome: tried.genome.clone(),
                points: if tried.fate == Fate::Capped { 0 } else { tried.points },
                hints,
            })
        });
        let (mut is_new, mut path) = (self.entries.is_empty(), 0);
        for (branch, seen) in &tried.seen {
            let progress = self.branches.entry(*branch).or_default();
            for (known, count) in
                progress.counts.iter_mut().zip(seen.counts).filter(|(_, count)| *count > 0)
            {
                // How long an endless loop was let run says nothing.
                let level = if tried.fate == Fate::Capped { 1 } else { 1 << count.ilog2().min(8) };
                is_new |= *known & level == 0;
                *known |= level;
            }
            if progress.nearest.as_ref().is_none_or(|nearest| seen.distance < nearest.2) {
                is_new |= seen.distance == 0.0;
                progress.nearest = Some((Rc::clone(&entry), seen.closest, seen.distance));
            }
            path = hash((path, branch, seen.counts.map(|count| count > 0)));
        }
        if is_new
            || tried.fate >= Fate::Holds && self.paths.len() < MOST_PATHS && self.paths.insert(path)
        {
            self.entries.push(Rc::clone(&entry));
        }
    }

    /// A try that came nearest to a way that none has taken yet, with that comparison.
    pub fn frontier(&self, random: &mut fastrand::Rng) -> Option<(&Entry, Branch, Comparison)> {
        let wants_equal = random.u8(..4) == 0;
        let is_open = |progress: &Progress| {
            progress.counts.contains(&0)
                || wants_equal && progress.nearest.as_ref().is_some_and(|nearest| nearest.2 > 0.0)
        };
        let (branch, progress) = (0..16)
            .filter_map(|_| self.branches.get_index(random.usize(..self.branches.len().max(1))))
            .find(|it| is_open(it.1))?;
        progress.nearest.as_ref().map(|(entry, comparison, _)| (&**entry, *branch, *comparison))
    }

    pub fn coverage(&self, subject: &Subject) -> Coverage {
        let all = subject
            .codes
            .iter()
            .zip(0..)
            .flat_map(|(code, owner)| code.comparisons().map(move |pc| (owner, pc.raw())));
        let taken: Vec<usize> = all
            .map(|branch: Branch| {
                self.branches
                    .get(&branch)
                    .map_or(0, |it| it.counts.iter().filter(|count| **count != 0).count())
            })
            .collect();
        Coverage { reached: taken.iter().sum(), total: 2 * taken.len() }
    }
}
