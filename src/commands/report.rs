//! `report`: a check as a page.

use super::analyses::verdict;
use super::reply::Check;
use super::{Debugger, Reply, arguments};
use crate::formats::{self, page};
use crate::lang::error::Result;
use crate::session::property::Ruling;

/// What a page shows of a check that has just been made, below its verdict.
pub fn section(debugger: &mut Debugger, check: &Check) -> Result<String> {
    let Debugger { session, analyses, .. } = debugger;
    let explanation = check.explanation.as_ref();
    let is_violated = check.verdict == Ruling::Violated;
    let tour = is_violated.then(|| analyses.tour(session, explanation)).transpose()?;
    Ok(page::details(&page::Evidence { session, explanation, tour: tour.as_ref() }))
}

pub(super) fn report(debugger: &mut Debugger, name: &str) -> Result<Reply> {
    let path = arguments::path(name);
    formats::require_room(&path, "`report`", "html")?;
    let (here, levels) = (debugger.session.tuple(), debugger.session.levels());
    let checked = verdict(debugger, true).and_then(|check| Ok((section(debugger, &check)?, check)));
    let session = &mut debugger.session;
    if session.tuple() != here {
        session.undo()?;
    }
    levels.into_iter_enumerated().for_each(|(id, level)| session.run_mut(id).select(level));
    let (details, Check { verdict, message, .. }) = checked?;
    let files: Vec<&str> = session.runs().iter().map(|run| &**run.program().main_file()).collect();
    let name = debugger
        .origin
        .as_ref()
        .map_or(files.join(" "), |(file, _)| file.path.display().to_string());
    let mark = match verdict {
        Ruling::Holds => page::Mark::Good,
        Ruling::Violated => page::Mark::Bad,
        Ruling::Undecided => page::Mark::Doubtful,
    };
    page::write(
        &[page::Entry { name, mark, verdict: verdict.to_string(), message, details }],
        &path,
    )?;
    Ok(Reply::done(format!("{verdict}; the report is written to {}", path.display())))
}
