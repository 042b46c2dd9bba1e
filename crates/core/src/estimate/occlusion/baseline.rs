//! Total PEEP: the pressure in the lung from which a breath starts.
//!
//! An expiratory hold shows it. Without one, the end of exhalation does, once the pressure that
//! drove its last flow is added, and what the tissue has yet to recover.

use super::measured::Measured;
use super::regression::Regression;
use super::relaxation::PLATEAU_TIME;
use super::row::{self, Row};
use super::scale::{STATIC_SHARE, Scale};
use super::tissue::Tissue;
use crate::Reason;
use crate::numerics::bounds::Bounds;

/// The share by which resistance late in exhalation may differ from that at the end of inspiration.
const RESISTANCE_DOUBT: f32 = 0.4;
/// The share of the tissue's recovery from an exhalation that its relaxation does not foretell.
const RECOVERY_DOUBT: f32 = 0.4;
/// The share of the recoil that only an expiratory hold just before the breath could settle.
pub(super) const UNHELD_DOUBT: f32 = 0.02;
/// The share of the recoil that may be left of a pull, in the quieter of two stretches.
const PULL_DOUBT: f32 = 0.05;
/// cmH2O: how far the PEEP after a hold may be from that before it.
const LATER_PEEP_DOUBT: f32 = 0.3;

/// Where the best evidence of total PEEP comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Source {
    Exhalation,
    /// An expiratory hold that this breath ended.
    Hold,
    /// One from the last few minutes, at the same settings.
    EarlierHold,
}

/// Means over a stretch near the end of an exhalation.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stretch {
    /// cmH2O.
    pub pressure: f32,
    /// L/s, into the lung.
    pub flow: f32,
    /// Litres that had yet to leave the lung before the next breath.
    pub surplus: f32,
    pub lagged: Tissue,
}

impl Stretch {
    pub const ZERO: Self = Self { pressure: 0.0, flow: 0.0, surplus: 0.0, lagged: Tissue::AT_REST };
}

/// What the time before a breath shows.
#[derive(Clone, Copy, Debug)]
pub(super) struct Baseline {
    pub source: Source,
    /// What spoiled it.
    pub fault: Reason,
    /// A leak drained the hold. The breath did start from its pressure, but that is no total PEEP.
    pub leak: Reason,
    /// cmH2O, at the end of the hold, if the source is one.
    pub held: Measured,
    /// Litres that entered the lung after that was read.
    pub drawn: f32,
    /// cmH2O, with the expiratory valve open. It is unknown if no exhalation was seen.
    pub set_peep: Measured,
    /// The tissue's lagged flows as the breath began.
    pub lagged: Tissue,
    /// The last stretch before the breath, and the one before that.
    pub stretches: [Stretch; 2],
}

impl Baseline {
    pub const EMPTY: Self = Self {
        source: Source::Exhalation,
        fault: Reason::None,
        leak: Reason::None,
        held: Measured::ZERO,
        drawn: 0.0,
        set_peep: Measured::ZERO,
        lagged: Tissue::AT_REST,
        stretches: [Stretch::ZERO; 2],
    };

    /// The lung as an expiratory hold would have left it.
    #[inline(never)]
    pub fn relaxed_row(&self, scale: &Scale) -> Row {
        scale.row(scale.volume.value, 0.0, &self.lagged.after(PLATEAU_TIME))
    }

    /// cmH2O: total PEEP, as the end of the exhalation or of its hold shows it.
    #[inline(never)]
    pub fn exhaled_to(&self, regression: &Regression, scale: &Scale) -> Measured {
        let [last, earlier] = &self.stretches;
        if self.source == Source::Hold {
            // Only a leak flows in a hold, and it draws gas through the airways.
            let leak = scale.row(0.0, scale.leak(self.held.value), &Tissue::AT_REST);
            let drop = regression.read(&leak.minus(&Row::of_lung(0.0, 0.0, &Tissue::AT_REST)), 1.0);
            let drawn = scale.elastance * self.drawn;
            return self.held + drop + Measured::new(drawn, 0.5 * drawn);
        }
        let [last, earlier] =
            [last, earlier].map(|stretch| self.extend(stretch, regression, scale));
        // A pull lowers either, and most often the last, since it triggers the breath.
        if !scale.is_active {
            last.widen(0.5 * (earlier.value - last.value).at_least(0.0))
        } else if earlier.value > last.value {
            earlier.widen(PULL_DOUBT * scale.recoil)
        } else {
            last.widen(PULL_DOUBT * scale.recoil)
        }
    }

    /// cmH2O: the pressure of a `stretch`, carried on to the end of an imagined expiratory hold.
    #[inline(never)]
    fn extend(&self, stretch: &Stretch, regression: &Regression, scale: &Scale) -> Measured {
        let then = scale.row(scale.volume.value, stretch.flow, &stretch.lagged);
        let mut change = self.relaxed_row(scale).minus(&then);
        change.0[row::TURBULENCE] = 0.0;
        let recovery = change.stress().times(&regression.coefficients.stress()).total();
        let resistive = change.0[row::FLOW] * regression.coefficients.0[row::FLOW];
        let emptied = scale.elastance * stretch.surplus;
        (regression.read(&change, 1.0)
            + Measured::new(stretch.pressure - emptied, STATIC_SHARE.margin * emptied))
        .widen(RECOVERY_DOUBT * recovery)
        .widen(RESISTANCE_DOUBT * resistive)
        .widen(UNHELD_DOUBT * scale.recoil)
    }

    /// cmH2O. `later` is the PEEP after the breath.
    pub fn set_peep(&self, later: f32) -> Measured {
        if self.set_peep.is_known() {
            self.set_peep
        } else {
            Measured::new(later, LATER_PEEP_DOUBT)
        }
    }
}
