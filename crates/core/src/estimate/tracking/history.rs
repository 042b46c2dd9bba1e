//! What earlier breaths add to this one's result.

use super::course::Mean;
use crate::Resistance;
use crate::numerics::phasor::magnitude;
use crate::numerics::statistics::{combine, student_95};
use num_complex::Complex32;

/// Breaths over which scatter is learnt.
const SCATTER_MEMORY: f32 = 10.0;
/// A change of more than this many times the usual variance is the lung's own, as at a PEEP step.
const LARGEST_SURPRISE: f32 = 4.0;
/// What is kept of earlier breaths' weight at each new one: about five breaths count.
const FADING: f32 = 0.8;

/// How well one mean repeats from breath to breath.
///
/// A harmonic of the heartbeat that lies near the tone leaves no residual in two cycles. It shows
/// only as scatter between breaths, with which it does not keep time.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scatter {
    previous: Complex32,
    /// Of resistance or reactance, as a share of the impedance.
    variance: f32,
    breaths: f32,
}

impl Scatter {
    pub const EMPTY: Self =
        Self { previous: Complex32::new(0.0, 0.0), variance: 0.0, breaths: 0.0 };

    #[inline(never)]
    pub fn learn(&mut self, mean: &Mean) {
        if mean.reason.is_fault() {
            return;
        }
        let size = mean.impedance.norm_sqr().max(self.previous.norm_sqr());
        // Two breaths, each with an error in resistance and one in reactance.
        let mut variance = (mean.impedance - self.previous).norm_sqr() / (4.0 * size);
        let from_residuals = 0.25 * mean.margin * mean.margin / size;
        if self.breaths >= 3.0 {
            variance = variance.min(LARGEST_SURPRISE * self.variance.max(from_residuals));
        }
        if self.breaths >= 1.0 {
            self.variance += (variance - self.variance) / self.breaths;
        }
        (self.previous, self.breaths) = (mean.impedance, (self.breaths + 1.0).min(SCATTER_MEMORY));
    }

    /// The 95 % margin that the scatter alone gives this impedance.
    pub fn margin(&self, impedance: Complex32) -> f32 {
        student_95(2.0 * self.breaths.max(1.0)) * libm::sqrtf(self.variance) * magnitude(impedance)
    }
}

/// ΔXrs over the last few breaths that agree, for when one breath cannot decide.
#[derive(Clone, Copy, Debug)]
pub(super) struct RecentFall {
    pub fall: Resistance,
    pub margin: Resistance,
    weight: f32,
}

impl RecentFall {
    pub const EMPTY: Self = Self { fall: Resistance::ZERO, margin: Resistance::ZERO, weight: 0.0 };

    pub fn add(&mut self, fall: Resistance, margin: Resistance) {
        let agrees = (fall - self.fall).abs().0 <= combine(margin.0, self.margin.0);
        let own = 1.0 / (margin.0 * margin.0);
        let weight = own + if agrees { FADING * self.weight } else { 0.0 };
        let share = if weight.is_finite() { own / weight } else { 1.0 };
        self.fall += (fall - self.fall) * share;
        self.margin = Resistance(combine(margin.0 * share, self.margin.0 * (1.0 - share)));
        self.weight = weight;
    }
}

/// All that is carried from breath to breath.
#[derive(Clone, Debug)]
pub(super) struct History {
    /// Breath-to-breath scatter of the last window, used for every window.
    pub window: Scatter,
    pub inhaling: Scatter,
    pub exhaling: Scatter,
    pub ending: Scatter,
    pub recent: RecentFall,
}

impl History {
    pub const EMPTY: Self = Self {
        window: Scatter::EMPTY,
        inhaling: Scatter::EMPTY,
        exhaling: Scatter::EMPTY,
        ending: Scatter::EMPTY,
        recent: RecentFall::EMPTY,
    };
}
