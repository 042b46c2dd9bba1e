//! Finds the steps of PEEP in the breaths, and measures the present one.

use super::PeepBasis;
use super::settling::{Level, Settling};
use crate::breath::Breath;
use crate::estimate::tracking::Tracking;
use crate::{Estimate, Pressure, Seconds};

/// Half of the smallest step in use, which is 1 cmH2O.
pub(super) const SAME_PEEP: Pressure = Pressure(0.5);
/// Wider, because a new PEEP is at first known from one breath.
const SAME_NEW_PEEP: Pressure = Pressure(0.75);
/// This many breaths in a row make a new PEEP. One or two may be a sigh or a disturbance.
/// A change so small that it may be noise takes twice as many.
const CONFIRMING_BREATHS: u16 = 3;
/// The PEEP of a long step is the mean of about this many breaths.
const PEEP_MEMORY: u16 = 32;

/// What the breaths at one PEEP showed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub peep: Pressure,
    /// cmH2O·s/L, at the end of exhalation.
    pub reactance: Level,
    /// L/cmH2O.
    pub tidal_compliance: Level,
    pub breaths: u16,
}

impl Step {
    pub const EMPTY: Self = Self {
        peep: Pressure::ZERO,
        reactance: Level::UNKNOWN,
        tidal_compliance: Level::UNKNOWN,
        breaths: 0,
    };

    /// What this step is ranked by. More is better.
    pub fn merit(&self, basis: PeepBasis) -> Level {
        if basis == PeepBasis::Tidal { self.tidal_compliance } else { self.reactance }
    }

    /// The part of its merit that is the lung's elasticity, against which a change is judged.
    /// Reactance is no guide to that: inertance shifts it, even through zero.
    pub fn scale(&self, basis: PeepBasis, angular_frequency: f32) -> f32 {
        match (basis, self.tidal_compliance.known) {
            (PeepBasis::Tidal, _) => self.tidal_compliance.mean,
            (_, true) => 1.0 / (angular_frequency * self.tidal_compliance.mean),
            (_, false) => self.reactance.mean.abs(),
        }
    }
}

/// The mean PEEP of a run of breaths.
#[derive(Clone, Copy, Debug)]
struct Run {
    peep: Pressure,
    breaths: u16,
}

impl Run {
    const EMPTY: Self = Self { peep: Pressure::ZERO, breaths: 0 };

    fn holds(&self, peep: Pressure, tolerance: Pressure) -> bool {
        self.breaths > 0 && (peep - self.peep).abs() <= tolerance
    }

    fn add(&mut self, peep: Pressure) {
        self.breaths = self.breaths.saturating_add(1);
        self.peep += (peep - self.peep) / f32::from(self.breaths.min(PEEP_MEMORY));
    }
}

/// Where a breath belongs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    PresentStep,
    /// At another PEEP, which has not lasted yet.
    Astray,
    NewStep,
}

/// The step that the patient is on.
#[derive(Clone, Debug)]
pub(super) struct Stay {
    present: Run,
    astray: Run,
    reactance: Settling,
    tidal_compliance: Settling,
    pub duration: Seconds,
    pub step: Step,
}

impl Stay {
    pub const EMPTY: Self = Self {
        present: Run::EMPTY,
        astray: Run::EMPTY,
        reactance: Settling::EMPTY,
        tidal_compliance: Settling::EMPTY,
        duration: Seconds::ZERO,
        step: Step::EMPTY,
    };

    pub fn clear(&mut self) {
        self.begin(Run::EMPTY);
    }

    /// Whether the last breath was at this step's PEEP.
    pub fn is_current(&self) -> bool {
        self.present.breaths > 0 && self.astray.breaths == 0
    }

    pub fn add(&mut self, breath: &Breath, tracking: Option<&Tracking>) -> Place {
        let place = self.place(breath.peep);
        if place != Place::Astray {
            self.measure(breath, tracking);
        }
        place
    }

    fn begin(&mut self, run: Run) {
        (self.present, self.astray) = (run, Run::EMPTY);
        (self.duration, self.step) = (Seconds::ZERO, Step::EMPTY);
        self.reactance.clear();
        self.tidal_compliance.clear();
    }

    fn place(&mut self, peep: Pressure) -> Place {
        // Once a breath has strayed, the next belongs to whichever PEEP is nearer.
        let strays_on = self.astray.holds(peep, (peep - self.present.peep).abs());
        if self.present.holds(peep, SAME_PEEP) && !strays_on {
            // Noise that was left out on one side would hold the mean on the other.
            if self.astray.holds(self.present.peep, SAME_NEW_PEEP) {
                (0..self.astray.breaths).for_each(|_| self.present.add(self.astray.peep));
            }
            self.present.add(peep);
            self.astray = Run::EMPTY;
            return Place::PresentStep;
        }
        if !self.astray.holds(peep, SAME_NEW_PEEP) {
            self.astray = Run::EMPTY;
        }
        self.astray.add(peep);
        let is_near = self.present.holds(self.astray.peep, SAME_NEW_PEEP);
        if self.astray.breaths < if is_near { 2 * CONFIRMING_BREATHS } else { CONFIRMING_BREATHS } {
            return Place::Astray;
        }
        self.begin(self.astray);
        Place::NewStep
    }

    fn measure(&mut self, breath: &Breath, tracking: Option<&Tracking>) {
        self.duration += breath.inspiratory_time + breath.expiratory_time;
        (self.step.peep, self.step.breaths) = (self.present.peep, self.present.breaths);
        if let Some(elastance) = breath.elastance.get().filter(|elastance| *elastance > 0.0) {
            let compliance = 1.0 / elastance;
            let margin = compliance * breath.elastance.margin / elastance;
            self.tidal_compliance.add(Estimate::new(compliance, margin));
            self.step.tidal_compliance = self.tidal_compliance.level(compliance);
        }
        if let Some(tracking) = tracking {
            self.reactance.add(tracking.end_expiratory_reactance);
            let scale = self.step.scale(PeepBasis::Oscillatory, tracking.frequency.angular());
            self.step.reactance = self.reactance.level(scale);
        }
    }
}
