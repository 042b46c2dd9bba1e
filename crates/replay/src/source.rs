//! The rows of a recording, at a rate that the monitor takes.

use crate::error::{Error, Result};
use oscivent_formats::{Description, Recording, Row};

/// The monitor takes this range of samples a second.
pub const SLOWEST_RATE: f64 = 40.0;
const FASTEST_RATE: f64 = 2000.0;
/// A recorder's clock, or the rounding of its time stamps, may put its rate this far off.
const RATE_TOLERANCE: f64 = 1e-3;

pub struct Source<'a> {
    recording: Recording<'a>,
    /// Rows averaged into each one given out.
    stride: u64,
    /// The group being averaged, and how many rows are in it.
    group: Option<(Row, u64)>,
}

impl<'a> Source<'a> {
    pub fn new(recording: Recording<'a>) -> Result<Self> {
        let rate = recording.description().sample_rate;
        if rate < SLOWEST_RATE * (1.0 - RATE_TOLERANCE) {
            return Err(Error::TooSlow(rate));
        }
        let stride = (rate / FASTEST_RATE * (1.0 - RATE_TOLERANCE)).ceil() as u64;
        Ok(Self { recording, stride, group: None })
    }

    /// The rate of the rows that this gives, after any averaging.
    pub fn sample_rate(&self) -> f64 {
        let rate = self.recording.description().sample_rate / self.stride as f64;
        rate.clamp(SLOWEST_RATE, FASTEST_RATE)
    }

    pub fn description(&self) -> Description {
        self.recording.description().clone()
    }

    pub fn warnings(&self) -> Vec<String> {
        self.recording.warnings()
    }

    /// The first rows, as many as would last this many seconds.
    pub fn head(&mut self, seconds: f64) -> Result<Vec<Row>> {
        let count = (seconds * self.sample_rate()) as usize;
        self.take(count).collect()
    }

    /// Gives a group once it is whole. One that lacks a row is left out, and so shows as a gap.
    fn average(&mut self, row: Row) -> Option<Row> {
        let (index, share) = (row.index / self.stride, 1.0 / self.stride as f32);
        let empty = Row { index, pressure: 0.0, flow: 0.0, oesophageal: Some(0.0) };
        let (mut mean, count) =
            self.group.filter(|(mean, _)| mean.index == index).unwrap_or((empty, 0));
        mean.pressure += share * row.pressure;
        mean.flow += share * row.flow;
        mean.oesophageal =
            mean.oesophageal.zip(row.oesophageal).map(|(sum, new)| sum + share * new);
        self.group = Some((mean, count + 1));
        (count + 1 == self.stride).then_some(mean)
    }
}

impl Iterator for Source<'_> {
    type Item = Result<Row>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            match self.recording.next()?.map(|row| self.average(row)) {
                Ok(None) => {}
                other => return other.map_err(Into::into).transpose(),
            }
        }
    }
}
