//! The watch between trials, and its trend.

use crate::boundary::{SizedStruct, answer, check_size, size};
use crate::monitor::{background, osv_monitor};
use crate::status::osv_status;
use oscivent_core::advise::watch::TrendPeriod;

/// What osv_get_trend fills in.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct osv_trend {
    /// sizeof (osv_trend).
    pub size: u32,
    /// The half hour that was asked for.
    pub period: TrendPeriod,
}

// SAFETY: repr(C), and begins with its size.
unsafe impl SizedStruct for osv_trend {}

/// Reads half an hour of the trend: 0 is the one under way, and OSV_TREND_PERIODS the oldest.
///
/// Time is told by the samples' counter, from the first breath. A period before that has no
/// breaths. Only osv_reset clears the trend.
///
/// # Safety
/// Background context.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_get_trend(
    monitor: *mut osv_monitor,
    periods_ago: u32,
    trend: *mut osv_trend,
) -> osv_status {
    answer(|| {
        // SAFETY: the caller's promise.
        let (background, _) = unsafe { check_size(trend).and_then(|()| background(monitor)) }?;
        let period = background.trend(periods_ago as usize).ok_or(osv_status::ErrorTrendPeriod)?;
        // SAFETY: checked above.
        unsafe { trend.write(osv_trend { size: size::<osv_trend>(), period }) };
        Ok(())
    })
}

/// Has the watch learn a new baseline, which takes two minutes and 16 breaths.
///
/// It notices a new PEEP, volume, pressure, rate or inspiratory time by itself. Call this for what
/// it cannot see, such as a new mode or the turning of the patient.
///
/// # Safety
/// Background context.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_restart_watch(monitor: *mut osv_monitor) -> osv_status {
    // SAFETY: the caller's promise.
    answer(|| unsafe { background(monitor) }.map(|(background, _)| background.restart_watch()))
}
