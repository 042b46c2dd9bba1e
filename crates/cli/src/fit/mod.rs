//! `oscivent fit`: models, fitted to a spectrum or to each breath of a recording.

mod arguments;
mod breaths;
mod json;
mod points;
mod spectrum;
mod tables;

pub use arguments::Arguments;

use anyhow::{Context, Result};
use std::io::Write;

pub fn run(arguments: &Arguments, out: &mut impl Write) -> Result<()> {
    arguments.check()?;
    let (file, as_json) = (arguments.recording.file_name(), arguments.recording.json);
    if arguments.candidates().family().is_spectral() {
        let findings = spectrum::fit(arguments).context(file)?;
        match as_json {
            true => writeln!(out, "{:#}", json::spectrum(&findings))?,
            false => tables::spectrum(&findings, out)?,
        }
    } else {
        let findings = breaths::fit(arguments).context(file)?;
        match as_json {
            true => json::breaths(&findings, out)?,
            false => tables::breaths(&findings, out)?,
        }
    }
    Ok(())
}
