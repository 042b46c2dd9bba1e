//! Where a value that is measured in each breath comes to rest after a change.

use crate::numerics::least_squares::{LeastSquares, cells};
use crate::numerics::statistics::student_95;
use crate::{Estimate, Reason};

/// Readings kept: most of a minute in an adult.
const MEMORY: usize = 16;
/// Fewer say too little about their own scatter.
const FEWEST: usize = 4;
/// A drift across the readings of less than this share of their scale is no drift.
const STEADY: f32 = 0.02;

/// The mean of the later two thirds of the readings.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Level {
    pub mean: f32,
    /// Of the 95 % interval, from the scatter between breaths, drift included.
    pub margin: f32,
    /// There were enough readings. If not, the rest means nothing.
    pub known: bool,
    /// They show no drift.
    pub settled: bool,
}

impl Level {
    pub const UNKNOWN: Self = Self { mean: 0.0, margin: 0.0, known: false, settled: false };

    pub fn estimate(self) -> Estimate {
        if self.known {
            Estimate::new(self.mean, self.margin)
        } else {
            Estimate::refused(Reason::TooFewBreaths)
        }
    }
}

/// The latest readings since a change.
#[derive(Clone, Debug)]
pub(crate) struct Settling {
    /// Value and margin, the newest first.
    readings: [(f32, f32); MEMORY],
    seen: usize,
}

impl Settling {
    pub const EMPTY: Self = Self { readings: [(0.0, 0.0); MEMORY], seen: 0 };

    pub fn clear(&mut self) {
        self.seen = 0;
    }

    /// Ignores a reading that is not valid.
    #[inline(never)]
    pub fn add(&mut self, reading: Estimate) {
        if reading.valid {
            let newest = (reading.value, reading.margin);
            self.readings.iter_mut().fold(newest, |newer, slot| core::mem::replace(slot, newer));
            self.seen = self.seen.saturating_add(1);
        }
    }

    /// `scale` is the size against which a drift is judged.
    #[inline(never)]
    pub fn level(&self, scale: f32) -> Level {
        self.fit(scale).unwrap_or(Level::UNKNOWN)
    }

    fn fit(&self, scale: f32) -> Option<Level> {
        let used = (self.seen - self.seen / 3).clamp(FEWEST, MEMORY);
        let readings = self.readings.get(..used).filter(|_| used <= self.seen)?;
        let count = used as f32;
        // A reading's own margin is too rough to weigh it by, but does mark one that was disturbed.
        let usual = readings.iter().map(|(_, margin)| margin).sum::<f32>() / count;
        let mut line = LeastSquares::<{ cells(3) }>::new(3);
        for (age, &(value, margin)) in readings.iter().enumerate() {
            let excess = (margin / usual).max(1.0);
            line.add(&mut [1.0, age as f32 / count, value], 1.0 / (excess * excess));
        }
        let (mut mean, mut trend) = ([0.0], [0.0; 2]);
        line.solve(2, &mut mean)?;
        line.solve(2, &mut trend)?;
        let margin = |gradient: &mut [f32]| {
            let freedom = count - gradient.len() as f32;
            let scatter = line.residual(gradient.len(), 2) / freedom;
            student_95(freedom) * libm::sqrtf(scatter * line.variance(gradient))
        };
        let settled = trend[1].abs() <= margin(&mut [0.0, 1.0]).max(STEADY * scale);
        Some(Level { mean: mean[0], margin: margin(&mut [1.0]), known: true, settled })
    }
}
