//! What every format's reader provides.

use crate::columns::Selection;
use crate::warnings::Warnings;
use crate::{Error, Format};

/// Airway pressure, flow or volume, and oesophageal pressure. NaN where there is none.
pub(crate) type Values = [f64; 3];

/// The seconds that are assumed for a pause of unknown length. It is too long for any interpolation
/// to bridge.
pub(crate) const UNKNOWN_PAUSE: f64 = 1.0;

/// One row, in the file's own units.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sample {
    /// The row's line, in a text file.
    pub line: u64,
    /// The row's time stamp, or NaN where there is none.
    pub time: f64,
    /// How many samples are known to be missing before this one, in a format with a fixed rate.
    pub lost: u64,
    pub values: Values,
}

pub(crate) trait Source {
    fn next_sample(&mut self, warnings: &mut Warnings) -> Result<Option<Sample>, Error>;

    /// When the recording began, once its first sample has been read.
    fn start_time(&self) -> Option<String>;
}

/// A file whose header has been read.
pub(crate) struct Opened<'a> {
    pub format: Format,
    pub selection: Selection,
    /// The sample rate, where the format or the header gives it.
    pub rate: Option<f64>,
    pub source: Box<dyn Source + 'a>,
}
