//! The functions from numbers to a number, which native code computes with no look at the state.

use super::maths::Formula;
use super::table::{Behaviour, Entry};
use crate::lang::arith::Scalar;
use crate::lang::tree::Function;

/// A call of such a function, as a program has declared it.
#[derive(Clone, Copy)]
pub struct Pure {
    pub entry: &'static Entry,
    pub arity: usize,
    /// What the function computes in, and what the program gets.
    pub computed: Scalar,
    pub result: Scalar,
}

impl Pure {
    /// `None` unless each argument is passed as the function takes it.
    pub fn of(entry: &'static Entry, function: &Function) -> Option<Self> {
        let (computed, arity) = match entry.behaviour {
            Behaviour::Integer(_) => (Scalar::I64, 1),
            Behaviour::Maths(portable) => (entry.real, portable.arity()),
            _ => return None,
        };
        let is_fit = |scalar: Scalar| match computed {
            Scalar::I64 => !scalar.is_wide() && !scalar.is_float(),
            _ => !scalar.is_wide() && scalar == computed,
        };
        let signature = &function.signature;
        let result = signature.result.scalar().filter(|&it| is_fit(it))?;
        let is_usual = signature.parameters.len() == arity
            && signature.parameters.iter().all(|ty| ty.scalar().is_some_and(is_fit));
        (is_usual && !function.is_preferred).then_some(Self { entry, arity, computed, result })
    }
}

/// The result of a pure function, or `None` where it gives a warning or sets `errno`.
#[inline(always)]
pub fn evaluate(entry: &Entry, a: u64, b: u64) -> Option<u64> {
    match entry.behaviour {
        Behaviour::Integer(fold) => fold(a),
        Behaviour::Maths(portable) => {
            let (result, errno) = Formula::of(entry, portable).compute(a.into(), b.into());
            errno.is_none().then_some(result as u64)
        }
        _ => None,
    }
}
