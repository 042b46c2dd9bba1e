//! The PEEP of the last decision: whether the ventilator has followed it, and for how long.

use crate::advise::peep::step::Step;
use crate::estimate::tracking::FlowLimitation;
use crate::{Pressure, Seconds};

/// Ventilators hold PEEP to about 1 cmH2O, and flow through the open valve adds a little.
const PEEP_TOLERANCE: Pressure = Pressure(1.5);
/// A ventilator may take this many breaths to reach a PEEP, once the guard has passed it on.
const FOLLOWING_BREATHS: f32 = 3.0;
/// A small change of PEEP takes up to this many breaths to be noticed. Until then, a step that is
/// older than the decision may be the one before it.
const NOTICING_BREATHS: u32 = 6;

/// The latest breaths that agreed on whether exhalation is flow limited.
#[derive(Clone, Copy, Debug)]
pub(super) struct LimitationStreak {
    pub verdict: FlowLimitation,
    pub breaths: u32,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct RequestedPeep {
    pub peep: Pressure,
    /// Breaths that ended at the requested PEEP. The first of them began at the PEEP before.
    pub breaths: u32,
    /// How long those breaths took.
    pub duration: Seconds,
    pub limitation: LimitationStreak,
    /// Consecutive breaths that ended at another PEEP, less those that the guard's steps account for.
    missed_breaths: f32,
}

impl RequestedPeep {
    /// `delay` is the number of breaths that the guard will take to get there.
    pub const fn new(peep: Pressure, delay: f32) -> Self {
        let limitation = LimitationStreak { verdict: FlowLimitation::Unknown, breaths: 0 };
        Self { peep, breaths: 0, duration: Seconds::ZERO, limitation, missed_breaths: 0.0 - delay }
    }

    pub fn is_met_by(&self, measured: Pressure) -> bool {
        (measured - self.peep).abs() <= PEEP_TOLERANCE
    }

    /// Counts a breath that ended at another PEEP. True if that has gone on for too long.
    pub fn count_miss(&mut self) -> bool {
        self.missed_breaths += 1.0;
        self.missed_breaths > FOLLOWING_BREATHS
    }

    /// Counts a breath that ended at the requested PEEP.
    pub fn count_breath(&mut self, duration: Seconds, verdict: FlowLimitation) {
        if self.breaths > 0 && verdict != FlowLimitation::Unknown {
            let agreeing =
                if verdict == self.limitation.verdict { self.limitation.breaths } else { 0 };
            self.limitation = LimitationStreak { verdict, breaths: agreeing.saturating_add(1) };
        }
        (self.breaths, self.missed_breaths) = (self.breaths.saturating_add(1), 0.0);
        self.duration += duration;
    }

    /// What the breaths have shown, given the step that the analysis takes the patient to be on.
    pub fn step(&self, present: Option<&Step>) -> Step {
        let is_this = |step: &&Step| {
            self.is_met_by(step.peep) && self.breaths >= NOTICING_BREATHS.min(step.breaths.into())
        };
        Step { peep: self.peep, ..*present.filter(is_this).unwrap_or(&Step::EMPTY) }
    }
}
