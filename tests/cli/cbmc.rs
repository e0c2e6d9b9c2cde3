//! The real CBMC refutes generated harnesses, and each of its traces has to reproduce.
//!
//! A harness takes values in many ways, assumes that each is not zero, and folds it into a sum. It
//! asserts that the sum is not some number. So one value that is wrong, late or early loses the
//! failure. `CBMC_SEEDS=1..201 cargo test --test cli cbmc` tries other harnesses.

use std::io::Write;

use fastrand::Rng;

use crate::support::Folder;

const FORMS: [&str; 3] = ["", "--json-ui", "--xml-ui"];
const INTEGERS: [(&str, &str); 8] = [
    ("int", "int"),
    ("unsigned", "uint"),
    ("char", "char"),
    ("unsigned char", "uchar"),
    ("short", "short"),
    ("long", "long"),
    ("unsigned long", "ulong"),
    ("_Bool", "bool"),
];

const PRELUDE: &str = "#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
enum shade { DARK, DIM = 3, BRIGHT = 9 };
struct point { char tag; int x; unsigned flags : 3; long far; };
struct shape { struct point corner[2]; enum shade shade; float scale; };
union word { unsigned whole; unsigned char part[4]; };
union narrow { short half; unsigned char part[4]; };
struct node { int key; struct node *next; };
struct point nondet_point(void);
enum shade nondet_shade(void);
float nondet_float(void);
double nondet_double(void);
int read_sensor(int channel);
void log_event(int code);
unsigned sum;
int table[3];
struct point origin;
void fold(unsigned long value) { sum = (sum << 5 | sum >> 27) ^ value ^ value >> 32; }
int minus(int a, int b) { return (unsigned)a - 2u * b; }
int pick(void) { return nondet_int(); }
void fill(int *to, int count) { for (int k = 0; k < count; k++) to[k] = nondet_int(); }
void take(struct point p) { fold(p.x); fold(p.tag); }
int down(int n) { int own = nondet_int(); return n == 0 ? own : (unsigned)own + 3u * down(n - 1); }
";

/// `T` is an integer type, `NONDET` a call that gives any, `v` a fresh name, `K` a small number, and
/// `USE(…)` assumes that a value is not zero and folds it in.
const STATEMENTS: [&str; 37] = [
    "T v = NONDET;\nUSE(v)",
    "T v;\nv = NONDET;\nUSE(v)",
    "T v; v = NONDET; USE(v)",
    "T v;\nUSE(v)",
    "T v = NONDET, v2, v3 = NONDET; USE(v) USE(v2) USE(v3)",
    "T v[3];\nUSE(v[K % 3]) USE(v[1])",
    "T v[3];\nfor (int i = 0; i < 3; i++) {\nv[i] = NONDET;\nUSE(v[i])\n}",
    "T v[2]; v[0] = NONDET; v[1] = NONDET; USE(v[0]) USE(v[1])",
    "T v[2] = {NONDET, NONDET};\nUSE(v[0]) USE(v[1])",
    "T v[2][2];\nv[1][0] = NONDET;\nUSE(v[1][0]) USE(v[0][1])",
    "unsigned v = nondet_uint();\n__CPROVER_assume(v < 3);\ntable[v] = NONDET;\nUSE(table[v])",
    "struct point v = nondet_point();\nUSE(v.x) USE(v.flags) USE(v.far)\ntake(v);",
    "struct shape v;\nv.corner[1].x = NONDET;\nUSE(v.corner[0].tag) USE(v.corner[1].x) USE((int)v.shade)",
    "origin = nondet_point();\norigin.far = NONDET;\nUSE(origin.x) USE(origin.far)",
    "union word v;\nv.whole = nondet_uint();\nUSE(v.part[K % 4])",
    "enum shade v = nondet_shade();\n__CPROVER_assume(v == DIM || v == BRIGHT);\nUSE(v)",
    "float v = nondet_float();\n__CPROVER_assume(v > K.1f && v < K.2f);\nunion { float f; unsigned u; } v2 = {v};\nUSE(v2.u)",
    "double v;\nv = nondet_double();\n__CPROVER_assume(v < -K.5 && v > -1e9);\nUSE((long)v)",
    "int v = read_sensor(K);\nlog_event(v);\nread_sensor(0);\nUSE(v)",
    "int v = minus(NONDET, NONDET);\nUSE(v)",
    "int v = minus(pick(), pick());\nUSE(v)",
    "unsigned v = nondet_uint() -\nnondet_uint() * 2;\nUSE(v)",
    "if (NONDET)\nfold(K);\nelse\nfold(NONDET);",
    "T v = nondet_bool() ? NONDET : NONDET;\nUSE(v)",
    "int v[2];\nfill(v, 2);\nUSE(v[0]) USE(v[1])",
    "int v = down(2);\nUSE(v)",
    "T *v = malloc(2 * sizeof(T));\n__CPROVER_assume(v != NULL);\nv[0] = NONDET;\nUSE(v[0])\nfree(v);",
    "int *v = malloc(2 * sizeof(int));\n__CPROVER_assume(v != NULL);\nUSE(v[1])",
    "struct node *v = NULL;\nfor (int i = 0; i < 2; i++) {\nstruct node *n = malloc(sizeof *n);\n\
     if (!n) break;\nn->key = NONDET;\nn->next = v;\nv = n;\nUSE(n->key)\n}",
    "char v[4];\nmemset(v, K, 2);\nprintf(\"v=%d\\n\", v[0]);\nUSE(v[1]) USE(v[3])",
    "for (int i = 0; i < 3 && nondet_bool(); i++) {\nT v;\nUSE(v)\n}",
    "T v = 0, *v2 = &v;\n*v2 = NONDET;\nUSE(v)",
    "T v[2] = {0};\n__CPROVER_havoc_object(v);\nUSE(v[0]) USE(v[1])",
    "_Bool v;\nif (v)\nfold(K);",
    "static T v[2] = {3, K};\nUSE(v[1])",
    "int (*v)(int, int);\n__CPROVER_assume(v == minus);\nUSE(v(K, 1))",
    "int v = rand();\nUSE(v)",
];

/// The parameters of an entry other than `main`, each with its use.
const PARAMETERS: [(&str, &str); 6] = [
    ("T v", "USE(v)"),
    ("T *v", "__CPROVER_assume(v != NULL); USE(*v)"),
    ("struct point v", "USE(v.x) USE(v.flags)"),
    ("struct node *v", "__CPROVER_assume(v && v->next); USE(v->key) USE(v->next->key)"),
    ("union narrow v", "USE(v.part[3])"),
    ("enum shade v", "__CPROVER_assume(v == BRIGHT); USE(v)"),
];

fn filled(pattern: &str, name: usize, ty: &str, random: &mut Rng) -> String {
    // CBMC lets a `_Bool` that is not initialised be any byte, and no input can say that.
    let ty = if ty == "_Bool" { "signed char" } else { ty };
    let is_part = |letter: char| letter.is_alphanumeric() || letter == '_';
    let word = |piece: &str| {
        let (word, after) = piece.split_at(piece.trim_end_matches(|it| !is_part(it)).len());
        let own = match word {
            "T" => ty.to_owned(),
            "NONDET" => format!("nondet_{}()", random.choice(INTEGERS).unwrap().1),
            "v" | "v2" | "v3" => format!("{word}_{name}"),
            "K" => (name + 1).to_string(),
            _ => word.to_owned(),
        };
        own + after
    };
    pattern.split_inclusive(|it| !is_part(it)).map(word).collect()
}

/// The text of a harness, whose last line but one is its assertion, and its entry.
fn harness(seed: u64) -> (String, &'static str) {
    let random = &mut Rng::with_seed(seed);
    let mut text: String =
        INTEGERS.iter().map(|(ty, name)| format!("{ty} nondet_{name}(void);\n")).collect();
    text += PRELUDE;
    text += "#define USE(x) __CPROVER_assume((x) != 0); fold(x);\n";
    let mut parameters = Vec::new();
    let mut body = String::new();
    for name in 0..random.usize(..4) {
        let (ty, (parameter, usage)) =
            (random.choice(INTEGERS).unwrap().0, random.choice(PARAMETERS).unwrap());
        parameters.push(filled(parameter, name, ty, random));
        body += &(filled(usage, name, ty, random) + "\n");
    }
    for name in 4..random.usize(8..14) {
        let (ty, statement) =
            (random.choice(INTEGERS).unwrap().0, random.choice(STATEMENTS).unwrap());
        body += &(filled(statement, name, ty, random) + "\n");
    }
    let entry = if parameters.is_empty() { "main" } else { "check" };
    let (parameters, goal) = (parameters.join(", "), random.u32(..));
    text += &format!(
        "int {entry}({parameters}) {{\n{body}unsigned last = nondet_uint();\nfold(last);\nassert(sum != {goal}u);\n}}\n"
    );
    (text, entry)
}

/// Unlike `eprintln!`, this is seen when the test passes.
fn skip(why: &str) {
    let sentence = format!("the test with the real CBMC is skipped: {why}\n");
    std::io::stderr().write_all(sentence.as_bytes()).unwrap();
}

#[test]
fn traces_of_the_real_cbmc_reproduce() {
    let folder = Folder::new();
    if folder.run("command -v cbmc").status != 0 {
        return skip("cbmc is not installed");
    }
    let is_old = folder.run("cbmc --version").text.starts_with("5.");
    // From version 6 on it checks much else by default.
    let checks =
        if is_old { "" } else { "--no-standard-checks --malloc-may-fail --malloc-fail-null" };
    let seeds = std::env::var("CBMC_SEEDS").ok();
    if is_old && seeds.is_none() {
        return skip("CBMC 5 does not show every value; CBMC_SEEDS tries it all the same");
    }
    let seeds = seeds.unwrap_or_else(|| "0..30".to_owned());
    let (first, end) = seeds.split_once("..").unwrap();
    let mut failures = Vec::new();
    for seed in first.parse::<u64>().unwrap()..end.parse().unwrap() {
        let (text, entry) = harness(seed);
        let form = FORMS[seed as usize % FORMS.len()];
        folder.write("harness.c", &text);
        let cbmc = folder.run(&format!(
            "cbmc harness.c --function {entry} --unwind 5 --trace {checks} {form} > trace"
        ));
        assert_eq!(cbmc.status, 10, "seed {seed}: {}\n{text}", cbmc.text);
        let reply = folder.run("lockstep run harness.c --counterexample trace --json").json();
        let (fault, own) = (&reply["programs"][0]["fault"], &reply["counterexamples"][0]);
        let mut notes = own["notes"].as_array().into_iter().flatten().flat_map(|it| it.as_str());
        let is_exact = own["disagreement"].is_null()
            && (is_old || notes.all(|it| it.starts_with("the entry of")));
        if reply["reproduced"] != true || fault["line"] != text.lines().count() - 1 || !is_exact {
            let body = text.split_once("fold(x);\n").unwrap().1;
            failures.push(format!("seed {seed} {form}:\n{body}{own}{}", reply["error"]));
        }
    }
    assert!(failures.is_empty(), "{} fail:\n{}", failures.len(), failures.join("\n\n"));
}
