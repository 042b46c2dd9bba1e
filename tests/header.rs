//! The committed header is the one that the sources generate.

use std::{env, fs};

#[test]
fn the_committed_header_is_current() {
    let generated = include_str!(concat!(env!("OUT_DIR"), "/oscivent.h"));
    let committed = concat!(env!("CARGO_MANIFEST_DIR"), "/include/oscivent.h");
    if env::var_os("UPDATE_HEADER").is_some() {
        fs::write(committed, generated).unwrap();
    }
    assert!(fs::read_to_string(committed).unwrap() == generated, "run `make header`");
}
