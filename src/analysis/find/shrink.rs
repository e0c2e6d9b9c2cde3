//! Makes a counterexample small and readable.

use super::gene::{Gene, Genome, real};
use super::space::Space;
use super::subject::Subject;
use super::texts::{Bounds, Text, Texts};
use super::worker::{Tried, Worker};
use crate::lang::error::Result;

/// Shrinking stops after this many points, each try counting for some more than it ran.
const MOST_WORK: u64 = 6_000_000;
const WORK_OF_A_TRY: u64 = 1000;
/// However long a run is, it gets enough tries to halve a long text down to a line.
const LEAST_TRIES: u64 = 40;
/// The bytes that read best, the best first.
const PLAIN_BYTES: &[u8] = b" a01";

/// Values that read better than `value`, the best first.
fn simpler(gene: Gene, value: i128) -> Vec<i128> {
    let number = gene.number(value);
    let small = [0.0, 1.0, -1.0, 2.0, 3.0, 5.0, 10.0].map(|small| gene.nearest(small));
    let others: Vec<i128> = match gene {
        // A character reads best as a letter.
        Gene::Integer { low: 1, high: 126 } => {
            return (b'a'..=b'e').map(i128::from).take_while(|letter| *letter != value).collect();
        }
        Gene::Integer { .. } => [-value]
            .into_iter()
            .chain((0..64).map(|shift| value - value / (2 << shift)))
            .chain([value - value.signum()])
            .map(|it| gene.nearest_integer(it))
            .collect(),
        Gene::Real { .. } => {
            let rounded = (0..16).filter_map(|digits| format!("{number:.digits$e}").parse().ok());
            let power = libm::exp10(number.abs().log10().round() / 2.0);
            [-number, number.trunc(), libm::exp10(power.log10().trunc()).copysign(number)]
                .into_iter()
                .chain(rounded)
                .map(|it| gene.nearest(it))
                .collect()
        }
    };
    let cost = |value: i128| match gene {
        Gene::Integer { .. } => (0, value.unsigned_abs() as f64, value < 0),
        Gene::Real { .. } => {
            let size = real(value).abs();
            let digits =
                format!("{size:e}").find('e').unwrap_or(0) + usize::from(size.fract() != 0.0);
            (
                digits,
                if size == 0.0 { -1.0 } else { size.log10().abs() },
                real(value).is_sign_negative(),
            )
        }
    };
    let mut all: Vec<i128> =
        small.into_iter().chain(others).filter(|other| cost(*other) < cost(value)).collect();
    all.dedup();
    all
}

pub fn shrink(worker: &mut Worker<'_>, subject: &Subject, best: Tried) -> Result<Tried> {
    let space = &subject.space;
    let most_work = MOST_WORK.max(LEAST_TRIES * best.points);
    let mut shrinker = Shrinker { worker, space, best, work_left: most_work, has_shrunk: true };
    while std::mem::take(&mut shrinker.has_shrunk) {
        if let Some(bounds) = &space.texts.arguments {
            shrinker.text(bounds, |texts| &mut texts.arguments)?;
        }
        shrinker.text(&space.texts.stdin, |texts| &mut texts.stdin)?;
        (0..space.genes.len()).try_for_each(|index| shrinker.number(index))?;
    }
    Ok(shrinker.best)
}

struct Shrinker<'a, 'w> {
    worker: &'a mut Worker<'w>,
    space: &'a Space,
    best: Tried,
    work_left: u64,
    has_shrunk: bool,
}

/// Picks one of the texts.
type Which = fn(&mut Texts) -> &mut Option<Text>;

impl Shrinker<'_, '_> {
    /// Keeps the inputs if they are as good a counterexample, and are `as_meant` once they have
    /// run.
    fn adopt(&mut self, smaller: &Genome, as_meant: impl Fn(&Genome) -> bool) -> Result<bool> {
        if self.work_left == 0 {
            return Ok(false);
        }
        let tried = self.worker.attempt(smaller, 2 * self.best.points + WORK_OF_A_TRY)?;
        self.work_left = self.work_left.saturating_sub(tried.points + WORK_OF_A_TRY);
        let is_kept = tried.fate >= self.best.fate && as_meant(&tried.genome);
        if is_kept {
            self.best = tried;
            self.has_shrunk = true;
        }
        Ok(is_kept)
    }

    fn number(&mut self, index: usize) -> Result<()> {
        let space = self.space;
        let gene = space.genes[index];
        let twins = space.twins[index].iter().copied().filter(|&twin| space.genes[twin] == gene);
        let twins: Vec<usize> = twins.collect();
        let groups = [&twins[..], &[index]];
        let old = self.best.genome.clone();
        for value in simpler(gene, old[index]) {
            for group in &groups[usize::from(twins.len() == 1 || twins[0] != index)..] {
                let mut smaller = old.clone();
                for &twin in *group {
                    smaller[twin] = match gene {
                        Gene::Integer { .. } => {
                            gene.nearest_integer(old[twin] + value - old[index])
                        }
                        Gene::Real { .. } => value,
                    };
                }
                // An equation of `requires` may put the old value back.
                if self.adopt(&smaller, |genome| genome[index] == value)? {
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    /// Cuts out ever smaller runs of lines, of words and of bytes. Then it makes the bytes plain.
    fn text(&mut self, bounds: &Bounds, which: Which) -> Result<()> {
        let ends: [fn(&u8) -> bool; 3] = [|byte| *byte == b'\n', u8::is_ascii_whitespace, |_| true];
        for ends in ends {
            let text = self.present(which);
            let mut pieces: Vec<&[u8]> = text.split_inclusive(ends).collect();
            let sizes = std::iter::successors(Some(pieces.len()), |size| Some(size / 2));
            for size in sizes.take_while(|size| *size > 0) {
                let mut start = 0;
                while start < pieces.len() && self.work_left > 0 {
                    let cut = start..pieces.len().min(start + size);
                    let rest = [&pieces[..start], &pieces[cut.end..]].concat();
                    match self.adopt_text(&rest.concat(), bounds, which)? {
                        true => pieces = rest,
                        false => start = cut.end,
                    }
                }
            }
        }
        let mut text = self.present(which).to_vec();
        for at in 0..text.len() {
            let own = text[at];
            for &plain in PLAIN_BYTES.iter().take_while(|plain| **plain != own) {
                text[at] = plain;
                if self.work_left > 0 && self.adopt_text(&text, bounds, which)? {
                    break;
                }
                text[at] = own;
            }
        }
        Ok(())
    }

    fn present(&mut self, which: Which) -> Text {
        which(&mut self.best.genome.texts).clone().unwrap_or_default()
    }

    fn adopt_text(&mut self, text: &[u8], bounds: &Bounds, which: Which) -> Result<bool> {
        let mut smaller = self.best.genome.clone();
        let is_within = which(&mut smaller.texts).insert(bounds.fit(text))[..] == *text;
        Ok(is_within && self.adopt(&smaller, |_| true)?)
    }
}
