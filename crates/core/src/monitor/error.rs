//! Why a call was refused.

use crate::advise::manoeuvre::ManoeuvreError;
use crate::waveform::WaveformError;

/// The setting that is impossible. A call that returns one has changed nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant's message says it all")]
pub enum Error {
    #[error("the sample rate must be from 40 to 2,000 a second")]
    SampleRate,
    #[error("a spectrum holds at most 16 frequencies")]
    TooManyFrequencies,
    #[error("frequencies must be from 0.04 to 40 Hz, in rising order")]
    Frequency,
    #[error("each frequency must be under half the sample rate")]
    FrequencyTooFast,
    #[error("the impedance memory must be one breath or more")]
    Memory,
    #[error("the tracking frequency must be from 2 to 40 Hz, with 4 samples to a cycle")]
    TrackingFrequency,
    #[error("the tone's amplitude must be from zero to the envelope's limit")]
    ToneAmplitude,
    #[error("the precision must be from 0.01 to 0.1 of the impedance")]
    Precision,
    #[error("the tube's coefficients are negative, or too large for cmH2O, litres and seconds")]
    Tube,
    #[error("the circuit's compliance must be 0 to 0.02 L/cmH2O, and its resistance 0 to 200")]
    Circuit,
    #[error("the flow delay must be within 0.1 s of zero, or 0.05 s for a neonate")]
    FlowDelay,
    #[error("a sensor's response time must be from 0 to 0.05 s")]
    SensorResponse,
    #[error("a limit of the envelope is too low, out of order, or beyond any ventilator's range")]
    Envelope,
    #[error("this needs an optional stage that the monitor was started without")]
    StageAbsent,
    #[error(transparent)]
    Waveform(#[from] WaveformError),
    #[error(transparent)]
    Manoeuvre(#[from] ManoeuvreError),
    #[error("a tolerance must be a share from 0 to 1, or a delay from 0 to 0.05 s")]
    Tolerance,
    #[error("the flow mismatch must be within 0.15 of zero, and the bias flow 0 to 2 L/s")]
    FlowMismatch,
    #[error("a circuit test needs no tube, circuit, delay or mismatch declared")]
    EquipmentDeclared,
    #[error("an earlier step of the circuit test has not passed")]
    CircuitTestIncomplete,
    #[error("a pause or an occlusion is too short, too long or too frequent")]
    BriefHold,
    #[error("a circuit test cannot start while breaths are being given")]
    PatientConnected,
}
