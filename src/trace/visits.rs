//! The points at which a run is at one of some sites.

use std::ops::Range;

use index_vec::{IndexVec, index_vec};

use super::{Point, Pulse, SLICE, Trace};
use crate::lang::tree::SiteId;

/// A search backwards first replays this many points, and then twice as many each time,
const FIRST_STRETCH: u64 = 64;
/// up to some milliseconds' worth.
const LONGEST_STRETCH: u64 = 4 * SLICE;

impl Trace {
    /// Moves to the next visit up to `limit`, however far off. Without one it moves to `limit`.
    pub fn next_visit(&mut self, sites: &[bool], limit: Point, pulse: &Pulse) -> bool {
        while self.point() < limit.min(self.last()) && !pulse.is_interrupted() {
            if self.advance_to(sites, limit.min(self.point() + SLICE)) {
                return true;
            }
            pulse.beat(SLICE);
        }
        false
    }

    /// How many points the run has at each site. A call that never returns counts as one.
    pub fn profile(&self, pulse: &Pulse) -> IndexVec<SiteId, u64> {
        let mut counts = index_vec![0; self.program().sites.len()];
        let mut machine = self.twin(0);
        counts[machine.site(machine.frame())] += 1;
        while machine.points() <= self.last() && !pulse.is_interrupted() {
            machine.run_counting(&mut counts.raw, SLICE.min(self.last() + 1 - machine.points()));
            pulse.beat(SLICE);
        }
        machine.frames().skip(1).for_each(|caller| counts[machine.site(caller)] += 1);
        counts
    }

    /// The last `most` visits in a range, the latest first. It leaves the trace anywhere.
    pub fn last_visits(
        &mut self,
        sites: &[bool],
        range: Range<Point>,
        most: usize,
        pulse: &Pulse,
    ) -> Vec<Point> {
        let mut visits = Vec::new();
        let mut end = range.end;
        let mut length = FIRST_STRETCH;
        while end > range.start && visits.len() < most && !pulse.is_interrupted() {
            let start = end.saturating_sub(length).max(range.start);
            let known = visits.len();
            self.seek(start);
            visits.extend(sites[self.site_id().index()].then_some(start));
            while self.advance_to(sites, end - 1) {
                visits.push(self.point());
            }
            visits[known..].reverse();
            pulse.beat(end - start);
            end = start;
            length = LONGEST_STRETCH.min(length * 2);
        }
        visits.truncate(most);
        visits
    }

    /// How many visits there are after point 0 and before `end`. Past `most` it may count too few.
    pub fn count_visits(&self, sites: &[bool], end: Point, most: u64, pulse: &Pulse) -> u64 {
        if sites.is_empty() {
            return 0;
        }
        let (mut machine, mut counts, mut visits) = (self.twin(0), vec![0; sites.len()], 0);
        while machine.points() < end && visits < most && !pulse.is_interrupted() {
            machine.run_counting(&mut counts, SLICE.min(end - machine.points()));
            pulse.beat(SLICE);
            visits = counts.iter().zip(sites).filter(|it| *it.1).map(|it| it.0).sum();
        }
        visits
    }
}
