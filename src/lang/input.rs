//! Where a run starts, and what it is given.

use super::arith::{Bits, Scalar};
use super::ast::{self, Initializer};
use super::check::{self, Meaning};
use super::error::{Problem, Result, bail, counted, did_you_mean, reject};
use super::tree::{Expr, ExprKind, FunctionId, Piece, Program, Query, VariableId};
use super::types::{BitField, Type};
use super::{Name, parse};

/// The name under which a list of inputs gives the results of `nondet_…` calls.
pub const NONDET: &str = "nondet";

/// An input, ready to be put into a machine's memory.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Datum {
    Number(Scalar, Bits),
    /// The contents of an array or a struct, or of a new object for a pointer to point at.
    Object {
        size: u64,
        parts: Vec<Part>,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Part {
    pub offset: u64,
    pub bits: Option<BitField>,
    pub datum: Datum,
}

#[derive(Clone, Debug, Default)]
pub struct Inputs {
    /// One for each parameter of the entry, and one for each global that is given a value.
    pub variables: Vec<(VariableId, Datum)>,
    /// What successive `nondet_…` calls return.
    pub nondet: Vec<(Scalar, Bits)>,
}

impl Program {
    /// The function called `name`, else `main`, else the only one that no other calls.
    pub fn entry(&self, name: Option<&str>) -> Result<FunctionId> {
        if let Some((id, ..)) = self.function_named(name.unwrap_or("main")) {
            return Ok(id);
        }
        let file = self.main_file();
        let names = || self.defined_functions().map(|(_, function, _)| &function.name);
        if let Some(name) = name {
            bail!("{file} defines no function `{name}`{}", did_you_mean(name, names()));
        }
        let uncalled: Vec<_> =
            self.defined_functions().filter(|(_, function, _)| !function.is_used).collect();
        let candidates: Vec<&str> = match uncalled[..] {
            [(id, ..)] => return Ok(id),
            [] => names().map(|name| &**name).collect(),
            _ => uncalled.iter().map(|(_, function, _)| &*function.name).collect(),
        };
        if candidates.is_empty() {
            bail!("{file} defines no function to run");
        }
        bail!(
            "{file} has no `main`; choose the entry with --entry or `entry:`, from {}",
            candidates.join(", ")
        )
    }

    pub fn parameters(&self, function: FunctionId) -> &[VariableId] {
        self.functions[function].body.as_ref().map_or(&[], |body| &body.parameters)
    }

    pub fn is_type(&self, name: &Name) -> bool {
        self.file_scopes
            .iter()
            .any(|scope| matches!(scope.meaning(name), Some(Meaning::Typedef(_))))
    }

    /// Whether `entry` is `main(int, char **)`, perhaps with an environment, which needs no inputs.
    pub fn takes_command_line(&self, entry: FunctionId) -> bool {
        let function = &self.functions[entry];
        let are_words = |ty: &Type| ty.pointee().and_then(Type::pointee).is_some_and(Type::is_char);
        let [count, lists @ ..] = &function.signature.parameters[..] else { return false };
        &*function.name == "main"
            && count.is_integer()
            && matches!(lists.len(), 1 | 2)
            && lists.iter().all(are_words)
    }

    /// Reads the inputs for a run from `entry`, such as `2, b = {1, 2}`.
    pub fn bind(&self, entry: FunctionId, text: &str) -> Result<Inputs> {
        let typed = parse::inputs(text, &|name| self.is_type(name))?;
        let mut inputs = Inputs::default();
        let mut position = 0;
        for input in &typed.syntax {
            self.bind_one(entry, input, &mut position, &mut inputs)
                .map_err(|problem| typed.sources.error(problem))?;
        }
        let parameters = self.parameters(entry);
        let missing: Vec<VariableId> = parameters
            .iter()
            .copied()
            .filter(|id| inputs.variables.iter().all(|given| given.0 != *id))
            .collect();
        if missing.len() == parameters.len() && self.takes_command_line(entry) {
            let usual = ["1", "{\"program\", NULL}", "{NULL}"][..missing.len()].join(", ");
            inputs.variables.extend(self.bind(entry, &usual)?.variables);
        } else if !missing.is_empty() {
            let names: Vec<String> =
                missing.iter().map(|&id| format!("`{}`", self.variables[id].name)).collect();
            bail!("no input for {} of `{}`", names.join(", "), self.header(entry));
        }
        Ok(inputs)
    }

    /// A function's name and parameters, as in `gcd(int a, int b)`.
    pub fn header(&self, function: FunctionId) -> String {
        let declare = |&id: &VariableId| self.variables[id].ty.spell(&self.variables[id].name);
        let parameters: Vec<String> = self.parameters(function).iter().map(declare).collect();
        format!("{}({})", self.functions[function].name, parameters.join(", "))
    }

    /// The parameter of `entry`, or else the global, that is called `name`.
    pub fn input_named(&self, entry: FunctionId, name: &str) -> Option<VariableId> {
        self.parameters(entry)
            .iter()
            .copied()
            .chain(self.globals())
            .find(|&id| *self.variables[id].name == *name)
    }

    fn bind_one(
        &self,
        entry: FunctionId,
        input: &ast::Input,
        position: &mut usize,
        inputs: &mut Inputs,
    ) -> Result<(), Problem> {
        let (parameters, span) = (self.parameters(entry), input.value.span());
        let id = match &input.name {
            None => {
                *position += 1;
                let Some(&id) = parameters.get(*position - 1) else {
                    reject!(
                        span,
                        "`{}` takes {}, so this one is too many",
                        self.header(entry),
                        counted(parameters.len(), "input")
                    );
                };
                id
            }
            Some(name) => match (self.input_named(entry, &name.name), &input.value) {
                (Some(id), _) => id,
                (None, Initializer::List(items, _)) if *name.name == *NONDET => {
                    for item in items {
                        match datum(&check::input(self, None, &item.value)?)? {
                            Datum::Number(scalar, bits) => inputs.nondet.push((scalar, bits)),
                            Datum::Object { .. } => reject!(item.value.span(), "expected a number"),
                        }
                    }
                    return Ok(());
                }
                (None, _) => {
                    let known = parameters
                        .iter()
                        .copied()
                        .chain(self.globals())
                        .map(|id| &self.variables[id].name);
                    let advice = did_you_mean(&name.name, known);
                    reject!(
                        name.span,
                        "`{}` is no global and no parameter of `{}`{advice}",
                        name.name,
                        self.header(entry)
                    );
                }
            },
        };
        let variable = &self.variables[id];
        if inputs.variables.iter().any(|given| given.0 == id) {
            reject!(span, "`{}` is given twice", variable.name);
        }
        let mut datum = check::input(self, Some(&variable.ty), &input.value)
            .and_then(|value| datum(&value))
            .map_err(|problem| Problem {
                message: format!("input `{}`: {}", variable.name, problem.message),
                ..problem
            })?;
        if let (Datum::Object { size, .. }, Some(length)) = (&mut datum, variable.declared_length) {
            *size = length
                .saturating_mul(variable.ty.pointee().and_then(Type::size).unwrap_or(0))
                .max(*size);
        }
        inputs.variables.push((id, datum));
        Ok(())
    }
}

fn datum(value: &Expr) -> Result<Datum, Problem> {
    match (&*value.kind, value.ty.scalar()) {
        (ExprKind::Constant(bits), Some(scalar)) => Ok(Datum::Number(scalar, *bits)),
        (ExprKind::NewArray(lengths, Some(pieces)), _) => {
            let length = lengths.first().and_then(Expr::constant).unwrap_or(0) as u64;
            let size = length.saturating_mul(value.ty.pointee().and_then(Type::size).unwrap_or(0));
            let mut parts = Vec::new();
            pieces.iter().try_for_each(|piece| add_parts(piece, &mut parts))?;
            Ok(Datum::Object { size, parts })
        }
        _ => reject!(value.span, "expected a constant"),
    }
}

fn add_parts(piece: &Piece, parts: &mut Vec<Part>) -> Result<(), Problem> {
    let ExprKind::Query(Query::Text(bytes)) = &*piece.value.kind else {
        parts.push(Part { offset: piece.offset, bits: piece.bits, datum: datum(&piece.value)? });
        return Ok(());
    };
    let offsets = piece.offset..piece.offset + piece.value.ty.size().unwrap_or(0);
    let byte = |(offset, &byte): (u64, &u8)| Part {
        offset,
        bits: None,
        datum: Datum::Number(Scalar::U8, byte.into()),
    };
    parts.extend(offsets.zip(bytes).map(byte));
    Ok(())
}
