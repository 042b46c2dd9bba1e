//! Advice from a trial of PEEP that the clinician runs.

use crate::estimate::{osv_estimate, osv_reason};
use crate::mirror::{CBool, mirror};
use crate::stage::osv_stage;
use oscivent_core::advise::peep::{PeepAdvice, PeepBasis, PeepDirection};
use oscivent_core::advise::peep::{PeepRule, PeepStep, PeepStepDetail};
use oscivent_core::monitor::stages::PeepStage;
use oscivent_core::{Hertz, Pressure};

/// The most steps that a trial's curve holds.
pub const OSV_MAX_PEEP_STEPS: usize = 16;

mirror! {
    #[of(PeepBasis)]
    #[repr(u32)]
    enum osv_peep_basis {
        None = 0,
        Oscillatory = 1,
        Tidal = 2,
    }

    #[of(PeepDirection)]
    #[repr(u32)]
    enum osv_peep_direction {
        None = 0,
        Lower = 1,
        Higher = 2,
    }

    #[of(PeepRule)]
    #[repr(u32)]
    enum osv_peep_rule {
        None = 0,
        Peak = 1,
        Knee = 2,
    }

    #[of(PeepStep)]
    struct osv_peep_step {
        peep: Pressure,
        reactance: osv_estimate,
        compliance: osv_estimate,
        breaths: u16,
        settled: CBool,
    }

    #[of(PeepStepDetail)]
    struct osv_peep_step_detail {
        derecruited: osv_estimate,
        reactance_rise: osv_estimate,
        tidal_compliance: f32,
    }

    #[of(PeepAdvice)]
    struct osv_peep_advice {
        valid: CBool,
        reason: osv_reason,
        recommended: Pressure,
        lowest: Pressure,
        highest: Pressure,
        direction: osv_peep_direction,
        basis: osv_peep_basis,
        frequency: Hertz,
        measured_at: u32,
        step_count: u32,
        steps: [osv_peep_step; OSV_MAX_PEEP_STEPS],
        rule: osv_peep_rule,
        tidal_recruitment: CBool,
        details: [osv_peep_step_detail; OSV_MAX_PEEP_STEPS],
    }
}

/// Enough storage for osv_stage_peep, on any processor.
pub const OSV_PEEP_BYTES: usize = 4096;

/// The stage that gives OSV_EVENT_PEEP_ADVICE. Without tracking, it goes by tidal compliance.
#[unsafe(no_mangle)]
pub extern "C" fn osv_stage_peep() -> *const osv_stage {
    &const { osv_stage::of::<PeepStage>(OSV_PEEP_BYTES) }
}
