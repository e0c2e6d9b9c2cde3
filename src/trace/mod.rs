//! One run as a timeline.
//!
//! Opening a trace runs the program once, which gives its outcome, its length and a bounded set of
//! checkpoints. From then on the machine is always at some point, and gets to any other from the
//! nearest checkpoint before it. [`Item`] reads what is there, and [`Value`] is what a user sees.

mod calls;
mod checkpoints;
pub mod compare;
mod format;
mod item;
mod pulse;
mod value;
mod variables;
mod visits;

use std::cell::{OnceCell, RefCell};
use std::sync::Arc;

pub use calls::{Passage, Returned};
use checkpoints::Checkpoints;
pub use format::Format;
pub use item::{Content, Item};
pub use pulse::Pulse;
pub use value::{Extent, Value, path_within, quoted};
pub use variables::{concrete, scope, visible};

use crate::lang::error::Result;
use crate::lang::tree::{Program, SiteId};
use crate::vm::code::Code;
use crate::vm::files::Remains;
use crate::vm::notes::Observer;
use crate::vm::outcome::{Limit, Outcome, Remark};
use crate::vm::sampling::{Columns, Log};
use crate::vm::{Machine, Snapshot, Start};

/// The number of a point, from 0.
pub type Point = u64;

/// The most points that run between two looks at the interrupt: a few milliseconds' worth.
pub const SLICE: u64 = 1 << 18;

pub struct Trace {
    machine: Machine,
    /// The state before any input, from which the run can be made again.
    booted: Snapshot,
    start: Start,
    checkpoints: Checkpoints,
    ending: Ending,
    /// Machines that stay at the first and at the last point.
    at_first: OnceCell<Machine>,
    at_last: OnceCell<Machine>,
    /// For each other run that was asked about, how many bytes of output the two have in common.
    shared_output: RefCell<Vec<(Identity, usize)>>,
}

/// Tells one run from every other.
#[derive(Clone, Default)]
pub struct Identity(Arc<()>);

impl PartialEq for Identity {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

#[derive(Clone)]
struct Ending {
    identity: Identity,
    outcome: Outcome,
    points: u64,
    /// The lengths of the two streams, and of the list of warnings.
    stdout: usize,
    stderr: usize,
    warnings: usize,
    nondet: usize,
    stdin_taken: usize,
    looks_at_stdin: bool,
    errno: i32,
    files: Remains,
}

impl Ending {
    /// That of a run which is cut off where `machine` is.
    fn at(machine: &Machine, start: &Start, limit: Limit) -> Self {
        Self {
            identity: Identity::default(),
            outcome: Outcome::Limit(limit),
            points: machine.points(),
            stdout: machine.stdout().len(),
            stderr: machine.stderr().len(),
            warnings: machine.warnings().len(),
            nondet: machine.nondet_taken(),
            stdin_taken: machine.stdin_taken(),
            looks_at_stdin: machine.has_looked_at_stdin(),
            errno: machine.errno(),
            files: machine.remains(&start.world.files),
        }
    }
}

/// How far a run may go, and who is told of its progress.
#[derive(Clone, Copy)]
pub struct Allowance<'a> {
    pub points: u64,
    pub pulse: &'a Pulse,
}

impl Trace {
    pub fn open(code: Arc<Code>, start: Start, allowance: Allowance<'_>) -> Result<Self> {
        let mut machine = Machine::new(code)?;
        let mut trace = Self {
            booted: machine.snapshot(),
            ending: Ending::at(&machine, &start, Limit::Points),
            machine,
            start: start.clone(),
            checkpoints: Checkpoints::default(),
            at_first: OnceCell::new(),
            at_last: OnceCell::new(),
            shared_output: RefCell::default(),
        };
        trace.rerun(start, allowance, None)?;
        Ok(trace)
    }

    /// The same trace for another thread, at its point 0. The two share their checkpoints' pages.
    pub fn duplicate(&self) -> Self {
        Self {
            machine: self.twin(0),
            booted: self.booted.clone(),
            start: self.start.clone(),
            checkpoints: self.checkpoints.clone(),
            ending: self.ending.clone(),
            at_first: OnceCell::new(),
            at_last: OnceCell::new(),
            shared_output: RefCell::default(),
        }
    }

    /// Becomes the trace of another run of the same code, at its point 0.
    pub fn rerun(
        &mut self,
        start: Start,
        allowance: Allowance<'_>,
        mut observer: Option<&mut dyn Observer>,
    ) -> Result<()> {
        let Self { machine, checkpoints, .. } = self;
        machine.restore(&self.booted);
        machine.start(&start)?;
        (*checkpoints, self.start, self.at_first, self.at_last) =
            (Checkpoints::default(), start, OnceCell::new(), OnceCell::new());
        self.shared_output.take();
        let mut run = |machine: &mut Machine, count: u64| {
            machine.observe(count, observer.as_mut().map(|it| &mut **it as &mut dyn Observer))
        };
        run(machine, 1);
        checkpoints.add(machine, 1);
        while machine.outcome().is_none()
            && machine.points() < allowance.points
            && !allowance.pulse.is_interrupted()
        {
            let count =
                checkpoints.due_in(machine).min(SLICE).min(allowance.points - machine.points());
            run(machine, count);
            allowance.pulse.beat(count);
            if checkpoints.due_in(machine) == 0 {
                checkpoints.add(machine, machine.points());
            }
        }
        let limit =
            if machine.points() < allowance.points { Limit::Interrupted } else { Limit::Points };
        self.ending = Ending::at(machine, &self.start, limit);
        // A run whose last point is the last one allowed has still to return.
        if machine.outcome().is_none() {
            machine.run(1);
        }
        if let Some(outcome) = machine.outcome().filter(|_| machine.points() == self.ending.points)
        {
            self.ending.outcome = outcome.clone();
            self.ending.warnings = machine.warnings().len();
        }
        checkpoints.restore(machine, 1);
        Ok(())
    }

    #[inline]
    pub fn machine(&self) -> &Machine {
        &self.machine
    }

    #[inline]
    pub fn program(&self) -> &Program {
        self.machine.program()
    }

    pub fn start(&self) -> &Start {
        &self.start
    }

    pub fn identity(&self) -> Identity {
        self.ending.identity.clone()
    }

    pub fn outcome(&self) -> &Outcome {
        &self.ending.outcome
    }

    /// All that the run prints.
    pub fn stdout(&self) -> &[u8] {
        &self.machine.all_stdout()[..self.ending.stdout]
    }

    /// How many bytes this run and another print before they differ.
    pub fn shared_output(&self, other: &Self) -> usize {
        let (mut known, identity) = (self.shared_output.borrow_mut(), &other.ending.identity);
        if let Some(&(_, length)) = known.iter().find(|it| it.0 == *identity) {
            return length;
        }
        let length = self.stdout().iter().zip(other.stdout()).take_while(|(a, b)| a == b).count();
        known.retain(|it| Arc::strong_count(&it.0.0) > 1);
        known.push((identity.clone(), length));
        length
    }

    pub fn stderr(&self) -> &[u8] {
        &self.machine.all_stderr()[..self.ending.stderr]
    }

    /// What the run leaves in `errno`.
    pub fn errno(&self) -> i32 {
        self.ending.errno
    }

    /// How many bytes of standard input the run takes.
    pub fn stdin_taken(&self) -> usize {
        self.ending.stdin_taken
    }

    pub fn looks_at_stdin(&self) -> bool {
        self.ending.looks_at_stdin
    }

    /// What the run leaves of its files.
    pub fn files(&self) -> &Remains {
        &self.ending.files
    }

    pub fn warnings(&self) -> &[Remark] {
        &self.machine.warnings()[..self.ending.warnings]
    }

    /// How many `nondet_…` calls the run makes.
    pub fn nondet_taken(&self) -> usize {
        self.ending.nondet
    }

    #[inline]
    pub fn point(&self) -> Point {
        self.machine.points() - 1
    }

    #[inline]
    pub fn last(&self) -> Point {
        self.ending.points - 1
    }

    #[inline]
    pub fn has_ended(&self) -> bool {
        self.machine.points() == self.ending.points
    }

    #[inline]
    pub fn site_id(&self) -> SiteId {
        self.machine.site(self.machine.frame())
    }

    /// Moves forwards by up to `count` points, leaving no checkpoints.
    #[inline]
    pub fn advance(&mut self, count: u64) {
        self.machine.run(count.min(self.ending.points - self.machine.points()));
    }

    /// Moves to `point`, or to the last one. On the way it leaves checkpoints at halving distances,
    /// so that going back from there is quick as well.
    pub fn seek(&mut self, point: Point) {
        let (machine, goal) = (&mut self.machine, point.min(self.ending.points - 1) + 1);
        if goal < machine.points() || self.checkpoints.saves_time(machine, goal) {
            self.checkpoints.restore(machine, goal);
        }
        while goal - machine.points() > 2 * checkpoints::LEAST_GAP
            && goal - machine.points() > 2 * checkpoints::worthwhile_gap(machine)
        {
            machine.run((goal - machine.points()) / 2);
            if goal - machine.points() > checkpoints::worthwhile_gap(machine) {
                self.checkpoints.add(machine, goal);
            }
        }
        machine.run(goal - machine.points());
    }

    /// Moves forwards to the next point at one of `sites`, but not past `limit`.
    #[inline]
    pub fn advance_to(&mut self, sites: &[bool], limit: Point) -> bool {
        let before = self.point();
        self.machine.run_to(sites, limit.min(self.last()).saturating_sub(before));
        self.point() > before && sites[self.site_id().index()]
    }

    /// Moves forwards by `count` points, which the trace has, and logs how `columns` change.
    pub fn advance_logging(&mut self, count: u64, columns: &Columns, log: &mut Log) {
        self.machine.run_logging(columns, log, count);
    }

    pub fn at_first(&self) -> &Machine {
        self.at_first.get_or_init(|| self.twin(0))
    }

    /// The state that the run leaves behind. If the entry returns, its variables are gone.
    pub fn at_last(&self) -> &Machine {
        let has_returned = matches!(self.outcome(), Outcome::Returned(_));
        self.at_last.get_or_init(|| {
            let mut twin = self.twin(self.last());
            twin.run(has_returned.into());
            twin
        })
    }

    /// A machine of its own at `point`.
    pub fn twin(&self, point: Point) -> Machine {
        let mut twin =
            self.machine.twin(self.checkpoints.before(point + 1).unwrap_or(&self.booted));
        twin.run(point + 1 - twin.points());
        twin
    }

    /// What the entry returned.
    pub fn result(&self) -> Option<Item<'_>> {
        let Outcome::Returned(bits) = *self.outcome() else { return None };
        let ty = self.program().functions[self.start.entry].signature.result.clone();
        let machine =
            if ty.number().is_some() || ty.is_void() { &self.machine } else { self.at_last() };
        Some(Item::of(Some(machine), ty, bits))
    }
}

#[cfg(test)]
mod tests;
