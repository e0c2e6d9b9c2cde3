//! The machine as the rest of the debugger sees it: start, run, look, save and restore.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::alteration::{Alterations, Target};
use super::code::{Code, Home, Op, Pc, Slot, UNSET};
use super::doubt::Doubt;
use super::files::{Remains, Tree};
use super::library::{Progress, Streams};
use super::memory::{self, Access, Memory, Move, Origin, Pointer};
use super::native::Tiering;
use super::notes::Observer;
use super::outcome::{Outcome, Remark};
use super::paged::Meter;
use super::sampling::{AtSites, Columns, Counter, Log, Logger};
use super::stack::{self, Frame, Stack};
use super::start::Start;
use crate::lang::arith::Bits;
use crate::lang::error::{Result, bail};
use crate::lang::input::Choices;
use crate::lang::source::Span;
use crate::lang::tree::{Program, SiteId, VariableId};
use crate::lang::types::BitField;

pub struct Machine {
    pub(super) code: Arc<Code>,
    pub(super) state: State,
    pub(super) meter: Meter,
}

/// Everything that running changes.
#[derive(Default)]
pub(super) struct State {
    /// The operation to run next.
    pub pc: Pc,
    /// The operation that made the last point, once running has stopped at one.
    pub at: Pc,
    /// How many points there have been.
    pub points: u64,
    /// Running stops when `points` reaches this,
    pub goal: u64,
    /// or at the first point after a return from this depth or less.
    pub floor: u32,
    /// What the frame at that depth has returned.
    pub returned: Option<Bits>,
    pub outcome: Option<Outcome>,
    pub stack: Stack,
    pub memory: Memory,
    pub library: Progress,
    /// How many results have been forced.
    pub forced: usize,
    // What follows is fixed or only ever grows, so it is not part of a snapshot.
    pub alterations: Alterations,
    pub choices: Choices,
    pub streams: Streams,
    pub warnings: Vec<Remark>,
    /// Whether each operation has given its warning.
    pub warned: Vec<bool>,
    pub warned_places: FxHashSet<(Span, Doubt)>,
    /// What the last library call read and wrote.
    pub accesses: Vec<Access>,
    pub moves: Vec<Move>,
    pub is_lenient: bool,
    pub tiering: Tiering,
    /// What the interpreter has done since it last sampled where it is, in points.
    pub since_sample: u64,
}

impl State {
    #[inline]
    pub fn frame(&self) -> Frame {
        Frame { base: self.stack.base, at: self.at, depth: self.stack.depth }
    }
}

/// A machine's state at one point.
#[derive(Clone)]
pub struct Snapshot {
    pc: Pc,
    at: Pc,
    points: u64,
    outcome: Option<Outcome>,
    stack: stack::Saved,
    memory: memory::Saved,
    library: Progress,
    forced: usize,
}

impl Snapshot {
    pub fn points(&self) -> u64 {
        self.points
    }

    /// Its size without the pages, which it shares with other snapshots.
    pub fn own_bytes(&self) -> usize {
        size_of::<Self>() + self.stack.cells.table_bytes() + self.memory.table_bytes()
    }
}

/// Where a variable is in one frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Location {
    /// A cell of the stack.
    Register(usize),
    Memory(Pointer),
}

impl Machine {
    /// A machine whose static variables have their first values.
    pub fn new(code: Arc<Code>) -> Result<Self> {
        let mut machine = Self::blank(code, Meter::default());
        let Self { code, state, .. } = &mut machine;
        if let Err(halt) = state.make_statics(code) {
            state.end(code, halt);
        }
        state.pc = Pc::new(1);
        machine.run(1);
        let file = machine.program().main_file().clone();
        match machine.state.outcome.take() {
            Some(Outcome::Fault(fault)) => {
                bail!("{file}:{}: {}", fault.remark.line, fault.remark.message)
            }
            Some(Outcome::Limit(limit)) => {
                bail!("the variables of {file} pass {}", limit.describe())
            }
            _ => Ok(machine),
        }
    }

    pub(super) fn blank(code: Arc<Code>, meter: Meter) -> Self {
        Self {
            state: State { warned: vec![false; code.ops.len()], ..State::default() },
            code,
            meter,
        }
    }

    /// Another machine for the same run, at `snapshot`.
    pub fn twin(&self, snapshot: &Snapshot) -> Self {
        let mut twin = Self::blank(self.code.clone(), self.meter.clone());
        twin.state.streams = self.state.streams.clone();
        twin.state.choices = self.state.choices.clone();
        twin.state.alterations = self.state.alterations.clone();
        twin.state.is_lenient = self.state.is_lenient;
        twin.state.tiering = self.state.tiering;
        twin.state.warnings = self.state.warnings.clone();
        twin.state.warned_places = self.state.warned_places.clone();
        twin.restore(snapshot);
        twin
    }

    /// Whether the two are machines of one run. Two runs may well have one program.
    pub fn is_twin_of(&self, other: &Self) -> bool {
        self.meter.is(&other.meter)
    }

    /// Calls the entry. The machine is then just before point 0.
    pub fn start(&mut self, start: &Start) -> Result<()> {
        self.state.streams = Streams::new(start.stdin().clone());
        self.state.choices = start.inputs.choices.clone();
        self.state.library.io.tree = start.world.files.clone();
        self.state.is_lenient = start.world.is_lenient;
        self.state.alterations = start.alterations.clone();
        if self.state.call_entry(&self.code, start).is_err() {
            bail!("the inputs do not fit in the program's memory");
        }
        Ok(())
    }

    /// Runs until there have been `count` more points, or to the end.
    #[inline]
    pub fn run(&mut self, count: u64) {
        self.state.run(&self.code, count, &mut (), None);
    }

    /// Like `run`, but also stops at the first point at one of `sites`.
    #[inline]
    pub fn run_to(&mut self, sites: &[bool], count: u64) {
        self.state.run(&self.code, count, &mut AtSites { code: &self.code, sites }, None);
    }

    /// Like `run`, and adds each point to the count of its site.
    pub fn run_counting(&mut self, counts: &mut [u64], count: u64) {
        self.state.run(&self.code, count, &mut Counter { code: &self.code, counts }, None);
    }

    /// Like `run`, and makes `log` say how `columns` change on the way.
    pub fn run_logging(&mut self, columns: &Columns, log: &mut Log, count: u64) {
        self.state.run(&self.code, count, &mut Logger::new(columns, log), None);
    }

    /// Like `run_to`, but also stops at the first point after the frame at `depth` has returned.
    /// Then it gives the result, if there is one. `sites` may be empty.
    pub fn run_out_of(&mut self, depth: u32, sites: &[bool], count: u64) -> Option<Bits> {
        self.state.floor = depth;
        match sites {
            [] => self.run(count),
            sites => self.run_to(sites, count),
        }
        self.state.floor = 0;
        self.state.returned.take().filter(|bits| *bits != UNSET.into())
    }

    /// Like `run`, and tells `observer` of each note.
    pub fn observe(&mut self, count: u64, observer: Option<&mut dyn Observer>) {
        self.state.run(&self.code, count, &mut (), observer);
    }

    pub fn code(&self) -> &Arc<Code> {
        &self.code
    }

    #[inline]
    pub fn program(&self) -> &Program {
        &self.code.program
    }

    /// How many points there have been, the current one included.
    #[inline]
    pub fn points(&self) -> u64 {
        self.state.points
    }

    pub fn outcome(&self) -> Option<&Outcome> {
        self.state.outcome.as_ref()
    }

    /// The function that the next operation calls by name, which after a fault is the one at fault.
    pub fn callee(&self) -> Option<&str> {
        let Op::Call { function, .. } = self.code.ops[self.state.pc] else { return None };
        Some(&self.program().functions[function].name)
    }

    /// Each warning that any part of the run has given.
    pub fn warnings(&self) -> &[Remark] {
        &self.state.warnings
    }

    /// What those are about, in no order.
    pub fn doubts(&self) -> impl Iterator<Item = (Span, Doubt)> {
        self.state.warned_places.iter().copied()
    }

    /// What has been printed up to the current point.
    pub fn stdout(&self) -> &[u8] {
        self.state.stdout()
    }

    pub fn stderr(&self) -> &[u8] {
        self.state.stderr()
    }

    /// All that any part of the run has been seen to print.
    pub fn all_stdout(&self) -> &[u8] {
        self.state.streams.stdout()
    }

    pub fn all_stderr(&self) -> &[u8] {
        self.state.streams.stderr()
    }

    pub fn errno(&self) -> i32 {
        self.state.errno()
    }

    /// How many bytes of standard input have been read, and not put back.
    pub fn stdin_taken(&self) -> usize {
        self.state.stdin_taken()
    }

    pub fn has_looked_at_stdin(&self) -> bool {
        self.state.library.io.has_looked_at_stdin
    }

    /// What the run has made of the files that it was `given`, if it ends here.
    pub fn remains(&self, given: &Tree) -> Remains {
        let io = &self.state.library.io;
        Remains::of(given, &io.tree, &io.unflushed(), self.memory())
    }

    /// How many `nondet_…` calls there have been.
    pub fn nondet_taken(&self) -> usize {
        self.state.library.taken.nondet
    }

    #[inline]
    pub fn memory(&self) -> &Memory {
        &self.state.memory
    }

    /// The frame that the current point is in.
    #[inline]
    pub fn frame(&self) -> Frame {
        self.state.frame()
    }

    /// The frames of the program's own functions, innermost first.
    pub fn frames(&self) -> impl Iterator<Item = Frame> {
        std::iter::successors(Some(self.frame()), |&frame| self.state.stack.caller(frame))
            .filter(|&frame| !self.program().sites[self.site(frame)].is_hidden)
    }

    /// The statement that a frame is at.
    #[inline]
    pub fn site(&self, frame: Frame) -> SiteId {
        self.code.places[frame.at].site
    }

    /// Whether a frame's statement has run to its end, rather than being in a call or a fault.
    #[inline]
    pub fn has_completed(&self, frame: Frame) -> bool {
        frame.depth == self.state.stack.depth && self.state.outcome.is_none()
    }

    /// The number of a frame's first point.
    pub fn entered(&self, frame: Frame) -> u64 {
        self.state.stack.entered(frame)
    }

    #[inline]
    pub fn locate(&self, frame: Frame, variable: VariableId) -> Option<Location> {
        match self.code.homes[variable] {
            Home::Nowhere => None,
            Home::Register(slot) => Some(Location::Register(frame.base + slot.index())),
            Home::Object(slot) => {
                Some(Location::Memory(Pointer(self.register(frame.base + slot.index())?)))
            }
            Home::Static(pointer) => Some(Location::Memory(pointer)),
        }
    }

    /// A location as the target of a write of `size` bytes, if the program could write there.
    pub fn target(&self, location: Location, size: u64, field: Option<BitField>) -> Option<Target> {
        match location {
            Location::Register(cell) => {
                let frame = self.frames().find(|frame| frame.base <= cell)?;
                Some(Target::Register { depth: frame.depth, slot: Slot::new(cell - frame.base) })
            }
            Location::Memory(pointer) => {
                let is_literal =
                    matches!(self.memory().object(pointer)?.origin, Origin::Literal(_));
                (!is_literal && self.memory().room(pointer)? >= size)
                    .then_some(Target::Memory(pointer, field))
            }
        }
    }

    /// What a cell holds, unless it is uninitialised.
    #[inline]
    pub fn register(&self, cell: usize) -> Option<u64> {
        self.state.stack.cells.get(cell).copied().filter(|value| *value != UNSET)
    }

    /// The size of the stack and of all live objects.
    pub fn state_bytes(&self) -> usize {
        self.state.memory.bytes() + self.state.stack.base * 8
    }

    /// The size of the pages that this run's snapshots hold.
    pub fn page_bytes(&self) -> usize {
        self.meter.bytes()
    }

    /// Roughly how many bytes a snapshot would copy now.
    pub fn snapshot_cost(&self) -> usize {
        self.state.memory.snapshot_cost() + self.state.stack.snapshot_cost()
    }

    pub fn snapshot(&mut self) -> Snapshot {
        let state = &mut self.state;
        Snapshot {
            pc: state.pc,
            at: state.at,
            points: state.points,
            outcome: state.outcome.clone(),
            stack: state.stack.snapshot(&self.meter, self.code.largest_frame),
            memory: state.memory.snapshot(&self.meter),
            library: state.library.clone(),
            forced: state.forced,
        }
    }

    pub fn restore(&mut self, snapshot: &Snapshot) {
        let state = &mut self.state;
        (state.pc, state.at, state.points) = (snapshot.pc, snapshot.at, snapshot.points);
        state.outcome.clone_from(&snapshot.outcome);
        state.stack.restore(&snapshot.stack, self.code.largest_frame);
        state.memory.restore(&snapshot.memory);
        state.library.clone_from(&snapshot.library);
        state.forced = snapshot.forced;
    }

    /// Turns the inner loop off, so that a test can compare it with the general one.
    #[cfg(test)]
    pub fn run_slowly(&mut self, count: u64) {
        self.state.goal = self.state.points + count;
        while self.state.points < self.state.goal && self.state.outcome.is_none() {
            self.state.step(&self.code, &mut None);
        }
    }
}
