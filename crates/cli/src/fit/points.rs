//! The points of a spectrum, from a table or from the output of `oscivent analyze --json`.

use super::arguments::Across;
use anyhow::{Context, Result, anyhow, ensure};
use oscivent_core::model::{FitPoint, MAX_FIT_POINTS};
use oscivent_core::{Hertz, Resistance};
use oscivent_formats::{Error, PressureUnit, read_spectrum};
use serde::de::{Deserializer, IgnoredAny, MapAccess, Visitor};
use serde_json::Value;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

/// A point, and the line that it came from if it was in a table.
pub type Located = (FitPoint, Option<u64>);

pub fn read(path: &Path, across: Across, unit: Option<PressureUnit>) -> Result<Vec<Located>> {
    let input: Box<dyn Read> =
        if path == Path::new("-") { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let mut input = BufReader::new(input);
    if input.fill_buf()?.trim_ascii_start().starts_with(b"{") {
        return from_analysis(input, across);
    }
    ensure!(across == Across::Total, "a table holds one spectrum, so --across has none to choose");
    let rows = read_spectrum(input, unit.unwrap_or(PressureUnit::CmH2O), MAX_FIT_POINTS);
    let rows = rows.map_err(|error| match error {
        Error::File(cause) => {
            anyhow!("{cause}; `oscivent analyze --json` makes a spectrum of a recording")
        }
        other => other.into(),
    })?;
    let located = rows.iter().map(|row| {
        (point([row.frequency, row.resistance, row.reactance, row.margin]), Some(row.line))
    });
    Ok(located.collect())
}

fn point([frequency, resistance, reactance, margin]: [f64; 4]) -> FitPoint {
    let [resistance, reactance, margin] =
        [resistance, reactance, margin].map(|z| Resistance(z as f32));
    FitPoint { frequency: Hertz(frequency as f32), resistance, reactance, margin }
}

/// The valid points alone.
fn from_analysis(input: impl Read, across: Across) -> Result<Vec<Located>> {
    let key = match across {
        Across::Total => "impedance",
        Across::Lung => "lung_impedance",
        Across::ChestWall => "chest_wall_impedance",
    };
    let points = serde_json::Deserializer::from_reader(input).deserialize_map(Member(key))?;
    let points = points
        .with_context(|| format!("it has no \"{key}\", as `oscivent analyze --json` gives"))?;
    let read = |from: &Value| {
        let number = |name| from[name].as_f64().unwrap_or(f64::NAN);
        (point(["frequency", "resistance", "reactance", "margin"].map(number)), None)
    };
    Ok(points.iter().filter(|point| point["valid"] == true).map(read).collect())
}

/// Takes one list from an object, without holding the day of breaths that may lie beside it.
struct Member(&'static str);

impl<'de> Visitor<'de> for Member {
    type Value = Option<Vec<Value>>;

    fn expecting(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("the output of `oscivent analyze --json`")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let mut found = None;
        while let Some(key) = map.next_key::<String>()? {
            if key == self.0 {
                found = Some(map.next_value()?);
            } else {
                map.next_value::<IgnoredAny>()?;
            }
        }
        Ok(found)
    }
}
