//! Where a value was last written, and what it was computed from.

use serde::Serialize;

use super::recording::replay::Replay;
use super::recording::{Recording, StepId, StepKind};
use super::{Analyses, Named, Statement};
use crate::lang::error::{Result, bail};
use crate::session::expression::Expression;
use crate::session::motion::Tuple;
use crate::session::{ProgramId, Session};
use crate::trace::{Extent, Point};
use crate::vm::notes::Role;

/// How many points back from the cursor are examined.
const WINDOW: u64 = 10_000_000;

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

/// Where the last `why` arrived.
pub struct Trail {
    program: ProgramId,
    recording: Recording,
    step: StepId,
    cursor: Tuple,
}

impl Trail {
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
                self.alignment = None;
                let expression = Expression::new(text, session.runs(), None)?;
                let subject = format!("{text} = {}", expression.value(session, Extent::BRIEF));
                (first_step(session, &expression, trail)?, subject)
            }
        };
        let (origin, point) = describe(&mut trail, &subject);
        session.go_to(Some(trail.program), point)?;
        self.trail = Some(Trail { cursor: session.tuple(), ..trail });
        Ok(origin)
    }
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
    let end =
        if expression.result_of().is_some() { run.trace.last() } else { run.trace.point() } + 1;
    let mut length = WINDOW;
    let recording = loop {
        match Replay::of(run, end.saturating_sub(length)..end).record(true, &session.pulse)? {
            whole if whole.points.end == end || length < 2 => break whole,
            part => length = (part.points.end - part.points.start) / 2,
        }
    };
    let step = match place {
        Some(place) => {
            recording.writers.of(place.location, place.size, place.field).into_iter().max()
        }
        None => recording.ending,
    };
    Ok(Trail { program, recording, step: step.unwrap_or_default(), cursor: Tuple::new() })
}

fn describe(trail: &mut Trail, subject: &str) -> (Origin, Point) {
    let run = &trail.recording;
    // The library's own code, and the copy of a struct into its parameter, are no statements.
    while let Some(step) = trail.step.some().filter(|&step| {
        run.site(step).is_hidden
            || run.kind(step) == StepKind::Bytes
                && run.site(step).kind == crate::lang::tree::SiteKind::Entry
    }) {
        trail.step = run.reads(step).last().copied().unwrap_or_default();
    }
    let Some(step) = trail.step.some().filter(|&step| run.kind(step) != StepKind::Initial) else {
        let message = match run.points.start {
            0 => format!(
                "{subject} has not been written since the run started: it is an input, or a variable's first value"
            ),
            start => format!(
                "{subject} was not written from point {start} on; earlier points are past the budget, and were not examined"
            ),
        };
        trail.step = StepId::default();
        return (
            Origin { message, statement: None, reads: Vec::new(), branch: None, next: None },
            run.points.start,
        );
    };
    let statement = run.statement(step);
    let verb = match run.effect(step).role {
        Role::Argument(_) => "was passed",
        Role::Result => "was returned",
        Role::Decision => "was decided",
        _ => "was written",
    };
    let origin = Origin {
        message: format!("{subject} {verb} on line {}", statement.line),
        reads: run.named_reads(step).into_iter().map(|read| read.1).collect(),
        branch: run.steps[step].guard.some().map(|guard| run.statement(guard)),
        statement: Some(statement),
        next: trail.onward().map(|onward| onward.1),
    };
    (origin, run.point(step))
}
