//! A leak during a hold. It lies beyond the flow sensor, so it shows as pressure that keeps falling.
//!
//! Slow tissue does that too. What tells them apart is the gas that went missing in the breaths
//! before, and that tissue cannot fall both far and steadily.

use super::landmarks::widen;
use super::relaxation::Relaxation;
use crate::breath::Breath;
use crate::{Elastance, Estimate, Pressure, Reason, Seconds};

/// A leak that took this share of the plateau spoils the hold.
const LARGEST_LOSS: f32 = 0.02;
/// Tissue relaxes as a power of time, so that fall rate × time is at most about this share of the
/// driving pressure: a hysteresivity of 0.25.
const TISSUE_EXPONENT: f32 = 0.16;
/// Where the breaths show no leak, none is far likelier than one that just escaped notice. This
/// share of the largest that could have is allowed for.
const UNSEEN_SHARE: f32 = 0.3;

/// L/s for each cmH2O at the airway.
pub(super) fn conductance(breath: &Breath) -> Estimate {
    let pressure = breath.mean_pressure.0;
    let share = if breath.leak.value > 0.0 { 1.0 } else { UNSEEN_SHARE };
    Estimate::new(breath.leak.value / pressure, share * breath.leak.margin / pressure)
}

/// The plateau, with the pressure that may have leaked away in its margin, or refused.
pub(super) fn allow_for(
    relaxation: &Relaxation,
    length: Seconds,
    conductance: Estimate,
    driving: Pressure,
    elastance: Elastance,
) -> Estimate {
    let Relaxation { plateau, late_fall, steady_fall, time, .. } = *relaxation;
    let scale = elastance.0 * plateau.value;
    let seen = (late_fall.value + late_fall.margin).max(0.0);
    let steady = steady_fall.value - steady_fall.margin;
    let (least, most) = match conductance.get() {
        Some(value) => (scale * (value - conductance.margin), scale * (value + conductance.margin)),
        None => (0.0, steady.max(0.0)),
    };
    let leaking = least.min(seen) * time.0 > LARGEST_LOSS * plateau.value
        || steady * length.0 > TISSUE_EXPONENT * driving.0;
    if leaking {
        Estimate::refused(Reason::HoldLeak)
    } else {
        widen(plateau, most.min(seen).max(0.0) * time.0)
    }
}
