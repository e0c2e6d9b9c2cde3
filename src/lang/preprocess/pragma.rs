//! `#pragma` and `_Pragma`. Those not named here change no result under gcc, which ignores most.

use super::{Preprocessor, macros};
use crate::lang::error::{Problem, lack, reject};
use crate::lang::lexer::{self, Kind, Token};
use crate::lang::provider::identity;
use crate::lang::source::Span;

/// gcc ignores a larger one, with a warning.
const MAX_PACK: u64 = 16;

/// Whether it matters which text comes before a pragma, so that all of it must be expanded first.
pub fn is_placed(words: &[Token]) -> bool {
    words.first().is_some_and(|name| matches!(&*name.text, "pack" | "push_macro" | "pop_macro"))
}

/// The words in the string of a `_Pragma`.
pub fn unquoted(string: &Token) -> Vec<Token> {
    let inside = string.text.split_once('"').and_then(|(_, rest)| rest.strip_suffix('"'));
    let text = inside.unwrap_or_default().replace("\\\"", "\"").replace("\\\\", "\\");
    lexer::tokenize(string.span.file, &text).unwrap_or_default()
}

impl Preprocessor<'_, '_> {
    pub(super) fn pragma(&mut self, words: &[Token], span: Span) -> Result<(), Problem> {
        let texts: Vec<&str> = words.iter().map(|word| &*word.text).collect();
        match texts[..] {
            ["once"] => {
                self.once.insert(identity(&*self.sources.file(span.file).name));
            }
            ["push_macro", _, quoted, _] => self.macros.push(quoted.trim_matches('"')),
            ["pop_macro", _, quoted, _] => self.macros.pop(quoted.trim_matches('"')),
            ["pack", ..] => self.pack(&words[1..], span)?,
            ["weak", name] => self.output.weak.push(name.into()),
            ["GCC", "error", ..] => reject!(span, "#pragma {}", macros::spell(words)),
            ["scalar_storage_order", "default" | "little", ..] => {}
            ["weak" | "redefine_extname" | "scalar_storage_order", ..] => {
                lack!(span, "`#pragma {}`", macros::spell(words))
            }
            _ => {}
        }
        Ok(())
    }

    /// `pack(n)`, `pack()`, `pack(push, label, n)` or `pack(pop, label)`.
    fn pack(&mut self, arguments: &[Token], span: Span) -> Result<(), Problem> {
        let current = self.output.packs.last().and_then(|change| change.1);
        let number = arguments.iter().find(|word| word.kind == Kind::Number);
        let given = number.map(|number| number.text.parse::<u64>().unwrap_or(u64::MAX));
        if given.is_some_and(|pack| pack.count_ones() > 1 || pack > MAX_PACK) {
            reject!(span, "`#pragma pack` takes 1, 2, 4, 8 or 16");
        }
        let mut names = arguments.iter().filter(|word| word.kind == Kind::Name);
        let action = names.next().map(|word| &*word.text);
        let label = names.next().map(|word| word.text.clone());
        let pack = match action {
            None => given,
            Some("push") => {
                self.pack_stack.push((label, current));
                given.or(current)
            }
            Some("pop") => {
                let named = self.pack_stack.iter().rposition(|it| label.is_some() && it.0 == label);
                self.pack_stack.truncate(named.map_or(usize::MAX, |index| index + 1));
                self.pack_stack.pop().map_or(current, |pushed| pushed.1)
            }
            // gcc expands no macro here, and ignores the line.
            Some(_) => current,
        };
        self.output.packs.push((self.output.tokens.len(), pack.filter(|pack| *pack > 0)));
        Ok(())
    }
}
