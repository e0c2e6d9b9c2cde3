//! What `cbmc --trace` and ESBMC print.
//!
//! ```text
//! State 21 file h.c function main line 4 thread 0
//! ----------------------------------------------------
//!   x=7 (00000000 00000000 00000000 00000111)
//! ```
//!
//! What the program prints stands between the steps, and may look like anything.

use std::iter::Peekable;

use super::{Listing, Printed};
use crate::formats::counterexample::form::{Account, Author, StepKind};
use crate::formats::counterexample::read::notation::{self, Nesting};
use crate::formats::counterexample::read::{Source, log};
use crate::lang::error::Result;
use crate::session::claim::Whereabouts;

struct Reader<'a, L: Iterator> {
    source: Source<'a>,
    lines: Peekable<L>,
    done: Vec<Listing>,
    listing: Listing,
}

pub fn read(source: Source<'_>) -> Result<Account> {
    let lines = source.text.lines().zip(1..).peekable();
    let mut reader = Reader { source, lines, done: Vec::new(), listing: Listing::default() };
    let mut state = None;
    while let Some((text, line)) = reader.lines.next() {
        let text = text.trim();
        let property = text.strip_prefix("Trace for ").and_then(|it| it.strip_suffix(':'));
        if property.is_some()
            || ["Counterexample:", "[Counterexample]", "VERIFICATION FAILED"].contains(&text)
        {
            let next = Listing { property: property.map(str::to_owned), ..Listing::default() };
            reader.done.push(std::mem::replace(&mut reader.listing, next));
            state = None;
        } else if log::is_state(text) {
            let thread = text.rsplit_once(" thread ").map_or("0", |it| it.1);
            reader.listing.other_thread =
                reader.listing.other_thread.or((thread != "0").then_some(line));
            reader.assignments(state.insert(whereabouts(text)))?;
        } else if text == "Violated property:" {
            reader.violation();
        } else if text.starts_with('↳') && state.is_none() {
            return Err(source.error(
                line,
                "a compact trace lacks the arguments of calls; leave out --compact-trace",
            ));
        }
    }
    let is_esbmc =
        source.text.contains("ESBMC version") || source.text.contains("[Counterexample]");
    reader.done.push(reader.listing);
    let author = if is_esbmc { Author::Esbmc } else { Author::Cbmc };
    super::account(source, author, reader.done)
}

/// Reads `file h.c function main line 4`, in any order. A file's name may have spaces.
fn whereabouts(text: &str) -> Whereabouts {
    let text = format!(" {text} ");
    let after = |word: &str| text.rsplit_once(word).and_then(|it| it.1.split(' ').next());
    let file = text.split_once(" file ").map(|(_, rest)| {
        let ends =
            [" line ", " function ", " thread "].into_iter().filter_map(|word| rest.find(word));
        rest[..ends.min().unwrap_or(rest.len())].trim().to_owned()
    });
    super::whereabouts(file.as_deref(), after(" function "), after(" line "))
}

fn is_rule(text: &str) -> bool {
    text.trim().starts_with("-----")
}

impl<'a, L: Iterator<Item = (&'a str, usize)> + Clone> Reader<'a, L> {
    /// The next line, unless it is empty or starts something new.
    fn next_in_block(&mut self) -> Option<(&'a str, usize)> {
        let ends = |text: &str| {
            ["", "Violated property:", "Assumption:"].contains(&text) || log::is_state(text)
        };
        self.lines.next_if(|(text, _)| !ends(text.trim()))
    }

    /// Reads the lines under the heading of a state.
    fn assignments(&mut self, whereabouts: &Whereabouts) -> Result<()> {
        // With --trace-show-code, the statement stands between two rules.
        let is_ruled = |(text, _): &(&str, usize)| is_rule(text);
        if self.lines.next_if(is_ruled).is_some() {
            let mut block = self.lines.clone().take_while(|(text, _)| !text.trim().is_empty());
            let code = block.position(|it| it.0.trim() == "-".repeat(52)).filter(|at| *at == 1);
            code.into_iter().for_each(|last| _ = self.lines.nth(last));
        }
        let mut has_bits = None;
        while let Some((first, line)) = self.next_in_block() {
            // After the first line, only what is laid out like it is no output of the program.
            let is_like = |bits: bool| first.starts_with("  ") && (!bits || first.ends_with(')'));
            let input = first.trim().strip_prefix("INPUT ").and_then(|it| it.split_once(':'));
            let assignment = input.or_else(|| first.split_once('='));
            let is_output = first.trim().starts_with("OUTPUT ") || !has_bits.is_none_or(is_like);
            let Some((target, value)) = assignment.filter(|_| !is_output) else {
                has_bits = has_bits.or(Some(true));
                continue;
            };
            let Some(value) = self.whole_value(value) else {
                if has_bits.is_some() {
                    continue;
                }
                return Err(self.source.error(line, "this assignment is cut short"));
            };
            let (shown, bits) = with_bits(&value);
            has_bits = has_bits.or(Some(!bits.is_empty()));
            self.listing.is_32_bit |= notation::is_32_bit(shown, bits);
            self.listing.add(Printed {
                kind: if input.is_some() { StepKind::Input } else { StepKind::Assignment },
                target,
                value: notation::value(shown, bits),
                is_hidden: false,
                whereabouts: whereabouts.clone(),
                line,
            });
        }
        Ok(())
    }

    /// A value with the lines that it goes on in.
    fn whole_value(&mut self, start: &str) -> Option<String> {
        let mut nesting = Nesting::default();
        let mut value = start.trim().to_owned();
        let mut is_closed = nesting.is_closed_by(&value);
        while !is_closed {
            let (more, _) = self.next_in_block()?;
            is_closed = nesting.is_closed_by(more);
            value.extend([" ", more.trim()]);
        }
        Some(value).filter(|it| !it.is_empty())
    }

    fn violation(&mut self) {
        let mut lines =
            std::iter::from_fn(|| self.next_in_block()).map(|it| it.0.trim()).peekable();
        let is_place = |text: &&str| text.starts_with("file ") || text.starts_with("function ");
        let place = lines.next_if(is_place).map(whereabouts).unwrap_or_default();
        let mut rest: Vec<&str> = lines.collect();
        if rest.first() == Some(&"Stack trace:") {
            rest.retain(|it| {
                *it != "Stack trace:"
                    && !it.contains(" at file ")
                    && !it.contains('@')
                    && *it != "__ESBMC_main"
            });
        }
        self.listing.violate(rest.first().unwrap_or(&"assertion"), None, place);
    }
}

/// Parts `7 (00000111)` into what is shown and its bits.
fn with_bits(value: &str) -> (&str, &str) {
    let parted = value.strip_suffix(')').and_then(|it| it.rsplit_once(" ("));
    let are_bits = |bits: &str| {
        bits.starts_with(['0', '1', '?', '{'])
            && bits.chars().all(|it| it.is_ascii_hexdigit() || "x?{}, ".contains(it))
    };
    parted
        .filter(|(_, bits)| are_bits(bits))
        .map_or((value, ""), |(shown, bits)| (shown.trim(), bits))
}
