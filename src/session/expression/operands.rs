//! What the names in an expression stand for.

use std::cell::Cell;
use std::sync::Arc;

use super::Read;
use crate::lang::Name;
use crate::lang::arith::Bits;
use crate::lang::check::Operands;
use crate::lang::error::did_you_mean;
use crate::lang::tree::{Program, Site, VariableId};
use crate::lang::types::{Kind, Length, Number, Type};
use crate::session::{ProgramId, Run, Runs, find_program};
use crate::trace::{self, Item};
use crate::vm::tap::Tap;
use crate::vm::{self, Frame, Location, Machine};

/// What every program has beside its variables.
pub const BUILT_IN: [&str; 6] = ["return", "$line", "$point", "$points", "$stdout", "$faults"];

pub struct Operand {
    pub program: ProgramId,
    /// Inside `old(…)`.
    at_entry: bool,
    meaning: Meaning,
    /// The type that it was first checked with.
    ty: Type,
}

enum Meaning {
    Variable(Variable),
    Result,
    Line,
    Point,
    Points,
    Faults,
    Output,
}

struct Variable {
    /// Every variable of this name.
    candidates: Vec<VariableId>,
    varies: bool,
    /// Which of them is visible during and after each site, once that has been looked up.
    by_site: Vec<Cell<Option<Option<VariableId>>>>,
}

pub struct Resolver<'a> {
    pub runs: &'a Runs,
    pub default: Option<ProgramId>,
    /// Which of the types of a name to try; 0 is that of the visible variable.
    pub attempt: usize,
    pub operands: Vec<Operand>,
    /// The operands' types, where they are already settled.
    pub types: Vec<Type>,
}

impl Operands for Resolver<'_> {
    fn is_program(&self, name: &str) -> bool {
        // What is no variable is taken for a program that is mistyped or gone, if it could be one.
        let could_be = self.default.is_none() || name.starts_with(char::is_uppercase);
        find_program(self.runs, name).is_ok()
            || could_be && variables(self.runs.iter(), name).is_empty()
    }

    fn maths_arity(&self, name: &str) -> Option<usize> {
        vm::maths_function(name).map(|function| function.arity())
    }

    fn resolve(
        &mut self,
        program: Option<&str>,
        name: &Name,
        at_entry: bool,
    ) -> Result<(usize, Type), String> {
        let program = match (program, self.default) {
            (Some(program), _) => {
                find_program(self.runs, program).map_err(|error| error.message)?
            }
            (None, Some(program)) => program,
            (None, None) => return Err(self.needs_program(name)),
        };
        let run = &self.runs[program];
        let (meaning, ty) = match &**name {
            "$return" => (
                Meaning::Result,
                run.program().functions[run.trace.start().entry].signature.result.clone(),
            ),
            "$line" => (Meaning::Line, Number::Int.into()),
            "$point" => (Meaning::Point, Number::Long.into()),
            "$points" => (Meaning::Points, Number::Long.into()),
            "$faults" => (Meaning::Faults, Number::Bool.into()),
            "$stdout" => (Meaning::Output, Item::text(&[]).ty),
            _ => self.variable(run, name, at_entry)?,
        };
        let index = self.operands.len();
        let mut operand = Operand { program, at_entry, meaning, ty };
        if self.attempt == 0 {
            operand.ty =
                self.types.get(index).cloned().unwrap_or_else(|| operand.present_type(self.runs));
        }
        self.operands.push(operand);
        Ok((index, self.operands[index].ty.clone()))
    }
}

fn variables<'a>(runs: impl Iterator<Item = &'a Run>, name: &str) -> Vec<VariableId> {
    runs.flat_map(|run| run.program().variables_named(name)).collect()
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

impl Resolver<'_> {
    fn needs_program(&self, name: &str) -> String {
        let having = self
            .runs
            .iter()
            .filter(|run| name.starts_with('$') || !variables([*run].into_iter(), name).is_empty());
        match having.map(|run| format!("`{}.{name}`", run.name())).collect::<Vec<_>>() {
            _ if find_program(self.runs, name).is_ok() => {
                format!("`{name}` is a program; name something of it, as in `{name}.return`")
            }
            choices if choices.is_empty() => format!("no program has a variable `{name}`"),
            choices => format!("say whose `{name}` is meant: {}", choices.join(" or ")),
        }
    }

    fn variable(&self, run: &Run, name: &str, at_entry: bool) -> Result<(Meaning, Type), String> {
        let program = run.program();
        let mut candidates = variables([run].into_iter(), name);
        if candidates.is_empty() {
            let known =
                program.named_variables().map(|id| &*program.variables[id].name).chain(BUILT_IN);
            return Err(format!(
                "{} has no variable `{name}`{}",
                run.name(),
                did_you_mean(name, known)
            ));
        }
        if at_entry {
            candidates.retain(|&id| program.input_named(run.trace.start().entry, name) == Some(id));
        }
        let mut types: Vec<&Type> = Vec::new();
        for ty in candidates.iter().map(|&id| &program.variables[id].ty) {
            if !types.iter().any(|known| are_alike(known, ty)) {
                types.push(ty);
            }
        }
        let Some(ty) = types.get(self.attempt.saturating_sub(1)).or(types.first()) else {
            return Err(format!(
                "`{name}` has no value when {} starts; `old` takes a parameter of the entry or a global",
                run.name()
            ));
        };
        let varies = types.len() > 1
            || candidates.iter().any(|&id| has_variable_length(&program.variables[id].ty));
        let by_site = vec![Cell::new(None); 2 * program.sites.len()];
        Ok((Meaning::Variable(Variable { candidates, varies, by_site }), sized(ty, 1)))
    }
}

impl Variable {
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
    fn variable<'a>(&self, runs: &'a Runs) -> Option<(&'a Machine, Frame, VariableId)> {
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
            Meaning::Variable(_) | Meaning::Output => None,
        }
    }

    pub fn item<'a>(&self, runs: &'a Runs) -> Option<Item<'a>> {
        match self.meaning {
            Meaning::Variable(_) => {
                self.variable(runs).map(|(machine, frame, id)| Item::variable(machine, frame, id))
            }
            Meaning::Result => runs[self.program].trace.result(),
            Meaning::Output => Some(Item::text(self.moment(runs).0.stdout())),
            _ => Some(Item::of(None, self.ty.clone(), self.number(runs)?)),
        }
    }

    /// The machine that its pointers point into.
    pub fn machine<'a>(&self, runs: &'a Runs) -> &'a Machine {
        if self.result_of().is_some() {
            runs[self.program].trace.at_last()
        } else {
            self.moment(runs).0
        }
    }
}
