//! JSON to rhai and back, with every integer exact.
//!
//! rhai's integers are `i64`, and it would round a larger one to a float. Here that is a [`Wide`],
//! which prints, compares and computes like any other, and becomes an ordinary one when it fits.

use std::cmp::Ordering;

use rhai::{Dynamic, Engine, FLOAT, INT, Map};
use serde_json::Value as Json;

use super::Outcome;

/// An integer outside the range of `INT`.
#[derive(Clone, Copy)]
struct Wide(i128);

fn integer(number: i128) -> Dynamic {
    INT::try_from(number).map_or_else(|_| Dynamic::from(Wide(number)), Dynamic::from)
}

pub fn from_json(json: Json) -> Dynamic {
    match json {
        Json::Null => Dynamic::UNIT,
        Json::Bool(truth) => truth.into(),
        Json::Number(number) => {
            number.as_i128().map_or_else(|| number.as_f64().unwrap_or(FLOAT::NAN).into(), integer)
        }
        Json::String(text) => text.into(),
        Json::Array(items) => Dynamic::from_array(items.into_iter().map(from_json).collect()),
        Json::Object(members) => Dynamic::from_map(
            members.into_iter().map(|(key, it)| (key.into(), from_json(it))).collect(),
        ),
    }
}

pub fn to_json(value: &Dynamic) -> Json {
    if let Some(wide) = value.read_lock::<Wide>() {
        serde_json::Number::from_i128(wide.0)
            .map_or_else(|| wide.0.to_string().into(), Json::Number)
    } else if let Ok(items) = value.as_array_ref() {
        items.iter().map(to_json).collect()
    } else if let Ok(members) = value.as_map_ref() {
        members.iter().map(|(key, it)| (key.to_string(), to_json(it))).collect()
    } else if let Some(real) = value.as_float().ok().filter(|it| !it.is_finite()) {
        real.to_string().to_lowercase().into()
    } else if let Ok(bytes) = value.as_blob_ref() {
        bytes.iter().copied().collect()
    } else {
        serde_json::to_value(value).ok().filter(|_| !value.is_variant()).unwrap_or_default()
    }
}

/// What `print` would show.
pub fn text(value: &Dynamic) -> String {
    value.read_lock::<Wide>().map_or_else(|| value.to_string(), |wide| wide.0.to_string())
}

type Arithmetic = fn(i128, i128) -> Option<i128>;

const ARITHMETIC: [(&str, Arithmetic); 10] = [
    ("+", i128::checked_add),
    ("-", i128::checked_sub),
    ("*", i128::checked_mul),
    ("/", i128::checked_div),
    ("%", i128::checked_rem),
    ("&", |a, b| Some(a & b)),
    ("|", |a, b| Some(a | b)),
    ("^", |a, b| Some(a ^ b)),
    ("<<", |a, b| a.checked_mul(2_i128.checked_pow(b.try_into().ok()?)?)),
    (">>", |a, b| a.checked_shr(b.try_into().ok()?)),
];

type Comparison = fn(Ordering) -> bool;

const EQUALITIES: [(&str, Comparison); 2] = [("==", Ordering::is_eq), ("!=", Ordering::is_ne)];
const ORDERS: [(&str, Comparison); 4] = [
    ("<", Ordering::is_lt),
    ("<=", Ordering::is_le),
    (">", Ordering::is_gt),
    (">=", Ordering::is_ge),
];

type RealArithmetic = fn(FLOAT, FLOAT) -> FLOAT;

const REAL_ARITHMETIC: [(&str, RealArithmetic); 4] =
    [("+", |a, b| a + b), ("-", |a, b| a - b), ("*", |a, b| a * b), ("/", |a, b| a / b)];

pub fn register(engine: &mut Engine) {
    engine.register_type_with_name::<Wide>("wide");
    engine.register_fn("wide", |digits: &str| -> Outcome<Dynamic> {
        let number = match digits.strip_prefix("0x") {
            Some(hex) => i128::from_str_radix(hex, 16),
            None => digits.parse(),
        };
        number.map(integer).map_err(|_| format!("`{digits}` is no integer").into())
    });
    for name in ["to_string", "to_debug"] {
        engine.register_fn(name, |wide: Wide| wide.0.to_string());
    }
    engine.register_fn("to_hex", |wide: Wide| format!("{:x}", wide.0));
    engine.register_fn("to_float", |wide: Wide| wide.0 as FLOAT);
    engine.register_fn("to_json", |value: Dynamic| to_json(&value).to_string());
    // rhai has one of its own for maps, which would be preferred.
    engine.register_fn("to_json", |map: Map| to_json(&map.into()).to_string());
    engine.register_fn("parse_json", |text: &str| -> Outcome<Dynamic> {
        serde_json::from_str(text)
            .map(from_json)
            .map_err(|cause| format!("this is no JSON: {cause}").into())
    });
    engine.register_fn("-", |wide: Wide| integer(wide.0.saturating_neg()));

    for (symbol, operation) in ARITHMETIC {
        with_integers(engine, symbol, move |a, b| {
            operation(a, b)
                .map(integer)
                .ok_or_else(|| format!("{a} {symbol} {b} has no result").into())
        });
    }
    for (symbol, holds) in EQUALITIES.into_iter().chain(ORDERS) {
        with_integers(engine, symbol, move |a, b| Ok(holds(a.cmp(&b)).into()));
    }
    for (symbol, operation) in REAL_ARITHMETIC {
        with_floats(engine, symbol, move |a, b| Ok(operation(a, b).into()));
    }
    for (symbol, holds) in ORDERS {
        with_floats(engine, symbol, move |a, b| Ok(a.partial_cmp(&b).is_some_and(holds).into()));
    }
    // rhai reads a literal this large as a float, which thousands of integers would be equal to.
    for (symbol, _) in EQUALITIES {
        with_floats(engine, symbol, |_, _| {
            Err("a float is too coarse to equal an integer this large; write wide(\"DIGITS\")"
                .into())
        });
    }
}

fn with_integers(
    engine: &mut Engine,
    symbol: &str,
    apply: impl Fn(i128, i128) -> Outcome<Dynamic> + Copy + 'static,
) {
    engine.register_fn(symbol, move |a: Wide, b: Wide| apply(a.0, b.0));
    engine.register_fn(symbol, move |a: Wide, b: INT| apply(a.0, b.into()));
    engine.register_fn(symbol, move |a: INT, b: Wide| apply(a.into(), b.0));
}

fn with_floats(
    engine: &mut Engine,
    symbol: &str,
    apply: impl Fn(FLOAT, FLOAT) -> Outcome<Dynamic> + Copy + 'static,
) {
    engine.register_fn(symbol, move |a: Wide, b: FLOAT| apply(a.0 as FLOAT, b));
    engine.register_fn(symbol, move |a: FLOAT, b: Wide| apply(a, b.0 as FLOAT));
}
