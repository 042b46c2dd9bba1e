//! The Bayesian regression of pressure on the columns of a [`Row`].

use super::measured::Measured;
use super::row::{COLUMNS, PRESSURE, Row};
use crate::numerics::least_squares::{LeastSquares, cells};
use crate::numerics::statistics::NORMAL_95;

#[derive(Clone, Debug)]
pub(super) struct Regression {
    squares: LeastSquares<{ cells(COLUMNS) }>,
    /// As they were last solved for. They are NaN if that failed.
    pub coefficients: Row,
}

impl Regression {
    pub const EMPTY: Self = Self { squares: LeastSquares::EMPTY, coefficients: Row::ZERO };

    pub fn reset(&mut self) {
        self.squares.reset(COLUMNS);
    }

    /// Takes an observation whose error has this standard deviation. `row` is used up.
    #[inline(never)]
    pub fn add(&mut self, row: &mut Row, deviation: f32) {
        self.squares.add(&mut row.0, 1.0 / (deviation * deviation));
    }

    /// Says what a coefficient is likely to be, with this standard deviation.
    #[inline(never)]
    pub fn expect(&mut self, column: usize, mean: f32, deviation: f32) {
        let mut row = Row::ZERO;
        if let Some(cell) = row.0.get_mut(column) {
            *cell = 1.0;
        }
        row.0[PRESSURE] = mean;
        self.add(&mut row, deviation);
    }

    /// Multiplies the weight of everything taken so far.
    pub fn fade(&mut self, factor: f32) {
        self.squares.fade(factor);
    }

    #[inline(never)]
    pub fn solve(&mut self) {
        if self.squares.solve(PRESSURE, &mut self.coefficients.0[..PRESSURE]).is_none() {
            self.coefficients.0.fill(f32::NAN);
        }
    }

    /// The sum of the squared errors that are left, each over its variance.
    pub fn chi_squared(&self) -> f32 {
        self.squares.residual(PRESSURE, PRESSURE)
    }

    /// The pressure at `row`, with a margin for errors `misfit` times as large as was expected.
    #[inline(never)]
    pub fn read(&self, row: &Row, misfit: f32) -> Measured {
        let mut gradient = *row;
        let variance = self.squares.variance(&mut gradient.0[..PRESSURE]);
        Measured::new(self.coefficients.dot(row, 0), NORMAL_95 * misfit * libm::sqrtf(variance))
    }
}
