//! Reading, writing and seeking in what is open.

use super::memory::Area;
use crate::vm::files::{Bytes, Device, Kind, MAX_BYTES, NodeId};
use crate::vm::library::call::{Call, Failure};
use crate::vm::library::errno::Errno;
use crate::vm::memory::Pointer;
use crate::vm::outcome::{Halt, Limit};

pub const MAX_OUTPUT: usize = 64 << 20;

pub const SEEK_SET: i64 = 0;
pub const SEEK_CUR: i64 = 1;
pub const SEEK_END: i64 = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct OpenId(pub usize);

impl OpenId {
    /// It is never closed, since equivalence asks how far it was read.
    pub const INPUT: Self = Self(0);
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sink {
    Output,
    Error,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Target {
    /// It is like a file, whereas the two outputs are like pipes.
    Input,
    Output(Sink),
    /// A file or a folder.
    Node(NodeId),
    Device(Device),
    Memory(Area),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Access {
    pub reads: bool,
    pub writes: bool,
    pub appends: bool,
}

#[derive(Clone)]
pub struct Open {
    pub target: Target,
    pub access: Access,
    pub position: u64,
    /// A pipe is a file with no name, which has one open that reads and one that appends.
    pub is_pipe: bool,
    /// In a folder, the last name that was listed, and the object that `readdir` gives.
    pub listed: Option<Bytes>,
    pub entry: Pointer,
}

impl Open {
    pub fn new(target: Target, access: Access) -> Self {
        Self { target, access, position: 0, is_pipe: false, listed: None, entry: Pointer::NULL }
    }

    pub fn standard(target: Target) -> Self {
        let reads = target == Target::Input;
        Self::new(target, Access { reads, writes: !reads, appends: false })
    }
}

/// The byte at an offset of `/dev/urandom`, which is the same in every run.
pub fn random_byte(offset: u64) -> u8 {
    fastrand::Rng::with_seed(offset).u8(..)
}

impl Call<'_> {
    pub(super) fn open(&mut self, id: OpenId) -> Result<&mut Open, Errno> {
        self.io().opens.get_mut(id.0).ok_or(Errno::BadDescriptor)
    }

    pub(super) fn add_open(&mut self, open: Open) -> OpenId {
        let id = self.io().opens.first_free(0);
        self.io().opens.put(id, open);
        OpenId(id)
    }

    /// Ends an open, unless a descriptor still names it.
    pub(super) fn release_open(&mut self, id: OpenId) -> Result<(), Halt> {
        let io = self.io();
        let is_used =
            id == OpenId::INPUT || io.descriptors.0.iter().flatten().any(|it| it.open == id);
        let Some(open) = (!is_used).then(|| io.opens.take(id.0)).flatten() else { return Ok(()) };
        self.state.memory.release(open.entry, self.state.pc);
        if let Target::Node(node) = open.target { self.release_node(node) } else { Ok(()) }
    }

    /// Ends a node that has no name, unless it is open.
    pub(super) fn release_node(&mut self, node: NodeId) -> Result<(), Halt> {
        let io = self.io();
        let is_open = io.opens.0.iter().flatten().any(|open| open.target == Target::Node(node));
        match (!is_open).then(|| io.tree.drop_if_nameless(node)).flatten() {
            Some(mut contents) => contents.resize(&mut self.state.memory, 0, self.state.pc),
            None => Ok(()),
        }
    }

    fn has_other_end(&mut self, id: OpenId, pipe: Target) -> bool {
        let mut opens = self.io().opens.0.iter().enumerate().filter(|it| it.0 != id.0);
        opens.any(|(_, open)| open.as_ref().is_some_and(|open| open.target == pipe))
    }

    /// Whatever a program learns of standard input, it learns through this.
    pub(super) fn size_of(&mut self, target: Target) -> u64 {
        self.io().has_looked_at_stdin |= target == Target::Input;
        match target {
            Target::Input => self.state.streams.stdin.len() as u64,
            Target::Node(id) => self.state.library.io.tree.contents(id).map_or(0, |it| it.size()),
            Target::Memory(area) => area.length,
            Target::Output(_) | Target::Device(_) => 0,
        }
    }

    /// Up to `most` bytes from an offset on. That is no read until they are noted.
    pub(super) fn peek(&mut self, id: OpenId, from: u64, most: u64) -> Result<Vec<u8>, Failure> {
        let Open { target, access, is_pipe, .. } = *self.open(id)?;
        let size = self.size_of(target);
        if is_pipe && access.reads && most > 0 && from >= size && self.has_other_end(id, target) {
            return Err(
                Halt::unsupported("waiting for a pipe that only the program writes to").into()
            );
        }
        let range = from.min(size) as usize..from.saturating_add(most).min(size) as usize;
        let memory = &self.state.memory;
        Ok(match target {
            _ if !access.reads => return Err(Errno::BadDescriptor.into()),
            Target::Input => self.state.streams.stdin[range].to_vec(),
            Target::Node(id) => match self.state.library.io.tree.node(id).map(|node| &node.kind) {
                Some(Kind::File(contents)) => contents.read(memory, from, most),
                _ => return Err(Errno::IsFolder.into()),
            },
            Target::Memory(area) => {
                memory.read(area.start.plus(from), range.len() as u64)?.0.to_vec()
            }
            Target::Device(Device::Zero | Device::Random) if most > MAX_BYTES => {
                return Err(Limit::FileBytes.into());
            }
            Target::Device(Device::Zero) => vec![0; most as usize],
            Target::Device(Device::Random) => (from..from + most).map(random_byte).collect(),
            Target::Output(_) | Target::Device(_) => Vec::new(),
        })
    }

    /// Lets an analysis know that the call has read some bytes.
    pub(super) fn note_read(&mut self, id: OpenId, from: u64, count: u64) -> Result<(), Errno> {
        let parts: Vec<(Pointer, u64)> = match self.open(id)?.target {
            Target::Node(id) => {
                let contents = self.io().tree.contents(id);
                contents.into_iter().flat_map(|it| it.in_memory(from..from + count)).collect()
            }
            Target::Memory(area) => vec![(area.start.plus(from), count)],
            _ => Vec::new(),
        };
        parts.into_iter().for_each(|(start, size)| self.accessed(start, size, false));
        Ok(())
    }

    /// Moves past some bytes that were peeked at.
    pub(super) fn advance(&mut self, id: OpenId, count: u64) -> Result<(), Errno> {
        let from = self.open(id)?.position;
        self.open(id)?.position += count;
        self.note_read(id, from, count)
    }

    /// Where the next write goes.
    pub(super) fn write_position(&mut self, id: OpenId) -> Result<u64, Errno> {
        let Open { target, access, position, .. } = *self.open(id)?;
        Ok(if access.appends { self.size_of(target) } else { position })
    }

    pub(super) fn put(&mut self, id: OpenId, bytes: &[u8]) -> Result<(), Failure> {
        let at = self.write_position(id)?;
        self.put_at(id, at, bytes)?;
        if !bytes.is_empty() {
            self.open(id)?.position = at + bytes.len() as u64;
        }
        Ok(())
    }

    pub(super) fn put_at(&mut self, id: OpenId, at: u64, mut bytes: &[u8]) -> Result<(), Failure> {
        let Open { target, access, is_pipe, .. } = *self.open(id)?;
        match target {
            _ if !access.writes => return Err(Errno::BadDescriptor.into()),
            _ if is_pipe && !self.has_other_end(id, target) => {
                return Err(Halt::unsupported("writing to a pipe that nothing reads").into());
            }
            Target::Output(sink) => self.emit(sink, bytes)?,
            Target::Memory(area) => self.put_in_memory(id, area, at, bytes)?,
            Target::Node(node) => {
                for (start, size) in self.room_in_file(node, at, bytes.len() as u64)? {
                    let (part, rest) = bytes.split_at(size as usize);
                    self.write(start, part)?;
                    bytes = rest;
                }
            }
            Target::Input | Target::Device(_) => {}
        }
        Ok(())
    }

    /// Where in memory the bytes go that are written to a file.
    pub(super) fn room_in_file(
        &mut self,
        node: NodeId,
        at: u64,
        count: u64,
    ) -> Result<Vec<(Pointer, u64)>, Halt> {
        let end = at.saturating_add(count);
        let size = self.size_of(Target::Node(node)).max(end);
        let tree = &mut self.state.library.io.tree;
        match (count > 0).then(|| tree.contents_to_be(node, size)).transpose()?.flatten() {
            Some(contents) => contents.prepare(&mut self.state.memory, at..end),
            None => Ok(Vec::new()),
        }
    }

    pub(super) fn resize_file(&mut self, node: NodeId, size: u64) -> Result<(), Failure> {
        let contents = self.state.library.io.tree.contents_to_be(node, size)?;
        Ok(contents.ok_or(Errno::Invalid)?.resize(&mut self.state.memory, size, self.state.pc)?)
    }

    fn emit(&mut self, sink: Sink, bytes: &[u8]) -> Result<(), Limit> {
        let printed = &mut self.state.library.io.printed[sink as usize];
        let output = &mut self.state.streams.output[sink as usize];
        if *printed + bytes.len() > MAX_OUTPUT {
            return Err(Limit::Output);
        }
        // A replay prints what is already there.
        if *printed == output.len() {
            output.extend(bytes);
        }
        *printed += bytes.len();
        Ok(())
    }

    /// Gives the new position.
    pub(super) fn seek(&mut self, id: OpenId, offset: i64, whence: i64) -> Result<i64, Errno> {
        let Open { target, position, is_pipe, .. } = *self.open(id)?;
        let base = match (target, whence) {
            _ if is_pipe => return Err(Errno::NoSeeking),
            (Target::Output(_), _) => return Err(Errno::NoSeeking),
            (Target::Device(_), _) => return Ok(0),
            (_, SEEK_SET) => 0,
            (_, SEEK_CUR) => position,
            (_, SEEK_END) => self.size_of(target),
            _ => return Err(Errno::Invalid),
        };
        let furthest = if let Target::Memory(area) = target { area.furthest() } else { i64::MAX };
        let new = offset.checked_add_unsigned(base).filter(|it| (0..=furthest).contains(it));
        let new = new.ok_or(Errno::Invalid)?;
        self.open(id)?.position = new as u64;
        Ok(new)
    }
}
