//! Places in a program as the user names them: for a breakpoint, and for a scope.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use indexmap::IndexMap;

use crate::lang::error::{Error, Result, bail, did_you_mean};
use crate::lang::source::Line;
use crate::lang::tree::{Body, Function, FunctionId, Program, Site};

/// Where a breakpoint is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Spot {
    /// Without a file, in the program's main one.
    Line(Option<String>, Line),
    /// Its name, which may follow a file and a colon.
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
            None if is_name(rest) => Ok(Self::Function(text.to_owned())),
            None => bail!(
                "`{text}` is no place for a breakpoint; give a line or a function, perhaps after FILE:, or `mark`"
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
            None if is_name(rest) => Ok(Self::Function(text.to_owned())),
            None => match text.strip_suffix("()").filter(|name| is_name(split_file(name).1)) {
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

    /// The function `f`, or `FILE:f`.
    pub fn function_called(&self, text: &str) -> Result<(FunctionId, &Body)> {
        let (file, name) = split_file(text);
        let file = file.map(|file| self.file_named(Some(&file))).transpose()?;
        let is_inside =
            |body: &Body| file.is_none_or(|it| *self.sites[body.entry].position.file == *it);
        let inside = || self.defined_functions().filter(|(_, _, body)| is_inside(body));
        match inside().find(|(_, function, _)| *function.name == *name) {
            Some((id, _, body)) => Ok((id, body)),
            None => {
                let place = file.map(|file| format!(" in {file}")).unwrap_or_default();
                let advice = did_you_mean(name, inside().map(|(_, function, _)| &function.name));
                bail!("there is no function `{name}`{place}{advice}")
            }
        }
    }

    /// What `function_called` takes for a function.
    pub fn name_of(&self, id: FunctionId) -> String {
        let Function { name, body, .. } = &self.functions[id];
        match body.as_ref().filter(|_| self.function_named(name).is_some_and(|it| it.0 != id)) {
            Some(body) => format!("{}:{name}", self.sites[body.entry].position.file),
            None => name.to_string(),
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

    pub(super) fn region(self) -> Option<Region> {
        match self {
            Self::Line(file, line) => Some(Region::Lines(file, line, line)),
            Self::Function(name) => Some(Region::Entry(name)),
            Self::Mark => None,
        }
    }

    /// Whether the two have a statement in common.
    pub(super) fn meets(&self, other: &Self, program: &Program) -> bool {
        let [own, others] = [self, other]
            .map(|it| it.settled(program).and_then(|it| it.sites(program)).unwrap_or_default());
        own.into_iter().zip(others).any(|(own, other)| own && other)
    }

    /// Whether each site of `program` is at this spot.
    pub fn sites(&self, program: &Program) -> Result<Vec<bool>> {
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
    /// Itself, if it is a place that a breakpoint could be at, and so one to wait at.
    pub(super) fn spot(&self) -> Option<Spot> {
        match self {
            Self::Lines(file, first, last) => {
                (first == last).then(|| Spot::Line(file.clone(), *first))
            }
            Self::Function(_) => None,
            Self::Entry(name) => Some(Spot::Function(name.clone())),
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
