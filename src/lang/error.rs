//! What went wrong, and where.

use std::fmt;
use std::ops::Range;

use serde::Serialize;

use super::source::Span;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A message for the user, with the place that it concerns if there is one.
#[derive(Clone, Debug, Serialize)]
pub struct Error {
    pub(crate) message: String,
    #[serde(flatten)]
    pub(crate) location: Option<Box<Location>>,
    /// Further errors found in the same pass.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) others: Vec<Error>,
}

/// A stretch of one line of a file, complete enough to be shown without the file.
#[derive(Clone, Debug, Serialize)]
pub struct Location {
    /// `None` for text typed at the prompt.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    pub line: u32,
    pub column: u32,
    #[serde(skip)]
    pub text: String,
    /// The bytes of `text` to underline.
    #[serde(skip)]
    pub marked: Range<usize>,
}

impl Location {
    /// The place at a line and column of `text`, both counted from 1.
    pub fn within(file: &str, text: &str, line: usize, column: usize) -> Self {
        let text = text.lines().nth(line.saturating_sub(1)).unwrap_or_default();
        let byte = |column: usize| text.char_indices().nth(column).map_or(text.len(), |c| c.0);
        Self {
            file: Some(file.to_owned()),
            line: line as u32,
            column: column as u32,
            text: text.to_owned(),
            marked: byte(column.saturating_sub(1))..byte(column),
        }
    }
}

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), location: None, others: Vec::new() }
    }

    pub(crate) fn at(mut self, location: Location) -> Self {
        self.location = Some(Box::new(location));
        self
    }

    /// Places the error at `location` unless it already points into a file.
    pub(crate) fn or_at(self, location: impl FnOnce() -> Option<Location>) -> Self {
        if self.file().is_some() {
            return self;
        }
        match location() {
            Some(location) => self.at(location),
            None => self,
        }
    }

    /// Puts what was being done in front of the message.
    pub(crate) fn during(mut self, context: impl fmt::Display) -> Self {
        self.message = format!("{context}: {}", self.message);
        self
    }

    /// A failure to read or write `path`, without the operating system's error number.
    pub(crate) fn io(verb: &str, path: &std::path::Path, cause: &std::io::Error) -> Self {
        let cause = cause.to_string();
        let cause = cause.split(" (os error").next().unwrap_or_default();
        Self::new(format!("cannot {verb} {}: {cause}", path.display()))
    }

    /// What is wrong, without the place.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The file that the error is in, if it is in one.
    pub fn file(&self) -> Option<&str> {
        self.location.as_ref()?.file.as_deref()
    }

    /// The line that the error is on, counted from 1.
    pub fn line(&self) -> Option<u32> {
        self.location.as_ref().map(|location| location.line)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let (Some(file), Some(location)) = (self.file(), &self.location) {
            write!(f, "{file}:{}:{}: ", location.line, location.column)?;
        }
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// An error whose span has not been looked up in its sources yet.
#[derive(Clone, Debug)]
pub struct Problem {
    pub span: Span,
    pub message: String,
    /// Whether the program is right, and uses something that lockstep does not have.
    pub is_lack: bool,
}

impl Problem {
    pub fn new(span: Span, message: String) -> Self {
        Self { span, message, is_lack: false }
    }
}

/// Returns an [`Error`] with a formatted message.
macro_rules! bail {
    ($($format:tt)+) => {
        return Err($crate::lang::error::Error::new(format!($($format)+)))
    };
}

/// Returns a [`Problem`] at a span, with a formatted message.
macro_rules! reject {
    ($span:expr, $($format:tt)+) => {
        return Err($crate::lang::error::Problem::new($span, format!($($format)+)))
    };
}

/// Returns a [`Problem`] which says that something, named by a format, is not supported.
macro_rules! lack {
    ($span:expr, $($format:tt)+) => {
        return Err($crate::lang::error::Problem {
            span: $span,
            message: format!("{} is not supported", format_args!($($format)+)),
            is_lack: true,
        })
    };
}

pub(crate) use {bail, lack, reject};

/// The tail of a message about a mistyped name: ``; did you mean `b`?``, or nothing.
pub fn did_you_mean<S: AsRef<str>>(typed: &str, known: impl IntoIterator<Item = S>) -> String {
    let lowered = typed.to_lowercase();
    let furthest = typed.chars().count().div_ceil(3);
    known
        .into_iter()
        .filter(|name| name.as_ref().len().abs_diff(typed.len()) <= furthest)
        .map(|name| {
            let name = name.as_ref().to_owned();
            (strsim::damerau_levenshtein(&lowered, &name.to_lowercase()), name)
        })
        .filter(|(distance, _)| *distance <= furthest && *distance < typed.len())
        .min()
        .map(|(_, name)| format!("; did you mean `{name}`?"))
        .unwrap_or_default()
}

/// `1 point`, `2 points`.
pub fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    match count.try_into().unwrap_or(u64::MAX) {
        1 => format!("1 {noun}"),
        count => format!("{count} {noun}s"),
    }
}
