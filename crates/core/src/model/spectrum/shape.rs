//! A spectrum's rough shape, read from its two ends, from which every search starts.

use super::FitPoint;
use crate::model::definition::between;
use crate::numerics::phasor::magnitude;

/// No starting value is less than this share of what |Z| would allow, so all are positive.
const LEAST_SHARE: f32 = 0.03;
/// Lungs have 0.1 to 0.2, and chest walls 0.3 to 0.5 (Kaczka and Smallwood, 2012).
pub(super) const USUAL_HYSTERESIVITY: f32 = 0.2;

/// A spectrum's rough shape, in cmH2O, litres and seconds.
#[derive(Clone, Copy, Debug)]
pub(in crate::model) struct SpectrumShape {
    pub lowest_omega: f32,
    pub highest_omega: f32,
    /// The resistance at the lowest frequency.
    pub slow_resistance: f32,
    /// The resistance at the highest frequency.
    pub fast_resistance: f32,
    pub elastance: f32,
    /// Zero if the reactance shows none.
    pub inertance: f32,
    /// |Z| at the highest frequency.
    pub fast_size: f32,
}

impl SpectrumShape {
    pub const EMPTY: Self = Self {
        lowest_omega: 0.0,
        highest_omega: 0.0,
        slow_resistance: 0.0,
        fast_resistance: 0.0,
        elastance: 0.0,
        inertance: 0.0,
        fast_size: 0.0,
    };

    pub(super) fn new(low: &FitPoint, high: &FitPoint) -> Self {
        let (slow, fast) = (low.frequency.angular(), high.frequency.angular());
        let (slow_size, fast_size) = (magnitude(low.impedance()), magnitude(high.impedance()));
        // ω·X = I·ω² − E at both ends.
        let rise = fast * high.reactance.0 - slow * low.reactance.0;
        let inertance = (rise / (fast * fast - slow * slow)).max(0.0);
        let elastance = slow * (inertance * slow - low.reactance.0);
        Self {
            lowest_omega: slow,
            highest_omega: fast,
            slow_resistance: low.resistance.0.max(LEAST_SHARE * slow_size),
            fast_resistance: high.resistance.0.max(LEAST_SHARE * fast_size),
            elastance: elastance.max(LEAST_SHARE * slow_size * slow),
            inertance,
            fast_size,
        }
    }

    /// The resistance that is lost across the band.
    pub fn resistance_drop(&self) -> f32 {
        (self.slow_resistance - self.fast_resistance).max(LEAST_SHARE * self.slow_resistance)
    }

    /// A time constant whose corner lies `place` of the way up the band, in octaves.
    pub fn time_constant(&self, place: f32) -> f32 {
        1.0 / between(self.lowest_omega, self.highest_omega, place)
    }
}
