//! The next place where two runs part.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use serde::Serialize;

use super::alignment::Alignment;
use super::fingerprint::hash;
use super::matching::variables_called;
use super::recording::{StepId, StepKind};
use super::{Analyses, Named, Pair, Statement};
use crate::lang::error::Result;
use crate::lang::tree::VariableId;
use crate::session::Session;
use crate::session::property::{Aspect, Broken};
use crate::trace::Point;
use crate::vm::code::UNSET;
use crate::vm::notes::Role;

/// A statement that is split in two gets this many steps to reach the other run's value.
const SETTLING: usize = 12;

#[derive(Serialize)]
pub struct Divergence {
    /// `value`, `branch`, `output` or `outcome`.
    pub kind: &'static str,
    pub message: String,
    /// The differing values, each of the first run followed by its counterpart.
    pub values: Vec<Named>,
    #[serde(flatten)]
    pub statements: IndexMap<String, Option<Statement>>,
    #[serde(skip)]
    pub points: [Point; 2],
}

impl Divergence {
    pub fn is_within_the_runs(&self) -> bool {
        matches!(self.kind, "value" | "branch")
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
    kind: &'static str,
    /// The same for repeats of it.
    subject: u64,
    steps: [Option<StepId>; 2],
    points: [Point; 2],
    values: Vec<[StepId; 2]>,
}

struct Search<'a> {
    alignment: &'a Alignment,
    ignored: [FxHashSet<VariableId>; 2],
}

impl Analyses {
    /// The first difference from the cursor on that has not been reported, and any notes.
    pub fn diverge(
        &mut self,
        session: &Session,
        pair: Pair,
    ) -> Result<(Option<Divergence>, Vec<String>)> {
        let cursor = pair.map(|id| session.runs()[id].trace.point());
        let mut reported = std::mem::take(&mut self.reported);
        if reported.last.is_none_or(|(last, points)| {
            last != pair
                || cursor[0] < points[0] && cursor[1] <= points[1]
                || cursor[1] < points[1] && cursor[0] <= points[0]
        }) {
            reported = Reported::default();
        }
        let alignment = self.aligned_whole(session, pair)?;
        let is_new = |parting: &Parting| {
            (0..2).any(|side| parting.points[side] >= cursor[side].max(1) || cursor == [0, 0])
                && !reported.subjects.contains(&parting.subject)
        };
        let (search, notes) = (Search::new(session, alignment), alignment.notes());
        let found = search
            .first(session, is_new)
            .map(|parting| (parting.subject, search.describe(session, &parting)));
        session.pulse.heed()?;
        if let Some((subject, divergence)) = &found {
            reported.subjects.insert(*subject);
            reported.last = Some((pair, divergence.points));
        }
        self.reported = reported;
        Ok((found.map(|found| found.1), notes))
    }

    /// The points where the runs first part.
    pub(super) fn first_parting(
        &mut self,
        session: &Session,
        pair: Pair,
    ) -> Result<Option<[Point; 2]>> {
        Ok(Search::new(session, self.aligned_whole(session, pair)?)
            .first(session, |_| true)
            .map(|parting| parting.points))
    }
}

impl<'a> Search<'a> {
    fn new(session: &Session, alignment: &'a Alignment) -> Self {
        let ignored = |id| {
            session.settings.ignored.iter().flat_map(move |text| {
                variables_called(&session.runs()[id as crate::session::ProgramId], text)
            })
        };
        Self { alignment, ignored: alignment.pair.map(|id| ignored(id).collect()) }
    }

    fn first(&self, session: &Session, is_new: impl Fn(&Parting) -> bool) -> Option<Parting> {
        let is_computed = |steps: &[StepId; 2]| {
            (0..2).all(|side| self.alignment.runs[side].kind(steps[side]) == StepKind::Computed)
        };
        let in_steps = self.alignment.pairs().filter(is_computed).find_map(|steps| {
            self.in_reads(steps).filter(&is_new).or_else(|| self.at(steps).filter(&is_new))
        });
        let found = [in_steps, self.in_output(session).filter(&is_new)]
            .into_iter()
            .flatten()
            .min_by_key(|parting| parting.points[0] + parting.points[1]);
        found.or_else(|| self.at_end(session).filter(is_new))
    }

    fn is_ignored(&self, steps: [StepId; 2]) -> bool {
        (0..2).any(|side| match self.alignment.runs[side].effect(steps[side]).role {
            Role::Variable(id) | Role::Part(Some(id)) | Role::Argument(Some(id)) => {
                self.ignored[side].contains(&id)
            }
            _ => false,
        })
    }

    fn parting(&self, kind: &'static str, steps: [StepId; 2], values: Vec<[StepId; 2]>) -> Parting {
        let (it, steps) = (self.alignment, steps.map(Some));
        let subject = values
            .first()
            .and_then(|values| it.variable(0, values[0]))
            .unwrap_or_else(|| hash(steps[0].map(|step| it.runs[0].steps[step].effect)));
        Parting { kind, subject, steps, points: it.points(steps), values }
    }

    fn at(&self, steps: [StepId; 2]) -> Option<Parting> {
        let it = self.alignment;
        if it.agree(steps)
            || self.is_ignored(steps)
            || self.settles(0, steps)
            || self.settles(1, steps)
        {
            return None;
        }
        Some(if it.runs[0].is_decision(steps[0]) {
            self.parting("branch", steps, Vec::new())
        } else {
            self.parting("value", steps, vec![steps])
        })
    }

    /// Whether one run's next writes to the variable, which the other does not have, make up for
    /// the difference.
    fn settles(&self, side: usize, steps: [StepId; 2]) -> bool {
        let (it, variable) = (self.alignment, self.alignment.variable(side, steps[side]));
        let later =
            (steps[side].index() + 1..it.runs[side].steps.len()).take(SETTLING).map(StepId::new);
        let own = later
            .filter(|&step| variable.is_some() && it.variable(side, step) == variable)
            .take_while(|&step| it.partner(side, step).is_none());
        own.last().is_some_and(|step| {
            it.same_value(if side == 0 { [step, steps[1]] } else { [steps[0], step] })
        })
    }

    /// Paired variables that aligned steps read, and that unaligned steps have made differ.
    fn in_reads(&self, steps: [StepId; 2]) -> Option<Parting> {
        let it = self.alignment;
        let mut values: Vec<[StepId; 2]> = Vec::new();
        for &a in it.runs[0].reads(steps[0]).iter().take(SETTLING) {
            let same_variable = it
                .counterpart(0, steps[0], a)
                .filter(|&b| it.partner(0, a) != Some(b) && it.variable(0, a).is_some());
            let differs = |sources: &[StepId; 2]| {
                !it.same_value(*sources)
                    && !self.is_ignored(*sources)
                    && (0..2).all(|side| it.runs[side].steps[sources[side]].value != UNSET)
            };
            values.extend(
                same_variable
                    .map(|b| [a, b])
                    .filter(|sources| differs(sources) && !values.contains(sources)),
            );
        }
        let is_own = |side: usize, step: StepId| {
            it.partner(side, step).is_none() && it.runs[side].kind(step) != StepKind::Initial
        };
        let writes = [0, 1].map(|side| {
            values.iter().map(|sources| sources[side]).filter(|&step| is_own(side, step)).min()
        });
        let subject = it.variable(0, values.first()?[0])?;
        (writes != [None, None]).then(|| Parting {
            kind: "value",
            subject,
            steps: writes,
            points: it.points(writes),
            values,
        })
    }

    fn in_output(&self, session: &Session) -> Option<Parting> {
        let steps = self.alignment.first_different_output(session)?;
        Some(Parting {
            kind: "output",
            subject: hash("output"),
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
        let is_shown =
            matches!(steps, [Some(a), Some(b)] if it.partner(0, a) == Some(b) && !it.agree([a, b]));
        let is_output = violation.broken == Broken::Equivalence(it.pair, Aspect::Output);
        (!is_shown && !is_output).then(|| Parting {
            kind: "outcome",
            subject: hash("outcome"),
            steps,
            points: it.ends,
            values: Vec::new(),
        })
    }

    fn describe(&self, session: &Session, parting: &Parting) -> Divergence {
        let it = self.alignment;
        let named = |side: usize, step: StepId| {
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
            .flat_map(|steps| [named(0, steps[0]), named(1, steps[1])])
            .collect();
        let statements =
            [0, 1].map(|side| parting.steps[side].map(|step| it.runs[side].statement(step)));
        let message = match (parting.kind, &statements) {
            ("value", _) => {
                let differ = |pair: &[Named]| match pair[0].value == crate::trace::Value::Unknown {
                    true => {
                        format!("{} and {} point at different places", pair[0].name, pair[1].name)
                    }
                    false => format!(
                        "{} is {}, but {} is {}",
                        pair[0].name, pair[0].value, pair[1].name, pair[1].value
                    ),
                };
                values.chunks(2).map(differ).collect::<Vec<_>>().join("; ")
            }
            ("branch", [Some(a), Some(b)]) => format!(
                "the branch goes another way: {} in {}, {} in {}",
                a.effect, a.program, b.effect, b.program
            ),
            ("output", _) => session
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

impl Alignment {
    /// The steps that print the first byte that differs.
    pub fn first_different_output(&self, session: &Session) -> Option<[Option<StepId>; 2]> {
        let [a, b] = self.pair.map(|id| session.runs()[id].trace.stdout());
        let same = a.iter().zip(b).take_while(|(a, b)| a == b).count();
        let steps = self
            .runs
            .each_ref()
            .map(|run| run.outputs.iter().find(|output| output.1 > same).map(|output| output.0));
        (a != b && steps != [None, None]).then_some(steps)
    }
}
