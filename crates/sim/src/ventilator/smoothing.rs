//! From a command each sample to the smooth motion of a valve.

use crate::network::flushed;

/// A cubic B-spline through the commands, which delays them by two samples.
///
/// A staircase would put images of each tone around the sample rate. Inertance magnifies them and
/// sampling folds them back, which would make the measured impedance differ from the true one.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Spline([f64; 4]);

impl Spline {
    pub fn steady(command: f64) -> Self {
        Self([command; 4])
    }

    pub fn push(&mut self, command: f64) {
        let [_, b, c, d] = self.0;
        self.0 = [b, c, d, command];
    }

    /// At a share `x` of the way through the sample interval.
    pub fn at(&self, x: f64) -> f64 {
        let [a, b, c, d] = self.0;
        let cubic = d - a + 3.0 * (b - c);
        (a + 4.0 * b + c + x * (3.0 * (c - a) + x * (3.0 * (a + c - 2.0 * b) + x * cubic)))
            * (1.0 / 6.0)
    }
}

/// A critically damped second-order lag, so that flow has no corners.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Lag([f64; 2]);

impl Lag {
    /// Its step response reaches 90 % after this many mean delays.
    pub const RISE_PER_DELAY: f64 = 1.945;

    pub fn steady(value: f64) -> Self {
        Self([value; 2])
    }

    /// The gain that gives `follow` a mean delay.
    pub fn gain(delay: f64, step: f64) -> f64 {
        step / (step + 0.5 * delay)
    }

    pub fn follow(&mut self, target: f64, gain: f64) -> f64 {
        let [first, second] = &mut self.0;
        *first = flushed(*first + gain * (target - *first));
        *second = flushed(*second + gain * (*first - *second));
        *second
    }
}
