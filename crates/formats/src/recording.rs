//! Recognises a file's format, and turns its samples into rows.

use std::collections::VecDeque;
use std::io::{Cursor, Read};

use crate::columns::Scales;
use crate::source::{Opened, Sample, Source, Values};
use crate::timing::{self, Grid, Placed};
use crate::volume::Differentiator;
use crate::warnings::{Kind, Warnings};
use crate::{Description, Error, Options, edf, text};

/// This many bytes are enough to recognise an encoding, or the fixed part of an EDF header.
const SIGNATURE_BYTES: u64 = 256;

/// The rows from which the sample rate is found: 50 s at 1 kHz, enough for stamps in whole seconds.
const HEAD_ROWS: usize = 50_000;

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

/// An open recording, which yields its rows in order and in constant memory. It ends after an error.
pub struct Recording<'a> {
    description: Description,
    head: std::vec::IntoIter<Sample>,
    /// The format's reader, or `None` once it has run out.
    source: Option<Box<dyn Source + 'a>>,
    scales: Scales,
    grid: Grid,
    differentiator: Option<Differentiator>,
    placed: VecDeque<Placed>,
    next_index: u64,
    finished: bool,
    warnings: Warnings,
}

impl<'a> Recording<'a> {
    /// Works out from its beginning what `input` holds. The input needs no buffering.
    ///
    /// # Errors
    /// If the input fails, is no recording, or leaves a column, a unit or the sample rate open.
    pub fn open(input: impl Read + 'a, options: &Options) -> Result<Self, Error> {
        let Opened { format, mut selection, rate, mut source } =
            open_format(Box::new(input), options)?;
        let mut warnings = Warnings::default();
        let mut head = Vec::new();
        while head.len() < HEAD_ROWS
            && let Some(sample) = source.next_sample(&mut warnings)?
        {
            head.push(sample);
        }
        if head.is_empty() {
            return Err(Error::File("the file has a header but no samples".into()));
        }

        let scales = selection.settle_units(&head, options)?;
        let (grid, sample_rate) = timing::choose_grid(&head, rate, &mut selection, options)?;
        let differentiator = selection.has_volume().then(|| Differentiator::new(sample_rate));
        let (columns, announcements) = selection.describe();
        Ok(Self {
            description: Description {
                format,
                sample_rate,
                start_time: source.start_time(),
                columns,
                announcements,
            },
            source: (head.len() == HEAD_ROWS).then_some(source),
            head: head.into_iter(),
            scales,
            grid,
            differentiator,
            placed: VecDeque::new(),
            next_index: 0,
            finished: false,
            warnings,
        })
    }

    /// What the file was taken to be.
    pub fn description(&self) -> &Description {
        &self.description
    }

    /// What was skipped or missing in the rows read so far: one sentence for each kind of flaw, with a count.
    pub fn warnings(&self) -> Vec<String> {
        self.warnings.sentences()
    }

    fn next_placed(&mut self) -> Result<Option<Placed>, Error> {
        while self.placed.is_empty() && !self.finished {
            let sample = match (self.head.next(), &mut self.source) {
                (None, Some(source)) => source.next_sample(&mut self.warnings)?,
                (sample, _) => sample,
            };
            self.finished = sample.is_none();
            self.grid.push(sample, &mut self.placed, &mut self.warnings)?;
        }
        Ok(self.placed.pop_front())
    }

    fn next_row(&mut self) -> Result<Option<Row>, Error> {
        loop {
            let placed = self.next_placed()?;
            let ready = match &mut self.differentiator {
                Some(differentiator) => differentiator.push(placed, &mut self.warnings),
                None => placed,
            };
            let drained = || {
                placed.is_none()
                    && self.differentiator.as_ref().is_none_or(Differentiator::is_empty)
            };
            if ready.is_some() || drained() {
                return Ok(ready.map(|ready| self.row(ready.index, ready.values)));
            }
        }
    }

    fn row(&mut self, index: u64, [pressure, flow, oesophageal]: Values) -> Row {
        let seconds = |samples: u64| samples as f64 / self.description.sample_rate;
        if index > self.next_index {
            let (length, start) = (seconds(index - self.next_index), seconds(self.next_index));
            self.warnings
                .add(Kind::Gap, || format!("a gap of {length:.3} s begins at {start:.3} s"));
        }
        self.next_index = index.saturating_add(1);
        let convert = |value: f64, scale: f64| {
            Some((value * scale) as f32).filter(|v| v.is_finite()).unwrap_or(f32::NAN)
        };
        let (pressure, flow) =
            (convert(pressure, self.scales.pressure), convert(flow, self.scales.flow));
        if pressure.is_nan() || flow.is_nan() {
            self.warnings.add(Kind::MissingValue, || {
                format!("pressure or flow is missing at {:.3} s", seconds(index))
            });
        }
        Row {
            index,
            pressure,
            flow,
            oesophageal: self.scales.oesophageal.map(|scale| convert(oesophageal, scale)),
        }
    }
}

impl Iterator for Recording<'_> {
    type Item = Result<Row, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let row = self.next_row();
        if row.is_err() {
            (self.finished, self.differentiator) = (true, None);
            self.placed.clear();
        }
        row.transpose()
    }
}

fn open_format<'a>(mut input: Box<dyn Read + 'a>, options: &Options) -> Result<Opened<'a>, Error> {
    let mut signature = Vec::new();
    input.by_ref().take(SIGNATURE_BYTES).read_to_end(&mut signature)?;
    let foreign = match signature.as_slice() {
        [] => "is empty",
        [b'P', b'K', 3, 4, ..] => "is a workbook or a zip archive: save it as CSV, or unpack it",
        [0xD0, 0xCF, 0x11, 0xE0, ..] => "is a workbook: save it as CSV",
        [0x1F, 0x8B, ..] => "is compressed with gzip: unpack it",
        start if start.starts_with(b"\xFFBIOSEMI") => "is BDF: export it as EDF",
        start if start.starts_with(b"MATLAB ") => "is a MAT-file: export it as CSV",
        start => {
            let whole = Box::new(Cursor::new(start.to_vec()).chain(input));
            return if edf::recognises(start) {
                edf::open(whole, options)
            } else {
                text::open(whole, start, options)
            };
        }
    };
    Err(Error::File(format!("the file {foreign}")))
}
