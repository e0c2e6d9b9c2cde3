//! Where two runs can be looked at together, and how to take them there.

use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

use crate::analysis::Pair;
use crate::analysis::alignment::Alignment;
use crate::analysis::recording::StepId;
use crate::analysis::side::{SIDES, Side};
use crate::lang::error::Result;
use crate::lang::source::Line;
use crate::lang::tree::SiteKind;
use crate::session::{Run, Session};
use crate::trace::{Point, Pulse};

/// How many of each program's busiest lines are considered.
const MOST_LINES: usize = 64;
/// How many iterations have to take equally long for step sizes to be proposed.
const PACE_SAMPLES: usize = 64;

/// When the two runs are looked at together.
#[derive(Clone, Copy)]
pub enum Meeting {
    /// After every round, of these step sizes.
    Rounds([u64; 2]),
    /// Each time that both are on these lines.
    Lines([Line; 2]),
}

/// A line that a run comes to more than once.
struct Busy {
    line: Line,
    count: u64,
    is_single: bool,
    is_marked: bool,
    is_loop: bool,
}

/// Whether these step sizes bring aligned steps into one round, for as long as the runs agree.
pub fn keeps_together(alignment: &Alignment, steps: [u64; 2]) -> bool {
    let tests =
        alignment.pairs_from(alignment.fresh).filter(|it| alignment.runs[0].is_decision(it[0]));
    let rounds = |pair: [StepId; 2]| {
        SIDES.map(|side| alignment.runs[side].point(pair[side]).div_ceil(steps[side]))
    };
    let mut agreed =
        tests.take_while(|it| alignment.is_agreed(Side::First, it[0])).map(rounds).peekable();
    let [a, b] = SIDES.map(|side| alignment.runs[side].last.div_ceil(steps[side]));
    let is_same_length = a == b;
    (agreed.peek().is_some() || is_same_length) && agreed.all(|[a, b]| a == b)
}

/// How many points a run has on each line of its main file.
pub fn line_counts(run: &Run, pulse: &Pulse) -> FxHashMap<Line, u64> {
    let mut by_site = run.trace.profile(pulse);
    // No motion arrives at the first point.
    let first = run.trace.at_first();
    by_site[first.site(first.frame())] -= 1;
    let program = run.program();
    let mut counts = FxHashMap::default();
    let main = program.main_file();
    program
        .sites
        .iter()
        .zip(by_site)
        .filter(|(site, count)| site.position.file == *main && *count > 0)
        .for_each(|(site, count)| *counts.entry(site.position.line).or_default() += count);
    counts
}

/// The best pair of lines to meet on, and how often each run comes to its own.
pub fn meeting_lines(
    session: &Session,
    alignment: &Alignment,
    counts: &[FxHashMap<Line, u64>; 2],
) -> Option<([Line; 2], [u64; 2])> {
    let mut aligned: FxHashMap<[Line; 2], u64> = FxHashMap::default();
    for steps in alignment.pairs_from(alignment.fresh) {
        *aligned
            .entry(SIDES.map(|side| alignment.runs[side].site(steps[side]).position.line))
            .or_default() += 1;
    }
    let sites = alignment.pair.map(|id| &session.runs()[id].program().sites);
    let on_line = |side: Side, line: Line| {
        sites[side].iter().filter(move |site| site.position.line == line && !site.is_hidden)
    };
    let hottest = SIDES.map(|side| {
        let mut lines: Vec<(Line, u64)> = counts[side]
            .iter()
            .map(|(line, count)| (*line, *count))
            .filter(|line| line.1 > 1)
            .collect();
        lines.sort_unstable_by_key(|&(line, count)| (std::cmp::Reverse(count), line));
        lines.truncate(MOST_LINES);
        // A line with several statements has several points each time round, so it is no place to meet.
        lines
            .into_iter()
            .map(|(line, count)| Busy {
                line,
                count,
                is_single: on_line(side, line).count() == 1,
                is_marked: on_line(side, line).any(|site| site.is_mark),
                is_loop: on_line(side, line).all(|site| site.kind == SiteKind::Loop),
            })
            .collect::<Vec<_>>()
    });
    let pairs = hottest[0].iter().flat_map(|a| hottest[1].iter().map(move |b| (a, b)));
    let matches = |a: Line, b: Line| aligned.get(&[a, b]).is_some_and(|count| *count > 1);
    let best = pairs.filter(|(a, b)| a.count == b.count || matches(a.line, b.line)).max_by_key(
        |(a, b)| {
            (
                a.is_marked && b.is_marked,
                a.is_single && b.is_single,
                matches(a.line, b.line),
                a.is_loop && b.is_loop,
                a.count == b.count,
                a.count.min(b.count),
                std::cmp::Reverse((a.line, b.line)),
            )
        },
    );
    best.map(|(a, b)| ([a.line, b.line], [a.count, b.count]))
}

/// The smallest step sizes for which the loop through `lines` takes both runs equally many rounds.
pub fn pace(session: &mut Session, pair: Pair, lines: [Line; 2]) -> Option<[u64; 2]> {
    let mut points: Vec<[Point; 2]> = Vec::new();
    let note = |session: &Session| {
        points.push(pair.map(|id| session.runs()[id].trace.point()));
        if points.len() < PACE_SAMPLES { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    visit_meetings(session, pair, Meeting::Lines(lines), note).ok()?;
    let gaps: Vec<[u64; 2]> =
        points.windows(2).map(|both| SIDES.map(|side| both[1][side] - both[0][side])).collect();
    let [a, b] = *gaps.first().filter(|first| gaps.iter().all(|gap| gap == *first))?;
    let shared = (1..=a.min(b)).rfind(|factor| a % factor == 0 && b % factor == 0)?;
    Some([a / shared, b / shared])
}

/// Calls `visit` at each meeting.
pub fn visit_meetings(
    session: &mut Session,
    pair: Pair,
    meeting: Meeting,
    mut visit: impl FnMut(&Session) -> ControlFlow<()>,
) -> Result<()> {
    session.start();
    let pulse = session.pulse.clone();
    let sites = SIDES.map(|side| {
        let program = session.runs()[pair[side]].program();
        let main = program.main_file();
        program.sites.iter().map(|site| matches!(meeting, Meeting::Lines(lines) if site.position.line == lines[side] && site.position.file == *main)).collect::<Vec<bool>>()
    });
    let mut is_there = matches!(meeting, Meeting::Rounds(_));
    while !is_there || visit(session).is_continue() {
        let traces = pair.map(|id| &session.runs()[id].trace);
        session.pulse.heed()?;
        if traces.iter().all(|trace| trace.has_ended()) {
            break;
        }
        is_there = true;
        for side in SIDES {
            let trace = &mut session.run_mut(pair[side]).trace;
            match meeting {
                Meeting::Rounds(steps) => trace.advance(steps[side]),
                Meeting::Lines(_) => is_there &= trace.next_visit(&sites[side], Point::MAX, &pulse),
            }
        }
    }
    Ok(())
}
