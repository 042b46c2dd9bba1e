//! The waveform stream from the serial port of a Puritan Bennett 840.
//!
//! Each breath is `BS, S:<number>,`, lines of `<flow>, <pressure>`, then `BE`. A logger may add a date-time on a line
//! of its own or before each line. Those tell when the line arrived, so they only measure pauses.

use std::ops::RangeInclusive;

use super::clock::{Clock, Stamp};
use super::lines::{Line, Lines};
use crate::columns::{Heading, Selection};
use crate::error::excerpt;
use crate::source::{Opened, Sample, Source, UNKNOWN_PAUSE};
use crate::warnings::{Kind, Warnings};
use crate::{Error, Format, Options};

const SAMPLE_RATE: f64 = 50.0;

/// In L/min and cmH2O. Beyond these, a number has lost its decimal point on the wire.
const FLOWS: RangeInclusive<f64> = -400.0..=400.0;
const PRESSURES: RangeInclusive<f64> = -100.0..=200.0;

enum Content {
    Nothing,
    Sample([f64; 2]),
    /// With the breath's number, unless that was garbled.
    BreathStart(Option<u16>),
    BreathEnd,
    /// What is left of a sample.
    Damaged,
    Noise,
}

fn parse(line: &Line) -> (Option<Stamp>, Content) {
    let text = line.text.trim().trim_end_matches(',');
    let (first, rest) = text.split_once(',').unwrap_or((text, ""));
    let stamp = Stamp::parse(first.trim());
    let text = if stamp.is_some() { rest.trim() } else { text };
    let (first, rest) = text.split_once(',').unwrap_or((text, ""));
    let content = match (first.trim().parse(), rest.trim().parse()) {
        (Ok(flow), Ok(pressure)) if FLOWS.contains(&flow) && PRESSURES.contains(&pressure) => {
            Content::Sample([flow, pressure])
        }
        _ if text.is_empty() || line.is_comment() => Content::Nothing,
        _ if first.trim_end().ends_with("BS") => Content::BreathStart(
            rest.trim().strip_prefix("S:").and_then(|number| number.trim().parse().ok()),
        ),
        _ if text == "BE" => Content::BreathEnd,
        _ if text.contains(['.', ',']) && text.contains(|c: char| c.is_ascii_digit()) => {
            Content::Damaged
        }
        _ => Content::Noise,
    };
    (stamp, content)
}

pub(super) fn recognises(head: &[Line]) -> bool {
    head.iter().any(|line| {
        line.text.contains("BS") && matches!(parse(line).1, Content::BreathStart(Some(_)))
    })
}

pub(super) fn open<'a>(lines: Lines<'a>, options: &Options) -> Result<Opened<'a>, Error> {
    let selection = Selection::choose(
        &[Heading::new("flow", "L/min"), Heading::new("pressure", "cmH2O")],
        options,
    )?;
    let positions = selection.value_positions();
    let stream = Stream {
        lines,
        line: Line::default(),
        positions,
        breath: None,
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
    positions: [Option<usize>; 3],
    breath: Option<u16>,
    clock: Clock,
    start: Option<Stamp>,
    /// The time by the latest stamp, and the time that the last sample led one to expect. NaN with no stamps.
    now: f64,
    due: f64,
    started: bool,
}

impl Stream<'_> {
    /// The samples lost before a breath: none if its number follows the last.
    fn begin_breath(&mut self, number: Option<u16>) -> u64 {
        let expected = self.breath.map(|last| last.wrapping_add(1));
        self.breath = number.or(expected);
        if expected.is_none() || self.breath == expected {
            return 0;
        }
        ((self.now - self.due).max(UNKNOWN_PAUSE) * SAMPLE_RATE).round() as u64
    }
}

impl Source for Stream<'_> {
    fn next_sample(&mut self, warnings: &mut Warnings) -> Result<Option<Sample>, Error> {
        let mut lost = 0_u64;
        while self.lines.read(&mut self.line)? {
            let (number, (stamp, content)) = (self.line.number, parse(&self.line));
            if let Some(stamp) = stamp {
                self.now = self.clock.seconds(stamp);
                self.start = self.start.or(Some(stamp).filter(|_| !self.started));
            }
            // The ventilator always sends two decimals.
            let is_cut_off = !self.line.ended
                && self
                    .line
                    .text
                    .trim_end()
                    .rsplit_once('.')
                    .is_some_and(|(_, end)| end.len() != 2);
            match content {
                Content::Nothing | Content::BreathEnd => {}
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
                    lost = lost.saturating_add(matches!(content, Content::Damaged).into());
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
