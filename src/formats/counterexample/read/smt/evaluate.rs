//! Works out the value of an SMT-LIB term.

use std::cell::Cell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::sexpr::Sexpr;
use super::theory;
use super::yices::Table;
use crate::formats::counterexample::term::{Array, Rest, Term};

/// Bounds the work on definitions that call each other without end, or exponentially often.
const MAX_STEPS: u64 = 50_000_000;
const MAX_DEPTH: u32 = 25_000;
/// What making or copying one element of an array counts for, since it also takes memory.
const ELEMENT_STEPS: u64 = 10;

pub type Evaluated = Result<Term, String>;

#[derive(Clone)]
struct Function {
    parameters: Rc<[Sexpr]>,
    body: Sexpr,
}

/// The bound names, innermost first.
#[derive(Clone, Default)]
struct Names(Option<Rc<Binding>>);

struct Binding {
    name: String,
    term: Term,
    outer: Names,
}

impl Names {
    fn with(self, name: Option<&str>, term: Term) -> Self {
        Self(Some(Rc::new(Binding {
            name: name.unwrap_or_default().to_owned(),
            term,
            outer: self,
        })))
    }

    fn all(&self) -> impl Iterator<Item = &Binding> {
        std::iter::successors(self.0.as_deref(), |bound| bound.outer.0.as_deref())
    }
}

#[derive(Default)]
pub struct Definitions {
    functions: FxHashMap<String, Function>,
    tables: FxHashMap<String, Table>,
    steps: Cell<u64>,
    depth: Cell<u32>,
}

impl Definitions {
    /// Gives the name, if it is one.
    pub fn define<'a>(
        &mut self,
        name: &'a Sexpr,
        parameters: &[Sexpr],
        body: &Sexpr,
    ) -> Option<&'a str> {
        let function = Function { parameters: parameters.into(), body: body.clone() };
        self.functions.insert(name.atom()?.to_owned(), function);
        name.atom()
    }

    pub fn tabulate<'a>(&mut self, name: &'a Sexpr, table: Table) -> Option<&'a str> {
        self.tables.insert(name.atom()?.to_owned(), table);
        name.atom()
    }

    pub fn value(self: &Rc<Self>, expr: &Sexpr) -> Evaluated {
        self.evaluate(expr, &Names::default())
    }

    /// A name that is not defined is a constructor without fields.
    pub fn named(self: &Rc<Self>, name: &str) -> Evaluated {
        match (self.functions.get(name), self.tables.get(name)) {
            (Some(function), _) => self.array(function, 0, &Names::default()),
            (None, Some(table)) => table.value(self),
            (None, None) => Ok(Term::Constructor(name.to_owned(), Vec::new())),
        }
    }

    fn spend(&self, steps: u64) -> Result<(), String> {
        self.steps.set(self.steps.get() + steps);
        match self.steps.get() > MAX_STEPS || self.depth.get() > MAX_DEPTH {
            true => Err("its definitions refer to each other too often".to_owned()),
            false => Ok(()),
        }
    }

    /// A function as an array, with a dimension for each parameter from `first` on. The indices
    /// that it names are those that it tests a parameter for.
    fn array(self: &Rc<Self>, function: &Function, first: usize, names: &Names) -> Evaluated {
        let Some(parameter) = function.parameters.get(first).map(Sexpr::head) else {
            return self.evaluate(&function.body, names);
        };
        let mut indices = Vec::new();
        let mut work = vec![&function.body];
        while let Some(expr) = work.pop() {
            self.spend(1)?;
            if let (Some("="), [_, a, b]) = (expr.head(), expr.items()) {
                let other = [(a, b), (b, a)].into_iter().find(|(one, _)| one.atom() == parameter);
                indices.extend(
                    other.and_then(|(_, other)| self.evaluate(other, names).ok()?.integer(false)),
                );
            }
            work.extend(expr.items());
        }
        let width = function.parameters[first].items().get(1).and_then(theory::width_of_sort);
        let (definitions, function, names) = (self.clone(), function.clone(), names.clone());
        let element = move |index: i128| {
            let argument =
                width.map_or(Term::Integer(index), |width| Term::Bits(index as u128, width));
            let names = names.clone().with(function.parameters[first].head(), argument);
            definitions
                .deeper(|| definitions.array(&function, first + 1, &names))
                .unwrap_or_else(Term::unknown)
        };
        let entries = indices.into_iter().map(|index| (index, element(index))).collect();
        Ok(Term::Array(Array { entries: Rc::new(entries), rest: Rest::Computed(Rc::new(element)) }))
    }

    fn deeper(&self, work: impl FnOnce() -> Evaluated) -> Evaluated {
        self.spend(1)?;
        self.depth.set(self.depth.get() + 1);
        let term = work();
        self.depth.set(self.depth.get() - 1);
        term
    }

    fn evaluate(self: &Rc<Self>, expr: &Sexpr, names: &Names) -> Evaluated {
        self.deeper(|| self.evaluate_form(expr, names))
    }

    fn atom(self: &Rc<Self>, atom: &str, names: &Names) -> Evaluated {
        if let Some(constant) = theory::constant(atom) {
            return Ok(constant);
        }
        let Some(bound) = names.all().find(|bound| bound.name == atom) else {
            return self.named(atom);
        };
        self.spend(size(&bound.term) * ELEMENT_STEPS).map(|()| bound.term.clone())
    }

    fn evaluate_form(self: &Rc<Self>, expr: &Sexpr, names: &Names) -> Evaluated {
        if let Some(atom) = expr.atom() {
            return self.atom(atom, names);
        }
        let all = |arguments: &[Sexpr]| {
            arguments.iter().map(|it| self.evaluate(it, names)).collect::<Result<Vec<_>, _>>()
        };
        match (expr.head(), expr.items()) {
            (Some("_"), [_, name, function]) if name.atom() == Some("as-array") => {
                self.evaluate(function, &Names::default())
            }
            (Some("_"), [_, name, sizes @ ..]) => {
                theory::indexed(name.atom().unwrap_or_default(), sizes)
            }
            (Some("!" | "as"), [_, inner, ..]) => self.evaluate(inner, names),
            (Some("root-obj" | "witness"), _) => Err(theory::IRRATIONAL.to_owned()),
            (Some("ite"), [_, test, a, b]) => self.evaluate(
                if theory::integer(&self.evaluate(test, names)?)? != 0 { a } else { b },
                names,
            ),
            (Some("lambda"), [_, parameters, body]) => self.array(
                &Function { parameters: parameters.items().into(), body: body.clone() },
                0,
                names,
            ),
            (Some("let"), [_, bindings, body]) => {
                let bind = |inner: Names, binding: &Sexpr| match binding.items() {
                    [name, value] => Ok(inner.with(name.atom(), self.evaluate(value, names)?)),
                    _ => Err("`let` binds a name to a value".to_owned()),
                };
                self.evaluate(body, &bindings.items().iter().try_fold(names.clone(), bind)?)
            }
            (Some(name), [_, arguments @ ..]) => self.apply(name, all(arguments)?),
            (None, [operator, arguments @ ..]) => match (operator.head(), operator.items()) {
                (Some("as"), [_, name, _]) => {
                    self.apply(name.atom().unwrap_or_default(), all(arguments)?)
                }
                (Some("_"), [_, name, sizes @ ..]) => {
                    theory::apply_indexed(name.atom().unwrap_or_default(), sizes, &all(arguments)?)
                }
                _ => Err("this form is not supported".to_owned()),
            },
            _ => Err("`()` is no value".to_owned()),
        }
    }

    fn apply(self: &Rc<Self>, name: &str, arguments: Vec<Term>) -> Evaluated {
        let Some(function) = self.functions.get(name) else {
            let term = theory::apply(name, arguments)?;
            let made = if name == "store" { 0 } else { size(&term) };
            return self.spend(made * ELEMENT_STEPS).map(|()| term);
        };
        let bind =
            |names: Names, (parameter, term): (&Sexpr, Term)| names.with(parameter.head(), term);
        self.evaluate(
            &function.body,
            &function.parameters.iter().zip(arguments).fold(Names::default(), bind),
        )
    }
}

/// How much there is to a term that may have been copied to make it, as far as it can be seen at once.
fn size(term: &Term) -> u64 {
    match term {
        Term::Array(array) if matches!(array.rest, Rest::Any) => array.entries.len() as u64,
        Term::Text(bytes) => bytes.len() as u64,
        Term::Real(ratio) => (ratio.numer().bits() + ratio.denom().bits()) / 8,
        Term::Constructor(_, fields) => 1 + fields.iter().map(size).sum::<u64>(),
        _ => 0,
    }
}
