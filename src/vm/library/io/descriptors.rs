//! Opening a path, and the numbers that a program knows its opens by.

use super::Io;
use super::opens::{Access, Open, OpenId, Target};
use super::streams::Channel;
use crate::lang::text;
use crate::vm::doubt::Doubt;
use crate::vm::files::{Contents, Device, Kind, Links, Miss, NodeId, Place};
use crate::vm::library::call::{Call, Failure};
use crate::vm::library::errno::Errno;

/// Linux's usual limit. Past it a call fails, as it does there.
pub const MAX_DESCRIPTORS: usize = 1024;

pub const O_WRONLY: i64 = 0o1;
pub const O_RDWR: i64 = 0o2;
pub const O_CREAT: i64 = 0o100;
pub const O_EXCL: i64 = 0o200;
pub const O_TRUNC: i64 = 0o1000;
pub const O_APPEND: i64 = 0o2000;
pub const O_DIRECTORY: i64 = 0o200000;
const O_NOFOLLOW: i64 = 0o400000;
pub const O_CLOEXEC: i64 = 0o2000000;

/// The owner's permissions. A program owns all its files, and is not root.
pub const MAY_READ: u32 = 0o400;
pub const MAY_WRITE: u32 = 0o200;
pub const PERMISSIONS: u32 = 0o7777;

#[derive(Clone, Copy)]
pub struct Descriptor {
    pub open: OpenId,
    pub closes_on_exec: bool,
}

impl Descriptor {
    pub fn of(open: OpenId) -> Self {
        Self { open, closes_on_exec: false }
    }
}

impl Access {
    pub fn of(flags: i64) -> Self {
        let reads = flags & O_WRONLY == 0;
        Self { reads, writes: flags & (O_WRONLY | O_RDWR) != 0, appends: flags & O_APPEND != 0 }
    }
}

impl Io {
    pub(super) fn descriptor(&self, number: i64) -> Result<Descriptor, Errno> {
        let found = usize::try_from(number).ok().and_then(|number| self.descriptors.get(number));
        found.copied().ok_or(Errno::BadDescriptor)
    }
}

impl Call<'_> {
    /// The open that an argument is a descriptor of.
    pub(super) fn described(&self, index: usize) -> Result<OpenId, Errno> {
        self.state.library.io.descriptor(self.int(index)).map(|it| it.open)
    }

    pub(super) fn free_descriptor(&mut self, least: usize) -> Result<usize, Errno> {
        Some(self.io().descriptors.first_free(least))
            .filter(|it| *it < MAX_DESCRIPTORS)
            .ok_or(Errno::TooManyOpen)
    }

    /// Makes `number` name `descriptor`'s open, and closes what it named.
    pub(super) fn assign(&mut self, number: usize, descriptor: Descriptor) -> Result<i64, Failure> {
        if let Some(replaced) = self.io().descriptors.put(number, descriptor) {
            self.release_open(replaced.open)?;
        }
        Ok(number as i64)
    }

    pub(super) fn close(&mut self, number: i64) -> Result<(), Failure> {
        let Descriptor { open, .. } = self.io().descriptor(number)?;
        self.io().descriptors.take(number as usize);
        Ok(self.release_open(open)?)
    }

    /// The path that the second argument is, seen from the folder that the first one describes.
    pub(super) fn path_at(&mut self) -> Result<Vec<u8>, Failure> {
        const AT_FDCWD: i64 = -100;
        let path = self.string(1)?;
        if self.int(0) == AT_FDCWD || path.is_empty() || path.starts_with(b"/") {
            return Ok(path);
        }
        let folder = self.folder_of(self.described(0)?)?;
        Ok([self.io().tree.path_of(folder).ok_or(Errno::NoEntry)?, path].join(&b'/'))
    }

    /// The folder that an open is of.
    pub(super) fn folder_of(&mut self, id: OpenId) -> Result<NodeId, Errno> {
        let target = self.open(id)?.target;
        match target {
            Target::Node(node) if self.io().tree.folder(node).is_some() => Ok(node),
            _ => Err(Errno::NoFolder),
        }
    }

    pub(super) fn locate(&mut self, path: &[u8], links: Links) -> Result<Place, Errno> {
        let tree = &self.state.library.io.tree;
        tree.locate(tree.current, path, links).map_err(|miss| self.missed(path, miss))
    }

    /// The node that a path names.
    pub(super) fn existing(&mut self, path: &[u8], links: Links) -> Result<NodeId, Errno> {
        let place = self.locate(path, if path.ends_with(b"/") { Links::Follow } else { links })?;
        self.io().tree.occupant(&place).map_err(|miss| self.missed(path, miss))
    }

    /// Two programs that both miss their data may well agree, so the user has to hear of it.
    pub(super) fn missed(&mut self, path: &[u8], miss: Miss) -> Errno {
        if miss == Miss::Unmounted {
            self.state.warn_of(self.code, Doubt::Unmounted, &text::of_bytes(path));
        }
        miss.into()
    }

    /// Gives a descriptor. `mode` is for a file that is made.
    pub(super) fn open_path(&mut self, path: &[u8], flags: i64, mode: u32) -> Result<i64, Failure> {
        let number = self.free_descriptor(0)?;
        let access = Access::of(flags);
        let is_exclusive = flags & O_CREAT != 0 && flags & O_EXCL != 0;
        let keeps_link = match path.ends_with(b"/") {
            true => flags & O_CREAT != 0,
            false => is_exclusive || flags & O_NOFOLLOW != 0,
        };
        let links = if keeps_link { Links::Keep } else { Links::Follow };
        let mut place = self.locate(path, links)?;
        let open = match place.node {
            _ if flags & O_CREAT != 0 && place.wants_folder => return Err(Errno::IsFolder.into()),
            Some(_) if is_exclusive => return Err(Errno::Exists.into()),
            None if flags & O_CREAT != 0 => {
                let mode = mode & PERMISSIONS & !self.io().umask;
                let node = self.io().tree.create(&place, Kind::File(Contents::default()), mode)?;
                self.add_open(Open::new(Target::Node(node), access))
            }
            _ => {
                place.wants_folder |= flags & O_DIRECTORY != 0;
                let node =
                    self.io().tree.occupant(&place).map_err(|miss| self.missed(path, miss))?;
                self.open_node(node, flags)?
            }
        };
        self.assign(number, Descriptor { open, closes_on_exec: flags & O_CLOEXEC != 0 })
    }

    /// Gives a new descriptor for the file that a stream has open.
    pub(super) fn open_again(&mut self, channel: Channel, flags: i64) -> Result<i64, Failure> {
        let (number, mut open) = (self.free_descriptor(0)?, self.io().open_of(channel)?);
        match self.open(open)?.target {
            Target::Node(node) => open = self.open_node(node, flags)?,
            Target::Memory(_) => return Err(Errno::BadDescriptor.into()),
            _ => {}
        }
        self.assign(number, Descriptor::of(open))
    }

    fn open_node(&mut self, id: NodeId, flags: i64) -> Result<OpenId, Failure> {
        let access = Access::of(flags);
        let changes = access.writes || flags & O_TRUNC != 0;
        let needed = if access.reads { MAY_READ } else { 0 } | if changes { MAY_WRITE } else { 0 };
        let node = self.io().tree.node(id).ok_or(Errno::NoEntry)?;
        let target = match node.kind {
            Kind::Link(_) => return Err(Errno::Loop.into()),
            Kind::Folder(_) if changes || flags & O_CREAT != 0 => {
                return Err(Errno::IsFolder.into());
            }
            _ if node.mode & needed != needed => return Err(Errno::Denied.into()),
            Kind::Device(Device::Standard(number)) => {
                return Ok(self.io().descriptor(number.into()).map_err(|_| Errno::NoEntry)?.open);
            }
            Kind::Device(device) => Target::Device(device),
            Kind::File(_) if flags & O_TRUNC != 0 => {
                self.resize_file(id, 0).map(|()| Target::Node(id))?
            }
            Kind::File(_) | Kind::Folder(_) => Target::Node(id),
        };
        Ok(self.add_open(Open::new(target, access)))
    }
}

impl From<Miss> for Errno {
    fn from(miss: Miss) -> Self {
        match miss {
            Miss::Absent | Miss::Unmounted => Self::NoEntry,
            Miss::NoFolder => Self::NoFolder,
            Miss::Loop => Self::Loop,
            Miss::TooLong => Self::NameTooLong,
        }
    }
}
