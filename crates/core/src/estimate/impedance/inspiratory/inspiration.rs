//! One inspiration, reduced to a triangular factor and split into a slow and a fast band.
//!
//! A polynomial in time leads the columns. Its constant takes the breath's own offset. The rows that
//! follow are the signals' projections on its other degrees, which are called modes. They make up the
//! slow band, which holds the heartbeat and any effort. The rest of the factor is the fast band,
//! which holds little of either.

use super::columns::{AIRWAY, COLUMNS, FIRST_PROBE, FLOW, LINEAR_TERMS, MEASURED, PROBES};
use super::columns::{MeasuredRow, Row, measured_row, with_probes};
use crate::estimate::impedance::algebra::{add_scaled, dot};
use crate::estimate::impedance::rows::Averager;
use crate::numerics::least_squares::{LeastSquares, Triangle, cells};

/// A polynomial of this degree follows about four cycles in an inspiration: a heartbeat and its
/// second harmonic.
pub(super) const MODES: usize = 10;
const POLYNOMIAL: usize = 1 + MODES;

/// The fast band keeps at least this many rows, to show the sensors' noise. A short inspiration has
/// fewer modes for that.
const FEWEST_FAST_ROWS: usize = 3;

/// An ordinary breath's flow, whether square or decaying, lies within this many modes. It is taken
/// to fill no more than a quarter of the rows, or a slow sample rate would leave no room for a tone.
const PLAIN_MODES: usize = 6;

/// With fewer, the slow band says little once an effort has taken its first three.
const FEWEST_MODES: usize = 5;

/// Room for an inspiration. Between inspirations it holds the fit.
pub(super) type Workspace = LeastSquares<{ cells(POLYNOMIAL + MEASURED) }>;

/// One number for each mode.
pub(super) type Modes = [f32; MODES];

/// One row of unit weight for each mode, by rising degree.
pub(super) type SlowBand = [Row; MODES];

#[repr(C)]
pub(super) struct Inspiration {
    rows: u32,
    averager: Averager<MEASURED>,
    pub factor: Workspace,
}

impl Inspiration {
    pub const EMPTY: Self = Self { rows: 0, averager: Averager::EMPTY, factor: Workspace::EMPTY };

    /// Forgets the rows. The factor is left as it is, until the next row comes.
    pub fn clear(&mut self) {
        (self.rows, self.averager) = (0, Averager::EMPTY);
    }

    /// Takes one point. `time` runs from about −1 to 1 through the inspiration.
    pub fn push(&mut self, point: &MeasuredRow, time: f32, points_per_row: u32) {
        let Some(mean) = self.averager.push(point, points_per_row) else { return };
        if self.rows == 0 {
            self.factor.reset(POLYNOMIAL + MEASURED);
        }
        // Chebyshev's polynomials span the same space as powers do, with far less rounding.
        let mut row = [0.0; POLYNOMIAL + MEASURED];
        let (polynomial, signals) = row.split_at_mut(POLYNOMIAL);
        let (mut value, mut next) = (1.0, time);
        for slot in polynomial {
            (*slot, value, next) = (value, next, 2.0 * time * next - value);
        }
        add_scaled(signals, 1.0, &mean);
        self.factor.add(&mut row, 1.0);
        self.rows = self.rows.saturating_add(1);
    }

    pub fn is_long_enough(&self) -> bool {
        self.modes() >= FEWEST_MODES
    }

    pub fn rows(&self) -> f32 {
        self.rows as f32
    }

    /// The first row of the factor holds the means, since its column is the constant.
    pub fn mean(&self) -> MeasuredRow {
        measured_row(self.factor.rows().next().map_or(&[], |(_, upper)| upper))
    }

    pub fn modes(&self) -> usize {
        MODES.min((self.rows as usize).saturating_sub(1 + FEWEST_FAST_ROWS))
    }

    pub fn fast_rows(&self) -> f32 {
        self.rows() - (1 + self.modes()) as f32
    }

    /// The mean square of the flow that an ordinary breath would not have.
    pub fn ripple(&self) -> f32 {
        let plain_modes = PLAIN_MODES.min(self.rows as usize / 4);
        self.factor.residual(1 + plain_modes, POLYNOMIAL + FLOW) / self.rows()
    }

    /// Adds the slow band to rows of zeros. Modes that the inspiration is too short for stay zero.
    #[inline(never)]
    pub fn slow_band(&self, band: &mut SlowBand) {
        let modes = band.iter_mut().zip(self.factor.rows_from(1)).take(self.modes());
        for (mode, (row, (weight, upper))) in modes.enumerate() {
            add_scaled(row, libm::sqrtf(weight), &with_probes(&measured_row(upper)));
            // A probe's coefficient is then the root mean square of its pressure.
            if let Some(probe) = row.get_mut(FIRST_PROBE + mode).filter(|_| mode < PROBES) {
                *probe = libm::sqrtf(self.rows());
            }
        }
    }

    /// In each mode, this combination of the columns, and airway pressure.
    #[inline(never)]
    pub fn slow_misses(&self, residual: &Row) -> (Modes, Modes) {
        let (mut band, mut misses, mut airway) =
            ([[0.0; COLUMNS]; MODES], [0.0; MODES], [0.0; MODES]);
        self.slow_band(&mut band);
        for ((miss, airway), row) in misses.iter_mut().zip(&mut airway).zip(&band) {
            (*miss, *airway) = (dot(row, residual), row[AIRWAY]);
        }
        (misses, airway)
    }

    pub fn fast_band(&self) -> Triangle<'_> {
        self.factor.rows_from(1 + self.modes())
    }

    /// What is left of the fast band by any lung at all, fitted to this breath alone.
    pub fn unfitted(&self) -> Triangle<'_> {
        self.factor.rows_from(POLYNOMIAL + LINEAR_TERMS)
    }

    /// The degrees of freedom of [`Self::unfitted`].
    pub fn unfitted_rows(&self) -> f32 {
        self.rows.saturating_sub((POLYNOMIAL + LINEAR_TERMS) as u32) as f32
    }
}
