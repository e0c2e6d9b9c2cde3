//! Running and judging experiments, within a budget.

use std::hash::Hash;
use std::sync::Mutex;

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use rustc_hash::FxHashMap;

use super::Profile;
use crate::analysis::Pair;
use crate::analysis::fingerprint::hash;
use crate::lang::STACK_BYTES;
use crate::lang::error::{Error, Result};
use crate::session::property::Verdict;
use crate::session::{Plan, ProgramId, Run, Runs, Session};
use crate::trace::{Allowance, Pulse};

/// The points that one search may run: some twenty seconds of one core.
const MOST_POINTS: u64 = 1_500_000_000;
/// However long the runs are, a search gets enough experiments to halve its way through the changes.
const LEAST_EXPERIMENTS: u64 = 32;
const MOST_EXPERIMENTS: u64 = 1500;
/// An experiment that runs this many times as long as the longer real run has lost its way.
const PATIENCE: u64 = 2;
/// It may run this many points in any case, since the real runs may have been cut short by a fault.
const LEAST_ALLOWANCE: u64 = 100_000;

/// What came of an experiment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trial {
    /// The violation is gone.
    Mended,
    /// The program does what it did.
    Unchanged,
    /// It does something new.
    Otherwise,
    /// It does not compile, its run decides nothing, or it does something undefined of its own.
    Invalid,
}

pub struct Lab {
    plan: Plan,
    pair: Pair,
    /// Whether the question is only if the pair is equivalent, and not the session's own property.
    is_of_the_pair: bool,
    /// A copy of the session's runs for each thread.
    benches: Mutex<Vec<Runs>>,
    threads: ThreadPool,
    allowance: u64,
    /// How many warnings the pair gives.
    warnings: usize,
    pulse: Pulse,
}

/// Makes the run of an experiment, given the real one.
type Maker<'a, K> = dyn Fn(&K, &Run, Allowance<'_>) -> Result<Run> + Sync + 'a;

/// Experiments of one kind on one program, each known by a key and made at most once.
pub struct Series<'a, K> {
    lab: &'a Lab,
    program: ProgramId,
    make: Box<Maker<'a, K>>,
    /// What making a run costs, in points.
    overhead: u64,
    real: Option<Behaviour>,
    results: FxHashMap<K, Report>,
    pub spent: u64,
    pub experiments: u64,
}

/// A hash of what a run shows of itself to the property.
type Behaviour = u64;

struct Report {
    trial: Trial,
    /// Taken when the result is first asked for, so that running ahead costs no budget.
    points: Option<u64>,
}

/// The points that a variant of one of the pair may run: `patience` times as many as the longer of
/// their runs that decide anything, and `least` more.
pub fn allowance_for(session: &Session, pair: Pair, patience: u64, least: u64) -> u64 {
    let traces = pair.iter().map(|&id| &session.runs()[id].trace);
    let longest = traces.filter(|it| it.outcome().decides()).map(|it| it.last()).max();
    (longest.unwrap_or(0).saturating_mul(patience) + least).min(session.settings.max_points())
}

impl Lab {
    pub fn new(session: &Session, pair: Pair, is_of_the_pair: bool) -> Result<Self> {
        let threads = ThreadPoolBuilder::new()
            .num_threads(rayon::current_num_threads())
            .stack_size(STACK_BYTES)
            .build()
            .map_err(|cause| Error::new(format!("cannot start a thread: {cause}")))?;
        let bench = |_| session.runs().iter().map(Run::duplicate).collect();
        Ok(Self {
            plan: session.plan().for_judging(),
            pair,
            is_of_the_pair,
            benches: Mutex::new((0..threads.current_num_threads()).map(bench).collect()),
            threads,
            allowance: allowance_for(session, pair, PATIENCE, LEAST_ALLOWANCE),
            warnings: pair.iter().map(|&id| session.runs()[id].trace.warnings().len()).sum(),
            pulse: session.pulse.clone(),
        })
    }

    pub fn series<'a, K>(
        &'a self,
        program: ProgramId,
        overhead: u64,
        make: Box<Maker<'a, K>>,
    ) -> Series<'a, K> {
        let real = self.at_a_bench(|session| match self.verdict(session)? {
            Judged::Violated(message) => Some(behaviour(&session.runs()[program], &message)),
            Judged::Holds => None,
        });
        let results = FxHashMap::default();
        Series { lab: self, program, make, overhead, real, results, spent: 0, experiments: 0 }
    }

    fn at_a_bench<T>(&self, work: impl FnOnce(&mut Session) -> Option<T>) -> Option<T> {
        let runs = self.benches.lock().ok()?.pop()?;
        let mut session = Session::assemble(runs, &self.plan, &self.pulse).ok()?;
        let result = work(&mut session);
        self.benches.lock().ok()?.push(session.into_runs());
        result
    }

    /// `None` if the runs decide nothing.
    fn verdict(&self, session: &mut Session) -> Option<Judged> {
        if self.is_of_the_pair {
            return match session.inequivalence(self.pair) {
                Some(violation) => Some(Judged::Violated(violation.message)),
                None => self
                    .pair
                    .iter()
                    .all(|&id| session.runs()[id].doubt().is_none())
                    .then_some(Judged::Holds),
            };
        }
        match session.check(&session.contract().ok()?).ok()? {
            Verdict::Holds(_) => Some(Judged::Holds),
            Verdict::Violated(violation) => Some(Judged::Violated(violation.message)),
            Verdict::Undecided(_) => None,
        }
    }
}

enum Judged {
    Holds,
    Violated(String),
}

/// The message of a fault has a line in it, which any change above may move.
fn behaviour(run: &Run, message: &str) -> Behaviour {
    let fault = run.trace.outcome().own_fault().map(|fault| &fault.remark.message);
    hash((run.trace.stdout(), fault.map_or(message, String::as_str)))
}

impl<K: Clone + Eq + Hash + Send + Sync> Series<'_, K> {
    pub fn is_exhausted(&self) -> bool {
        self.lab.pulse.is_interrupted()
            || self.experiments >= MOST_EXPERIMENTS
            || self.experiments >= LEAST_EXPERIMENTS && self.spent >= MOST_POINTS
    }

    pub fn has_spent_its_points(&self) -> bool {
        self.spent >= MOST_POINTS || self.is_exhausted()
    }

    /// The first of some experiments that mends. Those after it do not count as made.
    pub fn first_to_mend(&mut self, keys: &[K]) -> Option<usize> {
        (0..keys.len()).find(|&index| self.first_of(&keys[index..]) == Trial::Mended)
    }

    pub fn profile(&mut self, key: &K) -> Option<Profile> {
        let lab = self.lab;
        let run = lab.at_a_bench(|session| self.make(key, session))?;
        self.spent += self.overhead + 2 * run.trace.last();
        Some(Profile::of(run.program(), &run.trace.profile(&lab.pulse)))
    }

    fn make(&self, key: &K, session: &Session) -> Option<Run> {
        let allowance = Allowance { points: self.lab.allowance, pulse: &self.lab.pulse };
        (self.make)(key, &session.runs()[self.program], allowance).ok()
    }

    /// What comes of the first key. If that has to run, idle cores run the next ones beside it. Past
    /// the budget, all that are new count as invalid.
    pub fn first_of(&mut self, keys: &[K]) -> Trial {
        let ahead = self.lab.threads.current_num_threads();
        let is_exhausted = self.is_exhausted();
        if !is_exhausted && !self.results.contains_key(&keys[0]) {
            let new: Vec<&K> =
                keys.iter().filter(|key| !self.results.contains_key(key)).take(ahead).collect();
            let run = |key: &&K| ((*key).clone(), self.run(key));
            let reports: Vec<_> = self.lab.threads.install(|| new.par_iter().map(run).collect());
            self.results.extend(reports);
        }
        let is_paid_for = |report: &&mut Report| !is_exhausted || report.points.is_none();
        let Some(report) = self.results.get_mut(&keys[0]).filter(is_paid_for) else {
            return Trial::Invalid;
        };
        if let Some(points) = report.points.take() {
            self.spent += self.overhead + points;
            self.experiments += 1;
            self.lab.pulse.count_experiment();
        }
        report.trial
    }

    fn run(&self, key: &K) -> Report {
        let lab = self.lab;
        let mut points = 0;
        let trial = lab.at_a_bench(|session| {
            let run = self.make(key, session)?;
            points = run.trace.last();
            if run.doubt().is_some() || run.trace.warnings().len() > lab.warnings {
                return None;
            }
            let real = session.exchange(self.program, run);
            let trial = self.judge(session);
            session.exchange(self.program, real);
            trial
        });
        Report { trial: trial.unwrap_or(Trial::Invalid), points: Some(points) }
    }

    fn judge(&self, session: &mut Session) -> Option<Trial> {
        let is_as_before = |session: &Session, message: &str| {
            Some(behaviour(&session.runs()[self.program], message)) == self.real
        };
        Some(match self.lab.verdict(session)? {
            Judged::Holds => Trial::Mended,
            Judged::Violated(message) if is_as_before(session, &message) => Trial::Unchanged,
            Judged::Violated(_) => Trial::Otherwise,
        })
    }
}
