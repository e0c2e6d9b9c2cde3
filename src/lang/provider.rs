//! Where source text comes from. The preprocessor does not know which provider it has.

use std::path::{Component, Path, PathBuf};

use indexmap::IndexMap;

use super::error::Result;
use super::memo::Memo;
use super::text::{self, Decoded};

/// A set of files. It always gives the same answer to the same question.
pub trait Provider: Send + Sync {
    fn presence(&self, path: &Path) -> Presence;

    fn read(&self, path: &Path) -> Result<Decoded>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Presence {
    Absent,
    /// It belongs to another version of the project, and is read only where nothing else will do.
    Borrowed,
    Present,
}

/// The disk, with each file as it was when it was first asked for.
#[derive(Default)]
pub struct Disk {
    presences: Memo<PathBuf, Presence>,
    texts: Memo<PathBuf, Result<Decoded>>,
}

impl Provider for Disk {
    fn presence(&self, path: &Path) -> Presence {
        let look = || if path.is_file() { Presence::Present } else { Presence::Absent };
        self.presences.get(path, look)
    }

    fn read(&self, path: &Path) -> Result<Decoded> {
        self.texts.get(path, || text::read_bytes(path).map(|bytes| Decoded::of(&bytes)))
    }
}

/// Texts that are read in place of some files, by the files' identities.
#[derive(Clone, Debug, Default)]
pub struct Edits(pub IndexMap<PathBuf, String>);

/// Some files, with edits.
pub struct Edited<'a>(pub &'a dyn Provider, pub &'a Edits);

impl Provider for Edited<'_> {
    fn presence(&self, path: &Path) -> Presence {
        self.0.presence(path)
    }

    fn read(&self, path: &Path) -> Result<Decoded> {
        let Self(files, Edits(edits)) = self;
        let stored = files.read(path);
        let Some(text) = edits.first().and_then(|_| edits.get(&identity(path))) else {
            return stored;
        };
        let is_windows_1252 = stored.is_ok_and(|stored| stored.is_windows_1252);
        Ok(Decoded { text: text.as_str().into(), is_windows_1252 })
    }
}

/// The same for every path to one file, even if only another version of the project has the file.
pub fn identity(path: impl AsRef<Path>) -> PathBuf {
    let path = path.as_ref();
    // Text that is in no file has a name such as `<A>`.
    if path.as_os_str().as_encoded_bytes().starts_with(b"<") {
        return path.to_owned();
    }
    let whole = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let real = |start: &Path| {
        let rest = whole.strip_prefix(start).ok()?;
        Some(without_detours(&start.canonicalize().ok()?.join(rest)))
    };
    whole.ancestors().find_map(real).unwrap_or(whole.clone())
}

/// A path without `.`, and without the names that a `..` takes back.
pub fn without_detours(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if plain.file_name().is_some() || plain.has_root() => {
                plain.pop();
            }
            _ => plain.push(component),
        }
    }
    plain
}
