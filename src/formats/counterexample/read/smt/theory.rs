//! The constants and the operators of SMT-LIB's theories, as far as solvers use them in models.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::{CheckedDiv, Signed, ToPrimitive};

use super::evaluate::Evaluated;
use super::sexpr::Sexpr;
use crate::formats::counterexample::term::{Array, Rational, Term};
use crate::lang::arith::Scalar;

pub const IRRATIONAL: &str = "it is an irrational number, given as the root of a polynomial; \
    z3 gives its digits with `pp.decimal=true`";

/// More bits than any two floats' digits and exponents have together.
const MAX_BITS: u64 = 1 << 17;

pub fn integer(term: &Term) -> Result<i128, String> {
    term.integer(false).ok_or_else(|| "expected an integer".to_owned())
}

fn rational(term: &Term) -> Result<Rational, String> {
    let is_small = |it: &Rational| it.numer().bits() + it.denom().bits() < MAX_BITS;
    term.rational().filter(is_small).ok_or_else(|| "expected a number".to_owned())
}

fn number(ratio: Rational) -> Term {
    ratio
        .numer()
        .to_i128()
        .filter(|_| ratio.is_integer())
        .map_or_else(|| Term::real(ratio), Term::Integer)
}

/// The 8 of `(_ BitVec 8)`.
pub fn width_of_sort(sort: &Sexpr) -> Option<u32> {
    let [_, name, width] = sort.items() else { return None };
    width
        .atom()
        .filter(|_| name.atom() == Some("BitVec"))?
        .parse()
        .ok()
        .filter(|it| (1..=128).contains(it))
}

pub fn constant(text: &str) -> Option<Term> {
    let bits = |digits: &str, each: u32| {
        let width = each.checked_mul(digits.len().try_into().ok()?).filter(|it| *it <= 128);
        Some(match u128::from_str_radix(digits, 1 << each).ok().zip(width) {
            Some((bits, width)) => Term::Bits(bits, width),
            None => Term::unknown("it is no bit-vector of up to 128 bits"),
        })
    };
    match text.split_at_checked(2) {
        Some(("#x", digits)) => bits(digits, 4),
        // Yices writes `0b101` and `-3/4`.
        Some(("#b" | "0b", digits)) => bits(digits, 1),
        _ if text == "true" || text == "false" => Some(Term::truth(text == "true")),
        _ if text == "seq.empty" => Some(Term::Array(Array::default())),
        _ if text.starts_with('"') => {
            Some(string(&text.get(1..text.len() - 1)?.replace("\"\"", "\"")))
        }
        _ if !text.trim_start_matches('-').starts_with(|first: char| first.is_ascii_digit()) => {
            None
        }
        _ => match text.split_once('/') {
            Some((a, b)) => apply("/", vec![Term::decimal(a)?, Term::decimal(b)?]).ok(),
            // z3 marks a rounded decimal with `?`.
            None => Term::decimal(text.trim_end_matches('?')),
        },
    }
}

/// The only escapes are `\u{a}` and `\u000a`. Characters past 255 make a wide string.
pub fn string(text: &str) -> Term {
    let mut codes = Vec::new();
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let escape = rest.strip_prefix("\\u").and_then(|after| {
            let braced = after
                .strip_prefix('{')
                .and_then(|it| it.split_once('}'))
                .filter(|it| it.0.len() <= 5);
            let (digits, after) = braced.or_else(|| after.split_at_checked(4))?;
            Some((u32::from_str_radix(digits, 16).ok()?, after))
        });
        let (code, after) = escape.unwrap_or((first.into(), &rest[first.len_utf8()..]));
        codes.push(code);
        rest = after;
    }
    match codes.iter().map(|&code| u8::try_from(code)).collect() {
        Ok(bytes) => Term::Text(bytes),
        Err(_) => Term::Array(Array::listing(
            codes.into_iter().chain([0]).map(|it| Term::Integer(it.into())),
        )),
    }
}

/// A float of IEEE 754, from its sign, and its exponent and fraction with their widths.
pub fn ieee(
    is_negative: bool,
    (biased, width): (u128, u32),
    (fraction, places): (u128, u32),
) -> Option<Term> {
    if !(2..=15).contains(&width) || places > 112 {
        return None;
    }
    let sign = if is_negative { -1 } else { 1 };
    match (biased, fraction) {
        (0, 0) => Some(Term::double(0.0 * f64::from(sign))),
        (_, 0) if biased == (1 << width) - 1 => Some(Term::double(f64::INFINITY * f64::from(sign))),
        _ if biased == (1 << width) - 1 => Some(Term::double(f64::NAN)),
        _ => {
            let mantissa: BigInt =
                BigInt::from(fraction | u128::from(biased != 0) << places) * sign;
            let exponent =
                i64::try_from(biased.max(1)).ok()? - ((1 << (width - 1)) - 1) - i64::from(places);
            Term::scaled(mantissa.into(), 2, exponent)
        }
    }
}

fn size(sizes: &[Sexpr], index: usize) -> Result<u32, String> {
    let size = sizes.get(index).and_then(|it| it.atom()?.parse().ok());
    size.filter(|it| *it <= 128).ok_or_else(|| "expected a width of up to 128".to_owned())
}

/// `(_ bv5 32)`, `(_ char #x41)` and the special floats.
pub fn indexed(name: &str, sizes: &[Sexpr]) -> Evaluated {
    Ok(match name {
        "+zero" => Term::double(0.0),
        "-zero" => Term::double(-0.0),
        "+oo" => Term::double(f64::INFINITY),
        "-oo" => Term::double(f64::NEG_INFINITY),
        "NaN" => Term::double(f64::NAN),
        "char" | "Char" => {
            sizes.first().and_then(|it| constant(it.atom()?)).ok_or("expected a character")?
        }
        "real_algebraic_number" => return Err(IRRATIONAL.to_owned()),
        _ => match name.strip_prefix("bv").and_then(|it| it.parse().ok()) {
            Some(bits) => wrapped(bits, size(sizes, 0)?),
            None => return Err(format!("`(_ {name} …)` is not supported")),
        },
    })
}

fn wrapped(bits: u128, width: u32) -> Term {
    Term::Bits(bits & u128::MAX.checked_shr(128 - width.min(128)).unwrap_or(0), width.clamp(1, 128))
}

pub fn apply_indexed(name: &str, sizes: &[Sexpr], arguments: &[Term]) -> Evaluated {
    Ok(match (name, arguments) {
        ("extract", &[Term::Bits(bits, _)]) => {
            let (high, low) = (size(sizes, 0)?, size(sizes, 1)?);
            wrapped(bits.checked_shr(low).unwrap_or(0), (high + 1).saturating_sub(low))
        }
        ("zero_extend" | "sign_extend", [term @ Term::Bits(_, width)]) => {
            let value = term.integer(name == "sign_extend").ok_or("expected fewer bits")?;
            wrapped(value as u128, width + size(sizes, 0)?)
        }
        ("int2bv", [value]) => wrapped(integer(value)? as u128, size(sizes, 0)?),
        ("to_fp", &[Term::Bits(bits, 32)]) => Term::Number(Scalar::F32, bits),
        ("to_fp", &[Term::Bits(bits, 64)]) => Term::Number(Scalar::F64, bits),
        _ => return Err(format!("`(_ {name} …)` is not supported")),
    })
}

/// Whether a name is one of a theory's, and so none of a constructor or of the user's.
pub fn is_operator(name: &str) -> bool {
    const WORDS: &str = "not and or xor distinct ite div mod rem abs to_real to_int concat select store forall exists";
    ["bv", "fp.", "str.", "seq.", "re."].iter().any(|it| name.starts_with(it))
        || !name.starts_with(|first: char| first.is_alphanumeric() || first == '_')
        || WORDS.split(' ').any(|it| it == name)
}

/// Any other name than an operator's is a constructor.
pub fn apply(name: &str, mut arguments: Vec<Term>) -> Evaluated {
    let truths = || arguments.iter().map(|term| term.integer(false) != Some(0));
    Ok(match (name, &arguments[..]) {
        ("not", [value]) => Term::truth(integer(value)? == 0),
        ("and", _) => Term::truth(truths().all(|it| it)),
        ("or", _) => Term::truth(truths().any(|it| it)),
        ("=>", [a, b]) => Term::truth(integer(a)? == 0 || integer(b)? != 0),
        ("fp", &[Term::Bits(sign, 1), Term::Bits(biased, width), Term::Bits(fraction, places)]) => {
            ieee(sign == 1, (biased, width), (fraction, places))
                .ok_or("no C type is as wide as this float")?
        }
        ("const", [value]) => Term::Array(Array::constant(value.clone())),
        ("select", [Term::Array(array), index]) => {
            array.get(integer(index)?).ok_or("there is no such element")?
        }
        ("store", [Term::Array(_), index, value]) => {
            let (index, value) = (integer(index)?, value.clone());
            let mut array = arguments.swap_remove(0);
            if let Term::Array(array) = &mut array {
                array.set(index, value);
            }
            array
        }
        ("seq.unit", [value]) => Term::Array(Array::listing([value.clone()])),
        ("seq.++" | "str.++", _) => joined(&arguments).ok_or("expected sequences or strings")?,
        _ if let Some(truth) = compared(name, &arguments)? => Term::truth(truth),
        (_, [Term::Bits(..), ..]) if is_operator(name) => bit_vector(name, &arguments)?,
        _ if is_operator(name) => number(arithmetic(name, &arguments)?),
        _ => Term::Constructor(name.to_owned(), arguments),
    })
}

pub fn joined(parts: &[Term]) -> Option<Term> {
    let text = |part: &Term| if let Term::Text(bytes) = part { Some(bytes.to_vec()) } else { None };
    if let Some(texts) = parts.iter().map(text).collect::<Option<Vec<_>>>() {
        return Some(Term::Text(texts.concat().into()));
    }
    let mut elements = Vec::new();
    for part in parts {
        let Term::Array(array) = part else { return None };
        elements.extend(array.entries.values().cloned());
    }
    Some(Term::Array(Array::listing(elements)))
}

/// `None` if it is no comparison.
fn compared(name: &str, arguments: &[Term]) -> Result<Option<bool>, String> {
    let holds: fn(Ordering) -> bool = match name {
        "=" => Ordering::is_eq,
        "distinct" => Ordering::is_ne,
        "<" | "bvult" | "bvslt" => Ordering::is_lt,
        "<=" | "bvule" | "bvsle" => Ordering::is_le,
        ">" | "bvugt" | "bvsgt" => Ordering::is_gt,
        ">=" | "bvuge" | "bvsge" => Ordering::is_ge,
        _ => return Ok(None),
    };
    let [a, b] = arguments else { return Err(format!("`{name}` takes two values here")) };
    Ok(Some(holds(match [a, b].map(|it| it.integer(name.starts_with("bvs"))) {
        [Some(a), Some(b)] => a.cmp(&b),
        _ => rational(a)?.cmp(&rational(b)?),
    })))
}

fn arithmetic(name: &str, arguments: &[Term]) -> Result<Rational, String> {
    let numbers = arguments.iter().map(rational).collect::<Result<Vec<_>, _>>()?;
    let divided = |a: &Rational, b: &Rational| a.checked_div(b).ok_or("it divides by zero");
    // The remainder is never negative.
    let quotient =
        |a: &Rational, b: &Rational| divided(a, &b.abs()).map(|it| it.floor() * b.signum());
    Ok(match (name, &numbers[..]) {
        ("-", [a]) => -a,
        ("abs", [a]) => a.abs(),
        ("to_real", [a]) => a.clone(),
        ("to_int", [a]) => a.floor(),
        ("+", _) => numbers.iter().sum(),
        ("-", [a, rest @ ..]) => a - rest.iter().sum::<Rational>(),
        ("*", [_, _] | [_, _, _] | [_, _, _, _]) => numbers.iter().product(),
        ("/", [a, b]) => divided(a, b)?,
        ("div", [a, b]) => quotient(a, b)?,
        ("mod", [a, b]) => a - quotient(a, b)? * b,
        _ => return Err(format!("`{name}` is not supported here")),
    })
}

fn bit_vector(name: &str, arguments: &[Term]) -> Evaluated {
    let unsupported = || format!("`{name}` is not supported here");
    let [Term::Bits(first, width), rest @ ..] = arguments else { return Err(unsupported()) };
    let shift = |count: u128| u32::try_from(count).unwrap_or(u32::MAX);
    match (name, rest) {
        ("bvnot", []) => return Ok(wrapped(!first, *width)),
        ("bvneg", []) => return Ok(wrapped(first.wrapping_neg(), *width)),
        ("bv2int" | "bv2nat", []) => return integer(&arguments[0]).map(Term::Integer),
        (_, []) => return Err(unsupported()),
        _ => {}
    }
    rest.iter().try_fold(arguments[0].clone(), |left, right| {
        let (Term::Bits(a, width), &Term::Bits(b, more)) = (left, right) else {
            return Err(unsupported());
        };
        let bits = match name {
            "concat" if width + more <= 128 => return Ok(Term::Bits(a << more | b, width + more)),
            "bvadd" => a.wrapping_add(b),
            "bvsub" => a.wrapping_sub(b),
            "bvmul" => a.wrapping_mul(b),
            "bvand" => a & b,
            "bvor" => a | b,
            "bvxor" => a ^ b,
            "bvshl" => a.checked_shl(shift(b)).unwrap_or(0),
            "bvlshr" => a.checked_shr(shift(b)).unwrap_or(0),
            "bvudiv" => a.checked_div(b).unwrap_or(u128::MAX),
            "bvurem" => a.checked_rem(b).unwrap_or(a),
            _ => return Err(unsupported()),
        };
        Ok(wrapped(bits, width))
    })
}
