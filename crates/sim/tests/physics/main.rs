//! The simulator against closed forms and published tables.

mod disturbances;
mod impedance;
mod machine;
mod manoeuvres;
mod ventilation;

use std::f64::consts::TAU;

use oscivent_sim::{Complex64, Lung, Phase, Proposal, Reading, Simulation, Ventilator};

const R: f64 = 10.0;
const E: f64 = 25.0;
const PEEP: f64 = 5.0;
const RATE: f64 = 200.0;

/// 0.5 L in 1 s, every 5 s.
fn adult(lung: Lung) -> Simulation {
    Simulation::new(lung, Ventilator::volume_control(0.5, 12.0, 1.0, PEEP), RATE).unwrap()
}

fn test_lung() -> Simulation {
    adult(Lung::single_compartment(R, E, 0.0))
}

/// Steps until the coming interval is of `phase`, and returns that reading.
fn until(patient: &mut Simulation, phase: Phase) -> Reading {
    (0..100_000)
        .map(|_| patient.step(&Proposal::NONE))
        .find(|reading| reading.phase == phase)
        .unwrap()
}

/// The complex amplitude of one tone, under a Hann window so that slow drifts stay out of it.
fn tone(readings: &[Reading], frequency: f64, signal: impl Fn(&Reading) -> f64) -> Complex64 {
    let count = readings.len() as f64;
    let weighed = readings.iter().enumerate().map(|(index, reading)| {
        let window = 1.0 - (TAU * index as f64 / count).cos();
        window * signal(reading) * Complex64::cis(-TAU * frequency * reading.time)
    });
    weighed.sum::<Complex64>() * 2.0 / count
}

/// Drives a sinusoidal flow through the closed circuit, and returns its last four cycles or second.
fn force(patient: &mut Simulation, frequency: f64, amplitude: f64) -> Vec<Reading> {
    let span = (4.0 / frequency).max(1.0);
    let mut readings = Vec::new();
    while patient.time() < 2.0 * span - 1e-9 {
        let flow = amplitude * (TAU * frequency * patient.time()).cos();
        readings
            .push(patient.step(&Proposal { closed_circuit_flow: Some(flow), ..Proposal::NONE }));
    }
    readings.split_off(readings.len() / 2)
}

fn measured_impedance(readings: &[Reading], frequency: f64) -> Complex64 {
    tone(readings, frequency, |r| r.pressure) / tone(readings, frequency, |r| r.flow)
}

#[track_caller]
fn assert_near(measured: Complex64, truth: Complex64, share: f64, what: impl std::fmt::Debug) {
    let error = (measured - truth).norm() / truth.norm();
    assert!(error < share, "{what:?}: {measured:.4} for {truth:.4}, off by {:.3} %", 100.0 * error);
}
