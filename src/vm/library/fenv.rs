//! `fenv.h`: the direction of rounding, and the exceptions that arithmetic has raised.
//!
//! Only a program that calls one of these functions pays for them. Its float operations leave the
//! inner loop, and are computed here in software.

use rustc_apfloat::ieee::{Double, Quad, Single, X87DoubleExtended as Extended};
use rustc_apfloat::{Float, FloatConvert, Round, Status, StatusAnd};

use super::call::{Answer, Call};
use super::table::{self, Entry, Part, native};
use crate::lang::arith::{self, Bits, Operator, Relation, Scalar};
use crate::lang::tree::Program;
use crate::vm::memory::Pointer;
use crate::vm::outcome::Halt;

/// Each exception with its `FE_` constant.
const EXCEPTIONS: [(Status, u8); 5] = [
    (Status::INVALID_OP, 0x01),
    (Status::DIV_BY_ZERO, 0x04),
    (Status::OVERFLOW, 0x08),
    (Status::UNDERFLOW, 0x10),
    (Status::INEXACT, 0x20),
];
const ALL_EXCEPTIONS: u8 = 0x3d;
/// The `FE_` constant of a direction is its number, this far to the left.
const ROUNDING_SHIFT: u32 = 10;
const FENV_T_SIZE: usize = 32;
const FE_DFL_ENV: Pointer = Pointer(u64::MAX);
/// Their results are exact, so they depend on no direction and are never inexact.
const EXACT: &str = "fabs floor ceil trunc round logb fmod remainder copysign fmin fmax nextafter";

pub const PARTS: &[Part] = &[Part {
    header: "fenv.h",
    rows: &[
        native("int fegetround(void)", |call| {
            Ok(((environment(call).rounding as i64) << ROUNDING_SHIFT).into())
        }),
        native("int fesetround(int direction)", |call| {
            let wanted = call.int(0);
            let known =
                Rounding::ALL.into_iter().find(|it| (*it as i64) << ROUNDING_SHIFT == wanted);
            environment(call).rounding = known.unwrap_or(environment(call).rounding);
            Ok(known.is_none().into())
        }),
        native("int fetestexcept(int exceptions)", |call| {
            Ok(i64::from(chosen(call, 0) & environment(call).raised).into())
        }),
        native("int feclearexcept(int exceptions)", |call| {
            environment(call).raised &= !chosen(call, 0);
            Ok(().into())
        }),
        native("int feraiseexcept(int exceptions)", |call| {
            environment(call).raised |= chosen(call, 0);
            Ok(().into())
        }),
        native("int fegetexceptflag(fexcept_t *flags, int exceptions)", |call| {
            let flags = chosen(call, 1) & environment(call).raised;
            call.store(Scalar::U16, call.pointer(0), flags.into()).map(Answer::from)
        }),
        native("int fesetexceptflag(const fexcept_t *flags, int exceptions)", |call| {
            let (flags, mask) = (call.load(Scalar::U16, call.pointer(0))? as u8, chosen(call, 1));
            let raised = &mut environment(call).raised;
            *raised = *raised & !mask | flags & mask;
            Ok(().into())
        }),
        native("int fegetenv(fenv_t *saved)", save),
        native("int feholdexcept(fenv_t *saved)", |call| {
            save(call).inspect(|_| environment(call).raised = 0)
        }),
        native("int fesetenv(const fenv_t *saved)", restore),
        native("int feupdateenv(const fenv_t *saved)", |call| {
            let raised = environment(call).raised;
            restore(call).inspect(|_| environment(call).raised |= raised)
        }),
    ],
}];

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Rounding {
    #[default]
    Nearest,
    Downward,
    Upward,
    TowardZero,
}

impl Rounding {
    const ALL: [Self; 4] = [Self::Nearest, Self::Downward, Self::Upward, Self::TowardZero];

    pub fn round(self) -> Round {
        match self {
            Self::Nearest => Round::NearestTiesToEven,
            Self::Downward => Round::TowardNegative,
            Self::Upward => Round::TowardPositive,
            Self::TowardZero => Round::TowardZero,
        }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Environment {
    pub rounding: Rounding,
    /// The `FE_` constants of the exceptions, together.
    raised: u8,
}

/// Whether a program could tell if the environment were ignored.
pub fn is_used_by(program: &Program) -> bool {
    let called = program.functions.iter().filter(|it| it.is_wanted());
    called.filter_map(|it| table::entry(&it.name)).any(|entry| entry.header == "fenv.h")
}

fn environment<'c>(call: &'c mut Call<'_>) -> &'c mut Environment {
    &mut call.state.library.environment
}

fn chosen(call: &Call<'_>, index: usize) -> u8 {
    call.int(index) as u8 & ALL_EXCEPTIONS
}

fn save(call: &mut Call<'_>) -> Result<Answer, Halt> {
    let mut bytes = [0; FENV_T_SIZE];
    bytes[..2].copy_from_slice(&[environment(call).rounding as u8, environment(call).raised]);
    call.write(call.pointer(0), &bytes).map(Answer::from)
}

fn restore(call: &mut Call<'_>) -> Result<Answer, Halt> {
    let [rounding, raised] = match call.pointer(0) {
        FE_DFL_ENV => [0, 0],
        saved => (call.load(Scalar::U16, saved)? as u16).to_le_bytes(),
    };
    *environment(call) = Environment { rounding: Rounding::ALL[usize::from(rounding % 4)], raised };
    Ok(().into())
}

impl Environment {
    pub fn raise(&mut self, status: Status) {
        for (exception, constant) in EXCEPTIONS {
            self.raised |= if status.contains(exception) { constant } else { 0 };
        }
    }

    fn take<F: Float>(&mut self, result: StatusAnd<F>) -> F {
        self.raise(result.status);
        result.value
    }

    pub fn binary(&mut self, operator: Operator, scalar: Scalar, a: Bits, b: Bits) -> Bits {
        match scalar {
            Scalar::F32 => self.binary_in::<Single>(operator, a, b),
            Scalar::F64 => self.binary_in::<Double>(operator, a, b),
            _ => self.binary_in::<Extended>(operator, a, b),
        }
    }

    fn binary_in<F: Float>(&mut self, operator: Operator, a: Bits, b: Bits) -> Bits {
        let [a, b] = [a, b].map(F::from_bits);
        let operation = match operator {
            Operator::Add => F::add_r,
            Operator::Sub => F::sub_r,
            Operator::Mul => F::mul_r,
            _ => F::div_r,
        };
        let mut result = operation(a, b, self.rounding.round());
        // The crate reports no overflow where the direction stops the result at the largest float.
        result.status |= operation(a, b, Round::NearestTiesToEven).status & Status::OVERFLOW;
        arith::with_processors_nan(self.take(result), &[a, b]).to_bits()
    }

    /// Ordering a NaN is invalid, though asking whether it is equal is not.
    pub fn compare(&mut self, relation: Relation, scalar: Scalar, a: Bits, b: Bits) {
        let is_ordered = [a, b].into_iter().all(|it| !scalar.real(it).is_nan());
        if !is_ordered && !matches!(relation, Relation::Eq | Relation::Ne) {
            self.raise(Status::INVALID_OP);
        }
    }

    /// A conversion to or from a float.
    pub fn convert(&mut self, from: Scalar, into: Scalar, a: Bits) -> Bits {
        match into {
            Scalar::F32 => self.convert_to::<Single>(from, a),
            Scalar::F64 => self.convert_to::<Double>(from, a),
            Scalar::F80 => self.convert_to::<Extended>(from, a),
            Scalar::Bool => arith::convert(from, into, a),
            _ => {
                let exact = arith::extended(arith::convert(from, Scalar::F80, a));
                let bits = (into.size() * 8).max(32) + usize::from(!into.is_signed());
                self.raise(exact.to_i128(bits.min(128)).status);
                arith::convert(from, into, a)
            }
        }
    }

    fn convert_to<F: Float>(&mut self, from: Scalar, a: Bits) -> Bits
    where
        Extended: FloatConvert<F>,
    {
        let round = self.rounding.round();
        let result = match from {
            _ if from.is_float() => {
                arith::extended(arith::convert(from, Scalar::F80, a)).convert_r(round, &mut false)
            }
            Scalar::U128 => F::from_u128_r(a, round),
            _ => F::from_i128_r(from.integer(a), round),
        };
        self.take(result).to_bits()
    }
}

/// Raises what one of the host's functions would have, going by its result. It was computed to the
/// nearest, so under another direction it counts only if it is exact.
pub fn after_maths(
    call: &mut Call<'_>,
    entry: &Entry,
    operands: [Bits; 2],
    result: Bits,
) -> Result<(), Halt> {
    let extended = |bits: Bits| arith::extended(arith::convert(entry.real, Scalar::F80, bits));
    let ([x, y], result) = (operands.map(extended), extended(result));
    let stem =
        if entry.real == Scalar::F64 { &entry.name } else { &entry.name[..entry.name.len() - 1] };
    let status = match stem {
        _ if result.is_nan() && !x.is_nan() && !y.is_nan() => Status::INVALID_OP,
        _ if !x.is_finite() || !y.is_finite() => Status::OK,
        _ if result.is_infinite() && has_pole(stem, x) => Status::DIV_BY_ZERO,
        _ if result.is_infinite() => Status::OVERFLOW | Status::INEXACT,
        _ if EXACT.split(' ').any(|it| it == stem) || x.is_zero() => Status::OK,
        "sqrt" if is_square(result, x) => Status::OK,
        "exp" | "exp2" | "exp10" | "pow" | "erfc" if is_tiny(entry.real, result) => {
            Status::UNDERFLOW | Status::INEXACT
        }
        _ if result.is_zero() => Status::OK,
        _ => Status::INEXACT,
    };
    if status.contains(Status::INEXACT) && environment(call).rounding != Rounding::Nearest {
        return Err(Halt::unsupported(format_args!("`{}` with directed rounding", entry.name)));
    }
    environment(call).raise(status);
    Ok(())
}

/// Whether an infinite result at `x` is the function's true value, and no overflow.
fn has_pole(name: &str, x: Extended) -> bool {
    x.is_zero() || matches!(name, "log1p" | "atanh") || name == "lgamma" && x.is_negative()
}

fn is_square(root: Extended, square: Extended) -> bool {
    let [root, square]: [Quad; 2] = [root, square].map(|it| it.convert(&mut false).value);
    let product = root * root;
    product.status == Status::OK && product.value == square
}

fn is_tiny(scalar: Scalar, result: Extended) -> bool {
    let least_normal = match scalar {
        Scalar::F32 => Single::MIN_EXP,
        Scalar::F64 => Double::MIN_EXP,
        _ => Extended::MIN_EXP,
    };
    result.ilogb() < least_normal
}
