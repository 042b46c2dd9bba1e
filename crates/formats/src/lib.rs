//! Streaming readers for pressure and flow recordings, as ventilators and lab software save them.
//!
//! ```
//! use oscivent_formats::{Options, Recording};
//!
//! let file = "Time (ms);Paw (cmH2O);Flow (L/min)\n0;5,0;30\n10;5,5;60\n20;6,5;60\n";
//! let recording = Recording::open(file.as_bytes(), &Options::default())?;
//! assert_eq!(recording.description().sample_rate, 100.0);
//! let flows = recording.map(|row| row.map(|row| row.flow)).collect::<Result<Vec<_>, _>>()?;
//! assert_eq!(flows, [0.5, 1.0, 1.0]);
//! # Ok::<(), oscivent_formats::Error>(())
//! ```
//!
//! A format's reader yields samples as the file gives them. `columns` says what they are, `timing` puts them on an
//! even grid, and `volume` derives flow where the file has none.

#![forbid(unsafe_code)]

mod columns;
mod description;
mod edf;
mod error;
mod options;
mod recording;
mod source;
mod text;
mod timing;
mod units;
mod volume;
mod warnings;

pub use description::{Column, Description, Format, Quantity};
pub use error::Error;
pub use options::Options;
pub use recording::{Recording, Row};
pub use text::spectrum::{SpectrumRow, read_spectrum};
pub use units::{FlowUnit, PressureUnit, TimeUnit, UnknownUnit, VolumeUnit};

/// The longest line that is read, in bytes of UTF-8.
pub const MAX_LINE_BYTES: usize = 65_536;

/// The most columns, or EDF signals, that are read.
pub const MAX_COLUMNS: usize = 1024;
