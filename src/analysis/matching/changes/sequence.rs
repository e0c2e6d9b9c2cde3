//! Lining up two sequences, and how alike two stretches of words are.

use std::ops::Range;

use rustc_hash::FxHashMap;
use similar::{Algorithm, DiffOp, capture_diff_slices};

use crate::analysis::fingerprint::hash;
use crate::analysis::side::SIDES;

/// With more pairs than this to weigh, elements that each side has just once are lined up first.
const FEW_PAIRS: usize = 900;
/// With more than this between two of those, only equal elements are lined up.
const MOST_PAIRS: usize = 250_000;

/// Some elements of each side that stand for each other.
pub struct Link<T> {
    pub spans: [Range<usize>; 2],
    pub kind: T,
}

/// A link that could start at a given pair.
pub struct Offer<T> {
    pub lengths: [usize; 2],
    pub worth: usize,
    pub kind: T,
}

/// The indices of the elements that two sequences have in common, in order.
pub fn common(a: &[u64], b: &[u64]) -> Vec<[usize; 2]> {
    let same =
        |op: DiffOp| matches!(op, DiffOp::Equal { .. }).then(|| op.old_range().zip(op.new_range()));
    let ops = capture_diff_slices(Algorithm::Patience, a, b);
    ops.into_iter().filter_map(same).flatten().map(Into::into).collect()
}

/// The links in order that are worth most together. `offers` tells of those that start at the
/// starts of two ranges and stay inside them. Elements with equal keys may be linked unasked.
pub fn line_up<T: Copy + Default>(
    keys: [&[u64]; 2],
    mut offers: impl FnMut(&[Range<usize>; 2], &mut Vec<Offer<T>>),
) -> Vec<Link<T>> {
    let single = |at: [usize; 2]| Link { spans: at.map(|at| at..at + 1), kind: T::default() };
    let ends = keys.map(<[u64]>::len);
    let mut links = Vec::new();
    let mut from = [0, 0];
    for anchor in anchors(keys).into_iter().chain([ends]) {
        let gap = SIDES.map(|side| from[side]..anchor[side]);
        if gap[0].len() * gap[1].len() <= MOST_PAIRS {
            links.extend(weigh(&gap, &mut offers));
        } else {
            let same = common(&keys[0][gap[0].clone()], &keys[1][gap[1].clone()]);
            links.extend(same.into_iter().map(|[a, b]| single([from[0] + a, from[1] + b])));
        }
        links.extend((anchor != ends).then(|| single(anchor)));
        from = anchor.map(|at| at + 1);
    }
    links
}

/// The equal elements at both ends, and in a long stretch between, those that are unmistakable.
fn anchors([a, b]: [&[u64]; 2]) -> Vec<[usize; 2]> {
    let front = a.iter().zip(b).take_while(|(a, b)| a == b).count();
    let back =
        a[front..].iter().rev().zip(b[front..].iter().rev()).take_while(|(a, b)| a == b).count();
    let middles = [a, b].map(|keys| &keys[front..keys.len() - back]);
    let mut anchors: Vec<[usize; 2]> = (0..front).map(|at| [at; 2]).collect();
    if middles[0].len() * middles[1].len() > FEW_PAIRS {
        let mut counts: FxHashMap<u64, [usize; 2]> = FxHashMap::default();
        for side in SIDES {
            middles[side].iter().for_each(|key| counts.entry(*key).or_default()[side] += 1);
        }
        let unique = middles.map(|keys| {
            (0..keys.len()).filter(|&at| counts[&keys[at]] == [1, 1]).collect::<Vec<_>>()
        });
        let [x, y] =
            SIDES.map(|side| unique[side].iter().map(|&at| middles[side][at]).collect::<Vec<_>>());
        anchors.extend(
            common(&x, &y).into_iter().map(|[x, y]| [front + unique[0][x], front + unique[1][y]]),
        );
    }
    anchors.extend((1..=back).rev().map(|left| [a.len() - left, b.len() - left]));
    anchors
}

/// Dynamic programming, from the ends of a gap to its starts.
fn weigh<T: Copy>(
    gap: &[Range<usize>; 2],
    offers: &mut impl FnMut(&[Range<usize>; 2], &mut Vec<Offer<T>>),
) -> Vec<Link<T>> {
    let [rows, columns] = [gap[0].len(), gap[1].len()];
    let cell = |row: usize, column: usize| row * (columns + 1) + column;
    let mut worths = vec![0; cell(rows, columns) + 1];
    let mut choices: Vec<([usize; 2], Option<T>)> = vec![([1, 0], None); worths.len()];
    let mut offered = Vec::new();
    for row in (0..rows).rev() {
        for column in (0..columns).rev() {
            offers(
                &[gap[0].start + row..gap[0].end, gap[1].start + column..gap[1].end],
                &mut offered,
            );
            let links =
                offered.drain(..).map(|offer| (offer.lengths, offer.worth, Some(offer.kind)));
            let here = cell(row, column);
            for (lengths, worth, kind) in links.chain([([1, 0], 0, None), ([0, 1], 0, None)]) {
                let total = worth + worths[cell(row + lengths[0], column + lengths[1])];
                if total > worths[here] {
                    worths[here] = total;
                    choices[here] = (lengths, kind);
                }
            }
        }
    }
    let mut links = Vec::new();
    let mut at = [0, 0];
    while at[0] < rows && at[1] < columns {
        let (lengths, kind) = choices[cell(at[0], at[1])];
        let spans = SIDES
            .map(|side| gap[side].start + at[side]..gap[side].start + at[side] + lengths[side]);
        links.extend(kind.map(|kind| Link { spans, kind }));
        at = [at[0] + lengths[0], at[1] + lengths[1]];
    }
    links
}

/// Some words, and each two in a row, in no order.
#[derive(Clone, Default)]
pub struct Bag(Vec<u64>);

impl Bag {
    pub fn of(keys: &[u64]) -> Self {
        let mut all: Vec<u64> = keys.iter().copied().chain(keys.windows(2).map(hash)).collect();
        all.sort_unstable();
        Self(all)
    }

    pub fn size(&self) -> usize {
        self.0.len()
    }

    pub fn add(&mut self, other: &Self) {
        self.0.extend(&other.0);
        self.0.sort();
    }

    /// How much is in both.
    pub fn shared(&self, other: &Self) -> usize {
        let (mut a, mut b) = (&self.0[..], &other.0[..]);
        let mut shared = 0;
        while let (Some(x), Some(y)) = (a.first(), b.first()) {
            shared += usize::from(x == y);
            (a, b) = (&a[usize::from(x <= y)..], &b[usize::from(y <= x)..]);
        }
        shared
    }

    /// The share of both that is in both, from 0 to 1.
    pub fn likeness(&self, other: &Self) -> f64 {
        (2 * self.shared(other)) as f64 / (self.size() + other.size()).max(1) as f64
    }
}
