//! The prompt, through a real pseudo-terminal.

use rexpect::session::{PtySession, spawn_command};

use crate::support::Folder;

const PATIENCE_MS: u64 = 60_000;

fn start(folder: &Folder, line: &str) -> PtySession {
    spawn_command(
        folder.shell(&format!("stty cols 100 rows 40; NO_COLOR=1 exec {line}")),
        Some(PATIENCE_MS),
    )
    .unwrap()
}

/// Types at the next prompt, and waits for `shown`.
fn type_in(terminal: &mut PtySession, keys: &str, shown: &str) {
    terminal.exp_string("\x1b[?2004h").unwrap();
    terminal.exp_string("(lockstep) ").unwrap();
    terminal.send_line(keys).unwrap();
    terminal.exp_string(shown).unwrap();
}

#[test]
fn the_prompt_completes_repeats_remembers_and_asks_before_losing_changes() {
    let folder = Folder::new();
    let terminal = &mut start(&folder, "lockstep examples/euclid.yaml");
    terminal.exp_string("returns -1998").unwrap();
    type_in(terminal, "stpe", "did you mean `step`?");
    type_in(terminal, "s 2", "2/2003");
    type_in(terminal, "", "4/2003");
    type_in(terminal, "inva\t A.a == B.b", "invariant 1");
    type_in(terminal, "c", "invariant 1 broken: A.a == B.b is 2 == -2");
    type_in(terminal, "print B.ret\t + 1", "-1997");
    type_in(terminal, "quit", "Quit anyway? [y/N]");
    terminal.send_line("y").unwrap();
    terminal.exp_eof().unwrap();

    let terminal = &mut start(&folder, "lockstep examples/euclid.yaml");
    type_in(terminal, "\x1b[A\x1b[A", "-1997");
    terminal.exp_string("(lockstep) ").unwrap();
    terminal.send_control('d').unwrap();
    terminal.exp_eof().unwrap();
}

#[test]
fn an_interrupted_run_can_be_debugged() {
    let folder = Folder::new();
    folder.write("spin.c", "int main(void) {\n  long turns = 0;\n  for (;;) turns++;\n}\n");
    let terminal = &mut start(&folder, "lockstep spin.c --max-points 1000000000000");
    terminal.exp_string("Ctrl-C stops").unwrap();
    terminal.send_control('c').unwrap();
    terminal.exp_string("stops at an interrupt").unwrap();
    type_in(terminal, "end", "turns: ");
    type_in(terminal, "print A.turns > 1000", "true");
    type_in(
        terminal,
        "rhai loop { session.start(); session.first(\"A.$point < 0\"); }",
        "Ctrl-C stops",
    );
    terminal.send_control('c').unwrap();
    terminal.exp_string("interrupted").unwrap();
    type_in(terminal, "print 6 * 7", "42");
}

#[test]
fn missing_inputs_give_a_prompt_that_says_what_to_type() {
    let folder = Folder::new();
    let terminal = &mut start(&folder, "lockstep examples/euclid.c");
    terminal.exp_string("no input for `a`, `b`").unwrap();
    terminal.exp_string("give inputs with `input").unwrap();
    type_in(terminal, "input 6, 9", "returns 3");
}

#[test]
fn pasted_lines_are_commands_and_ctrl_d_asks_each_time() {
    let folder = Folder::new();
    let terminal = &mut start(&folder, "lockstep examples/euclid.c --input 6,9");
    type_in(terminal, "\x1b[200~print a\n# then\n\nprint $1 * b\nbreak 8\x1b[201~", "$2 = 54");
    for answer in ["n", "y"] {
        terminal.exp_string("\x1b[?2004h").unwrap();
        terminal.exp_string("(lockstep) ").unwrap();
        terminal.send_control('d').unwrap();
        terminal.exp_string("Quit anyway? [y/N]").unwrap();
        terminal.send_line(answer).unwrap();
    }
    terminal.exp_eof().unwrap();
}
