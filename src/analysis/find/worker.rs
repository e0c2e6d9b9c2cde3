//! One try: runs the programs on some inputs, notes their comparisons, and checks the property.

use super::gene::Genome;
use super::subject::Subject;
use super::tally::{Branch, Seen, Tally};
use crate::lang::arith::{Comparison, Relation, Scalar};
use crate::lang::error::Result;
use crate::session::property::{Aspect, Broken, Contract, DoubtKind, Verdict};
use crate::session::{Run, Session};
use crate::trace::{Allowance, Pulse};
use crate::vm::notes::Observer;
use crate::vm::outcome::Outcome;

/// The owner of the made-up comparison that says how far a try is from meeting `requires`.
pub const UNMET: u32 = u32::MAX;
/// In that distance, an unmet entry of `requires` outweighs all false comparisons, and one of those
/// outweighs how far apart their operands are.
const OUTWEIGHS: f64 = 1000.0;

/// What a try came to, from the least to the most that a search wants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fate {
    /// A run passed a limit, most often the try's cap.
    Capped,
    /// The inputs do not meet `requires`, or an assumption of a program's.
    Inadmissible,
    /// The property had no value, or the results of `nondet_…` calls ran out.
    Untested,
    /// A run came to something that lockstep cannot do.
    Unable,
    Holds,
    ViolatedWithFault,
    /// Only what the pointer inputs or the library hold at the end differs.
    ViolatedQuietly,
    Violated,
}

pub struct Tried {
    /// The inputs as they were run, with the equalities of `requires` met.
    pub genome: Genome,
    pub fate: Fate,
    pub message: String,
    /// The length of the longest run.
    pub points: u64,
    /// That of the shortest that came to its own end.
    pub soonest_end: Option<u64>,
    pub seen: Vec<(Branch, Seen)>,
    /// How many `nondet_…` calls each run made.
    pub nondet: Vec<usize>,
}

pub struct Worker<'a> {
    subject: &'a Subject,
    session: Session,
    contract: Contract,
    tally: Tally,
}

impl<'a> Worker<'a> {
    pub fn new(subject: &'a Subject, pulse: &Pulse) -> Result<Self> {
        let session = subject.open(pulse)?;
        let contract = session.contract()?;
        Ok(Self { subject, session, contract, tally: Tally::default() })
    }

    pub fn attempt(&mut self, genome: &Genome, cap: u64) -> Result<Tried> {
        let mut genome = self.meet_equations(genome.clone())?;
        run(self.subject, &mut self.session, &genome, cap, Some(&mut self.tally))?;
        let (fate, message) = self.decide()?;
        let runs = self.session.runs();
        let mut seen: Vec<(Branch, Seen)> = self.tally.seen.drain().collect();
        seen.sort_unstable_by_key(|seen| seen.0);
        let stdin = genome.texts.stdin.take().or(self.subject.space.texts.samples.first().cloned());
        genome.texts.stdin = stdin.filter(|_| runs.iter().any(|run| run.trace.looks_at_stdin()));
        let length = |run: &Run| run.trace.last();
        Ok(Tried {
            genome,
            fate,
            message,
            points: if fate == Fate::Capped {
                cap
            } else {
                runs.iter().map(length).max().unwrap_or(0)
            },
            soonest_end: runs.iter().filter(|run| run.trace.outcome().decides()).map(length).min(),
            seen,
            nondet: runs.iter().map(|run| run.trace.nondet_taken()).collect(),
        })
    }

    fn meet_equations(&mut self, mut genome: Genome) -> Result<Genome> {
        let Self { subject, session, contract, .. } = self;
        for equation in &subject.equations {
            equation.solve(&subject.space.genes, &mut genome, |genome| {
                run(subject, session, genome, 1, None)?;
                let mut sides = None;
                contract.requires[equation.requirement].comparisons(
                    session,
                    |place, comparison| {
                        sides = sides.or((place == equation.place).then_some(comparison));
                    },
                );
                Ok(sides)
            })?;
        }
        Ok(genome)
    }

    fn decide(&mut self) -> Result<(Fate, String)> {
        let Self { session, contract, tally, .. } = self;
        let first_owner = session.runs().len() as u32;
        tally.add_all(first_owner, &contract.requires, session);
        let unmet = contract.requires.iter().filter(|it| it.truth(session) != Some(true)).count();
        if unmet > 0 {
            note_unmet(tally, first_owner, unmet);
        }
        let verdict = session.check(contract)?;
        if unmet == 0 && session.has_ended() {
            tally.add_all(first_owner + contract.requires.len() as u32, &contract.ensures, session);
        }
        let has_outcome = |is_wanted: fn(&Outcome) -> bool| {
            session.runs().iter().any(|run| is_wanted(run.trace.outcome()))
        };
        let fate = match &verdict {
            Verdict::Holds(_) => return Ok((Fate::Holds, String::new())),
            Verdict::Undecided(doubt) => match doubt.kind {
                // One program with no property is searched for a fault, and this try had none.
                DoubtKind::NoProperty => Fate::Holds,
                DoubtKind::Inadmissible => Fate::Inadmissible,
                DoubtKind::Unable => Fate::Unable,
                _ if has_outcome(|it| matches!(it, Outcome::Limit(_))) => Fate::Capped,
                DoubtKind::CutShort | DoubtKind::Untested => Fate::Untested,
            },
            Verdict::Violated(violation) => match violation.broken {
                Broken::Fault => Fate::Violated,
                _ if has_outcome(|it| !matches!(it, Outcome::Returned(_) | Outcome::Exited(_))) => {
                    Fate::ViolatedWithFault
                }
                Broken::Equivalence(_, Aspect::Contents | Aspect::Library) => Fate::ViolatedQuietly,
                _ => Fate::Violated,
            },
        };
        Ok((fate, verdict.message()))
    }
}

/// Runs each program for at most `cap` points, and leaves all at their starts.
fn run(
    subject: &Subject,
    session: &mut Session,
    genome: &Genome,
    cap: u64,
    mut tally: Option<&mut Tally>,
) -> Result<()> {
    let pulse = session.pulse.clone();
    for (index, input) in subject.space.inputs(genome, &[]).iter().enumerate() {
        let observer = tally.as_deref_mut().map(|tally| {
            tally.owner = index as u32;
            tally as &mut dyn Observer
        });
        let allowance = Allowance { points: cap, pulse: &pulse };
        session.run_mut(index.into()).trace.rerun(
            subject.start(index, input)?,
            allowance,
            observer,
        )?;
    }
    session.start();
    Ok(())
}

/// What the programs do with inadmissible inputs is no progress. Getting nearer to admissible ones is.
fn note_unmet(tally: &mut Tally, first_owner: u32, unmet: usize) {
    tally.seen.retain(|branch, _| branch.0 >= first_owner);
    let never_true = tally.seen.values().filter(|seen| seen.counts[1] == 0);
    let distance: f64 = never_true.map(|seen| 1.0 + seen.distance.ln_1p() / OUTWEIGHS).sum();
    let lacking = (unmet as f64 * OUTWEIGHS + distance).to_bits().into();
    tally.owner = UNMET;
    tally.add(0, Comparison { relation: Relation::Eq, scalar: Scalar::F64, a: lacking, b: 0 });
}
