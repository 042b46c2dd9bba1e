//! Why a waveform cannot be played.

use core::ops::RangeInclusive;

/// The setting that makes a waveform impossible.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant's message says it all")]
pub enum WaveformError {
    #[error("the sample rate must be from 40 to 2,000 a second")]
    SampleRate,
    #[error("the flow limit must be above zero")]
    FlowLimit,
    #[error("the volume must be from 0.1 mL to 3 L")]
    Volume,
    #[error("the volume is above the volume limit")]
    AboveVolumeLimit,
    #[error(
        "the inspiratory time must be at least 0.1 s and 6 samples, and at most 9 s \
         (6 s for a child, 3 s for a neonate)"
    )]
    InspiratoryTime,
    #[error("this volume cannot be delivered in this inspiratory time under the flow limit")]
    BreathAboveFlowLimit,
    #[error("at this volume the waveform's peak flow is above the flow limit")]
    PeakAboveFlowLimit,
    #[error("the time limit must allow one breath, fit the envelope, and be an hour at most")]
    TimeLimit,
    #[error("the fundamental frequency must be from 0.01 to 40 Hz")]
    Fundamental,
    #[error("a multisine needs 1 to 9 harmonics, in rising order, numbered from 1 to 4,096")]
    Harmonics,
    #[error("a harmonic's amplitude must be above zero, and its phase within two turns of zero")]
    AmplitudeOrPhase,
    #[error("the multisine has too many cycles in its period for its volume to be checked")]
    TooManyCycles,
    #[error("the tracking frequency must be from 1 to 40 Hz")]
    TrackingFrequency,
    #[error("a tone is too fast for the sample rate: each cycle needs 4 samples")]
    ToneTooFast,
}

impl WaveformError {
    /// This error, unless `value` is in `range`. NaN is in no range.
    pub(super) fn unless_in(
        self,
        range: RangeInclusive<f32>,
        value: impl Into<f32>,
    ) -> Result<(), Self> {
        self.unless(range.contains(&value.into()))
    }

    pub(super) fn unless(self, satisfied: bool) -> Result<(), Self> {
        if satisfied { Ok(()) } else { Err(self) }
    }
}
