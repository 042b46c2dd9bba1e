//! Manoeuvres: starting one, stopping it, and taking PEEP back afterwards.

use crate::boundary::{Outcome, SizedStruct, answer, fill, input, size};
use crate::config::{flag, patient_class};
use crate::estimate::{osv_estimate, osv_reason};
use crate::mirror::{CBool, mirror};
use crate::peep::osv_peep_rule;
use crate::stage::osv_stage;
use crate::state::{background, osv_monitor};
use crate::status::osv_status;
use crate::tone::osv_flow_limitation;
use core::mem::offset_of;
use oscivent_core::advise::manoeuvre::{Decision, Manoeuvre, ManoeuvreKind};
use oscivent_core::advise::manoeuvre::{ManoeuvreReport, ManoeuvreState};
use oscivent_core::monitor::stages::ManoeuvreStage;
use oscivent_core::{PatientClass, Pressure, Seconds};

mirror! {
    #[of(ManoeuvreKind)]
    #[repr(u32)]
    enum osv_manoeuvre_kind {
        PeepTrial = 0,
        Titration = 1,
        Occlusion = 2,
    }

    #[of(ManoeuvreState)]
    #[repr(u32)]
    enum osv_manoeuvre_state {
        Idle = 0,
        Running = 1,
        Completed = 2,
        Aborted = 3,
    }

    #[of(Decision)]
    #[repr(u32)]
    enum osv_decision {
        Started = 0,
        Climb = 1,
        Recruit = 2,
        StepDown = 3,
        StepUp = 4,
        FallConfirmed = 5,
        Confirm = 6,
        Occlude = 7,
        Rest = 8,
        Completed = 9,
        Aborted = 10,
    }

    #[of(ManoeuvreReport)]
    struct osv_manoeuvre_report {
        kind: osv_manoeuvre_kind,
        decision: osv_decision,
        reason: osv_reason,
        counter: u32,
        elapsed: Seconds,
        peep: Pressure,
        best_peep: Pressure,
        measured_peep: Pressure,
        plateau_pressure: Pressure,
        peak_pressure: Pressure,
        breaths: u32,
        reactance: osv_estimate,
        best_reactance: osv_estimate,
        compliance: osv_estimate,
        delta_reactance: osv_estimate,
        flow_limitation: osv_flow_limitation,
        occlusions: u32,
        rule: osv_peep_rule,
        tidal_recruitment: CBool,
    }
}

/// A manoeuvre to run. Start from osv_manoeuvre_defaults. Each kind reads only the fields it needs.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct osv_manoeuvre {
    /// sizeof (osv_manoeuvre).
    pub size: u32,
    /// An osv_manoeuvre_kind.
    pub kind: u32,
    /// The PEEP that the ventilator is set to now. It has no default.
    pub present_peep: Pressure,
    /// Requested at once if the manoeuvre ends without an answer. It has no default.
    pub fallback_peep: Pressure,
    /// The first step of a trial, or the most that a titration tries.
    pub highest_peep: Pressure,
    /// No step lies lower.
    pub lowest_peep: Pressure,
    /// Between steps: 1 cmH2O or more, and at most 16 steps in a trial.
    pub peep_step: Pressure,
    /// A trial ends this far above its best step, though never above `highest_peep`.
    pub peep_margin: Pressure,
    /// A trial recruits at this PEEP, before its descent and after it.
    pub recruitment_peep: Pressure,
    /// Each of those two times. Zero, the default, for no recruitment.
    pub recruitment_time: Seconds,
    /// The tone's amplitude in a trial or a titration, unless the host plays the tone.
    pub tone: Pressure,
    /// Valid occlusions to average: 1 to 10.
    pub repeats: u32,
    /// Before each occlusion, for total PEEP. Zero for none.
    pub expiratory_hold: Seconds,
    /// The occlusion itself: 1 s or more in an adult, and 3 s for all of its results.
    pub inspiratory_hold: Seconds,
    /// 1 lets a trial or a titration go on while the patient breathes, judged on the tone alone.
    /// With 0, the default, one breath with effort aborts it. Effort always aborts an occlusion.
    pub allow_effort: u32,
}

// SAFETY: repr(C), and begins with its size.
unsafe impl SizedStruct for osv_manoeuvre {
    const EARLIER_SIZES: &'static [usize] = &[offset_of!(Self, allow_effort)];
}

/// Fills in the defaults for an osv_manoeuvre_kind and an OSV_PATIENT_ class. They fit the default
/// envelope. Set `present_peep` and `fallback_peep` afterwards.
///
/// # Safety
/// `manoeuvre` may be written for `size` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_manoeuvre_defaults(
    manoeuvre: *mut osv_manoeuvre,
    size: usize,
    kind: u32,
    patient: u32,
) -> osv_status {
    answer(|| {
        let defaults = unset(kind, patient_class(patient)?)?;
        // SAFETY: the caller's promise.
        unsafe { fill(manoeuvre, size, osv_manoeuvre::from(&defaults)) }
    })
}

/// Starts a manoeuvre in the next tick. The configuration must allow it.
///
/// From then until osv_acknowledge_manoeuvre, apply each command's PEEP and holds, and announce the
/// phase in each sample. Each decision is an OSV_EVENT_MANOEUVRE. Meanwhile the enhanced waveform
/// and the tone that were set wait, and an optimal waveform is ended.
///
/// # Safety
/// Background context.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_start_manoeuvre(
    monitor: *mut osv_monitor,
    manoeuvre: *const osv_manoeuvre,
) -> osv_status {
    answer(|| {
        // SAFETY: the caller's promise.
        let ((background, link), manoeuvre) = unsafe { (background(monitor)?, input(manoeuvre)?) };
        Ok(background.start_manoeuvre(link, &manoeuvre.convert()?)?)
    })
}

/// Aborts any manoeuvre, pauses or occlusion in the next tick. From the control loop, and to stop the
/// waveforms too, use OSV_SAMPLE_VETO.
///
/// # Safety
/// Background context.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_stop_manoeuvre(monitor: *mut osv_monitor) -> osv_status {
    answer(|| {
        // SAFETY: the caller's promise.
        let (background, link) = unsafe { background(monitor) }?;
        background.stop_manoeuvre(link);
        Ok(())
    })
}

/// Takes PEEP back after OSV_DECISION_COMPLETED or OSV_DECISION_ABORTED. First make that event's
/// PEEP the ventilator's own setting, or choose another: the proposal ends in the next tick.
///
/// OSV_ERROR_MANOEUVRE_UNDER_WAY says that osv_process has an ending still to report.
///
/// # Safety
/// Background context.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn osv_acknowledge_manoeuvre(monitor: *mut osv_monitor) -> osv_status {
    answer(|| {
        // SAFETY: the caller's promise.
        let (background, link) = unsafe { background(monitor) }?;
        Ok(background.acknowledge_manoeuvre(link)?)
    })
}

/// Enough storage for osv_stage_manoeuvres, on any processor.
pub const OSV_MANOEUVRES_BYTES: usize = 2048;

/// The stage that osv_start_manoeuvre needs. An occlusion also needs osv_stage_occlusion. A PEEP
/// trial and a titration need osv_stage_tracking and osv_stage_peep.
#[unsafe(no_mangle)]
pub extern "C" fn osv_stage_manoeuvres() -> *const osv_stage {
    &const { osv_stage::of::<ManoeuvreStage>(OSV_MANOEUVRES_BYTES) }
}

/// With no present or fallback PEEP, so that a caller who forgets either is refused.
fn unset(kind: u32, class: PatientClass) -> Outcome<Manoeuvre> {
    use ManoeuvreKind::*;
    let known = [PeepTrial, Titration, Occlusion].into_iter().find(|known| *known as u32 == kind);
    let missing = Pressure(f32::NAN);
    Ok(Manoeuvre::new(known.ok_or(osv_status::ErrorUnknownValue)?, class, missing, missing))
}

/// Converts both ways, from one list of the fields that the two structs share.
macro_rules! shared_fields {
    ($($field:ident),*) => {
        impl From<&Manoeuvre> for osv_manoeuvre {
            fn from(from: &Manoeuvre) -> Self {
                let (kind, allow_effort) = (from.kind as u32, from.allows_effort.into());
                Self { size: size::<Self>(), kind, allow_effort, $($field: from.$field),* }
            }
        }

        impl osv_manoeuvre {
            /// The core names any field that is out of range, or not finite.
            fn convert(&self) -> Outcome<Manoeuvre> {
                let mut to = unset(self.kind, PatientClass::default())?;
                $(to.$field = self.$field;)*
                to.allows_effort = flag(self.allow_effort)?;
                Ok(to)
            }
        }
    };
}

shared_fields!(
    present_peep,
    fallback_peep,
    highest_peep,
    lowest_peep,
    peep_step,
    peep_margin,
    recruitment_peep,
    recruitment_time,
    tone,
    repeats,
    expiratory_hold,
    inspiratory_hold
);
