//! What the fuzz targets do with their input. They go through the public commands, so whatever
//! follows from a file is tried too: binding it, replaying it and running on it.
//!
//! A command may fail. It may not panic, hang or exhaust memory.

use std::path::Path;

use lockstep::Debugger;

/// What the library asks for where programs come from others.
const STACK_BYTES: usize = 256 << 20;
/// A run need not be long to show a fault of the front end or of a reader.
const SETTINGS: &str = "max_points: 2000";

/// Writes some files into a new folder, and runs `commands` on it. `{}` in one stands for the folder.
fn run(files: &[(&str, &[u8])], commands: &[&str]) {
    let folder = tempfile::tempdir().expect("there is a temporary folder");
    for (name, bytes) in files {
        std::fs::write(folder.path().join(name), bytes).expect("the folder can be written");
    }
    let work = || {
        let mut debugger = Debugger::new();
        for command in commands {
            drop(debugger.command(&command.replace("{}", &folder.path().to_string_lossy())));
        }
    };
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
        thread.spawn_scoped(scope, work).expect("a thread starts");
    });
}

/// Takes `bytes` as a counterexample for one of the programs in `tests/traces`.
pub fn counterexample(program: &str, bytes: &[u8]) {
    let program = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/traces").join(program);
    let session =
        format!("programs: {{A: {{file: {program:?}}}}}\ncounterexample: input\n{SETTINGS}");
    run(
        &[("input", bytes), ("session.yaml", session.as_bytes())],
        &["load {}/session.yaml", "results"],
    );
}

/// Takes `bytes` as a C program.
pub fn program(bytes: &[u8]) {
    let session = format!("programs: {{A: {{file: input.c}}}}\n{SETTINGS}");
    run(&[("input.c", bytes), ("session.yaml", session.as_bytes())], &["load {}/session.yaml"]);
}

/// Takes `bytes` as a session of DIbugger's.
pub fn rdbf(bytes: &[u8]) {
    run(&[("input.rdbf", bytes)], &["load {}/input.rdbf"]);
}
