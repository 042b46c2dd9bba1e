//! Brings flow and pressure to the same instant, to a fraction of a sample.

use super::{PatientClass, Point, Reason, Timebase};
use crate::{Flow, Seconds};

const HISTORY: usize = 32;
/// The history, less the interpolator's reach and a margin for rounding.
const LONGEST_DELAY_POINTS: f32 = 25.0;

/// The largest delay between channels that can be removed: 0.1 s, or 0.05 s in a neonate.
pub(crate) fn longest_delay(class: PatientClass) -> Seconds {
    Seconds(LONGEST_DELAY_POINTS / class.fastest_analysis().0)
}

/// Holds back whichever channel is early, and reads flow between its samples with a cubic.
#[derive(Debug)]
pub(super) struct Alignment {
    history: [Point; HISTORY],
    newest: usize,
    seen: usize,
    /// The age of the point that is given out. Zero when there is no delay to remove.
    pressure_age: usize,
    /// The age of the youngest of the four flows that the cubic passes through.
    flow_age: usize,
    weights: [f32; 4],
}

impl Alignment {
    pub const EMPTY: Self = Self {
        history: [Point::EMPTY; HISTORY],
        newest: 0,
        seen: 0,
        pressure_age: 0,
        flow_age: 0,
        weights: [0.0; 4],
    };

    pub fn reset(&mut self, timebase: Timebase, flow_delay: Seconds) {
        let late = flow_delay / timebase.interval;
        self.seen = 0;
        self.pressure_age = if late == 0.0 { 0 } else { late.max(0.0) as usize + 2 };
        let age = self.pressure_age as f32 - late;
        self.flow_age = (age as usize).saturating_sub(1);
        let x = age - self.flow_age as f32;
        let (a, b, c) = (x - 1.0, x - 2.0, x - 3.0);
        self.weights = [-a * b * c / 6.0, x * b * c / 2.0, -x * a * c / 2.0, x * a * b / 6.0];
    }

    /// `None` until the history has filled.
    pub fn push(&mut self, point: Point) -> Option<Point> {
        if self.pressure_age == 0 {
            return Some(point);
        }
        self.newest = (self.newest + 1) % HISTORY;
        *self.history.get_mut(self.newest)? = point;
        self.seen = HISTORY.min(self.seen + 1);
        let (mut flow, mut spoiled) = (Flow::ZERO, Reason::None);
        for (age, weight) in (self.flow_age..HISTORY).zip(self.weights) {
            flow += self.aged(age)?.flow * weight;
        }
        // A gap anywhere between the two channels parts them.
        let oldest = self.pressure_age.max(self.flow_age + 3);
        for age in self.pressure_age.min(self.flow_age)..oldest + 1 {
            spoiled = spoiled.or(self.aged(age)?.spoiled);
        }
        Some(Point { flow, spoiled, ..*self.aged(self.pressure_age)? })
    }

    fn aged(&self, age: usize) -> Option<&Point> {
        self.history.get(self.newest.wrapping_sub(age) % HISTORY).filter(|_| age < self.seen)
    }
}
