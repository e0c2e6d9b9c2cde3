//! What the names in an expression stand for.

use std::cell::Cell;
use std::sync::Arc;

use super::Read;
use super::history::Recalled;
use crate::lang::Name;
use crate::lang::arith::Bits;
use crate::lang::tree::{Function, FunctionId, Program, Site, VariableId};
use crate::lang::types::{Kind, Length, Type};
use crate::session::{ProgramId, Runs};
use crate::trace::{self, Item};
use crate::vm::memory::Pointer;
use crate::vm::tap::Tap;
use crate::vm::{Frame, Location, Machine};

/// What every program has beside its variables.
pub const BUILT_IN: [&str; 6] = ["return", "$line", "$point", "$points", "$stdout", "$faults"];

pub struct Operand {
    pub program: ProgramId,
    /// Inside `old(…)`.
    pub(super) at_entry: bool,
    pub(super) meaning: Meaning,
    /// The type that it was first checked with.
    pub(super) ty: Type,
}

pub(super) enum Meaning {
    Variable(Variable),
    Function(FunctionId),
    Library(Box<Function>),
    /// A value that was printed earlier.
    Recalled(Recalled),
    Result,
    Line,
    Point,
    Points,
    Faults,
    Output,
}

pub(super) struct Variable {
    /// Every variable of this name.
    candidates: Vec<VariableId>,
    varies: bool,
    /// Which of them is visible during and after each site, once that has been looked up.
    by_site: Vec<Cell<Option<Option<VariableId>>>>,
}

/// A type with `length` for each that is only known in a frame.
pub fn sized(ty: &Type, length: u64) -> Type {
    match &ty.kind {
        Kind::Pointer(target) => {
            Type { kind: Kind::Pointer(Arc::new(sized(target, length))), ..*ty }
        }
        Kind::Array(element, Length::Variable(_)) => {
            sized(element, length).array_of(Length::Fixed(length))
        }
        Kind::Array(element, own) => sized(element, length).array_of(*own),
        _ => ty.clone(),
    }
}

pub fn has_variable_length(ty: &Type) -> bool {
    lengths(ty).next().is_some()
}

/// Whether an expression is checked in the same way with either type.
pub fn are_alike(a: &Type, b: &Type) -> bool {
    a.is_compatible(b) && a.size() == b.size() && a.to_string() == b.to_string()
}

/// The hidden variables that hold a type's lengths.
fn lengths(ty: &Type) -> impl Iterator<Item = VariableId> {
    let layers = std::iter::successors(Some(ty), |ty| ty.pointee().or(ty.element()));
    layers.filter_map(|ty| {
        if let Kind::Array(_, Length::Variable(id)) = ty.kind { Some(id) } else { None }
    })
}

impl Variable {
    pub(super) fn new(program: &Program, candidates: Vec<VariableId>, varies: bool) -> Self {
        Self { candidates, varies, by_site: vec![Cell::new(None); 2 * program.sites.len()] }
    }

    #[inline]
    fn visible(&self, machine: &Machine, frame: Frame) -> Option<VariableId> {
        let known = &self.by_site
            [2 * machine.site(frame).index() + usize::from(machine.has_completed(frame))];
        known.get().unwrap_or_else(|| {
            known.set(Some(self.look_up(
                machine.program(),
                &machine.program().sites[machine.site(frame)],
                machine.has_completed(frame),
            )));
            known.get().flatten()
        })
    }

    #[cold]
    fn look_up(&self, program: &Program, site: &Site, has_completed: bool) -> Option<VariableId> {
        let (declared, later) = trace::scope(program, site, has_completed);
        let globals =
            self.candidates.iter().copied().filter(|&id| program.variables[id].function.is_none());
        let is_here = |id: &VariableId| program.variables[*id].function == Some(site.function);
        let local = self.candidates.iter().any(is_here).then(|| {
            declared
                .chain(later.iter().copied())
                .find(|id| self.candidates.binary_search(id).is_ok())
        });
        local
            .flatten()
            .or_else(|| globals.min_by_key(|&id| program.variables[id].span.file != site.span.file))
    }
}

impl Operand {
    pub fn varies(&self) -> bool {
        matches!(&self.meaning, Meaning::Variable(variable) if variable.varies)
    }

    /// Whether it has one value wherever the cursor is.
    pub fn is_fixed(&self) -> bool {
        self.at_entry || self.looks_ahead()
    }

    pub fn looks_ahead(&self) -> bool {
        matches!(self.meaning, Meaning::Result | Meaning::Points | Meaning::Faults)
    }

    /// Its name, if it is a variable.
    pub fn name(&self, runs: &Runs) -> Option<Name> {
        let Meaning::Variable(variable) = &self.meaning else { return None };
        Some(runs[self.program].program().variables[*variable.candidates.first()?].name.clone())
    }

    /// The variable that it stands for after each site. Empty if it is fixed, or no variable.
    pub fn bindings(&self, runs: &Runs) -> Vec<Option<VariableId>> {
        let program = runs[self.program].program();
        match &self.meaning {
            Meaning::Variable(variable) if !self.is_fixed() => {
                program.sites.iter().map(|site| variable.look_up(program, site, true)).collect()
            }
            _ => Vec::new(),
        }
    }

    pub fn is_line(&self) -> bool {
        matches!(self.meaning, Meaning::Line)
    }

    /// How the machine reads it after a site, if it is a number that is neither fixed nor a variable.
    pub fn tap(&self, site: &Site) -> Option<Tap> {
        match self.meaning {
            _ if self.is_fixed() => None,
            Meaning::Line => Some(Tap::Constant(site.position.line.0.into())),
            Meaning::Point => Some(Tap::Point),
            _ => None,
        }
    }

    /// What has been printed so far, if that is what it is.
    pub fn output<'a>(&self, runs: &'a Runs) -> Option<&'a [u8]> {
        matches!(self.meaning, Meaning::Output).then(|| self.moment(runs).0.stdout())
    }

    pub fn first_type(&self) -> &Type {
        &self.ty
    }

    /// The type that it has in every form where its own does not change.
    pub fn fixed_type(&self, runs: &Runs) -> Type {
        if self.is_fixed() { self.present_type(runs) } else { self.ty.clone() }
    }

    /// Its present type, with variable lengths left open.
    pub fn declared_type<'a>(&'a self, runs: &'a Runs) -> &'a Type {
        self.variable(runs).map_or(&self.ty, |(machine, _, id)| &machine.program().variables[id].ty)
    }

    pub fn result_of(&self) -> Option<ProgramId> {
        matches!(self.meaning, Meaning::Result).then_some(self.program)
    }

    /// The machine and the frame that it is read in.
    #[inline(always)]
    fn moment<'a>(&self, runs: &'a Runs) -> (&'a Machine, Frame) {
        let run = &runs[self.program];
        if self.at_entry {
            (run.trace.at_first(), run.trace.at_first().frame())
        } else {
            (run.trace.machine(), run.frame())
        }
    }

    #[inline(always)]
    pub(super) fn variable<'a>(&self, runs: &'a Runs) -> Option<(&'a Machine, Frame, VariableId)> {
        let (Meaning::Variable(variable), (machine, frame)) = (&self.meaning, self.moment(runs))
        else {
            return None;
        };
        Some((machine, frame, variable.visible(machine, frame)?))
    }

    pub fn read(&self, runs: &Runs) -> Option<Read> {
        match self.meaning {
            Meaning::Result | Meaning::Faults => Some(Read::Result),
            Meaning::Output => Some(Read::Output),
            _ => {
                self.variable(runs).filter(|_| !self.at_entry).map(|(_, _, id)| Read::Variable(id))
            }
        }
    }

    pub fn present_type(&self, runs: &Runs) -> Type {
        self.variable(runs).map_or_else(
            || self.ty.clone(),
            |(machine, frame, id)| {
                trace::concrete(machine, frame, &machine.program().variables[id].ty)
            },
        )
    }

    /// Adds what tells its present type from the others that it can have.
    pub fn add_to_key(&self, runs: &Runs, key: &mut Vec<u64>) {
        let Some((machine, frame, id)) = self.variable(runs).filter(|_| self.varies()) else {
            return key.push(u64::MAX);
        };
        key.push(id.raw().into());
        key.extend(
            lengths(&machine.program().variables[id].ty)
                .map(|length| Item::variable(machine, frame, length).number().unwrap_or(0) as u64),
        );
    }

    pub fn location<'a>(&self, runs: &'a Runs) -> Option<(&'a Machine, Location)> {
        let (machine, frame, id) = self.variable(runs)?;
        Some((machine, machine.locate(frame, id)?))
    }

    /// The value of an operand that is a number or a pointer.
    #[inline]
    pub fn number(&self, runs: &Runs) -> Option<Bits> {
        let Some((machine, frame, id)) = self.variable(runs) else {
            return self.other_number(runs);
        };
        match machine.locate(frame, id)? {
            Location::Register(cell) => machine.register(cell).map(Bits::from),
            Location::Memory(pointer) => {
                let (bits, initialised) = machine
                    .memory()
                    .read_field(machine.program().variables[id].ty.scalar()?, None, pointer)
                    .ok()?;
                initialised.then_some(bits)
            }
        }
    }

    fn other_number(&self, runs: &Runs) -> Option<Bits> {
        let (trace, (machine, frame)) = (&runs[self.program].trace, self.moment(runs));
        match self.meaning {
            Meaning::Result => trace.result()?.number(),
            Meaning::Line => {
                Some(machine.program().sites[machine.site(frame)].position.line.0.into())
            }
            Meaning::Point => Some((machine.points() - 1).into()),
            Meaning::Points => Some((trace.last() + 1).into()),
            Meaning::Faults => {
                trace.outcome().decides().then(|| trace.outcome().own_fault().is_some().into())
            }
            Meaning::Recalled(ref recalled) => recalled.item(trace).number(),
            Meaning::Variable(_) | Meaning::Function(_) | Meaning::Library(_) | Meaning::Output => {
                None
            }
        }
    }

    pub fn item<'a>(&'a self, runs: &'a Runs) -> Option<Item<'a>> {
        match self.meaning {
            Meaning::Variable(_) => {
                self.variable(runs).map(|(machine, frame, id)| Item::variable(machine, frame, id))
            }
            Meaning::Result => runs[self.program].trace.result(),
            Meaning::Recalled(ref recalled) => Some(recalled.item(&runs[self.program].trace)),
            Meaning::Function(id) => {
                let address = Pointer::to_function(id.index()).0.into();
                Some(Item::of(Some(self.moment(runs).0), self.ty.clone(), address))
            }
            Meaning::Output => Some(Item::text(self.moment(runs).0.stdout())),
            _ => Some(Item::of(None, self.ty.clone(), self.number(runs)?)),
        }
    }

    /// The machine that its pointers point into.
    pub fn machine<'a>(&'a self, runs: &'a Runs) -> &'a Machine {
        match &self.meaning {
            Meaning::Result => runs[self.program].trace.at_last(),
            Meaning::Recalled(recalled) => recalled.machine(&runs[self.program].trace),
            _ => self.moment(runs).0,
        }
    }

    pub fn library_function(&self) -> Option<&Function> {
        if let Meaning::Library(function) = &self.meaning { Some(function) } else { None }
    }
}
