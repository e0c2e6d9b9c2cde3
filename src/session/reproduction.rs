//! Whether the runs do what a verifier's counterexample says that they do.

use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use serde::Serialize;

use super::claim::{Claim, Failure, claim_met};
use super::counterexample::{Counterexample, Disagreement, Findings, Replay};
use super::property::{Broken, Doubt, DoubtKind, Verdict, Violation};
use super::{Run, Session};
use crate::lang::error::counted;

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

const NO_VALUE_DIFFERS: &str = "no value differs, so the source has changed, the trace hides a value, \
    or the verifier and lockstep disagree on what fails";
const MEMORY_RULES: &str = "Lockstep lets a local live until its function returns, \
    and checks an access against its whole object";

/// One counterexample, and the runs that have it.
struct Trial<'a> {
    file: String,
    findings: &'a Findings,
    runs: &'a [&'a Run],
    /// Unless its program has been edited since.
    replay: Option<&'a Replay>,
    /// The claim that is met, and by whom.
    met: Option<(usize, Failer<'a>)>,
}

#[derive(Clone, Copy)]
enum Failer<'a> {
    Program(&'a str),
    Harness(&'a str),
}

impl<'a> Trial<'a> {
    fn new(path: &Path, findings: &'a Findings, runs: &'a [&'a Run]) -> Self {
        let is_current = |replay: &&Replay| {
            runs.iter().any(|run| std::ptr::eq(replay.program.as_ptr(), run.program()))
        };
        let replay = findings.replay.as_ref().filter(is_current);
        let met_by = |run: &&'a Run| {
            Some((claim_met(&findings.claims, run.trace.at_last())?, Failer::Program(run.name())))
        };
        let own = runs.iter().filter(|run| !run.is_altered()).find_map(met_by);
        let harness = replay.and_then(|it| it.harness.as_ref());
        let met = own.or(harness.and_then(|it| Some((it.met?, Failer::Harness(&it.entry)))));
        Self { file: path.display().to_string(), findings, runs, replay, met }
    }

    fn claim(&self) -> Option<&'a Claim> {
        let claims = &self.findings.claims;
        self.met.map(|(index, _)| &claims[index]).or(claims.last())
    }

    fn standing(&self) -> Standing {
        match (self.claim(), self.met) {
            (None, _) => Standing::Unclaimed,
            (_, Some((_, Failer::Program(_)))) => Standing::Met,
            (_, Some((_, Failer::Harness(_)))) => Standing::MetByHarness,
            (Some(claim), None) if claim.failure == Failure::Untested => Standing::Untested,
            (Some(claim), None) if self.runs.iter().any(|run| claim.concerns(run.program())) => {
                Standing::Unmet
            }
            (Some(_), None) => Standing::Elsewhere,
        }
    }

    fn disagreement(&self) -> Option<&'a Disagreement> {
        self.replay?.disagreement.as_ref()
    }

    fn sentence(&self) -> Option<String> {
        let (file, claim) = (&self.file, self.claim()?);
        Some(match (self.met.map(|it| it.1), self.standing()) {
            (Some(Failer::Program(name)), _) => {
                format!("{file} is reproduced: {name} fails {claim}")
            }
            (Some(Failer::Harness(entry)), _) => {
                format!("{file} is reproduced: the harness `{entry}` fails {claim}")
            }
            (None, Standing::Unmet) => {
                format!("{file} is not reproduced: the replay does not fail {claim}")
            }
            (None, Standing::Untested) => {
                format!("{file} is not put to the test: lockstep does not look for {claim}")
            }
            (None, _) => {
                format!("{file} is not put to the test: no program has the code of {claim}")
            }
        })
    }

    /// Why it stands as it does.
    fn reasons(&self) -> Vec<String> {
        let claims = &self.findings.claims;
        if let Some((index, _)) = self.met {
            let last = claims.last().filter(|_| index + 1 < claims.len());
            return last
                .map(|it| format!("the trace fails there too, and goes on to {it}"))
                .into_iter()
                .collect();
        }
        let is_unmet = self.standing() == Standing::Unmet;
        let cut_short =
            self.runs.iter().find_map(|run| run.doubt()).filter(|_| is_unmet).map(|it| it.message);
        let disagreement = self.disagreement().map(|it| it.message.clone());
        let reasons: Vec<String> = disagreement
            .into_iter()
            .chain(cut_short)
            .chain(self.findings.caveats.clone())
            .collect();
        match claims.last().filter(|_| reasons.is_empty() && is_unmet && self.replay.is_some()) {
            Some(claim) => vec![self.last_reason(claim)],
            None => reasons,
        }
    }

    /// What is left to say of a replay that has all the trace's values, and not its failure.
    fn last_reason(&self, claim: &Claim) -> String {
        let fault =
            |run: &&'a Run| Some((run.name(), run.trace.outcome().own_fault()?.remark.line));
        match self.runs.iter().find_map(fault) {
            Some((name, line)) => {
                format!("no value differs, but {name} has another fault, on line {line}")
            }
            None if claim.failure == Failure::Memory => {
                format!("{NO_VALUE_DIFFERS}. {MEMORY_RULES}")
            }
            None => NO_VALUE_DIFFERS.to_owned(),
        }
    }

    /// A test case only lists results, so it takes the run to show that some are left over.
    fn untaken(&self) -> Option<String> {
        let untaken = |run: &&Run| {
            run.trace.start().inputs.choices.nondet.len().saturating_sub(run.trace.nondet_taken())
        };
        let count = self
            .runs
            .iter()
            .map(untaken)
            .min()
            .filter(|it| *it > 0 && self.findings.replay.is_none())?;
        Some(format!(
            "the `nondet_…` calls leave {} of {} over",
            counted(count, "value"),
            self.file
        ))
    }

    fn reproduction(&self) -> Reproduction {
        let standing = self.standing();
        let parts: Vec<String> =
            self.sentence().into_iter().chain(self.reasons()).chain(self.untaken()).collect();
        Reproduction {
            file: self.file.clone(),
            reproduced: (self.met.is_some() || standing == Standing::Unmet)
                .then_some(self.met.is_some()),
            property: self.claim().cloned(),
            program: if let Some((_, Failer::Program(name))) = self.met {
                Some(name.to_owned())
            } else {
                None
            },
            disagreement: self.disagreement().cloned(),
            message: (!parts.is_empty()).then(|| parts.join("; ")),
            unused: self.findings.unused.clone(),
            notes: self.findings.notes.clone(),
            has_caveats: self.met.is_none() && !self.findings.caveats.is_empty(),
            standing,
        }
    }
}

impl Reproduction {
    /// Whether a pass would say more than was shown.
    fn forbids_a_pass(&self, states_no_property: bool) -> bool {
        let is_open = match self.standing {
            Standing::Unmet | Standing::Untested | Standing::MetByHarness => true,
            Standing::Elsewhere => self.disagreement.is_some(),
            Standing::Unclaimed | Standing::Met => false,
        };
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
            .map(|(path, (findings, runs))| Trial::new(path, findings, runs).reproduction())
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
                Verdict::Undecided(doubt) if message.contains(&doubt.message) => {
                    Verdict::Undecided(Doubt { message, ..doubt })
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
