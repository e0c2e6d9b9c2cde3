//! The files of the disk, with those that git tracks as they were at one commit.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::Pin;
use super::repository::{Repository, path_of};
use crate::lang::error::{Error, Result, bail};
use crate::lang::memo::Memo;
use crate::lang::provider::{Disk, Presence, Provider};
use crate::lang::text::{self, Decoded};

/// As many links as Linux follows in one path.
const MOST_LINKS: usize = 40;
/// The longest target that a link has on Linux.
const MOST_LINK_BYTES: u64 = 4096;

pub struct Revision {
    pin: Pin,
    /// By their absolute paths, with those of the submodules.
    entries: BTreeMap<PathBuf, Entry>,
    /// What git tracks now and the commit lacks, each with the path that it had if it was renamed.
    newer: FxHashMap<PathBuf, Option<PathBuf>>,
    vanished: OnceLock<Vec<PathBuf>>,
    disk: Arc<Disk>,
    places: Memo<PathBuf, PathBuf>,
    texts: Memo<PathBuf, Result<Decoded>>,
}

pub enum Entry {
    File(Blob),
    Link(Blob),
    /// A submodule whose files of that time cannot be read.
    Lost(Error),
}

pub struct Blob {
    repository: Arc<Repository>,
    id: String,
    pub is_executable: bool,
}

impl Blob {
    pub fn read(&self, admit: impl FnOnce(u64) -> Result<()>) -> Result<Vec<u8>> {
        self.repository.blob(&self.id, admit)
    }

    /// Where it leads, if it is a link's.
    pub fn target(&self) -> Result<PathBuf> {
        let admit = |size: u64| match size > MOST_LINK_BYTES {
            true => bail!("a link is longer than the limit of {MOST_LINK_BYTES} bytes"),
            false => Ok(()),
        };
        self.read(admit).map(|target| path_of(&target))
    }
}

impl Revision {
    pub fn read(pin: &Pin, disk: Arc<Disk>) -> Result<Self> {
        let mut revision = Self {
            pin: pin.clone(),
            entries: BTreeMap::new(),
            newer: FxHashMap::default(),
            vanished: OnceLock::new(),
            disk,
            places: Memo::default(),
            texts: Memo::default(),
        };
        revision.add_checked_out(&pin.root, &pin.commit)?;
        Ok(revision)
    }

    fn add_checked_out(&mut self, root: &Path, commit: &str) -> Result<()> {
        let repository = Arc::new(Repository::at(root));
        self.add(&repository, root, commit)?;
        self.add_newer(&repository, commit)
    }

    /// Adds the files of one repository, whose top was at `root`.
    fn add(&mut self, repository: &Arc<Repository>, root: &Path, commit: &str) -> Result<()> {
        // Each record is `MODE TYPE ID`, a tab and a path.
        for record in repository
            .ask(&["ls-tree", "-r", "-z", "--full-tree", commit])?
            .split(|byte| *byte == 0)
        {
            let Some(tab) = record.iter().position(|byte| *byte == b'\t') else { continue };
            let path = root.join(path_of(&record[tab + 1..]));
            let head = String::from_utf8_lossy(&record[..tab]);
            let [mode, _, id] = head.split(' ').collect::<Vec<_>>()[..] else { continue };
            let blob = Blob {
                repository: repository.clone(),
                id: id.to_owned(),
                is_executable: mode == "100755",
            };
            let entry = match mode {
                "120000" => Entry::Link(blob),
                "160000" => match self.add_submodule(repository, &path, id) {
                    Ok(()) => continue,
                    Err(error) => Entry::Lost(error),
                },
                _ => Entry::File(blob),
            };
            self.entries.insert(path, entry);
        }
        Ok(())
    }

    fn add_submodule(&mut self, outer: &Repository, path: &Path, commit: &str) -> Result<()> {
        if path.join(".git").exists() && self.add_checked_out(path, commit).is_ok() {
            return Ok(());
        }
        // One that has moved or gone is still kept under its first path.
        let kept = format!("modules/{}", path.strip_prefix(&outer.root).unwrap_or(path).display());
        let kept = outer.root.join(outer.ask_for_text(&["rev-parse", "--git-path", &kept])?);
        if kept.is_dir() && self.add(&Arc::new(Repository::at(&kept)), path, commit).is_ok() {
            return Ok(());
        }
        let name = self.pin.name();
        bail!("{name} has the submodule {} at {commit}, which is not fetched", path.display())
    }

    fn add_newer(&mut self, repository: &Repository, commit: &str) -> Result<()> {
        let question = ["diff-index", "--cached", "-M", "--diff-filter=AR", "--name-status", "-z"];
        let answer = repository.ask(&[&question[..], &[commit, "--"]].concat())?;
        // An addition is `A` and a path. A renaming is `R` with a score, the old path and the new.
        let mut fields = answer.split(|byte| *byte == 0);
        while let Some(status) = fields.next() {
            let mut next_path = || fields.next().map(|path| repository.root.join(path_of(path)));
            let former = if status.starts_with(b"R") { next_path() } else { None };
            self.newer.extend(next_path().map(|path| (path, former)));
        }
        Ok(())
    }

    /// The absolute path that `path` leads to, through the links as they were at the commit.
    pub fn place(&self, path: &Path) -> PathBuf {
        self.places.get(path, || self.follow(path))
    }

    fn follow(&self, path: &Path) -> PathBuf {
        let steps = |path: &Path| path.iter().rev().map(OsString::from).collect::<Vec<_>>();
        let mut left = steps(&std::path::absolute(path).unwrap_or_default());
        let mut place = PathBuf::new();
        let mut links = 0;
        while let Some(step) = left.pop() {
            match step.to_str() {
                Some(".") => {}
                Some("..") => _ = place.pop(),
                _ => place.push(step),
            }
            if let Some(target) = self.target(&place).filter(|_| links < MOST_LINKS) {
                links += 1;
                place.pop();
                left.extend(steps(&target));
            }
        }
        place
    }

    fn target(&self, place: &Path) -> Option<PathBuf> {
        match self.within(place).next() {
            Some((path, Entry::Link(blob))) if path == place => blob.target().ok(),
            Some(_) => None,
            None => place.read_link().ok(),
        }
    }

    /// The commit's entry at an absolute path, or those in the folder there.
    pub fn within<'a>(&'a self, place: &Path) -> impl Iterator<Item = (&'a PathBuf, &'a Entry)> {
        let onward = self.entries.range(place.to_owned()..);
        onward.take_while(move |(path, _)| path.starts_with(place))
    }

    /// The entry that decides what is at an absolute path.
    pub fn entry(&self, place: &Path) -> Option<&Entry> {
        let lost =
            |folder: &Path| self.entries.get(folder).filter(|it| matches!(it, Entry::Lost(_)));
        self.entries.get(place).or_else(|| place.ancestors().find_map(lost))
    }

    pub fn has(&self, path: &Path) -> bool {
        self.entry(&self.place(path)).is_some()
    }

    /// Whether git has come to track an absolute path only after the commit.
    pub fn is_newer(&self, place: &Path) -> bool {
        // A submodule is tracked as its folder.
        self.entry(place).is_none() && place.ancestors().any(|it| self.newer.contains_key(it))
    }

    /// The path that a file had at the commit, if git sees that it was renamed.
    pub fn former_path(&self, path: &Path) -> Option<PathBuf> {
        let former = self.newer.get(&self.place(path))?.as_ref()?;
        Some(self.seen_from_here(former))
    }

    pub fn seen_from_here(&self, place: &Path) -> PathBuf {
        pathdiff::diff_paths(place, self.place(Path::new("."))).unwrap_or_else(|| place.to_owned())
    }

    /// The absolute paths of the commit's C files that are gone from the working tree.
    pub fn vanished(&self) -> &[PathBuf] {
        let is_gone = |path: &&PathBuf| text::extension(path) == "c" && !path.exists();
        self.vanished.get_or_init(|| self.entries.keys().filter(is_gone).cloned().collect())
    }
}

impl Provider for Revision {
    fn presence(&self, path: &Path) -> Presence {
        let place = self.place(path);
        match (self.entry(&place), self.disk.presence(&place)) {
            (Some(Entry::File(_)), _) => Presence::Present,
            (None, Presence::Present) if self.is_newer(&place) => Presence::Borrowed,
            (_, presence) => presence,
        }
    }

    fn read(&self, path: &Path) -> Result<Decoded> {
        let place = self.place(path);
        match self.entry(&place) {
            Some(Entry::File(blob)) => self.texts.get(&place, || {
                blob.read(|size| text::require_size(path, size)).map(|bytes| Decoded::of(&bytes))
            }),
            Some(Entry::Link(_)) => bail!("cannot read {}: its links go round", path.display()),
            Some(Entry::Lost(error)) => Err(error.clone()),
            None if self.disk.presence(path) == Presence::Present => self.disk.read(path),
            None if self.disk.presence(&place) == Presence::Present => self.disk.read(&place),
            None => bail!(
                "neither {} nor the working tree has the file {}",
                self.pin.name(),
                path.display()
            ),
        }
    }
}
