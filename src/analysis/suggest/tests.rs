//! What is proposed, and on what evidence.

use crate::analysis::Analyses;
use crate::analysis::fixture::{PAIR, session};

#[test]
fn a_relation_is_tried_to_the_end_of_the_runs() {
    let text = "long f(int n) {\n  long s = 0;\n  for (int i = 0; i < n; i++)\n    s += i SLIP;\n  return s;\n}";
    let [old, new] = ["", "+ (i == n - 2)"].map(|slip| text.replace("SLIP", slip));
    let mut analyses = Analyses::default();
    analyses.suggest(&mut session([&old, &new], "20000"), PAIR).unwrap();
    let evidence = |command: &str| {
        &analyses.suggestions.iter().find(|it| it.command == command).unwrap().evidence
    };
    assert!(evidence("invariant A.s == B.s").ends_with("and then broke"));
    assert!(evidence("invariant A.i == B.i").starts_with("held throughout"));
}
