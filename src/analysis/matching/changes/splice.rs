//! Changes as edits of the host's bytes, laid out as its author would have.

use std::ops::Range;

use super::outline::{Outline, Words};
use crate::lang::Name;
use crate::lang::provider::Edits;
use crate::lang::written::Written;

pub struct Splice {
    /// A word of the host at the place.
    pub near: usize,
    file: usize,
    bytes: Range<usize>,
    text: String,
    /// Insertions at one place go in the order that they were made.
    order: usize,
}

/// Makes splices, which have to be asked for in the order of the text.
pub struct Splicer<'a> {
    host: &'a Outline<'a>,
    donor: &'a Outline<'a>,
    spelling: &'a [Name],
    made: usize,
}

impl<'a> Splicer<'a> {
    pub fn new([host, donor]: [&'a Outline<'a>; 2], spelling: &'a [Name]) -> Self {
        Self { host, donor, spelling, made: 0 }
    }

    fn splice(&mut self, near: usize, bytes: Range<usize>, text: String) -> Splice {
        self.made += 1;
        Splice { near, file: self.host.word(near).file, bytes, text, order: self.made }
    }

    /// The donor's words in the host's names, without comments, with later lines under `indent`.
    pub fn carried(&self, words: &Words, indent: &str) -> String {
        let mut text = String::new();
        for word in words.clone() {
            let gap = self.donor.gap_before(word);
            if word > words.start && gap.contains('\n') {
                let depth = self.donor.indent(word).strip_prefix(self.donor.indent(words.start));
                let is_joined =
                    self.donor.word(word).in_directive && !self.donor.word(word).starts_line;
                text.extend([
                    if is_joined { " \\\n" } else { "\n" },
                    indent,
                    depth.unwrap_or_default(),
                ]);
            } else if word > words.start && !gap.is_empty() {
                text.push(' ');
            }
            text += &self.spelling[word];
        }
        text
    }

    /// Puts the donor's words before one of the host's: on lines of their own, if that starts one.
    pub fn insert(&mut self, before: usize, words: &Words, ending: &str) -> Splice {
        let is_closer = self.host.text(before) == "}";
        let own = self.host.indent(before);
        let indent = if is_closer { self.host.indent_within(before) } else { own };
        let text = self.carried(words, indent) + ending;
        let needs_a_line = words.clone().any(|word| self.donor.word(word).in_directive);
        let start = self.host.word(before).bytes.start;
        match self.host.line_start(before) {
            Some(line) => self.splice(before, line..line, format!("{indent}{text}\n")),
            None if needs_a_line => self.splice(before, start..start, format!("\n{text}\n")),
            None => self.splice(before, start..start, text + " "),
        }
    }

    /// Puts the header of one of the host's functions, as a prototype, before all else at a word.
    pub fn declare(&mut self, before: usize, header: &Words) -> Splice {
        let host = self.host;
        let bytes = host.word(header.start).bytes.start..host.word(header.end - 1).bytes.end;
        let start = host.line_start(before).unwrap_or(host.word(before).bytes.start);
        let text = format!("{};\n", &host.file_text(header.start)[bytes]);
        Splice { order: 0, ..self.splice(before, start..start, text) }
    }

    /// Puts the end of a block before one of the host's words.
    pub fn close(&mut self, before: usize, text: &str) -> Splice {
        match self.host.line_start(before) {
            Some(line) => {
                self.splice(before, line..line, format!("{}{text}\n", self.host.indent(before)))
            }
            None => self.prepend(before, format!("{text} ")),
        }
    }

    /// Puts text just after one of the host's words.
    pub fn append(&mut self, after: usize, text: String) -> Splice {
        let end = self.host.word(after).bytes.end;
        self.splice(after, end..end, text)
    }

    pub fn prepend(&mut self, before: usize, text: String) -> Splice {
        let start = self.host.word(before).bytes.start;
        self.splice(before, start..start, text)
    }

    /// Puts the donor's words in place of the host's, inside a statement. Either may be none.
    pub fn exchange(&mut self, removed: &Words, carried: &Words, is_at_start: bool) -> Vec<Splice> {
        let near =
            if is_at_start || !removed.is_empty() { removed.start } else { removed.start - 1 };
        let text = self.carried(carried, self.host.indent(near));
        let space = |word: usize| if self.donor.gap_before(word).is_empty() { "" } else { " " };
        match () {
            () if !removed.is_empty() => self.replace(removed, text),
            () if is_at_start => vec![self.prepend(near, text + space(carried.end))],
            () => vec![self.append(near, format!("{}{text}", space(carried.start)))],
        }
    }

    /// Puts `text` in place of some words. Conditionals among them stay, and so stay balanced.
    pub fn replace(&mut self, words: &Words, mut text: String) -> Vec<Splice> {
        let host = self.host;
        let all: Vec<usize> = words.clone().collect();
        let is_plain = |_: &usize, next: &usize| {
            !host.gap_before(*next).lines().any(|it| it.trim_start().starts_with('#'))
        };
        let mut splices = Vec::new();
        for run in all.chunk_by(is_plain) {
            let (first, last) = (run[0], run[run.len() - 1]);
            let mut bytes = host.word(first).bytes.start..host.word(last).bytes.end;
            if text.is_empty() {
                bytes = host.with_its_space(first, bytes);
            }
            splices.push(self.splice(first, bytes, std::mem::take(&mut text)));
        }
        splices
    }
}

impl Outline<'_> {
    fn file_text(&self, word: usize) -> &str {
        &self.written.files[self.word(word).file].text
    }

    /// The white space, comments and skipped lines before a word.
    fn gap_before(&self, word: usize) -> &str {
        let Some(own) = self.written.words.get(word) else { return "" };
        let last =
            self.written.words.get(word.wrapping_sub(1)).filter(|last| last.file == own.file);
        &self.file_text(word)[last.map_or(0, |last| last.bytes.end)..own.bytes.start]
    }

    /// The part of its line before a word.
    fn lead(&self, word: usize) -> &str {
        self.file_text(word)[..self.word(word).bytes.start].rsplit('\n').next().unwrap_or_default()
    }

    fn indent(&self, word: usize) -> &str {
        let lead = self.lead(word);
        &lead[..lead.len() - lead.trim_start().len()]
    }

    /// That of the statement before a closing brace.
    fn indent_within(&self, closer: usize) -> &str {
        self.indent(closer.saturating_sub(1))
    }

    /// Where the line of a word starts, if nothing stands before it there.
    fn line_start(&self, word: usize) -> Option<usize> {
        let lead = self.lead(word);
        (lead.trim().is_empty() && self.word(word).starts_line)
            .then(|| self.word(word).bytes.start - lead.len())
    }

    /// Some bytes with the whole lines that they fill, or else with the space before them.
    fn with_its_space(&self, first: usize, bytes: Range<usize>) -> Range<usize> {
        let after =
            self.file_text(first)[bytes.end..].split_inclusive('\n').next().unwrap_or_default();
        let comment = after.trim();
        let is_block_comment =
            comment.strip_prefix("/*").is_some_and(|it| it.find("*/") == it.len().checked_sub(2));
        match self.line_start(first) {
            Some(start) if comment.is_empty() || comment.starts_with("//") || is_block_comment => {
                start..bytes.end + after.len()
            }
            None if self.gap_before(first) == " " && !after.starts_with(char::is_alphanumeric) => {
                bytes.start - 1..bytes.end
            }
            _ => bytes.start..bytes.end + usize::from(after.starts_with(' ')),
        }
    }
}

/// The texts of the files that some splices touch. One inside another's bytes adds only its text.
pub fn apply<'s>(host: &Written, splices: impl Iterator<Item = &'s Splice>) -> Edits {
    let mut splices: Vec<&Splice> = splices.collect();
    splices.sort_by_key(|it| (it.file, it.bytes.start, !it.bytes.is_empty(), it.order));
    let mut edits = Edits::default();
    for own in splices.chunk_by(|a, b| a.file == b.file) {
        let file = &host.files[own[0].file];
        let mut text = String::with_capacity(file.text.len());
        let mut done = 0;
        for splice in own {
            join(&mut text, &file.text[done..splice.bytes.start.max(done)]);
            join(&mut text, &splice.text);
            done = done.max(splice.bytes.end);
        }
        join(&mut text, &file.text[done..]);
        edits.0.insert(file.identity.clone(), text);
    }
    edits
}

/// Adds to a text, with a space where two tokens would otherwise become one.
fn join(text: &mut String, more: &str) {
    let is_of_a_name = |it: char| it.is_alphanumeric() || it == '_';
    let is_of_an_operator = |it: char| "+-*/&|<>=".contains(it);
    let fuses = |(a, b): (char, char)| {
        is_of_a_name(a) && is_of_a_name(b) || is_of_an_operator(a) && is_of_an_operator(b)
    };
    text.extend(
        text.chars().next_back().zip(more.chars().next()).is_some_and(fuses).then_some(' '),
    );
    *text += more;
}
