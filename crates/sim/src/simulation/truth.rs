//! What is really so, for an estimate to be judged against.

use super::{Reading, Simulation};
use crate::disturbance::Body;
use crate::invalid::{Invalid, within};
use crate::lung::OperatingPoint;
use crate::network::Network;
use crate::{Disturbances, Impedance, Mode, Phase, Proposal};

/// The operating points of the last whole inspiration and exhalation.
#[derive(Clone, Debug)]
pub(super) struct LastBreath {
    /// The mean over the inspiration.
    pub inspiration: OperatingPoint,
    pub end_of_exhalation: OperatingPoint,
    limited_share: f64,
    /// The mean over the phase that is under way.
    mean: OperatingPoint,
    choked_share: f64,
}

impl LastBreath {
    pub fn at(point: OperatingPoint) -> Self {
        Self {
            inspiration: point,
            end_of_exhalation: point,
            limited_share: 0.0,
            mean: point,
            choked_share: 0.0,
        }
    }

    /// Takes the operating point after the sample that was number `count` of `phase`, counting from one.
    pub fn note(&mut self, point: OperatingPoint, phase: Phase, count: u64, next: Phase) {
        let weight = (count as f64).recip();
        self.mean.stiffening += weight * (point.stiffening - self.mean.stiffening);
        self.mean.distension += weight * (point.distension - self.mean.distension);
        self.choked_share += weight * (f64::from(point.choked) - self.choked_share);
        match phase {
            _ if phase == next => {}
            Phase::Inspiration => self.inspiration = self.mean,
            Phase::Exhalation => {
                (self.end_of_exhalation, self.limited_share) = (point, self.choked_share)
            }
            _ => {}
        }
    }
}

impl Simulation {
    /// What perfect sensors in the trachea, beyond tube and leak, would say now.
    pub fn true_reading(&self) -> Reading {
        let Network { trachea, pleural_pressure, .. } = self.network;
        Reading {
            pressure: trachea.pressure,
            flow: trachea.flow,
            oesophageal: pleural_pressure,
            ..self.reading()
        }
    }

    /// The pressure of the muscles at this instant, in cmH2O. A pull is positive, and a push negative.
    pub fn muscle_pressure(&self) -> f64 {
        self.network.muscle_pressure
    }

    /// The gas in the lung, in litres above the relaxed volume at zero pressure.
    pub fn volume(&self) -> f64 {
        self.network.volume()
    }

    /// The share of the lung that recruitment has open.
    pub fn open_share(&self) -> f64 {
        self.network.chest.open_share(self.lung())
    }

    /// The impedance to a small oscillation of `frequency` hertz, at this instant.
    pub fn impedance(&self, frequency: f64) -> Impedance {
        self.lung().impedance_at(frequency, &self.network.chest.point)
    }

    /// The impedance with elastance at its mean over the last whole inspiration.
    pub fn inspiratory_impedance(&self, frequency: f64) -> Impedance {
        self.lung().impedance_at(frequency, &self.last_breath.inspiration)
    }

    /// The impedance at the end of the last whole exhalation.
    pub fn end_expiratory_impedance(&self, frequency: f64) -> Impedance {
        self.lung().impedance_at(frequency, &self.last_breath.end_of_exhalation)
    }

    /// The slope of the static pressure-volume curve at this instant, in cmH2O/L.
    pub fn static_elastance(&self) -> f64 {
        self.lung().static_elastance_at(&self.network.chest.point)
    }

    /// Whether flow is limited at this instant.
    pub fn is_flow_limited(&self) -> bool {
        self.network.chest.point.choked
    }

    /// The share of the last whole exhalation for which flow was limited.
    pub fn limited_share(&self) -> f64 {
        self.last_breath.limited_share
    }

    /// A passive copy on which to rehearse a manoeuvre, with no holds pending. It keeps the tube,
    /// which shapes the breath, and any derecruitment, which is the lung's own.
    pub(super) fn undisturbed(&self) -> Result<Self, Invalid> {
        self.ventilator.validate()?;
        let breathing = self.ventilator.mode != Mode::ContinuousPressure;
        within(
            "the rate of a manoeuvre's breaths",
            if breathing { self.ventilator.rate } else { 0.0 },
            0.1,
            200.0,
        )?;
        let Disturbances { tube, derecruitment, .. } = self.disturbances;
        let mut copy = self.clone();
        copy.disturbances = Disturbances { tube, derecruitment, ..Disturbances::default() };
        // The copy has ideal valves, behind the resistance of the hose that would have filled it.
        let hardware = copy.hardware.take();
        copy.disturbances.circuit.resistance =
            hardware.map_or(0.0, |hardware| hardware.machine.inspiratory_limb.hose.k1);
        copy.body = Body::new(0);
        copy.ventilator.peep = copy.proposed_peep.take().unwrap_or(copy.ventilator.peep);
        copy.ventilator.trigger_flow = 0.0;
        copy.cycle.cancel_holds();
        Ok(copy)
    }

    /// Ventilates to the next start of a phase, which the caller knows will come.
    pub(super) fn run_until(&mut self, phase: Phase) {
        while self.step(&Proposal::NONE).phase != phase || self.cycle.elapsed > 0 {}
    }
}
