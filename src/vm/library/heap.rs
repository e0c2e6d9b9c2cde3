//! `malloc` and its family.

use super::call::{Answer, Call, Owned};
use super::errno::Errno;
use super::table::{Part, native};
use crate::vm::calls::Activation;
use crate::vm::memory::{Origin, Pointer};
use crate::vm::outcome::Halt;

/// No process has this much address space, so asking for it fails under gcc too.
const IMPOSSIBLE_SIZE: u64 = 1 << 47;

pub const PARTS: &[Part] = &[
    Part {
        header: "stdlib.h",
        rows: &[
            native("void *malloc(size_t bytes); void *valloc(size_t bytes)", |call| {
                allocate(call, call.size(0), false).map(Answer::from)
            }),
            native("void *aligned_alloc(size_t alignment, size_t bytes)", |call| {
                aligned(call, call.size(0), call.size(1)).map(Answer::from)
            })
            .also("memalign"),
            native("int posix_memalign(void **block, size_t alignment, size_t bytes)", |call| {
                let alignment = call.size(1);
                if !alignment.is_power_of_two() || alignment < size_of::<Pointer>() as u64 {
                    return Ok((Errno::Invalid as i64).into());
                }
                match aligned(call, alignment, call.size(2))? {
                    Pointer::NULL => Ok((Errno::NoMemory as i64).into()),
                    block => call.store_pointer(call.pointer(0), block).map(Answer::from),
                }
            }),
            native("void *calloc(size_t count, size_t bytes)", |call| {
                allocate(call, call.size(0).saturating_mul(call.size(1)), true).map(Answer::from)
            }),
            native("void *realloc(void *old, size_t bytes)", |call| {
                reallocate(call, call.pointer(0), call.size(1)).map(Answer::from)
            }),
            native("void *reallocarray(void *old, size_t count, size_t bytes)", |call| {
                let size = call.size(1).saturating_mul(call.size(2));
                reallocate(call, call.pointer(0), size).map(Answer::from)
            }),
            native("void free(void *old)", |call| match call.optional(0) {
                Some(old) => reallocate(call, old, 0).map(Answer::from),
                None => Ok(().into()),
            }),
        ],
    },
    Part { header: "alloca.h", rows: &[native("void *alloca(size_t size)", on_the_stack)] },
];

/// The blocks from `alloca`, each with the call that made it, the oldest first.
pub type StackBlocks = Vec<(Activation, Pointer)>;

/// The blocks of calls that have ended are freed here, so that no return has to look for them.
fn on_the_stack(call: &mut Call<'_>) -> Result<Answer, Halt> {
    let running = call.state.activation();
    while let Some((_, block)) =
        call.state.library.stack_blocks.pop_if(|it| it.0.has_made_way_for(running))
    {
        call.state.memory.release(block, call.state.pc);
    }
    // Old code asks for nothing in loops, just for that.
    if call.size(0) == 0 {
        return call.owned(Owned::Empty, 0, |_| Vec::new()).map(Answer::from);
    }
    let block = call.allocate(call.size(0), false)?;
    call.state.library.stack_blocks.push((running, block));
    Ok(block.into())
}

fn allocate(call: &mut Call<'_>, size: u64, initialised: bool) -> Result<Pointer, Halt> {
    if size >= IMPOSSIBLE_SIZE {
        return call.set_errno(Errno::NoMemory).map(|()| Pointer::NULL);
    }
    call.allocate(size, initialised)
}

/// Every object starts on a boundary that is coarser than any page of the usual size.
fn aligned(call: &mut Call<'_>, alignment: u64, size: u64) -> Result<Pointer, Halt> {
    let block = allocate(call, size, false)?;
    if !block.0.is_multiple_of(alignment.checked_next_power_of_two().unwrap_or(0)) {
        return Err(Halt::unsupported(format_args!("an alignment of {alignment} bytes")));
    }
    Ok(block)
}

/// The object always moves, so that a use of the old pointer is caught.
pub fn reallocate(call: &mut Call<'_>, old: Pointer, size: u64) -> Result<Pointer, Halt> {
    if old == Pointer::NULL {
        return allocate(call, size, false);
    }
    let memory = &call.state.memory;
    let is_heap = memory
        .object(old)
        .is_some_and(|object| matches!(object.origin, Origin::Heap(_) | Origin::Input(_)));
    let old_size =
        memory.room(old).filter(|_| is_heap && old.offset() == 0).ok_or(Halt::Free(old))?;
    let new = if size == 0 { Pointer::NULL } else { allocate(call, size, false)? };
    if new != Pointer::NULL || size == 0 {
        call.copy(new, old, size.min(old_size))?;
        call.state.memory.release(old, call.state.pc);
    }
    Ok(new)
}

/// A new string for the program to free.
pub fn duplicate(call: &mut Call<'_>, text: &[u8]) -> Result<Pointer, Halt> {
    let copy = call.allocate(text.len() as u64 + 1, true)?;
    call.write_string(copy, text).map(|()| copy)
}
