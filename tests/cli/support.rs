//! A folder to run the binary in.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub const BINARY: &str = env!("CARGO_BIN_EXE_lockstep");

pub fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The files in a folder of the project that end in `extension`.
pub fn files_in(folder: &str, extension: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(in_project(folder)).unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<PathBuf> =
        entries.filter(|path| path.to_str().unwrap().ends_with(extension)).collect();
    files.sort();
    assert!(!files.is_empty(), "{folder} has no {extension} file");
    files
}

/// A temporary folder with a copy of `examples`.
pub struct Folder(tempfile::TempDir);

pub struct Ran {
    /// Standard output and standard error together.
    pub text: String,
    pub status: i32,
}

impl Ran {
    /// The last line, as JSON.
    pub fn json(&self) -> serde_json::Value {
        let last = self.text.lines().rfind(|line| line.starts_with('{'));
        serde_json::from_str(last.unwrap_or_default())
            .unwrap_or_else(|_| panic!("no JSON in: {}", self.text))
    }
}

impl Folder {
    pub fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        let examples = in_project("examples");
        let copied = Command::new("cp").arg("-R").args([&examples, folder.0.path()]).status();
        assert!(copied.unwrap().success());
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// A shell here that has `lockstep` on its path, and nothing of the user's settings.
    pub fn shell(&self, line: &str) -> Command {
        let path = format!(
            "{}:{}",
            Path::new(BINARY).parent().unwrap().display(),
            std::env::var("PATH").unwrap()
        );
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("exec 2>&1; {line}")]).current_dir(self.0.path());
        shell.env_clear().env("PATH", path).env("HOME", self.0.path()).env("TERM", "xterm");
        shell
    }

    pub fn run(&self, line: &str) -> Ran {
        let output = self.shell(line).stdin(Stdio::null()).output().unwrap();
        let text = String::from_utf8_lossy(&output.stdout).into_owned();
        assert!(!text.contains("panicked"), "{line}: {text}");
        Ran { text, status: output.status.code().unwrap_or(-1) }
    }
}
