//! One try: runs the programs on some inputs, notes their comparisons, and checks the property.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::gene::Genome;
use super::space::Space;
use crate::lang::arith::{self, Comparison, Relation, Scalar};
use crate::lang::error::{Result, bail};
use crate::session::property::{Aspect, Broken, Contract, Verdict};
use crate::session::{Plan, Run, Session};
use crate::trace::{Allowance, Pulse};
use crate::vm::code::{Code, Flavour};
use crate::vm::notes::{Note, Observer, View};
use crate::vm::outcome::{FaultKind, Outcome};
use crate::vm::{self, Start};

/// What all workers share.
pub struct Subject {
    pub plan: Plan,
    pub codes: Vec<Arc<Code>>,
    stdins: Vec<Arc<[u8]>>,
    pub space: Space,
}

impl Subject {
    pub fn new(plan: &Plan) -> Result<Self> {
        if plan.programs.is_empty() {
            bail!("there is no program to search inputs for");
        }
        let codes = plan
            .programs
            .iter()
            .map(|setup| Ok(vm::compile(Arc::new(setup.analyse()?), Flavour::Covered)))
            .collect::<Result<Vec<_>>>()?;
        let stdins = plan.programs.iter().map(|setup| setup.read_stdin()).collect::<Result<_>>()?;
        let space = Space::new(plan, &codes.iter().map(|code| &*code.program).collect::<Vec<_>>())?;
        Ok(Self {
            plan: Plan { watches: Vec::new(), conditions: Vec::new(), ..plan.clone() },
            codes,
            stdins,
            space,
        })
    }

    fn start(&self, index: usize, input: &str) -> Result<Start> {
        let (setup, program) = (&self.plan.programs[index], &self.codes[index].program);
        let entry = program.entry(setup.entry.as_deref())?;
        let inputs = program.bind(entry, input).map_err(|error| {
            error.during(format_args!("{} cannot take the inputs of the first program", setup.name))
        })?;
        Ok(Start { entry, inputs, stdin: self.stdins[index].clone() })
    }
}

/// What a try came to, from the least to the most that a search wants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fate {
    Capped,
    /// The inputs do not meet `requires`, or the runs decide nothing for another reason.
    Unfit,
    Holds,
    ViolatedWithFault,
    /// Only what the pointer inputs hold at the end differs.
    ViolatedQuietly,
    Violated,
}

/// A comparison in a program or in the property: its owner, and its place there.
pub type Branch = (u32, u32);

/// What one try did at one comparison.
#[derive(Clone, Copy)]
pub struct Seen {
    /// How often it was false, and true.
    pub counts: [u32; 2],
    /// The time that its operands were nearest to each other, and how near.
    pub closest: Comparison,
    pub distance: f64,
}

pub struct Tried {
    pub fate: Fate,
    pub message: String,
    /// The length of the longest run.
    pub points: u64,
    pub seen: Vec<(Branch, Seen)>,
    /// How many `nondet_…` calls each run made.
    pub nondet: Vec<usize>,
}

#[derive(Default)]
struct Tally {
    owner: u32,
    seen: FxHashMap<Branch, Seen>,
}

impl Tally {
    fn add(&mut self, place: u32, comparison: Comparison) {
        let Comparison { relation, scalar, a, b } = comparison;
        let distance = match scalar.is_float() {
            true => (scalar.real(a) - scalar.real(b)).abs().min(f64::MAX),
            false => scalar.integer(a).abs_diff(scalar.integer(b)) as u64 as f64,
        };
        let seen = self.seen.entry((self.owner, place)).or_insert(Seen {
            counts: [0; 2],
            closest: comparison,
            distance,
        });
        seen.counts[usize::from(arith::compare(relation, scalar, a, b))] += 1;
        if distance < seen.distance {
            (seen.closest, seen.distance) = (comparison, distance);
        }
    }
}

impl Observer for Tally {
    fn note(&mut self, note: Note, view: View<'_>) {
        if let Note::Compared { relation, scalar, a, b } = note {
            self.add(
                view.pc().raw(),
                Comparison { relation, scalar, a: view.slot(a).into(), b: view.get(b).into() },
            );
        }
    }
}

pub struct Worker<'a> {
    subject: &'a Subject,
    session: Session,
    contract: Contract,
    tally: Tally,
}

impl<'a> Worker<'a> {
    pub fn new(subject: &'a Subject, pulse: &Pulse) -> Result<Self> {
        let inputs = subject.space.inputs(&subject.space.simplest(), &[]);
        let open = |(index, setup): (usize, &crate::session::Setup)| {
            Run::open(
                setup.clone(),
                subject.codes[index].clone(),
                subject.start(index, &inputs[index])?,
                Allowance { points: 1, pulse },
            )
        };
        let runs = subject.plan.programs.iter().enumerate().map(open).collect::<Result<_>>()?;
        let mut session = Session::assemble(runs, &subject.plan, pulse)?;
        let contract = session.contract()?;
        session.check(&contract)?;
        Ok(Self { subject, session, contract, tally: Tally::default() })
    }

    pub fn attempt(&mut self, genome: &Genome, cap: u64) -> Result<Tried> {
        let (fate, message) = self.decide(genome, cap)?;
        let runs = self.session.runs();
        let mut seen: Vec<(Branch, Seen)> = self.tally.seen.drain().collect();
        seen.sort_unstable_by_key(|seen| seen.0);
        let points = if fate == Fate::Capped {
            cap
        } else {
            runs.iter().map(|run| run.trace.last()).max().unwrap_or(0)
        };
        Ok(Tried {
            fate,
            message,
            points,
            seen,
            nondet: runs.iter().map(|run| run.trace.nondet_taken()).collect(),
        })
    }

    fn decide(&mut self, genome: &Genome, cap: u64) -> Result<(Fate, String)> {
        let pulse = self.session.pulse.clone();
        let mut is_capped = false;
        for (index, input) in self.subject.space.inputs(genome, &[]).iter().enumerate() {
            self.tally.owner = index as u32;
            let (trace, allowance) = (
                &mut self.session.run_mut(index.into()).trace,
                Allowance { points: if is_capped { 1 } else { cap }, pulse: &pulse },
            );
            trace.rerun(self.subject.start(index, input)?, allowance, Some(&mut self.tally))?;
            is_capped |= matches!(trace.outcome(), Outcome::Limit(_));
        }
        self.session.start();
        let first_owner = self.session.runs().len() as u32;
        for (owner, requirement) in (first_owner..).zip(&self.contract.requires) {
            self.tally.owner = owner;
            requirement.comparisons(&self.session, |place, comparison| {
                self.tally.add(place as u32, comparison)
            });
        }
        let met = self
            .contract
            .requires
            .iter()
            .filter(|requirement| requirement.truth(&self.session) == Some(true))
            .count();
        let faults: Vec<FaultKind> = (self.session.runs().iter())
            .filter_map(|run| {
                if let Outcome::Fault(fault) = run.trace.outcome() {
                    Some(fault.kind)
                } else {
                    None
                }
            })
            .collect();
        if met < self.contract.requires.len() {
            // What the programs do with unfit inputs is no progress; getting nearer to fit ones is.
            let unmet = self
                .tally
                .seen
                .iter()
                .filter(|(branch, seen)| branch.0 >= first_owner && seen.counts[1] == 0)
                .map(|(_, seen)| 1.0 + seen.distance.ln_1p() / 1000.0)
                .sum::<f64>();
            self.tally.seen.retain(|branch, _| branch.0 >= first_owner);
            self.tally.owner = u32::MAX;
            let lacking = (self.contract.requires.len() - met) as f64 * 1000.0 + unmet;
            self.tally.add(
                0,
                Comparison {
                    relation: Relation::Eq,
                    scalar: Scalar::F64,
                    a: lacking.to_bits().into(),
                    b: 0,
                },
            );
            return Ok((Fate::Unfit, String::new()));
        }
        if is_capped
            || faults.iter().any(|kind| matches!(kind, FaultKind::NoInput | FaultKind::Unsupported))
        {
            return Ok((if is_capped { Fate::Capped } else { Fate::Unfit }, String::new()));
        }
        let verdict = self.session.check(&self.contract)?;
        for (owner, promise) in (first_owner + met as u32..).zip(&self.contract.ensures) {
            self.tally.owner = owner;
            promise.comparisons(&self.session, |place, comparison| {
                self.tally.add(place as u32, comparison)
            });
        }
        Ok(match verdict {
            Verdict::Holds(_) => (Fate::Holds, String::new()),
            Verdict::Undecided(_) => (Fate::Unfit, String::new()),
            Verdict::Violated(violation) if !faults.is_empty() => {
                (Fate::ViolatedWithFault, violation.message)
            }
            Verdict::Violated(violation)
                if matches!(violation.broken, Broken::Equivalence(_, Aspect::Contents)) =>
            {
                (Fate::ViolatedQuietly, violation.message)
            }
            Verdict::Violated(violation) => (Fate::Violated, violation.message),
        })
    }
}
