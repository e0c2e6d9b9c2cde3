//! What an SMT solver answers to `get-model` and `get-value`.
//!
//! A value that cannot be worked out is kept with the reason, since solvers also print definitions
//! that no input needs.

mod evaluate;
mod sexpr;
mod theory;
mod yices;

use std::rc::Rc;

use super::Source;
use crate::formats::counterexample::form::{Account, Entry, Selector};
use crate::formats::counterexample::term::{Array, Rest, Term};
use crate::lang::error::Result;
use evaluate::Definitions;
use sexpr::Sexpr;
pub use theory::{constant, ieee, joined, string};

pub fn read(source: Source<'_>) -> Result<Account> {
    let all = sexpr::parse(source)?;
    let mut account = Account::default();
    let answer = last_model(source, &all, &mut account.notes)?;
    let mut definitions = Definitions::default();
    let mut names = Vec::new();
    let mut parts = Vec::new();
    for item in answer.iter().filter(|it| it.head() != Some("error")).flat_map(items) {
        let name = match (item.head(), item.items()) {
            (Some("define-fun" | "define-fun-rec"), [_, name, parameters, _, body]) => {
                definitions.define(name, parameters.items(), body)
            }
            (Some("define-fun"), _) => {
                return Err(source.error(
                    item.line,
                    "`define-fun` takes a name, parameters, a sort and a value",
                ));
            }
            _ if yices::is_definition(item) => yices::define(item, &mut definitions),
            (Some(_), [name, value]) => definitions.define(name, &[], value),
            (None, [asked, value]) => {
                parts.push((asked, value));
                None
            }
            _ => None,
        };
        names.extend(name.map(|name| (name, item.line)));
    }
    let definitions = Rc::new(definitions);
    for (name, line) in names {
        account.give(name, definitions.named(name).unwrap_or_else(Term::unknown), line);
    }
    let mut unread = Vec::new();
    for (asked, value) in parts {
        unread.extend(
            add_part(&definitions, asked, value, &mut account).is_none().then_some(asked.line),
        );
    }
    account
        .notes
        .extend(source.note_all(&unread, "this is the value of no constant, element or field"));
    match all.iter().find(|it| it.head() == Some("error")).filter(|_| account.values.is_empty()) {
        Some(error) => Err(source.error(error.line, "the solver gave an error and no model")),
        None => Ok(account),
    }
}

/// What follows the last `sat` that anything follows.
fn last_model<'a>(
    source: Source<'_>,
    all: &'a [Sexpr],
    notes: &mut Vec<String>,
) -> Result<&'a [Sexpr]> {
    let is_verdict = |it: &Sexpr| matches!(it.atom(), Some("sat" | "unsat" | "unknown"));
    let answers = all.chunk_by(|_, next| !is_verdict(next));
    let has_values = |it: &Sexpr| !it.items().is_empty() && it.head() != Some("error");
    let is_model =
        |answer: &&[Sexpr]| answer[0].atom() != Some("unsat") && answer.iter().any(has_values);
    let models: Vec<&[Sexpr]> = answers.filter(is_model).collect();
    match (models.last(), all.iter().rfind(|it| is_verdict(it))) {
        (Some(model), _) => {
            let line = model[0].line;
            let count = models.iter().filter(|it| is_verdict(&it[0])).count();
            notes
                .extend((count > 1).then(|| {
                    source.note(line, format_args!("this is the last of {count} models"))
                }));
            let is_unsure = model[0].atom() == Some("unknown");
            notes.extend(is_unsure.then(|| {
                source.note(line, "the solver answered `unknown`, so this may be no model")
            }));
            Ok(model)
        }
        (None, Some(last)) if last.atom() == Some("unsat") => {
            Err(source
                .error(last.line, "the solver answered `unsat`, so there is no counterexample"))
        }
        (None, _) => Ok(all),
    }
}

/// The definitions or the pairs in one answer.
fn items(answer: &Sexpr) -> &[Sexpr] {
    match answer.head() {
        Some("define-fun" | "=" | "function") => std::slice::from_ref(answer),
        Some("model") | None => answer.items(),
        // A question to the solver.
        Some(_) => &[],
    }
}

/// Takes in `((select a 2) 7)`, `((a 2) 7)` or `((field p) 7)` from `get-value`.
fn add_part(
    definitions: &Rc<Definitions>,
    asked: &Sexpr,
    value: &Sexpr,
    account: &mut Account,
) -> Option<()> {
    let (name, path) = part(definitions, asked, 0)?;
    let blank = || Entry {
        term: Term::Array(Array { rest: Rest::Missing, ..Array::default() }),
        line: asked.line,
    };
    let whole = &mut account.values.entry(name.to_owned()).or_insert_with(blank).term;
    // A datatype's own value has all its fields already.
    if !matches!(whole, Term::Constructor(..)) {
        whole.assign(&path, definitions.value(value).unwrap_or_else(Term::unknown));
    }
    Some(())
}

fn part<'a>(
    definitions: &Rc<Definitions>,
    asked: &'a Sexpr,
    depth: usize,
) -> Option<(&'a str, Vec<Selector>)> {
    const MAX_DEPTH: usize = 64;
    let index = |expr: &Sexpr| definitions.value(expr).ok()?.integer(false).map(Selector::Index);
    let (whole, selectors) = match (asked.head(), asked.items()) {
        _ if asked.atom().is_some() => return Some((asked.atom()?, Vec::new())),
        _ if depth == MAX_DEPTH => return None,
        (Some("select" | "seq.nth"), [_, array, at]) => (array, vec![index(at)?]),
        (Some(head), _) if theory::is_operator(head) => return None,
        (Some(field), [_, record]) if index(record).is_none() => {
            (record, vec![Selector::Member(field.to_owned())])
        }
        (_, [function, arguments @ ..]) if arguments.len() < MAX_DEPTH => {
            (function, arguments.iter().map(index).collect::<Option<_>>()?)
        }
        _ => return None,
    };
    let (name, path) = part(definitions, whole, depth + 1)?;
    Some((name, [path, selectors].concat())).filter(|(_, path)| path.len() <= MAX_DEPTH)
}
