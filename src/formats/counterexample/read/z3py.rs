//! What `print(solver.model())` gives in z3's Python interface.
//!
//! ```text
//! [i = -5, a = Store(K(Int, 0), 1, 4), e = 1.5*(2**3), f = [1 -> 9, else -> 8]]
//! ```

use super::notation::{self, Nesting};
use super::{Source, smt};
use crate::formats::counterexample::form::{Account, Selector};
use crate::formats::counterexample::term::{Array, Term};
use crate::lang::error::Result;

/// z3py cuts what it prints long before this.
const MAX_DEPTH: usize = 200;
const CUT: &str = "z3py has cut this short; print `model.sexpr()`";

pub fn starts_a_model(line: &str) -> bool {
    line.strip_prefix('[').is_some_and(starts_an_entry)
}

fn starts_an_entry(text: &str) -> bool {
    let (name, rest) = text.trim_start().split_once(' ').unwrap_or_default();
    !name.is_empty() && !name.contains(['"', '{', ']', ',']) && rest.starts_with("= ")
}

pub fn read(source: Source<'_>) -> Result<Account> {
    let skipped = source.text.lines().position(|it| starts_a_model(it.trim())).unwrap_or(0);
    let text = source.text.splitn(skipped + 1, '\n').last().unwrap_or_default();
    let mut rest = text.trim_start().trim_start_matches('[');
    let mut line = skipped + 1;
    let mut account = Account::default();
    loop {
        let start = rest.trim_start();
        line += rest[..rest.len() - start.len()].matches('\n').count();
        if start.starts_with("...") {
            account.notes.push(source.note(line, CUT));
            return Ok(account);
        }
        let entry = start.split_once(" = ").filter(|_| starts_an_entry(start));
        let (name, after) = entry.ok_or_else(|| source.error(line, "expected `name = value`"))?;
        let end =
            end_of_value(after).ok_or_else(|| source.error(line, "this model is never closed"))?;
        account.give(name, value(&after[..end], 0).unwrap_or_else(|| unread(&after[..end])), line);
        line += after[..end].matches('\n').count();
        match after[end..].strip_prefix(',') {
            Some(more) => rest = more,
            None => return Ok(account),
        }
    }
}

/// Where the comma or the bracket after a value is. z3py does not escape the quotes in a string.
fn end_of_value(text: &str) -> Option<usize> {
    if text.starts_with('"') {
        let ends = |after: &str| {
            after
                .strip_prefix(',')
                .is_some_and(|it| starts_an_entry(it) || it.trim_start().starts_with("..."))
                || after.starts_with("]\n")
        };
        return text.match_indices('"').skip(1).map(|(at, _)| at + 1).find(|&at| ends(&text[at..]));
    }
    let mut nesting = Nesting::default();
    let mut was_outside = true;
    text.find(|letter| {
        std::mem::replace(&mut was_outside, nesting.is_outside(letter))
            && [',', ']'].contains(&letter)
    })
}

fn unread(text: &str) -> Term {
    Term::unknown(if text.contains("...") { CUT } else { "it is a formula; print `model.sexpr()`" })
}

fn value(text: &str, depth: usize) -> Option<Term> {
    let text = Some(text.trim()).filter(|_| depth < MAX_DEPTH)?;
    if let Some(inside) = text.strip_prefix('"').and_then(|it| it.strip_suffix('"')) {
        return Some(smt::string(inside));
    }
    if let Some(entries) = text.strip_prefix('[').and_then(|it| it.strip_suffix(']')) {
        return function(entries, depth + 1);
    }
    if !text.starts_with(char::is_alphabetic) || ["True", "False", "NaN", "oo"].contains(&text) {
        return number(text);
    }
    let call = text.strip_suffix(')').and_then(|it| it.split_once('('));
    let (name, arguments) = call.unwrap_or((text, ""));
    let arguments = notation::split(arguments, ',');
    let inner = |text: &&str| value(text, depth + 1);
    Some(match (name, &arguments[..]) {
        ("K", [_, element]) => Term::Array(Array::constant(inner(element)?)),
        ("Store", [array, index, element]) => {
            let mut array = inner(array)?;
            array.assign(&[Selector::Index(inner(index)?.integer(false)?)], inner(element)?);
            array
        }
        ("Empty", _) => Term::Array(Array::default()),
        ("Unit", [element]) => Term::Array(Array::listing([inner(element)?])),
        ("Concat", parts) => smt::joined(&parts.iter().map(inner).collect::<Option<Vec<_>>>()?)?,
        ("If" | "Var" | "Lambda", _) => return None,
        _ if name.contains(' ') => return None,
        (_, fields) => {
            Term::Constructor(name.to_owned(), fields.iter().map(inner).collect::<Option<_>>()?)
        }
    })
}

fn number(text: &str) -> Option<Term> {
    if let Some((mantissa, exponent)) = text.strip_suffix(')').and_then(|it| it.split_once("*(2**"))
    {
        return Term::scaled(Term::decimal(mantissa)?.rational()?, 2, exponent.parse().ok()?);
    }
    Some(match text {
        "True" | "False" => Term::truth(text == "True"),
        "NaN" => Term::double(f64::NAN),
        "+oo" | "oo" => Term::double(f64::INFINITY),
        "-oo" => Term::double(f64::NEG_INFINITY),
        // A bit-vector is printed like a natural number.
        _ => text
            .parse()
            .map(|bits| Term::Bits(bits, 0))
            .ok()
            .or_else(|| smt::constant(text.trim_start_matches('+')))?,
    })
}

/// Reads `1 -> 9, else -> 8`, or with two arguments `(1, 2) -> 9, else -> 8`.
fn function(entries: &str, depth: usize) -> Option<Term> {
    let entries: Vec<(&str, &str)> = notation::split(entries, ',')
        .into_iter()
        .map(|it| it.split_once(" ->"))
        .collect::<Option<_>>()?;
    let indices = |key: &str| -> Option<Vec<i128>> {
        key.trim_matches(['(', ')'])
            .split(',')
            .map(|it| number(it.trim())?.integer(false))
            .collect()
    };
    let mut listed = Vec::new();
    let mut default = Term::Integer(0);
    for (key, text) in entries {
        let own = value(text, depth).unwrap_or_else(|| unread(text));
        if key == "else" { default = own } else { listed.push((indices(key)?, own)) }
    }
    let arity = listed.first().map_or(1, |(indices, _)| indices.len());
    Some(Term::tabulated(arity, default, listed))
}
