//! The next place where two runs part.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use serde::Serialize;

use super::alignment::Alignment;
use super::fingerprint::hash;
use super::matching::variables_called;
use super::recording::{Recording, StepId, StepKind};
use super::side::{SIDES, Side};
use super::{Analyses, Named, Pair, Statement};
use crate::lang::error::Result;
use crate::lang::tree::{FunctionId, VariableId};
use crate::session::property::{Aspect, Broken};
use crate::session::{Run, Session, Settings};
use crate::trace::{Point, Value};
use crate::vm::code::UNSET;
use crate::vm::notes::Role;

/// A statement that is split in two gets this many steps to reach the other run's value.
const SETTLING: usize = 12;

#[derive(Serialize)]
pub struct Divergence {
    pub kind: Kind,
    pub message: String,
    /// The differing values, each of the first run followed by its counterpart.
    pub values: Vec<Named>,
    #[serde(flatten)]
    pub statements: IndexMap<String, Option<Statement>>,
    #[serde(skip)]
    pub points: [Point; 2],
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Value,
    Branch,
    Output,
    Outcome,
}

impl Divergence {
    pub fn is_within_the_runs(&self) -> bool {
        matches!(self.kind, Kind::Value | Kind::Branch)
    }
}

/// The differences that `diverge` has shown since the cursor was last moved back.
#[derive(Default)]
pub struct Reported {
    subjects: FxHashSet<u64>,
    last: Option<(Pair, [Point; 2])>,
}

/// A difference before it is put into words.
struct Parting {
    kind: Kind,
    /// The same for repeats of it.
    subject: u64,
    steps: [Option<StepId>; 2],
    points: [Point; 2],
    values: Vec<[StepId; 2]>,
}

struct Search<'a> {
    alignment: &'a Alignment,
    ignored: [Ignored; 2],
}

/// What may differ in one program.
struct Ignored {
    variables: FxHashSet<VariableId>,
    functions: FxHashSet<FunctionId>,
}

impl Ignored {
    fn of(run: &Run, settings: &Settings) -> Self {
        let names = || settings.ignored.iter();
        Self {
            variables: names().flat_map(|text| variables_called(run, text)).collect(),
            functions: names().filter_map(|text| run.function_called(text)).collect(),
        }
    }

    /// Whether a step writes an ignored variable, or is in an ignored function, or passes it something.
    fn has(&self, run: &Recording, step: StepId) -> bool {
        let variable = match run.effect(step).role {
            Role::Variable(id) | Role::Part(Some(id)) | Role::Argument(Some(id)) => Some(id),
            _ => None,
        };
        let mut functions =
            variable.and_then(|id| run.program().variables[id].function).into_iter();
        variable.is_some_and(|id| self.variables.contains(&id))
            || run.traits[step].is_ignored
            || functions.any(|function| self.functions.contains(&function))
    }
}

/// An alignment that `diverge` goes on with.
pub struct Pursuit {
    alignment: Alignment,
    /// The first run's step to look on from.
    next: StepId,
}

impl Analyses {
    /// The first difference from the cursor on that has not been reported.
    pub fn diverge(&mut self, session: &Session, pair: Pair) -> Result<Option<Divergence>> {
        self.catch_up(session);
        let cursor = pair.map(|id| session.runs()[id].trace.point());
        let is_back = |points: [Point; 2]| {
            cursor != points && SIDES.iter().all(|&it| cursor[it] <= points[it])
        };
        if self.reported.last.is_none_or(|(last, points)| last != pair || is_back(points)) {
            self.reported = Reported::default();
        }
        let is_onward = |it: &Pursuit| {
            it.alignment.pair == pair
                && self
                    .reported
                    .last
                    .is_some_and(|last| SIDES.iter().all(|&it| cursor[it] >= last.1[it]))
        };
        let pursuit = self.pursuit.take().filter(is_onward);
        self.forget_recordings();
        let mut pursuit = pursuit.map_or_else(|| Pursuit::begin(session, pair), Ok)?;
        let is_new = |parting: &Parting| {
            let is_ahead = |side: &Side| parting.points[*side] >= cursor[*side].max(1);
            (cursor == [0, 0] || SIDES.iter().any(is_ahead))
                && !self.reported.subjects.contains(&parting.subject)
        };
        let Some(parting) = pursuit.next(session, is_new)? else { return Ok(None) };
        self.reported.subjects.insert(parting.subject);
        self.reported.last = Some((pair, parting.points));
        let divergence = Search::new(session, &pursuit.alignment).describe(session, &parting);
        self.pursuit = Some(pursuit);
        Ok(Some(divergence))
    }

    /// The points where the runs first part.
    pub(super) fn first_parting(
        &mut self,
        session: &Session,
        pair: Pair,
    ) -> Result<Option<[Point; 2]>> {
        self.forget_recordings();
        Ok(Pursuit::begin(session, pair)?.next(session, |_| true)?.map(|parting| parting.points))
    }
}

impl Pursuit {
    fn begin(session: &Session, pair: Pair) -> Result<Self> {
        let alignment =
            Alignment::begin(session, pair, pair.map(|id| session.runs()[id].trace.last()))?;
        Ok(Self { next: alignment.fresh, alignment })
    }

    fn next(
        &mut self,
        session: &Session,
        is_new: impl Fn(&Parting) -> bool,
    ) -> Result<Option<Parting>> {
        loop {
            let search = Search::new(session, &self.alignment);
            let in_steps = self.alignment.pairs_from(self.next).find_map(|steps| {
                let parting = search
                    .in_reads(steps)
                    .filter(&is_new)
                    .or_else(|| search.at(steps).filter(&is_new))?;
                self.next = steps[Side::First];
                Some(parting)
            });
            session.pulse.heed()?;
            let found = in_steps.into_iter().chain(search.in_output().filter(&is_new));
            if let Some(first) = found.min_by_key(|parting| parting.points[0] + parting.points[1]) {
                return Ok(Some(first));
            } else if self.alignment.is_finished() {
                return Ok(search.at_end(session).filter(is_new));
            }
            self.alignment.advance()?;
            self.next = self.alignment.fresh;
        }
    }
}

/// A recording keeps no value for a pointer, or for a number that is too wide.
fn difference(a: &Named, b: &Named, are_numbers: bool) -> String {
    match (&a.value, &b.value) {
        (Value::Unknown, _) | (_, Value::Unknown) if are_numbers => {
            format!("{} and {} differ", a.name, b.name)
        }
        (Value::Unknown, _) => format!("{} and {} point at different places", a.name, b.name),
        _ => format!("{} is {}, but {} is {}", a.name, a.value, b.name, b.value),
    }
}

impl<'a> Search<'a> {
    fn new(session: &Session, alignment: &'a Alignment) -> Self {
        let ignored = alignment.pair.map(|id| Ignored::of(&session.runs()[id], &session.settings));
        Self { alignment, ignored }
    }

    fn is_ignored(&self, steps: [StepId; 2]) -> bool {
        SIDES.iter().any(|&side| self.ignored[side].has(&self.alignment.runs[side], steps[side]))
    }

    fn parting(&self, kind: Kind, steps: [StepId; 2], values: Vec<[StepId; 2]>) -> Parting {
        let (it, steps) = (self.alignment, steps.map(Some));
        let subject = values
            .first()
            .and_then(|values| it.runs[0].variable(values[0]).map(|id| hash(("variable", id))))
            .unwrap_or_else(|| hash(steps[0].map(|step| it.runs[0].steps[step].effect)));
        Parting { kind, subject, steps, points: it.points(steps), values }
    }

    fn at(&self, steps: [StepId; 2]) -> Option<Parting> {
        let it = self.alignment;
        if it.is_agreed(Side::First, steps[0])
            || self.is_ignored(steps)
            || self.settles(Side::First, steps)
            || self.settles(Side::Second, steps)
        {
            return None;
        }
        Some(if it.runs[0].is_decision(steps[0]) {
            self.parting(Kind::Branch, steps, Vec::new())
        } else {
            self.parting(Kind::Value, steps, vec![steps])
        })
    }

    /// Whether one run's next writes to the variable, which the other does not have, make up for
    /// the difference.
    fn settles(&self, side: Side, steps: [StepId; 2]) -> bool {
        let it = self.alignment;
        let variable = it.runs[side].variable(steps[side]);
        let later =
            (steps[side].index() + 1..it.runs[side].steps.len()).take(SETTLING).map(StepId::new);
        let own = later
            .filter(|&step| variable.is_some() && it.runs[side].variable(step) == variable)
            .take_while(|&step| it.partner(side, step).is_none());
        own.last().is_some_and(|step| it.same_value(side.in_order(step, steps[side.other()])))
    }

    /// Paired variables that aligned steps read, and that unaligned steps have made differ.
    fn in_reads(&self, steps: [StepId; 2]) -> Option<Parting> {
        let it = self.alignment;
        let mut values: Vec<[StepId; 2]> = Vec::new();
        for &a in it.runs[0].reads(steps[0]).iter().take(SETTLING) {
            let same_variable = it.counterpart(Side::First, steps[0], a).filter(|&b| {
                it.partner(Side::First, a) != Some(b) && it.variable(Side::First, a).is_some()
            });
            let differs = |sources: &[StepId; 2]| {
                !it.same_value(*sources)
                    && !self.is_ignored(*sources)
                    && SIDES
                        .into_iter()
                        .all(|side| it.runs[side].steps[sources[side]].value != UNSET)
            };
            values.extend(
                same_variable
                    .map(|b| [a, b])
                    .filter(|sources| differs(sources) && !values.contains(sources)),
            );
        }
        let is_own = |side: Side, step: StepId| {
            it.partner(side, step).is_none() && it.runs[side].kind(step) != StepKind::Initial
        };
        let writes = SIDES.map(|side| {
            values.iter().map(|sources| sources[side]).filter(|&step| is_own(side, step)).min()
        });
        let subject = hash(("variable", it.runs[0].variable(values.first()?[0])?));
        (writes != [None, None]).then(|| Parting {
            kind: Kind::Value,
            subject,
            steps: writes,
            points: it.points(writes),
            values,
        })
    }

    fn in_output(&self) -> Option<Parting> {
        let steps = self.alignment.first_different_output()?;
        Some(Parting {
            kind: Kind::Output,
            subject: hash(Kind::Output),
            steps,
            points: self.alignment.points(steps),
            values: Vec::new(),
        })
    }

    /// A difference in the end that no aligned step shows.
    fn at_end(&self, session: &Session) -> Option<Parting> {
        let it = self.alignment;
        let (violation, steps) =
            (session.inequivalence(it.pair)?, it.runs.each_ref().map(|run| run.ending));
        let differ = |a: StepId| it.both(Side::First, a) == steps && !it.is_agreed(Side::First, a);
        let is_shown = steps[Side::Second].is_some() && steps[Side::First].is_some_and(differ);
        let is_output = violation.broken == Broken::Equivalence(it.pair, Aspect::Output);
        (!is_shown && !is_output).then(|| Parting {
            kind: Kind::Outcome,
            subject: hash(Kind::Outcome),
            steps,
            points: it.runs.each_ref().map(|run| run.last),
            values: Vec::new(),
        })
    }

    fn describe(&self, session: &Session, parting: &Parting) -> Divergence {
        let it = self.alignment;
        let named = |side: Side, step: StepId| {
            let run = &it.runs[side];
            let is_result = run.ending == Some(step);
            Named {
                name: format!(
                    "{}.{}",
                    run.name,
                    if is_result { "return".to_owned() } else { run.target(step) }
                ),
                value: run.value(step),
            }
        };
        let values: Vec<Named> = parting
            .values
            .iter()
            .flat_map(|steps| [named(Side::First, steps[0]), named(Side::Second, steps[1])])
            .collect();
        let statements =
            SIDES.map(|side| parting.steps[side].map(|step| it.runs[side].statement(step)));
        let message = match (parting.kind, &statements) {
            (Kind::Value, _) => {
                let pairs = values.chunks(2).zip(&parting.values);
                let differences = pairs.map(|(pair, steps)| {
                    difference(&pair[0], &pair[1], it.runs[Side::First].is_number(steps[0]))
                });
                differences.collect::<Vec<_>>().join("; ")
            }
            (Kind::Branch, [Some(a), Some(b)]) => format!(
                "the branch goes another way: {} in {}, {} in {}",
                a.effect, a.program, b.effect, b.program
            ),
            (Kind::Output, _) => session
                .output_difference(it.pair)
                .map(|violation| violation.message)
                .unwrap_or_default(),
            _ => session
                .inequivalence(it.pair)
                .map(|violation| violation.message)
                .unwrap_or_default(),
        };
        let statements = it.runs.iter().map(|run| run.name.clone()).zip(statements).collect();
        Divergence { kind: parting.kind, message, values, statements, points: parting.points }
    }
}
