//! Turns a run's notes into a [`Recording`].

use std::ops::Range;
use std::sync::Arc;

use index_vec::{IndexVec, index_vec};

use super::{Input, Reading, Recording, Seen, Step, StepId, StepKind, Traits, Writers};
use crate::analysis::fingerprint::{canonical, comparison_hash, hash, operation_hash};
use crate::lang::arith::{self, Scalar};
use crate::lang::tree::{FunctionId, SiteId, SiteKind};
use crate::lang::types::BitField;
use crate::trace::Point;
use crate::vm::Start;
use crate::vm::code::{Code, Slot, UNSET};
use crate::vm::memory::{Origin, Pointer};
use crate::vm::notes::{EffectId, Note, Observer, Role, View};

/// Operations and values are kept for this many steps, which is where the causes of most
/// differences lie.
const DETAILED_STEPS: usize = 1 << 18;
/// A single write of more bytes than this is only tracked this far.
const MOST_BYTES: u64 = 16 << 20;

/// A call that is under way, with where its part of each of the recorder's stacks starts.
#[derive(Default)]
struct Call {
    pending: usize,
    opens: usize,
    decisions: usize,
    guard: StepId,
    /// Known from its first note on. A library function has none.
    function: Option<FunctionId>,
    result: StepId,
}

pub struct Recorder {
    pub recording: Recording,
    names_reads: bool,
    point: Point,
    /// The reads that no write has taken yet.
    pending: Vec<(StepId, Reading)>,
    opens: Vec<usize>,
    /// The latest decision of each test, for each call.
    decisions: Vec<(SiteId, StepId)>,
    call: Call,
    callers: Vec<Call>,
    /// How many calls of each function are under way.
    active: IndexVec<FunctionId, u32>,
    /// The effect of the latest note.
    latest: EffectId,
    pub printed: usize,
}

impl Recorder {
    pub fn new(
        name: String,
        code: Arc<Code>,
        start: &Start,
        points: Range<Point>,
        names_reads: bool,
    ) -> Self {
        let none = Step {
            value: 0,
            effect: EffectId::new(0),
            point: 0,
            reads_end: 0,
            guard: StepId::default(),
        };
        Self {
            active: index_vec![0; code.program.functions.len()],
            point: points.start,
            recording: Recording {
                name,
                code,
                points,
                steps: index_vec![none],
                traits: index_vec![Traits::default()],
                reads: Vec::new(),
                readings: Vec::new(),
                writers: Writers::default(),
                given: start.inputs.variables.iter().map(|input| input.0).collect(),
                inputs: Vec::new(),
                outputs: Vec::new(),
                ending: None,
                operations: Vec::new(),
                values: Default::default(),
            },
            names_reads,
            pending: Vec::new(),
            opens: Vec::new(),
            decisions: Vec::new(),
            call: Call::default(),
            callers: Vec::new(),
            latest: EffectId::new(0),
            printed: 0,
        }
    }

    pub fn bytes(&self) -> usize {
        let it = &self.recording;
        it.steps.len() * (size_of::<Step>() + size_of::<Traits>())
            + size_of_val(&it.reads[..])
            + size_of_val(&it.readings[..])
            + it.writers.bytes()
            + size_of_val(&it.inputs[..])
    }

    fn guard_of(&self, site: SiteId) -> StepId {
        let sites = &self.recording.code.program.sites;
        let latest = |test: SiteId| {
            self.decisions[self.call.decisions..]
                .iter()
                .rfind(|decision| decision.0 == test)
                .map(|decision| decision.1)
        };
        let outer = std::iter::successors(sites[site].guard, |&test| sites[test].guard)
            .find_map(latest)
            .unwrap_or(self.call.guard);
        // A loop's test runs again because it was true the last time.
        let again = (sites[site].kind == SiteKind::Loop).then(|| latest(site)).flatten();
        again.filter(|&step| step > outer && self.recording.steps[step].value != 0).unwrap_or(outer)
    }

    /// Adds a step that reads what is pending from `first` on.
    fn push(&mut self, effect: EffectId, kind: StepKind, value: u64, first: usize) -> StepId {
        let site = self.recording.code.effects[effect].site;
        let guard = if kind == StepKind::Initial { StepId::default() } else { self.guard_of(site) };
        let (it, reads) = (&mut self.recording, self.pending.get(first..).unwrap_or_default());
        it.reads.extend(reads.iter().map(|read| read.0));
        if self.names_reads {
            it.readings.extend(reads.iter().map(|read| read.1));
        }
        let nesting = self.call.function.map_or(0, |function| self.active[function].min(255) as u8);
        it.traits.push(Traits { nesting, kind, is_opaque: false });
        let step = it.steps.push(Step {
            value,
            effect,
            point: (self.point - it.points.start) as u32,
            reads_end: it.reads.len() as u32,
            guard,
        });
        if let Some(scalar) = (step.index() < DETAILED_STEPS)
            .then(|| it.scalar(step))
            .flatten()
            .filter(|_| !it.is_decision(step))
        {
            it.values.insert(canonical(scalar, value));
        }
        step
    }

    /// Ends the innermost open write. From now on it stands for its reads.
    fn close(&mut self, effect: EffectId, kind: StepKind, value: u64) -> StepId {
        let first = self.take_open();
        let step = self.push(effect, kind, value, first);
        self.pending.truncate(first);
        self.pending.push((step, as_written(effect)));
        step
    }

    fn take_open(&mut self) -> usize {
        let is_own = self.opens.len() > self.call.opens;
        self.opens.pop_if(|_| is_own).unwrap_or(self.call.pending)
    }

    /// A register's value, with a `long double` rounded to a `double`.
    fn value(&self, view: &View<'_>, effect: EffectId, slot: Slot) -> u64 {
        match self.recording.code.effects[effect].ty.scalar() {
            Some(Scalar::F80) => Scalar::F80
                .real(u128::from(view.slot(slot + 1)) << 64 | u128::from(view.slot(slot)))
                .to_bits(),
            Some(_) => view.slot(slot),
            None => 0,
        }
    }

    fn initial(&mut self, effect: EffectId, value: u64, input: Option<Input>) -> StepId {
        let step = self.push(effect, StepKind::Initial, value, usize::MAX);
        self.recording.inputs.extend(input.map(|input| (step, input)));
        step
    }

    /// Makes the writers of some bytes pending, and those of the bit-fields in them.
    fn load(&mut self, view: &View<'_>, reading: Reading, start: Pointer, size: u64) {
        self.load_bytes(view, reading, start, size);
        self.pending
            .extend(self.recording.writers.fields_within(start, size).map(|step| (step, reading)));
    }

    fn load_bytes(&mut self, view: &View<'_>, reading: Reading, start: Pointer, size: u64) {
        let effect = reading.effect;
        let (first, mut offset, mut unwritten) = (self.pending.len(), 0, Vec::new());
        self.recording.writers.runs(start, size.min(MOST_BYTES), |writer, length| {
            match writer.some() {
                Some(writer)
                    if self.pending[first..].last().is_some_and(|last| last.0 == writer) => {}
                Some(writer) => self.pending.push((writer, reading)),
                None => unwritten.push((start.plus(offset), length)),
            }
            offset += length;
        });
        for (start, length) in unwritten {
            let (variable, object) =
                match view.memory().object(start).map(|object| (object.origin, object.serial)) {
                    Some((Origin::Input(variable), serial)) => (variable, serial),
                    Some((Origin::Variable(variable), _)) => (variable, 0),
                    _ => continue,
                };
            if self.recording.code.program.variables[variable].is_visible {
                let (kind, value) = self.stored_value(view, effect, start, length);
                let step = self.initial(
                    effect,
                    value,
                    Some(Input { variable, object, offset: start.offset() }),
                );
                self.recording.traits[step].is_opaque = kind == StepKind::Bytes
                    || !matches!(reading.seen, Seen::Number(seen) if seen == value);
                self.recording.writers.set(start, length, step);
                self.pending.push((step, reading));
            }
        }
    }

    /// What a load from `start` is about to give.
    fn loaded(
        &self,
        view: &View<'_>,
        effect: EffectId,
        start: Pointer,
        field: Option<BitField>,
    ) -> Seen {
        let Some(scalar) = self.recording.code.effects[effect].ty.scalar() else {
            return Seen::Bytes;
        };
        match view.memory().read_field(scalar, field, start) {
            Ok((_, false)) => Seen::Number(UNSET),
            Ok((bits, _)) if scalar == Scalar::F80 => Seen::Number(scalar.real(bits).to_bits()),
            Ok((bits, _)) => Seen::Number(bits as u64),
            Err(_) => Seen::Bytes,
        }
    }

    /// What some bytes hold: the effect's number if they are just that, or else a hash.
    fn stored_value(
        &self,
        view: &View<'_>,
        effect: EffectId,
        start: Pointer,
        size: u64,
    ) -> (StepKind, u64) {
        let effect = &self.recording.code.effects[effect];
        let scalar = effect
            .ty
            .scalar()
            .filter(|scalar| scalar.size() as u64 == size && effect.role != Role::Library);
        match scalar.and_then(|scalar| {
            Some((scalar, view.memory().read_field(scalar, None, start).ok()?.0))
        }) {
            Some((Scalar::F80, bits)) => (StepKind::Computed, Scalar::F80.real(bits).to_bits()),
            Some((_, bits)) => (StepKind::Computed, bits as u64),
            None => (
                StepKind::Bytes,
                hash(view.memory().read(start, size).map(|read| read.0).unwrap_or_default()),
            ),
        }
    }

    /// One step for each stretch that has one writer, so that members keep their own histories.
    fn copy(&mut self, view: &View<'_>, effect: EffectId, to: Pointer, from: Pointer, size: u64) {
        let (first, mut lengths, mut offset) = (self.take_open(), Vec::new(), 0);
        let own = self.pending.len();
        self.recording.writers.runs(from, size.min(MOST_BYTES), |_, length| lengths.push(length));
        for length in lengths {
            self.load(view, Reading { effect, seen: Seen::Bytes }, from.plus(offset), length);
            let step = self.push(
                effect,
                StepKind::Bytes,
                self.stored_value(view, effect, from.plus(offset), length).1,
                first,
            );
            self.recording.writers.set(to.plus(offset), length, step);
            self.pending.truncate(own);
            offset += length;
        }
        self.pending.truncate(first);
    }

    fn returned(&mut self, view: &View<'_>, effect: EffectId, slot: Slot) {
        let Some(caller) = self.callers.pop() else {
            // The call began before the recording did.
            self.pending.clear();
            self.pending.extend(self.call.result.some().map(|result| (result, as_written(effect))));
            return;
        };
        let callee = std::mem::replace(&mut self.call, caller);
        self.pending.truncate(callee.pending);
        self.opens.truncate(callee.opens);
        self.decisions.truncate(callee.decisions);
        let first = self.take_open();
        if let Some(function) = callee.function {
            self.active[function] -= 1;
            self.pending.truncate(first);
            self.pending.extend(callee.result.some().map(|result| (result, as_written(effect))));
            return;
        }
        // What the function read goes by the name of the call, and so has the call's value.
        let reading = Reading { effect, seen: Seen::Number(self.value(view, effect, slot)) };
        for access in view.accesses().iter().filter(|access| !access.writes) {
            self.load(view, reading, access.pointer, access.size);
        }
        for access in view.accesses().iter().filter(|access| access.writes) {
            let step = self.push(
                effect,
                StepKind::Bytes,
                self.stored_value(view, effect, access.pointer, access.size).1,
                first,
            );
            self.recording.writers.set(access.pointer, access.size.min(MOST_BYTES), step);
        }
        if let Some(text) = view.stdout().get(self.printed..).filter(|text| !text.is_empty()) {
            let step = self.push(effect, StepKind::Output, hash(text), first);
            self.printed += text.len();
            self.recording.outputs.push((step, self.printed));
        }
        if let Some(scalar) = self.recording.code.effects[effect].ty.scalar() {
            self.operation(
                None,
                Some(canonical(
                    if scalar == Scalar::F80 { Scalar::F64 } else { scalar },
                    self.value(view, effect, slot),
                )),
            );
        }
    }

    fn operation(&mut self, operation: Option<u64>, result: Option<u64>) {
        let it = &mut self.recording;
        if it.steps.len() < DETAILED_STEPS {
            it.operations.extend(operation.map(|operation| (it.steps.next_idx(), operation)));
            it.values.extend(result);
        }
    }

    /// The statement at `site` ended the run, with what it had read so far.
    pub fn halt(&mut self, site: SiteId) {
        let effects = &self.recording.code.effects;
        let is_there = |effect: &EffectId| effects[*effect].site == site;
        let Some(effect) =
            Some(self.latest).filter(is_there).or_else(|| effects.indices().find(is_there))
        else {
            return;
        };
        let first = self
            .callers
            .last()
            .filter(|_| self.call.function.is_none())
            .unwrap_or(&self.call)
            .pending;
        if self.call.function.is_none() {
            self.call = self.callers.pop().unwrap_or_default();
        }
        self.point = self.recording.points.end - 1;
        self.recording.ending = Some(self.push(effect, StepKind::Halt, 0, first));
    }
}

fn as_written(effect: EffectId) -> Reading {
    Reading { effect, seen: Seen::AsWritten }
}

impl Observer for Recorder {
    fn note(&mut self, note: Note, view: View<'_>) {
        if std::mem::replace(&mut self.point, view.point()) != view.point()
            && !matches!(note, Note::Called { .. })
        {
            self.pending.truncate(self.call.pending);
            self.opens.truncate(self.call.opens);
        }
        if self.call.function.is_none() && !matches!(note, Note::Called { .. }) {
            let code = &self.recording.code;
            let function = code.program.sites[code.places[view.pc()].site].function;
            (self.call.function, self.active[function]) =
                (Some(function), self.active[function] + 1);
        }
        match note {
            Note::Open => self.opens.push(self.pending.len()),
            Note::Read { effect, slot } => {
                let writer =
                    self.recording.writers.cell(view.cell(slot)).some().unwrap_or_else(|| {
                        let variable =
                            if let Role::Variable(id) = self.recording.code.effects[effect].role {
                                Some(id)
                            } else {
                                None
                            };
                        self.initial(
                            effect,
                            self.value(&view, effect, slot),
                            variable.map(|variable| Input { variable, object: 0, offset: 0 }),
                        )
                    });
                *self.recording.writers.cell(view.cell(slot)) = writer;
                self.pending.push((writer, as_written(effect)));
            }
            Note::Load { effect, pointer, size, bits } => {
                let start = view.pointer(pointer);
                let seen = self.loaded(&view, effect, start, bits);
                let reading = Reading { effect, seen };
                match bits.map(|field| self.recording.writers.field(start, field)) {
                    Some(Some(writer)) => self.pending.push((writer, reading)),
                    Some(None) => self.load_bytes(&view, reading, start, size),
                    None => self.load(&view, reading, start, size),
                }
            }
            Note::Wrote { effect, slot } => {
                *self.recording.writers.cell(view.cell(slot)) =
                    self.close(effect, StepKind::Computed, self.value(&view, effect, slot))
            }
            Note::Store { effect, pointer, size, value, bits } => {
                let (kind, value) = value.map_or((StepKind::Bytes, 0), |slot| {
                    (StepKind::Computed, self.value(&view, effect, slot))
                });
                let step = self.close(effect, kind, value);
                let (writers, start) = (&mut self.recording.writers, view.pointer(pointer));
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
                    self.close(effect, StepKind::Computed, view.slot(slot)),
                    self.recording.code.effects[effect].site,
                );
                match self.decisions[self.call.decisions..]
                    .iter_mut()
                    .rfind(|decision| decision.0 == site)
                {
                    Some(decision) => decision.1 = step,
                    None => self.decisions.push((site, step)),
                }
            }
            Note::Calling { effect } => {
                let guard = self.guard_of(self.recording.code.effects[effect].site);
                let callee = Call {
                    pending: self.pending.len(),
                    opens: self.opens.len(),
                    decisions: self.decisions.len(),
                    guard,
                    ..Call::default()
                };
                self.callers.push(std::mem::replace(&mut self.call, callee));
                self.latest = effect;
            }
            Note::Called { effect, slot } => self.returned(&view, effect, slot),
            Note::Returning { effect, slot } => {
                self.call.result =
                    self.close(effect, StepKind::Computed, self.value(&view, effect, slot));
                self.recording.ending = (view.depth() == 1).then_some(self.call.result);
            }
            Note::Operating { operator, scalar, a, b }
                if scalar != Scalar::F80 && self.recording.steps.len() < DETAILED_STEPS =>
            {
                let (a, b) = (view.slot(a), view.get(b));
                let result = arith::binary(operator, scalar, a.into(), b.into()).0 as u64;
                self.operation(
                    Some(operation_hash(operator, [a, b].map(|it| canonical(scalar, it)))),
                    Some(canonical(scalar, result)),
                );
            }
            Note::Compared { relation, scalar, a, b }
                if self.recording.steps.len() < DETAILED_STEPS =>
            {
                self.operation(
                    Some(comparison_hash(
                        relation,
                        [view.slot(a), view.get(b)].map(|it| canonical(scalar, it)),
                    )),
                    None,
                );
            }
            Note::Operating { .. } | Note::Compared { .. } => {}
        }
    }
}
