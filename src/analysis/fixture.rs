//! Sessions for the tests of the stages.

use super::alignment::Alignment;
use super::{Analyses, Explanation, Pair};
use crate::project::Source;
use crate::session::property::Verdict;
use crate::session::{Plan, ProgramId, Session, Setup};
use crate::trace::{Point, Pulse};

pub const PAIR: Pair = [ProgramId::from_raw_unchecked(0), ProgramId::from_raw_unchecked(1)];

pub fn plan(texts: [&str; 2], input: &str) -> Plan {
    let mut plan = Plan::default();
    for text in texts {
        let setup = Setup::new(plan.free_name(), Source::Inline(text.to_owned()));
        plan.programs.push(Setup { input: input.to_owned(), ..setup });
    }
    plan
}

pub fn session(texts: [&str; 2], input: &str) -> Session {
    Session::open(&plan(texts, input), &Pulse::default()).unwrap()
}

pub fn aligned(session: &Session) -> Alignment {
    let ends = PAIR.map(|id| session.runs()[id].trace.last());
    let mut alignment = Alignment::begin(session, PAIR, ends).unwrap();
    alignment.advance_to(Point::MAX).unwrap();
    alignment
}

pub fn explained(session: &mut Session) -> Explanation {
    let Verdict::Violated(violation) = session.check(&session.contract().unwrap()).unwrap() else {
        panic!("the runs do not differ");
    };
    Analyses::default().explain(session, &violation, None).unwrap()
}
