//! What commands answer. The JSON of a reply is its fields; those that are skipped only help draw it.

use indexmap::IndexMap;
use serde::{Serialize, Serializer};

use super::view::{Variable, View};
use crate::analysis::{Explanation, Found, Plot, Suggestion};
use crate::formats::counterexample::Binding;
use crate::lang::Name;
use crate::lang::error::Error;
use crate::lang::source::Line;
use crate::lang::text;
use crate::session::probes::Kind;
use crate::session::property::{Ruling, Verdict};
use crate::session::reproduction::Reproductions;
use crate::session::{Run, Session};
use crate::trace::{Extent, Value};
use crate::vm::files::{Bytes, Remains, Remnant};
use crate::vm::outcome::{Fault, Limit, Outcome, Remark};

#[derive(Serialize)]
#[serde(untagged)]
pub enum Reply {
    Done {
        message: String,
    },
    Results(Results),
    View(Box<View>),
    Value(Box<Printed>),
    Memory {
        programs: Vec<Dump>,
    },
    Types {
        types: Vec<TypeOf>,
    },
    Lines {
        programs: Vec<LineFacts>,
    },
    Probe(ProbeRow),
    Probes {
        items: Vec<ProbeRow>,
    },
    Locals {
        programs: Vec<Locals>,
    },
    Listings {
        programs: Vec<Listing>,
    },
    Backtraces {
        programs: Vec<Backtrace>,
    },
    Outputs {
        programs: Vec<Output>,
    },
    Files {
        programs: Vec<Files>,
    },
    Help {
        help: String,
    },
    Script(ScriptEnd),
    Check(Box<Check>),
    Explanation(Box<Explanation>),
    Suggestions {
        suggestions: Vec<Suggestion>,
        notes: Vec<String>,
    },
    Plot(Plot),
    Found(Box<Found>),
    Bound {
        #[serde(flatten)]
        binding: Binding,
        #[serde(flatten)]
        results: Results,
        /// Whether nothing is to be cut short on the screen.
        #[serde(skip)]
        is_whole: bool,
    },
    Quit {
        quit: bool,
    },
}

impl Reply {
    pub fn done(message: impl Into<String>) -> Self {
        Self::Done { message: message.into() }
    }

    /// Where the programs are, if it shows that.
    pub fn view(&self) -> Option<&View> {
        match self {
            Self::View(view) => Some(view),
            Self::Check(check) => check.view.as_ref(),
            _ => None,
        }
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::to_value(self).unwrap_or_default()
    }
}

#[derive(Serialize)]
pub struct Results {
    pub programs: Vec<RunResult>,
    /// The probes that an edit has left without a meaning.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub unusable: Vec<String>,
    /// What the user should know of the files that the programs were read from.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    #[serde(flatten)]
    pub reproductions: Option<Reproductions>,
}

#[derive(Serialize)]
pub struct RunResult {
    pub name: String,
    pub file: Name,
    /// The commit that it was read at.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub commit: Option<String>,
    pub entry: Name,
    pub input: String,
    pub outcome: &'static str,
    #[serde(rename = "return")]
    pub result: Value,
    pub status: Option<i32>,
    pub points: u64,
    pub stdout: String,
    pub stderr: String,
    /// What it has made, changed or removed, by path.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    pub files: IndexMap<String, LeftFile>,
    pub warnings: Vec<Remark>,
    pub fault: Option<Fault>,
    pub limit: Option<Limit>,
    pub altered: bool,
    #[serde(skip)]
    pub ending: String,
    #[serde(skip)]
    pub revision: Option<String>,
    /// Its inputs, or else its arguments as a shell takes them.
    #[serde(skip)]
    pub given: String,
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum LeftFile {
    File {
        size: usize,
        #[serde(serialize_with = "as_text")]
        text: Bytes,
    },
    Folder,
    Link {
        target: String,
    },
    Removed,
}

fn as_text<S: Serializer>(bytes: &Bytes, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&text::of_bytes(bytes))
}

impl LeftFile {
    pub fn all(remains: &Remains) -> IndexMap<String, Self> {
        remains.changes.iter().map(|(path, remnant)| (path.clone(), Self::of(remnant))).collect()
    }

    pub fn of(remnant: &Remnant) -> Self {
        match remnant {
            Remnant::Nothing => Self::Removed,
            Remnant::File(file) => Self::File { size: file.bytes.len(), text: file.bytes.clone() },
            Remnant::Folder => Self::Folder,
            Remnant::Link(target) => Self::Link { target: text::of_bytes(target) },
        }
    }
}

impl Results {
    pub fn of(session: &Session) -> Self {
        let unusable = |probe: &crate::session::probes::Probe| {
            let test = probe.test()?;
            Some(format!(
                "{} ({}) is unknown from now on: {}",
                probe.id,
                test.text,
                test.compiled.as_ref().err()?.message
            ))
        };
        Self {
            programs: session.runs().iter().map(RunResult::of).collect(),
            unusable: session.probes().iter().filter_map(unusable).collect(),
            notes: session.notes(),
            reproductions: session.reproductions(),
        }
    }
}

impl RunResult {
    fn of(run: &Run) -> Self {
        let (program, outcome) = (run.program(), run.trace.outcome());
        let pin = run.setup.recipe.git.as_ref();
        Self {
            name: run.name().to_owned(),
            altered: run.is_altered(),
            commit: pin.map(|pin| pin.commit.clone()),
            revision: pin.map(|pin| pin.name().to_owned()),
            given: run.setup.given(),
            files: LeftFile::all(run.trace.files()),
            file: program.main_file().clone(),
            entry: program.functions[run.trace.start().entry].name.clone(),
            input: run.setup.all_input(),
            outcome: outcome.name(),
            result: run.result(Extent::WHOLE),
            status: run.status(),
            points: run.trace.last() + 1,
            stdout: text::of_bytes(run.trace.stdout()),
            stderr: text::of_bytes(run.trace.stderr()),
            warnings: run.trace.warnings().to_vec(),
            fault: if let Outcome::Fault(fault) = outcome { Some(fault.clone()) } else { None },
            limit: if let Outcome::Limit(limit) = outcome { Some(*limit) } else { None },
            ending: run.ending(),
        }
    }
}

/// The value of an expression, or one for each program that has its bare names.
#[derive(Serialize)]
pub struct Printed {
    value: Value,
    /// The same in the format that was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    formatted: Option<Value>,
    /// What its calls have written.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub printed: String,
    /// Its number in the history, which only a person is shown.
    #[serde(skip)]
    pub number: usize,
    #[serde(skip)]
    pub is_numbered: bool,
    #[serde(skip)]
    pub shown: Vec<(String, Value)>,
    #[serde(skip)]
    pub remarks: Vec<String>,
}

impl Printed {
    pub fn new(is_formatted: bool, is_numbered: bool) -> Self {
        Self {
            value: Value::Record(Vec::new()),
            formatted: is_formatted.then(|| Value::Record(Vec::new())),
            printed: String::new(),
            number: 0,
            is_numbered,
            shown: Vec::new(),
            remarks: Vec::new(),
        }
    }

    /// Adds the value of the program `name`, or with no name the only one.
    pub fn add(&mut self, name: String, whole: Value, shown: Value) {
        let put = |all: &mut Value, own: Value| match all {
            Value::Record(each) if !name.is_empty() => each.push((name.as_str().into(), own)),
            _ => *all = own,
        };
        put(&mut self.value, whole);
        self.formatted.iter_mut().for_each(|all| put(all, shown.clone()));
        self.shown.push((name, shown));
    }
}

#[derive(Serialize)]
pub struct Dump {
    /// Empty unless there is one for each program.
    pub name: String,
    pub rows: Vec<DumpRow>,
    /// Whether the object ends before all that was asked for.
    #[serde(rename = "cut")]
    pub is_cut: bool,
}

#[derive(Serialize)]
pub struct DumpRow {
    pub address: String,
    pub place: String,
    pub values: Vec<String>,
}

#[derive(Serialize)]
pub struct TypeOf {
    /// Empty unless the programs differ in it.
    pub name: String,
    #[serde(rename = "type")]
    pub spelling: String,
}

#[derive(Serialize)]
pub struct LineFacts {
    pub name: String,
    pub file: Name,
    pub line: Line,
    pub function: Name,
    /// How many the whole run has there.
    pub points: u64,
}

#[derive(Serialize)]
pub struct ProbeRow {
    pub id: u32,
    pub kind: Kind,
    pub enabled: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub temporary: bool,
    /// The expression, or a breakpoint's places.
    pub expr: String,
    #[serde(serialize_with = "joined")]
    pub scope: IndexMap<String, Vec<String>>,
    pub value: Option<Value>,
}

/// Each program's regions as one string.
fn joined<S: Serializer>(
    scope: &IndexMap<String, Vec<String>>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(scope.iter().map(|(name, regions)| (name, regions.join(" "))))
}

#[derive(Serialize)]
pub struct Locals {
    pub name: String,
    pub function: Name,
    pub variables: Vec<Variable>,
    pub hidden: Vec<Name>,
}

#[derive(Serialize)]
pub struct Listing {
    pub name: String,
    pub file: Name,
    pub lines: Vec<SourceLine>,
}

#[derive(Serialize)]
pub struct SourceLine {
    pub line: Line,
    pub text: String,
    pub current: bool,
    pub breakpoint: bool,
}

#[derive(Serialize)]
pub struct Backtrace {
    pub name: String,
    /// Innermost first. Of a very deep stack, the two ends.
    pub frames: Vec<Call>,
    pub depth: usize,
    #[serde(skip)]
    pub selected: usize,
}

#[derive(Serialize)]
pub struct Call {
    pub level: usize,
    pub function: Name,
    pub file: Name,
    pub line: Line,
    pub arguments: Vec<Variable>,
}

#[derive(Serialize)]
pub struct Output {
    pub name: String,
    pub stdout: String,
    pub stderr: String,
}

#[derive(Serialize)]
pub struct Files {
    pub name: String,
    pub files: IndexMap<String, LeftFile>,
    /// Whether one path was asked for, and not all that has changed.
    #[serde(skip)]
    pub is_of_one: bool,
}

#[derive(Serialize)]
pub struct ScriptEnd {
    /// What it printed, where the host did not show that at once.
    pub printed: Vec<String>,
    pub value: serde_json::Value,
    /// The `assert` or `undecided` that stopped it.
    pub failure: Option<Error>,
    pub status: u8,
}

#[derive(Serialize)]
pub struct Check {
    pub verdict: Ruling,
    pub message: String,
    /// What the message of a pass adds to its plain words.
    pub remarks: Vec<String>,
    /// The first violation.
    #[serde(flatten)]
    pub view: Option<View>,
    pub explanation: Option<Explanation>,
    #[serde(flatten)]
    pub reproductions: Option<Reproductions>,
}

impl Check {
    pub fn of(verdict: &Verdict) -> Self {
        Self {
            verdict: verdict.ruling(),
            message: verdict.message(),
            remarks: if let Verdict::Holds(it) = verdict { it.remarks.clone() } else { Vec::new() },
            view: None,
            explanation: None,
            reproductions: None,
        }
    }
}
