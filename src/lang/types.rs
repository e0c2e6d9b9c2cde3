//! C's types, with the sizes and alignments of x86-64 Linux.

use std::fmt;
use std::sync::{Arc, OnceLock};

use super::Name;
use super::arith::Scalar;
use super::tree::VariableId;

/// The arithmetic types, in order of rank.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Number {
    Bool,
    Char,
    SChar,
    UChar,
    Short,
    UShort,
    Int,
    UInt,
    Long,
    ULong,
    LongLong,
    ULongLong,
    Int128,
    UInt128,
    Float,
    Double,
    LongDouble,
}

impl Number {
    fn describe(self) -> (&'static str, Scalar) {
        match self {
            Self::Bool => ("bool", Scalar::Bool),
            Self::Char => ("char", Scalar::I8),
            Self::SChar => ("signed char", Scalar::I8),
            Self::UChar => ("unsigned char", Scalar::U8),
            Self::Short => ("short", Scalar::I16),
            Self::UShort => ("unsigned short", Scalar::U16),
            Self::Int => ("int", Scalar::I32),
            Self::UInt => ("unsigned int", Scalar::U32),
            Self::Long => ("long", Scalar::I64),
            Self::ULong => ("unsigned long", Scalar::U64),
            Self::LongLong => ("long long", Scalar::I64),
            Self::ULongLong => ("unsigned long long", Scalar::U64),
            Self::Int128 => ("__int128", Scalar::I128),
            Self::UInt128 => ("unsigned __int128", Scalar::U128),
            Self::Float => ("float", Scalar::F32),
            Self::Double => ("double", Scalar::F64),
            Self::LongDouble => ("long double", Scalar::F80),
        }
    }

    pub fn scalar(self) -> Scalar {
        self.describe().1
    }

    pub fn promoted(self) -> Self {
        self.max(Self::Int)
    }

    /// The usual arithmetic conversions.
    pub fn common(self, other: Self) -> Self {
        match (self.min(other), self.max(other)) {
            (Self::ULong, Self::LongLong) => Self::ULongLong,
            (_, higher) => higher.promoted(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Type {
    pub kind: Kind,
    pub qualifiers: Qualifiers,
    /// What an attribute asks for in place of the natural alignment.
    pub alignment: Option<u32>,
    /// The width of a bit-field of 33 to 63 bits, which gcc keeps in arithmetic on its value.
    pub precision: Option<u8>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Qualifiers {
    pub is_const: bool,
    pub is_volatile: bool,
    pub is_atomic: bool,
}

impl Qualifiers {
    pub const NONE: Self = Self { is_const: false, is_volatile: false, is_atomic: false };

    pub fn and(self, other: Self) -> Self {
        Self {
            is_const: self.is_const || other.is_const,
            is_volatile: self.is_volatile || other.is_volatile,
            is_atomic: self.is_atomic || other.is_atomic,
        }
    }
}

#[derive(Clone, Debug)]
pub enum Kind {
    Void,
    Number(Number),
    Enum(Arc<Enum>),
    Pointer(Arc<Type>),
    /// A WLANG array: a pointer that stands for the whole object it points at.
    Reference(Arc<Type>),
    Array(Arc<Type>, Length),
    Function(Arc<Signature>),
    Record(Arc<Record>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Length {
    Fixed(u64),
    Unknown,
    /// Computed when the declaration runs, into this hidden variable.
    Variable(VariableId),
}

/// It can be named before it is defined.
#[derive(Debug)]
pub struct Enum {
    pub tag: Option<Name>,
    pub definition: OnceLock<(Number, Vec<(Name, i128)>)>,
}

impl Enum {
    pub fn number(&self) -> Number {
        self.definition.get().map_or(Number::UInt, |(number, _)| *number)
    }

    pub fn values(&self) -> &[(Name, i128)] {
        self.definition.get().map_or(&[], |(_, values)| values)
    }
}

#[derive(Debug)]
pub struct Signature {
    pub result: Type,
    pub parameters: Vec<Type>,
    pub variadic: bool,
    /// False for `f()` and K&R definitions, whose calls C does not check.
    pub prototyped: bool,
}

/// A struct or a union. It is incomplete until its layout is set.
pub struct Record {
    pub tag: Option<Name>,
    pub is_union: bool,
    /// It stands for a type that lockstep cannot compute with, and that its tag names.
    pub is_lacking: bool,
    pub layout: OnceLock<Layout>,
}

#[derive(Clone, Debug)]
pub struct Layout {
    pub size: u64,
    pub align: u64,
    /// Without the unnamed bit-fields, which only take up room.
    pub fields: Vec<Field>,
    /// It is from a built-in header, and so one type wherever that is read.
    pub is_built_in: bool,
}

impl Layout {
    /// Whether two units' definitions may be one.
    pub fn is_like(&self, other: &Self) -> bool {
        let mut pairs = self.fields.iter().zip(&other.fields);
        (self.size, self.fields.len()) == (other.size, other.fields.len())
            && pairs.all(|(a, b)| a.name == b.name && a.ty.is_compatible(&b.ty))
    }
}

#[derive(Clone, Debug)]
pub struct Field {
    /// `None` for an anonymous struct or union.
    pub name: Option<Name>,
    pub ty: Type,
    pub offset: u64,
    pub bits: Option<BitField>,
    pub align: u64,
}

/// Where a bit-field lies, counted from the lowest bit of its first byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BitField {
    pub shift: u8,
    pub width: u8,
}

impl BitField {
    pub fn bytes(self) -> usize {
        usize::from(self.shift + self.width).div_ceil(8)
    }

    /// The field's value within the bytes that hold it.
    pub fn extract(self, scalar: Scalar, bytes: u128) -> u64 {
        let spare = 64 - self.width;
        let top = ((bytes >> self.shift) as u64) << spare;
        if scalar.is_signed() { (top as i64 >> spare) as u64 } else { top >> spare }
    }

    /// The bytes that hold the field, with `value` put into it.
    pub fn insert(self, bytes: u128, value: u64) -> u128 {
        let mask = ((1 << self.width) - 1) << self.shift;
        bytes & !mask | u128::from(value) << self.shift & mask
    }
}

impl Record {
    pub fn incomplete(tag: Option<Name>, is_union: bool) -> Arc<Self> {
        Arc::new(Self { tag, is_union, is_lacking: false, layout: OnceLock::new() })
    }

    pub fn is_built_in(&self) -> bool {
        self.layout.get().is_some_and(|layout| layout.is_built_in)
    }

    pub fn fields(&self) -> &[Field] {
        self.layout.get().map_or(&[], |layout| &layout.fields)
    }

    /// The members that can be named, those of anonymous members included.
    pub fn members(&self) -> Vec<Field> {
        let mut members = Vec::new();
        for field in self.fields() {
            match (&field.name, field.ty.record()) {
                (None, Some(inner)) => members.extend(
                    inner
                        .members()
                        .into_iter()
                        .map(|m| Field { offset: m.offset + field.offset, ..m }),
                ),
                _ => members.push(field.clone()),
            }
        }
        members
    }

    /// The field indices that lead to the member `name`.
    pub fn path_to(&self, name: &str) -> Option<Vec<usize>> {
        self.fields().iter().enumerate().find_map(|(index, field)| match &field.name {
            Some(own) => (**own == *name).then(|| vec![index]),
            None => Some([vec![index], field.ty.record()?.path_to(name)?].concat()),
        })
    }

    /// The member `name`, with its offset from the start of this record.
    pub fn member(&self, name: &str) -> Option<Field> {
        self.fields().iter().find_map(|field| match &field.name {
            Some(own) => (**own == *name).then(|| field.clone()),
            None => {
                let inner = field.ty.record()?.member(name)?;
                Some(Field { offset: inner.offset + field.offset, ..inner })
            }
        })
    }
}

/// Records can refer to themselves, so only the name is printed.
impl fmt::Debug for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let keyword = match (self.is_lacking, self.is_union) {
            (true, _) => "",
            (false, true) => "union ",
            (false, false) => "struct ",
        };
        write!(f, "{keyword}{}", self.tag.as_deref().unwrap_or("{…}"))
    }
}

impl From<Kind> for Type {
    fn from(kind: Kind) -> Self {
        Self { kind, ..Self::VOID }
    }
}

impl From<Number> for Type {
    fn from(number: Number) -> Self {
        Kind::Number(number).into()
    }
}

impl Type {
    pub const VOID: Self =
        Self { kind: Kind::Void, qualifiers: Qualifiers::NONE, alignment: None, precision: None };

    /// A type that can be declared and measured, but has no values that can be used.
    pub fn lacking(name: &str, size: u64, align: u64) -> Self {
        let layout = OnceLock::from(Layout { size, align, fields: Vec::new(), is_built_in: true });
        let record = Record { tag: Some(name.into()), is_union: false, is_lacking: true, layout };
        Kind::Record(Arc::new(record)).into()
    }

    pub fn pointer_to(self) -> Self {
        Kind::Pointer(Arc::new(self)).into()
    }

    pub fn array_of(self, length: Length) -> Self {
        Kind::Array(Arc::new(self), length).into()
    }

    pub fn unqualified(&self) -> Self {
        Self { qualifiers: Qualifiers::NONE, ..self.clone() }
    }

    /// Like `unqualified`, and for an array's elements too.
    pub fn without_qualifiers(&self) -> Self {
        match &self.kind {
            Kind::Array(element, length) => element.without_qualifiers().array_of(*length),
            _ => self.unqualified(),
        }
    }

    /// A `const` array is an array of `const` elements.
    pub fn qualified(self, added: Qualifiers) -> Self {
        match &self.kind {
            _ if added == Qualifiers::NONE => self,
            Kind::Array(element, length) => {
                let kind = Kind::Array(Arc::new(Self::clone(element).qualified(added)), *length);
                Self { kind, ..self }
            }
            _ => Self { qualifiers: self.qualifiers.and(added), ..self },
        }
    }

    pub fn is_void(&self) -> bool {
        matches!(self.kind, Kind::Void)
    }

    pub fn number(&self) -> Option<Number> {
        match &self.kind {
            Kind::Number(number) => Some(*number),
            Kind::Enum(definition) => Some(definition.number()),
            _ => None,
        }
    }

    pub fn is_integer(&self) -> bool {
        self.number().is_some_and(|number| number < Number::Float)
    }

    /// Whether arrays of this type hold text.
    pub fn is_char(&self) -> bool {
        self.number() == Some(Number::Char)
    }

    #[inline]
    pub fn scalar(&self) -> Option<Scalar> {
        match self.kind {
            Kind::Pointer(_) | Kind::Reference(_) => Some(Scalar::U64),
            _ => self.number().map(Number::scalar),
        }
    }

    pub fn pointee(&self) -> Option<&Self> {
        match &self.kind {
            Kind::Pointer(target) | Kind::Reference(target) => Some(target),
            _ => None,
        }
    }

    pub fn element(&self) -> Option<&Self> {
        match &self.kind {
            Kind::Array(element, _) => Some(element),
            _ => None,
        }
    }

    pub fn record(&self) -> Option<&Arc<Record>> {
        match &self.kind {
            Kind::Record(record) => Some(record),
            _ => None,
        }
    }

    pub fn signature(&self) -> Option<&Arc<Signature>> {
        match &self.kind {
            Kind::Function(signature) => Some(signature),
            _ => None,
        }
    }

    /// `None` for an incomplete type, and for one whose size is known only at run time.
    pub fn size(&self) -> Option<u64> {
        match &self.kind {
            // gcc lets arithmetic on pointers to these count in bytes.
            Kind::Void | Kind::Function(_) => Some(1),
            Kind::Array(element, Length::Fixed(length)) => {
                Some(element.size()?.saturating_mul(*length))
            }
            Kind::Record(record) => record.layout.get().map(|layout| layout.size),
            _ => self.scalar().map(|scalar| scalar.size() as u64),
        }
    }

    pub fn align(&self) -> u64 {
        match (&self.kind, self.alignment, self.size()) {
            (_, Some(asked), _) => asked.into(),
            (Kind::Array(element, _), ..) => element.align(),
            (_, _, Some(size @ (2 | 4 | 8 | 16))) if self.qualifiers.is_atomic => size,
            (Kind::Record(record), ..) => record.layout.get().map_or(1, |layout| layout.align),
            (.., size) => size.unwrap_or(1),
        }
    }

    /// Whether it is a pointer, or has one among its elements or members.
    pub fn holds_pointers(&self) -> bool {
        match &self.kind {
            Kind::Array(element, _) => element.holds_pointers(),
            Kind::Record(record) => record.fields().iter().any(|field| field.ty.holds_pointers()),
            _ => self.pointee().is_some(),
        }
    }

    pub fn is_variable_length(&self) -> bool {
        match &self.kind {
            Kind::Array(_, Length::Variable(_)) => true,
            Kind::Array(element, _) => element.is_variable_length(),
            _ => false,
        }
    }

    /// Whether it is a variable-length array, or leads to one.
    pub fn is_variably_modified(&self) -> bool {
        let inner = self.pointee().or(self.element());
        self.is_variable_length() || inner.is_some_and(Self::is_variably_modified)
    }

    /// Whether the two may be one type in different units, where records match by tag and size.
    pub fn is_compatible(&self, other: &Self) -> bool {
        self.matches(other, Reach::Program)
    }

    /// C's compatibility within one unit, which `_Generic` chooses by.
    pub fn is_same(&self, other: &Self) -> bool {
        self.matches(other, Reach::Unit)
    }

    fn matches(&self, other: &Self, reach: Reach) -> bool {
        let is_strict = reach == Reach::Unit;
        let loosely = |a: &Self, b: &Self| a.unqualified().matches(&b.unqualified(), reach);
        let are_qualified_alike = match reach {
            Reach::Unit => self.qualifiers == other.qualifiers,
            Reach::Program => self.qualifiers.is_const == other.qualifiers.is_const,
        };
        are_qualified_alike
            && match (&self.kind, &other.kind) {
                (Kind::Void, Kind::Void) => true,
                (Kind::Pointer(a), Kind::Pointer(b)) | (Kind::Reference(a), Kind::Reference(b)) => {
                    a.matches(b, reach)
                }
                (Kind::Array(_, Length::Fixed(a)), Kind::Array(_, Length::Fixed(b))) if a != b => {
                    false
                }
                (Kind::Array(a, _), Kind::Array(b, _)) => a.matches(b, reach),
                (Kind::Enum(a), Kind::Enum(b)) if is_strict => Arc::ptr_eq(a, b),
                (Kind::Record(a), Kind::Record(b))
                    if is_strict && !(a.is_built_in() && b.is_built_in()) =>
                {
                    Arc::ptr_eq(a, b)
                }
                (Kind::Record(a), Kind::Record(b)) => {
                    a.tag == b.tag && self.size().zip(other.size()).is_none_or(|(a, b)| a == b)
                }
                (Kind::Function(a), Kind::Function(b)) => {
                    let same_parameters = a.variadic == b.variadic
                        && a.parameters.len() == b.parameters.len()
                        && a.parameters.iter().zip(&b.parameters).all(|(a, b)| loosely(a, b));
                    loosely(&a.result, &b.result)
                        && (same_parameters || !a.prototyped || !b.prototyped)
                }
                _ => {
                    self.number().is_some()
                        && self.precision == other.precision
                        && self.number() == other.number()
                }
            }
    }

    /// Spells the type around `inner`, as a declaration does.
    pub fn spell(&self, inner: &str) -> String {
        self.spell_with(inner, &|_| None)
    }

    /// `own` may give other words for a type that is made of no other.
    pub fn spell_with(&self, inner: &str, own: &dyn Fn(&Self) -> Option<String>) -> String {
        let grouped =
            || if inner.starts_with('*') { format!("({inner})") } else { inner.to_owned() };
        let base = match &self.kind {
            Kind::Pointer(target) => return target.spell_with(&format!("*{inner}"), own),
            Kind::Array(element, Length::Fixed(n)) => {
                return element.spell_with(&format!("{}[{n}]", grouped()), own);
            }
            Kind::Array(element, _) => return element.spell_with(&format!("{}[]", grouped()), own),
            Kind::Function(signature) => {
                let parameters: Vec<String> =
                    signature.parameters.iter().map(|it| it.spell_with("", own)).collect();
                let rest = if signature.variadic { ", ..." } else { "" };
                let call = format!("{}({}{rest})", grouped(), parameters.join(", "));
                return signature.result.spell_with(&call, own);
            }
            _ if let Some(words) = own(self) => words,
            Kind::Reference(element) => format!("{element}[]"),
            Kind::Void => "void".to_owned(),
            Kind::Number(number) => number.describe().0.to_owned(),
            Kind::Enum(definition) => {
                format!("enum {}", definition.tag.as_deref().unwrap_or("{…}"))
            }
            Kind::Record(record) => format!("{record:?}"),
        };
        let qualifier = if self.qualifiers.is_const { "const " } else { "" };
        let gap = if inner.is_empty() || inner.starts_with('[') { "" } else { " " };
        format!("{qualifier}{base}{gap}{inner}")
    }
}

/// How far apart two types that are compared may have been declared.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reach {
    Unit,
    Program,
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spell(""))
    }
}
