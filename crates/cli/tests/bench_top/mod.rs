//! The program, run in a folder of its own.

#![allow(dead_code, reason = "each test file uses its own part")]

use serde_json::Value;
use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

pub struct BenchTop(tempfile::TempDir);

impl BenchTop {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn write(&self, name: &str, text: impl AsRef<[u8]>) {
        fs::write(self.path(name), text).unwrap();
    }

    /// Arguments are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_oscivent"));
        command.current_dir(self.0.path()).args(arguments.split(' '));
        command
    }

    /// What a run that succeeds prints.
    pub fn print(&self, arguments: &str) -> String {
        let Output { status, stdout, stderr } = self.command(arguments).output().unwrap();
        assert!(status.success(), "{arguments}: {}", String::from_utf8_lossy(&stderr));
        String::from_utf8(stdout).unwrap()
    }

    /// What a run that ends with this status complains of.
    pub fn complaint(&self, arguments: &str, status: i32) -> String {
        let output = self.command(arguments).output().unwrap();
        assert_eq!((output.status.code(), output.stdout.len()), (Some(status), 0), "{arguments}");
        String::from_utf8(output.stderr).unwrap()
    }

    pub fn simulate(&self, name: &str, options: &str) {
        self.write(name, self.print(&format!("simulate {options}")));
    }

    pub fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.print(&format!("analyze {arguments} --json"))).unwrap()
    }
}
