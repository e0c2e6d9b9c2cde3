//! A program reaches what is mounted, and nothing else of the host.

use crate::support::Folder;

/// Prints the first byte of each argument, or `-`, and then writes to it and removes it.
const PROBE: &str = r#"#include <stdio.h>
int main(int argc, char **argv) {
  for (int i = 1; i < argc; i++) {
    FILE *file = fopen(argv[i], "r");
    putchar(file ? getc(file) : '-');
  }
  for (int i = 1; i < argc; i++) {
    FILE *file = fopen(argv[i], "w");
    if (file) fputs("overwritten", file), fclose(file);
    remove(argv[i]);
  }
}"#;

fn project() -> Folder {
    let folder = Folder::new();
    folder.write("probe.c", PROBE).write("secret", "S").write("data/own", "O");
    folder.write("data/.git/config", "G").write("more/other", "M");
    let links = "ln -s ../secret data/up; ln -s $PWD/secret data/whole; ln -s .. data/parent; \
        ln -s own data/near; ln -s ../more/other data/across; ln -s round data/round; mkfifo data/pipe";
    assert_eq!(folder.run(links).status, 0);
    folder
}

fn printed(folder: &Folder, line: &str) -> String {
    let reply = folder.run(&format!("{line} --json")).json();
    reply["programs"][0]["stdout"].as_str().unwrap_or_else(|| panic!("{reply}")).to_owned()
}

#[test]
fn no_path_leads_out_of_the_mounts() {
    let folder = project();
    let state = "find . | sort; cat secret data/own more/other";
    let before = folder.run(state).text;
    let probe = |paths: &str| {
        printed(&folder, &format!("lockstep run probe.c --mount data more --args \"{paths}\""))
    };
    assert_eq!(
        probe("data/own $PWD/data/own data/near data/across data/parent/more/other"),
        "OOOMM"
    );
    let outside = "secret data/../secret $PWD/secret data/up data/whole data/parent/secret probe.c \
        data/round data/pipe data/.git/config new";
    assert_eq!(probe(outside), "-".repeat(11));
    assert_eq!(folder.run(state).text, before);
}

#[test]
fn a_link_that_is_named_is_followed() {
    assert_eq!(
        printed(&project(), "lockstep run probe.c --mount data data/up --args data/up"),
        "S"
    );
}

#[test]
fn a_session_saved_elsewhere_sees_the_same_paths() {
    let folder = project();
    folder.run("cd more; lockstep ../probe.c --mount other ../data --args 'other ../data/own' --batch -e 'save ../examples/s.yaml'");
    assert_eq!(printed(&folder, "lockstep run examples/s.yaml"), "MO");
    folder.run("mkdir moved; mv examples data more probe.c moved");
    assert_eq!(printed(&folder, "cd moved/data; lockstep run ../examples/s.yaml"), "MO");
}

#[test]
fn what_cannot_be_mounted_is_refused_by_name() {
    let folder = project();
    folder.run("mkdir big; truncate -s 200M big/a; truncate -s 100G big/b");
    for (path, words) in [
        ("big", "with big/b the mounts pass the limit of 256 MiB"),
        ("''", "the path is empty"),
        ("nothing", "cannot mount nothing: No such file"),
        ("data/pipe", "neither a file nor a folder"),
    ] {
        let ran = folder.run(&format!("lockstep run probe.c --mount {path}"));
        assert!(ran.status == 2 && ran.text.contains(words), "{path}: {}", ran.text);
    }
}
