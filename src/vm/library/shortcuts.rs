//! The commonest library functions, for native code to call directly.
//!
//! A shortcut takes only the case that gives no warning and no fault, and that nobody observes. In
//! any other it gives `None` with nothing changed, and the function's row in the table takes over.

use super::table::Entry;
use crate::lang::arith::Scalar::{self, I32, U64};
use crate::lang::tree::Function;
use crate::vm::code::Pc;
use crate::vm::memory::{Memory, Origin, Pointer};

/// It is given the operation that calls it, and three cells of which the first are its arguments.
pub type Shortcut = fn(&mut Memory, Pc, [u64; 3]) -> Option<u64>;

struct Row {
    name: &'static str,
    parameters: &'static [Scalar],
    result: Option<Scalar>,
    run: Shortcut,
}

const fn row(
    name: &'static str,
    parameters: &'static [Scalar],
    result: Option<Scalar>,
    run: Shortcut,
) -> Row {
    Row { name, parameters, result, run }
}

static ROWS: [Row; 13] = [
    row("malloc", &[U64], Some(U64), |memory, pc, [size, ..]| allocate(memory, pc, size, false)),
    row("calloc", &[U64; 2], Some(U64), |memory, pc, [count, size, _]| {
        allocate(memory, pc, count.checked_mul(size)?, true)
    }),
    row("free", &[U64], None, free),
    row("memcpy", &[U64; 3], Some(U64), copy),
    row("memmove", &[U64; 3], Some(U64), copy),
    row("memset", &[U64, I32, U64], Some(U64), |memory, _, [to, byte, size]| {
        memory.write(Pointer(to), size).ok()?.fill(byte as u8);
        Some(to)
    }),
    row("memcmp", &[U64; 3], Some(I32), |memory, _, [a, b, size]| {
        let read = |start: u64| memory.read(Pointer(start), size).ok().filter(|it| it.1);
        let differing = read(a)?.0.iter().zip(read(b)?.0).find(|(a, b)| a != b);
        Some(differing.map_or(0, |(&a, &b)| difference(a, b)))
    }),
    row("strcmp", &[U64; 2], Some(I32), |memory, _, [a, b, _]| compare(memory, a, b, u64::MAX)),
    row("strncmp", &[U64; 3], Some(I32), |memory, _, [a, b, most]| compare(memory, a, b, most)),
    row("strlen", &[U64], Some(U64), |memory, _, [start, ..]| length(memory, start)),
    row("strcpy", &[U64; 2], Some(U64), |memory, pc, [to, from, _]| {
        copy(memory, pc, [to, from, length(memory, from)? + 1])
    }),
    row("strcat", &[U64; 2], Some(U64), |memory, pc, [to, from, _]| {
        let end = length(memory, to)? + to;
        copy(memory, pc, [end, from, length(memory, from)? + 1]).map(|_| to)
    }),
    row("strchr", &[U64, I32], Some(U64), |memory, _, [start, wanted, _]| {
        let text = memory.text(Pointer(start))?;
        let before = text.bytes.iter().position(|&byte| byte == 0 || byte == wanted as u8)?;
        Some(if text.get(before)? == wanted as u8 { start + before as u64 } else { 0 })
    }),
];

/// That of a function, if the program has declared it as the library does.
pub fn shortcut(entry: &Entry, function: &Function) -> Option<&'static Shortcut> {
    let row = ROWS.iter().find(|row| row.name == &*entry.name)?;
    let signature = &function.signature;
    let parameters = signature.parameters.iter().map(|it| it.scalar());
    let is_usual = parameters.eq(row.parameters.iter().copied().map(Some))
        && signature.result.scalar() == row.result
        && signature.result.record().is_none();
    (is_usual && !function.is_preferred).then_some(&row.run)
}

#[inline(always)]
fn allocate(memory: &mut Memory, pc: Pc, size: u64, initialised: bool) -> Option<u64> {
    memory.allocate_quickly(size, Origin::Heap(pc), initialised).map(|it| it.0)
}

fn free(memory: &mut Memory, pc: Pc, [block, ..]: [u64; 3]) -> Option<u64> {
    let block = Pointer(block);
    if block != Pointer::NULL {
        let (object, offset) = memory.within(block)?;
        (offset == 0 && matches!(object.origin, Origin::Heap(_)))
            .then(|| memory.release(block, pc))?;
    }
    Some(0)
}

fn copy(memory: &mut Memory, _: Pc, [to, from, size]: [u64; 3]) -> Option<u64> {
    memory.copy(Pointer(to), Pointer(from), size).ok().map(|()| to)
}

#[inline(always)]
fn length(memory: &Memory, start: u64) -> Option<u64> {
    let text = memory.text(Pointer(start))?;
    let length = text.bytes.iter().position(|&byte| byte == 0)?;
    text.get(length).map(|_| length as u64)
}

fn difference(a: u8, b: u8) -> u64 {
    (i64::from(a) - i64::from(b)) as u64
}

/// An unset byte is zero, so only the last one that is looked at can be unset.
#[inline(always)]
fn compare(memory: &Memory, a: u64, b: u64, most: u64) -> Option<u64> {
    let (a, b) = (memory.text(Pointer(a))?, memory.text(Pointer(b))?);
    let last = a.bytes.len().min(b.bytes.len()).min(most as usize).checked_sub(1)?;
    let mut pairs = a.bytes[..last].iter().zip(&b.bytes[..last]);
    let same = pairs.position(|(a, b)| a != b || *a == 0).unwrap_or(last);
    let (a, b) = (a.get(same)?, b.get(same)?);
    (a != b || a == 0 || same as u64 + 1 == most).then(|| difference(a, b))
}
