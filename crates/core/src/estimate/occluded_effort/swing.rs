//! Follows airway pressure down and up again through one effort against closed valves.

use crate::{Pressure, Seconds};

/// A smaller fall is not taken for an effort. The strongest heartbeat of the cohort swings by 2.4 cmH2O.
const LEAST_SWING: Pressure = Pressure(2.5);
/// The time constant that takes out a sensor's noise and a valve's ringing, and leaves an effort.
const SMOOTHING: Seconds = Seconds(0.03);

/// It is cheap enough for the control loop, which decides the release.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Swing {
    smoothed: Pressure,
    /// The highest pressure so far, and the lowest since then.
    pub highest: Pressure,
    pub lowest: Pressure,
}

impl Swing {
    pub const fn at(pressure: Pressure) -> Self {
        Self { smoothed: pressure, highest: pressure, lowest: pressure }
    }

    /// Takes the next pressure. True if an effort has given back the share `recovery` of its fall.
    #[inline(always)]
    pub fn has_ended(&mut self, pressure: Pressure, interval: Seconds, recovery: f32) -> bool {
        self.smoothed += (pressure - self.smoothed) * (interval / (interval + SMOOTHING));
        if self.has_fallen()
            && self.smoothed - self.lowest > (self.highest - self.lowest) * recovery
        {
            return true;
        } else if self.smoothed > self.highest {
            (self.highest, self.lowest) = (self.smoothed, self.smoothed);
        } else if self.smoothed < self.lowest {
            self.lowest = self.smoothed;
        }
        false
    }

    /// Whether an effort has begun.
    #[inline(always)]
    pub fn has_fallen(&self) -> bool {
        self.highest - self.lowest > LEAST_SWING
    }
}
