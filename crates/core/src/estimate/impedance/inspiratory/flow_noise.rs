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
use crate::{Hertz, Phase};
use core::mem::take;

/// What a third difference does to the variance of white noise: 1 + 9 + 9 + 1.
const DIFFERENCE_GAIN: f32 = 20.0;

/// Frequencies at which the noise is summed, up to the rate of the rows.
const BINS: u32 = 6;

/// The variance of a white noise, from third differences, which leave nothing of a smooth flow.
struct Differences {
    recent: [f32; 3],
    squares: f32,
    count: f32,
}

impl Differences {
    const EMPTY: Self = Self { recent: [0.0; 3], squares: 0.0, count: 0.0 };

    fn push(&mut self, flow: f32, is_quiet: bool) {
        let [last, second, third] = self.recent;
        self.recent = [flow, last, second];
        if is_quiet {
            let difference = flow - third - 3.0 * (last - second);
            self.squares += difference * difference;
            self.count += 1.0;
        }
    }

    fn variance(&self) -> f32 {
        self.squares / (DIFFERENCE_GAIN * self.count.at_least(1.0))
    }
}

/// One breath's noise, measured on points and on the sums of each row's worth of them.
pub(super) struct FlowNoise {
    points: Differences,
    rows: Differences,
    sum: f32,
    summed: u32,
}

impl FlowNoise {
    pub const EMPTY: Self =
        Self { points: Differences::EMPTY, rows: Differences::EMPTY, sum: 0.0, summed: 0 };

    pub fn push(&mut self, frame: &Frame, settings: &Settings) {
        if frame.phase != Phase::Exhalation {
            return;
        }
        let is_quiet =
            frame.elapsed > settings.quiet_after && frame.remaining > settings.quiet_until;
        self.points.push(frame.flow.0, is_quiet);
        (self.sum, self.summed) = (self.sum + frame.flow.0, self.summed + 1);
        if self.summed >= settings.points_per_row {
            self.rows.push(take(&mut self.sum), is_quiet);
            self.summed = 0;
        }
    }

    /// Of one point. Each measure can only be too high, so the lower is taken. The points hold the
    /// fast noise that a circuit's correction makes of the pressure's, and the rows hold any tone.
    pub fn variance(&self, settings: &Settings) -> f32 {
        self.points.variance().at_most(self.rows.variance() / settings.points_per_row as f32)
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
