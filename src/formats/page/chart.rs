//! A plot as SVG. Its cursor is marked as the event that the page is about.

use super::{Text, each};
use crate::analysis::{Plot, Series};

/// The area of the curves, within a picture of 900 by 250.
const LEFT: f64 = 90.0;
const RIGHT: f64 = 880.0;
const TOP: f64 = 40.0;
const BOTTOM: f64 = 220.0;
/// The style has so many colours.
const COLOURS: usize = 4;
const LEGEND_WIDTH: f64 = 200.0;

struct Scale {
    rounds: u64,
    low: f64,
    high: f64,
}

impl Scale {
    fn x(&self, round: u64) -> f64 {
        LEFT + (RIGHT - LEFT) * round.min(self.rounds) as f64 / self.rounds.max(1) as f64
    }

    /// Halves, since the difference of two large values may be infinite.
    fn y(&self, value: f64) -> f64 {
        let share = (value / 2.0 - self.low / 2.0) / (self.high / 2.0 - self.low / 2.0);
        BOTTOM - (BOTTOM - TOP) * share
    }
}

fn label(value: f64) -> String {
    Some(value.to_string()).filter(|it| it.len() <= 10).unwrap_or_else(|| format!("{value:.3e}"))
}

/// A line through the middle of each column's values, over a bar from the least to the greatest.
fn curve(series: &Series, index: usize, width: u64, scale: &Scale) -> String {
    let (mut line, mut spread) = (String::new(), String::new());
    let mut was_known = false;
    for (column, range) in (0..).zip(&series.values) {
        let is_joined = std::mem::replace(&mut was_known, range.is_some());
        let Some([low, high]) = *range else { continue };
        let (x, middle) = (scale.x(column * width + width / 2), scale.y(low.midpoint(high)));
        line += &format!("{}{x:.1} {middle:.1}h0", if is_joined { 'L' } else { 'M' });
        if low != high {
            spread += &format!("M{x:.1} {:.1}V{:.1}", scale.y(low), scale.y(high));
        }
    }
    let legend = LEFT + LEGEND_WIDTH * index as f64;
    format!(
        "<g class=\"series series{index}\"><path class=spread d=\"{spread}\"/><path d=\"{line}M{legend} 10h24\"/>\
        <text x={} y=14>{}</text></g>",
        legend + 32.0,
        Text(&series.expr)
    )
}

pub fn chart(plot: &Plot, event: &str) -> String {
    let shown = &plot.series[..plot.series.len().min(COLOURS)];
    let values = || shown.iter().flat_map(|it| it.values.iter().flatten().flatten().copied());
    let (low, high) =
        (values().fold(f64::INFINITY, f64::min), values().fold(f64::NEG_INFINITY, f64::max));
    if low >= high {
        return String::new();
    }
    let scale = Scale { rounds: plot.rounds, low, high };
    let mark = scale.x(plot.cursor);
    let side = if mark > LEFT.midpoint(RIGHT) { "end" } else { "start" };
    let names: Vec<&str> = shown.iter().map(|it| &*it.expr).collect();
    let (beside, below) = (LEFT - 8.0, BOTTOM + 18.0);
    format!(
        "<h2>Over the whole run</h2><svg viewBox=\"0 0 900 250\" role=img aria-label=\"A plot of {}\">\
        <path class=axis d=\"M{LEFT} {TOP}V{BOTTOM}H{RIGHT}\"/><path class=mark d=\"M{mark:.1} {TOP}V{BOTTOM}\"/>\
        <text x={mark:.1} y={} text-anchor={side}>{event}</text>\
        <text x={beside} y={} text-anchor=end>{}</text><text x={beside} y={BOTTOM} text-anchor=end>{}</text>\
        <text x={LEFT} y={below}>round 0</text><text x={RIGHT} y={below} text-anchor=end>{}</text>{}</svg>{}",
        Text(&names.join(" and ")),
        TOP - 6.0,
        TOP + 8.0,
        label(high),
        label(low),
        plot.rounds,
        each(shown.iter().enumerate(), |(index, series)| curve(series, index, plot.width, &scale)),
        each(&plot.notes, |note| format!("<p class=faint>Note: {}", Text(note)))
    )
}
