//! Guesses how two variables are related, from samples of their values.

/// A relation has to hold this often to be worth a mention.
pub const LEAST_SUPPORT: u64 = 3;
/// The rank of `<=` and `>=`, which are worth a mention only if they never break.
pub const ORDER: u8 = 6;

pub struct Guess {
    pub text: String,
    /// Lower for simpler relations, and for variables that correspond.
    pub rank: u8,
}

/// The values of a variable of the first run and of one of the second.
type Sample = [f64; 2];

/// How the second value follows from the first.
#[derive(Clone, Copy)]
enum Law {
    Equal,
    Offset(f64),
    Multiple(f64),
    Fraction(f64),
    AtLeast,
    AtMost,
}

impl Law {
    fn holds(self, [x, y]: Sample) -> bool {
        match self {
            Self::Equal => x == y,
            Self::Offset(offset) => y == x + offset,
            Self::Multiple(factor) => y == factor * x,
            Self::Fraction(factor) => x == factor * y,
            Self::AtLeast => x <= y,
            Self::AtMost => x >= y,
        }
    }

    fn guess(self, x: &str, y: &str, correspond: bool) -> Guess {
        let (text, rank) = match self {
            Self::Equal => (format!("{x} == {y}"), 0),
            Self::Offset(offset) => {
                (format!("{y} == {x} {} {}", if offset < 0.0 { '-' } else { '+' }, offset.abs()), 1)
            }
            Self::Multiple(factor) => (format!("{y} == {factor} * {x}"), 2),
            Self::Fraction(factor) => (format!("{x} == {factor} * {y}"), 2),
            Self::AtLeast => (format!("{x} <= {y}"), ORDER),
            Self::AtMost => (format!("{x} >= {y}"), ORDER),
        };
        Guess { text, rank: rank + if correspond { 0 } else { ORDER / 2 } }
    }
}

/// The relation that holds longest from the first sample on. Unless it is the equality of
/// variables that correspond, it has to survive some changes of value.
pub fn relation(x: &str, y: &str, samples: &[Sample], correspond: bool) -> Option<Guess> {
    let offset = samples.first().map(|[x, y]| y - x)?;
    let [a, b] = samples.iter().copied().find(|[x, y]| *x != 0.0 && *y != 0.0).unwrap_or([1.0; 2]);
    let round = |number: f64| {
        Some(number).filter(|number| (number * 4.0).fract() == 0.0 && number.abs() < 1e9)
    };
    let factor = if b.abs() >= a.abs() {
        round(b / a).map(Law::Multiple)
    } else {
        round(a / b).map(Law::Fraction)
    };
    let held =
        |law: Law| &samples[..samples.iter().take_while(|sample| law.holds(**sample)).count()];
    let changes = |held: &[Sample]| held.windows(2).filter(|both| both[0] != both[1]).count();
    let is_supported = |law: &Law| match law {
        Law::Equal if correspond => {
            held(*law).len() as u64 >= LEAST_SUPPORT && changes(samples) > 0
        }
        _ => changes(held(*law)) >= if correspond { 2 } else { 3 },
    };
    let equations = [Some(Law::Equal), round(offset).map(Law::Offset), factor]
        .into_iter()
        .flatten()
        .filter(is_supported);
    let order = || {
        [Law::AtLeast, Law::AtMost]
            .into_iter()
            .find(|law| correspond && is_supported(law) && held(*law).len() == samples.len())
    };
    equations
        .min_by_key(|law| std::cmp::Reverse(held(*law).len()))
        .or_else(order)
        .map(|law| law.guess(x, y, correspond))
}
