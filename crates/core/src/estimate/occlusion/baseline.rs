//! Total PEEP: the pressure in the lung from which a breath starts.

use super::landmarks::Landmarks;
use super::measured::Measured;
use crate::{Flow, Pressure, Reason, Volume};

/// The share of the early rise in pressure that turbulence and inertia may add to a linear lung's.
const ONSET_DOUBT: f32 = 0.1;
/// At the same flow, tissue has built up no more than this share of its final stress by then.
const EARLY_STRESS: f32 = 0.45;
/// However much faster the early flow, tissue has had too little stretch to exceed this share.
const MOST_EARLY_STRESS: f32 = 1.2;
/// Tissue that relaxes in a hold is still recovering when exhalation ends, by up to this share.
const UNRECOVERED: f32 = 0.15;

/// What the end of an exhalation shows.
#[derive(Clone, Copy, Debug)]
pub(super) struct Baseline {
    /// cmH2O, just before the inspiration.
    pub pressure: Measured,
    /// Litres that would still have come out at that pressure.
    pub trapped: Measured,
    /// cmH2O, with the expiratory valve open. Unknown if no exhalation was seen.
    pub set_peep: Measured,
    /// `pressure` is from a hold, and so the lung's own.
    pub held: bool,
    /// What spoiled it.
    pub fault: Reason,
}

impl Baseline {
    pub const EMPTY: Self = Self {
        pressure: Measured::ZERO,
        trapped: Measured::ZERO,
        set_peep: Measured::ZERO,
        held: false,
        fault: Reason::None,
    };

    /// cmH2O, under the breath that `onset` began and `hold` ended.
    pub fn total_peep(&self, onset: &Onset, hold: &Landmarks) -> Measured {
        let Self { pressure, trapped, .. } = *self;
        if self.fault.is_fault() {
            return Measured::UNKNOWN;
        } else if self.held {
            return pressure;
        }
        // Trapped gas presses with the same elastance as the breath on top of it.
        let elastance = (hold.plateau.value - pressure.value) / (hold.volume.value + trapped.value);
        let hidden = Measured::new(elastance * trapped.value, elastance * trapped.margin);
        let relaxing = (hold.p2.value - hold.plateau.value).max(0.0);
        let total = (pressure + hidden).widen(UNRECOVERED * relaxing);

        // Airways that have closed pass no flow and so betray nothing, until the next inflation
        // has to overcome the pressure behind them.
        let passive = total.value + hold.r_min().value * onset.flow.0 + elastance * onset.volume.0;
        let stress = (EARLY_STRESS * onset.flow.0 / hold.flow.value).min(MOST_EARLY_STRESS);
        let allowed = ONSET_DOUBT * (onset.pressure.0 - pressure.value) + stress * relaxing;
        if onset.pressure.0 > passive + allowed + total.margin { Measured::UNKNOWN } else { total }
    }
}

/// The lung early in an inflation.
#[derive(Clone, Copy, Debug)]
pub(super) struct Onset {
    pub pressure: Pressure,
    pub flow: Flow,
    pub volume: Volume,
}

impl Onset {
    pub const EMPTY: Self =
        Self { pressure: Pressure::ZERO, flow: Flow::ZERO, volume: Volume::ZERO };
}
