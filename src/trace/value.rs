//! What a user is shown of an item: a tree of bounded size that holds no address.

use std::fmt;

use serde::ser::{Serialize, SerializeMap, Serializer};

use super::Format;
use super::item::{Content, Item, Row};
use crate::lang::Name;
use crate::lang::arith::{self, Bits, Scalar};
use crate::lang::text;
use crate::lang::tree::VariableId;
use crate::lang::types::{Kind, Type};
use crate::vm::Machine;
use crate::vm::memory::{Origin, Pointer};

/// So many bytes past a string's zero are shown. They are mostly what is left of an earlier one.
const MOST_REST: usize = 64;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    Unknown,
    Uninitialised,
    Void,
    Number(Scalar, Bits),
    Char(i8),
    /// A number or an address in a format that was asked for.
    Spelt(String),
    Enumerator(Name, i128),
    /// `omitted` counts what was left out at the end.
    Text {
        bytes: Vec<u8>,
        omitted: u64,
        /// What an array holds from its string's zero to the last byte that is not one.
        rest: Vec<u8>,
    },
    List {
        items: Vec<Value>,
        omitted: u64,
    },
    Record(Vec<(Name, Value)>),
    Null,
    /// Without a target where that is unreadable, too deep, or already shown.
    Pointer {
        name: String,
        target: Option<Box<Value>>,
    },
}

/// How much of a value is read.
#[derive(Clone, Copy)]
pub struct Extent {
    /// Numbers, over the whole value.
    pub parts: u64,
    /// Pointers in a chain.
    pub depth: u32,
}

impl Extent {
    /// For a line of a panel.
    pub const BRIEF: Self = Self { parts: 40, depth: 4 };
    pub const USUAL: Self = Self { parts: 200, depth: 8 };
    /// As deep as readers of JSON go.
    pub const WHOLE: Self = Self { parts: 1 << 22, depth: 40 };
}

impl Item<'_> {
    pub fn value(&self, extent: Extent) -> Value {
        self.formatted(extent, Format::String)
    }

    pub fn formatted(&self, extent: Extent, format: Format) -> Value {
        Reader { parts: extent.parts, depth: extent.depth, path: Vec::new(), format }.item(self)
    }

    /// Where a pointer points, without what is there.
    pub fn place(&self) -> Value {
        let name = || Some(place_name(self.machine?, self.pointer()?, self.ty.pointee()?));
        name().map_or(Value::Unknown, |name| Value::Pointer { name, target: None })
    }
}

struct Reader {
    /// What is left of the extent.
    parts: u64,
    depth: u32,
    /// The pointers that lead here.
    path: Vec<Pointer>,
    format: Format,
}

impl Reader {
    fn item(&mut self, item: &Item<'_>) -> Value {
        self.parts = self.parts.saturating_sub(1);
        match (item.content, &item.ty.kind) {
            (Content::Unknown, _) => Value::Unknown,
            (Content::Uninitialised, _) => Value::Uninitialised,
            (Content::Text(bytes), _) if self.format != Format::String => self.characters(bytes),
            (Content::Text(bytes), _) => self.text(bytes),
            (_, Kind::Void) => Value::Void,
            (Content::Stored(start), Kind::Function(_)) => self.pointer(item, &item.ty, start),
            (Content::Number(bits), kind)
                if self.format != Format::String && !matches!(kind, Kind::Reference(_)) =>
            {
                self.spelt(item, bits)
            }
            (Content::Stored(_), Kind::Record(_)) if item.ty.size().is_none() => Value::Unknown,
            (Content::Stored(_), Kind::Record(record)) if self.parts == 0 => {
                Value::List { items: Vec::new(), omitted: record.fields().len() as u64 }
            }
            (Content::Stored(_), Kind::Record(_)) => Value::Record(
                item.members()
                    .into_iter()
                    .flatten()
                    .map(|(name, member)| (name, self.item(&member)))
                    .collect(),
            ),
            (Content::Stored(_), _) => item.row().map_or(Value::Unknown, |row| self.array(&row)),
            (Content::Number(0), Kind::Pointer(_) | Kind::Reference(_)) => Value::Null,
            (Content::Number(_), Kind::Reference(_)) => {
                item.row().map_or(Value::Unknown, |row| self.array(&row))
            }
            (Content::Number(bits), Kind::Pointer(target)) => {
                self.pointer(item, target, Pointer(bits as u64))
            }
            (Content::Number(bits), _) => Value::number(&item.ty, bits),
        }
    }

    fn text(&mut self, bytes: &[u8]) -> Value {
        let kept = bytes.len().min(2 * self.parts as usize + 16);
        self.parts = self.parts.saturating_sub(kept as u64 / 2);
        let omitted = (bytes.len() - kept) as u64;
        Value::Text { bytes: bytes[..kept].to_vec(), omitted, rest: Vec::new() }
    }

    fn characters(&mut self, bytes: &[u8]) -> Value {
        let kept = &bytes[..bytes.len().min(self.parts as usize)];
        let items = kept.iter().map(|&it| Value::Spelt(self.format.spell(Scalar::I8, it.into())));
        Value::List { items: items.collect(), omitted: (bytes.len() - kept.len()) as u64 }
    }

    fn spelt(&self, item: &Item<'_>, bits: Bits) -> Value {
        let text = self.format.spell(item.ty.scalar().unwrap_or(Scalar::U64), bits);
        let pointer = Pointer(bits as u64);
        let is_named = |machine: &&Machine| machine.memory().object(pointer).is_some();
        match item.machine.filter(|_| self.format == Format::Address).filter(is_named) {
            Some(machine) => {
                let target = item.ty.pointee().unwrap_or(&Type::VOID);
                Value::Spelt(format!("{text} <{}>", place_name(machine, pointer, target)))
            }
            None => Value::Spelt(text),
        }
    }

    /// Unlike a pointer to it, an array is shown with what lies past its string's zero.
    fn array(&mut self, row: &Row<'_>) -> Value {
        if self.format != Format::String {
            return self.list(row);
        }
        let rest = if holds_text(row) { &row.bytes()[row.string().len()..] } else { &[] };
        let rest = &rest[..rest.iter().rposition(|byte| *byte != 0).map_or(0, |last| last + 1)];
        if !rest.iter().all(|byte| *byte == 0 || is_legible(byte)) {
            return self.list(row);
        }
        match self.row(row) {
            Value::Text { bytes, omitted: 0, .. } => Value::Text {
                bytes,
                omitted: 0,
                rest: rest[..rest.len().min(MOST_REST + 1)].to_vec(),
            },
            value => value,
        }
    }

    fn row(&mut self, row: &Row<'_>) -> Value {
        if row.length > 0
            && row.element.scalar().is_some()
            && (0..row.length.min(64)).all(|index| row.get(index).content == Content::Uninitialised)
            && row.bytes().iter().all(|byte| *byte == 0)
        {
            return Value::Uninitialised;
        }
        if holds_text(row) {
            return self.text(row.string());
        }
        self.list(row)
    }

    fn list(&mut self, row: &Row<'_>) -> Value {
        let items: Vec<Value> = (0..row.length)
            .map_while(|index| (self.parts > 0).then(|| self.item(&row.get(index))))
            .collect();
        Value::List { omitted: row.length - items.len() as u64, items }
    }

    fn pointer(&mut self, item: &Item<'_>, target: &Type, pointer: Pointer) -> Value {
        let name = item
            .machine
            .map_or_else(|| "nowhere".to_owned(), |machine| place_name(machine, pointer, target));
        let is_new = self.depth > 0 && self.parts > 0 && !self.path.contains(&pointer);
        let Some(row) = item.row().filter(|row| row.length > 0 && is_new && !target.is_void())
        else {
            return Value::Pointer { name, target: None };
        };
        self.path.push(pointer);
        self.depth -= 1;
        let value = if row.length > 1 && starts_an_array(&row) || holds_text(&row) {
            self.row(&row)
        } else {
            self.item(&row.get(0))
        };
        self.depth += 1;
        self.path.pop();
        if matches!(value, Value::Text { .. }) {
            value
        } else {
            Value::Pointer { name, target: Some(Box::new(value)) }
        }
    }
}

/// Whether a row is all of its object, and not what follows the first member of a struct.
fn starts_an_array(row: &Row<'_>) -> bool {
    let origin = row.machine.memory().object(row.start).map(|it| it.origin);
    let is_member = |id: VariableId| {
        let layers =
            std::iter::successors(Some(&row.machine.program().variables[id].ty), |it| it.element());
        layers.last().is_some_and(|it| {
            it.record().is_some() && !it.unqualified().is_compatible(&row.element.unqualified())
        })
    };
    row.start.offset() == 0 && !matches!(origin, Some(Origin::Variable(id)) if is_member(id))
}

fn is_legible(byte: &u8) -> bool {
    !byte.is_ascii_control() || matches!(byte, 7..=13 | 27)
}

/// Whether a row of `char` is a string, and not small numbers.
fn holds_text(row: &Row<'_>) -> bool {
    row.element.is_char()
        && row.get(0).number().is_some()
        && row.string().iter().all(is_legible)
        && (!row.string().is_empty()
            || row.bytes().iter().skip(1).all(|byte| *byte == 0 || is_legible(byte)))
}

/// What a pointer to a `target` points at: `&a[3]`, `&s.x`, `heap#2`.
fn place_name(machine: &Machine, pointer: Pointer, target: &Type) -> String {
    let Some(object) = machine.memory().object(pointer) else {
        return if machine.memory().has_made(pointer) {
            "(dangling)".to_owned()
        } else {
            format!("(void *){}", pointer.0 as i64)
        };
    };
    let (name, offset) = (object.name(machine.program()), pointer.offset());
    let size = target.size().unwrap_or(1).max(1) as i64;
    let place = match object.origin {
        Origin::Variable(id) => {
            format!("&{name}{}", path_within(&machine.program().variables[id].ty, offset, target))
        }
        _ if offset == 0 => name,
        // A pointer among other things is more often a member than an element.
        _ if offset % size == 0 && target.pointee().is_none() => {
            format!("&{name}[{}]", offset / size)
        }
        _ => format!("{name}{offset:+}"),
    };
    if object.freed().is_some() { format!("{place} (freed)") } else { place }
}

/// The `[2].x` that leads to the `target` at `offset` in a `whole`.
pub fn path_within(whole: &Type, offset: i64, target: &Type) -> String {
    if offset == 0 && (target.is_void() || whole.unqualified().is_compatible(&target.unqualified()))
    {
        return String::new();
    }
    let size = |ty: &Type| ty.size().unwrap_or(0) as i64;
    if let Some(element) = whole.element().filter(|element| size(element) > 0) {
        return format!(
            "[{}]{}",
            offset.div_euclid(size(element)),
            path_within(element, offset.rem_euclid(size(element)), target)
        );
    }
    let members = whole.record().map(|record| record.members()).unwrap_or_default();
    match members
        .iter()
        .find(|member| (0..size(&member.ty)).contains(&(offset - member.offset as i64)))
    {
        Some(member) => format!(
            ".{}{}",
            member.name.as_deref().unwrap_or_default(),
            path_within(&member.ty, offset - member.offset as i64, target)
        ),
        None if offset == 0 => String::new(),
        None => format!("{offset:+}"),
    }
}

impl Value {
    /// A value of an arithmetic type.
    pub fn number(ty: &Type, bits: Bits) -> Self {
        let scalar = ty.scalar().unwrap_or(Scalar::U64);
        let values = if let Kind::Enum(definition) = &ty.kind { definition.values() } else { &[] };
        match values.iter().find(|value| value.1 == scalar.integer(bits)) {
            Some((name, value)) => Self::Enumerator(name.clone(), *value),
            None if ty.is_char() => Self::Char(bits as i8),
            None => Self::Number(scalar, bits),
        }
    }

    /// Whether some of it was left out.
    pub fn is_cut(&self) -> bool {
        match self {
            Self::Text { omitted, .. } => *omitted > 0,
            Self::List { items, omitted } => *omitted > 0 || items.iter().any(Self::is_cut),
            Self::Record(members) => members.iter().any(|member| member.1.is_cut()),
            Self::Pointer { target, .. } => target.as_deref().is_some_and(Self::is_cut),
            _ => false,
        }
    }
}

/// Whether it shows as nothing, or as a space that it is not.
fn is_invisible(character: char) -> bool {
    character.is_control()
        || character.is_whitespace() && character != ' '
        || matches!(character, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}')
}

/// Bytes as a C string literal.
pub fn quoted(bytes: &[u8]) -> String {
    let mut text = String::from('"');
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            match character {
                '"' | '\\' | '\n' | '\t' | '\r' => text.extend(character.escape_default()),
                _ if is_invisible(character) => {
                    text.extend(character.to_string().bytes().map(|byte| format!("\\{byte:03o}")))
                }
                _ => text.push(character),
            }
        }
        text.extend(chunk.invalid().iter().map(|byte| format!("\\{byte:03o}")));
    }
    text + "\""
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let braced = |parts: Vec<String>| format!("{{{}}}", parts.join(", "));
        let text = match self {
            Self::Unknown => "?".to_owned(),
            Self::Uninitialised => "<uninitialised>".to_owned(),
            Self::Void => "nothing".to_owned(),
            Self::Number(scalar, bits) => arith::numeral(*scalar, *bits),
            Self::Char(code @ (9 | 10 | 32..=126)) => {
                format!("{code} '{}'", (*code as u8).escape_ascii())
            }
            Self::Char(code) => code.to_string(),
            Self::Spelt(text) => text.clone(),
            Self::Enumerator(name, _) => name.to_string(),
            Self::Text { bytes, omitted: 0, rest } => {
                let more = if rest.len() > MOST_REST { "…" } else { "" };
                quoted(&[bytes, &rest[..rest.len().min(MOST_REST)]].concat()) + more
            }
            Self::Text { bytes, omitted, .. } => format!("{}… {omitted} more", quoted(bytes)),
            Self::List { items, omitted } => {
                let shown = |item: &Self| {
                    if *item == Self::Uninitialised { "_".to_owned() } else { item.to_string() }
                };
                braced(
                    items
                        .iter()
                        .map(shown)
                        .chain((*omitted > 0).then(|| format!("… {omitted} more")))
                        .collect(),
                )
            }
            Self::Record(members) => {
                braced(members.iter().map(|(name, value)| format!("{name} = {value}")).collect())
            }
            Self::Null => "NULL".to_owned(),
            Self::Pointer { name, target: None } => name.clone(),
            Self::Pointer { name, target: Some(target) } => match **target {
                Self::List { .. } | Self::Record(_) | Self::Uninitialised => {
                    format!("{name} {target}")
                }
                _ => format!("{name} {{{target}}}"),
            },
        };
        f.write_str(&text)
    }
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Unknown | Self::Uninitialised | Self::Void => serializer.serialize_unit(),
            Self::Number(Scalar::Bool, bits) => serializer.serialize_bool(*bits != 0),
            Self::Number(Scalar::U64, bits) => serializer.serialize_u64(*bits as u64),
            // JSON's readers have no more than 64 bits for an integer.
            Self::Number(scalar @ (Scalar::I128 | Scalar::U128), bits)
                if !scalar.equals(*bits, Scalar::I64, *bits) =>
            {
                match u64::try_from(*bits) {
                    Ok(number) => serializer.serialize_u64(number),
                    Err(_) => serializer.collect_str(self),
                }
            }
            Self::Number(scalar, bits) if !scalar.is_float() => {
                serializer.serialize_i64(*bits as i64)
            }
            // Nor have they more than a `double` for any other number.
            Self::Number(scalar, bits)
                if scalar.real(*bits).is_finite()
                    && scalar.of_real(scalar.real(*bits)) == *bits =>
            {
                serializer.serialize_f64(scalar.real(*bits))
            }
            Self::Number(..) | Self::Spelt(_) | Self::Null => serializer.collect_str(self),
            Self::Char(code) => serializer.serialize_i8(*code),
            Self::Enumerator(_, value) => {
                Self::Number(Scalar::I128, *value as Bits).serialize(serializer)
            }
            Self::Text { bytes, .. } => serializer.serialize_str(&text::of_bytes(bytes)),
            Self::List { items, .. } => serializer.collect_seq(items),
            Self::Record(members) => {
                serializer.collect_map(members.iter().map(|(name, value)| (name, value)))
            }
            Self::Pointer { name, target } => {
                let mut map = serializer.serialize_map(Some(2))?;
                map.serialize_entry("points_to", name)?;
                map.serialize_entry("value", target)?;
                map.end()
            }
        }
    }
}
