//! The muscles and the heart, as pleural pressure.

use std::f64::consts::TAU;

use fastrand::Rng;
use num_complex::Complex64;

use super::{Contraction, Disturbances, Effort, Heartbeat};
use crate::network::Squeeze;

/// The second and third harmonics of the heartbeat, against the first.
const HEART_HARMONICS: [f64; 2] = [0.4, 0.15];
/// The share by which one beat's rate may differ from the mean.
const HEART_VARIABILITY: f64 = 0.03;

/// A contraction that may be under way, and the seconds since it began.
#[derive(Clone, Copy, Debug, Default)]
struct Muscle(Option<(Contraction, f64)>);

impl Muscle {
    fn start(contraction: Contraction) -> Self {
        Self(Some((contraction, 0.0)))
    }

    fn is_resting(self) -> bool {
        self.0.is_none_or(|(contraction, time)| time >= contraction.rise + contraction.fall)
    }

    /// Gives its pull at the end of the step.
    fn advance(&mut self, step: f64) -> f64 {
        let Some((contraction, time)) = &mut self.0 else { return 0.0 };
        *time += step;
        let pull = contraction.pressure(*time);
        // An exponential has fallen to a millionth by then.
        if *time > contraction.rise + 5.0 * contraction.fall {
            self.0 = None;
        }
        pull
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Body {
    rng: Rng,
    heart: Complex64,
    /// The heart's turn in one step, chosen anew for each beat.
    heart_turn: Option<Complex64>,
    until_effort: f64,
    effort: Muscle,
    /// A pull and a push outside the rhythm, which may overlap.
    single: [Muscle; 2],
}

impl Body {
    pub fn new(seed: u64) -> Self {
        Self {
            rng: Rng::with_seed(seed),
            heart: Complex64::ONE,
            heart_turn: None,
            until_effort: 0.0,
            effort: Muscle::default(),
            single: [Muscle::default(); 2],
        }
    }

    /// One contraction, outside the rhythm. It replaces any other in the same direction.
    pub fn contract(&mut self, contraction: Contraction) {
        self.single[usize::from(contraction.peak < 0.0)] = Muscle::start(contraction);
    }

    pub fn advance(&mut self, disturbances: &Disturbances, step: f64) -> Squeeze {
        let single: f64 = self.single.iter_mut().map(|muscle| muscle.advance(step)).sum();
        let pull = self.breathe(&disturbances.effort, step) + single;
        Squeeze { muscles: -pull, heart: self.beat(&disturbances.heartbeat, step) }
    }

    fn breathe(&mut self, effort: &Effort, step: f64) -> f64 {
        if effort.amplitude > 0.0 {
            self.until_effort -= step;
            if self.until_effort <= 0.0 && self.effort.is_resting() {
                let peak = effort.amplitude * around_one(&mut self.rng, effort.variability);
                self.effort = Muscle::start(Contraction::smooth(peak, effort.duration));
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
