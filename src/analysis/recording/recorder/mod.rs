//! Turns a run's notes into a [`Recording`].

mod memory;

use std::sync::Arc;

use index_vec::index_vec;

use super::narrow::narrowed;
use super::{
    Callee, Input, Reading, Recording, Seen, Step, StepId, StepKind, Traits, Treatments, Writers,
};
use crate::lang::tree::{SiteId, SiteKind};
use crate::trace::Point;
use crate::vm::Start;
use crate::vm::code::{Code, Slot};
use crate::vm::notes::{EffectId, Note, Observer, Role, View};

/// A single write of more bytes than this is only tracked this far.
const MOST_BYTES: u64 = 16 << 20;

/// A call that is under way, with where its part of each of the recorder's stacks starts.
#[derive(Default)]
struct Call {
    pending: usize,
    opens: usize,
    decisions: usize,
    guard: StepId,
    /// Whether it has made a note. A library function makes none.
    is_running: bool,
    is_ignored: bool,
    /// Its `Call` step, if it has one.
    start: StepId,
    result: StepId,
    /// That of the frame which made it.
    depth: u32,
    /// It is a `longjmp`, and `result` is the value that it passes.
    leaps: bool,
}

/// What the run has begun and not yet finished.
pub struct Underway {
    treatments: Treatments,
    point: Point,
    depth: u32,
    /// The reads that no write has taken yet.
    pending: Vec<(StepId, Reading)>,
    opens: Vec<usize>,
    /// The latest decision of each test, for each call.
    decisions: Vec<(SiteId, StepId)>,
    call: Call,
    callers: Vec<Call>,
    /// The effect of the latest call.
    latest: EffectId,
    printed: usize,
}

impl Underway {
    /// Every step that it refers to.
    pub fn steps_mut(&mut self) -> impl Iterator<Item = &mut StepId> {
        let calls = self.callers.iter_mut().chain([&mut self.call]);
        (calls.flat_map(|call| [&mut call.guard, &mut call.start, &mut call.result]))
            .chain(self.pending.iter_mut().map(|read| &mut read.0))
            .chain(self.decisions.iter_mut().map(|decision| &mut decision.1))
    }
}

impl Recording {
    /// One with no steps yet.
    pub fn new(
        name: String,
        code: Arc<Code>,
        start: &Start,
        last: Point,
        treatments: Treatments,
    ) -> Self {
        let effect = EffectId::new(0);
        let guard = StepId::default();
        Self {
            name,
            code,
            last,
            steps: index_vec![Step { value: 0, effect, point: 0, reads_end: 0, guard, depth: 0 }],
            traits: index_vec![Traits::default()],
            reads: Vec::new(),
            readings: Vec::new(),
            writers: Writers::default(),
            given: start.inputs.variables.iter().map(|input| input.0).collect(),
            inputs: Vec::new(),
            outputs: Vec::new(),
            ending: None,
            underway: Underway {
                treatments,
                point: 0,
                depth: 0,
                pending: Vec::new(),
                opens: Vec::new(),
                decisions: Vec::new(),
                call: Call::default(),
                callers: Vec::new(),
                latest: effect,
                printed: 0,
            },
        }
    }

    fn guard_of(&self, site: SiteId) -> StepId {
        let sites = &self.code.program.sites;
        let latest = |test: SiteId| {
            self.underway.decisions[self.underway.call.decisions..]
                .iter()
                .rfind(|decision| decision.0 == test)
                .map(|decision| decision.1)
        };
        let outer = std::iter::successors(sites[site].guard, |&test| sites[test].guard)
            .find_map(latest)
            .unwrap_or(self.underway.call.guard);
        // A loop's test runs again because it was true the last time.
        let again = (sites[site].kind == SiteKind::Loop).then(|| latest(site)).flatten();
        again.filter(|&step| step > outer && self.steps[step].value != 0).unwrap_or(outer)
    }

    /// Adds a step that reads what is pending from `first` on.
    fn push(&mut self, effect: EffectId, kind: StepKind, value: u64, first: usize) -> StepId {
        let site = self.code.effects[effect].site;
        let guard = if kind == StepKind::Initial { StepId::default() } else { self.guard_of(site) };
        let reads = self.underway.pending.get(first..).unwrap_or_default();
        self.reads.extend(reads.iter().map(|read| read.0));
        self.readings.extend(reads.iter().map(|read| read.1));
        self.traits.push(Traits {
            kind,
            is_ignored: self.underway.call.is_ignored,
            ..Traits::default()
        });
        let Underway { point, depth, .. } = self.underway;
        let reads_end = self.reads.len() as u32;
        self.steps.push(Step { value, effect, point, reads_end, guard, depth })
    }

    /// The call that is under way turns out to be of one of the program's own functions.
    fn enter(&mut self, view: &View<'_>) {
        self.underway.call.is_running = true;
        let function = self.code.program.sites[self.code.places[view.pc()].site].function;
        let treatment = self.underway.treatments[function];
        self.underway.call.is_ignored |= treatment.is_ignored;
        if treatment.is_shared && !self.underway.callers.is_empty() {
            let callee = Callee { function, length: 0 };
            self.underway.call.start =
                self.push(self.underway.latest, StepKind::Call, callee.bits(), usize::MAX);
            self.underway.depth += 1;
        }
    }

    /// Ends the innermost open write. From now on it stands for its reads.
    fn close(&mut self, effect: EffectId, kind: StepKind, value: u64) -> StepId {
        let first = self.take_open();
        let step = self.push(effect, kind, value, first);
        self.underway.pending.truncate(first);
        self.underway.pending.push((step, as_written(effect)));
        step
    }

    fn take_open(&mut self) -> usize {
        let is_own = self.underway.opens.len() > self.underway.call.opens;
        self.underway.opens.pop_if(|_| is_own).unwrap_or(self.underway.call.pending)
    }

    /// A register's value, as it is recorded.
    fn register(&self, view: &View<'_>, effect: EffectId, slot: Slot) -> u64 {
        match self.code.effects[effect].scalar {
            Some(scalar) => narrowed(scalar, view.number(scalar, slot)),
            None => 0,
        }
    }

    fn initial(&mut self, effect: EffectId, value: u64, input: Option<Input>) -> StepId {
        let step = self.push(effect, StepKind::Initial, value, usize::MAX);
        self.inputs.extend(input.map(|input| (step, input)));
        step
    }

    /// Ends the call that is under way, and gives it.
    fn end_call(&mut self) -> Option<Call> {
        let caller = self.underway.callers.pop()?;
        let callee = std::mem::replace(&mut self.underway.call, caller);
        self.underway.pending.truncate(callee.pending);
        self.underway.opens.truncate(callee.opens);
        self.underway.decisions.truncate(callee.decisions);
        if let Some(start) = callee.start.some() {
            let length = (self.steps.last_idx() - start).raw();
            self.steps[start].value =
                Callee { length, ..Callee::of(self.steps[start].value) }.bits();
            self.underway.depth -= 1;
        }
        Some(callee)
    }

    /// A `setjmp` returns again. That depends on what `longjmp` passed, and so on why it was called.
    fn landed(&mut self, view: &View<'_>, effect: EffectId, slot: Slot) {
        let cause = self.underway.call.result.some().or(self.underway.call.guard.some());
        while self.underway.call.depth >= view.depth() && self.end_call().is_some() {}
        self.underway.pending.truncate(self.underway.call.pending);
        self.underway.opens.truncate(self.underway.call.opens);
        let reading = Reading { effect, seen: Seen::Number(self.register(view, effect, slot)) };
        self.underway.pending.extend(cause.map(|cause| (cause, reading)));
    }

    fn returned(&mut self, view: &View<'_>, effect: EffectId, slot: Slot) {
        if self.underway.call.leaps || self.underway.call.depth > view.depth() {
            return self.landed(view, effect, slot);
        }
        let Some(callee) = self.end_call() else { return };
        let first = self.take_open();
        if callee.is_running {
            self.underway.pending.truncate(first);
            self.underway
                .pending
                .extend(callee.result.some().map(|result| (result, as_written(effect))));
            return;
        }
        self.library_call(view, effect, slot, first);
    }

    /// The statement at `site` ended the run, with what it had read so far.
    pub fn halt(&mut self, site: SiteId) {
        let effects = &self.code.effects;
        let is_there = |effect: &EffectId| effects[*effect].site == site;
        let Some(effect) = Some(self.underway.latest)
            .filter(is_there)
            .or_else(|| effects.indices().find(is_there))
        else {
            return;
        };
        let first = self
            .underway
            .callers
            .last()
            .filter(|_| !self.underway.call.is_running)
            .unwrap_or(&self.underway.call)
            .pending;
        if !self.underway.call.is_running {
            self.underway.call = self.underway.callers.pop().unwrap_or_default();
        }
        self.underway.point = self.last;
        self.ending = Some(self.push(effect, StepKind::Halt, 0, first));
    }
}

fn as_written(effect: EffectId) -> Reading {
    Reading { effect, seen: Seen::AsWritten }
}

impl Observer for Recording {
    fn note(&mut self, note: Note, view: View<'_>) {
        if std::mem::replace(&mut self.underway.point, view.point()) != view.point()
            && !matches!(note, Note::Called { .. })
        {
            self.underway.pending.truncate(self.underway.call.pending);
            self.underway.opens.truncate(self.underway.call.opens);
        }
        if !self.underway.call.is_running && !matches!(note, Note::Called { .. }) {
            self.enter(&view);
        }
        match note {
            Note::Open => self.underway.opens.push(self.underway.pending.len()),
            Note::Read { effect, slot } => {
                let writer = self.writers.cell(view.cell(slot)).some().unwrap_or_else(|| {
                    let variable = if let Role::Variable(id) = self.code.effects[effect].role {
                        Some(id)
                    } else {
                        None
                    };
                    self.initial(
                        effect,
                        self.register(&view, effect, slot),
                        variable.map(|variable| Input { variable, object: 0, offset: 0 }),
                    )
                });
                *self.writers.cell(view.cell(slot)) = writer;
                let seen = Seen::Number(self.register(&view, effect, slot));
                self.underway.pending.push((writer, Reading { effect, seen }));
            }
            Note::Load { effect, pointer, size, bits } => {
                let start = view.pointer(pointer);
                let seen = self.loaded(&view, effect, start, bits);
                let reading = Reading { effect, seen };
                match bits.map(|field| self.writers.field(start, field)) {
                    Some(Some(writer)) => self.underway.pending.push((writer, reading)),
                    Some(None) => self.load_bytes(&view, reading, start, size),
                    None => self.load(&view, reading, start, size),
                }
            }
            Note::Wrote { effect, slot } => {
                *self.writers.cell(view.cell(slot)) =
                    self.close(effect, StepKind::Computed, self.register(&view, effect, slot))
            }
            Note::Store { effect, pointer, size, value, bits } => {
                let (kind, value) = value.map_or((StepKind::Bytes, 0), |slot| {
                    (StepKind::Computed, self.register(&view, effect, slot))
                });
                let step = self.close(effect, kind, value);
                let (writers, start) = (&mut self.writers, view.pointer(pointer));
                match bits {
                    Some(field) => writers.set_field(start, field, step),
                    None => writers.set(start, size.min(MOST_BYTES), step),
                }
            }
            Note::Copy { effect, to, from, size } => {
                self.copy(&view, effect, view.pointer(to), view.pointer(from), size)
            }
            Note::Decided { effect, slot } => {
                let (step, site) = (
                    self.close(effect, StepKind::Computed, self.register(&view, effect, slot)),
                    self.code.effects[effect].site,
                );
                match self.underway.decisions[self.underway.call.decisions..]
                    .iter_mut()
                    .rfind(|decision| decision.0 == site)
                {
                    Some(decision) => decision.1 = step,
                    None => self.underway.decisions.push((site, step)),
                }
            }
            Note::Calling { effect, leaping } => {
                let guard = self.guard_of(self.code.effects[effect].site);
                let callee = Call {
                    pending: self.underway.pending.len(),
                    opens: self.underway.opens.len(),
                    decisions: self.underway.decisions.len(),
                    guard,
                    is_ignored: self.underway.call.is_ignored,
                    depth: view.depth(),
                    leaps: leaping.is_some(),
                    result: leaping
                        .map(|slot| *self.writers.cell(view.cell(slot)))
                        .unwrap_or_default(),
                    ..Call::default()
                };
                self.underway.callers.push(std::mem::replace(&mut self.underway.call, callee));
                self.underway.latest = effect;
            }
            Note::Called { effect, slot } => self.returned(&view, effect, slot),
            Note::Returning { effect, slot } => {
                self.underway.call.result =
                    self.close(effect, StepKind::Computed, self.register(&view, effect, slot));
                self.ending = (view.depth() == 1).then_some(self.underway.call.result);
            }
            Note::Reused { pointer } => {
                let start = view.pointer(pointer);
                self.writers.set(start, view.memory().room(start).unwrap_or(0), StepId::default());
            }
            Note::Compared { .. } | Note::Declaring(_) | Note::Declared(_) => {}
        }
    }
}
