//! Streams whose file is in the program's memory.

use super::descriptors::{O_APPEND, O_TRUNC, O_WRONLY};
use super::opens::{Access, Open, OpenId, Target};
use super::streams::Channel;
use crate::lang::arith::Scalar;
use crate::vm::library::call::{Call, Failure};
use crate::vm::library::errno::Errno;
use crate::vm::library::heap;
use crate::vm::library::table::{Part, failable};
use crate::vm::memory::Pointer;

/// What `open_memstream` starts with, as in glibc.
const FIRST_ROOM: u64 = 8192;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Area {
    pub start: Pointer,
    room: u64,
    pub length: u64,
    /// If it grows, where the program is told its start and its size.
    told: Option<[Pointer; 2]>,
}

impl Area {
    /// The greatest position in it.
    pub fn furthest(self) -> i64 {
        if self.told.is_some() { i64::MAX } else { i64::try_from(self.room).unwrap_or(i64::MAX) }
    }
}

pub const PARTS: &[Part] = &[Part {
    header: "stdio.h",
    rows: &[
        failable("FILE *fmemopen(void *, size_t, const char *)", |call| {
            let (room, flags) = (call.size(1), call.flags(2)?);
            let start = call.optional(0).map_or_else(|| call.allocate(room, true), Ok)?;
            let length = match flags {
                _ if flags & O_APPEND != 0 => call.scan(start, room, |byte| byte == 0)? as u64,
                _ if flags & O_TRUNC != 0 => 0,
                _ => room,
            };
            if flags & (O_TRUNC | O_WRONLY) == O_TRUNC && room > 0 {
                call.write(start, &[0])?;
            }
            let open = Open::new(
                Target::Memory(Area { start, room, length, told: None }),
                Access::of(flags),
            );
            let id = call
                .add_open(Open { position: if open.access.appends { length } else { 0 }, ..open });
            call.add_stream(Channel::Memory(id), flags)
        }),
        failable("FILE *open_memstream(char **, size_t *)", |call| {
            let told = Some([call.pointer(0), call.pointer(1)]);
            let area =
                Area { start: call.allocate(FIRST_ROOM, true)?, room: FIRST_ROOM, length: 0, told };
            let id = call.add_open(Open::new(Target::Memory(area), Access::of(O_WRONLY)));
            call.add_stream(Channel::Memory(id), O_WRONLY)
        }),
    ],
}];

impl Call<'_> {
    /// What does not fit in a fixed area is lost.
    pub(super) fn put_in_memory(
        &mut self,
        id: OpenId,
        mut area: Area,
        at: u64,
        bytes: &[u8],
    ) -> Result<(), Failure> {
        let wanted_end = at.saturating_add(bytes.len() as u64);
        if area.told.is_some() && wanted_end >= area.room {
            let room = wanted_end.saturating_mul(2);
            area.start = Some(heap::reallocate(self, area.start, room)?)
                .filter(|it| *it != Pointer::NULL)
                .ok_or(Errno::NoMemory)?;
            self.state.memory.clear(area.start.plus(area.room), true)?;
            area.room = room;
        }
        let end = wanted_end.min(area.room);
        self.write(area.start.plus(at), &bytes[..end.saturating_sub(at) as usize])?;
        if end > area.length {
            area.length = end;
            // A stream that only writes gives up its last byte for the terminator.
            if end < area.room || !self.open(id)?.access.reads {
                self.write(area.start.plus(end.min(area.room - 1)), &[0])?;
            }
        }
        let open = self.open(id)?;
        open.target = Target::Memory(area);
        open.position = end;
        if end < wanted_end { Err(Errno::NoSpace.into()) } else { Ok(()) }
    }

    /// Tells the program where an area that grows is now.
    pub(super) fn publish(&mut self, id: OpenId) -> Result<(), Failure> {
        let Open { target: Target::Memory(area), position, .. } = *self.open(id)? else {
            return Ok(());
        };
        let Some([start, size]) = area.told else { return Ok(()) };
        self.store_pointer(start, area.start)?;
        Ok(self.store(Scalar::U64, size, position.into())?)
    }
}
