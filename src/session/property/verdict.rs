//! What a check comes to.

use std::fmt;

use serde::Serialize;

use crate::session::ProgramId;
use crate::vm::memory::Pointer;

pub enum Verdict {
    Holds(Finding),
    Violated(Violation),
    Undecided(Doubt),
}

/// A verdict without its reasons.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Ruling {
    Holds,
    Violated,
    Undecided,
}

/// What was found to hold.
pub struct Finding {
    pub claim: &'static str,
    /// What the user should know all the same, such as that both programs fault.
    pub remarks: Vec<String>,
}

pub struct Violation {
    pub message: String,
    pub broken: Broken,
    /// Where in the memory of some programs their contents first differ.
    pub addresses: Vec<(ProgramId, Pointer)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Broken {
    /// The invariant with this number, or with none, one that a script gave.
    Invariant(Option<u32>),
    /// This entry of `ensures`.
    Ensures(usize),
    Equivalence([ProgramId; 2], Aspect),
    /// The only program faults.
    Fault,
    /// The only program does what its counterexample says, and goes on from that, as from an overflow.
    Claim,
}

/// What two runs that are not equivalent differ in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aspect {
    Outcome,
    Result,
    Output,
    /// What is at some path in the end.
    File,
    /// What a global holds in the end.
    Global,
    /// What a pointer input holds in the end.
    Contents,
    /// Standard error, `errno`, or how far standard input was read.
    Library,
}

/// Why some runs show neither that the property holds nor that it is broken.
#[derive(Clone, Debug)]
pub struct Doubt {
    pub kind: DoubtKind,
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DoubtKind {
    /// The inputs are not ones that the property speaks of.
    Inadmissible,
    /// A run passed a limit, was interrupted, or ran out of `nondet_…` results.
    CutShort,
    /// A run came to something that lockstep cannot do.
    Unable,
    /// Some part of the property never had a value.
    Untested,
    /// There is one program, which does not fault, and no property.
    NoProperty,
}

impl Doubt {
    pub fn new(kind: DoubtKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into() }
    }
}

impl Verdict {
    pub fn ruling(&self) -> Ruling {
        match self {
            Self::Holds(_) => Ruling::Holds,
            Self::Violated(_) => Ruling::Violated,
            Self::Undecided(_) => Ruling::Undecided,
        }
    }

    pub fn message(&self) -> String {
        match self {
            Self::Holds(Finding { claim, remarks }) => {
                remarks.iter().fold((*claim).to_owned(), |all, remark| format!("{all}; {remark}"))
            }
            Self::Violated(Violation { message, .. }) | Self::Undecided(Doubt { message, .. }) => {
                message.clone()
            }
        }
    }

    pub fn add_remark(&mut self, remark: String) {
        match self {
            Self::Holds(finding) => finding.remarks.push(remark),
            Self::Violated(Violation { message, .. }) | Self::Undecided(Doubt { message, .. }) => {
                *message += &format!("; {remark}");
            }
        }
    }
}

impl fmt::Display for Ruling {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Holds => "holds",
            Self::Violated => "violated",
            Self::Undecided => "undecided",
        })
    }
}
