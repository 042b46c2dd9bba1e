//! The stage that evaluates holds.

use super::{Notice, Shared, Stage, StageKind};
use crate::breath::{Breaths, Frame};
use crate::estimate::occlusion::{ExpiratoryHold, OcclusionEstimator};
use crate::monitor::Event;
use core::mem::take;

/// Gives [`Event::Occlusion`] and [`Event::ExpiratoryHold`].
pub struct OcclusionStage {
    /// A breath has ended, and has not been looked at yet.
    has_breath: bool,
    /// Its hold is being fitted.
    is_fitting: bool,
    has_expiratory_hold: bool,
    estimator: OcclusionEstimator,
    expiratory_hold: ExpiratoryHold,
}

impl StageKind for OcclusionStage {
    const RANK: u8 = 20;
    const EMPTY: Self = Self {
        has_breath: false,
        is_fitting: false,
        has_expiratory_hold: false,
        estimator: OcclusionEstimator::EMPTY,
        expiratory_hold: ExpiratoryHold::EMPTY,
    };
}

impl Stage for OcclusionStage {
    fn notice(&mut self, notice: Notice, shared: &mut Shared) {
        match notice {
            Notice::NewSignals => {
                (self.has_breath, self.is_fitting) = (false, false);
                self.has_expiratory_hold = false;
                self.estimator.forget_patient();
                self.estimator.reset(shared.timebase, shared.tone);
            }
            Notice::NewTone => self.estimator.reset(shared.timebase, shared.tone),
            Notice::BreathEnded => self.has_breath = true,
            _ => {}
        }
    }

    fn frame(&mut self, frame: &Frame, _: &mut Shared) -> bool {
        self.estimator.push(frame);
        self.has_expiratory_hold = self.estimator.take_expiratory_hold(&mut self.expiratory_hold);
        self.has_expiratory_hold
    }

    fn is_due(&self, shared: &Shared) -> bool {
        self.has_breath
            || self.is_fitting
            || self.has_expiratory_hold
            || shared.record.ends_occlusion_average
    }

    fn work<'a>(&'a mut self, shared: &'a mut Shared, breaths: &Breaths) -> Option<Event<'a>> {
        let record = &mut shared.record;
        if take(&mut self.has_expiratory_hold) {
            return Some(Event::ExpiratoryHold(&self.expiratory_hold));
        }
        let equipment = &shared.config.equipment;
        if take(&mut self.has_breath) {
            if record.begins_occlusion_average {
                self.estimator.begin_series();
            }
            self.is_fitting =
                self.estimator.finish_breath(breaths.breath().peep, breaths.quality());
            return None;
        }
        if self.is_fitting {
            record.is_occluded = self.estimator.fit(equipment, &mut record.occlusion);
            self.is_fitting = !record.is_occluded;
            return record.occlusion().map(Event::Occlusion);
        }
        record.ends_occlusion_average = false;
        self.estimator
            .series(equipment, &mut record.occlusion)
            .then_some(Event::Occlusion(&record.occlusion))
    }
}
