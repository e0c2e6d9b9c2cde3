//! A project's files in, built programs out.
//!
//! A [`Recipe`] names the files of one program. A [`Store`] reads them once, and keeps what it has
//! made of them for as long as they are the same. Nothing here writes to a project.

mod recipe;
mod store;

pub use recipe::{Recipe, Source};
pub use store::{Built, Store};
