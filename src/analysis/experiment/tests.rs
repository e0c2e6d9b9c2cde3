//! Judging hybrids, reducing them, and writing them down.

use super::lab::Trial;
use super::{Lab, Patch};
use crate::analysis::fixture::{PAIR, explained, plan, session};
use crate::lang::error::Result;
use crate::lang::provider::Edits;
use crate::lang::written::Written;
use crate::project::Source;
use crate::session::Run;
use crate::trace::Allowance;

#[test]
fn a_hybrid_is_judged_by_what_it_does() {
    let text = |body: &str| format!("int f(int n) {{ {body} }}");
    let session = session([&text("return 0;"), &text("return n;")], "3");
    let lab = Lab::new(&session, PAIR, true).unwrap();
    let make = |body: &&str, real: &Run, allowance: Allowance<'_>| -> Result<Run> {
        real.edited(Edits([("<B>".into(), text(body))].into()), allowance)
    };
    let mut series = lab.series(PAIR[1], 0, Box::new(make));
    for (body, trial) in [
        ("return n - 3;", Trial::Mended),
        ("return 3;", Trial::Unchanged),
        ("return 1 / (n - 3);", Trial::Otherwise),
        ("return m;", Trial::Invalid),
        ("for (;;) n++;", Trial::Invalid),
        // It gives 0, but only by reading what it never set.
        ("int unset; return unset;", Trial::Invalid),
    ] {
        assert_eq!(series.first_of(&[body]), trial, "{body}");
    }
    series.first_of(&["return 3;"]);
    assert_eq!(series.experiments, 6);
}

/// Twenty functions that each have a harmless change, and two that have a guilty one too.
fn versions() -> [String; 2] {
    [false, true].map(|is_new| {
        let function = |index: usize| {
            let sum = if is_new { "n + n" } else { "2 * n" };
            let slip = usize::from(is_new && [4, 15].contains(&index));
            format!(
                "int g{index}(int n) {{\n  int r = {sum};\n  return r + {};\n}}\n",
                index + slip
            )
        };
        let calls: String =
            (0..20).map(|index| format!("  s = s * 3 % 1009 + g{index}(n);\n")).collect();
        let functions: String = (0..20).map(function).collect();
        format!("{functions}int main(int n) {{\n  int s = 0;\n{calls}  return s;\n}}\n")
    })
}

#[test]
fn the_patch_has_every_guilty_change_and_no_other_on_any_number_of_cores() {
    let [old, new] = versions();
    let answers = [1, 2, 5].map(|cores| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(cores).build().unwrap();
        pool.install(|| {
            let explanation = explained(&mut session([&old, &new], "5"));
            (explanation.patch.unwrap().diff, explanation.experiments)
        })
    });
    let changed: Vec<&str> =
        answers[0].0.lines().skip(2).filter(|it| it.starts_with(['+', '-'])).collect();
    assert_eq!(
        changed,
        ["-  return r + 5;", "+  return r + 4;", "-  return r + 16;", "+  return r + 15;"]
    );
    assert!(answers.iter().all(|answer| *answer == answers[0]));
}

#[test]
fn a_patch_keeps_to_the_line_ends_and_the_encoding_of_its_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("b.c");
    std::fs::write(&path, b"/* caf\xe9 */\r\nchar *s = \"a\";\r\nint f(void) { return 1; }")
        .unwrap();
    let mut setup = plan(["", ""], "").programs.remove(0);
    setup.recipe.source = Source::Files(vec![path]);
    let written = Written::of(&setup.analyse().unwrap().sources);
    let file = &written.files[0];
    let edits = Edits([(file.identity.clone(), file.text.replace("\"a", "\"é"))].into());
    let hunk = b"@@ -1,3 +1,3 @@\n /* caf\xe9 */\r\n-char *s = \"a\";\r\n+char *s = \"\xe9\";\r\n \
        int f(void) { return 1; }\n\\ No newline at end of file\n";
    assert!(Patch::of("A", &written, edits).bytes().ends_with(hunk));
}
