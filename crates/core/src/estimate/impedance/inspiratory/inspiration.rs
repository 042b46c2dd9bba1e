//! One inspiration, reduced to a triangular factor and split into a slow and a fast band.
//!
//! A polynomial in time leads the columns. Its constant takes the breath's own offset. The rows
//! that follow are then the signals' projections on its other terms: the slow band, which holds
//! the heartbeat and any effort. The rest of the factor is the fast band, which holds little of
//! either.

use super::basis::LINEAR_TERMS;
use crate::Seconds;
use crate::estimate::impedance::Part;
use crate::estimate::impedance::rows::Averager;
use crate::numerics::least_squares::{LeastSquares, cells};

/// A polynomial of this degree follows about two and a half cycles in an inspiration.
pub(super) const SLOW_ROWS: usize = 6;
const POLYNOMIAL: usize = 1 + SLOW_ROWS;

/// After the linear terms comes volume², for a lung that stiffens as it fills. Then come probes,
/// which join the fit only if the data call for them: flow², and three powers of time for a
/// pressure that repeats in every breath whatever the flow.
pub(super) const WITH_DISTENSION: usize = LINEAR_TERMS + 1;
pub(super) const WITH_TURBULENCE: usize = WITH_DISTENSION + 1;
pub(super) const TERMS: usize = WITH_TURBULENCE + 3;

/// The terms, then airway and oesophageal pressure.
pub(super) const COLUMNS: usize = TERMS + 2;

/// With fewer rows, the fast band has too little in it to check the slow.
const FEWEST_ROWS: f32 = (POLYNOMIAL + 2) as f32;

pub(super) type Row = [f32; COLUMNS];

/// By rising degree, and each of unit weight.
pub(super) type SlowBand = [Row; SLOW_ROWS];

pub(super) struct Inspiration {
    averager: Averager<COLUMNS>,
    factor: LeastSquares<{ cells(POLYNOMIAL + COLUMNS) }>,
    pub rows: f32,
    flow_sum: f32,
    volume_sum: f32,
}

impl Inspiration {
    pub const EMPTY: Self = Self {
        averager: Averager::EMPTY,
        factor: LeastSquares::EMPTY,
        rows: 0.0,
        flow_sum: 0.0,
        volume_sum: 0.0,
    };

    pub fn clear(&mut self) {
        self.averager = Averager::EMPTY;
        self.factor.reset(POLYNOMIAL + COLUMNS);
        (self.rows, self.flow_sum, self.volume_sum) = (0.0, 0.0, 0.0);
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
        let rest =
            [volume * volume, flow * flow, time, squared, squared * time, airway, oesophageal];
        let mut point = [0.0; COLUMNS];
        point.iter_mut().zip(linear.iter().chain(&rest)).for_each(|(to, from)| *to = *from);
        let Some(mean) = self.averager.push(&point, points_per_row) else { return };

        // Any origin spans the same polynomials. The middle keeps their rounding small.
        let (centred, mut power) = (2.0 * (elapsed / duration) - 1.0, 1.0);
        let mut row = [0.0; POLYNOMIAL + COLUMNS];
        for slot in row.iter_mut().take(POLYNOMIAL) {
            *slot = power;
            power *= centred;
        }
        row.iter_mut().skip(POLYNOMIAL).zip(mean).for_each(|(to, from)| *to = from);
        self.factor.add(&mut row, 1.0);
        let [flow, _, volume, ..] = mean;
        self.rows += 1.0;
        self.flow_sum += flow;
        self.volume_sum += volume;
    }

    pub fn is_long_enough(&self) -> bool {
        self.rows >= FEWEST_ROWS
    }

    /// Mean flow and volume: the point about which a non-linear lung is made linear.
    pub fn operating_point(&self) -> [f32; 2] {
        [self.flow_sum / self.rows, self.volume_sum / self.rows]
    }

    pub fn fast_freedom(&self) -> f32 {
        self.rows - POLYNOMIAL as f32
    }

    pub fn slow_band(&self, rows: &mut SlowBand) {
        for (row, (weight, upper)) in rows.iter_mut().zip(self.factor.rows().skip(1)) {
            let scale = libm::sqrtf(weight);
            row.iter_mut().rev().zip(upper.iter().rev()).for_each(|(to, from)| *to = scale * from);
        }
    }

    /// A triangular factor's rows, each as its weight and what lies right of its diagonal.
    pub fn fast_band(&self) -> impl Iterator<Item = (f32, &[f32])> {
        self.factor.rows().skip(POLYNOMIAL)
    }
}

/// The row for one part, given those for airway and oesophageal pressure.
#[inline(never)]
pub(super) fn across(part: Part, [airway, oesophageal]: &[Row; 2]) -> Row {
    let mut row = *airway;
    row.iter_mut().zip(oesophageal).for_each(|(slot, &other)| *slot = part.of([*slot, other]));
    row
}
