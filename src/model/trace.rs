//! The breath that a model is fitted to.

use super::types::*;
use crate::boundary::{Outcome, SizedStruct, answer, array, check_size, write_mirror};
use crate::state::{background, osv_monitor};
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
    pub breath: osv_breath_trace,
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
        let (background, _) = unsafe { background(monitor) }?;
        let copy = |to: &mut _| if background.trace(to) { Ok(()) } else { Err(osv_status::Idle) };
        // SAFETY: the caller's promise.
        unsafe { write_trace(trace, copy) }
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
    samples: *const osv_breath_sample,
    count: usize,
    sample_rate: Hertz,
    trace: *mut osv_trace,
) -> osv_status {
    answer(|| {
        // SAFETY: the caller's promise.
        let samples = unsafe { array(samples, count) }?.iter().map(BreathSample::from);
        let status = |reason| match reason {
            Reason::NotFinite => osv_status::ErrorNotFinite,
            _ => osv_status::ErrorTrace,
        };
        // SAFETY: the caller's promise.
        unsafe { write_trace(trace, |to| to.fill_with(samples, sample_rate).map_err(status)) }
    })
}

/// Writes the trace that `make` gives, or one with no bins if it fails.
///
/// # Safety
/// `trace` is null, or may be written for as many bytes as its size says.
#[inline(always)]
pub(crate) unsafe fn write_trace(
    trace: *mut osv_trace,
    make: impl FnOnce(&mut BreathTrace) -> Outcome,
) -> Outcome {
    // SAFETY: the caller's promise.
    unsafe { check_size(trace) }?;
    let mut breath = BreathTrace::EMPTY;
    let outcome = make(&mut breath);
    // SAFETY: every trace has this member.
    unsafe { write_mirror(&raw mut (*trace).breath, &breath) };
    outcome
}

/// Copies a trace that the caller may have changed in any way.
///
/// # Safety
/// `trace` is null, or points to as many bytes as its size says.
pub(super) unsafe fn read_trace(trace: *const osv_trace, to: &mut BreathTrace) -> Outcome {
    // SAFETY: the caller's promise. Every trace has this member, and any bits are a value of it.
    let from = unsafe { check_size(trace).map(|_| &(*trace).breath) }?;
    (to.count, to.flow_doubt, to.spoiled) = (from.count, from.flow_doubt, from.spoiled);
    (to.effort, to.flow_limited) = (from.effort.get(), from.flow_limited.get());
    to.has_oesophageal = from.has_oesophageal.get();
    for (to, from) in to.bins.iter_mut().zip(&from.bins) {
        (to.duration, to.pressure, to.flow) = (from.duration, from.pressure, from.flow);
        (to.acceleration, to.volume) = (from.acceleration, from.volume);
        (to.oesophageal, to.exhaling) = (from.oesophageal, from.exhaling.get());
    }
    Ok(())
}
