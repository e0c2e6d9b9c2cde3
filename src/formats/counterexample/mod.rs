//! A verifier's output in, inputs out.
//!
//! Each format's reader gives a [`Model`]: values by name, which have no C types yet. Binding finds
//! each parameter's value, and spells it as an initialiser of that parameter's type.

mod cbmc;
mod nondet;
mod sexpr;
mod smt;
mod term;
mod test_comp;

use std::path::{Path, PathBuf};

use indexmap::{IndexMap, IndexSet};
use serde::Serialize;

use crate::lang::error::{Error, Location, Result, bail, counted};
use crate::lang::input::NONDET;
use crate::lang::text;
use crate::lang::tree::{Function, Program, VariableId};
use crate::session::{Plan, Settings, Setup, idle_counterexample};
use nondet::Candidate;
use term::Term;

#[derive(Default)]
struct Model {
    values: IndexMap<String, Entry>,
    /// What may be the results of the `nondet_…` calls, in order.
    sequence: Vec<Candidate>,
}

struct Entry {
    term: Term,
    line: usize,
    /// False for a value that a trace assigns on the way, which is no global's first.
    is_initial: bool,
}

/// A file that is being read.
#[derive(Clone, Copy)]
struct Source<'a> {
    path: &'a Path,
    text: &'a str,
}

impl Source<'_> {
    fn error(self, line: usize, message: impl Into<String>) -> Error {
        Error::new(message).at(Location::within(&self.path.to_string_lossy(), self.text, line, 1))
    }

    /// Recognises the format from the content.
    fn model(self) -> Result<Model> {
        let starts_a_line =
            |start: &str| self.text.lines().any(|line| line.trim_start().starts_with(start));
        match self.text.trim_start().chars().next() {
            Some('<') => test_comp::read(self),
            Some('[' | '{') => cbmc::read_json(self),
            _ if starts_a_line("State ") || starts_a_line("VERIFICATION ") => cbmc::read_text(self),
            _ if starts_a_line("(") || starts_a_line("unsat") => smt::read(self),
            _ => Err(self.error(1, "this is no SMT-LIB model, CBMC trace or Test-Comp test case")),
        }
    }
}

/// What was made of some counterexamples.
#[derive(Default, Serialize)]
pub struct Binding {
    /// The inputs of each program that has a counterexample.
    pub bound: IndexMap<String, String>,
    /// The names that no program took.
    pub unused: Vec<String>,
    pub notes: Vec<String>,
}

/// Reads the counterexample of each program that names one, and fills in the inputs that it gives.
pub fn bind(plan: &mut Plan) -> Result<Binding> {
    let mut binding = Binding::default();
    let paths: IndexSet<PathBuf> = plan
        .programs
        .iter()
        .filter_map(|setup| Some(setup.counterexample.as_ref()?.0.clone()))
        .collect();
    for path in paths {
        let text = text::read(&path)?;
        let source = Source { path: &path, text: &text };
        let (model, mut used) = (source.model()?, IndexSet::new());
        for (position, setup) in plan
            .programs
            .iter_mut()
            .enumerate()
            .filter(|(_, setup)| setup.counterexample.as_ref().is_some_and(|own| own.0 == path))
        {
            let program = setup.analyse()?;
            let mut binder = Binder {
                source,
                model: &model,
                settings: &plan.settings,
                setup,
                number: position + 1,
                program: &program,
                used: &mut used,
                notes: &mut binding.notes,
            };
            let input = binder.inputs()?;
            binding.bound.insert(setup.name.clone(), input.clone());
            setup.counterexample = Some((path.clone(), input));
        }
        binding.unused.extend(
            model
                .values
                .keys()
                .filter(|name| !used.contains(*name) && !name.contains('!'))
                .cloned(),
        );
    }
    Ok(binding)
}

impl Binding {
    /// Fails if a counterexample of `plan` gave no input. A session with such a one still opens.
    pub fn require_use(&self, plan: &Plan) -> Result<()> {
        let Some(complaint) = idle_counterexample(plan.programs.iter()) else { return Ok(()) };
        match self.unused.first() {
            Some(name) => bail!("{complaint}; the first that it names is `{name}`"),
            None => bail!("{complaint}"),
        }
    }
}

struct Binder<'a> {
    source: Source<'a>,
    model: &'a Model,
    settings: &'a Settings,
    setup: &'a Setup,
    /// 1 for the first program.
    number: usize,
    program: &'a Program,
    used: &'a mut IndexSet<String>,
    notes: &'a mut Vec<String>,
}

impl<'a> Binder<'a> {
    fn inputs(&mut self) -> Result<String> {
        let (program, setup) = (self.program, self.setup);
        let entry = program.entry(setup.entry.as_deref())?;
        let parameters = program.parameters(entry);
        let typed = program.parse_inputs(&setup.input)?.syntax;
        let by_position = typed.iter().filter(|input| input.name.is_none()).count();
        let is_typed = |name: &str| {
            typed.iter().any(|input| input.name.as_ref().is_some_and(|own| *own.name == *name))
        };
        let calls_nondet = program.functions.iter().any(Function::is_nondet);
        let results: Vec<&Term> = nondet::results(&self.model.sequence, program).collect();
        let mut sequence = results.iter().copied();
        let mut inputs = Vec::new();
        let globals = program
            .globals()
            .filter(|&id| program.input_named(entry, &program.variables[id].name) == Some(id));
        for id in parameters.iter().copied().skip(by_position).chain(globals) {
            let (name, is_parameter) = (&program.variables[id].name, parameters.contains(&id));
            let (term, line) = match self.entry(name) {
                _ if is_typed(name)
                    || !is_parameter && program.takes_command_line(entry) && calls_nondet =>
                {
                    continue;
                }
                Some((key, entry)) if is_parameter || entry.is_initial => {
                    self.used.insert(key.clone());
                    (&entry.term, entry.line)
                }
                _ if !is_parameter || program.takes_command_line(entry) => continue,
                _ => {
                    match sequence.next().filter(|_| !calls_nondet && self.model.values.is_empty())
                    {
                        Some(term) => (term, 1),
                        None => {
                            let (file, own) = (self.source.path.display(), &setup.name);
                            bail!(
                                "{file} has no value for `{name}` of {own}'s `{}`; add one by name, as in --input '{own}:{name}=0'",
                                program.header(entry)
                            )
                        }
                    }
                }
            };
            let value = self.initialiser(id, term).map_err(|why| {
                self.source.error(line, format!("`{name}` of {}: {why}", setup.name))
            })?;
            inputs.push(format!("{name}={value}"));
        }
        if calls_nondet && !is_typed(NONDET) {
            // What is named on the way got its value from these.
            let is_variable = |name: &str| program.variables_named(name).next().is_some();
            self.used.extend(
                self.model
                    .values
                    .iter()
                    .filter(|(name, entry)| !entry.is_initial || is_variable(name))
                    .map(|(name, _)| name.clone()),
            );
            let values: Result<Vec<String>, String> =
                results.iter().copied().map(Term::untyped).collect();
            let values = values.map_err(|why| self.source.error(1, why))?;
            inputs.extend(
                (!values.is_empty()).then(|| format!("{NONDET}={{{}}}", values.join(", "))),
            );
        }
        Ok(inputs.join(", "))
    }

    /// The value that is meant for this program's `name`, before one that is meant for all.
    fn entry(&self, name: &str) -> Option<(&'a String, &'a Entry)> {
        let (own, number) = (&self.setup.name, self.number);
        let is_variable =
            |key: &String| *key != name && self.program.variables_named(key).next().is_some();
        let keys = [
            format!("{own}.{name}"),
            format!("{name}${number}_0"),
            format!("{name}${number}"),
            format!("{name}_{number}"),
            name.to_owned(),
        ];
        keys.iter()
            .find_map(|key| self.model.values.get_key_value(key).filter(|_| !is_variable(key)))
    }

    fn initialiser(&mut self, id: VariableId, term: &Term) -> Result<String, String> {
        let variable = &self.program.variables[id];
        let stated = self.settings.lengths.get(&*variable.name).map(|length| {
            let of_input = || {
                self.entry(length)
                    .and_then(|(_, entry)| u64::try_from(entry.term.integer(true)?).ok())
            };
            length.parse().ok().or_else(of_input).ok_or_else(|| {
                format!("its length `{length}` is neither a number nor a value of this file")
            })
        });
        let length = stated.transpose()?.or(variable.declared_length);
        if let (None, Some(_), Some(reach)) = (length, variable.ty.pointee(), term.reach()) {
            let (own, name, elements) =
                (&self.setup.name, &variable.name, counted(reach, "element"));
            self.notes.push(format!("{own}.{name} has {elements}, to reach the highest index named; --length {name}=N sets another length"));
        }
        term.initialiser(&variable.ty, length)
    }
}
