//! The one exponential that best follows a stretch of the relaxation. It defines P2 and τ.

use super::measured::Measured;
use super::record::mean;
use super::tissue::{ELEMENTS, Tissue};
use crate::Seconds;
use crate::numerics::bounds::Bounds;
use crate::numerics::statistics::combine;

/// Before this the valve, the gas in the circuit and the walls of the airways are still settling,
/// in a patient of any size.
const START: Seconds = Seconds(0.1);
const POINTS: usize = 20;
/// Each halves the step in ln τ. They reach seven times either way, and end within 1 %.
const HALVINGS: u32 = 8;
/// The share of τ that the fixed exponentials, and that search, leave in doubt.
const SHAPE_DOUBT: f32 = 0.05;

#[derive(Clone, Copy, Debug)]
pub(super) struct Exponential {
    pub tau: Seconds,
    /// cmH2O: the stress, extrapolated back to the closing time.
    pub start: f32,
    /// cmH2O: how far it falls from its first point.
    amplitude: f32,
    /// The sum of squares that it accounts for.
    explained: f32,
}

impl Exponential {
    /// Fits the decay of the `stress` that tissue had at the closing time, up to `end`.
    #[inline(never)]
    pub fn fit(stress: &Tissue, end: Seconds) -> Self {
        let step = (end - START) / POINTS as f32;
        let (first, mut pressures) = (START + step / 2.0, [0.0; POINTS]);
        let (mut left, kept) = (stress.after(first), Tissue([1.0; ELEMENTS]).after(step));
        for pressure in &mut pressures {
            (*pressure, left) = (left.total(), left.times(&kept));
        }
        let mut best = Self::with_tau(&pressures, first, step, end / 2.0);
        let mut ratio = core::f32::consts::E;
        for _ in 0..HALVINGS {
            for tau in [best.tau * ratio, best.tau / ratio] {
                let other = Self::with_tau(&pressures, first, step, tau);
                if other.explained > best.explained {
                    best = other;
                }
            }
            ratio = libm::sqrtf(ratio);
        }
        best
    }

    /// Seconds, if the curve ran to `end` in steps of `step`, each with a 95 % error of `spread`.
    pub fn time_constant(&self, spread: f32, step: Seconds, end: Seconds) -> Measured {
        // The standard error of ln τ beside a free level and amplitude. It is √8 for an endless
        // curve, and the polynomial follows it as the curve is cut short.
        let cut = self.tau / end;
        let error = spread * libm::sqrtf(step / self.tau) * (2.8 + cut * (5.0 + 30.0 * cut));
        Measured::new(
            self.tau.0,
            self.tau.0 * combine(error / self.amplitude.at_least(0.0), SHAPE_DOUBT),
        )
    }

    #[inline(never)]
    fn with_tau(pressures: &[f32], first: Seconds, step: Seconds, tau: Seconds) -> Self {
        let (keep, count) = (libm::expf(-(step / tau)), POINTS as f32);
        let level = mean(pressures, 0..POINTS);
        let (mut decay, mut sum, mut squares, mut shared) = (1.0, 0.0, 0.0, 0.0);
        for pressure in pressures {
            (sum, squares) = (sum + decay, squares + decay * decay);
            (shared, decay) = (shared + decay * (pressure - level), decay * keep);
        }
        let amplitude = shared / (squares - sum * sum / count);
        let start = level + amplitude * (libm::expf(first / tau) - sum / count);
        Self { tau, start, amplitude, explained: amplitude * shared }
    }
}
