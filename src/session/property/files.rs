//! Whether two runs leave the same files behind.

use std::collections::BTreeSet;

use crate::lang::error::counted;
use crate::lang::text;
use crate::trace::Item;
use crate::trace::compare::{Tolerance, difference};
use crate::vm::files::{Remains, Remnant, Written};
use crate::vm::memory::Pointer;

pub struct FileDifference {
    /// Such as `the file out.txt from byte 70`.
    pub place: String,
    pub values: [String; 2],
    /// Where each run wrote the first byte that differs, or else its last one.
    pub addresses: [Option<Pointer>; 2],
}

/// The first path that either run has changed, and that is not the same in both.
pub fn first_difference(
    runs: [&Remains; 2],
    is_ignored: impl Fn(&str) -> bool,
) -> Option<FileDifference> {
    let paths: BTreeSet<&String> = runs.iter().flat_map(|run| run.changes.keys()).collect();
    paths.into_iter().filter(|path| !is_ignored(path)).find_map(|path| {
        let remnants = runs.map(|run| run.at(path));
        if let [Remnant::File(a), Remnant::File(b)] = &remnants {
            return of_files(path, [a, b]);
        }
        let last_byte = |remnant: &Remnant| match remnant {
            Remnant::File(file) => file.address(file.bytes.len().saturating_sub(1) as u64),
            _ => None,
        };
        let values = remnants.each_ref().map(describe);
        let place = format!("at the end {path}");
        (values[0] != values[1]).then(|| FileDifference {
            place,
            values,
            addresses: remnants.each_ref().map(last_byte),
        })
    })
}

fn of_files(path: &str, files: [&Written; 2]) -> Option<FileDifference> {
    let [a, b] = files;
    let Some(found) =
        difference(&Item::text(&a.bytes), &Item::text(&b.bytes), Tolerance::default())
    else {
        let values = files.map(|file| format!("{:04o}", file.mode));
        let place = format!("the mode of the file {path}");
        return (a.mode != b.mode).then_some(FileDifference {
            place,
            values,
            addresses: [None; 2],
        });
    };
    let same = a.bytes.iter().zip(b.bytes.iter()).take_while(|(a, b)| a == b).count();
    Some(FileDifference {
        place: format!("the file {path}{}", found.path),
        values: found.values.map(|value| value.to_string()),
        addresses: files
            .map(|file| file.address(same.min(file.bytes.len().saturating_sub(1)) as u64)),
    })
}

fn describe(remnant: &Remnant) -> String {
    match remnant {
        Remnant::Nothing => "nothing".to_owned(),
        Remnant::File(file) => format!("a file of {}", counted(file.bytes.len(), "byte")),
        Remnant::Folder => "a folder".to_owned(),
        Remnant::Link(target) => format!("a link to {}", text::of_bytes(target)),
    }
}
