//! Tests that run the real binary.

mod cbmc;
mod files;
mod gcc;
mod limits;
mod mounts;
mod native;
mod revisions;
mod support;
mod terminal;
mod transcripts;
mod verifiers;
