//! Changes or paired steps in, what takes the violation away out.
//!
//! An experiment puts another run in the place of one program's, and tests the property again. The
//! other run is a *hybrid*, which has some of its text from the second program, or a *fork*, which is
//! given some of that program's values. `lab` runs and judges both kinds, `search` and `reduce` choose
//! the hybrids, `profile` tells a true one from a lucky one, and `patch` writes one down.
//! `forks` chooses the forks.
//!
//! Budgets count points and experiments. So an answer does not depend on the computer, and cores only
//! run ahead what one core would come to later.

mod forks;
mod lab;
mod patch;
mod profile;
mod reduce;
mod search;

pub use forks::{Forks, Transplant};
pub(super) use lab::allowance_for;
pub use lab::{Lab, Trial};
pub use patch::Patch;
pub use profile::Profile;
pub use search::{FEW_WORDS, Find, Search};

#[cfg(test)]
mod tests;
