//! What the programs add to the text that a user types: their types and their macros.
//!
//! A macro is as its unit leaves it. It is expanded only where its name would otherwise mean
//! nothing, so no program can take `min` or one of its own variables away from the user.

use super::check::Meaning;
use super::error::{Problem, reject};
use super::lexer::{self, Kind, Token};
use super::preprocess::{Macros, spell};
use super::source::Sources;
use super::tree::Program;
use super::{Name, parse};

/// The names that mean something in typed text, whatever the programs say.
const OWN_NAMES: [&str; 11] =
    ["NULL", "true", "false", "inf", "INFINITY", "nan", "NAN", "old", "abs", "min", "max"];

#[derive(Clone, Copy)]
pub struct Vocabulary<'a> {
    /// Each with its name, which is empty for the only program of a list of inputs.
    pub programs: &'a [(&'a str, &'a Program)],
    /// Whether the debugger has a function of this name.
    pub is_function: fn(&str) -> bool,
}

impl Vocabulary<'static> {
    pub const NONE: Self = Self { programs: &[], is_function: |_| false };
}

impl Program {
    /// The macros of the first unit that has one of this name.
    fn macros_with(&self, name: &str) -> Option<&Macros> {
        self.macros.iter().map(|macros| &**macros).find(|macros| macros.has(name))
    }

    fn has_variable(&self, name: &str) -> bool {
        self.variables_named(name).next().is_some()
    }

    fn has_constant_or_type(&self, name: &str) -> bool {
        let mut meanings = self.file_scopes.iter().filter_map(|scope| scope.meaning(name));
        meanings.any(|it| matches!(it, Meaning::Constant(..) | Meaning::Typedef(_)))
    }
}

fn follows_a_dot(before: &[Token]) -> bool {
    before.last().is_some_and(|token| token.is(".") || token.is("->"))
}

impl Vocabulary<'_> {
    fn program(&self, name: &str) -> Option<&Program> {
        self.programs.iter().find(|it| it.0 == name).map(|it| it.1)
    }

    pub(super) fn is_type(&self, name: &Name) -> bool {
        self.program(name).is_none() && self.programs.iter().any(|it| it.1.is_type(name))
    }

    fn is_taken(&self, name: &str) -> bool {
        OWN_NAMES.contains(&name)
            || parse::is_keyword(name)
            || (self.is_function)(name)
            || self.program(name).is_some()
            || self
                .programs
                .iter()
                .any(|it| it.1.has_variable(name) || it.1.has_constant_or_type(name))
    }

    /// Expands each `SIZE` and `A.SIZE`.
    pub(super) fn expand(
        &self,
        mut rest: &[Token],
        sources: &Sources,
    ) -> Result<Vec<Token>, Problem> {
        let mut done: Vec<Token> = Vec::new();
        while let [first, after @ ..] = rest {
            let owner = self.program(&first.text).filter(|_| !follows_a_dot(&done));
            let used = match (owner, after) {
                (Some(program), [dot, name, ..])
                    if dot.is(".") && !program.has_variable(&name.text) =>
                {
                    self.owned(program, first, &after[1..], sources)?
                }
                (_, [equals, ..]) if equals.is("=") => None,
                _ if follows_a_dot(&done) => None,
                _ => self.bare(rest, sources)?,
            };
            let Use { tokens, length } =
                used.unwrap_or_else(|| Use { tokens: vec![first.clone()], length: 1 });
            done.extend(tokens);
            rest = &rest[length..];
        }
        Ok(done)
    }

    /// The use of one of `program`'s macros that `text` starts with, if it does.
    fn used(
        &self,
        program: &Program,
        text: &[Token],
        sources: &Sources,
    ) -> Result<Option<Use>, Problem> {
        let Some(macros) = program.macros_with(&text[0].text) else { return Ok(None) };
        let close =
            lexer::closing_parenthesis(text, 1).filter(|_| macros.takes_arguments(&text[0].text));
        let length = close.map_or(1, |close| close + 1);
        let arguments = self.expand(&text[1..length], sources)?;
        let arguments = arguments.into_iter().map(|token| Token { painted: true, ..token });
        let tokens =
            macros.expand_typed(text[..1].iter().cloned().chain(arguments).collect(), sources)?;
        Ok(Some(Use { tokens, length }))
    }

    /// The programs that have the macro have to agree on it.
    fn bare(&self, text: &[Token], sources: &Sources) -> Result<Option<Use>, Problem> {
        let Token { text: name, span, .. } = &text[0];
        let having = self.programs.iter().filter(|it| it.1.macros_with(name).is_some());
        let mut first: Option<(&str, Use)> = None;
        for &(owner, program) in having.filter(|_| !self.is_taken(name)) {
            match (&first, self.used(program, text, sources)?) {
                (Some((other, known)), Some(own)) if !known.is_like(&own) => reject!(
                    *span,
                    "`{name}` is `{}` in {other} and `{}` in {owner}; \
                     say whose is meant: `{other}.{name}` or `{owner}.{name}`",
                    spell(&known.tokens),
                    spell(&own.tokens)
                ),
                (None, own) => first = own.map(|own| (owner, own)),
                _ => {}
            }
        }
        Ok(first.map(|it| it.1))
    }

    /// The variables in the macro are its owner's too. `text` follows the dot.
    fn owned(
        &self,
        program: &Program,
        owner: &Token,
        text: &[Token],
        sources: &Sources,
    ) -> Result<Option<Use>, Problem> {
        let Some(used) = self.used(program, text, sources)? else { return Ok(None) };
        let symbol = |place: &Token, text: &str| place.replaced(Kind::Symbol, text);
        let mut tokens = vec![symbol(owner, "(")];
        for token in used.tokens {
            if !follows_a_dot(&tokens) && program.has_variable(&token.text) {
                tokens.extend([owner.clone(), symbol(owner, ".")]);
            }
            tokens.push(token);
        }
        tokens.push(symbol(&text[used.length - 1], ")"));
        Ok(Some(Use { tokens, length: used.length + 2 }))
    }
}

/// What some typed tokens come to.
struct Use {
    tokens: Vec<Token>,
    /// How many those were.
    length: usize,
}

impl Use {
    fn is_like(&self, other: &Self) -> bool {
        self.tokens.iter().map(|it| &it.text).eq(other.tokens.iter().map(|it| &it.text))
    }
}
