//! Finding out what each name in an expression stands for.

use super::history::History;
use super::operands::{
    BUILT_IN, Meaning, Operand, Variable, are_alike, has_variable_length, sized,
};
use crate::lang::Name;
use crate::lang::check::{OWN_FUNCTIONS, Operands};
use crate::lang::error::did_you_mean;
use crate::lang::tree::{FunctionId, VariableId};
use crate::lang::types::{Kind, Number, Type};
use crate::session::{ProgramId, Run, Runs, find_program};
use crate::trace::Item;
use crate::vm::{self, fork};

/// What a name is taken for, where it could be several things.
#[derive(Clone, Default)]
pub struct Naming {
    /// The program that a bare name belongs to.
    pub default: Option<ProgramId>,
    /// If there is a list, only these functions' locals are seen.
    pub functions: Option<Vec<(ProgramId, FunctionId)>>,
}

pub struct Resolver<'a> {
    pub runs: &'a Runs,
    pub naming: &'a Naming,
    /// Without one, `$1` means nothing.
    pub history: Option<&'a History>,
    /// Which of the types of a name to try; 0 is that of the visible variable.
    pub attempt: usize,
    pub operands: Vec<Operand>,
    /// The operands' types, where they are already settled.
    pub types: Vec<Type>,
}

type Resolved<T> = Result<T, String>;

impl Operands for Resolver<'_> {
    fn is_program(&self, name: &str) -> bool {
        // What is no variable is taken for a program that is mistyped or gone, if it could be one.
        let could_be = self.naming.default.is_none() || name.starts_with(char::is_uppercase);
        find_program(self.runs, name).is_ok()
            || could_be
                && !History::is_reference(name)
                && !self.runs.iter().any(|run| has_variable(run, name))
    }

    fn maths_arity(&self, name: &str) -> Option<usize> {
        vm::maths_function(name).map(|function| function.arity())
    }

    fn resolve(
        &mut self,
        program: Option<&str>,
        name: &Name,
        at_entry: bool,
    ) -> Resolved<(usize, Type)> {
        let program = self.named(program)?.or(self.naming.default);
        if History::is_reference(name) {
            let Some(history) = self.history else {
                return Err(format!(
                    "`{name}` cannot be saved with a session, unless it is a number"
                ));
            };
            let (program, recalled) = history.recall(name, program, self.runs)?;
            let ty = recalled.ty().clone();
            return Ok(self.add(Operand {
                program,
                at_entry,
                meaning: Meaning::Recalled(recalled),
                ty,
            }));
        }
        let program = program.ok_or_else(|| self.needs_program(name))?;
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
            _ if !has_variable(run, name)
                && let Some(id) = run.function_nearest(name) =>
            {
                function(run, id)
            }
            _ => self.variable(program, name, at_entry)?,
        };
        Ok(self.add(Operand { program, at_entry, meaning, ty }))
    }

    fn callee(
        &mut self,
        program: Option<&str>,
        name: &Name,
        near: Option<usize>,
        at_entry: bool,
    ) -> Resolved<(usize, Type)> {
        let near = near.map(|index| self.operands[index].program);
        let Some(program) = self.named(program)?.or(self.naming.default).or(near) else {
            let choices: Vec<_> =
                self.runs.iter().map(|it| format!("`{}.{name}`", it.name())).collect();
            return Err(format!("say whose `{name}` is meant: {}", choices.join(" or ")));
        };
        let run = &self.runs[program];
        let functions = &run.program().functions;
        let known = run.function_nearest(name).or(functions.position(|it| it.name == *name));
        let is_callable = |id: VariableId| {
            run.program().variables[id].ty.pointee().is_some_and(|it| it.signature().is_some())
        };
        let (meaning, ty) = match known {
            _ if run.program().variables_named(name).any(is_callable) => {
                self.variable(program, name, at_entry)?
            }
            Some(id) => function(run, id),
            None if let Some(function) = fork::library_function(name) => {
                let ty = Kind::Function(function.signature.clone()).into();
                (Meaning::Library(function.into()), ty)
            }
            None if vm::declarations().declaration(name).is_some() => {
                return Err(format!("`{name}` can be called only if {} uses it", run.name()));
            }
            None => {
                let own = run.program().defined_functions().map(|(_, function, _)| &*function.name);
                let advice = did_you_mean(name, own.chain(OWN_FUNCTIONS));
                return Err(format!("{} has no function `{name}`{advice}", run.name()));
            }
        };
        Ok(self.add(Operand { program, at_entry, meaning, ty }))
    }
}

fn has_variable(run: &Run, name: &str) -> bool {
    run.program().variables_named(name).next().is_some()
}

fn function(run: &Run, id: FunctionId) -> (Meaning, Type) {
    (Meaning::Function(id), Kind::Function(run.program().functions[id].signature.clone()).into())
}

impl Resolver<'_> {
    fn named(&self, program: Option<&str>) -> Resolved<Option<ProgramId>> {
        program.map(|name| find_program(self.runs, name).map_err(|it| it.message)).transpose()
    }

    fn add(&mut self, mut operand: Operand) -> (usize, Type) {
        let index = self.operands.len();
        if self.attempt == 0 {
            operand.ty =
                self.types.get(index).cloned().unwrap_or_else(|| operand.present_type(self.runs));
        }
        self.operands.push(operand);
        (index, self.operands[index].ty.clone())
    }

    fn needs_program(&self, name: &str) -> String {
        let having =
            self.runs.iter().filter(|run| name.starts_with('$') || has_variable(run, name));
        match having.map(|run| format!("`{}.{name}`", run.name())).collect::<Vec<_>>() {
            _ if find_program(self.runs, name).is_ok() => {
                format!("`{name}` is a program; name something of it, as in `{name}.return`")
            }
            choices if choices.is_empty() => format!("no program has a variable `{name}`"),
            choices => format!("say whose `{name}` is meant: {}", choices.join(" or ")),
        }
    }

    /// The variables that `name` may stand for.
    fn candidates(&self, id: ProgramId, name: &str) -> Resolved<Vec<VariableId>> {
        let (own, program) = (self.runs[id].name(), self.runs[id].program());
        let mut candidates: Vec<VariableId> = program.variables_named(name).collect();
        let Some(&first) = candidates.first() else {
            let known = program.named_variables().map(|id| &*program.variables[id].name);
            let advice = did_you_mean(name, known.chain(BUILT_IN));
            return Err(format!("{own} has no variable `{name}`{advice}"));
        };
        if let Some(functions) = &self.naming.functions {
            let is_seen = |function: FunctionId| functions.contains(&(id, function));
            candidates.retain(|&it| program.variables[it].function.is_none_or(is_seen));
        }
        match program.variables[first].function.filter(|_| candidates.is_empty()) {
            Some(function) => Err(format!(
                "`{name}` is a local; say of which function, as in `at {own}:{}`",
                program.functions[function].name
            )),
            None => Ok(candidates),
        }
    }

    fn variable(&self, id: ProgramId, name: &str, at_entry: bool) -> Resolved<(Meaning, Type)> {
        let (run, program) = (&self.runs[id], self.runs[id].program());
        let mut candidates = self.candidates(id, name)?;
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
        let ty = sized(ty, 1);
        Ok((Meaning::Variable(Variable::new(program, candidates, varies)), ty))
    }
}
