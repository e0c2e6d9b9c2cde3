//! Pseudo-random numbers, which are the ones that glibc gives.

use super::call::{Answer, Call, Owned};
use super::table::{Part, native};
use crate::lang::arith::Scalar;
use crate::vm::memory::Pointer;
use crate::vm::outcome::Halt;

const BITS_48: u64 = (1 << 48) - 1;

pub const PARTS: &[Part] = &[Part {
    header: "stdlib.h",
    rows: &[
        native("int rand(void); long random(void)", |call| {
            Ok(call.state.library.random.additive.next().into())
        }),
        native("void srand(unsigned n); void srandom(unsigned n)", |call| {
            let seed = call.int(0) as u32;
            call.state.library.random.additive.seed(seed);
            Ok(().into())
        }),
        native("int rand_r(unsigned *seed)", reentrant),
        native("void srand48(long n)", |call| {
            call.state.library.random.linear = u64::from(call.int(0) as u32) << 16 | 0x330e;
            Ok(().into())
        }),
        native("unsigned short *seed48(unsigned short *seed)", |call| {
            let linear = load_48(call, call.pointer(0))?;
            let before = std::mem::replace(&mut call.state.library.random.linear, linear);
            let kept = call.owned(Owned::Seed48, 6, |_| Vec::new())?;
            call.write(kept, &before.to_le_bytes()[..6]).map(|()| kept.into())
        }),
        native("double drand48(void)", |call| Ok(fraction(own_48(call)))),
        native("long lrand48(void)", |call| Ok(natural(own_48(call)))),
        native("long mrand48(void)", |call| Ok(signed(own_48(call)))),
        native("double erand48(unsigned short *seed)", |call| given_48(call).map(fraction)),
        native("long nrand48(unsigned short *seed)", |call| given_48(call).map(natural)),
        native("long jrand48(unsigned short *seed)", |call| given_48(call).map(signed)),
    ],
}];

#[derive(Clone, Default)]
pub struct Generators {
    additive: Additive,
    linear: u64,
}

/// The additive generator of glibc's `rand`: each number is the sum of the 3rd and 31st before it.
#[derive(Clone, Default)]
struct Additive {
    history: [u32; 31],
    /// The oldest in `history`. `None` until the first seed.
    oldest: Option<usize>,
}

impl Additive {
    fn seed(&mut self, seed: u32) {
        let mut word = i64::from(seed.max(1) as i32);
        for place in &mut self.history {
            *place = word as u32;
            word = (word * 16807).rem_euclid(i32::MAX.into());
        }
        self.oldest = Some(3);
        for _ in 0..310 {
            self.next();
        }
    }

    fn next(&mut self) -> i64 {
        if self.oldest.is_none() {
            self.seed(1);
        }
        let oldest = self.oldest.unwrap_or_default();
        self.history[oldest] = self.history[oldest].wrapping_add(self.history[(oldest + 28) % 31]);
        self.oldest = Some((oldest + 1) % 31);
        (self.history[oldest] >> 1).into()
    }
}

/// Three steps of the C standard's sample generator give 11, 10 and 10 bits.
fn reentrant(call: &mut Call<'_>) -> Result<Answer, Halt> {
    let mut state = call.load(Scalar::U32, call.pointer(0))? as u32;
    let mut number = 0;
    for bits in [11, 10, 10] {
        state = state.wrapping_mul(1_103_515_245).wrapping_add(12_345);
        number = number << bits | (state >> 16) & ((1 << bits) - 1);
    }
    call.store(Scalar::U32, call.pointer(0), state.into()).map(|()| i64::from(number).into())
}

/// One step of the generator that POSIX lays down for `drand48`.
fn step_48(state: u64) -> u64 {
    state.wrapping_mul(0x5_deec_e66d).wrapping_add(11) & BITS_48
}

fn load_48(call: &mut Call<'_>, pointer: Pointer) -> Result<u64, Halt> {
    Ok(call.read(pointer, 6)?.iter().rfold(0, |state, &byte| state << 8 | u64::from(byte)))
}

fn own_48(call: &mut Call<'_>) -> u64 {
    let state = &mut call.state.library.random.linear;
    *state = step_48(*state);
    *state
}

fn given_48(call: &mut Call<'_>) -> Result<u64, Halt> {
    let state = step_48(load_48(call, call.pointer(0))?);
    call.write(call.pointer(0), &state.to_le_bytes()[..6]).map(|()| state)
}

fn fraction(state: u64) -> Answer {
    (state as f64 / (BITS_48 + 1) as f64).into()
}

fn natural(state: u64) -> Answer {
    ((state >> 17) as i64).into()
}

fn signed(state: u64) -> Answer {
    i64::from((state >> 16) as i32).into()
}
