//! Holds at the end of inspiration and of exhalation.

use crate::estimate::{osv_estimate, osv_reason};
use crate::mirror::{CBool, mirror};
use crate::stage::osv_stage;
use oscivent_core::estimate::occlusion::{ExpiratoryHold, Occlusion};
use oscivent_core::monitor::stages::OcclusionStage;
use oscivent_core::{Flow, Seconds, Volume};

mirror! {
    #[of(Occlusion)]
    struct osv_occlusion {
        closing: u32,
        repeats: u32,
        duration: Seconds,
        flow: Flow,
        volume: Volume,
        p1: osv_estimate,
        p2: osv_estimate,
        plateau: osv_estimate,
        r_min: osv_estimate,
        r_max: osv_estimate,
        e_static: osv_estimate,
        delta_e: osv_estimate,
        tau: osv_estimate,
        driving_pressure: osv_estimate,
        total_peep: osv_estimate,
        intrinsic_peep: osv_estimate,
        reason: osv_reason,
        valid: CBool,
        plateau_time: Seconds,
        effort: CBool,
    }

    #[of(ExpiratoryHold)]
    struct osv_expiratory_hold {
        end: u32,
        duration: Seconds,
        set_peep: osv_estimate,
        total_peep: osv_estimate,
        intrinsic_peep: osv_estimate,
        reason: osv_reason,
        valid: CBool,
    }
}

/// Enough storage for osv_stage_occlusion, on any processor.
pub const OSV_OCCLUSION_BYTES: usize = 6144;

/// The stage that gives OSV_EVENT_OCCLUSION and OSV_EVENT_EXPIRATORY_HOLD.
#[unsafe(no_mangle)]
pub extern "C" fn osv_stage_occlusion() -> *const osv_stage {
    &const { osv_stage::of::<OcclusionStage>(OSV_OCCLUSION_BYTES) }
}
