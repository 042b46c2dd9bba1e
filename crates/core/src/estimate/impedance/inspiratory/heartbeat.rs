//! Takes much of the heartbeat out of the slow band, without knowing its rate or its phase.
//!
//! Whatever its phase, a rhythm of one rate shows in the slow rows in fixed proportions. Those are
//! learned from what the lung leaves unexplained, and each row is then cleared of what the others
//! reveal: generalised least squares. A steady noise is the same backwards in time, so each
//! breath is learned both ways round.

use super::inspiration::{SLOW_ROWS, SlowBand};
use crate::estimate::impedance::algebra::{add_scaled, dot};
use crate::numerics::least_squares::{LeastSquares, cells};

/// A heart's rate wanders, so what was learned of it lasts about thirty breaths.
const RETENTION: f32 = 0.967;

/// Until breaths show otherwise the rows are taken as alike, with this many breaths' conviction.
const PRIOR_BREATHS: f32 = 1.0;

/// So much correlation from breath to breath is what a dozen breaths show by chance.
const CHANCE_CORRELATION: f32 = 0.25;

pub(super) struct Heartbeat {
    residuals: LeastSquares<{ cells(SLOW_ROWS) }>,
    /// The sum of squares of all the residuals, and the breaths that gave it.
    power: f32,
    breaths: f32,
    /// The last breath's residuals, and the sum of products of each breath's with the one before.
    last: [f32; SLOW_ROWS],
    echo: f32,
}

impl Heartbeat {
    pub const EMPTY: Self = Self {
        residuals: LeastSquares::EMPTY,
        power: 0.0,
        breaths: 0.0,
        last: [0.0; SLOW_ROWS],
        echo: 0.0,
    };

    pub fn start(&mut self) {
        self.residuals.reset(SLOW_ROWS);
    }

    #[inline(never)]
    pub fn learn(&mut self, residuals: &mut [f32; SLOW_ROWS]) {
        self.power = RETENTION * self.power + dot(residuals, residuals);
        self.echo = RETENTION * self.echo + dot(residuals, &self.last);
        self.last = *residuals;
        self.breaths = RETENTION * self.breaths + 1.0;
        let [first, second, third, fourth, fifth, sixth] = *residuals;
        self.residuals.fade(RETENTION);
        self.residuals.add(residuals, 0.5);
        self.residuals.add(&mut [-first, second, -third, fourth, -fifth, sixth], 0.5);
    }

    /// How many breaths it takes for the noise to be new. More than one if the heart keeps time
    /// with the ventilator.
    pub fn persistence(&self) -> f32 {
        let correlation = self.echo / (self.power + f32::MIN_POSITIVE) - CHANCE_CORRELATION;
        let correlation = correlation.clamp(0.0, 1.0 - CHANCE_CORRELATION);
        (1.0 + correlation) / (1.0 - correlation)
    }

    /// Recombines the rows so that their noise is independent, and as large in each as it was in
    /// the mean.
    #[inline(never)]
    pub fn whiten(&self, band: &mut SlowBand) {
        if self.power <= 0.0 {
            return;
        }
        let mean = self.power / (SLOW_ROWS as f32 * self.breaths);
        let (mut known, mut scratch) = (self.residuals.clone(), [0.0; SLOW_ROWS]);
        for column in 0..SLOW_ROWS {
            known.add_from(column, &[], PRIOR_BREATHS * mean, &mut scratch);
        }
        let mut rest = band.as_mut_slice();
        for (squares, upper) in known.rows() {
            let Some((row, later)) = rest.split_first_mut() else { break };
            later.iter_mut().zip(upper).for_each(|(other, share)| add_scaled(other, -share, row));
            let scale = libm::sqrtf(mean * (self.breaths + PRIOR_BREATHS) / squares);
            row.iter_mut().for_each(|entry| *entry *= scale);
            rest = later;
        }
    }
}
