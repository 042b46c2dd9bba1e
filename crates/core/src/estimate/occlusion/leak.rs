//! A leak during a hold. It lies beyond the flow sensor, so it shows as pressure that keeps falling.
//!
//! Slow tissue does that too. What tells them apart is the gas that went missing in the breaths
//! before, and that tissue cannot fall both far and steadily.

use super::measured::Measured;
use super::relaxation::{REVEALING, Relaxation};
use crate::breath::Breath;
use crate::{Pressure, Seconds, Volume};

/// A leak that took this share of the plateau spoils the hold.
const LARGEST_LOSS: f32 = 0.02;
/// Tissue relaxes as a power of time, so that fall rate × time is at most about this share of the
/// driving pressure: a hysteresivity of 0.25.
const TISSUE_EXPONENT: f32 = 0.16;
/// Where the breaths show no leak, none is far likelier than one that just escaped notice. This
/// share of the largest that could have is allowed for.
const UNSEEN_SHARE: f32 = 0.3;

/// L/s for each cmH2O at the airway.
pub(super) fn conductance(breath: &Breath) -> Measured {
    let (leak, pressure) = (breath.leak, breath.mean_pressure.0);
    let share = if leak.value > 0.0 { 1.0 } else { UNSEEN_SHARE };
    Measured::new(leak.value / pressure, share * leak.margin / pressure.abs())
}

/// The most that may have leaked from the plateau, or `None` if too much certainly did. The curve
/// ran for `length`, after a breath of `volume` from `peep`.
pub(super) fn doubt(
    relaxation: &Relaxation,
    length: Seconds,
    conductance: Measured,
    volume: Volume,
    peep: Pressure,
) -> Option<Pressure> {
    let Relaxation { plateau, late_fall, steady_fall, time, .. } = *relaxation;
    let driving = Pressure(plateau.value) - peep;
    // In cmH2O/s. A leak is no faster than the pressure was seen to fall.
    let seen = (late_fall.value + late_fall.margin).max(0.0);
    let steady = if length < REVEALING { 0.0 } else { steady_fall.value - steady_fall.margin };
    let (least, most) = if conductance.is_known() {
        let (scale, Measured { value, margin }) =
            ((driving / volume).0 * plateau.value, conductance);
        (scale * (value - margin), scale * (value + margin))
    } else {
        (0.0, steady)
    };
    let leaking = least.min(seen) * time.0 > LARGEST_LOSS * plateau.value
        || steady * length.0 > TISSUE_EXPONENT * driving.0;
    (!leaking).then(|| Pressure(most.min(seen).max(0.0) * time.0))
}
