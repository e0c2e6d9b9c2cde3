//! The lines of the session's programs that descend from one commit's changes.

use std::path::Path;

use rustc_hash::FxHashSet;
use similar::{Algorithm, DiffOp, DiffTag, capture_diff_slices};

use crate::analysis::side::{SIDES, Side};
use crate::lang::Name;
use crate::lang::source::{Line, Position, SourceFile};
use crate::lang::tree::Program;

pub struct Focus([FxHashSet<(Name, Line)>; 2]);

impl Focus {
    /// `around` has the programs on either side of the commit, each in the place of the one of
    /// `programs` that is on its side.
    pub fn of(around: [&Program; 2], programs: [&Program; 2]) -> Self {
        let lines = |own: Side| {
            let mut seen = FxHashSet::default();
            let files = own_files(around[own]).filter(|file| seen.insert(&file.name));
            files.flat_map(|file| descendants(file, around[own.other()], programs[own])).collect()
        };
        Self(SIDES.map(lines))
    }

    pub fn has(&self, side: Side, Position { file, line }: Position) -> bool {
        self.0[side].contains(&(file, line))
    }
}

fn own_files(program: &Program) -> impl Iterator<Item = &SourceFile> {
    program.sources.own_files().map(|(_, file)| file)
}

/// The file of the same name, wherever it has moved to.
fn namesake<'a>(file: &SourceFile, program: &'a Program) -> Option<&'a SourceFile> {
    let last_name = |file: &SourceFile| Path::new(&*file.name).file_name().map(ToOwned::to_owned);
    let moved = || own_files(program).find(|other| last_name(other) == last_name(file));
    own_files(program).find(|other| other.name == file.name).or_else(moved)
}

/// Layout comes and goes.
fn diff(from: &str, to: &str) -> Vec<DiffOp> {
    let bare = |text: &str| -> Vec<String> {
        text.lines().map(|it| it.split_whitespace().collect()).collect()
    };
    capture_diff_slices(Algorithm::Patience, &bare(from), &bare(to))
}

/// The lines in `later` that stand for those of `file` which `across` does not have.
fn descendants(file: &SourceFile, across: &Program, later: &Program) -> Vec<(Name, Line)> {
    let other = namesake(file, across).map_or("", |other| &other.text);
    let Some(heir) = namesake(file, later).filter(|_| *other != *file.text) else {
        return Vec::new();
    };
    let changes = diff(&file.text, other).into_iter().filter(|op| op.tag() != DiffTag::Equal);
    let changed: FxHashSet<usize> = changes.flat_map(|op| op.old_range()).collect();
    let rows = diff(&file.text, &heir.text).into_iter().flat_map(|op| -> Vec<usize> {
        match op.tag() {
            DiffTag::Equal => op
                .old_range()
                .zip(op.new_range())
                .filter(|it| changed.contains(&it.0))
                .map(|it| it.1)
                .collect(),
            _ if op.old_range().any(|row| changed.contains(&row)) => op.new_range().collect(),
            _ => Vec::new(),
        }
    });
    rows.map(|row| (heir.name.clone(), Line(row as u32 + 1))).collect()
}
