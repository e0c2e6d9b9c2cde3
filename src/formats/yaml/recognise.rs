//! Telling a session that has a mistake in it from YAML that belongs to another tool.

use std::path::Path;

use serde_yaml::Value;

use super::pitfalls;
use crate::lang::text;

/// Keys that hardly any other file has at its top.
const TELLING_KEYS: [&str; 4] = ["programs", "invariants", "ensures", "break_if"];
/// So many letters of `programs` may be mistyped.
const MOST_TYPOS: usize = 2;

pub fn is_meant_as_session(text: &str) -> bool {
    let Ok(whole) = pitfalls::parse(text) else { return text.lines().any(is_telling_line) };
    let is_telling = |(key, value): (&Value, &Value)| {
        let key = key.as_str().unwrap_or_default();
        TELLING_KEYS.contains(&key) || is_like_programs(key) && mentions_a_program(value)
    };
    whole.as_mapping().is_some_and(|top| top.iter().any(is_telling) || top.values().any(has_entry))
}

fn is_like_programs(key: &str) -> bool {
    strsim::damerau_levenshtein(&key.to_lowercase(), "programs") <= MOST_TYPOS
}

fn is_program_file(name: &str) -> bool {
    text::is_program(Path::new(name))
}

fn mentions_a_program(value: &Value) -> bool {
    match value {
        Value::String(name) => is_program_file(name),
        Value::Sequence(all) => all.iter().any(mentions_a_program),
        Value::Mapping(map) => {
            map.values().any(|it| it.get("source").is_some() || mentions_a_program(it))
        }
        _ => false,
    }
}

/// Whether it is a program's entry, or a map that leads to one.
fn has_entry(value: &Value) -> bool {
    value.get("file").is_some_and(mentions_a_program)
        || value.as_mapping().is_some_and(|map| map.values().any(has_entry))
}

/// The same signs, in a text that is no YAML.
fn is_telling_line(line: &str) -> bool {
    let words: Vec<&str> =
        line.split(|it: char| " \t:,{}[]\"'".contains(it)).filter(|it| !it.is_empty()).collect();
    let is_at_top = !line.starts_with(char::is_whitespace);
    let is_key =
        |word: &&str| TELLING_KEYS.contains(word) || is_like_programs(word) && words.len() == 1;
    is_at_top && words.first().is_some_and(is_key)
        || words.windows(2).any(|pair| pair[0] == "file" && is_program_file(pair[1]))
}
