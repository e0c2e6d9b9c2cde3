//! Questions about a session: where runs part, why a value is what it is, and what breaks a property.
//!
//! Nothing here runs until it is asked. A `recording` replays one run and keeps what each value was
//! computed from. `matching` pairs the statements of two programs by their structure, and
//! `alignment` pairs the steps of their recordings. `diverge`, `explain` and `suggest` read that.

mod alignment;
mod diverge;
mod explain;
pub mod find;
mod fingerprint;
mod matching;
mod plot;
mod recording;
mod suggest;
mod why;

use serde::Serialize;

use crate::lang::Name;
use crate::lang::error::Result;
use crate::lang::source::Line;
use crate::session::property::Ruling;
use crate::session::{ProgramId, Session};
use crate::trace::{Point, Value};
use alignment::Alignment;
pub use diverge::Divergence;
pub use explain::Explanation;
pub use find::Found;
pub use plot::{Plot, plot};
pub use suggest::Suggestion;
pub use why::Origin;

/// Two programs of a session.
pub type Pair = [ProgramId; 2];

/// The first two of some programs, filled up from the session's.
pub fn first_two(session: &Session, named: impl Iterator<Item = ProgramId>) -> Option<Pair> {
    let mut programs = named.chain(session.runs().indices());
    let first = programs.next()?;
    programs.find(|other| *other != first).map(|second| [first.min(second), first.max(second)])
}

/// What the analyses keep from one question to the next. An edit makes all of it stale.
#[derive(Default)]
pub struct Analyses {
    alignment: Option<Alignment>,
    reported: diverge::Reported,
    trail: Option<why::Trail>,
    pub suggestions: Vec<Suggestion>,
}

impl Analyses {
    /// The alignment of two runs as far as the points `ends`.
    fn aligned(&mut self, session: &Session, pair: Pair, ends: [Point; 2]) -> Result<&Alignment> {
        // Only one large recording is kept at a time.
        self.trail = None;
        let kept = self.alignment.take().filter(|kept| kept.pair == pair && kept.ends == ends);
        Ok(self.alignment.insert(kept.map_or_else(|| Alignment::of(session, pair, ends), Ok)?))
    }

    fn aligned_whole(&mut self, session: &Session, pair: Pair) -> Result<&Alignment> {
        self.aligned(session, pair, pair.map(|id| session.runs()[id].trace.last()))
    }
}

/// What an analysis adds to the view of where it moved to.
#[derive(Serialize)]
#[serde(untagged)]
pub enum Finding {
    Divergence {
        divergence: Option<Box<Divergence>>,
        /// On the claim that the runs do not diverge from here on.
        verdict: Ruling,
        /// Why that is undecided.
        doubt: Option<String>,
    },
    Why {
        why: Box<Origin>,
    },
}

/// One execution of a statement.
#[derive(Clone, Serialize)]
pub struct Statement {
    pub program: String,
    pub line: Line,
    pub point: Point,
    pub file: Name,
    pub text: String,
    /// What it wrote or decided, as in `b = 2`.
    pub effect: String,
    pub value: Value,
}

#[derive(Clone, Serialize)]
pub struct Named {
    pub name: String,
    pub value: Value,
}
