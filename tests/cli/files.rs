//! Files as people save them, and files that must not be lost.

use crate::support::{Folder, in_project};

type Encoding = fn(&str) -> Vec<u8>;

const ENCODINGS: [(&str, Encoding); 6] = [
    ("a byte-order mark", |text| format!("\u{feff}{text}").into()),
    ("UTF-16LE", |text| {
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
    }),
    ("UTF-16BE", |text| {
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect()
    }),
    ("Latin-1", |text| text.chars().map(|letter| letter as u8).collect()),
    ("CRLF", |text| text.replace('\n', "\r\n").into()),
    ("no final newline", |text| text.trim_end().into()),
];

#[test]
fn every_kind_of_file_means_the_same_however_it_was_saved() {
    let files = [
        ("mon café/F.C", "// déjà vu\nint f(int x) {\n\treturn x + 1;\n}\n"),
        ("mon café/model.SMT2", "; déjà vu\nsat\n((define-fun x () Int (- 4)))\n"),
        (
            "mon café/S.YAML",
            "# déjà vu\nversion: 1\nprograms:\n  A: {file: F.C, counterexample: model.SMT2}\n",
        ),
        ("script.RHAI", "// déjà vu\nprint(`é ${session.value(\"A.return\")}`);\n"),
        ("commands", "# déjà vu\nstep\nsource script.RHAI\n"),
    ];
    for (name, encode) in ENCODINGS {
        let folder = Folder::new();
        files.iter().for_each(|(path, text)| _ = folder.write(path, encode(text)));
        for line in [
            "lockstep 'mon café/S.YAML' --batch -x commands",
            "lockstep 'mon café/S.YAML' --batch < commands",
        ] {
            let ran = folder.run(line);
            assert!(
                ran.text.contains(" > 3     return x + 1;") && ran.text.ends_with("é -3\n"),
                "{name}: {}",
                ran.text
            );
        }
    }
}

#[test]
fn a_version_1_session_with_every_key_opens_whole() {
    let folder = Folder::new();
    folder.run(&format!("cp -r '{}'/. .", in_project("tests/compatibility").display()));
    let checked = folder.run("lockstep check version_1.yaml --json").json();
    assert_eq!(
        (&checked["passed"], &checked["failed"], &checked["errors"]),
        (&3.into(), &0.into(), &0.into()),
        "{checked}"
    );
    assert_eq!(folder.run("lockstep version_1.yaml --batch -e 'save again.yaml'").status, 0);
    assert_eq!(folder.read("again.yaml"), folder.read("version_1_saved.yaml"));
}

#[test]
fn a_save_that_fails_leaves_the_old_file_whole() {
    let folder = Folder::new();
    folder.run("lockstep examples/euclid.yaml --batch -e 'save s.yaml'");
    let before = folder.read("s.yaml");
    let ran = folder.run("ulimit -f 0; lockstep s.yaml --batch -e 'watch A.a' -e save");
    assert_ne!(ran.status, 0);
    assert_eq!(folder.read("s.yaml"), before);
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let folder = Folder::new();
    folder.write("a.c", "#include <stdio.h>\nint main(void) { /* \x1b[2J\u{9b} */\n  char s[] = \"\x1b]0;x\\a\"; puts(s); fputs(s, stderr);\n}\n").write("b.c", "int \x1b[2J;");
    let commands = "-e end -e list -e output -e locals -e 'print A.$stdout' -e 'rhai print(session.value(\"A.$stdout\"))'";
    let text = folder.run(&format!("lockstep a.c --batch {commands}; lockstep a.c --batch --json {commands}; lockstep run b.c")).text;
    assert!(
        text.contains("\\x1b]0;x\\x07")
            && !text.contains(|letter: char| letter.is_control() && letter != '\n'),
        "{text:?}"
    );
}

#[test]
fn the_editor_gets_a_file_name_as_one_argument() {
    let folder = Folder::new();
    folder
        .write("-a b; touch x.c", "int f(void) { return 1; }\n")
        .write("editor", "#!/bin/sh\n[ $# = 2 ] && sed -i s/1/$1/ \"$2\"\n");
    let ran = folder.run("chmod +x editor; VISUAL='./editor 42' EDITOR=false lockstep --batch -e edit -- '-a b; touch x.c'");
    assert!(
        ran.text.ends_with("returns 42 (2 points)\n") && !folder.path("x.c").exists(),
        "{}",
        ran.text
    );
}

#[test]
fn text_from_users_stays_text_in_a_junit_report() {
    let folder = Folder::new();
    let program = |text: &str| format!("{{source: 'int main() {{ puts(\"{text}\"); }}'}}");
    folder
        .write(
            "s/<a>&.yaml",
            format!("programs:\n  A: {}\n  B: {}\n", program("]]></failure>\\1"), program("&amp;")),
        )
        .write("s/broken.yaml", "programs: [");
    assert_eq!(folder.run("lockstep check s examples/loops.yaml --junit report.xml").status, 2);
    let report = folder.read("report.xml");
    let document = roxmltree::Document::parse(&report).unwrap();
    let cases: Vec<_> =
        document.descendants().filter(|node| node.has_tag_name("testcase")).collect();
    let summary: Vec<_> = cases
        .iter()
        .map(|case| {
            (
                case.attribute("name").unwrap(),
                case.first_element_child().map(|it| it.tag_name().name()),
            )
        })
        .collect();
    assert_eq!(
        summary,
        [
            ("s/<a>&.yaml", Some("failure")),
            ("s/broken.yaml", Some("error")),
            ("examples/loops.yaml", None)
        ]
    );
    assert!(
        cases[0]
            .first_element_child()
            .unwrap()
            .attribute("message")
            .unwrap()
            .contains("]]></failure>")
    );
}

#[test]
fn colour_follows_the_options_and_a_closed_pipe_is_no_error() {
    let folder = Folder::new();
    let has_colour = |line: &str| {
        folder.run(&format!("{line} examples/euclid.yaml --batch -e step")).text.contains('\x1b')
    };
    assert_eq!(
        ["lockstep", "lockstep --color always", "NO_COLOR=1 lockstep --color always"]
            .map(has_colour),
        [false, true, true]
    );
    let ran = folder.run("(lockstep examples/euclid.yaml --batch -e 'rhai loop { print(1) }'; echo $? > status) | head -1");
    assert_eq!(
        (ran.text.lines().count(), folder.read("status")),
        (1, "0\n".to_owned()),
        "{}",
        ran.text
    );
}

#[test]
fn the_binary_carries_what_a_new_user_needs() {
    let folder = Folder::new();
    let ran = folder.run("rm -r examples; lockstep examples new && lockstep check new && lockstep script first-divergence new/euclid_repaired.yaml");
    assert!(ran.status == 0 && ran.text.ends_with("no divergence\n"), "{}", ran.text);
    assert_eq!(folder.write("new/euclid.c", "mine").run("lockstep examples new").status, 2);
    assert_eq!(folder.read("new/euclid.c"), "mine");
    assert!(folder.run("lockstep completions bash").text.contains("--counterexample"));
    assert!(folder.run("lockstep man").text.contains(".TH lockstep 1"));
}

#[test]
fn edit_opens_a_shared_file_when_the_program_stands_in_it() {
    let folder = Folder::new();
    folder.write("main.c", "int one(void);\nint main(void) { return one(); }\n");
    folder.write("one.c", "int one(void) {\n  return 1;\n}\n");
    let ran = folder.run(
        "VISUAL='sed -i s/1/7/' lockstep main.c --with one.c --batch -e 'break one' -e continue -e edit",
    );
    assert!(ran.text.contains("main() returns 7"), "{}", ran.text);
}
