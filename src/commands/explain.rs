//! `explain`: choosing what to explain, and writing the patch.

use std::path::{Path, PathBuf};

use super::analyses::two;
use super::{Debugger, Reply, arguments};
use crate::analysis::find::Budget;
use crate::analysis::{Explanation, Pair};
use crate::formats;
use crate::lang::error::{Result, bail};
use crate::session::property::{Verdict, Violation};
use crate::session::{Plan, Session};

const OUTSIDE: &str = "`patch` refuses paths outside the current folder, so make it in one that has the sources in it";

pub fn explain(debugger: &mut Debugger, text: &str) -> Result<Reply> {
    let mut words = arguments::words(text)?;
    let file = take_patch_file(&mut words)?;
    let found = find_missing_inputs(debugger)?;
    debugger.require_runs()?;
    if let Some(file) = file.as_ref().filter(|file| is_a_source(&debugger.session, file)) {
        bail!(
            "{} is a source of the session; `--patch` takes a new file, such as fix.diff",
            file.display()
        );
    }
    let names = words.join(" ");
    let pair = two(&debugger.session, &names)?;
    let named = (!names.is_empty()).then_some(pair);
    let mut explanation = debugger.session.undoably(|session| {
        let here = session.tuple();
        match subject(session, pair, named.is_some())? {
            Subject::Violation(violation) => debugger.analyses.explain(session, &violation, named),
            Subject::Nothing(subject) => {
                session.move_to(&here);
                Ok(Explanation { subject, ..Explanation::default() })
            }
        }
    })?;
    explanation.notes.extend(found);
    if let Some(file) = file {
        explanation.notes.push(match &explanation.patch {
            Some(patch) if patch.leaves_the_folder => {
                let written = formats::write_patch(&patch.bytes(), &file)?;
                format!("{written}; {OUTSIDE}")
            }
            Some(patch) => formats::write_patch(&patch.bytes(), &file)?,
            None => format!("there is no patch, so {} is not written", file.display()),
        });
    }
    Ok(Reply::Explanation(Box::new(explanation)))
}

/// A file and `--git` are all that a user has to give. Gives a note if it has searched.
fn find_missing_inputs(debugger: &mut Debugger) -> Result<Option<String>> {
    let has_revisions = |plan: &Plan| plan.programs.iter().any(|it| it.recipe.git.is_some());
    if !debugger.pending.as_ref().is_some_and(has_revisions) || !debugger.lacks_inputs() {
        return Ok(None);
    }
    match debugger.find(Budget::default())? {
        Reply::Found(search) if !search.found => {
            bail!(
                "there are no inputs to explain; give some with `input`. A search found {}",
                search.message
            )
        }
        _ => Ok(debugger
            .plan()
            .programs
            .first()
            .map(|it| format!("a search found the inputs: {}", it.input))),
    }
}

fn is_a_source(session: &Session, path: &Path) -> bool {
    let mut files = session.runs().iter().flat_map(|run| run.program().sources.files());
    let Ok(path) = path.canonicalize() else { return false };
    files.any(|(_, file)| Path::new(&*file.name).canonicalize().is_ok_and(|own| own == path))
}

fn take_patch_file(words: &mut Vec<String>) -> Result<Option<PathBuf>> {
    let Some(index) = words.iter().position(|word| word.starts_with('-')) else { return Ok(None) };
    let option = words.remove(index);
    match option.split_once('=').unwrap_or((&option, "")) {
        ("--patch", "") if index < words.len() => Ok(Some(arguments::path(&words.remove(index)))),
        ("--patch", "") => {
            bail!("`--patch` takes the file to write, as in `explain --patch fix.diff`")
        }
        ("--patch", file) => Ok(Some(arguments::path(file))),
        _ => bail!("`explain` takes --patch FILE, but not `{option}`"),
    }
}

enum Subject {
    Violation(Violation),
    /// With the reason why there is nothing to explain.
    Nothing(String),
}

/// The session's violation, or else how the pair differs.
fn subject(session: &mut Session, pair: Pair, is_named: bool) -> Result<Subject> {
    let is_of_the_pair = session.states_no_property() && is_named;
    let concerned =
        session.runs().iter_enumerated().filter(|it| !is_of_the_pair || pair.contains(&it.0));
    if let Some(doubt) = concerned.filter(|it| it.1.is_altered()).find_map(|it| it.1.doubt()) {
        return Ok(Subject::Nothing(doubt.message));
    }
    let verdict = (!is_of_the_pair).then(|| session.check(&session.contract()?)).transpose()?;
    let [a, b] = pair.map(|id| &session.runs()[id]);
    Ok(match (verdict, session.inequivalence(pair)) {
        (Some(Verdict::Violated(violation)), _) | (_, Some(violation)) => {
            Subject::Violation(violation)
        }
        (Some(Verdict::Undecided(doubt)), None) => Subject::Nothing(doubt.message),
        _ => Subject::Nothing(match a.doubt().or(b.doubt()) {
            Some(doubt) => doubt.message,
            None => format!(
                "{} and {} do not differ in anything that a caller sees",
                a.name(),
                b.name()
            ),
        }),
    })
}
