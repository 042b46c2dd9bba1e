//! Sensors, and the ways in which they fail.

use std::collections::VecDeque;

use fastrand::Rng;

use crate::invalid::{Invalid, within};
use crate::network::flushed;

/// One channel's faults, in that channel's unit. All zero is a perfect sensor.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub struct Sensor {
    /// Standard deviation of white Gaussian noise on each sample.
    pub noise: f64,
    /// Added to every reading.
    pub offset: f64,
    /// Growth of the offset each second. Setting it back to zero also zeroes what has built up.
    pub drift: f64,
    /// The share by which the sensor over-reads.
    pub gain_error: f64,
    /// How late the sensor reads, in seconds. It need not be whole samples.
    pub delay: f64,
    /// Time constant of a first-order response, in seconds.
    pub response_time: f64,
    /// The largest magnitude that it can report. Zero for no limit.
    pub clip: f64,
    /// It repeats its last reading.
    pub stuck: bool,
    /// It is connected the wrong way round.
    pub reversed: bool,
}

impl Sensor {
    pub(super) fn validate(&self) -> Result<(), Invalid> {
        within("sensor noise", self.noise, 0.0, 1e3)?;
        within("sensor offset", self.offset, -1e3, 1e3)?;
        within("sensor drift", self.drift, -1e3, 1e3)?;
        within("sensor gain error", self.gain_error, -1.0, 1e6)?;
        within("sensor delay", self.delay, 0.0, 1.0)?;
        within("sensor response time", self.response_time, 0.0, 10.0)?;
        within("sensor clip", self.clip, 0.0, 1e6)
    }
}

/// A sensor at work.
#[derive(Clone, Debug, Default)]
pub(crate) struct Transducer {
    input: f64,
    response: f64,
    /// The response at each step, newest first, for as far back as the delay reaches.
    history: VecDeque<f64>,
    drifted: f64,
    pub reading: f64,
}

impl Transducer {
    pub fn steady(value: f64) -> Self {
        Self { input: value, response: value, reading: value, ..Self::default() }
    }

    /// Follows the true value through one step.
    #[inline]
    pub fn follow_step(&mut self, sensor: &Sensor, value: f64, step: f64) {
        self.response = if sensor.response_time > 0.0 {
            // The trapezoidal rule, which adds no delay of its own.
            let gain = step / (2.0 * sensor.response_time + step);
            flushed(self.response + gain * (value + self.input - 2.0 * self.response))
        } else {
            value
        };
        self.input = value;
        if sensor.delay > 0.0 {
            self.history.push_front(self.response);
        }
    }

    fn delayed(&mut self, steps: f64) -> f64 {
        let whole = steps as usize;
        self.history.truncate(if steps > 0.0 { whole.saturating_add(2) } else { 0 });
        let at = |index| *self.history.get(index).or(self.history.back()).unwrap_or(&self.response);
        at(whole) + (steps - whole as f64) * (at(whole.saturating_add(1)) - at(whole))
    }

    /// Takes the reading that ends a sample interval.
    pub fn sample(&mut self, sensor: &Sensor, rng: &mut Rng, step: f64, interval: f64) {
        self.drifted =
            if sensor.drift == 0.0 { 0.0 } else { self.drifted + sensor.drift * interval };
        let gain = (1.0 + sensor.gain_error) * if sensor.reversed { -1.0 } else { 1.0 };
        let noise = if sensor.noise > 0.0 { sensor.noise * gaussian(rng) } else { 0.0 };
        let value = gain * self.delayed(sensor.delay / step) + sensor.offset + self.drifted + noise;
        if !sensor.stuck {
            self.reading =
                if sensor.clip > 0.0 { value.clamp(-sensor.clip, sensor.clip) } else { value };
        }
    }

    /// Passes the reading through a converter whose step is `resolution`. Zero leaves it alone.
    pub fn round_to(&mut self, resolution: f64) {
        if resolution > 0.0 {
            self.reading = resolution * (self.reading / resolution).round();
        }
    }
}

/// A standard normal deviate, by Box and Muller's transform.
fn gaussian(rng: &mut Rng) -> f64 {
    (-2.0 * (1.0 - rng.f64()).ln()).sqrt() * (std::f64::consts::TAU * rng.f64()).cos()
}
