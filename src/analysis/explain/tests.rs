//! What is named, and what is claimed of it.

use super::Explanation;
use crate::analysis::Analyses;
use crate::analysis::fixture::{PAIR, explained, plan, session};
use crate::session::{Scoped, Session};
use crate::trace::Pulse;

/// The second program's line of the first cause, and whether that is confirmed.
fn first_cause(explanation: &Explanation) -> (u32, bool) {
    let cause = &explanation.causes[0];
    (cause.statements["B"].as_ref().unwrap().line.0, cause.confirmed)
}

#[test]
fn a_long_run_gets_the_answer_of_a_short_one_wherever_it_goes_wrong() {
    let text = "long f(int n, int when) {
          long s = 0, spare = HARMLESS;
          for (int i = 0; i < n; i++)
            s += i % 7 + (i == when) * SLIP;
          return s;
        }";
    let [old, new] = ["0", "1"].map(|it| text.replace("HARMLESS", it).replace("SLIP", it));
    for input in ["9, 4", "60000, 4", "60000, 30000", "60000, 59999"] {
        let explanation = explained(&mut session([&old, &new], input));
        assert_eq!(first_cause(&explanation), (4, true), "{input}");
        assert_eq!(explanation.patch.unwrap().lines, 2);
    }
}

#[test]
fn damage_that_gives_the_same_result_is_not_taken_for_the_cause() {
    let text = "int f(int n) {
          int steps = 0;
          CHECK
          while (n > 1 && steps < LIMIT) { n = n % 2 ? 3 * n + 1 : n / 2; steps++; }
          return n == 1 && IS_READY;
        }";
    let old = text.replace("CHECK", "").replace("LIMIT", "20").replace("IS_READY", "1");
    // Without its line 3 the new version fails too, but before it has done anything.
    let new = text.replace("CHECK", "int ready = 0; ready = 1; if (!ready) return 0;");
    let new = new.replace("LIMIT", "200").replace("IS_READY", "1");
    assert_eq!(first_cause(&explained(&mut session([&old, &new], "27"))), (4, true));
}

#[test]
fn a_scoped_invariant_follows_its_line_into_each_hybrid() {
    let old = "int f(int n) {\n  int x = n;\n  x += 1;\n  x *= 2;\n  return 0;\n}";
    let new = "int f(int n) {\n  int x = n;\n  x += 1;\n  x += 5;\n  x *= 2;\n  return 0;\n}";
    let mut plan = plan([old, new], "3");
    let scope =
        [("A", "4"), ("B", "5")].map(|(name, line)| (name.to_owned(), vec![line.parse().unwrap()]));
    plan.invariants.push(Scoped {
        expr: "A.x == B.x".to_owned(),
        scope: scope.into(),
        enabled: true,
    });
    let explanation = explained(&mut Session::open(&plan, &Pulse::default()).unwrap());
    assert_eq!(first_cause(&explanation), (4, true));
}

#[test]
fn a_leak_names_the_input_that_matters_among_those_that_differ() {
    let text = "int f(int salt, int secret) {
          int noise = salt * 2;
          int r = secret > 5;
          return r + noise - 2 * salt;
        }";
    let mut plan = plan([text; 2], "1, 3");
    plan.programs[1].input = "2, 9".to_owned();
    let explanation = explained(&mut Session::open(&plan, &Pulse::default()).unwrap());
    assert_eq!(first_cause(&explanation), (3, true));
    assert!(explanation.causes[0].reason.contains("`secret`"));
    assert_eq!(explanation.causes.iter().filter(|cause| cause.confirmed).count(), 1);
}

#[test]
fn after_an_interrupt_nothing_is_confirmed_that_was_not_tried() {
    let mut session = session(["int f(int n) { return n; }", "int f(int n) { return -n; }"], "3");
    let violation = session.inequivalence(PAIR).unwrap();
    session.pulse.interrupt();
    let explanation = Analyses::default().explain(&mut session, &violation, None).unwrap();
    assert!(explanation.patch.is_none() && explanation.causes.iter().all(|it| !it.confirmed));
    assert!(explanation.notes[0].starts_with("interrupted after 0 experiments"));
}

#[test]
fn a_patch_has_the_header_that_gcc_needs() {
    let body = "double f(void) {
          const char *s = \"2.5\";
          double sum = 0;
          for (int i = 0; i < 3; i++) sum = sum * 2 + i;
          return sum + (READ);
        }";
    let old = format!("#include <stdlib.h>\n{}", body.replace("READ", "atof(s)"));
    let patch = explained(&mut session([&old, &body.replace("READ", "s[0] - 48")], "")).patch;
    assert!(patch.unwrap().diff.contains("+#include <stdlib.h>"));
}

#[test]
fn a_check_that_was_added_is_removed_and_not_turned_into_another() {
    let text = "int f(int n) {\n  if (n < 0) return -1;\n  CHECK\n  return n * 2;\n}\n";
    let [old, new] = ["", "if (n > 5) return 0;"].map(|check| text.replace("CHECK", check));
    let diff = explained(&mut session([&old, &new], "7")).patch.unwrap().diff;
    assert!(diff.contains("-  if (n > 5) return 0;") && !diff.contains("\n+ "), "{diff}");
}

#[test]
fn a_cause_that_lies_past_what_was_followed_gets_no_story_of_something_else() {
    let text = "int f(int n) {
          int r = VERSION;
          for (int i = 0; i < n; i++) {}
          r = VERSION + 5;
          return r;
        }";
    let [old, new] = ["0", "1"].map(|it| text.replace("VERSION", it));
    let explanation = explained(&mut session([&old, &new], "90000"));
    assert_eq!(first_cause(&explanation), (4, true));
    assert!(explanation.chain.iter().all(|link| link.statement.line.0 != 2));
}
