//! Asking `git` about one repository.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::{Mutex, PoisonError};

use super::Pin;
use crate::lang::error::{Error, Result, bail};

pub struct Repository {
    pub root: PathBuf,
    /// Started when the first blob is read.
    blobs: Mutex<Option<Blobs>>,
}

/// A running `git cat-file --batch`.
struct Blobs {
    process: Child,
    questions: ChildStdin,
    answers: BufReader<ChildStdout>,
}

impl Drop for Blobs {
    fn drop(&mut self) {
        // It only reads, so it can stop anywhere.
        drop(self.process.kill().and_then(|()| self.process.wait()));
    }
}

fn git(folder: &Path) -> Command {
    let mut command = Command::new("git");
    // A repository's own settings could name a program to watch its files.
    command.arg("-C").arg(folder).args(["-c", "core.fsmonitor=false"]);
    // A hook has these set, for a repository that need not be this one.
    for variable in ["GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE"] {
        command.env_remove(variable);
    }
    command.env("GIT_OPTIONAL_LOCKS", "0").stdin(Stdio::null());
    command
}

fn cannot_run(cause: io::Error) -> Error {
    Error::io("run", Path::new("git"), &cause)
}

pub(super) fn path_of(bytes: &[u8]) -> PathBuf {
    #[cfg(unix)]
    return <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into();
    #[cfg(not(unix))]
    return String::from_utf8_lossy(bytes).into_owned().into();
}

impl Repository {
    pub fn at(root: &Path) -> Self {
        Self { root: root.to_owned(), blobs: Mutex::default() }
    }

    /// The one whose working tree has this folder.
    pub fn around(folder: &Path) -> Result<Self> {
        let top = Self::at(folder).ask(&["rev-parse", "--show-toplevel"]);
        let top = top.map_err(|error| error.during(folder.display()))?;
        Ok(Self::at(&path_of(top.strip_suffix(b"\n").unwrap_or(&top))))
    }

    /// What a command prints.
    pub(super) fn ask(&self, arguments: &[&str]) -> Result<Vec<u8>> {
        let output = git(&self.root).args(arguments).output().map_err(cannot_run)?;
        if !output.status.success() {
            let said = String::from_utf8_lossy(&output.stderr);
            bail!(
                "git says: {}",
                said.lines().next().unwrap_or_default().trim_start_matches("fatal: ")
            );
        }
        Ok(output.stdout)
    }

    pub(super) fn ask_for_text(&self, arguments: &[&str]) -> Result<String> {
        self.ask(arguments).map(|text| String::from_utf8_lossy(&text).trim_end().to_owned())
    }

    /// The commit that `name` stands for now.
    pub fn pin(&self, name: &str) -> Result<Pin> {
        let resolve =
            |name: &str| self.ask_for_text(&["rev-parse", "--verify", "--quiet", name]).ok();
        let object = Some(name).filter(|name| !name.starts_with(['-', '^'])).and_then(resolve);
        match object.and_then(|object| resolve(&format!("{object}^{{commit}}"))) {
            Some(commit) => Ok(Pin::new(&self.root, commit, name)),
            None if name.contains("..") => {
                bail!("`{name}` is a range; give each of its ends a --git of its own")
            }
            None if self.is_shallow() => {
                bail!(
                    "this clone is shallow, and has no commit `{name}`; \
                     `git fetch --unshallow` gets the rest"
                )
            }
            None => bail!("the repository {} has no commit `{name}`", self.root.display()),
        }
    }

    pub fn is_shallow(&self) -> bool {
        self.ask_for_text(&["rev-parse", "--is-shallow-repository"]).is_ok_and(|it| it == "true")
    }

    /// The bytes of a blob, if `admit` has nothing against their number.
    pub fn blob(&self, id: &str, admit: impl FnOnce(u64) -> Result<()>) -> Result<Vec<u8>> {
        let mut kept = self.blobs.lock().unwrap_or_else(PoisonError::into_inner);
        // After an error it is somewhere in an answer, and so is not put back.
        let mut blobs = kept.take().map_or_else(|| self.start_blobs(), Ok)?;
        let mut header = String::new();
        writeln!(blobs.questions, "{id}").map_err(cannot_run)?;
        blobs.answers.read_line(&mut header).map_err(cannot_run)?;
        let Some(size) = header.split_whitespace().nth(2).and_then(|size| size.parse().ok()) else {
            bail!("the repository {} lacks the object {id}", self.root.display());
        };
        admit(size)?;
        // A line end follows the bytes.
        let mut bytes = vec![0; size as usize + 1];
        blobs.answers.read_exact(&mut bytes).map_err(cannot_run)?;
        bytes.pop();
        *kept = Some(blobs);
        Ok(bytes)
    }

    fn start_blobs(&self) -> Result<Blobs> {
        let mut command = git(&self.root);
        command.args(["cat-file", "--batch"]).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut process = command.stderr(Stdio::null()).spawn().map_err(cannot_run)?;
        let Some((questions, answers)) = process.stdin.take().zip(process.stdout.take()) else {
            bail!("cannot talk to git");
        };
        Ok(Blobs { process, questions, answers: BufReader::new(answers) })
    }
}
