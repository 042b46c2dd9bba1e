//! The European Data Format (Kemp and others, 1992) and EDF+ (Kemp and Olivan, 2003).
//!
//! An ASCII header is followed by records of a fixed duration. Each holds every signal in turn, as 16-bit integers.

use std::io::{BufReader, Read};
use std::ops::Range;

use jiff::civil::DateTime;

use crate::columns::{Heading, Selection};
use crate::error::excerpt;
use crate::source::{Opened, Sample, Source};
use crate::warnings::{Kind, Warnings};
use crate::{Error, Format, MAX_COLUMNS, Options};

/// The size of the fixed header, and of each signal's part of the rest.
const HEADER_BYTES: usize = 256;
const START: Range<usize> = 168..184;
const DIALECT: Range<usize> = 192..197;
const RECORDS: Range<usize> = 236..244;
const DURATION: Range<usize> = 244..252;
const SIGNALS: Range<usize> = 252..256;

// The signals' headers are stored field by field. These are a field's bytes if there is one signal.
const LABEL: Range<usize> = 0..16;
const DIMENSION: Range<usize> = 96..104;
const PHYSICAL_MINIMUM: Range<usize> = 104..112;
const PHYSICAL_MAXIMUM: Range<usize> = 112..120;
const DIGITAL_MINIMUM: Range<usize> = 120..128;
const DIGITAL_MAXIMUM: Range<usize> = 128..136;
const SAMPLES: Range<usize> = 216..224;

/// The largest record that is read. The standard asks for at most 61,440 bytes, which writers often
/// exceed.
const MAX_RECORD_BYTES: usize = 16 << 20;

pub(crate) fn recognises(start: &[u8]) -> bool {
    let is_dated = |date: &[u8]| {
        date[..2].iter().all(u8::is_ascii_digit) && !start[..START.end].contains(&b'\n')
    };
    start.starts_with(b"0       ") && start.get(START).is_some_and(is_dated)
}

pub(crate) fn open<'a>(input: Box<dyn Read + 'a>, options: &Options) -> Result<Opened<'a>, Error> {
    let mut input = BufReader::new(input);
    let fixed = read_header(&mut input, 1)?;
    let count: usize = number(&fixed[SIGNALS], "number of signals")?;
    if !(1..=MAX_COLUMNS).contains(&count) {
        return Err(Error::File(format!(
            "the EDF header lists {count} signals, and 1 to {MAX_COLUMNS} can be read"
        )));
    }
    let headers = SignalHeaders { bytes: read_header(&mut input, count)?, count };
    let spans = headers.spans()?;
    let heading = |signal| {
        Heading::new(&text(headers.field(signal, LABEL)), &text(headers.field(signal, DIMENSION)))
    };
    let headings: Vec<_> = (0..count).map(heading).collect();
    let mut selection = Selection::choose(&headings, options)?;
    selection.time = None;

    let mut signals = [None, None, None];
    for (signal, position) in signals.iter_mut().zip(selection.value_positions()) {
        *signal = position
            .map(|position| headers.signal(position, spans[position].clone()))
            .transpose()?;
    }
    // Interpolating the slower of pressure and flow would damp its oscillations and not the other's.
    let samples =
        spans[selection.pressure.position].len().min(spans[selection.flow.position].len()) / 2;
    let duration: f64 = number(&fixed[DURATION], "record duration")?;
    if !(duration > 0.0 && duration.is_finite()) {
        return Err(Error::File("the EDF header gives its records no duration".into()));
    }
    if signals.iter().flatten().any(|signal| signal.span.len() != 2 * samples) {
        selection.announcements.push(
            "the signals differ in rate, and are read at the slower of pressure and flow".into(),
        );
    }

    let mut onset_annotations = None;
    if &fixed[DIALECT] == b"EDF+D" {
        let annotations = headings.iter().position(|heading| heading.text == "EDF Annotations");
        let lacks = || {
            Error::File(
                "the EDF+ file is discontinuous, but has no annotations to time its records".into(),
            )
        };
        onset_annotations = Some(spans[annotations.ok_or_else(lacks)?].clone());
    }
    let records = Records {
        input,
        signals,
        onset_annotations,
        record: Vec::new(),
        record_bytes: spans[count - 1].end,
        samples,
        position: samples,
        duration,
        next_onset: None,
        read: 0,
        // A recorder that was interrupted leaves -1 here.
        promised: number(&fixed[RECORDS], "number of records").unwrap_or(0),
        start: start_time(&fixed[START]),
    };
    Ok(Opened {
        format: Format::Edf,
        selection,
        rate: Some(samples as f64 / duration),
        source: Box::new(records),
    })
}

struct SignalHeaders {
    bytes: Vec<u8>,
    count: usize,
}

impl SignalHeaders {
    fn field(&self, signal: usize, field: Range<usize>) -> &[u8] {
        &self.bytes[field.start * self.count + signal * field.len()..][..field.len()]
    }

    /// Where each signal lies in a record.
    fn spans(&self) -> Result<Vec<Range<usize>>, Error> {
        let mut end = 0;
        let span = |signal| {
            let start = end;
            end += 2 * number::<usize>(self.field(signal, SAMPLES), "number of samples")?;
            let too_long = || {
                Error::File(format!(
                    "an EDF record is longer than the limit of {MAX_RECORD_BYTES} bytes"
                ))
            };
            (end <= MAX_RECORD_BYTES).then_some(start..end).ok_or_else(too_long)
        };
        (0..self.count).map(span).collect()
    }

    fn signal(&self, signal: usize, span: Range<usize>) -> Result<Signal, Error> {
        let limit = |field| number::<f64>(self.field(signal, field), "signal range");
        let (physical, digital) = (limit(PHYSICAL_MINIMUM)?, limit(DIGITAL_MINIMUM)?);
        let gain = (limit(PHYSICAL_MAXIMUM)? - physical) / (limit(DIGITAL_MAXIMUM)? - digital);
        if !gain.is_normal() || span.is_empty() {
            return Err(Error::File(format!(
                "EDF signal {} has an empty range or no samples",
                signal + 1
            )));
        }
        Ok(Signal { span, gain, offset: physical - gain * digital })
    }
}

struct Signal {
    span: Range<usize>,
    gain: f64,
    offset: f64,
}

impl Signal {
    /// The value at `position` of `samples` even steps through the record.
    fn value(&self, record: &[u8], position: usize, samples: usize) -> f64 {
        let (words, _) = record[self.span.clone()].as_chunks();
        let digital =
            |index: usize| f64::from(i16::from_le_bytes(words[index.min(words.len() - 1)]));
        let exact = position as f64 * words.len() as f64 / samples as f64;
        let (before, after) = (digital(exact as usize), digital(exact as usize + 1));
        self.offset + self.gain * (before + exact.fract() * (after - before))
    }
}

struct Records<R> {
    input: R,
    signals: [Option<Signal>; 3],
    /// The annotations that give each record's onset, in a discontinuous file.
    onset_annotations: Option<Range<usize>>,
    record: Vec<u8>,
    record_bytes: usize,
    /// The number of rows in each record, and the position of the next one.
    samples: usize,
    position: usize,
    duration: f64,
    next_onset: Option<f64>,
    read: u64,
    promised: u64,
    start: Option<DateTime>,
}

impl<R> Records<R> {
    /// The samples missing between this record and the one before.
    fn lost_samples(&mut self) -> Result<u64, Error> {
        let Some(span) = self.onset_annotations.clone() else { return Ok(0) };
        let onset =
            self.record[span].split(|byte| matches!(byte, 20 | 21)).next().unwrap_or_default();
        let onset = text(onset).parse().unwrap_or(f64::NAN);
        let pause = onset - self.next_onset.replace(onset + self.duration).unwrap_or(onset);
        let lost = (pause / self.duration * self.samples as f64).round();
        let misplaced = || {
            Error::File(format!(
                "EDF record {} has no onset, or begins before the last one ends",
                self.read
            ))
        };
        (lost >= 0.0).then_some(lost as u64).ok_or_else(misplaced)
    }
}

impl<R: Read> Source for Records<R> {
    fn next_sample(&mut self, warnings: &mut Warnings) -> Result<Option<Sample>, Error> {
        let mut lost = 0;
        if self.position == self.samples {
            self.record.clear();
            self.input.by_ref().take(self.record_bytes as u64).read_to_end(&mut self.record)?;
            if self.record.len() < self.record_bytes {
                if !self.record.is_empty() || self.read < self.promised {
                    warnings.add(Kind::CutOff, || {
                        format!("the file is cut off after {} whole records", self.read)
                    });
                }
                return Ok(None);
            }
            (self.read, self.position) = (self.read + 1, 0);
            lost = self.lost_samples()?;
        }
        let value = |signal: &Signal| signal.value(&self.record, self.position, self.samples);
        let values = self.signals.each_ref().map(|signal| signal.as_ref().map_or(f64::NAN, value));
        self.position += 1;
        Ok(Some(Sample { line: 0, time: f64::NAN, lost, values }))
    }

    fn start_time(&self) -> Option<String> {
        self.start.map(|start| start.to_string())
    }
}

fn read_header(input: &mut impl Read, parts: usize) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    input.take((parts * HEADER_BYTES) as u64).read_to_end(&mut bytes)?;
    (bytes.len() == parts * HEADER_BYTES)
        .then_some(bytes)
        .ok_or_else(|| Error::File("the EDF header is cut off".into()))
}

fn text(field: &[u8]) -> String {
    encoding_rs::WINDOWS_1252.decode_without_bom_handling(field).0.trim_matches([' ', '\0']).into()
}

fn number<N: std::str::FromStr>(field: &[u8], name: &str) -> Result<N, Error> {
    let text = text(field);
    text.replace(',', ".")
        .parse()
        .map_err(|_| Error::File(format!("the EDF header's {name} is \"{}\"", excerpt(&text))))
}

/// Reads `dd.mm.yyhh.mm.ss`, whose years run from 1985 to 2084.
fn start_time(field: &[u8]) -> Option<DateTime> {
    let part = |at: usize| text(&field[at..at + 2]).parse::<i8>().ok();
    let year = i16::from(part(6)?);
    let century = if year >= 85 { 1900 } else { 2000 };
    DateTime::new(century + year, part(3)?, part(0)?, part(8)?, part(11)?, part(14)?, 0).ok()
}
