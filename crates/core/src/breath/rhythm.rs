//! A ventilator keeps time and a patient does not, so an uneven rhythm shows triggering even where
//! the signals hide the effort.

use crate::Seconds;

/// Of an adult's exhalation: more than its ends can be misdated by, under a tone.
const JITTER: Seconds = Seconds(0.12);
/// Breaths that count as triggered from an uneven one on, since two alike may come by chance.
const LASTING: u8 = 2;

pub(super) struct Rhythm {
    /// The last two exhalations. Zero if they are not known.
    earlier: [Seconds; 2],
    uneven_for: u8,
}

impl Rhythm {
    pub const EMPTY: Self = Self { earlier: [Seconds::ZERO; 2], uneven_for: 0 };

    /// Takes the next exhalation. Three of three different lengths are uneven; one hold, or one
    /// change of rate, makes only two lengths.
    pub fn is_uneven(&mut self, exhalation: Seconds, pace: f32) -> bool {
        let [first, second] = self.earlier;
        self.earlier = [second, exhalation];
        let differ = |a: Seconds, b: Seconds| (a - b).abs() > JITTER / pace;
        let all_differ =
            first > Seconds::ZERO && differ(first, second) && differ(first, exhalation);
        let is_uneven = differ(second, exhalation) && (all_differ || self.uneven_for > 0);
        self.uneven_for = if is_uneven { LASTING } else { self.uneven_for.saturating_sub(1) };
        self.uneven_for > 0
    }
}
