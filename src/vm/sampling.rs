//! Looking at every point from inside the inner loop, which is far cheaper than stopping at each.

use std::sync::{Arc, OnceLock};

use super::code::{Code, Pc};
use super::library::Progress;
use super::memory::Memory;
use super::native::Edition;
use super::tap::Tap;
use crate::lang::tree::SiteId;

/// What a sampler sees of the machine at a point.
pub struct Moment<'a> {
    pub(super) frame: &'a [u64],
    pub(super) memory: &'a Memory,
    pub(super) library: &'a Progress,
    /// How many points there have been, this one included.
    pub(super) points: u64,
}

/// What a sampler does at each point, for native code to do the same.
pub enum Duty<'a, 'c> {
    None,
    /// Stop at the sites that are `true`.
    Stopping(&'a [bool]),
    /// Count the points at each site.
    Counting(&'a mut [u64]),
    Logging(&'c Columns, &'a mut Log),
}

impl Duty<'_, '_> {
    /// Whether it has what every site of `code` needs.
    pub(super) fn is_for(&self, code: &Code) -> bool {
        match self {
            Self::None => true,
            Self::Stopping(sites) => sites.len() == code.program.sites.len(),
            Self::Counting(counts) => counts.len() == code.program.sites.len(),
            Self::Logging(columns, log) => {
                columns.are_of(code) && log.values.len() == columns.count
            }
        }
    }
}

pub trait Sampler<'c> {
    /// False if it never looks, so that the loop need not know when there is a point.
    const LOOKS: bool = true;

    /// Sees the point after operation `at`. `true` stops the run there.
    fn look(&mut self, at: Pc, moment: &Moment<'_>) -> bool;

    /// Whether its last look, which was after operation `at`, stopped the run.
    fn has_stopped(&self, _at: Pc) -> bool {
        false
    }

    fn duty(&mut self) -> Duty<'_, 'c>;
}

impl<'c> Sampler<'c> for () {
    const LOOKS: bool = false;

    #[inline(always)]
    fn look(&mut self, _: Pc, _: &Moment<'_>) -> bool {
        false
    }

    fn duty(&mut self) -> Duty<'_, 'c> {
        Duty::None
    }
}

/// Stops at the sites that are `true`.
pub struct AtSites<'a> {
    pub code: &'a Code,
    pub sites: &'a [bool],
}

impl<'c> Sampler<'c> for AtSites<'_> {
    #[inline(always)]
    fn look(&mut self, at: Pc, _: &Moment<'_>) -> bool {
        self.has_stopped(at)
    }

    #[inline(always)]
    fn has_stopped(&self, at: Pc) -> bool {
        self.sites[self.code.places[at].site.index()]
    }

    fn duty(&mut self) -> Duty<'_, 'c> {
        Duty::Stopping(self.sites)
    }
}

/// Counts the points at each site.
pub struct Counter<'a> {
    pub code: &'a Code,
    pub counts: &'a mut [u64],
}

impl<'c> Sampler<'c> for Counter<'_> {
    #[inline(always)]
    fn look(&mut self, at: Pc, _: &Moment<'_>) -> bool {
        self.counts[self.code.places[at].site.index()] += 1;
        false
    }

    fn duty(&mut self) -> Duty<'_, 'c> {
        Duty::Counting(self.counts)
    }
}

/// The tap of one number for each site. Where it has none, the number is left as it was.
pub type Column = Vec<Option<Arc<Tap>>>;

/// The numbers that are written down for one program.
pub struct Columns {
    code: Arc<Code>,
    count: usize,
    /// Site by site.
    taps: Vec<Option<Arc<Tap>>>,
    /// The native code that reads them. It has their addresses, and so does not outlive them.
    pub(super) edition: OnceLock<Edition>,
}

impl Columns {
    pub fn new(code: Arc<Code>, columns: &[Column]) -> Self {
        let sites = 0..code.program.sites.len();
        let taps =
            sites.flat_map(|site| columns.iter().map(move |taps| taps[site].clone())).collect();
        Self { code, count: columns.len(), taps, edition: OnceLock::new() }
    }

    pub fn are_of(&self, code: &Code) -> bool {
        std::ptr::eq(&*self.code, code)
    }

    pub fn count(&self) -> usize {
        self.count
    }

    #[inline(always)]
    pub(super) fn after(&self, site: SiteId) -> &[Option<Arc<Tap>>] {
        &self.taps[site.index() * self.count..][..self.count]
    }
}

/// How the numbers of some columns have changed.
#[derive(Default)]
pub struct Log {
    pub(super) values: Vec<u64>,
    pub(super) points: u32,
    pub changes: Vec<Change>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Change {
    /// Counted from 1.
    pub point: u32,
    pub column: u32,
    pub value: u64,
}

/// Writes a log, in which every number starts out unknown.
pub struct Logger<'a, 'c> {
    columns: &'c Columns,
    log: &'a mut Log,
}

impl<'a, 'c> Logger<'a, 'c> {
    pub fn new(columns: &'c Columns, log: &'a mut Log) -> Self {
        log.values.clear();
        log.values.resize(columns.count, Tap::UNKNOWN);
        log.changes.clear();
        log.points = 0;
        Self { columns, log }
    }
}

impl<'c> Sampler<'c> for Logger<'_, 'c> {
    #[inline(always)]
    fn look(&mut self, at: Pc, moment: &Moment<'_>) -> bool {
        let Log { values, points, changes } = &mut *self.log;
        *points += 1;
        let taps = self.columns.after(self.columns.code.places[at].site);
        for ((known, tap), column) in values.iter_mut().zip(taps).zip(0..) {
            let value = tap.as_ref().map_or(*known, |tap| tap.read(moment));
            if std::mem::replace(known, value) != value {
                changes.push(Change { point: *points, column, value });
            }
        }
        false
    }

    fn duty(&mut self) -> Duty<'_, 'c> {
        Duty::Logging(self.columns, self.log)
    }
}
