//! `oscivent analyze`: a recording, replayed through the monitor that firmware runs.

mod arguments;
mod findings;
mod json;
mod replay;
mod report;
mod sheets;
mod source;
mod spreadsheet;
mod survey;
mod traces;
mod words;

pub use arguments::Arguments;
pub use traces::each_breath;

use anyhow::{Context, Result, ensure};
use findings::Findings;
use report::Sketch;
use source::Source;
use std::cell::RefCell;
use std::fs;
use std::io::{self, Write};
use std::path::Path;
use survey::Survey;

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
    let mut source = Source::open(arguments)?;
    let head = source.head(survey::LENGTH)?;
    let survey = Survey::new(arguments, &head, source.sample_rate())?;
    let mut findings = Findings::new(arguments.file_name(), source.description(), survey);
    let config = findings.survey.config;
    let sketch = RefCell::new(Sketch::new(source.sample_rate()));
    let rows = head.into_iter().map(Ok).chain(&mut source).inspect(|row| {
        if let (Ok(row), Some(_)) = (row, &arguments.report) {
            sketch.borrow_mut().draw(row);
        }
    });
    findings.samples = replay::replay(&config, rows, |event, now| {
        findings.note(event, now);
        sketch.borrow_mut().note(event, &findings);
    })?;
    findings.warnings = source.warnings();
    Ok((findings, sketch.into_inner()))
}

fn print(findings: &Findings, out: &mut impl Write) -> io::Result<()> {
    let (headline, details) = words::recording(findings);
    writeln!(out, "{}: {headline}", findings.file_name)?;
    details.iter().try_for_each(|line| writeln!(out, "  {line}"))?;
    sheets::all(findings).into_iter().try_for_each(|sheet| sheet.write(out))?;
    writeln!(out, "\nFindings")?;
    words::findings(findings).iter().try_for_each(|sentence| writeln!(out, "  {sentence}"))
}
