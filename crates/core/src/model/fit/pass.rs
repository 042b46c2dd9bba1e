//! One pass over the data: the misfit at a set of unknowns, and its slopes.

use super::Observations;
use crate::model::definition::{Curve, MOST_UNKNOWNS, Unknowns, parameters};
use crate::model::dual::Dual;
use crate::numerics::least_squares::{LeastSquares, cells};
use crate::numerics::phasor::magnitude;

/// A column for each unknown, then the residual.
pub(super) type Factor = LeastSquares<{ cells(MOST_UNKNOWNS + 1) }>;

/// A slice ends with the row that reaches this many evaluations of the curve. The slowest curves
/// take about 4,500 instructions each on a Cortex-M4F.
const EVALUATIONS_PER_SLICE: usize = 10;

/// Sums over the rows compared so far.
#[derive(Clone, Debug)]
pub(super) struct Pass {
    pub unknowns: Unknowns,
    pub factor: Factor,
    /// Half the negative gradient of the misfit, along each unknown.
    pub downhill: Unknowns,
    /// The weighted sum of squared residuals.
    pub misfit: f32,
    /// The misfit of a curve that predicts nothing.
    pub signal: f32,
    /// The sum of squared residuals, without weights.
    pub plain_misfit: f32,
    /// The sum of the measurements' sizes.
    pub size: f32,
    /// How many rows have weight.
    pub used: f32,
    /// The sum of each weighted real residual times the one before.
    pub serial: f32,
    previous: f32,
    row: usize,
    memories: [Dual; MOST_UNKNOWNS],
}

impl Pass {
    pub const EMPTY: Self = Self {
        unknowns: [0.0; MOST_UNKNOWNS],
        factor: Factor::EMPTY,
        downhill: [0.0; MOST_UNKNOWNS],
        misfit: 0.0,
        signal: 0.0,
        plain_misfit: 0.0,
        size: 0.0,
        used: 0.0,
        serial: 0.0,
        previous: 0.0,
        row: 0,
        memories: [Dual::ZERO; MOST_UNKNOWNS],
    };

    pub fn begin(&mut self, curve: &Curve, unknowns: Unknowns) {
        *self = Self::EMPTY;
        self.unknowns = unknowns;
        self.factor.reset(curve.bounds.len() + 1);
    }

    /// Takes a slice of rows. True once all have been taken.
    pub fn advance(&mut self, curve: &Curve, data: &dyn Observations) -> bool {
        let mut evaluations = 0;
        while evaluations < EVALUATIONS_PER_SLICE {
            if self.take_row(curve, data).is_none() {
                return true;
            }
            evaluations += curve.bounds.len().max(1);
        }
        false
    }

    fn take_row(&mut self, curve: &Curve, data: &dyn Observations) -> Option<()> {
        let (mut real, mut imaginary) = ([0.0; MOST_UNKNOWNS + 1], [0.0; MOST_UNKNOWNS + 1]);
        let mut last = None;
        let columns = self.memories.iter_mut().zip(real.iter_mut().zip(&mut imaginary));
        for (along, (memory, (real, imaginary))) in columns.enumerate().take(curve.bounds.len()) {
            let parameters = parameters(&self.unknowns, data.given(), along);
            let row = data.compare(curve, self.row, &parameters, memory)?;
            (*real, *imaginary) = (row.predicted.slope.re, row.predicted.slope.im);
            last = Some(row);
        }
        let row = last?;
        self.row = self.row.wrapping_add(1);
        if row.weight == 0.0 {
            return Some(());
        }

        let residual = row.measured - row.predicted.value;
        for (columns, residual) in [(&mut real, residual.re), (&mut imaginary, residual.im)] {
            for (downhill, slope) in self.downhill.iter_mut().zip(&*columns) {
                *downhill += row.weight * slope * residual;
            }
            *columns.get_mut(curve.bounds.len())? = residual;
            self.factor.add(columns, row.weight);
        }
        self.misfit += row.weight * residual.norm_sqr();
        self.signal += row.weight * row.measured.norm_sqr();
        self.plain_misfit += residual.norm_sqr();
        self.size += magnitude(row.measured);
        self.used += 1.0;
        let weighted = libm::sqrtf(row.weight) * residual.re;
        self.serial += weighted * core::mem::replace(&mut self.previous, weighted);
        Some(())
    }
}
