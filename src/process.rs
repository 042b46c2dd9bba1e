//! The background task's call.

use crate::boundary::{answer, check_size};
use crate::event::{osv_event, write};
use crate::state::{background, osv_monitor};
use crate::status::osv_status;
use oscivent_core::monitor::Progress;

/// Does one bounded slice of analysis, and gives its result if it has one.
///
/// Call it until it returns OSV_IDLE, at least ten times a second. If it falls further behind,
/// samples are lost: waveforms are suspended, a manoeuvre is aborted, a fault is reported, and the
/// breath is refused.
///
/// # Safety
/// Background context.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_process(
    monitor: *mut osv_monitor,
    event: *mut osv_event,
) -> osv_status {
    answer(|| {
        // SAFETY: the caller's promise.
        let progress = unsafe { check_size(event).and_then(|_| process(monitor)) }?;
        // SAFETY: checked above.
        unsafe { write(event, progress) };
        if matches!(progress, Progress::Idle) { Err(osv_status::Idle) } else { Ok(()) }
    })
}

/// As `osv_process`, with the result in the core's own types. The cohort's studies read those.
///
/// # Safety
/// Background context, for as long as `'a`.
#[doc(hidden)]
pub unsafe fn process<'a>(monitor: *mut osv_monitor) -> Result<Progress<'a>, osv_status> {
    // SAFETY: the caller's promise.
    unsafe { background(monitor) }.map(|(background, link)| background.process(link))
}

/// Ends a recording. The next calls of osv_process report the last breath, which would otherwise
/// wait for the start of another. A ventilator has no need of it.
///
/// # Safety
/// Background context.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_finish(monitor: *mut osv_monitor) -> osv_status {
    // SAFETY: the caller's promise.
    answer(|| unsafe { background(monitor) }.map(|(background, _)| background.finish()))
}
