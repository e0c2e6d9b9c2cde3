//! `mmap`. A mapping is an object with a copy of the file, which nothing is written back from.

use crate::vm::files::PAGE;
use crate::vm::library::call::{Answer, Call, Failure};
use crate::vm::library::errno::Errno;
use crate::vm::library::heap;
use crate::vm::library::table::{Part, absent, failable};
use crate::vm::outcome::Halt;

const PROT_WRITE: i64 = 2;
const MAP_SHARED: i64 = 0x01;
const MAP_FIXED: i64 = 0x10;
const MAP_ANONYMOUS: i64 = 0x20;

pub const PARTS: &[Part] = &[Part {
    header: "sys/mman.h",
    rows: &[
        failable("void *mmap(void *, size_t, int, int, int, off_t)", |call| match map(call) {
            // `MAP_FAILED` is -1, and not a null pointer.
            Err(Failure::Errno(number)) => Ok(call.fail(number)?),
            done => done,
        })
        .also("mmap64"),
        failable("int munmap(void *, size_t)", |call| {
            let start = call.pointer(0);
            let size = call.size(1).checked_next_multiple_of(PAGE);
            match call.state.memory.room(start) {
                None => Err(Errno::Invalid.into()),
                room if room != size || start.offset() != 0 => {
                    Err(Halt::unsupported("unmapping a part of a mapping").into())
                }
                Some(_) => Ok(heap::reallocate(call, start, 0).map(drop)?.into()),
            }
        }),
        failable("int madvise(void *, size_t, int)", |call| {
            /// Those up to this one only concern speed.
            const MADV_WILLNEED: i64 = 3;
            match call.int(2) {
                0..=MADV_WILLNEED => Ok(().into()),
                advice => {
                    Err(Halt::unsupported(format_args!("advice {advice} of `madvise`")).into())
                }
            }
        }),
        absent(
            "changing a mapping",
            "int mprotect(void *, size_t, int);
             int msync(void *, size_t, int);
             void *mremap(void *, size_t, size_t, int, ...)",
        ),
    ],
}];

fn map(call: &mut Call<'_>) -> Result<Answer, Failure> {
    let (flags, offset) = (call.int(3), call.size(5));
    let size = call.size(1).checked_next_multiple_of(PAGE).ok_or(Errno::NoMemory)?;
    if size == 0 || !offset.is_multiple_of(PAGE) {
        return Err(Errno::Invalid.into());
    }
    let is_anonymous = flags & MAP_ANONYMOUS != 0;
    if flags & MAP_FIXED != 0 {
        return Err(Halt::unsupported("mapping at a fixed address").into());
    }
    if !is_anonymous && flags & MAP_SHARED != 0 && call.int(2) & PROT_WRITE != 0 {
        return Err(Halt::unsupported("writing to a file through a mapping").into());
    }
    let mut bytes = Vec::new();
    if !is_anonymous {
        let id = call.described(4)?;
        if !call.open(id)?.access.reads {
            return Err(Errno::Denied.into());
        }
        bytes = call.peek(id, offset, size)?;
        call.note_read(id, offset, bytes.len() as u64)?;
    }
    let start = call.allocate(size, true)?;
    Ok(call.write(start, &bytes).map(|()| start.into())?)
}
