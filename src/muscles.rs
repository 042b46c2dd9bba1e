//! A patient who breathes: mechanics under effort, muscle pressure and asynchrony.

use crate::estimate::{osv_estimate, osv_reason};
use crate::mirror::mirror;
use crate::stage::osv_stage;
use oscivent_core::estimate::muscles::{Asynchrony, AsynchronyKind, MuscleActivity};
use oscivent_core::monitor::stages::MuscleStage;
use oscivent_core::{Pressure, Seconds};

/// The most points in the muscle pressure of one breath.
pub const OSV_MAX_MUSCLE_POINTS: usize = 80;

mirror! {
    #[of(MuscleActivity)]
    struct osv_muscle_activity {
        start: u32,
        count: u32,
        asynchrony_index: osv_estimate,
        time: [Seconds; OSV_MAX_MUSCLE_POINTS],
        pressure: [Pressure; OSV_MAX_MUSCLE_POINTS],
        reason: osv_reason,
    }

    #[of(AsynchronyKind)]
    #[repr(u32)]
    enum osv_asynchrony_kind {
        IneffectiveEffort = 0,
        DoubleTrigger = 1,
        ReverseTrigger = 2,
        EarlyCycling = 3,
        LateCycling = 4,
    }

    #[of(Asynchrony)]
    struct osv_asynchrony {
        counter: u32,
        kind: osv_asynchrony_kind,
    }
}

/// Enough storage for osv_stage_muscles, on any processor.
pub const OSV_MUSCLES_BYTES: usize = 3072;

/// The stage that gives a breath with effort its resistance and elastance, and every breath its
/// muscle pressure. It also gives OSV_EVENT_MUSCLE_ACTIVITY and OSV_EVENT_ASYNCHRONY.
#[unsafe(no_mangle)]
pub extern "C" fn osv_stage_muscles() -> *const osv_stage {
    &const { osv_stage::of::<MuscleStage>(OSV_MUSCLES_BYTES) }
}
