//! One measure of elastance against PEEP, and where it turns upwards.
//!
//! On the way down, elastance falls while overdistension eases, or stays level if there is none.
//! It rises once units collapse. So the curve is fitted with a knee: a line that falls or is level
//! down to one step, and a curve that rises below it.

use super::MAX_PEEP_STEPS;
use super::fit::{Row, misfit_with_knee};
use super::settling::Level;
use super::step::Step;
use crate::numerics::bounds::Bounds;
use crate::numerics::statistics::{NORMAL_95, combine};

/// Many pairs of steps are compared, so a sure change exceeds this many 95 % margins. That is three
/// standard errors.
const SURE_MARGINS: f32 = 1.5;
/// A lung whose units all stay open may still stiffen by this share of its elastance,
const DRIFT: f32 = 0.005;
/// and by this share for each cmH2O of the descent, for the time that the descent takes.
const DRIFT_PER_PEEP: f32 = 0.0035;
/// A curve has steepened once it surely falls by this share more than it did in the step before.
const LEAST_STEEPENING: f32 = 0.002;
/// A peak stands out from a step this near above it. Overdistension further up makes no peak.
const PEAK_REACH: usize = 2;
/// Real curves do not have the fitted shape. Each step may miss it by this share of the elastance,
const MISFIT_AT_KNEE: f32 = 0.003;
/// and by this share of its height above the lowest step. A precise curve is therefore judged by the
/// steps near its trough, and a noisy one by all of them. The cohort set both shares.
const MISFIT_PER_HEIGHT: f32 = 0.25;

/// A number for each step, from the highest PEEP down.
pub(super) type ByStep = [f32; MAX_PEEP_STEPS];

/// Steps in order of falling PEEP, as one measure saw them, in shares of the lung's elastance.
pub(crate) struct Curve {
    points: [Point; MAX_PEEP_STEPS],
    count: usize,
}

#[derive(Clone, Copy)]
struct Point {
    peep: f32,
    level: Level,
}

impl Curve {
    #[inline(never)]
    fn new(steps: &[Step], elastance: f32, measure: fn(&Step) -> Level) -> Self {
        let mut points = [Point { peep: 0.0, level: Level::UNKNOWN }; MAX_PEEP_STEPS];
        for (point, step) in points.iter_mut().zip(steps) {
            let Level { value, margin } = measure(step);
            let level = Level { value: value / elastance, margin: margin / elastance };
            *point = Point { peep: step.peep.0, level };
        }
        Self { points, count: steps.len() }
    }

    pub fn oscillatory(steps: &[Step], elastance: f32) -> Self {
        Self::new(steps, elastance, |step| step.oscillatory)
    }

    pub fn tidal(steps: &[Step], elastance: f32) -> Self {
        Self::new(steps, elastance, |step| step.tidal)
    }

    fn points(&self) -> &[Point] {
        self.points.get(..self.count).unwrap_or_default()
    }

    /// This curve, less a share of how far `other` lies above its own trough. The share is `above` at
    /// a higher PEEP than that trough's, and `below` at a lower one.
    pub(super) fn less(&self, other: &Self, above: f32, below: f32) -> Self {
        let measured = other.points().iter().filter(|point| point.level.is_known());
        let trough =
            measured.reduce(|low, it| if it.level.value < low.level.value { it } else { low });
        let mut rest = Self { points: self.points, count: self.count };
        for (Point { peep, level }, Point { level: theirs, .. }) in
            rest.points.iter_mut().zip(&other.points)
        {
            *level = match trough {
                Some(trough) if level.is_known() && theirs.is_known() => {
                    let share = if *peep > trough.peep { above } else { below };
                    let value = level.value - share * (theirs.value - trough.level.value);
                    Level { value, margin: combine(level.margin, theirs.margin) }
                }
                _ => Level::UNKNOWN,
            };
        }
        rest
    }

    pub(super) fn len(&self) -> usize {
        self.count
    }

    pub fn truncate(&mut self, count: usize) {
        self.count = count;
    }

    fn level(&self, index: usize) -> Level {
        self.points().get(index).map_or(Level::UNKNOWN, |point| point.level)
    }

    pub fn is_measured(&self, index: usize) -> bool {
        self.level(index).is_known()
    }

    pub fn measured_steps(&self) -> usize {
        self.points().iter().filter(|point| point.level.is_known()).count()
    }

    /// How much stiffer the lung is at step `to` than at step `from`.
    #[inline(never)]
    pub fn loss(&self, from: usize, to: usize) -> Level {
        let (from, to) = (self.level(from), self.level(to));
        if !(from.is_known() && to.is_known()) {
            return Level::UNKNOWN;
        }
        Level { value: to.value - from.value, margin: combine(from.margin, to.margin) }
    }

    /// The least that the loss can be. It is zero if either step is unmeasured.
    #[inline(never)]
    pub fn sure_loss(&self, from: usize, to: usize) -> f32 {
        let loss = self.loss(from, to);
        loss.value - SURE_MARGINS * loss.margin
    }

    /// Whether step `to` is surely stiffer than step `from`, by more than drift could make it.
    #[inline(never)]
    pub fn is_worse(&self, from: usize, to: usize) -> bool {
        self.sure_loss(from, to) > DRIFT + DRIFT_PER_PEEP * self.distance(from, to)
    }

    /// Whether two steps differ by more than their margin, and by more than `least`.
    pub fn differs(&self, one: usize, other: usize, least: f32) -> bool {
        let loss = self.loss(one, other);
        loss.value.abs() > loss.margin.at_least(least)
    }

    /// Whether the lung surely stiffens anywhere on the way down from step `index`.
    pub fn rises_below(&self, index: usize) -> bool {
        let mut trough = index;
        (index + 1..self.count).any(|to| {
            if !self.is_measured(trough) || self.loss(trough, to).value < 0.0 {
                trough = to;
            }
            self.is_worse(trough, to)
        })
    }

    /// Whether the lung is stiffer just above step `index`.
    pub fn rises_above(&self, index: usize) -> bool {
        let above = self.loss(index, index.saturating_sub(PEAK_REACH));
        above.value - above.margin > 2.0 * DRIFT
    }

    /// The first step below which the curve falls faster than above it. Overdistension only ever
    /// eases more slowly, so in the tidal curve that is the work of units that each breath opens.
    pub fn steepening(&self) -> Option<usize> {
        let mut falling = (1..self.count).take_while(|&index| !self.is_worse(index - 1, index));
        falling.find(|&index| {
            let bend = self.bend(index);
            bend.value + SURE_MARGINS * bend.margin < -LEAST_STEEPENING
                && self.loss(index, index + 1).value < -LEAST_STEEPENING
        })
    }

    /// How much more the curve changes below step `at` than a straight line through the step above
    /// would. It is negative where the curve falls ever faster.
    #[inline(never)]
    pub fn bend(&self, at: usize) -> Level {
        let (above, below) = (at.wrapping_sub(1), at.wrapping_add(1));
        let (before, after) = (self.loss(above, at), self.loss(at, below));
        if !(before.is_known() && after.is_known()) {
            return Level::UNKNOWN;
        }
        let ratio = self.distance(at, below) / self.distance(above, at);
        let margin = combine(after.margin, ratio * before.margin);
        Level { value: after.value - ratio * before.value, margin }
    }

    /// In cmH2O.
    fn distance(&self, from: usize, to: usize) -> f32 {
        let peep = |index| self.points.get(index).map_or(0.0, |point: &Point| point.peep);
        (peep(from) - peep(to)).abs()
    }

    /// For each step, how likely it is to be the last before the curve rises, as a share of the
    /// likeliest. A knee at the last step means that the curve does not rise. For each cmH2O, the
    /// curve falls to the knee by at least `least_fall`, and rises from it by at least `least_rise`.
    pub(super) fn knee_likelihoods(&self, least_fall: f32, least_rise: f32) -> ByStep {
        let mut misfits = self.misfits(least_fall, least_rise);
        into_likelihoods(&mut misfits, 1.0);
        misfits
    }

    /// The same for a curve whose errors may change more slowly than a step lasts. Those show only as
    /// scatter about the best fit, so every margin is widened to match it (the Birge ratio).
    pub(super) fn widened_knee_likelihoods(&mut self, least_rise: f32) -> ByStep {
        let mut misfits = self.misfits(0.0, least_rise);
        // The fit takes about three degrees of freedom, and the margins as they stand count as one.
        let freedom = self.measured_steps().saturating_sub(3) as f32 + 1.0;
        let excess = ((least(&misfits) + 1.0) / freedom).at_least(1.0);
        let factor = libm::sqrtf(excess);
        self.points.iter_mut().for_each(|point| point.level.margin *= factor);
        into_likelihoods(&mut misfits, excess);
        misfits
    }

    /// χ² of the best fit with its knee at each step.
    #[inline(never)]
    fn misfits(&self, least_fall: f32, least_rise: f32) -> ByStep {
        let known = self.points().iter().map(|point| point.level).filter(|level| level.is_known());
        let lowest =
            known.fold(f32::INFINITY, |low, level| low.at_most(level.value + level.margin));
        let mut rows = [Row { peep: 0.0, height: 0.0, weight: 0.0 }; MAX_PEEP_STEPS];
        for (row, &Point { peep, level }) in rows.iter_mut().zip(&self.points) {
            row.peep = peep;
            if level.is_known() {
                row.height = level.value - lowest;
                let error = level.margin / NORMAL_95;
                let misfit = MISFIT_AT_KNEE + MISFIT_PER_HEIGHT * row.height.at_least(0.0);
                row.weight = 1.0 / (error * error + misfit * misfit);
            }
        }
        let rows = rows.get(..self.count).unwrap_or_default();
        let mut misfits = [f32::INFINITY; MAX_PEEP_STEPS];
        for (misfit, knee) in misfits.iter_mut().zip(rows) {
            *misfit = misfit_with_knee(rows, knee.peep, least_fall, least_rise).at_least(0.0);
        }
        misfits
    }
}

#[inline(never)]
fn least(misfits: &ByStep) -> f32 {
    misfits.iter().fold(f32::INFINITY, |low, &misfit| low.at_most(misfit))
}

/// `variance` is that of the errors, as a multiple of what their margins say.
#[inline(never)]
fn into_likelihoods(misfits: &mut ByStep, variance: f32) {
    let least = least(misfits);
    misfits.iter_mut().for_each(|it| *it = libm::expf(0.5 * (least - *it) / variance));
}
