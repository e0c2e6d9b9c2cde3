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
    #[regex(r"[LuU]?'([^'\\\n]|\\[^\n])*'")]
    Character,
    #[regex(r#"(u8|[LuU])?"([^"\\\n]|\\[^\n])*""#)]
    String,
    #[regex(r"\.\.\.|->|==>|\+\+|--|&&|\|\||##|(<<|>>|[-+*/%&|^<>=!])=?|[\[\](){}.,;:?~#@]")]
    #[regex("<:|:>|<%|%>|%:|%:%:")]
    Symbol,
    #[token("\n")]
    Newline,
    #[regex(r"[ \t\x0b\x0c]+")]
    #[token("//", line_comment)]
    Space,
    #[token("/*", block_comment)]
    Comment,
    /// No token at all; an error unless a conditional or a macro drops it.
    Stray,
}

fn line_comment(lexer: &mut Lexer<'_, Kind>) {
    let rest = lexer.remainder();
    lexer.bump(rest.find('\n').unwrap_or(rest.len()));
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
    pub is_digraph: bool,
}

impl Token {
    pub fn is(&self, text: &str) -> bool {
        *self.text == *text
    }

    /// The text as it was written.
    pub fn spelling(&self) -> &str {
        let digraph = DIGRAPHS.iter().find(|it| self.is_digraph && self.is(it.1));
        digraph.map_or(&self.text, |it| it.0)
    }

    /// Another token in this one's place.
    pub fn replaced(&self, kind: Kind, text: &str) -> Self {
        Self { kind, text: text.into(), painted: false, is_digraph: false, ..*self }
    }
}

/// A text in which each line that ends in a backslash is joined to the next.
#[derive(Default)]
struct Spliced {
    text: String,
    /// The offset of each joint, and how many bytes have been taken out up to there.
    joints: Vec<(usize, usize)>,
}

impl Spliced {
    fn of(original: &str) -> Self {
        let mut spliced = Self::default();
        let mut removed = 0;
        for line in original.split_inclusive('\n') {
            let content = line.strip_suffix('\n').map(|it| it.trim_end_matches([' ', '\t']));
            let kept = content.and_then(|it| it.strip_suffix('\\')).unwrap_or(line);
            spliced.text.push_str(kept);
            if kept.len() < line.len() {
                removed += line.len() - kept.len();
                spliced.joints.push((spliced.text.len(), removed));
            }
        }
        spliced
    }

    /// Where the byte at `offset` is in the original.
    fn original(&self, offset: usize) -> u32 {
        let passed = self.joints.partition_point(|joint| joint.0 <= offset);
        (offset + self.joints[..passed].last().map_or(0, |joint| joint.1)) as u32
    }
}

/// Each with the symbol that it stands for.
const DIGRAPHS: [(&str, &str); 6] =
    [("<:", "["), (":>", "]"), ("<%", "{"), ("%>", "}"), ("%:", "#"), ("%:%:", "##")];

pub fn tokenize(file: FileId, text: &str) -> Result<Vec<Token>, Problem> {
    let spliced = Spliced::of(text);
    let text = &spliced.text;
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
        let end = spliced.original(start + length - 1) + 1;
        let span = Span { file, start: spliced.original(start), end };
        start += length;
        match kind {
            Kind::Comment if !slice[2..].ends_with("*/") => {
                reject!(span, "this comment is never closed with `*/`")
            }
            Kind::Newline => (starts_line, follows_space) = (true, true),
            Kind::Space | Kind::Comment => follows_space = true,
            _ => {
                let digraph = DIGRAPHS.iter().find(|it| kind == Kind::Symbol && it.0 == slice);
                let text = digraph.map_or(slice, |it| it.1).into();
                let is_digraph = digraph.is_some();
                tokens.push(Token {
                    kind,
                    text,
                    span,
                    starts_line,
                    follows_space,
                    painted: false,
                    is_digraph,
                });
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

/// The same for a `(`, a `[` or a `{`.
pub fn closing_bracket(tokens: &[Token], open: usize) -> Option<usize> {
    let (left, right) = match &*tokens.get(open)?.text {
        "[" => ("[", "]"),
        "{" => ("{", "}"),
        _ => ("(", ")"),
    };
    let mut depth = 0;
    (open..tokens.len()).find(|&index| {
        depth += i32::from(tokens[index].is(left)) - i32::from(tokens[index].is(right));
        depth == 0
    })
}
