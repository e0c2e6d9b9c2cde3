//! The results of `lockstep check` as JUnit XML, which CI services show.

use std::ops::RangeFrom;
use std::path::Path;
use std::time::Duration;

use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::lang::error::{Error, Result};

pub struct Entry {
    pub name: String,
    pub time: Duration,
    /// `None` for a pass.
    pub trouble: Option<Trouble>,
    pub message: String,
    pub details: String,
    /// Whether the message is worth reading even in a pass.
    pub has_remarks: bool,
}

#[derive(Clone, Copy)]
pub enum Trouble {
    Failure,
    /// The check could not be made, or decided nothing.
    Error,
}

/// XML has no way to write these, even escaped.
fn legal(text: &str) -> String {
    let is_illegal =
        |it: char| matches!(it, '\u{fffe}' | '\u{ffff}') || it.is_control() && it != '\n';
    text.replace(is_illegal, "\u{fffd}")
}

pub fn write(entries: &[Entry], path: &Path) -> Result<()> {
    let mut suite = TestSuite::new("lockstep");
    let mut taken = FxHashSet::default();
    let mut numbers: FxHashMap<String, RangeFrom<u64>> = FxHashMap::default();
    for entry in entries {
        // Some services keep only the first test of a name, which could hide a failure.
        let wanted = legal(&entry.name);
        let unused = numbers.entry(wanted.clone()).or_insert(2..);
        let numbered = unused.map(|number| format!("{wanted} ({number})"));
        let name = [wanted.clone()].into_iter().chain(numbered).find(|it| taken.insert(it.clone()));
        let mut status = match entry.trouble {
            None => TestCaseStatus::success(),
            Some(Trouble::Failure) => TestCaseStatus::non_success(NonSuccessKind::Failure),
            Some(Trouble::Error) => TestCaseStatus::non_success(NonSuccessKind::Error),
        };
        status.set_message(legal(&entry.message)).set_description(legal(&entry.details));
        let mut case = TestCase::new(name.unwrap_or(wanted), status);
        case.set_classname("lockstep").set_time(entry.time);
        if entry.trouble.is_none() && entry.has_remarks {
            case.set_system_out(legal(&entry.message));
        }
        suite.add_test_case(case);
    }
    let mut report = Report::new("lockstep check");
    report.add_test_suite(suite);
    let text = report
        .to_string()
        .map_err(|cause| Error::new(format!("cannot write {}: {cause}", path.display())))?;
    super::write_report(path, text.as_bytes())
}
