//! Every example in the help works, and no damaged command or program panics.

use fastrand::Rng;

use super::{Debugger, all};
use crate::project::Source;
use crate::session::{Plan, Settings, Setup};

/// Cuts, repeats and overwrites parts of a text.
pub fn damaged(text: &str, random: &mut Rng) -> String {
    const PIECES: [&str; 16] = [
        "(",
        ")",
        "{",
        "}",
        "[",
        "]",
        "\n",
        "'",
        "\"",
        "-",
        "99999999999999999999",
        "0",
        "é",
        "=",
        " ",
        "*",
    ];
    let mut letters: Vec<char> = text.chars().collect();
    for _ in 0..random.u8(1..5) {
        let start = random.usize(..=letters.len());
        let reach = [2, 8, 400][random.usize(..3)];
        let end = letters.len().min(start + random.usize(..reach));
        let new: Vec<char> = match random.u8(..3) {
            0 => Vec::new(),
            1 => letters[start..end].repeat(2),
            _ => PIECES[random.usize(..PIECES.len())].chars().collect(),
        };
        letters.splice(start..end, new);
    }
    letters.into_iter().collect()
}

fn opened(session: &str) -> Debugger {
    let mut debugger = Debugger::default();
    for line in [&format!("load examples/{session}.yaml"), "watch A.return", "break A:4", "step 5"]
    {
        debugger.execute(line).map(drop).unwrap();
    }
    debugger
}

/// The examples of the commands that touch no file.
fn examples() -> impl Iterator<Item = &'static str> {
    let commands = all().filter(|command| {
        command.takes != super::Takes::Paths && !matches!(command.name, "edit" | "rhai")
    });
    commands.flat_map(|command| command.examples.iter().copied())
}

#[test]
fn the_examples_in_the_help_work() {
    for example in examples() {
        assert_eq!(
            opened("euclid").execute(example).err().map(|error| error.to_string()),
            None,
            "{example}"
        );
    }
}

#[test]
fn a_damaged_command_leaves_a_working_session() {
    let random = &mut Rng::with_seed(5);
    let expressions = [
        "p *A.head->next@2 == old(*B.head)",
        "p (long)&A.here->value >> 3 ? -A.link[0][1].value : sizeof(struct node)",
        "why A.head->next->value",
        "p/x A.drop_negatives(A.head)->next",
        "x/3dw &$.next",
        "ptype *B.head",
        "p strlen(A.head) + printf(\"%d %s\", $$, &A.head)",
    ];
    for (session, lines) in [
        ("euclid", examples().filter(|line| !line.starts_with("find")).collect()),
        ("list", expressions.to_vec()),
    ] {
        let mut debugger = opened(session);
        for _ in 0..3000 {
            let line = damaged(lines[random.usize(..lines.len())], random);
            if !line.starts_with("rem") {
                drop(
                    debugger
                        .execute(&line)
                        .map(|reply| crate::terminal::draw::reply(&reply, random.usize(20..200))),
                );
            }
        }
        assert_eq!(debugger.execute("print A.$points > 0").unwrap().json()["value"], true);
    }
}

#[test]
fn a_damaged_program_runs_or_is_refused_by_name() {
    let (random, mut ran) = (&mut Rng::with_seed(6), 0);
    let mut files: Vec<_> =
        std::fs::read_dir("tests/c").unwrap().map(|entry| entry.unwrap().path()).collect();
    files.retain(|file| file.is_file());
    files.sort();
    for text in files.iter().map(|file| std::fs::read_to_string(file).unwrap()) {
        for _ in 0..60 {
            let programs = vec![Setup::new("A".to_owned(), Source::Inline(damaged(&text, random)))];
            let plan = Plan {
                programs,
                settings: Settings { max_points: Some(2000), ..Settings::default() },
                ..Plan::default()
            };
            let mut debugger = Debugger::default();
            match debugger.open(&plan, None) {
                Ok(()) => {
                    ran += ["end", "locals", "reverse-next"]
                        .map(|line| debugger.execute(line).unwrap())
                        .len()
                }
                Err(error) => {
                    assert!(error.file().is_some() || error.message.contains('A'), "{error}")
                }
            }
        }
    }
    assert!(ran > 100);
}
