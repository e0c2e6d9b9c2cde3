//! Puts a syntax error into words.

use lalrpop_util::ParseError;

use super::context::Context;
use super::terminal::{Terminal, is_keyword};
use crate::lang::error::Problem;
use crate::lang::lexer::{Kind, Token};
use crate::lang::source::Span;

pub fn explain(error: ParseError<usize, Terminal<'_>, Problem>, context: &Context<'_>) -> Problem {
    let tokens = &context.input.tokens;
    let (index, expected) = match error {
        ParseError::User { error } => return error,
        ParseError::UnrecognizedToken { token, expected } => (token.0, expected),
        ParseError::UnrecognizedEof { expected, .. } => (tokens.len(), expected),
        ParseError::InvalidToken { location }
        | ParseError::ExtraToken { token: (location, ..) } => (location, Vec::new()),
    };
    let expected: Vec<&str> = expected.iter().map(|terminal| terminal.trim_matches('"')).collect();
    let (before, found) = (&tokens[..index.min(tokens.len())], tokens.get(index));
    if let Some(problem) = found.and_then(|found| known_mistake(before, found, &expected, context))
    {
        return problem;
    }
    let wanted = in_words(&expected);
    let span = match (before.last(), found) {
        // What is missing belongs at the end of the line before.
        (Some(last), Some(found))
            if found.starts_line && wanted == "`;`" && last.span.file == found.span.file =>
        {
            Span { start: last.span.end, ..last.span }
        }
        (_, found) => found.map_or(context.input.end, |token| token.span),
    };
    let found = found.map_or("the end".to_owned(), |token| format!("`{}`", token.text));
    Problem::new(span, format!("expected {wanted}, found {found}"))
}

fn known_mistake(
    before: &[Token],
    found: &Token,
    expected: &[&str],
    context: &Context<'_>,
) -> Option<Problem> {
    let is_name = |token: &Token| {
        token.kind == Kind::Name && !is_keyword(&token.text) && !context.is_typedef(&token.text)
    };
    match before {
        [.., start, name]
            if is_name(name)
                && is_name(found)
                && !found.starts_line
                && ";{}(,".contains(&*start.text) =>
        {
            Some(Problem::new(name.span, format!("`{}` is not the name of a type", name.text)))
        }
        [.., last]
            if last.is(")")
                && found.is("{")
                && expected.contains(&"asm")
                && is_in_function(before) =>
        {
            Some(Problem::new(
                found.span,
                "a nested function is not supported; or is a `;` missing?".to_owned(),
            ))
        }
        _ => None,
    }
}

fn is_in_function(before: &[Token]) -> bool {
    let count = |brace: &str| before.iter().filter(|token| token.is(brace)).count();
    count("{") > count("}")
}

/// Names the likeliest of the things that could come next.
fn in_words(expected: &[&str]) -> String {
    let has = |terminal: &str| expected.contains(&terminal);
    if has("if") {
        return if has("}") { "a statement or `}`" } else { "a statement" }.to_owned();
    }
    if has("NUMBER") {
        return "an expression".to_owned();
    }
    if let Some(closer) =
        [";", ")", "]", ":", "}"].into_iter().find(|closer| has(closer) && !has("NAME"))
    {
        return format!("`{closer}`");
    }
    match expected {
        _ if has("TYPE_KEYWORD") && has("NAME") && !has(")") => "a declaration".to_owned(),
        _ if has("NAME") && !has("TYPE_KEYWORD") => "a name".to_owned(),
        _ if has("TYPE_KEYWORD") => "a type".to_owned(),
        _ if has("+") => "an operator".to_owned(),
        [] | [_, _, _, _, ..] => "something else".to_owned(),
        few => few.iter().map(|terminal| format!("`{terminal}`")).collect::<Vec<_>>().join(" or "),
    }
}
