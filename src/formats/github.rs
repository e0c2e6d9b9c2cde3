//! Annotations for GitHub Actions, which shows each on its line in a pull request.

use std::fmt;
use std::path::{Path, PathBuf};

/// GitHub keeps 64 KiB of a message.
const MOST_LETTERS: usize = 8000;

pub struct Annotation {
    pub level: Level,
    pub file: Option<PathBuf>,
    pub line: Option<u32>,
    pub title: String,
    pub message: String,
}

#[derive(Clone, Copy)]
pub enum Level {
    Error,
    Warning,
}

/// GitHub knows a file by its path in the checkout, whatever folder a step runs in.
fn in_checkout(path: &Path) -> PathBuf {
    let checkout = PathBuf::from(std::env::var_os("GITHUB_WORKSPACE").unwrap_or(".".into()));
    let whole = |path: &Path| path.canonicalize().ok();
    let inside = whole(path)
        .zip(whole(&checkout))
        .and_then(|(file, checkout)| file.strip_prefix(checkout).ok().map(Path::to_owned));
    inside.unwrap_or_else(|| path.to_owned())
}

/// So escaped, a text stays on its line, and can start no command of its own.
fn data(text: &str) -> String {
    let escaped = |letter: char| match letter {
        '%' | '\r' | '\n' => format!("%{:02X}", u32::from(letter)),
        _ if letter.is_control() && letter != '\t' => char::REPLACEMENT_CHARACTER.to_string(),
        _ => letter.to_string(),
    };
    text.chars().take(MOST_LETTERS).map(escaped).collect()
}

fn property(text: &str) -> String {
    data(text).replace(':', "%3A").replace(',', "%2C")
}

impl fmt::Display for Annotation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.level {
            Level::Error => "::error ",
            Level::Warning => "::warning ",
        })?;
        if let Some(file) = &self.file {
            write!(f, "file={},", property(&in_checkout(file).to_string_lossy()))?;
            self.line.iter().try_for_each(|line| write!(f, "line={line},"))?;
        }
        write!(f, "title={}::{}", property(&self.title), data(self.message.trim_end()))
    }
}
