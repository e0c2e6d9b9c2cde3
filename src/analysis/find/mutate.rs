//! The next inputs to try.

use fastrand::Rng;

use super::corpus::Corpus;
use super::gene::{Gene, Genome};
use super::rewrite::Rewriter;
use super::space::Space;
use super::tally::Branch;
use super::texts::Texts;
use super::worker::Tried;
use crate::lang::arith::Comparison;

/// A pursuit of one comparison goes on for at most this many tries.
const MOST_FOLLOW_UPS: u8 = 8;

/// The first tries leave out the ends of types, so that a plain counterexample is found first.
const MODEST_TRIES: u64 = 2000;

/// Inputs to try.
pub struct Candidate {
    pub genome: Genome,
    /// How long the runs were that it derives from.
    pub points: u64,
    aim: Option<Aim>,
}

impl Candidate {
    pub fn of(genome: Genome, points: u64) -> Self {
        Self { genome, points, aim: None }
    }
}

/// One gene was changed to make the operands of a comparison equal.
#[derive(Clone, Copy)]
struct Aim {
    branch: Branch,
    gene: usize,
    /// The gene's value before the change, and the difference of the operands then.
    before: [f64; 2],
    follow_ups: u8,
}

/// The inputs for try number `number`.
pub fn next(space: &Space, corpus: &Corpus, number: u64, random: &mut Rng) -> Candidate {
    let aimed = random.bool().then(|| corpus.frontier(random)).flatten();
    let parent = aimed
        .map_or_else(|| &*corpus.entries[random.usize(..corpus.entries.len())], |aimed| aimed.0);
    let hint = aimed.map(|aimed| aimed.2).or_else(|| random.choice(&parent.hints).copied());
    let mut mutator =
        Mutator { space, genome: parent.genome.clone(), random, is_modest: number < MODEST_TRIES };
    let has_texts = parent.genome.texts != Texts::default();
    if number > 0 && has_texts && (space.genes.is_empty() || mutator.random.bool()) {
        let donor = &corpus.entries[mutator.random.usize(..corpus.entries.len())];
        mutator.rewrite(hint, &donor.genome.texts);
        return Candidate::of(mutator.genome, parent.points);
    }
    if number == 0 || space.genes.is_empty() {
        return Candidate::of(mutator.genome, 0);
    }
    if aimed.is_none() && mutator.random.u8(..8) == 0 {
        mutator.start_afresh();
        return Candidate::of(mutator.genome, 0);
    }
    let changes = if mutator.random.u8(..3) == 0 { mutator.random.u8(2..6) } else { 1 };
    let gene = (0..changes).fold(0, |_, _| mutator.change(hint, aimed.is_some()));
    let aim = |(_, branch, comparison)| Aim {
        branch,
        gene,
        before: [space.genes[gene].number(parent.genome[gene]), Comparison::gap(comparison)],
        follow_ups: 0,
    };
    Candidate {
        genome: mutator.genome,
        points: parent.points,
        aim: aimed.filter(|_| changes == 1).map(aim),
    }
}

/// What to try after an aimed change. If that moved the comparison's operands, the secant method
/// says how far to go. If it closed the way there, another gene is aimed at the test that did so.
pub fn follow_up(
    space: &Space,
    candidate: &Candidate,
    tried: &Tried,
    random: &mut Rng,
) -> Option<Candidate> {
    let aim = candidate.aim.filter(|aim| aim.follow_ups < MOST_FOLLOW_UPS)?;
    let (branch, seen) = tried.seen[..tried.seen.partition_point(|seen| seen.0 <= aim.branch)]
        .last()
        .filter(|seen| seen.0.0 == aim.branch.0)?;
    let gene = if *branch == aim.branch {
        aim.gene
    } else {
        Some(random.usize(..space.genes.len())).filter(|gene| *gene != aim.gene)?
    };
    let now = [space.genes[gene].number(tried.genome[gene]), seen.closest.gap()];
    let wanted = if *branch == aim.branch {
        now[0] - now[1] * (now[0] - aim.before[0]) / (now[1] - aim.before[1])
    } else {
        now[0] + 1.0
    };
    let value = Some(wanted)
        .filter(|wanted| wanted.is_finite())
        .map(|wanted| space.genes[gene].nearest(wanted))
        .filter(|value| *value != tried.genome[gene])?;
    let mut mutator = Mutator { space, genome: tried.genome.clone(), random, is_modest: false };
    mutator.set(gene, value);
    Some(Candidate {
        genome: mutator.genome,
        points: candidate.points,
        aim: Some(Aim { branch: *branch, gene, before: now, follow_ups: aim.follow_ups + 1 }),
    })
}

struct Mutator<'a> {
    space: &'a Space,
    genome: Genome,
    random: &'a mut Rng,
    is_modest: bool,
}

impl Mutator<'_> {
    /// Makes a few changes to one of the texts.
    fn rewrite(&mut self, hint: Option<Comparison>, donors: &Texts) {
        let Self { space, genome, random, .. } = self;
        let Texts { stdin, arguments } = &mut genome.texts;
        let (text, bounds, donor) =
            match (stdin, arguments.as_mut().zip(space.texts.arguments.as_ref())) {
                // What a program reads usually matters more than its options.
                (Some(text), other) if other.is_none() || random.u8(..4) > 0 => {
                    (text, &space.texts.stdin, &donors.stdin)
                }
                (_, Some((text, bounds))) => (text, bounds, &donors.arguments),
                (_, None) => return,
            };
        let changes = 1 << random.u8(..3);
        let donor = donor.as_deref().unwrap_or_default();
        let mut rewriter = Rewriter { text: text.to_vec(), space, donor, random };
        (0..changes).for_each(|_| rewriter.change(hint));
        *text = bounds.fit(&rewriter.text);
    }

    fn start_afresh(&mut self) {
        let style = self.random.u8(..6);
        // Where `requires` has said which inputs are equal, the others are meant to differ.
        let are_alike = !self.space.has_shared_genes || self.random.u8(..4) == 0;
        for index in 0..self.genome.len() {
            let (first, gene) = (self.space.twins[index][0], self.space.genes[index]);
            let style = if style < 3 { style } else { self.random.u8(..6) };
            self.genome[index] = if are_alike && first < index && self.space.genes[first] == gene {
                self.genome[first]
            } else {
                self.fresh(gene, style)
            };
        }
    }

    /// A value that owes nothing to the present one.
    fn fresh(&mut self, gene: Gene, style: u8) -> i128 {
        let sign = if self.random.u8(..3) == 0 { -1.0 } else { 1.0 };
        match (if self.is_modest && style >= 4 { style - 4 } else { style }, gene) {
            (_, Gene::Integer { low, high }) if high - low < 256 && self.random.bool() => {
                self.random.i128(low..=high)
            }
            (0, _) => gene.nearest(sign * f64::from(self.random.u8(..12))),
            (1, _) => gene.nearest(
                sign * self.random.f64() * [1.0, 10.0, 100.0, 1000.0][self.random.usize(..4)],
            ),
            (2 | 3, _) => {
                let constant = self.random.choice(&self.space.constants).copied().unwrap_or(0.0)
                    * if self.random.u8(..6) == 0 { -1.0 } else { 1.0 };
                let nudge = if matches!(gene, Gene::Real { .. }) && self.random.bool() {
                    constant * self.step(-52, 0)
                } else {
                    f64::from(self.random.i8(-1..=1))
                };
                gene.nearest(constant + if self.random.bool() { nudge } else { 0.0 })
            }
            (4, Gene::Integer { low, high }) => {
                let power = 1_i128 << self.random.u32(..(high - low).max(1).ilog2() + 1);
                gene.nearest_integer(
                    [low, high, power, -power, self.random.i128(low..=high)]
                        [self.random.usize(..5)]
                        + self.random.i128(-1..=1),
                )
            }
            (4, Gene::Real { low, high, .. }) if (high - low).is_finite() => gene.nearest(
                [low, high, low + (high - low) * self.random.f64()][self.random.usize(..3)],
            ),
            (4, Gene::Real { .. }) => gene.nearest(self.step(-1070, 1023)),
            (_, Gene::Integer { .. }) => gene.nearest(self.step(0, 20)),
            (_, Gene::Real { .. }) => gene.nearest(self.step(-32, 40)),
        }
    }

    /// A number of either sign whose size is between two powers of two, each power as likely.
    fn step(&mut self, least: i32, most: i32) -> f64 {
        (self.random.f64() * 2.0 - 1.0) * libm::exp2(self.random.i32(least..=most).into())
    }

    /// Changes one gene, and says which.
    fn change(&mut self, hint: Option<Comparison>, is_aimed: bool) -> usize {
        let operands = hint.map(|hint| {
            if self.random.bool() { (hint, hint.a, hint.b) } else { (hint, hint.b, hint.a) }
        });
        let holding = |(hint, own, _): (Comparison, u128, u128)| {
            let start = self.random.usize(..self.genome.len());
            (start..self.genome.len()).chain(0..start).find(|&index| {
                self.space.genes[index].number(self.genome[index]) == hint.scalar.real(own)
            })
        };
        let holder = operands.and_then(holding).filter(|_| self.random.bool());
        let index = holder.unwrap_or_else(|| self.random.usize(..self.genome.len()));
        let (gene, old) = (self.space.genes[index], self.genome[index]);
        let now = gene.number(old);
        let new = match (self.random.u8(..if is_aimed { 10 } else { 16 }), operands) {
            (0..=3, Some((hint, own, other)))
                if !hint.scalar.is_float() && matches!(gene, Gene::Integer { .. }) =>
            {
                let gap = hint.scalar.integer(other).saturating_sub(hint.scalar.integer(own));
                let divisor = if holder.is_some() {
                    1
                } else {
                    [
                        1,
                        -1,
                        2,
                        -2,
                        self.random
                            .choice(&self.space.constants)
                            .map_or(1, |it| *it as i64 as i128),
                    ][self.random.usize(..5)]
                };
                gene.nearest_integer(
                    old + gap.checked_div(divisor).unwrap_or(gap)
                        + [0, 0, 1, -1][self.random.usize(..4)],
                )
            }
            (0..=3, Some((hint, own, other))) => {
                let (own, other) = (hint.scalar.real(own), hint.scalar.real(other));
                let aim = [
                    now + (other - own),
                    now - (other - own),
                    now * other / own,
                    now + (other - own) * self.step(-10, 10),
                ][if holder.is_some() { 0 } else { self.random.usize(..4) }];
                gene.nearest(if self.random.bool() {
                    aim
                } else {
                    aim * (1.0 + self.step(-52, -8))
                })
            }
            (0..=6, _) if matches!(gene, Gene::Real { .. }) => gene.nearest(
                now + if now == 0.0 {
                    self.step(-20, 4)
                } else if self.random.bool() {
                    now * self.step(-8, 2)
                } else {
                    now * self.step(-52, 0)
                },
            ),
            (0..=4, _) => gene.nearest_integer(old + self.random.i128(-3..=3)),
            (5..=6, _) => gene.nearest_integer(
                old + self.step(1, old.unsigned_abs().max(16).ilog2() as i32 + 1) as i128,
            ),
            (7, _) => {
                let other = self.random.usize(..self.genome.len());
                gene.nearest(
                    self.space.genes[other].number(self.genome[other])
                        * if self.random.u8(..4) == 0 { -1.0 } else { 1.0 },
                )
            }
            (8, _) => {
                gene.nearest([-now, now * 2.0, now / 2.0, now.round()][self.random.usize(..4)])
            }
            _ => {
                let style = self.random.u8(..6);
                self.fresh(gene, style)
            }
        };
        self.set(index, new);
        index
    }

    /// Changes an input in one program, or in all of them alike.
    fn set(&mut self, index: usize, new: i128) {
        let (gene, old, alone) = (self.space.genes[index], self.genome[index], [index]);
        for &twin in if self.random.u8(..3) == 0 { &alone[..] } else { &self.space.twins[index] } {
            let (own, held) = (self.space.genes[twin], self.genome[twin]);
            self.genome[twin] = match own {
                _ if own == gene && held == old => new,
                Gene::Integer { .. } if own == gene => own.nearest_integer(held + new - old),
                _ => own.nearest(own.number(held) + (gene.number(new) - gene.number(old))),
            };
        }
    }
}
