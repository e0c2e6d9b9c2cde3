//! Giving bare names their program, where it is clear which is meant.
//!
//! It is done on the text, so what is shown and saved says it outright.

use super::expression::{BUILT_IN, Expression, History};
use super::{ProgramId, Session};
use crate::lang::error::{Error, Result};
use crate::lang::lexer::{self, Token};
use crate::lang::source::FileId;

/// `text` with some of its names replaced. `spell` is told the program that stands before a name.
fn respelt(
    text: &str,
    session: &Session,
    spell: impl Fn(Option<&str>, &Token) -> Option<String>,
) -> String {
    let tokens = lexer::tokenize(FileId::default(), text).unwrap_or_default();
    let (mut done, mut end) = (String::new(), 0);
    for (index, token) in tokens.iter().enumerate() {
        let owner = match &tokens[..index] {
            [.., owner, dot] if dot.is(".") && session.program(&owner.text).is_ok() => Some(owner),
            [.., before]
                if [".", "->", "struct", "union", "enum"].iter().any(|it| before.is(it)) =>
            {
                continue;
            }
            _ => None,
        };
        let start = owner.unwrap_or(token).span.start as usize;
        let spelt = spell(owner.map(|it| &*it.text), token);
        if let Some((kept, spelt)) = text.get(end..start).zip(spelt) {
            done += &format!("{kept}{spelt}");
            end = token.span.end as usize;
        }
    }
    done + text.get(end..).unwrap_or_default()
}

impl Session {
    /// `text` with the digits of each number that it takes from the history.
    fn with_numerals(&self, text: &str, default: Option<&str>) -> String {
        respelt(text, self, |owner, token| {
            let name = Some(&*token.text).filter(|name| History::is_reference(name))?;
            self.values.numeral(name, owner.or(default))
        })
    }

    fn qualified(&self, text: &str, id: ProgramId) -> String {
        let run = &self.runs[id];
        let is_own = |name: &str| {
            name.starts_with('$') && BUILT_IN.contains(&name)
                || run.program().variables_named(name).next().is_some()
                || run.program().function_named(name).is_some()
        };
        respelt(&self.with_numerals(text, Some(run.name())), self, |owner, token| {
            let is_bare = owner.is_none() && self.program(&token.text).is_err();
            (is_bare && is_own(&token.text)).then(|| format!("{}.{}", run.name(), token.text))
        })
    }

    /// What `text` can mean: itself, or else itself for each of the programs `among` that has its bare
    /// names. With none given, that is all programs. There is at least one reading.
    pub fn readings(&self, text: &str, among: &[ProgramId]) -> Result<Vec<String>> {
        let read = |text: String| Expression::typed(&text, self, None).map(|_| text);
        let error = match read(self.with_numerals(text, None)) {
            Ok(text) => return Ok(vec![text]),
            Err(error) => error,
        };
        let is_candidate = |id: &ProgramId| among.is_empty() || among.contains(id);
        let candidates: Vec<ProgramId> = self.runs.indices().filter(is_candidate).collect();
        let found: Vec<String> =
            candidates.iter().filter_map(|&id| read(self.qualified(text, id)).ok()).collect();
        // In `A.i == i`, one reading is always true.
        let names_a_program = respelt(text, self, |owner, _| owner.map(|_| String::new())) != text;
        match (found.len(), &candidates[..]) {
            (0, &[only]) => Err(Expression::typed(text, self, Some(only)).err().unwrap_or(error)),
            (0, _) => Err(self.error_of_each(text).unwrap_or(error)),
            (2.., _) if names_a_program => Err(error),
            _ => Ok(found),
        }
    }

    /// What is wrong with `text` whichever program is meant, if that is one thing.
    pub fn error_of_each(&self, text: &str) -> Option<Error> {
        let mut errors =
            self.runs.indices().map(|id| Expression::typed(text, self, Some(id)).err());
        let first = errors.next()??;
        errors.all(|it| it.is_some_and(|it| it.message == first.message)).then_some(first)
    }

    /// The one reading of `text`. It is an error if there are several.
    pub fn of_one_program(&self, text: &str) -> Result<String> {
        match <[String; 1]>::try_from(self.readings(text, &[])?) {
            Ok([only]) => Ok(only),
            Err(_) => Expression::typed(text, self, None).map(|_| text.to_owned()),
        }
    }
}
