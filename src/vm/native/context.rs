//! The border between Rust and native code: the way in, and the functions that it calls back.
//!
//! Native code checks every access of the program's against the table of objects, and is sound
//! because of four facts about the rest, each checked where it arises:
//!
//! 1. It runs with the code and for the duty that it was translated for. [`run`] takes its edition
//!    from those two, and checks that a log is of this code.
//! 2. Each slot that it names is below `largest_frame`, which the translation checks. The stack has
//!    that many cells from each frame on, which [`run`] checks, and each native call.
//! 3. The addresses in a [`Context`] are current. Only Rust moves what they point at, and each
//!    function here that may do so takes them anew.
//! 4. It makes fewer points than `left`, and so adds no more to a log than [`run`] has made room for.

#![allow(unsafe_code)]

use super::edition::Callee;
use crate::vm::code::{Code, Op, Pc, UNSET};
use crate::vm::execute::Flow;
use crate::vm::library::{self, Entry, Shortcut};
use crate::vm::machine::State;
use crate::vm::memory::{Anatomy, Pointer};
use crate::vm::notes::Observer;
use crate::vm::sampling::{Change, Duty, Moment};
use crate::vm::stack::MAX_DEPTH;
use crate::vm::tap::Tap;

/// Native calls nest on the host's stack by this much at most. Then they all give way to the
/// interpreter, whose frames they have kept up anyway.
const HOST_STACK_BYTES: usize = 256 << 10;
/// So they nest no deeper than this: a frame has at least an address to return to and a link.
const MOST_NESTED: u32 = (HOST_STACK_BYTES / 16) as u32;
/// Native code counts in a signed number.
const MOST_LEFT: u64 = 1 << 62;

/// Why native code has left.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u32)]
pub enum Departure {
    /// The next operation is the interpreter's.
    HandedBack,
    /// The goal may come before the next gate.
    NearGoal,
    /// An operation that Rust ran for it has ended the run, or has gone on in another frame.
    Diverted,
}

/// What native code reads and writes beside the program's frames.
pub(super) struct Context<'a, 'o> {
    state: &'a mut State,
    code: &'a Code,
    observer: &'a mut Option<&'o mut dyn Observer>,
    pub callees: *const Callee,
    pub memory: Anatomy,
    pub warned: *const bool,
    pub heeds_notes: bool,
    pub has_choices: bool,
    /// The stack's first cell, and the highest that a frame may start at.
    cells: *mut u64,
    pub last_frame: *mut u64,
    pub host_limit: usize,
    /// The depth of the frame that it was entered in, which it does not return from.
    pub bottom: u64,
    /// The number of points at which none are left.
    pub goal: u64,
    /// For each site, whether to stop there, or how many points it has had.
    pub sites: *const bool,
    pub counts: *mut u64,
    pub log: Logging,
    pub exit: Exit,
}

#[derive(Default)]
pub(super) struct Logging {
    pub values: *mut u64,
    pub next: *mut Change,
    /// The log's number for the point at which none are left.
    pub goal: u64,
}

/// Where native code was when it left.
pub(super) struct Exit {
    pub pc: u32,
    pub departure: Departure,
    pub frame: *mut u64,
    pub left: u64,
    pub depth: u64,
}

/// A compiled function takes its frame, the points left, its depth and the number of a gate. It
/// gives the points left when it returns, or a negative number when all native code is to leave.
type Entrance = unsafe extern "C" fn(&mut Context<'_, '_>, *mut u64, u64, u64, u32) -> i64;

/// Runs native code from the gate that `state` is at, for fewer points than there are to its goal.
/// Gives `None` if there is none to run.
pub fn run(
    code: &Code,
    state: &mut State,
    mut duty: Duty<'_, '_>,
    observer: &mut Option<&mut dyn Observer>,
) -> Option<Departure> {
    let edition = code.edition(&duty).get()?;
    let (executable, gate) = edition.entrance(state.pc)?;
    let room = state.stack.cells.len().checked_sub(code.largest_frame)?;
    let (base, depth, before) = (state.stack.base, state.stack.depth, state.points);
    if base > room || depth >= MAX_DEPTH - MOST_NESTED || !duty.is_for(code) {
        return None;
    }
    let left = (state.goal - before).min(MOST_LEFT);
    let cells = state.stack.cells.untracked().as_mut_ptr();
    let frame = cells.wrapping_add(base);
    let mut context = Context {
        code,
        callees: edition.callees.as_ptr(),
        memory: state.memory.anatomy()?,
        warned: state.warned.as_ptr(),
        heeds_notes: observer.is_some() || state.alterations.forcing.is_some(),
        has_choices: !state.choices.named.is_empty(),
        cells,
        last_frame: cells.wrapping_add(room),
        host_limit: (&raw const left).addr().saturating_sub(HOST_STACK_BYTES),
        bottom: depth.into(),
        goal: before + left,
        sites: std::ptr::null(),
        counts: std::ptr::null_mut(),
        log: Logging::default(),
        exit: Exit { pc: 0, departure: Departure::Diverted, frame, left, depth: 0 },
        observer,
        state,
    };
    match &mut duty {
        Duty::None => {}
        Duty::Stopping(sites) => context.sites = sites.as_ptr(),
        Duty::Counting(counts) => context.counts = counts.as_mut_ptr(),
        Duty::Logging(_, log) => {
            log.changes.try_reserve((left as usize).checked_mul(log.values.len())?).ok()?;
            let next = log.changes.spare_capacity_mut().as_mut_ptr().cast();
            let goal = u64::from(log.points) + left;
            context.log = Logging { values: log.values.as_mut_ptr(), next, goal };
        }
    }
    // SAFETY: the translation gives every function this signature, and the four facts hold.
    unsafe {
        let entrance: Entrance =
            std::mem::transmute(std::ptr::with_exposed_provenance::<u8>(executable.address()));
        entrance(&mut context, frame, left, depth.into(), gate as u32);
    }
    let Exit { pc, departure, frame, left: still_left, depth } = context.exit;
    if departure != Departure::Diverted {
        context.settle(pc, frame, still_left, depth);
    }
    if let Duty::Logging(_, log) = duty {
        let bytes = context.log.next.addr() - log.changes.as_ptr().addr();
        // SAFETY: native code has written each change up to `next`, by fact 4 within the capacity.
        unsafe { log.changes.set_len(bytes / size_of::<Change>()) };
        log.points += (left - still_left) as u32;
    }
    Some(departure)
}

impl Context<'_, '_> {
    /// Tells the state what native code keeps in registers.
    #[inline(always)]
    fn settle(&mut self, pc: u32, frame: *mut u64, left: u64, depth: u64) {
        let base = self.base_of(frame);
        let state = &mut *self.state;
        state.pc = Pc::from_raw_unchecked(pc);
        state.points = self.goal - left;
        state.stack.base = base;
        state.stack.depth = depth as u32;
    }

    #[inline(always)]
    fn base_of(&self, frame: *mut u64) -> usize {
        (frame.addr() - self.cells.addr()) / size_of::<u64>()
    }

    /// Keeps fact 3. The table has not become empty, since it only grows.
    #[inline(always)]
    fn renew(&mut self) {
        if let Some(memory) = self.state.memory.anatomy() {
            self.memory = memory;
        }
    }
}

/// What `operate` answers if the operation goes on to the next, if it jumps, or if it is diverted.
pub(super) const ONWARD: i64 = 0;
const JUMPED: i64 = 1;
const DIVERTED: i64 = -1;

/// Runs any operation by its definition. The point after it is the caller's to make.
pub(super) extern "C" fn operate(
    context: &mut Context<'_, '_>,
    frame: *mut u64,
    left: u64,
    depth: u64,
    pc: u32,
) -> i64 {
    context.settle(pc, frame, left, depth);
    let Context { state, code, .. } = context;
    let pc = state.pc;
    let flow = state.execute(code, context.observer);
    let is_in_frame = u64::from(state.stack.depth) == depth;
    let answer = match flow {
        Ok(Flow::Onward) => ONWARD,
        Ok(Flow::Jump(_)) if matches!(code.ops[pc], Op::Branch { .. }) => JUMPED,
        Ok(Flow::Jump(next)) if next == pc + 1 && is_in_frame => ONWARD,
        flow => {
            state.conclude(code, pc, flow);
            context.exit.left = left;
            return DIVERTED;
        }
    };
    context.renew();
    answer
}

/// The object that the operation `pc` makes, or null if it is the interpreter's to say why not.
pub(super) extern "C" fn allocate(context: &mut Context<'_, '_>, size: u64, pc: u64) -> u64 {
    let Op::Allocate { origin, .. } = context.code.ops[pc as usize] else { return 0 };
    let pointer = context.state.memory.allocate_quickly(size, origin, origin.starts_initialised());
    context.renew();
    pointer.unwrap_or_default().0
}

pub(super) extern "C" fn release(context: &mut Context<'_, '_>, pointer: u64, pc: u64) -> u64 {
    context.state.memory.release(Pointer(pointer), Pc::from_raw_unchecked(pc as u32));
    1
}

/// This and the next two give 0, with nothing changed, for an access that is not allowed.
pub(super) extern "C" fn copy(context: &mut Context<'_, '_>, to: u64, from: u64, size: u64) -> u64 {
    context.state.memory.copy(Pointer(to), Pointer(from), size).is_ok().into()
}

pub(super) extern "C" fn clear(context: &mut Context<'_, '_>, to: u64, size: u64) -> u64 {
    context.state.memory.write(Pointer(to), size).map(|bytes| bytes.fill(0)).is_ok().into()
}

pub(super) extern "C" fn unset(context: &mut Context<'_, '_>, object: u64) -> u64 {
    context.state.memory.unset(Pointer(object)).is_ok().into()
}

/// A library function's result, or `UNSET` if `operate` has to call it.
pub(super) extern "C" fn take_shortcut(
    context: &mut Context<'_, '_>,
    shortcut: &Shortcut,
    pc: u64,
    a: u64,
    b: u64,
    c: u64,
) -> u64 {
    if context.heeds_notes || context.has_choices {
        return UNSET;
    }
    let result = shortcut(&mut context.state.memory, Pc::from_raw_unchecked(pc as u32), [a, b, c]);
    context.renew();
    result.unwrap_or(UNSET)
}

/// A pure function's result, or `UNSET` if the interpreter has to call it.
pub(super) extern "C" fn evaluate(entry: &Entry, a: u64, b: u64) -> u64 {
    library::evaluate(entry, a, b).unwrap_or(UNSET)
}

/// What a tap reads at the point that has just been made.
pub(super) extern "C" fn read(
    context: &Context<'_, '_>,
    tap: &Tap,
    frame: *mut u64,
    left: u64,
) -> u64 {
    let state = &*context.state;
    let frame = &state.stack.cells[context.base_of(frame)..];
    let (memory, library) = (&state.memory, &state.library);
    tap.read(&Moment { frame, memory, library, points: context.goal - left })
}
