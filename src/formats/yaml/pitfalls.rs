//! What YAML makes of C that is not quoted, and of files that are built to be large.

use std::cell::Cell;
use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, Visitor};
use serde_yaml::Value;

use super::SessionFile;
use crate::lang::error::{Error, Result, bail, did_you_mean};
use crate::lang::text::lookalike;

/// The most text that a file may come to with its aliases expanded.
const MAX_EXPANDED_BYTES: usize = 64 << 20;
/// The most scalars, lists and maps. Each takes some hundred bytes to read.
const MAX_VALUES: usize = 2_000_000;
/// The YAML scanner takes quadratic time in the depth of brackets.
const MAX_BRACKETS: usize = 2000;
const QUOTE_IT: &str = "put the expression in quotes";

pub fn parse(text: &str) -> Result<Value, serde_yaml::Error> {
    let depth = |depth: &mut usize, byte: u8| {
        *depth = (*depth + usize::from(matches!(byte, b'[' | b'{')))
            .saturating_sub(matches!(byte, b']' | b'}').into());
        Some(*depth)
    };
    if text.bytes().scan(0, depth).any(|depth| depth > MAX_BRACKETS) {
        return Err(de::Error::custom(format_args!(
            "brackets nest deeper than the limit of {MAX_BRACKETS}"
        )));
    }
    let (values, bytes) = (&Cell::new(0), &Cell::new(0));
    Measure { values, bytes, has_aliases: text.contains('&') && text.contains('*') }
        .deserialize(serde_yaml::Deserializer::from_str(text))?;
    serde_yaml::from_str(text)
}

/// Adds up a document's size without building it.
#[derive(Clone, Copy)]
struct Measure<'a> {
    values: &'a Cell<usize>,
    bytes: &'a Cell<usize>,
    has_aliases: bool,
}

impl Measure<'_> {
    fn add<E: de::Error>(self, bytes: usize) -> Result<(), E> {
        self.values.update(|values| values + 1);
        self.bytes.update(|total| total + bytes);
        let limit = match () {
            () if self.values.get() > MAX_VALUES => {
                format!("{} million values", MAX_VALUES / 1_000_000)
            }
            () if self.bytes.get() > MAX_EXPANDED_BYTES => {
                format!("{} MiB", MAX_EXPANDED_BYTES >> 20)
            }
            () => return Ok(()),
        };
        let expanded = if self.has_aliases { "with its aliases expanded " } else { "" };
        Err(E::custom(format_args!("{expanded}this passes the limit of {limit}")))
    }
}

impl<'de> DeserializeSeed<'de> for Measure<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

macro_rules! count_scalars {
    ($($visit:ident($($type:ty)?)),*) => {
        $(fn $visit<E: de::Error>(self $(, _: $type)?) -> Result<(), E> { self.add(0) })*
    };
}

impl<'de> Visitor<'de> for Measure<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value of at most 64 bits")
    }

    count_scalars!(
        visit_unit(),
        visit_none(),
        visit_bool(bool),
        visit_i64(i64),
        visit_u64(u64),
        visit_f64(f64)
    );

    fn visit_str<E: de::Error>(self, text: &str) -> Result<(), E> {
        self.add(text.len())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        while items.next_element_seed(self)?.is_some() {}
        self.add(0)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<(), A::Error> {
        while entries.next_entry_seed(self, self)?.is_some() {}
        self.add(0)
    }

    fn visit_enum<A: EnumAccess<'de>>(self, _: A) -> Result<(), A::Error> {
        Err(de::Error::custom(format_args!("YAML reads a leading `!` as a tag; {QUOTE_IT}")))
    }
}

/// An expression, unless YAML has taken a `!` off its front.
pub fn expression(file: &SessionFile, text: String) -> Result<String> {
    if ["- ", "[", ": ", ", "].iter().any(|before| file.text.contains(&format!("{before}! {text}")))
    {
        bail!("YAML reads the `!` of `! {text}` as a tag; {QUOTE_IT}");
    }
    Ok(text)
}

/// A YAML error in the user's terms.
pub fn explain(file: &SessionFile, error: &serde_yaml::Error) -> Error {
    let (line, column) = error.location().map_or((1, 1), |it| (it.line(), it.column()));
    explain_at(file, error, line, column)
}

/// The same for an error in a text that was made from the file. It is placed by the keys that it names.
pub fn explain_by_keys(file: &SessionFile, error: &serde_yaml::Error) -> Error {
    let said = error.to_string();
    let path = said.split_once(": ").map_or("", |(path, _)| path).split(['.', '[']);
    let unknown = said.split_once("unknown field `").and_then(|(_, rest)| rest.split('`').next());
    let mut at = 0;
    for key in path.chain(unknown).map(|key| format!("{key}:")).filter(|key| key.len() > 1) {
        // A key that is merged in stands before the map that has it.
        let later = file.text[at..].find(&key).map(|further| at + further);
        at = later.or_else(|| file.text.find(&key)).unwrap_or(at);
    }
    let before = &file.text[..at];
    let column = before.rsplit('\n').next().unwrap_or_default().chars().count() + 1;
    explain_at(file, error, before.matches('\n').count() + 1, column)
}

fn explain_at(
    file: &SessionFile,
    error: &serde_yaml::Error,
    mut line: usize,
    column: usize,
) -> Error {
    let whole = error.to_string();
    let said = whole
        .split(" at line ")
        .next()
        .unwrap_or_default()
        .split(" at position ")
        .next()
        .unwrap_or_default();
    let text = file.text.lines().nth(line - 1).unwrap_or_default();
    let rest: String = text.chars().skip(column - 1).collect();
    let mut quoted = said.split('`').skip(1).step_by(2);
    let starts_item = |mark: &str| {
        ["- ", "[", ": ", ", "].iter().any(|before| text.contains(&format!("{before}{mark}")))
    };
    // YAML may only stumble on the line after such a character.
    let near = file.text.lines().enumerate().take(line).skip(line.saturating_sub(2));
    for (index, text) in near {
        let code = text.split('#').next().unwrap_or_default();
        if let Some((column, advice)) =
            code.chars().zip(1..).find_map(|(letter, column)| Some((column, lookalike(letter)?)))
        {
            return file.error(index + 1, column, format!("this is {advice}"));
        }
    }
    let message = if text.trim_start_matches(' ').starts_with('\t')
        || rest.starts_with('\t')
        || said.contains("tab character")
    {
        "YAML does not allow a tab here; indent with spaces".to_owned()
    } else if let (true, Some(key)) = (said.contains("unknown field"), quoted.next()) {
        match (did_you_mean(key, quoted.clone()), quoted.collect::<Vec<_>>()) {
            _ if key.contains([' ', '?']) => format!("YAML reads `{key}: ` as a key; {QUOTE_IT}"),
            (advice, known) if advice.is_empty() => {
                format!("unknown key `{key}`; the keys here are {}", known.join(", "))
            }
            (advice, _) => format!("unknown key `{key}`{advice}"),
        }
    } else if let Some((_, key)) = said.split_once("duplicate entry with key ") {
        // The error points at the map, so look for the key's second use in it.
        let (key, indent) = (key.trim_matches('"'), " ".repeat(column - 1));
        let uses = file
            .text
            .lines()
            .zip(1..)
            .skip(line - 1)
            .filter(|(text, _)| text.starts_with(&format!("{indent}{key}:")));
        line = uses.map(|(_, number)| number).nth(1).unwrap_or(line);
        format!("duplicate key `{key}`; a map has each key once")
    } else if said.contains("recursion limit") {
        "lists and maps nest deeper than the limit of 128".to_owned()
    } else if said.contains("repetition limit") {
        "its aliases expand too often, past the limit of 100 times the file".to_owned()
    } else if said.contains("unknown anchor") && text.contains("<<") {
        "this alias has no anchor before it".to_owned()
    } else if said.contains("unknown anchor")
        || starts_item("*") && !said.contains("limit") && !text.contains("<<")
    {
        format!("YAML reads a leading `*` as an alias; {QUOTE_IT}")
    } else if starts_item("!") && !said.contains(QUOTE_IT) {
        format!("YAML reads a leading `!` as a tag; {QUOTE_IT}")
    } else if text.matches('[').count() > 1 && text.contains('.') && !said.contains(':') {
        format!("{said}; inside `[…]`, put an expression that has brackets or commas in quotes")
    } else {
        said.replace("a nonzero u64", "a whole number from 1 up")
            .replace("u64", "a whole number")
            .replace("f64", "a number")
    };
    file.error(line, column, message)
}
