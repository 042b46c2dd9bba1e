//! The watch between trials, and its trend.

use crate::boundary::{SizedStruct, answer, check_size, write_mirror};
use crate::estimate::osv_estimate;
use crate::mirror::{CBool, mirror};
use crate::stage::osv_stage;
use crate::state::{background, osv_monitor};
use crate::status::osv_status;
use oscivent_core::advise::watch::{LungChange, Mechanics, TREND_PERIODS, TrendPeriod, WatchAlert};
use oscivent_core::monitor::stages::WatchStage;
use oscivent_core::{Pressure, Seconds, Volume};

/// The trend keeps this many whole half hours, and the one under way.
pub const OSV_TREND_PERIODS: usize = 48;
const _: () = assert!(OSV_TREND_PERIODS <= TREND_PERIODS);

mirror! {
    #[of(LungChange)]
    #[repr(u32)]
    enum osv_lung_change {
        Derecruitment = 0,
        Overdistension = 1,
        FlowLimitation = 2,
    }

    #[of(Mechanics)]
    struct osv_mechanics {
        breaths: u32,
        peep: Pressure,
        volume: Volume,
        elastance: osv_estimate,
        resistance: osv_estimate,
        reactance: osv_estimate,
        flow_limited: f32,
    }

    #[of(WatchAlert)]
    struct osv_watch_alert {
        start: u32,
        change: osv_lung_change,
        by_tone: CBool,
        size: f32,
        threshold: f32,
        bend: f32,
        before: osv_mechanics,
        now: osv_mechanics,
    }

    #[of(TrendPeriod)]
    struct osv_trend_period {
        age: Seconds,
        mechanics: osv_mechanics,
        changes: u32,
    }
}

/// What osv_get_trend fills in.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct osv_trend {
    /// sizeof (osv_trend).
    pub size: u32,
    /// The half hour that was asked for.
    pub period: osv_trend_period,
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
        let (background, _) = unsafe { check_size(trend).and_then(|_| background(monitor)) }?;
        background.require_stage::<WatchStage>()?;
        let period = background.trend(periods_ago as usize).ok_or(osv_status::ErrorTrendPeriod)?;
        // SAFETY: checked above.
        unsafe { write_mirror(&raw mut (*trend).period, &period) };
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
    answer(|| {
        // SAFETY: the caller's promise.
        let (background, _) = unsafe { background(monitor) }?;
        background.require_stage::<WatchStage>()?;
        background.restart_watch();
        Ok(())
    })
}

/// Enough storage for osv_stage_watch, on any processor.
pub const OSV_WATCH_BYTES: usize = 2048;

/// The stage that gives OSV_EVENT_WATCH, and keeps the trend.
#[unsafe(no_mangle)]
pub extern "C" fn osv_stage_watch() -> *const osv_stage {
    &const { osv_stage::of::<WatchStage>(OSV_WATCH_BYTES) }
}
