//! Questions about a session: where runs part, why a value is what it is, and what breaks a property.
//!
//! Nothing here runs until it is asked. Each stage uses only those above it:
//!
//! | | in | out |
//! | --- | --- | --- |
//! | `matching` | two typed trees | what corresponds, and the changes |
//! | `recording` | a run | its steps, with their dependences |
//! | `alignment` | both of those | paired calls and steps, and slices |
//! | `experiment` | changes, or paired steps | hybrids and forks, run and judged |
//! | `explain`, `diverge`, `why`, `suggest`, `plot`, `tour`, `find` | a session | a reply |

mod alignment;
mod diverge;
mod experiment;
mod explain;
pub mod find;
mod fingerprint;
#[cfg(test)]
mod fixture;
mod history;
mod matching;
mod plot;
mod recording;
mod side;
mod suggest;
pub mod tour;
mod why;

use serde::Serialize;

use crate::lang::Name;
use crate::lang::source::Line;
use crate::session::property::Ruling;
use crate::session::{ProgramId, Session};
use crate::trace::{Point, Value};
pub use diverge::Divergence;
pub use experiment::Patch;
pub use explain::{Cause, ChainLink, Explanation};
pub use find::Found;
pub use history::History;
pub use plot::{Plot, Series, plot};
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
    reported: diverge::Reported,
    pursuit: Option<diverge::Pursuit>,
    trail: Option<why::Trail>,
    /// The session's count of restarts when those were made.
    restarts: u64,
    pub suggestions: Vec<Suggestion>,
}

impl Analyses {
    /// Forgets all, if a run has been altered since.
    fn catch_up(&mut self, session: &Session) {
        if self.restarts != session.restarts {
            *self = Self { restarts: session.restarts, ..Self::default() };
        }
    }

    /// Only one large recording is kept at a time.
    fn forget_recordings(&mut self) {
        self.pursuit = None;
        self.trail = None;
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
    /// Whether its program has code in several files, so that the line alone says too little.
    #[serde(skip)]
    pub needs_file: bool,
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
