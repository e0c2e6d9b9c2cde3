//! gdb's output formats, as in `print/x`.

use crate::lang::arith::{self, Bits, Scalar};
use crate::lang::error::{Result, bail};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Hex,
    /// With as many digits as the type has.
    PaddedHex,
    Signed,
    Unsigned,
    Octal,
    Binary,
    Char,
    Float,
    /// An address, and what it points at.
    Address,
    /// Text as text, and all else as usual.
    String,
}

impl Format {
    pub fn of(letter: char) -> Result<Self> {
        Ok(match letter {
            'x' => Self::Hex,
            'z' => Self::PaddedHex,
            'd' => Self::Signed,
            'u' => Self::Unsigned,
            'o' => Self::Octal,
            't' => Self::Binary,
            'c' => Self::Char,
            'f' => Self::Float,
            'a' => Self::Address,
            's' | 'r' => Self::String,
            'i' => bail!("there are no machine instructions to show; `list` shows the source"),
            _ => bail!("`{letter}` is no format; the formats are x, z, d, u, o, t, c, f, a and s"),
        })
    }

    /// As in gdb, every format but `Char` shows a float's bits, and not its value.
    pub fn spell(self, scalar: Scalar, bits: Bits) -> String {
        let spare = Bits::BITS as usize - 8 * scalar.size();
        let unsigned = bits << spare >> spare;
        let signed = (bits << spare) as i128 >> spare;
        match self {
            Self::Hex | Self::Address => format!("{unsigned:#x}"),
            Self::PaddedHex => format!("0x{unsigned:0digits$x}", digits = 2 * scalar.size()),
            Self::Signed => signed.to_string(),
            Self::Unsigned => unsigned.to_string(),
            Self::Octal if unsigned == 0 => "0".to_owned(),
            Self::Octal => format!("0{unsigned:o}"),
            Self::Binary => format!("{unsigned:b}"),
            Self::Char => character(scalar, bits),
            Self::Float if !scalar.is_float() => match scalar.size() {
                4 => arith::numeral(Scalar::F32, unsigned),
                8 => arith::numeral(Scalar::F64, unsigned),
                _ => signed.to_string(),
            },
            Self::Float | Self::String => arith::numeral(scalar, bits),
        }
    }
}

fn character(scalar: Scalar, bits: Bits) -> String {
    let byte = arith::convert(scalar, Scalar::I32, bits) as u8;
    let code =
        if scalar.is_signed() || scalar.is_float() { (byte as i8).into() } else { i16::from(byte) };
    let letter = match byte {
        7..=13 => format!("\\{}", char::from(b"abtnvfr"[usize::from(byte) - 7])),
        b'\'' | b'\\' => format!("\\{}", char::from(byte)),
        b' '..=b'~' => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    };
    format!("{code} '{letter}'")
}
