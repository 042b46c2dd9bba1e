//! Total PEEP: the pressure in the lung from which a breath starts.

use super::landmarks::Landmarks;
use super::measured::Measured;
use crate::numerics::bounds::Bounds;
use crate::{Flow, Pressure, Reason, Seconds, Volume};

/// At the same flow, tissue has built up about this share of its final stress by the onset.
const EARLY_STRESS: f32 = 0.5;
/// However much faster the early flow, tissue has had too little stretch to exceed this share.
const MOST_EARLY_STRESS: f32 = 0.8;
/// The onset shows only part of a hidden pressure, as it comes while the airway walls are filling.
const HIDDEN_PER_EXCESS: f32 = 3.0;
/// Exhalation begins from tissue that has partly relaxed, so it has this share as much to recover.
const RECOVERY_SHARE: f32 = 0.75;
/// The share of that which depends on the shape of the breath.
const RECOVERY_DOUBT: f32 = 0.8;
/// The share of the driving pressure that only an expiratory hold could settle.
const UNHELD_DOUBT: f32 = 0.02;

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
    /// Of the exhalation.
    pub duration: Seconds,
    /// What spoiled it.
    pub fault: Reason,
}

impl Baseline {
    pub const EMPTY: Self = Self {
        pressure: Measured::ZERO,
        trapped: Measured::ZERO,
        set_peep: Measured::ZERO,
        held: false,
        duration: Seconds::ZERO,
        fault: Reason::None,
    };

    /// cmH2O, under the breath that `onset` began and `hold` ended. After as long as the exhalation,
    /// the hold still had `unrelaxed` to fall.
    pub fn total_peep(&self, onset: &Onset, hold: &Landmarks, unrelaxed: Pressure) -> Measured {
        let Self { pressure, trapped, .. } = *self;
        if self.fault.is_fault() {
            return Measured::UNKNOWN;
        } else if self.held {
            return pressure;
        }
        // Trapped gas presses with the same elastance as the breath on top of it.
        let driving = hold.plateau.value - pressure.value;
        let elastance = driving / (hold.volume.value + trapped.value);
        let hidden = Measured::new(elastance * trapped.value, elastance * trapped.margin);
        // Tissue recovers from an exhalation as slowly as it relaxes from an inflation.
        let recovery = RECOVERY_SHARE * unrelaxed.0;
        let total = pressure + hidden + Measured::new(recovery, RECOVERY_DOUBT * recovery);

        // Airways that have closed pass no flow and so betray nothing, until the next inflation
        // has to overcome the pressure behind them.
        let passive = total.value + hold.r_min().value * onset.flow.0 + elastance * onset.volume.0;
        let stress = (EARLY_STRESS * onset.flow.0 / hold.flow.value).at_most(MOST_EARLY_STRESS);
        let excess = onset.pressure.0 - passive - stress * (hold.p2.value - hold.plateau.value);
        total.widen(UNHELD_DOUBT * driving + HIDDEN_PER_EXCESS * excess.at_least(0.0))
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
