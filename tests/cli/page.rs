//! `check --html`, as a browser shows it.

use crate::support::Folder;

/// Presses keys on the page, and writes down what it then shows.
const VISITOR: &str = "<script>
const press = (key, times) => { while (times--) document.body.dispatchEvent(new KeyboardEvent('keydown', {key, bubbles: true})); };
const texts = (selector) => [...document.querySelectorAll(selector)].map((it) => it.textContent.trim());
const look = () => [...texts('output'), ...texts('.here'), ...texts('.differs')];
const seen = {marked: texts('.source .cause, .source .added'), images: document.images.length, first: look()};
press('ArrowRight', 1);
seen.next = look();
press('ArrowLeft', 500);
seen.start = look();
document.documentElement.textContent = '\\n' + JSON.stringify(seen).replaceAll('<', '\\\\u003c').replaceAll('>', '\\\\u003e') + '\\n';
</script>";

/// `None` if there is no browser.
fn visit(folder: &Folder, page: &str) -> Option<serde_json::Value> {
    if folder.run("command -v chromium").status != 0 {
        assert!(std::env::var_os("REQUIRE_BROWSER").is_none(), "chromium is not installed");
        eprintln!("skipped: chromium is not installed");
        return None;
    }
    folder.write("visited.html", folder.read(page) + VISITOR);
    // As root it does not start with its sandbox.
    let line = "timeout 120 chromium --headless --disable-gpu --disable-background-networking --disable-component-update \
        --no-first-run --user-data-dir=profile $([ $(id -u) = 0 ] && echo --no-sandbox) --dump-dom \"file://$PWD/visited.html\"";
    Some(folder.run(line).json())
}

#[test]
fn the_arrow_keys_step_both_runs_around_the_cause() {
    let folder = Folder::new();
    assert_eq!(
        folder.run("lockstep check examples/euclid.yaml --html new/folder/r.html").status,
        0
    );
    let Some(seen) = visit(&folder, "new/folder/r.html") else { return };
    let expected = serde_json::json!({
        "marked": ["if (a > b)", "if (b > a)", "if (a > b)"],
        "images": 0,
        "first": ["at the divergence", "if (a > b)", "if (b > a)", "a = 2", "b = 4", "b = 2", "a = 4"],
        "next": ["1 round after the divergence", "b -= a;", "b -= a;", "a = 2", "b = 2", "b = -2", "a = 4"],
    });
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(seen[key], *value, "{key}");
    }
    assert_eq!(seen["start"][0], "4 rounds before the divergence");
}

#[test]
fn a_third_program_keeps_pace() {
    let folder = Folder::new();
    folder.run("cd examples; lockstep check euclid.c euclid.c euclid_swapped.c --input 2,4 --html ../r.html");
    let Some(seen) = visit(&folder, "r.html") else { return };
    assert_eq!(seen["first"].as_array().unwrap()[1..4], ["if (a > b)", "if (a > b)", "if (b > a)"]);
}

#[test]
fn what_a_program_says_stays_text() {
    let folder = Folder::new();
    let markup = "</script></pre><!--<img src=x>";
    for (name, number) in [("<img src=a>.c", 1), ("b.c", 2)] {
        let body = format!("char *s = \"{markup}{number}\";\n  puts(s);\n  return 0;");
        folder.write(name, format!("#include <stdio.h>\nint main(void) {{\n  {body}\n}}\n"));
    }
    assert_eq!(
        folder
            .run(
                "lockstep '<img src=a>.c' b.c --batch -e 'report r.html' -e 'p A.$point' | tail -1"
            )
            .text,
        "0\n"
    );
    assert!(!folder.read("r.html").contains("<img"));
    let Some(seen) = visit(&folder, "r.html") else { return };
    assert_eq!(seen["images"], 0);
    assert_eq!(seen["marked"][0], format!("char *s = \"{markup}1\";"));
}

#[test]
fn the_page_stays_small_for_wide_states_and_many_failures() {
    let folder = Folder::new();
    let text = "</>".repeat(200);
    let variables: String = (0..30)
        .map(|it| {
            format!(
                "  struct {{ char *{}, *b; }} v{it} = {{\"{text}\", \"{text}\"}};\n",
                "a".repeat(300)
            )
        })
        .collect();
    let filler = format!("// {text}\n").repeat(500);
    for (name, number) in [("a.c", 150), ("b.c", 151)] {
        let body = format!(
            "{variables}  for (int i = 0; i < 300; i++)\n    n += i > {number};\n  return n;"
        );
        folder.write(name, format!("{filler}int f(int n) {{\n{body}\n}}\n"));
    }
    let cases: String = (0..6).map(|it| format!("  - inputs: [{it}]\n")).collect();
    folder.write(
        "s.yaml",
        format!("programs: {{A: {{file: a.c}}, B: {{file: b.c}}}}\ncases:\n{cases}"),
    );
    assert_eq!(folder.run("lockstep check s.yaml --html r.html").status, 1);
    let page = folder.read("r.html");
    assert!(
        page.len() < 5_000_000
            && page.contains("0 of 6 checks passed")
            && page.contains("class=stepper>"),
        "{}",
        page.len()
    );
    assert!(folder.run("lockstep check s.yaml --html a.c").text.contains("would overwrite a.c"));
}
