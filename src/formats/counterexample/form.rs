//! The one form that every verifier's output is read into.

use std::fmt;

use indexmap::IndexMap;

use super::term::Term;
use crate::lang::tree::{Program, Storage, VariableId};
use crate::session::claim::{Claim, Whereabouts};

/// The function in which CBMC gives static variables their first values.
pub const INITIALISER: &str = "__CPROVER_initialize";
/// The one that calls the entry.
pub const STARTER: &str = "__CPROVER__start";

/// All that a file says. A model has only `values`, a test case `results`, and a trace `steps`.
#[derive(Default)]
pub struct Account {
    /// Inputs by name.
    pub values: IndexMap<String, Entry>,
    /// The results of `nondet_…` calls, or else the entry's arguments, in order.
    pub results: Vec<Entry>,
    pub steps: Vec<Step>,
    pub author: Author,
    /// The function that the verifier has started in, if the file says.
    pub entry: Option<String>,
    /// For a process, the arguments after its name.
    pub arguments: Option<Vec<Vec<u8>>>,
    pub claims: Vec<Claim>,
    pub is_32_bit: bool,
    /// What was not understood, or not read.
    pub notes: Vec<String>,
    /// Why no run may be able to do what the verifier's does.
    pub caveats: Vec<String>,
}

/// Who made the file, where that says how to take it.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Author {
    #[default]
    Other,
    Cbmc,
    Esbmc,
    Fuzzer,
    Klee,
    Witness,
}

#[derive(Clone)]
pub struct Entry {
    pub term: Term,
    /// The line of the file.
    pub line: usize,
}

#[derive(Clone)]
pub struct Step {
    pub kind: StepKind,
    pub target: Target,
    pub value: Term,
    pub whereabouts: Whereabouts,
    /// The line of the file.
    pub line: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StepKind {
    /// An assignment, a declaration or an argument. A text trace shows them all alike.
    Assignment,
    /// An assignment that is known to be of an argument.
    Argument,
    /// It only spells out a part of what an earlier step has done.
    Echo,
    /// The verifier has made this value up for the entry.
    Input,
    /// The result of a call of the function that the target names, or with no name, of any.
    Result,
    /// A result that another for the same call follows at once. It may be only the declaration of
    /// the temporary that they are in.
    Preliminary,
    /// A result that stands for a range, so that another may do better.
    Sample,
    /// A variable has this value at some time on this line.
    Fact,
    /// A test has this truth.
    Decision,
    /// The bytes of an object that is made symbolic under this name.
    Symbolic,
}

/// A variable or an object, or a part of one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Target {
    /// For the first value of a static local, it is `function.variable`.
    pub name: String,
    pub path: Vec<Selector>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Selector {
    Index(i128),
    Member(String),
    /// What starts this many bytes in, whatever type it has there.
    Bytes(u64),
}

impl Account {
    pub fn give(&mut self, name: &str, term: Term, line: usize) {
        self.values.insert(name.to_owned(), Entry { term, line });
    }
}

impl Step {
    /// Whether it gives a static variable its first value.
    pub fn is_initial(&self) -> bool {
        let Whereabouts { function, line, .. } = &self.whereabouts;
        self.kind != StepKind::Argument
            && function.as_deref().map_or(line.is_some(), |it| it == INITIALISER)
    }

    /// Whether it is in the verifier's own code that calls the entry.
    pub fn is_of_start(&self) -> bool {
        matches!(
            self.whereabouts.function.as_deref(),
            None | Some(INITIALISER | STARTER | "_start" | "__ESBMC_main")
        )
    }

    pub fn is_result(&self) -> bool {
        matches!(self.kind, StepKind::Result | StepKind::Preliminary | StepKind::Sample)
    }

    pub fn is_write(&self) -> bool {
        matches!(self.kind, StepKind::Assignment | StepKind::Argument)
    }
}

impl Target {
    pub fn whole(name: &str) -> Self {
        Self { name: name.to_owned(), path: Vec::new() }
    }

    /// The name under which a variable's first value goes.
    pub fn name_of(program: &Program, id: VariableId) -> String {
        let variable = &program.variables[id];
        match variable.function.filter(|_| variable.storage == Storage::Static) {
            Some(function) => format!("{}.{}", program.functions[function].name, variable.name),
            None => variable.name.to_string(),
        }
    }

    /// Whether it is in a block that the program has allocated.
    pub fn is_allocated(&self) -> bool {
        let rest = self.name.strip_prefix("dynamic_");
        rest.is_some_and(|it| {
            it.starts_with("object") || it.starts_with(|it: char| it.is_ascii_digit())
        }) && !self.name.contains("_size")
    }

    /// Whether it may be in an object that CBMC has made for a pointer of the entry.
    pub fn is_given(&self) -> bool {
        self.name == "tmp" || self.name.starts_with("tmp$")
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)?;
        self.path.iter().try_for_each(|selector| selector.fmt(f))
    }
}

impl fmt::Display for Selector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Index(index) => write!(f, "[{index}]"),
            Self::Member(name) => write!(f, ".{name}"),
            Self::Bytes(offset) => write!(f, " from byte {offset}"),
        }
    }
}
