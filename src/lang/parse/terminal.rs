//! The grammar's view of a token.

use crate::lang::arith::Operator;
use crate::lang::error::{Problem, reject};
use crate::lang::lexer::{Kind, Token};
use crate::lang::types::Qualifiers;
use crate::lang::{Language, Name, text};

#[derive(Clone, Debug)]
pub enum Terminal<'t> {
    Name(&'t Name),
    TypedefName(&'t Name),
    TypeKeyword(&'t Name),
    Number(&'t Name),
    Character(&'t Name),
    String(&'t Name),
    /// `+=` and its family.
    Assignment(Operator),
    /// The `[` of WLANG's `int[n] a`.
    Dimension,
    /// A specifier that changes nothing here.
    Ignored,
    Qualifier(Qualifiers),
    /// The `_Atomic` of `_Atomic(T)`.
    AtomicOf,
    /// Punctuation, or any other keyword.
    Symbol(&'t str),
}

/// Whether `word` is reserved in C.
pub fn is_keyword(word: &str) -> bool {
    keyword(&word.into()).is_some()
}

fn keyword(word: &Name) -> Option<Terminal<'_>> {
    Some(match &**word {
        "void" | "char" | "short" | "int" | "long" | "float" | "double" | "signed" | "unsigned"
        | "_Bool" | "__int128" | "__auto_type" => Terminal::TypeKeyword(word),
        "restrict" | "register" | "auto" | "_Noreturn" | "_Thread_local" => Terminal::Ignored,
        "const" => Terminal::Qualifier(Qualifiers { is_const: true, ..Qualifiers::NONE }),
        "volatile" => Terminal::Qualifier(Qualifiers { is_volatile: true, ..Qualifiers::NONE }),
        "_Atomic" => Terminal::Qualifier(Qualifiers { is_atomic: true, ..Qualifiers::NONE }),
        "typedef" | "extern" | "static" | "inline" | "_Complex" | "struct" | "union" | "enum"
        | "typeof" | "sizeof" | "if" | "else" | "while" | "do" | "for" | "switch" | "case"
        | "default" | "goto" | "break" | "continue" | "return" | "asm" | "_Alignas"
        | "_Alignof" | "_Generic" | "_Static_assert" | "__label__" | "__real__" | "__imag__" => {
            Terminal::Symbol(word)
        }
        _ => return None,
    })
}

/// Classifies a token. A name is still a [`Terminal::Name`], even if it is a typedef's.
pub fn classify(token: &Token, language: Language) -> Result<Terminal<'_>, Problem> {
    use Operator::{Add, And, Div, Mul, Or, Rem, Shl, Shr, Sub, Xor};
    let text = &token.text;
    Ok(match token.kind {
        Kind::Name => match &**text {
            "boolean" if language == Language::Wlang => Terminal::TypeKeyword(text),
            _ => keyword(text).unwrap_or(Terminal::Name(text)),
        },
        Kind::Number => Terminal::Number(text),
        Kind::Character => Terminal::Character(text),
        Kind::String => Terminal::String(text),
        Kind::Symbol => [Add, Sub, Mul, Div, Rem, And, Or, Xor, Shl, Shr]
            .into_iter()
            .find(|operator| text.strip_suffix('=') == Some(operator.symbol()))
            .map_or(Terminal::Symbol(text), Terminal::Assignment),
        _ => match text.chars().find_map(text::lookalike) {
            Some(cause) => reject!(token.span, "this is {cause}"),
            None if token.is("\"") || token.is("'") => {
                reject!(token.span, "this quote is not closed on its line")
            }
            None => {
                reject!(token.span, "the character `{}` has no meaning here", text.escape_debug())
            }
        },
    })
}
