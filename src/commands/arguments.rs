//! The kinds of argument that several commands share.

use std::path::PathBuf;
use std::str::FromStr;

use super::split;
use crate::lang::error::{Error, Result, bail};
use crate::lang::source::{Line, Position};
use crate::session::{ProgramId, Run, Session, Spot};

pub fn number<T: FromStr>(word: &str) -> Result<T> {
    word.replace('_', "")
        .parse()
        .map_err(|_| Error::new(format!("expected a whole number from 0 up, not `{word}`")))
}

/// A number that is 1 if it is left out.
pub fn count(word: &str) -> Result<u64> {
    if word.is_empty() { Ok(1) } else { number(word) }
}

/// Takes a program's name off the front, if one is there.
pub fn leading_program<'a>(session: &Session, arguments: &'a str) -> (Option<ProgramId>, &'a str) {
    let (word, rest) = split(arguments);
    let (name, rest) = word
        .split_once(':')
        .map_or((word, rest), |(name, _)| (name, arguments[name.len() + 1..].trim()));
    session.program(name).map_or((None, arguments), |program| (Some(program), rest))
}

/// The programs that are named, or all of them.
pub fn programs(session: &Session, arguments: &str) -> Result<Vec<ProgramId>> {
    if arguments.is_empty() {
        return Ok(session.runs().indices().collect());
    }
    arguments.split_whitespace().map(|name| session.program(name)).collect()
}

/// One program, or with `None`, all of them.
pub fn one_or_all(session: &Session, program: Option<ProgramId>) -> Vec<ProgramId> {
    program.map_or_else(|| session.runs().indices().collect(), |program| vec![program])
}

/// Words as a shell reads them.
pub fn words(arguments: &str) -> Result<Vec<String>> {
    match shlex::split(arguments) {
        Some(words) => Ok(words),
        None => bail!("a quote is not closed in `{arguments}`"),
    }
}

/// One path. Quotes are allowed and not needed.
pub fn path(argument: &str) -> PathBuf {
    let plain = match shlex::split(argument).as_deref() {
        Some([only]) => only.clone(),
        _ => argument.to_owned(),
    };
    plain
        .strip_prefix("~/")
        .zip(dirs::home_dir())
        .map_or_else(|| PathBuf::from(&plain), |(rest, home)| home.join(rest))
}

/// Takes `flag` off the front, if it is there.
pub fn leading_flag<'a>(arguments: &'a str, flag: &str) -> (bool, &'a str) {
    let (word, rest) = split(arguments);
    if word.strip_prefix("--").or(word.strip_prefix('-')) == Some(flag) {
        (true, rest)
    } else {
        (false, arguments)
    }
}

/// Takes `A:` off a word. Anything else before a colon is a file, unless it cannot be one.
pub fn owned<'a>(session: &Session, word: &'a str) -> Result<(Option<ProgramId>, &'a str)> {
    match (leading_program(session, word), word.split_once(':')) {
        ((None, _), Some((name, _))) if !name.contains(['.', '/']) => {
            session.program(name).map(|program| (Some(program), word))
        }
        (owned, _) => Ok(owned),
    }
}

/// The line that is `distance` from that of a program's selected frame.
pub fn line_from_here(run: &Run, distance: i32) -> Spot {
    let Position { file, line } = &run.site().position;
    let file = (file != run.program().main_file()).then(|| file.to_string());
    Spot::Line(file, Line(line.0.saturating_add_signed(distance).max(1)))
}

/// Some places. One without a program is in all that have it, and with none given they are the current lines.
pub fn spots(session: &Session, places: &str) -> Result<Vec<(ProgramId, Spot)>> {
    let mut spots = Vec::new();
    for word in places.split_whitespace().chain(places.is_empty().then_some("")) {
        let (program, place) = owned(session, word)?;
        let distance = place.parse().ok().filter(|_| place.starts_with(['+', '-']));
        match (program, distance.or(place.is_empty().then_some(0))) {
            (_, Some(distance)) => {
                let spot = |id: ProgramId| (id, line_from_here(&session.runs()[id], distance));
                spots.extend(one_or_all(session, program).into_iter().map(spot));
            }
            (Some(program), _) => spots.push((program, place.parse()?)),
            (None, _) => {
                let spot: Spot = place.parse()?;
                spots
                    .extend(session.programs_with(&spot)?.into_iter().map(|id| (id, spot.clone())));
            }
        }
    }
    Ok(spots)
}
