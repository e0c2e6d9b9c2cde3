//! A run in, its steps out. Each step gives one value, and knows the steps that it depends on.
//!
//! `replay` runs the program again a stretch at a time, and `recorder` makes steps of its notes.
//! Between stretches `compact` forgets the steps that no longer matter. So a recording's size follows
//! that of the program's state, and not the length of its run.

pub mod compact;
mod narrow;
mod recorder;
pub mod replay;
mod writers;

use std::ops::Range;
use std::sync::Arc;

use index_vec::IndexVec;
use rustc_hash::FxHashSet;

use super::{Named, Statement};
use crate::lang::arith::Scalar;
use crate::lang::tree::{FunctionId, Program, Site, SiteKind, VariableId};
use crate::lang::types::{Number, Type};
use crate::trace::{Point, Value, path_within};
use crate::vm::code::{Code, UNSET};
use crate::vm::notes::{Effect, EffectId, Role};
use recorder::Underway;
use writers::Writers;

index_vec::define_index_type! {
    /// Step 0 stands for none, which keeps the tables of steps small.
    pub struct StepId = u32;
    DEFAULT = StepId::from_raw_unchecked(0);
}

impl StepId {
    pub fn some(self) -> Option<Self> {
        (self != Self::default()).then_some(self)
    }
}

#[derive(Clone, Copy)]
pub struct Step {
    pub value: u64,
    pub effect: EffectId,
    /// The first point after it.
    pub point: Point,
    /// Where its reads end; they start where the previous step's end.
    pub reads_end: u32,
    /// The decision that let it run.
    pub guard: StepId,
    /// How many `Call` steps it is inside of.
    pub depth: u32,
}

#[derive(Clone, Copy, Default)]
pub struct Traits {
    pub kind: StepKind,
    /// Its value serves to compare it with others, but is no number that the program had.
    pub is_opaque: bool,
    /// What it read is forgotten. Its one read, if it has any, is some step further back on the way.
    pub is_folded: bool,
    /// It is in a call of an ignored function, however deep.
    pub is_ignored: bool,
}

/// One read, as the expression that made it saw it.
#[derive(Clone, Copy)]
pub struct Reading {
    pub effect: EffectId,
    pub seen: Seen,
}

/// What a read gave. In memory that need not be what was written, which may have had another type.
#[derive(Clone, Copy)]
pub enum Seen {
    AsWritten,
    Number(u64),
    Bytes,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum StepKind {
    #[default]
    Computed,
    /// A value that was there from the start, made a step by its first read.
    Initial,
    /// A stretch of bytes that was copied or filled, whose value is a hash.
    Bytes,
    Output,
    /// The start of a call of a function that both programs have. Its value is a [`Callee`].
    Call,
    /// What the run was doing when it faulted or exited.
    Halt,
}

/// How the calls of a function are recorded.
#[derive(Clone, Copy, Default)]
pub struct Treatment {
    /// Both programs have the function, so each call is a step.
    pub is_shared: bool,
    pub is_ignored: bool,
}

pub type Treatments = IndexVec<FunctionId, Treatment>;

/// The function of a `Call` step, and how many steps the call takes once that is known.
#[derive(Clone, Copy)]
pub struct Callee {
    pub function: FunctionId,
    pub length: u32,
}

impl Callee {
    fn bits(self) -> u64 {
        u64::from(self.length) << 32 | u64::from(self.function.raw())
    }

    fn of(bits: u64) -> Self {
        Self { function: FunctionId::from_raw(bits as u32), length: (bits >> 32) as u32 }
    }
}

/// Which initial value an `Initial` step is.
#[derive(Clone, Copy)]
pub struct Input {
    pub variable: VariableId,
    /// Which of the objects of its input it is in, and where.
    pub object: u32,
    pub offset: i64,
}

pub struct Recording {
    pub name: String,
    pub code: Arc<Code>,
    /// The last point that it is to cover.
    pub last: Point,
    pub steps: IndexVec<StepId, Step>,
    pub traits: IndexVec<StepId, Traits>,
    pub reads: Vec<StepId>,
    /// One for each read.
    pub readings: Vec<Reading>,
    pub writers: Writers,
    /// The variables that the run was given inputs for.
    pub given: Vec<VariableId>,
    pub inputs: Vec<(StepId, Input)>,
    /// Each step that printed, with the length of the output after it.
    pub outputs: Vec<(StepId, usize)>,
    /// The step that gave the entry's result or ended the run.
    pub ending: Option<StepId>,
    underway: Underway,
}

impl Recording {
    pub fn program(&self) -> &Program {
        &self.code.program
    }

    pub fn effect(&self, step: StepId) -> &Effect {
        &self.code.effects[self.steps[step].effect]
    }

    pub fn site(&self, step: StepId) -> &Site {
        &self.program().sites[self.effect(step).site]
    }

    pub fn point(&self, step: StepId) -> Point {
        self.steps[step].point.min(self.last)
    }

    pub fn kind(&self, step: StepId) -> StepKind {
        self.traits[step].kind
    }

    pub fn callee(&self, step: StepId) -> Option<Callee> {
        (self.kind(step) == StepKind::Call).then(|| Callee::of(self.steps[step].value))
    }

    /// Roughly the memory that its steps take.
    pub fn bytes(&self) -> usize {
        self.bytes_from(StepId::new(1))
    }

    pub fn bytes_from(&self, first: StepId) -> usize {
        let reads = self.reads.len() - self.steps[first - 1].reads_end as usize;
        (self.steps.len() - first.index()) * size_of::<Step>()
            + reads * (size_of::<StepId>() + size_of::<Reading>())
    }

    /// What a step read, and the test that let it run.
    pub fn sources(&self, step: StepId) -> impl Iterator<Item = StepId> {
        self.reads(step).iter().copied().chain(self.steps[step].guard.some())
    }

    pub fn is_decision(&self, step: StepId) -> bool {
        self.effect(step).role == Role::Decision && self.kind(step) == StepKind::Computed
    }

    fn read_range(&self, step: StepId) -> Range<usize> {
        self.steps[step - 1].reads_end as usize..self.steps[step].reads_end as usize
    }

    pub fn reads(&self, step: StepId) -> &[StepId] {
        &self.reads[self.read_range(step)]
    }

    /// The variable that a step writes as a whole, or that it is the initial value of.
    pub fn variable(&self, step: StepId) -> Option<VariableId> {
        match (self.effect(step).role, self.kind(step)) {
            (
                Role::Variable(id) | Role::Argument(Some(id)),
                StepKind::Computed | StepKind::Initial,
            ) => Some(id),
            _ => None,
        }
    }

    /// Whether a step gives a number, though perhaps one that is too wide to be kept.
    pub fn is_number(&self, step: StepId) -> bool {
        self.effect(step).ty.number().is_some()
            && matches!(self.kind(step), StepKind::Computed | StepKind::Initial)
    }

    /// The type of a step's value, if that is a number.
    pub fn scalar(&self, step: StepId) -> Option<Scalar> {
        let number = self.effect(step).ty.number().filter(|_| self.is_number(step))?;
        let scalar = number.scalar();
        narrow::widened(scalar, self.steps[step].value).map(|_| narrow::recorded(scalar))
    }

    pub fn value(&self, step: StepId) -> Value {
        let has_number = matches!(self.kind(step), StepKind::Computed | StepKind::Initial);
        match has_number && !self.traits[step].is_opaque {
            true => shown(&self.effect(step).ty, self.steps[step].value),
            false => Value::Unknown,
        }
    }

    /// What a step writes, as the source names it.
    pub fn target(&self, step: StepId) -> String {
        let (effect, program) = (self.effect(step), self.program());
        match (self.variable(step).map(|id| &program.variables[id].name), effect.role) {
            (Some(name), _) if !name.is_empty() => name.to_string(),
            (_, Role::Result) => format!("{}()", program.functions[self.site(step).function].name),
            (_, Role::Part(Some(id))) if let Some(offset) = effect.piece => {
                let whole = &program.variables[id];
                format!("{}{}", whole.name, path_within(&whole.ty, offset as i64, &effect.ty))
            }
            _ => program.sources.snippet(effect.span),
        }
    }

    pub fn statement(&self, step: StepId) -> Statement {
        let (site, value, target) = (self.site(step), self.value(step), self.target(step));
        let effect = match (self.kind(step), self.effect(step).role, &value) {
            (StepKind::Output, ..) => "prints".to_owned(),
            (StepKind::Halt, ..) => "ends the run".to_owned(),
            (StepKind::Call, ..) => "calls".to_owned(),
            (_, Role::Decision, _) => value.to_string(),
            (_, Role::Result, Value::Unknown) => "returns".to_owned(),
            (_, Role::Result, _) => format!("returns {value}"),
            (_, Role::Library, _) => "writes".to_owned(),
            (_, Role::Argument(_), Value::Unknown) => format!("passes {target}"),
            (_, _, Value::Unknown) => format!("sets {target}"),
            _ => format!("{target} = {value}"),
        };
        let mut text = self.program().sources.snippet(site.span);
        if site.kind == SiteKind::Loop && !text.starts_with("while") && !text.starts_with("for") {
            text = format!("for (…; {text}; …)");
        }
        Statement {
            program: self.name.clone(),
            line: site.position.line,
            point: self.point(step),
            file: site.position.file.clone(),
            needs_file: self.program().has_several_files(),
            text,
            effect,
            value,
        }
    }

    /// The values that a step read.
    pub fn known_reads(&self, step: StepId) -> Vec<Named> {
        let reads = self.named_reads(step).into_iter().map(|read| read.1);
        reads.filter(|read| read.value != Value::Unknown).collect()
    }

    /// What a step read, each once and in the order of the source, with the step that wrote it.
    pub fn named_reads(&self, step: StepId) -> Vec<(StepId, Named)> {
        const MOST: usize = 8;
        /// A library call can read millions of places.
        const MOST_LOOKED_AT: usize = 1000;
        let effect = |index: usize| &self.code.effects[self.readings[index].effect];
        let count = if self.traits[step].is_folded { 0 } else { MOST_LOOKED_AT };
        let mut reads: Vec<usize> = self.read_range(step).take(count).collect();
        reads.sort_by_key(|&index| effect(index).span);
        let named = reads.into_iter().map(|index| {
            let source = self.reads[index];
            let effect = effect(index);
            let value = match self.readings[index].seen {
                Seen::AsWritten => self.value(source),
                Seen::Number(bits) => shown(&effect.ty, bits),
                Seen::Bytes => Value::Unknown,
            };
            (source, Named { name: self.program().sources.snippet(effect.span), value })
        });
        let mut seen = FxHashSet::default();
        named.filter(|(_, named)| seen.insert(named.name.clone())).take(MOST).collect()
    }
}

/// A recorded number of type `ty`. Of a pointer it is only known whether it is null.
fn shown(ty: &Type, bits: u64) -> Value {
    match ty.number().map(Number::scalar) {
        _ if bits == UNSET => Value::Uninitialised,
        Some(Scalar::F80) => Value::Number(Scalar::F64, bits.into()),
        Some(scalar) => {
            narrow::widened(scalar, bits).map_or(Value::Unknown, |it| Value::number(ty, it))
        }
        None if ty.pointee().is_some() && bits == 0 => Value::Null,
        None => Value::Unknown,
    }
}

#[cfg(test)]
mod tests;
