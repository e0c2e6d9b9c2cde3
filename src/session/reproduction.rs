//! Whether the runs do what a verifier's counterexample says that they do.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Weak};

use indexmap::IndexMap;
use serde::Serialize;

use super::claim::{Claim, Failure, Whereabouts};
use super::property::{Broken, Doubt, DoubtKind, Verdict, Violation};
use super::{Run, Session};
use crate::lang::error::counted;
use crate::lang::tree::Program;
use crate::vm::Machine;

/// A verifier's output, and what one program has of it.
#[derive(Clone, Debug, Default)]
pub struct Counterexample {
    pub path: PathBuf,
    /// The named inputs that it gives.
    pub input: String,
    /// All programs that it was bound to have the same. `None` until then.
    pub findings: Option<Arc<Findings>>,
}

/// What binding a counterexample has shown.
#[derive(Debug, Default)]
pub struct Findings {
    /// In the order that it breaks them. A verifier goes on after a failure, and it is for the last.
    pub claims: Vec<Claim>,
    /// The names that no program took.
    pub unused: Vec<String>,
    pub notes: Vec<String>,
    /// Why the runs may not be the one that the verifier saw.
    pub caveats: Vec<String>,
    pub replay: Option<Replay>,
}

/// The run that followed the steps of a trace.
#[derive(Debug)]
pub struct Replay {
    /// It says nothing of any other text.
    pub program: Weak<Program>,
    pub disagreement: Option<Disagreement>,
    /// Its end, if it is a harness's run, of which the programs are only some calls.
    pub harness: Option<HarnessEnd>,
}

#[derive(Debug)]
pub struct HarnessEnd {
    pub entry: String,
    /// The claim that it has met.
    pub met: Option<usize>,
}

/// The first step of a trace that the replay does not take.
#[derive(Clone, Debug, Serialize)]
pub struct Disagreement {
    /// The line of the verifier's file.
    pub step: usize,
    #[serde(flatten)]
    pub whereabouts: Whereabouts,
    pub target: String,
    pub trace: String,
    /// `None` if it makes no such step.
    pub replay: Option<String>,
    pub message: String,
}

/// How one counterexample has fared.
#[derive(Serialize)]
pub struct Reproduction {
    pub file: String,
    /// `None` if there is no property that the programs could fail.
    pub reproduced: Option<bool>,
    pub property: Option<Claim>,
    /// The first that fails it.
    pub program: Option<String>,
    pub disagreement: Option<Disagreement>,
    /// `None` if it names no property and has no caveat.
    pub message: Option<String>,
    pub unused: Vec<String>,
    pub notes: Vec<String>,
    #[serde(skip)]
    standing: Standing,
    #[serde(skip)]
    has_caveats: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Standing {
    Unclaimed,
    Met,
    MetByHarness,
    Unmet,
    Untested,
    /// The property is in code that no program has.
    Elsewhere,
}

/// The fields that a reply has where there are counterexamples.
#[derive(Serialize)]
pub struct Reproductions {
    pub reproduced: Option<bool>,
    pub counterexamples: Vec<Reproduction>,
}

impl Findings {
    /// Whether it has a use even without inputs: a run has followed it, and it names a property.
    pub fn is_replayed(&self) -> bool {
        self.replay.is_some() && !self.claims.is_empty()
    }
}

impl Counterexample {
    /// One that is still to be bound.
    pub fn at(path: PathBuf) -> Self {
        Self { path, ..Self::default() }
    }
}

/// The findings follow from the rest.
impl PartialEq for Counterexample {
    fn eq(&self, other: &Self) -> bool {
        self.path == other.path && self.input == other.input
    }
}

/// The claim that a run at its end has met: the last, or an earlier one that it does not survive.
pub fn claim_met(claims: &[Claim], machine: &Machine) -> Option<usize> {
    let is_survived =
        |claim: &Claim| matches!(claim.failure, Failure::SignedOverflow | Failure::ShiftCount);
    let counts = |index: usize| index + 1 == claims.len() || !is_survived(&claims[index]);
    (0..claims.len()).rev().find(|&index| counts(index) && claims[index].is_met(machine))
}

fn reason_without_disagreement(claim: &Claim, runs: &[&Run]) -> String {
    let fault =
        |run: &&Run| Some((run.name().to_owned(), run.trace.outcome().own_fault()?.remark.line));
    if let Some((name, line)) = runs.iter().find_map(fault) {
        return format!("no value differs, but {name} has another fault first, on line {line}");
    }
    let limits = match claim.failure {
        Failure::Memory => {
            ". Lockstep lets a local live until its function returns, and checks an access against its whole object"
        }
        _ => "",
    };
    format!(
        "no value differs, so the verifier and lockstep disagree on what fails, or the source has changed{limits}"
    )
}

impl Reproduction {
    fn of(path: &Path, findings: &Findings, runs: &[&Run]) -> Self {
        let Findings { claims, unused, notes, caveats, replay } = findings;
        let is_of =
            |replay: &Replay, run: &Run| std::ptr::eq(replay.program.as_ptr(), run.program());
        let replay =
            replay.as_ref().and_then(|it| Some((it, *runs.iter().find(|run| is_of(it, run))?)));
        let harness = replay.and_then(|(replay, _)| replay.harness.as_ref());
        let met_by =
            |run: &&Run| Some((claim_met(claims, run.trace.at_last())?, run.name().to_owned()));
        let own = runs.iter().filter(|run| !run.is_altered()).find_map(met_by);
        let met = own.as_ref().map(|it| it.0).or(harness.and_then(|it| it.met));
        let claim = met.map(|index| &claims[index]).or(claims.last());
        let standing = match claim {
            None => Standing::Unclaimed,
            Some(_) if own.is_some() => Standing::Met,
            Some(_) if met.is_some() => Standing::MetByHarness,
            Some(claim) if claim.failure == Failure::Untested => Standing::Untested,
            Some(claim) if runs.iter().any(|run| claim.concerns(run.program())) => Standing::Unmet,
            Some(_) => Standing::Elsewhere,
        };
        let file = path.display().to_string();
        let disagreement = replay.and_then(|(replay, _)| replay.disagreement.clone());
        let failer = own.as_ref().map_or_else(
            || format!("the harness `{}`", harness.map_or("", |it| &it.entry)),
            |(_, name)| name.clone(),
        );
        let sentence = claim.map(|claim| match standing {
            Standing::Met | Standing::MetByHarness => {
                format!("{file} is reproduced: {failer} fails {claim}")
            }
            Standing::Unmet => {
                format!("{file} is not reproduced: the replay does not fail {claim}")
            }
            Standing::Untested => {
                format!("{file} is not put to the test: lockstep does not look for {claim}")
            }
            _ => format!("{file} is not put to the test: no program has the code of {claim}"),
        });
        let cut_short =
            runs.iter().find_map(|run| run.doubt()).filter(|_| standing == Standing::Unmet);
        let reason = match (met, &disagreement, cut_short) {
            (Some(index), ..) => (claims.last().filter(|_| index + 1 < claims.len()))
                .map(|last| format!("the trace fails there too, and goes on to {last}")),
            (None, Some(it), doubt) if it.replay.is_some() || doubt.is_none() => {
                Some(it.message.clone())
            }
            (None, _, Some(doubt)) => Some(doubt.message),
            (None, ..) if standing == Standing::Unmet && replay.is_some() && caveats.is_empty() => {
                claim.map(|claim| reason_without_disagreement(claim, runs))
            }
            (None, ..) => None,
        };
        let caveats = if met.is_some() { &[] } else { &caveats[..] };
        let untaken = |run: &&Run| {
            run.trace.start().inputs.choices.nondet.len().saturating_sub(run.trace.nondet_taken())
        };
        let untaken = runs.iter().map(untaken).min().filter(|count| *count > 0 && replay.is_none());
        let untaken = untaken.map(|count| {
            format!("no `nondet_…` call takes the last {} of {file}", counted(count, "value"))
        });
        let parts: Vec<String> =
            sentence.into_iter().chain(reason).chain(untaken).chain(caveats.to_vec()).collect();
        Self {
            reproduced: (met.is_some() || standing == Standing::Unmet).then_some(met.is_some()),
            property: claim.cloned(),
            program: own.map(|(_, name)| name),
            message: (!parts.is_empty()).then(|| parts.join("; ")),
            unused: unused.clone(),
            notes: notes.clone(),
            has_caveats: !caveats.is_empty(),
            file,
            disagreement,
            standing,
        }
    }

    /// Whether a pass would say more than was shown.
    fn forbids_a_pass(&self, states_no_property: bool) -> bool {
        let is_open =
            matches!(self.standing, Standing::Unmet | Standing::Untested | Standing::MetByHarness);
        self.has_caveats || states_no_property && is_open
    }
}

impl Session {
    /// `None` if no program has a counterexample.
    pub fn reproductions(&self) -> Option<Reproductions> {
        let mut by_file: IndexMap<&PathBuf, (&Findings, Vec<&Run>)> = IndexMap::new();
        for run in &self.runs {
            if let Some(Counterexample { path, findings: Some(findings), .. }) =
                &run.setup.counterexample
            {
                by_file.entry(path).or_insert((findings, Vec::new())).1.push(run);
            }
        }
        let all: Vec<_> = by_file
            .iter()
            .map(|(path, (findings, runs))| Reproduction::of(path, findings, runs))
            .collect();
        let reproduced = all.iter().filter_map(|it| it.reproduced).min();
        (!all.is_empty()).then_some(Reproductions { reproduced, counterexamples: all })
    }

    /// The verdict that the user gets, which also answers for the counterexamples. An experiment
    /// has no use for that: its very aim is that they do not reproduce.
    pub fn with_counterexamples(&self, mut verdict: Verdict) -> Verdict {
        for it in self.reproductions().into_iter().flat_map(|all| all.counterexamples) {
            let Some(message) = it.message.clone() else { continue };
            verdict = match verdict {
                Verdict::Undecided(Doubt { kind: DoubtKind::NoProperty, .. }) => {
                    match it.standing {
                        Standing::Met => Verdict::Violated(Violation {
                            message,
                            broken: Broken::Claim,
                            addresses: Vec::new(),
                        }),
                        _ => Verdict::Undecided(Doubt::new(DoubtKind::NoProperty, message)),
                    }
                }
                Verdict::Holds(_) if it.forbids_a_pass(self.states_no_property()) => {
                    let advice =
                        if it.has_caveats { "" } else { "; `ensures` can state what is to hold" };
                    let message = format!("{}, but {message}{advice}", verdict.message());
                    Verdict::Undecided(Doubt::new(DoubtKind::Untested, message))
                }
                mut verdict => {
                    verdict.add_remark(message);
                    verdict
                }
            };
        }
        verdict
    }
}
