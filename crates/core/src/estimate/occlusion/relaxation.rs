//! The slow fall of pressure in an end-inspiratory hold: tissue relaxing, and gas moving between
//! regions. An effort shows as a departure from it.

use super::exponential::Exponential;
use super::heartbeat;
use super::measured::Measured;
use super::muscles::{relaxed_count, relaxed_end};
use super::record::{HOLD_STEPS, mean};
use super::regression::Regression;
use super::row::{self, Row};
use super::scale::Scale;
use super::tissue::Tissue;
use crate::Seconds;
use crate::numerics::bounds::Bounds;
use crate::numerics::statistics::{NORMAL_95, student_95};

/// The plateau is read this long after the closing, by convention. τ comes from the curve up to
/// there.
pub(super) const PLATEAU_TIME: Seconds = Seconds(3.0);
/// The most that an uneven beat leaves in one step, as a share of the heartbeat.
const RIPPLE_ALLOWED: f32 = 0.3;
/// cmH2O: a larger ripple comes from the breathing muscles.
const LARGEST_HEARTBEAT: f32 = 1.2;
/// cmH2O: the smallest excursion taken for an effort. Sensors wander by less.
const LEAST_EFFORT: f32 = 0.2;
/// cmH2O: no sensor is quieter, and no lung follows the curve more closely.
const LEAST_NOISE: f32 = 0.002;
/// cmH2O: no sensor leaves more noise in a step. More is part of the excursion.
const MOST_NOISE: f32 = 0.15;
/// The share of each step in a running mean that quiets noise and still follows an effort.
const SMOOTHING: f32 = 0.4;
/// The share of the steps that the regression leaves free.
const FREE_SHARE: f32 = 0.85;
/// Beyond this, residuals are a misfit and no longer noise.
const MOST_CORRELATION: f32 = 0.8;

/// What the regression leaves of the hold's steps, in cmH2O.
#[derive(Clone, Debug)]
pub(super) struct Residuals {
    /// Zero for a blank step.
    pub steps: [f32; HOLD_STEPS],
    /// A running mean of the pressure less the heartbeat, and the lowest that it has been.
    smooth: f32,
    lowest: f32,
    /// The most that it has climbed back. A passive lung's pressure only falls.
    pub rise: f32,
}

impl Residuals {
    pub const EMPTY: Self = Self { steps: [0.0; HOLD_STEPS], smooth: 0.0, lowest: 0.0, rise: 0.0 };

    pub fn clear(&mut self) {
        self.steps.fill(0.0);
        (self.smooth, self.lowest, self.rise) = (f32::NAN, f32::INFINITY, 0.0);
    }

    pub fn take(&mut self, step: usize, row: &Row, coefficients: &Row) {
        let pressure = row.0[row::PRESSURE];
        if let Some(residual) = self.steps.get_mut(step) {
            *residual = pressure - coefficients.dot(row, 0);
        }
        let steady = pressure - coefficients.dot(row, row::HEART);
        let smooth = self.smooth + SMOOTHING * (steady - self.smooth);
        self.smooth = if smooth.is_nan() { steady } else { smooth };
        self.lowest = self.lowest.at_most(self.smooth);
        self.rise = self.rise.at_least(self.smooth - self.lowest);
    }

    /// The standard deviation that independent errors would need, to mislead a fit as much as
    /// these do. `pressures` are the hold's.
    pub fn deviation(&self, pressures: &[f32]) -> f32 {
        let (mut power, mut lagged, mut previous) = (f32::MIN_POSITIVE, 0.0, 0.0);
        for &residual in &self.steps {
            (power, lagged) = (power + residual * residual, lagged + residual * previous);
            previous = residual;
        }
        let correlation = (lagged / power).at_least(0.0).at_most(MOST_CORRELATION);
        let freedom = (FREE_SHARE * relaxed_count(pressures) as f32 - 1.0).at_least(1.0);
        let variance = power / freedom * (1.0 + correlation) / (1.0 - correlation);
        student_95(freedom) / NORMAL_95 * libm::sqrtf(variance)
    }

    /// Whether the hold departs from a passive one, given its `noise` and its `heartbeat`. The
    /// `tail` of a pull may still be raising it.
    pub fn show_effort(
        &self,
        pressures: &[f32],
        noise: f32,
        heartbeat: Measured,
        tail: f32,
    ) -> bool {
        let noise = noise.at_most(MOST_NOISE);
        let allowed =
            LEAST_EFFORT + RIPPLE_ALLOWED * heartbeat.value + 2.0 * heartbeat.margin + noise;
        let worst =
            self.steps.iter().fold(self.rise - tail, |worst, step| worst.at_least(step.abs()));
        heartbeat.value > LARGEST_HEARTBEAT
            || quickening(pressures) > allowed
            || worst > allowed + 2.0 * noise
    }
}

/// cmH2O: the standard deviation of the part of a step that is independent of the next. It comes
/// from second differences, of which a smooth curve has next to none.
pub(super) fn noise(pressures: &[f32]) -> f32 {
    let (mut sum, mut count) = (0.0, 0.0);
    for three in pressures.get(pressures.len() / 4..).unwrap_or_default().windows(3) {
        let bend = if let [a, b, c] = three { a - 2.0 * b + c } else { f32::NAN };
        if !bend.is_nan() {
            (sum, count) = (sum + bend * bend, count + 1.0);
        }
    }
    libm::sqrtf(sum / (6.0 * count)).at_least(LEAST_NOISE)
}

/// cmH2O: how much more pressure fell late in the hold than in its middle. A passive lung's fall
/// only slows, leak or no leak.
fn quickening(pressures: &[f32]) -> f32 {
    let end = relaxed_end(pressures);
    let steps = end / 4;
    let quarter = |back: usize| mean(pressures, end - (back + 1) * steps..end - back * steps);
    2.0 * quarter(1) - quarter(0) - quarter(2)
}

/// What the hold's own curve shows, had nothing leaked.
#[derive(Clone, Copy, Debug)]
pub(super) struct Relaxation {
    pub plateau: Measured,
    /// When the plateau was read.
    pub time: Seconds,
    pub tau: Measured,
    /// cmH2O, at the closing time.
    pub stress: Tissue,
    /// cmH2O: the least stress of the slowest element. It takes up any leak that was not expected.
    pub slow_stress: f32,
}

impl Relaxation {
    pub const EMPTY: Self = Self {
        plateau: Measured::ZERO,
        time: Seconds::ZERO,
        tau: Measured::ZERO,
        stress: Tissue::AT_REST,
        slow_stress: 0.0,
    };

    /// Reads a hold that was relaxed until `end`, in steps of `step` with errors of `deviation`.
    /// The tissue had these `lagged` flows at the closing time.
    pub fn read(
        regression: &Regression,
        scale: &Scale,
        lagged: &Tissue,
        (end, step): (Seconds, Seconds),
        deviation: f32,
    ) -> Self {
        let (time, coefficients) = (end.at_most(PLATEAU_TIME), &regression.coefficients);
        let plateau = regression.read(&scale.row(0.0, 0.0, &lagged.after(time)), 1.0);
        let stress = scale.row(0.0, 0.0, lagged).stress().times(&coefficients.stress());
        let mut slowest = Row::ZERO;
        slowest.0[row::HEART - 1] = 1.0;
        let slow = regression.read(&slowest, 1.0);
        Self {
            plateau: plateau.widen(heartbeat::amplitude(coefficients).margin),
            time,
            tau: Exponential::fit(&stress, time).time_constant(NORMAL_95 * deviation, step, time),
            stress,
            slow_stress: slow.value - slow.margin,
        }
    }
}
