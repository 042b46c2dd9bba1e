//! The findings as CSV files, with the keys of the JSON as their columns.

use super::{json, peep_trial, words};
use crate::output::{key, number};
use anyhow::{Context, Result};
use oscivent_replay::Findings;
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

const NAMES: [&str; 10] = [
    "summary",
    "breaths",
    "impedance",
    "occlusions",
    "expiratory_holds",
    "tracking",
    "peep_steps",
    "faults",
    "asynchronies",
    "occluded_efforts",
];

/// Writes every file, empty if need be, so that none is left over from another recording.
pub fn write(findings: &Findings, folder: &Path) -> Result<()> {
    let spectra = findings.parts().flat_map(|part| {
        let points = findings.impedance(part).into_iter();
        points.map(move |point| led_by("part", json!(key(part)), json::impedance(&point)))
    });
    let steps = peep_trial::steps(findings);
    let episodes = findings.episodes();
    let tables: [&mut dyn Iterator<Item = Value>; NAMES.len()] = [
        &mut summary(findings).into_iter(),
        &mut findings.breaths.iter().map(json::breath),
        &mut { spectra },
        &mut findings.occlusions.iter().map(json::occlusion),
        &mut findings.expiratory_holds.iter().map(json::expiratory_hold),
        &mut findings.tracking.iter().map(json::tracking),
        &mut steps.iter().map(peep_trial::step_json),
        &mut episodes.iter().map(json::fault),
        &mut findings.asynchronies.iter().map(json::asynchrony),
        &mut findings.occluded_efforts.iter().map(json::occluded_effort),
    ];
    paths(folder).zip(tables).try_for_each(|(path, rows)| {
        save(&path, rows).with_context(|| format!("writing {}", path.display()))
    })
}

pub fn paths(folder: &Path) -> impl Iterator<Item = PathBuf> {
    NAMES.iter().map(|name| folder.join(name).with_extension("csv"))
}

fn summary(findings: &Findings) -> Vec<Value> {
    let (headline, details) = words::recording(findings);
    let line = |topic| move |text| json!({ "topic": topic, "text": text });
    let recording = [headline].into_iter().chain(details).map(line("recording"));
    let said = words::findings(findings).into_iter().map(line("finding"));
    let index =
        findings.asynchrony_index().map(|it| line("asynchrony_index")(number(it).to_string()));
    [line("file")(findings.file_name.clone())]
        .into_iter()
        .chain(recording)
        .chain(said)
        .chain(index)
        .collect()
}

fn led_by(name: &str, value: Value, mut row: Value) -> Value {
    if let Some(cells) = row.as_object_mut() {
        cells.shift_insert(0, name.into(), value);
    }
    row
}

fn save(path: &Path, rows: &mut dyn Iterator<Item = Value>) -> Result<()> {
    let mut file = csv::Writer::from_path(path)?;
    for (index, row) in rows.enumerate() {
        let Value::Object(mut cells) = row else { continue };
        cells.retain(|_, cell| !cell.is_array());
        if cells.contains_key("valid") {
            cells.entry("reason").or_insert(Value::Null);
            cells.entry("reason_code").or_insert(Value::Null);
        }
        if index == 0 {
            file.write_record(cells.keys())?;
        }
        file.write_record(cells.values().map(cell))?;
    }
    Ok(file.flush()?)
}

fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        // A spreadsheet would run this as a formula.
        Value::String(text) if text.trim_start().starts_with(['=', '+', '-', '@']) => {
            format!("'{text}")
        }
        Value::String(text) => text.clone(),
        number => number.to_string(),
    }
}
