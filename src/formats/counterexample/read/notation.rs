//! The C-like way in which CBMC, ESBMC and witnesses write targets and values.

use crate::formats::counterexample::form::{Selector, StepKind, Target};
use crate::formats::counterexample::term::{Address, Array, Term};
use crate::lang::arith::Scalar;
use crate::lang::literal;

/// Deeper braces or subscripts than this are in no real trace.
const MAX_DEPTH: usize = 64;

/// What a step assigns to: a variable, or the temporary that holds the result of a call.
pub fn assigned(text: &str) -> Option<(StepKind, Target)> {
    let target = target(text)?;
    let Some(rest) = target.name.strip_prefix("return_value") else {
        return Some((StepKind::Assignment, target));
    };
    // `return_value_f$2`, or ESBMC's `return_value$_f$2`. A call through a pointer has no name.
    let callee = rest.trim_start_matches('$').strip_prefix('_').unwrap_or_default();
    let name = callee.split('$').next().unwrap_or_default().to_owned();
    Some(match rest.is_empty() || rest.starts_with(['$', '_']) {
        true => (StepKind::Result, Target { name, ..target }),
        false => (StepKind::Assignment, target),
    })
}

pub fn target(text: &str) -> Option<Target> {
    let text = bare(text);
    if let Some(operands) = text.strip_prefix("byte_extract_little_endian(") {
        let [whole, offset, ..] = split(operands.strip_suffix(')')?, ',')[..] else { return None };
        let mut target = plain_target(whole)?;
        target.path.push(Selector::Bytes(integer(offset)?.try_into().ok()?));
        return Some(target);
    }
    plain_target(text)
}

fn plain_target(text: &str) -> Option<Target> {
    let (name, mut rest) = text.split_at(text.find(['[', '.']).unwrap_or(text.len()));
    // `!0@1#2` tells the threads, calls and values of a variable apart.
    let name = name.split(['!', '@', '#']).next()?.rsplit("::").next()?.trim();
    if !is_name(name) {
        return None;
    }
    let mut path = Vec::new();
    while !rest.is_empty() && path.len() < MAX_DEPTH {
        if let Some(inside) = rest.strip_prefix('[') {
            let (index, after) = inside.split_once(']')?;
            path.push(Selector::Index(integer(index)?));
            rest = after;
        } else {
            let after = rest.strip_prefix('.')?;
            let (member, after) = after.split_at(after.find(['[', '.']).unwrap_or(after.len()));
            let member = is_name(member).then_some(member)?;
            path.extend((!is_anonymous(member)).then(|| Selector::Member(member.to_owned())));
            rest = after;
        }
    }
    rest.is_empty().then(|| Target { name: name.to_owned(), path })
}

fn is_name(text: &str) -> bool {
    let is_part = |letter: char| letter.is_alphanumeric() || "_$'".contains(letter);
    text.starts_with(|first: char| !first.is_ascii_digit() && first != '\'')
        && text.chars().all(is_part)
}

/// Whether a member stands for a struct or a union without a name.
fn is_anonymous(member: &str) -> bool {
    member.starts_with("$anon")
}

/// Whether a member is the verifier's own.
pub fn is_padding(member: &str) -> bool {
    member.contains('$') && member.contains("pad")
}

/// A struct's value as the program sees it.
pub fn record(members: impl IntoIterator<Item = (String, Term)>) -> Term {
    let own = members.into_iter().flat_map(|(name, term)| match term {
        Term::Record(inner) if is_anonymous(&name) => inner,
        _ if is_padding(&name) && term.numbers().iter().all(|it| it.integer(false) == Some(0)) => {
            Vec::new()
        }
        _ if is_padding(&name) => vec![(name, Term::unknown("it is padding"))],
        term => vec![(name, term)],
    });
    Term::Record(own.collect())
}

/// The items of a list, which `separator` parts where it is in no brackets or quotes.
pub fn split(text: &str, separator: char) -> Vec<&str> {
    let mut nesting = Nesting::default();
    let items = text.split(|letter| nesting.is_outside(letter) && letter == separator);
    items.map(str::trim).filter(|item| !item.is_empty()).collect()
}

/// Where a text is among brackets and quotes, as it is read from the left.
#[derive(Default)]
pub struct Nesting {
    depth: i64,
    quote: Option<char>,
    previous: char,
}

impl Nesting {
    /// Takes the next character in, and says whether all is closed after it.
    pub fn is_outside(&mut self, letter: char) -> bool {
        let previous = std::mem::replace(&mut self.previous, letter);
        match (self.quote, letter) {
            (Some(_), _) if previous == '\\' => self.previous = ' ',
            (Some(quote), _) => self.quote = self.quote.filter(|_| letter != quote),
            // CBMC has names such as `argc'`.
            (None, '\'') if previous.is_alphanumeric() && previous != 'L' => {}
            (None, '\'' | '"') => self.quote = Some(letter),
            (None, '(' | '{' | '[') => self.depth += 1,
            (None, ')' | '}' | ']') => self.depth -= 1,
            (None, _) => {}
        }
        self.depth <= 0 && self.quote.is_none()
    }

    /// Takes a text in, and says whether all is closed after it.
    pub fn is_closed_by(&mut self, text: &str) -> bool {
        text.chars().fold(self.depth <= 0, |_, letter| self.is_outside(letter))
    }
}

/// An expression without the parentheses around it and the casts before it.
pub fn bare(text: &str) -> &str {
    let mut text = text.trim();
    for _ in 0..MAX_DEPTH {
        let mut nesting = Nesting::default();
        let close =
            text.find(|letter| nesting.is_outside(letter)).filter(|_| text.starts_with('('));
        let Some((inside, rest)) = close.map(|at| (&text[1..at], text[at + 1..].trim())) else {
            break;
        };
        let is_type = inside.starts_with(|first: char| first.is_alphabetic() || first == '_')
            && !inside.contains(['=', '<', '>', '+', '!']);
        text = match rest {
            "" => inside.trim(),
            _ if is_type && !rest.starts_with(['+', '=', '<', '>', '!', '.', '[']) => rest,
            _ => break,
        };
    }
    text
}

fn integer(text: &str) -> Option<i128> {
    numeral(bare(text))?.integer(true)
}

/// A value, and its raw bits if they are given, which count since a float's digits are rounded.
pub fn value(shown: &str, bits: &str) -> Term {
    nested_value(shown, bits, 0)
}

fn items(text: &str) -> Option<Vec<&str>> {
    Some(split(text.trim().strip_prefix('{')?.strip_suffix('}')?, ','))
}

fn nested_value(shown: &str, bits: &str, depth: usize) -> Term {
    let Some(parts) = items(shown).filter(|_| depth < MAX_DEPTH) else {
        return scalar(shown.trim(), bits);
    };
    let raw = items(bits).filter(|raw| raw.len() == parts.len()).unwrap_or_default();
    let mut array = Array::default();
    let mut members = Vec::new();
    for (index, part) in parts.iter().enumerate() {
        // A union's bits are those of the member that is shown, without braces.
        let own = raw.get(index).copied().unwrap_or(if parts.len() == 1 { bits } else { "" });
        let designated = part.split_once('=').filter(|_| part.starts_with(['.', '[']));
        let (designator, shown) = designated.unwrap_or(("", part));
        // The solver has had no need of this part.
        if own == "?" && shown.contains('#') {
            continue;
        }
        let term = nested_value(shown, own, depth + 1);
        match designator.trim().strip_prefix('.') {
            Some(name) => members.push((name.to_owned(), term)),
            None => array.set(
                integer(designator.trim_matches(['[', ']', ' '])).unwrap_or(index as i128),
                term,
            ),
        }
    }
    if !parts.first().is_some_and(|it| it.starts_with('.')) {
        Term::Array(array)
    } else {
        record(members)
    }
}

/// Whether a value and its bits are those of a machine whose pointers and `long`s have 32 bits.
pub fn is_32_bit(shown: &str, bits: &str) -> bool {
    let is_long = shown.starts_with(|first: char| first.is_ascii_digit() || first == '-')
        && shown.ends_with('l')
        && !shown.ends_with("ll");
    (is_long || shown.ends_with("NULL") || shown.ends_with("NULL)") || shown.starts_with('&'))
        && raw_bits(bits).is_some_and(|(_, width)| width == 32)
}

fn raw_bits(text: &str) -> Option<(u128, u32)> {
    let digits: String = text.trim().trim_start_matches("0b").split(' ').collect();
    let is_binary = digits.bytes().all(|digit| matches!(digit, b'0' | b'1'));
    Some((u128::from_str_radix(&digits, 2).ok().filter(|_| is_binary)?, digits.len() as u32))
}

fn scalar(shown: &str, bits: &str) -> Term {
    // A value of an enumeration need not be one of its enumerators.
    let is_numeral =
        |it: &&str| it.starts_with(|first: char| first.is_ascii_digit() || first == '-');
    let text = bare(shown.strip_prefix("/*enum*/").filter(is_numeral).unwrap_or(shown));
    let raw = raw_bits(bits);
    if let Some(number) = numeral(text) {
        let is_float = matches!(number, Term::Real(_))
            || matches!(number, Term::Number(it, _) if it.is_float());
        let hexadecimal = || {
            let digits = bits.trim().strip_prefix("0x")?.replace(' ', "");
            Some((
                u128::from_str_radix(&digits, 16).ok()?,
                if text.ends_with(['f', 'F']) { 32 } else { 64 },
            ))
        };
        let exact = match raw {
            _ if !is_float => {
                raw.and_then(|(bits, width)| sized(bits, width, text.starts_with('-')))
            }
            Some(raw) => float(raw),
            None => hexadecimal().filter(|_| !text.ends_with(['l', 'L'])).and_then(float),
        };
        return exact.unwrap_or(number);
    }
    let is_enumerator =
        text.starts_with("/*enum*/") || is_name(text) && raw.is_some_and(|it| it.1 < 32);
    match (text, raw) {
        ("TRUE" | "true", _) => Term::truth(true),
        ("FALSE" | "false" | "NULL", _) => Term::truth(false),
        (_, Some((bits, width))) if is_enumerator => Term::Bits(bits, width),
        _ if is_enumerator => {
            Term::Constructor(text.trim_start_matches("/*enum*/").to_owned(), Vec::new())
        }
        (_, Some((bits, width))) if text.contains("sizeof(") => Term::Bits(bits, width),
        _ if text.contains("sizeof(") => {
            let computed =
                text.rsplit_once("/*").and_then(|it| numeral(it.1.trim_end_matches("*/")));
            computed.unwrap_or_else(|| unshown(text))
        }
        _ if text.starts_with('"') => {
            match literal::string(&[text]).ok().filter(|_| text.len() > 1 && text.ends_with('"')) {
                Some((bytes, element)) => {
                    Term::Text(bytes[..bytes.len() - element.scalar().size()].into())
                }
                None => unshown(text),
            }
        }
        // What is left is a pointer, or the name of a value that the solver had no need of.
        _ if bits.trim() == "?" || text.contains('#') => unshown(text),
        _ if text.contains("INVALID") || text.contains("NULL") || text.starts_with("invalid") => {
            Term::WILD
        }
        _ => address(text).map_or_else(|| unshown(text), |it| Term::Address(Box::new(it))),
    }
}

fn unshown(text: &str) -> Term {
    Term::unknown(format!(
        "`{}` is no value that lockstep can read",
        crate::vm::doubt::abridged(text.to_owned())
    ))
}

/// An integer of one of C's widths.
fn sized(bits: u128, width: u32, is_signed: bool) -> Option<Term> {
    use Scalar::{I8, I16, I32, I64, I128, U8, U16, U32, U64, U128};
    let scalars = if is_signed { [I8, I16, I32, I64, I128] } else { [U8, U16, U32, U64, U128] };
    let scalar = scalars.into_iter().find(|it| it.size() as u32 * 8 == width)?;
    Some(Term::Number(
        scalar,
        if scalar.is_wide() { bits } else { scalar.wrap(bits as u64).into() },
    ))
}

fn float((bits, width): (u128, u32)) -> Option<Term> {
    match width {
        32 => Some(Term::Number(Scalar::F32, bits)),
        64 => Some(Term::Number(Scalar::F64, bits)),
        // A verifier's `long double` is IEEE's of 128 bits.
        128 => super::smt::ieee(
            bits >> 127 == 1,
            (bits >> 112 & 0x7fff, 15),
            (bits & ((1 << 112) - 1), 112),
        ),
        _ => None,
    }
}

fn numeral(text: &str) -> Option<Term> {
    let (is_negative, digits) = text.strip_prefix('-').map_or((false, text), |rest| (true, rest));
    let digits = digits.trim_start_matches('+').trim();
    let sign = if is_negative { -1 } else { 1 };
    match digits.to_ascii_lowercase().as_str() {
        "infinity" | "inf" if digits != text || digits == "INFINITY" => {
            return Some(Term::double(f64::INFINITY * f64::from(sign)));
        }
        "nan" if digits != "nan" => return Some(Term::double(f64::NAN)),
        _ => {}
    }
    let is_character = digits.len() > 2 && digits.starts_with('\'') && digits.ends_with('\'');
    let (bits, number) = match digits {
        _ if is_character => literal::character(digits).ok()?,
        _ if digits.starts_with(|first: char| first.is_ascii_digit()) => {
            literal::number(digits).ok()?
        }
        _ => return None,
    };
    let scalar = number.scalar();
    Some(match scalar.is_float() {
        true if is_negative => Term::Number(scalar, crate::lang::arith::negate(scalar, bits).0),
        true => Term::Number(scalar, bits),
        false => Term::Integer(scalar.integer(bits).wrapping_mul(sign.into())),
    })
}

fn address(text: &str) -> Option<Address> {
    let (pointer, further) = match split(text, '+')[..] {
        [pointer] => (pointer, 0),
        [pointer, further] => (pointer, integer(further)?),
        _ => return None,
    };
    let place = bare(pointer).strip_prefix('&');
    let mut target = plain_target(bare(place.unwrap_or(pointer)))?;
    // After a cast to `char *`, what is added counts bytes.
    if further > 0 && pointer.trim_start_matches('(').starts_with("char *") && place.is_some() {
        target.path = vec![Selector::Bytes(further.try_into().ok()?)];
        return Some(Address { target, is_decayed: false, further: 0 });
    }
    Some(Address { target, is_decayed: place.is_none(), further })
}
