//! The conditions of `#if` and its family.

use super::{Expanded, Preprocessor, Search, macros};
use crate::lang::error::{Problem, reject};
use crate::lang::lexer::{self, Kind, Token};
use crate::lang::source::Span;
use crate::lang::{check, literal, parse};

impl Preprocessor<'_, '_> {
    pub(super) fn holds(
        &mut self,
        directive: &str,
        words: &[Token],
        span: Span,
    ) -> Result<bool, Problem> {
        if directive.ends_with("def") {
            let defined = self.macros.is_defined(&macros::macro_name(words, span)?.text);
            return Ok(defined != directive.ends_with("ndef"));
        }
        // `defined` is answered before expansion, and again for any that a macro produces.
        let words = self.answer_questions(words, span)?;
        let words = self.macros.expand(words, self.sources)?;
        let words = self.answer_questions(&words, span)?;
        let tokens = words.iter().map(widened).collect();
        let end = Span { start: span.end, ..span };
        let condition = parse::condition(Expanded::of(tokens, end))?;
        check::condition(&condition)
    }

    /// Replaces each `defined` and `__has_…` with its answer.
    fn answer_questions(&mut self, words: &[Token], span: Span) -> Result<Vec<Token>, Problem> {
        let mut answered = Vec::new();
        let mut index = 0;
        while let Some(word) = words.get(index) {
            index += 1;
            if !word.is("defined") && !macros::QUESTIONS.contains(&&*word.text) {
                answered.push(word.clone());
                continue;
            }
            let (operand, next) = match lexer::closing_parenthesis(words, index) {
                Some(close) => (&words[index + 1..close], close + 1),
                None if index < words.len() => (&words[index..=index], index + 1),
                None => reject!(word.span, "`{}` needs a name after it", word.text),
            };
            index = next;
            let answer = self.answer(&word.text, operand, span)?;
            answered.push(word.replaced(Kind::Number, &answer.to_string()));
        }
        Ok(answered)
    }

    fn answer(&mut self, question: &str, operand: &[Token], span: Span) -> Result<u32, Problem> {
        if question == "defined" {
            return Ok(self.macros.is_defined(&macros::macro_name(operand, span)?.text).into());
        }
        if question == "__has_builtin" {
            let name = &macros::macro_name(operand, span)?.text;
            let is_form = self.macros.is_built_in(name) || check::is_form(name);
            let function = self.library.declaration(name.trim_start_matches("__builtin_"));
            let is_function = function.or(self.library.declaration(name)).is_some();
            return Ok((is_form || is_function).into());
        }
        let operand = self.header_or_expanded(operand)?;
        Ok(match question {
            "__has_include" => self.has_header(&operand, Search::Whole, span).into(),
            "__has_include_next" => self.has_header(&operand, Search::Onward, span).into(),
            _ => attribute_version(&operand, question == "__has_c_attribute"),
        })
    }
}

/// 1 for an attribute of gcc's, and the date of its proposal for one of the standard's.
fn attribute_version(words: &[Token], is_standard_only: bool) -> u32 {
    let is_known = |name: &str| parse::known_attributes().any(|known| known == name);
    let words: Vec<&str> = words.iter().map(|word| parse::bare(&word.text)).collect();
    match words[..] {
        ["deprecated" | "fallthrough" | "maybe_unused"] => 201904,
        ["nodiscard"] => 202003,
        ["gnu", ":", ":", name] => is_known(name).into(),
        [name] if !is_standard_only => is_known(name).into(),
        _ => 0,
    }
}

/// In a condition every integer is as wide as `long`, and a name that is left is 0.
fn widened(word: &Token) -> Token {
    match word.kind {
        Kind::Name => word.replaced(Kind::Number, "0L"),
        Kind::Number => match literal::number(&word.text) {
            Ok((value, number)) if !number.scalar().is_float() => {
                let is_unsigned = word.text.contains(['u', 'U']) || i64::try_from(value).is_err();
                word.replaced(
                    Kind::Number,
                    &format!("{value}{}L", if is_unsigned { "U" } else { "" }),
                )
            }
            _ => word.clone(),
        },
        _ => word.clone(),
    }
}
