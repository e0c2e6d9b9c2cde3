//! A project's files in, built programs out.
//!
//! A [`Recipe`] names the files of one program, perhaps with their `compile_commands` and at a
//! [`git`] revision. [`Mounts`] names those that it may read as it runs. A [`Store`] reads them all
//! once, and keeps what it has made of them for as long as they are the same.
//!
//! Nothing here writes to a project.

mod compile_commands;
pub mod git;
mod mounts;
mod recipe;
mod store;

pub use mounts::Mounts;
pub use recipe::{Recipe, Source};
pub use store::{Built, Store};
