//! What Tab offers.

use crate::commands::{self, Debugger, Takes};
use crate::lang::types::Type;
use crate::session::expression::{BUILT_IN, Expression};
use crate::session::{Run, Session};

/// Where the word before the end of `line` starts, and what it could become. `None` asks for paths.
pub fn candidates(debugger: &Debugger, line: &str) -> Option<(usize, Vec<String>)> {
    let start = line
        .trim_end_matches(|letter: char| letter.is_alphanumeric() || matches!(letter, '_' | '$'))
        .len();
    let (before, session) = (&line[..start], &debugger.session);
    let own = || debugger.script_commands.iter().map(|command| command.name.clone());
    let command_names =
        || commands::all().map(|command| command.name.to_owned()).chain(own()).collect();
    let programs = |suffix: &str| {
        debugger
            .plan()
            .programs
            .iter()
            .map(|setup| format!("{}{suffix}", setup.name))
            .collect::<Vec<_>>()
    };
    let word_start = line.len() - line.rsplit(char::is_whitespace).next().unwrap_or_default().len();
    let (start, mut all): (usize, Vec<String>) = match line
        .trim_start()
        .split_once(' ')
        .map(|(word, _)| commands::parse(word).map(|(command, _)| command.takes))
    {
        None | Some(Ok(Takes::Commands)) => (word_start, command_names()),
        Some(Ok(Takes::Paths)) => return None,
        Some(Ok(Takes::Nothing) | Err(_)) => (start, Vec::new()),
        Some(Ok(Takes::Programs)) => (start, programs("")),
        Some(Ok(Takes::Numbers)) => (start, numbers(session)),
        Some(Ok(Takes::Places)) => {
            let owner = before[word_start.min(start)..].strip_suffix(':');
            let runs =
                session.runs().iter().filter(|run| owner.is_none_or(|name| name == run.name()));
            let functions = runs
                .flat_map(|run| run.program().defined_functions())
                .map(|(_, function, _)| function.name.to_string());
            let others = if owner.is_some() {
                Vec::new()
            } else if line.trim_start().starts_with("scope") {
                [programs(":"), numbers(session)].concat()
            } else {
                programs(":")
            };
            (start, functions.chain(others).collect())
        }
        Some(Ok(Takes::Expression)) => match before.strip_suffix('.').or(before.strip_suffix("->"))
        {
            Some(whole) => (start, members(session, operand(whole))),
            None if start == line.len() => (start, programs(".")),
            None => (
                start,
                session
                    .runs()
                    .iter()
                    .flat_map(variables)
                    .chain(programs("."))
                    .chain(["old(", "abs(", "min(", "max("].map(String::from))
                    .collect(),
            ),
        },
    };
    all.retain(|candidate| candidate.starts_with(&line[start..]));
    all.sort();
    all.dedup();
    Some((start, all))
}

fn numbers(session: &Session) -> Vec<String> {
    session.probes().iter().map(|probe| probe.id.to_string()).collect()
}

fn variables(run: &Run) -> impl Iterator<Item = String> {
    run.program().named_variables().map(|id| run.program().variables[id].name.to_string())
}

/// The `A.p->next[i + 1]` that `text` ends in.
fn operand(text: &str) -> &str {
    let (mut depth, mut after) = (0, ' ');
    let before = text.trim_end_matches(|letter: char| {
        depth += i32::from(matches!(letter, ']' | ')')) - i32::from(matches!(letter, '[' | '('));
        let is_arrow = letter == '>' || letter == '-' && after == '>';
        after = letter;
        depth > 0
            || depth == 0
                && (letter.is_alphanumeric() || matches!(letter, '_' | '.' | '[' | '(') || is_arrow)
    });
    &text[before.len()..]
}

fn members(session: &Session, whole: &str) -> Vec<String> {
    if let Ok(program) = session.program(whole) {
        return variables(&session.runs()[program]).chain(BUILT_IN.map(String::from)).collect();
    }
    let expression = Expression::new(whole, session.runs(), session.runs().indices().next());
    let record = expression
        .ok()
        .and_then(|it| it.ty().record().or(it.ty().pointee().and_then(Type::record)).cloned());
    record
        .iter()
        .flat_map(|record| record.members())
        .filter_map(|member| Some(member.name?.to_string()))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::candidates;
    use crate::commands::Debugger;

    #[test]
    fn tab_offers_what_fits_the_command() {
        let mut debugger = Debugger::default();
        for line in ["load examples/list.yaml", "watch A.return"] {
            debugger.execute(line).map(drop).unwrap();
        }
        let offered = |line: &str| candidates(&debugger, line).unwrap().1.join(" ");
        assert_eq!(offered("reverse-"), "reverse-continue reverse-finish reverse-next");
        assert_eq!(offered("help div"), "diverge");
        assert_eq!(offered("step "), "A B");
        assert_eq!(offered("print "), "A. B.");
        assert_eq!(offered("print 1 + A.$po"), "$point $points");
        assert_eq!(offered("print (A.head->next->"), "next value");
        assert_eq!(offered("watch 2-B.hea"), "head");
        assert_eq!(offered("break A:dro"), "drop_negatives");
        assert_eq!(offered("delete "), "1 2");
        assert_eq!(candidates(&debugger, "load ex"), None);
    }
}
