//! Writing a session or a patch without losing anything that is on disk.

use std::fmt;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::{SessionFile, is_yaml, yaml};
use crate::lang::error::{Error, Result, bail};
use crate::lang::text;
use crate::session::Plan;

/// A session file that has been written.
pub struct Saved {
    pub file: SessionFile,
    /// Where what the file held before is kept.
    copy: Option<PathBuf>,
}

impl fmt::Display for Saved {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "saved {}", self.file.path.display())?;
        self.copy
            .iter()
            .try_for_each(|copy| write!(f, "; what it held is kept in {}", copy.display()))
    }
}

/// Why the user may not want to save to `path`, given the file that the session came from.
pub fn hazard_of_saving(path: &Path, origin: Option<&SessionFile>) -> Option<String> {
    let present = SessionFile::read(path).ok().filter(|file| !file.text.trim().is_empty())?;
    let loss = match origin.filter(|origin| origin.is_at(path)) {
        Some(origin) if origin.text != present.text => "has changed on disk since it was loaded",
        Some(_) if yaml::has_comments(&present.text) => "has comments, which saving drops",
        Some(_) if yaml::has_merge_keys(&present.text) => "has merge keys, which saving spells out",
        None if !present.is_meant_as_one() => "is not a session",
        _ => return None,
    };
    Some(format!("{} {loss}", path.display()))
}

/// Writes `plan`. Unless that only brings its own file up to date, the old file is kept beside it.
pub fn save(plan: &Plan, path: &Path, origin: Option<&SessionFile>) -> Result<Saved> {
    if !is_yaml(path) {
        bail!("a session is saved as .yaml or .yml, and {} is neither", path.display());
    }
    let text = yaml::write(plan, folder_of(path))?;
    let is_update =
        origin.is_some_and(|it| it.is_at(path)) && hazard_of_saving(path, origin).is_none();
    let copy = if is_update || !path.is_file() { None } else { keep_copy(path, text.as_bytes())? };
    write_whole(path, text.as_bytes())?;
    Ok(Saved { file: SessionFile { path: path.to_owned(), text: text.into() }, copy })
}

/// Copies a file to the first free one of `NAME.1.bak`, `NAME.2.bak`, …, unless nothing would be lost.
fn keep_copy(path: &Path, new: &[u8]) -> Result<Option<PathBuf>> {
    let old = std::fs::read(path).map_err(|cause| Error::io("keep a copy of", path, &cause))?;
    if old.is_empty() || old == new {
        return Ok(None);
    }
    let is_free = |copy: &PathBuf| {
        copy.symlink_metadata().is_err() || std::fs::read(copy).is_ok_and(|held| held == old)
    };
    let copy =
        (1_u64..).map(|number| path.with_added_extension(format!("{number}.bak"))).find(is_free);
    for copy in copy.iter().filter(|copy| !copy.exists()) {
        std::fs::copy(path, copy).map_err(|cause| Error::io("write", copy, &cause))?;
    }
    Ok(copy)
}

impl SessionFile {
    fn is_at(&self, path: &Path) -> bool {
        self.path
            .canonicalize()
            .is_ok_and(|own| path.canonicalize().is_ok_and(|other| own == other))
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Replaces a file in one step, so that a failure leaves the old one whole. A link stays a link.
fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let write = || {
        let old = std::fs::metadata(&target).ok();
        match &old {
            Some(old) if !old.is_file() => return std::fs::write(&target, bytes),
            Some(old) if old.permissions().readonly() => {
                return Err(std::io::ErrorKind::PermissionDenied.into());
            }
            _ => {}
        }
        // Unlike the builder's own files, one made this way has the usual permissions.
        let mut file = tempfile::Builder::new()
            .make_in(folder_of(&target), |path| std::fs::File::create_new(path))?;
        if let Some(old) = old {
            file.as_file().set_permissions(old.permissions())?;
        }
        file.write_all(bytes)?;
        file.as_file().sync_all()?;
        file.persist(&target).map(drop).map_err(|failure| failure.error)
    };
    write().map_err(|cause| Error::io("write", path, &cause))
}

/// The same for what lockstep reports, whose folder is made if it is missing.
pub fn write_report(path: &Path, bytes: &[u8]) -> Result<()> {
    let folder = folder_of(path);
    std::fs::create_dir_all(folder)
        .map_err(|cause| Error::io("make the folder", folder, &cause))?;
    write_whole(path, bytes)
}

/// Fails if `path` is a file that a report in markup must not replace, as when its name was left out.
pub fn require_room(path: &Path, option: &str, extension: &str) -> Result<()> {
    let is_report = || text::read(path).is_ok_and(|it| it.trim().is_empty() || it.starts_with('<'));
    if path.is_file() && text::extension(path) != extension && !is_report() {
        bail!(
            "{option} would overwrite {}; give it the name of a report, such as report.{extension}",
            path.display()
        );
    }
    Ok(())
}

/// Writes a patch, keeping the old file beside it. Says what was done.
pub fn write_patch(diff: &[u8], path: &Path) -> Result<String> {
    let copy = if path.is_file() { keep_copy(path, diff)? } else { None };
    write_report(path, diff)?;
    let kept = copy.map(|copy| format!("; what it held is kept in {}", copy.display()));
    Ok(format!("the patch is written to {}{}", path.display(), kept.unwrap_or_default()))
}
