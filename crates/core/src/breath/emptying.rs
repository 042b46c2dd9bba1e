//! Exhalation, a window at a time.

use crate::numerics::bounds::Bounds;
use crate::{Flow, Pressure, Volume};

/// A smaller change than this, from one window to another, is noise.
const STEADY_PRESSURE: Pressure = Pressure(0.2);

/// Means over one window, from which the tone has cancelled.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rest {
    pub airway_pressure: Pressure,
    pub pressure: Pressure,
    /// As measured.
    pub flow: Flow,
    /// Corrected, and counted from the start of this breath.
    pub volume: Volume,
}

impl Rest {
    pub const ZERO: Self = Self {
        airway_pressure: Pressure::ZERO,
        pressure: Pressure::ZERO,
        flow: Flow::ZERO,
        volume: Volume::ZERO,
    };
}

/// Left to itself, a lung empties ever more slowly, unless the pressure outside it falls.
#[derive(Clone, Copy, Debug)]
pub(super) struct Surge {
    /// The most by which outflow has risen again.
    pub size: Flow,
    /// In the lung then, counted from the start of the breath.
    pub volume: Volume,
    /// The strongest inflow at a pressure that had not risen.
    pub inflow: Flow,
    lowest_pressure: Pressure,
    /// The window of least outflow since pressure last fell.
    lull: Option<Rest>,
}

impl Surge {
    pub const NONE: Self = Self {
        size: Flow::ZERO,
        volume: Volume::ZERO,
        inflow: Flow::ZERO,
        lowest_pressure: Pressure::ZERO,
        lull: None,
    };

    /// `bias` is the part of the window's flow that does not reach the lung.
    pub fn push(&mut self, window: Rest, bias: Flow) {
        if self.lull.is_none() || window.pressure < self.lowest_pressure {
            self.lowest_pressure = window.pressure;
        }
        if window.pressure < self.lowest_pressure + STEADY_PRESSURE {
            self.inflow = self.inflow.at_least(window.flow - bias);
        }
        let lull = self.lull.get_or_insert(window);
        if window.flow > lull.flow || window.pressure < lull.pressure - STEADY_PRESSURE {
            *lull = window;
        }
        let size = lull.flow.at_most(Flow::ZERO) - window.flow;
        if size > self.size {
            (self.size, self.volume) = (size, window.volume);
        }
    }
}
