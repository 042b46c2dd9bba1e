//! The library as C sees it.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

const STRICT: [&str; 4] = ["-Wall", "-Wextra", "-Wpedantic", "-Werror"];

fn here(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn succeeds(command: &mut Command) {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(
        output.status.success(),
        "{command:?}: {}\n{}",
        output.status,
        String::from_utf8_lossy(&output.stderr)
    );
}

#[test]
fn committed_header_is_current() {
    let mut generated = Vec::new();
    cbindgen::Builder::new()
        .with_config(cbindgen::Config::from_file(here("cbindgen.toml")).unwrap())
        .with_src(here("../sim/src/lib.rs"))
        .with_src(here("src/lib.rs"))
        .generate()
        .unwrap()
        .write(&mut generated);
    let header = here("../../include/oscivent_sim.h");
    if env::var_os("UPDATE_HEADER").is_some() {
        fs::write(&header, &generated).unwrap();
    }
    let current = fs::read(header).unwrap() == generated;
    assert!(current, "stale: run `make header`");
}

#[test]
fn c_and_cpp_compilers_accept_the_interface_without_warnings() {
    for (compiler, language, standard) in
        [("cc", "c", "-std=c99"), ("cc", "c", "-std=c11"), ("c++", "c++", "-std=c++17")]
    {
        let options = ["-fsyntax-only", standard, "-x", language];
        succeeds(
            Command::new(compiler)
                .args(STRICT)
                .args(options)
                .arg(here("../../include/oscivent_sim.h")),
        );
    }
}

#[test]
fn a_c_program_can_ventilate_a_patient_and_read_the_truth() {
    // Cargo does not build a C library for its tests unless it is asked to.
    let scratch = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let target = scratch.parent().unwrap();
    succeeds(
        Command::new(env!("CARGO"))
            .args(["build", "-p", env!("CARGO_PKG_NAME"), "--target-dir"])
            .arg(target),
    );
    let libraries = target.join("debug").display().to_string();
    let program = scratch.join("virtual_patient");
    succeeds(
        Command::new("cc")
            .args(STRICT)
            .args(["-std=c99", "-I"])
            .args([here("../../include"), here("tests/virtual_patient.c")])
            .args([format!("-L{libraries}"), format!("-Wl,-rpath,{libraries}")])
            .args(["-loscivent_sim", "-lm", "-o"])
            .arg(&program),
    );
    // Cargo's search path could lead to an older copy.
    succeeds(Command::new(program).env_remove("LD_LIBRARY_PATH"));
}
