//! Recordings from a Getinge Servo-U: `[REC]`, the settings, `[DATA]`, then a table.
//!
//! The headings are in the ventilator's language, so columns are known by their order and units: time, breath phase,
//! airway pressure, flow, volume.

use super::cells::{Separator, check_width};
use super::delimited::{RepeatedHeader, headings};
use super::lines::{Line, Lines};
use super::table::Table;
use crate::columns::{Heading, Selection, Stated};
use crate::source::Opened;
use crate::{Error, FlowUnit, Format, Options, PressureUnit};

/// Where pressure and flow stand, counted from 1, should their units be in an unknown script.
const PRESSURE_COLUMN: usize = 3;
const FLOW_COLUMN: usize = 4;

fn find_section(head: &[Line], name: &str) -> Option<usize> {
    head.iter().position(|line| line.text.trim_matches([' ', '\t', ',', ';', '"']) == name)
}

pub(super) fn recognises(head: &[Line]) -> bool {
    ["[REC]", "[RECRUITMENT]"].iter().any(|section| find_section(head, section).is_some())
}

pub(super) fn open<'a>(mut lines: Lines<'a>, options: &Options) -> Result<Opened<'a>, Error> {
    if find_section(lines.head(), "[REC]").is_none() {
        let cause = "this Servo-U export has one row a breath; a recording, which begins [REC], has waveforms";
        return Err(Error::File(cause.into()));
    }
    let no_table = || Error::File("the Servo-U recording has no table under [DATA]".into());
    lines.skip(find_section(lines.head(), "[DATA]").ok_or_else(no_table)? + 1);
    lines.skip(lines.head().iter().take_while(|line| line.text.trim().is_empty()).count());
    let separator = Some(Separator::detect(lines.head()))
        .filter(|found| *found != Separator::Spaces)
        .unwrap_or(Separator::TAB);
    let header = lines.head().first().ok_or_else(no_table)?;
    let columns = headings(&header.text, separator);
    check_width(header.number, columns.len())?;
    let repeat = RepeatedHeader { separator, known: vec![header.text.clone()] };
    lines.skip(1);

    let mut options = options.clone();
    options.time_column.get_or_insert_with(|| "1".into());
    options
        .pressure_column
        .get_or_insert_with(|| first_in::<PressureUnit>(&columns, PRESSURE_COLUMN));
    if options.volume_column.is_none() {
        options.flow_column.get_or_insert_with(|| first_in::<FlowUnit>(&columns, FLOW_COLUMN));
    }
    let mut selection = Selection::choose(&columns, &options)?;
    let table = Table::new(lines, separator, columns.len(), &mut selection, repeat)?;
    Ok(Opened { format: Format::ServoU, selection, rate: None, source: Box::new(table) })
}

/// The number of the first column with this kind of unit, looking no further than its usual place.
fn first_in<U: std::str::FromStr + PartialEq>(columns: &[Heading], usual: usize) -> String {
    let position = columns
        .iter()
        .take(usual)
        .position(|column| matches!(column.stated::<U>(), Stated::Known(_)));
    position.map_or(usual, |position| position + 1).to_string()
}
