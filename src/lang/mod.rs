//! Text in, a typed tree out.
//!
//! The stages run in this order: a [`provider`] gives a file, [`text`] decodes it, `lexer` splits
//! it, `preprocess` expands it and [`parse`] builds the syntax tree of one [`unit`]. Then [`link`]
//! chooses a program's units, and [`check`] resolves their names and types into a
//! [`tree::Program`].
//!
//! In a typed tree every name is an index and every conversion is explicit.
//! Programs, inputs and debugger expressions all pass through the same grammar and checker, and
//! [`arith`] is the only definition of what an operator computes.

pub mod arith;
pub mod ast;
pub mod check;
pub mod error;
pub mod input;
pub mod lexer;
pub mod library;
pub mod link;
pub mod literal;
pub mod memo;
pub mod parse;
mod preprocess;
pub mod provider;
pub mod source;
pub mod spelling;
pub mod text;
pub mod tree;
pub mod types;
pub mod unit;
pub mod vocabulary;
pub mod written;

use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

/// The stages recurse as deeply as a program nests. This is room for the limit on nesting; pages that
/// are never touched cost nothing.
pub const STACK_BYTES: usize = 256 << 20;

/// An identifier or any other short, shared piece of text.
pub type Name = Arc<str>;

/// The dialect that a program is written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Language {
    #[default]
    C,
    Wlang,
}

impl Language {
    /// The language that a file's extension implies.
    pub fn of(path: &Path) -> Self {
        match text::extension(path).as_str() {
            "c" | "i" => Self::C,
            _ => Self::Wlang,
        }
    }
}
