//! Takes much of the heartbeat out of the slow band, without knowing its rate or its phase.
//!
//! Whatever its phase, a rhythm of one rate shows in the slow rows in fixed proportions. Those are
//! learned from what the lung leaves unexplained, and each row is then cleared of what the others
//! reveal: generalised least squares. A steady noise is the same backwards in time, so rows of odd
//! degree say nothing of those of even degree, and each set is learned by itself.

use super::inspiration::{SLOW_ROWS, SlowBand};
use crate::estimate::impedance::rows::dot;
use crate::numerics::least_squares::{LeastSquares, cells};

const SET: usize = SLOW_ROWS / 2;

/// A heart's rate wanders, so what was learned of it lasts about thirty breaths.
const RETENTION: f32 = 0.967;

/// Until breaths show otherwise the rows are taken as alike, with this many breaths' conviction.
const PRIOR_BREATHS: f32 = 1.0;

/// So much correlation from breath to breath is what a dozen breaths show by chance.
const CHANCE_CORRELATION: f32 = 0.25;

pub(super) struct Heartbeat {
    /// The residuals in the rows of odd degree, and of even.
    sets: [LeastSquares<{ cells(SET) }>; 2],
    /// The sum of squares of all the residuals, and the breaths that gave it.
    power: f32,
    breaths: f32,
    /// The last breath's residuals, and the sum of products of each breath's with the one before.
    last: [f32; SLOW_ROWS],
    echo: f32,
}

impl Heartbeat {
    pub const EMPTY: Self = Self {
        sets: [LeastSquares::EMPTY; 2],
        power: 0.0,
        breaths: 0.0,
        last: [0.0; SLOW_ROWS],
        echo: 0.0,
    };

    pub fn clear(&mut self) {
        *self = Self { sets: [const { LeastSquares::new(SET) }; 2], ..Self::EMPTY };
    }

    pub fn learn(&mut self, residuals: [f32; SLOW_ROWS]) {
        for (set, mut row) in self.sets.iter_mut().zip(by_parity(residuals)) {
            set.fade(RETENTION);
            set.add(&mut row, 1.0);
        }
        self.power = RETENTION * self.power + dot(&residuals, &residuals);
        self.echo = RETENTION * self.echo + dot(&residuals, &self.last);
        self.last = residuals;
        self.breaths = RETENTION * self.breaths + 1.0;
    }

    /// How many breaths it takes for the noise to be new. More than one if the heart keeps time
    /// with the ventilator.
    pub fn persistence(&self) -> f32 {
        let correlation = self.echo / self.power.max(f32::MIN_POSITIVE) - CHANCE_CORRELATION;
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
        for (set, mut rows) in self.sets.iter().zip(by_parity(band.each_mut())) {
            let mut set = set.clone();
            (0..SET).for_each(|column| {
                set.add_from(column, &[], PRIOR_BREATHS * mean, &mut [0.0; SET])
            });
            let mut rest = rows.as_mut_slice();
            for (squares, upper) in set.rows() {
                let Some((row, later)) = rest.split_first_mut() else { break };
                for (other, share) in later.iter_mut().zip(upper) {
                    other.iter_mut().zip(row.iter()).for_each(|(to, from)| *to -= share * from);
                }
                let scale = libm::sqrtf(mean * (self.breaths + PRIOR_BREATHS) / squares);
                row.iter_mut().for_each(|entry| *entry *= scale);
                rest = later;
            }
        }
    }
}

/// The highest degree comes first in each set, as it holds the least of the lung.
fn by_parity<T>([first, second, third, fourth, fifth, sixth]: [T; SLOW_ROWS]) -> [[T; SET]; 2] {
    [[fifth, third, first], [sixth, fourth, second]]
}
