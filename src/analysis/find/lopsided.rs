//! Inputs on which one program may end and another not.
//!
//! A try has too low a cap to tell, so the likeliest are kept, and run in full after the search.

use super::gene::Genome;
use super::worker::{Fate, Tried};
use crate::analysis::fingerprint::hash;

/// Each that does end may still cost a run of nearly the limit on points.
const MOST_KEPT: usize = 4;

#[derive(Default)]
pub struct Lopsided {
    /// The likeliest first.
    pub suspects: Vec<Suspect>,
}

pub struct Suspect {
    pub genome: Genome,
    /// Which ways it took at each comparison. One suspect for each is enough.
    path: u64,
    /// How many times longer than a run that ended another has been let run.
    ratio: u64,
}

impl Lopsided {
    pub fn consider(&mut self, tried: &Tried) {
        let Some(end) = tried.soonest_end.filter(|_| tried.fate == Fate::Capped) else { return };
        let ratio = tried.points / (end + 1);
        let ways = |path: u64, (branch, seen): &(_, super::tally::Seen)| {
            hash((path, branch, seen.counts.map(|it| it > 0)))
        };
        let path = tried.seen.iter().fold(0, ways);
        if self.suspects.iter().any(|other| other.path == path && other.ratio >= ratio) {
            return;
        }
        self.suspects.retain(|other| other.path != path);
        let place = self.suspects.partition_point(|other| other.ratio >= ratio);
        self.suspects.insert(place, Suspect { genome: tried.genome.clone(), path, ratio });
        self.suspects.truncate(MOST_KEPT);
    }
}
