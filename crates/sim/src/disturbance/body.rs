//! The muscles and the heart, as pleural pressure.

use std::f64::consts::TAU;

use fastrand::Rng;
use num_complex::Complex64;

use super::{Disturbances, Effort, Heartbeat};
use crate::network::Squeeze;

/// The second and third harmonics of the heartbeat, against the first.
const HEART_HARMONICS: [f64; 2] = [0.4, 0.15];
/// The share by which one beat's rate may differ from the mean.
const HEART_VARIABILITY: f64 = 0.03;

/// One smooth rise and fall of muscle pressure, which peaks at 60 % of its length.
#[derive(Clone, Copy, Debug, Default)]
struct Contraction {
    peak: f64,
    /// The share of it that is still to come.
    remaining: f64,
    per_second: f64,
}

impl Contraction {
    fn new(peak: f64, duration: f64) -> Self {
        Self { peak, remaining: 1.0, per_second: duration.recip() }
    }

    fn advance(&mut self, step: f64) -> f64 {
        /// The greatest value of x³(1 − x)².
        const CREST: f64 = 0.6 * 0.6 * 0.6 * 0.4 * 0.4;
        if self.remaining <= 0.0 {
            return 0.0;
        }
        self.remaining = (self.remaining - step * self.per_second).max(0.0);
        self.peak * (1.0 - self.remaining).powi(3) * self.remaining.powi(2) * (1.0 / CREST)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Body {
    rng: Rng,
    heart: Complex64,
    /// The heart's turn in one step, chosen anew for each beat.
    heart_turn: Option<Complex64>,
    until_effort: f64,
    effort: Contraction,
    single: Contraction,
}

impl Body {
    pub fn new(seed: u64) -> Self {
        Self {
            rng: Rng::with_seed(seed),
            heart: Complex64::ONE,
            heart_turn: None,
            until_effort: 0.0,
            effort: Contraction::default(),
            single: Contraction::default(),
        }
    }

    /// One contraction, outside the rhythm. A positive `peak` pushes gas out.
    pub fn contract(&mut self, peak: f64, duration: f64) {
        self.single = Contraction::new(peak, duration);
    }

    pub fn advance(&mut self, disturbances: &Disturbances, step: f64) -> Squeeze {
        let muscles = self.breathe(&disturbances.effort, step) + self.single.advance(step);
        Squeeze { muscles, heart: self.beat(&disturbances.heartbeat, step) }
    }

    fn breathe(&mut self, effort: &Effort, step: f64) -> f64 {
        if effort.amplitude > 0.0 {
            self.until_effort -= step;
            if self.until_effort <= 0.0 && self.effort.remaining <= 0.0 {
                let peak = -effort.amplitude * around_one(&mut self.rng, effort.variability);
                self.effort = Contraction::new(peak, effort.duration);
                self.until_effort =
                    60.0 / effort.rate * around_one(&mut self.rng, effort.variability);
            }
        }
        self.effort.advance(step)
    }

    fn beat(&mut self, heartbeat: &Heartbeat, step: f64) -> f64 {
        if heartbeat.amplitude <= 0.0 {
            return 0.0;
        }
        let turn = *self.heart_turn.get_or_insert_with(|| {
            Complex64::cis(
                TAU * step * heartbeat.rate / 60.0 * around_one(&mut self.rng, HEART_VARIABILITY),
            )
        });
        let before = self.heart;
        self.heart *= turn;
        if before.im < 0.0 && self.heart.im >= 0.0 {
            self.heart /= self.heart.norm();
            self.heart_turn = None;
        }
        let [second, third] = HEART_HARMONICS;
        heartbeat.amplitude * (self.heart * (1.0 + self.heart * (second + self.heart * third))).im
    }
}

fn around_one(rng: &mut Rng, spread: f64) -> f64 {
    1.0 + spread * (2.0 * rng.f64() - 1.0)
}
