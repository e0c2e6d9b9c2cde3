//! The three standard streams, whose `FILE *` are their descriptors plus 1. Nothing is buffered.

use std::borrow::Cow;

use super::call::Call;
use crate::vm::outcome::{FaultKind, Halt, Limit};

pub const MAX_OUTPUT: usize = 64 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stream {
    Input,
    Output,
    Error,
}

impl Stream {
    pub fn of_descriptor(descriptor: i64) -> Option<Self> {
        [Self::Input, Self::Output, Self::Error].get(usize::try_from(descriptor).ok()?).copied()
    }
}

/// What a function's characters are. A stream takes only those of its first use.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Width {
    Narrow,
    Wide,
}

/// How far the streams are.
#[derive(Clone, Default)]
pub struct Positions {
    /// How many bytes of standard input have been taken.
    read: usize,
    /// What `ungetc` put back, the next byte first.
    unread: Vec<u8>,
    pub at_end: bool,
    /// How many bytes have gone to standard output and to standard error.
    pub written: [usize; 2],
    pub orientations: [Option<Width>; 3],
}

impl Positions {
    pub fn taken(&self) -> usize {
        self.read.saturating_sub(self.unread.len())
    }
}

/// What was made of some input.
pub struct Taken<T> {
    pub value: T,
    pub bytes: usize,
    pub met_end: bool,
}

impl Call<'_> {
    /// The stream that an argument is.
    pub fn stream(&self, index: usize) -> Result<Stream, Halt> {
        Stream::of_descriptor(self.int(index).wrapping_sub(1)).ok_or_else(|| self.needs("a stream"))
    }

    fn needs(&self, wanted: &str) -> Halt {
        Halt::Fault(FaultKind::BadCall, format!("`{}` needs {wanted}", self.function.name))
    }

    /// Gives a stream its orientation if it has none, and says whether that is `width`.
    pub fn orient(&mut self, stream: Stream, width: Width) -> bool {
        *self.state.library.streams.orientations[stream as usize].get_or_insert(width) == width
    }

    pub fn print(&mut self, stream: Stream, bytes: &[u8]) -> Result<(), Halt> {
        let Some(index) = (stream as usize).checked_sub(1) else {
            return Err(self.needs("`stdout` or `stderr`"));
        };
        let written = &mut self.state.library.streams.written[index];
        let output = &mut self.state.streams.output[index];
        if *written + bytes.len() > MAX_OUTPUT {
            return Err(Limit::Output.into());
        }
        // A replay prints what is already there.
        if *written == output.len() {
            output.extend(bytes);
        }
        *written += bytes.len();
        Ok(())
    }

    /// Lets `read` look at the rest of the input.
    pub fn with_input<T>(
        &mut self,
        stream: Stream,
        read: impl FnOnce(&mut Self, &[u8]) -> Result<Taken<T>, Halt>,
    ) -> Result<T, Halt> {
        if stream != Stream::Input {
            return Err(self.needs("`stdin`"));
        }
        let stdin = self.state.streams.stdin.clone();
        let positions = &self.state.library.streams;
        let input = match (&positions.unread[..], &stdin[positions.read..]) {
            ([], rest) => Cow::Borrowed(rest),
            (unread, rest) => [unread, rest].concat().into(),
        };
        let taken = read(self, &input)?;
        let positions = &mut self.state.library.streams;
        let again = positions.unread.drain(..taken.bytes.min(positions.unread.len())).count();
        positions.read += taken.bytes - again;
        positions.at_end |= taken.met_end;
        Ok(taken.value)
    }

    /// Up to `most` bytes, stopping after `last`.
    pub fn take(&mut self, stream: Stream, most: usize, last: Option<u8>) -> Result<Vec<u8>, Halt> {
        self.with_input(stream, |_, input| {
            let before = input.iter().take(most).position(|&byte| Some(byte) == last);
            let wanted = before.map_or(most, |index| index + 1);
            let bytes = wanted.min(input.len());
            Ok(Taken { value: input[..bytes].to_vec(), bytes, met_end: bytes < wanted })
        })
    }

    pub fn put_back(&mut self, bytes: &[u8]) {
        let positions = &mut self.state.library.streams;
        let taken = &self.state.streams.stdin[..positions.read];
        match positions.unread.is_empty() && taken.ends_with(bytes) {
            true => positions.read -= bytes.len(),
            false => _ = positions.unread.splice(..0, bytes.iter().copied()),
        }
        positions.at_end = false;
    }
}
