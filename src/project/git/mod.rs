//! A git repository in, its files as they were at some commit out.
//!
//! It runs the user's `git`, and only plumbing that reads. The working tree and the index stay as
//! they are.

mod log;
mod repository;
mod revision;

use std::path::{Path, PathBuf};

pub use log::Commit;
pub use repository::Repository;
pub use revision::{Blob, Entry, Revision};

/// As many digits of a commit's name as git shows in a small repository.
const SHORT_NAME: usize = 7;

/// One commit of one repository.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Pin {
    /// The top of the working tree.
    pub root: PathBuf,
    pub commit: String,
    /// What the user called it.
    name: String,
}

impl Pin {
    fn new(root: &Path, commit: String, name: &str) -> Self {
        let name =
            if commit.starts_with(name) { &commit[..SHORT_NAME.min(commit.len())] } else { name };
        Self { root: root.to_owned(), name: name.to_owned(), commit }
    }

    pub fn name(&self) -> &str {
        &self.name
    }
}
