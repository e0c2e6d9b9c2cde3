//! What a search comes to.

use super::{Budget, Found, find};
use crate::project::Source;
use crate::session::property::Ruling::{Holds, Undecided, Violated};
use crate::session::{Plan, Setup};
use crate::trace::Pulse;

const TRIES: u64 = 600;

fn plan_of(sources: &[&str]) -> Plan {
    let mut plan = Plan::default();
    plan.settings.max_points = Some(200_000);
    for source in sources {
        plan.programs.push(Setup::new(plan.free_name(), Source::Inline(source.to_string())));
    }
    plan
}

fn search(plan: &Plan) -> crate::lang::error::Result<Found> {
    find(plan, Budget { tries: Some(TRIES), ..Budget::default() }, &Pulse::default())
}

#[test]
fn equalities_are_met_by_construction() {
    let source = "struct p { int x, y; };
        int f(int m, long n, double r, struct p s, struct p *t, int *a, char *text) { return 0; }";
    for (requires, least_share) in [
        ("A.m == B.n && C.n == B.n && A.r == C.r", 1.0),
        ("A.s == B.s && *A.t == C.s && A.s.x == A.s.y", 1.0),
        ("A.a == B.a && A.text == C.text", 1.0),
        ("A.a[0] == B.a[3] && A.a[3] == B.a[0] && A.t->x == old(B.m)", 1.0),
        ("*A.a@2 == B.a[1]@2", 1.0),
        ("A.m == 7311 && B.r == -A.r", 1.0),
        ("B.n == A.n + 1 && C.n == B.n * 2", 1.0),
        ("(char)A.m == (char)B.m && A.m != B.m", 0.4),
        ("A.m + A.s.x + B.m == 1000 && A.n % 10 == 0", 0.9),
    ] {
        let mut plan = plan_of(&[source; 3]);
        plan.settings.requires.push(requires.to_owned());
        plan.settings.ensures.push("A.return == 0".to_owned());
        let found = search(&plan).unwrap();
        assert_eq!(found.verdict, Holds, "{requires}");
        assert!(
            found.admissible as f64 >= least_share * TRIES as f64,
            "{requires}: {}",
            found.message
        );
    }
}

#[test]
fn a_counterexample_meets_the_equations_after_shrinking() {
    let mut plan = plan_of(&["int f(int n) { return n > 40 && n % 7 == 0 ? 0 : n; }"; 2]);
    plan.settings.requires.push("B.n == A.n + 1".to_owned());
    plan.settings.ensures.push("A.n < 0 || A.n > 999 || A.return < B.return".to_owned());
    let found = search(&plan).unwrap();
    let [a, b] = ["A", "B"].map(|name| found.inputs[name].parse::<i32>().unwrap());
    assert!(b == a + 1 && b > 40 && b % 7 == 0, "{a}, {b}");
}

#[test]
fn a_search_passes_only_on_what_it_ran() {
    let same = "int f(int n) { return 0; }";
    for (sources, verdict, words) in [
        (&[same, same][..], Holds, "no proof"),
        (&[same], Holds, "no proof"),
        (&["int f(int n) { return 9 / (n - 31); }"], Violated, "division by zero"),
        (
            &[same, "int f(int n) { while (n == 31) {} return 0; }"],
            Undecided,
            "A returns 0, while B stops",
        ),
        (
            &[same, "int f(int n) { for (int i = 0; i < 9000; i++) {} return 0; }"],
            Holds,
            "no proof",
        ),
        (&["int f(int n) { return n == 31 ? other() : 0; }"; 2], Undecided, "`other`"),
        (&["int f(int n) { __VERIFIER_assume(0); return n; }"; 2], Undecided, "0 admissible"),
        (
            &[
                "int f(void *p) { return *(unsigned char *)p == 200; }",
                "int f(void *p) { return 0; }",
            ],
            Violated,
            "1 in A",
        ),
    ] {
        let found = search(&plan_of(sources)).unwrap();
        assert_eq!(found.verdict, verdict, "{sources:?}: {}", found.message);
        assert!(found.message.contains(words), "{sources:?}: {}", found.message);
        if verdict == Undecided && sources[1].contains("31") {
            assert_eq!(found.undecided_on["B"], "31");
        }
    }
}

#[test]
fn a_range_is_exact_and_has_an_effect() {
    let with_range = |name: &str, range: &str| {
        let mut plan = plan_of(&[
            "int f(unsigned long n) { int own = 0; return n & 1; }",
            "int f(unsigned long m) { return 0; }",
        ]);
        plan.settings.ranges.insert(name.to_owned(), range.to_owned());
        search(&plan)
    };
    let found = with_range("n", "9007199254740992..9007199254740993").unwrap();
    assert_eq!(found.input.unwrap(), "9007199254740993");
    for (name, range) in [("own", "0..1"), ("m", "0..1"), ("n", "-9..-1"), ("n", "0.2..0.8")] {
        assert!(with_range(name, range).is_err(), "{name}={range}");
    }
}

#[test]
fn the_sign_of_zero_is_the_counterexample_only_if_there_is_no_plainer_one() {
    let same = "double f(double x) { return x; }";
    let found = search(&plan_of(&[same, "double f(double x) { return -x; }"])).unwrap();
    assert_ne!(found.input.unwrap().trim_start_matches("x=").parse::<f64>().unwrap(), 0.0);
    let found =
        search(&plan_of(&[same, "double f(double x) { return x == 0 ? -x : x; }"])).unwrap();
    assert_eq!(found.input.unwrap().trim_start_matches("x=").parse::<f64>().unwrap(), 0.0);
}
