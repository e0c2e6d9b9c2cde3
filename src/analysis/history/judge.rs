//! Whether a program at some version shows the violation that the session shows.
//!
//! It has to be the same violation. Over a long history a program's output changes for many
//! reasons, and the one that the user sees is the one to explain.

use rustc_hash::FxHashMap;

use super::bisect::Showing;
use crate::analysis::Pair;
use crate::analysis::experiment::allowance_for;
use crate::project::git::Pin;
use crate::session::property::{Aspect, Broken, Verdict, Violation};
use crate::session::{ProgramId, Run, Session};
use crate::trace::Allowance;
use crate::vm::outcome::{FaultKind, Outcome};

/// A version may run this many times as long as the session's runs, and so many points more.
const PATIENCE: u64 = 10;
const LEAST_ALLOWANCE: u64 = 1_000_000;

/// A violation, without what moves when other code changes.
#[derive(Clone, PartialEq, Eq)]
enum Sign {
    /// There is no violation.
    Clean,
    Fault(FaultKind),
    Endless,
    /// The first line of output that differs, with its number.
    Line(usize, Vec<u8>),
    Message(String),
}

pub struct Judge {
    /// A copy of the session, in which `host` is exchanged.
    bench: Session,
    pair: Pair,
    host: ProgramId,
    is_of_the_pair: bool,
    allowance: u64,
    sought: Sign,
    /// By the commits' names. A version that decides nothing has none.
    signs: FxHashMap<String, Option<Sign>>,
}

impl Judge {
    pub fn new(
        session: &Session,
        violation: &Violation,
        pair: Pair,
        host: ProgramId,
    ) -> Option<Self> {
        let runs = session.runs().iter().map(Run::duplicate).collect();
        let mut judge = Self {
            bench: Session::assemble(runs, &session.plan().for_judging(), &session.pulse).ok()?,
            pair,
            host,
            is_of_the_pair: matches!(violation.broken, Broken::Equivalence(..)),
            allowance: allowance_for(session, pair, PATIENCE, LEAST_ALLOWANCE),
            sought: Sign::Clean,
            signs: FxHashMap::default(),
        };
        judge.sought = judge.sign_of(violation);
        Some(judge)
    }

    /// How many versions it has built.
    pub fn tried(&self) -> usize {
        self.signs.len()
    }

    pub fn shows_it(&mut self, version: &Pin) -> Showing {
        match self.sign_at(version) {
            Some(sign) if sign == self.sought => Showing::Yes,
            // Such a version may only be slow.
            Some(Sign::Endless) | None => Showing::Unknown,
            Some(_) => Showing::No,
        }
    }

    pub fn shows_any(&mut self, version: &Pin) -> Showing {
        match self.sign_at(version) {
            Some(Sign::Clean) => Showing::No,
            Some(sign) if sign != Sign::Endless || sign == self.sought => Showing::Yes,
            _ => Showing::Unknown,
        }
    }

    fn sign_at(&mut self, version: &Pin) -> Option<Sign> {
        if !self.signs.contains_key(&version.commit) && !self.bench.pulse.is_interrupted() {
            let sign = self.try_version(version).filter(|_| !self.bench.pulse.is_interrupted());
            self.bench.pulse.count_experiment();
            self.signs.insert(version.commit.clone(), sign);
        }
        self.signs.get(&version.commit)?.clone()
    }

    fn try_version(&mut self, version: &Pin) -> Option<Sign> {
        let allowance = Allowance { points: self.allowance, pulse: &self.bench.pulse };
        let run = self.bench.runs()[self.host].at_commit(version, allowance).ok()?;
        if run.doubt().is_some() {
            return matches!(run.trace.outcome(), Outcome::Limit(_)).then_some(Sign::Endless);
        }
        self.bench.exchange(self.host, run);
        let violation = match self.is_of_the_pair {
            true => self.bench.inequivalence(self.pair),
            false => match self.bench.check(&self.bench.contract().ok()?).ok()? {
                Verdict::Violated(violation) => Some(violation),
                Verdict::Holds(_) => None,
                Verdict::Undecided(_) => return None,
            },
        };
        Some(violation.map_or(Sign::Clean, |violation| self.sign_of(&violation)))
    }

    fn sign_of(&self, violation: &Violation) -> Sign {
        let own = &self.bench.runs()[self.host].trace;
        match (own.outcome(), violation.broken) {
            (Outcome::Fault(fault), _) => Sign::Fault(fault.kind),
            (Outcome::Limit(_), _) => Sign::Endless,
            (_, Broken::Equivalence(_, Aspect::Output)) => {
                let lines = |id: ProgramId| {
                    self.bench.runs()[id].trace.stdout().split_inclusive(|it| *it == b'\n')
                };
                let [a, b] = self.pair.map(lines);
                let same = a.zip(b).take_while(|(a, b)| a == b).count();
                Sign::Line(same, lines(self.host).nth(same).unwrap_or_default().to_vec())
            }
            _ => Sign::Message(violation.message.clone()),
        }
    }
}
