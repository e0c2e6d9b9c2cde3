//! Tokens to a syntax tree.

mod attributes;
mod context;
mod expected;
mod terminal;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::undocumented_unsafe_blocks)]
    grammar,
    "/lang/parse/grammar.rs"
);

use super::error::{Problem, Result, lack, reject};
use super::lexer::{self, Kind};
use super::preprocess::Expanded;
use super::source::{FileId, Sources, Span};
use super::vocabulary::Vocabulary;
use super::{Language, Name, ast};
pub use attributes::{bare, known_attributes};
use context::Context;
use terminal::Terminal;
pub use terminal::is_keyword;

/// What the grammar's one entry point gives, according to the marker that it starts with.
pub enum Parsed {
    Unit(Vec<ast::External>),
    Expression(ast::Expr),
    Inputs(Vec<ast::Input>),
}

/// A piece of syntax typed by the user, with the text that its spans point into.
#[derive(Debug)]
pub struct Typed<T> {
    pub syntax: T,
    pub sources: Sources,
}

pub(super) fn unit(
    mut expanded: Expanded,
    language: Language,
) -> Result<Vec<ast::External>, Problem> {
    let attributes = attributes::extract(&mut expanded)?;
    let context = Context::new(&expanded, attributes, language, &|_| false);
    let Parsed::Unit(mut externals) = run("{", &context)? else {
        reject!(expanded.end, "expected declarations")
    };
    if let Some(name) = context.unclaimed_attribute() {
        lack!(name.span, "the attribute `{}` in this place", name.name);
    }
    externals.extend(expanded.weak.iter().cloned().map(ast::External::Weak));
    Ok(externals)
}

/// An expression in which no name is a type.
pub(super) fn condition(expanded: Expanded) -> Result<ast::Expr, Problem> {
    expression_of(&expanded, &|_| false)
}

fn expression_of(
    expanded: &Expanded,
    is_type: &dyn Fn(&Name) -> bool,
) -> Result<ast::Expr, Problem> {
    match run("(", &Context::new(expanded, Vec::new(), Language::C, is_type))? {
        Parsed::Expression(expr) => Ok(expr),
        _ => reject!(expanded.end, "expected an expression"),
    }
}

/// A debugger expression.
pub fn expression(text: &str, vocabulary: Vocabulary<'_>) -> Result<Typed<ast::Expr>> {
    typed(text, vocabulary, |expanded| expression_of(expanded, &|name| vocabulary.is_type(name)))
}

/// A list of inputs, such as `2, b = {1, 2}`.
pub fn inputs(text: &str, vocabulary: Vocabulary<'_>) -> Result<Typed<Vec<ast::Input>>> {
    let is_type = &|name: &Name| vocabulary.is_type(name);
    typed(text, vocabulary, |expanded| {
        match run("=", &Context::new(expanded, Vec::new(), Language::C, is_type))? {
            Parsed::Inputs(inputs) => Ok(inputs),
            _ => reject!(expanded.end, "expected inputs"),
        }
    })
}

/// A list of inputs without the one that gives `name` a string.
pub fn without_input(text: &str, name: &str) -> String {
    let tokens = lexer::tokenize(FileId::default(), text).unwrap_or_default();
    let mut start = 0;
    for item in tokens.split(|token| token.is(",")) {
        let end = item.last().map_or(start, |last| last.span.end as usize);
        if matches!(item, [own, equals, _, ..] if own.is(name) && equals.is("=")) {
            let rest = [&text[..start], &text[end..]].concat();
            return rest.trim_start_matches([',', ' ']).to_owned();
        }
        start = end;
    }
    text.to_owned()
}

fn typed<T>(
    text: &str,
    vocabulary: Vocabulary<'_>,
    parse: impl FnOnce(&Expanded) -> Result<T, Problem>,
) -> Result<Typed<T>> {
    let mut sources = Sources::default();
    let file = sources.add("", text.into());
    let length = text.trim_end().len() as u32;
    let syntax = lexer::tokenize(file, text).and_then(|mut tokens| {
        // `return` is a keyword everywhere but in `A.return`.
        for index in 1..tokens.len() {
            if tokens[index - 1].is(".") && tokens[index].is("return") {
                tokens[index] = tokens[index].replaced(Kind::Name, "$return");
            }
        }
        let tokens = vocabulary.expand(&tokens, &sources)?;
        parse(&Expanded::of(tokens, Span { file, start: length, end: length }))
    });
    match syntax {
        Ok(syntax) => Ok(Typed { syntax, sources }),
        Err(problem) => Err(sources.error(problem)),
    }
}

fn run(marker: &'static str, context: &Context<'_>) -> Result<Parsed, Problem> {
    let marker = std::iter::once(Ok((0, Terminal::Symbol(marker), 0)));
    let parsed = grammar::StartParser::new().parse(context, marker.chain(context.terminals()));
    match (context.take_problem(), parsed) {
        (Some(problem), _) => Err(problem),
        (None, parsed) => parsed.map_err(|error| expected::explain(error, context)),
    }
}
