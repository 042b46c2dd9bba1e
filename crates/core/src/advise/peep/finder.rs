//! Finds the steps of PEEP in the breaths. The host announces none of them.

use super::step::{BreathReading, Step, StepMeter};
use crate::breath::Breath;
use crate::estimate::tracking::Tracking;
use crate::{Estimate, Pressure, Seconds};

/// Half of the smallest step in use, which is 1 cmH2O.
pub(super) const SAME_PEEP: Pressure = Pressure(0.5);
/// This tolerance is wider, because a new PEEP is at first known from one breath.
const SAME_NEW_PEEP: Pressure = Pressure(0.75);
/// This many breaths in a row make a new PEEP. One or two may be a sigh or a disturbance.
/// A change so small that it may be noise takes twice as many.
const CONFIRMING_BREATHS: u16 = 3;
/// The PEEP of a long step is the mean of about this many breaths.
const PEEP_MEMORY: u16 = 32;

/// The mean PEEP of consecutive breaths.
#[derive(Clone, Copy, Debug)]
struct MeanPeep {
    peep: Pressure,
    breaths: u16,
}

impl MeanPeep {
    const EMPTY: Self = Self { peep: Pressure::ZERO, breaths: 0 };

    fn is_near(&self, peep: Pressure, tolerance: Pressure) -> bool {
        self.breaths > 0 && (peep - self.peep).abs() <= tolerance
    }

    fn add(&mut self, peep: Pressure) {
        self.breaths = self.breaths.saturating_add(1);
        self.peep += (peep - self.peep) / f32::from(self.breaths.min(PEEP_MEMORY));
    }
}

/// Which step a breath belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Membership {
    PresentStep,
    /// The breath ended at another PEEP, which has not lasted long enough to be a step.
    Unconfirmed,
    NewStep,
}

/// Follows the step that the patient is on.
#[derive(Clone, Debug)]
pub(super) struct StepFinder {
    present: MeanPeep,
    unconfirmed: MeanPeep,
    /// The latest breaths at the unconfirmed PEEP, which count once it proves to be a step.
    waiting: [BreathReading; CONFIRMING_BREATHS as usize - 1],
    meter: StepMeter,
    pub duration: Seconds,
    pub step: Step,
}

impl StepFinder {
    pub const EMPTY: Self = Self {
        present: MeanPeep::EMPTY,
        unconfirmed: MeanPeep::EMPTY,
        waiting: [BreathReading::EMPTY; CONFIRMING_BREATHS as usize - 1],
        meter: StepMeter::EMPTY,
        duration: Seconds::ZERO,
        step: Step::EMPTY,
    };

    /// Whether the last breath was at this step's PEEP.
    pub fn is_current(&self) -> bool {
        self.present.breaths > 0 && self.unconfirmed.breaths == 0
    }

    pub fn add(&mut self, breath: &Breath, tracking: Option<&Tracking>) -> Membership {
        let membership = self.classify(breath.peep);
        let mut reading = BreathReading::of(breath, tracking);
        if membership == Membership::Unconfirmed {
            if self.unconfirmed.breaths == 1 {
                // This breath began at one PEEP and ended at another.
                reading.tidal = Estimate::EMPTY;
            }
            self.waiting = [self.waiting[1], reading];
            return membership;
        }
        if membership == Membership::NewStep {
            self.duration = Seconds::ZERO;
            self.meter.begin_step();
            self.waiting.iter().for_each(|earlier| self.meter.add(earlier));
        }
        self.duration += breath.inspiratory_time + breath.expiratory_time;
        (self.step.peep, self.step.breaths) = (self.present.peep, self.present.breaths);
        self.meter.add(&reading);
        self.meter.write(&mut self.step);
        membership
    }

    fn classify(&mut self, peep: Pressure) -> Membership {
        let Self { present, unconfirmed, .. } = self;
        // Once a breath has ended elsewhere, the next belongs to whichever PEEP is nearer.
        let stays_away = unconfirmed.is_near(peep, (peep - present.peep).abs());
        if present.is_near(peep, SAME_PEEP) && !stays_away {
            // Noise that was left out on one side would hold the mean on the other.
            if unconfirmed.is_near(present.peep, SAME_NEW_PEEP) {
                (0..unconfirmed.breaths).for_each(|_| present.add(unconfirmed.peep));
            }
            present.add(peep);
            *unconfirmed = MeanPeep::EMPTY;
            return Membership::PresentStep;
        }
        if !unconfirmed.is_near(peep, SAME_NEW_PEEP) {
            *unconfirmed = MeanPeep::EMPTY;
        }
        unconfirmed.add(peep);
        let may_be_noise = present.is_near(unconfirmed.peep, SAME_NEW_PEEP);
        if unconfirmed.breaths < CONFIRMING_BREATHS * if may_be_noise { 2 } else { 1 } {
            return Membership::Unconfirmed;
        }
        *present = core::mem::replace(unconfirmed, MeanPeep::EMPTY);
        Membership::NewStep
    }
}
