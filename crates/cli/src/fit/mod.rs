//! `oscivent fit`: models, fitted to a spectrum or to each breath of a recording.

mod arguments;
mod breaths;
mod json;
mod points;
mod spectrum;
mod tables;

pub use arguments::Arguments;
pub use json::best_model_json;
pub use tables::best_model_sheet;

use anyhow::{Context, Result};
use oscivent_core::Reason;
use oscivent_core::model::{Model, ModelFit, Quantity};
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

/// A poor fit may be the model's fault, and not the signals'.
fn words(reason: Reason) -> String {
    match reason {
        Reason::None => String::new(),
        Reason::PoorFit => "the model does not follow the data".into(),
        reason => reason.to_string(),
    }
}

fn model_of(fit: &ModelFit) -> Option<Model> {
    Model::numbered(fit.model)
}

fn name(quantity: &Quantity) -> &'static str {
    quantity.name().to_str().unwrap_or_default()
}

fn unit(quantity: &Quantity) -> &'static str {
    quantity.unit().to_str().unwrap_or_default()
}
