//! Patients for the tests, and ways to look at their breaths.

use crate::rig::Rig;
use oscivent_core::breath::Breath;
use oscivent_core::monitor::Config;
use oscivent_core::{Estimate, Hertz, PatientClass, Reason};
use oscivent_sim::{Disturbances, Lung, Preset, Simulation, Ventilator};

/// Good to a fraction of a per cent, and quick.
const SOLVER_STEP: f64 = 0.001;

/// A preset whose phases the monitor has to find.
pub fn preset(preset: Preset, sample_rate: f32) -> Rig {
    let mut rig = Rig::preset(preset, sample_rate);
    rig.patient.set_solver_step(SOLVER_STEP).unwrap();
    rig.announces_phase = false;
    rig
}

/// One compartment, whose resistance and elastance are the truth of the fit.
pub fn simple(resistance: f64, elastance: f64, ventilator: Ventilator, sample_rate: f32) -> Rig {
    let lung = Lung::single_compartment(resistance, elastance, 0.0);
    let mut patient = Simulation::new(lung, ventilator, sample_rate.into()).unwrap();
    patient.set_solver_step(SOLVER_STEP).unwrap();
    patient.disturbances = Disturbances::noise(0.05, 0.01 * ventilator.mean_flow());
    let class = match ventilator.tidal_volume {
        ..0.03 => PatientClass::Neonate,
        ..0.25 => PatientClass::Child,
        _ => PatientClass::Adult,
    };
    let mut rig = Rig::new(patient, Config::new(class, Hertz(sample_rate)));
    rig.announces_phase = false;
    rig
}

/// 10 cmH2O·s/L and 25 cmH2O/L, given 0.5 L in 1 s, 15 times a minute, at a PEEP of 5.
pub fn adult() -> Rig {
    simple(10.0, 25.0, Ventilator::volume_control(0.5, 15.0, 1.0, 5.0), 100.0)
}

/// Runs for this many of the ventilator's cycles, and gives the breaths reported meanwhile.
/// A breath is reported during the cycle after its own.
pub fn breathe(rig: &mut Rig, cycles: u32) -> Vec<Breath> {
    let known = rig.log.breaths.len();
    rig.run(f64::from(cycles) * 60.0 / rig.patient.ventilator.rate);
    rig.log.breaths[known..].to_vec()
}

pub fn is_valid(breath: &Breath) -> bool {
    breath.resistance.valid && breath.elastance.valid
}

pub fn faults(rig: &Rig) -> Vec<Reason> {
    rig.log.faults.iter().map(|fault| fault.reason).collect()
}

#[track_caller]
pub fn assert_near(estimate: Estimate, truth: f64, tolerance: f64) {
    let error = (f64::from(estimate.value) / truth - 1.0).abs();
    assert!(error <= tolerance, "{estimate:?} is not within {tolerance} of {truth}");
}
