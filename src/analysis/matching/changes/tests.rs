//! The changes between two texts, and the texts that they give.

use fastrand::Rng;

use super::{Bearing, Changes, Cluster, Outline, Set};
use crate::analysis::fixture::plan;

/// Calls `look` with the changes that make the first text like the second.
fn with_changes<T>(texts: [&str; 2], look: impl FnOnce(&Changes<'_>) -> T) -> T {
    let plan = plan(texts, "");
    let programs = [0, 1].map(|index| plan.programs[index].analyse().unwrap());
    let outlines = programs.each_ref().map(|program| &**program).map(Outline::of);
    let bearings = programs.each_ref().map(|it| vec![Bearing::Sliced; it.sites.len()]);
    look(&Changes::between(outlines.each_ref(), [&bearings[0], &bearings[1]]))
}

fn edited(changes: &Changes<'_>, set: &Set) -> Option<String> {
    changes.apply(set).0.into_values().next()
}

fn with_all_changes(texts: [&str; 2]) -> Option<String> {
    with_changes(texts, |it| edited(it, &it.closure(it.clusters.iter().flat_map(Cluster::whole))))
}

/// The texts that the lesser changes of one kind give, each by itself.
fn each_of(texts: [&str; 2], kind: impl Fn(&Changes<'_>) -> Vec<usize>) -> Vec<String> {
    with_changes(texts, |it| kind(it).iter().filter_map(|&one| edited(it, &[one].into())).collect())
}

#[test]
fn comments_layout_order_and_names_are_no_changes() {
    let old = "struct box { int w, h; };
        static int area(struct box *b) { int a = b->w * b->h; return a > 9 ? a : 9; }
        int zero(void) { return 0; }";
    let new = "int zero(void)\n{\n\treturn 0; // none\n}
        struct box { int width, h; };
        /* at least 9 */
        static int size(struct box *it) { int s = it->width*it->h; return s > 9 ? s : 9; }";
    assert_eq!(with_all_changes([old, new]), None);
}

#[test]
fn what_is_carried_over_is_respelled_and_brings_its_helper() {
    let host = "int f(int n) {\n  int total = n * 2;\n  total += n;\n  return total;\n}\n";
    let donor = "#define LIMIT 9\nstatic int cap(int v) { return v > LIMIT ? LIMIT : v; }
int f(int n) {\n  int sum = n * 2;\n  sum += n;\n  sum = cap(sum);\n  return sum;\n}\n";
    assert_eq!(with_all_changes([host, donor]).unwrap(), donor.replace("sum", "total"));
}

#[test]
fn a_moved_phrase_lends_its_words() {
    let host = "int low(int y) { return y - 3; } int f(int x) { return low(x) * 5; }";
    let donor = "int f(int x) { return (x - 2) * 5; }";
    let texts = each_of([host, donor], |it| it.borrowed.clone());
    assert_eq!(texts.first(), Some(&host.replace("- 3", "- 2")));
}

#[test]
fn an_edit_is_offered_where_it_was_not_made() {
    let text = "int g(int); int f(int n, int p) { int r = g(FIRST); r += g(p - 1); return r; }";
    let [host, donor] = ["n", "n - 1"].map(|first| text.replace("FIRST", first));
    assert_eq!(each_of([&host, &donor], |it| it.oversights.clone()), [host.replace("p - 1", "p")]);
}

fn statements(random: &mut Rng, depth: u32) -> String {
    let statement = |random: &mut Rng| {
        let [a, b] = [(); 2].map(|()| random.u8(1..4));
        let mut body = || match random.bool() {
            true => format!("{{\n{}}}", statements(random, depth - 1)),
            false => format!("x += {a};"),
        };
        match if depth == 0 { 0 } else { a + b } {
            3 => format!("if (x % 3 == {a} || y > {b}) {}\n", body()),
            4 => format!("if (x & {a}) {} else {}\n", body(), body()),
            5 => format!("for (int i = 0; i < {a}; i++) {}\n", body()),
            _ if a == b => format!("y ^= x >> {a};\n"),
            _ => format!("x = x * {a} + y % {b};\n"),
        }
    };
    (0..random.u8(0..4)).map(|_| statement(random)).collect()
}

#[test]
fn all_changes_together_give_a_program_that_does_what_the_donor_does() {
    for seed in 0..300 {
        let mut random = Rng::with_seed(seed);
        let [host, donor] = [(); 2].map(|()| {
            let body = statements(&mut random, 3);
            format!("unsigned f(unsigned x, unsigned y) {{\n{body}return x * 31 + y;\n}}\n")
        });
        let hybrid = with_all_changes([&host, &donor]).unwrap_or(host.clone());
        let compiled = plan([&hybrid; 2], "").programs[0].analyse().map(drop);
        assert!(compiled.is_ok(), "seed {seed}:\n{host}\n{donor}\n{hybrid}");
        for input in ["7, 2", "12, 1", "1000, 999"] {
            let session = crate::analysis::fixture::session([&hybrid, &donor], input);
            let [a, b] = [0, 1].map(|index| session.runs().raw[index].ending());
            assert_eq!(a, b, "seed {seed}:\n{host}\n{donor}\n{hybrid}");
        }
    }
}

#[test]
fn a_call_that_is_carried_to_above_its_function_brings_a_prototype() {
    let half = "static double half(int x) { return x / 2.0; }\n";
    let host = format!("int f(int x) {{ return x / 2 * 4; }}\n{half}");
    let donor = format!("{half}int f(int x) {{ return half(x) * 4; }}\n");
    let hybrid =
        format!("static double half(int x);\nint f(int x) {{ return half(x) * 4; }}\n{half}");
    assert_eq!(with_all_changes([&host, &donor]), Some(hybrid));
}
