//! The functions of `stdio.h` that open, close, flush and position streams.

use super::descriptors::{O_APPEND, O_CLOEXEC, O_CREAT, O_EXCL, O_RDWR, O_TRUNC, O_WRONLY};
use super::opens::{Access, SEEK_CUR, SEEK_END, SEEK_SET};
use super::streams::{Buffering, Channel, State, Stream};
use crate::lang::arith::Scalar;
use crate::vm::library::call::{Answer, Call, Failure};
use crate::vm::library::errno::Errno;
use crate::vm::library::table::{Part, failable};
use crate::vm::memory::Pointer;

/// Streams in memory have no descriptors, whose limit would bound them.
const MAX_STREAMS: usize = 4096;
const BUFSIZ: u64 = 8192;
/// What `fopen` gives a new file, before the umask.
const NEW_FILE_MODE: u32 = 0o666;

pub const PARTS: &[Part] = &[Part {
    header: "stdio.h",
    rows: &[
        failable("FILE *fopen(const char *, const char *)", |call| {
            let (path, flags) = (call.string(0)?, call.flags(1)?);
            let descriptor = call.open_for_stream(&path, flags)?;
            call.add_stream(Channel::Descriptor(descriptor), flags)
        })
        .also("fopen64"),
        failable("FILE *fdopen(int, const char *)", |call| {
            let flags = call.flags(1)?;
            let (id, wanted) = (call.described(0)?, Access::of(flags));
            let access = &mut call.open(id)?.access;
            if wanted.reads && !access.reads || wanted.writes && !access.writes {
                return Err(Errno::Invalid.into());
            }
            access.appends |= wanted.appends;
            call.add_stream(Channel::Descriptor(call.int(0)), flags)
        }),
        failable("FILE *freopen(const char *, const char *, FILE *)", reopen).also("freopen64"),
        failable("int fclose(FILE *)", |call| {
            let stream = call.stream(0)?;
            let closed = call.shut(stream);
            if !stream.is_standard() {
                call.io().streams.take(stream.0);
            }
            closed.map(Answer::from)
        }),
        failable("int fflush(FILE *)", |call| {
            let all = (0..call.io().streams.0.len()).rev().map(Stream);
            let streams: Vec<Stream> = match call.optional(0) {
                Some(_) => vec![call.stream(0)?],
                None => all.filter(|it| call.io().streams.get(it.0).is_some()).collect(),
            };
            streams.into_iter().try_for_each(|stream| call.flush(stream)).map(Answer::from)
        })
        .also("fflush_unlocked"),
        failable("int fileno(FILE *)", |call| match call.state_of(call.stream(0)?).channel {
            Channel::Descriptor(number) => Ok(number.into()),
            _ => Err(Errno::BadDescriptor.into()),
        })
        .also("fileno_unlocked"),
        failable("int setvbuf(FILE *, char *, int, size_t)", |call| {
            let kinds = [Buffering::Full, Buffering::Lines, Buffering::Off];
            let Some(&buffering) = kinds.get(call.size(2) as usize) else {
                return Ok((-1_i64).into());
            };
            set_buffer(call, buffering, call.optional(1).map(|_| call.size(3)))
        }),
        failable("void setbuf(FILE *, char *)", |call| give_buffer(call, BUFSIZ)),
        failable("void setbuffer(FILE *, char *, size_t)", |call| give_buffer(call, call.size(2))),
        failable("void setlinebuf(FILE *)", |call| set_buffer(call, Buffering::Lines, None)),
        failable("int fseeko(FILE *, off_t, int); int fseek(FILE *, long, int)", |call| {
            seek(call, call.int(1), call.int(2))
        })
        .also("fseeko64"),
        failable("off_t ftello(FILE *); long ftell(FILE *)", |call| tell(call).map(Answer::from))
            .also("ftello64"),
        failable("void rewind(FILE *)", |call| {
            call.state_of(call.stream(0)?).has_failed = false;
            seek(call, 0, SEEK_SET)
        }),
        failable("int fgetpos(FILE *, fpos_t *)", |call| {
            let position = tell(call)?;
            Ok(call.store(Scalar::I64, call.pointer(1), position as _)?.into())
        }),
        failable("int fsetpos(FILE *, const fpos_t *)", |call| {
            let position = call.load(Scalar::I64, call.pointer(1))?;
            seek(call, position as i64, SEEK_SET)
        }),
    ],
}];

impl Call<'_> {
    /// The flags of `open` that an argument such as `"w+"` stands for.
    pub(super) fn flags(&mut self, index: usize) -> Result<i64, Failure> {
        let mode = self.string(index)?;
        let mut flags = match mode.first() {
            Some(b'r') => 0,
            Some(b'w') => O_WRONLY | O_CREAT | O_TRUNC,
            Some(b'a') => O_WRONLY | O_CREAT | O_APPEND,
            _ => return Err(Errno::Invalid.into()),
        };
        for letter in mode.iter().take_while(|letter| **letter != b',') {
            flags = match letter {
                b'+' => flags & !O_WRONLY | O_RDWR,
                b'x' => flags | O_EXCL,
                b'e' => flags | O_CLOEXEC,
                _ => flags,
            };
        }
        Ok(flags)
    }

    fn open_for_stream(&mut self, path: &[u8], flags: i64) -> Result<i64, Failure> {
        let descriptor = self.open_path(path, flags, NEW_FILE_MODE)?;
        if flags & O_APPEND != 0 && flags & O_WRONLY != 0 {
            let id = self.io().descriptor(descriptor)?.open;
            // A pipe has no end to go to.
            _ = self.seek(id, 0, SEEK_END);
        }
        Ok(descriptor)
    }

    pub(super) fn add_stream(&mut self, channel: Channel, flags: i64) -> Result<Answer, Failure> {
        let streams = &mut self.io().streams;
        let number =
            Some(streams.first_free(0)).filter(|it| *it < MAX_STREAMS).ok_or(Errno::TooManyOpen)?;
        streams.put(number, State::new(channel, Access::of(flags)));
        Ok(Stream(number).pointer().into())
    }

    fn flush(&mut self, stream: Stream) -> Result<(), Failure> {
        if let Channel::Memory(id) = self.state_of(stream).channel {
            self.publish(id)?;
        }
        self.write_out(stream).inspect_err(|_| self.state_of(stream).has_failed = true)
    }

    /// Flushes a stream and closes what is behind it.
    fn shut(&mut self, stream: Stream) -> Result<(), Failure> {
        let flushed = self.flush(stream);
        self.drop_buffer(stream);
        match std::mem::replace(&mut self.state_of(stream).channel, Channel::Closed) {
            Channel::Descriptor(number) => flushed.and(self.close(number)),
            Channel::Memory(id) => flushed.and(self.release_open(id).map_err(Failure::from)),
            Channel::Closed => Err(Errno::BadDescriptor.into()),
        }
    }

    fn drop_buffer(&mut self, stream: Stream) {
        let buffer = std::mem::replace(&mut self.state_of(stream).buffer, Pointer::NULL);
        self.state.memory.release(buffer, self.state.pc);
    }
}

/// The stream keeps the number of its descriptor, so that `freopen` redirects that too.
fn reopen(call: &mut Call<'_>) -> Result<Answer, Failure> {
    let (stream, flags) = (call.stream(2)?, call.flags(1)?);
    call.flush(stream).or_else(Failure::ignored)?;
    let channel = call.state_of(stream).channel;
    let opened = match call.optional(0) {
        Some(_) => {
            call.string(0).map_err(Failure::from).and_then(|it| call.open_for_stream(&it, flags))
        }
        None => call.open_again(channel, flags),
    };
    call.shut(stream).or_else(Failure::ignored)?;
    let mut number = opened?;
    if let Channel::Descriptor(own) = channel
        && own != number
    {
        let descriptor = call.io().descriptor(number)?;
        call.assign(own as usize, descriptor)?;
        call.close(std::mem::replace(&mut number, own))?;
    }
    *call.state_of(stream) = State::new(Channel::Descriptor(number), Access::of(flags));
    Ok(stream.pointer().into())
}

/// The program's own array is not used, but its size counts.
fn set_buffer(
    call: &mut Call<'_>,
    buffering: Buffering,
    room: Option<u64>,
) -> Result<Answer, Failure> {
    let stream = call.stream(0)?;
    call.write_out(stream)?;
    call.drop_buffer(stream);
    let state = call.state_of(stream);
    state.buffering = buffering;
    state.room = room.unwrap_or(state.room).max(1);
    Ok(().into())
}

fn give_buffer(call: &mut Call<'_>, room: u64) -> Result<Answer, Failure> {
    match call.optional(1) {
        Some(_) => set_buffer(call, Buffering::Full, Some(room)),
        None => set_buffer(call, Buffering::Off, None),
    }
}

fn seek(call: &mut Call<'_>, offset: i64, whence: i64) -> Result<Answer, Failure> {
    let stream = call.stream(0)?;
    let id = call.open_behind(stream)?;
    call.write_out(stream)?;
    let unread = if whence == SEEK_CUR { call.state_of(stream).unread.len() } else { 0 };
    call.seek(id, offset.saturating_sub(unread as i64), whence)?;
    let state = call.state_of(stream);
    state.unread.clear();
    state.at_end = false;
    Ok(().into())
}

fn tell(call: &mut Call<'_>) -> Result<i64, Failure> {
    let stream = call.stream(0)?;
    let id = call.open_behind(stream)?;
    let state = call.state_of(stream);
    let (held, unread) = (state.held as i64, state.unread.len() as i64);
    let position =
        if held > 0 { call.write_position(id)? as i64 } else { call.seek(id, 0, SEEK_CUR)? };
    Ok(position.saturating_add(held) - unread)
}
