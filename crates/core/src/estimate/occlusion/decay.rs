//! A hold's pressure as a sum of exponentials, with a steady fall and a heartbeat.
//!
//! Tissue relaxes on every time scale. With time constants that are fixed, and close enough to
//! stand in for any between them, one linear regression follows any lung.

use super::measured::Measured;
use super::record::{Curve, mean};
use crate::numerics::bounds::Bounds;
use crate::numerics::least_squares::{LeastSquares, cells};
use crate::numerics::phasor::turn;
use crate::{Hertz, Seconds};

/// The longest time constant. The others are 2, 5, 12 and 29 times shorter, so that each
/// exponential is a product of those before it.
const SLOWEST: Seconds = Seconds(1.5);
/// cmH2O: the least that a hold is expected to fall, however little it was seen to.
const LEAST_FALL: f32 = 0.1;
/// cmH2O: no sensor is quieter, and no lung follows the curve more closely.
const LEAST_NOISE: f32 = 0.002;
/// The share of each step in a running mean that quiets noise and still follows an effort.
const SMOOTHING: f32 = 0.4;
/// Steps taken into the regression in one call, which bounds its work.
const STEPS_AT_ONCE: usize = 20;

/// 1, time, and five exponentials.
const SMOOTH: usize = 7;
/// Then the heartbeat: cosine and sine of its fundamental, of its second harmonic, and of the
/// fundamental times time, which lets its rate drift.
const TERMS: usize = 13;
/// Exponentials this alike would trade noise with each other, so each coefficient but the level has
/// a prior of this size: as a share of the whole fall, and for the heartbeat in cmH2O.
const LIKELY: [f32; TERMS - 1] = [0.2, 0.8, 0.5, 0.4, 0.4, 0.4, 0.3, 0.3, 0.1, 0.1, 0.05, 0.05];

/// Columns, with room for the pressure after them, or their coefficients.
#[derive(Clone, Copy, Debug)]
pub(super) struct Row(pub [f32; TERMS + 1]);

impl Row {
    pub const ZERO: Self = Self([0.0; TERMS + 1]);

    /// What each column adds to an exponential fitted from 0.1 s and extrapolated to the closing,
    /// which misses most of what is over by then.
    pub const EXTRAPOLATED: Self =
        Self([1.0, 0.0, 1.0, 1.0, 1.0, 0.9, 0.4, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]);

    /// The columns, as means over `width` around `time` after the closing. Those of the heartbeat
    /// are zero if its rate is.
    #[inline(never)]
    pub fn at(time: Seconds, width: Seconds, heart: Hertz) -> Self {
        let mut row = Self::ZERO;
        let [level, steady, decays @ .., c1, s1, c2, s2, c_drift, s_drift, _] = &mut row.0;
        (*level, *steady) = (1.0, time.0);
        let (mut decay, mut span) = (libm::expf(-(time / SLOWEST)), width / SLOWEST);
        let (mut slower, mut slower_span) = (1.0, 0.0);
        for column in decays {
            *column = decay * (1.0 + span * span / 24.0);
            (slower, decay) = (decay, decay * decay * slower);
            (slower_span, span) = (span, 2.0 * span + slower_span);
        }
        if heart.0 > 0.0 {
            let (beat, angle) = (turn(heart.0 * time.0), heart.angular() * width.0);
            let blur = angle * angle / 20.0;
            let (first, second) = (beat / (1.0 + blur), beat * beat / (1.0 + 4.0 * blur));
            (*c1, *s1, *c2, *s2) = (first.re, first.im, second.re, second.im);
            (*c_drift, *s_drift) = (first.re * time.0, first.im * time.0);
        }
        row
    }

    /// The columns at one instant, without the heartbeat.
    #[inline(never)]
    pub fn smooth(time: Seconds) -> Self {
        Self::at(time, Seconds::ZERO, Hertz::ZERO)
    }

    /// As coefficients: the pressure without the heartbeat, `time` after the closing.
    #[inline(never)]
    pub fn pressure(&self, time: Seconds) -> f32 {
        self.dot(&Self::smooth(time), 0)
    }

    /// The sum of products over the columns from `first` on.
    #[inline(never)]
    fn dot(&self, other: &Self, first: usize) -> f32 {
        let [ours, theirs] = [self, other].map(|row| row.0.get(first..).unwrap_or_default());
        ours.iter().zip(theirs).map(|(a, b)| a * b).sum()
    }
}

/// The regression, made twice: as the hold goes on, and again once the heart's rate is known.
#[derive(Clone, Debug)]
pub(super) struct Decay {
    squares: LeastSquares<{ cells(TERMS + 1) }>,
    terms: usize,
    /// Of the curve, taken so far.
    steps: usize,
    /// Zero if the hold is too short to show it.
    pub heart: Hertz,
    /// cmH2O: the standard deviation of the part of a step that is independent of the next.
    pub noise: f32,
    /// cmH2O: the most that pressure, less the heartbeat, climbs back. A passive lung's only falls.
    pub rise: f32,
    pub coefficients: Row,
}

impl Decay {
    pub const EMPTY: Self = Self {
        squares: LeastSquares::EMPTY,
        terms: 0,
        steps: 0,
        heart: Hertz::ZERO,
        noise: 0.0,
        rise: 0.0,
        coefficients: Row::ZERO,
    };

    /// The last coefficients stand until the next are solved for.
    #[inline(never)]
    pub fn begin(&mut self, heart: Hertz) {
        self.terms = if heart.0 > 0.0 { TERMS } else { SMOOTH };
        (self.heart, self.steps) = (heart, 0);
        self.squares.reset(self.terms + 1);
    }

    /// Takes some more steps. Returns whether none is left.
    #[inline(never)]
    pub fn take(&mut self, curve: &Curve<'_>) -> bool {
        for &pressure in curve.pressures.iter().skip(self.steps).take(STEPS_AT_ONCE) {
            let mut row = Row::at(curve.time(self.steps), curve.step, self.heart);
            if let Some(response) = row.0.get_mut(self.terms) {
                *response = pressure;
            }
            self.squares.add(&mut row.0, 1.0);
            self.steps += 1;
        }
        self.steps >= curve.pressures.len()
    }

    /// Finds the coefficients, and returns what they leave of each step.
    #[inline(never)]
    pub fn solve<'a>(&mut self, curve: &Curve<'_>, residuals: &'a mut [f32]) -> &'a [f32] {
        let steps = curve.pressures.len();
        let fall = mean(curve.pressures, 0..1) - mean(curve.pressures, steps / 2..steps);
        self.noise = noise(curve.pressures.get(steps / 4..).unwrap_or_default());
        for (column, likely) in (1..self.terms).zip(&LIKELY) {
            let scale = if column < SMOOTH { fall.abs() + LEAST_FALL } else { 1.0 };
            let (weight, mut scratch) = (self.noise / (likely * scale), Row::ZERO);
            self.squares.add_from(column, &[], weight * weight, &mut scratch.0);
        }
        self.coefficients = Row::ZERO;
        let unknowns = self.coefficients.0.get_mut(..self.terms).unwrap_or_default();
        if self.squares.solve(self.terms, unknowns).is_none() {
            self.coefficients.0.fill(f32::NAN);
        }
        let (mut smooth, mut lowest) = (mean(curve.pressures, 0..1), f32::INFINITY);
        self.rise = 0.0;
        for (step, (residual, pressure)) in residuals.iter_mut().zip(curve.pressures).enumerate() {
            let row = Row::at(curve.time(step), curve.step, self.heart);
            *residual = pressure - self.coefficients.dot(&row, 0);
            smooth += SMOOTHING * (pressure - self.coefficients.dot(&row, SMOOTH) - smooth);
            lowest = lowest.at_most(smooth);
            self.rise = self.rise.at_least(smooth - lowest);
        }
        residuals.get(..steps).unwrap_or_default()
    }

    /// The fit's value at `row`, if a step's 95 % error is `spread`.
    #[inline(never)]
    pub fn read(&self, row: &mut Row, spread: f32) -> Measured {
        let value = self.coefficients.dot(row, 0);
        let variance = self.squares.variance(row.0.get_mut(..self.terms).unwrap_or_default());
        Measured::new(value, spread * libm::sqrtf(variance))
    }

    /// cmH2O: the heart's ripple, `time` after the closing.
    #[inline(never)]
    pub fn beat(&self, time: Seconds) -> f32 {
        self.coefficients.dot(&Row::at(time, Seconds::ZERO, self.heart), SMOOTH)
    }
}

/// From second differences, of which a smooth curve has next to none.
fn noise(pressures: &[f32]) -> f32 {
    let bend = |three: &[f32]| if let [a, b, c] = three { a - 2.0 * b + c } else { 0.0 };
    let bends: f32 = pressures.windows(3).map(bend).map(|bend| bend * bend).sum();
    libm::sqrtf(bends / (6.0 * pressures.len() as f32)).at_least(LEAST_NOISE)
}
