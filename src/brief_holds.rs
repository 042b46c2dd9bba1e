//! Brief holds in a patient who breathes: pauses, and the occlusion of one effort.

use crate::boundary::{answer, finite};
use crate::estimate::{osv_estimate, osv_reason};
use crate::mirror::{CBool, mirror};
use crate::stage::osv_stage;
use crate::state::{background, osv_monitor};
use crate::status::osv_status;
use oscivent_core::advise::brief_holds::PausesEnded;
use oscivent_core::estimate::occluded_effort::OccludedEffort;
use oscivent_core::monitor::stages::BriefHoldStage;
use oscivent_core::{Pressure, Seconds};

mirror! {
    #[of(OccludedEffort)]
    struct osv_occluded_effort {
        counter: u32,
        baseline: Pressure,
        p01: osv_estimate,
        occlusion_pressure: osv_estimate,
        reason: osv_reason,
        valid: CBool,
        requested: CBool,
    }

    #[of(PausesEnded)]
    struct osv_pauses_ended {
        counter: u32,
        count: u32,
        reason: osv_reason,
    }
}

/// Asks for an inspiratory pause of this `length` in one of every so many `breaths`, from which
/// osv_stage_muscles measures elastance. `breaths` is 2 or more, or zero to end the pauses in the next
/// tick. `length` is 0.4 to 2 s in an adult, two thirds of that in a child and a third in a neonate.
///
/// The configuration must allow manoeuvres. Apply each command's holds, and announce the phase in each
/// sample. PEEP and the tone stay yours, and an effort ends nothing. The pauses wait during a manoeuvre
/// or a flow waveform. However they end, OSV_EVENT_PAUSES_ENDED says why.
///
/// # Safety
/// Background context.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_set_pauses(
    monitor: *mut osv_monitor,
    breaths: u32,
    length: Seconds,
) -> osv_status {
    answer(|| {
        // SAFETY: the caller's promise.
        let (background, link) = unsafe { background(monitor) }?;
        if breaths > 0 {
            finite(&[length.0])?;
        }
        Ok(background.set_pauses(link, breaths, length)?)
    })
}

/// Asks for one expiratory hold, for P0.1 and the occlusion pressure. The control loop releases it as
/// soon as one effort has ended, or after `longest`: from 1 s in an adult up to `max_hold`.
///
/// The configuration must allow manoeuvres. Apply each command's holds, and announce the phase in each
/// sample. Exactly one OSV_EVENT_OCCLUDED_EFFORT that is marked `requested` answers a call that worked.
/// Until then another gives OSV_ERROR_MANOEUVRE_UNDER_WAY, as does one during a manoeuvre.
///
/// # Safety
/// Background context.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_occlude_effort(
    monitor: *mut osv_monitor,
    longest: Seconds,
) -> osv_status {
    answer(|| {
        // SAFETY: the caller's promise.
        let (background, link) = unsafe { background(monitor) }?;
        finite(&[longest.0])?;
        Ok(background.occlude_effort(link, longest)?)
    })
}

/// Enough storage for osv_stage_brief_holds, on any processor.
pub const OSV_BRIEF_HOLDS_BYTES: usize = 2048;

/// The stage that osv_set_pauses and osv_occlude_effort need. It also gives OSV_EVENT_OCCLUDED_EFFORT
/// for each effort in an expiratory hold that the clinician makes.
#[unsafe(no_mangle)]
pub extern "C" fn osv_stage_brief_holds() -> *const osv_stage {
    &const { osv_stage::of::<BriefHoldStage>(OSV_BRIEF_HOLDS_BYTES) }
}
