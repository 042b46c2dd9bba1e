//! The noise of the slow band: the heartbeat, and the muscles.
//!
//! Whatever its phase, a heartbeat shows in the modes in fixed proportions. Their covariance is
//! learned from what the lung leaves unexplained, which needs neither the heart's rate nor its phase.
//! An effort is smooth, so it falls steeply from mode to mode, and its size is estimated afresh in
//! each breath. The rows are then whitened, which makes the fit generalised least squares.

use super::inspiration::{MODES, Modes};
use crate::estimate::impedance::algebra::{add_scaled, dot};
use crate::numerics::bounds::Bounds;
use crate::numerics::least_squares::{LeastSquares, cells};

/// A heart's rate wanders, so what was learned of it lasts about thirty breaths.
const RETENTION: f32 = 0.967;

/// So much correlation from breath to breath is what a dozen breaths show by chance.
const CHANCE_CORRELATION: f32 = 0.25;

/// Fixed-point steps towards the likeliest size of an effort.
const ITERATIONS: usize = 4;

/// A smooth pressure fills the modes up to this one about equally. Beyond it their size falls as the
/// cube of the degree, as it does for any pressure whose slope has no jumps.
const SMOOTH_CORNER: f32 = 3.0;

/// A miss counts towards an effort only beyond this many variances. With one, half of all quiet
/// breaths would be weighted down by chance.
const CHANCE_MISS: f32 = 2.0;

/// A few breaths leave some combinations of the modes looking quiet by chance. So a smooth pressure is
/// expected besides, whose first mode has this share of the mean breath's whole power. It falls
/// away quickly once there are as many breaths as there are even modes, or odd ones.
const PRIOR_SHARE: f32 = 0.5;
const BREATHS_TO_LEARN: f32 = (MODES / 2) as f32;

/// In cmH2O²: the variance of a mode that is to count for nothing.
const UNKNOWN: f32 = 1e9;

/// The variance that a smooth pressure of unit size has in a mode, counted from zero.
pub(super) fn smooth_share(mode: usize) -> f32 {
    let degree = mode as f32 / SMOOTH_CORNER;
    let cube = degree * degree * degree;
    1.0 / (1.0 + cube * cube)
}

/// The covariance of one breath's modes, as a factor.
#[derive(Clone)]
pub(super) struct Covariance(LeastSquares<{ cells(MODES) }>);

impl Covariance {
    pub const EMPTY: Self = Self(LeastSquares::EMPTY);

    /// Adds an independent noise of this variance to each mode.
    #[inline(never)]
    pub fn add(&mut self, variance: &dyn Fn(usize) -> f32) {
        let mut scratch = [0.0; MODES];
        (0..MODES).for_each(|mode| self.0.add_from(mode, &[], variance(mode), &mut scratch));
    }

    /// Recombines one row of `width` numbers for each mode, so that their noise is independent and
    /// of unit variance.
    #[inline(never)]
    pub fn whiten(&self, mut rows: &mut [f32], width: usize) {
        for (variance, upper) in self.0.rows() {
            let Some((row, later)) = rows.split_at_mut_checked(width) else { return };
            let mut others = &mut *later;
            for share in upper {
                let Some((other, rest)) = others.split_at_mut_checked(width) else { break };
                add_scaled(other, -share, row);
                others = rest;
            }
            let scale = 1.0 / libm::sqrtf(variance);
            row.iter_mut().for_each(|entry| *entry *= scale);
            rows = later;
        }
    }

    /// The likeliest variance of a smooth pressure that, with this noise, left these `misses`. They
    /// are already whitened, and those before the `first` are passed over.
    #[inline(never)]
    pub fn smooth_excess(&self, misses: &[f32], first: usize) -> f32 {
        let mut size = 1.0;
        for _ in 0..ITERATIONS {
            let (mut excess, mut information) = (0.0, f32::MIN_POSITIVE);
            for (mode, ((variance, _), miss)) in self.0.rows().zip(misses).enumerate().skip(first) {
                let share = smooth_share(mode) / variance;
                let weight = share / ((1.0 + size * share) * (1.0 + size * share));
                excess += weight * (miss * miss - CHANCE_MISS);
                information += weight * share;
            }
            size = (excess / information).at_least(0.0);
        }
        size
    }
}

/// What the passive breaths so far have shown of the heartbeat.
pub(super) struct Heartbeat {
    residuals: Covariance,
    /// The sum of squares of all the residuals, and the breaths that gave it.
    power: f32,
    breaths: f32,
    /// The last breath's residuals, and the sum of products of each breath's with the one before.
    last: Modes,
    echo: f32,
}

impl Heartbeat {
    pub const EMPTY: Self = Self {
        residuals: Covariance::EMPTY,
        power: 0.0,
        breaths: 0.0,
        last: [0.0; MODES],
        echo: 0.0,
    };

    pub fn start(&mut self) {
        self.residuals.0.reset(MODES);
    }

    pub fn breaths(&self) -> f32 {
        self.breaths
    }

    #[inline(never)]
    pub fn learn(&mut self, residuals: &Modes) {
        self.power = RETENTION * self.power + dot(residuals, residuals);
        self.echo = RETENTION * self.echo + dot(residuals, &self.last);
        self.last = *residuals;
        self.breaths = RETENTION * self.breaths + 1.0;
        // A steady noise is the same backwards in time, which changes the sign of the odd degrees.
        let (mut forwards, mut backwards) = (*residuals, *residuals);
        backwards.iter_mut().step_by(2).for_each(|residual| *residual = -*residual);
        let factor = &mut self.residuals.0;
        factor.fade(RETENTION);
        factor.add(&mut forwards, 0.5);
        factor.add(&mut backwards, 0.5);
    }

    /// How many breaths it takes for the noise to be new. More than one if the heart keeps time
    /// with the ventilator.
    pub fn persistence(&self) -> f32 {
        let correlation = self.echo / (self.power + f32::MIN_POSITIVE) - CHANCE_CORRELATION;
        let correlation = correlation.at_least(0.0).at_most(1.0 - CHANCE_CORRELATION);
        (1.0 + correlation) / (1.0 - correlation)
    }

    /// Writes the covariance that the next breath is expected to have. `white` is the variance that
    /// the sensors put in every mode. The first `unknown_modes` are to count for nothing.
    #[inline(never)]
    pub fn expect(&self, white: f32, unknown_modes: usize, out: &mut Covariance) {
        let share = 1.0 / (self.breaths + 1.0);
        out.clone_from(&self.residuals);
        out.0.fade(share);
        let shortage = (share * BREATHS_TO_LEARN).at_most(1.0);
        let smooth =
            PRIOR_SHARE * shortage * shortage * shortage * self.power / self.breaths.at_least(1.0);
        out.add(&|mode| {
            if mode < unknown_modes { UNKNOWN } else { white + smooth * smooth_share(mode) }
        });
    }
}
