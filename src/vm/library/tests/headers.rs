//! Compares every macro and type of the built-in headers with the system's.

use std::collections::BTreeSet;
use std::process::Command;

use super::{compile, differences, gcc, run};
use crate::lang::text;

const FOLDERS: [&str; 2] = ["src/lang/include", "src/lang/outlines"];

/// A program that asks for one of these with `#ifdef` is told that it is not there. They belong to
/// what lockstep lacks, or they are functions here.
const LEFT_OUT: [(&str, &str); 10] = [
    ("tgmath.h", "CMPLX I carg cimag complex conj cproj creal scalb"),
    ("ctype.h", "is to _to"),
    ("locale.h", "LC_GLOBAL_LOCALE _MASK"),
    (
        "signal.h",
        "BUS_ CLD_ FPE_ FP_X ILL_ MINSIGSTKSZ NGREG POLL_ SEGV_ SIGEV_ SIGSTKSZ SI_ SS_ sa_ si_ sig",
    ),
    ("sys/param.h", "NODEV"),
    ("unistd.h", "F_LOCK F_TEST F_TLOCK F_ULOCK L_"),
    ("fcntl.h", "AT_ F LOCK_ POSIX_FADV UTIME_ st_"),
    ("sys/stat.h", "ACCESSPERMS ALLPERMS DEFFILEMODE S_BLKSIZE S_TYPEIS"),
    ("malloc.h", "M_"),
    ("values.h", "BITS HIBIT MAXEXP MINEXP"),
];

/// glibc does these by other means.
const OWN_MACROS: [&str; 2] = ["strerror_r", "__timer_set"];

struct Header {
    name: String,
    text: String,
    is_outline: bool,
}

/// All but those that the system has under other names or not at all.
fn headers() -> Vec<Header> {
    let mut headers = Vec::new();
    for folder in FOLDERS {
        for file in walkdir::WalkDir::new(folder).sort_by_file_name().into_iter().flatten() {
            let name = file.path().strip_prefix(folder).unwrap().to_str().unwrap().to_owned();
            let is_own =
                ["bits/", "gcc/", "klee/", "verifiers.h"].iter().any(|it| name.starts_with(it));
            if name.ends_with(".h") && !is_own {
                let text = with_includes(&name);
                headers.push(Header { name, text, is_outline: folder == FOLDERS[1] });
            }
        }
    }
    headers
}

fn with_includes(name: &str) -> String {
    let mut paths = FOLDERS.iter().map(|folder| format!("{folder}/{name}"));
    let own = paths.find_map(|path| text::read(path.as_ref()).ok()).unwrap();
    let included = own.lines().filter_map(|it| it.strip_prefix("#include <")?.strip_suffix('>'));
    included.map(with_includes).collect::<String>() + own.as_str()
}

/// Each macro's name, and all that follows it.
fn definitions(text: &str) -> impl Iterator<Item = (&str, &str)> {
    let lines = text.lines().filter_map(|line| line.strip_prefix("#define "));
    lines.map(|line| line.split_at(line.find([' ', '(']).unwrap_or(line.len())))
}

/// Prints a constant, with enough of its type to tell it from any other.
const SHOW: &str = r#"
    int printf(const char *, ...);
    #define TYPE(x) _Generic(x, char: 1, signed char: 2, unsigned char: 3, short: 4, \
        unsigned short: 5, int: 6, unsigned: 7, long: 8, unsigned long: 9, long long: 10, \
        unsigned long long: 11, float: 12, double: 13, long double: 14, char *: 15, default: 0)
    #define SHOW(x) printf("%s %d %La %s\n", #x, TYPE(x), \
        (long double)__builtin_choose_expr(TYPE(x) % 15, x, TYPE(x) ? 0 : (long)(x)), \
        _Generic(x, char *: x, default: ""));
    #define SHOW_TYPE(t) printf("%s %zu %zu %d\n", #t, sizeof(t), _Alignof(t), TYPE(*(t *)0));
    #define SHOW_MEMBER(t, m) printf("%s %s %zu %zu %d\n", #t, #m, __builtin_offsetof(t, m), \
        sizeof ((t *)0)->m, TYPE(((t *)0)->m));
"#;

/// Whether what follows a macro's name is a value, and no parameters, keyword or other name.
fn is_constant(rest: &str) -> bool {
    const OTHERS: &str = "{ & ~ ^ ! || |= _Static _Align _Bool _Noreturn _Thread _Complex 1.0iF \
        __builtin_va __xpg std st_ d_ino";
    rest.starts_with(' ') && rest != " |" && !OTHERS.split(' ').any(|it| rest.contains(it))
}

/// The lines of C that print all that `header` defines.
fn questions(header: &Header, code: &crate::vm::code::Code) -> String {
    let mut lines = String::new();
    for (name, rest) in definitions(&header.text).filter(|(name, _)| !OWN_MACROS.contains(name)) {
        lines += &match is_constant(rest) {
            true => format!("#ifdef {name}\nSHOW({name})\n#endif\n"),
            false => format!("#ifdef {name}\nprintf(\"{name}\\n\");\n#endif\n"),
        };
    }
    for (name, ty) in code.program.file_scopes[0].types() {
        if name.contains("__") || name.starts_with('_') || name == "bool" || ty.size().is_none() {
            continue;
        }
        lines += &format!("SHOW_TYPE({name})\n");
        let members = ty.record().map(|record| record.members()).unwrap_or_default();
        for member in
            members.into_iter().filter_map(|it| it.name).filter(|it| !it.starts_with("__"))
        {
            lines += &format!("SHOW_MEMBER({name}, {member})\n");
        }
    }
    lines
}

fn disagreements(source: &str) -> Vec<String> {
    let (folder, _) = gcc(source, "-w");
    let theirs = Command::new(folder.path().join("a.out")).output().unwrap().stdout;
    differences(&run(&compile(source), "main", ""), &theirs)
}

#[test]
fn every_macro_and_type_is_glibcs() {
    let mut report = Vec::new();
    for header in headers() {
        for feature in ["", "#define _GNU_SOURCE\n"] {
            let top = format!("{feature}#include <{}>\n", header.name);
            let questions = questions(&header, &compile(&top));
            // The system's header may keep to itself some types that ours has.
            let others = ["limits", "signal", "stdarg", "stdint", "stdio", "stdlib"]
                .map(|it| format!("#include <{it}.h>\n"))
                .concat();
            let found =
                disagreements(&format!("{top}{others}{SHOW}int main(void) {{\n{questions}}}"));
            report.extend(found.iter().map(|it| format!("{top} {it}")));
        }
    }
    assert!(report.is_empty(), "{}", report.join("\n"));
}

fn systems_macros(source: &str) -> String {
    String::from_utf8(gcc(source, "-dM -E").1.stdout).unwrap()
}

#[test]
fn a_header_has_all_the_public_macros_of_glibcs() {
    let is_left_out = |header: &Header, name: &str| {
        let lists = LEFT_OUT.iter().filter(|(of, _)| {
            header.name.ends_with(of.trim_start_matches("sys/")) || header.name == "sys/param.h"
        });
        lists
            .flat_map(|(_, parts)| parts.split(' '))
            .any(|it| name.starts_with(it) || name.ends_with(it))
    };
    let mut missing = BTreeSet::new();
    for header in headers().iter().filter(|it| !it.is_outline) {
        let theirs = systems_macros(&format!("#include <{}>\n", header.name));
        let is_ours = |name: &str| definitions(&header.text).any(|(ours, _)| ours == name);
        let is_public = |name: &str| !name.starts_with('_') && !["linux", "unix"].contains(&name);
        for (name, _) in definitions(&theirs) {
            if is_public(name) && !is_ours(name) && !is_left_out(header, name) {
                missing.insert(format!("{}: {name}", header.name));
            }
        }
    }
    assert!(missing.is_empty(), "{missing:?}");
}

#[test]
fn the_predefined_macros_are_gccs() {
    /// They promise instructions, types or extensions that lockstep lacks.
    const LACKING: &str = "SSE MMX FXSR __SEG_ __DEC32 __DEC64 __DEC128 __DEC_ __DECIMAL_BID \
        FLT16 FLT128 FLOAT128 REDEFINE_EXTNAME ASM_FLAG SPECULATION";
    let theirs = systems_macros("");
    let shown =
        definitions(&theirs).filter(|(name, _)| !LACKING.split(' ').any(|it| name.contains(it)));
    let lines: String = shown
        .map(|(name, rest)| match rest {
            _ if name.ends_with("_TYPE__") => format!("SHOW_TYPE({name})\n"),
            _ if rest.starts_with('(') => format!("SHOW({name}(1))\n"),
            _ if rest.trim().is_empty() => format!("{name}\n"),
            _ if name.starts_with("__FLT3") || name.starts_with("__FLT6") => {
                format!("SHOW((long double){name})\n")
            }
            _ => format!("SHOW({name})\n"),
        })
        .collect();
    assert_eq!(disagreements(&format!("{SHOW}int main(void) {{\n{lines}}}")), [""; 0]);
}

#[test]
fn every_attribute_that_we_sort_is_one_that_gcc_knows() {
    let asks = |name| format!("#if !__has_attribute({name})\nunknown {name}\n#endif\n");
    let source: String = crate::lang::parse::known_attributes().map(asks).collect();
    assert_eq!(String::from_utf8_lossy(&gcc(&source, "-E -P").1.stdout).trim(), "");
}
