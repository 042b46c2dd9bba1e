//! A hold's pressure as an exponential on a level, with a heartbeat and a steady fall.

use super::heartbeat;
use super::record::{Curve, Trace, mean};
use crate::numerics::least_squares::{LeastSquares, cells};
use crate::numerics::phasor::turn;
use crate::{Hertz, Seconds};
use num_complex::Complex32;

/// The plateau is read this long after the closing, by convention. P2 and τ come from the curve up
/// to there.
pub(super) const PLATEAU_TIME: Seconds = Seconds(3.0);
/// cmH2O: a smaller fall has no time constant that noise would not choose.
const LEAST_FALL: f32 = 0.1;
/// The quickest relaxation that is usual at the bedside.
const LEAST_PLAUSIBLE_TAU: Seconds = Seconds(0.3);
/// Fewer steps cannot show a time constant, and still fewer no decay at all.
const STEPS_FOR_TAU: usize = 16;
const STEPS_FOR_DECAY: usize = 4;

/// 1, the heartbeat's cosine and sine, the exponential, its derivative by ln τ, and time.
pub(super) const TERMS: usize = 6;
pub(super) type Row = [f32; TERMS];
const FIXED_TAU: usize = 4;
const FREE_TAU: usize = 5;

/// What must be settled before the rest of the curve is linear in its unknowns.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rates {
    pub tau: Seconds,
    /// The curve shows `tau`, which is otherwise only a plausible one.
    pub decays: bool,
    /// Zero if none shows.
    pub heart: Hertz,
}

impl Rates {
    pub const EMPTY: Self = Self { tau: Seconds::ZERO, decays: false, heart: Hertz::ZERO };

    /// A value from the curve alone, with no heartbeat yet.
    pub fn first(curve: Curve<'_>) -> Self {
        let early = curve.until(PLATEAU_TIME);
        let steps = early.pressures.len();
        let fall = mean(early.pressures, 0..2) - mean(early.pressures, steps / 2..steps);
        let decays = steps >= STEPS_FOR_TAU && fall > LEAST_FALL;
        let shown = decays.then(|| first_time_constant(early)).flatten();
        let plausible = (early.last() / 3.0).max(LEAST_PLAUSIBLE_TAU);
        Self {
            tau: shown.map_or(plausible, |tau| resolvable(tau, curve)),
            decays,
            heart: Hertz::ZERO,
        }
    }

    /// With a better τ, and the heart's rate from what the fit leaves.
    pub fn refined(self, curve: Curve<'_>) -> Self {
        let Some(decay) = Decay::fit(curve, self) else { return self };
        let mut residuals = [0.0; Trace::CAPACITY];
        let heart = heartbeat::rate(decay.residuals(curve, &mut residuals), curve.step);
        let tau = if self.decays { decay.time_constant(curve) } else { self.tau };
        Self { tau, heart: heart.unwrap_or_default(), ..self }
    }
}

/// An exponential is linear in its own integral, with slope -1/τ.
fn first_time_constant(curve: Curve<'_>) -> Option<Seconds> {
    let mut fit = LeastSquares::<{ cells(4) }>::new(4);
    let (origin, mut area, mut time) = (curve.pressures.last()?, 0.0, 0.0);
    for excess in curve.pressures.iter().map(|pressure| pressure - origin) {
        fit.add(&mut [1.0, time, area + excess / 2.0, excess], 1.0);
        (area, time) = (area + excess, time + 1.0);
    }
    let mut coefficients = [0.0; 3];
    fit.solve(3, &mut coefficients)?;
    let [_, _, rate] = coefficients;
    (rate < 0.0).then(|| curve.step / -rate)
}

/// The nearest time constant that the curve could show.
fn resolvable(tau: Seconds, curve: Curve<'_>) -> Seconds {
    tau.min(curve.length()).max(curve.step).max(curve.first)
}

/// One regression of the pressure on the first `terms` columns.
#[derive(Clone)]
pub(super) struct Model {
    squares: LeastSquares<{ cells(TERMS + 1) }>,
    pub coefficients: Row,
    pub terms: usize,
}

impl Model {
    const EMPTY: Self =
        Self { squares: LeastSquares::new(TERMS + 1), coefficients: [0.0; TERMS], terms: 0 };

    #[inline(never)]
    fn solve(&mut self, terms: usize, rates: Rates) -> Option<()> {
        if rates.heart == Hertz::ZERO {
            // The heartbeat's columns are empty: pin them to zero.
            self.squares.add(&mut [0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0], 1.0);
            self.squares.add(&mut [0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0], 1.0);
        }
        self.terms = terms;
        self.squares.solve(TERMS, self.coefficients.get_mut(..terms)?)
    }

    #[inline(never)]
    pub fn value(&self, row: &Row) -> f32 {
        self.coefficients.iter().zip(row).map(|(a, b)| a * b).sum()
    }

    /// The error of that value, for each cmH2O of error in the steps.
    #[inline(never)]
    pub fn error(&self, mut row: Row) -> f32 {
        libm::sqrtf(self.squares.variance(row.get_mut(..self.terms).unwrap_or_default()))
    }
}

/// The early model, without the heartbeat.
#[derive(Clone, Copy, Debug)]
pub(super) struct Exponential {
    level: f32,
    amplitude: f32,
    bend: f32,
    tau: Seconds,
}

impl Exponential {
    pub const EMPTY: Self = Self { level: 0.0, amplitude: 0.0, bend: 0.0, tau: Seconds::ZERO };

    /// cmH2O, `time` after the closing.
    pub fn at(&self, time: Seconds) -> f32 {
        let age = time / self.tau;
        self.level + (self.amplitude + self.bend * age) * libm::expf(-age)
    }
}

/// Both regressions, which share one pass.
pub(super) struct Decay {
    /// A single exponential, up to the plateau's time.
    pub early: Model,
    /// All of the curve, with the steady fall.
    pub whole: Model,
    rates: Rates,
    /// cmH2O: the models give pressure less this.
    pub origin: f32,
}

impl Decay {
    #[inline(never)]
    pub fn fit(curve: Curve<'_>, rates: Rates) -> Option<Self> {
        let origin = *curve.pressures.last()?;
        let mut decay = Self { early: Model::EMPTY, whole: Model::EMPTY, rates, origin };
        let early = curve.until(PLATEAU_TIME).pressures.len();
        for (step, (pressure, [a, b, c, d, e, f])) in
            curve.pressures.iter().zip(decay.rows(curve)).enumerate()
        {
            decay.whole.squares.add(&mut [a, b, c, d, e, f, pressure - origin], 1.0);
            if step + 1 == early {
                decay.early = decay.whole.clone();
            }
        }
        let (early, whole) = match curve.pressures.len() {
            STEPS_FOR_TAU.. => (if rates.decays { FREE_TAU } else { FIXED_TAU }, TERMS),
            STEPS_FOR_DECAY.. => (FIXED_TAU, FIXED_TAU),
            _ => (1, 1),
        };
        decay.early.solve(early, rates)?;
        decay.whole.solve(whole, rates)?;
        Some(decay)
    }

    /// The columns at `time`, without the heartbeat.
    #[inline(never)]
    pub fn smooth(&self, time: Seconds) -> Row {
        let age = time / self.rates.tau;
        let decay = libm::expf(-age);
        [1.0, 0.0, 0.0, decay, age * decay, time.0]
    }

    /// The columns at each step in turn, by recurrence.
    #[inline(never)]
    pub fn rows(&self, curve: Curve<'_>) -> impl Iterator<Item = Row> + use<> {
        let (Rates { tau, heart, .. }, step) = (self.rates, curve.step);
        let (keep, advance) = (libm::expf(-(step / tau)), turn(heart.0 * step.0));
        // A step holds the mean of the exponential, which lies above its middle.
        let mut decay =
            libm::expf(-(curve.first / tau)) * (1.0 + (step / tau) * (step / tau) / 24.0);
        let mut beat = if heart.0 > 0.0 { turn(heart.0 * curve.first.0) } else { Complex32::ZERO };
        let mut time = curve.first;
        core::iter::repeat_with(move || {
            let row = [1.0, beat.re, beat.im, decay, time / tau * decay, time.0];
            (time, decay, beat) = (time + step, decay * keep, beat * advance);
            row
        })
    }

    #[inline(never)]
    pub fn residuals<'a>(&self, curve: Curve<'_>, out: &'a mut [f32]) -> &'a [f32] {
        for ((residual, pressure), row) in out.iter_mut().zip(curve.pressures).zip(self.rows(curve))
        {
            *residual = pressure - self.origin - self.whole.value(&row);
        }
        out.get(..curve.pressures.len()).unwrap_or_default()
    }

    pub fn exponential(&self) -> Exponential {
        let [level, _, _, amplitude, bend, _] = self.early.coefficients;
        Exponential { level: self.origin + level, amplitude, bend, tau: self.rates.tau }
    }

    /// After one Gauss-Newton step, which may at most halve or double it.
    pub fn time_constant(&self, curve: Curve<'_>) -> Seconds {
        let [.., amplitude, bend, _] = self.early.coefficients;
        resolvable(self.rates.tau * libm::expf((bend / amplitude).clamp(-0.7, 0.7)), curve)
    }
}
