//! The rows of a table, whichever header came before them.

use super::cells::{Separator, check_width};
use super::clock::{Clock, Stamp};
use super::lines::{Line, Lines};
use super::number::{DecimalMark, final_decimals};
use crate::Error;
use crate::columns::Selection;
use crate::error::excerpt;
use crate::source::{Sample, Source};
use crate::warnings::{Kind, Warnings};

/// Unreadable lines at the very end are a footer or a cut-off row, if there are no more than this.
const MAX_FOOTER_LINES: u64 = 20;

/// Headers that come again further down a table.
pub(super) trait LaterHeaders {
    /// Takes a line that belongs to such a header. Every line is offered.
    fn take(&mut self, line: &Line) -> bool;

    /// Refuses an unreadable line if it changes the meaning of the rows below it.
    fn check(&self, _line: &Line) -> Result<(), Error> {
        Ok(())
    }
}

pub(super) struct Table<'a, I> {
    lines: Lines<'a>,
    line: Line,
    separator: Separator,
    /// The number of columns in the header.
    width: usize,
    /// The cells that a row must have.
    needed: usize,
    time: Option<usize>,
    values: [Option<usize>; 3],
    mark: DecimalMark,
    /// The clock is present if times are clock times, and not plain numbers.
    clock: Option<Clock>,
    start: Option<Stamp>,
    /// The digits after the decimal mark at the end of a row, if that never varies.
    final_decimals: Option<usize>,
    has_rows: bool,
    pub later_headers: I,
}

impl<'a, I> Table<'a, I> {
    /// `lines` must have been moved past the header.
    pub(super) fn new(
        lines: Lines<'a>,
        separator: Separator,
        width: usize,
        selection: &mut Selection,
        later_headers: I,
    ) -> Result<Self, Error> {
        let (time, values) =
            (selection.time.as_ref().map(|time| time.position), selection.value_positions());
        let rows: Vec<_> = lines
            .head()
            .iter()
            .filter(|line| !line.is_comment() && separator.count_values(&line.text) >= 2)
            .collect();
        let column = |position| {
            rows.iter().filter_map(move |line| separator.cells(&line.text).nth(position))
        };

        let mark = DecimalMark::detect(values.into_iter().chain([time]).flatten().flat_map(column))
            .map_err(|cell| {
                let line =
                    rows.iter().find(|line| line.text.contains(cell)).map_or(0, |line| line.number);
                let doubt =
                    "could mark decimals or thousands; save the file without digit grouping";
                Error::at(line, format!("the comma in \"{}\" {doubt}", excerpt(cell)))
            })?;
        let start = time.and_then(|position| column(position).find_map(Stamp::parse));
        if let (Some(time), Some(_)) = (&mut selection.time, start) {
            time.unit = "clock time";
        }
        let mut decimals =
            rows.iter().filter(|line| line.ended).map(|line| final_decimals(&line.text));
        let final_decimals = decimals.next().filter(|first| decimals.all(|other| other == *first));
        let mut needed = values.into_iter().chain([time]).flatten().max().unwrap_or(0) + 1;
        if separator == Separator::Spaces {
            // Between spaces an empty cell leaves no trace, and moves the later ones along.
            let mut widths: Vec<_> =
                rows.iter().map(|line| separator.cells(&line.text).count().min(width)).collect();
            widths.sort_unstable();
            needed = needed.max(widths.get(widths.len() / 2).copied().unwrap_or(0));
        }
        let clock = start.map(|_| Clock::default());
        Ok(Self {
            lines,
            line: Line::default(),
            separator,
            width,
            needed,
            time,
            values,
            mark,
            clock,
            start,
            final_decimals,
            has_rows: false,
            later_headers,
        })
    }

    /// Reads the current line's sample, and says whether it has every cell. An error gives the
    /// cause without the line.
    fn parse_row(&mut self) -> Result<(Sample, bool), String> {
        let mut sample =
            Sample { line: self.line.number, time: f64::NAN, lost: 0, values: [f64::NAN; 3] };
        let mut count = 0;
        for (position, cell) in self.separator.cells(&self.line.text).enumerate() {
            let unreadable = |expected| {
                format!("\"{}\" in column {} is not {expected}", excerpt(cell), position + 1)
            };
            count += 1;
            if let Some(value) = self.values.iter().position(|wanted| *wanted == Some(position)) {
                sample.values[value] =
                    self.mark.parse_or_missing(cell).ok_or_else(|| unreadable("a number"))?;
            } else if self.time == Some(position) {
                let missing = || self.mark.parse_or_missing(cell).filter(|time| time.is_nan());
                let time = match &mut self.clock {
                    Some(clock) => {
                        Stamp::parse(cell).map(|stamp| clock.seconds(stamp)).or_else(missing)
                    }
                    None => self.mark.parse_or_missing(cell),
                };
                sample.time = time.ok_or_else(|| unreadable("a time"))?;
            } else if position >= self.width && self.mark.parse(cell).is_some() {
                return Err(format!(
                    "it has more numbers than the header's {} columns, so they cannot be matched",
                    self.width
                ));
            } else if position >= self.width && cell.starts_with('#') {
                break;
            }
        }

        Ok((sample, count >= self.needed))
    }

    fn is_cut_short(&self) -> bool {
        !self.line.ended
            && self.final_decimals.is_some_and(|usual| final_decimals(&self.line.text) < usual)
    }
}

impl<I: LaterHeaders> Source for Table<'_, I> {
    fn next_sample(&mut self, warnings: &mut Warnings) -> Result<Option<Sample>, Error> {
        // An unreadable line, which is an error unless the table has ended.
        let mut fault: Option<(u64, String)> = None;
        while self.lines.read(&mut self.line)? {
            let number = self.line.number;
            if let Some((line, cause)) =
                fault.take_if(|(line, _)| !self.has_rows || number > *line + MAX_FOOTER_LINES)
            {
                return Err(Error::at(line, cause));
            }
            if self.line.text.len() >= crate::MAX_COLUMNS {
                check_width(number, self.separator.cells(&self.line.text).count())?;
            }
            let is_blank = self.separator.cells(&self.line.text).all(str::is_empty);
            if is_blank || self.line.is_comment() || self.later_headers.take(&self.line) {
                continue;
            }
            let row = self.parse_row();
            if row.is_err() {
                self.later_headers.check(&self.line)?;
            }
            match row {
                Ok((_, whole)) if !self.line.ended && (!whole || self.is_cut_short()) => {
                    warnings
                        .add(Kind::CutOff, || format!("line {number} is cut off, and is left out"));
                }
                Ok((mut sample, whole)) => {
                    if let Some((line, cause)) = fault {
                        return Err(Error::at(line, cause));
                    }
                    // There is no telling which cell a short row has lost.
                    if !whole {
                        sample.values = [f64::NAN; 3];
                    }
                    self.has_rows = true;
                    return Ok(Some(sample));
                }

                Err(_) if self.separator.count_values(&self.line.text) == 0 => {
                    warnings.add(Kind::SkippedLine, || {
                        format!(
                            "line {number} is skipped, as it is text: \"{}\"",
                            excerpt(&self.line.text)
                        )
                    });
                }
                Err(cause) => fault = fault.or(Some((number, cause))),
            }
        }
        match fault {
            Some((line, cause)) if !self.has_rows => return Err(Error::at(line, cause)),
            Some((line, cause)) => warnings.add(Kind::CutOff, || {
                format!("the table is taken to end before line {line}: {cause}")
            }),
            None => {}
        }
        Ok(None)
    }

    fn start_time(&self) -> Option<String> {
        self.start.and_then(Stamp::to_iso)
    }
}
