//! Makes a counterexample small and readable.

use super::gene::{Gene, real};
use super::subject::Subject;
use super::worker::{Tried, Worker};
use crate::lang::error::Result;

/// Shrinking stops after this many points, each try counting for some more than it ran.
const MOST_WORK: u64 = 6_000_000;
const WORK_OF_A_TRY: u64 = 1000;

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

pub fn shrink(worker: &mut Worker<'_>, subject: &Subject, mut best: Tried) -> Result<Tried> {
    let space = &subject.space;
    let mut work = 0;
    let mut has_shrunk = true;
    while std::mem::take(&mut has_shrunk) {
        for index in 0..best.genome.len() {
            let (gene, alone) = (space.genes[index], [index]);
            let twins: Vec<usize> = space.twins[index]
                .iter()
                .copied()
                .filter(|&twin| space.genes[twin] == gene)
                .collect();
            let groups = [&twins[..], &alone[..]];
            'values: for value in simpler(gene, best.genome[index]) {
                for group in &groups[usize::from(twins.len() == 1 || twins[0] != index)..] {
                    let mut smaller = best.genome.clone();
                    for &twin in *group {
                        smaller[twin] = if matches!(gene, Gene::Integer { .. }) {
                            gene.nearest_integer(best.genome[twin] + value - best.genome[index])
                        } else {
                            value
                        };
                    }
                    if work > MOST_WORK {
                        return Ok(best);
                    }
                    let tried = worker.attempt(&smaller, 2 * best.points + WORK_OF_A_TRY)?;
                    work += tried.points + WORK_OF_A_TRY;
                    // An equation of `requires` may have put the old value back.
                    if tried.fate >= best.fate && tried.genome[index] == value {
                        best = tried;
                        has_shrunk = true;
                        break 'values;
                    }
                }
            }
        }
    }
    Ok(best)
}
