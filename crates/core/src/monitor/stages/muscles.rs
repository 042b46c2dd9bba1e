//! The stage that measures a patient who breathes.

use super::{Notice, Shared, Stage, StageKind};
use crate::breath::{Breaths, Frame};
use crate::estimate::muscles::{Conditions, MuscleEstimator};
use crate::monitor::Event;
use core::mem::take;

/// Completes each [`Event::Breath`] with the mechanics under effort and the muscles' pressure, and
/// gives [`Event::MuscleActivity`] and [`Event::Asynchrony`]. It changes no other stage's results.
pub struct MuscleStage {
    has_breath: bool,
    owes_activity: bool,
    estimator: MuscleEstimator,
}

impl StageKind for MuscleStage {
    const RANK: u8 = 2;
    const EMPTY: Self =
        Self { has_breath: false, owes_activity: false, estimator: MuscleEstimator::EMPTY };
}

impl Stage for MuscleStage {
    fn notice(&mut self, notice: Notice, shared: &mut Shared) {
        match notice {
            Notice::NewSignals => {
                (self.has_breath, self.owes_activity) = (false, false);
                self.estimator.reset(shared.timebase);
            }
            Notice::BreathEnded => {
                (self.has_breath, shared.record.is_reported_by_stage) = (true, true)
            }
            _ => {}
        }
    }

    fn frame(&mut self, frame: &Frame, shared: &mut Shared) -> bool {
        self.estimator.push(frame, shared.timebase);
        false
    }

    fn is_due(&self, _: &Shared) -> bool {
        self.has_breath || self.owes_activity || self.estimator.asynchronies.has_event()
    }

    fn work<'a>(&'a mut self, shared: &'a mut Shared, breaths: &Breaths) -> Option<Event<'a>> {
        if self.has_breath {
            let conditions = Conditions {
                timebase: shared.timebase,
                equipment: &shared.config.equipment,
                tone: shared.tone,
            };
            self.owes_activity = self.estimator.advance(breaths, &conditions);
            self.has_breath = !self.owes_activity;
            return self.owes_activity.then_some(Event::Breath(&self.estimator.breath));
        }
        if take(&mut self.owes_activity) {
            return Some(Event::MuscleActivity(&self.estimator.activity));
        }
        self.estimator.asynchronies.next_event().map(Event::Asynchrony)
    }
}
