//! Where programs wait for each other: at breakpoints, and at the places of placed tests.

use index_vec::IndexVec;

use super::motion::{Reason, Stop};
use super::places::add_sites;
use super::probes::Kind;
use super::{ProgramId, Run, Session};

/// The default is for a walk that is no part of `continue`, and heeds no breakpoint.
#[derive(Clone, Default, PartialEq)]
pub struct Stations {
    /// For each program, whether it waits at each site. Empty for one that waits nowhere.
    sites: IndexVec<ProgramId, Vec<bool>>,
    /// The numbers of the conditions and invariants that are tested where the programs meet.
    pub(super) placed: Vec<u32>,
}

impl Stations {
    /// Whether the walk is one that a later `continue` takes up, perhaps with more stations.
    pub(super) fn makes_legs(&self) -> bool {
        !self.sites.is_empty()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.sites.iter().all(Vec::is_empty)
    }

    #[inline]
    pub(super) fn of(&self, program: ProgramId) -> &[bool] {
        self.sites.get(program).map_or(&[], Vec::as_slice)
    }

    /// Whether a program has come to a station in this leg, and not ended on one in an earlier leg.
    pub(super) fn has_received(&self, program: ProgramId, run: &Run) -> bool {
        run.waited == 0 && self.of(program).get(run.trace.site_id().index()) == Some(&true)
    }
}

impl Session {
    /// The plain breakpoints alone.
    pub(super) fn breakpoints(&self) -> Stations {
        let sites = self.runs.iter().map(|run| run.breakpoints.clone()).collect();
        Stations { sites, placed: Vec::new() }
    }

    /// All that `continue` waits at.
    pub(super) fn stations(&self) -> Stations {
        let mut stations = self.breakpoints();
        for (id, test) in self.tests(Kind::Condition).chain(self.tests(Kind::Invariant)) {
            let Some(alarm) = test.placed(&self.runs) else { continue };
            stations.placed.push(id);
            for (program, sites) in alarm.inside.iter() {
                add_sites(&mut stations.sites[*program], sites);
            }
        }
        stations
    }

    /// Why the programs stop where a leg has ended, if they do.
    pub(super) fn stop_at_meeting(&self, stations: &Stations) -> Option<Stop> {
        let has_come = |id: ProgramId| {
            self.runs[id].trace.point() > 0 && stations.has_received(id, &self.runs[id])
        };
        for probe in self.probes.iter().filter(|probe| stations.placed.contains(&probe.id)) {
            let Some(test) = probe.test().filter(|test| test.stops(self)) else { continue };
            if test.compiled.iter().flat_map(|it| it.inside.iter()).all(|it| has_come(it.0)) {
                return Some(Stop { reason: Reason::of(test.kind), id: Some(probe.id) });
            }
        }
        let is_at_breakpoint = |id: &ProgramId| has_come(*id) && self.runs[*id].is_at_breakpoint();
        self.runs.indices().filter(is_at_breakpoint).find_map(|id| self.breakpoint_stop(id))
    }
}
