//! What can be wrong with a request.

use oscivent_core::Hertz;
use oscivent_core::waveform::WaveformError;

/// Why a request cannot be met.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant's message says it all")]
pub enum HostedError {
    #[error("the sample rate must be from 20 to 20,000 a second")]
    SampleRate,
    #[error("pressure and flow have different numbers of samples")]
    LengthsDiffer,
    #[error("the search for an excitation takes 10 minutes of signal at most")]
    TooLong,
    #[error("a segment must hold from 16 to 4,194,304 samples")]
    Segment,
    #[error("the overlap must be from 0 to 0.9")]
    Overlap,
    #[error(
        "there are too few whole segments for a coherence: give more signal, or shorter segments"
    )]
    TooFewSegments,
    #[error("give 1 to 16 frequencies, or 1 to 9 for a design")]
    FrequencyCount,
    #[error("each frequency must be from 0.01 to 40 Hz")]
    Frequency,
    #[error("a design's frequencies must be in rising order")]
    NotRising,
    #[error("give one amplitude above zero for each frequency, or none")]
    Amplitudes,
    #[error("the period must be from 0.1 to 100 s, and hold at most 3,000 cycles of any frequency")]
    Period,
    #[error("the order must be from 2 to 5")]
    Order,
    #[error("the resolution must be from zero to a quarter of the lowest frequency")]
    Resolution,
    #[error(
        "no harmonics near these frequencies avoid each other's sums and differences: \
         give a longer period"
    )]
    NoClearHarmonics,
    #[error(transparent)]
    Unplayable(#[from] WaveformError),
}

impl HostedError {
    pub(crate) fn unless(self, satisfied: bool) -> Result<(), Self> {
        if satisfied { Ok(()) } else { Err(self) }
    }
}

pub(crate) fn check_signals(
    pressure: &[f32],
    flow: &[f32],
    sample_rate: Hertz,
) -> Result<(), HostedError> {
    HostedError::SampleRate.unless((20.0..=20_000.0).contains(&sample_rate.0))?;
    HostedError::LengthsDiffer.unless(pressure.len() == flow.len())
}

pub(crate) fn check_tones(tones: &[Hertz], most: usize) -> Result<(), HostedError> {
    HostedError::FrequencyCount.unless((1..=most).contains(&tones.len()))?;
    HostedError::Frequency.unless(tones.iter().all(|tone| (0.01..=40.0).contains(&tone.0)))
}
