//! Which steps are paired, which of those agree, and what a long run leaves of them.

use super::GROWTH_BYTES;
use super::slice::Slice;
use crate::analysis::fixture::{aligned, session};
use crate::analysis::side::Side;

/// The second run's paired steps that disagree, each as its line and its effect.
fn disagreements(texts: [&str; 2], input: &str) -> Vec<String> {
    let alignment = aligned(&session(texts, input));
    let pairs =
        alignment.pairs_from(1.into()).filter(|it| !alignment.is_agreed(Side::First, it[0]));
    let statements = pairs.map(|steps| alignment.runs[1].statement(steps[1]));
    statements.map(|it| format!("{}: {}", it.line, it.effect)).collect()
}

#[test]
fn an_extra_call_is_passed_over_however_long_it_is() {
    let text = "int seen;
        static int mix(int v, int n) { while (n--) v = v * 3 % 101; return v; }
        int f(int n) { int t = 0; for (int i = 0; i < 3; i++) { EXTRA t += mix(i, 2); }
          return t + LAST; }";
    let old = text.replace("EXTRA", "").replace("LAST", "1");
    let new = text.replace("EXTRA", "seen += mix(7, n);").replace("LAST", "2");
    for input in ["1", "9000"] {
        assert_eq!(disagreements([&old, &new], input), ["4: returns 29"]);
    }
}

#[test]
fn a_moved_global_a_grown_struct_and_a_wider_type_are_no_difference() {
    let text = "#include <stdlib.h>\n#include <string.h>
        MORE struct row { TAG NUMBER low; NUMBER high; const char *name; };
        struct row first = {.low = 1, .high = 2, .name = \"x\"};
        int f(int n) {
          struct row *rows = calloc(3, sizeof *rows);
          memcpy(&rows[2], &first, sizeof first);
          NUMBER *high = &rows[2].high;
          const char *name = rows[2].name;
          NUMBER sum = *high + n + name[0];
          return sum;
        }";
    let version = |more, tag, number| {
        text.replace("MORE", more).replace("TAG", tag).replace("NUMBER", number)
    };
    let [old, new] =
        [version("", "", "int"), version("char *note = \"new\";", "char tag;", "long")];
    assert_eq!(disagreements([&old, &new], "4"), [""; 0]);
}

#[test]
fn pointers_to_different_members_disagree() {
    let text = "struct row { int low, high; } row;\nint f(int n) { int *p = &row.PART; return n; }";
    let [old, new] = ["low", "high"].map(|part| text.replace("PART", part));
    assert_eq!(disagreements([&old, &new], "1"), ["2: sets p"]);
}

#[test]
fn a_long_run_stays_small_and_still_leads_back_to_where_it_went_wrong() {
    let text = "long f(int n) {
          long a[8] = {0}, s = 0;
          for (int i = 0; i < n; i++) {
            a[i % 8] += i % 7 SLIP;
            s += a[i % 8];
          }
          return s;
        }";
    let [old, new] = ["", "+ (i == 7000)"].map(|slip| text.replace("SLIP", slip));
    let alignment = aligned(&session([&old, &new], "40000"));
    let run = &alignment.runs[Side::Second];
    assert!(run.bytes() < 4 * GROWTH_BYTES, "{} bytes", run.bytes());
    let slice = Slice::of(&alignment, &[(Side::Second, run.ending.unwrap())]);
    let first = slice.steps(Side::Second).next().unwrap();
    assert_eq!(run.statement(first).line.0, 4);
    assert!(
        run.known_reads(first).iter().any(|it| it.name == "i" && it.value.to_string() == "7000")
    );
}
