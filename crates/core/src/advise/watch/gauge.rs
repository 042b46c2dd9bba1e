//! Follows one quantity, and tells a lasting rise from scatter.

use crate::Seconds;
use crate::numerics::bounds::Bounds;

/// Breaths that make a baseline.
const LEARNING: u8 = 16;
/// Breaths in a row for which a rise must last. A cough or a sigh upsets a few.
const CONFIRMING: u8 = 10;
/// The weight of a new breath in the recent level.
const RECENT: f32 = 0.25;
/// A rise must be this many mean deviations of single breaths, which is 4 standard deviations of
/// the recent level if they are independent.
const DEVIATIONS: f32 = 2.0;
/// No breath counts as further than this many thresholds from the baseline.
const FURTHEST: f32 = 2.5;
/// Breaths over which scatter is learnt.
const SCATTER_MEMORY: u8 = 64;
/// The baseline follows a lung that worsens this slowly, so that an hour's decline still adds up.
const WORSENING: Seconds = Seconds(4.0 * 3600.0);
/// And one that improves this fast, so that losing the gain is noticed.
const IMPROVING: Seconds = Seconds(1800.0);

#[derive(Clone, Copy, Debug)]
pub(super) struct Gauge {
    pub baseline: f32,
    /// Of the recent level over the baseline.
    pub rise: f32,
    pub threshold: f32,
    /// The mean distance of a breath from the recent level.
    scatter: f32,
    breaths: u8,
    /// Breaths in a row with the rise over the threshold.
    run: u8,
}

impl Gauge {
    pub const EMPTY: Self =
        Self { baseline: 0.0, rise: 0.0, threshold: 0.0, scatter: 0.0, breaths: 0, run: 0 };

    /// `least` is the smallest rise that matters.
    #[inline(never)]
    pub fn add(&mut self, value: f32, least: f32, duration: Seconds) {
        self.breaths = (self.breaths + 1).min(SCATTER_MEMORY);
        let (mut excess, weight) = (value - self.baseline, 1.0 / f32::from(self.breaths));
        if self.is_ready() {
            let furthest = FURTHEST * self.threshold;
            excess = excess.at_most(furthest).at_least(-furthest);
        }
        // A change that is being confirmed is no scatter.
        if self.breaths > 1 && !self.is_raised() {
            self.scatter += ((excess - self.rise).abs() - self.scatter) * weight;
        }
        self.threshold = least.at_least(DEVIATIONS * self.scatter);
        if self.is_ready() {
            self.rise += (excess - self.rise) * RECENT;
            self.baseline += self.rise * self.following(duration);
            self.run = if self.rise > self.threshold { self.run.saturating_add(1) } else { 0 };
        } else {
            self.baseline += excess * weight;
        }
    }

    /// The share of the way to the recent level that the baseline goes in this time.
    pub fn following(&self, duration: Seconds) -> f32 {
        duration / if self.rise < 0.0 { IMPROVING } else { WORSENING }
    }

    /// Forgets the recent breaths, and keeps the baseline.
    pub fn doubt(&mut self) {
        (self.rise, self.run) = (0.0, 0);
    }

    pub fn is_ready(&self) -> bool {
        self.breaths > LEARNING
    }

    pub fn is_raised(&self) -> bool {
        self.run > 0
    }

    pub fn is_confirmed(&self) -> bool {
        self.run >= CONFIRMING
    }
}
