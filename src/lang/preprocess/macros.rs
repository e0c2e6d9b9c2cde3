//! Defining and expanding macros.

use std::sync::{Arc, LazyLock};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::lang::Name;
use crate::lang::error::{Problem, counted, reject};
use crate::lang::lexer::{self, Kind, Token};
use crate::lang::source::{FileId, Sources, Span, short_name};

/// Macros that each double the last would otherwise fill memory.
const MAX_EXPANDED_TOKENS: usize = 10_000_000;
/// Arguments are expanded on the host's stack.
const MAX_ARGUMENT_DEPTH: usize = 1000;

/// The operators that only conditions have.
pub const QUESTIONS: [&str; 6] = [
    "__has_include",
    "__has_include_next",
    "__has_attribute",
    "__has_c_attribute",
    "__has_cpp_attribute",
    "__has_builtin",
];
const COMPUTED: [&str; 7] = [
    "__LINE__",
    "__FILE__",
    "__FILE_NAME__",
    "__BASE_FILE__",
    "__INCLUDE_LEVEL__",
    "__COUNTER__",
    "_Pragma",
];
/// The macros that stand in for what is built into gcc or a verifier, and so do not count as defined.
const BUILT_IN: [&str; 5] =
    ["gcc/spellings.h", "gcc/builtins.h", "gcc/overflow.h", "gcc/atomics.h", "verifiers.h"];

#[derive(Clone, Debug)]
struct Macro {
    /// `None` for an object-like macro.
    parameters: Option<Vec<Name>>,
    variadic: bool,
    is_built_in: bool,
    body: Vec<Token>,
}

impl Macro {
    fn parameter(&self, token: &Token) -> Option<usize> {
        self.parameters.as_ref()?.iter().position(|name| *name == token.text)
    }
}

/// One use of a macro.
struct Use {
    arguments: Vec<Vec<Token>>,
    span: Span,
    /// The variadic argument was given, if only as nothing after a comma.
    keeps_comma: bool,
}

/// What is still to be scanned, last first.
enum Work {
    Token(Token),
    /// The end of this macro's expansion, after which it may expand again.
    End(Name),
}

#[derive(Clone, Debug, Default)]
pub struct Macros {
    /// The file that the unit starts in.
    pub base_file: FileId,
    pub include_level: usize,
    defined: FxHashMap<Name, Arc<Macro>>,
    pushed: Vec<(Name, Option<Arc<Macro>>)>,
    expanding: FxHashSet<Name>,
    counter: u64,
    produced: usize,
    depth: usize,
}

pub fn macro_name(words: &[Token], span: Span) -> Result<&Token, Problem> {
    match words.first() {
        Some(name) if name.kind == Kind::Name => Ok(name),
        _ => reject!(span, "expected the name of a macro"),
    }
}

/// Tokens as text, with a space wherever the source has any.
pub fn spell(tokens: &[Token]) -> String {
    let mut text = String::new();
    for token in tokens {
        if token.follows_space && !text.is_empty() {
            text.push(' ');
        }
        text.push_str(token.spelling());
    }
    text
}

fn quoted(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"")
}

fn stringified(hash: &Token, argument: &[Token]) -> Token {
    let escape = |token: &Token| match token.kind {
        Kind::String | Kind::Character => token.replaced(token.kind, &quoted(&token.text)),
        _ => token.clone(),
    };
    let escaped: Vec<Token> = argument.iter().map(escape).collect();
    hash.replaced(Kind::String, &format!("\"{}\"", spell(&escaped)))
}

fn pasted(left: &Token, right: &Token) -> Result<Token, Problem> {
    let text = format!("{}{}", left.spelling(), right.spelling());
    match lexer::tokenize(left.span.file, &text).as_deref() {
        Ok([token]) => {
            Ok(Token { is_digraph: token.is_digraph, ..left.replaced(token.kind, &token.text) })
        }
        _ => reject!(
            left.span,
            "pasting `{}` and `{}` does not give one token",
            left.text,
            right.text
        ),
    }
}

impl Macros {
    /// The predefined macros. A body takes the span of its use, so theirs need no sources.
    pub fn predefined(base_file: FileId) -> Self {
        static READ: LazyLock<Macros> = LazyLock::new(|| {
            let mut macros = Macros::default();
            BUILT_IN.into_iter().for_each(|file| macros.define_all(file));
            macros.defined.values_mut().for_each(|it| Arc::make_mut(it).is_built_in = true);
            macros.define_all("gcc/predefined.h");
            macros
        });
        Self { base_file, ..READ.clone() }
    }

    fn define_all(&mut self, built_in_file: &str) {
        let text = super::built_in(built_in_file).unwrap_or_default();
        let tokens = lexer::tokenize(FileId::default(), text).expect("built-in files split");
        for line in tokens.chunk_by(|_, next| !next.starts_line) {
            self.define(&line[2..], line[0].span).expect("each line is a `#define`");
        }
    }

    pub fn is_defined(&self, name: &str) -> bool {
        self.has(name) || COMPUTED.contains(&name) || QUESTIONS.contains(&name)
    }

    pub fn is_built_in(&self, name: &str) -> bool {
        self.defined.get(name).is_some_and(|it| it.is_built_in)
    }

    /// Whether `name` has a body, and is not one that stands in for a part of gcc.
    pub fn has(&self, name: &str) -> bool {
        self.defined.get(name).is_some_and(|it| !it.is_built_in)
    }

    pub fn takes_arguments(&self, name: &str) -> bool {
        self.defined.get(name).is_some_and(|it| it.parameters.is_some())
    }

    /// Expands text that is no part of the unit, and has `sources` of its own.
    pub fn expand_typed(
        &self,
        tokens: Vec<Token>,
        sources: &Sources,
    ) -> Result<Vec<Token>, Problem> {
        Self { defined: self.defined.clone(), ..Self::default() }.expand(tokens, sources)
    }

    pub fn undefine(&mut self, name: &str) {
        self.defined.remove(name);
    }

    pub fn push(&mut self, name: &str) {
        self.pushed.push((name.into(), self.defined.get(name).cloned()));
    }

    pub fn pop(&mut self, name: &str) {
        if let Some(index) = self.pushed.iter().rposition(|(pushed, _)| **pushed == *name) {
            match self.pushed.remove(index) {
                (name, Some(definition)) => self.defined.insert(name, definition),
                (name, None) => self.defined.remove(&name),
            };
        }
    }

    pub fn define(&mut self, words: &[Token], span: Span) -> Result<(), Problem> {
        let name = macro_name(words, span)?;
        let mut definition = Macro {
            parameters: None,
            variadic: false,
            is_built_in: false,
            body: words[1..].to_vec(),
        };
        if words.get(1).is_some_and(|open| open.is("(") && !open.follows_space) {
            let Some(close) = lexer::closing_parenthesis(words, 1) else {
                reject!(span, "the parameters of `{}` have no closing `)`", name.text);
            };
            let mut parameters = Vec::new();
            for parameter in words[2..close].split(|word| word.is(",")).filter(|_| close > 2) {
                definition.variadic = parameter.last().is_some_and(|last| last.is("..."));
                parameters.push(match parameter {
                    [_] if definition.variadic => "__VA_ARGS__".into(),
                    _ => macro_name(parameter, span)?.text.clone(),
                });
            }
            definition.parameters = Some(parameters);
            definition.body = words[close + 1..].to_vec();
        }
        self.defined.insert(name.text.clone(), Arc::new(definition));
        Ok(())
    }

    pub fn expand(&mut self, tokens: Vec<Token>, sources: &Sources) -> Result<Vec<Token>, Problem> {
        let mut output = Vec::with_capacity(tokens.len());
        let mut work: Vec<Work> = tokens.into_iter().rev().map(Work::Token).collect();
        while let Some(token) = self.take(&mut work) {
            let expandable = token.kind == Kind::Name && !token.painted;
            let Some(definition) = self.defined.get(&token.text).filter(|_| expandable).cloned()
            else {
                output.push(self.computed(token, sources));
                continue;
            };
            let used = match &definition.parameters {
                None => Use { arguments: Vec::new(), span: token.span, keeps_comma: false },
                Some(parameters) if next_token(&mut work).is_some_and(|next| next.is("(")) => {
                    self.arguments(&token, parameters.len(), definition.variadic, &mut work)?
                }
                Some(_) => {
                    output.push(token);
                    continue;
                }
            };
            let mut expansion = self.substitute(&definition, &definition.body, &used, sources)?;
            self.spend(expansion.len() + 1, used.span)?;
            match expansion.first_mut() {
                Some(first) => first.follows_space = token.follows_space,
                None => next_token(&mut work)
                    .into_iter()
                    .for_each(|next| next.follows_space |= token.follows_space),
            }
            self.expanding.insert(token.text.clone());
            work.push(Work::End(token.text));
            work.extend(expansion.into_iter().rev().map(Work::Token));
        }
        Ok(output)
    }

    fn spend(&mut self, tokens: usize, span: Span) -> Result<(), Problem> {
        self.produced += tokens;
        if self.produced > MAX_EXPANDED_TOKENS {
            reject!(span, "macros expand to more than the limit of {MAX_EXPANDED_TOKENS} tokens");
        }
        Ok(())
    }

    fn take(&mut self, work: &mut Vec<Work>) -> Option<Token> {
        loop {
            match work.pop()? {
                Work::End(name) => self.expanding.remove(&name),
                Work::Token(mut token) => {
                    token.painted |= self.expanding.contains(&token.text);
                    return Some(token);
                }
            };
        }
    }

    fn computed(&mut self, token: Token, sources: &Sources) -> Token {
        let number = |value: &dyn ToString| token.replaced(Kind::Number, &value.to_string());
        let string = |text: &str| token.replaced(Kind::String, &format!("\"{}\"", quoted(text)));
        let position = || sources.position(token.span);
        match &*token.text {
            "__LINE__" => number(&position().line),
            "__FILE__" => string(&position().file),
            "__FILE_NAME__" => string(short_name(&position().file)),
            "__BASE_FILE__" => string(&sources.file(self.base_file).name),
            "__INCLUDE_LEVEL__" => number(&self.include_level),
            "__COUNTER__" => {
                self.counter += 1;
                number(&(self.counter - 1))
            }
            _ => token,
        }
    }

    /// Takes a use's arguments off `work`.
    fn arguments(
        &mut self,
        name: &Token,
        wanted: usize,
        variadic: bool,
        work: &mut Vec<Work>,
    ) -> Result<Use, Problem> {
        self.take(work);
        let (mut arguments, mut current, mut depth) = (Vec::new(), Vec::new(), 0);
        let close = loop {
            let Some(token) = self.take(work) else {
                reject!(name.span, "the arguments of `{}` have no closing `)`", name.text);
            };
            match &*token.text {
                ")" if depth == 0 => break token.span,
                "," if depth == 0 && !(variadic && arguments.len() + 1 == wanted) => {
                    arguments.push(std::mem::take(&mut current));
                }
                text => {
                    depth += i32::from(text == "(") - i32::from(text == ")");
                    current.push(token);
                }
            }
        };
        if wanted > 0 || !current.is_empty() {
            arguments.push(current);
        }
        let lacks_rest = variadic && arguments.len() + 1 == wanted;
        arguments.extend(lacks_rest.then(Vec::new));
        let span = name.span.to(close);
        if arguments.len() != wanted {
            reject!(
                span,
                "the macro `{}` takes {}, not {}",
                name.text,
                counted(wanted, "argument"),
                arguments.len()
            );
        }
        Ok(Use { arguments, span, keeps_comma: !lacks_rest && wanted > 1 })
    }

    fn substitute(
        &mut self,
        definition: &Macro,
        body: &[Token],
        used: &Use,
        sources: &Sources,
    ) -> Result<Vec<Token>, Problem> {
        let Use { ref arguments, span, keeps_comma } = *used;
        let mut output: Vec<Token> = Vec::new();
        let mut expanded: Vec<Option<Vec<Token>>> = vec![None; arguments.len()];
        let (mut pasting, mut left_is_empty) = (false, true);
        let mut has_space = false;
        let mut index = 0;
        while let Some(token) = body.get(index) {
            index += 1;
            if token.is("##") {
                pasting = true;
                continue;
            }
            let own = Token { span, ..token.clone() };
            let next = body.get(index);
            let parameter = definition.parameter(token);
            let mut piece = if let Some(operand) =
                next.filter(|_| token.is("#")).and_then(|t| definition.parameter(t))
            {
                index += 1;
                vec![stringified(&own, &arguments[operand])]
            } else if let Some(close) =
                token.is("__VA_OPT__").then(|| lexer::closing_parenthesis(body, index)).flatten()
            {
                let rest = arguments.last().cloned().unwrap_or_default();
                let given = !self.nested(span, |macros| macros.expand(rest, sources))?.is_empty();
                let inner = if given { &body[index + 1..close] } else { &[] };
                index = close + 1;
                self.nested(span, |macros| macros.substitute(definition, inner, used, sources))?
            } else {
                match parameter {
                    None => vec![own],
                    Some(it) if pasting || next.is_some_and(|next| next.is("##")) => {
                        arguments[it].clone()
                    }
                    Some(it) => match &expanded[it] {
                        Some(tokens) => tokens.clone(),
                        None => {
                            let tokens = self.nested(span, |macros| {
                                macros.expand(arguments[it].clone(), sources)
                            })?;
                            expanded[it].insert(tokens).clone()
                        }
                    },
                }
            };
            self.spend(parameter.map_or(0, |it| arguments[it].len().max(piece.len())), span)?;
            // The space before an empty argument goes to what follows it.
            has_space |= token.follows_space && (!pasting || !left_is_empty);
            let is_rest =
                definition.variadic && parameter.is_some_and(|it| it + 1 == arguments.len());
            if let Some(first) = piece.first_mut() {
                // Nothing is pasted to the comma of `, ## __VA_ARGS__`, so the space after it stays.
                let keeps_space = pasting && is_rest && first.follows_space;
                first.follows_space = std::mem::take(&mut has_space) || keeps_space;
            }
            let joins = std::mem::take(&mut pasting) && !left_is_empty;
            left_is_empty = piece.is_empty() && !joins;
            match (output.pop_if(|_| joins), piece.first_mut()) {
                // gcc's `, ## __VA_ARGS__` drops the comma when nothing follows it.
                (Some(comma), None) if is_rest && comma.is(",") && !keeps_comma => {}
                (Some(left), Some(right)) if !(is_rest && left.is(",")) => {
                    *right = pasted(&left, right)?
                }
                (left, _) => output.extend(left),
            }
            output.append(&mut piece);
        }
        Ok(output)
    }

    fn nested(
        &mut self,
        span: Span,
        expand: impl FnOnce(&mut Self) -> Result<Vec<Token>, Problem>,
    ) -> Result<Vec<Token>, Problem> {
        if self.depth == MAX_ARGUMENT_DEPTH {
            reject!(span, "macro arguments nest deeper than the limit of {MAX_ARGUMENT_DEPTH}");
        }
        self.depth += 1;
        let tokens = expand(self);
        self.depth -= 1;
        tokens
    }
}

fn next_token(work: &mut [Work]) -> Option<&mut Token> {
    work.iter_mut().rev().find_map(|item| match item {
        Work::Token(token) => Some(token),
        Work::End(_) => None,
    })
}
