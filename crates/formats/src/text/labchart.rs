//! Text exported from ADInstruments LabChart: blocks of `Name=` lines, each followed by tab-separated rows.

use jiff::SignedDuration;
use jiff::civil::{DateTime, date};

use super::cells::{Separator, check_width};
use super::clock::{DAY, Stamp};
use super::lines::{Line, Lines};
use super::number::DecimalMark;
use super::table::{LaterHeaders, Table};
use crate::columns::{Heading, Selection};
use crate::source::{Opened, Sample, Source, UNKNOWN_PAUSE};
use crate::warnings::{Kind, Warnings};
use crate::{Error, Format, Options, TimeUnit};

/// A row may begin with a date and a time.
const MAX_LEADING_COLUMNS: usize = 2;

/// The lines of a header that matter here.
#[derive(Clone, Default)]
struct Header {
    interval: String,
    excel_date: String,
    time_format: String,
    titles: Vec<String>,
    ranges: Vec<String>,
    unit_names: Vec<String>,
}

impl Header {
    /// Takes in a line, if it belongs to a header.
    fn read(&mut self, line: &Line, separator: Separator) -> bool {
        let Some(name) = setting_name(line) else { return false };
        let cells = || separator.cells(&line.text).skip(1).map(String::from);
        let first = || cells().next().unwrap_or_default();
        match name.to_ascii_lowercase().as_str() {
            "interval" => self.interval = first(),
            "exceldatetime" => self.excel_date = first(),
            "timeformat" => self.time_format = first(),
            "channeltitle" => self.titles = cells().collect(),
            "range" => self.ranges = cells().collect(),
            "unitname" => self.unit_names = cells().collect(),
            _ => {}
        }
        true
    }

    /// A channel's unit is under `UnitName=`, or else follows the number under `Range=`.
    fn channels(&self) -> Vec<Heading> {
        let heading = |(channel, title): (usize, &String)| {
            let named = self
                .unit_names
                .get(channel)
                .map(String::as_str)
                .filter(|unit| !matches!(*unit, "*" | ""));
            let ranged = || Some(self.ranges.get(channel)?.split_once(char::is_whitespace)?.1);
            Heading::new(title, named.or_else(ranged).unwrap_or(""))
        };
        let count =
            self.titles.iter().rposition(|title| !title.is_empty()).map_or(0, |last| last + 1);
        self.titles.iter().take(count).enumerate().map(heading).collect()
    }

    fn rate(&self) -> Option<f64> {
        let (number, unit) = self.interval.split_once(char::is_whitespace)?;
        Some((DecimalMark::Either.parse(number)? * unit.parse::<TimeUnit>().ok()?.size()).recip())
    }

    /// The time that many seconds into the block. Excel counts days from 30 December 1899.
    fn date_time(&self, seconds: f64) -> Option<DateTime> {
        let milliseconds = (DecimalMark::Either.parse(&self.excel_date)? * DAY + seconds) * 1e3;
        date(1899, 12, 30)
            .at(0, 0, 0, 0)
            .checked_add(SignedDuration::from_millis(milliseconds.round() as i64))
            .ok()
    }
}

fn setting_name(line: &Line) -> Option<&str> {
    let text = line.text.trim_start_matches([' ', '"', '\u{feff}']);
    let (name, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_alphabetic).count());
    (!name.is_empty() && rest.starts_with('=')).then_some(name)
}

/// Gives the separator, if these lines begin an export. It is a tab, unless a spreadsheet has saved
/// them again.
pub(super) fn recognise(head: &[Line]) -> Option<Separator> {
    let titles = head.iter().find(|line| {
        setting_name(line).is_some_and(|name| name.eq_ignore_ascii_case("ChannelTitle"))
    })?;
    Some(
        titles
            .text
            .chars()
            .find(|c| matches!(c, '\t' | ';' | ','))
            .map_or(Separator::TAB, Separator::Character),
    )
}

pub(super) fn open<'a>(
    mut lines: Lines<'a>,
    separator: Separator,
    options: &Options,
) -> Result<Opened<'a>, Error> {
    let mut header = Header::default();
    let ends_header = |line: &Line| {
        !header.read(line, separator)
            && !header.titles.is_empty()
            && separator.count_values(&line.text) > 0
    };
    let body = lines.head().iter().position(ends_header);
    lines.skip(
        body.ok_or_else(|| Error::File("the LabChart export has no rows below its header".into()))?,
    );
    let channels = header.channels();

    // Whether time was exported shows only in how many cells come before the channels.
    let first_row = &lines.head()[0];
    let cells: Vec<_> = separator
        .cells(first_row.text.trim_end_matches(['\t', ' ', ';', ',']))
        .take_while(|cell| !cell.starts_with('#'))
        .collect();
    check_width(first_row.number, cells.len().max(channels.len()))?;
    let leading =
        cells.len().checked_sub(channels.len()).filter(|leading| *leading <= MAX_LEADING_COLUMNS);
    let mismatch = || {
        Error::at(
            first_row.number,
            format!("it has {} cells for {} channels", cells.len(), channels.len()),
        )
    };
    let leading = &cells[..leading.ok_or_else(mismatch)?];
    let time = leading
        .iter()
        .position(|cell| DecimalMark::Either.parse(cell).is_some() || Stamp::parse(cell).is_some());
    let lead = |position| {
        if Some(position) == time { Heading::new("Time", "s") } else { Heading::default() }
    };
    let columns: Vec<_> = (0..leading.len()).map(lead).chain(channels).collect();

    let offset = time.and_then(|time| DecimalMark::Either.parse(leading[time]));
    let start = offset
        .filter(|_| header.time_format == "StartOfBlock")
        .and_then(|offset| header.date_time(offset));
    let mut options = options.clone();
    options.time_column = options.time_column.or(time.map(|time| (time + 1).to_string()));
    let mut selection = Selection::choose(&columns, &options)?;
    let rate = header.rate();
    let next = NextHeader { header: header.clone(), line: None, separator };
    let table = Table::new(lines, separator, columns.len(), &mut selection, next)?;
    let blocks = Blocks { table, first: header, start, shift: 0.0, last_time: f64::NAN };
    Ok(Opened { format: Format::LabChart, selection, rate, source: Box::new(blocks) })
}

/// The header of a later block, and the line where it began, until its first row is read.
struct NextHeader {
    header: Header,
    line: Option<u64>,
    separator: Separator,
}

impl LaterHeaders for NextHeader {
    fn take(&mut self, line: &Line) -> bool {
        if self.line.is_none() && setting_name(line).is_some() {
            (self.header, self.line) = (Header::default(), Some(line.number));
        }
        self.header.read(line, self.separator)
    }
}

/// Sampling stops between blocks, and each may count time from zero. They are joined with a gap between them.
struct Blocks<'a> {
    table: Table<'a, NextHeader>,
    first: Header,
    start: Option<DateTime>,
    shift: f64,
    last_time: f64,
}

impl Source for Blocks<'_> {
    fn next_sample(&mut self, warnings: &mut Warnings) -> Result<Option<Sample>, Error> {
        let Some(mut sample) = self.table.next_sample(warnings)? else { return Ok(None) };
        if let Some(line) = self.table.later_headers.line.take() {
            let next = &self.table.later_headers.header;
            if next.channels() != self.first.channels() || next.interval != self.first.interval {
                return Err(Error::at(
                    line,
                    "this block has other channels, units or sampling; export it on its own",
                ));
            }
            let between = || {
                Some(
                    next.date_time(sample.time)?
                        .duration_since(self.first.date_time(self.last_time)?),
                )
            };
            let dated = between()
                .filter(|_| next.time_format == "StartOfBlock" && self.last_time.is_finite());
            let pause = dated.map_or(0.0, |pause| pause.as_secs_f64()).max(UNKNOWN_PAUSE);
            self.shift = Some(self.last_time + pause - sample.time)
                .filter(|shift| shift.is_finite())
                .unwrap_or(self.shift);
            sample.lost = (pause * self.first.rate().unwrap_or(0.0)).max(1.0) as u64;
            warnings
                .add(Kind::NewBlock, || format!("line {line}: a new block begins, after a pause"));
        }
        sample.time += self.shift;
        self.last_time = self.last_time.max(sample.time);
        Ok(Some(sample))
    }

    fn start_time(&self) -> Option<String> {
        self.start.map(|start| start.to_string()).or_else(|| self.table.start_time())
    }
}
