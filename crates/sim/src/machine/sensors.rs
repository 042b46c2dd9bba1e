//! The four sensors inside a two-limb machine.

use fastrand::Rng;

use super::{Limbs, Machine};
use crate::disturbance::Transducer;
use crate::{Disturbances, Sensor};

/// What the sensors inside a two-limb machine say.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
pub struct MachineReading {
    /// At the inspiratory valve, in cmH2O.
    pub inspiratory_pressure: f64,
    /// At the expiratory valve, in cmH2O.
    pub expiratory_pressure: f64,
    /// Out of the machine, in L/s.
    pub inspiratory_flow: f64,
    /// Back into the machine, in L/s.
    pub expiratory_flow: f64,
}

/// In the order of `MachineReading`'s fields.
#[derive(Clone, Debug)]
pub(crate) struct LimbSensors([Transducer; 4]);

fn true_values(limbs: &Limbs) -> [f64; 4] {
    let (inspiratory, expiratory) = (limbs.inspiratory.port, limbs.expiratory.port);
    [inspiratory.pressure, expiratory.pressure, inspiratory.flow, -expiratory.flow]
}

impl LimbSensors {
    pub fn steady(limbs: &Limbs) -> Self {
        Self(true_values(limbs).map(Transducer::steady))
    }

    pub fn follow_step(&mut self, limbs: &Limbs, disturbances: &Disturbances, step: f64) {
        let Disturbances { pressure, flow, .. } = disturbances;
        let sensors = self.0.iter_mut().zip([pressure, pressure, flow, flow]);
        for ((transducer, sensor), value) in sensors.zip(true_values(limbs)) {
            transducer.follow_step(sensor, value, step);
        }
    }

    pub fn sample(
        &mut self,
        machine: &Machine,
        &Disturbances { pressure, flow, .. }: &Disturbances,
        rng: &mut Rng,
        (step, interval): (f64, f64),
    ) {
        let gain_error = (1.0 + flow.gain_error) * (1.0 + machine.flow_mismatch) - 1.0;
        let expiratory_flow = Sensor { gain_error, offset: 0.0, drift: 0.0, ..flow };
        let sensors = [
            (pressure, machine.pressure_resolution),
            (pressure, machine.pressure_resolution),
            (flow, machine.flow_resolution),
            (expiratory_flow, machine.flow_resolution),
        ];
        for (transducer, (sensor, resolution)) in self.0.iter_mut().zip(sensors) {
            transducer.sample(&sensor, rng, step, interval);
            transducer.round_to(resolution);
        }
    }

    pub fn reading(&self) -> MachineReading {
        let [inspiratory_pressure, expiratory_pressure, inspiratory_flow, expiratory_flow] =
            self.0.each_ref().map(|transducer| transducer.reading);
        MachineReading {
            inspiratory_pressure,
            expiratory_pressure,
            inspiratory_flow,
            expiratory_flow,
        }
    }
}
