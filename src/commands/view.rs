//! The programs side by side at the cursor: what every motion answers with.

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::reply::SourceLine;
use crate::analysis::Finding;
use crate::lang::Name;
use crate::lang::source::Line;
use crate::lang::tree::VariableId;
use crate::session::motion::{Reason, Stop};
use crate::session::probes::Kind;
use crate::session::{Run, Session};
use crate::trace::{self, Extent, Item, Point, Value};

/// How many lines a panel shows on either side of the current one.
const CONTEXT: usize = 2;
/// A panel reads no more variables than this; `locals` shows all.
const MOST_VARIABLES: usize = 200;

#[derive(Serialize)]
pub struct View {
    pub programs: Vec<Panel>,
    pub stop: Stop,
    pub watches: Vec<Watch>,
    /// Why it stopped, and every other condition that is true here or invariant that is false.
    pub messages: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub returned: Vec<Returned>,
    #[serde(flatten)]
    pub finding: Option<Finding>,
}

/// What a function that `finish` has left gave back.
#[derive(Serialize)]
pub struct Returned {
    pub program: String,
    pub function: Name,
    pub value: Value,
}

#[derive(Serialize)]
pub struct Panel {
    pub name: String,
    pub point: Point,
    pub line: Line,
    pub function: Name,
    pub ended: bool,
    pub altered: bool,
    pub file: Name,
    #[serde(skip)]
    pub last: Point,
    #[serde(skip)]
    pub level: usize,
    #[serde(skip)]
    pub source: Vec<SourceLine>,
    #[serde(skip)]
    pub variables: Vec<Variable>,
    /// What the run came to, once it has ended.
    #[serde(skip)]
    pub ending: Option<String>,
    /// What the motion printed.
    #[serde(skip)]
    pub printed: Option<Value>,
}

#[derive(Serialize)]
pub struct Variable {
    pub name: Name,
    pub value: Value,
    #[serde(skip)]
    pub is_global: bool,
    /// What it held before the motion, if that was something else.
    #[serde(skip)]
    pub was: Option<Value>,
}

#[derive(Serialize)]
pub struct Watch {
    pub id: u32,
    pub expr: String,
    pub value: Value,
    #[serde(skip)]
    pub shown: Value,
    #[serde(skip)]
    pub remark: Option<String>,
}

/// What each program's panel showed before a motion.
#[derive(Default)]
pub struct Before(Vec<Seen>);

struct Seen {
    entered: Point,
    printed: usize,
    values: FxHashMap<VariableId, Value>,
}

impl Before {
    pub fn of(session: &Session) -> Self {
        let seen = |run: &Run| Seen {
            entered: run.trace.machine().entered(run.frame()),
            printed: run.trace.machine().stdout().len(),
            values: shown_variables(run)
                .take(MOST_VARIABLES)
                .map(|id| (id, variable(run, id, Extent::BRIEF).value))
                .collect(),
        };
        Self(session.runs().iter().map(seen).collect())
    }
}

/// The variables of the selected frame that are not hidden.
pub(super) fn shown_variables(run: &Run) -> impl Iterator<Item = VariableId> {
    let is_shown = |id: &VariableId| {
        !run.setup.hidden.iter().any(|name| **name == *run.program().variables[*id].name)
    };
    trace::visible(run.trace.machine(), run.frame()).into_iter().filter(is_shown)
}

pub(super) fn variable(run: &Run, id: VariableId, extent: Extent) -> Variable {
    let declared = &run.program().variables[id];
    let value = Item::variable(run.trace.machine(), run.frame(), id).value(extent);
    Variable {
        name: declared.name.clone(),
        value,
        is_global: declared.function.is_none(),
        was: None,
    }
}

pub(super) fn source_line(run: &Run, file: &str, line: Line, text: String) -> SourceLine {
    let position = &run.site().position;
    SourceLine {
        line,
        text,
        current: position.line == line && *position.file == *file,
        breakpoint: run.has_breakpoint_on(file, line),
    }
}

impl Panel {
    fn of(run: &Run, before: Option<&Seen>) -> Self {
        let (program, site, machine) = (run.program(), run.site(), run.trace.machine());
        let compared = |id: VariableId| {
            let now = variable(run, id, Extent::BRIEF);
            let before = before
                .filter(|before| now.is_global || before.entered == machine.entered(run.frame()));
            Variable {
                was: before
                    .and_then(|before| before.values.get(&id))
                    .filter(|was| **was != now.value)
                    .cloned(),
                ..now
            }
        };
        let file = &site.position.file;
        let printed = before
            .and_then(|before| machine.stdout().get(before.printed..))
            .filter(|text| !text.is_empty());
        Self {
            name: run.name().to_owned(),
            point: run.trace.point(),
            line: site.position.line,
            function: program.functions[site.function].name.clone(),
            ended: run.trace.has_ended(),
            altered: run.is_altered(),
            file: file.clone(),
            last: run.trace.last(),
            level: run.level(),
            source: program
                .sources
                .lines_around(site.span, CONTEXT)
                .into_iter()
                .map(|(line, text)| source_line(run, file, line, text))
                .collect(),
            variables: shown_variables(run).take(MOST_VARIABLES).map(compared).collect(),
            ending: run.trace.has_ended().then(|| run.ending()),
            printed: printed.map(|text| Item::text(text).value(Extent::BRIEF)),
        }
    }
}

impl View {
    pub fn of(session: &Session, stop: Stop, before: &Before) -> Self {
        let watch = |(id, test): (u32, &crate::session::probes::Test)| Watch {
            id,
            expr: test.text.clone(),
            value: test.value(session, Extent::WHOLE),
            shown: test.value(session, Extent::BRIEF),
            remark: test.in_scope(session).and_then(|it| it.first_difference(session)?.0.remark()),
        };
        let mut messages = Vec::new();
        let is_test =
            |id: u32| session.probes().iter().any(|probe| probe.id == id && probe.test().is_some());
        messages.extend(match (stop.reason, stop.id) {
            (Reason::Breakpoint, Some(id)) => Some(format!("breakpoint {id}")),
            (Reason::Condition, Some(id)) if !is_test(id) => Some(format!("condition {id} met")),
            (Reason::Interrupted, _) => Some("interrupted".to_owned()),
            _ => None,
        });
        for (kind, word, verb) in
            [(Kind::Condition, "condition", "met"), (Kind::Invariant, "invariant", "broken")]
        {
            let stopping = session.tests(kind).filter(|(_, test)| test.stops(session));
            messages.extend(stopping.filter_map(|(id, test)| {
                Some(format!("{word} {id} {verb}: {}", test.in_scope(session)?.account(session)))
            }));
        }
        let changes = session.changes_here().into_iter().filter(|_| stop.id.is_some());
        messages.extend(changes.map(|(id, account)| format!("change {id}: {account}")));
        Self {
            programs: session
                .runs()
                .iter()
                .enumerate()
                .map(|(index, run)| Panel::of(run, before.0.get(index)))
                .collect(),
            stop,
            watches: session.tests(Kind::Watch).map(watch).collect(),
            messages,
            returned: Vec::new(),
            finding: None,
        }
    }

    /// The view without a motion.
    pub fn here(session: &Session) -> Self {
        Self::of(session, session.resting().into(), &Before::default())
    }
}
