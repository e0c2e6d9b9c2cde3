//! Places in a program as the user names them: for a breakpoint, and for a scope.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use indexmap::IndexMap;

use crate::lang::error::{Error, Result, bail, did_you_mean};
use crate::lang::source::Line;
use crate::lang::tree::{Body, FunctionId, Program, Site};

/// Where a breakpoint is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Spot {
    /// Without a file, in the program's main one.
    Line(Option<String>, Line),
    Function(String),
    /// At each `__mark`.
    Mark,
}

/// Where one program has to be for an expression to be evaluated.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Region {
    Lines(Option<String>, Line, Line),
    Function(String),
    /// The first point of each call of a function, written `f()`.
    Entry(String),
}

/// For each of some programs, by name, the regions that it has to be in one of.
pub type Scope = IndexMap<String, Vec<Region>>;

fn split_file(text: &str) -> (Option<String>, &str) {
    text.rsplit_once(':').map_or((None, text), |(file, rest)| (Some(file.to_owned()), rest))
}

fn line(text: &str) -> Option<Line> {
    text.trim().parse().ok().filter(|line| *line > 0).map(Line)
}

fn is_name(text: &str) -> bool {
    text.starts_with(|first: char| !first.is_ascii_digit())
        && text.chars().all(|it| it.is_alphanumeric() || matches!(it, '_' | '$'))
}

impl FromStr for Spot {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (file, rest) = split_file(text);
        match line(rest) {
            Some(line) => Ok(Self::Line(file, line)),
            None if text == "mark" => Ok(Self::Mark),
            None if is_name(text) => Ok(Self::Function(text.to_owned())),
            None => bail!(
                "`{text}` is no place for a breakpoint; give a line, FILE:LINE, a function or `mark`"
            ),
        }
    }
}

impl FromStr for Region {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (file, rest) = split_file(text);
        let (first, last) = rest.split_once('-').unwrap_or((rest, rest));
        match line(first).zip(line(last)) {
            Some((first, last)) if first <= last => Ok(Self::Lines(file, first, last)),
            Some(_) => bail!("the lines `{rest}` end before they start"),
            None if is_name(text) => Ok(Self::Function(text.to_owned())),
            None => match text.strip_suffix("()").filter(|name| is_name(name)) {
                Some(name) => Ok(Self::Entry(name.to_owned())),
                None => bail!("`{text}` is no scope; give lines such as 3-9, or a function"),
            },
        }
    }
}

fn write_file(f: &mut fmt::Formatter<'_>, file: Option<&String>) -> fmt::Result {
    file.map_or(Ok(()), |file| write!(f, "{file}:"))
}

impl fmt::Display for Spot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(file, line) => {
                write_file(f, file.as_ref()).and_then(|()| write!(f, "{line}"))
            }
            Self::Function(name) => f.write_str(name),
            Self::Mark => f.write_str("mark"),
        }
    }
}

impl fmt::Display for Region {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Lines(file, first, last) if first == last => {
                write_file(f, file.as_ref()).and_then(|()| write!(f, "{first}"))
            }
            Self::Lines(file, first, last) => {
                write_file(f, file.as_ref()).and_then(|()| write!(f, "{first}-{last}"))
            }
            Self::Function(name) => f.write_str(name),
            Self::Entry(name) => write!(f, "{name}()"),
        }
    }
}

impl Program {
    /// The full name of the file that ends in `file`, or of the main one.
    pub fn file_named(&self, file: Option<&str>) -> Result<&str> {
        let Some(file) = file else { return Ok(self.main_file()) };
        match self
            .sites
            .iter()
            .map(|site| &site.position.file)
            .find(|name| Path::new(&***name).ends_with(file))
        {
            Some(name) => Ok(name),
            None => bail!("no file with code in it is called `{file}`"),
        }
    }

    pub fn function_called(&self, name: &str) -> Result<(FunctionId, &Body)> {
        let names = self.defined_functions().map(|(_, function, _)| &function.name);
        match self.function_named(name) {
            Some((id, _, body)) => Ok((id, body)),
            None => bail!("there is no function `{name}`{}", did_you_mean(name, names)),
        }
    }

    fn sites_where(&self, holds: impl Fn(&Site) -> bool) -> Vec<bool> {
        self.sites.iter().map(|site| !site.is_hidden && holds(site)).collect()
    }
}

impl Spot {
    /// The same spot, but on the next line with a point if its own has none.
    pub fn settled(&self, program: &Program) -> Result<Self> {
        let Self::Line(file, line) = self else { return self.sites(program).map(|_| self.clone()) };
        let name = program.file_named(file.as_deref())?;
        let lines = program
            .sites
            .iter()
            .filter(|site| *site.position.file == *name)
            .map(|site| site.position.line);
        match lines.filter(|other| other >= line).min() {
            Some(line) => Ok(Self::Line(file.clone(), line)),
            None => bail!("{name} has no statement on line {line} or after it"),
        }
    }

    /// Whether each site of `program` is at this spot.
    pub(super) fn sites(&self, program: &Program) -> Result<Vec<bool>> {
        Ok(match self {
            Self::Line(file, line) => {
                let name = program.file_named(file.as_deref())?;
                program
                    .sites_where(|site| site.position.line == *line && *site.position.file == *name)
            }
            Self::Function(name) => {
                let entry = program.function_called(name)?.1.entry;
                program.sites.indices().map(|site| site == entry).collect()
            }
            Self::Mark if !program.sites.iter().any(|site| site.is_mark) => {
                bail!("{} never calls `__mark`", program.main_file())
            }
            Self::Mark => program.sites_where(|site| site.is_mark),
        })
    }
}

impl Region {
    /// Whether it is a place that a breakpoint could be at, and so one to wait at.
    pub(super) fn is_spot(&self) -> bool {
        match self {
            Self::Lines(_, first, last) => first == last,
            Self::Function(_) => false,
            Self::Entry(_) => true,
        }
    }

    /// Whether each site of `program` is inside.
    pub(super) fn sites(&self, program: &Program) -> Result<Vec<bool>> {
        Ok(match self {
            Self::Lines(file, first, last) => {
                let name = program.file_named(file.as_deref())?;
                program.sites_where(|site| {
                    (*first..=*last).contains(&site.position.line) && *site.position.file == *name
                })
            }
            Self::Function(name) => {
                let function = program.function_called(name)?.0;
                program.sites_where(|site| site.function == function)
            }
            Self::Entry(name) => Spot::Function(name.clone()).sites(program)?,
        })
    }
}

/// Adds some sites to a set, which may be empty for none.
pub(super) fn add_sites(all: &mut Vec<bool>, more: &[bool]) {
    all.resize(more.len().max(all.len()), false);
    all.iter_mut().zip(more).for_each(|(own, other)| *own |= other);
}
