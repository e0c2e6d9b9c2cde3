//! A session of DIbugger's.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| lockstep_fuzz::rdbf(bytes));
