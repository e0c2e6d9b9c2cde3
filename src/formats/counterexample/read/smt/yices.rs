//! Yices' own models.
//!
//! ```text
//! (= i -5)
//! (function a (type (-> int int)) (= (a 0) 4) (default 5))
//! ```

use std::rc::Rc;

use super::evaluate::{Definitions, Evaluated};
use super::sexpr::Sexpr;
use super::theory;
use crate::formats::counterexample::term::Term;

/// A function that lists its values.
pub struct Table {
    arity: usize,
    entries: Vec<Sexpr>,
}

impl Table {
    pub fn value(&self, definitions: &Rc<Definitions>) -> Evaluated {
        let default = self.entries.iter().find(|it| it.head() == Some("default"));
        let default = default.and_then(|it| it.items().get(1)).map(|it| definitions.value(it));
        let default = default.transpose()?.unwrap_or(Term::Integer(0));
        let mut listed = Vec::new();
        for entry in self.entries.iter().filter(|it| it.head() == Some("=")) {
            let [_, call, value] = entry.items() else { continue };
            let index = |it: &Sexpr| theory::integer(&definitions.value(it)?);
            let indices = call.items().iter().skip(1).map(index);
            listed.push((indices.collect::<Result<_, _>>()?, definitions.value(value)?));
        }
        Ok(Term::tabulated(self.arity, default, listed))
    }
}

pub fn is_definition(item: &Sexpr) -> bool {
    matches!(
        (item.head(), item.items()),
        (Some("="), [_, _, _]) | (Some("function"), [_, _, _, ..])
    )
}

/// Gives the name that it defines, unless that is only one of Yices' own.
pub fn define<'a>(item: &'a Sexpr, definitions: &mut Definitions) -> Option<&'a str> {
    let name = match (item.head(), item.items()) {
        (Some("="), [_, name, value]) => definitions.define(name, &[], value),
        (_, [_, name, ty, entries @ ..]) => {
            // The type is `(type (-> int int bool))`, or `(type (Array Int Bool))`.
            let arity = ty.items().get(1)?.items().len().checked_sub(2)?;
            definitions.tabulate(name, Table { arity, entries: entries.into() })
        }
        _ => None,
    };
    name.filter(|name| !name.starts_with('@'))
}
