//! Why a recording cannot be replayed.

use crate::source::SLOWEST_RATE;

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// Why a recording cannot be replayed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file cannot be read.
    #[error(transparent)]
    File(#[from] oscivent_formats::Error),
    /// The recording has only this many samples a second.
    #[error("it has {0:.3} samples a second, and the analysis needs {SLOWEST_RATE} or more")]
    TooSlow(f64),
    /// The search for tones cannot use the signals.
    #[error(transparent)]
    Survey(#[from] oscivent_hosted::HostedError),
    /// The monitor refuses a setting.
    #[error(transparent)]
    Setting(#[from] oscivent_core::monitor::Error),
}
