//! `oscivent analyze`: a recording, replayed through the monitor that firmware runs.

mod arguments;
mod findings;
mod json;
mod replay;
mod source;
mod survey;
mod tables;
mod traces;

pub use arguments::Arguments;
pub use traces::each_breath;

use anyhow::{Context, Result};
use findings::Findings;
use source::Source;
use std::io::Write;
use survey::Survey;

pub fn run(arguments: &Arguments, out: &mut impl Write) -> Result<()> {
    let findings = analyze(arguments).with_context(|| arguments.file_name())?;
    if arguments.json {
        json::write(&findings, out)?
    } else {
        tables::write(&findings, out)?
    }
    Ok(())
}

fn analyze(arguments: &Arguments) -> Result<Findings> {
    let mut source = Source::open(arguments)?;
    let head = source.head(survey::LENGTH)?;
    let survey = Survey::new(arguments, &head, source.sample_rate())?;
    let mut findings = Findings::new(arguments.file_name(), source.description(), survey);
    let config = findings.survey.config;
    let rows = head.into_iter().map(Ok).chain(&mut source);
    findings.samples = replay::replay(&config, rows, |event, now| findings.note(event, now))?;
    findings.warnings = source.warnings();
    Ok(findings)
}
