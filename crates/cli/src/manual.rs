//! The program's own help, in the forms that a system installs.

use anyhow::{Context, Result};
use std::io::Write;
use std::path::Path;

pub fn completions(
    shell: clap_complete::Shell,
    mut program: clap::Command,
    out: &mut impl Write,
) -> Result<()> {
    // The generator panics on an error in writing, and a closed pipe is one.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut program, "oscivent", &mut script);
    Ok(out.write_all(&script)?)
}

pub fn pages(program: clap::Command, folder: &Path) -> Result<()> {
    clap_mangen::generate_to(program, folder)
        .with_context(|| format!("writing in {}", folder.display()))
}
