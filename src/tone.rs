//! The tracking tone: playing it, and the impedance that it shows within each breath.

use crate::boundary::{answer, finite};
use crate::estimate::{osv_estimate, osv_reason};
use crate::mirror::{CBool, mirror};
use crate::stage::osv_stage;
use crate::state::{background, osv_monitor};
use crate::status::osv_status;
use oscivent_core::advise::excitation::{ToneCause, ToneChange};
use oscivent_core::estimate::tracking::{FlowLimitation, Tracking, TrackingPoint};
use oscivent_core::monitor::stages::{ToneAdaptationStage, TrackingStage};
use oscivent_core::{Hertz, Pressure, Resistance, Seconds};

/// The most points that describe one breath.
pub const OSV_MAX_TRACKING_POINTS: usize = 16;

mirror! {
    #[of(FlowLimitation)]
    #[repr(u32)]
    enum osv_flow_limitation {
        Unknown = 0,
        Absent = 1,
        Present = 2,
    }

    #[of(TrackingPoint)]
    struct osv_tracking_point {
        time: Seconds,
        resistance: Resistance,
        reactance: Resistance,
        margin: Resistance,
        reason: osv_reason,
        valid: CBool,
        exhaling: CBool,
    }

    #[of(Tracking)]
    struct osv_tracking {
        start: u32,
        frequency: Hertz,
        amplitude: osv_estimate,
        inspiratory_resistance: osv_estimate,
        inspiratory_reactance: osv_estimate,
        expiratory_resistance: osv_estimate,
        expiratory_reactance: osv_estimate,
        end_expiratory_resistance: osv_estimate,
        end_expiratory_reactance: osv_estimate,
        end_expiratory_compliance: osv_estimate,
        delta_reactance: osv_estimate,
        limitation_threshold: Resistance,
        flow_limitation: osv_flow_limitation,
        point_count: u32,
        points: [osv_tracking_point; OSV_MAX_TRACKING_POINTS],
        end_inspiratory_reactance: osv_estimate,
    }

    #[of(ToneCause)]
    #[repr(u32)]
    enum osv_tone_cause {
        Precision = 0,
        StrongLoop = 1,
        WeakLoop = 2,
    }

    #[of(ToneChange)]
    struct osv_tone_change {
        start: u32,
        before: Pressure,
        amplitude: Pressure,
        precision: f32,
        asked: f32,
        falls_short: CBool,
        cause: osv_tone_cause,
        measured: Pressure,
    }
}

/// Sets the tracking tone's amplitude, which is half its peak-to-peak pressure. Zero turns it off.
/// About 1 cmH2O suits most patients.
///
/// If the tone at the patient comes out above `max_oscillation`, the command is turned down within
/// three seconds, and an OSV_EVENT_TONE says so.
///
/// # Safety
/// Background context.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_set_tone(
    monitor: *mut osv_monitor,
    amplitude: Pressure,
) -> osv_status {
    answer(|| {
        // SAFETY: the caller's promise.
        let (background, link) = unsafe { background(monitor) }?;
        finite(&[amplitude.0])?;
        Ok(background.set_tone(link, amplitude)?)
    })
}

/// Plays the tone at the smallest amplitude, up to `most`, at which the 95 % margin of one breath's
/// end-expiratory resistance and reactance is `precision` of the impedance: 0.01 to 0.1.
///
/// The amplitude is reviewed every 20 breaths, and each change is an OSV_EVENT_TONE. A manoeuvre
/// plays its own tone meanwhile. osv_set_tone, osv_reset or a veto ends the adapting.
///
/// # Safety
/// Background context.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_adapt_tone(
    monitor: *mut osv_monitor,
    precision: f32,
    most: Pressure,
) -> osv_status {
    answer(|| {
        // SAFETY: the caller's promise.
        let (background, link) = unsafe { background(monitor) }?;
        finite(&[precision, most.0])?;
        Ok(background.adapt_tone(link, precision, most)?)
    })
}

/// Enough storage for osv_stage_tracking, on any processor.
pub const OSV_TRACKING_BYTES: usize = 3072;

/// The stage that gives OSV_EVENT_TRACKING.
#[unsafe(no_mangle)]
pub extern "C" fn osv_stage_tracking() -> *const osv_stage {
    &const { osv_stage::of::<TrackingStage>(OSV_TRACKING_BYTES) }
}

/// Enough storage for osv_stage_tone_adaptation, on any processor.
pub const OSV_TONE_ADAPTATION_BYTES: usize = 64;

/// The stage that osv_adapt_tone needs, along with tracking.
#[unsafe(no_mangle)]
pub extern "C" fn osv_stage_tone_adaptation() -> *const osv_stage {
    &const { osv_stage::of::<ToneAdaptationStage>(OSV_TONE_ADAPTATION_BYTES) }
}
