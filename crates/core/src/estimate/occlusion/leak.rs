//! A leak during a hold. It lies beyond the flow sensor, so it shows as pressure that keeps falling.
//!
//! Slow tissue does that too. What tells them apart is the gas that went missing in the breaths
//! before, and that tissue cannot fall both far and steadily. Those breaths may have put the gas
//! down to an offset of the sensor. But with the valves shut the sensor reads its true offset, so
//! whatever else they took off the flow is left over.

use super::relaxation::Relaxation;
use crate::{Elastance, Flow, Pressure};

/// A leak that took this share of the plateau spoils the hold.
const LARGEST_LOSS: f32 = 0.02;
/// Tissue relaxes as a power of time, so that fall rate × time is at most about this share of the
/// driving pressure: a hysteresivity of 0.25.
const TISSUE_EXPONENT: f32 = 0.16;
/// A leak that was taken for an offset was measured at the mean pressure. At the plateau it is up
/// to this many times as large.
const GROWTH: f32 = 3.0;
/// Where the breaths show no leak, none is far likelier than one that just escaped notice. This
/// share of the largest that could have is allowed for.
const UNSEEN_SHARE: f32 = 0.15;

/// What the flow says of a leak.
pub(super) struct Missing {
    /// The outflow that is left over in the hold.
    pub flow: Flow,
    /// How much more the breaths before may have missed.
    pub doubt: Flow,
}

/// The most that may have leaked from the plateau, or `None` if too much certainly did.
pub(super) fn doubt(
    relaxation: &Relaxation,
    missing: Missing,
    elastance: Elastance,
    peep: Pressure,
) -> Option<Pressure> {
    let Relaxation { plateau, late_fall, steady_fall, time, .. } = *relaxation;
    // In cmH2O/s. A leak is no faster than the pressure was seen to fall.
    let least = elastance.0 * missing.flow.0;
    let most = GROWTH * least.max(0.0) + UNSEEN_SHARE * elastance.0 * missing.doubt.0;
    let leaking = least.min(late_fall) * time.0 > LARGEST_LOSS * plateau.value
        || steady_fall * time.0 > TISSUE_EXPONENT * (plateau.value - peep.0);
    (!leaking).then(|| Pressure(most.min(late_fall) * time.0))
}
