//! The flow reading on which exhalation would settle, if it went on for long enough.

use crate::Flow;
use crate::numerics::bounds::Bounds;

/// Breaths over which the readings are averaged, to be rid of the heartbeat.
const MEMORY: f32 = 6.0;
/// Of a breath's turnover: more than the heartbeat moves a reading, so earlier ones are obsolete.
const MOST_DEPARTURE: f32 = 0.4;
/// The most that flow may keep from one quarter to the next, for its decay to be carried on. Beyond
/// it, the time constant is more than twice the exhalation.
const SLOWEST_DECAY: f32 = 0.88;
/// Tissue relaxes as a power of time. The flow left in the last quarter is then about this many
/// times its fall from the third, whatever the power.
const POWER_LAW_TAIL: f32 = 1.1;
/// The flow left, against the estimate, in most simulated lungs.
const TAIL_RANGE: [f32; 2] = [0.75, 1.35];
/// Of a breath's turnover: what a slow compartment may still be letting out, with no decay to show.
const HIDDEN_TAIL: f32 = 0.1;
/// A decay whose ratio grows by less than this from quarter to quarter may be one exponential.
const STEADY_DECAY: f32 = 1.15;

/// A value and how far it may be off, either way.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    pub centre: Flow,
    pub half: Flow,
}

impl Span {
    pub fn between(a: Flow, b: Flow) -> Self {
        Self { centre: (a + b) * 0.5, half: (a - b).abs() * 0.5 }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Settling {
    /// In each quarter of exhalation, less the mean of offset and leak.
    readings: [Flow; 4],
    /// One breath's mean departure from the last of those.
    scatter: Flow,
    count: f32,
}

impl Settling {
    pub const EMPTY: Self = Self { readings: [Flow::ZERO; 4], scatter: Flow::ZERO, count: 0.0 };

    /// `scatter` stands in for the true one until there are two breaths.
    pub fn push(&mut self, readings: [Flow; 4], scatter: Flow, turnover: Flow) {
        let ([.., new], [.., old]) = (readings, self.readings);
        if (new - old).abs() > turnover * MOST_DEPARTURE {
            self.count = 0.0;
        }
        self.count = (self.count + 1.0).at_most(MEMORY);
        let share = 1.0 / self.count;
        let mut departure = Flow::ZERO;
        for (mean, reading) in self.readings.iter_mut().zip(readings) {
            departure = reading - *mean;
            *mean += departure * share;
        }
        let scatter = if self.count > 1.0 { departure.abs() } else { scatter };
        self.scatter += (scatter - self.scatter) * share;
    }

    /// Aitken's extrapolation, or a power law's if that is longer.
    pub fn asymptote(&self, turnover: Flow) -> Span {
        let [first, second, third, last] = self.readings;
        let (early, middle, late) = (second - first, third - second, last - third);
        let mut span = if late > Flow::ZERO && middle > Flow::ZERO {
            let decay = (late / middle).at_most(SLOWEST_DECAY);
            let exponential = late * (decay / (1.0 - decay));
            let [least, most] =
                TAIL_RANGE.map(|share| exponential.at_least(late * POWER_LAW_TAIL) * share);
            let is_steady = decay < STEADY_DECAY * (middle / early);
            Span::between(
                last + if is_steady { least.at_most(exponential) } else { least },
                last + most,
            )
        } else {
            // No decay: a ringing valve, the heart, or noise.
            Span { centre: last, half: late.abs() }
        };
        let hidden = turnover * (HIDDEN_TAIL / 2.0);
        (span.centre, span.half) = (span.centre + hidden, span.half + hidden);
        // The last quarter counts twice in the extrapolation.
        span.half += self.scatter * (2.0 / libm::sqrtf(self.count));
        span
    }
}
