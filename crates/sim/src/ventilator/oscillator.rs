//! The added pressure oscillation.
//!
//! While the machine controls flow it cannot also set a pressure. It then adds the flow that the
//! oscillation would drive through a resistance, inertance and elastance like the patient's.

use std::f64::consts::TAU;

use super::smoothing::{Lag, Spline};
use crate::Disturbances;
use crate::network::{Network, flushed};

/// The frequency at which the model matches the patient. It lies between the adult's tone and the neonate's.
const MATCHED_AT: f64 = 7.0;

#[derive(Clone, Debug, Default)]
pub(super) struct Oscillator {
    command: Spline,
    lag: Lag,
    /// Set once there has been an oscillation, so that a run without one does not pay for it.
    model: Option<Model>,
    volume: f64,
    pub pressure: f64,
    pub flow: f64,
}

/// One backward Euler step of R·q + I·dq/dt + E·V = p.
#[derive(Clone, Copy, Debug)]
struct Model {
    momentum: f64,
    elastance: f64,
    admittance: f64,
    step: f64,
}

impl Oscillator {
    pub fn command(&mut self, pressure: f64) {
        self.command.push(pressure);
    }

    /// The solver step for which the model was made, if there is one.
    pub fn matched_step(&self) -> Option<f64> {
        self.model.map(|model| model.step)
    }

    pub fn match_to(
        &mut self,
        network: &Network,
        disturbances: &Disturbances,
        valve: f64,
        step: f64,
    ) {
        let open = crate::lung::OperatingPoint { choked: false, ..network.chest.point };
        let patient = network.lung.impedance_at(MATCHED_AT, &open).total;
        let omega = TAU * MATCHED_AT;
        let Disturbances { tube, circuit, obstruction, .. } = disturbances;
        let resistance = patient.re + valve + tube.k1 + circuit.resistance + obstruction;
        let elastance = omega * (omega * network.lung.inertance - patient.im);
        let momentum = (network.lung.inertance + tube.inertance) / step;
        let admittance = (resistance + momentum + elastance * step).recip();
        self.model = Some(Model { momentum, elastance, admittance, step });
    }

    pub fn advance(&mut self, progress: f64, gain: f64) {
        let Some(Model { momentum, elastance, admittance, step }) = self.model else { return };
        self.pressure = self.lag.follow(self.command.at(progress), gain);
        self.flow =
            flushed(admittance * (self.pressure + momentum * self.flow - elastance * self.volume));
        self.volume = flushed(self.volume + step * self.flow);
    }
}
