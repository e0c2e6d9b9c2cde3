//! Opening a program, beside other ways to run it.

use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::{Driven, LOCKSTEP, WORKLOADS, compile, race, workload};

/// Names a program of one's own to be timed too: a C file, and then its arguments. Each of those is
/// a file that it reads.
const OWN_PROGRAM: &str = "BENCH_PROGRAM";

/// The ways to run one program.
struct Contest<'a> {
    name: &'a str,
    /// What follows `lockstep run`.
    arguments: Vec<&'a str>,
    /// What gcc compiles, and what its build is given.
    sources: Vec<String>,
    given: Vec<&'a str>,
    script: Option<String>,
}

impl<'a> Contest<'a> {
    fn with_arguments(&self, command: &[&'a str]) -> Vec<&'a str> {
        [command, &self.given].concat()
    }

    fn print_row(&self, folder: &Path) {
        let plain = compile(&self.sources, &[], &folder.join("plain"));
        let sanitised = compile(&self.sources, &["-fsanitize=address"], &folder.join("sanitised"));
        let run = [LOCKSTEP, "run", "--json", "--max-points", "2000000000"];
        let [gcc, own, interpreted, asan, valgrind, lua] = race([
            &self.with_arguments(&[&plain]),
            &[&run[..], &self.arguments].concat(),
            &[&run[..], &self.arguments, &["--no-jit"]].concat(),
            &self.with_arguments(&["env", "ASAN_OPTIONS=detect_leaks=0", &sanitised]),
            &self.with_arguments(&["valgrind", "-q", &plain]),
            &self.script.as_ref().map_or(vec![""], |it| self.with_arguments(&["lua5.4", it])),
        ]);
        let Some(((unit, expected), (time, reply))) = gcc.zip(own.clone()) else { return };
        let reply: Value = serde_json::from_str(&reply).expect("a reply is JSON");
        let run = &reply["programs"][0];
        let result = match run["stdout"].as_str().unwrap_or_default().trim() {
            "" => run["return"].to_string(),
            printed => printed.to_owned(),
        };
        assert_eq!(result, expected, "{}", self.name);
        let ratios = [own, interpreted, asan, valgrind, lua]
            .map(|it| it.map_or("–".to_owned(), |(time, _)| format!("{:.1}", time / unit)));
        let driven = Driven::open(&self.arguments);
        let (millions, memory) = (driven.points / 1_000_000, driven.peak_mib());
        println!("| {} | {millions} | {time:.2} | {memory} | {} |", self.name, ratios.join(" | "));
    }
}

pub fn opening(folder: &Path) {
    if Command::new("gcc").arg("--version").output().is_err() {
        return println!("This section needs gcc.");
    }
    println!(
        "| workload | million points | seconds | MiB | lockstep | `--no-jit` | ASan | memcheck | Lua |"
    );
    println!("|{}", " --- |".repeat(9));
    for (name, size) in WORKLOADS {
        let source = workload(&format!("{name}.c"));
        Contest {
            name,
            arguments: vec![&source, "--entry", "work", "--input", size],
            sources: vec![source.clone(), workload("main.c")],
            given: vec![size],
            script: Some(workload(&format!("{name}.lua"))),
        }
        .print_row(folder);
    }
    let own = std::env::var(OWN_PROGRAM).unwrap_or_default();
    if let [source, given @ ..] = &own.split_whitespace().collect::<Vec<_>>()[..] {
        let line = format!("--args={}", given.join(" "));
        let mounts = given.iter().flat_map(|&file| ["--mount", file]);
        Contest {
            name: source.rsplit('/').next().unwrap_or(source),
            arguments: [*source, &line].into_iter().chain(mounts).collect(),
            sources: vec![(*source).to_owned()],
            given: given.to_vec(),
            script: None,
        }
        .print_row(folder);
    }
    let euclid = format!("{}/examples/euclid.yaml", env!("CARGO_MANIFEST_DIR"));
    let [small] = race([&[LOCKSTEP, &euclid, "--batch"]]);
    println!(
        "\nThe Euclid example opens in {:.1} ms.",
        small.map_or(0.0, |small| small.0 * 1000.0)
    );
}
