//! Where a run starts, and what it is given.

mod choices;
mod command_line;
mod datum;

use std::sync::Arc;

use super::ast::{self, Initializer};
use super::check::{self, Meaning};
use super::error::{Error, Problem, Result, bail, counted, did_you_mean, reject};
use super::parse::{self, Typed};
use super::source::Span;
use super::tree::{FunctionId, Program, Storage, VariableId};
use super::types::Type;
use super::vocabulary::Vocabulary;
use super::{Name, literal};
pub use choices::{Choice, Choices, Gap, NONDET, UNINITIALISED};
pub use command_line::{CommandLine, PROGRAM_NAME};
use datum::datum;
pub use datum::{Anchor, Datum, Part};

/// The name under which a list of inputs gives standard input, as a string.
pub const STDIN: &str = "stdin";

#[derive(Clone, Debug, Default)]
pub struct Inputs {
    /// One for each parameter of the entry, and one for each global that is given a value.
    pub variables: Vec<(VariableId, Datum)>,
    pub choices: Choices,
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
        if self.constructors.is_some() && &*self.functions[entry].name != "main" {
            bail!("a constructor or a destructor is not supported with an entry other than `main`");
        }
        let typed = self.parse_inputs(text)?;
        let mut inputs = Inputs::default();
        let mut position = 0;
        for input in &typed.syntax {
            self.bind_one(entry, input, &mut position, &mut inputs)
                .map_err(|problem| typed.sources.error(problem))?;
        }
        let is_given = |id: VariableId| inputs.variables.iter().any(|given| given.0 == id);
        if let Some((&id, &used)) = self.undefined.iter().find(|(id, _)| !is_given(**id)) {
            return Err(self.lack_of_definition(id, used));
        }
        let parameters = self.parameters(entry);
        let missing: Vec<VariableId> =
            parameters.iter().copied().filter(|&id| !is_given(id)).collect();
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
        self.settle_pointers(&mut inputs)?;
        if let Some(environ) = self.environ().filter(|_| !command_line.environment.is_empty()) {
            let [.., variables] = command_line.data();
            inputs.variables.push((environ, variables));
        }
        Ok(inputs)
    }

    pub(super) fn lack_of_definition(&self, id: VariableId, used: Span) -> Error {
        let name = &self.variables[id].name;
        let advice = self.sources.advice_on_undefined(name);
        let message = format!("`{name}` is declared `extern`, but no file defines it{advice}");
        self.sources.error(Problem::new(used, message))
    }

    /// A list of inputs, with the program's types and macros.
    pub fn parse_inputs(&self, text: &str) -> Result<Typed<Vec<ast::Input>>> {
        parse::inputs(text, Vocabulary { programs: &[("", self)], ..Vocabulary::NONE })
    }

    /// Whether all of `text` is one initialiser for a `ty`.
    pub fn is_initialiser(&self, text: &str, entry: FunctionId, ty: Option<&Type>) -> bool {
        self.parse_inputs(text).is_ok_and(|typed| match &typed.syntax[..] {
            [ast::Input { name: None, value }] if !text.trim_end().ends_with(',') => {
                check::input(self, entry, ty, value).is_ok()
            }
            _ => false,
        })
    }

    /// The standard input that a list of inputs gives, if it does.
    pub fn stdin_among(&self, text: &str) -> Option<Arc<[u8]>> {
        let is_stdin =
            |input: &&ast::Input| input.name.as_ref().is_some_and(|it| *it.name == *STDIN);
        string(&self.parse_inputs(text).ok()?.syntax.iter().find(is_stdin)?.value).ok()
    }

    /// Leads each pointer to the input that makes its object, and sees that it stays within that.
    fn settle_pointers(&self, inputs: &mut Inputs) -> Result<()> {
        if inputs.variables.iter().all(|(_, datum)| datum.stands_alone()) {
            return Ok(());
        }
        let given = inputs.variables.clone();
        for (id, datum) in &mut inputs.variables {
            let settled = datum.settle(&|anchor, offset| self.settled(&given, anchor, offset));
            settled.map_err(|error| {
                error.during(format_args!("input `{}`", self.variables[*id].name))
            })?;
        }
        Ok(())
    }

    fn settled(
        &self,
        given: &[(VariableId, Datum)],
        mut anchor: Anchor,
        mut offset: i64,
    ) -> Result<Datum> {
        for _ in 0..=given.len() {
            let (Anchor::Input(id) | Anchor::Global(id)) = anchor else {
                return Ok(Datum::Within(anchor, offset));
            };
            let name = &self.variables[id].name;
            let size = match (anchor, given.iter().find(|it| it.0 == id).map(|it| &it.1)) {
                (Anchor::Global(_), _) => self.variables[id].ty.size().unwrap_or(0),
                (_, Some(Datum::Object { size, .. })) => *size,
                (_, Some(&Datum::Within(further, more))) => {
                    anchor = further;
                    offset = offset.saturating_add(more);
                    continue;
                }
                (_, Some(null)) if offset == 0 => return Ok(null.clone()),
                _ => bail!("it points into `{name}`, which is given nothing to point at"),
            };
            if u64::try_from(offset).is_ok_and(|offset| offset <= size) {
                return Ok(Datum::Within(anchor, offset));
            }
            bail!("it points at offset {offset} of `{name}`, which has {}", counted(size, "byte"));
        }
        bail!("the inputs that it points into only point at each other")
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
                (None, value) if self.bind_choices(entry, name, value, inputs)? => {
                    return Ok(());
                }
                (None, value) if *name.name == *STDIN => {
                    return string(value).map(|text| inputs.stdin = Some(text));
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
        let mut datum = check::input(self, entry, Some(&variable.ty), &input.value)
            .and_then(|value| datum(self, &value))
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

/// The bytes of a string literal, without its terminator.
fn string(value: &Initializer) -> Result<Arc<[u8]>, Problem> {
    if let Initializer::Expr(text) = value
        && let ast::ExprKind::String(pieces) = &*text.kind
    {
        let (bytes, element) = literal::string(pieces).map_err(|it| Problem::new(text.span, it))?;
        return Ok(bytes[..bytes.len() - element.scalar().size()].into());
    }
    reject!(value.span(), "`{STDIN}` takes a string in quotes; --stdin takes a file")
}
