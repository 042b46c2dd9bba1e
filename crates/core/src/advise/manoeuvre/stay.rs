//! The breaths since the last decision, and whether the ventilator has followed it.

use crate::advise::peep::step::Step;
use crate::estimate::tracking::FlowLimitation;
use crate::{Pressure, Seconds};

/// Ventilators hold PEEP to about 1 cmH2O, and flow through the open valve adds a little.
const PEEP_TOLERANCE: Pressure = Pressure(1.5);
/// A ventilator may take this many breaths to reach a PEEP, once the guard has passed it on.
const FOLLOWING_BREATHS: f32 = 3.0;
/// A small change of PEEP takes up to this many to be noticed. Until then the step is the old one.
const NOTICING_BREATHS: u32 = 6;

#[derive(Clone, Copy, Debug)]
pub(super) struct Stay {
    /// As requested.
    pub peep: Pressure,
    /// That ended at it. The first of them began at the PEEP before.
    pub breaths: u32,
    /// How long those took.
    pub time: Seconds,
    /// The last verdict among them, and how many in a row gave it.
    pub limitation: (FlowLimitation, u32),
    /// Breaths in a row that ended elsewhere, less those that the guard's steps account for.
    astray: f32,
}

impl Stay {
    /// `delay` is the number of breaths that the guard will take to get there.
    pub const fn at(peep: Pressure, delay: f32) -> Self {
        let limitation = (FlowLimitation::Unknown, 0);
        Self { peep, breaths: 0, time: Seconds::ZERO, limitation, astray: 0.0 - delay }
    }

    pub fn is_at(&self, measured: Pressure) -> bool {
        (measured - self.peep).abs() <= PEEP_TOLERANCE
    }

    /// Counts a breath that ended at another PEEP. True if that has gone on for too long.
    pub fn stray(&mut self) -> bool {
        self.astray += 1.0;
        self.astray > FOLLOWING_BREATHS
    }

    pub fn add(&mut self, duration: Seconds, verdict: FlowLimitation) {
        if self.breaths > 0 && verdict != FlowLimitation::Unknown {
            let (last, agreeing) = self.limitation;
            self.limitation =
                (verdict, if verdict == last { agreeing.saturating_add(1) } else { 1 });
        }
        (self.breaths, self.time, self.astray) =
            (self.breaths.saturating_add(1), self.time + duration, 0.0);
    }

    /// What the breaths have shown, given the step that the analysis takes the patient to be on.
    pub fn step(&self, present: Option<&Step>) -> Step {
        let is_this = |step: &&Step| self.is_at(step.peep) && self.breaths >= NOTICING_BREATHS;
        Step { peep: self.peep, ..*present.filter(is_this).unwrap_or(&Step::EMPTY) }
    }
}
