//! The inner loop's place in the code and on the stack.
//!
//! It reads instructions and slots without checking bounds, which would add about a third to the time
//! of arithmetic and calls. That is sound because of three facts, each checked where it arises:
//!
//! 1. Every slot that an instruction names is below `largest_frame`, and every jump lands on an
//!    instruction. The last instruction is `General`, which the loop never steps past. [`verify`]
//!    checks this for all code.
//! 2. The stack has `largest_frame` cells from the running frame on.
//!    `new`, `call` and `give_back` check this, and nothing else moves the frame.
//! 3. The cursor borrows the code and the stack, so neither moves or shrinks while it lives.

#![allow(unsafe_code)]

use std::marker::PhantomData;

use super::code::{Code, Pc, Slot};
use super::fast::{Instruction, Opcode};
use super::stack::{self, HEADER};

/// A slot that an instruction names.
#[derive(Clone, Copy)]
pub struct Cell(u32);

/// The distance in bytes from an instruction to the one that it jumps to.
#[derive(Clone, Copy)]
pub struct Leap(i32);

impl Cell {
    pub const FIRST: Self = Self(0);

    pub fn of(slot: Slot) -> Self {
        Self(slot.raw())
    }
}

impl Leap {
    pub const NONE: Self = Self(0);

    /// `None` if that is further than 2 GiB.
    pub fn between(from: Pc, to: Pc) -> Option<Self> {
        i32::try_from((i64::from(to.raw()) - i64::from(from.raw())) * SIZE as i64).ok().map(Self)
    }
}

const SIZE: usize = size_of::<Instruction>();

/// Instructions for which fact 1 holds.
#[derive(Default)]
pub struct Verified {
    instructions: Vec<Instruction>,
    largest_frame: usize,
}

/// Leaves to `execute`, which checks everything, each instruction that fact 1 does not hold for.
pub fn verify(mut instructions: Vec<Instruction>, largest_frame: usize) -> Verified {
    let count = instructions.len();
    for (index, it) in instructions.iter_mut().enumerate() {
        let has_slots = [it.to, it.a, it.b].iter().all(|cell| (cell.0 as usize) < largest_frame);
        let lands = index
            .checked_add_signed(it.target.0 as isize / SIZE as isize)
            .is_some_and(|target| target < count);
        if !has_slots || !lands || index + 1 == count {
            it.opcode = Opcode::General;
        }
    }
    Verified { instructions, largest_frame }
}

pub struct Cursor<'a> {
    code: &'a Verified,
    next: *const Instruction,
    frame: *mut u64,
    /// The first cell of the stack, and how many there are.
    bottom: *mut u64,
    cells: usize,
    stack: PhantomData<&'a mut [u64]>,
}

impl<'a> Cursor<'a> {
    #[inline(always)]
    pub fn new(code: &'a Code, pc: Pc, stack: &'a mut [u64], base: usize) -> Self {
        let (code, cells, bottom) = (&code.instructions, stack.len(), stack.as_mut_ptr());
        assert!(
            pc.index() < code.instructions.len() && base + code.largest_frame <= cells,
            "the machine's state is that of its code"
        );
        Self {
            code,
            next: code.instructions.as_ptr().wrapping_add(pc.index()),
            frame: bottom.wrapping_add(base),
            bottom,
            cells,
            stack: PhantomData,
        }
    }

    #[inline(always)]
    pub fn instruction(&self) -> &'a Instruction {
        // SAFETY: `next` starts on an instruction, and by fact 1 every step and jump ends on one.
        unsafe { &*self.next }
    }

    #[inline(always)]
    pub fn slot(&mut self, cell: Cell) -> &mut u64 {
        // SAFETY: by fact 1 the cell is below `largest_frame`, and by fact 2 the frame has that many.
        unsafe { &mut *self.frame.add(cell.0 as usize) }
    }

    #[inline(always)]
    pub fn frame(&self) -> &[u64] {
        // SAFETY: by fact 2 the frame has this many cells.
        unsafe { std::slice::from_raw_parts(self.frame, self.code.largest_frame) }
    }

    #[inline(always)]
    fn stack(&mut self) -> &mut [u64] {
        // SAFETY: this is the slice that `new` was given, which by fact 3 is still borrowed.
        unsafe { std::slice::from_raw_parts_mut(self.bottom, self.cells) }
    }

    #[inline(always)]
    pub fn pc_of(&self, instruction: &Instruction) -> Pc {
        Pc::from_raw_unchecked(
            ((std::ptr::from_ref(instruction).addr() - self.code.instructions.as_ptr().addr())
                / SIZE) as u32,
        )
    }

    #[inline(always)]
    pub fn base(&self) -> usize {
        (self.frame.addr() - self.bottom.addr()) / size_of::<u64>()
    }

    #[inline(always)]
    pub fn step(&mut self) {
        self.next = self.next.wrapping_add(1);
    }

    /// `leap` is the present instruction's.
    #[inline(always)]
    pub fn jump(&mut self, leap: Leap) {
        self.next = self.next.wrapping_byte_offset(leap.0 as isize);
    }

    /// Starts the frame whose header is in the slot `a` of the present instruction, if there is room.
    #[inline(always)]
    pub fn call(&mut self, it: &Instruction, point: u64) -> Option<()> {
        let (distance, back) = (it.a.0 as usize + HEADER, self.pc_of(it).index() + 1);
        let (header, size) = (self.base() + it.a.0 as usize, HEADER + self.code.largest_frame);
        self.stack().get_mut(header..header + size)?[..HEADER]
            .copy_from_slice(&[stack::link(back, distance), point]);
        self.frame = self.frame.wrapping_add(distance);
        self.jump(it.target);
        Some(())
    }

    /// Ends the running frame with the result in the slot `a`.
    #[inline(always)]
    pub fn give_back(&mut self, it: &Instruction) -> Option<()> {
        let (result, base, count) = (*self.slot(it.a), self.base(), self.code.instructions.len());
        let header = self.stack().get_mut(base.wrapping_sub(HEADER))?;
        let (back, distance) = Some(stack::unlink(*header))
            .filter(|(back, distance)| *back < count && *distance <= base)?;
        *header = result;
        (self.next, self.frame) =
            (self.code.instructions.as_ptr().wrapping_add(back), self.frame.wrapping_sub(distance));
        Some(())
    }
}
