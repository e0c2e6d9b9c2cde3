//! From a path to its place, as Linux goes.

use super::{Bytes, Kind, NodeId, ROOT, Tree};

/// As many links as Linux follows in one path.
const MOST_LINKS: usize = 40;
pub(super) const PATH_MAX: usize = 4096;
const NAME_MAX: usize = 255;

/// A name in a folder, which may be vacant.
pub struct Place {
    pub folder: NodeId,
    pub name: Bytes,
    pub node: Option<NodeId>,
    /// The path ends in a slash.
    pub wants_folder: bool,
}

/// What becomes of a link at the end of a path.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Links {
    Follow,
    Keep,
}

/// Why a path leads nowhere.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Miss {
    Absent,
    /// It is absent here, but the host may have it.
    Unmounted,
    NoFolder,
    Loop,
    TooLong,
}

pub(super) fn names(path: &[u8]) -> impl DoubleEndedIterator<Item = &[u8]> {
    path.split(|byte| *byte == b'/').filter(|name| !name.is_empty())
}

impl Place {
    /// Whether its name is `.` or `..`, which no call can change.
    pub fn is_fixed(&self) -> bool {
        matches!(&*self.name, b"." | b"..")
    }
}

impl Tree {
    pub(super) fn place_in(&self, folder: NodeId, name: &[u8]) -> Place {
        let node = self.folder(folder).and_then(|own| match name {
            b"." => Some(folder),
            b".." => Some(own.parent),
            _ => own.entries.get(name).copied(),
        });
        Place { folder, name: name.into(), node, wants_folder: false }
    }

    /// The place that `path` names, seen from the folder `from`. All folders on the way exist.
    pub fn locate<'a>(&'a self, from: NodeId, path: &'a [u8], links: Links) -> Result<Place, Miss> {
        match path.len() {
            0 => return Err(Miss::Absent),
            PATH_MAX.. => return Err(Miss::TooLong),
            _ => {}
        }
        let mut folder = if path.starts_with(b"/") { ROOT } else { from };
        let mut left: Vec<&[u8]> = names(path).rev().collect();
        let mut wants_folder = path.ends_with(b"/");
        let mut followed = 0;
        loop {
            let name = left.pop().unwrap_or(b".");
            match self.node(folder) {
                Some(node) if !matches!(node.kind, Kind::Folder(_)) => return Err(Miss::NoFolder),
                Some(_) if name.len() > NAME_MAX => return Err(Miss::TooLong),
                Some(node) if node.names > 0 => {}
                _ => return Err(Miss::Absent),
            }
            let place = Place { wants_folder, ..self.place_in(folder, name) };
            match place.node.and_then(|id| self.node(id)).map(|node| &node.kind) {
                Some(Kind::Link(target)) if !left.is_empty() || links == Links::Follow => {
                    followed += 1;
                    if followed > MOST_LINKS {
                        return Err(Miss::Loop);
                    }
                    wants_folder |= left.is_empty() && target.ends_with(b"/");
                    folder = if target.starts_with(b"/") { ROOT } else { folder };
                    left.extend(names(target).rev());
                }
                _ if left.is_empty() => return Ok(place),
                _ => folder = self.occupant(&Place { wants_folder: true, ..place })?,
            }
        }
    }

    /// The node at a place.
    pub fn occupant(&self, place: &Place) -> Result<NodeId, Miss> {
        let removed = self.folder(place.folder).and_then(|folder| folder.removed.as_ref());
        match place.node {
            Some(id) if place.wants_folder && self.folder(id).is_none() => Err(Miss::NoFolder),
            Some(id) => Ok(id),
            None if removed.is_some_and(|it| !it.contains(&place.name)) => Err(Miss::Unmounted),
            None => Err(Miss::Absent),
        }
    }

    /// Whether the host's folder may have more in it than this one.
    pub fn is_unmounted(&self, folder: NodeId) -> bool {
        self.folder(folder).is_some_and(|folder| folder.removed.is_some())
    }

    /// A folder, and those that it is in.
    pub fn ancestors(&self, folder: NodeId) -> impl Iterator<Item = NodeId> {
        let parent = |&id: &NodeId| self.folder(id).filter(|_| id != ROOT).map(|it| it.parent);
        std::iter::successors(Some(folder), parent)
    }

    /// The absolute path of a folder, unless it has been removed.
    pub fn path_of(&self, folder: NodeId) -> Option<Vec<u8>> {
        let name = |id: NodeId| {
            let mut entries = self.folder(self.folder(id)?.parent)?.entries.iter();
            entries.find(|entry| *entry.1 == id).map(|entry| &**entry.0)
        };
        let below_root = self.ancestors(folder).filter(|id| *id != ROOT);
        let mut names: Vec<&[u8]> = below_root.map(name).collect::<Option<_>>()?;
        names.reverse();
        Some([&b"/"[..], &names.join(&b'/')].concat())
    }
}
