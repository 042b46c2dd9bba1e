//! One band of many inspirations, of which the older count for less.

use super::inspiration::{COLUMNS, Row};
use crate::estimate::impedance::Part;
use crate::estimate::impedance::rows::{dot, pressure_squares};
use crate::numerics::least_squares::{LeastSquares, cells};

pub(super) type Factor = LeastSquares<{ cells(COLUMNS) }>;

/// Of the lung's terms, about this many are decided by each band; the prior decides the rest.
const TERMS_PER_BAND: f32 = 3.5;

pub(super) struct Band {
    pub factor: Factor,
    /// Faded by age alone.
    pub breaths: f32,
    /// The sum of the breaths' weights, and of their squares.
    pub weight: f32,
    squared_weight: f32,
    pub rows: f32,
}

impl Band {
    pub const EMPTY: Self =
        Self { factor: Factor::EMPTY, breaths: 0.0, weight: 0.0, squared_weight: 0.0, rows: 0.0 };

    pub fn clear(&mut self) {
        self.factor.reset(COLUMNS);
        (self.breaths, self.weight, self.squared_weight, self.rows) = (0.0, 0.0, 0.0, 0.0);
    }

    pub fn fade(&mut self, retention: f32) {
        self.factor.fade(retention);
        self.breaths *= retention;
        self.weight *= retention;
        self.squared_weight *= retention * retention;
        self.rows *= retention;
    }

    /// Counts a breath whose rows have been added to the factor with this weight.
    pub fn count(&mut self, rows: f32, weight: f32) {
        self.breaths += 1.0;
        self.weight += weight;
        self.squared_weight += weight * weight;
        self.rows += weight * rows;
    }

    /// Faded rows average their noise better than their weights say, by this factor.
    pub fn averaging(&self) -> f32 {
        if self.weight > 0.0 { self.squared_weight / self.weight } else { 1.0 }
    }

    /// The rows that are left to show the noise.
    pub fn freedom(&self) -> f32 {
        (self.rows - TERMS_PER_BAND * self.averaging()).max(0.4 * self.rows)
    }

    /// The sum of squares of a combination of the columns.
    #[inline(never)]
    pub fn squares(&self, combination: &Row) -> f32 {
        let square = |(weight, upper): (f32, &[f32])| {
            let value = combine_row(upper, combination);
            weight * value * value
        };
        self.factor.rows().map(square).sum()
    }

    #[inline(never)]
    pub fn pressure_squares(&self, part: Part) -> f32 {
        pressure_squares(self.factor.rows(), part)
    }
}

/// A combination of the columns in one row of a factor, given what lies right of its diagonal.
#[inline(never)]
pub(super) fn combine_row(upper: &[f32], combination: &Row) -> f32 {
    match combination.get(COLUMNS.wrapping_sub(upper.len() + 1)..) {
        Some([lead, later @ ..]) => lead + dot(upper, later),
        _ => 0.0,
    }
}
