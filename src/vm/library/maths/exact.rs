//! The functions of `math.h` that have one right result. They work on `long double`, which holds
//! every `float` and `double`, and round at most once.

use std::cmp::Ordering;

use rustc_apfloat::ieee::{Double, Single, X87DoubleExtended as Extended};
use rustc_apfloat::{Float, Round, Status, StatusAnd};

use crate::lang::arith::{self, Bits, Scalar};
use crate::vm::library::call::{Answer, Call};
use crate::vm::library::errno::Errno;
use crate::vm::outcome::Halt;

/// Calls a generic function for the type that a call computes in.
macro_rules! in_own_type {
    ($function:ident, $call:expr) => {
        match $call.real {
            Scalar::F32 => $function::<Single>($call),
            Scalar::F64 => $function::<Double>($call),
            _ => $function::<Extended>($call),
        }
    };
}

impl From<Extended> for Answer {
    fn from(real: Extended) -> Self {
        Self(Scalar::F80, real.to_bits())
    }
}

fn operand(call: &Call<'_>, index: usize) -> Extended {
    arith::extended(call.argument(index, Scalar::F80))
}

fn own_operand<F: Float>(call: &Call<'_>, index: usize) -> F {
    F::from_bits(call.argument(index, call.real))
}

fn rounding(call: &Call<'_>) -> Round {
    call.state.library.environment.rounding.round()
}

fn raised<T>(call: &mut Call<'_>, result: StatusAnd<T>) -> T {
    call.state.library.environment.raise(result.status);
    result.value
}

pub fn rint(call: &mut Call<'_>) -> Result<Answer, Halt> {
    Ok(raised(call, operand(call, 0).round_to_integral(rounding(call))).into())
}

pub fn nearbyint(call: &mut Call<'_>) -> Result<Answer, Halt> {
    Ok(operand(call, 0).round_to_integral(rounding(call)).value.into())
}

/// What is out of range gives the least `long`, as the processor's conversion does.
fn long(call: &mut Call<'_>, round: Round) -> Result<Answer, Halt> {
    let whole = operand(call, 0).to_i128_r(64, round, &mut false);
    let fits = !whole.status.contains(Status::INVALID_OP);
    let whole = raised(call, whole) as i64;
    Ok(if fits { whole } else { i64::MIN }.into())
}

pub fn lrint(call: &mut Call<'_>) -> Result<Answer, Halt> {
    long(call, rounding(call))
}

pub fn lround(call: &mut Call<'_>) -> Result<Answer, Halt> {
    long(call, Round::NearestTiesToAway)
}

pub fn ldexp(call: &mut Call<'_>) -> Result<Answer, Halt> {
    fn scaled<F: Float>(call: &mut Call<'_>) -> Result<Answer, Halt> {
        let x: F = own_operand(call, 0);
        let power = call.int(1).clamp(i32::MIN.into(), i32::MAX.into()) as i32;
        let result = x.scalbn_r(power, rounding(call));
        if x.is_finite_non_zero() && !result.is_finite_non_zero() {
            let lost = if result.is_zero() { Status::UNDERFLOW } else { Status::OVERFLOW };
            call.state.library.environment.raise(lost | Status::INEXACT);
            call.set_errno(Errno::Range)?;
        }
        Ok(Answer(call.real, result.to_bits()))
    }
    in_own_type!(scaled, call)
}

pub fn frexp(call: &mut Call<'_>) -> Result<Answer, Halt> {
    let x = operand(call, 0);
    let mut power = 0;
    let fraction = if x.is_finite_non_zero() { x.frexp(&mut power) } else { x };
    call.store(Scalar::I32, call.pointer(1), power as Bits).map(|()| fraction.into())
}

pub fn ilogb(call: &mut Call<'_>) -> Result<Answer, Halt> {
    let x = operand(call, 0);
    if x.is_finite_non_zero() {
        return Ok(i64::from(x.ilogb()).into());
    }
    call.state.library.environment.raise(Status::INVALID_OP);
    call.set_errno(Errno::Domain)?;
    Ok(i64::from(if x.is_infinite() { i32::MAX } else { i32::MIN }).into())
}

pub fn modf(call: &mut Call<'_>) -> Result<Answer, Halt> {
    let x = operand(call, 0);
    let whole = x.round_to_integral(Round::TowardZero).value;
    let fraction = if x.is_infinite() { Extended::ZERO } else { (x - whole).value };
    let whole = arith::convert(Scalar::F80, call.real, whole.to_bits());
    call.store(call.real, call.pointer(1), whole).map(|()| fraction.copy_sign(x).into())
}

/// glibc gives the quotient of what is left over from eight times the divisor, so at most 8.
pub fn remquo(call: &mut Call<'_>) -> Result<Answer, Halt> {
    let (x, y) = (operand(call, 0), operand(call, 1));
    let rest = raised(call, x.ieee_rem(y));
    if rest.is_nan() {
        return Ok(arith::with_processors_nan(rest, &[x, y]).into());
    }
    let reduced = x.c_fmod(y.scalbn(3)).value;
    let times = ((reduced / y).value - (rest / y).value).value;
    let quotient = times.to_i128_r(32, Round::NearestTiesToEven, &mut false).value;
    call.store(Scalar::I32, call.pointer(2), quotient as Bits).map(|()| rest.into())
}

pub fn fma(call: &mut Call<'_>) -> Result<Answer, Halt> {
    fn fused<F: Float>(call: &mut Call<'_>) -> Result<Answer, Halt> {
        let [x, y, z] = [0, 1, 2].map(|index| own_operand::<F>(call, index));
        let result = raised(call, x.mul_add_r(y, z, rounding(call)));
        Ok(Answer(call.real, arith::with_processors_nan(result, &[x, y, z]).to_bits()))
    }
    in_own_type!(fused, call)
}

pub fn nexttoward(call: &mut Call<'_>) -> Result<Answer, Halt> {
    fn next<F: Float>(call: &mut Call<'_>) -> Result<Answer, Halt> {
        let (from, goal) = (operand(call, 0), operand(call, 1));
        let x: F = own_operand(call, 0);
        let next = match from.partial_cmp(&goal) {
            Some(Ordering::Less) => x.next_up().value,
            Some(Ordering::Greater) => x.next_down().value,
            Some(Ordering::Equal) => return Ok(goal.into()),
            None => return Ok((from + goal).value.into()),
        };
        if !next.is_normal() && !x.is_zero() {
            call.set_errno(Errno::Range)?;
        }
        Ok(Answer(call.real, next.to_bits()))
    }
    in_own_type!(next, call)
}

pub fn is_nan(call: &mut Call<'_>) -> Result<Answer, Halt> {
    Ok(operand(call, 0).is_nan().into())
}

pub fn is_infinite(call: &mut Call<'_>) -> Result<Answer, Halt> {
    Ok(operand(call, 0).is_infinite().into())
}

pub fn is_finite(call: &mut Call<'_>) -> Result<Answer, Halt> {
    Ok(operand(call, 0).is_finite().into())
}

/// The bit that is set is the one that gcc's instructions leave.
pub fn signbit(call: &mut Call<'_>) -> Result<Answer, Halt> {
    let bit: i64 = match call.real {
        Scalar::F32 => i32::MIN.into(),
        Scalar::F64 => 1,
        _ => 0x200,
    };
    Ok((bit * i64::from(operand(call, 0).is_negative())).into())
}

/// The `FP_` constant of `math.h`.
pub fn classify(call: &mut Call<'_>) -> Result<Answer, Halt> {
    fn class<F: Float>(call: &mut Call<'_>) -> Result<Answer, Halt> {
        let x: F = own_operand(call, 0);
        let classes = [x.is_nan(), x.is_infinite(), x.is_zero(), x.is_denormal()];
        Ok(classes.iter().position(|holds| *holds).unwrap_or(classes.len()).into())
    }
    in_own_type!(class, call)
}
