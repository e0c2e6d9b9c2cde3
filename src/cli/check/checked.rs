//! The check of one session on one case of inputs, and how it is reported.

use std::path::PathBuf;
use std::rc::Rc;
use std::time::{Duration, Instant};

use serde::Serialize;

use crate::commands::reply::Check;
use crate::commands::{self, Debugger, Silent};
use crate::formats::counterexample::Binding;
use crate::formats::{SessionFile, junit, page};
use crate::lang::error::{Error, Result};
use crate::session::property::Ruling;
use crate::session::{Expectation, Plan};
use crate::terminal::text::{Style, Text, wrapped};
use crate::terminal::{Screen, draw};
use crate::trace::Pulse;

/// The width that details have in a report.
pub const REPORT_WIDTH: usize = 100;

#[derive(Serialize)]
pub struct Checked {
    pub name: String,
    pub status: Standing,
    pub expect: Expectation,
    #[serde(flatten)]
    pub check: Option<Check>,
    /// Why there is no verdict, or why that is undecided.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<Error>,
    #[serde(skip)]
    pub binding: Binding,
    #[serde(skip)]
    pub hint: Option<String>,
    #[serde(skip)]
    pub time: Duration,
    /// The session file, or else the last program's.
    #[serde(skip)]
    pub file: Option<PathBuf>,
    /// Its part of a page.
    #[serde(skip)]
    pub illustration: String,
}

/// Which checks get a part of a page.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Illustration {
    None,
    OfFailures,
    /// Also of those that are expected.
    OfViolations,
    Always,
}

/// How a verdict stands to what was expected, from best to worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Standing {
    Passed,
    Failed,
    Error,
}

impl Checked {
    pub fn of(
        name: String,
        plan: Result<Plan>,
        file: Option<&SessionFile>,
        wanted: Illustration,
        pulse: &Pulse,
    ) -> Self {
        let started = Instant::now();
        let expect = plan.as_ref().map(|plan| plan.settings.expect).unwrap_or_default();
        let last = plan.iter().flat_map(|plan| &plan.programs).last();
        let path =
            file.map(|it| &it.path).or(last.and_then(|it| it.recipe.files().first())).cloned();
        let mut illustration = String::new();
        let result = plan.and_then(|plan| {
            let mut debugger = Debugger::new(Rc::new(Silent), pulse);
            debugger.open(&plan, file.cloned())?;
            debugger.require_runs()?;
            let explains = expect == Expectation::Holds || wanted >= Illustration::OfViolations;
            let check = commands::verdict(&mut debugger, explains)?;
            let least = match (check.verdict, expect) {
                (Ruling::Violated, Expectation::Holds) => Illustration::OfFailures,
                (Ruling::Violated, Expectation::Violated) => Illustration::OfViolations,
                _ => Illustration::Always,
            };
            if wanted >= least {
                illustration = commands::section(&mut debugger, &check)?;
            }
            Ok(check)
        });
        let (status, error) = match &result {
            Err(error) => (Standing::Error, Some(error.clone())),
            Ok(check) => match (check.verdict, expect) {
                (Ruling::Undecided, _) => {
                    (Standing::Error, Some(Error::new(&check.message).during(check.verdict)))
                }
                (Ruling::Holds, Expectation::Holds) | (Ruling::Violated, Expectation::Violated) => {
                    (Standing::Passed, None)
                }
                _ => (Standing::Failed, None),
            },
        };
        let binding = Binding::default();
        Self {
            name,
            status,
            expect,
            check: result.ok(),
            error,
            binding,
            hint: None,
            time: started.elapsed(),
            file: path,
            illustration,
        }
    }

    pub fn message(&self) -> String {
        let Some(check) = self.check.as_ref().filter(|_| self.error.is_none()) else {
            return self.error.as_ref().map(Error::to_string).unwrap_or_default();
        };
        match (self.expect, self.status) {
            (Expectation::Holds, _) => check.message.clone(),
            (_, Standing::Passed) => format!("violated, as expected: {}", check.message),
            _ => format!("it is expected to be violated, but {}", check.message),
        }
    }

    fn details(&self, width: usize) -> Vec<Text> {
        match &self.check {
            Some(check) if self.expect == Expectation::Holds => draw::check(check, width),
            _ => wrapped(Text::default(), &self.message(), Style::Plain, width),
        }
    }

    pub fn headline(&self) -> Text {
        let (word, style) = match self.status {
            Standing::Passed => ("ok    ", Style::Good),
            Standing::Failed => ("FAILED", Style::Bad),
            Standing::Error => ("ERROR ", Style::Bad),
        };
        let remark = match self.check.as_ref().filter(|_| self.status == Standing::Passed) {
            Some(_) if self.expect == Expectation::Violated => {
                " (violated, as expected)".to_owned()
            }
            Some(check) if !check.remarks.is_empty() => format!(" ({})", check.remarks.join("; ")),
            _ => String::new(),
        };
        Text::new(word, style)
            .and(format!(" {}", self.name), Style::Plain)
            .and(remark, Style::Faint)
    }

    pub fn show_details(&self, screen: &Screen) {
        match &self.error {
            Some(error) => screen.complain(error),
            None => screen.lines(&self.details(screen.width())),
        }
    }

    pub fn for_page(&self) -> page::Entry {
        page::Entry {
            name: self.name.clone(),
            mark: match self.status {
                Standing::Passed => page::Mark::Good,
                Standing::Failed => page::Mark::Bad,
                Standing::Error => page::Mark::Doubtful,
            },
            verdict: match (&self.check, self.expect, self.status) {
                (None, ..) => "error".to_owned(),
                (_, Expectation::Violated, Standing::Passed) => "as expected".to_owned(),
                (_, Expectation::Violated, Standing::Failed) => "not as expected".to_owned(),
                (Some(check), ..) => check.verdict.to_string(),
            },
            message: self.message(),
            details: self.illustration.clone(),
        }
    }

    pub fn for_junit(&self) -> junit::Entry {
        junit::Entry {
            name: self.name.clone(),
            time: self.time,
            trouble: match self.status {
                Standing::Passed => None,
                Standing::Failed => Some(junit::Trouble::Failure),
                Standing::Error => Some(junit::Trouble::Error),
            },
            message: self.message(),
            has_remarks: self.check.as_ref().is_some_and(|check| !check.remarks.is_empty()),
            details: self
                .details(REPORT_WIDTH)
                .iter()
                .map(|line| line.render(false) + "\n")
                .collect(),
        }
    }
}
