//! Flow that the sensor reads and the lung never gets.

use crate::numerics::bounds::Bounds;
use crate::{Flow, Phase, Pressure};

/// The flow sensor's offset, a leak, and the mismatch between inspiratory and expiratory sensors.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bias {
    pub offset: Flow,
    /// The leak, in L/s for each root of a cmH2O.
    pub orifice: f32,
    /// The share of the expiratory sensor's reading that must be added to it, so that it agrees
    /// with the inspiratory sensor. It is negative if the expiratory sensor reads high.
    pub mismatch: f32,
    /// The ventilator's bias flow, which passes both sensors during exhalation if they are inside
    /// the machine. It is assumed, not measured.
    pub(super) through_flow: Flow,
}

impl Bias {
    pub const NONE: Self =
        Self { offset: Flow::ZERO, orifice: 0.0, mismatch: 0.0, through_flow: Flow::ZERO };

    /// What escapes at this pressure.
    #[inline(never)]
    pub fn leak(&self, pressure: Pressure) -> Flow {
        Flow(self.orifice * root(pressure))
    }

    /// The offset and the leak: all of the bias, except during exhalation.
    pub fn at(&self, pressure: Pressure) -> Flow {
        self.offset + self.leak(pressure)
    }

    /// What must be taken from `reading` to leave the flow into the lung.
    pub fn of(&self, reading: Flow, pressure: Pressure, phase: Phase) -> Flow {
        self.at(pressure) + self.expiratory_reading(reading, phase) * self.mismatch
    }

    /// The reading from which [`Self::of`] leaves this `flow`.
    pub(super) fn reading(&self, flow: Flow, pressure: Pressure, phase: Phase) -> Flow {
        let mismatch = if phase == Phase::Exhalation { self.mismatch } else { 0.0 };
        (flow + self.at(pressure) + self.through_flow * mismatch) / (1.0 + mismatch)
    }

    /// What the expiratory sensor alone reads, when the net flow reads `reading`.
    pub(super) fn expiratory_reading(&self, reading: Flow, phase: Phase) -> Flow {
        if phase == Phase::Exhalation { self.through_flow - reading } else { Flow::ZERO }
    }
}

/// The square root of a pressure, which is all but zero for a negative one.
pub(crate) fn root(pressure: Pressure) -> f32 {
    quick_root(pressure.0.at_least(f32::MIN_POSITIVE))
}

/// The square root to 0.2 %, at a fifth of libm's price. Halving the
/// bits of a float halves its exponent, and one step of Heron's rule does the rest.
#[inline]
fn quick_root(square: f32) -> f32 {
    let guess = f32::from_bits((square.to_bits() >> 1) + (1.0f32.to_bits() >> 1));
    0.5 * (guess + square / guess)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_root_matches_the_standard_library() {
        for pressure in (1..12_000).map(|hundredths| hundredths as f32 / 100.0) {
            assert!((root(Pressure(pressure)) / pressure.sqrt() - 1.0).abs() < 0.002);
        }
        assert!(root(Pressure(-3.0)) < 1e-15);
    }
}
