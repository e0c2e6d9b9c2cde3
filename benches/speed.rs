//! Speed and memory of the real binary, beside gcc, Valgrind, Lua and gdb where they are installed.
//!
//! `cargo bench` prints the tables of `docs/performance.md`. An argument picks the sections whose
//! names contain it.

mod generated;
mod opening;

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::Instant;

use serde_json::Value;

const LOCKSTEP: &str = env!("CARGO_BIN_EXE_lockstep");
const RUNS: usize = 5;
/// Each workload with its input.
const WORKLOADS: [(&str, &str); 6] = [
    ("integers", "250000"),
    ("floats", "800"),
    ("pointers", "1200000"),
    ("strings", "2000000"),
    ("calls", "24"),
    ("structs", "10000000"),
];

fn workload(file: &str) -> String {
    format!("{}/benches/workloads/{file}", env!("CARGO_MANIFEST_DIR"))
}

fn timed<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let start = Instant::now();
    let result = work();
    (start.elapsed().as_secs_f64(), result)
}

fn median(mut times: Vec<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

/// Runs some command lines in turn, `RUNS` times. Gives each one's median time and its output, or
/// `None` if it is not installed.
fn race<const N: usize>(lines: [&[&str]; N]) -> [Option<(f64, String)>; N] {
    let mut results = lines.map(|_| (Vec::new(), String::new()));
    for _ in 0..RUNS {
        for (line, (times, printed)) in lines.iter().zip(&mut results) {
            if let (time, Ok(output)) =
                timed(|| Command::new(line[0]).args(&line[1..]).stdin(Stdio::null()).output())
            {
                times.push(time);
                *printed = String::from_utf8_lossy(&output.stdout).trim().to_owned();
            }
        }
    }
    results.map(|(times, printed)| (!times.is_empty()).then(|| (median(times), printed)))
}

/// A session that is driven through a pipe.
struct Driven {
    child: Child,
    replies: BufReader<ChildStdout>,
    opening: f64,
    points: u64,
}

impl Driven {
    fn open(arguments: &[&str]) -> Self {
        let mut command = Command::new(LOCKSTEP);
        command
            .args(arguments)
            .args(["--json", "--max-points", "2000000000"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        let mut child = command.spawn().expect("the binary starts");
        let mut driven = Self {
            replies: BufReader::new(child.stdout.take().expect("it is piped")),
            child,
            opening: 0.0,
            points: 0,
        };
        let (opening, reply) = driven.ask("print A.$points");
        (driven.opening, driven.points) = (opening, reply["value"].as_u64().expect("a number"));
        driven
    }

    fn ask(&mut self, command: &str) -> (f64, Value) {
        let mut line = String::new();
        let (time, _) = timed(|| {
            writeln!(self.child.stdin.as_mut().expect("it is piped"), "{command}")
                .expect("it reads commands");
            self.replies.read_line(&mut line).expect("it replies")
        });
        let reply: Value = serde_json::from_str(&line).expect("a reply is JSON");
        assert!(reply["error"].is_null(), "{command}: {reply}");
        (time, reply)
    }

    fn peak_mib(&self) -> u64 {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.child.id()))
            .unwrap_or_default();
        status
            .lines()
            .find_map(|line| {
                line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse::<u64>().ok()
            })
            .unwrap_or(0)
            / 1024
    }

    /// The median times of a jump to anywhere, and of a step back from there.
    fn jumps(&mut self, count: usize) -> [f64; 2] {
        let mut random = fastrand::Rng::with_seed(1);
        let jump =
            |_| (self.ask(&format!("goto A {}", random.u64(1..self.points))).0, self.ask("back").0);
        <[Vec<f64>; 2]>::from((0..count).map(jump).unzip::<_, _, Vec<_>, Vec<_>>()).map(median)
    }
}

impl Drop for Driven {
    fn drop(&mut self) {
        drop(self.child.stdin.take());
        drop(self.child.wait());
    }
}

/// Compiles with `gcc -O0`, if there is one, and gives the path of the binary.
fn compile(sources: &[String], flags: &[&str], binary: &Path) -> String {
    let mut gcc = Command::new("gcc");
    drop(
        gcc.args(["-O0", "-g", "-w", "-o"])
            .arg(binary)
            .args(flags)
            .args(sources)
            .arg("-lm")
            .status(),
    );
    binary.display().to_string()
}

fn motion(folder: &Path) {
    let (source, size) = (workload("integers.c"), WORKLOADS[0].1);
    let one =
        median((0..RUNS).map(|_| Driven::open(&[&source, "--input", size]).opening).collect());
    let row = |what: &str, time: f64| println!("| {what} | {time:.4} | {:.3} |", time / one);
    println!("| on `integers` | seconds | to opening one |\n| --- | --- | --- |");
    row("opening one", one);
    let mut two = Driven::open(&[&source, &source, "--input", size]);
    row("opening two", two.opening);
    let [jump, back] = two.jumps(201);
    row("a jump to any point", jump);
    row("a step back from there", back);
    two.ask("start");
    row("`session.first` over two", two.ask("rhai session.first(\"A.steps != B.steps\")").0);
    two.ask("break-if A.steps != B.steps");
    let forwards = two.ask("continue").0;
    row("`continue` with a condition, over two", forwards);
    row("`reverse-continue` with it", two.ask("reverse-continue").0);
    two.ask("delete");
    two.ask("break-if A.steps % 100 == 0");
    row("`continue 100000`", two.ask("continue 100000").0);
    row("`reverse-continue 100000`", two.ask("reverse-continue 100000").0);
    two.ask("delete");
    two.ask("break A:11 B:11 if A.steps != B.steps");
    row("`continue` with a conditional breakpoint in both", two.ask("continue").0);
    let mut calls = Driven::open(&[&workload("calls.c"), "--input", WORKLOADS[4].1]);
    let next = calls.ask("next").0;
    calls.ask("goto A 1");
    println!(
        "\nOver the one long call of `calls`, `next` takes {:.2} and `finish` {:.2} times as long as opening it.",
        next / calls.opening,
        calls.ask("finish").0 / calls.opening
    );
    let long = Driven::open(&[&source, "--input", "2100000"]);
    let each = |driven: &Driven, time: f64| time / driven.points as f64;
    println!(
        "A run of {} million points takes {} MiB, and {:.2} times as long for each point.",
        long.points / 1_000_000,
        long.peak_mib(),
        each(&long, long.opening) / each(&two, one)
    );

    let binary = compile(&[source.clone(), workload("main.c")], &[], &folder.join("integers"));
    let gdb = |size: &'static str| {
        [
            "gdb",
            "-batch",
            "-ex",
            "break integers.c:11 if steps < 0",
            "-ex",
            "run",
            "--args",
            &binary,
            size,
        ]
    };
    if let [Some((short, _)), Some((long, _))] = race([&gdb("1"), &gdb("100")]) {
        // The sequences below 100 have this many steps, and each is one test.
        let ratio = (long - short) / 3117.0 / each(&two, forwards);
        println!(
            "gdb takes {ratio:.0} times as long for one test of a conditional breakpoint as `continue` does for a round."
        );
    }
}

fn states(_: &Path) {
    println!(
        "| run | million points | opening, s | MiB | a jump, ms | a step back, ms |\n| --- | --- | --- | --- | --- | --- |"
    );
    for (entry, passes, what) in [
        ("array", "2", "writing to a 100 MB array"),
        ("heap", "30", "a million heap objects"),
        ("deep", "60", "500,000 calls deep"),
    ] {
        let mut driven =
            Driven::open(&[&workload("states.c"), "--entry", entry, "--input", passes]);
        let [jump, back] = driven.jumps(21).map(|time| time * 1000.0);
        println!(
            "| {what} | {} | {:.2} | {} | {jump:.1} | {back:.1} |",
            driven.points / 1_000_000,
            driven.opening,
            driven.peak_mib()
        );
    }
}

fn analyses(folder: &Path) {
    let (source, changed) =
        (workload("integers.c"), folder.join("changed.c").display().to_string());
    let text = std::fs::read_to_string(&source).expect("the workload is there");
    std::fs::write(&changed, text.replace("steps++", "steps += 1 + (start == n - 1)"))
        .expect("a temporary folder is writable");
    println!("| analysis | million points | seconds | MiB |\n| --- | --- | --- | --- |");
    for command in ["diverge", "explain", "why B.return", "suggest", "plot A.steps B.steps"] {
        let mut driven = Driven::open(&[&source, &changed, "--input", "220000"]);
        let (time, reply) = driven.ask(command);
        assert!(reply.get("error").is_none(), "{command}: {reply}");
        println!(
            "| `{command}` | {:.1} | {time:.1} | {} |",
            driven.points as f64 / 1e6,
            driven.peak_mib()
        );
    }
}

fn size(folder: &Path) {
    let write = |name: &str, text: &str| {
        std::fs::write(folder.join(name), text).expect("a temporary folder is writable");
        folder.join(name).display().to_string()
    };
    let library = write("library.c", &generated::library());
    let [a, b] = ["a", "b"].map(|name| {
        write(
            &format!("{name}.c"),
            &format!("long last(int); long f(int {name}) {{ return last({name}); }}"),
        )
    });
    let one = [&a, "--with", &library, "--entry", "f", "--input", "1"];
    let two = [&[&*b], &one[..]].concat();
    let [gcc, opening_one, opening_two] = race([
        &["gcc", "-O0", "-c", &library, "-o", &write("library.o", "")],
        &[&[LOCKSTEP, "run"], &one[..]].concat(),
        &[&[LOCKSTEP, "run"], &two[..]].concat(),
    ]);
    println!(
        "| with {} lines | seconds | MiB | to gcc -O0 -c |\n| --- | --- | --- | --- |",
        generated::LINES
    );
    for (what, arguments, opening) in
        [("one program", &one[..], opening_one), ("two that share them", &two, opening_two)]
    {
        let (time, _) = opening.expect("the binary runs");
        let ratio = gcc.as_ref().map_or("–".to_owned(), |gcc| format!("{:.2}", time / gcc.0));
        println!("| {what} | {time:.2} | {} | {ratio} |", Driven::open(arguments).peak_mib());
    }
    let euclid = format!("{}/examples/euclid_repaired.c", env!("CARGO_MANIFEST_DIR"));
    let [few, many] = [2000, 20_000].map(|count| {
        let cases: String =
            (0..count).map(|it| format!("  - inputs: [{}, 6]\n", it % 50 + 1)).collect();
        write(
            &format!("{count}.yaml"),
            &format!("programs: {{A: {{file: {euclid}}}, B: {{file: {euclid}}}}}\ncases:\n{cases}"),
        )
    });
    if let [Some((few, _)), Some((many, printed))] =
        race([&[LOCKSTEP, "check", &few], &[LOCKSTEP, "check", &many]])
    {
        assert!(printed.ends_with("20000 passed, 0 failed, 0 errors"), "{printed}");
        println!(
            "\n`check` takes {many:.1} s for 20,000 cases, {:.1} times as long as for 2,000.",
            many / few
        );
    }
}

/// Prints one section. It is given a temporary folder.
type Section = fn(&Path);

fn main() {
    let wanted =
        std::env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    let folder = tempfile::tempdir().expect("there is a temporary folder");
    let sections: [(&str, Section); 5] = [
        ("opening", opening::opening),
        ("size", size),
        ("motion", motion),
        ("states", states),
        ("analyses", analyses),
    ];
    for (name, section) in sections.into_iter().filter(|section| section.0.contains(&wanted)) {
        println!("\n## {name}\n");
        section(folder.path());
    }
}
