//! A typed tree in, a machine that runs it out.
//!
//! [`compile`] translates a program into register [`code`]. A [`Machine`] runs that code for a
//! given number of points, on its own stack and in checked [`memory`], with [`files`] of its own,
//! and can be put back to any [`Snapshot`]. It is deterministic: a snapshot always has the same
//! future.
//!
//! `execute` defines what each operation does. `fast` is the inner loop: it runs the common case
//! of the common operations, and hands every other case back to `execute`. `native` does the same
//! in machine code for the functions that are hot, and `tiers` changes between the three.

pub mod alteration;
mod calls;
mod choosing;
pub mod code;
mod compile;
mod cursor;
pub mod doubt;
mod execute;
mod fast;
pub mod files;
pub mod fork;
mod lenient;
mod library;
mod machine;
pub mod memory;
mod native;
pub mod notes;
pub mod outcome;
mod paged;
pub mod sampling;
mod specialise;
mod stack;
mod start;
pub mod stepper;
pub mod tap;
mod tiers;

pub use compile::compile;
pub use library::{ALLOCATORS, declarations, maths_function};
pub use machine::{Location, Machine, Snapshot};
pub use native::Tiering;
pub use stack::Frame;
pub use start::{Start, World};
