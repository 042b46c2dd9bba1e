//! The committed headers are those that the sources generate.

use std::process::Command;

#[test]
fn the_committed_headers_are_current() {
    let root = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");
    let mut check = Command::new(env!("CARGO_BIN_EXE_oscivent-header"));
    let output = check.arg("--check").current_dir(root).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}
