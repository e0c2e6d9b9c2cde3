//! Tests that run the real binary.

mod adapter;
mod cbmc;
mod files;
mod gcc;
mod limits;
mod mounts;
mod native;
mod page;
mod revisions;
mod support;
mod terminal;
mod transcripts;
mod verifiers;
