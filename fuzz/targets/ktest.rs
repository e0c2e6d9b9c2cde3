//! A test of KLEE's.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| lockstep_fuzz::counterexample("symbolic.c", bytes));
