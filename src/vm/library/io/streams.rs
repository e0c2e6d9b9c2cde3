//! Streams. A `FILE *` is the number of one, plus 1.
//!
//! What goes to a file is held back as glibc holds it, since a missing `fflush` is a bug to be
//! seen. Nothing else is, and nothing is read ahead.

use super::Io;
use super::opens::{Access, OpenId, SEEK_CUR, Target};
use crate::vm::files::{MAX_BYTES, PAGE};
use crate::vm::library::call::{Call, Failure};
use crate::vm::library::errno::Errno;
use crate::vm::memory::{Move, Origin, Pointer};
use crate::vm::outcome::{FaultKind, Halt, Limit};

/// A reader is first shown this many bytes, which is more than most lines have,
const FIRST_LOOK: u64 = 256;
/// and more if it comes this near to their end, since it may have looked further than it took.
const MARGIN: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Stream(pub(super) usize);

impl Stream {
    pub const INPUT: Self = Self(0);
    pub const OUTPUT: Self = Self(1);
    pub const ERROR: Self = Self(2);

    /// These stay when they are closed, and then fail.
    pub(super) fn is_standard(self) -> bool {
        self.0 <= Self::ERROR.0
    }

    pub(super) fn pointer(self) -> Pointer {
        Pointer(self.0 as u64 + 1)
    }
}

/// What a function's characters are. A stream takes only those of its first use.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Width {
    Narrow,
    Wide,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Channel {
    Descriptor(i64),
    Memory(OpenId),
    Closed,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Buffering {
    Full,
    Lines,
    Off,
}

#[derive(Clone)]
pub struct State {
    pub(super) channel: Channel,
    pub(super) access: Access,
    pub(super) buffering: Buffering,
    /// Null until something is held.
    pub(super) buffer: Pointer,
    pub(super) room: u64,
    pub(super) held: u64,
    /// What `ungetc` put back, the next byte first.
    pub(super) unread: Vec<u8>,
    pub at_end: bool,
    pub has_failed: bool,
    pub orientation: Option<Width>,
}

impl State {
    pub(super) fn new(channel: Channel, access: Access) -> Self {
        Self {
            channel,
            access,
            buffering: Buffering::Full,
            buffer: Pointer::NULL,
            room: PAGE,
            held: 0,
            unread: Vec::new(),
            at_end: false,
            has_failed: false,
            orientation: None,
        }
    }

    pub(super) fn standard(number: usize) -> Self {
        let reads = Stream(number) == Stream::INPUT;
        let access = Access { reads, writes: !reads, appends: false };
        let buffering =
            if Stream(number) == Stream::ERROR { Buffering::Off } else { Buffering::Full };
        Self { buffering, ..Self::new(Channel::Descriptor(number as i64), access) }
    }

    /// How many of some new bytes stay in the buffer.
    fn keeps(&self, bytes: &[u8]) -> usize {
        let total = self.held + bytes.len() as u64;
        let fits = total < self.room || total == self.room && self.held > 0;
        let rest = if fits { bytes.len() } else { (total % self.room) as usize };
        match self.buffering {
            Buffering::Full => rest,
            Buffering::Lines => {
                bytes.iter().rev().take(rest).take_while(|it| **it != b'\n').count()
            }
            Buffering::Off => 0,
        }
    }
}

/// What was made of some input.
pub struct Taken<T> {
    pub value: T,
    pub bytes: usize,
    pub met_end: bool,
}

impl Io {
    pub(super) fn open_of(&self, channel: Channel) -> Result<OpenId, Errno> {
        match channel {
            Channel::Descriptor(number) => self.descriptor(number).map(|it| it.open),
            Channel::Memory(open) => Ok(open),
            Channel::Closed => Err(Errno::BadDescriptor),
        }
    }
}

impl Call<'_> {
    /// The stream that an argument is.
    pub fn stream(&self, index: usize) -> Result<Stream, Halt> {
        let stream = Stream(self.size(index).wrapping_sub(1) as usize);
        self.state
            .library
            .io
            .streams
            .get(stream.0)
            .map(|_| stream)
            .ok_or_else(|| self.no_stream(index))
    }

    fn no_stream(&self, index: usize) -> Halt {
        let name = &self.function.name;
        match self.optional(index) {
            None => Halt::Fault(
                FaultKind::Null,
                format!("`{name}` is given a null pointer for its stream"),
            ),
            Some(_) => {
                Halt::Fault(FaultKind::BadCall, format!("`{name}` needs a stream that is open"))
            }
        }
    }

    pub fn state_of(&mut self, stream: Stream) -> &mut State {
        self.io().streams.get_mut(stream.0).expect("a `Stream` is made only of one that is there")
    }

    pub(super) fn open_behind(&mut self, stream: Stream) -> Result<OpenId, Errno> {
        let channel = self.state_of(stream).channel;
        self.io().open_of(channel)
    }

    /// Gives a stream its orientation if it has none, and says whether that is `width`.
    pub fn orient(&mut self, stream: Stream, width: Width) -> bool {
        *self.state_of(stream).orientation.get_or_insert(width) == width
    }

    /// A stream remembers that it has failed.
    pub(super) fn noting<T>(
        &mut self,
        stream: Stream,
        result: Result<T, Failure>,
    ) -> Result<Option<T>, Halt> {
        match result {
            Ok(value) => Ok(Some(value)),
            Err(Failure::Halt(halt)) => Err(halt),
            Err(Failure::Errno(number)) => {
                self.state_of(stream).has_failed = true;
                self.set_errno(number).map(|()| None)
            }
        }
    }

    /// Says whether the stream took the bytes.
    pub fn print(&mut self, stream: Stream, bytes: &[u8]) -> Result<bool, Halt> {
        let result = self.try_to_print(stream, bytes);
        self.noting(stream, result).map(|done| done.is_some())
    }

    fn try_to_print(&mut self, stream: Stream, bytes: &[u8]) -> Result<(), Failure> {
        let id = self.open_behind(stream)?;
        if !self.state_of(stream).access.writes {
            return Err(Errno::BadDescriptor.into());
        }
        let open = self.open(id)?;
        if !matches!(open.target, Target::Node(_)) || !open.access.writes {
            self.write_out(stream)?;
            return self.put(id, bytes);
        }
        let (passed, kept) = bytes.split_at(bytes.len() - self.state_of(stream).keeps(bytes));
        if !passed.is_empty() {
            self.write_out(stream)?;
            self.put(id, passed)?;
        }
        let State { mut buffer, room, held, .. } = *self.state_of(stream);
        if self.write_position(id)?.saturating_add(held + kept.len() as u64) > MAX_BYTES {
            return Err(Limit::FileBytes.into());
        }
        if buffer == Pointer::NULL {
            buffer = self.state.memory.allocate(room, Origin::File, true)?;
        }
        let state = self.state_of(stream);
        state.buffer = buffer;
        state.held += kept.len() as u64;
        Ok(self.write(buffer.plus(held), kept)?)
    }

    /// Empties the buffer. Its bytes move, and so are still those that their statements wrote.
    pub(super) fn write_out(&mut self, stream: Stream) -> Result<(), Failure> {
        let size = std::mem::take(&mut self.state_of(stream).held);
        let mut from = self.state_of(stream).buffer;
        if size == 0 {
            return Ok(());
        }
        let id = self.open_behind(stream)?;
        let open = self.open(id)?;
        let (Target::Node(node), true) = (open.target, open.access.writes) else {
            let bytes = self.read(from, size)?.to_vec();
            return self.put(id, &bytes);
        };
        let at = self.write_position(id)?;
        for (to, size) in self.room_in_file(node, at, size)? {
            self.state.memory.copy(to, from, size)?;
            self.state.moves.push(Move { to, from, size });
            from = from.plus(size);
        }
        self.open(id)?.position = at + size;
        Ok(())
    }

    /// Lets `read` look at the rest of the input, which is nothing if the stream fails. It is
    /// called again with more, if what it was shown may have been too little.
    pub fn with_input<T>(
        &mut self,
        stream: Stream,
        first_look: Option<u64>,
        mut read: impl FnMut(&mut Self, &[u8]) -> Result<Taken<T>, Halt>,
    ) -> Result<T, Halt> {
        let mut most = first_look.unwrap_or(FIRST_LOOK);
        loop {
            let shown = self.look(stream, most);
            let Some((id, fresh)) = self.noting(stream, shown)? else {
                return read(self, &[]).map(|taken| taken.value);
            };
            let is_all = (fresh.len() as u64) < most;
            let unread = &self.state_of(stream).unread;
            let input = if unread.is_empty() { fresh } else { [unread, &fresh[..]].concat() };
            let taken = read(self, &input)?;
            let margin = if first_look.is_some() { 0 } else { MARGIN };
            if !is_all && (taken.met_end || taken.bytes + margin > input.len()) {
                most *= 4;
                continue;
            }
            let state = self.state_of(stream);
            let again = state.unread.drain(..taken.bytes.min(state.unread.len())).count();
            state.at_end |= taken.met_end;
            let advanced = self.advance(id, (taken.bytes - again) as u64);
            return self.noting(stream, advanced.map_err(Failure::from)).map(|_| taken.value);
        }
    }

    fn look(&mut self, stream: Stream, most: u64) -> Result<(OpenId, Vec<u8>), Failure> {
        let id = self.open_behind(stream)?;
        self.write_out(stream)?;
        let position = self.open(id)?.position;
        match self.state_of(stream) {
            state if !state.access.reads => Err(Errno::BadDescriptor.into()),
            // The end stays the end until it is cleared, even if the file grows.
            state if state.at_end => Ok((id, Vec::new())),
            _ => Ok((id, self.peek(id, position, most)?)),
        }
    }

    /// Up to `most` bytes, stopping after `last`.
    pub fn take(&mut self, stream: Stream, most: usize, last: Option<u8>) -> Result<Vec<u8>, Halt> {
        let first_look = if last.is_some() { FIRST_LOOK.min(most as u64) } else { most as u64 };
        self.with_input(stream, Some(first_look), |_, input| {
            let before = input.iter().take(most).position(|&byte| Some(byte) == last);
            let wanted = before.map_or(most, |index| index + 1);
            let bytes = wanted.min(input.len());
            Ok(Taken { value: input[..bytes].to_vec(), bytes, met_end: bytes < wanted })
        })
    }

    /// Says whether the stream took them.
    pub fn put_back(&mut self, stream: Stream, bytes: &[u8]) -> bool {
        let id = self.open_behind(stream).ok().filter(|_| self.state_of(stream).access.reads);
        let Some(id) = id else { return false };
        let count = bytes.len() as u64;
        let start = self.open(id).ok().and_then(|open| open.position.checked_sub(count));
        let were_read = self.state_of(stream).unread.is_empty()
            && start.is_some_and(|start| self.peek(id, start, count).is_ok_and(|it| it == bytes));
        if !were_read || self.seek(id, -(count as i64), SEEK_CUR).is_err() {
            self.state_of(stream).unread.splice(..0, bytes.iter().copied());
        }
        self.state_of(stream).at_end = false;
        true
    }
}
