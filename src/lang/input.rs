//! Where a run starts, and what it is given.

use std::sync::Arc;

use indexmap::IndexMap;

use super::arith::{Bits, Scalar};
use super::ast::{self, Initializer};
use super::check::{self, Meaning};
use super::error::{Problem, Result, bail, counted, did_you_mean, reject};
use super::tree::{Expr, ExprKind, FunctionId, Piece, Program, Query, Storage, VariableId};
use super::types::{BitField, Type};
use super::{Name, literal, parse};

/// The name under which a list of inputs gives the results of `nondet_…` calls.
pub const NONDET: &str = "nondet";
/// The name under which it gives standard input, as a string.
pub const STDIN: &str = "stdin";
/// `argv[0]`. It is the same for all programs, so that none prints a name of its own.
pub const PROGRAM_NAME: &str = "program";

/// What `main` is given, if no inputs are typed for it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct CommandLine {
    /// Those after the program's name.
    pub arguments: Option<Vec<String>>,
    pub environment: IndexMap<String, String>,
}

impl CommandLine {
    /// Takes the other's arguments if it has any, and adds its variables.
    pub fn overlay(&mut self, other: &Self) {
        self.arguments = other.arguments.clone().or(self.arguments.take());
        self.environment.extend(other.environment.clone());
    }

    /// `argc`, `argv` and `envp`.
    fn data(&self) -> [Datum; 3] {
        let arguments = self.arguments.iter().flatten().cloned();
        let words: Vec<String> =
            std::iter::once(PROGRAM_NAME.to_owned()).chain(arguments).collect();
        let variables = self.environment.iter().map(|(name, value)| format!("{name}={value}"));
        let count = Datum::Number(Scalar::I32, words.len() as Bits);
        [count, Datum::strings(words), Datum::strings(variables.collect())]
    }

    fn require_support(&self) -> Result<()> {
        for (name, value) in &self.environment {
            if name.is_empty() || name.contains('=') {
                bail!("`{name}` cannot name a variable of the environment");
            }
            if name == "TZ" && !matches!(&**value, "" | "UTC" | "UTC0") {
                bail!("TZ={value}: a time zone other than UTC is not supported");
            }
        }
        Ok(())
    }
}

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

impl Datum {
    /// An array of strings that ends in a null pointer.
    fn strings(texts: Vec<String>) -> Self {
        let string = |text: &String| {
            let parts = byte_parts(0.., text.as_bytes()).collect();
            Self::Object { size: text.len() as u64 + 1, parts }
        };
        let pointer = |(index, text)| Part { offset: index * 8, bits: None, datum: string(text) };
        let parts = (0_u64..).zip(&texts).map(pointer).collect();
        Self::Object { size: (texts.len() as u64 + 1) * 8, parts }
    }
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
    /// Standard input, in place of any file.
    pub stdin: Option<Arc<[u8]>>,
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
    pub fn bind(
        &self,
        entry: FunctionId,
        text: &str,
        command_line: &CommandLine,
    ) -> Result<Inputs> {
        command_line.require_support()?;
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
            inputs.variables.extend(missing.into_iter().zip(command_line.data()));
        } else if command_line.arguments.as_ref().is_some_and(|it| !it.is_empty())
            && !self.is_bare_main(entry)
        {
            let why = if self.takes_command_line(entry) {
                "is given inputs as well"
            } else {
                "takes none; give it --input"
            };
            bail!("there are arguments, but `{}` {why}", self.header(entry));
        } else if !missing.is_empty() {
            let names: Vec<String> =
                missing.iter().map(|&id| format!("`{}`", self.variables[id].name)).collect();
            bail!("no input for {} of `{}`", names.join(", "), self.header(entry));
        }
        if let Some(environ) = self.environ().filter(|_| !command_line.environment.is_empty()) {
            let [.., variables] = command_line.data();
            inputs.variables.push((environ, variables));
        }
        Ok(inputs)
    }

    /// Like any process, `main(void)` may be given arguments that it does not look at.
    fn is_bare_main(&self, entry: FunctionId) -> bool {
        &*self.functions[entry].name == "main" && self.parameters(entry).is_empty()
    }

    /// The library's `environ`, if the program uses it.
    fn environ(&self) -> Option<VariableId> {
        self.variables.position(|it| {
            &*it.name == "environ" && it.storage == Storage::Static && !it.is_visible
        })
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
                (None, Initializer::Expr(text)) if *name.name == *STDIN => {
                    let ast::ExprKind::String(pieces) = &*text.kind else {
                        reject!(span, "`{STDIN}` takes a string; --stdin takes a file");
                    };
                    let pieces: Vec<&str> = pieces.iter().map(|piece| &**piece).collect();
                    let (bytes, element) =
                        literal::string(&pieces).map_err(|it| Problem::new(span, it))?;
                    inputs.stdin = Some(bytes[..bytes.len() - element.scalar().size()].into());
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
    parts.extend(byte_parts(offsets, bytes));
    Ok(())
}

fn byte_parts(offsets: impl Iterator<Item = u64>, bytes: &[u8]) -> impl Iterator<Item = Part> {
    let byte = |(offset, &byte): (u64, &u8)| Part {
        offset,
        bits: None,
        datum: Datum::Number(Scalar::U8, byte.into()),
    };
    offsets.zip(bytes).map(byte)
}
