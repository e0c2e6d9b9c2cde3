//! What a session keeps of a verifier's output once that is bound.

use std::path::PathBuf;
use std::sync::{Arc, Weak};

use serde::Serialize;

use super::claim::{Claim, Whereabouts};
use crate::lang::tree::Program;

/// A verifier's output, and what one program has of it.
#[derive(Clone, Debug, Default)]
pub struct Counterexample {
    pub path: PathBuf,
    /// The named inputs that it gives.
    pub input: String,
    /// All programs that it was bound to have the same. `None` until then.
    pub findings: Option<Arc<Findings>>,
}

/// What binding a counterexample has shown.
#[derive(Debug, Default)]
pub struct Findings {
    /// In the order that it breaks them. A verifier goes on after a failure, and it is for the last.
    pub claims: Vec<Claim>,
    /// The names that no program took.
    pub unused: Vec<String>,
    pub notes: Vec<String>,
    /// Why the runs may not be the one that the verifier saw.
    pub caveats: Vec<String>,
    pub replay: Option<Replay>,
}

/// The run that followed the steps of a trace.
#[derive(Debug)]
pub struct Replay {
    /// It says nothing of any other text.
    pub program: Weak<Program>,
    pub disagreement: Option<Disagreement>,
    /// Its end, if it is a harness's run, of which the programs are only some calls.
    pub harness: Option<HarnessEnd>,
}

#[derive(Debug)]
pub struct HarnessEnd {
    pub entry: String,
    /// The claim that it has met.
    pub met: Option<usize>,
}

/// The first step of a trace that the replay does not take.
#[derive(Clone, Debug, Serialize)]
pub struct Disagreement {
    /// The line of the verifier's file.
    pub step: usize,
    #[serde(flatten)]
    pub whereabouts: Whereabouts,
    pub target: String,
    pub trace: String,
    /// `None` if it makes no such step.
    pub replay: Option<String>,
    pub message: String,
}

impl Findings {
    /// Whether it has a use even without inputs: a run has followed it, and it names a property.
    pub fn is_replayed(&self) -> bool {
        self.replay.is_some() && !self.claims.is_empty()
    }
}

impl Counterexample {
    /// One that is still to be bound.
    pub fn at(path: PathBuf) -> Self {
        Self { path, ..Self::default() }
    }
}

/// The findings follow from the rest.
impl PartialEq for Counterexample {
    fn eq(&self, other: &Self) -> bool {
        self.path == other.path && self.input == other.input
    }
}
