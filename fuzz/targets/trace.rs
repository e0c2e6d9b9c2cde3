//! A trace of CBMC or ESBMC.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| lockstep_fuzz::counterexample("harness.c", bytes));
