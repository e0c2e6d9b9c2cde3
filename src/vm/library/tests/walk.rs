//! Calls every function of the table under lockstep and under gcc.
//!
//! `walk.c` has an array of values for each name of a parameter. A function is called with every
//! combination of them, and each call prints its result, `errno`, and all that it wrote.

use std::fmt::Write;
use std::fs::File;
use std::process::Command;

use super::{compile, differences, gcc, run};
use crate::vm::library::table::{Behaviour, Entry, NO_HEADER, all_entries};

const PRELUDE: &str = include_str!("walk.c");
const STDIN: &str = "12 -3.5e1 word\nsecond, line\n\n0x1f 7e xyz\nlast";
const VA_LIST: &str = "__builtin_va_list list";

/// These end the run, keep state that several calls show, or give what differs between processes.
/// A program in `tests` has each of them.
const BY_HAND: &str = "exit _Exit _exit abort __builtin_trap __builtin_unreachable atexit \
    at_quick_exit quick_exit getopt getopt_long getopt_long_only signal raise kill sigaction \
    sigprocmask setjmp _setjmp __sigsetjmp longjmp _longjmp siglongjmp __longjmp_chk time clock clock_gettime \
    timespec_get gettimeofday getpid getuid geteuid getgid getegid sysconf \
    wctype wctrans";
/// glibc has no function of these names, though a program may call them without a header.
const OURS_ALONE: [&str; 4] = ["isfinite", "signbit", "__sign_bit", "__isoc23_"];
/// What C leaves open and glibc does by the way, with the statement that takes it out of sight.
const UNSPECIFIED: [(&str, &str); 4] = [
    ("setlocale perror", "errno = 0"),
    (
        "sscanf vsscanf __isoc99_sscanf __isoc99_vsscanf swscanf vswscanf __isoc99_swscanf \
      __isoc99_vswscanf",
        "errno *= errno != ERANGE",
    ),
    ("gmtime_r localtime_r ctime_r strftime wcsftime", "if (!result) now = before"),
    ("fmin fminf fminl fmax fmaxf fmaxl", "result += 0"),
];

/// The names of a function's parameters.
fn parameters(entry: &Entry) -> Option<Vec<&str>> {
    let list = entry.prototype.split_once('(')?.1.strip_suffix(')')?;
    let names = list.split(',').filter_map(|it| it.trim().rsplit([' ', '*']).next());
    Some(names.filter(|name| *name != "void").collect())
}

fn is_among(names: &str, entry: &Entry) -> bool {
    names.split(' ').any(|name| *name == *entry.name)
}

fn is_in_glibc(entry: &Entry) -> bool {
    entry.header != NO_HEADER && !OURS_ALONE.iter().any(|it| entry.name.starts_with(it))
}

fn is_walked(entry: &Entry) -> bool {
    is_in_glibc(entry)
        && parameters(entry).is_some()
        && !matches!(entry.behaviour, Behaviour::Absent(_))
        && !is_among(BY_HAND, entry)
        && !is_about_the_system(entry)
}

/// These too are called by programs in `tests`. They are the rows that name no parameter.
fn is_about_the_system(entry: &Entry) -> bool {
    let has_values = |name: &&str| PRELUDE.contains(&format!(", {name},"));
    let is_of_the_system =
        ["dirent.h", "err.h", "pthread.h", "sys/resource.h"].contains(&entry.header);
    (matches!(entry.behaviour, Behaviour::Failable(_)) || is_of_the_system)
        && !matches!(entry.behaviour, Behaviour::Absent(_))
        && !parameters(entry).unwrap().iter().any(has_values)
}

/// The C function that tries `entry`.
fn trial(entry: &Entry) -> String {
    let Entry { name, prototype, .. } = entry;
    let mut names = parameters(entry).unwrap();
    let is_variadic = names.pop_if(|last| matches!(*last, "..." | "list")).is_some();
    let last = names.last().copied().unwrap_or_default();
    let mut source = String::new();
    let mut callee = name.to_string();
    if prototype.contains(VA_LIST) {
        callee = format!("with_list_{name}");
        let header = prototype.replacen(&**name, &callee, 1).replace(VA_LIST, "...");
        let names = names.join(", ");
        writeln!(
            source,
            "{header} {{ va_list list; va_start(list, {last}); return {name}({names}, list); }}"
        )
        .unwrap();
    }
    let mut arguments: Vec<String> = names.iter().map(|it| format!("{it}_values[{it}]")).collect();
    arguments.extend(is_variadic.then(|| format!("{last}_arguments")));
    let has_characters = ["wide", "multibyte", "source"].iter().any(|it| prototype.contains(it));
    let locales = if has_characters { "IN_EACH_LOCALE" } else { "" };
    let loops: String = names.iter().map(|it| format!("EACH({it}) ")).collect();
    let labels: String = names.iter().map(|it| format!("LABEL({it}); ")).collect();
    let afterwards = match UNSPECIFIED.iter().find(|(names, _)| is_among(names, entry)) {
        Some((_, statement)) => statement,
        None => "",
    };
    let is_void = prototype.starts_with("void ") && !prototype.starts_with("void *");
    let call = format!("{callee}({}){}", arguments.join(", "), if is_void { ", 0" } else { "" });
    let body = format!("{labels} TRY(({call}), {afterwards});");
    writeln!(source, "void try_{name}(void) {{ start(); {locales} {loops} {{ {body} }} }}")
        .unwrap();
    source
}

#[test]
fn every_function_gives_what_glibcs_gives() {
    let entries: Vec<Entry> = all_entries().filter(is_walked).collect();
    let trials: String = entries.iter().map(trial).collect();
    let names: String = entries.iter().map(|it| format!("try_{},", it.name)).collect();
    let main = format!(
        "void (*trials[])(void) = {{ {names} }};
        int main(int argc, char **argv) {{ trials[atoi(argv[1])](); }}"
    );
    let source = [PRELUDE, &trials, &main].concat();
    let (folder, _) = gcc(&source, "-w -lm");
    let stdin = folder.path().join("stdin");
    std::fs::write(&stdin, STDIN).unwrap();
    let code = compile(&source);
    let mut report = String::new();
    for (index, Entry { name, .. }) in entries.iter().enumerate() {
        let mut compiled = Command::new(folder.path().join("a.out"));
        compiled
            .arg(index.to_string())
            .env_clear()
            .env("TZ", "UTC")
            .stdin(File::open(&stdin).unwrap());
        let output = compiled.output().unwrap();
        assert!(output.status.success() && !output.stdout.is_empty(), "{name}: {}", output.status);
        let ours = run(&code, &format!("try_{name}"), STDIN);
        for difference in differences(&ours, &[output.stdout, output.stderr].concat()) {
            writeln!(report, "{name}\n {difference}").unwrap();
        }
    }
    assert!(report.is_empty(), "{report}");
}

#[test]
fn every_prototype_is_glibcs() {
    let mut source = PRELUDE.to_owned();
    for Entry { name, prototype, header, .. } in all_entries().filter(is_in_glibc) {
        if !header.starts_with("bits/") {
            writeln!(source, "#include <{header}>").unwrap();
        }
        writeln!(source, "#undef {name}\nextern {prototype};").unwrap();
    }
    let (_, output) = gcc(&source, "-fsyntax-only -Werror=builtin-declaration-mismatch");
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
}

#[test]
fn every_name_is_declared_once_and_has_a_type() {
    let mut seen = std::collections::HashSet::new();
    for Entry { name, .. } in all_entries() {
        assert!(crate::vm::declarations().type_of(&name).is_some(), "{name} has no type");
        assert!(seen.insert(name.clone()), "{name} has two rows");
    }
}

#[test]
fn what_the_walk_leaves_out_is_called_by_another_test() {
    let files = walkdir::WalkDir::new("tests").into_iter().flatten();
    let text: String = files.filter_map(|it| std::fs::read_to_string(it.path()).ok()).collect();
    let is_called = |name: &&str| {
        let before = |at: usize| text[..at].ends_with(|it: char| it.is_alphanumeric() || it == '_');
        text.match_indices(&format!("{name}(")).any(|(at, _)| !before(at))
    };
    let of_the_system: Vec<Entry> = all_entries().filter(is_about_the_system).collect();
    let is_alias = |name: &&str| name.ends_with("64") || name.ends_with("_unlocked");
    let of_the_system = of_the_system.iter().map(|it| &*it.name).filter(|name| !is_alias(name));
    let uncalled: Vec<&str> =
        BY_HAND.split(' ').chain(of_the_system).filter(|name| !is_called(name)).collect();
    assert_eq!(uncalled, [""; 0]);
}
