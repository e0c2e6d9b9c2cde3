//! How a run ends, and what it is warned of on the way.

use serde::Serialize;

use super::memory::{Access, Pointer};
use crate::lang::Name;
use crate::lang::arith::Bits;
use crate::lang::source::{Line, Position};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// With the entry's result: a number, or the address of a struct.
    Returned(Bits),
    Exited(i32),
    Fault(Fault),
    Limit(Limit),
    /// A verifier's assumption is false, so the run is not one that the program is meant for.
    Excluded,
}

impl Outcome {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Returned(_) => "returned",
            Self::Exited(_) => "exited",
            Self::Fault(_) => "fault",
            Self::Limit(_) => "limit",
            Self::Excluded => "excluded",
        }
    }

    /// Whether the program came to its end by itself, without a fault.
    pub fn ends_well(&self) -> bool {
        matches!(self, Self::Returned(_) | Self::Exited(_))
    }

    /// Whether the run shows what the program does with its input.
    pub fn decides(&self) -> bool {
        self.ends_well() || self.own_fault().is_some()
    }

    /// The fault, if the program is to blame for it.
    pub fn own_fault(&self) -> Option<&Fault> {
        match self {
            Self::Fault(fault) if fault.kind.is_the_programs() => Some(fault),
            _ => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Fault {
    pub kind: FaultKind,
    #[serde(flatten)]
    pub remark: Remark,
}

/// Something said about a line.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Remark {
    pub file: Name,
    pub line: Line,
    pub message: String,
}

impl Remark {
    pub(super) fn new(Position { file, line }: Position, message: String) -> Self {
        Self { file, line, message }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum FaultKind {
    DivisionByZero,
    OutOfBounds,
    Null,
    InvalidPointer,
    UseAfterFree,
    UseAfterReturn,
    DoubleFree,
    InvalidFree,
    ReadOnly,
    Assert,
    Abort,
    BadCall,
    BadLength,
    NoBody,
    NoInput,
    Unsupported,
}

impl FaultKind {
    pub fn is_of_memory(self) -> bool {
        use FaultKind::{DoubleFree, InvalidFree, InvalidPointer, Null, OutOfBounds, ReadOnly};
        matches!(self, OutOfBounds | Null | InvalidPointer | DoubleFree | InvalidFree | ReadOnly)
            || matches!(self, Self::UseAfterFree | Self::UseAfterReturn | Self::BadCall)
    }

    /// False for what only lockstep stops at: the real program would go on.
    pub fn is_the_programs(self) -> bool {
        !matches!(self, Self::NoBody | Self::NoInput | Self::Unsupported)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Limit {
    Points,
    Frames,
    Memory,
    // JSON has one name for all that a program allocates, and the message tells them apart.
    #[serde(rename = "memory")]
    Objects,
    #[serde(rename = "memory")]
    Stack,
    /// The live objects and the freed blocks between them.
    #[serde(rename = "memory")]
    Arena,
    /// The computer has less memory than the limits allow.
    #[serde(rename = "memory")]
    Host,
    Output,
    /// The text that one call of the `printf` family makes, wherever it goes.
    #[serde(rename = "output")]
    Formatting,
    #[serde(rename = "files")]
    FileBytes,
    #[serde(rename = "files")]
    FileCount,
    Interrupted,
}

impl Limit {
    pub fn describe(self) -> &'static str {
        match self {
            Self::Points => "the limit on points",
            Self::Frames => "the limit of 1,000,000 nested calls",
            Self::Memory => "the limit of 1 GiB of program memory",
            Self::Objects => "the limit of 8 million objects",
            Self::Stack => "the limit of 1 GiB of stack",
            Self::Arena => "the limit of 2 GiB for live and freed memory together",
            Self::Host => "the limit of the memory that this computer gives lockstep",
            Self::Output => "the limit of 64 MiB of output",
            Self::Formatting => "the limit of 64 MiB on one formatted text",
            Self::FileBytes => "the limit of 256 MiB in all files",
            Self::FileCount => "the limit of 100,000 files and folders",
            Self::Interrupted => "an interrupt (`reload` runs it again)",
        }
    }
}

/// Why an operation cannot go on. The machine adds the place.
#[derive(Debug)]
pub enum Halt {
    Access(Access),
    Free(Pointer),
    Fault(FaultKind, String),
    /// A fault that a lenient run would go on from.
    Forgivable(FaultKind, String),
    End(Box<Outcome>),
}

impl Halt {
    pub(super) fn unsupported(what: impl std::fmt::Display) -> Self {
        Self::Fault(FaultKind::Unsupported, format!("{what} is not supported"))
    }
}

impl From<Outcome> for Halt {
    fn from(outcome: Outcome) -> Self {
        Self::End(Box::new(outcome))
    }
}

impl From<Limit> for Halt {
    fn from(limit: Limit) -> Self {
        Outcome::Limit(limit).into()
    }
}
