//! Single words that the donor has in like surroundings.
//!
//! Code that was moved, split up, or written by someone else pairs with no statement, and can only be
//! exchanged whole. But it still has phrases in common with the donor, if variables are taken for all
//! alike. Where the host has `q = x - 3;` and the donor `(x - 2)`, the 2 is worth a try in place of the 3.

use rustc_hash::{FxHashMap, FxHashSet};

use super::differ::Differ;
use super::outline::Outline;
use super::{DONOR, HOST, Role};
use crate::analysis::fingerprint::hash;

/// So many words on either side of one make up its surroundings.
const REACH: usize = 6;
/// Each word is offered this many others in its place.
const MOST_OFFERS: usize = 3;
/// With more pairs of words than this to compare, the programs are too far apart for it.
const MOST_PAIRS: usize = 20_000_000;

/// Words that can stand in each other's place.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part {
    Number,
    Text,
    Comparison,
    Arithmetic,
    Logic,
    Assignment,
    Increment,
}

impl Part {
    fn of(word: &str) -> Option<Self> {
        Some(match word {
            "<" | "<=" | ">" | ">=" | "==" | "!=" => Self::Comparison,
            "+" | "-" | "*" | "/" | "%" | "<<" | ">>" | "&" | "|" | "^" => Self::Arithmetic,
            "&&" | "||" => Self::Logic,
            "=" | "+=" | "-=" | "*=" | "/=" | "%=" | "&=" | "|=" | "^=" => Self::Assignment,
            "++" | "--" => Self::Increment,
            _ if word.starts_with('"') => Self::Text,
            _ if word.trim_start_matches('.').starts_with(|it: char| it.is_ascii_digit()) => {
                Self::Number
            }
            _ if word.starts_with('\'') => Self::Number,
            _ => return None,
        })
    }
}

/// One program's words, for comparing surroundings.
pub(super) struct Phrasing<'a> {
    outline: &'a Outline<'a>,
    /// The same for equal words, and for all variables.
    pub keys: Vec<u64>,
}

impl<'a> Phrasing<'a> {
    pub fn of(outline: &'a Outline<'a>) -> Self {
        let program = outline.program;
        let variables: FxHashSet<&str> =
            program.named_variables().map(|id| &*program.variables[id].name).collect();
        let key = |text: &str| if variables.contains(text) { 0 } else { hash(text) };
        Self { outline, keys: outline.written.words.iter().map(|word| key(&word.text)).collect() }
    }

    /// Two for each word of the statement next to both in a row, and one more if it is spelled alike.
    fn likeness(&self, word: usize, other: &Self, theirs: usize) -> usize {
        let worth = |distance: isize| {
            let (a, b) = (word.checked_add_signed(distance)?, theirs.checked_add_signed(distance)?);
            let last = word.checked_add_signed(distance - distance.signum())?;
            if matches!(self.outline.text(last), ";" | "{" | "}") {
                return None;
            }
            let is_spelled_alike = self.outline.text(a) == other.outline.text(b);
            (self.keys.get(a)? == other.keys.get(b)?).then_some(2 + usize::from(is_spelled_alike))
        };
        let row =
            |sign: isize| (1..=REACH as isize).map_while(|it| worth(sign * it)).sum::<usize>();
        row(-1) + row(1)
    }
}

impl Differ<'_> {
    /// Changes that put one of `words[DONOR]` in the place of one of `words[HOST]`, the likeliest first.
    pub(super) fn borrow(&mut self, words: &[Vec<usize>; 2]) -> Vec<usize> {
        let [host, donor] = self.outlines.map(Phrasing::of);
        let mut by_part: FxHashMap<Part, Vec<usize>> = FxHashMap::default();
        for &word in &words[DONOR] {
            if let Some(part) = Part::of(donor.outline.text(word)) {
                by_part.entry(part).or_default().push(word);
            }
        }
        let rivals =
            |word: usize| Part::of(host.outline.text(word)).and_then(|it| by_part.get(&it));
        if words[HOST].iter().filter_map(|&word| rivals(word)).map(Vec::len).sum::<usize>()
            > MOST_PAIRS
        {
            return Vec::new();
        }
        let mut offers: Vec<Offer> = Vec::new();
        for &word in &words[HOST] {
            let offer = |&theirs: &usize| Offer {
                likeness: host.likeness(word, &donor, theirs),
                words: [word, theirs],
            };
            let mut own: Vec<Offer> = rivals(word).into_iter().flatten().map(offer).collect();
            own.sort_by_key(|offer| std::cmp::Reverse(offer.likeness));
            let mut seen = FxHashSet::from_iter([host.outline.text(word)]);
            own.retain(|it| it.likeness > 0 && seen.insert(donor.outline.text(it.words[DONOR])));
            offers.extend(own.into_iter().take(MOST_OFFERS));
        }
        offers.sort_by_key(|offer| std::cmp::Reverse(offer.likeness));
        offers.iter().filter_map(|offer| self.exchange_word(offer.words)).collect()
    }

    fn exchange_word(&mut self, words: [usize; 2]) -> Option<usize> {
        let statements = [HOST, DONOR].map(|side| self.outlines[side].statement_at(words[side]));
        let change = self.edit(&words.map(|word| word..word + 1), &statements).change?;
        self.changes[change].role = Role::Lesser;
        Some(change)
    }
}

struct Offer {
    likeness: usize,
    words: [usize; 2],
}
