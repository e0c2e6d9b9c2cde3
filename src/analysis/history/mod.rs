//! Two versions from one repository in, the commit that brings their violation out.
//!
//! `judge` builds and runs a program at a commit, and `bisect` asks it along the first parents. If
//! that ends at a merge, the search goes on in the branch that was merged. A commit is named only
//! if it was seen to show the violation and the one before it was seen not to. `focus` then finds
//! what has become of its lines.

mod bisect;
mod focus;
mod judge;

use serde::Serialize;

use super::Pair;
use super::side::Side;
use crate::project::git::{Commit, Pin, Repository};
use crate::session::Session;
use crate::session::property::Violation;
use bisect::{Showing, bisect};
pub use focus::Focus;
use judge::Judge;

/// Enough for a million commits, with as many again that do not build.
const MOST_QUESTIONS: usize = 40;

/// What the user is told of the guilty commit.
#[derive(Serialize)]
pub struct History {
    /// `None` for changes that are not committed.
    pub commit: Option<Described>,
    /// The last commit without the violation.
    pub before: String,
    /// How many commits between those two could not be tested. Any of them may be the guilty one.
    pub untested: usize,
    /// How many commits lie between the session's programs, and how many of them were run.
    pub commits: usize,
    pub tried: usize,
    /// The first commit that breaks the property at all, if that is an earlier one.
    pub earlier: Option<Described>,
    /// Whether the causes and the patch are of the two commits, and not of the session's programs.
    pub has_own_lines: bool,
    /// Then, which program is which.
    #[serde(skip)]
    pub versions: String,
}

#[derive(Serialize)]
pub struct Described {
    pub id: String,
    #[serde(skip)]
    pub name: String,
    pub author: String,
    pub date: String,
    pub subject: String,
}

impl From<Commit> for Described {
    fn from(Commit { pin, author, date, subject, .. }: Commit) -> Self {
        Self { name: pin.name().to_owned(), id: pin.commit, author, date, subject }
    }
}

pub struct Guilt {
    pub history: History,
    /// The versions on either side of the guilty change, each in the place of the program that is
    /// on its side. `None` is the working tree.
    pub around: [Option<Pin>; 2],
    /// Whether the property holds just before it.
    pub is_alone: bool,
}

/// Where a violation comes in.
struct Onset {
    before: Pin,
    /// `None` is the working tree.
    commit: Option<Commit>,
    untested: usize,
}

/// The history of the second program is searched first. If the violation is there where the two
/// histories part, it comes from the first one's. The error is a note, if there is a history at
/// all.
pub fn search(
    session: &Session,
    violation: &Violation,
    pair: Pair,
) -> Result<Guilt, Option<String>> {
    let versions = pair.map(|id| session.runs()[id].setup.recipe.git.as_ref());
    let root = &versions.iter().flatten().next().ok_or(None)?.root;
    if versions[0] == versions[1] || versions.iter().flatten().any(|pin| pin.root != *root) {
        return Err(None);
    }
    let repository = Repository::at(root);
    let commit_of = |side: Side| versions[side].cloned().or_else(|| repository.pin("HEAD").ok());
    let guilt = [Side::Second, Side::First].into_iter().find_map(|host| {
        let (known, tip) = (commit_of(host.other())?, commit_of(host)?);
        let mut judge = Judge::new(session, violation, pair, pair[host])?;
        let search = Search { repository: &repository, is_uncommitted: versions[host].is_none() };
        let onset = search.onset(&known, &tip, &mut |version| judge.shows_it(version))?;
        let is_alone = judge.shows_any(&onset.before) == Showing::No;
        let committed = Search { is_uncommitted: false, ..search };
        let earlier = (!is_alone)
            .then(|| committed.onset(&known, &onset.before, &mut |it| judge.shows_any(it)));
        let mut around = [Some(onset.before.clone()), Some(onset.before.clone())];
        around[host] = onset.commit.as_ref().map(|commit| commit.pin.clone());
        let history = History {
            commit: onset.commit.map(Described::from),
            before: onset.before.commit,
            untested: onset.untested,
            commits: repository.count(&known, &tip).ok()?,
            tried: judge.tried(),
            earlier: earlier.flatten().and_then(|onset| onset.commit).map(Described::from),
            has_own_lines: false,
            versions: String::new(),
        };
        Some(Guilt { history, around, is_alone })
    });
    guilt.ok_or_else(|| {
        let reason = match repository.is_shallow() {
            true => "this clone is shallow; `git fetch --unshallow` gets the rest",
            false => "no version between the two could be run that is without the violation",
        };
        Some(format!("no guilty commit was found, since {reason}"))
    })
}

#[derive(Clone, Copy)]
struct Search<'a> {
    repository: &'a Repository,
    /// Whether the working tree follows the tip, and is what shows the violation.
    is_uncommitted: bool,
}

impl Search<'_> {
    fn onset(self, known: &Pin, tip: &Pin, ask: &mut dyn FnMut(&Pin) -> Showing) -> Option<Onset> {
        let line = self.repository.line(known, tip).ok()?;
        let last = (line.len() + usize::from(self.is_uncommitted)).checked_sub(1)?;
        let edge = bisect(last, MOST_QUESTIONS, |index| ask(&line[index].pin));
        let before = match edge.last_without {
            Some(index) => &line[index].pin,
            None => line.first().map_or(Some(tip), |first| first.parents.first())?,
        };
        if ask(before) != Showing::No {
            return None;
        }
        let commit = line.get(edge.first_with);
        let mut merged = commit
            .filter(|_| edge.untested() == 0)
            .into_iter()
            .flat_map(|it| it.parents.iter().skip(1));
        let branch = Self { is_uncommitted: false, ..self };
        let within = merged.find_map(|parent| {
            (ask(parent) == Showing::Yes).then(|| branch.onset(before, parent, ask)).flatten()
        });
        within.or_else(|| {
            Some(Onset {
                before: before.clone(),
                commit: commit.cloned(),
                untested: edge.untested(),
            })
        })
    }
}
