//! A run as steps. Each step gives one value, and knows the steps that it depends on.

mod recorder;
pub mod replay;
mod writers;

use std::ops::Range;
use std::sync::Arc;

use index_vec::IndexVec;
use rustc_hash::FxHashSet;

use super::{Named, Statement};
use crate::lang::arith::Scalar;
use crate::lang::tree::{Program, Site, SiteKind, VariableId};
use crate::lang::types::{Number, Type};
use crate::trace::{Point, Value, path_within};
use crate::vm::code::{Code, UNSET};
use crate::vm::notes::{Effect, EffectId, Role};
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

pub struct Step {
    pub value: u64,
    pub effect: EffectId,
    /// The first point after it, counted from the recording's start.
    pub point: u32,
    /// Where its reads end; they start where the previous step's end.
    pub reads_end: u32,
    /// The decision that let it run.
    pub guard: StepId,
}

#[derive(Clone, Copy, Default)]
pub struct Traits {
    /// How many calls of its function were under way, as far as a byte counts.
    pub nesting: u8,
    pub kind: StepKind,
    /// Its value serves to compare it with others, but is no number that the program had.
    pub is_opaque: bool,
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
    /// What the run was doing when it faulted or exited.
    Halt,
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
    /// The points that it covers.
    pub points: Range<Point>,
    pub steps: IndexVec<StepId, Step>,
    pub traits: IndexVec<StepId, Traits>,
    pub reads: Vec<StepId>,
    /// One for each read, if that was asked for.
    pub readings: Vec<Reading>,
    pub writers: Writers,
    /// The variables that the run was given inputs for.
    pub given: Vec<VariableId>,
    pub inputs: Vec<(StepId, Input)>,
    /// Each step that printed, with the length of the output after it.
    pub outputs: Vec<(StepId, usize)>,
    /// The step that gave the entry's result or ended the run.
    pub ending: Option<StepId>,
    /// Hashes of the early operations with their operands, by step.
    pub operations: Vec<(StepId, u64)>,
    /// The values that those operations and steps came to.
    pub values: FxHashSet<u64>,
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
        (self.points.start + Point::from(self.steps[step].point)).min(self.points.end - 1)
    }

    pub fn kind(&self, step: StepId) -> StepKind {
        self.traits[step].kind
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

    /// The type of a step's value, if that is a number.
    pub fn scalar(&self, step: StepId) -> Option<Scalar> {
        let number = self
            .effect(step)
            .ty
            .number()
            .filter(|_| matches!(self.kind(step), StepKind::Computed | StepKind::Initial))?;
        Some(if number.scalar() == Scalar::F80 { Scalar::F64 } else { number.scalar() })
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
            text,
            effect,
            value,
        }
    }

    /// What a step read, each once and in the order of the source, with the step that wrote it.
    pub fn named_reads(&self, step: StepId) -> Vec<(StepId, Named)> {
        const MOST: usize = 8;
        /// A library call can read millions of places.
        const MOST_LOOKED_AT: usize = 1000;
        let effect =
            |index: usize| self.readings.get(index).map(|it| &self.code.effects[it.effect]);
        let mut reads: Vec<usize> = self.read_range(step).take(MOST_LOOKED_AT).collect();
        reads.sort_by_key(|&index| effect(index).map(|effect| effect.span));
        let named = reads.into_iter().map(|index| {
            let source = self.reads[index];
            let Some(effect) = effect(index) else {
                return (source, Named { name: self.target(source), value: self.value(source) });
            };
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
        Some(_) => Value::number(ty, bits.into()),
        None if ty.pointee().is_some() && bits == 0 => Value::Null,
        None => Value::Unknown,
    }
}
