//! Any calls of the C interface, with any samples. The driver is that of the property tests.

#![no_main]

#[path = "../../crates/abi/tests/interface/driver/mod.rs"]
mod driver;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| drop(driver::drive(bytes)));
