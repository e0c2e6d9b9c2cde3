//! Testing invariants on whole runs.
//!
//! Those with no place are tested together, in the rounds that `continue` goes through. Each placed
//! one has a walk of its own, from visit to visit, so that no other breakpoint puts it out of step.

use std::cell::{Cell, OnceCell};
use std::ops::ControlFlow;
use std::rc::Rc;

use super::{Broken, Doubt, DoubtKind, Violation};
use crate::lang::error::{Result, counted};
use crate::session::alarms::Alarm;
use crate::session::expression::Expression;
use crate::session::expression::{Mishap, failure};
use crate::session::motion::Tuple;
use crate::session::probes::Kind;
use crate::session::{ProgramId, Session, Stations, Walked};
use crate::trace::Point;
use crate::vm::outcome::Outcome;

/// An invariant that is being tested.
pub struct Claim {
    id: Option<u32>,
    alarm: Alarm,
    is_placed: bool,
    reach: Cell<Reach>,
    /// How often it was unknown because it reads through a bad pointer.
    faults: Cell<u64>,
    /// How the first call in it ended that did not return.
    failed_call: OnceCell<Outcome>,
}

/// How near an invariant has come to being tested.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Reach {
    #[default]
    OutOfScope,
    Unknown,
    Known,
}

pub enum Tested {
    Broken(Violation),
    Untested(Doubt),
    /// With remarks on where they were not tested.
    Held(Vec<String>),
}

impl Claim {
    pub fn everywhere(expression: Expression) -> Self {
        let alarm = Alarm { expression: Rc::new(expression), inside: Rc::new([]), when: false };
        Self {
            id: None,
            alarm,
            is_placed: false,
            reach: Cell::default(),
            faults: Cell::default(),
            failed_call: OnceCell::new(),
        }
    }

    fn name(&self) -> String {
        self.id.map_or("invariant".to_owned(), |id| format!("invariant {id}"))
    }

    #[inline]
    fn is_false(&self, session: &Session) -> bool {
        let Some(expression) = self.alarm.in_scope(session) else { return false };
        let truth = expression.truth(session);
        self.reach.set(self.reach.get().max(truth.map_or(Reach::Unknown, |_| Reach::Known)));
        match truth.is_none().then(|| expression.mishap(session)).flatten() {
            Some(Mishap::BadPointer) => self.faults.update(|faults| faults + 1),
            Some(Mishap::Call(outcome)) => _ = self.failed_call.get_or_init(|| outcome),
            None => {}
        }
        truth == Some(false)
    }

    /// Whether it looks at a run that has been cut short, whose true state is then not known.
    fn is_past_a_cut(&self, session: &Session) -> bool {
        let scope = self.alarm.inside.iter().map(|inside| inside.0);
        let mut traces =
            scope.chain(self.alarm.expression.programs()).map(|id| &session.runs[id].trace);
        traces.any(|trace| trace.has_ended() && !trace.outcome().decides())
    }

    fn remark(&self) -> Option<String> {
        let times = counted(self.faults.get(), "time");
        (self.faults.get() > 0).then(|| {
            format!("{} was untested {times}, where it reads through a bad pointer", self.name())
        })
    }

    fn doubt(&self) -> Option<Doubt> {
        let why = match self.reach.get() {
            _ if let Some(outcome) = self.failed_call.get() => {
                &format!("a call in it {}", failure(outcome))
            }
            Reach::OutOfScope => "the programs were never in its scope together",
            Reach::Unknown => "its value was never known",
            Reach::Known => return None,
        };
        let message =
            format!("{} is untested, since {why}: {}", self.name(), self.alarm.expression.text());
        Some(Doubt::new(DoubtKind::Untested, message))
    }
}

impl Session {
    pub(super) fn claims(&self) -> Result<Vec<Claim>> {
        let mut claims = Vec::new();
        for (id, test) in self.tests(Kind::Invariant) {
            claims.push(Claim {
                id: Some(id),
                alarm: test
                    .compiled
                    .clone()
                    .map_err(|it| it.during(format_args!("invariant {id}")))?,
                is_placed: test.placed(&self.runs).is_some(),
                reach: Cell::default(),
                faults: Cell::default(),
                failed_call: OnceCell::new(),
            });
        }
        Ok(claims)
    }

    /// Stays at the earliest violation.
    pub(super) fn test_invariants(&mut self, claims: &[Claim], rounds: &Stations) -> Tested {
        let (placed, unplaced): (Vec<&Claim>, Vec<&Claim>) =
            claims.iter().partition(|it| it.is_placed);
        let mut remarks = Vec::new();
        let mut broken: Vec<(Tuple, &Claim)> = Vec::new();
        for claim in placed {
            match self.walk_visits(claim) {
                ControlFlow::Continue(remark) => remarks.extend(remark),
                ControlFlow::Break(()) if claim.is_past_a_cut(self) => {}
                ControlFlow::Break(()) => broken.push((self.tuple(), claim)),
            }
        }
        let in_rounds = self.walk_rounds(&unplaced, rounds).filter(|it| !it.is_past_a_cut(self));
        broken.extend(in_rounds.map(|claim| (self.tuple(), claim)));
        remarks.extend(claims.iter().filter_map(Claim::remark));
        let earliest = broken.iter().min_by_key(|(tuple, _)| tuple.iter().min().copied());
        let Some((tuple, claim)) = earliest else {
            return claims
                .iter()
                .find_map(Claim::doubt)
                .map_or(Tested::Held(remarks), Tested::Untested);
        };
        if claim.is_placed {
            self.move_to(tuple);
            self.arrived();
        }
        let expression = &claim.alarm.expression;
        Tested::Broken(Violation {
            message: format!("{} broken: {}", claim.name(), expression.account(self)),
            broken: Broken::Invariant(claim.id),
            addresses: expression.differing_addresses(self),
        })
    }

    /// Moves to the first round where one of `claims` is false, and gives that.
    fn walk_rounds<'c>(&mut self, claims: &[&'c Claim], stations: &Stations) -> Option<&'c Claim> {
        claims.first()?;
        // A scan tells only where a claim is false, so it waits until each has been seen to be known.
        let alarms = |_: &Self| {
            let known =
                |claim: &&Claim| (claim.reach.get() == Reach::Known).then(|| claim.alarm.clone());
            claims.iter().map(known).collect()
        };
        let visit = |session: &mut Self| match claims.iter().find(|claim| claim.is_false(session)) {
            Some(&claim) => ControlFlow::Break(claim),
            None => ControlFlow::Continue(()),
        };
        self.start();
        let mut broken = visit(self).break_value();
        while broken.is_none() && !self.has_ended() && !self.pulse.is_interrupted() {
            if let Walked::Found(claim) = self.walk(stations, alarms, visit) {
                broken = Some(claim);
            }
        }
        broken
    }

    /// Breaks at the first meeting where `claim` is false. Otherwise it tells of visits left over.
    fn walk_visits(&mut self, claim: &Claim) -> ControlFlow<(), Option<String>> {
        let inside = &claim.alarm.inside;
        // A program with no place runs to its end, as it does when others have a breakpoint.
        for (id, run) in self.runs.iter_mut_enumerated() {
            run.move_to(if inside.iter().any(|own| own.0 == id) { 0 } else { run.trace.last() });
        }
        let mut meetings = 0_u64;
        loop {
            let mut came: Option<ProgramId> = None;
            let mut ended: Option<ProgramId> = None;
            for (id, sites) in inside.iter() {
                let trace = &mut self.runs[*id].trace;
                let starts_there = meetings == 0 && sites[trace.site_id().index()];
                match starts_there || trace.next_visit(sites, Point::MAX, &self.pulse) {
                    true => came = Some(*id),
                    false => ended = Some(*id),
                }
            }
            if let Some(ended) = ended {
                return ControlFlow::Continue(came.map(|came| {
                    let [came, ended] = [came, ended].map(|id| self.runs[id].name());
                    let (name, visits) = (claim.name(), counted(meetings, "visit"));
                    format!(
                        "{name} was tested on {visits}: {came} makes more, but {ended} does not"
                    )
                }));
            }
            if claim.is_false(self) {
                return ControlFlow::Break(());
            }
            meetings += 1;
        }
    }
}
