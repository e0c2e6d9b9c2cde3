//! Trying a patch on the session's other inputs.

use crate::analysis::experiment::Patch;
use crate::lang::error::{Result, counted};
use crate::session::property::Ruling;
use crate::session::{Case, Session};
use crate::trace::Allowance;

/// So many of the cases that still fail are named.
const MOST_NAMED: usize = 5;

/// How the session's cases fare with the patch, if it has any.
pub fn note(session: &Session, patch: &Patch) -> Option<String> {
    let cases = &session.settings.cases;
    let mut failing: Vec<String> = Vec::new();
    for (number, case) in (1..).zip(cases.iter()) {
        let label = case.name.clone().unwrap_or_else(|| format!("case {number}"));
        match ruling(session, case, patch).unwrap_or(Ruling::Undecided) {
            Ruling::Holds => {}
            ruling => failing.push(format!("{label} is {ruling}")),
        }
    }
    let held = cases.len() - failing.len();
    let more = if failing.len() > MOST_NAMED { ", …" } else { "" };
    failing.truncate(MOST_NAMED);
    let rest =
        if failing.is_empty() { String::new() } else { format!("; {}{more}", failing.join(", ")) };
    let all = counted(cases.len(), "case");
    (!cases.is_empty())
        .then(|| format!("with it the property holds in {held} of the session's {all}{rest}"))
}

fn ruling(session: &Session, case: &Case, patch: &Patch) -> Result<Ruling> {
    let pulse = &session.pulse;
    pulse.heed()?;
    let mut patched = Session::open(&session.plan().with_case(case)?, pulse)?;
    let program = patched.program(&patch.program)?;
    let allowance = Allowance { points: session.settings.max_points(), pulse };
    let run = patched.runs()[program].edited(patch.edits.clone(), allowance)?;
    patched.exchange(program, run);
    Ok(patched.check(&patched.contract()?)?.ruling())
}
