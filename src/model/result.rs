//! Reading a finished fit.

use super::fitter::{osv_fitter, result, spectrum_fitter};
use super::names::text;
use super::types::*;
use crate::boundary::{SizedStruct, answer, check_size, finite, output, write_mirror};
use crate::status::osv_status;
use core::ffi::c_char;
use oscivent_core::Hertz;

/// A finished fit.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct osv_fit_report {
    /// sizeof (osv_fit_report).
    pub size: u32,
    /// The model asked for, or the best supported.
    pub fit: osv_model_fit,
    /// Every model that was tried.
    pub ranking: osv_model_ranking,
}

// SAFETY: repr(C), and begins with its size.
unsafe impl SizedStruct for osv_fit_report {}

/// Copies the fit and the ranking. It gives OSV_ERROR_NOT_FINISHED until osv_fit_step is idle.
///
/// # Safety
/// As osv_fit_step.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_fit_result(
    fitter: *const osv_fitter,
    report: *mut osv_fit_report,
) -> osv_status {
    answer(|| {
        // SAFETY: the caller's promise, and the size says that all of the report is there.
        unsafe {
            check_size(report)?;
            let (fit, ranking) = result(fitter)?;
            write_mirror(&raw mut (*report).fit, fit);
            write_mirror(&raw mut (*report).ranking, ranking);
        }
        Ok(())
    })
}

/// One value of a finished fit, by a name such as "raw".
///
/// # Safety
/// As osv_fit_step, and `name` is a C string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_fit_value(
    fitter: *const osv_fitter,
    name: *const c_char,
    value: *mut osv_fitted_value,
) -> osv_status {
    // SAFETY: the caller's promise.
    answer(|| unsafe {
        let ((fit, _), name) = (result(fitter)?, text(name)?);
        output(value, || fit.value(name).copied().ok_or(osv_status::ErrorUnknownName))
    })
}

/// The curve of a finished fit to a spectrum, at any positive frequency. It gives
/// OSV_ERROR_MODEL_DATA if there is no such curve.
///
/// # Safety
/// As osv_fit_step.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_fit_curve(
    fitter: *const osv_fitter,
    frequency: Hertz,
    point: *mut osv_fit_point,
) -> osv_status {
    answer(|| {
        finite(&[frequency.0])?;
        let cause =
            if frequency.0 > 0.0 { osv_status::ErrorModelData } else { osv_status::ErrorFrequency };
        // SAFETY: the caller's promise.
        unsafe {
            let (fit, _) = result(fitter)?;
            output(point, || fit.impedance(frequency).ok_or(cause))
        }
    })
}

/// Splits a finished fit of the "transfer" model into airway and tissue, given the compliance of
/// the thoracic gas in L/cmH2O, as from osv_gas_compliance: at most OSV_MAX_GAS_COMPLIANCE.
///
/// # Safety
/// As osv_fit_step.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_fit_transfer(
    fitter: *const osv_fitter,
    gas_compliance: f32,
    solutions: *mut osv_transfer_solutions,
) -> osv_status {
    answer(|| {
        finite(&[gas_compliance])?;
        // SAFETY: the caller's promise.
        unsafe {
            let fitter = result(fitter).and_then(|_| spectrum_fitter(fitter))?;
            output(solutions, || fitter.transfer(gas_compliance).ok_or(osv_status::ErrorModelData))
        }
    })
}
