//! The table of outcomes against properties, and a comparison with a plain evaluation of every round.

use fastrand::Rng;

use super::Ruling::{self, Holds, Undecided, Violated};
use super::Verdict;
use crate::project::Source;
use crate::session::{Plan, Scoped, Session, Setup};
use crate::trace::Pulse;

fn plan_of(sources: &[&str], input: &str) -> Plan {
    let mut plan = Plan::default();
    plan.settings.max_points = Some(5000);
    for source in sources {
        let text = format!(
            "#include <stdlib.h>\n#include <stdio.h>\n#include <string.h>\n#include <assert.h>\n#include <errno.h>\n#line 1\n{source}"
        );
        let setup = Setup::new(plan.free_name(), Source::Inline(text));
        plan.programs.push(Setup { input: input.to_owned(), entry: Some("f".to_owned()), ..setup });
    }
    plan
}

fn invariant(text: &str, scope: &[(&str, String)]) -> Scoped {
    let scope =
        scope.iter().map(|(name, at)| (name.to_string(), vec![at.parse().unwrap()])).collect();
    Scoped { expr: text.to_owned(), scope, enabled: true }
}

fn check(plan: &Plan) -> Verdict {
    let mut session = Session::open(plan, &Pulse::default()).unwrap();
    session.check(&session.contract().unwrap()).unwrap()
}

/// The rows of the manual's table, each with ways to end so, and a word that the verdict must have.
const ENDINGS: [(&str, &[(&str, &str)]); 7] = [
    ("returned", &[("", "")]),
    ("exited", &[("exit(3);", "")]),
    (
        "a fault",
        &[
            ("x /= x - 1;", "division by zero"),
            ("int a[1]; a[x] = 0;", "out of bounds"),
            ("*(int *)0 = 0;", "null pointer"),
            ("*(int *)0x7fffffff00000000 = 0;", "no object"),
            ("int *p = malloc(4); free(p); *p = 0;", "use after free"),
            ("*gone() = 0;", "use after return"),
            ("int *p = malloc(4); free(p); free(p);", "double free"),
            ("free(&x);", "not from malloc"),
            ("*(char *)\"a\" = 0;", "string literal"),
            ("assert(!x);", "!x"),
            ("abort();", "abort"),
            ("((void (*)(void))&x)();", "call"),
            ("int a[x - 2];", "length"),
        ],
    ),
    ("unsupported", &[("system(\"true\");", "system")]),
    ("no body", &[("elsewhere();", "elsewhere"), ("nondet_int();", "nondet")]),
    ("a limit", &[("for (;;) {}", "limit on points"), ("malloc(1L << 31);", "1 GiB")]),
    ("excluded", &[("__VERIFIER_assume(0);", "excluded")]),
];

fn ending_with(statements: &str) -> String {
    format!(
        "int *gone(void) {{ int y; int *p = &y; return p; }}\nint f(int x) {{\nint early = 1;\nint later = 2;\n{statements}\nreturn x;\n}}"
    )
}

/// The columns of the manual's table, for programs that end as `ending` does.
fn columns(ending: &str) -> [Plan; 7] {
    let (ends, returns) = (ending_with(ending), ending_with(""));
    let with = |ensures: &[&str], invariants: &[&str]| {
        let mut plan = plan_of(&[&returns, &ends], "1");
        plan.settings.ensures = ensures.iter().map(|it| it.to_string()).collect();
        plan.invariants = invariants.iter().map(|it| invariant(it, &[])).collect();
        plan
    };
    [
        plan_of(&[&ends], "1"),
        plan_of(&[&ends, &ends], "1"),
        with(&[], &[]),
        with(&[], &["B.early == 1"]),
        with(&[], &["B.early == 0"]),
        with(&["A.return == B.return"], &[]),
        with(&["B.early == 1"], &[]),
    ]
}

#[test]
fn each_cell_of_the_manuals_table_is_the_verdict() {
    let manual = include_str!("../../../docs/checking.md");
    for (row, endings) in ENDINGS {
        let line = manual.lines().find(|line| line.starts_with(&format!("| {row} |"))).unwrap();
        let ruling = |cell: &str| match cell.trim() {
            "holds" => Holds,
            "broken" => Violated,
            "undecided" => Undecided,
            other => panic!("`{other}` is no verdict"),
        };
        let cells: Vec<Ruling> = line.trim_matches('|').split('|').skip(1).map(ruling).collect();
        for (ending, word) in endings {
            let verdicts = columns(ending).map(|plan| check(&plan));
            assert_eq!(verdicts.each_ref().map(Verdict::ruling)[..], cells, "{ending}");
            for verdict in verdicts.iter().filter(|it| row == "a fault" || it.ruling() == Undecided)
            {
                assert!(verdict.message().contains(word), "{ending}: {}", verdict.message());
            }
        }
    }
}

/// The verdict on two programs that are `template` with either text in place of its `@`.
fn variants(template: &str, texts: [&str; 2], input: &str) -> Verdict {
    check(&plan_of(
        &texts.map(|text| template.replace('@', text)).each_ref().map(|it| &**it),
        input,
    ))
}

#[test]
fn equivalence_sees_what_a_caller_sees() {
    let node = "struct n { int v; struct n *next; };";
    for (template, texts, input, place) in [
        ("int g; void f(void) { g = @; }", ["1", "2"], "", "at the end g differs"),
        ("int *g; void f(void) { g = calloc(2, 4); g[1] = @; }", ["1", "2"], "", "g[1] differs"),
        (
            "char *f(void) { char *p = calloc(4, 1); p[2] = @; return p; }",
            ["1", "2"],
            "",
            "`[2]` past a zero",
        ),
        ("char *f(void) { return \"caf\\@\"; }", ["350", "351"], "", "\\350"),
        (
            "union u { int *i; char *c; } f(void) { static int v = @; return (union u){&v}; }",
            ["1", "2"],
            "",
            "1 in A",
        ),
        (
            "struct s { union { long n; int *p; }; } f(void) { static int v = @; return (struct s){.p = &v}; }",
            ["1", "2"],
            "",
            "1 in A",
        ),
        (
            "void *f(void) { int **p = malloc(8); *p = malloc(4); **p = @; return p; }",
            ["1", "2"],
            "",
            "1 in A",
        ),
        (
            "struct opaque *f(void) { int *p = malloc(4); *p = @; return (void *)p; }",
            ["1", "2"],
            "",
            "1 in A",
        ),
        ("void *f(void) { return (void *)@; }", ["1", "2"], "", "(void *)2"),
        ("void a(void) {} void b(void) {} void *f(void) { return @; }", ["a", "b"], "", "a in A"),
        ("double f(void) { return @; }", ["0.0", "-0.0"], "", "-0"),
        ("int *f(void) { return @; }", ["malloc(8)", "calloc(2, 4)"], "", "uninitialised"),
        ("char *f(char *s) { return @; }", ["s", "strdup(s)"], "\"a\"", "as an address"),
        ("int *f(int *p) { return p + @; }", ["0", "1"], "{0, 0}", "as an address"),
        ("int a, b; int *f(void) { return &@; }", ["a", "b"], "", "&a in A"),
        ("void f(int *p) { @; }", ["", "free(p)"], "{1}", "(freed)"),
        ("struct s { int *p; }; void f(struct s s) { *s.p = @; }", ["1", "2"], "{{0}}", "s.p[0]"),
        (
            "N void f(struct n *l) { l->next->v = @; l->next = 0; }",
            ["1", "2"],
            "{0, {0}}",
            "next->v",
        ),
        ("N void f(struct n *l) { l[1].v = @; }", ["1", "2"], "{{0}, {0}}", "l[1].v"),
        (
            "N struct n *f(void) { struct n *p = calloc(2, sizeof *p); p[1].v = @; return p; }",
            ["1", "2"],
            "",
            "[1].v",
        ),
        ("void f(void) { fputs(\"@\", stderr); }", ["a", "b"], "", "standard error"),
        ("char *f(void) { char b[3] = \"ok\"; return @; }", ["strdup(b)", "b"], "", "(freed)"),
        (
            "N struct n *f(void) { struct { struct n base; int x; } *p = calloc(1, sizeof *p); p->x = @; return &p->base; }",
            ["1", "2"],
            "",
            "heap#1[+16]",
        ),
        (
            "char *f(void) { char *p = calloc(4, 1); *p = @; return p + 1; }",
            ["1", "2"],
            "",
            "heap#1[+0]",
        ),
        (
            "struct w { char *a, *b; } f(void) { char *p = calloc(9, 1); return (struct w){p, p + @}; }",
            ["1", "2"],
            "",
            "as an address",
        ),
        ("@ f(void) { return 9007199254740993; }", ["long", "double"], "", "9007199254740993"),
        ("void f(void) { errno = @; }", ["0", "ERANGE"], "", "errno"),
    ] {
        let template = template.replace("N ", node);
        let verdict = variants(&template, texts, input);
        assert_eq!(verdict.ruling(), Violated, "{template}");
        assert!(verdict.message().contains(place), "{template}: {}", verdict.message());
        for text in texts {
            assert_eq!(variants(&template, [text; 2], input).ruling(), Holds, "{template}");
        }
    }
}

#[test]
fn equivalence_sees_no_more_than_a_caller_sees() {
    for (template, texts) in [
        ("static int g; void f(void) { g = @; }", ["1", "2"]),
        ("int g, @; void f(void) { g = 1; @ = 2; }", ["own", "other"]),
        ("char *f(void) { return strcpy(@, \"ab\"); }", ["malloc(3)", "calloc(9, 1)"]),
        (
            "char **f(void) { char **p = malloc(8); *p = strcpy(malloc(@), \"a\"); return p; }",
            ["2", "9"],
        ),
        (
            "struct s { int @; } *f(void) { struct s *p = malloc(8); p->a = 1; p->b = 2; return p; }",
            ["a, b", "b, a"],
        ),
        ("char *f(void) { return @; }", ["\"ab\"", "\"xab\" + 1"]),
        (
            "@ union u { long n; int *p; } f(void) { static int v; return (union u){.p = &v}; }",
            ["", "int pad;"],
        ),
        (
            "void *f(void) { @ int **p = malloc(8); *p = calloc(1, 4); return p; }",
            ["", "malloc(1);"],
        ),
    ] {
        let verdict = variants(template, texts, "");
        assert_eq!(verdict.ruling(), Holds, "{template}: {}", verdict.message());
    }
    let mut plan = plan_of(&["int g; void f(void) { g = 1; }", "int g; void f(void) {}"], "");
    plan.settings.ignored.push("B.g".to_owned());
    assert_eq!(check(&plan).ruling(), Holds);
}

#[test]
fn every_pair_is_compared() {
    let sources = ["1.0", "1.08", "0.92"].map(|it| format!("double f(void) {{ return {it}; }}"));
    let mut plan = plan_of(&sources.each_ref().map(|it| &**it), "");
    plan.settings.tolerance.0 = 0.1;
    assert!(check(&plan).message().ends_with("1.08 in B, 0.92 in C"));
}

/// A loop over `s`, with the points that it has by the manual's rules, worked out with no machine.
struct Model {
    source: String,
    /// The line of each point, and `s` there.
    points: Vec<(u32, Option<i32>)>,
    faults: bool,
}

fn model(count: i32, bump_at: i32, fault_at: i32, pads: bool) -> Model {
    let padding = if pads { "i += 0;" } else { "" };
    let source = format!(
        "int f(void) {{\nint s = 0, i = 0;\nwhile (i < {count}) {{\ns += 1 + (i == {bump_at});\n{padding}\ni += 1 + 0 * (1 / (i - {fault_at}));\n}}\nreturn s;\n}}"
    );
    let mut s = 0;
    let mut points = vec![(1, None), (2, Some(s)), (3, Some(s))];
    for i in 0..count {
        s += 1 + i32::from(i == bump_at);
        points.extend(
            [4, 5, 6].into_iter().filter(|line| pads || *line != 5).map(|it| (it, Some(s))),
        );
        if i == fault_at {
            return Model { source, points, faults: true };
        }
        points.push((3, Some(s)));
    }
    points.push((8, Some(s)));
    Model { source, points, faults: false }
}

#[test]
fn a_verdict_agrees_with_a_plain_evaluation_of_every_round() {
    let mut seen = Vec::new();
    for seed in 0..400 {
        let random = &mut Rng::with_seed(seed);
        // Long enough for the scanner to take over.
        let count = [0, 3, 400][random.usize(..3)];
        let mut rarely = || random.i32(0..=4 * count + 1);
        let [a, b] =
            [0, 1].map(|side| model(count, rarely(), rarely(), side == 1 && seed % 2 == 0));
        let mut plan = plan_of(&[&a.source, &b.source], "");
        let steps = if seed % 4 == 0 { [3, 4] } else { [1, 1] };
        (plan.programs[0].step, plan.programs[1].step) = (steps[0] as u64, steps[1] as u64);
        let cap = if random.u8(..5) == 0 { random.usize(2..900) } else { 5000 };
        plan.settings.max_points = Some(cap as u64);
        let slack = [0, 1, 500][random.usize(..3)];
        let scope = [None, Some(4..=4), Some(4..=6), Some(7..=7)][random.usize(..4)].clone();
        let region = scope.iter().map(|it| format!("{}-{}", it.start(), it.end()));
        let regions: Vec<_> = region.flat_map(|it| [("A", it.clone()), ("B", it)]).collect();
        plan.invariants.push(invariant(&format!("abs(A.s - B.s) <= {slack}"), &regions));

        let runs = [&a, &b].map(|it| &it.points[..it.points.len().min(cap)]);
        let is_cut = [&a, &b].map(|it| it.points.len() > cap);
        let inside =
            |side: usize, at: usize| scope.as_ref().is_none_or(|it| it.contains(&runs[side][at].0));
        let visits = |side: usize| (0..runs[side].len()).filter(move |&at| inside(side, at));
        let tuples: Vec<[usize; 2]> = match &scope {
            Some(lines) if lines.start() == lines.end() => {
                visits(0).zip(visits(1)).map(Into::into).collect()
            }
            _ => (0..5000)
                .map(|round| [0, 1].map(|it| (round * steps[it]).min(runs[it].len() - 1)))
                .collect(),
        };
        let is_real = |at: &&[usize; 2]| (0..2).all(|it| !is_cut[it] || at[it] + 1 < cap);
        let truths: Vec<bool> = (tuples.iter().filter(is_real))
            .filter(|at| inside(0, at[0]) && inside(1, at[1]))
            .filter_map(|at| Some((runs[0][at[0]].1? - runs[1][at[1]].1?).abs() <= slack))
            .collect();
        let expected = match () {
            () if truths.contains(&false) => Violated,
            () if truths.is_empty() || is_cut.contains(&true) => Undecided,
            () => Holds,
        };
        let verdict = check(&plan);
        assert_eq!(verdict.ruling(), expected, "seed {seed}: {}", verdict.message());
        let faults = a.faults && !is_cut[0] || b.faults && !is_cut[1];
        assert_eq!(verdict.message().contains("division by zero"), faults, "seed {seed}");
        seen.push(expected);
    }
    for ruling in [Holds, Violated, Undecided] {
        assert!(seen.iter().filter(|it| **it == ruling).count() > 40, "too few are {ruling}");
    }
}
