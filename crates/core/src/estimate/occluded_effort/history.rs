//! The last few seconds of airway pressure.

use crate::Seconds;
use crate::numerics::bounds::Bounds;
use crate::signal::Timebase;

/// With bins of 7 ms or more, this covers the longest effort and the rest before it.
const BINS: usize = 384;
/// Faster points are averaged into bins of about this length. P0.1 then rests on ten of them.
const BIN: Seconds = Seconds(0.01);

/// A ring of mean pressures, in cmH2O. A bin's age is zero for the newest, and counts backwards.
pub(super) struct History {
    /// The length of one bin.
    pub interval: Seconds,
    points_per_bin: u32,
    points: u32,
    sum: f32,
    newest: usize,
    bins: [f32; BINS],
}

impl History {
    pub const EMPTY: Self = Self {
        interval: Seconds::ZERO,
        points_per_bin: 0,
        points: 0,
        sum: 0.0,
        newest: 0,
        bins: [0.0; BINS],
    };
    /// The age of the oldest bin.
    pub const OLDEST: u32 = BINS as u32 - 1;

    pub fn reset(&mut self, timebase: Timebase) {
        (self.points_per_bin, self.points, self.sum) = (timebase.points(BIN).at_least(1), 0, 0.0);
        self.interval = timebase.interval * self.points_per_bin as f32;
    }

    /// True if that completed a bin.
    pub fn push(&mut self, pressure: f32) -> bool {
        (self.sum, self.points) = (self.sum + pressure, self.points + 1);
        if self.points < self.points_per_bin {
            return false;
        }
        self.newest = (self.newest + 1) % BINS;
        if let Some(bin) = self.bins.get_mut(self.newest) {
            *bin = self.sum / self.points as f32;
        }
        (self.sum, self.points) = (0.0, 0);
        true
    }

    /// The nearest whole number of bins.
    pub fn bins(&self, time: Seconds) -> u32 {
        (time / self.interval + 0.5) as u32
    }

    pub fn at(&self, age: u32) -> f32 {
        let index = (self.newest + BINS - age.at_most(Self::OLDEST) as usize) % BINS;
        self.bins.get(index).copied().unwrap_or_default()
    }

    /// Over the bins of these ages, both included.
    #[inline(never)]
    pub fn mean(&self, youngest: u32, oldest: u32) -> f32 {
        let ages = youngest..oldest.saturating_add(1);
        ages.clone().map(|age| self.at(age)).sum::<f32>() / ages.len() as f32
    }

    /// The mean of a bin and its two neighbours.
    pub fn smoothed(&self, age: u32) -> f32 {
        (self.at(age.saturating_sub(1)) + self.at(age) + self.at(age + 1)) / 3.0
    }
}
