//! What `check --format github` puts on which line.

use std::path::PathBuf;

use super::checked::{Checked, REPORT_WIDTH, Standing};
use crate::analysis::{Cause, Explanation, Statement};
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
    let explanation = match checked.check.as_ref().and_then(|check| check.explanation.as_ref()) {
        _ if checked.status == Standing::Passed => return Vec::new(),
        Some(explanation) => explanation,
        None => return vec![whole],
    };
    let placed = |cause: &Cause, level: Level, message: String| {
        let statement = newer(cause, explanation)?;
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
