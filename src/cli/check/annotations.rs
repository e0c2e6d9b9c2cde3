//! What `check --format github` puts on which line.

use std::path::{Path, PathBuf};

use super::checked::{Checked, REPORT_WIDTH, Standing};
use crate::analysis::{Cause, Explanation, Statement};
use crate::commands::reply::Check;
use crate::commands::view::Panel;
use crate::formats::github::{Annotation, Level};
use crate::terminal::draw;

/// The statement of a cause that a pull request has: that of the patched program, or else of the last.
fn newer<'a>(cause: &'a Cause, explanation: &Explanation) -> Option<&'a Statement> {
    let statements = || cause.statements.values().flatten();
    let is_patched = |it: &&Statement| {
        explanation.patch.as_ref().is_some_and(|patch| patch.program == it.program)
    };
    statements()
        .find(is_patched)
        .or(statements().last())
        .filter(|_| explanation.is_of_the_session())
}

/// An inline program has a name, but no file.
fn is_a_file(name: &str) -> bool {
    Path::new(name).is_file()
}

/// Where the last program is at the violation, unless the causes are of another commit.
fn violation(check: &Check) -> Option<&Panel> {
    let is_own = check.explanation.as_ref().is_none_or(Explanation::is_of_the_session);
    check.view.as_ref()?.programs.last().filter(|it| is_own && is_a_file(&it.file))
}

/// One error for a check that has not passed, at its first cause, and a warning at each further one.
pub fn of(checked: &Checked) -> Vec<Annotation> {
    let whole = Annotation {
        level: Level::Error,
        file: checked
            .error
            .as_ref()
            .and_then(|it| it.file().map(PathBuf::from))
            .or(checked.file.clone()),
        line: checked.error.as_ref().filter(|it| it.file().is_some()).and_then(|it| it.line()),
        title: checked.name.clone(),
        message: checked.error.as_ref().map_or_else(|| checked.message(), |it| it.message.clone()),
    };
    let whole = match checked.check.as_ref().and_then(violation) {
        Some(it) => {
            Annotation { file: Some(PathBuf::from(&*it.file)), line: Some(it.line.0), ..whole }
        }
        None => whole,
    };
    let explanation = match checked.check.as_ref().and_then(|check| check.explanation.as_ref()) {
        _ if checked.status == Standing::Passed => return Vec::new(),
        Some(explanation) => explanation,
        None => return vec![whole],
    };
    let placed = |cause: &Cause, level: Level, message: String| {
        let statement = newer(cause, explanation).filter(|it| is_a_file(&it.file))?;
        let standing = if cause.confirmed { "cause" } else { "suspect" };
        let (file, line) = (Some(PathBuf::from(&*statement.file)), Some(statement.line.0));
        Some(Annotation {
            level,
            file,
            line,
            title: format!("{standing} in {}", checked.name),
            message,
        })
    };
    let lines = draw::explanation(explanation, true, REPORT_WIDTH);
    let message: String = lines.iter().map(|line| line.render(false) + "\n").collect();
    let first = explanation.causes.first().and_then(|it| placed(it, Level::Error, message.clone()));
    let further = explanation
        .causes
        .iter()
        .skip(1)
        .filter_map(|it| placed(it, Level::Warning, it.reason.clone()));
    std::iter::once(first.unwrap_or(Annotation { message, ..whole })).chain(further).collect()
}
