//! One inspiration, reduced to a triangular factor and split into a slow and a fast band.
//!
//! A polynomial in time leads the columns. Its constant takes the breath's own offset. The rows
//! that follow are then the signals' projections on its other terms: the slow band, which holds
//! the heartbeat and any effort. The rest of the factor is the fast band, which holds little of
//! either.

use super::basis::{LINEAR_TERMS, LUNG_TERMS};
use crate::Seconds;
use crate::estimate::impedance::algebra::add_scaled;
use crate::estimate::impedance::rows::Averager;
use crate::numerics::least_squares::{LeastSquares, Triangle, cells};

/// A polynomial of this degree follows about two and a half cycles in an inspiration.
pub(super) const SLOW_ROWS: usize = 6;
const POLYNOMIAL: usize = 1 + SLOW_ROWS;

/// After the lung's terms come probes, which join the fit only if the data call for them: three
/// powers of time, for a pressure that repeats in every breath whatever the flow.
pub(super) const TERMS: usize = LUNG_TERMS + 3;

/// The terms, then airway and oesophageal pressure.
pub(super) const COLUMNS: usize = TERMS + 2;

/// With fewer rows, the fast band has too little in it to check the slow.
const FEWEST_ROWS: f32 = (POLYNOMIAL + 2) as f32;

pub(super) type Row = [f32; COLUMNS];

/// By rising degree, and each of unit weight.
pub(super) type SlowBand = [Row; SLOW_ROWS];

#[repr(C)]
pub(super) struct Inspiration {
    rows: f32,
    volume_sum: f32,
    averager: Averager<COLUMNS>,
    factor: LeastSquares<{ cells(POLYNOMIAL + COLUMNS) }>,
}

impl Inspiration {
    pub const EMPTY: Self =
        Self { averager: Averager::EMPTY, factor: LeastSquares::EMPTY, rows: 0.0, volume_sum: 0.0 };

    #[inline(never)]
    pub fn clear(&mut self) {
        *self = Self::EMPTY;
        self.factor.reset(POLYNOMIAL + COLUMNS);
    }

    /// Takes a point `elapsed` into an inspiration that is expected to last for `duration`.
    pub fn push(
        &mut self,
        linear: &[f32; LINEAR_TERMS],
        [airway, oesophageal]: [f32; 2],
        [elapsed, duration]: [Seconds; 2],
        points_per_row: u32,
    ) {
        let ([flow, _, volume, ..], time) = (*linear, elapsed.0);
        let squared = time * time;
        let mut point = [0.0; COLUMNS];
        let [head @ .., _, _, _, _, _, _, _] = &mut point;
        *head = *linear;
        let [_, _, _, _, _, _, _, _, _, rest @ ..] = &mut point;
        *rest = [volume * volume, flow * flow, time, squared, squared * time, airway, oesophageal];
        let Some(mean) = self.averager.push(&point, points_per_row) else { return };

        // Any origin spans the same polynomials. The middle keeps their rounding small.
        let (centred, mut power) = (2.0 * (elapsed / duration) - 1.0, 1.0);
        let mut row = [0.0; POLYNOMIAL + COLUMNS];
        for slot in row.iter_mut().take(POLYNOMIAL) {
            *slot = power;
            power *= centred;
        }
        let [_, _, _, _, _, _, _, signals @ ..] = &mut row;
        *signals = mean;
        self.factor.add(&mut row, 1.0);
        let [_, _, volume, ..] = mean;
        self.rows += 1.0;
        self.volume_sum += volume;
    }

    pub fn is_long_enough(&self) -> bool {
        self.rows >= FEWEST_ROWS
    }

    pub fn mean_volume(&self) -> f32 {
        self.volume_sum / self.rows
    }

    pub fn fast_freedom(&self) -> f32 {
        self.rows - POLYNOMIAL as f32
    }

    /// Adds the slow band to rows of zeros.
    pub fn slow_band(&self, rows: &mut SlowBand) {
        for (row, (weight, upper)) in rows.iter_mut().zip(self.factor.rows_from(1)) {
            if let Some(signals) = upper.last_chunk::<COLUMNS>() {
                add_scaled(row, libm::sqrtf(weight), signals);
            }
        }
    }

    pub fn fast_band(&self) -> Triangle<'_> {
        self.factor.rows_from(POLYNOMIAL)
    }

    /// What is left of the fast band by any lung at all, fitted to this breath alone.
    pub fn unfitted(&self) -> Triangle<'_> {
        self.factor.rows_from(POLYNOMIAL + LINEAR_TERMS)
    }
}
