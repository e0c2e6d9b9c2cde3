//! A violation witness or a test case.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| lockstep_fuzz::counterexample("task.c", bytes));
