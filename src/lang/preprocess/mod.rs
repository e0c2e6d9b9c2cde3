//! The preprocessor: a file and what it includes go in, one list of expanded tokens comes out.
//!
//! A token that comes from a macro's body has the span of the macro's use, so that points and
//! errors are on the line that the user wrote.

mod condition;
mod include;
mod macros;
mod pragma;
mod quantifiers;

use std::path::PathBuf;

use rustc_hash::FxHashSet;

use super::error::{Problem, reject};
use super::lexer::{self, Kind, Token};
use super::library::Library;
use super::source::{FileId, Line, Position, Sources, Span};
use super::unit::{Flags, Reader};
use super::{Language, Name, literal, text};
use include::Search;
pub use include::{blamed_on_outline, built_in};
pub use macros::{Macros, spell};

/// A translation unit after preprocessing.
pub struct Expanded {
    pub tokens: Vec<Token>,
    /// Each change of `#pragma pack`, with the index of the first token that it governs.
    pub packs: Vec<(usize, Option<u64>)>,
    /// The names of `#pragma weak`.
    pub weak: Vec<Name>,
    /// Where an unexpected end of input is reported.
    pub end: Span,
}

impl Expanded {
    /// Tokens with no pragmas among them.
    pub fn of(tokens: Vec<Token>, end: Span) -> Self {
        Self { tokens, packs: Vec::new(), weak: Vec::new(), end }
    }
}

/// An `#if` whose `#endif` has not been seen.
struct Conditional {
    opened: Span,
    active: bool,
    /// No later branch can be taken.
    settled: bool,
    seen_else: bool,
}

struct Preprocessor<'a, 'r> {
    sources: &'a mut Sources,
    flags: &'a Flags,
    reader: &'a mut Reader<'r>,
    library: &'a Library,
    macros: Macros,
    /// Text that waits to be expanded: a macro's arguments may run on past a conditional.
    pending: Vec<Token>,
    output: Expanded,
    /// Each `#pragma pack(push)`, with its label.
    pack_stack: Vec<(Option<Name>, Option<u64>)>,
    once: FxHashSet<PathBuf>,
    /// For each open `#include`, the first of the include folders that `#include_next` looks in.
    including: Vec<usize>,
    included_bytes: usize,
}

/// Gives the tokens, and the macros as they are at the end.
pub fn file(
    sources: &mut Sources,
    file: FileId,
    flags: &Flags,
    reader: &mut Reader<'_>,
    library: &Library,
) -> Result<(Expanded, Macros), Problem> {
    let length = sources.file(file).text.trim_end().len() as u32;
    let end = Span { file, start: length, end: length };
    let prelude = sources.add_built_in("prelude.h", built_in("gcc/prelude.h").unwrap_or_default());
    // These two are not reserved names, and a WLANG program may use them.
    let system = ["linux", "unix"].into_iter().filter(|_| flags.language == Language::C);
    let definitions = system.chain(flags.define.iter().map(String::as_str)).map(|definition| {
        let (name, value) = definition.split_once('=').unwrap_or((definition, "1"));
        format!("#define {name} {value}\n")
    });
    let removals = flags.undefine.iter().map(|name| format!("#undef {name}\n"));
    let definitions =
        sources.add_built_in("definitions", &removals.chain(definitions).collect::<String>());
    let mut preprocessor = Preprocessor {
        sources,
        flags,
        reader,
        library,
        macros: Macros::predefined(file),
        pending: Vec::new(),
        output: Expanded::of(Vec::new(), end),
        pack_stack: Vec::new(),
        once: FxHashSet::default(),
        including: Vec::new(),
        included_bytes: 0,
    };
    preprocessor.process(prelude)?;
    preprocessor.process(definitions)?;
    for path in &flags.forced {
        preprocessor.include_first(path, file)?;
    }
    preprocessor.process(file)?;
    Ok((preprocessor.output, preprocessor.macros))
}

/// gcc copies the bytes of a narrow literal, so those of a file that is not UTF-8 are put back.
fn keep_bytes(token: &mut Token) {
    if token.text.starts_with(['"', '\'']) && !token.text.is_ascii() {
        let spelled = |byte: &u8| match byte.is_ascii() {
            true => char::from(*byte).to_string(),
            false => format!("\\{byte:o}"),
        };
        token.text = text::windows_1252(&token.text).iter().map(spelled).collect::<String>().into();
    }
}

impl Preprocessor<'_, '_> {
    fn process(&mut self, file: FileId) -> Result<(), Problem> {
        let source = self.sources.file(file);
        let mut tokens = lexer::tokenize(file, &source.text)?;
        if source.is_windows_1252 {
            tokens.iter_mut().for_each(keep_bytes);
        }
        let mut open: Vec<Conditional> = Vec::new();
        for line in tokens.chunk_by(|_, next| !next.starts_line) {
            let active = open.last().is_none_or(|conditional| conditional.active);
            if !active {
                self.sources.skip(line[0].span);
            }
            match line {
                [hash] if hash.is("#") => {}
                [hash, name, rest @ ..] if hash.is("#") => {
                    let span = hash.span.to(rest.last().unwrap_or(name).span);
                    if !self.conditional(&mut open, active, name, rest, span)? && active {
                        // A line marker and most pragmas may stand among a macro's arguments.
                        let is_marker = name.kind == Kind::Number || name.is("line");
                        if !is_marker && (!name.is("pragma") || pragma::is_placed(rest)) {
                            self.flush()?;
                        }
                        self.directive(&line[1..], span)?;
                    }
                }
                _ if active => self.pending.extend_from_slice(line),
                _ => {}
            }
        }
        if let Some(conditional) = open.last() {
            reject!(conditional.opened, "this conditional has no `#endif`");
        }
        self.flush()
    }

    fn flush(&mut self) -> Result<(), Problem> {
        let pending = std::mem::take(&mut self.pending);
        let expanded = quantifiers::expanded(self.macros.expand(pending, self.sources)?)?;
        let mut rest = expanded.as_slice();
        while let Some(at) = rest.iter().position(|token| token.is("_Pragma")) {
            self.output.tokens.extend_from_slice(&rest[..at]);
            let [keyword, _, text, _, after @ ..] = &rest[at..] else {
                reject!(rest[at].span, "`_Pragma` takes one string in parentheses");
            };
            self.pragma(&pragma::unquoted(text), keyword.span)?;
            rest = after;
        }
        self.output.tokens.extend_from_slice(rest);
        Ok(())
    }

    /// Handles the directive if it is one of the `#if` family.
    fn conditional(
        &mut self,
        open: &mut Vec<Conditional>,
        active: bool,
        name: &Token,
        rest: &[Token],
        span: Span,
    ) -> Result<bool, Problem> {
        match &*name.text {
            "if" | "ifdef" | "ifndef" => {
                let holds = active && self.holds(&name.text, rest, span)?;
                let settled = holds || !active;
                open.push(Conditional { opened: span, active: holds, settled, seen_else: false });
            }
            "elif" | "elifdef" | "elifndef" | "else" => {
                let Some(current) = open.last_mut().filter(|current| !current.seen_else) else {
                    reject!(span, "this `#{}` belongs to no `#if`", name.text);
                };
                current.seen_else = name.is("else");
                current.active = !current.settled
                    && (current.seen_else || self.holds(&name.text, rest, span)?);
                current.settled |= current.active;
            }
            "endif" if open.pop().is_none() => reject!(span, "this `#endif` belongs to no `#if`"),
            "endif" => {}
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn directive(&mut self, line: &[Token], span: Span) -> Result<(), Problem> {
        let [name, rest @ ..] = line else { return Ok(()) };
        match &*name.text {
            "define" => self.macros.define(rest, span),
            "undef" => {
                self.macros.undefine(&macros::macro_name(rest, span)?.text);
                Ok(())
            }
            "include" => self.include(rest, Search::Whole, span),
            "include_next" => self.include(rest, Search::Onward, span),
            "line" => {
                let rest = self.macros.expand(rest.to_vec(), self.sources)?;
                self.line_marker(&rest, span)
            }
            "pragma" => self.pragma(rest, span),
            "error" => reject!(span, "#error {}", macros::spell(rest)),
            "warning" | "ident" | "sccs" => Ok(()),
            _ if name.kind == Kind::Number => self.line_marker(line, span),
            other => reject!(name.span, "`#{other}` is not a preprocessor directive"),
        }
    }

    fn line_marker(&mut self, words: &[Token], span: Span) -> Result<(), Problem> {
        let Some(line) = words.first().and_then(|number| number.text.parse().ok()) else {
            reject!(span, "a line marker starts with a line number");
        };
        let file = match words.get(1).and_then(|name| literal::string(&[&name.text]).ok()) {
            Some((bytes, _)) => String::from_utf8_lossy(&bytes).trim_end_matches('\0').into(),
            None => self.sources.position(span).file,
        };
        self.sources.mark(span, Position { file, line: Line(line) });
        Ok(())
    }
}
