//! A verifier's values, which have no C types yet.

use std::collections::BTreeMap;
use std::fmt;
use std::rc::Rc;

use num_bigint::{BigInt, Sign};
use num_rational::Ratio;
use num_traits::ToPrimitive;

use super::form::{Selector, Target};
use crate::lang::arith::{self, Bits, Scalar};

pub type Rational = Ratio<BigInt>;

/// No number of any C type has an exponent beyond this, to the base 2 or 10.
const MAX_EXPONENT: u32 = 20_000;

#[derive(Clone)]
pub enum Term {
    Integer(i128),
    /// A bit-vector of this width. Its sign, or that it is a float, follows from the C type.
    /// So does a width of 0, where the file does not show whether it is a bit-vector at all.
    Bits(u128, u32),
    /// A number whose type the verifier shows.
    Number(Scalar, Bits),
    Real(Rc<Rational>),
    /// Already C.
    Literal(String),
    /// A string, without a terminator.
    Text(Rc<[u8]>),
    Array(Array),
    Record(Vec<(String, Term)>),
    /// An enumerator, or a datatype's value with its fields in order.
    Constructor(String, Vec<Term>),
    Address(Box<Address>),
    /// With the reason. It is an error only where an input needs it.
    Unknown(Rc<str>),
}

/// A pointer to so many elements after a target.
#[derive(Clone, PartialEq, Eq)]
pub struct Address {
    pub target: Target,
    /// Whether the target is an array that stands for its first element.
    pub is_decayed: bool,
    pub further: i128,
}

#[derive(Clone, Default)]
pub struct Array {
    pub entries: Rc<BTreeMap<i128, Term>>,
    pub rest: Rest,
}

/// The elements that an array's entries leave out.
#[derive(Clone, Default)]
pub enum Rest {
    /// They make no difference to the verifier's run.
    #[default]
    Any,
    /// The solver was not asked for them.
    Missing,
    /// The array has no end.
    Computed(Rc<dyn Fn(i128) -> Term>),
}

impl Array {
    pub fn listing(items: impl IntoIterator<Item = Term>) -> Self {
        Self { entries: Rc::new((0..).zip(items).collect()), rest: Rest::Any }
    }

    pub fn constant(value: Term) -> Self {
        Self { rest: Rest::Computed(Rc::new(move |_| value.clone())), ..Self::default() }
    }

    /// `None` if any value will do.
    pub fn get(&self, index: i128) -> Option<Term> {
        match (self.entries.get(&index), &self.rest) {
            (Some(term), _) => Some(term.clone()),
            (None, Rest::Any) => None,
            (None, Rest::Missing) => Some(Term::unknown(format!("there is no element {index}"))),
            (None, Rest::Computed(element)) => Some(element(index)),
        }
    }

    pub fn set(&mut self, index: i128, value: Term) {
        Rc::make_mut(&mut self.entries).insert(index, value);
    }

    /// One more than the highest index named. One of 2³¹ or more is a negative one's bits.
    pub fn named_length(&self) -> u64 {
        let least = u64::from(matches!(self.rest, Rest::Computed(_)));
        self.entries.range(0..1 << 31).next_back().map_or(least, |(index, _)| *index as u64 + 1)
    }
}

impl Term {
    /// A pointer that is not null, and points at nothing.
    pub const WILD: Self = Self::Number(Scalar::U64, 1);

    pub fn unknown(why: impl Into<Rc<str>>) -> Self {
        Self::Unknown(why.into())
    }

    pub fn truth(truth: bool) -> Self {
        Self::Integer(truth.into())
    }

    pub fn double(real: f64) -> Self {
        Self::Number(Scalar::F64, real.to_bits().into())
    }

    pub fn real(ratio: Rational) -> Self {
        Self::Real(Rc::new(ratio))
    }

    /// A function as an array with a dimension for each argument.
    pub fn tabulated(arity: usize, default: Self, listed: Vec<(Vec<i128>, Self)>) -> Self {
        /// The least that C guarantees.
        const MAX_ARITY: usize = 12;
        if arity > MAX_ARITY || listed.iter().any(|(indices, _)| indices.len() != arity) {
            return Self::unknown("it is a function with too many arguments");
        }
        let mut whole = (0..arity).fold(default, |inner, _| Self::Array(Array::constant(inner)));
        for (indices, value) in listed {
            whole.assign(&indices.into_iter().map(Selector::Index).collect::<Vec<_>>(), value);
        }
        whole
    }

    /// `mantissa × base^exponent`, exactly.
    pub fn scaled(mantissa: Rational, base: u8, exponent: i64) -> Option<Self> {
        let size = u32::try_from(exponent.unsigned_abs()).ok().filter(|it| *it <= MAX_EXPONENT)?;
        let power = BigInt::from(base).pow(size);
        Some(Self::real(if exponent < 0 { mantissa / power } else { mantissa * power }))
    }

    /// A numeral such as `-12`, `0.1` or `2.5e+3`, exactly.
    pub fn decimal(text: &str) -> Option<Self> {
        if let Ok(integer) = text.parse() {
            return Some(Self::Integer(integer));
        }
        let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        let is_plain = digits.len() <= MAX_EXPONENT as usize && !digits.contains('_');
        let mantissa: BigInt = is_plain.then(|| [whole, fraction].concat().parse().ok())??;
        if mantissa.sign() == Sign::NoSign && whole.starts_with('-') {
            return Some(Self::double(-0.0));
        }
        let exponent = exponent.parse::<i64>().ok()?.checked_sub(fraction.len() as i64)?;
        Self::scaled(mantissa.into(), 10, exponent)
    }

    pub fn integer(&self, signed: bool) -> Option<i128> {
        match *self {
            Self::Integer(value) => Some(value),
            Self::Bits(bits, width @ 1..=128) if signed => {
                Some((bits << (128 - width)) as i128 >> (128 - width))
            }
            Self::Bits(bits, _) => i128::try_from(bits).ok(),
            Self::Number(scalar, bits) if !scalar.is_float() => Some(scalar.integer(bits)),
            Self::Real(ref ratio) if ratio.is_integer() => ratio.numer().to_i128(),
            _ => None,
        }
    }

    pub fn rational(&self) -> Option<Rational> {
        match self {
            Self::Real(ratio) => Some(Rational::clone(ratio)),
            _ => self.integer(false).map(|value| BigInt::from(value).into()),
        }
    }

    /// The number as C would convert it, but for a bit-vector as wide as a float, which is one.
    pub fn converted(&self, into: Scalar) -> Option<Bits> {
        let float_of = |width: u32| match width {
            32 => Some(Scalar::F32),
            64 => Some(Scalar::F64),
            80 => Some(Scalar::F80),
            _ => None,
        };
        match *self {
            Self::Number(scalar, bits) if scalar == into => Some(bits),
            Self::Number(scalar, bits) => Some(arith::convert(scalar, into, bits)),
            Self::Bits(bits, width @ 1..) if into.is_float() => {
                Self::Number(float_of(width)?, bits).converted(into)
            }
            Self::Real(ref ratio) if into.is_float() => rounded(ratio, into),
            Self::Real(ref ratio) => Self::Integer(ratio.to_integer().to_i128()?).converted(into),
            _ => Some(arith::convert(Scalar::I128, into, self.integer(into.is_signed())? as Bits)),
        }
    }

    /// The numbers in it, in order.
    pub fn numbers(&self) -> Vec<&Self> {
        match self {
            Self::Array(array) => array.entries.values().flat_map(Self::numbers).collect(),
            Self::Record(members) => members.iter().flat_map(|it| it.1.numbers()).collect(),
            Self::Address(_) | Self::Unknown(_) | Self::Text(_) => Vec::new(),
            number => vec![number],
        }
    }

    pub fn part(&self, selector: &Selector) -> Option<Self> {
        match (self, selector) {
            (Self::Array(array), Selector::Index(index)) => array.get(*index),
            (Self::Record(members), Selector::Member(name)) => {
                members.iter().find(|it| it.0 == *name).map(|it| it.1.clone())
            }
            _ => None,
        }
    }

    /// Takes in what `other` shows of the same object.
    pub fn merge(&mut self, other: &Self) {
        let parts: Vec<(Selector, &Self)> = match (&*self, other) {
            (Self::Array(_) | Self::Record(_) | Self::Number(..), Self::Unknown(_)) => return,
            (Self::Array(_), Self::Array(array)) => {
                array.entries.iter().map(|(at, it)| (Selector::Index(*at), it)).collect()
            }
            (Self::Record(_), Self::Record(members)) => {
                members.iter().map(|(name, it)| (Selector::Member(name.clone()), it)).collect()
            }
            _ => return *self = other.clone(),
        };
        for (selector, part) in parts {
            let mut own = self.part(&selector).unwrap_or(Self::Integer(0));
            own.merge(part);
            self.assign(&[selector], own);
        }
    }

    /// Puts `value` where `path` leads, and makes the way there.
    pub fn assign(&mut self, path: &[Selector], value: Self) {
        let Some((selector, rest)) = path.split_first() else { return *self = value };
        let hole = || Self::unknown("the trace does not show it");
        match (&mut *self, selector) {
            (Self::Array(array), Selector::Index(index)) => {
                let Array { entries, rest: others } = array;
                let unnamed = || match others {
                    Rest::Computed(element) if !rest.is_empty() => element(*index),
                    _ => hole(),
                };
                Rc::make_mut(entries).entry(*index).or_insert_with(unnamed).assign(rest, value);
            }
            (Self::Record(members), Selector::Member(name)) => {
                let at = members.iter().position(|it| it.0 == *name).unwrap_or(members.len());
                members.extend((at == members.len()).then(|| (name.clone(), hole())));
                members[at].1.assign(rest, value);
            }
            (_, Selector::Index(_)) => {
                *self = Self::Array(Array::default());
                self.assign(path, value);
            }
            (_, Selector::Member(_)) => {
                *self = Self::Record(Vec::new());
                self.assign(path, value);
            }
            // The steps after it show the same part by part.
            (_, Selector::Bytes(_)) => {}
        }
    }
}

/// The nearest float, by way of a numeral with more bits than any float has. Its last bit says
/// whether anything is left over, so that it rounds as the exact number does.
fn rounded(ratio: &Rational, into: Scalar) -> Option<Bits> {
    const DIGITS: i64 = 80;
    let (top, bottom) = (ratio.numer().magnitude(), ratio.denom().magnitude());
    let shift = DIGITS + bottom.bits() as i64 - top.bits() as i64;
    let (top, bottom) = (top << shift.max(0) as u64, bottom << (-shift).max(0) as u64);
    let is_inexact = (&top % &bottom).bits() > 0;
    let mantissa = (top / bottom).to_u128()? << 1 | u128::from(is_inexact);
    let sign = if ratio.numer().sign() == Sign::Minus { "-" } else { "" };
    arith::parse_float(into, &format!("{sign}0x{mantissa:x}p{}", -shift - 1))
}

impl fmt::Display for Term {
    /// For messages. An array or a struct is not spelt out.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(value) => value.fmt(f),
            Self::Bits(bits, _) => bits.fmt(f),
            Self::Number(scalar, bits) => f.write_str(&arith::numeral(*scalar, *bits)),
            Self::Real(_) => {
                Self::Number(Scalar::F64, self.converted(Scalar::F64).unwrap_or(0)).fmt(f)
            }
            Self::Literal(text) | Self::Constructor(text, _) => f.write_str(text),
            Self::Text(bytes) => f.write_str(&crate::trace::quoted(bytes)),
            Self::Array(_) | Self::Record(_) => f.write_str("{…}"),
            Self::Address(address) => address.fmt(f),
            Self::Unknown(_) => f.write_str("?"),
        }
    }
}

impl fmt::Display for Address {
    /// As C.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { target, is_decayed, further } = self;
        match (&target.path[..], further) {
            ([Selector::Bytes(offset)], _) => {
                write!(f, "(void *)((char *)&{} + {offset})", target.name)
            }
            (_, 0) => write!(f, "{}{target}", if *is_decayed { "" } else { "&" }),
            _ => write!(f, "{}{target} + {further}", if *is_decayed { "" } else { "&" }),
        }
    }
}
