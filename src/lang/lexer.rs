//! Text to preprocessing tokens. Keywords are still names here, and numbers still text.

use logos::{Lexer, Logos};

use super::Name;
use super::error::{Problem, reject};
use super::source::{FileId, Span};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    #[regex(r"[\p{XID_Start}_$][\p{XID_Continue}$]*")]
    Name,
    #[regex(r"\.?[0-9]([0-9A-Za-z_.]|[eEpP][+-])*")]
    Number,
    #[regex(r"[LuU]?'([^'\\\n]|\\[^\n]|\\\n)*'")]
    Character,
    #[regex(r#"(u8|[LuU])?"([^"\\\n]|\\[^\n]|\\\n)*""#)]
    String,
    #[regex(r"\.\.\.|->|\+\+|--|&&|\|\||##|(<<|>>|[-+*/%&|^<>=!])=?|[\[\](){}.,;:?~#@]")]
    Symbol,
    #[token("\n")]
    Newline,
    #[regex(r"([ \t\x0b\x0c]|\\[ \t]*\n)+")]
    #[token("//", line_comment)]
    Space,
    #[token("/*", block_comment)]
    Comment,
    /// No token at all; an error unless a conditional or a macro drops it.
    Stray,
}

fn line_comment(lexer: &mut Lexer<'_, Kind>) {
    let rest = lexer.remainder();
    let end = rest.match_indices('\n').map(|(at, _)| at).find(|&at| !rest[..at].ends_with('\\'));
    lexer.bump(end.unwrap_or(rest.len()));
}

fn block_comment(lexer: &mut Lexer<'_, Kind>) {
    let rest = lexer.remainder();
    lexer.bump(rest.find("*/").map_or(rest.len(), |at| at + 2));
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    pub text: Name,
    pub span: Span,
    pub starts_line: bool,
    pub follows_space: bool,
    /// Met inside its own macro's expansion, and so never expanded again.
    pub painted: bool,
}

impl Token {
    pub fn is(&self, text: &str) -> bool {
        *self.text == *text
    }

    /// Another token in this one's place.
    pub fn replaced(&self, kind: Kind, text: &str) -> Self {
        Self { kind, text: text.into(), painted: false, ..*self }
    }
}

pub fn tokenize(file: FileId, text: &str) -> Result<Vec<Token>, Problem> {
    let mut tokens = Vec::new();
    let (mut starts_line, mut follows_space) = (true, false);
    let mut start = 0;
    while let Some(first) = text[start..].chars().next() {
        let mut lexer = Kind::lexer(&text[start..]);
        let (kind, length) = match lexer.next() {
            Some(Ok(kind)) => (kind, lexer.span().end),
            _ => (Kind::Stray, first.len_utf8()),
        };
        let slice = &text[start..start + length];
        let span = Span { file, start: start as u32, end: (start + length) as u32 };
        start += length;
        match kind {
            Kind::Comment if !slice[2..].ends_with("*/") => {
                reject!(span, "this comment is never closed with `*/`")
            }
            Kind::Newline => (starts_line, follows_space) = (true, true),
            Kind::Space | Kind::Comment => follows_space = true,
            _ => {
                let text = slice.into();
                tokens.push(Token { kind, text, span, starts_line, follows_space, painted: false });
                (starts_line, follows_space) = (false, false);
            }
        }
    }
    Ok(tokens)
}

/// The index of the `)` that closes the `(` at `tokens[open]`.
pub fn closing_parenthesis(tokens: &[Token], open: usize) -> Option<usize> {
    tokens.get(open).filter(|token| token.is("("))?;
    closing_bracket(tokens, open)
}

/// The same for a `(` or a `[`.
pub fn closing_bracket(tokens: &[Token], open: usize) -> Option<usize> {
    let (left, right) = if tokens.get(open)?.is("[") { ("[", "]") } else { ("(", ")") };
    let mut depth = 0;
    (open..tokens.len()).find(|&index| {
        depth += i32::from(tokens[index].is(left)) - i32::from(tokens[index].is(right));
        depth == 0
    })
}
