//! The keys of a session file, in the order that they are saved in.

use std::fmt;
use std::marker::PhantomData;
use std::num::NonZeroU64;

use indexmap::IndexMap;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{Error, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_yaml::Value;

use crate::lang::Language;
use crate::session::{Expectation, shell_words};

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Document {
    pub version: u64,
    pub programs: IndexMap<String, ProgramEntry>,
    // These are for every program. They are saved with each.
    #[serde(skip_serializing_if = "is_default")]
    pub with: Several,
    #[serde(skip_serializing_if = "is_default")]
    pub compile_commands: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub args: Option<Words>,
    #[serde(skip_serializing_if = "is_default")]
    pub env: IndexMap<String, Text>,
    #[serde(skip_serializing_if = "is_default")]
    pub mount: Several,
    #[serde(skip_serializing_if = "is_default")]
    pub directory: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub lenient: Option<bool>,
    #[serde(skip_serializing_if = "is_default")]
    pub stdin: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub counterexample: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub watches: Vec<Brief<TestEntry>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub break_if: Vec<Brief<TestEntry>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub invariants: Vec<Brief<TestEntry>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub break_change: Vec<Brief<TestEntry>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub requires: Vec<Text>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub ensures: Vec<Text>,
    #[serde(skip_serializing_if = "is_default")]
    pub expect: Expectation,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub cases: Vec<CaseEntry>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub pairs: Vec<[String; 2]>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub ignore: Vec<String>,
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    pub ranges: IndexMap<String, Text>,
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    pub lengths: IndexMap<String, Text>,
    #[serde(skip_serializing_if = "is_default")]
    pub tolerance: f64,
    #[serde(skip_serializing_if = "is_default")]
    pub max_points: Option<u64>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a map such as {file: a.c, inputs: [2, 4]}")]
pub struct ProgramEntry {
    #[serde(default, skip_serializing_if = "is_default")]
    pub file: Several,
    #[serde(skip_serializing_if = "is_default")]
    pub source: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub language: Option<Language>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub include: Several,
    #[serde(default, skip_serializing_if = "is_default")]
    pub define: Several,
    #[serde(default, skip_serializing_if = "is_default")]
    pub with: Several,
    #[serde(skip_serializing_if = "is_default")]
    pub compile_commands: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub git: Option<Text>,
    #[serde(skip_serializing_if = "is_default")]
    pub entry: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub inputs: Value,
    #[serde(skip_serializing_if = "is_default")]
    pub counterexample: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub stdin: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub args: Option<Words>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub env: IndexMap<String, Text>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub mount: Several,
    #[serde(skip_serializing_if = "is_default")]
    pub directory: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub lenient: Option<bool>,
    #[serde(default = "one", skip_serializing_if = "is_one")]
    pub step: NonZeroU64,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub breakpoints: Vec<Brief<Place>>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub hide: Several,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TestEntry {
    pub expr: Text,
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub scope: IndexMap<String, Regions>,
    #[serde(default = "yes", skip_serializing_if = "Clone::clone")]
    pub enabled: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Place {
    pub at: Text,
    #[serde(default = "yes")]
    pub enabled: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a map such as {inputs: [2, 4]}")]
pub struct CaseEntry {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<Text>,
    #[serde(skip_serializing_if = "is_default")]
    pub inputs: Option<Value>,
    #[serde(skip_serializing_if = "is_default")]
    pub args: Option<Words>,
    #[serde(skip_serializing_if = "is_default")]
    pub stdin: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub env: IndexMap<String, Text>,
    #[serde(skip_serializing_if = "is_default")]
    pub expect: Option<Expectation>,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

pub fn one() -> NonZeroU64 {
    NonZeroU64::MIN
}

fn is_one(step: &NonZeroU64) -> bool {
    *step == one()
}

fn yes() -> bool {
    true
}

/// Any scalar, as it is written. A line number is saved as a number.
#[derive(Clone, PartialEq, Eq, Deserialize)]
pub struct Text(pub String);

impl Serialize for Text {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0.parse::<u32>() {
            Ok(number) if number.to_string() == self.0 => serializer.serialize_u32(number),
            _ => serializer.serialize_str(&self.0),
        }
    }
}

/// One string, or a list of them.
#[derive(Default, PartialEq, Eq)]
pub struct Several(pub Vec<String>);

impl Serialize for Several {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if let [only] = &self.0[..] {
            only.serialize(serializer)
        } else {
            self.0.serialize(serializer)
        }
    }
}

impl<'de> Deserialize<'de> for Several {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Reader;
        impl<'de> Visitor<'de> for Reader {
            type Value = Several;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a name or a list of names")
            }

            fn visit_str<E: Error>(self, text: &str) -> Result<Several, E> {
                Ok(Several(vec![text.to_owned()]))
            }

            fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Several, A::Error> {
                Vec::deserialize(SeqAccessDeserializer::new(items)).map(Several)
            }
        }
        deserializer.deserialize_any(Reader)
    }
}

/// A line that a shell would split, or a list of its words.
#[derive(Clone, PartialEq, Eq, Serialize)]
pub struct Words(pub Vec<String>);

impl<'de> Deserialize<'de> for Words {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Reader;
        impl<'de> Visitor<'de> for Reader {
            type Value = Words;

            // A lone number is refused, since YAML does not keep how it was written.
            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("text in quotes, or a list of words")
            }

            fn visit_str<E: Error>(self, line: &str) -> Result<Words, E> {
                shell_words(line).map(Words).map_err(E::custom)
            }

            fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Words, A::Error> {
                Vec::deserialize(SeqAccessDeserializer::new(items)).map(Words)
            }
        }
        deserializer.deserialize_any(Reader)
    }
}

/// One region, or a list of them.
pub struct Regions(pub Vec<Text>);

impl Serialize for Regions {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match &self.0[..] {
            [only] => only.serialize(serializer),
            all => all.serialize(serializer),
        }
    }
}

impl<'de> Deserialize<'de> for Regions {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = |value: Value| match value {
            Value::String(text) => Ok(Text(text)),
            Value::Number(line) => Ok(Text(line.to_string())),
            _ => Err(D::Error::custom("a region is a line, lines such as 3-9, or a function")),
        };
        match Value::deserialize(deserializer)? {
            Value::Sequence(all) => all.into_iter().map(text).collect::<Result<_, _>>().map(Self),
            only => Ok(Self(vec![text(only)?])),
        }
    }
}

/// A map that may be written as its main value alone.
pub struct Brief<T>(pub T);

pub trait Abbreviated: Sized {
    fn from_main(main: Text) -> Self;
    /// The main value, if all else has its default.
    fn main_alone(&self) -> Option<&Text>;
}

impl Abbreviated for TestEntry {
    fn from_main(expr: Text) -> Self {
        Self { expr, scope: IndexMap::new(), enabled: true }
    }

    fn main_alone(&self) -> Option<&Text> {
        (self.enabled && self.scope.is_empty()).then_some(&self.expr)
    }
}

impl Abbreviated for Place {
    fn from_main(at: Text) -> Self {
        Self { at, enabled: true }
    }

    fn main_alone(&self) -> Option<&Text> {
        self.enabled.then_some(&self.at)
    }
}

impl<T: Abbreviated + Serialize> Serialize for Brief<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0.main_alone() {
            Some(main) => main.serialize(serializer),
            None => self.0.serialize(serializer),
        }
    }
}

impl<'de, T: Abbreviated + Deserialize<'de>> Deserialize<'de> for Brief<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Reader<T>(PhantomData<T>);
        impl<'de, T: Abbreviated + Deserialize<'de>> Visitor<'de> for Reader<T> {
            type Value = T;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("text or a map")
            }

            fn visit_str<E: Error>(self, text: &str) -> Result<T, E> {
                Ok(T::from_main(Text(text.to_owned())))
            }

            fn visit_u64<E: Error>(self, number: u64) -> Result<T, E> {
                self.visit_str(&number.to_string())
            }

            fn visit_bool<E: Error>(self, truth: bool) -> Result<T, E> {
                self.visit_str(&truth.to_string())
            }

            fn visit_map<A: MapAccess<'de>>(self, entries: A) -> Result<T, A::Error> {
                T::deserialize(MapAccessDeserializer::new(entries))
            }
        }
        deserializer.deserialize_any(Reader(PhantomData)).map(Self)
    }
}
