//! Large inputs work up to the stated limits, and are refused past them, in 4 GiB of address space.

use crate::support::{Folder, Ran};

fn run(name: &str, text: &str, subcommand: &str) -> Ran {
    Folder::new()
        .write(name, text)
        .run(&format!("ulimit -v 4194304; lockstep {subcommand} {name} --json"))
}

fn result_of(body: &str) -> serde_json::Value {
    let ran = run("big.c", &format!("int f(void) {{\nint x = 1, y = 0;\n{body}\n}}\n"), "run");
    ran.json()["programs"][0]["return"].clone()
}

#[test]
fn large_programs_run() {
    let chain: String =
        (0..2000).rev().map(|n| format!("if (x == {n}) y = {n} + 5; else\n")).collect();
    assert_eq!(result_of(&format!("{chain} y = 0; return y;")), 6);
    assert_eq!(result_of(&format!("return x{};", " + x".repeat(4999))), 5000);
    assert_eq!(result_of(&format!("{}return y;", "y += x;\n".repeat(100_000))), 100_000);
    assert_eq!(
        result_of(&format!(
            "{}return v0;",
            (0..50_000).map(|n| format!("int v{n} = x + 2;\n")).collect::<String>()
        )),
        3
    );
    assert_eq!(result_of(&format!("return {}x{};", "(- ".repeat(4000), ")".repeat(4000))), 1);
    assert_eq!(result_of(&format!("{}y = 4;{} return y;", "{".repeat(9000), "}".repeat(9000))), 4);
}

#[test]
fn what_is_past_a_limit_is_refused_by_name() {
    let doubling: String = (0..40).map(|n| format!("#define M{} M{n} M{n}\n", n + 1)).collect();
    let aliases: String =
        (0..40).map(|n| format!("k{}: &k{} [*k{n}, *k{n}]\n", n + 1, n + 1)).collect();
    for (name, text, subcommand) in [
        ("deep.c", format!("int f(int x) {{ return {}x; }}", "- ".repeat(1_000_000)), "run"),
        ("blocks.c", format!("void f(void) {}{}", "{".repeat(200_000), "}".repeat(200_000)), "run"),
        ("stars.c", format!("int {}p;", "*".repeat(1_000_000)), "run"),
        ("macros.c", format!("{doubling}int x = M40;"), "run"),
        ("itself.c", "#include \"itself.c\"\n".to_owned(), "run"),
        ("global.c", "char huge[1L << 40]; int main(void) { return 0; }".to_owned(), "run"),
        ("aliases.yaml", format!("k0: &k0 [x]\n{aliases}"), "run"),
        ("nested.yaml", format!("k: {}{}", "[".repeat(200), "]".repeat(200)), "run"),
        ("long.yaml", format!("k: [{}]", "1,".repeat(2_000_000)), "run"),
        ("brackets.yaml", "[".repeat(1_000_000), "run"),
        ("model.smt2", "(".repeat(1_000_000), "run examples/euclid.c --counterexample"),
        ("recursion.rhai", "fn f(n) { f(n + 1) } f(0)".to_owned(), "script"),
        ("string.rhai", "let s = \"x\"; loop { s += s; }".to_owned(), "script"),
        ("pad.rhai", "let a = [1]; a.pad(1 << 40, a);".to_owned(), "script"),
        (
            "replace.rhai",
            "let s = \"xx\"; loop { let t = s; s.replace(\"x\", t); }".to_owned(),
            "script",
        ),
        ("array.rhai", "let a = [1]; loop { a += a; }".to_owned(), "script"),
    ] {
        let ran = run(name, &text, subcommand);
        let error = ran.json()["error"].to_string();
        assert!(
            ran.status == 2 && error.contains("limit of") && error.contains(name),
            "{name}: {error}"
        );
    }
    assert!(
        Folder::new()
            .run("lockstep run /dev/zero")
            .text
            .contains("/dev/zero is larger than the limit")
    );
}

#[test]
fn a_program_that_takes_too_much_ends_at_the_limit_that_it_passed() {
    let locals: String = (0..2000).map(|n| format!("long v{n} = 1;")).collect();
    for (body, limit, words) in [
        ("return main();", "frames", "1,000,000 nested calls"),
        ("for (;;) malloc(1 << 24);", "memory", "1 GiB of program memory"),
        ("int n = 1 << 30; int a[n]; return 0;", "memory", "1 GiB of program memory"),
        ("for (;;) malloc(1);", "memory", "8 million objects"),
        (&format!("main(); {locals}"), "memory", "1 GiB of stack"),
        ("for (;;) fprintf(stderr, \"%1000000d\", 1);", "output", "64 MiB of output"),
        (
            "FILE *f = tmpfile(); fseek(f, 1L << 40, 0); putc(1, f);",
            "files",
            "256 MiB in all files",
        ),
        ("for (;;) mkdir(\"a\", 0777), chdir(\"a\");", "files", "100,000 files and folders"),
        ("snprintf(0, 0, \"%100000000d\", 1);", "output", "one formatted text"),
    ] {
        let folder = Folder::new();
        folder.write("greedy.c", format!("#include <stdio.h>\nint main(void) {{ {body} }}"));
        let commands = "-e results -e check --ensures 'A.return == 0'";
        let ran = folder.run(&format!("lockstep greedy.c --batch --json {commands}"));
        assert!(ran.text.contains(&format!("\"limit\":\"{limit}\"")), "{body}: {}", ran.text);
        assert!(ran.status == 2 && ran.text.contains(words), "{body}: {}", ran.text);
    }
}
