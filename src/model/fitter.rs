//! Beginning a fit, and working at it.

use super::names::text;
use super::trace::{osv_trace, read_trace};
use super::types::*;
use crate::boundary::{Outcome, SizedStruct, answer, array, check, check_size, fill, input, size};
use crate::impedance::{osv_spectrum, osv_spectrum_point};
use crate::status::osv_status;
use core::ffi::c_char;
use oscivent_core::model::{
    Across, BreathFitter, BreathTrace, Candidates, Family, FitPoint, Model, ModelFit, ModelRanking,
    SpectrumFitter, Weighting,
};

/// Models of pressure over flow at the airway opening, fitted to a spectrum.
pub const OSV_FAMILY_INPUT_IMPEDANCE: u32 = 0;
/// The model of chest pressure over mouth flow, fitted to a spectrum.
pub const OSV_FAMILY_TRANSFER_IMPEDANCE: u32 = 1;
/// Equations of motion, fitted to a breath.
pub const OSV_FAMILY_MOTION: u32 = 2;
/// Models of passive exhalation, fitted to a breath.
pub const OSV_FAMILY_EXHALATION: u32 = 3;

/// Each point counts by its margin, if all have one, and otherwise as OSV_WEIGHTING_RELATIVE.
pub const OSV_WEIGHTING_MARGINS: u32 = 0;
/// Errors are in proportion to the size of the impedance.
pub const OSV_WEIGHTING_RELATIVE: u32 = 1;
/// Errors are the same at every frequency.
pub const OSV_WEIGHTING_ABSOLUTE: u32 = 2;

/// Airway pressure is fitted.
pub const OSV_ACROSS_TOTAL: u32 = 0;
/// Transpulmonary pressure is fitted: airway less oesophageal.
pub const OSV_ACROSS_LUNG: u32 = 1;
/// Oesophageal pressure is fitted.
pub const OSV_ACROSS_CHEST_WALL: u32 = 2;

/// What to fit, and how.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct osv_fit_request {
    /// sizeof (osv_fit_request).
    pub size: u32,
    /// An OSV_FAMILY_ value: the models to rank, if `model` is null.
    pub family: u32,
    /// A name such as "constant-phase", or null to find the best supported of `family`.
    pub model: *const c_char,
    /// An OSV_WEIGHTING_ value, for a spectrum.
    pub weighting: u32,
    /// An OSV_ACROSS_ value, for a breath.
    pub across: u32,
}

// SAFETY: repr(C), and begins with its size.
unsafe impl SizedStruct for osv_fit_request {}

/// All the memory of one fit, with some to spare for later releases. It needs no initialising and
/// no freeing. It may be used from any one context at a time, and shares nothing with a monitor.
#[repr(C)]
pub struct osv_fitter {
    /// Only the library reads it.
    pub opaque: [u64; 1024],
}

/// What lies in an `osv_fitter`. The mark says which kind of fitter, if any, has been written.
#[repr(C)]
struct Marked<T> {
    mark: u32,
    fitter: T,
}

/// A fit to a breath. The caller's trace is converted here, since it is too large for the stack.
#[repr(C)]
struct BreathState {
    marked: Marked<BreathFitter>,
    breath: BreathTrace,
}

const SPECTRUM: u32 = u32::from_le_bytes(*b"osvZ");
const BREATH: u32 = u32::from_le_bytes(*b"osvB");

const _: () = assert!(size_of::<Marked<SpectrumFitter>>() <= size_of::<osv_fitter>());
const _: () = assert!(size_of::<BreathState>() <= size_of::<osv_fitter>());
const _: () =
    assert!(align_of::<Marked<(SpectrumFitter, BreathFitter)>>() <= align_of::<osv_fitter>());

/// Asks for the best-supported model of input impedance, weighted by the margins.
///
/// # Safety
/// `request` may be written for `size` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_fit_request_defaults(
    request: *mut osv_fit_request,
    size: usize,
) -> osv_status {
    // SAFETY: the caller's promise.
    answer(|| unsafe { fill(request, size, osv_fit_request::DEFAULT) })
}

/// Begins a fit to at most OSV_MAX_FIT_POINTS points, in any order, and drops any earlier fit.
/// The points are copied. Points that cannot be fitted are no error: the result says what is wrong.
///
/// # Safety
/// `fitter` may be written, and `points` holds `count` points.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_fit_points(
    fitter: *mut osv_fitter,
    request: *const osv_fit_request,
    points: *const osv_fit_point,
    count: usize,
) -> osv_status {
    answer(|| {
        if count > OSV_MAX_FIT_POINTS {
            return Err(osv_status::ErrorFrequencyCount);
        }
        // SAFETY: the caller's promise.
        let points = unsafe { array(points, count) }?;
        // SAFETY: the caller's promise.
        let (fitter, candidates, weighting) = unsafe { for_spectrum(fitter, request) }?;
        let point = |index: usize| points.get(index).map(FitPoint::from);
        fitter
            .begin_with(count, &point, candidates, weighting)
            .map_err(|_| osv_status::ErrorModelData)
    })
}

/// As osv_fit_points, with the valid points of a spectrum from osv_process.
///
/// # Safety
/// `fitter` may be written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_fit_spectrum(
    fitter: *mut osv_fitter,
    request: *const osv_fit_request,
    spectrum: *const osv_spectrum,
) -> osv_status {
    answer(|| {
        check(spectrum)?;
        // SAFETY: the caller's promise. These fields were in release 1.0, so every spectrum has them.
        let (count, points) = unsafe { ((*spectrum).count as usize, &(*spectrum).points) };
        let points = points.get(..count).unwrap_or_default();
        // SAFETY: the caller's promise.
        let (fitter, candidates, weighting) = unsafe { for_spectrum(fitter, request) }?;
        let valid_point = |index: usize| {
            let point = points.get(index).filter(|point| point.valid.get())?;
            let osv_spectrum_point { frequency, resistance, reactance, margin, .. } = *point;
            Some(FitPoint { frequency, resistance, reactance, margin })
        };
        fitter
            .begin_with(points.len(), &valid_point, candidates, weighting)
            .map_err(|_| osv_status::ErrorModelData)
    })
}

/// Begins a fit to one breath, and drops any earlier fit. The trace is copied.
///
/// # Safety
/// `fitter` may be written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_fit_breath(
    fitter: *mut osv_fitter,
    request: *const osv_fit_request,
    trace: *const osv_trace,
) -> osv_status {
    answer(|| {
        check(fitter)?;
        // SAFETY: the caller's promise.
        let request = unsafe { input(request).and_then(|it| check_size(trace).and(Ok(it))) }?;
        // SAFETY: the caller's promise.
        let (candidates, across) = (unsafe { request.candidates(false) }?, request.across()?);
        let state = fitter.cast::<BreathState>();
        // SAFETY: aligned, large enough and the caller's to give. A constant is written in place.
        let BreathState { marked, breath } = unsafe {
            (&raw mut (*state).marked.fitter).write(BreathFitter::EMPTY);
            (&raw mut (*state).breath).write(BreathTrace::EMPTY);
            (*state).marked.mark = BREATH;
            read_trace(trace, &mut (*state).breath)?;
            &mut *state
        };
        marked.fitter.begin(breath, candidates, across).map_err(|_| osv_status::ErrorModelData)
    })
}

/// Does one bounded slice of a fit. Call it until it returns OSV_IDLE, at any pace.
///
/// # Safety
/// `fitter` is zeroed, or has had a fit begun in it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_fit_step(fitter: *mut osv_fitter) -> osv_status {
    answer(|| {
        // SAFETY: the caller's promise, and the mark says which fitter was written.
        let finished = unsafe {
            match mark(fitter)? {
                SPECTRUM => (*fitter.cast::<Marked<SpectrumFitter>>()).fitter.step(),
                _ => (*fitter.cast::<Marked<BreathFitter>>()).fitter.step(),
            }
        };
        if finished { Err(osv_status::Idle) } else { Ok(()) }
    })
}

/// # Safety
/// As `osv_fit_step`, for as long as `'a`.
pub(super) unsafe fn result<'a>(
    fitter: *const osv_fitter,
) -> Outcome<(&'a ModelFit, &'a ModelRanking)> {
    // SAFETY: the caller's promise, and the mark says which fitter was written.
    let result = unsafe {
        match mark(fitter)? {
            SPECTRUM => spectrum_fitter(fitter)?.result(),
            _ => (*fitter.cast::<Marked<BreathFitter>>()).fitter.result(),
        }
    };
    result.ok_or(osv_status::ErrorNotFinished)
}

/// # Safety
/// As `osv_fit_step`, for as long as `'a`.
pub(super) unsafe fn spectrum_fitter<'a>(fitter: *const osv_fitter) -> Outcome<&'a SpectrumFitter> {
    // SAFETY: the caller's promise, and the mark says which fitter was written.
    unsafe {
        match mark(fitter)? {
            SPECTRUM => Ok(&(*fitter.cast::<Marked<SpectrumFitter>>()).fitter),
            _ => Err(osv_status::ErrorModelData),
        }
    }
}

/// # Safety
/// `fitter` is null or readable.
unsafe fn mark(fitter: *const osv_fitter) -> Outcome<u32> {
    // SAFETY: the caller's promise, and every `Marked` begins with its mark.
    match check(fitter).map(|()| unsafe { fitter.cast::<u32>().read() })? {
        mark @ (SPECTRUM | BREATH) => Ok(mark),
        _ => Err(osv_status::ErrorNotInitialised),
    }
}

/// Empties the fitter, but only once the request is known to be good.
///
/// # Safety
/// As `osv_fit_points`, for as long as `'a`.
unsafe fn for_spectrum<'a>(
    fitter: *mut osv_fitter,
    request: *const osv_fit_request,
) -> Outcome<(&'a mut SpectrumFitter, Candidates, Weighting)> {
    check(fitter)?;
    // SAFETY: the caller's promise.
    let (candidates, weighting) = unsafe {
        let request = input(request)?;
        (request.candidates(true)?, request.weighting()?)
    };
    let state = fitter.cast::<Marked<SpectrumFitter>>();
    // SAFETY: aligned, large enough and the caller's to give. A constant is written in place.
    unsafe {
        (&raw mut (*state).fitter).write(SpectrumFitter::EMPTY);
        (*state).mark = SPECTRUM;
        Ok((&mut (*state).fitter, candidates, weighting))
    }
}

impl osv_fit_request {
    const DEFAULT: Self = Self {
        size: size::<Self>(),
        family: OSV_FAMILY_INPUT_IMPEDANCE,
        model: core::ptr::null(),
        weighting: OSV_WEIGHTING_MARGINS,
        across: OSV_ACROSS_TOTAL,
    };

    /// # Safety
    /// `model` is null or a C string.
    unsafe fn candidates(&self, spectral: bool) -> Outcome<Candidates> {
        let candidates = match self.family {
            _ if !self.model.is_null() => {
                // SAFETY: the caller's promise.
                let model = Model::named(unsafe { text(self.model) }?);
                Candidates::One(model.ok_or(osv_status::ErrorUnknownName)?)
            }
            OSV_FAMILY_INPUT_IMPEDANCE => Candidates::All(Family::InputImpedance),
            OSV_FAMILY_TRANSFER_IMPEDANCE => Candidates::All(Family::TransferImpedance),
            OSV_FAMILY_MOTION => Candidates::All(Family::Motion),
            OSV_FAMILY_EXHALATION => Candidates::All(Family::Exhalation),
            _ => return Err(osv_status::ErrorUnknownValue),
        };
        let suits = candidates.family().is_spectral() == spectral;
        if suits { Ok(candidates) } else { Err(osv_status::ErrorModelData) }
    }

    fn weighting(&self) -> Outcome<Weighting> {
        match self.weighting {
            OSV_WEIGHTING_MARGINS => Ok(Weighting::Margins),
            OSV_WEIGHTING_RELATIVE => Ok(Weighting::Relative),
            OSV_WEIGHTING_ABSOLUTE => Ok(Weighting::Absolute),
            _ => Err(osv_status::ErrorUnknownValue),
        }
    }

    fn across(&self) -> Outcome<Across> {
        match self.across {
            OSV_ACROSS_TOTAL => Ok(Across::RespiratorySystem),
            OSV_ACROSS_LUNG => Ok(Across::Lung),
            OSV_ACROSS_CHEST_WALL => Ok(Across::ChestWall),
            _ => Err(osv_status::ErrorUnknownValue),
        }
    }
}
