//! A ventilator keeps time and a patient does not, so an uneven rhythm shows triggering even where
//! the signals hide the effort.

use crate::Seconds;
use crate::signal::Timebase;

/// Of an adult's exhalation: more than its ends can be misdated by, under a tone or a heartbeat.
const MISDATING: Seconds = Seconds(0.12);
/// A ventilator's own exhalations agree to this, and to [`ROUNDING`] points.
const JITTER: Seconds = Seconds(0.02);
const ROUNDING: f32 = 1.5;
/// Breaths that count as triggered from an uneven one on, since two alike may come by chance.
const LASTING: u8 = 2;

/// Who seems to be setting the pace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pacing {
    /// It `is_known` if this is the pace that it kept when it was last in charge.
    Ventilator {
        is_known: bool,
    },
    /// There is no earlier breath, or this one differs from it.
    Unknown,
    Patient,
}

pub(super) struct Rhythm {
    /// The last two exhalations. Zero if they are not known.
    earlier: [Seconds; 2],
    /// The last exhalation that the ventilator timed. Zero if there has been none.
    timed: Seconds,
    uneven_for: u8,
}

impl Rhythm {
    pub const EMPTY: Self =
        Self { earlier: [Seconds::ZERO; 2], timed: Seconds::ZERO, uneven_for: 0 };

    /// Takes the next exhalation. Three of three different lengths are the patient's; one hold, or
    /// one change of rate, makes only two lengths. It then takes a ventilator's precision to end it.
    pub fn push(&mut self, exhalation: Seconds, timebase: Timebase) -> Pacing {
        let [first, second] = self.earlier;
        self.earlier = [second, exhalation];
        let misdating = timebase.scaled(MISDATING);
        let differ = |a: Seconds, b: Seconds| (a - b).abs() > misdating;
        let all_differ = first > Seconds::ZERO
            && differ(first, second)
            && differ(first, exhalation)
            && differ(second, exhalation);
        let precision = timebase.scaled(JITTER) + timebase.interval * ROUNDING;
        let repeats = (second - exhalation).abs() < precision;
        let is_uneven = all_differ || (self.uneven_for > 0 && !repeats);
        self.uneven_for = if is_uneven { LASTING } else { self.uneven_for.saturating_sub(1) };
        match (self.uneven_for, repeats) {
            (0, true) => {
                let timed = core::mem::replace(&mut self.timed, exhalation);
                Pacing::Ventilator { is_known: (timed - exhalation).abs() < precision }
            }
            (0, false) => Pacing::Unknown,
            _ => Pacing::Patient,
        }
    }
}
