//! The steps in which a violation shows.

use crate::analysis::alignment::Alignment;
use crate::analysis::alignment::slice::Link;
use crate::analysis::recording::{Recording, StepId};
use crate::analysis::side::Side;
use crate::analysis::{Pair, first_two};
use crate::lang::error::Result;
use crate::session::expression::{Expression, Read};
use crate::session::probes::Kind;
use crate::session::property::{Aspect, Broken, Violation};
use crate::session::{ProgramId, Run, Session};
use crate::trace::{Item, Point};
use crate::vm::Location;

pub struct Symptom<'a> {
    violation: &'a Violation,
    /// What the broken property reads.
    sources: Vec<(ProgramId, Read)>,
}

impl<'a> Symptom<'a> {
    /// The session has to be where `check` left it.
    pub fn of(session: &Session, violation: &'a Violation) -> Result<Self> {
        let contract = session.contract()?;
        let expression: Option<&Expression> = match violation.broken {
            Broken::Invariant(wanted) => session
                .tests(Kind::Invariant)
                .find(|(id, _)| Some(*id) == wanted)
                .and_then(|(_, test)| test.in_scope(session)),
            Broken::Ensures(index) => contract.ensures.get(index),
            Broken::Equivalence(..) | Broken::Fault | Broken::Claim => None,
        };
        let sources = expression.map(|expression| expression.sources(session)).unwrap_or_default();
        Ok(Self { violation, sources })
    }

    /// The two programs that it concerns, unless the user has named others.
    pub fn pair(&self, session: &Session, named: Option<Pair>) -> Option<Pair> {
        match self.violation.broken {
            Broken::Equivalence(pair, _) => Some(pair),
            _ => named.or_else(|| first_two(session, self.sources.iter().map(|source| source.0))),
        }
    }

    /// The points at which it shows.
    pub fn points(&self, session: &Session, pair: Pair) -> [Point; 2] {
        let is_midway = matches!(self.violation.broken, Broken::Invariant(_))
            && self.sources.iter().all(|source| !matches!(source.1, Read::Result));
        let traces = pair.map(|id| &session.runs()[id].trace);
        traces.map(|trace| if is_midway { trace.point() } else { trace.last() })
    }

    /// The second run's come first. Those that the runs agree on count only if there are no others.
    pub fn steps(&self, session: &Session, alignment: &Alignment) -> Vec<Link> {
        let of_side = |side: Side| {
            self.steps_of(side, session, alignment).into_iter().map(move |it| (side, it))
        };
        let mut ends: Vec<Link> = of_side(Side::Second).chain(of_side(Side::First)).collect();
        let differs = |&(side, step): &Link| !alignment.is_agreed(side, step);
        if ends.iter().any(differs) {
            ends.retain(differs);
        }
        ends
    }

    fn steps_of(&self, side: Side, session: &Session, alignment: &Alignment) -> Vec<StepId> {
        let program = alignment.pair[side];
        let recording = &alignment.runs[side];
        if let Some((_, address)) = self.violation.addresses.iter().find(|it| it.0 == program) {
            return recording.writers.of(Location::Memory(*address), 1, None);
        }
        match self.violation.broken {
            Broken::Equivalence(_, Aspect::Output) => {
                let steps = alignment.first_different_output();
                // A run whose output stops short has left something out of its last.
                let last = recording.outputs.last().map(|output| output.0);
                steps.and_then(|steps| steps[side].or(last)).into_iter().collect()
            }
            Broken::Equivalence(..) => recording.ending.into_iter().collect(),
            _ => {
                let reads = self.sources.iter().filter(|source| source.0 == program);
                reads.flat_map(|it| writers(recording, &session.runs()[program], it.1)).collect()
            }
        }
    }
}

/// The steps that wrote what a property reads, and what that points at.
fn writers(recording: &Recording, run: &Run, read: Read) -> Vec<StepId> {
    let (machine, of) = (run.trace.machine(), |location: Location, size: Option<u64>| {
        recording.writers.of(location, size.unwrap_or(0), None)
    });
    let (mut steps, item) = match read {
        Read::Output => return recording.outputs.iter().map(|output| output.0).collect(),
        Read::Result => (recording.ending.into_iter().collect(), run.trace.result()),
        Read::Variable(id) => (
            machine.locate(run.frame(), id).map_or(Vec::new(), |at| of(at, None)),
            Some(Item::variable(machine, run.frame(), id)),
        ),
    };
    if let Some(item) = item {
        let own = item.stored().or(item.address);
        steps.extend(own.into_iter().flat_map(|start| of(Location::Memory(start), item.ty.size())));
        steps.extend(
            item.pointer()
                .and(item.row())
                .into_iter()
                .flat_map(|row| of(Location::Memory(row.start), Some(row.bytes().len() as u64))),
        );
    }
    steps
}
