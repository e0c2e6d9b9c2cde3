//! `--git`, on repositories that are made here.

use serde_json::Value;

use crate::support::Folder;

const MAIN: &str = "#include \"rate.h\"\nint main(void) { return rate(4) + BONUS; }\n";
const OPEN: &str = "lockstep --git v1 main.c --with src/*.c -I src";

/// A repository whose tag `v1` returns 13.
fn repository() -> Folder {
    let folder = Folder::new();
    folder.write(
        ".gitconfig",
        "[user]\nname = test\nemail = test@example.com\n[protocol \"file\"]\nallow = always",
    );
    folder.write(".gitignore", ".*\nexamples\nconfig.h\n*.yaml\n");
    folder.write("main.c", MAIN).write("config.h", "#define ONE 1\n");
    folder.write("src/rate.h", "#include \"../config.h\"\n#define BONUS ONE\nint rate(int);\n");
    folder.write("src/rate.c", "int rate(int n) {\n  int base = 3;\n  return n * base;\n}\n");
    shell(&folder, "git init -q -b main . && git add -A && git commit -qm first && git tag v1");
    folder
}

fn shell(folder: &Folder, line: &str) -> String {
    let ran = folder.run(line);
    assert_eq!(ran.status, 0, "{line}: {}", ran.text);
    ran.text
}

/// Runs a line, and commits what it changes under `subject`.
fn commit(folder: &Folder, subject: &str, line: &str) {
    shell(folder, &format!("{line} && git add -A && git commit -qm {subject}"));
}

fn comments(folder: &Folder, count: usize) {
    (0..count).for_each(|_| commit(folder, "comment", "sed -i '1i /**/' src/rate.c"));
}

fn statuses(folder: &Folder, line: &str) -> Vec<Value> {
    let reply = folder.run(&format!("{line} --json --batch -e results")).json();
    let programs = reply["programs"].as_array().unwrap_or_else(|| panic!("{reply}"));
    programs.iter().map(|it| it["status"].clone()).collect()
}

fn explained(folder: &Folder, line: &str) -> Value {
    folder.run(&format!("{line} --json --batch -e explain")).json()
}

fn guilty(reply: &Value) -> &Value {
    &reply["history"]["commit"]["subject"]
}

#[test]
fn headers_come_from_the_revision_and_untracked_ones_from_the_working_tree() {
    let folder = repository();
    commit(&folder, "header", "sed -i 's/BONUS ONE/BONUS 2 * ONE/' src/rate.h");
    shell(&folder, "sed -i s/3/5/ src/rate.c && echo '#define ONE 10' > config.h && git add src");
    let state = "git status --short; cksum .git/index src/*; git rev-parse HEAD";
    let before = shell(&folder, state);
    assert_eq!(statuses(&folder, OPEN), [22, 40]);
    assert_eq!(statuses(&folder, &format!("{OPEN} --git HEAD")), [22, 32]);
    assert_eq!(statuses(&folder, "cd src; lockstep --git v1 ../main.c rate.c -I ."), [22, 40]);
    assert!(explained(&folder, OPEN)["history"]["commit"].is_null());
    assert_eq!(shell(&folder, state), before);
}

#[test]
fn a_saved_session_stays_with_its_commit() {
    let folder = repository();
    commit(&folder, "change", "sed -i s/3/5/ src/rate.c");
    shell(&folder, &format!("{OPEN} --batch -e 'save examples/s.yaml' && git tag -f v1"));
    assert_eq!(statuses(&folder, "cd src; lockstep ../examples/s.yaml"), [13, 21]);
    assert!(
        shell(&folder, &format!("{OPEN} --batch"))
            .contains("no file that A reads is different in B")
    );
}

#[test]
fn a_revision_has_its_own_files_under_their_own_names() {
    let moves = [
        "mv src/rate.c src/price.c && sed -i s/3/5/ src/price.c",
        "git rm -q src/rate.c && echo 'int rate(int x) { return 20; }' > src/other.c",
        "git rm -q src/rate.c && echo 'int rate(int x) { return 20; }' > other.c && ln -s ../other.c src",
        "echo 'int base = 5;' > src/base.c && sed -i 's/int base = 3/extern int base/' src/rate.c",
    ];
    for line in moves {
        let folder = repository();
        shell(&folder, line);
        assert_eq!(statuses(&folder, OPEN), [13, 21], "before `git add`: {line}");
        commit(&folder, "moved", "true");
        assert_eq!(statuses(&folder, OPEN), [13, 21], "{line}");
        assert_eq!(guilty(&explained(&folder, OPEN)), "moved");
    }
}

#[test]
fn code_that_has_moved_far_is_found_and_code_that_was_not_there_decides_nothing() {
    let folder = repository();
    commit(
        &folder,
        "moved",
        "git rm -q src/rate.c && mkdir lib && echo 'int rate(int x) { return 20; }' > lib/r.c",
    );
    assert_eq!(statuses(&folder, "lockstep --git v1 main.c --with lib/r.c -I src"), [13, 21]);
    let ran = folder.run("echo 'int f(void) { return 1; }' > new.c; lockstep check --git v1 new.c");
    assert!(ran.status == 2 && ran.text.contains("A has the working tree's code"), "{}", ran.text);
}

#[test]
fn a_removed_file_that_replaced_a_function_of_the_library_is_pointed_out() {
    let folder = repository();
    commit(
        &folder,
        "own",
        "echo 'int rand(void) { return 4; }' > src/own.c && sed -i 's/= 3/= rand()/' src/rate.c",
    );
    commit(&folder, "gone", "git tag -f v1 && git rm -q src/own.c");
    assert!(shell(&folder, &format!("{OPEN} --batch")).contains("A does not link src/own.c"));
    assert_eq!(statuses(&folder, &format!("{OPEN} --with A:src/own.c"))[0], 17);
}

#[test]
fn a_new_test_runs_on_the_old_code_with_a_warning() {
    let folder = repository();
    commit(&folder, "change", "sed -i s/3/5/ src/rate.c && sed s/4/2/ main.c > new.c");
    let line = "lockstep --git v1 new.c --with src/rate.c -I src";
    assert_eq!(statuses(&folder, line), [7, 11]);
    assert!(
        shell(&folder, &format!("{line} --batch")).contains("A takes new.c from the working tree")
    );
}

#[test]
fn a_submodule_and_a_link_are_read_as_they_were() {
    let folder = repository();
    let inner = "git init -q . && echo '#define BONUS 2' > b.h && git add b.h && git commit -qm b";
    shell(&folder, &format!("mkdir .inner && cd .inner && {inner}"));
    let header = "sed -i 's/#define BONUS.*/#include \"link.h\"/' src/rate.h";
    commit(
        &folder,
        "module",
        &format!("git submodule -q add -f ./.inner lib && ln -s ../lib/b.h src/link.h && {header}"),
    );
    shell(&folder, "git tag -f v1 && cd lib && sed -i s/2/7/ b.h && git commit -qam seven");
    assert_eq!(statuses(&folder, OPEN), [14, 19]);
    shell(&folder, "ln -sf ../config.h src/link.h && echo '#define BONUS 8' >> config.h");
    assert_eq!(statuses(&folder, OPEN), [14, 20]);
    shell(&folder, "git mv lib moved");
    assert_eq!(statuses(&folder, OPEN), [14, 20]);
}

#[test]
fn the_guilty_commit_is_found_among_some_that_do_not_build() {
    let folder = repository();
    comments(&folder, 3);
    commit(&folder, "guilty", "sed -i s/3/5/ src/rate.c");
    commit(&folder, "broken", "echo '}' >> src/rate.c");
    comments(&folder, 6);
    commit(&folder, "mended", "sed -i '$d;s/base/each/' src/rate.c");
    let reply = explained(&folder, OPEN);
    assert_eq!((guilty(&reply), &reply["history"]["commits"]), (&"guilty".into(), &12.into()));
    let cause = &reply["causes"][0];
    assert_eq!([&cause["A"]["line"], &cause["B"]["line"]], [2, 11], "{reply}");
    let reversed = explained(&folder, "lockstep --git HEAD --git v1 main.c src/rate.c -I src");
    assert_eq!(guilty(&reversed), "guilty");
}

#[test]
fn one_file_and_a_revision_are_enough() {
    let folder = repository();
    commit(&folder, "guilty", "sed -i 's/= 3/= n == 77 ? 0 : 3/' src/rate.c");
    let reply = explained(&folder, "lockstep --git v1 src/rate.c");
    assert_eq!(guilty(&reply), "guilty");
    assert!(reply["notes"].to_string().contains("a search found the inputs: 77"), "{reply}");
}

#[test]
fn a_commit_that_could_not_be_tested_is_not_cleared() {
    let folder = repository();
    commit(&folder, "broken", "sed -i s/3/5/ src/rate.c && echo '}' >> src/rate.c");
    commit(&folder, "mended", "sed -i '$d' src/rate.c");
    let reply = explained(&folder, OPEN);
    assert_eq!((guilty(&reply), &reply["history"]["untested"]), (&"mended".into(), &1.into()));
}

#[test]
fn the_search_goes_into_a_merged_branch() {
    let folder = repository();
    shell(&folder, "git checkout -qb side");
    comments(&folder, 2);
    commit(&folder, "guilty", "sed -i s/3/5/ src/rate.c");
    comments(&folder, 2);
    commit(&folder, "main", "git checkout -q main && echo >> main.c");
    shell(&folder, "git merge -q --no-edit side");
    comments(&folder, 2);
    assert_eq!(guilty(&explained(&folder, OPEN)), "guilty");
}

#[test]
fn of_two_changes_it_explains_the_one_that_gives_the_violation() {
    let folder = repository();
    commit(&folder, "earlier", "sed -i s/3/5/ src/rate.c");
    comments(&folder, 2);
    commit(&folder, "later", "sed -i 's/n \\*/n +/' src/rate.c");
    comments(&folder, 2);
    let reply = explained(&folder, OPEN);
    assert_eq!([guilty(&reply), &reply["history"]["earlier"]["subject"]], ["later", "earlier"]);
    assert_eq!(reply["history"]["has_own_lines"], true);
    assert_eq!(reply["causes"][0]["B"]["text"], "return n + base;");
}

#[test]
fn mounts_come_from_the_revision_and_can_be_the_cause() {
    let folder = repository();
    let reads = "getc(fopen(\"data/n\", \"r\")) + getc(fopen(\"data/config.h\", \"r\")) + !fopen(\"data/new\", \"r\")";
    folder.write("read.c", format!("#include <stdio.h>\nint main(void) {{ return {reads}; }}"));
    commit(&folder, "data", "mkdir data && printf '\\1' > data/n && printf '\\12' > data/config.h");
    commit(&folder, "guilty", "git tag -f v1 && printf '\\5' > data/n && touch data/new");
    comments(&folder, 2);
    let line = "lockstep --git v1 read.c --mount data";
    assert_eq!(statuses(&folder, line), [12, 15]);
    let reply = explained(&folder, line);
    assert_eq!(guilty(&reply), "guilty");
    assert!(
        reply["notes"][0].as_str().unwrap().ends_with("They differ in data/n, data/new"),
        "{reply}"
    );
}

#[test]
fn what_is_no_revision_is_refused_by_name() {
    let folder = repository();
    for (arguments, words) in [
        ("--git v2 main.c", "has no commit `v2`"),
        ("--git=--all main.c", "has no commit `--all`"),
        ("--git v1:main.c main.c", "has no commit `v1:main.c`"),
        ("--git v1..HEAD main.c", "is a range"),
        ("--git v1 typo.c", "neither v1 nor the working tree has the file typo.c"),
        ("--git v1", "--git needs a file"),
    ] {
        let ran = folder.run(&format!("lockstep {arguments} --batch"));
        assert!(ran.status == 2 && ran.text.contains(words), "{arguments}: {}", ran.text);
    }
    let ran = Folder::new().run("lockstep run --git v1 examples/euclid.c");
    assert!(ran.status == 2 && ran.text.contains("not a git repository"), "{}", ran.text);
}
