//! The values of number, character and string literals.

use super::arith::{self, Bits};
use super::types::Number;

/// A number literal's value and type. An integer may have 128 bits, which only the debugger allows.
pub fn number(text: &str) -> Result<(Bits, Number), String> {
    let lower = text.to_ascii_lowercase();
    let is_float = match lower.strip_prefix("0x") {
        Some(digits) => digits.contains('p'),
        None => lower.contains(['.', 'e', 'f']),
    };
    if is_float { float(&lower) } else { integer(&lower) }
        .ok_or_else(|| format!("`{text}` is not a number that any type can hold"))
}

/// Whether a numeral's suffix asks for a complex, decimal or otherwise unusual type.
pub fn has_lacking_type(text: &str) -> bool {
    let lower = text.to_ascii_lowercase();
    let suffixes = ["q", "w", "f16", "f128", "df", "dd", "dl"];
    lower.contains(['i', 'j']) || suffixes.iter().any(|suffix| lower.ends_with(suffix))
}

fn float(text: &str) -> Option<(Bits, Number)> {
    use Number::{Double, Float, LongDouble};
    let suffixes = [
        ("f", Float),
        ("f32", Float),
        ("l", LongDouble),
        ("f64x", LongDouble),
        ("f64", Double),
        ("f32x", Double),
        ("", Double),
    ];
    let stripped = |(suffix, number): (&str, Number)| Some((text.strip_suffix(suffix)?, number));
    let (numeral, number) = suffixes.into_iter().find_map(stripped)?;
    Some((arith::parse_float(number.scalar(), numeral)?, number))
}

fn integer(text: &str) -> Option<(Bits, Number)> {
    use Number::{Int, Int128, Long, LongLong, UInt, UInt128, ULong, ULongLong};
    let numeral = text.trim_end_matches(['u', 'l']);
    let (digits, radix) = match numeral.as_bytes() {
        [b'0', b'x', ..] => (&numeral[2..], 16),
        [b'0', b'b', ..] => (&numeral[2..], 2),
        [b'0', _, ..] => (&numeral[1..], 8),
        _ => (numeral, 10),
    };
    let value = u128::from_str_radix(digits, radix).ok()?;
    let candidates: &[Number] = match &text[numeral.len()..] {
        "" if radix == 10 => &[Int, Long, Int128],
        "l" if radix == 10 => &[Long, Int128],
        "ll" if radix == 10 => &[LongLong, Int128],
        "" => &[Int, UInt, Long, ULong],
        "u" => &[UInt, ULong],
        "l" => &[Long, ULong],
        "ul" | "lu" => &[ULong],
        "ll" => &[LongLong, ULongLong],
        "ull" | "llu" => &[ULongLong],
        _ => return None,
    };
    let holds = |number: &Number| value <= number.scalar().range().1 as u128;
    Some((value, candidates.iter().copied().find(holds).unwrap_or(UInt128)))
}

/// The element type that a literal's prefix asks for.
fn element(text: &str) -> Number {
    match text.as_bytes() {
        [b'u', b'8', ..] => Number::Char,
        [b'u', ..] => Number::UShort,
        [b'U', ..] => Number::UInt,
        [b'L', ..] => Number::Int,
        _ => Number::Char,
    }
}

/// A character literal's value and type.
pub fn character(text: &str) -> Result<(Bits, Number), String> {
    let number = element(text);
    let (value, number) = match (units(text, number)?.as_slice(), number) {
        ([], _) => return Err("a character literal cannot be empty".to_owned()),
        (&[unit], Number::Char) => (unit as i8 as u32, Number::Int),
        (units, Number::Char) => (units.iter().fold(0, |all, &b| all << 8 | b & 0xff), Number::Int),
        (&[.., unit], _) => (unit, number),
    };
    Ok((number.scalar().wrap(value.into()).into(), number))
}

/// The bytes of adjacent string literals, with the final zero, and their element type.
pub fn string<S: AsRef<str>>(pieces: &[S]) -> Result<(Vec<u8>, Number), String> {
    let mut elements = pieces.iter().map(|piece| element(piece.as_ref()));
    let number = elements.find(|&number| number != Number::Char).unwrap_or(Number::Char);
    let size = number.scalar().size();
    let mut bytes = Vec::new();
    for piece in pieces {
        for unit in units(piece.as_ref(), number)? {
            bytes.extend_from_slice(&unit.to_le_bytes()[..size]);
        }
    }
    bytes.resize(bytes.len() + size, 0);
    Ok((bytes, number))
}

/// Adjacent string literals that are a name or a message, not data.
pub fn text<S: AsRef<str>>(pieces: &[S]) -> String {
    let bytes = string(pieces).map(|(bytes, _)| bytes).unwrap_or_default();
    String::from_utf8_lossy(&bytes).trim_end_matches('\0').to_owned()
}

/// The code units between a literal's quotes.
fn units(text: &str, element: Number) -> Result<Vec<u32>, String> {
    let open = text.find(['"', '\'']).unwrap_or_default();
    let mut rest = text.get(open + 1..text.len() - 1).unwrap_or_default().chars().peekable();
    let mut units = Vec::new();
    let encode = |character: char, units: &mut Vec<u32>| match element {
        Number::Char => units.extend(character.encode_utf8(&mut [0; 4]).bytes().map(u32::from)),
        Number::UShort => {
            units.extend(character.encode_utf16(&mut [0; 2]).iter().map(|&unit| u32::from(unit)));
        }
        _ => units.push(character.into()),
    };
    while let Some(character) = rest.next() {
        if character != '\\' {
            encode(character, &mut units);
            continue;
        }
        let escape = rest.next().unwrap_or('\\');
        let mut digits = |first: Option<u32>, radix: u32, most: usize| {
            std::iter::from_fn(|| rest.next_if(|digit| digit.is_digit(radix))?.to_digit(radix))
                .take(most)
                .fold(first, |all, digit| Some(all.unwrap_or(0).wrapping_mul(radix) | digit))
        };
        match escape {
            '0'..='7' => units.extend(digits(escape.to_digit(8), 8, 2)),
            'x' => {
                units.push(digits(None, 16, usize::MAX).ok_or("`\\x` needs hexadecimal digits")?)
            }
            'u' | 'U' => {
                let code = digits(None, 16, if escape == 'u' { 4 } else { 8 });
                encode(
                    code.and_then(char::from_u32).ok_or("this `\\u` names no character")?,
                    &mut units,
                );
            }
            _ => match "abefnrtvE".find(escape) {
                Some(index) => units.push(b"\x07\x08\x1b\x0c\n\r\t\x0b\x1b"[index].into()),
                None => encode(escape, &mut units),
            },
        }
    }
    Ok(units)
}
