//! Flow that the sensor reads and the lung never gets.

use crate::{Flow, Pressure};

/// A straight line in pressure, which is near enough to any leak over the range of one breath.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bias {
    /// At no pressure.
    pub offset: Flow,
    /// L/s for each cmH2O.
    pub conductance: f32,
}

impl Bias {
    pub const NONE: Self = Self { offset: Flow::ZERO, conductance: 0.0 };

    #[inline]
    pub fn at(self, pressure: Pressure) -> Flow {
        self.offset + Flow(self.conductance * pressure.0)
    }
}
