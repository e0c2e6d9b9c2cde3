//! Pseudo-random numbers, which are the ones that glibc gives. Entropy is the same in every run.

use super::call::{Answer, Call, Failure, Owned};
use super::io::random_byte;
use super::table::{Part, failable, native};
use crate::lang::arith::Scalar;
use crate::vm::memory::Pointer;
use crate::vm::outcome::Halt;

const BITS_48: u64 = (1 << 48) - 1;

pub const PARTS: &[Part] = &[
    Part {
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
            failable("unsigned arc4random(void)", |call| Ok(i64::from(word(call)).into())),
            failable("unsigned arc4random_uniform(unsigned)", |call| {
                Ok(i64::from(word(call)).checked_rem(call.int(0)).unwrap_or(0).into())
            }),
            failable("void arc4random_buf(void *, size_t)", |call| fill(call).map(Answer::from)),
        ],
    },
    Part {
        header: "sys/random.h",
        rows: &[failable("ssize_t getrandom(void *, size_t, unsigned)", |call| {
            fill(call).map(|()| call.int(1).into())
        })],
    },
    Part {
        header: "unistd.h",
        rows: &[failable("int getentropy(void *, size_t)", |call| fill(call).map(Answer::from))],
    },
];

/// Takes `count` bytes of what stands in for the system's entropy.
fn entropy(call: &mut Call<'_>, count: u64) -> impl Iterator<Item = u8> + use<> {
    let taken = &mut call.state.library.random.entropy_taken;
    let start = std::mem::replace(taken, taken.saturating_add(count));
    (start..*taken).map(random_byte)
}

fn word(call: &mut Call<'_>) -> u32 {
    entropy(call, size_of::<u32>() as u64).fold(0, |word, byte| word << 8 | u32::from(byte))
}

/// Fills the buffer that the first two arguments are.
fn fill(call: &mut Call<'_>) -> Result<(), Failure> {
    let bytes = entropy(call, call.size(1));
    call.writable(call.pointer(0), call.size(1))?
        .iter_mut()
        .zip(bytes)
        .for_each(|(to, byte)| *to = byte);
    Ok(())
}

#[derive(Clone, Default)]
pub struct Generators {
    additive: Additive,
    linear: u64,
    entropy_taken: u64,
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
