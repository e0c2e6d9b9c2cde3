//! Merge keys, `<<: *other`, and the keys that only hold anchors for them.
//!
//! A session is read straight from its text, since `0x10` and `1.10` have to stay as they are spelt.
//! So one with such keys is written out again without them, scalar for scalar, and that text is read.

use std::fmt;

use serde::de::{
    Deserialize, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor,
};
use serde_yaml::Value;

const MERGE: &str = "<<";

enum Node {
    /// As it is to be written.
    Scalar(String),
    List(Vec<Self>),
    Map(Vec<Entry>),
}

struct Entry {
    key: Value,
    spelt: Node,
    value: Node,
}

/// Reads a node that is known to have this value.
struct Known<'a>(&'a Value);

/// Whether a key at the top means nothing to a session.
fn is_spare(key: &Value) -> bool {
    key.as_str().is_some_and(|key| key.starts_with("x-"))
}

/// Whether a whole session has keys that are gone once it is read.
pub fn is_needed(whole: &Value) -> bool {
    has_merges(whole) || whole.as_mapping().is_some_and(|it| it.keys().any(is_spare))
}

fn has_merges(value: &Value) -> bool {
    match value {
        Value::Sequence(items) => items.iter().any(has_merges),
        Value::Mapping(entries) => entries.contains_key(MERGE) || entries.values().any(has_merges),
        _ => false,
    }
}

/// The text without those keys, if it has any. `whole` is what it parses to.
pub fn flattened(text: &str, whole: &Value) -> Result<Option<String>, serde_yaml::Error> {
    if !is_needed(whole) {
        return Ok(None);
    }
    let mut top = Known(whole).deserialize(serde_yaml::Deserializer::from_str(text))?;
    if let Node::Map(entries) = &mut top {
        entries.retain(|entry| !is_spare(&entry.key));
    }
    Ok(Some(top.to_string()))
}

impl<'de> DeserializeSeed<'de> for Known<'_> {
    type Value = Node;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Node, D::Error> {
        match self.0 {
            Value::Sequence(_) => deserializer.deserialize_seq(self),
            Value::Mapping(_) => deserializer.deserialize_map(self),
            Value::String(text) => {
                IgnoredAny::deserialize(deserializer).map(|_| Node::quoted(text))
            }
            _ => String::deserialize(deserializer).map(Node::Scalar),
        }
    }
}

impl<'de> Visitor<'de> for Known<'_> {
    type Value = Node;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list or a map")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Node, A::Error> {
        let mut all = Vec::new();
        for item in self.0.as_sequence().into_iter().flatten() {
            all.extend(items.next_element_seed(Known(item))?);
        }
        Ok(Node::List(all))
    }

    /// A map's own keys count first, and then those of each merged one in turn.
    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Node, A::Error> {
        let mut all: Vec<Entry> = Vec::new();
        for (key, value) in self.0.as_mapping().into_iter().flatten() {
            let Some((spelt, value)) = entries.next_entry_seed(Known(key), Known(value))? else {
                break;
            };
            let sources = match value {
                value if key != MERGE => {
                    all.push(Entry { key: key.clone(), spelt, value });
                    continue;
                }
                Node::List(sources) => sources,
                source => vec![source],
            };
            for source in sources {
                let Node::Map(mut merged) = source else {
                    return Err(serde::de::Error::custom(
                        "`<<` takes a map, or a list of maps, as in `<<: *other`",
                    ));
                };
                merged.retain(|new| {
                    self.0.get(&new.key).is_none() && all.iter().all(|it| it.key != new.key)
                });
                all.extend(merged);
            }
        }
        Ok(Node::Map(all))
    }
}

impl Node {
    fn quoted(text: &str) -> Self {
        let escape = |letter: char| match letter {
            ' '..='~' if !matches!(letter, '"' | '\\') => letter.to_string(),
            _ => format!("\\U{:08x}", u32::from(letter)),
        };
        Self::Scalar(format!("\"{}\"", text.chars().map(escape).collect::<String>()))
    }
}

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Scalar(text) => f.write_str(text),
            Self::List(items) => {
                f.write_str("[")?;
                items.iter().try_for_each(|item| match item {
                    Self::Scalar(text) if text.is_empty() => f.write_str("~, "),
                    _ => write!(f, "{item}, "),
                })?;
                f.write_str("]")
            }
            Self::Map(entries) => {
                f.write_str("{")?;
                entries.iter().try_for_each(|it| write!(f, "? {} : {} , ", it.spelt, it.value))?;
                f.write_str("}")
            }
        }
    }
}
