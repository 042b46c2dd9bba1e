//! The standard indices of oscillometry.

use crate::boundary::{SizedStruct, answer, check, check_size, write_mirror};
use crate::estimate::osv_estimate;
use crate::impedance::{osv_spectrum, osv_spectrum_point};
use crate::status::osv_status;
use oscivent_core::model::{FitPoint, Indices};

/// The numbers that an oscillometry report gives, from the tones joined by straight lines.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct osv_indices {
    /// sizeof (osv_indices).
    pub size: u32,
    /// cmH2O s/L: resistance at 5 Hz.
    pub r5: osv_estimate,
    /// cmH2O s/L: reactance at 5 Hz.
    pub x5: osv_estimate,
    /// cmH2O s/L: resistance at 5 Hz less that at 19 Hz.
    pub r5_r19: osv_estimate,
    /// Hz: where reactance, negative at 5 Hz, first rises through zero.
    pub resonance: osv_estimate,
    /// cmH2O/L: the area between the reactance and zero, from 5 Hz to the resonance.
    pub ax: osv_estimate,
}

// SAFETY: repr(C), and begins with its size.
unsafe impl SizedStruct for osv_indices {}

/// Reads the indices off a spectrum. One that the valid tones do not bracket is refused.
///
/// # Safety
/// `spectrum` may be read, and `indices` may be written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_spectrum_indices(
    spectrum: *const osv_spectrum,
    indices: *mut osv_indices,
) -> osv_status {
    answer(|| {
        check(spectrum)?;
        // SAFETY: the caller's promise. These fields were in release 1.0, so every spectrum has them.
        let (count, points) = unsafe { ((*spectrum).count as usize, (*spectrum).points) };
        let points = points.map(|point| {
            let osv_spectrum_point { frequency, resistance, reactance, margin, .. } = point;
            let unless_refused = if point.valid.get() { 1.0 } else { f32::NAN };
            let (resistance, reactance) = (resistance * unless_refused, reactance * unless_refused);
            FitPoint { frequency, resistance, reactance, margin }
        });
        let found = Indices::of(points.get(..count).ok_or(osv_status::ErrorFrequencyCount)?);
        // SAFETY: the caller's promise, and the struct has had only this size.
        unsafe {
            check_size(indices)?;
            write_mirror(&raw mut (*indices).r5, &found.r5);
            write_mirror(&raw mut (*indices).x5, &found.x5);
            write_mirror(&raw mut (*indices).r5_r19, &found.r5_r19);
            write_mirror(&raw mut (*indices).resonance, &found.resonance);
            write_mirror(&raw mut (*indices).ax, &found.ax);
        }
        Ok(())
    })
}
