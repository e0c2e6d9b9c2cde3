//! Takes off what a terminal, a web page or a CI log has put around a verifier's output.
//!
//! Every line keeps its number.

/// Whether a line starts a step of CBMC's or ESBMC's.
pub fn is_state(line: &str) -> bool {
    let number = line.strip_prefix("State ").and_then(|rest| rest.split(' ').next());
    number.is_some_and(|it| it.parse::<u64>().is_ok()) || line.starts_with("Initial State")
}

pub fn unwrapped(text: &str) -> String {
    // A trace that was copied from a web page has no-break spaces.
    let text = uncoloured(text).replace('\u{a0}', " ");
    let prefix = text.lines().find_map(prefix).unwrap_or_default();
    let own = |line| without(line, prefix).unwrap_or(line);
    let is_fence = |line: &str| line.trim_start().starts_with("```");
    text.lines().map(own).flat_map(|line| [if is_fence(line) { "" } else { line }, "\n"]).collect()
}

fn uncoloured(text: &str) -> String {
    let mut pieces = text.split("\x1b[");
    let first = pieces.next();
    let is_parameter = |letter: char| letter.is_ascii_digit() || letter == ';';
    let after_code = |piece| {
        let rest: &str = str::trim_start_matches(piece, is_parameter);
        rest.strip_prefix(|letter: char| letter.is_ascii_alphabetic()).unwrap_or(rest)
    };
    first.into_iter().chain(pieces.map(after_code)).collect()
}

/// What stands before a line that is known to start at the margin, or in JSON, after spaces.
fn prefix(line: &str) -> Option<&str> {
    let before = |mark: &str| Some(&line[..line.find(mark)?]);
    let state =
        before("State ").filter(|it| is_state(&line[it.len()..]) && line.contains(" thread "));
    let markup = || ["<?xml", "<cprover>", "(define-fun "].into_iter().find_map(before);
    let json = || before("\"stepType\"");
    let is_outside = |it: &&str| !it.contains(['"', '{', '<', '(']);
    state.or_else(|| markup().or_else(json).filter(is_outside).map(str::trim_end))
}

/// The rest of a line that starts like `prefix`, though with another time or line number.
fn without<'a>(line: &'a str, prefix: &str) -> Option<&'a str> {
    let is_digit = |letter: char| letter.is_ascii_digit();
    let mut rest = line;
    for (index, letter) in prefix.char_indices() {
        rest = match letter {
            _ if is_digit(letter) && prefix[..index].ends_with(is_digit) => rest,
            _ if is_digit(letter) => rest.strip_prefix(is_digit)?.trim_start_matches(is_digit),
            // An empty line has often lost the spaces at its end.
            ' ' | '\t' if rest.is_empty() => rest,
            _ => rest.strip_prefix(letter)?,
        };
    }
    Some(rest)
}
