//! Noise in the measured flow passes for flow that raised no pressure, and so draws impedance
//! towards zero. Its size is measured in exhalation, and its pull on the fit is put back.

use super::band::Conditions;
use super::basis::{Basis, Response};
use super::columns::Row;
use crate::breath::Frame;
use crate::estimate::impedance::algebra::add_scaled;
use crate::estimate::impedance::settings::Settings;
use crate::numerics::bounds::Bounds;
use crate::numerics::phasor::turn;
use crate::{Hertz, Phase, Seconds};

/// In an adult, exhaled flow is smooth from this time on, until it nears the next breath.
const QUIET_AFTER: Seconds = Seconds(0.3);
const QUIET_UNTIL: Seconds = Seconds(0.075);

/// What a third difference does to the variance of white noise: 1 + 9 + 9 + 1.
const DIFFERENCE_GAIN: f32 = 20.0;

/// Frequencies at which the noise is summed, up to the rate of the rows.
const BINS: u32 = 6;

/// One breath's noise, from third differences, which leave nothing of a smooth flow.
pub(super) struct FlowNoise {
    recent: [f32; 3],
    squares: f32,
    points: f32,
}

impl FlowNoise {
    pub const EMPTY: Self = Self { recent: [0.0; 3], squares: 0.0, points: 0.0 };

    pub fn push(&mut self, frame: &Frame, settings: &Settings) {
        let (flow, [last, second, third]) = (frame.flow.0, self.recent);
        self.recent = [flow, last, second];
        if frame.phase == Phase::Exhalation
            && frame.elapsed > settings.timebase.scaled(QUIET_AFTER)
            && frame.remaining > settings.timebase.scaled(QUIET_UNTIL)
        {
            let difference = flow - third - 3.0 * (last - second);
            self.squares += difference * difference;
            self.points += 1.0;
        }
    }

    /// Of one point.
    pub fn variance(&self) -> f32 {
        self.squares / (DIFFERENCE_GAIN * self.points.at_least(1.0))
    }
}

/// What noise of unit variance in each point adds to one row. Adds to `products` each term's
/// covariance with the pressure that the lung would make of that noise, and returns that pressure's
/// variance.
pub(super) fn pull(
    basis: &Basis,
    mean: &Conditions,
    coefficients: &Row,
    settings: &Settings,
    products: &mut Row,
) -> f32 {
    let (points, interval) = (settings.points_per_row as f32, settings.timebase.interval.0);
    let width = (1.0 / points).at_most(0.5) / BINS as f32;
    let (mut response, mut pressure_variance) = (Response::EMPTY, 0.0);
    for bin in 0..BINS {
        let cycles = (bin as f32 + 0.5) * width;
        let half_step = turn(cycles / 2.0);
        // Two points are averaged into each midpoint, and `points` of those into a row.
        let gain = half_step.re * turn(cycles * points / 2.0).im / (points * half_step.im);
        let power = 2.0 * width * gain * gain;
        basis.respond(Hertz(cycles / interval), mean, &mut response);
        let z = response.of(coefficients);
        add_scaled(products, power * z.re, &response.re);
        add_scaled(products, power * z.im, &response.im);
        pressure_variance += power * z.norm_sqr();
    }
    pressure_variance
}
