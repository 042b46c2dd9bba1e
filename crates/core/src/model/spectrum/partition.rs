//! Separates the parts of a spectrum without a fit: chest wall from lung, and tissue from airway.

use super::FitPoint;
use crate::model::Family;
use crate::numerics::statistics::combine;
use crate::{Elastance, Reason, Resistance};

/// The tissues at one frequency. These are arithmetic on one point, and as good as that point.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
#[non_exhaustive]
pub struct TissueMechanics {
    /// cmH2O·s/L.
    pub resistance: Resistance,
    /// cmH2O/L.
    pub elastance: Elastance,
    /// Energy lost over energy stored (Fredberg and Stamenović, 1989). It is the same at every
    /// frequency in constant-phase tissue.
    pub hysteresivity: f32,
}

impl FitPoint {
    /// The chest wall, which is the whole respiratory system less the lung. `None` unless both are
    /// at one frequency.
    pub fn chest_wall(total: &Self, lung: &Self) -> Option<Self> {
        let known = total.margin.0 > 0.0 && lung.margin.0 > 0.0;
        ((total.frequency / lung.frequency - 1.0).abs() < 1e-4).then(|| Self {
            frequency: total.frequency,
            resistance: total.resistance - lung.resistance,
            reactance: total.reactance - lung.reactance,
            margin: Resistance(if known { combine(total.margin.0, lung.margin.0) } else { 0.0 }),
        })
    }

    /// What is left of this point without an airway of this resistance and inertance, in
    /// cmH2O·s²/L. Take those from a constant-phase fit, or give zeros for a chest wall.
    ///
    /// # Errors
    /// If a number is not usable, or what is left is not elastic or gives out energy.
    pub fn tissue(&self, airway: Resistance, inertance: f32) -> Result<TissueMechanics, Reason> {
        let omega = self.frequency.angular();
        let resistance = self.resistance - airway;
        let elastance = Elastance(omega * (omega * inertance - self.reactance.0));
        let hysteresivity = omega * resistance.0 / elastance.0;
        match self.fault(Family::InputImpedance) {
            fault if fault.is_fault() => Err(fault),
            _ if !(airway.0 + inertance).is_finite() => Err(Reason::NotFinite),
            _ if airway.0 < 0.0 || inertance < 0.0 => Err(Reason::OutOfRange),
            _ if elastance.0 <= 0.0 => Err(Reason::ReactanceNotNegative),
            _ if resistance.0 < 0.0 => Err(Reason::NotPassive),
            _ => Ok(TissueMechanics { resistance, elastance, hysteresivity }),
        }
    }
}
