//! Where a value was last written, and what it was computed from.

use index_vec::index_vec;
use serde::Serialize;

use super::recording::compact::{Fate, Fates};
use super::recording::replay::{Replay, STRETCH_BYTES, traced};
use super::recording::{Recording, Step, StepId, StepKind, Treatment};
use super::{Analyses, Named, Statement};
use crate::lang::error::{Result, bail};
use crate::lang::tree::SiteKind;
use crate::session::expression::Expression;
use crate::session::motion::Tuple;
use crate::session::{ProgramId, Run, Session};
use crate::trace::{Extent, Point, Pulse};
use crate::vm::notes::Role;

/// A recording is cut down to its latest stretch once it has grown by this much.
const GROWTH_BYTES: usize = 8 * STRETCH_BYTES;

#[derive(Serialize)]
pub struct Origin {
    pub message: String,
    /// `None` for a value that no statement wrote.
    pub statement: Option<Statement>,
    pub reads: Vec<Named>,
    /// The test that let the statement run.
    pub branch: Option<Statement>,
    /// What a bare `why` follows.
    pub next: Option<String>,
}

impl Origin {
    fn without_statement(message: String) -> Self {
        Self { message, statement: None, reads: Vec::new(), branch: None, next: None }
    }
}

/// Where the last `why` arrived.
pub struct Trail {
    program: ProgramId,
    recording: Recording,
    step: StepId,
    cursor: Tuple,
}

impl Trail {
    /// Goes on to a step that can be shown, recording the run up to there again if it was folded.
    fn reach_a_statement(&mut self, session: &Session) -> Result<()> {
        while let Some(step) = self.step.some() {
            let run = &self.recording;
            // The library's own code, and the copy of a struct into its parameter, are no statements.
            let is_copy =
                run.kind(step) == StepKind::Bytes && run.site(step).kind == SiteKind::Entry;
            if run.traits[step].is_folded {
                let wanted = run.steps[step];
                self.recording =
                    record(&session.runs()[self.program], run.point(step), &session.pulse)?;
                let is_it = |it: &Step| {
                    (it.effect, it.point, it.value) == (wanted.effect, wanted.point, wanted.value)
                };
                self.step = self.recording.steps.rposition(is_it).unwrap_or_default();
                // However many steps one point makes, it is not recorded a third time.
                self.recording.traits[self.step].is_folded = false;
            } else if run.site(step).is_hidden || is_copy {
                self.step = run.reads(step).last().copied().unwrap_or_default();
            } else {
                break;
            }
        }
        Ok(())
    }

    /// The read that was written last, a value before an address, or else the test that led here.
    fn onward(&self) -> Option<(StepId, String)> {
        let latest =
            self.recording.named_reads(self.step.some()?).into_iter().max_by_key(|(step, _)| {
                (
                    self.recording.kind(*step) != StepKind::Initial,
                    self.recording.effect(*step).ty.pointee().is_none(),
                    *step,
                )
            });
        latest.map(|(step, named)| (step, format!("`{}`", named.name))).or_else(|| {
            Some((self.recording.steps[self.step].guard.some()?, "the branch".to_owned()))
        })
    }
}

impl Analyses {
    /// Moves to the write of `text`, or with no text, one step further along the last chain.
    pub fn why(&mut self, session: &mut Session, text: &str) -> Result<Origin> {
        self.catch_up(session);
        let trail = self.trail.take().filter(|trail| trail.cursor == session.tuple());
        let (mut trail, subject) = match (trail, text) {
            (None, "") => bail!("`why` takes a value to follow, as in `why A.return`"),
            (Some(trail), "") => {
                let Some((step, subject)) = trail.onward() else {
                    self.trail = Some(trail);
                    bail!("the chain ends here: this value depends on no other");
                };
                (Trail { step, ..trail }, subject)
            }
            (trail, _) => {
                self.pursuit = None;
                let expression = Expression::typed(&session.of_one_program(text)?, session, None)?;
                let subject = format!("{text} = {}", expression.value(session, Extent::BRIEF));
                let trail = first_step(session, &expression, trail)?;
                if let Some(point) = altered_at(session, &expression, &trail) {
                    session.go_to(Some(trail.program), point)?;
                    return Ok(Origin::without_statement(format!(
                        "{subject} was given by `set var`, at point {point}"
                    )));
                }
                (trail, subject)
            }
        };
        trail.reach_a_statement(session)?;
        let (origin, point) = describe(&mut trail, &subject);
        session.go_to(Some(trail.program), point)?;
        self.trail = Some(Trail { cursor: session.tuple(), ..trail });
        Ok(origin)
    }
}

/// The point of an alteration of a place that came after the program's own last write.
fn altered_at(session: &Session, expression: &Expression, trail: &Trail) -> Option<Point> {
    let place = expression.place(session)?;
    let trace = &session.runs()[place.program].trace;
    let target = trace.machine().target(place.location, place.size, place.field)?;
    let since = trail.recording.point(trail.step)..=trace.point();
    let mut writes = trace.start().alterations.writes.iter();
    Some(writes.rfind(|write| write.target == target && since.contains(&write.point))?.point)
}

fn first_step(session: &Session, expression: &Expression, earlier: Option<Trail>) -> Result<Trail> {
    let (place, text) = (expression.place(session), expression.text());
    let Some(program) = expression.result_of().or(place.as_ref().map(|place| place.program)) else {
        return Err(expression.error(format!(
            "`{text}` is not a variable, an element, a member or a result that exists at this point"
        )));
    };
    // What the statement at the cursor read, not what it wrote, is the next link of a chain.
    if let Some(trail) =
        earlier.filter(|trail| trail.program == program && trail.step.some().is_some())
    {
        let name = text.split_once('.').map_or(text, |(_, name)| name);
        if let Some((step, _)) =
            trail.recording.named_reads(trail.step).into_iter().find(|(_, read)| read.name == name)
        {
            return Ok(Trail { step, ..trail });
        }
    }
    let run = &session.runs()[program];
    let last = if expression.result_of().is_some() { run.trace.last() } else { run.trace.point() };
    let recording = record(run, last, &session.pulse)?;
    let step = match place {
        Some(place) => {
            recording.writers.of(place.location, place.size, place.field).into_iter().max()
        }
        None => recording.ending,
    };
    Ok(Trail { program, recording, step: step.unwrap_or_default(), cursor: Tuple::new() })
}

/// A run up to `last`, with the latest steps whole, and of the earlier ones the values that those use.
fn record(run: &Run, last: Point, pulse: &Pulse) -> Result<Recording> {
    let treatments = index_vec![Treatment::default(); run.program().functions.len()];
    let (mut replay, mut recording) = Replay::of(run, traced(run), last, treatments)?;
    let mut most = GROWTH_BYTES;
    loop {
        let latest = recording.steps.next_idx();
        replay.extend(&mut recording, pulse)?;
        if replay.is_finished() {
            return Ok(recording);
        } else if recording.bytes() > most {
            let mut fates: Fates = index_vec![Fate::Dropped; latest.index()];
            fates.resize(recording.steps.len(), Fate::Whole);
            let live = recording.live_steps(replay.memory(), None);
            let read =
                fates.indices().skip(latest.index()).flat_map(|step| recording.sources(step));
            for step in read.chain(live).filter(|step| *step < latest) {
                fates[step] = Fate::Folded(StepId::default());
            }
            recording.compact(&fates);
            most = recording.bytes() + recording.bytes().max(GROWTH_BYTES);
        }
    }
}

fn describe(trail: &mut Trail, subject: &str) -> (Origin, Point) {
    let run = &trail.recording;
    let Some(step) = trail.step.some().filter(|&step| run.kind(step) != StepKind::Initial) else {
        let message = format!(
            "{subject} has not been written since the run started: it is an input, or a variable's first value"
        );
        trail.step = StepId::default();
        return (Origin::without_statement(message), 0);
    };
    let statement = run.statement(step);
    let verb = match run.effect(step).role {
        Role::Argument(_) => "was passed",
        Role::Result => "was returned",
        Role::Decision => "was decided",
        _ => "was written",
    };
    let origin = Origin {
        message: match statement.needs_file {
            true => format!("{subject} {verb} at {}:{}", statement.file, statement.line),
            false => format!("{subject} {verb} on line {}", statement.line),
        },
        reads: run.named_reads(step).into_iter().map(|read| read.1).collect(),
        branch: run.steps[step].guard.some().map(|guard| run.statement(guard)),
        statement: Some(statement),
        next: trail.onward().map(|onward| onward.1),
    };
    (origin, run.point(step))
}
