//! A solver's model.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| lockstep_fuzz::counterexample("function.c", bytes));
