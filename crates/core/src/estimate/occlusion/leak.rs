//! A leak during a hold. It lies beyond the flow sensor, so it shows as pressure that keeps falling.
//!
//! Slow tissue does that too. What tells them apart is the gas that went missing in the breaths
//! before, and that tissue cannot fall both far and steadily. Those breaths may have put the gas
//! down to an offset of the sensor. But with the valves shut the sensor reads its true offset, so
//! whatever else they took off the flow is left over.

use super::relaxation::Relaxation;
use crate::numerics::bounds::Bounds;
use crate::{Elastance, Flow, Pressure};

/// A leak that may have taken this share of the driving pressure spoils the hold.
/// Less would refuse tight holds on ventilators whose flow reads a steady outflow in them.
const LARGEST_LOSS: f32 = 0.05;
/// Tissue relaxes as a power of time. Even at a hysteresivity of 0.3, the part of that which looks
/// steady is less than this share of the driving pressure.
const STEADIEST_TISSUE: f32 = 0.05;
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
    let likely = GROWTH * (elastance.0 * missing.flow.0).at_least(0.0);
    let most = likely + UNSEEN_SHARE * elastance.0 * missing.doubt.0;
    let driving = plateau.value - peep.0;
    let leaking = likely.at_most(late_fall) * time.0 > LARGEST_LOSS * driving
        || steady_fall * time.0 > STEADIEST_TISSUE * driving;
    (!leaking).then(|| Pressure(most.at_most(late_fall) * time.0))
}
