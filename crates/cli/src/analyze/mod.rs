//! `oscivent analyze`: a recording, replayed through the monitor that firmware runs.

mod arguments;
mod effort;
mod input;
mod json;
mod peep_trial;
mod report;
mod sheets;
mod spreadsheet;
mod words;

pub use arguments::Arguments;
pub use input::open;

use anyhow::{Context, Result, ensure};
use oscivent_replay::Findings;
use report::Sketch;
use std::fs;
use std::io::{self, Write};
use std::path::Path;

pub fn run(arguments: &Arguments, out: &mut impl Write) -> Result<()> {
    check_outputs(arguments)?;
    let (findings, sketch) = analyze(arguments).with_context(|| arguments.file_name())?;
    if let Some(path) = &arguments.report {
        let page = report::page(&findings, &sketch)?;
        fs::write(path, page).with_context(|| format!("writing {}", path.display()))?;
    }
    if let Some(folder) = &arguments.csv {
        fs::create_dir_all(folder).with_context(|| format!("making {}", folder.display()))?;
        spreadsheet::write(&findings, folder)?;
    }
    Ok(if arguments.json { json::write(&findings, out) } else { print(&findings, out) }?)
}

/// Refuses a bad destination before the analysis, which may be long.
fn check_outputs(arguments: &Arguments) -> Result<()> {
    let tables = arguments.csv.iter().flat_map(|folder| spreadsheet::paths(folder));
    for path in tables.chain(arguments.report.clone()) {
        let is_recording = same_file::is_same_file(&path, &arguments.file).unwrap_or(false);
        ensure!(!is_recording, "{} is the recording itself", path.display());
    }
    if let Some(path) = &arguments.report {
        let folder = path.parent().filter(|folder| *folder != Path::new(""));
        ensure!(folder.is_none_or(Path::is_dir), "there is no folder for {}", path.display());
        ensure!(!path.is_dir(), "{} is a folder", path.display());
    }
    if let Some(folder) = &arguments.csv {
        ensure!(!folder.is_file(), "{} is a file, and --csv takes a folder", folder.display());
    }
    Ok(())
}

fn analyze(arguments: &Arguments) -> Result<(Findings, Sketch)> {
    let (replay, name) = (open(arguments)?, arguments.file_name());
    let mut sketch = Sketch::new(replay.survey().sample_rate);
    let findings = match arguments.report {
        Some(_) => replay.run(&name, &mut sketch)?,
        None => replay.run(&name, &mut ())?,
    };
    Ok((findings, sketch))
}

fn print(findings: &Findings, out: &mut impl Write) -> io::Result<()> {
    let (headline, details) = words::recording(findings);
    writeln!(out, "{}: {headline}", findings.file_name)?;
    details.iter().try_for_each(|line| writeln!(out, "  {line}"))?;
    sheets::all(findings).into_iter().try_for_each(|sheet| sheet.write(out))?;
    writeln!(out, "\nFindings")?;
    words::findings(findings).iter().try_for_each(|sentence| writeln!(out, "  {sentence}"))
}
