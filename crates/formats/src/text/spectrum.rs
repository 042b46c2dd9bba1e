//! A table of impedance against frequency.

use std::io::Read;

use super::cells::Separator;
use super::delimited::headings;
use super::lines::{Line, Lines};
use super::number::DecimalMark;
use crate::error::excerpt;
use crate::units::normalise_unit;
use crate::{Error, PressureUnit};

/// The columns, each with the words that may begin its heading. The last may be absent.
const COLUMNS: [(&str, &[&str]); 4] = [
    ("frequency", &["frequency", "freq", "f"]),
    ("resistance", &["resistance", "r", "rrs", "real", "re"]),
    ("reactance", &["reactance", "x", "xrs", "imaginary", "imag", "im"]),
    ("margin", &["margin"]),
];
/// This many bytes are enough to recognise the encoding.
const SNIFFED_BYTES: u64 = 512;

/// One row of a spectrum, in hertz and cmH2O·s/L. A cell that says it has no value is NaN.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SpectrumRow {
    /// The row's line, counted from 1.
    pub line: u64,
    /// Hz.
    pub frequency: f64,
    /// The real part.
    pub resistance: f64,
    /// The imaginary part.
    pub reactance: f64,
    /// The 95 % half-width of each part, or zero if the file has none.
    pub margin: f64,
}

/// Reads delimited text with columns of frequency, resistance, reactance and perhaps margin.
/// `unit` is the pressure in headings that give no unit.
///
/// # Errors
/// If the columns or their units are not plain, a cell is not a number, or there are more than
/// `most_rows` rows.
pub fn read_spectrum(
    mut input: impl Read,
    unit: PressureUnit,
    most_rows: usize,
) -> Result<Vec<SpectrumRow>, Error> {
    let mut start = Vec::new();
    input.by_ref().take(SNIFFED_BYTES).read_to_end(&mut start)?;
    let mut lines = Lines::new(Box::new(start.as_slice().chain(input)), &start)?;
    let separator = Separator::detect(lines.head());
    let (header_lines, layout) = find_header(lines.head(), separator, unit)?;
    lines.skip(header_lines);

    let data = lines.head().iter().filter(|line| !line.is_comment());
    let mark =
        DecimalMark::detect(data.flat_map(|line| separator.cells(&line.text))).map_err(|cell| {
            Error::File(format!(
                "the comma in \"{}\" may mark decimals or thousands",
                excerpt(cell)
            ))
        })?;
    let (mut rows, mut line) = (Vec::new(), Line::default());
    while lines.read(&mut line)? {
        let cells: Vec<_> = separator.cells(&line.text).collect();
        let repeats_header = || named(&line, separator) == layout.headings;
        if line.is_comment() || cells.iter().all(|cell| cell.is_empty()) || repeats_header() {
            continue;
        } else if rows.len() == most_rows {
            let cause = format!("a spectrum may have at most {most_rows} rows");
            return Err(Error::at(line.number, cause));
        }
        rows.push(layout.row(line.number, &cells, mark)?);
    }
    Ok(rows)
}

/// Where each of `COLUMNS` lies, and the factor that converts its values to the library's units.
struct Layout {
    headings: Vec<String>,
    columns: [Option<(usize, f64)>; 4],
}

impl Layout {
    fn row(&self, line: u64, cells: &[&str], mark: DecimalMark) -> Result<SpectrumRow, Error> {
        if cells.iter().skip(self.headings.len()).any(|cell| !cell.is_empty()) {
            let (cells, headings) = (cells.len(), self.headings.len());
            return Err(Error::at(line, format!("it has {cells} cells under {headings} headings")));
        }
        let mut values = [0.0; 4];
        for ((value, column), (name, _)) in values.iter_mut().zip(self.columns).zip(COLUMNS) {
            let Some((index, scale)) = column else { continue };
            let cell =
                cells.get(index).ok_or_else(|| Error::at(line, format!("it has no {name}")))?;
            let not_a_number =
                || Error::at(line, format!("its {name}, \"{}\", is not a number", excerpt(cell)));
            *value = scale * mark.parse_or_missing(cell).ok_or_else(not_a_number)?;
        }
        let [frequency, resistance, reactance, margin] = values;
        Ok(SpectrumRow { line, frequency, resistance, reactance, margin })
    }
}

fn named(line: &Line, separator: Separator) -> Vec<String> {
    headings(&line.text, separator).into_iter().map(|heading| heading.text).collect()
}

/// The first line that names the three columns, with any line of units below it, and how many
/// lines that takes.
fn find_header(
    head: &[Line],
    separator: Separator,
    unit: PressureUnit,
) -> Result<(usize, Layout), Error> {
    for (place, line) in head.iter().enumerate() {
        let headings = named(line, separator);
        let below = head.get(place + 1).map(|line| separator.cells(&line.text).map(normalise_unit));
        let units: Option<Vec<_>> = below.map(Iterator::collect);
        let units = units.filter(|cells| cells.iter().any(|cell| cell == "hz"));
        let matches = COLUMNS.map(|(_, words)| -> Vec<_> {
            let unit_of = |(index, text): (usize, &String)| {
                let end = text.find(|c: char| !c.is_alphabetic()).unwrap_or(text.len());
                words.contains(&&*text[..end].to_lowercase()).then(|| {
                    let below = units.as_ref().and_then(|units| units.get(index));
                    (index, normalise_unit(&text[end..]) + below.map_or("", String::as_str))
                })
            };
            headings.iter().enumerate().filter_map(unit_of).collect()
        });
        if matches.iter().take(3).any(Vec::is_empty) {
            continue;
        }
        let mut columns = [None; 4];
        for ((column, found), (name, _)) in columns.iter_mut().zip(&matches).zip(COLUMNS) {
            let (index, stated) = match found.as_slice() {
                [] => continue,
                [only] => only,
                _ => return Err(Error::at(line.number, format!("two columns may be the {name}"))),
            };
            let scale = match (name, stated.as_str()) {
                ("frequency", stated) => matches!(stated, "" | "hz").then_some(1.0),
                (_, "") => Some(unit.size()),
                (_, stated) => impedance_scale(stated),
            };
            let cause = format!("the unit of \"{}\" is not known", excerpt(&headings[*index]));
            *column = Some((*index, scale.ok_or_else(|| Error::at(line.number, cause))?));
        }
        return Ok((place + 1 + usize::from(units.is_some()), Layout { headings, columns }));
    }
    Err(Error::File("no line has the headings frequency_Hz, resistance and reactance".into()))
}

/// The factor for a normalised unit of impedance, such as `kpasl` or `cmh2omls`.
fn impedance_scale(unit: &str) -> Option<f64> {
    let per_flow = [("sml", 1e3), ("mls", 1e3), ("sl", 1.0), ("ls", 1.0)];
    per_flow.iter().find_map(|(ending, scale)| {
        Some(scale * unit.strip_suffix(ending)?.parse::<PressureUnit>().ok()?.size())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Vec<[f64; 4]>, String> {
        let rows =
            read_spectrum(text.as_bytes(), PressureUnit::CmH2O, 2).map_err(|e| e.to_string())?;
        Ok(rows
            .iter()
            .map(|row| [row.frequency, row.resistance, row.reactance, row.margin])
            .collect())
    }

    #[test]
    fn a_spreadsheet_export_reads_as_the_plain_file_does() {
        let plain = read("frequency_Hz,resistance,reactance\n0.5,3.5,-2\n5,3,1.25\n");
        assert_eq!(plain, Ok(vec![[0.5, 3.5, -2.0, 0.0], [5.0, 3.0, 1.25, 0.0]]));
        let export = "\u{feff}Bed 4\r\nXrs;Note;F (Hz);Rrs\r\n-2;a;0,5;3,5\r\n;;;\r\n1,25;;5;3";
        assert_eq!(read(export), plain);
    }

    #[test]
    fn units_in_headings_are_converted() {
        let rows = read("f,R (kPa·s/L),X [cmH2O/(mL/s)],margin\n5,0.980665,-0.002,0.1\n").unwrap();
        approx::assert_relative_eq!(rows[0][..], [5.0, 10.0, -2.0, 0.1][..], max_relative = 1e-9);
        let rows = read("f,R,X\nHz,mmH2O.s/L,\n5,20,-3\n");
        assert_eq!(rows, Ok(vec![[5.0, 2.0, -3.0, 0.0]]));
    }

    #[test]
    fn a_bad_file_is_refused_with_its_line() {
        for (text, cause) in [
            ("f,r,x\n1,2,3\n2,two,3\n", "line 3: its resistance, \"two\", is not a number"),
            ("f,r,x\n1,2,3\n2,2\n", "line 3: it has no reactance"),
            ("f,r,x\n1,2,3\n2,2,5,3\n", "line 3: it has 4 cells under 3 headings"),
            ("f,r,x\n1,2,3\n2,2,3\n3,2,3\n", "line 4: a spectrum may have at most 2 rows"),
            ("f (rad/s),r,x\n1,2,3\n", "line 1: the unit of \"f (rad/s)\" is not known"),
            ("f,r,real,x\n1,2,2,3\n", "line 1: two columns may be the resistance"),
            ("1,2,3\n", "no line has the headings frequency_Hz, resistance and reactance"),
        ] {
            assert_eq!(read(text), Err(cause.into()));
        }
    }
}
