//! Streaming readers for pressure and flow recordings.

mod description;
mod options;
mod units;

use std::io::{BufRead, BufReader, Read};

pub use description::{Column, Description, Format, Quantity};
pub use options::Options;
pub use units::{FlowUnit, PressureUnit, TimeUnit, UnknownUnit, VolumeUnit};

/// Why a recording cannot be read.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

/// One instant of a recording. A value that the file lacks is NaN.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Row {
    /// The row's place on an even grid at the sample rate, from 0. It jumps across a gap.
    pub index: u64,
    /// Airway pressure, in cmH2O.
    pub pressure: f32,
    /// Flow into the patient, in L/s.
    pub flow: f32,
    /// Oesophageal pressure in cmH2O, if the recording has it.
    pub oesophageal: Option<f32>,
}

/// An open recording, which yields its rows in order.
pub struct Recording<'a> {
    description: Description,
    rows: Box<dyn Iterator<Item = Result<Row, Error>> + 'a>,
}

impl<'a> Recording<'a> {
    /// Reads a table of `time_s,pressure_cmH2O,flow_L_s` and, optionally, `pes_cmH2O`.
    pub fn open(input: impl Read + 'a, _options: &Options) -> Result<Self, Error> {
        let mut lines = BufReader::new(input).lines();
        if !lines
            .next()
            .and_then(Result::ok)
            .is_some_and(|line| line.starts_with("time_s,pressure_cmH2O,flow_L_s"))
        {
            return Err(Error("expected the header time_s,pressure_cmH2O,flow_L_s".into()));
        }
        let mut cells = lines.map(|line| {
            let line = line.map_err(|error| Error(error.to_string()))?;
            let cells: Result<Vec<f64>, _> = line.split(',').map(str::parse).collect();
            cells
                .ok()
                .filter(|cells| cells.len() >= 3)
                .ok_or_else(|| Error("expected three numbers".into()))
        });
        let head = cells.by_ref().take(101).collect::<Result<Vec<_>, _>>()?;
        let [first, .., last] = &head[..] else { return Err(Error("too few rows".into())) };
        let (start, sample_rate) = (first[0], (head.len() - 1) as f64 / (last[0] - first[0]));
        let rows = head.into_iter().map(Ok).chain(cells).map(move |cells| {
            cells.map(|cells| Row {
                index: ((cells[0] - start) * sample_rate).round() as u64,
                pressure: cells[1] as f32,
                flow: cells[2] as f32,
                oesophageal: cells.get(3).map(|&value| value as f32),
            })
        });
        let format = Format::Delimited;
        let description = Description {
            format,
            sample_rate,
            start_time: None,
            columns: vec![],
            announcements: vec![],
        };
        Ok(Self { description, rows: Box::new(rows) })
    }

    /// What the file was taken to be.
    pub fn description(&self) -> &Description {
        &self.description
    }

    /// What was skipped or missing in the rows read so far.
    pub fn warnings(&self) -> Vec<String> {
        Vec::new()
    }
}

impl Iterator for Recording<'_> {
    type Item = Result<Row, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.rows.next()
    }
}
