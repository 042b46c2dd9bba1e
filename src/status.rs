//! Whether a call worked, and words for a log.

use crate::phrases::{self, Phrases};
use core::ffi::{CStr, c_char};
use oscivent_core::Reason;
use oscivent_core::advise::manoeuvre::ManoeuvreError;
use oscivent_core::monitor::Error;
use oscivent_core::waveform::WaveformError;

/// Whether a call worked. Errors are negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(i32)]
pub enum osv_status {
    /// The call worked.
    Ok = 0,
    /// There was nothing to do.
    Idle = 1,
    /// A pointer is null.
    ErrorNull = -1,
    /// A pointer is not aligned for its type.
    ErrorAlignment = -2,
    /// A size is not one that its struct has had, or a list is too long.
    ErrorSize = -3,
    /// The storage is too small.
    ErrorStorage = -4,
    /// The pointer did not come from this library's init function.
    ErrorNotInitialised = -5,
    /// A value is NaN or infinite.
    ErrorNotFinite = -6,
    /// An enumeration or a flag has a value that this library does not know.
    ErrorUnknownValue = -7,
    /// A sample is beyond what a sensor in cmH2O and L/s can read.
    ErrorSampleRange = -8,
    /// The call needs an optional stage that the monitor was started without.
    ErrorStageAbsent = -9,
    /// The sample rate must be from 40 to 2,000 a second.
    ErrorSampleRate = -20,
    /// There are too many frequencies, or none.
    ErrorFrequencyCount = -21,
    /// Frequencies must be from 0.04 to 40 Hz, in rising order.
    ErrorFrequency = -22,
    /// A frequency is too fast for the sample rate.
    ErrorFrequencyTooFast = -23,
    /// The impedance memory must be one breath or more.
    ErrorMemory = -24,
    /// The tracking frequency must be from 2 to 40 Hz, with 4 samples to a cycle.
    ErrorTrackingFrequency = -25,
    /// The tone's amplitude must be from zero to the envelope's limit.
    ErrorToneAmplitude = -26,
    /// The tube's coefficients or dimensions are impossible.
    ErrorTube = -27,
    /// The circuit's compliance or resistance is impossible.
    ErrorCircuit = -28,
    /// The flow delay must be within 0.1 s of zero, or 0.05 s for a neonate.
    ErrorFlowDelay = -29,
    /// A sensor's response time must be from 0 to 0.05 s.
    ErrorSensorResponse = -30,
    /// A limit of the envelope is impossible.
    ErrorEnvelope = -31,
    /// The precision must be from 0.01 to 0.1 of the impedance.
    ErrorPrecision = -32,
    /// The trend does not reach back so far.
    ErrorTrendPeriod = -33,
    /// A tolerance must be a share from 0 to 1, or a delay from 0 to 0.05 s.
    ErrorTolerance = -38,
    /// The volume must be from 0.1 mL to the envelope's limit, and 3 L at most.
    ErrorVolume = -40,
    /// The inspiratory time is too short or too long for this patient.
    ErrorInspiratoryTime = -41,
    /// The waveform needs more flow than the envelope allows.
    ErrorFlowLimit = -42,
    /// The time limit must allow one breath, fit the envelope, and be an hour at most.
    ErrorTimeLimit = -43,
    /// The multisine's fundamental, harmonics, amplitudes or phases are impossible.
    ErrorMultisine = -44,
    /// The envelope does not allow manoeuvres.
    ErrorManoeuvresNotAllowed = -50,
    /// A manoeuvre is under way, or its end is not yet reported and acknowledged.
    ErrorManoeuvreUnderWay = -51,
    /// The present PEEP must be given, and be one that the envelope sustains.
    ErrorPresentPeep = -52,
    /// The fallback PEEP must be given, and be one that the envelope sustains.
    ErrorFallbackPeep = -53,
    /// The steps of PEEP are too few, too many, too fine, or outside the envelope.
    ErrorPeepSteps = -54,
    /// Recruitment must be at or above the first step, and fit the envelope twice over.
    ErrorRecruitment = -55,
    /// The manoeuvre needs a tone, with an amplitude that the envelope allows.
    ErrorManoeuvreTone = -56,
    /// Holds must be long enough to show a plateau, fit the envelope, and number 1 to 10.
    ErrorHolds = -57,
    /// No model, or no value of this model, has this name.
    ErrorUnknownName = -60,
    /// The model does not go with these data, or with this call.
    ErrorModelData = -61,
    /// The fit is not finished.
    ErrorNotFinished = -62,
    /// No passive lung has these values.
    ErrorNotPhysical = -63,
    /// A breath needs from 1 to 20,000 samples, and a positive sample rate.
    ErrorTrace = -64,
    /// A segment must hold 16 to 4,194,304 samples, and overlap the next by 0 to 0.9.
    ErrorSegment = -80,
    /// The signals are too short for this analysis, or too long.
    ErrorSignalLength = -81,
    /// The array for the results is too small.
    ErrorCapacity = -82,
    /// No multisine has these frequencies, amplitudes and period.
    ErrorDesign = -83,
    /// The order or the resolution of the check is impossible.
    ErrorOrder = -84,
    /// A worker has this monitor's background context.
    ErrorWorkerRunning = -100,
    /// This thread already has the worker's lock, or does not have it.
    ErrorWorkerLock = -101,
    /// A worker's interval must be from 0.0001 to 0.1 s.
    ErrorWorkerInterval = -102,
    /// The worker's thread could not be started.
    ErrorThread = -103,
    /// The flow mismatch must be within 0.15 of zero, and the bias flow 0 to 2 L/s.
    ErrorFlowMismatch = -110,
    /// A circuit test needs no tube, circuit, delay or mismatch declared.
    ErrorEquipmentDeclared = -111,
    /// An earlier step of the circuit test has not passed.
    ErrorCircuitTestIncomplete = -112,
    /// A circuit test cannot start within 30 s of two breaths, unless osv_reset has been called since.
    ErrorPatientConnected = -113,
    /// A pause or an occlusion is too short, too long for the patient or the envelope, or too frequent.
    ErrorBriefHold = -115,
}

const TEXTS: &[(osv_status, &CStr)] = {
    use osv_status::*;
    &[
        (Ok, c"the call worked"),
        (Idle, c"there was nothing to do"),
        (ErrorNull, c"a pointer is null"),
        (ErrorAlignment, c"a pointer is not aligned for its type"),
        (ErrorSize, c"a size is not that of its struct"),
        (ErrorStorage, c"the storage is too small"),
        (ErrorNotInitialised, c"the pointer did not come from this library's init function"),
        (ErrorNotFinite, c"a value is NaN or infinite"),
        (
            ErrorUnknownValue,
            c"an enumeration or a flag has a value that this library does not know",
        ),
        (ErrorSampleRange, c"a sample is beyond what a sensor in cmH2O and L/s can read"),
        (ErrorStageAbsent, c"this needs an optional stage that the monitor was started without"),
        (ErrorSampleRate, c"the sample rate must be from 40 to 2,000 a second"),
        (ErrorFrequencyCount, c"there are too many frequencies, or none"),
        (ErrorFrequency, c"frequencies must be from 0.04 to 40 Hz, in rising order"),
        (ErrorFrequencyTooFast, c"a frequency is too fast for the sample rate"),
        (ErrorMemory, c"the impedance memory must be one breath or more"),
        (
            ErrorTrackingFrequency,
            c"the tracking frequency must be from 2 to 40 Hz, with 4 samples to a cycle",
        ),
        (ErrorToneAmplitude, c"the tone's amplitude must be from zero to the envelope's limit"),
        (ErrorTube, c"the tube's coefficients or dimensions are impossible"),
        (ErrorCircuit, c"the circuit's compliance or resistance is impossible"),
        (ErrorFlowDelay, c"the flow delay must be within 0.1 s of zero, or 0.05 s for a neonate"),
        (ErrorSensorResponse, c"a sensor's response time must be from 0 to 0.05 s"),
        (ErrorTolerance, c"a tolerance must be a share from 0 to 1, or a delay from 0 to 0.05 s"),
        (ErrorEnvelope, c"a limit of the envelope is impossible"),
        (ErrorPrecision, c"the precision must be from 0.01 to 0.1 of the impedance"),
        (ErrorTrendPeriod, c"the trend does not reach back so far"),
        (ErrorVolume, c"the volume must be from 0.1 mL to the envelope's limit, and 3 L at most"),
        (ErrorInspiratoryTime, c"the inspiratory time is too short or too long for this patient"),
        (ErrorFlowLimit, c"the waveform needs more flow than the envelope allows"),
        (
            ErrorTimeLimit,
            c"the time limit must allow one breath, fit the envelope, and be an hour at most",
        ),
        (
            ErrorMultisine,
            c"the multisine's fundamental, harmonics, amplitudes or phases are impossible",
        ),
        (ErrorManoeuvresNotAllowed, c"the envelope does not allow manoeuvres"),
        (
            ErrorManoeuvreUnderWay,
            c"a manoeuvre is under way, or its end is not yet reported and acknowledged",
        ),
        (
            ErrorPresentPeep,
            c"the present PEEP must be given, and be one that the envelope sustains",
        ),
        (
            ErrorFallbackPeep,
            c"the fallback PEEP must be given, and be one that the envelope sustains",
        ),
        (
            ErrorPeepSteps,
            c"the steps of PEEP are too few, too many, too fine, or outside the envelope",
        ),
        (
            ErrorRecruitment,
            c"recruitment must be at or above the first step, and fit the envelope twice over",
        ),
        (
            ErrorManoeuvreTone,
            c"the manoeuvre needs a tone, with an amplitude that the envelope allows",
        ),
        (
            ErrorHolds,
            c"holds must be long enough to show a plateau, fit the envelope, and number 1 to 10",
        ),
        (ErrorUnknownName, c"no model, or no value of this model, has this name"),
        (ErrorModelData, c"the model does not go with these data, or with this call"),
        (ErrorNotFinished, c"the fit is not finished"),
        (ErrorNotPhysical, c"no passive lung has these values"),
        (ErrorTrace, c"a breath needs from 1 to 20,000 samples, and a positive sample rate"),
        #[cfg(feature = "hosted")]
        (
            ErrorSegment,
            c"a segment must hold 16 to 4,194,304 samples, and overlap the next by 0 to 0.9",
        ),
        #[cfg(feature = "hosted")]
        (ErrorSignalLength, c"the signals are too short for this analysis, or too long"),
        #[cfg(feature = "hosted")]
        (ErrorCapacity, c"the array for the results is too small"),
        #[cfg(feature = "hosted")]
        (ErrorDesign, c"no multisine has these frequencies, amplitudes and period"),
        #[cfg(feature = "hosted")]
        (ErrorOrder, c"the order or the resolution of the check is impossible"),
        #[cfg(feature = "hosted")]
        (ErrorWorkerRunning, c"a worker has this monitor's background context"),
        #[cfg(feature = "hosted")]
        (ErrorWorkerLock, c"this thread already has the worker's lock, or does not have it"),
        #[cfg(feature = "hosted")]
        (ErrorWorkerInterval, c"a worker's interval must be from 0.0001 to 0.1 s"),
        #[cfg(feature = "hosted")]
        (ErrorThread, c"the worker's thread could not be started"),
        (ErrorFlowMismatch, c"the flow mismatch or the bias flow is impossible"),
        (ErrorEquipmentDeclared, c"a circuit test needs no equipment declared"),
        (ErrorPatientConnected, c"a circuit test cannot start while breaths are being given"),
        (ErrorBriefHold, c"a pause or an occlusion is too short, too long or too frequent"),
        (ErrorCircuitTestIncomplete, c"an earlier step of the circuit test has not passed"),
    ]
};

impl From<Error> for osv_status {
    fn from(error: Error) -> Self {
        use {Error as E, ManoeuvreError as M, WaveformError as W};
        match error {
            E::SampleRate | E::Waveform(W::SampleRate) => Self::ErrorSampleRate,
            E::TooManyFrequencies => Self::ErrorFrequencyCount,
            E::Frequency => Self::ErrorFrequency,
            E::FrequencyTooFast | E::Waveform(W::ToneTooFast) => Self::ErrorFrequencyTooFast,
            E::Memory => Self::ErrorMemory,
            E::TrackingFrequency | E::Waveform(W::TrackingFrequency) => {
                Self::ErrorTrackingFrequency
            }
            E::ToneAmplitude => Self::ErrorToneAmplitude,
            E::StageAbsent => Self::ErrorStageAbsent,
            E::Precision => Self::ErrorPrecision,
            E::Tube => Self::ErrorTube,
            E::Circuit => Self::ErrorCircuit,
            E::Tolerance => Self::ErrorTolerance,
            E::FlowMismatch => Self::ErrorFlowMismatch,
            E::EquipmentDeclared => Self::ErrorEquipmentDeclared,
            E::CircuitTestIncomplete => Self::ErrorCircuitTestIncomplete,
            E::PatientConnected => Self::ErrorPatientConnected,
            E::BriefHold => Self::ErrorBriefHold,
            E::FlowDelay => Self::ErrorFlowDelay,
            E::SensorResponse => Self::ErrorSensorResponse,
            E::Envelope | E::Waveform(W::FlowLimit) => Self::ErrorEnvelope,
            E::Waveform(W::Volume | W::AboveVolumeLimit) => Self::ErrorVolume,
            E::Waveform(W::InspiratoryTime) => Self::ErrorInspiratoryTime,
            E::Waveform(W::BreathAboveFlowLimit | W::PeakAboveFlowLimit) => Self::ErrorFlowLimit,
            E::Waveform(W::TimeLimit) => Self::ErrorTimeLimit,
            E::Waveform(W::Fundamental | W::Harmonics | W::AmplitudeOrPhase | W::TooManyCycles) => {
                Self::ErrorMultisine
            }
            E::Manoeuvre(M::NotAllowed) => Self::ErrorManoeuvresNotAllowed,
            E::Manoeuvre(M::UnderWay) => Self::ErrorManoeuvreUnderWay,
            E::Manoeuvre(M::PresentPeep) => Self::ErrorPresentPeep,
            E::Manoeuvre(M::FallbackPeep) => Self::ErrorFallbackPeep,
            E::Manoeuvre(M::Steps) => Self::ErrorPeepSteps,
            E::Manoeuvre(M::Recruitment) => Self::ErrorRecruitment,
            E::Manoeuvre(M::Tone) => Self::ErrorManoeuvreTone,
            E::Manoeuvre(M::Holds) => Self::ErrorHolds,
            _ => Self::ErrorUnknownValue,
        }
    }
}

static STATUSES: [u8; phrases::length(&STATUS_LIST)] = phrases::pack(&STATUS_LIST);
static REASONS: [u8; phrases::length(&REASON_LIST)] = phrases::pack(&REASON_LIST);

const STATUS_LIST: Phrases = {
    let (mut list, mut rest) = ([None; 256], TEXTS);
    while let [(status, text), later @ ..] = rest {
        assert!(*status as i8 as i32 == *status as i32, "a status must fit a byte");
        (list[*status as u8 as usize], rest) = (Some(*text), later);
    }
    (list, c"unknown status")
};

const REASON_LIST: Phrases = {
    let (mut list, mut code) = ([None; 256], 0);
    while code < list.len() {
        if let Some(reason) = Reason::from_code(code as u16) {
            list[code] = Some(reason.text());
        }
        code += 1;
    }
    (list, c"unknown reason")
};

/// An osv_status in plain English. The text is never null, and never freed.
#[unsafe(no_mangle)]
pub extern "C" fn osv_status_text(status: i32) -> *const c_char {
    phrases::find(&STATUSES, i8::try_from(status).ok().map(i8::cast_unsigned))
}

/// An osv_reason in plain English. The text is never null, and never freed.
#[unsafe(no_mangle)]
pub extern "C" fn osv_reason_text(reason: u16) -> *const c_char {
    phrases::find(&REASONS, u8::try_from(reason).ok())
}
