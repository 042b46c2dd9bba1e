//! The dip in airway pressure with which a patient starts a breath.
//!
//! A ventilator starts a breath by raising the pressure. A patient starts one by lowering it, while
//! flow turns inwards. Each signal is compared with itself one window earlier, so a tone cancels.

use super::line::Smoothed;
use crate::numerics::bounds::Bounds;
use crate::signal::Timebase;
use crate::{Flow, Pressure, Seconds};

// Times are an adult's.
/// Differences are smoothed over this time, which is about the shortest dip that triggers a breath.
const SMOOTHING: Seconds = Seconds(0.025);
/// Pressure also falls as a slow lung empties. That trend is followed with this lag, and a dip is
/// forgotten with it too, since no ventilator takes so long to answer.
const MEMORY: Seconds = Seconds(0.5);

pub(super) struct TriggerDip {
    /// The means over the window at the last look.
    last: (Pressure, Flow),
    /// How far pressure has fallen in one window, and how far flow has risen.
    fall: Pressure,
    rise: Flow,
    trend: Pressure,
    deepest: Pressure,
    age: Seconds,
    /// For this much longer, a fall may be the release of an expiratory hold.
    releasing: Seconds,
}

impl TriggerDip {
    pub const EMPTY: Self = Self {
        last: (Pressure::ZERO, Flow::ZERO),
        fall: Pressure::ZERO,
        rise: Flow::ZERO,
        trend: Pressure::ZERO,
        deepest: Pressure::ZERO,
        age: Seconds::ZERO,
        releasing: Seconds::ZERO,
    };

    /// `window` is the number of points in the means of `now`. The pressure of an expiratory hold
    /// falls when the valves open, so no dip counts while exhalation `is_held`, or just after.
    pub fn push(&mut self, now: &Smoothed, window: u32, is_held: bool, timebase: Timebase) {
        let (pressure, flow) = core::mem::replace(&mut self.last, (now.pressure, now.flow));
        // A moving mean changes by what enters its window, less what leaves it.
        let gain = window as f32 / now.points as f32;
        let share = now.span / (now.span + timebase.scaled(SMOOTHING));
        self.fall += ((pressure - now.pressure) * gain - self.fall) * share;
        self.rise += ((now.flow - flow) * gain - self.rise) * share;

        let memory = timebase.scaled(MEMORY);
        if self.rise > Flow::ZERO {
            self.trend += (self.fall - self.trend) * (now.span / memory);
        } else {
            // The fall at the start of exhalation comes with outflow, and is all trend.
            self.trend = self.fall;
        }
        self.releasing = if is_held { memory } else { self.releasing - now.span };
        let dip = self.fall - self.trend.at_least(Pressure::ZERO);
        self.age += now.span;
        if self.releasing > Seconds::ZERO {
            self.deepest = Pressure::ZERO;
        } else if dip > self.deepest || self.age > memory {
            (self.deepest, self.age) = (dip, Seconds::ZERO);
        }
    }

    /// The depth of the dip that led to the breath which has just been found.
    pub fn depth(&self) -> Pressure {
        self.deepest.at_least(Pressure::ZERO)
    }
}
