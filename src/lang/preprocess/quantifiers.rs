//! Turns CBMC's quantifiers into loops.
//!
//! ```c
//! __CPROVER_forall { int i; 0 <= i && i < n ==> a[i] > 0 }
//! ```
//!
//! A run has to try every value, so the variable needs bounds among the first conditions, as it
//! does for CBMC's own SAT solvers.

use crate::lang::error::{Problem, reject};
use crate::lang::lexer::{self, Kind, Token};

/// Each copies its bounds, so their number could double with every level.
const MAX_DEPTH: usize = 8;

/// The words in capitals stand for tokens of the quantifier. The loop counts in a type that is wide
/// enough to pass the last value.
const LOOP: &str = "({ _Bool __holds = ALL; \
    for (__int128 __next = (FIRST), __last = (LAST); __next <= __last && __holds == ALL; __next++) \
    { VARIABLE = __next; __holds = (BODY); } __holds; })";

fn is_quantifier(token: &Token) -> bool {
    token.is("__CPROVER_forall") || token.is("__CPROVER_exists")
}

pub fn expanded(tokens: Vec<Token>) -> Result<Vec<Token>, Problem> {
    if tokens.iter().any(is_quantifier) { within(&tokens, 0) } else { Ok(tokens) }
}

fn within(tokens: &[Token], depth: usize) -> Result<Vec<Token>, Problem> {
    let mut done = Vec::new();
    let mut rest = tokens;
    while let Some(at) =
        rest.array_windows().position(|[word, open]| is_quantifier(word) && open.is("{"))
    {
        let keyword = &rest[at];
        let Some(close) = lexer::closing_bracket(rest, at + 1).filter(|_| depth < MAX_DEPTH) else {
            reject!(keyword.span, "this quantifier is never closed, or is in {MAX_DEPTH} others");
        };
        done.extend_from_slice(&rest[..at]);
        done.extend(as_a_loop(keyword, &rest[at + 2..close], depth)?);
        rest = &rest[close + 1..];
    }
    done.extend_from_slice(rest);
    Ok(done)
}

fn as_a_loop(keyword: &Token, inside: &[Token], depth: usize) -> Result<Vec<Token>, Problem> {
    let [declaration @ [.., variable], body] = parts(inside, ";")[..] else {
        reject!(keyword.span, "expected a variable and a condition, as in `{{ int i; … }}`");
    };
    let is_for_all = keyword.is("__CPROVER_forall");
    let guard = match parts(bare(body), "==>")[..] {
        [guard, _, ..] if is_for_all => guard,
        [whole] if !is_for_all => whole,
        _ => &[],
    };
    let conditions = conjuncts(guard, 0);
    let bound = |symbols: [&str; 2]| conditions.iter().find_map(|it| bound(it, variable, symbols));
    let is_unsigned = declaration.iter().any(|it| {
        it.text.starts_with('u') && it.text != variable.text || it.text.ends_with("size_t")
    });
    let zero = || is_unsigned.then(|| vec![keyword.replaced(Kind::Number, "0")]);
    let Some((first, last)) = bound([">", "<"]).or_else(zero).zip(bound(["<", ">"])) else {
        reject!(
            keyword.span,
            "`{}` needs bounds to be run, as in `0 <= i && i < n ==> …`",
            variable.text
        );
    };
    let body = within(body, depth + 1)?;
    let mut tokens = Vec::new();
    for token in lexer::tokenize(keyword.span.file, LOOP)? {
        match &*token.text {
            "ALL" => {
                tokens.push(keyword.replaced(Kind::Number, if is_for_all { "1" } else { "0" }))
            }
            "FIRST" => tokens.extend_from_slice(&first),
            "LAST" => tokens.extend_from_slice(&last),
            "VARIABLE" => tokens.extend_from_slice(declaration),
            "BODY" => tokens.extend_from_slice(&body),
            text => tokens.push(keyword.replaced(token.kind, text)),
        }
    }
    Ok(tokens)
}

/// The value that a comparison of `variable` admits as its least or its greatest. Of `symbols`, the
/// first is for the variable on the left, and the second for it on the right.
fn bound(condition: &[Token], variable: &Token, symbols: [&str; 2]) -> Option<Vec<Token>> {
    let is =
        |token: &Token, symbol: &str| token.text.strip_suffix('=').unwrap_or(&token.text) == symbol;
    let (relation, limit) = match condition {
        [own, relation, limit @ ..] if own.text == variable.text && is(relation, symbols[0]) => {
            (relation, limit)
        }
        [limit @ .., relation, own] if own.text == variable.text && is(relation, symbols[1]) => {
            (relation, limit)
        }
        _ => return None,
    };
    let is_alone =
        ["||", "?", "==", "!=", "&", "|", "^"].iter().all(|it| parts(limit, it).len() == 1);
    if !is_alone || limit.iter().any(|it| it.text == variable.text) {
        return None;
    }
    let step = match (relation.text.ends_with('='), symbols[0]) {
        (true, _) => "",
        (false, "<") => "- 1",
        (false, _) => "+ 1",
    };
    let spelt = |text: &str| {
        let tokens = lexer::tokenize(relation.span.file, text).unwrap_or_default();
        tokens.into_iter().map(|it| relation.replaced(it.kind, &it.text)).collect::<Vec<_>>()
    };
    Some([spelt("(__int128)("), limit.to_vec(), spelt(")"), spelt(step)].concat())
}

/// The conditions that all have to hold for this one to.
fn conjuncts(condition: &[Token], depth: usize) -> Vec<&[Token]> {
    let condition = bare(condition);
    match &parts(condition, "&&")[..] {
        _ if parts(condition, "||").len() > 1 || parts(condition, "?").len() > 1 => Vec::new(),
        several @ [_, _, ..] if depth < MAX_DEPTH => {
            several.iter().flat_map(|it| conjuncts(it, depth + 1)).collect()
        }
        _ => vec![condition],
    }
}

/// The pieces between those `separator`s that are in no brackets.
fn parts<'a>(tokens: &'a [Token], separator: &str) -> Vec<&'a [Token]> {
    let mut depth = 0;
    let separates = |token: &Token| {
        depth += i32::from(["(", "[", "{"].contains(&&*token.text))
            - i32::from([")", "]", "}"].contains(&&*token.text));
        depth == 0 && token.is(separator)
    };
    tokens.split(separates).collect()
}

fn bare(mut tokens: &[Token]) -> &[Token] {
    while lexer::closing_parenthesis(tokens, 0).is_some_and(|close| close + 1 == tokens.len()) {
        tokens = &tokens[1..tokens.len() - 1];
    }
    tokens
}
