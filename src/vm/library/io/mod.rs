//! Input and output, in the layers that Linux and glibc have.
//!
//! An *open* is a position in something: a file, a standard stream or some memory. A *descriptor*
//! names an open, and a *stream* is a `FILE`, which buffers what it writes. `opens`, `descriptors`
//! and `streams` are these layers, and the other files have the rows that a program calls.

mod descriptors;
mod folders;
mod mapping;
mod memory;
mod names;
mod opening;
mod opens;
mod status;
mod streams;
mod temporary;
mod unistd;

use super::table::Part;
use crate::vm::files::{Tree, Unflushed};
use descriptors::Descriptor;
pub use descriptors::MAX_DESCRIPTORS;
pub use opens::{MAX_OUTPUT, Sink, random_byte};
use opens::{Open, OpenId, Target};
pub use streams::{Stream, Taken, Width};

pub const PARTS: [&[Part]; 8] = [
    folders::PARTS,
    mapping::PARTS,
    memory::PARTS,
    names::PARTS,
    opening::PARTS,
    status::PARTS,
    temporary::PARTS,
    unistd::PARTS,
];

/// A run's files, and all that it has open.
#[derive(Clone)]
pub struct Io {
    pub tree: Tree,
    opens: Slots<Open>,
    descriptors: Slots<Descriptor>,
    streams: Slots<streams::State>,
    /// How many bytes have gone to each [`Sink`].
    pub printed: [usize; 2],
    pub has_looked_at_stdin: bool,
    umask: u32,
    /// How many names `tmpnam` and its like have given.
    names_given: u64,
}

impl Default for Io {
    fn default() -> Self {
        let targets = [Target::Input, Target::Output(Sink::Output), Target::Output(Sink::Error)];
        Self {
            tree: Tree::default(),
            opens: Slots(targets.map(Open::standard).map(Some).into()),
            descriptors: Slots((0..3).map(|it| Some(Descriptor::of(OpenId(it)))).collect()),
            streams: Slots((0..3).map(|it| Some(streams::State::standard(it))).collect()),
            printed: [0; 2],
            has_looked_at_stdin: false,
            umask: 0o022,
            names_given: 0,
        }
    }
}

impl Io {
    /// How many bytes of standard input have been read, and not put back.
    pub fn stdin_taken(&self) -> usize {
        let read = self.opens.get(OpenId::INPUT.0).map_or(0, |open| open.position as usize);
        read.saturating_sub(self.streams.get(0).map_or(0, |stream| stream.unread.len()))
    }

    /// What the streams hold, in the order that glibc writes it out at the end.
    pub fn unflushed(&self) -> Vec<Unflushed> {
        let held = |stream: &streams::State| {
            let open = self.opens.get(self.open_of(stream.channel).ok()?.0)?;
            let Target::Node(file) = open.target else { return None };
            let offset = (!open.access.appends).then_some(open.position);
            let held = Unflushed { file, offset, start: stream.buffer, size: stream.held };
            (held.size > 0).then_some(held)
        };
        self.streams.0.iter().rev().flatten().filter_map(held).collect()
    }

    /// Loses what the streams hold, as `_exit` does.
    pub fn drop_buffers(&mut self) {
        self.streams.0.iter_mut().flatten().for_each(|stream| stream.held = 0);
    }
}

/// A table in which a new item takes the lowest free number.
#[derive(Clone)]
struct Slots<T>(Vec<Option<T>>);

impl<T> Slots<T> {
    fn get(&self, number: usize) -> Option<&T> {
        self.0.get(number)?.as_ref()
    }

    fn get_mut(&mut self, number: usize) -> Option<&mut T> {
        self.0.get_mut(number)?.as_mut()
    }

    fn first_free(&self, least: usize) -> usize {
        (least..self.0.len()).find(|&it| self.0[it].is_none()).unwrap_or(least.max(self.0.len()))
    }

    /// Gives what was there.
    fn put(&mut self, number: usize, item: T) -> Option<T> {
        self.0.resize_with(self.0.len().max(number + 1), || None);
        self.0[number].replace(item)
    }

    fn take(&mut self, number: usize) -> Option<T> {
        self.0.get_mut(number)?.take()
    }
}
