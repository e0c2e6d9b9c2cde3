//! Saving loses nothing, and no damaged file makes a reader panic.

use std::path::Path;

use fastrand::Rng;

use super::{SessionFile, counterexample, save};
use crate::commands::Debugger;
use crate::commands::tests::damaged;
use crate::project::Source;
use crate::session::counterexample::Counterexample;
use crate::session::{Plan, Setup};

/// The files that the transcripts write, whose names end in one of `endings`.
fn samples(endings: &[&str]) -> Vec<(&'static str, &'static str)> {
    let pages = [
        include_str!("../../tests/transcripts/verifiers.md"),
        include_str!("../../tests/transcripts/sessions.md"),
    ];
    let blocks = pages
        .into_iter()
        .flat_map(|page| page.split("```"))
        .filter_map(|block| block.split_once('\n'));
    let found: Vec<_> = blocks
        .filter_map(|(fence, text)| Some((fence.split_once("file=")?.1, text)))
        .filter(|(name, _)| endings.iter().any(|ending| name.ends_with(ending)))
        .collect();
    assert!(endings.iter().all(|ending| found.iter().any(|(name, _)| name.ends_with(ending))));
    found
}

#[test]
fn a_damaged_session_is_read_or_refused_by_name() {
    let random = &mut Rng::with_seed(3);
    for (name, text) in samples(&[".rdbf", ".yaml"]) {
        for _ in 0..400 {
            if let Err(error) =
                (SessionFile { path: name.into(), text: damaged(text, random).into() }).plan()
            {
                assert!(error.to_string().contains(name) || error.file().is_some(), "{error}");
            }
        }
    }
}

#[test]
fn a_damaged_counterexample_is_read_or_refused_by_name() {
    let (random, folder) = (&mut Rng::with_seed(4), tempfile::tempdir().unwrap());
    let source = Source::Inline("struct p { int x; float y; }; int f(int x, float y, int *a, struct p s) { return nondet_int(); }".to_owned());
    for (name, text) in samples(&[".smt2", ".txt", ".json", ".xml"]) {
        let path = folder.path().join(name);
        for _ in 0..400 {
            std::fs::write(&path, damaged(text, random)).unwrap();
            let setup = Setup {
                counterexample: Some(Counterexample::at(path.clone())),
                ..Setup::new("A".to_owned(), source.clone())
            };
            if let Err(error) =
                counterexample::bind(&mut Plan { programs: vec![setup], ..Plan::default() })
            {
                assert!(error.to_string().contains(name), "{error}");
            }
        }
    }
}

#[test]
fn save_then_load_is_the_identity() {
    const CHANGES: [&str; 17] = [
        "watch !(A.a > B.b) ? 1 : 2",
        "watch A.$stdout == \"# a: b\\n\"",
        "break-if A.i at A:3-9 B:main",
        "invariant A.a == B.b",
        "break 8",
        "break B:main",
        "disable",
        "stepsize B 3",
        "hide i",
        "input B a = -0x10, b = 'c'",
        "input 7, -2",
        "add examples/largest_table.wl {1, 2}, 2",
        "pair A.a B.a",
        "ignore B.i",
        "ensures A.return <= 1e3",
        "set tolerance 1e-7",
        "set range a=-5..5",
    ];
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("saved.yaml");
    let real = |mut plan: Plan| {
        plan.programs.iter_mut().for_each(|setup| {
            // With nothing mounted, it is not saved.
            setup.process.mounts.folder.clear();
            setup.recipe.source = Source::Files(
                setup.recipe.files().iter().map(|file| Path::canonicalize(file).unwrap()).collect(),
            )
        });
        plan
    };
    for seed in 0..40 {
        let (random, mut debugger) = (&mut Rng::with_seed(seed), Debugger::default());
        debugger.execute("load examples/euclid_repaired.yaml").map(drop).unwrap();
        // Some changes do not fit the programs that earlier ones have added.
        (0..10).for_each(|_| drop(debugger.execute(CHANGES[random.usize(..CHANGES.len())])));
        let plan = debugger.plan();
        let file = save(&plan, &path, None).unwrap().file;
        debugger.open(&file.plan().unwrap(), Some(file)).unwrap();
        assert_eq!(real(debugger.plan()), real(plan), "seed {seed}");
    }
}
