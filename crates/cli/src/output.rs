//! How numbers, names and tables are written, whatever the command.

use comfy_table::{CellAlignment, Table, presets};
use oscivent_core::{Estimate, Reason};
use oscivent_replay::decimals;
pub use oscivent_replay::figure;
use serde_json::{Value, json};
use std::fmt::Debug;
use std::io::{self, Write};

/// Text from a file or its name, with nothing left in it that a terminal would obey.
pub fn printable(text: &str) -> String {
    let is_reordering = |c| matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let escape = |c: char| match c.is_control() || is_reordering(c) {
        true => c.escape_default().to_string(),
        false => c.to_string(),
    };
    text.chars().map(escape).collect()
}

/// The JSON name of an enumeration's value: `HoldTooShort` is `hold_too_short`.
pub fn key(value: impl Debug) -> String {
    heck::AsSnakeCase(format!("{value:?}")).to_string()
}

/// A JSON number with the digits of an f32 and no more, or null for NaN.
pub fn number(value: impl Into<f32>) -> Value {
    value.into().to_string().parse::<f64>().map_or(Value::Null, Value::from)
}

/// Adds `valid`, and `reason` with its stable `reason_code` when that is false.
pub fn judged(reason: Reason, mut object: Value) -> Value {
    object["valid"] = json!(!reason.is_fault());
    if reason.is_fault() {
        object["reason"] = json!(reason.to_string());
        object["reason_code"] = json!(key(reason));
    }
    object
}

/// `12.3 ± 0.4`, or a dash.
pub fn interval(estimate: Estimate) -> String {
    let Estimate { value, margin, valid, .. } = estimate;
    let places = decimals(value.abs().max(margin));
    // Rounding the margin up keeps it from ever reading as zero.
    let scale = 10f32.powi(places as i32);
    let margin = (margin * scale).ceil() / scale;
    if valid { format!("{value:.places$} ± {margin:.places$}") } else { "-".into() }
}

/// The same estimate in a unit a thousandth the size, as millilitres are of litres.
pub fn thousandths(mut estimate: Estimate) -> Estimate {
    (estimate.value, estimate.margin) = (estimate.value * 1e3, estimate.margin * 1e3);
    estimate
}

/// A table that has yet to be laid out. A heading's second line is its unit.
/// With no rows, only its footnote shows.
#[derive(Default)]
pub struct Sheet {
    pub title: String,
    pub headings: Vec<&'static str>,
    pub rows: Vec<Vec<String>>,
    pub footnote: Option<String>,
}

impl Sheet {
    pub fn write(self, out: &mut impl Write) -> io::Result<()> {
        if !self.rows.is_empty() {
            table(out, &self.title, &self.headings, self.rows)?;
        }
        self.footnote.iter().try_for_each(|footnote| writeln!(out, "{footnote}"))
    }
}

/// Whether the column with this heading holds words, and so is aligned left.
pub fn is_text(heading: &str) -> bool {
    matches!(heading, "note" | "")
}

/// Writes a titled table.
pub fn table(
    out: &mut impl Write,
    title: &str,
    headings: &[&str],
    rows: impl IntoIterator<Item = Vec<String>>,
) -> io::Result<()> {
    let mut table = Table::new();
    table.load_preset(presets::NOTHING).set_header(headings).add_rows(rows);
    for (column, heading) in table.column_iter_mut().zip(headings) {
        if !is_text(heading) {
            column.set_cell_alignment(CellAlignment::Right);
        }
    }
    writeln!(out, "\n{title}\n{}", table.trim_fmt())
}
