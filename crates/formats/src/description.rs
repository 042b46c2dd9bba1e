//! What a file was taken to be.

use std::fmt;

/// What a file was taken to be. Any text from the file has been escaped and shortened.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Description {
    /// The kind of file.
    pub format: Format,
    /// Samples a second.
    pub sample_rate: f64,
    /// The date and time of day of the first row, or the time alone, in ISO 8601, if the file gives it unambiguously.
    pub start_time: Option<String>,
    /// The columns that are read.
    pub columns: Vec<Column>,
    /// Each assumption made and each conversion that goes beyond a change of unit, as a sentence for the user.
    pub announcements: Vec<String>,
}

/// A kind of file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A table with commas, semicolons, tabs, bars or spaces between its cells.
    Delimited,
    /// The waveform stream of a Puritan Bennett 840.
    PuritanBennett840,
    /// A Servo-U recording.
    ServoU,
    /// A LabChart text export.
    LabChart,
    /// The European Data Format, or EDF+.
    Edf,
}

/// A column, or an EDF signal, and what it was taken to hold.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Column {
    /// What it holds.
    pub quantity: Quantity,
    /// Its place in the file, counted from 1.
    pub number: usize,
    /// Its heading, which may be empty.
    pub name: String,
    /// The unit that it was read in.
    pub unit: &'static str,
}

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// When each row was sampled.
    Time,
    /// Pressure at the airway.
    Pressure,
    /// Flow into the patient.
    Flow,
    /// Volume, from which flow is derived.
    Volume,
    /// Pressure in the oesophagus.
    Oesophageal,
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Delimited => "delimited text",
            Self::PuritanBennett840 => "Puritan Bennett 840 stream",
            Self::ServoU => "Servo-U recording",
            Self::LabChart => "LabChart text",
            Self::Edf => "EDF",
        })
    }
}

impl fmt::Display for Quantity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Time => "time",
            Self::Pressure => "pressure",
            Self::Flow => "flow",
            Self::Volume => "volume",
            Self::Oesophageal => "oesophageal pressure",
        })
    }
}

impl fmt::Display for Column {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: column {}", self.quantity, self.number)?;
        if !self.name.is_empty() {
            write!(f, " \"{}\"", self.name)?;
        }
        write!(f, " in {}", self.unit)
    }
}
