//! Ways to keep two runs together, and relations that are seen to hold between them.

mod meetings;
mod relations;

use std::ops::ControlFlow;

use serde::Serialize;

use super::alignment::Alignment;
use super::{Analyses, Pair};
use crate::analysis::side::{SIDES, Side};
use crate::lang::error::{Result, counted};
use crate::lang::tree::VariableId;
use crate::session::expression::Expression;
use crate::session::{Run, Session};
use crate::trace::{self, Item};
use meetings::{Meeting, keeps_together, line_counts, meeting_lines, pace, visit_meetings};
use relations::{Guess, LEAST_SUPPORT, ORDER, relation};

/// Relations are guessed from this many samples, and then tried on all.
const SAMPLES: usize = 64;
const MOST_VARIABLES: usize = 32;
const MOST_TRIED: usize = 12;
const MOST_SHOWN: usize = 6;

#[derive(Clone, Serialize)]
pub struct Suggestion {
    pub command: String,
    /// What was seen of it.
    pub evidence: String,
    /// The command that has to be adopted with it.
    pub needs: Option<String>,
}

impl Analyses {
    pub fn suggest(&mut self, session: &mut Session, pair: Pair) -> Result<Vec<String>> {
        let here = session.tuple();
        self.forget_recordings();
        // How two runs keep pace shows in their first stretch. What is guessed is then tried on all.
        let mut alignment =
            Alignment::begin(session, pair, pair.map(|id| session.runs()[id].trace.last()))?;
        alignment.advance()?;
        let found = suggestions(session, &alignment);
        session.move_to(&here);
        let suggestions = session.pulse.heed().and(found)?;
        let note = match suggestions.is_empty() {
            true => "these runs suggest nothing",
            false => "these are observed on these runs, not proved; `suggest apply N` adopts one",
        };
        self.suggestions = suggestions;
        Ok(vec![note.to_owned()])
    }
}

fn suggestions(session: &mut Session, alignment: &Alignment) -> Result<Vec<Suggestion>> {
    let pair = alignment.pair;
    let (names, steps) = (
        pair.map(|id| session.runs()[id].name().to_owned()),
        pair.map(|id| session.runs()[id].setup.step),
    );
    let mut all = Vec::new();
    let mut meeting = Meeting::Rounds(steps);
    if !keeps_together(alignment, steps) {
        let counts = pair.map(|id| line_counts(&session.runs()[id], &session.pulse));
        if let Some((lines, count)) = meeting_lines(session, alignment, &counts) {
            let command = format!("break {}:{} {}:{}", names[0], lines[0], names[1], lines[1]);
            let evidence = match count {
                [a, b] if a == b => format!(
                    "both runs come here {}, so `continue` keeps them together",
                    counted(a, "time")
                ),
                [a, b] => format!(
                    "these lines match; {} comes here {}, and {} {}",
                    names[0],
                    counted(a, "time"),
                    names[1],
                    counted(b, "time")
                ),
            };
            all.push(Suggestion { command, evidence, needs: None });
            meeting = Meeting::Lines(lines);
            if let Some(sizes) = pace(session, pair, lines).filter(|sizes| *sizes != steps) {
                let size = |id: crate::session::ProgramId| {
                    pair.iter()
                        .position(|own| *own == id)
                        .map_or(session.runs()[id].setup.step, |index| sizes[index])
                        .to_string()
                };
                let command = format!(
                    "stepsize {}",
                    session.runs().indices().map(size).collect::<Vec<_>>().join(" ")
                );
                let evidence = format!(
                    "each time round the loop {} takes {} for every {} of {}",
                    names[0],
                    counted(sizes[0], "point"),
                    sizes[1],
                    names[1]
                );
                all.insert(0, Suggestion { command, evidence, needs: None });
            }
        }
    }
    let (place, needs, unit) = match meeting {
        Meeting::Rounds(_) => (String::new(), None, "round"),
        Meeting::Lines([a, b]) => (
            format!(" at {}:{a} {}:{b}", names[0], names[1]),
            all.last().map(|it| it.command.clone()),
            "meeting",
        ),
    };
    let guesses = guess(session, alignment, meeting)?;
    let mut tried: Vec<(Guess, Expression, u64, bool)> = guesses
        .into_iter()
        .filter_map(|guess| session.condition(&guess.text).ok().map(|it| (guess, it, 0, false)))
        .collect();
    visit_meetings(session, pair, meeting, |session| {
        for (_, expression, held, broke) in tried.iter_mut().filter(|it| !it.3) {
            expression
                .truth(session)
                .into_iter()
                .for_each(|truth| if truth { *held += 1 } else { *broke = true });
        }
        if tried.iter().all(|it| it.3) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })?;
    tried
        .retain(|(guess, _, held, broke)| *held >= LEAST_SUPPORT && (!broke || guess.rank < ORDER));
    tried.sort_by_key(|(guess, _, held, broke)| {
        (
            guess.rank >= ORDER,
            !(*broke && guess.rank == 0),
            guess.rank,
            if *broke { *held } else { 0 },
        )
    });
    all.extend(tried.into_iter().map(|(guess, _, held, broke)| {
        let evidence = match broke {
            true => format!("held in {}, and then broke", counted(held, unit)),
            false => format!("held throughout, in {}", counted(held, unit)),
        };
        Suggestion {
            command: format!("invariant {}{place}", guess.text),
            evidence,
            needs: needs.clone(),
        }
    }));
    all.truncate(MOST_SHOWN);
    Ok(all)
}

fn guess(session: &mut Session, alignment: &Alignment, meeting: Meeting) -> Result<Vec<Guess>> {
    let pair = alignment.pair;
    let numbers = |run: &Run| {
        let (machine, frame) = (run.trace.machine(), run.frame());
        let read = |id: VariableId| {
            let item = Item::variable(machine, frame, id);
            Some((id, item.ty.number()?.scalar().real(item.number()?)))
        };
        trace::visible(machine, frame)
            .into_iter()
            .filter_map(read)
            .take(MOST_VARIABLES)
            .collect::<Vec<_>>()
    };
    let (mut samples, mut count) = (indexmap::IndexMap::<[VariableId; 2], Vec<[f64; 2]>>::new(), 0);
    visit_meetings(session, pair, meeting, |session| {
        let [left, right] = pair.map(|id| numbers(&session.runs()[id]));
        left.iter().for_each(|a| {
            right.iter().for_each(|b| samples.entry([a.0, b.0]).or_default().push([a.1, b.1]))
        });
        count += 1;
        if count < SAMPLES { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    })?;
    let runs = pair.map(|id| &session.runs()[id]);
    let is_ignored = |side: Side, id: VariableId| {
        session.settings.ignored.iter().any(|text| {
            super::matching::variables_called(runs[side], text).any(|other| other == id)
        })
    };
    let mut guesses: Vec<Guess> = (samples
        .iter()
        .filter(|(ids, _)| SIDES.iter().all(|&side| !is_ignored(side, ids[side]))))
    .filter_map(|(ids, samples)| {
        let [x, y] = SIDES.map(|side| {
            format!("{}.{}", runs[side].name(), runs[side].program().variables[ids[side]].name)
        });
        relation(
            &x,
            &y,
            samples,
            alignment.matchings[0].variables[ids[0]] == alignment.matchings[1].variables[ids[1]],
        )
    })
    .collect();
    guesses.sort_by_key(|guess| guess.rank);
    let mut seen = rustc_hash::FxHashSet::default();
    guesses.retain(|guess| seen.insert(guess.text.clone()));
    guesses.truncate(MOST_TRIED);
    Ok(guesses)
}

#[cfg(test)]
mod tests;
