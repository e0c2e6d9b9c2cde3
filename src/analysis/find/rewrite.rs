//! Changing a text, as a user or a careless program might.

use std::ops::Range;

use fastrand::Rng;

use super::space::Space;
use crate::lang::arith::Comparison;

/// What separates things in most formats.
const SEPARATORS: &[u8] = b" \n \n\t,;:=-";
/// Where numbers overflow.
const EXTREMES: [i128; 7] = [255, 256, 32_768, 65_536, i32::MAX as i128, 1 << 32, i64::MAX as i128];
/// A run of one byte is up to 2 to this long, or about as long as a constant of the programs.
const RUN_BITS: u32 = 8;
const LONGEST_RUN: f64 = 5000.0;

pub struct Rewriter<'a> {
    pub text: Vec<u8>,
    pub space: &'a Space,
    /// The text of some other input, to take pieces from.
    pub donor: &'a [u8],
    pub random: &'a mut Rng,
}

impl Rewriter<'_> {
    /// Makes one change. `hint` is a comparison that the text's run has made.
    pub fn change(&mut self, hint: Option<Comparison>) {
        if let Some(hint) = hint.filter(|_| self.random.u8(..3) == 0) {
            return self.aim_at(hint);
        }
        let (place, new) = match self.random.u8(..12) {
            0 | 1 => (self.piece(), Vec::new()),
            2 | 3 => (self.piece(), self.token()),
            4 => {
                let numerals = self.numerals();
                let number = self.random.choice(numerals).unwrap_or_else(|| self.gap());
                (number, self.number().to_string().into_bytes())
            }
            5 => {
                let piece = self.piece();
                (piece.end..piece.end, self.text[piece].repeat(self.random.usize(1..4)))
            }
            6 => (self.gap(), vec![self.byte(); self.run_length()]),
            7 => {
                let start = self.random.usize(..=self.donor.len());
                (
                    self.gap(),
                    self.donor[start..self.random.usize(start..=self.donor.len())].to_vec(),
                )
            }
            8 | 9 => {
                let separator = SEPARATORS[self.random.usize(..SEPARATORS.len())];
                (self.text.len()..self.text.len(), [self.token(), vec![separator]].concat())
            }
            _ => (self.gap(), self.token()),
        };
        self.text.splice(place, new);
    }

    /// Puts one operand of the comparison where the other stands, as a numeral or as a byte.
    fn aim_at(&mut self, Comparison { scalar, a, b, .. }: Comparison) {
        let (own, other) = if self.random.bool() { (a, b) } else { (b, a) };
        let whole =
            |bits| if scalar.is_float() { scalar.real(bits) as i128 } else { scalar.integer(bits) };
        let own = whole(own);
        let wanted = whole(other).saturating_add([0, 0, 1, -1][self.random.usize(..4)]);
        let numeral = own.to_string();
        let mut numerals = self.numerals();
        numerals.retain(|place| self.text[place.clone()] == *numeral.as_bytes());
        let bytes = (0..self.text.len()).filter(|&at| i128::from(self.text[at]) == own);
        let bytes: Vec<Range<usize>> = bytes.map(|at| at..at + 1).collect();
        let (place, new) = match (self.random.choice(numerals), self.random.choice(bytes)) {
            (Some(place), _) => (place, wanted.to_string().into_bytes()),
            (None, Some(place)) => (place, vec![wanted as u8]),
            (None, None) => (self.gap(), vec![wanted as u8]),
        };
        self.text.splice(place, new);
    }

    fn gap(&mut self) -> Range<usize> {
        let at = if self.random.u8(..3) == 0 {
            self.text.len()
        } else {
            self.random.usize(..=self.text.len())
        };
        at..at
    }

    /// A byte, a word or a line.
    fn piece(&mut self) -> Range<usize> {
        if self.text.is_empty() {
            return 0..0;
        }
        let at = self.random.usize(..self.text.len());
        let ends: fn(&u8) -> bool = match self.random.u8(..3) {
            0 => return at..at + 1,
            1 => |byte| !byte.is_ascii_alphanumeric(),
            _ => |byte| *byte == b'\n',
        };
        let start = self.text[..at].iter().rposition(ends).map_or(0, |before| before + 1);
        let end = self.text[at..].iter().position(ends).map_or(self.text.len(), |it| at + it);
        start..if self.random.bool() { end } else { self.text.len().min(end + 1) }
    }

    fn numerals(&self) -> Vec<Range<usize>> {
        let mut start = 0;
        let runs = self.text.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
        let place = |run: &[u8]| {
            let sign = usize::from(self.text[..start].ends_with(b"-"));
            start += run.len();
            run[0].is_ascii_digit().then(|| start - run.len() - sign..start)
        };
        runs.filter_map(place).collect()
    }

    fn token(&mut self) -> Vec<u8> {
        match (self.random.u8(..5), self.random.choice(&self.space.texts.words)) {
            (0 | 1, Some(word)) => word.to_vec(),
            (2, _) => self.number().to_string().into_bytes(),
            _ => vec![self.byte()],
        }
    }

    fn constant(&mut self) -> f64 {
        self.random.choice(&self.space.constants).copied().unwrap_or_default()
    }

    fn byte(&mut self) -> u8 {
        match self.random.u8(..16) {
            0 => self.random.u8(..),
            1..=4 => self.constant() as u8,
            5..=8 => SEPARATORS[self.random.usize(..SEPARATORS.len())],
            9..=11 => self.random.u8(b' '..=b'~'),
            _ => self.random.alphanumeric() as u8,
        }
    }

    fn number(&mut self) -> i128 {
        let size = match self.random.u8(..8) {
            0 => EXTREMES[self.random.usize(..EXTREMES.len())] + self.random.i128(-1..=1),
            1 | 2 => (self.constant() as i128).saturating_add(self.random.i128(-1..=1)),
            3 => self.random.i128(0..10_000),
            _ => self.random.i128(0..12),
        };
        if self.random.u8(..5) == 0 { size.saturating_neg() } else { size }
    }

    /// Buffers overflow at lengths that the programs mention.
    fn run_length(&mut self) -> usize {
        let bits = self.random.u32(1..=RUN_BITS);
        match self.constant() {
            length @ 2.0..LONGEST_RUN if self.random.bool() => {
                length as usize + self.random.usize(..3) - 1
            }
            _ => self.random.usize(1..=1 << bits),
        }
    }
}
