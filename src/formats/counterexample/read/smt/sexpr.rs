//! SMT-LIB's s-expressions.

use std::rc::Rc;

use logos::Logos;

use crate::formats::counterexample::read::Source;
use crate::lang::error::Result;

/// A chain of stores nests once for each element of its array.
const MAX_DEPTH: usize = 20_000;

#[derive(Clone, Debug)]
pub struct Sexpr {
    pub line: usize,
    pub shape: Shape,
}

#[derive(Clone, Debug)]
pub enum Shape {
    Atom(Rc<str>),
    List(Rc<[Sexpr]>),
}

impl Sexpr {
    pub fn atom(&self) -> Option<&str> {
        if let Shape::Atom(text) = &self.shape { Some(text) } else { None }
    }

    /// The items of a list; an atom has none.
    pub fn items(&self) -> &[Self] {
        if let Shape::List(items) = &self.shape { items } else { &[] }
    }

    pub fn head(&self) -> Option<&str> {
        self.items().first()?.atom()
    }
}

#[derive(Logos)]
#[logos(skip r"\s+")]
#[logos(skip(r";[^\n]*", allow_greedy = true))]
enum Token {
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[regex(r#"[^\s()|";]+|"([^"]|"")*""#)]
    Atom,
    #[regex(r"\|[^|]*\|")]
    Quoted,
}

pub fn parse(source: Source<'_>) -> Result<Vec<Sexpr>> {
    let (mut open, mut items) = (Vec::<(usize, Vec<Sexpr>)>::new(), Vec::new());
    let (mut line, mut counted) = (1, 0);
    for (token, span) in Token::lexer(source.text).spanned() {
        line += source.text[counted..span.start].matches('\n').count();
        counted = span.start;
        match token {
            Ok(Token::Open) if open.len() == MAX_DEPTH => {
                return Err(
                    source.error(line, format!("this nests deeper than the limit of {MAX_DEPTH}"))
                );
            }
            Ok(Token::Open) => open.push((line, std::mem::take(&mut items))),
            Ok(Token::Close) => {
                let (line, outer) = open
                    .pop()
                    .ok_or_else(|| source.error(line, "this line has a `)` that closes nothing"))?;
                let list = std::mem::replace(&mut items, outer);
                items.push(Sexpr { line, shape: Shape::List(list.into()) });
            }
            Ok(Token::Atom | Token::Quoted) => items.push(Sexpr {
                line,
                shape: Shape::Atom(source.text[span].trim_matches('|').into()),
            }),
            Err(()) => {
                return Err(source.error(line, "a `|` or a `\"` on this line is never closed"));
            }
        }
    }
    match open.last() {
        Some((line, _)) => Err(source.error(*line, "a `(` on this line is never closed")),
        None => Ok(items),
    }
}
