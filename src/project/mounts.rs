//! What is mounted, copied from the disk or from a revision into a program's file system.
//!
//! Each thing has the same path from the program's folder as it has on the host. A link is copied
//! as a link, and so one that leads out of the mounts leads nowhere.

use std::collections::BTreeMap;
use std::fs::{File, Metadata};
use std::io::Read;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::git::{Blob, Entry, Revision};
use crate::lang::error::{Error, Result, bail};
use crate::lang::provider::{identity, without_detours};
use crate::vm::files::{Bytes, MAX_BYTES, MAX_NAMES, Mounted, Tree};
use crate::vm::outcome::Limit;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Mounts {
    pub paths: Vec<PathBuf>,
    /// The folder that the program starts in.
    pub folder: PathBuf,
}

/// Something that is to be copied.
enum Listed<'a> {
    File { path: PathBuf, is_executable: bool },
    Blob { path: PathBuf, blob: &'a Blob },
    Folder,
    Link(PathBuf),
}

/// All is listed before any is read, so that too much is refused at once.
#[derive(Default)]
struct Listing<'a> {
    /// By the paths that the program sees.
    things: BTreeMap<PathBuf, Listed<'a>>,
    bytes: u64,
}

impl Mounts {
    /// The way from the program's folder to a mount.
    pub fn way_to(&self, path: &Path) -> PathBuf {
        let whole = |path: &Path| without_detours(&identity(".").join(path));
        pathdiff::diff_paths(whole(path), whole(&self.folder)).unwrap_or_else(|| path.to_owned())
    }

    pub(super) fn copy(&self, revision: Option<&Revision>) -> Result<Tree> {
        if self.paths.is_empty() {
            return Ok(Tree::default());
        }
        let start = identity(Path::new(".").join(&self.folder));
        let mut listing = Listing::default();
        // One that is named inside another counts over what that has in its place.
        let tops =
            self.paths.iter().map(|path| (without_detours(&start.join(self.way_to(path))), path));
        for (top, path) in tops.collect::<BTreeMap<_, _>>() {
            listing.add(&Path::new(".").join(path), &top, revision)?;
        }
        let mut room = MAX_BYTES;
        let copy =
            |(path, thing): (PathBuf, Listed<'_>)| Ok((bytes_of(&path), thing.read(&mut room)?));
        let mounted = listing.things.into_iter().map(copy).collect::<Result<_>>()?;
        Tree::mount(&bytes_of(&start), mounted).map_err(|limit| passed(Path::new("it all"), limit))
    }
}

fn bytes_of(path: &Path) -> Bytes {
    path.as_os_str().as_encoded_bytes().into()
}

fn passed(path: &Path, limit: Limit) -> Error {
    Error::new(format!(
        "with {} the mounts pass {}",
        without_detours(path).display(),
        limit.describe()
    ))
}

fn cannot_mount(path: &Path, cause: &std::io::Error) -> Error {
    Error::io("mount", &without_detours(path), cause)
}

fn is_executable(metadata: &Metadata) -> bool {
    #[cfg(unix)]
    return std::os::unix::fs::MetadataExt::mode(metadata) & 0o100 != 0;
    #[cfg(not(unix))]
    return false;
}

impl<'a> Listing<'a> {
    /// Lists the mount at `path`, which the program sees at `top`.
    fn add(&mut self, path: &Path, top: &Path, revision: Option<&'a Revision>) -> Result<()> {
        for folder in top.ancestors() {
            if let Some(Listed::Link(_)) = self.things.get(folder) {
                self.things.remove(folder);
            }
        }
        // What is newer than the revision altogether comes from the working tree.
        let place = revision.map(|it| it.place(path)).unwrap_or_default();
        let Some(revision) =
            revision.filter(|it| it.has(path) || it.within(&place).next().is_some())
        else {
            return self.add_from_disk(path, top, |_| true);
        };
        if let Some(Entry::Lost(error)) = revision.entry(&place) {
            return Err(error.clone());
        }
        let is_untracked = |inner: &Path| {
            let place = place.join(inner);
            !revision.is_newer(&place)
                && !matches!(revision.entry(&place), Some(Entry::File(_) | Entry::Link(_)))
        };
        if path.is_dir() {
            self.add_from_disk(path, top, is_untracked)?;
        }
        for (whole, entry) in revision.within(&place) {
            let inner = whole.strip_prefix(&place).unwrap_or(whole);
            let thing = match entry {
                Entry::File(blob) => Listed::Blob { path: path.join(inner), blob },
                Entry::Link(blob) => Listed::Link(blob.target()?),
                Entry::Lost(_) => continue,
            };
            for folder in inner.ancestors().skip(1) {
                self.things.insert(top.join(folder), Listed::Folder);
            }
            self.insert(top.join(inner), thing, path)?;
        }
        Ok(())
    }

    /// `is_wanted` is given the path within the mount.
    fn add_from_disk(
        &mut self,
        path: &Path,
        top: &Path,
        is_wanted: impl Fn(&Path) -> bool,
    ) -> Result<()> {
        let named = path.metadata().map_err(|cause| cannot_mount(path, &cause))?;
        if !named.is_file() && !named.is_dir() {
            bail!(
                "cannot mount {}: it is neither a file nor a folder",
                without_detours(path).display()
            );
        }
        let inner =
            |entry: &walkdir::DirEntry| entry.path().strip_prefix(path).unwrap_or(path).to_owned();
        let is_kept = |entry: &walkdir::DirEntry| {
            entry.depth() == 0 || entry.file_name() != ".git" && is_wanted(&inner(entry))
        };
        for entry in WalkDir::new(path).sort_by_file_name().into_iter().filter_entry(is_kept) {
            let entry = entry.map_err(|error| {
                let failed = error.path().unwrap_or(path).to_owned();
                cannot_mount(&failed, &error.into())
            })?;
            let failed = |cause: std::io::Error| cannot_mount(entry.path(), &cause);
            let metadata = if entry.depth() == 0 {
                named.clone()
            } else {
                entry.path().symlink_metadata().map_err(failed)?
            };
            let seen = top.join(inner(&entry));
            let thing = match metadata.file_type() {
                kind if kind.is_dir() => Listed::Folder,
                kind if kind.is_symlink() => {
                    Listed::Link(entry.path().read_link().map_err(failed)?)
                }
                kind if kind.is_file() && !self.things.contains_key(&seen) => {
                    self.bytes = self.bytes.saturating_add(metadata.len());
                    Listed::File {
                        path: entry.path().to_owned(),
                        is_executable: is_executable(&metadata),
                    }
                }
                // To read a pipe or a device would be to reach the host.
                _ => continue,
            };
            self.insert(seen, thing, entry.path())?;
        }
        Ok(())
    }

    fn insert(&mut self, seen: PathBuf, thing: Listed<'a>, path: &Path) -> Result<()> {
        self.things.insert(seen, thing);
        if self.things.len() > MAX_NAMES {
            return Err(passed(path, Limit::FileCount));
        }
        if self.bytes > MAX_BYTES { Err(passed(path, Limit::FileBytes)) } else { Ok(()) }
    }
}

impl Listed<'_> {
    /// A file may hold more than it was listed with, so `room` is counted down as well.
    fn read(self, room: &mut u64) -> Result<Mounted> {
        let mut admit = |path: &Path, size: u64| {
            *room = room.checked_sub(size).ok_or_else(|| passed(path, Limit::FileBytes))?;
            Ok(())
        };
        Ok(match self {
            Self::Folder => Mounted::Folder,
            Self::Link(target) => Mounted::Link(bytes_of(&target)),
            Self::Blob { path, blob } => {
                let bytes = blob.read(|size| admit(&path, size))?.into();
                Mounted::File { bytes, is_executable: blob.is_executable }
            }
            Self::File { path, is_executable } => {
                let mut bytes = Vec::new();
                let read = File::open(&path)
                    .and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes));
                admit(&path, read.map_err(|cause| cannot_mount(&path, &cause))? as u64)?;
                Mounted::File { bytes: bytes.into(), is_executable }
            }
        })
    }
}
