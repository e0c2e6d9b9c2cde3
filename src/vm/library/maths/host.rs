//! Calls into the host's glibc, for the functions of one or two floats.
//!
//! They are found by name at run time. Linking to them would not do: Rust brings its own `cbrt`,
//! `fmod` and others, which round differently and set no `errno`.

#![allow(unsafe_code)]

use std::sync::LazyLock;

use libloading::Library;

use super::Portable;
use crate::lang::arith::{Bits, Scalar, double, single};
use crate::vm::library::errno::Errno;
use crate::vm::library::table::{Behaviour, Entry};

// SAFETY: every Rust program on such a host has this library loaded already, so nothing is run.
static LIBM: LazyLock<Option<Library>> =
    LazyLock::new(|| unsafe { Library::new("libm.so.6") }.ok());

#[derive(Clone, Copy)]
pub enum Function {
    Float(extern "C" fn(f32) -> f32),
    Floats(extern "C" fn(f32, f32) -> f32),
    Double(extern "C" fn(f64) -> f64),
    Doubles(extern "C" fn(f64, f64) -> f64),
    #[cfg(target_arch = "x86_64")]
    Extended(extended::Function),
}

impl Function {
    pub fn of(entry: &Entry) -> Option<Self> {
        let Behaviour::Maths(portable) = entry.behaviour else { return None };
        let (libm, name) = (LIBM.as_ref()?, &*entry.name);
        // SAFETY: a row for maths has the prototype that C gives the name, with as many parameters
        // as its portable form. These functions are defined for all arguments, and the library
        // is never unloaded.
        unsafe {
            Some(match (entry.real, portable) {
                (Scalar::F32, Portable::One(_)) => Self::Float(*libm.get(name).ok()?),
                (Scalar::F32, Portable::Two(_)) => Self::Floats(*libm.get(name).ok()?),
                (Scalar::F64, Portable::One(_)) => Self::Double(*libm.get(name).ok()?),
                (Scalar::F64, Portable::Two(_)) => Self::Doubles(*libm.get(name).ok()?),
                #[cfg(target_arch = "x86_64")]
                (Scalar::F80, _) => Self::Extended(extended::Function::at(*libm.get(name).ok()?)),
                _ => return None,
            })
        }
    }

    /// The result, and what `errno` is set to.
    pub fn call(self, a: Bits, b: Bits) -> (Bits, Option<Errno>) {
        errno::set_errno(errno::Errno(0));
        let result = match self {
            Self::Float(function) => function(single(a)).to_bits().into(),
            Self::Floats(function) => function(single(a), single(b)).to_bits().into(),
            Self::Double(function) => function(double(a)).to_bits().into(),
            Self::Doubles(function) => function(double(a), double(b)).to_bits().into(),
            #[cfg(target_arch = "x86_64")]
            Self::Extended(function) => function.call(a, b),
        };
        let number = errno::errno().0;
        (result, [Errno::Domain, Errno::Range].into_iter().find(|it| *it as i32 == number))
    }
}

/// Rust has no `long double`, so such a call is spelled out.
#[cfg(target_arch = "x86_64")]
mod extended {
    use crate::lang::arith::Bits;

    #[derive(Clone, Copy)]
    pub struct Function(unsafe extern "C" fn());

    impl Function {
        /// # Safety
        ///
        /// `address` is that of a function from one or two `long double`s to another.
        pub unsafe fn at(address: unsafe extern "C" fn()) -> Self {
            Self(address)
        }

        pub fn call(self, a: Bits, b: Bits) -> Bits {
            let mut result: Bits = 0;
            // SAFETY: this is the System V convention for what `at` was promised. The arguments lie
            // on the stack, which stays aligned, and the result is taken off the x87 stack into 10
            // of the 16 bytes of `result`, whose address is in a register that the callee keeps.
            unsafe {
                std::arch::asm!(
                    "push {b_high}",
                    "push {b_low}",
                    "push {a_high}",
                    "push {a_low}",
                    "call {function}",
                    "add rsp, 32",
                    "fstp tbyte ptr [r12]",
                    a_low = in(reg) a as u64,
                    a_high = in(reg) (a >> 64) as u64,
                    b_low = in(reg) b as u64,
                    b_high = in(reg) (b >> 64) as u64,
                    function = in(reg) self.0,
                    in("r12") &raw mut result,
                    clobber_abi("C"),
                );
            }
            result
        }
    }
}
