//! Which files `lockstep check` takes for sessions.

use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use crate::formats::{self, SessionFile};
use crate::lang::error::{Result, bail};

/// The sessions that are named, and those in the folders that are, in a stable order.
pub fn among(paths: &[PathBuf]) -> Result<Vec<Vec<PathBuf>>> {
    let mut found = Vec::new();
    for path in paths {
        let own = match path.is_dir() {
            true => within(path),
            false if formats::is_session(path) => vec![path.clone()],
            false => bail!(
                "{} is no session and no folder; check programs and sessions separately",
                path.display()
            ),
        };
        if own.is_empty() {
            bail!("{} holds no session", path.display());
        }
        found.extend(own.into_iter().map(|file| vec![file]));
    }
    Ok(found)
}

/// What cannot be read is kept, so that its check reports it.
fn within(folder: &Path) -> Vec<PathBuf> {
    let is_visible = |entry: &DirEntry| {
        entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
    };
    let is_meant = |file: &Path| {
        formats::is_session(file)
            && !file.is_dir()
            && SessionFile::read(file).ok().is_none_or(|it| it.is_meant_as_one())
    };
    let entries = WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter();
    let files = entries.filter_entry(is_visible).filter_map(|entry| match entry {
        Ok(entry) => is_meant(entry.path()).then(|| entry.into_path()),
        // A link back up, or to nothing, hides no session unless it is named as one.
        Err(error) => {
            let path = error.path().unwrap_or(folder);
            (!path.is_symlink() || is_meant(path)).then(|| path.to_owned())
        }
    });
    files.collect()
}
