//! Writing a session without losing anything that is on disk.

use std::io::Write;
use std::path::Path;

use super::{SessionFile, is_yaml, yaml};
use crate::lang::error::{Error, Result, bail};
use crate::session::Plan;

/// What saving to `path` would destroy, given the file that the session came from.
pub fn hazard_of_saving(path: &Path, origin: Option<&SessionFile>) -> Option<String> {
    let present = SessionFile::read(path).ok().filter(|file| !file.text.trim().is_empty())?;
    let is_origin =
        |origin: &&SessionFile| origin.path.canonicalize().ok() == path.canonicalize().ok();
    let loss = match origin.filter(is_origin) {
        Some(origin) if origin.text != present.text => "has changed on disk since it was loaded",
        _ if !present.is_meant_as_one() => "is not a session",
        _ if yaml::has_comments(&present.text) => "has comments, which saving drops",
        _ => return None,
    };
    Some(format!("{} {loss}", path.display()))
}

pub fn save(plan: &Plan, path: &Path) -> Result<SessionFile> {
    if !is_yaml(path) {
        bail!("a session is saved as .yaml or .yml, and {} is neither", path.display());
    }
    let text = yaml::write(plan, folder_of(path))?;
    write_whole(path, text.as_bytes())?;
    Ok(SessionFile { path: path.to_owned(), text })
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Replaces a file in one step, so that a failure leaves the old one whole. A link stays a link.
pub fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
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
