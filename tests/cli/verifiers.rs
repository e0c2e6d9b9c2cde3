//! What verifiers and solvers really print is read as the values that their programs force.

use crate::support::{Folder, files_in, in_project};

const PROGRAM: &str = "int f(int i, unsigned u, signed char c, double r, float s, double d, _Bool b, int *a, long *m) { return 0; }";
const QUERY: &str = "(set-option :produce-models true) (set-logic ALL)
(declare-const i Int) (assert (= (+ i 7) 2))
(declare-const u (_ BitVec 32)) (assert (= (bvadd u #x00000002) #x00000000))
(declare-const c (_ BitVec 8)) (assert (= c (_ bv253 8)))
(declare-const r Real) (assert (= (* 4 r) (- 3)))
(declare-const s Float32) (assert (= s ((_ to_fp 8 24) RNE 1.5)))
(declare-const d Float64) (assert (and (fp.isInfinite d) (fp.isNegative d)))
(declare-const b Bool) (assert b)
(declare-const a (Array Int Int)) (assert (and (= (select a 0) 4) (= (select a 1) (- 5)) (= (select a 2) 6)))
(declare-fun m (Int) Int) (assert (and (= (m 0) 8) (= (m 1) 9)))
(check-sat)
";
const BOUND: &str = "i=-5, u=4294967294, c=-3, r=-0.75, s=1.5, d=-inf, b=1, a={4, -5, 6}, m={8, 9}";

#[test]
fn models_of_z3_and_cvc5_bind_to_parameters() {
    let folder = Folder::new();
    folder.write("f.c", PROGRAM);
    for solver in ["z3", "cvc5"] {
        if folder.run(&format!("command -v {solver}")).status != 0 {
            assert!(std::env::var_os("REQUIRE_SOLVERS").is_none(), "{solver} is not installed");
            continue;
        }
        for request in ["(get-model)", "(get-value (i u c r s d b a m))"]
            .into_iter()
            .take(if solver == "z3" { 1 } else { 2 })
        {
            folder
                .write("query.smt2", format!("{QUERY}{request}\n"))
                .run(&format!("{solver} query.smt2 > model"));
            let ran = folder
                .run("lockstep run f.c --counterexample model --length a=3 --length m=2 --json");
            assert_eq!(
                ran.json()["programs"][0]["input"],
                BOUND,
                "{solver} {request}: {}{}",
                folder.read("model"),
                ran.text
            );
        }
    }
}

/// The reply of `run` for one of `tests/traces`, after `filter` has worked on its text.
fn replayed(
    program: &str,
    trace: &std::path::Path,
    filter: &str,
    options: &str,
) -> serde_json::Value {
    let program = in_project("tests/traces").join(program);
    let (program, trace) = (program.display(), trace.display());
    let (before, file) = match filter {
        "" => (String::new(), trace.to_string()),
        _ => (format!("({filter}) < {trace} > log;"), "log".to_owned()),
    };
    Folder::new()
        .run(&format!("{before} lockstep run {program} --counterexample {file} --json {options}"))
        .json()
}

fn assert_reproduced(reply: &serde_json::Value, line: u32) {
    assert_eq!(reply["reproduced"], true, "{reply}");
    assert_eq!(reply["programs"][0]["fault"]["line"], line, "{reply}");
    assert!(reply["counterexamples"][0]["disagreement"].is_null(), "{reply}");
}

#[test]
fn recorded_traces_reproduce_with_the_values_that_the_harness_assumes() {
    const ASSUMED: &str =
        "nondet={{.size = -3, .urgent = 1, .mode = 5}, 20, 21, -7, 0.10000000149011612, ";
    for trace in ["cbmc-text", "cbmc-json", "cbmc-xml"]
        .map(|it| files_in(&format!("tests/traces/{it}"), ""))
        .concat()
    {
        let reply = replayed("harness.c", &trace, "", "");
        assert_reproduced(&reply, 26);
        let input = reply["programs"][0]["input"].as_str().unwrap();
        assert!(input.starts_with(ASSUMED), "{input}");
        assert!(input.ends_with("thermometer={38}, uninitialised={.main.unset = 6}"), "{input}");
    }
}

#[test]
fn a_trace_reproduces_from_within_a_log() {
    const LOGS: [&str; 4] = [
        r#"echo '##[group]Run cbmc'; awk '{ printf "2026-03-01T09:%02d:07.%dZ %s\n", NR % 60, NR, $0 }'; echo done"#,
        r"echo 'It says:'; echo '```'; sed 's/^/    /; s/ *$//'; echo '```'",
        r"sed 's/^/> /; s/$/\r/'",
        r"sed 's/^/\x1b[36mproof_1  |\x1b[0m /'",
    ];
    for trace in
        ["cbmc-text/6.6.txt", "cbmc-text/5.12.txt", "cbmc-json/6.6.json", "cbmc-xml/6.6.xml"]
    {
        for log in LOGS {
            assert_reproduced(
                &replayed("harness.c", &in_project("tests/traces").join(trace), log, ""),
                26,
            );
        }
    }
}

#[test]
fn witnesses_and_test_cases_reproduce() {
    for (program, folder, ending, line) in [
        ("task.c", "graphml", ".graphml", 14),
        ("task.c", "witness-yaml", ".yml", 14),
        ("task.c", "test-comp", ".xml", 14),
        ("symbolic.c", "ktest", ".ktest", 9),
    ] {
        for file in files_in(&format!("tests/traces/{folder}"), ending) {
            assert_reproduced(&replayed(program, &file, "", ""), line);
        }
    }
}

#[test]
fn recorded_models_bind_to_the_values_that_their_query_forces() {
    const FORCED: &str =
        "i=-5, v=-3, r=-0.75, a={4, -5}, m={{1, 2}, {3, 4}}, k=1, p={.from = -3, .to = 9}";
    for model in
        ["smt", "yices", "z3py"].map(|it| files_in(&format!("tests/traces/{it}"), ".txt")).concat()
    {
        let reply = replayed("function.c", &model, "", "--length a=2 --length m=2");
        assert_eq!(reply["programs"][0]["input"], FORCED, "{}: {reply}", model.display());
    }
}
