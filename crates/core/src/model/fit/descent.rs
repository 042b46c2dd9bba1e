//! From one start to the nearest minimum: Levenberg and Marquardt's method, within bounds.

use super::Observations;
use super::pass::{Factor, Pass};
use crate::model::definition::{Bound, Curve, MOST_UNKNOWNS, Unknowns};

/// Most descents take under 20 steps. Exact spectra need more, because their minimum can lie at the
/// end of a long curved valley.
const MOST_STEPS: u32 = 150;
/// The starts come from the data, so the first step may go most of the way undamped.
const FIRST_DAMPING: f32 = 1e-4;
/// This is the square of f32's precision, so less damping would change nothing.
const LEAST_DAMPING: f32 = 1e-14;
/// A step that promises less than this share of the misfit would move no unknown by more than a
/// few hundredths of its standard error.
const WORTHWHILE_GAIN: f32 = 3e-6;
/// A gain below this share of the signal's sum of squares is hidden by rounding.
const ROUNDING_GAIN: f32 = 1e-15;
/// One step changes a positive unknown by a factor of e at most, so that it stays near the data.
const LONGEST_LOG_STEP: f32 = 1.0;
/// A row this much heavier than its column holds an unknown still, to f32's precision.
const HOLDING_WEIGHT: f32 = 1e9;

/// The state of one descent.
#[derive(Clone, Debug)]
pub(super) struct Descent {
    /// The lowest point so far.
    pub lowest: Pass,
    trial: Pass,
    trying: bool,
    /// Bit k is set if unknown k must stay where it started.
    held: u32,
    /// The descent ends when a step would lower the misfit by less than this.
    tolerance: f32,
    damping: f32,
    /// The fall in misfit that the linearised model predicted for the trial.
    predicted_gain: f32,
    failures: u32,
    steps: u32,
}

impl Descent {
    pub const EMPTY: Self = Self {
        lowest: Pass::EMPTY,
        trial: Pass::EMPTY,
        trying: false,
        held: 0,
        tolerance: 0.0,
        damping: 0.0,
        predicted_gain: 0.0,
        failures: 0,
        steps: 0,
    };

    pub fn begin(&mut self, curve: &Curve, start: Unknowns, held: u32, tolerance: f32) {
        (self.held, self.tolerance) = (held, tolerance);
        self.trial.begin(curve, start);
        self.lowest.misfit = f32::INFINITY;
        (self.trying, self.damping, self.predicted_gain) = (true, FIRST_DAMPING, f32::INFINITY);
        (self.failures, self.steps) = (0, 0);
    }

    /// Does a slice of work. True once the descent has ended.
    pub fn advance(&mut self, curve: &Curve, data: &dyn Observations) -> bool {
        if !self.trying {
            return self.choose_trial(curve).is_none();
        }
        if self.trial.advance(curve, data) {
            self.update_damping();
        }
        false
    }

    /// Whether it ended at a minimum, and not for want of steps.
    pub fn settled(&self) -> bool {
        self.steps < MOST_STEPS
    }

    fn update_damping(&mut self) {
        self.trying = false;
        let gain = self.lowest.misfit - self.trial.misfit;
        if gain > 0.0 {
            let kept = gain / self.predicted_gain;
            if kept > 0.6 {
                self.damping *= if self.failures == 0 { 0.2 } else { 0.5 };
            } else if kept < 0.25 {
                self.damping *= 2.0;
            }
            self.lowest.clone_from(&self.trial);
            self.failures = 0;
        } else {
            self.failures = self.failures.saturating_add(1);
            self.damping *= 3.0 * self.failures as f32;
        }
    }

    /// Chooses the next trial. `None` when there is none worth making.
    #[inline(never)]
    fn choose_trial(&mut self, curve: &Curve) -> Option<()> {
        self.steps = self.steps.saturating_add(1);
        (self.settled() && self.lowest.misfit.is_finite()).then_some(())?;
        let (step, predicted_gain) =
            bounded_step(&self.lowest, curve.bounds, self.held, self.damping)?;
        let least = WORTHWHILE_GAIN * self.lowest.misfit + ROUNDING_GAIN * self.lowest.signal;
        if predicted_gain > least.max(self.tolerance) {
            let mut unknowns = self.lowest.unknowns;
            for ((unknown, step), bound) in unknowns.iter_mut().zip(step).zip(curve.bounds) {
                *unknown = bound.moved(*unknown, step);
            }
            self.trial.begin(curve, unknowns);
            (self.trying, self.predicted_gain) = (true, predicted_gain);
        } else {
            // Damping may be all that holds it back, unless a bolder step has just failed.
            (self.failures == 0).then_some(())?;
            let (_, undamped) = bounded_step(&self.lowest, curve.bounds, self.held, LEAST_DAMPING)?;
            (undamped > least.max(self.tolerance)).then_some(())?;
            self.damping *= 1e-3;
        }
        self.damping = self.damping.max(LEAST_DAMPING);
        Some(())
    }
}

/// The damped step that stays within bounds, and the gain that it promises.
fn bounded_step(from: &Pass, bounds: &[Bound], held: u32, damping: f32) -> Option<(Unknowns, f32)> {
    let count = bounds.len();
    let mut factor = from.factor.clone();
    let mut scales = [0.0; MOST_UNKNOWNS];
    let each = || bounds.iter().zip(from.unknowns).enumerate();
    for ((index, (bound, unknown)), (scale, downhill)) in
        each().zip(scales.iter_mut().zip(from.downhill))
    {
        let column = from.factor.residual(0, index);
        *scale = bound.scale(unknown, column, from.signal);
        let (least, most) = bound.steps(unknown);
        let pressed = if downhill > 0.0 { most <= 0.0 } else { least >= 0.0 };
        let weight = if pressed || held & bit(index) != 0 { HOLDING_WEIGHT } else { damping };
        add_constraint(&mut factor, count, index, 0.0, weight * *scale)?;
    }

    // Each round holds the unknown that overshoots most at its bound, and lets the rest adjust.
    let mut step = [0.0; MOST_UNKNOWNS];
    let mut held = held;
    for _ in 0..count + 1 {
        factor.solve(count, step.get_mut(..count)?)?;
        let mut worst = (1.0, None);
        for ((index, (bound, unknown)), step) in each().zip(&step) {
            let (least, most) = bound.steps(unknown);
            let allowed = step.max(least).min(most);
            if held & bit(index) == 0 && allowed != *step && allowed / step < worst.0 {
                worst = (allowed / step, Some((index, allowed)));
            }
        }
        let Some((index, allowed)) = worst.1 else { break };
        held |= bit(index);
        add_constraint(&mut factor, count, index, allowed, HOLDING_WEIGHT * scales.get(index)?)?;
    }
    Some((step, from.factor.residual(0, count) - factor.residual(count, count)))
}

pub(super) fn bit(index: usize) -> u32 {
    1u32.wrapping_shl(index as u32)
}

/// Adds a row that draws the step of unknown `index` towards `target`.
fn add_constraint(
    factor: &mut Factor,
    count: usize,
    index: usize,
    target: f32,
    weight: f32,
) -> Option<()> {
    let mut row = [0.0; MOST_UNKNOWNS + 1];
    *row.get_mut(index)? = 1.0;
    *row.get_mut(count)? = target;
    factor.add(&mut row, weight);
    Some(())
}

impl Bound {
    /// The least and the most that one step may add.
    fn steps(self, unknown: f32) -> (f32, f32) {
        match self {
            Self::Free => (f32::NEG_INFINITY, f32::INFINITY),
            Self::NotNegative => (-unknown, f32::INFINITY),
            Self::Positive => (-LONGEST_LOG_STEP * unknown, LONGEST_LOG_STEP * unknown),
            Self::Between(least, most) => (least - unknown, most - unknown),
        }
    }

    pub(super) fn moved(self, unknown: f32, step: f32) -> f32 {
        match self {
            // What rounding leaves of a step to zero would pass for a free unknown.
            Self::NotNegative if unknown + step < 1e-5 * unknown => 0.0,
            Self::Free | Self::NotNegative => unknown + step,
            Self::Positive => unknown * libm::expf((step / unknown).clamp(-3.0, 3.0)),
            Self::Between(least, most) => (unknown + step).max(least).min(most),
        }
    }

    /// What a unit step costs under damping. Marquardt's choice, the column's own weight, would
    /// let an unknown that has little effect fly off to where it has none.
    fn scale(self, unknown: f32, column: f32, signal: f32) -> f32 {
        match self {
            Self::Free | Self::NotNegative => column.max(f32::MIN_POSITIVE),
            Self::Positive => signal / (unknown * unknown),
            Self::Between(..) => 0.01 * signal / ((1.0 + unknown) * (1.0 + unknown)),
        }
    }
}
