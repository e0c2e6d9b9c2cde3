//! What C's operators and conversions compute, as gcc compiles them for x86-64 with `-fwrapv`.
//!
//! A value is its bits: an integer sign- or zero-extended to 64 bits, a float as it lies in
//! memory. Only `long double` and `__int128` use more than the low 64. The machine calls these
//! functions with constant operators and types, so each call inlines to a few instructions.

use std::cmp::Ordering;

use rustc_apfloat::ieee::{Double, Single, X87DoubleExtended as Extended};
use rustc_apfloat::{Float, FloatConvert};

pub type Bits = u128;

/// How a number or a pointer is represented.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scalar {
    Bool,
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    I128,
    U128,
    F32,
    F64,
    F80,
}

impl Scalar {
    #[inline(always)]
    pub fn size(self) -> usize {
        match self {
            Self::Bool | Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::U64 | Self::F64 => 8,
            Self::I128 | Self::U128 | Self::F80 => 16,
        }
    }

    /// Whether it has more than 64 bits.
    #[inline(always)]
    pub fn is_wide(self) -> bool {
        self.size() > 8
    }

    #[inline(always)]
    pub fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64 | Self::F80)
    }

    #[inline(always)]
    pub fn is_signed(self) -> bool {
        matches!(self, Self::I8 | Self::I16 | Self::I32 | Self::I64 | Self::I128)
    }

    /// Keeps the bits that this type has, and extends them to 64.
    #[inline(always)]
    pub fn wrap(self, bits: u64) -> u64 {
        match self {
            Self::I8 => bits as i8 as u64,
            Self::Bool | Self::U8 => bits as u8 as u64,
            Self::I16 => bits as i16 as u64,
            Self::U16 => bits as u16 as u64,
            Self::I32 => bits as i32 as u64,
            Self::U32 | Self::F32 => bits as u32 as u64,
            Self::I64 | Self::U64 | Self::I128 | Self::U128 | Self::F64 | Self::F80 => bits,
        }
    }

    /// The number that an integer's bits stand for. The upper half of `U128` comes out negative.
    #[inline(always)]
    pub fn integer(self, bits: Bits) -> i128 {
        match self {
            Self::I128 | Self::U128 => bits as i128,
            _ if self.is_signed() => i128::from(bits as i64),
            _ => i128::from(bits as u64),
        }
    }

    /// Whether two integers are the same number.
    #[inline]
    pub fn equals(self, bits: Bits, other: Self, other_bits: Bits) -> bool {
        let number = self.integer(bits);
        number == other.integer(other_bits)
            && (number >= 0 || self.is_signed() == other.is_signed())
    }

    /// The nearest `double`.
    pub fn real(self, bits: Bits) -> f64 {
        f64::from_bits(convert(self, Self::F64, bits) as u64)
    }

    /// The value of this type that `real` converts to.
    pub fn of_real(self, real: f64) -> Bits {
        convert(Self::F64, self, real.to_bits().into())
    }

    /// The smallest and largest values of an integer type, as far as `i128` reaches.
    pub fn range(self) -> (i128, i128) {
        let bits = if self == Self::Bool { 1 } else { self.size() * 8 };
        if self.is_signed() {
            (i128::MIN >> (128 - bits), i128::MAX >> (128 - bits))
        } else {
            (0, i128::MAX >> (127 - bits.min(127)))
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    And,
    Or,
    Xor,
    Shl,
    Shr,
}

impl Operator {
    pub fn symbol(self) -> &'static str {
        ["+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>"][self as usize]
    }

    pub fn commutes(self) -> bool {
        matches!(self, Self::Add | Self::Mul | Self::And | Self::Or | Self::Xor)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

impl Relation {
    pub fn symbol(self) -> &'static str {
        ["==", "!=", "<", "<=", ">", ">="][self as usize]
    }

    /// The relation with its operands exchanged.
    pub fn swapped(self) -> Self {
        [Self::Eq, Self::Ne, Self::Gt, Self::Ge, Self::Lt, Self::Le][self as usize]
    }

    /// The opposite relation, among integers.
    pub fn negated(self) -> Self {
        [Self::Ne, Self::Eq, Self::Ge, Self::Gt, Self::Le, Self::Lt][self as usize]
    }
}

/// Two values and what is asked about them.
#[derive(Clone, Copy, Debug)]
pub struct Comparison {
    pub relation: Relation,
    pub scalar: Scalar,
    pub a: Bits,
    pub b: Bits,
}

impl Comparison {
    /// By how much the first operand is the larger.
    pub fn gap(self) -> f64 {
        let Self { scalar, a, b, .. } = self;
        match scalar.is_float() || scalar.is_wide() {
            true => scalar.real(a) - scalar.real(b),
            false => (scalar.integer(a) - scalar.integer(b)) as f64,
        }
    }
}

/// Something that C leaves undefined. Only a division by zero has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hazard {
    Overflow,
    ShiftCount,
    DivisionByZero,
}

/// Applies an operator to two values of a promoted type.
#[inline(always)]
pub fn binary(operator: Operator, scalar: Scalar, a: Bits, b: Bits) -> (Bits, Option<Hazard>) {
    macro_rules! float {
        ($a:expr, $b:expr) => {
            match operator {
                Operator::Add => $a + $b,
                Operator::Sub => $a - $b,
                Operator::Mul => $a * $b,
                _ => $a / $b,
            }
        };
    }
    macro_rules! integer {
        ($type:ty) => {{
            let count = if scalar.is_wide() { b } else { Bits::from(b as u64) };
            let (a, b) = (a as $type, b as $type);
            let shift = (count >= Bits::from(<$type>::BITS)).then_some(Hazard::ShiftCount);
            let overflow = |(value, overflowed): ($type, bool)| {
                (value, (overflowed && scalar.is_signed()).then_some(Hazard::Overflow))
            };
            let (value, hazard) = match operator {
                Operator::Add => overflow(a.overflowing_add(b)),
                Operator::Sub => overflow(a.overflowing_sub(b)),
                Operator::Mul => overflow(a.overflowing_mul(b)),
                Operator::Div | Operator::Rem if b == 0 => (0, Some(Hazard::DivisionByZero)),
                Operator::Div => overflow(a.overflowing_div(b)),
                Operator::Rem => overflow(a.overflowing_rem(b)),
                Operator::And => (a & b, None),
                Operator::Or => (a | b, None),
                Operator::Xor => (a ^ b, None),
                Operator::Shl => (a.wrapping_shl(count as u32), shift),
                Operator::Shr => (a.wrapping_shr(count as u32), shift),
            };
            (if scalar.is_wide() { value as Bits } else { Bits::from(value as u64) }, hazard)
        }};
    }
    match scalar {
        // Of two NaNs the processor keeps the first, but Rust may swap the operands.
        Scalar::F32 if single(a).is_nan() => (Bits::from(a as u32 | 1 << 22), None),
        Scalar::F64 if double(a).is_nan() => (Bits::from(a as u64 | 1 << 51), None),
        Scalar::F32 => (float!(single(a), single(b)).to_bits().into(), None),
        Scalar::F64 => (float!(double(a), double(b)).to_bits().into(), None),
        Scalar::F80 => {
            let [a, b] = [a, b].map(extended);
            (with_processors_nan(float!(a, b).value, &[a, b]).to_bits(), None)
        }
        Scalar::U128 => integer!(u128),
        Scalar::I128 => integer!(i128),
        Scalar::U64 => integer!(u64),
        Scalar::I64 => integer!(i64),
        Scalar::U32 => integer!(u32),
        _ => integer!(i32),
    }
}

/// The processor's own NaN, which it makes from operands that are none, has the sign bit set.
pub fn with_processors_nan<F: Float>(result: F, operands: &[F]) -> F {
    let is_made = result.is_nan() && !operands.iter().any(|it| it.is_nan());
    if is_made { -result.abs() } else { result }
}

#[inline(always)]
pub fn negate(scalar: Scalar, a: Bits) -> (Bits, Option<Hazard>) {
    match scalar {
        Scalar::F32 => (a ^ (1 << 31), None),
        Scalar::F64 => (a ^ (1 << 63), None),
        Scalar::F80 => (a ^ (1 << 79), None),
        _ => binary(Operator::Sub, scalar, 0, a),
    }
}

#[inline(always)]
pub fn compare(relation: Relation, scalar: Scalar, a: Bits, b: Bits) -> bool {
    let order = match scalar {
        Scalar::F32 => single(a).partial_cmp(&single(b)),
        Scalar::F64 => double(a).partial_cmp(&double(b)),
        Scalar::F80 => extended(a).partial_cmp(&extended(b)),
        Scalar::U128 => Some(a.cmp(&b)),
        Scalar::I128 => Some((a as i128).cmp(&(b as i128))),
        Scalar::U64 => Some((a as u64).cmp(&(b as u64))),
        _ => Some((a as i64).cmp(&(b as i64))),
    };
    match relation {
        Relation::Eq => order == Some(Ordering::Equal),
        Relation::Ne => order != Some(Ordering::Equal),
        Relation::Lt => order == Some(Ordering::Less),
        Relation::Le => order.is_some_and(Ordering::is_le),
        Relation::Gt => order == Some(Ordering::Greater),
        Relation::Ge => order.is_some_and(Ordering::is_ge),
    }
}

#[inline(always)]
pub fn is_true(scalar: Scalar, a: Bits) -> bool {
    compare(Relation::Ne, scalar, a, 0)
}

#[inline(always)]
pub fn convert(from: Scalar, to: Scalar, a: Bits) -> Bits {
    use Scalar::{Bool, F32, F64, F80, I128, U64, U128};
    match (from, to) {
        (_, Bool) => is_true(from, a).into(),
        (F32, F32) | (F64, F64) | (F80, F80) => a,
        (F80, _) | (_, F80) => convert_extended(from, to, a),
        (I128 | U128, F32 | F64) | (F32 | F64, I128 | U128) => convert_wide(from, to, a),
        (_, I128 | U128) => from.integer(a) as Bits,
        (F32, F64) => f64::from(single(a)).to_bits().into(),
        (F64, F32) => (double(a) as f32).to_bits().into(),
        (F32, _) => truncate(to, single(a).into()).into(),
        (F64, _) => truncate(to, double(a)).into(),
        (U64, F32) => (a as u64 as f32).to_bits().into(),
        (U64, F64) => (a as u64 as f64).to_bits().into(),
        (_, F32) => (a as i64 as f32).to_bits().into(),
        (_, F64) => (a as i64 as f64).to_bits().into(),
        _ => to.wrap(a as u64).into(),
    }
}

/// A float to an integer. Out of range, the processor gives the smallest `int` or `long`.
#[inline(always)]
fn truncate(to: Scalar, real: f64) -> u64 {
    const LONG_LIMIT: f64 = -(i64::MIN as f64);
    let long = |real: f64| if real < LONG_LIMIT { real as i64 } else { i64::MIN } as u64;
    match to {
        Scalar::U64 if real >= LONG_LIMIT => long(real - LONG_LIMIT) ^ (1 << 63),
        Scalar::U64 | Scalar::I64 | Scalar::U32 => to.wrap(long(real)),
        _ => to.wrap(if real < -f64::from(i32::MIN) { real as i32 } else { i32::MIN } as u64),
    }
}

#[cold]
fn convert_wide(from: Scalar, to: Scalar, a: Bits) -> Bits {
    match (from, to) {
        (Scalar::I128, Scalar::F32) => (a as i128 as f32).to_bits().into(),
        (Scalar::I128, _) => (a as i128 as f64).to_bits().into(),
        (Scalar::U128, Scalar::F32) => (a as f32).to_bits().into(),
        (Scalar::U128, _) => (a as f64).to_bits().into(),
        _ => convert_extended(from, to, a),
    }
}

/// A conversion as gcc makes it while compiling: a float that is out of range gives the nearest
/// integer, and NaN gives 0.
pub fn convert_constant(from: Scalar, to: Scalar, a: Bits) -> Bits {
    if !from.is_float() || to.is_float() || to == Scalar::Bool {
        return convert(from, to, a);
    }
    let value = extended(convert(from, Scalar::F80, a));
    let bits = to.size() * 8;
    let whole =
        if to.is_signed() { value.to_i128(bits).value as Bits } else { value.to_u128(bits).value };
    convert(Scalar::U128, to, whole)
}

#[cold]
fn convert_extended(from: Scalar, to: Scalar, a: Bits) -> Bits {
    fn widen<F: FloatConvert<Extended>>(a: Bits) -> Extended {
        F::from_bits(a).convert(&mut false).value
    }
    let value = match from {
        Scalar::F80 => extended(a),
        Scalar::F64 => widen::<Double>(a),
        Scalar::F32 => widen::<Single>(a),
        Scalar::U128 => Extended::from_u128(a).value,
        _ => Extended::from_i128(from.integer(a)).value,
    };
    match to {
        Scalar::F80 => value.to_bits(),
        Scalar::F64 => FloatConvert::<Double>::convert(value, &mut false).value.to_bits(),
        Scalar::F32 => FloatConvert::<Single>::convert(value, &mut false).value.to_bits(),
        Scalar::U128 if !value.is_negative() => value.to_u128(128).value,
        Scalar::I128 | Scalar::U128 => value.to_i128(128).value as Bits,
        _ => {
            let (whole, (least, most)) = (value.to_i128(128).value, to.range());
            let fits = value.is_finite() && (least..=most).contains(&whole);
            if fits { whole as u64 } else { truncate(to, Scalar::F80.real(a)) }.into()
        }
    }
}

#[inline(always)]
pub fn single(bits: Bits) -> f32 {
    f32::from_bits(bits as u32)
}

#[inline(always)]
pub fn double(bits: Bits) -> f64 {
    f64::from_bits(bits as u64)
}

pub fn extended(bits: Bits) -> Extended {
    Extended::from_bits(bits & ((1 << 80) - 1))
}

/// The quiet NaN that carries as much of `payload` as fits.
pub fn quiet_nan(scalar: Scalar, payload: u64) -> Bits {
    let room = match scalar {
        Scalar::F32 => 22,
        Scalar::F64 => 51,
        _ => 62,
    };
    scalar.of_real(f64::NAN) | Bits::from(payload) & ((1 << room) - 1)
}

/// The float nearest to a decimal or hexadecimal numeral.
pub fn parse_float(scalar: Scalar, numeral: &str) -> Option<Bits> {
    fn exact<F: Float>(numeral: &str) -> Option<Bits> {
        numeral.parse::<F>().ok().map(F::to_bits)
    }
    let hexadecimal = numeral.contains(['x', 'X']);
    match scalar {
        Scalar::F32 if hexadecimal => exact::<Single>(numeral),
        Scalar::F64 if hexadecimal => exact::<Double>(numeral),
        Scalar::F32 => numeral.parse::<f32>().ok().map(|real| real.to_bits().into()),
        Scalar::F64 => numeral.parse::<f64>().ok().map(|real| real.to_bits().into()),
        _ => exact::<Extended>(numeral),
    }
}

/// A number as the debugger shows it. A float has the digits that tell it from its neighbours.
pub fn numeral(scalar: Scalar, bits: Bits) -> String {
    match scalar {
        Scalar::Bool => (bits != 0).to_string(),
        Scalar::U128 => bits.to_string(),
        _ if !scalar.is_float() => scalar.integer(bits).to_string(),
        _ if scalar.real(bits).is_nan() => "nan".to_owned(),
        Scalar::F32 => format!("{:?}", single(bits)),
        Scalar::F80 if scalar.of_real(scalar.real(bits)) != bits => extended(bits).to_string(),
        _ => format!("{:?}", scalar.real(bits)),
    }
}

/// An integer as an input. Above `long`, a plain numeral would be an `__int128`.
pub fn literal(value: i128) -> String {
    match (i64::try_from(value), u64::try_from(value)) {
        (Ok(i64::MIN), _) => format!("{} - 1", i64::MIN + 1),
        (Err(_), Ok(_)) => format!("{value}u"),
        _ => value.to_string(),
    }
}
