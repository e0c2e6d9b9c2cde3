//! Gives values by name to one program's parameters and globals.

use indexmap::{IndexMap, IndexSet};

use super::Subject;
use crate::formats::counterexample::form::{Account, Author, Entry, Target};
use crate::formats::counterexample::read::Source;
use crate::formats::counterexample::spell::{self, Objects, Speller};
use crate::formats::counterexample::term::{Address, Rest, Term};
use crate::lang::error::{Error, Result, counted};
use crate::lang::input::{NONDET, PROGRAM_NAME, STDIN, UNINITIALISED};
use crate::lang::tree::{Function, FunctionId, VariableId};
use crate::session::Settings;
use crate::trace::quoted;

/// What all programs' bindings to one file share.
pub struct Binder<'a> {
    pub source: Source<'a>,
    pub account: &'a Account,
    pub settings: &'a Settings,
    /// The names of the values that some program has taken.
    pub used: IndexSet<String>,
    pub notes: IndexSet<String>,
    /// Whether some input lacks a part.
    pub is_lossy: bool,
}

/// The values that one run starts with.
#[derive(Clone, Default)]
pub struct Given {
    pub values: IndexMap<String, Entry>,
    /// What their pointers point at.
    pub objects: Objects,
}

impl Binder<'_> {
    /// The inputs for a run of `subject` from `entry`, but for those that the user has typed.
    pub fn inputs(
        &mut self,
        subject: &Subject<'_>,
        entry: FunctionId,
        given: &Given,
    ) -> Result<Vec<String>> {
        let program = &subject.program;
        let typed = program.parse_inputs(subject.typed_for(entry))?.syntax;
        let by_position = typed.iter().filter(|input| input.name.is_none()).count();
        let is_typed = |name: &str| {
            typed.iter().any(|input| input.name.as_ref().is_some_and(|own| *own.name == *name))
        };
        let calls_nondet = program.functions.iter().any(Function::is_nondet);
        let is_process = program.takes_command_line(entry);
        let parameters = program.parameters(entry);
        let names_one = parameters
            .iter()
            .any(|&id| subject.value_for(&program.variables[id].name, given).is_some());
        let mut results = self.account.results.iter().filter(|_| !calls_nondet && !names_one);

        let mut inputs = Vec::new();
        let mut shared = Vec::new();
        // The names of a test case are those of its `nondet_…` calls' variables.
        let globals = program.globals().filter(|&id| {
            self.account.results.is_empty()
                && program.input_named(entry, &program.variables[id].name) == Some(id)
        });
        for id in parameters.iter().copied().skip(by_position).chain(globals) {
            let name = &program.variables[id].name;
            let is_parameter = parameters.contains(&id);
            let entry = match subject.value_for(name, given) {
                _ if is_typed(name) => continue,
                Some((key, entry)) => {
                    self.used.insert(key.clone());
                    entry
                }
                None if !is_parameter || is_process => continue,
                None => results.next().ok_or_else(|| self.lack(subject, entry, name))?,
            };
            inputs.push(format!("{name}={}", self.placed(subject, id, entry, given, &mut shared)?));
        }
        for id in program.statics().filter(|&id| program.variables[id].function.is_some()) {
            let name = Target::name_of(program, id);
            if let Some(entry) =
                given.values.get(&name).filter(|_| self.account.author != Author::Other)
            {
                let value = self.placed(subject, id, entry, given, &mut shared)?;
                inputs.push(format!("{UNINITIALISED}={{.{name} = {value}}}"));
                self.used.insert(name);
            }
        }
        if let Some(Entry { term: Term::Text(bytes), .. }) =
            given.values.get(STDIN).filter(|_| !is_typed(STDIN))
        {
            self.used.insert(STDIN.to_owned());
            inputs.push(format!("{STDIN}={}", quoted(bytes)));
        }
        let has_arguments =
            !typed.is_empty() || subject.setup.process.command_line.arguments.is_some();
        if let Some(words) =
            self.account.arguments.as_ref().filter(|_| is_process && !has_arguments)
        {
            inputs.extend(command_line(subject, entry, words));
        }
        if calls_nondet && !is_typed(NONDET) && !self.account.results.is_empty() {
            let results: Vec<String> =
                self.account.results.iter().map(|it| it.term.to_string()).collect();
            inputs.push(format!("{NONDET}={{{}}}", results.join(", ")));
        }
        if calls_nondet || !names_one {
            self.used
                .extend(given.values.keys().filter(|_| !self.account.results.is_empty()).cloned());
            let more = Some(results.count()).filter(|it| *it > 0);
            self.notes.extend(more.map(|it| {
                format!("`{}` leaves {} over", program.header(entry), counted(it, "value"))
            }));
        }
        Ok(inputs)
    }

    fn lack(&self, subject: &Subject<'_>, entry: FunctionId, name: &str) -> Error {
        let (file, own, header) =
            (self.source.path.display(), subject.name(), subject.program.header(entry));
        let advice = match self.account.author {
            Author::Esbmc => {
                "ESBMC leaves out what it has sliced away, so run it with --no-slice on a `main` that passes `nondet_…` results, or "
            }
            _ => "",
        };
        Error::new(format!(
            "{file} has no value for `{name}` of {own}'s `{header}`; {advice}add one by name, as in --input '{own}:{name}=0'"
        ))
    }

    /// An initialiser, or an error on the line of the value.
    fn placed(
        &mut self,
        subject: &Subject<'_>,
        id: VariableId,
        entry: &Entry,
        given: &Given,
        shared: &mut Vec<(VariableId, Address)>,
    ) -> Result<String> {
        self.initialiser(subject, id, &entry.term, given, shared).map_err(|why| {
            let name = &subject.program.variables[id].name;
            self.source.error(entry.line, format!("`{name}` of {}: {why}", subject.name()))
        })
    }

    /// `shared` has the pointers that earlier inputs are, so that two can point into one object.
    fn initialiser(
        &mut self,
        subject: &Subject<'_>,
        id: VariableId,
        term: &Term,
        given: &Given,
        shared: &mut Vec<(VariableId, Address)>,
    ) -> Result<String, String> {
        let variables = &subject.program.variables;
        let variable = &variables[id];
        if let Term::Address(own) = term {
            let is_before = |it: &&(VariableId, Address)| {
                it.1.target == own.target
                    && it.1.further <= own.further
                    && variables[it.0].ty.pointee().and_then(|it| it.size())
                        == variable.ty.pointee().and_then(|it| it.size())
            };
            match shared
                .iter()
                .find(is_before)
                .map(|(other, at)| (&variables[*other].name, own.further - at.further))
            {
                Some((other, 0)) => return Ok(other.to_string()),
                Some((other, further)) => return Ok(format!("{other} + {further}")),
                None => shared.push((id, Address::clone(own))),
            }
        }
        let stated = self.settings.lengths.get(&*variable.name).map(|length| {
            let of_input =
                || u64::try_from(subject.value_for(length, given)?.1.term.integer(true)?).ok();
            length.parse().ok().or_else(of_input).ok_or_else(|| {
                format!("its length `{length}` is neither a number nor a value of this file")
            })
        });
        let length = stated.transpose()?.or(variable.declared_length);
        if let (None, Some(element), Term::Array(array)) = (length, variable.ty.pointee(), term)
            && matches!(array.rest, Rest::Computed(_))
        {
            let (own, name) = (subject.name(), &variable.name);
            let elements = counted(spell::unstated_length(array, element), "element");
            self.notes.insert(format!("{own}.{name} has {elements}, to reach the highest index named; --length {name}=N sets another length"));
        }
        let speller = Speller::new(&subject.program, &given.objects);
        let spelt = speller.initialiser(term, &variable.ty, length);
        self.is_lossy |= speller.is_lossy();
        spelt
    }
}

impl Subject<'_> {
    /// The value that is meant for this program's `name`, before one that is meant for all.
    fn value_for<'g>(&self, name: &str, given: &'g Given) -> Option<(&'g String, &'g Entry)> {
        let (own, number) = (self.name(), self.number);
        let is_variable =
            |key: &String| *key != name && self.program.variables_named(key).next().is_some();
        let keys = [
            format!("{own}.{name}"),
            format!("{name}${number}_0"),
            format!("{name}${number}"),
            format!("{name}_{number}"),
            name.to_owned(),
        ];
        keys.iter().find_map(|key| given.values.get_key_value(key).filter(|_| !is_variable(key)))
    }
}

/// The inputs of `main(int, char **)` for these arguments.
fn command_line(subject: &Subject<'_>, entry: FunctionId, words: &[Vec<u8>]) -> Vec<String> {
    let all = std::iter::once(PROGRAM_NAME.as_bytes()).chain(words.iter().map(Vec::as_slice));
    let list: String = all.map(|word| quoted(word) + ", ").collect();
    let values = [(words.len() + 1).to_string(), format!("{{{list}NULL}}"), "{NULL}".to_owned()];
    let names =
        subject.program.parameters(entry).iter().map(|&id| &subject.program.variables[id].name);
    names.zip(values).map(|(name, value)| format!("{name}={value}")).collect()
}
