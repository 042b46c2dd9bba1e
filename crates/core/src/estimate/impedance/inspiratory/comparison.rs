//! A breath's airway pressure beside what the pool's lung would have made of its flow.

use crate::numerics::bounds::Bounds;

/// A breath disagrees if it misses by this many times the usual mean square, which a heartbeat
/// does by chance once in some hundreds of breaths…
pub(super) const SURPRISE: f32 = 6.0;

/// …or if its pressure is too large or too small by this many variances…
const SURPRISE_IN_SIZE: f32 = 12.0;

/// …and by this share of that pressure, since a smaller change does no harm.
const MATERIAL_SHARE: f32 = 0.03;

/// A breath's share in the mean of the last three or so.
const RECENT_SHARE: f32 = 0.4;

/// A breath that shows the size of its pressure no better than this, as a plain breath's fast band
/// does, says little about drift.
const USELESS_ERROR: f32 = 0.05;

/// Sums over the rows of one band.
pub(super) struct Comparison {
    /// Of a row's noise.
    variance: f32,
    missed: f32,
    expected: f32,
    product: f32,
}

impl Comparison {
    pub fn new(variance: f32) -> Self {
        Self { variance, missed: 0.0, expected: f32::MIN_POSITIVE, product: 0.0 }
    }

    /// Takes a row's airway pressure, and by how much the lung's would exceed it.
    #[inline(never)]
    pub fn add(&mut self, airway: f32, miss: f32, weight: f32) {
        let expected = airway + miss;
        self.missed += weight * miss * miss;
        self.expected += weight * expected * expected;
        self.product += weight * expected * miss;
    }

    /// Whether the miss is within the noise of this many rows, and its part in size within a few.
    #[inline(never)]
    pub fn is_usual(&self, rows: f32) -> bool {
        let harmless = MATERIAL_SHARE * MATERIAL_SHARE * self.expected;
        self.missed <= (self.variance * rows).at_least(harmless)
            && self.product * self.shortfall()
                <= (self.variance * SURPRISE_IN_SIZE).at_least(harmless)
    }

    /// The share by which the breath's pressure is the smaller.
    fn shortfall(&self) -> f32 {
        self.product / self.expected
    }
}

/// How far the pool lags behind a lung that changes too little, or too slowly, to disagree.
#[derive(Clone, Copy)]
pub(super) struct Drift {
    shortfall: f32,
    /// As a share of the pressure, beyond what noise explains.
    pub share: f32,
}

impl Drift {
    pub const EMPTY: Self = Self { shortfall: 0.0, share: 0.0 };

    #[inline(never)]
    pub fn follow(&mut self, latest: &Comparison) {
        let chance = latest.variance / latest.expected;
        let uselessness = chance / (USELESS_ERROR * USELESS_ERROR);
        let trust = 1.0 / (1.0 + uselessness * uselessness);
        self.shortfall += RECENT_SHARE * (trust * latest.shortfall() - self.shortfall);
        // One breath's variance is four times that of this mean: two standard errors.
        let excess = self.shortfall * self.shortfall - trust * trust * chance;
        self.share = libm::sqrtf(excess.at_least(0.0));
    }
}
