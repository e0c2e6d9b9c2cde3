//! A program's file system: names, and what is behind them.
//!
//! It is a value. A clone costs nothing and shares all that does not change, so a snapshot simply
//! has one. It knows nothing of the host: [`Tree::mount`] is handed what it is to hold.
//!
//! `paths` finds the place that a path names, `contents` keeps a file's bytes, and `remains` says
//! what a run has changed. The calls that programs make are in `library/io`.

mod contents;
mod paths;
mod remains;

use std::sync::{Arc, LazyLock};

use rpds::{RedBlackTreeMapSync as Map, RedBlackTreeSetSync as Set};

pub use contents::{Contents, PAGE};
pub use paths::{Links, Miss, Place};
pub use remains::{Remains, Remnant, Unflushed, Written};

use super::outcome::Limit;

/// The most that all files may hold together, mounted or written.
pub const MAX_BYTES: u64 = 256 << 20;
/// The most names that there may be, of files, folders and links.
pub const MAX_NAMES: usize = 100_000;
pub const TEMPORARY_FOLDER: &str = "/tmp";
/// Where a program starts if nothing is mounted.
const BARE_FOLDER: &str = "/work";
const FILE_MODE: u32 = 0o644;
const FOLDER_MODE: u32 = 0o755;

index_vec::define_index_type! { pub struct NodeId = u32; }

const ROOT: NodeId = NodeId::from_raw_unchecked(1);

pub type Bytes = Arc<[u8]>;

#[derive(Clone, Debug)]
pub struct Tree {
    nodes: Map<NodeId, Node>,
    latest: NodeId,
    /// The folder that a run starts in,
    start: NodeId,
    /// and the one that it is in.
    pub current: NodeId,
    bytes: u64,
    names: usize,
    is_changed: bool,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub kind: Kind,
    /// The bits of its permissions.
    pub mode: u32,
    /// How many names it has.
    pub names: u32,
    /// When it was last read and changed, in seconds and nanoseconds. Only a program sets these.
    pub times: [[i64; 2]; 2],
}

#[derive(Clone, Debug)]
pub enum Kind {
    File(Contents),
    Folder(Folder),
    Link(Bytes),
    Device(Device),
}

#[derive(Clone, Debug)]
pub struct Folder {
    pub parent: NodeId,
    pub entries: Map<Bytes, NodeId>,
    /// If it only leads to mounts, the host's folder may have more in it. Then these are the names
    /// that the program has removed, and so knows not to be there.
    removed: Option<Set<Bytes>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Device {
    Null,
    Zero,
    Random,
    /// Another name for one of the first three descriptors.
    Standard(u8),
}

const DEVICES: [(&str, Device); 10] = [
    ("/dev/null", Device::Null),
    ("/dev/zero", Device::Zero),
    ("/dev/random", Device::Random),
    ("/dev/urandom", Device::Random),
    ("/dev/stdin", Device::Standard(0)),
    ("/dev/stdout", Device::Standard(1)),
    ("/dev/stderr", Device::Standard(2)),
    ("/dev/fd/0", Device::Standard(0)),
    ("/dev/fd/1", Device::Standard(1)),
    ("/dev/fd/2", Device::Standard(2)),
];

/// Something that is copied in.
pub enum Mounted {
    File { bytes: Bytes, is_executable: bool },
    Folder,
    Link(Bytes),
}

impl Kind {
    /// An empty folder.
    pub fn folder() -> Self {
        Self::Folder(Folder { parent: ROOT, entries: Map::new_sync(), removed: None })
    }

    fn way_to_mounts() -> Self {
        Self::Folder(Folder {
            parent: ROOT,
            entries: Map::new_sync(),
            removed: Some(Set::new_sync()),
        })
    }
}

impl Default for Tree {
    fn default() -> Self {
        static BARE: LazyLock<Tree> = LazyLock::new(|| {
            Tree::mount(BARE_FOLDER.as_bytes(), Vec::new()).expect("it is within the limits")
        });
        BARE.clone()
    }
}

impl Tree {
    /// A file system with these things at their absolute paths, each folder before what is in it.
    pub fn mount(start: &[u8], mounted: Vec<(Bytes, Mounted)>) -> Result<Self, Limit> {
        let root = Node {
            kind: Kind::way_to_mounts(),
            mode: FOLDER_MODE,
            names: 1,
            times: Default::default(),
        };
        let nodes = Map::new_sync().insert(ROOT, root);
        let mut tree = Self {
            nodes,
            latest: ROOT,
            start: ROOT,
            current: ROOT,
            bytes: 0,
            names: 0,
            is_changed: false,
        };
        for (path, device) in DEVICES {
            tree.put(path.as_bytes(), Kind::Device(device), 0o666)?;
        }
        for (path, thing) in mounted {
            let (kind, mode) = match thing {
                Mounted::File { bytes, is_executable } => (
                    Kind::File(Contents::of(bytes)),
                    if is_executable { FOLDER_MODE } else { FILE_MODE },
                ),
                Mounted::Folder => (Kind::folder(), FOLDER_MODE),
                Mounted::Link(target) => (Kind::Link(target), 0o777),
            };
            tree.put(&path, kind, mode)?;
        }
        tree.put(TEMPORARY_FOLDER.as_bytes(), Kind::folder(), 0o1777)?;
        let start = tree.put(start, Kind::way_to_mounts(), FOLDER_MODE)?;
        Ok(Self { start, current: start, is_changed: false, ..tree })
    }

    /// Makes a node at an absolute path, with the folders that lead there, unless there is one.
    fn put(&mut self, path: &[u8], kind: Kind, mode: u32) -> Result<NodeId, Limit> {
        let mut names = paths::names(path).peekable();
        let mut id = ROOT;
        while let Some(name) = names.next() {
            let place = self.place_in(id, name);
            id = match (place.node, names.peek()) {
                (Some(node), _) => node,
                (None, Some(_)) => self.create(&place, Kind::way_to_mounts(), FOLDER_MODE)?,
                (None, None) => return self.create(&place, kind, mode),
            };
        }
        Ok(id)
    }

    pub fn node(&self, id: NodeId) -> Option<&Node> {
        self.nodes.get(&id)
    }

    pub fn node_mut(&mut self, id: NodeId) -> Option<&mut Node> {
        self.is_changed = true;
        self.nodes.get_mut(&id)
    }

    pub fn folder(&self, id: NodeId) -> Option<&Folder> {
        if let Kind::Folder(folder) = &self.node(id)?.kind { Some(folder) } else { None }
    }

    fn folder_mut(&mut self, id: NodeId) -> Option<&mut Folder> {
        if let Kind::Folder(folder) = &mut self.node_mut(id)?.kind { Some(folder) } else { None }
    }

    pub fn contents(&self, id: NodeId) -> Option<&Contents> {
        if let Kind::File(contents) = &self.node(id)?.kind { Some(contents) } else { None }
    }

    /// A file's contents, to be changed so that they have this size.
    pub fn contents_to_be(
        &mut self,
        id: NodeId,
        size: u64,
    ) -> Result<Option<&mut Contents>, Limit> {
        let Some(contents) = self.contents(id) else { return Ok(None) };
        self.account(contents.size(), size)?;
        let Some(Node { kind: Kind::File(contents), times: [_, changed], .. }) = self.node_mut(id)
        else {
            return Ok(None);
        };
        *changed = Default::default();
        Ok(Some(contents))
    }

    fn account(&mut self, before: u64, after: u64) -> Result<(), Limit> {
        let bytes = (self.bytes - before).saturating_add(after);
        self.bytes = Some(bytes).filter(|bytes| *bytes <= MAX_BYTES).ok_or(Limit::FileBytes)?;
        Ok(())
    }

    /// A node that has no name yet.
    pub fn add(&mut self, kind: Kind, mode: u32) -> Result<NodeId, Limit> {
        if let Kind::File(contents) = &kind {
            self.account(0, contents.size())?;
        }
        self.latest =
            self.latest.raw().checked_add(1).map(NodeId::from_raw).ok_or(Limit::FileCount)?;
        self.nodes
            .insert_mut(self.latest, Node { kind, mode, names: 0, times: Default::default() });
        Ok(self.latest)
    }

    pub fn create(&mut self, place: &Place, kind: Kind, mode: u32) -> Result<NodeId, Limit> {
        let id = self.add(kind, mode)?;
        self.link(place, id).map(|()| id)
    }

    /// Gives a node the name of a place that is vacant.
    pub fn link(&mut self, place: &Place, id: NodeId) -> Result<(), Limit> {
        self.names = Some(self.names + 1).filter(|it| *it <= MAX_NAMES).ok_or(Limit::FileCount)?;
        if let Some(folder) = self.folder_mut(place.folder) {
            folder.entries.insert_mut(place.name.clone(), id);
        }
        if let Some(node) = self.node_mut(id) {
            node.names += 1;
            if let Kind::Folder(own) = &mut node.kind {
                own.parent = place.folder;
            }
        }
        Ok(())
    }

    /// Takes a name away. Its node stays until it is [dropped](Self::drop_if_nameless).
    pub fn unlink(&mut self, place: &Place) {
        let Some(node) = place.node.and_then(|id| self.node_mut(id)) else { return };
        node.names -= 1;
        self.names -= 1;
        if let Some(Folder { entries, removed, .. }) = self.folder_mut(place.folder) {
            entries.remove_mut(&place.name);
            removed.iter_mut().for_each(|removed| removed.insert_mut(place.name.clone()));
        }
    }

    /// Forgets a node that has no name, and gives its contents.
    pub fn drop_if_nameless(&mut self, id: NodeId) -> Option<Contents> {
        let node = self.node(id).filter(|node| node.names == 0)?.clone();
        self.nodes.remove_mut(&id);
        let Kind::File(contents) = node.kind else { return None };
        self.bytes -= contents.size();
        Some(contents)
    }
}
