//! Values over the rounds.

use serde::Serialize;

use super::Analyses;
use super::side::SIDES;
use crate::lang::error::{Result, bail};
use crate::session::expression::Expression;
use crate::session::motion::{Direction, Stride};
use crate::session::{Session, Stations, Walked};

/// The rounds are put into at most this many columns, which fits 80 characters with the labels.
const COLUMNS: u64 = 64;
/// Of a longer run, only the first rounds of each column are read.
const MOST_ROUNDS: u64 = 20_000_000;

#[derive(Serialize)]
pub struct Plot {
    pub rounds: u64,
    /// How many rounds one column covers.
    pub width: u64,
    pub series: Vec<Series>,
    /// The rounds of the cursor and of the first divergence.
    pub cursor: u64,
    pub divergence: Option<u64>,
    pub notes: Vec<String>,
}

#[derive(Serialize)]
pub struct Series {
    pub expr: String,
    /// For each column the least and the greatest value, if any is known and finite.
    pub values: Vec<Option<[f64; 2]>>,
}

/// The expressions in `text`. Each is as long as it can be, so `A.x - B.x` is one.
fn expressions(session: &Session, text: &str) -> Result<Vec<Expression>> {
    let (mut words, mut all) = (&text.split_whitespace().collect::<Vec<_>>()[..], Vec::new());
    while !words.is_empty() {
        let read = |count: usize| {
            let readings = session.readings(words[..count].join(" ").trim_end_matches(','), &[])?;
            let each = readings.iter().map(|text| Expression::typed(text, session, None));
            each.collect::<Result<Vec<_>>>().map(|it| (it, count))
        };
        let ends_item = |index: usize| words[index].ends_with(',') && read(index + 1).is_ok();
        let most = (0..words.len().min(64))
            .find(|&index| ends_item(index))
            .map_or(words.len().min(64), |index| index + 1);
        let (each, count) =
            (2..=most).rev().find_map(|count| read(count).ok()).map_or_else(|| read(1), Ok)?;
        if let Some(expression) = each.iter().find(|it| it.ty().number().is_none()) {
            return Err(expression
                .error(format!("this is `{}`, and only numbers can be plotted", expression.ty())));
        }
        all.extend(each);
        words = &words[count..];
    }
    Ok(all)
}

pub fn plot(analyses: &mut Analyses, session: &mut Session, text: &str) -> Result<Plot> {
    let expressions = expressions(session, text)?;
    let mut divergence = None;
    if let Some(pair) = super::first_two(session, expressions.iter().flat_map(Expression::programs))
    {
        let round = |points: [u64; 2]| {
            SIDES
                .into_iter()
                .map(|side| points[side].div_ceil(session.runs()[pair[side]].setup.step))
                .max()
        };
        divergence = analyses.first_parting(session, pair)?.and_then(round);
    }
    Ok(Plot { divergence, ..series(session, &expressions, MOST_ROUNDS)? })
}

/// A plot without the divergence, which reads at most `most_rounds`.
pub fn series(session: &mut Session, expressions: &[Expression], most_rounds: u64) -> Result<Plot> {
    let (here, cursor) = (session.tuple(), session.rounds_done());
    let mut notes = Vec::new();
    session.start();
    let rounds = session.rounds_left();
    let width = (rounds + 1).div_ceil(COLUMNS);
    let read = width.min(most_rounds / COLUMNS);
    notes.extend(
        (read < width).then(|| {
            format!("of each column's {width} rounds, only the first {read} were examined")
        }),
    );
    let mut series: Vec<Series> = expressions
        .iter()
        .map(|it| Series { expr: it.text().to_owned(), values: Vec::new() })
        .collect();
    for _ in 0..(rounds + 1).div_ceil(width) {
        let (mut ranges, mut left) = (vec![None; expressions.len()], read);
        let mut visit = |session: &mut Session| {
            for (expression, range) in expressions.iter().zip(&mut ranges) {
                if let Some(value) = expression.real(session).filter(|value| value.is_finite()) {
                    *range = Some(range.map_or([value; 2], |[low, high]: [f64; 2]| {
                        [low.min(value), high.max(value)]
                    }));
                }
            }
            left -= 1;
            if left == 0 {
                std::ops::ControlFlow::Break(())
            } else {
                std::ops::ControlFlow::Continue(())
            }
        };
        if visit(session).is_continue()
            && matches!(session.walk(&Stations::default(), |_| None, visit), Walked::Interrupted)
        {
            session.move_to(&here);
            bail!("interrupted");
        }
        series.iter_mut().zip(ranges).for_each(|(series, range)| series.values.push(range));
        session.step(Direction::Forwards, &Stride::Rounds(width - read + 1));
    }
    session.move_to(&here);
    Ok(Plot { rounds, width, series, cursor: cursor.min(rounds), divergence: None, notes })
}
