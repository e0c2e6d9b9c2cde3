//! What a run leaves of its files, beside what it was given.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::BuildHasher;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::paths::PATH_MAX;
use super::{Bytes, Contents, Kind, Links, NodeId, ROOT, TEMPORARY_FOLDER, Tree};
use crate::lang::text;
use crate::vm::memory::{Memory, Pointer};

/// What a stream still holds for a file. It goes there when the program ends.
#[derive(Clone, Copy)]
pub struct Unflushed {
    pub file: NodeId,
    /// `None` for the file's end.
    pub offset: Option<u64>,
    pub start: Pointer,
    pub size: u64,
}

/// What is at one path.
#[derive(Clone)]
pub enum Remnant {
    Nothing,
    File(Arc<Written>),
    Folder,
    Link(Bytes),
}

pub struct Written {
    pub bytes: Bytes,
    pub mode: u32,
    contents: Contents,
    /// The offsets that lie in streams' buffers, the latest last.
    buffered: Vec<(Range<u64>, Pointer)>,
}

impl Written {
    /// Where in memory the run has put the byte at `offset`.
    pub fn address(&self, offset: u64) -> Option<Pointer> {
        match self.buffered.iter().rfind(|(range, _)| range.contains(&offset)) {
            Some((range, start)) => Some(start.plus(offset - range.start)),
            None => self.contents.address(offset),
        }
    }

    fn of(contents: &Contents, mode: u32, unflushed: &[Unflushed], memory: &Memory) -> Self {
        let mut buffered = Vec::new();
        let bytes = contents.untouched().filter(|_| unflushed.is_empty()).cloned();
        let bytes = bytes.unwrap_or_else(|| {
            let mut bytes = contents.read(memory, 0, u64::MAX);
            for &Unflushed { offset, start, size, .. } in unflushed {
                let offset = offset.unwrap_or(bytes.len() as u64);
                bytes.resize(bytes.len().max((offset + size) as usize), 0);
                let held = &memory.tail(start)[..size as usize];
                bytes[offset as usize..][..held.len()].copy_from_slice(held);
                buffered.push((offset..offset + size, start));
            }
            bytes.into()
        });
        Self { bytes, mode, contents: contents.clone(), buffered }
    }
}

#[derive(Clone, Default)]
pub struct Remains {
    given: Tree,
    /// By their paths, which are from the first folder unless they have nothing to do with it.
    pub changes: BTreeMap<String, Remnant>,
}

impl Remains {
    pub fn of(given: &Tree, left: &Tree, unflushed: &[Unflushed], memory: &Memory) -> Self {
        let mut remains = Self { given: given.clone(), changes: BTreeMap::new() };
        if !left.is_changed && unflushed.is_empty() {
            return remains;
        }
        // A file may have many names.
        let mut made: FxHashMap<NodeId, Remnant> = FxHashMap::default();
        walk([given, left], |path, [was, is]| {
            let held: Vec<Unflushed> =
                unflushed.iter().filter(|it| Some(it.file) == is).copied().collect();
            if was != is || !held.is_empty() || is.is_some_and(|id| is_altered(given, left, id)) {
                let make =
                    |id| made.entry(id).or_insert_with(|| remnant(left, id, &held, memory)).clone();
                remains.changes.insert(path(), is.map_or(Remnant::Nothing, make));
            }
        });
        remains
    }

    /// What is at a path in the end, whether the run has changed it or not.
    pub fn at(&self, path: &str) -> Remnant {
        let given = || {
            let path = text::bytes_of(path);
            let id = self.given.locate(self.given.start, &path, Links::Keep).ok()?.node?;
            Some(remnant(&self.given, id, &[], &Memory::default()))
        };
        self.changes.get(path).cloned().or_else(given).unwrap_or(Remnant::Nothing)
    }
}

impl Tree {
    /// The paths at which two file systems differ that no run has changed yet.
    pub fn differences(&self, other: &Self) -> Vec<String> {
        let mut paths = Vec::new();
        walk([self, other], |path, [own, theirs]| {
            let kinds = [own.and_then(|id| self.node(id)), theirs.and_then(|id| other.node(id))];
            match kinds.map(|node| node.map(|node| &node.kind)) {
                [Some(Kind::File(a)), Some(Kind::File(b))] if a.untouched() == b.untouched() => {}
                [Some(Kind::Link(a)), Some(Kind::Link(b))] if a == b => {}
                [Some(Kind::File(_) | Kind::Link(_)), _]
                | [_, Some(Kind::File(_) | Kind::Link(_))] => {
                    paths.push(path());
                }
                _ => {}
            }
        });
        paths.sort();
        paths
    }
}

/// Tells `visit` of each path that either tree has, and of what is there in each.
fn walk(trees: [&Tree; 2], mut visit: impl FnMut(&dyn Fn() -> String, [Option<NodeId>; 2])) {
    let [a, b] = trees;
    let start = text::of_bytes(&a.path_of(a.start).unwrap_or_default());
    let mut folders = vec![(String::new(), [Some(ROOT); 2])];
    while let Some((folder, [in_a, in_b])) = folders.pop() {
        for name in names_in(a, in_a).chain(names_in(b, in_b)).collect::<BTreeSet<&Bytes>>() {
            let own = in_a.and_then(|id| a.place_in(id, name).node);
            let theirs = in_b.and_then(|id| b.place_in(id, name).node);
            let path = || abridged(format!("{folder}/{}", text::of_bytes(name)));
            visit(&|| seen_from(&start, &path()), [own, theirs]);
            if names_in(a, own).chain(names_in(b, theirs)).next().is_some() {
                folders.push((path(), [own, theirs]));
            }
        }
    }
}

fn names_in(tree: &Tree, folder: Option<NodeId>) -> impl Iterator<Item = &Bytes> {
    folder.and_then(|id| tree.folder(id)).into_iter().flat_map(|folder| folder.entries.keys())
}

/// Whether a file that both trees have is not the same in them.
fn is_altered(given: &Tree, left: &Tree, id: NodeId) -> bool {
    let [was, is] = [given, left].map(|tree| tree.node(id).map(|node| node.mode));
    left.contents(id).is_some_and(|contents| contents.untouched().is_none() || was != is)
}

fn remnant(tree: &Tree, id: NodeId, unflushed: &[Unflushed], memory: &Memory) -> Remnant {
    let Some(node) = tree.node(id) else { return Remnant::Nothing };
    match &node.kind {
        Kind::File(contents) => {
            Remnant::File(Written::of(contents, node.mode, unflushed, memory).into())
        }
        Kind::Folder(_) => Remnant::Folder,
        Kind::Link(target) => Remnant::Link(target.clone()),
        Kind::Device(device) => Remnant::Link(format!("{device:?}").as_bytes().into()),
    }
}

/// Folders can nest far deeper than a path can say. A hash then stands for the path.
fn abridged(path: String) -> String {
    if path.len() < PATH_MAX { path } else { format!("/…{:x}", FxBuildHasher.hash_one(path)) }
}

fn seen_from(start: &str, path: &str) -> String {
    let mut folders = Path::new(start).ancestors();
    let common =
        folders.find(|folder| Path::new(path).starts_with(folder)).unwrap_or(Path::new("/"));
    let is_near = common == Path::new(start)
        || common.parent().is_some() && common != Path::new(TEMPORARY_FOLDER);
    let relative = pathdiff::diff_paths(path, start).filter(|it| is_near && it != Path::new(""));
    relative.map_or_else(|| path.to_owned(), |relative| relative.to_string_lossy().into_owned())
}
