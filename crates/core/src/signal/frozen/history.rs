//! What a sound channel has lately done on one side of zero.
//!
//! The sides are kept apart because a ventilator often has one flow sensor for each direction.

/// In points: about ten breaths' flow at 200 a second. Half is forgotten when there are this many.
const MEMORY: u32 = 2048;
/// Fewer points than this say too little about the noise.
const LEAST_POINTS: u32 = 24;
/// White noise of one converter step zigzags at about one point in four, finer steps take that to
/// one in two, and a smooth signal has none.
const POINTS_PER_ZIGZAG: u32 = 5;
/// A run must be this many times the longest sound one, and `LEAST_REPEATS` more. If the longest
/// comes once in N points by chance, one three times as long comes once in N³.
const RUN_FACTOR: u32 = 3;
const LEAST_REPEATS: u32 = 4;

#[derive(Debug)]
pub(super) struct History {
    /// The largest size of a reading.
    pub peak: f32,
    /// The most repeats in a row that ended with no fault, and were not at the peak.
    pub longest_run: u32,
    /// The largest size since half was last forgotten.
    recent_peak: f32,
    /// Points at which the reading changed, and those of them at which it zigzagged.
    points: u32,
    zigzags: u32,
}

impl History {
    pub const EMPTY: Self =
        Self { peak: 0.0, longest_run: 0, recent_peak: 0.0, points: 0, zigzags: 0 };

    /// Notes a reading of this size, which differs from the last.
    #[inline]
    pub fn note(&mut self, size: f32, is_zigzag: bool) {
        if size > self.recent_peak {
            self.recent_peak = size;
            if size > self.peak {
                self.peak = size;
            }
        }
        self.zigzags += u32::from(is_zigzag);
        self.points += 1;
        if self.points >= MEMORY {
            (self.points, self.zigzags) = (self.points / 2, self.zigzags / 2);
            self.longest_run -= self.longest_run / 4;
            self.peak = core::mem::replace(&mut self.recent_peak, size);
        }
    }

    /// Whether the channel has been seen to follow a signal.
    pub fn has_moved(&self) -> bool {
        self.points >= LEAST_POINTS
    }

    /// Whether the noise is larger than a step of the converter, so that no reading can last.
    pub fn is_noisy(&self) -> bool {
        self.has_moved() && self.zigzags * POINTS_PER_ZIGZAG > self.points
    }

    /// Whether this many repeats are more than chance and the converter's steps explain.
    pub fn is_unusual(&self, repeats: u32) -> bool {
        let rare = if self.points < MEMORY / 8 { 2 * LEAST_REPEATS } else { LEAST_REPEATS };
        repeats >= self.longest_run.saturating_mul(RUN_FACTOR).saturating_add(rare)
    }
}
