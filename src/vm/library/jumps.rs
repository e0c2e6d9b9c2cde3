//! `setjmp` and `longjmp`.
//!
//! A `jmp_buf` holds no more than the number of a landing, so it is the same in every flavour of a
//! program's code, and mostly in two versions of the program as well.

use super::call::{Answer, Call, Owned};
use super::table::{NO_HEADER, Part, leaping, native};
use crate::lang::arith::Scalar;
use crate::vm::calls::Activation;
use crate::vm::code::{Pc, Slot};
use crate::vm::memory::Pointer;
use crate::vm::outcome::{FaultKind, Halt};

pub const PARTS: &[Part] = &[
    Part {
        header: "setjmp.h",
        rows: &[
            native("int _setjmp(jmp_buf buffer)", |call| mark(call, false)),
            native("int setjmp(jmp_buf buffer)", |call| mark(call, true)),
            native("int __sigsetjmp(sigjmp_buf buffer, int flag)", |call| {
                mark(call, call.int(1) != 0)
            }),
            leaping("void longjmp(jmp_buf buffer, int n)", leap)
                .also("_longjmp siglongjmp __longjmp_chk"),
        ],
    },
    Part {
        header: NO_HEADER,
        rows: &[native("unsigned long *__blocked_signals(void)", |call| {
            blocked_signals(call).map(Answer::from)
        })],
    },
];

/// A call of `setjmp` in one frame, which can return again.
#[derive(Clone)]
struct Landing {
    number: u64,
    call: Activation,
    pc: Pc,
    result: Slot,
    /// What the statement had computed before the call.
    temporaries: Vec<u64>,
    blocked_signals: Option<u64>,
}

#[derive(Clone, Default)]
pub struct Landings {
    /// Outermost first. Some may be in frames that have returned.
    all: Vec<Landing>,
    made: u64,
}

fn blocked_signals(call: &mut Call<'_>) -> Result<Pointer, Halt> {
    call.owned(Owned::BlockedSignals, 8, |_| Vec::new())
}

fn temporaries(call: &Call<'_>, pc: Pc, result: Slot) -> impl Iterator<Item = Slot> + use<> {
    (call.code.layout_at(pc).temporaries.index()..result.index()).map(Slot::new)
}

fn mark(call: &mut Call<'_>, keeps_signals: bool) -> Result<Answer, Halt> {
    let (own, pc) = (call.state.activation(), call.state.pc);
    let temporaries =
        temporaries(call, pc, call.frame).map(|slot| call.state.stack.get(slot)).collect();
    let mask = keeps_signals.then(|| blocked_signals(call)).transpose()?;
    let blocked_signals = mask.and_then(|mask| call.state.memory.load(Scalar::U64, mask, 0));

    let Landings { all, made } = &mut call.state.library.landings;
    while all.pop_if(|it| it.call.has_made_way_for(own)).is_some() {}
    let first = all.partition_point(|it| it.call.depth < own.depth);
    let number = match all[first..].iter().position(|it| it.pc == pc) {
        Some(again) => all.remove(first + again).number,
        None => {
            *made += 1;
            *made
        }
    };
    all.push(Landing { number, call: own, pc, result: call.frame, temporaries, blocked_signals });
    // This is no write for an analysis to follow: it would differ wherever the calls before it do.
    call.state.memory.write_bits(call.pointer(0), 8, number.into()).map(Answer::from)
}

/// Ends the calls in between, and makes this call the one that is landed in.
fn leap(call: &mut Call<'_>) -> Result<Answer, Halt> {
    let number = call.state.memory.read_bits(call.pointer(0), 8)?.0 as u64;
    let value = if call.int(1) == 0 { 1 } else { call.int(1) };
    let state = &mut *call.state;
    let is_alive = |landing: &&Landing| state.is_under_way(landing.call);

    let landing = state.library.landings.all.iter().rfind(|it| it.number == number);
    let Some(landing) = landing.filter(is_alive).cloned() else {
        let message = match number {
            0 => "`longjmp` to a buffer that `setjmp` has not filled",
            _ => "`longjmp` to a function that has returned",
        };
        return Err(Halt::Fault(FaultKind::BadCall, message.to_owned()));
    };
    state.unwind(call.code, landing.call.depth);
    state.pc = landing.pc;
    call.frame = landing.result;
    for (slot, value) in temporaries(call, landing.pc, landing.result).zip(landing.temporaries) {
        call.state.stack.set(slot, value);
    }
    if let Some(mask) = landing.blocked_signals {
        let place = blocked_signals(call)?;
        call.state.memory.write_bits(place, 8, mask.into())?;
    }
    Ok(value.into())
}
