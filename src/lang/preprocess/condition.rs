//! The conditions of `#if` and its family.

use super::{Expanded, Preprocessor, macros};
use crate::lang::error::{Problem, reject};
use crate::lang::lexer::{self, Kind, Token};
use crate::lang::source::Span;
use crate::lang::{check, literal, parse};

impl Preprocessor<'_> {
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
    fn answer_questions(&self, words: &[Token], span: Span) -> Result<Vec<Token>, Problem> {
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
            let answer = match &*word.text {
                "defined" => self.macros.is_defined(&macros::macro_name(operand, span)?.text),
                "__has_include" => self.find_header(operand, span).is_ok(),
                _ => false,
            };
            answered.push(word.replaced(Kind::Number, if answer { "1" } else { "0" }));
        }
        Ok(answered)
    }
}

/// In a condition every integer is as wide as `long`, and a name that is left is 0.
fn widened(word: &Token) -> Token {
    match word.kind {
        Kind::Name => word.replaced(Kind::Number, if word.is("true") { "1L" } else { "0L" }),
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
