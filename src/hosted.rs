//! Work on whole signals and sets of tones, which needs a heap.

use crate::boundary::{
    SizedStruct, answer, array, check, check_size, fill, output, size, write_mirror,
};
use crate::estimate::osv_reason;
use crate::impedance::OSV_MAX_FREQUENCIES;
use crate::mirror::{CBool, mirror};
use crate::status::osv_status;
use crate::waveform::osv_multisine;
use oscivent_core::{Hertz, Resistance, Seconds};
use oscivent_hosted::{FlowPattern, HostedError, WelchBin, WelchSettings};
use oscivent_hosted::{check_frequencies, design_multisine, find_excitation, welch};

mirror! {
    #[of(WelchBin)]
    struct osv_welch_bin {
        frequency: Hertz,
        resistance: Resistance,
        reactance: Resistance,
        margin: Resistance,
        coherence: f32,
        reason: osv_reason,
        valid: CBool,
    }
}

/// What shapes the flow of a recording.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum osv_flow_pattern {
    /// No multisine: ordinary breaths, or none.
    Plain = 0,
    /// Breaths with a multisine in inspiration, and passive exhalation.
    Enhanced = 1,
    /// A multisine throughout.
    Periodic = 2,
}

/// The oscillations in a recording.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct osv_excitation {
    /// sizeof (osv_excitation).
    pub size: u32,
    /// What shapes the flow.
    pub pattern: osv_flow_pattern,
    /// How many of `tones` are filled.
    pub tone_count: u32,
    /// The multisine's tones, in rising order.
    pub tones: [Hertz; OSV_MAX_FREQUENCIES],
    /// A steady tone runs on through exhalation.
    pub has_tracking_tone: bool,
    /// That tone, if there is one.
    pub tracking_frequency: Hertz,
}

// SAFETY: repr(C), and begins with its size.
unsafe impl SizedStruct for osv_excitation {}

/// Hosted. Whole-cycle impedance and coherence by Welch's method, with Hann windows.
///
/// It suits a periodic or a random excitation, but not breaths with passive exhalation. Bins lie
/// 1 / `segment` apart, up to half the sample rate; a missing sample is NaN. `bin_count` is set to
/// the number of bins, even when `capacity` is too small and OSV_ERROR_CAPACITY is returned.
///
/// # Safety
/// `pressure` and `flow` hold `count` samples each, and `bins` has room for `capacity`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_welch(
    pressure: *const f32,
    flow: *const f32,
    count: usize,
    sample_rate: Hertz,
    segment: Seconds,
    overlap: f32,
    bins: *mut osv_welch_bin,
    capacity: usize,
    bin_count: *mut usize,
) -> osv_status {
    answer(|| {
        check(bin_count)?;
        // SAFETY: the caller's promise.
        let (pressure, flow) = unsafe { (array(pressure, count)?, array(flow, count)?) };
        let found = welch(pressure, flow, sample_rate, WelchSettings::new(segment, overlap))?.bins;
        // SAFETY: checked above.
        unsafe { bin_count.write(found.len()) };
        if capacity < found.len() {
            return Err(osv_status::ErrorCapacity);
        }
        check(bins)?;
        for (index, bin) in found.iter().enumerate() {
            // SAFETY: checked, and there is room.
            unsafe { write_mirror(bins.add(index), bin) };
        }
        Ok(())
    })
}

/// Hosted. Finds the oscillations in up to ten minutes of signal. A missing sample is NaN.
///
/// # Safety
/// `pressure` and `flow` hold `count` samples each.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_find_excitation(
    pressure: *const f32,
    flow: *const f32,
    count: usize,
    sample_rate: Hertz,
    excitation: *mut osv_excitation,
) -> osv_status {
    answer(|| {
        // SAFETY: the caller's promise.
        let (room, pressure, flow) =
            unsafe { (check_size(excitation)?, array(pressure, count)?, array(flow, count)?) };
        let found = find_excitation(pressure, flow, sample_rate)?;
        let answer = osv_excitation {
            size: size::<osv_excitation>(),
            pattern: match found.pattern {
                FlowPattern::Enhanced => osv_flow_pattern::Enhanced,
                FlowPattern::Periodic => osv_flow_pattern::Periodic,
                _ => osv_flow_pattern::Plain,
            },
            tone_count: found.tones.len() as u32,
            tones: core::array::from_fn(|index| {
                found.tones.get(index).copied().unwrap_or_default()
            }),
            has_tracking_tone: found.tracking.is_some(),
            tracking_frequency: found.tracking.unwrap_or_default(),
        };
        // SAFETY: checked above.
        unsafe { fill(excitation, room, answer) }
    })
}

/// Hosted. Designs a multisine for OSV_WAVEFORM_CUSTOM, with a low crest factor.
///
/// Each of 1 to 9 rising frequencies moves, by 30 % at most, to a harmonic of `period` that avoids
/// the others' sums and differences. `amplitudes` are relative flows; null means equal ones.
///
/// # Safety
/// `frequencies`, and `amplitudes` unless it is null, hold `count` values each.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_design_multisine(
    frequencies: *const Hertz,
    amplitudes: *const f32,
    count: usize,
    period: Seconds,
    multisine: *mut osv_multisine,
) -> osv_status {
    answer(|| {
        let given = if amplitudes.is_null() { 0 } else { count };
        // SAFETY: the caller's promise.
        let (frequencies, amplitudes) =
            unsafe { (array(frequencies, count)?, array(amplitudes, given)?) };
        let design = design_multisine(frequencies, amplitudes, period)?;
        // SAFETY: the caller's promise.
        unsafe { output(multisine, || Ok(design.multisine)) }
    })
}

/// Hosted. Says how well up to 16 frequencies keep clear of each other's distortion.
///
/// `clear_to_order` is set to the largest n, up to `order`, for which no sum or difference of n
/// tones or fewer comes within `resolution` of a tone. 2 is the least that a non-linear lung needs.
///
/// # Safety
/// `frequencies` holds `count` values.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_check_frequencies(
    frequencies: *const Hertz,
    count: usize,
    order: u32,
    resolution: Hertz,
    clear_to_order: *mut u32,
) -> osv_status {
    answer(|| {
        // SAFETY: the caller's promise.
        let verdict = check_frequencies(unsafe { array(frequencies, count) }?, order, resolution)?;
        // SAFETY: the caller's promise.
        unsafe { output(clear_to_order, || Ok(verdict.clear_to_order)) }
    })
}

impl From<HostedError> for osv_status {
    fn from(error: HostedError) -> Self {
        use HostedError as E;
        match error {
            E::SampleRate => Self::ErrorSampleRate,
            E::Segment | E::Overlap => Self::ErrorSegment,
            E::LengthsDiffer | E::TooLong | E::TooFewSegments => Self::ErrorSignalLength,
            E::FrequencyCount => Self::ErrorFrequencyCount,
            E::Frequency | E::NotRising => Self::ErrorFrequency,
            E::Order | E::Resolution => Self::ErrorOrder,
            _ => Self::ErrorDesign,
        }
    }
}
