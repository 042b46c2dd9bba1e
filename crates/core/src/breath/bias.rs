//! Flow that the sensor reads and the lung never gets.

use crate::numerics::bounds::Bounds;
use crate::{Flow, Pressure};

/// The sensor's offset, and a leak. A rigid hole passes the root of the pressure; a fold in a cuff
/// opens as it is pushed, and passes more nearly the pressure itself.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bias {
    pub offset: Flow,
    /// L/s for each root of a cmH2O.
    pub orifice: f32,
    /// L/s for each cmH2O.
    pub conductance: f32,
}

impl Bias {
    pub const NONE: Self = Self { offset: Flow::ZERO, orifice: 0.0, conductance: 0.0 };

    #[inline(never)]
    pub fn at(&self, pressure: Pressure) -> Flow {
        let driving = pressure.0.at_least(f32::MIN_POSITIVE);
        self.offset + Flow(self.orifice * quick_root(driving) + self.conductance * driving)
    }
}

/// All but zero below zero.
pub(super) fn root(pressure: Pressure) -> f32 {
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
