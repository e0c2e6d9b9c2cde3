//! Where two runs can be looked at together, and how to take them there.

use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

use crate::analysis::Pair;
use crate::analysis::alignment::Alignment;
use crate::analysis::recording::StepKind;
use crate::lang::error::Result;
use crate::lang::source::Line;
use crate::lang::tree::SiteKind;
use crate::session::{Run, Session};
use crate::trace::Point;

/// How many points of each run are examined.
const MOST_POINTS: u64 = 12_000_000;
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

/// Whether these step sizes bring aligned steps into one round, for as long as the runs agree.
pub fn keeps_together(alignment: &Alignment, steps: [u64; 2]) -> bool {
    let tests = alignment.pairs().filter(|pair| {
        alignment.runs[0].kind(pair[0]) == StepKind::Computed
            && alignment.runs[0].is_decision(pair[0])
    });
    let rounds = |pair: [crate::analysis::recording::StepId; 2]| {
        [0, 1].map(|side| alignment.runs[side].point(pair[side]).div_ceil(steps[side]))
    };
    let mut agreed = tests.take_while(|pair| alignment.agree(*pair)).map(rounds).peekable();
    let is_same_length =
        (0..2).map(|side| alignment.ends[side].div_ceil(steps[side])).reduce(u64::abs_diff)
            == Some(0);
    (agreed.peek().is_some() || is_same_length) && agreed.all(|[a, b]| a == b)
}

/// How many points a run has on each line of its main file.
pub fn line_counts(run: &mut Run) -> FxHashMap<Line, u64> {
    let mut by_site = vec![0; run.program().sites.len()];
    run.trace.seek(0);
    for _ in 0..run.trace.last().min(MOST_POINTS) {
        run.trace.advance(1);
        by_site[run.trace.site_id().index()] += 1;
    }
    let (program, mut counts) = (run.program(), FxHashMap::default());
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
    for steps in alignment
        .pairs()
        .take(1 << 20)
        .filter(|steps| alignment.runs[0].kind(steps[0]) == StepKind::Computed)
    {
        *aligned
            .entry([0, 1].map(|side| alignment.runs[side].site(steps[side]).position.line))
            .or_default() += 1;
    }
    let sites = alignment.pair.map(|id| &session.runs()[id].program().sites);
    let on_line = |side: usize, line: Line| {
        sites[side].iter().filter(move |site| site.position.line == line && !site.is_hidden)
    };
    let hottest = [0, 1].map(|side| {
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
            .map(|(line, count)| {
                (
                    line,
                    count,
                    on_line(side, line).count() == 1,
                    on_line(side, line).any(|site| site.is_mark),
                    on_line(side, line).all(|site| site.kind == SiteKind::Loop),
                )
            })
            .collect::<Vec<_>>()
    });
    let pairs = hottest[0].iter().flat_map(|a| hottest[1].iter().map(move |b| (a, b)));
    let matches = |a: Line, b: Line| aligned.get(&[a, b]).is_some_and(|count| *count > 1);
    let best = pairs.filter(|(a, b)| a.1 == b.1 || matches(a.0, b.0)).max_by_key(|(a, b)| {
        (
            a.3 && b.3,
            a.2 && b.2,
            matches(a.0, b.0),
            a.4 && b.4,
            a.1 == b.1,
            a.1.min(b.1),
            std::cmp::Reverse((a.0, b.0)),
        )
    });
    best.map(|(a, b)| ([a.0, b.0], [a.1, b.1]))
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
        points.windows(2).map(|both| [0, 1].map(|side| both[1][side] - both[0][side])).collect();
    let [a, b] = *gaps.first().filter(|first| gaps.iter().all(|gap| gap == *first))?;
    let shared = (1..=a.min(b)).rfind(|factor| a % factor == 0 && b % factor == 0)?;
    Some([a / shared, b / shared])
}

/// Calls `visit` at each meeting, and says whether the budget reached the end.
pub fn visit_meetings(
    session: &mut Session,
    pair: Pair,
    meeting: Meeting,
    mut visit: impl FnMut(&Session) -> ControlFlow<()>,
) -> Result<bool> {
    session.start();
    let sites = [0, 1].map(|side| {
        let program = session.runs()[pair[side]].program();
        let main = program.main_file();
        program.sites.iter().map(|site| matches!(meeting, Meeting::Lines(lines) if site.position.line == lines[side] && site.position.file == *main)).collect::<Vec<bool>>()
    });
    let mut is_there = matches!(meeting, Meeting::Rounds(_));
    while !is_there || visit(session).is_continue() {
        let traces = pair.map(|id| &session.runs()[id].trace);
        session.pulse.heed()?;
        if traces.iter().any(|trace| trace.point() >= MOST_POINTS) {
            return Ok(false);
        } else if traces.iter().all(|trace| trace.has_ended()) {
            break;
        }
        is_there = true;
        for side in [0, 1] {
            let trace = &mut session.run_mut(pair[side]).trace;
            match meeting {
                Meeting::Rounds(steps) => trace.advance(steps[side]),
                Meeting::Lines(_) => is_there &= trace.advance_to(&sites[side], MOST_POINTS),
            }
        }
    }
    Ok(true)
}
