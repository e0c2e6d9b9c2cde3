//! The inputs that a run takes on its way, where the program leaves a value open.

use indexmap::IndexMap;

use super::Inputs;
use super::datum::{Datum, datum};
use crate::lang::arith::{Bits, Scalar};
use crate::lang::ast::{Designator, Identifier, Initializer, Item};
use crate::lang::error::{Problem, did_you_mean, reject};
use crate::lang::tree::{Function, FunctionId, Program, Storage, VariableId};
use crate::lang::types::{Length, Type};
use crate::lang::{Name, check};

/// The name under which a list of inputs gives the results of `nondet_…` calls.
pub const NONDET: &str = "nondet";
/// The name under which it gives the first values of locals that have no initialiser, or are static.
pub const UNINITIALISED: &str = "uninitialised";

/// A kind of place that takes one value after another.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Gap {
    /// The calls of `nondet_…` functions, and of those that fill memory with anything.
    Nondet,
    /// The calls of one function that has no body.
    Result(Name),
    /// The declarations of one local.
    Local { function: Name, variable: Name },
}

/// One value. Which call or declaration takes it shows only as the program runs, so it is read
/// beforehand as each type that might be asked for.
#[derive(Clone, Debug, Default)]
pub struct Choice {
    /// A number, or the bytes of a string.
    pub plain: Option<Datum>,
    typed: Vec<(Type, Datum)>,
}

#[derive(Clone, Debug, Default)]
pub struct Choices {
    pub nondet: Vec<Choice>,
    /// Those for the other gaps.
    pub named: IndexMap<Gap, Vec<Choice>>,
}

impl Choice {
    pub fn number(scalar: Scalar, bits: Bits) -> Self {
        Self { plain: Some(Datum::Number(scalar, bits)), typed: Vec::new() }
    }

    /// What it is for a place of type `ty`.
    pub fn as_a(&self, ty: &Type) -> Option<&Datum> {
        let own = self.typed.iter().find(|(own, _)| own.is_same(&open_ended(ty)));
        let is_number = |it: &&Datum| matches!(it, Datum::Number(..)) && ty.scalar().is_some();
        own.map(|(_, datum)| datum).or(self.plain.as_ref().filter(is_number))
    }
}

impl Choices {
    pub fn list(&mut self, gap: Gap) -> &mut Vec<Choice> {
        if gap == Gap::Nondet { &mut self.nondet } else { self.named.entry(gap).or_default() }
    }
}

impl Gap {
    pub fn of_call(function: &Function) -> Self {
        if function.is_nondet() { Self::Nondet } else { Self::Result(function.name.clone()) }
    }

    pub fn of_local(program: &Program, id: VariableId) -> Option<Self> {
        let variable = &program.variables[id];
        let function = program.functions[variable.function?].name.clone();
        variable.is_visible.then(|| Self::Local { function, variable: variable.name.clone() })
    }

    /// The variables of `program` that it is of.
    fn locals(&self, program: &Program) -> impl Iterator<Item = VariableId> {
        program
            .named_variables()
            .filter(move |&id| Self::of_local(program, id).as_ref() == Some(self))
    }

    /// The types of the places in `program` that take its values.
    pub fn types(&self, program: &Program) -> Vec<Type> {
        if let Self::Local { .. } = self {
            return self.locals(program).map(|id| program.variables[id].ty.clone()).collect();
        }
        let wanted = program.functions.iter().filter(|it| it.is_wanted());
        let own = wanted.filter(|it| Self::of_call(it) == *self);
        own.map(|it| it.signature.result.clone()).collect()
    }
}

/// A variable-length array takes a list of any length.
fn open_ended(ty: &Type) -> Type {
    match ty.element().filter(|_| ty.is_variable_length()) {
        Some(element) => element.clone().array_of(Length::Unknown),
        None => ty.clone(),
    }
}

impl Program {
    /// Takes in `name = value`, and says whether that is a list of choices.
    pub(super) fn bind_choices(
        &self,
        entry: FunctionId,
        name: &Identifier,
        value: &Initializer,
        inputs: &mut Inputs,
    ) -> Result<bool, Problem> {
        if *name.name == *UNINITIALISED {
            for item in items(name, value)? {
                let gap = self.local_gap(item)?;
                let own =
                    gap.locals(self).find(|&id| self.variables[id].storage == Storage::Static);
                match own {
                    Some(id) => {
                        let value =
                            check::input(self, entry, Some(&self.variables[id].ty), &item.value)?;
                        inputs.variables.push((id, datum(self, &value)?));
                    }
                    None => {
                        let choice = self.choice(entry, &gap.types(self), &item.value)?;
                        inputs.choices.list(gap).push(choice);
                    }
                }
            }
            return Ok(true);
        }
        let gap = if *name.name == *NONDET { Gap::Nondet } else { Gap::Result(name.name.clone()) };
        let types = gap.types(self);
        if gap != Gap::Nondet && types.is_empty() {
            return Ok(false);
        }
        let list = inputs.choices.list(gap);
        for item in items(name, value)? {
            if !item.designators.is_empty() {
                reject!(item.value.span(), "the values of `{}` go by their order alone", name.name);
            }
            list.push(self.choice(entry, &types, &item.value)?);
        }
        Ok(true)
    }

    fn local_gap(&self, item: &Item) -> Result<Gap, Problem> {
        let [Designator::Field(function), Designator::Field(variable)] = &item.designators[..]
        else {
            reject!(item.value.span(), "expected a function and its local, as in `.main.x = 7`");
        };
        let Some((id, ..)) = self.function_named(&function.name) else {
            let known = self.defined_functions().map(|(_, function, _)| &function.name);
            let advice = did_you_mean(&function.name, known);
            reject!(function.span, "there is no function `{}`{advice}", function.name);
        };
        let known = || {
            self.variables
                .iter()
                .filter(|it| it.is_visible && it.function == Some(id))
                .map(|it| &it.name)
        };
        if !known().any(|name| *name == variable.name) {
            let advice = did_you_mean(&variable.name, known());
            reject!(variable.span, "`{}` has no local `{}`{advice}", function.name, variable.name);
        }
        Ok(Gap::Local { function: function.name.clone(), variable: variable.name.clone() })
    }

    /// Reads one value for a place of one of these types.
    pub fn choice(
        &self,
        entry: FunctionId,
        types: &[Type],
        value: &Initializer,
    ) -> Result<Choice, Problem> {
        let read = |ty: Option<&Type>| datum(self, &check::input(self, entry, ty, value)?);
        let mut plain = super::string(value).map(|it| Datum::bytes(&it)).or_else(|_| read(None));
        if let Ok(Datum::Number(scalar, bits)) = plain {
            return Ok(Choice::number(scalar, bits));
        }
        let mut typed = Vec::new();
        for ty in types.iter().filter(|ty| ty.number().is_none() && !ty.is_void()) {
            let ty = open_ended(ty);
            match read(Some(&ty)) {
                Ok(datum) if datum.points_into_inputs() => {
                    reject!(value.span(), "this can point into a global, but not into an input")
                }
                Ok(datum) => typed.push((ty, datum)),
                Err(problem) => plain = plain.map_err(|_| problem),
            }
        }
        match plain {
            Err(problem) if typed.is_empty() => Err(problem),
            _ => Ok(Choice { plain: plain.ok().filter(Datum::stands_alone), typed }),
        }
    }
}

fn items<'a>(name: &Identifier, value: &'a Initializer) -> Result<&'a [Item], Problem> {
    match value {
        Initializer::List(items, _) => Ok(items),
        Initializer::Expr(expr) => reject!(expr.span, "`{}` takes a list in braces", name.name),
    }
}
