//! Where a value that is measured in each breath ends up, over one step of PEEP.
//!
//! Most steps drift, because units take tens of seconds to close. Drift is not noise: a step is
//! described by the mean of all its readings, moved to the end of their trend as far as that trend
//! is real.

use crate::numerics::bounds::Bounds;
use crate::numerics::least_squares::{LeastSquares, cells};
use crate::numerics::statistics::student_95;
use crate::{Estimate, Reason};

/// The readings are kept in this many bins. When those are full, neighbours are joined in pairs, so
/// a step of any length keeps all its readings.
const BINS: usize = 14;
/// A line through fewer readings leaves nothing to judge their scatter by.
const FEWEST_READINGS: usize = 3;
/// The trend leaves out the first third of a step, where drift is curved, but keeps this many
/// readings.
const FEWEST_TREND_READINGS: usize = 7;
/// The scatter of earlier steps counts as at most this many degrees of freedom. A short step then
/// has a usable margin, and a change in the noise is still followed within a step or two.
const INHERITED_FREEDOM: f32 = 10.0;
/// Drift is given over at most this many readings, which is most of a minute in an adult.
const DRIFT_READINGS: f32 = 12.0;
/// No margin is narrower than this share of its value, so that exact readings still have one.
const ROUNDING: f32 = 1e-5;
/// The usual margin of a reading is the mean over about this many breaths.
const MARGIN_MEMORY: f32 = 8.0;

/// A step's value, with the half-width of its 95 % interval. The margin is zero if it is unknown.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Level {
    pub value: f32,
    pub margin: f32,
}

impl Level {
    pub const UNKNOWN: Self = Self { value: 0.0, margin: 0.0 };

    pub fn is_known(self) -> bool {
        self.margin > 0.0
    }

    /// The level times `factor`.
    #[inline(never)]
    pub fn estimate(self, factor: f32) -> Estimate {
        if self.is_known() {
            Estimate::new(factor * self.value, factor * self.margin)
        } else {
            Estimate::refused(Reason::TooFewBreaths)
        }
    }
}

/// What the readings of a step show so far.
#[derive(Clone, Copy, Debug)]
pub(super) struct Trend {
    /// At the latest reading.
    pub end: Level,
    /// How far that lies from the mean of all the readings.
    pub shift: f32,
    /// The change over the latest readings, or zero if chance could explain it.
    pub drift: f32,
}

impl Trend {
    pub const UNKNOWN: Self = Self { end: Level::UNKNOWN, shift: 0.0, drift: 0.0 };
}

#[derive(Clone, Copy, Debug)]
struct Bin {
    weighted_sum: f32,
    weight: f32,
}

/// The variance of one reading, and the degrees of freedom with which it is known.
#[derive(Clone, Copy, Debug)]
struct Scatter {
    variance: f32,
    freedom: f32,
}

/// All the readings of one quantity since the last change of PEEP.
#[derive(Clone, Debug)]
pub(super) struct Settling {
    bins: [Bin; BINS],
    readings: u16,
    /// Each bin holds two to this power of the readings.
    doublings: u16,
    usual_margin: f32,
    earlier_steps: Scatter,
    with_this_step: Scatter,
}

impl Bin {
    const EMPTY: Self = Self { weighted_sum: 0.0, weight: 0.0 };

    fn join(self, other: &Self) -> Self {
        Self {
            weighted_sum: self.weighted_sum + other.weighted_sum,
            weight: self.weight + other.weight,
        }
    }
}

impl Settling {
    pub const EMPTY: Self = Self {
        bins: [Bin::EMPTY; BINS],
        readings: 0,
        doublings: 0,
        usual_margin: 0.0,
        earlier_steps: Scatter { variance: 0.0, freedom: 0.0 },
        with_this_step: Scatter { variance: 0.0, freedom: 0.0 },
    };

    /// Forgets the readings, and keeps what they showed of their scatter.
    #[inline(never)]
    pub fn begin_step(&mut self) {
        let Scatter { variance, freedom } = self.with_this_step;
        self.earlier_steps = Scatter { variance, freedom: freedom.at_most(INHERITED_FREEDOM) };
        (self.readings, self.doublings) = (0, 0);
        self.bins.fill(Bin::EMPTY);
    }

    /// Ignores a reading that is not valid.
    #[inline(never)]
    pub fn add(&mut self, reading: Estimate) {
        if !reading.valid || self.readings == u16::MAX {
            return;
        }
        if self.next_bin() == BINS {
            self.join_pairs();
        }
        let memory = if self.usual_margin > 0.0 { MARGIN_MEMORY } else { 1.0 };
        self.usual_margin += (reading.margin - self.usual_margin) / memory;
        // A reading's own margin is too rough to weigh it by, but does mark one that was disturbed.
        let excess = (reading.margin / self.usual_margin).at_least(1.0);
        let weight = 1.0 / (excess * excess);
        let index = self.next_bin();
        if let Some(bin) = self.bins.get_mut(index) {
            *bin = bin.join(&Bin { weighted_sum: weight * reading.value, weight });
        }
        self.readings += 1;
    }

    /// `known_shift` is how far the end lies from the mean, if a steadier measure of the same drift
    /// has shown that. Any other trend in these readings is then a slow error, such as a harmonic of
    /// the heartbeat that beats against the tone, and widens the margin.
    #[inline(never)]
    pub fn trend(&mut self, known_shift: Option<f32>) -> Trend {
        self.fit(known_shift).unwrap_or(Trend::UNKNOWN)
    }

    fn next_bin(&self) -> usize {
        usize::from(self.readings).wrapping_shr(self.doublings.into())
    }

    fn join_pairs(&mut self) {
        for index in 0..BINS {
            let pair = self.bins.iter().skip(2 * index).take(2).fold(Bin::EMPTY, Bin::join);
            if let Some(bin) = self.bins.get_mut(index) {
                *bin = pair;
            }
        }
        self.doublings += 1;
    }

    fn fit(&mut self, known_shift: Option<f32>) -> Option<Trend> {
        let filled = self.bins.iter().filter(|bin| bin.weight > 0.0).count();
        let first = filled
            .div_ceil(3)
            .min(usize::from(self.readings).saturating_sub(FEWEST_TREND_READINGS));
        let late = self.bins.get(first..filled).filter(|late| late.len() >= FEWEST_READINGS)?;

        // The line runs against age, in readings, so its intercept is the value at the end.
        let width = 1u32.wrapping_shl(self.doublings.into()) as f32;
        let span = f32::from(self.readings) - 1.0 - width * first as f32;
        let (mut line, mut oldest) = (LeastSquares::<{ cells(3) }>::new(3), span);
        for bin in late {
            let age = 0.5 * (oldest + (oldest + 1.0 - width).at_least(0.0));
            line.add(&mut [1.0, age, bin.weighted_sum / bin.weight], bin.weight);
            oldest -= width;
        }
        let mut terms = [0.0; 2];
        line.solve(2, &mut terms)?;
        let [end, slope] = terms;

        let earlier = self.earlier_steps;
        let freedom = earlier.freedom + (late.len() - 2) as f32;
        let variance = (earlier.freedom * earlier.variance + line.residual(2, 2)) / freedom;
        self.with_this_step = Scatter { variance, freedom };
        // These are the squares of 95 % margins.
        let of_reading = variance * student_95(freedom) * student_95(freedom);
        let all = self.bins.iter().fold(Bin::EMPTY, Bin::join);
        let (mean, of_mean) = (all.weighted_sum / all.weight, of_reading / all.weight);
        let of_surprise = of_reading * line.variance(&mut [1.0, 0.0]) - of_mean;
        let of_slope = of_reading * line.variance(&mut [0.0, 1.0]);

        let surprise = end - mean - known_shift.unwrap_or(0.0);
        let believed = (1.0 - of_surprise / (surprise * surprise)).at_least(0.0).at_most(1.0);
        let (shift, of_shift) = match known_shift {
            Some(shift) => (shift, surprise * surprise),
            None => (believed * surprise, of_surprise),
        };
        let margin = libm::sqrtf(of_mean + believed * of_shift).at_least(ROUNDING * mean.abs());
        let drift =
            if slope * slope > of_slope { -slope * span.at_most(DRIFT_READINGS) } else { 0.0 };
        Some(Trend { end: Level { value: mean + shift, margin }, shift, drift })
    }
}
