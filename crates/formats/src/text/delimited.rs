//! Delimited text: finds the header among titles, comments and a row of units.

use super::cells::{Separator, check_width};
use super::lines::{Line, Lines};
use super::table::{LaterHeaders, Table};
use crate::columns::{Heading, Selection, count_named, is_any_unit};
use crate::source::Opened;
use crate::{Error, Format, Options};

/// A line that names this many quantities is a header, not a title that happens to mention one.
const CONVINCING_NAMES: usize = 2;

/// This many rows of numbers together are the table, not settings above it.
const CONVINCING_ROWS: usize = 3;

pub(super) fn open<'a>(mut lines: Lines<'a>, options: &Options) -> Result<Opened<'a>, Error> {
    let head = lines.head();
    let separator = Separator::detect(head);
    for line in head.iter().filter(|line| !line.is_comment() && separator != Separator::Spaces) {
        check_width(line.number, separator.cells(&line.text).count())?;
    }
    let is_row = |line: &Line| !line.is_comment() && separator.count_values(&line.text) >= 2;
    let names = |line: &Line| {
        if is_row(line) { 0 } else { count_named(&headings(&line.text, separator), options) }
    };
    let scores: Vec<_> = head.iter().map(names).collect();

    let first_header = scores.iter().position(|score| *score >= CONVINCING_NAMES);
    let filled: Vec<_> = (first_header.unwrap_or(0)..head.len())
        .filter(|&at| !head[at].text.trim().is_empty())
        .collect();
    let table = filled
        .windows(CONVINCING_ROWS)
        .find(|run| run.iter().all(|&at| is_row(&head[at])))
        .map(|run| run[0]);
    let Some(first_row) = table.or_else(|| filled.iter().copied().find(|&at| is_row(&head[at])))
    else {
        return Err(Error::File(match first_header {
            Some(_) => "the file has a header but no samples".into(),
            None => format!(
                "the file is in no known format: no table of numbers begins by line {}",
                head.len()
            ),
        }));
    };
    let width = separator.cells(&head[first_row].text).count();
    check_width(head[first_row].number, width)?;

    // With no name to go by, the header is the last line of text that is as wide as the table.
    let fits = |at: usize| !is_row(&head[at]) && headings(&head[at].text, separator).len() == width;
    let header = (0..first_row)
        .filter(|&at| scores[at] > 0 || fits(at))
        .max_by_key(|&at| (scores[at], fits(at)));
    let header = header.filter(|&at| scores[at] >= CONVINCING_NAMES || fits(at));
    let mut columns =
        header.map_or(vec![Heading::default(); width], |at| headings(&head[at].text, separator));
    let mut body = header.map_or(first_row, |at| at + 1);
    let is_narrower =
        |line: &Line| !is_row(line) || separator.cells(&line.text).count() < columns.len();
    if separator == Separator::Spaces && head[first_row..].iter().all(is_narrower) {
        let by_number = options.pressure_column.as_ref().map(|_| vec![Heading::default(); width]);
        let cause = format!(
            "the header's {} words do not line up with the {width} columns below",
            columns.len()
        );
        let unmatched = Error::unsettled(
            cause,
            "--pressure-column, --flow-column and --time-column, by number",
        );
        columns = header.and_then(|at| regroup(&head[at], width)).or(by_number).ok_or(unmatched)?;
    }
    while body < first_row
        && (head[body].is_comment() || separator.count_values(&head[body].text) == 0)
    {
        add_units(&mut columns, uncommented(&head[body].text), separator);
        body += 1;
    }

    let known = head[header.unwrap_or(body)..body].iter().map(|line| line.text.clone()).collect();
    let repeat = RepeatedHeader { separator, known };

    let mut selection = Selection::choose(&columns, options)?;
    lines.skip(body);
    let table = Table::new(lines, separator, columns.len(), &mut selection, repeat)?;
    Ok(Opened { format: Format::Delimited, selection, rate: None, source: Box::new(table) })
}

/// Programs such as NumPy write the header as a comment.
fn uncommented(text: &str) -> &str {
    let bare = text.trim_start_matches(['#', '%', '/', '\u{feff}']);
    // A first column may itself be headed `#`.
    if bare.starts_with([',', ';', '\t', '|']) { text } else { bare }
}

pub(super) fn headings(text: &str, separator: Separator) -> Vec<Heading> {
    let mut headings: Vec<Heading> = Vec::new();
    for cell in separator.cells(uncommented(text)).take(crate::MAX_COLUMNS + 1) {
        match headings.last_mut() {
            Some(last) if separator == Separator::Spaces && continues(&last.text, cell) => {
                last.text += &format!(" {cell}")
            }
            _ => headings.push(Heading::new(cell, "")),
        }
    }
    headings
}

/// Whether a word belongs to the heading before it, where spaces also separate columns.
fn continues(heading: &str, word: &str) -> bool {
    let in_brackets = heading.contains(['(', '[']) && !heading.contains([')', ']']);
    in_brackets
        || word.starts_with(['(', '['])
        || heading.eq_ignore_ascii_case("date") && word.eq_ignore_ascii_case("time")
}

/// Splits a header at its wider spaces, for headings of several words. `None` unless that gives one
/// heading for each column.
fn regroup(header: &Line, width: usize) -> Option<Vec<Heading>> {
    let text = uncommented(&header.text).replace('\t', "  ");
    let groups: Vec<_> = text
        .split("  ")
        .filter(|text| !text.trim().is_empty())
        .map(|text| Heading::new(text, ""))
        .collect();
    (groups.len() == width).then_some(groups)
}

/// Takes units from a line below the header, if that is what it holds.
fn add_units(columns: &mut [Heading], text: &str, separator: Separator) {
    let cells: Vec<_> = separator.cells(text).collect();
    let lines_up = separator != Separator::Spaces || cells.len() == columns.len();
    if lines_up && cells.iter().any(|cell| is_any_unit(cell)) {
        for (column, unit) in columns.iter_mut().zip(cells) {
            column.unit = unit.into();
        }
    }
}

/// Files that were joined end to end repeat their header, which is harmless only if it is the same.
pub(super) struct RepeatedHeader {
    pub separator: Separator,
    pub known: Vec<String>,
}

impl LaterHeaders for RepeatedHeader {
    fn take(&mut self, line: &Line) -> bool {
        let text = line.text.trim_start_matches('\u{feff}').trim();
        self.known.iter().any(|known| known.trim() == text)
    }

    fn check(&self, line: &Line) -> Result<(), Error> {
        let cells = headings(&line.text, self.separator);
        let units = cells.iter().filter(|cell| is_any_unit(&cell.text)).count();
        if count_named(&cells, &Options::default()).max(units) >= CONVINCING_NAMES {
            return Err(Error::at(
                line.number,
                "a different header begins here; split the file at this line",
            ));
        }
        Ok(())
    }
}
