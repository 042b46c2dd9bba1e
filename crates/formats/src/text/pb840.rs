//! The waveform stream from the serial port of a Puritan Bennett 840.
//!
//! Each breath is `BS, S:<number>,`, lines of `<flow>, <pressure>`, then `BE`. A logger may add a date-time on a line
//! of its own or before each line. Those tell when the line arrived, so they only measure pauses.

use std::ops::RangeInclusive;

use super::cells::Separator;
use super::clock::{Clock, Stamp};
use super::lines::{Line, Lines};
use super::number::{DecimalMark, final_decimals};
use crate::columns::{Heading, Selection};
use crate::error::excerpt;
use crate::source::{Opened, Sample, Source, UNKNOWN_PAUSE};
use crate::warnings::{Kind, Warnings};
use crate::{Error, Format, Options};

const SAMPLE_RATE: f64 = 50.0;

/// The plausible flows in L/min, and pressures in cmH2O. A number beyond these has lost its decimal
/// point on the wire.
const FLOWS: RangeInclusive<f64> = -400.0..=400.0;
const PRESSURES: RangeInclusive<f64> = -100.0..=200.0;

enum Content {
    Nothing,
    Sample([f64; 2]),
    /// A breath begins. It has its number, unless that was garbled.
    BreathStart(Option<u16>),
    BreathEnd,
    /// A line that holds only part of a sample.
    Damaged,
    Noise,
}

fn parse(line: &Line, separator: Separator) -> (Option<Stamp>, Content) {
    let mut cells = separator.cells(&line.text).peekable();
    let stamp = cells.peek().and_then(|cell| Stamp::parse(cell));
    let mut cells = cells.skip(stamp.is_some().into());
    let (first, second) = (cells.next().unwrap_or(""), cells.next().unwrap_or(""));
    // A third number is two lines run together.
    let is_pair = cells.all(|cell| !cell.contains(|c: char| c.is_ascii_digit()));
    let count = |kind: fn(&u8) -> bool| first.bytes().chain(second.bytes()).filter(kind).count();
    let number = |cell, range: RangeInclusive<f64>| {
        DecimalMark::Either.parse(cell).filter(|value| range.contains(value))
    };
    let content = match (number(first, FLOWS), number(second, PRESSURES)) {
        (Some(flow), Some(pressure)) if is_pair => Content::Sample([flow, pressure]),
        _ if first.is_empty() && second.is_empty() || line.is_comment() => Content::Nothing,
        _ if first.ends_with("BS") => Content::BreathStart(
            second.strip_prefix("S:").and_then(|number| number.trim().parse().ok()),
        ),
        _ if first == "BE" => Content::BreathEnd,
        _ if count(u8::is_ascii_digit) > count(u8::is_ascii_alphabetic) => Content::Damaged,
        _ => Content::Noise,
    };
    (stamp, content)
}

/// The separator, if these are lines of a stream. It is a comma, unless a spreadsheet has saved them again.
pub(super) fn recognise(head: &[Line]) -> Option<Separator> {
    let starts_breath =
        |line, separator| matches!(parse(line, separator).1, Content::BreathStart(Some(_)));
    let mut marked = head.iter().filter(|line| line.text.contains("BS"));
    marked.find_map(|line| {
        [',', ';', '\t']
            .map(Separator::Character)
            .into_iter()
            .find(|found| starts_breath(line, *found))
    })
}

pub(super) fn open<'a>(
    lines: Lines<'a>,
    separator: Separator,
    options: &Options,
) -> Result<Opened<'a>, Error> {
    let selection = Selection::choose(
        &[Heading::new("flow", "L/min"), Heading::new("pressure", "cmH2O")],
        options,
    )?;
    let positions = selection.value_positions();
    let stream = Stream {
        lines,
        line: Line::default(),
        separator,
        positions,
        breath: None,
        between_breaths: false,
        marks_ends: false,
        clock: Clock::default(),
        start: None,
        now: f64::NAN,
        due: f64::NAN,
        started: false,
    };
    Ok(Opened {
        format: Format::PuritanBennett840,
        selection,
        rate: Some(SAMPLE_RATE),
        source: Box::new(stream),
    })
}

struct Stream<'a> {
    lines: Lines<'a>,
    line: Line,
    separator: Separator,
    positions: [Option<usize>; 3],
    breath: Option<u16>,
    between_breaths: bool,
    /// Whether a `BE` has been seen, so that the lack of one means something.
    marks_ends: bool,
    clock: Clock,
    start: Option<Stamp>,
    /// The time of the latest stamp, and the time that was expected from the last sample. Both are
    /// NaN with no stamps.
    now: f64,
    due: f64,
    started: bool,
}

impl Stream<'_> {
    /// The samples lost before a breath: none if the last one ended, and this one's number follows it.
    fn begin_breath(&mut self, number: Option<u16>) -> u64 {
        let expected = self.breath.map(|last| last.wrapping_add(1));
        let is_unfinished = self.marks_ends && !self.between_breaths;
        (self.breath, self.between_breaths) = (number.or(expected), false);
        if expected.is_none() || self.breath == expected {
            return is_unfinished.into();
        }
        ((self.now - self.due).max(UNKNOWN_PAUSE) * SAMPLE_RATE).round() as u64
    }
}

impl Source for Stream<'_> {
    fn next_sample(&mut self, warnings: &mut Warnings) -> Result<Option<Sample>, Error> {
        let mut lost = 0_u64;
        while self.lines.read(&mut self.line)? {
            let (number, (stamp, content)) = (self.line.number, parse(&self.line, self.separator));
            if let Some(stamp) = stamp {
                self.now = self.clock.seconds(stamp);
                self.start = self.start.or(Some(stamp).filter(|_| !self.started));
            }
            // The ventilator always sends two decimals.
            let is_cut_off = !self.line.ended && final_decimals(&self.line.text) < 2;
            match content {
                Content::Nothing => {}
                Content::BreathEnd => (self.between_breaths, self.marks_ends) = (true, true),
                Content::BreathStart(breath) => {
                    lost = lost.saturating_add(self.begin_breath(breath))
                }
                Content::Sample(_) | Content::Damaged if is_cut_off => {
                    warnings
                        .add(Kind::CutOff, || format!("line {number} is cut off, and is left out"));
                }
                Content::Sample(cells) => {
                    self.now += SAMPLE_RATE.recip();
                    self.due = self.now;
                    let lost = if std::mem::replace(&mut self.started, true) { lost } else { 0 };
                    let values = self
                        .positions
                        .map(|position| position.map_or(f64::NAN, |position| cells[position]));
                    return Ok(Some(Sample { line: number, time: f64::NAN, lost, values }));
                }
                Content::Damaged | Content::Noise => {
                    let was_sample = matches!(content, Content::Damaged) && !self.between_breaths;
                    lost = lost.saturating_add(was_sample.into());
                    warnings.add(Kind::SkippedLine, || {
                        format!(
                            "line {number} is skipped as noise: \"{}\"",
                            excerpt(&self.line.text)
                        )
                    });
                }
            }
        }
        Ok(None)
    }

    fn start_time(&self) -> Option<String> {
        self.start.and_then(Stamp::to_iso)
    }
}
