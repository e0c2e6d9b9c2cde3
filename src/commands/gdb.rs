//! What to use in place of the commands of gdb that lockstep lacks.

/// Some of gdb's words, and the advice for them.
type Row = (&'static [&'static str], &'static str);

const COMMANDS: &[Row] = &[
    (&["si", "stepi", "rsi", "reverse-stepi"], "the least motion is a point, by `step` or `back`"),
    (&["ni", "nexti", "rni", "reverse-nexti"], "use `next` or `reverse-next`"),
    (&["starti", "restart"], "`start` moves to the first point"),
    (&["fg"], "use `continue`"),
    (
        &["jump", "j", "return", "signal"],
        "a run follows its program; `goto` moves within it, and `set var` alters it",
    ),
    (&["record", "rec"], "every run is recorded; `back`, `reverse-continue` and `goto` move in it"),
    (&["checkpoint", "bookmark", "goto-bookmark"], "`goto` moves to any point, and `undo` returns"),
    (&["hbreak", "rbreak"], "use `break`"),
    (&["thbreak"], "use `tbreak`"),
    (
        &["awatch", "rwatch"],
        "`break-change` stops at a change, and `why` goes back to the last write",
    ),
    (&["catch", "tcatch", "handle"], "a run ends at its fault or its `exit`; `end` moves there"),
    (
        &["commands", "dprintf", "trace"],
        "`watch` shows a value at every stop, and `source` runs a script",
    ),
    (&["skip"], "`next` passes over a call, and `ignore` keeps a function out of `diverge`"),
    (&["printf", "echo", "inspect", "explore"], "use `print`, or `rhai print(…)`"),
    (&["disassemble", "disas"], "there are no machine instructions; `list` shows the source"),
    (&["search", "forward-search", "fo", "reverse-search"], "`list` shows the source"),
    (
        &["thread", "t", "inferior"],
        "all programs move together; name one to move it alone, as in `step A`",
    ),
    (&["select-frame"], "use `frame N`"),
    (
        &["layout", "tui", "focus", "refresh"],
        "every motion shows the source, and `frame` shows it again",
    ),
    (
        &["attach", "target", "core-file", "core", "exec-file", "symbol-file"],
        "lockstep runs sources, which `add` and `load` open",
    ),
    (&["kill", "k", "detach"], "no process runs; `remove` drops a program, and `quit` leaves"),
    (&["show"], "`set` shows the settings, and `results` the inputs"),
    (
        &["unset", "cd", "pwd", "path", "directory", "dir", "tty"],
        "a run's surroundings are options, such as --env, --mount and --stdin",
    ),
    (&["define", "document", "alias"], "a script adds commands, with `session.add_command`"),
    (
        &["python", "py", "pi", "guile", "if", "while"],
        "scripts are in rhai; use `rhai` or `source`",
    ),
    (&["macro"], "`print` expands the program's macros"),
    (
        &["shell", "make", "pipe"],
        "lockstep runs no other program but an editor; use `edit` and `reload`",
    ),
    (&["dump", "gcore", "generate-core-file"], "`save` writes the session, and `report` a page"),
    (&["apropos"], "`help` lists all commands"),
];

const TOPICS: &[Row] = &[
    (&["threads", "inferiors"], "`frame` shows each program"),
    (
        &["registers", "all-registers", "float", "vector"],
        "there are no registers; `locals` shows the variables",
    ),
    (&["variables", "scope"], "`locals` shows those that are visible"),
    (&["functions", "types", "address", "symbol"], "Tab completes names, and `ptype` shows a type"),
    (
        &["source", "sources", "files", "target"],
        "`results` names the programs, and `info line` the file",
    ),
    (&["record"], "`frame` shows each program's point, and its last"),
];

const SETTINGS: &[Row] = &[
    (&["args"], "`input` gives other inputs, and the option --args a command line"),
    (&["environment", "env"], "use the option --env"),
    (&["print", "max-value-size"], "`print --all` shows a value whole"),
    (&["pagination", "height", "width", "confirm"], "nothing is paged, and --batch asks nothing"),
    (&["exec-direction"], "use `back`, `reverse-next`, `reverse-finish` and `reverse-continue`"),
    (&["listsize"], "`list FIRST,LAST` shows any lines"),
];

fn among(rows: &[Row], word: &str) -> Option<&'static str> {
    rows.iter().find(|(words, _)| words.contains(&word)).map(|(_, advice)| *advice)
}

pub fn advice(command: &str) -> Option<&'static str> {
    among(COMMANDS, command)
}

pub fn advice_on_info(topic: &str) -> Option<&'static str> {
    among(TOPICS, topic)
}

pub fn advice_on_set(setting: &str) -> Option<&'static str> {
    among(SETTINGS, setting)
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_word_gets_its_advice() {
        for (words, advice) in super::COMMANDS {
            for word in *words {
                let error = crate::commands::find(word).err().map(|error| error.message);
                assert!(error.is_some_and(|it| it.ends_with(advice)), "{word}");
            }
        }
    }
}
