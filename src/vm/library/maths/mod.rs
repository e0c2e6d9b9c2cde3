//! `math.h`.
//!
//! Libraries differ in the last digit of a sine, so a function of one or two floats is the host's
//! own, which is what a compiled program would call. The others are in [`exact`].

mod exact;
mod host;

use super::call::{Answer, Call};
use super::errno::Errno;
use super::table::{self, Behaviour, Entry, Part, binary, native, unary};
use super::{fenv, numerals};
use crate::lang::arith::{Bits, Scalar};
use crate::vm::outcome::Halt;

pub const PARTS: &[Part] = &[Part {
    header: "math.h",
    rows: &[
        unary("REAL sin(REAL x)", f64::sin),
        unary("REAL cos(REAL x)", f64::cos),
        unary("REAL tan(REAL x)", f64::tan),
        unary("REAL asin(REAL x)", f64::asin),
        unary("REAL acos(REAL x)", f64::acos),
        unary("REAL atan(REAL x)", f64::atan),
        unary("REAL sinh(REAL x)", f64::sinh),
        unary("REAL cosh(REAL x)", f64::cosh),
        unary("REAL tanh(REAL x)", f64::tanh),
        unary("REAL asinh(REAL x)", libm::asinh),
        unary("REAL acosh(REAL x)", libm::acosh),
        unary("REAL atanh(REAL x)", libm::atanh),
        unary("REAL exp(REAL x)", f64::exp),
        unary("REAL exp2(REAL x)", f64::exp2),
        unary("REAL exp10(REAL x)", libm::exp10),
        unary("REAL expm1(REAL x)", f64::exp_m1),
        unary("REAL log(REAL x)", f64::ln),
        unary("REAL log2(REAL x)", f64::log2),
        unary("REAL log10(REAL x)", f64::log10),
        unary("REAL log1p(REAL x)", f64::ln_1p),
        unary("REAL logb(REAL x)", logb),
        unary("REAL sqrt(REAL x)", f64::sqrt),
        unary("REAL cbrt(REAL x)", f64::cbrt),
        unary("REAL fabs(REAL x)", f64::abs),
        unary("REAL erf(REAL x)", libm::erf),
        unary("REAL erfc(REAL x)", libm::erfc),
        unary("REAL tgamma(REAL x)", libm::tgamma),
        unary("REAL lgamma(REAL x)", libm::lgamma),
        unary("REAL j0(REAL x)", libm::j0),
        unary("REAL j1(REAL x)", libm::j1),
        unary("REAL y0(REAL x)", libm::y0),
        unary("REAL y1(REAL x)", libm::y1),
        unary("REAL floor(REAL x)", f64::floor),
        unary("REAL ceil(REAL x)", f64::ceil),
        unary("REAL trunc(REAL x)", f64::trunc),
        unary("REAL round(REAL x)", f64::round),
        binary("REAL pow(REAL x, REAL y)", f64::powf),
        binary("REAL atan2(REAL x, REAL y)", f64::atan2),
        binary("REAL hypot(REAL x, REAL y)", f64::hypot),
        binary("REAL fmod(REAL x, REAL y)", libm::fmod),
        binary("REAL remainder(REAL x, REAL y)", libm::remainder),
        binary("REAL copysign(REAL x, REAL y)", f64::copysign),
        binary("REAL fmin(REAL x, REAL y)", f64::min),
        binary("REAL fmax(REAL x, REAL y)", f64::max),
        binary("REAL fdim(REAL x, REAL y)", libm::fdim),
        binary("REAL nextafter(REAL x, REAL y)", libm::nextafter),
        native("REAL rint(REAL x)", exact::rint),
        native("REAL nearbyint(REAL x)", exact::nearbyint),
        native("long lrint(REAL x); long long llrint(REAL x)", exact::lrint),
        native("long lround(REAL x); long long llround(REAL x)", exact::lround),
        native(
            "REAL ldexp(REAL x, int n); REAL scalbn(REAL x, int n); REAL scalbln(REAL x, long n)",
            exact::ldexp,
        ),
        native("REAL frexp(REAL x, int *out)", exact::frexp),
        native("int ilogb(REAL x)", exact::ilogb),
        native("REAL modf(REAL x, REAL *out)", exact::modf),
        native("REAL remquo(REAL x, REAL y, int *out)", exact::remquo),
        native("REAL fma(REAL x, REAL y, REAL z)", exact::fma),
        native("REAL nexttoward(REAL x, long double y)", exact::nexttoward),
        native("REAL nan(const char *tag)", |call| {
            Ok(Answer(call.real, numerals::tagged_nan(call.real, &call.string(0)?)))
        }),
        native("int isnan(REAL x)", exact::is_nan),
        native("int isinf(REAL x)", exact::is_infinite),
        native("int finite(REAL x)", exact::is_finite).also("isfinite"),
        native("int __sign_bit(REAL x)", exact::signbit).also("signbit"),
        native("int __fpclassify(REAL x)", exact::classify),
    ],
}];

fn logb(x: f64) -> f64 {
    if x.is_finite() && x != 0.0 { libm::ilogb(x).into() } else { x.abs().log2() }
}

/// What is computed, in `double`, where the host has no glibc to ask.
#[derive(Clone, Copy)]
pub enum Portable {
    One(fn(f64) -> f64),
    Two(fn(f64, f64) -> f64),
}

impl Portable {
    pub(super) fn arity(self) -> usize {
        match self {
            Self::One(_) => 1,
            Self::Two(_) => 2,
        }
    }
}

/// A function of one or two floats that touches no memory.
#[derive(Clone, Copy)]
pub struct Formula {
    scalar: Scalar,
    portable: Portable,
    host: Option<host::Function>,
}

impl Formula {
    pub(super) fn of(entry: &Entry, portable: Portable) -> &Self {
        entry.formula.get_or_init(|| Self {
            scalar: entry.real,
            portable,
            host: host::Function::of(entry),
        })
    }

    pub fn arity(&self) -> usize {
        self.portable.arity()
    }

    /// The result, and what `errno` is set to.
    pub(super) fn compute(&self, a: Bits, b: Bits) -> (Bits, Option<Errno>) {
        let real = |bits: Bits| self.scalar.real(bits);
        match (self.host, self.portable) {
            (Some(host), _) => host.call(a, b),
            (None, Portable::One(function)) => (self.scalar.of_real(function(real(a))), None),
            (None, Portable::Two(function)) => {
                (self.scalar.of_real(function(real(a), real(b))), None)
            }
        }
    }

    pub fn apply(&self, a: f64, b: f64) -> f64 {
        self.scalar.real(self.compute(self.scalar.of_real(a), self.scalar.of_real(b)).0)
    }
}

pub fn apply(call: &mut Call<'_>, entry: &Entry, portable: Portable) -> Result<Answer, Halt> {
    let operands = [0, 1].map(|index| call.argument(index, entry.real));
    let (result, errno) = Formula::of(entry, portable).compute(operands[0], operands[1]);
    if call.code.follows_environment {
        fenv::after_maths(call, entry, operands, result)?;
    }
    if let Some(errno) = errno {
        call.set_errno(errno)?;
    }
    Ok(Answer(entry.real, result))
}

/// The function that a debugger expression calls by `name`. It computes in `double`, whatever `f`
/// or `l` ends the name.
pub fn maths_function(name: &str) -> Option<Formula> {
    of_doubles(name).or_else(|| of_doubles(name.strip_suffix(['f', 'l'])?))
}

fn of_doubles(name: &str) -> Option<Formula> {
    let portable = match name {
        "ilogb" => Portable::One(|x| libm::ilogb(x).into()),
        "lround" | "llround" => Portable::One(f64::round),
        "rint" | "nearbyint" | "lrint" | "llrint" => Portable::One(f64::round_ties_even),
        "isnan" => Portable::One(|x| x.is_nan().into()),
        "isinf" => Portable::One(|x| if x.is_infinite() { x.signum() } else { 0.0 }),
        "isfinite" | "finite" => Portable::One(|x| x.is_finite().into()),
        "signbit" => Portable::One(|x| x.is_sign_negative().into()),
        "ldexp" | "scalbn" => Portable::Two(|x, power| libm::ldexp(x, power as i32)),
        _ => {
            let entry = table::entry(name).filter(|entry| entry.real == Scalar::F64)?;
            let Behaviour::Maths(portable) = entry.behaviour else { return None };
            return Some(*Formula::of(entry, portable));
        }
    };
    Some(Formula { scalar: Scalar::F64, portable, host: None })
}
