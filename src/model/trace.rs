//! The breath that a model is fitted to.

use crate::boundary::{Outcome, SizedStruct, answer, array, check_size};
use crate::monitor::{background, osv_monitor};
use crate::status::osv_status;
use oscivent_core::model::{BreathSample, BreathTrace};
use oscivent_core::{Hertz, Reason};

/// One breath, for osv_fit_breath.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct osv_trace {
    /// sizeof (osv_trace).
    pub size: u32,
    /// The breath.
    pub breath: BreathTrace,
}

// SAFETY: repr(C), and begins with its size.
unsafe impl SizedStruct for osv_trace {}

/// Copies the breath that osv_process has just reported. Call it straight after OSV_EVENT_BREATH:
/// once the analysis has moved on, it gives OSV_IDLE and a trace with no bins.
///
/// # Safety
/// Background context.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_get_trace(
    monitor: *mut osv_monitor,
    trace: *mut osv_trace,
) -> osv_status {
    answer(|| {
        // SAFETY: the caller's promise.
        let ((background, _), trace) = unsafe { (background(monitor)?, emptied(trace)?) };
        if background.trace(trace) { Ok(()) } else { Err(osv_status::Idle) }
    })
}

/// Makes a trace of the caller's own samples, from the start of one inspiration to the start of the
/// next: at most OSV_MAX_TRACE_SAMPLES. They are taken at their word, so set the trace's `effort`
/// and `flow_limited` afterwards if they apply. After an error in the samples it has no bins.
///
/// # Safety
/// `samples` holds `count` samples.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_make_trace(
    samples: *const BreathSample,
    count: usize,
    sample_rate: Hertz,
    trace: *mut osv_trace,
) -> osv_status {
    answer(|| {
        // SAFETY: the caller's promise.
        let (samples, trace) = unsafe { (array(samples, count)?, emptied(trace)?) };
        trace.fill(samples, sample_rate).map_err(|reason| match reason {
            Reason::NotFinite => osv_status::ErrorNotFinite,
            _ => osv_status::ErrorTrace,
        })
    })
}

/// Writes before it borrows, since the caller need have set nothing but the size.
///
/// # Safety
/// `trace` is null, or may be written for as many bytes as its size says, for as long as `'a`.
pub(crate) unsafe fn emptied<'a>(trace: *mut osv_trace) -> Outcome<&'a mut BreathTrace> {
    // SAFETY: the caller's promise, and the size says that all of the trace is there.
    unsafe {
        check_size(trace)?;
        (&raw mut (*trace).breath).write(BreathTrace::EMPTY);
        Ok(&mut (*trace).breath)
    }
}
