//! One band of many inspirations, of which the older count for less.

use super::comparison::Drift;
use crate::estimate::impedance::algebra::squares;
use crate::numerics::bounds::Bounds;
use crate::numerics::least_squares::LeastSquares;

/// Of the lung's terms, about this many are decided by each band. The prior decides the rest.
const TERMS_PER_BAND: f32 = 3.5;

/// What is known of a breath besides its rows, or the mean of that over a pool.
#[derive(Clone, Copy)]
pub(super) struct Conditions {
    /// Mean flow and volume: the point about which a non-linear lung is made linear.
    pub flow: f32,
    pub volume: f32,
    /// The mean square of the flow's tones.
    pub ripple: f32,
    /// How far the flow may be from the lung's, as a share of it.
    pub flow_doubt: f32,
    /// How large an effort may have gone unseen, as a share of the pressure.
    pub effort_doubt: f32,
    /// Of the flow sensor's noise in one point.
    pub flow_variance: f32,
}

impl Conditions {
    pub const EMPTY: Self = Self {
        flow: 0.0,
        volume: 0.0,
        ripple: 0.0,
        flow_doubt: 0.0,
        effort_doubt: 0.0,
        flow_variance: 0.0,
    };

    pub fn tidal_volume(&self) -> f32 {
        2.0 * self.volume
    }

    /// Moves this share of the way towards `breath`.
    fn approach(&mut self, breath: &Self, share: f32) {
        self.flow += share * (breath.flow - self.flow);
        self.volume += share * (breath.volume - self.volume);
        self.ripple += share * (breath.ripple - self.ripple);
        self.flow_doubt += share * (breath.flow_doubt - self.flow_doubt);
        self.effort_doubt += share * (breath.effort_doubt - self.effort_doubt);
        self.flow_variance += share * (breath.flow_variance - self.flow_variance);
    }
}

pub(super) struct Band<const CELLS: usize> {
    pub tally: Tally,
    pub factor: LeastSquares<CELLS>,
}

impl<const CELLS: usize> Band<CELLS> {
    pub const EMPTY: Self = Self { tally: Tally::EMPTY, factor: LeastSquares::EMPTY };

    pub fn fade(&mut self, retention: f32) {
        self.factor.fade(retention);
        self.tally.fade(retention);
    }

    /// The sum of squares of a combination of the last columns.
    pub fn squares(&self, combination: &[f32]) -> f32 {
        squares(self.factor.rows(), combination)
    }
}

/// How much a band holds.
pub(super) struct Tally {
    /// The sum of the breaths' weights.
    pub weight: f32,
    /// The sum of the rows' weights, and of their squares.
    pub rows: f32,
    squared_rows: f32,
    pub mean: Conditions,
    pub drift: Drift,
}

impl Tally {
    const EMPTY: Self = Self {
        weight: 0.0,
        rows: 0.0,
        squared_rows: 0.0,
        mean: Conditions::EMPTY,
        drift: Drift::EMPTY,
    };

    fn fade(&mut self, retention: f32) {
        self.weight *= retention;
        self.rows *= retention;
        self.squared_rows *= retention * retention;
    }

    /// Counts a breath whose rows have been added to the factor, each of the band's usual variance.
    /// Its conditions count with `weight`.
    #[inline(never)]
    pub fn count(&mut self, rows: f32, weight: f32, breath: &Conditions) {
        self.weight += weight;
        self.rows += rows;
        self.squared_rows += rows;
        self.mean.approach(breath, weight / self.weight);
    }

    /// Faded rows average their noise better than their weights say, by this factor.
    pub fn averaging(&self) -> f32 {
        self.squared_rows / self.rows
    }

    /// The rows that are left to show the noise.
    #[inline(never)]
    pub fn freedom(&self) -> f32 {
        (self.rows - TERMS_PER_BAND * self.averaging()).at_least(0.4 * self.rows)
    }
}
