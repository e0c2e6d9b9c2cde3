//! A hybrid as a unified diff of the real files.

use std::ops::Range;
use std::path::Path;

use serde::Serialize;
use similar::{Algorithm, DiffOp, DiffTag, capture_diff_slices, group_diff_ops};

use crate::lang::Name;
use crate::lang::provider::{Edits, without_detours};
use crate::lang::text;
use crate::lang::written::{File, Written};

/// The lines on either side of a change, as `diff -u` gives them.
const CONTEXT: usize = 3;

#[derive(Serialize)]
pub struct Patch {
    pub program: String,
    /// For `patch -p0`. A byte that is not UTF-8 has a stand-in, as in every other string.
    pub diff: String,
    /// How many lines it removes and adds.
    #[serde(skip)]
    pub lines: usize,
    #[serde(skip)]
    pub replacements: Vec<Replacement>,
    #[serde(skip)]
    pub edits: Edits,
    /// Whether it names a file outside the current folder, which `patch` refuses to touch.
    #[serde(skip)]
    pub leaves_the_folder: bool,
}

/// Some lines that a patch takes out of a file, and those that it puts there.
pub struct Replacement {
    pub file: Name,
    /// Counted from 0.
    pub rows: Range<usize>,
    pub added: Vec<String>,
}

impl Patch {
    pub fn of(program: &str, written: &Written, edits: Edits) -> Self {
        let mut patch = Self {
            program: program.to_owned(),
            diff: String::new(),
            lines: 0,
            replacements: Vec::new(),
            edits: edits.clone(),
            leaves_the_folder: false,
        };
        for file in &written.files {
            edits.0.get(&file.identity).into_iter().for_each(|text| patch.add(file, text));
        }
        patch
    }

    /// The diff as the bytes of a file.
    pub fn bytes(&self) -> Vec<u8> {
        text::bytes_of(&self.diff)
    }

    fn add(&mut self, file: &File, edited: &str) {
        let old: Vec<&str> = file.text.split_inclusive('\n').collect();
        let new: Vec<&str> = edited.split_inclusive('\n').collect();
        let hunks = group_diff_ops(capture_diff_slices(Algorithm::Myers, &old, &new), CONTEXT);
        if hunks.is_empty() {
            return;
        }
        let stored = Stored::of(file, old.len());
        // `patch` does not write through a link.
        let is_link = Path::new(&*file.name).is_symlink();
        let name = label(if is_link { &file.identity } else { Path::new(&*file.name) });
        self.leaves_the_folder |= name.starts_with("../") || name.starts_with('/');
        self.diff += &format!("--- {name}\n+++ {name}\n");
        for hunk in hunks {
            self.diff += &header(&hunk);
            for op in hunk {
                let is_equal = op.tag() == DiffTag::Equal;
                self.replacements.extend((!is_equal).then(|| Replacement {
                    file: file.name.clone(),
                    rows: op.old_range(),
                    added: new[op.new_range()].iter().map(|it| it.trim_end().to_owned()).collect(),
                }));
                for row in op.old_range() {
                    self.line(
                        if is_equal { ' ' } else { '-' },
                        stored.line(row).unwrap_or(old[row]),
                    );
                }
                for row in op.new_range().filter(|_| !is_equal) {
                    self.line('+', &stored.like_its_own(new[row]));
                }
            }
        }
    }

    fn line(&mut self, sign: char, line: &str) {
        self.lines += usize::from(sign != ' ');
        self.diff.push(sign);
        self.diff += line;
        if !line.ends_with('\n') {
            self.diff += "\n\\ No newline at end of file\n";
        }
    }
}

/// A file's lines as they are on the disk, which is what `patch` goes by.
#[derive(Default)]
struct Stored {
    lines: Vec<String>,
    is_utf8: bool,
}

impl Stored {
    /// None are kept of a file that has changed, or whose lines `patch` would count differently.
    fn of(file: &File, count: usize) -> Self {
        let bytes = text::read_bytes(&file.identity).unwrap_or_default();
        let lines: Vec<String> =
            bytes.split_inclusive(|byte| *byte == b'\n').map(text::of_bytes).collect();
        if lines.len() != count || text::decode(&bytes) != *file.text || bytes.contains(&0) {
            return Self { lines: Vec::new(), is_utf8: true };
        }
        Self { lines, is_utf8: std::str::from_utf8(&bytes).is_ok() }
    }

    fn line(&self, row: usize) -> Option<&str> {
        self.lines.get(row).map(String::as_str)
    }

    /// A new line, in the file's encoding and with its kind of line end.
    fn like_its_own(&self, line: &str) -> String {
        let line = match self.is_utf8 {
            true => line.to_owned(),
            false => text::of_bytes(&encoding_rs::WINDOWS_1252.encode(line).0),
        };
        match self.line(0).is_some_and(|first| first.ends_with("\r\n")) {
            true => line.replace('\n', "\r\n"),
            false => line,
        }
    }
}

fn header(hunk: &[DiffOp]) -> String {
    let rows = |range: fn(&DiffOp) -> std::ops::Range<usize>| {
        let count: usize = hunk.iter().map(|op| range(op).len()).sum();
        let start = hunk.first().map_or(0, |first| range(first).start);
        format!("{},{count}", start + usize::from(count > 0))
    };
    format!("@@ -{} +{} @@\n", rows(DiffOp::old_range), rows(DiffOp::new_range))
}

/// A file's path from the current folder, without detours, since `patch` refuses those.
fn label(name: &Path) -> String {
    let path = without_detours(name);
    let here = std::env::current_dir().unwrap_or_default();
    let name = path.strip_prefix(here).unwrap_or(&path).display().to_string();
    // A tab ends a name that has spaces in it.
    if name.contains(' ') { name + "\t" } else { name }
}
