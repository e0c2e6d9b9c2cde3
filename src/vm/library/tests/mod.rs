//! The library and its headers have to agree with gcc and glibc.

mod headers;
mod walk;

use std::process::{Command, Output};
use std::sync::Arc;

use tempfile::TempDir;

use crate::project::{Recipe, Source, Store};
use crate::vm::code::Code;
use crate::vm::{Machine, Start, World};

/// Runs gcc on `source`, in a folder that then holds what it made.
fn gcc(source: &str, flags: &str) -> (TempDir, Output) {
    let folder = TempDir::new().unwrap();
    std::fs::write(folder.path().join("test.c"), source).unwrap();
    let mut command = Command::new("gcc");
    command.current_dir(&folder).args(["-fwrapv", "test.c"]).args(flags.split(' '));
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    (folder, output)
}

fn compile(source: &str) -> Arc<Code> {
    let built = Store::default().build("test", &Recipe::of(Source::Inline(source.to_owned())));
    built.unwrap_or_else(|error| panic!("{error}")).code()
}

/// What a function prints to both streams, and how it ends if that is not by returning.
fn run(code: &Arc<Code>, function: &str, stdin: &str) -> Vec<u8> {
    let entry = code.program.entry(Some(function)).unwrap();
    let inputs = code.program.bind(entry, "", &Default::default()).unwrap();
    let mut machine = Machine::new(code.clone()).unwrap();
    machine
        .start(&Start::new(
            entry,
            inputs,
            World { stdin: stdin.as_bytes().into(), ..World::default() },
        ))
        .unwrap();
    machine.run(u64::MAX);
    let ending = machine.outcome().filter(|it| !it.ends_well()).map(|it| format!("{it:?}"));
    [machine.stdout(), machine.stderr(), ending.unwrap_or_default().as_bytes()].concat()
}

/// The first few lines that are not the same.
fn differences(ours: &[u8], theirs: &[u8]) -> Vec<String> {
    let lines = |text: &[u8]| -> Vec<String> {
        let lines = text.split(|&byte| byte == b'\n').map(|line| line.escape_ascii().to_string());
        lines.chain(["the end".to_owned()]).collect()
    };
    let pairs = lines(ours).into_iter().zip(lines(theirs));
    let differing = pairs.filter(|(ours, theirs)| ours != theirs).take(6);
    differing.map(|(ours, theirs)| format!("  ours: {ours}\nglibc's: {theirs}")).collect()
}
