//! One band of many inspirations, of which the older count for less.

use super::comparison::Drift;
use super::inspiration::COLUMNS;
use crate::estimate::impedance::algebra::squares;
use crate::numerics::bounds::Bounds;
use crate::numerics::least_squares::{LeastSquares, Triangle, cells};

pub(super) type Factor = LeastSquares<{ cells(COLUMNS) }>;

/// Of the lung's terms, about this many are decided by each band; the prior decides the rest.
const TERMS_PER_BAND: f32 = 3.5;

/// What is known of a breath besides its rows, or the mean of that over a band.
#[derive(Clone, Copy)]
pub(super) struct Conditions {
    /// Mean flow and volume: the point about which a non-linear lung is made linear.
    pub flow: f32,
    pub volume: f32,
    /// How far the flow may be from the lung's, as a share of it.
    pub flow_doubt: f32,
    /// How large an effort may have gone unseen, as a share of the pressure.
    pub effort_doubt: f32,
    /// Of the flow sensor's noise in one point.
    pub flow_variance: f32,
}

pub(super) struct Band {
    pub factor: Factor,
    /// Faded by age alone.
    pub breaths: f32,
    /// The sum of the breaths' weights, and of their squares.
    pub weight: f32,
    squared_weight: f32,
    pub rows: f32,
    pub mean: Conditions,
    pub drift: Drift,
}

impl Band {
    pub const EMPTY: Self = Self {
        factor: Factor::EMPTY,
        breaths: 0.0,
        weight: 0.0,
        squared_weight: 0.0,
        rows: 0.0,
        mean: Conditions {
            flow: 0.0,
            volume: 0.0,
            flow_doubt: 0.0,
            effort_doubt: 0.0,
            flow_variance: 0.0,
        },
        drift: Drift::EMPTY,
    };

    #[inline(never)]
    pub fn fade(&mut self, retention: f32) {
        self.factor.fade(retention);
        self.breaths *= retention;
        self.weight *= retention;
        self.squared_weight *= retention * retention;
        self.rows *= retention;
    }

    /// Counts a breath whose rows have been added to the factor with this weight.
    #[inline(never)]
    pub fn count(&mut self, rows: f32, weight: f32, breath: &Conditions) {
        self.breaths += 1.0;
        self.weight += weight;
        self.squared_weight += weight * weight;
        self.rows += weight * rows;
        let (mean, share) = (&mut self.mean, weight / self.weight);
        mean.flow += share * (breath.flow - mean.flow);
        mean.volume += share * (breath.volume - mean.volume);
        mean.flow_doubt += share * (breath.flow_doubt - mean.flow_doubt);
        mean.effort_doubt += share * (breath.effort_doubt - mean.effort_doubt);
        mean.flow_variance += share * (breath.flow_variance - mean.flow_variance);
    }

    /// Faded rows average their noise better than their weights say, by this factor.
    #[inline(never)]
    pub fn averaging(&self) -> f32 {
        if self.weight > 0.0 { self.squared_weight / self.weight } else { 1.0 }
    }

    /// The rows that are left to show the noise.
    #[inline(never)]
    pub fn freedom(&self) -> f32 {
        (self.rows - TERMS_PER_BAND * self.averaging()).at_least(0.4 * self.rows)
    }

    /// The sum of squares of a combination of the last columns.
    #[inline(never)]
    pub fn squares(&self, combination: &[f32]) -> f32 {
        squares(self.factor.rows(), combination)
    }
}

/// Adds the rows of another factor with the same columns.
#[inline(never)]
pub(super) fn absorb(factor: &mut Factor, rows: Triangle<'_>, weight: f32) {
    let mut scratch = [0.0; COLUMNS];
    for (column, (diagonal, upper)) in rows.enumerate() {
        factor.add_from(column, upper, weight * diagonal, &mut scratch);
    }
}
