//! What is asked of the library for each patient, and what is really so.
//! Each measurement starts with a fresh monitor and the patient at rest.

mod impedance;
mod measurement;
mod occlusion;
mod peep;
mod tracking;

pub use impedance::tones;
pub use measurement::{Measurement, Quantity, Refusal, TOLERANCE, Value};
pub use peep::Trial;
pub use tracking::Exhalation;

use crate::bench::{Inspection, TestBench};
use crate::patient::{Disturbance, Patient};
use clap::ValueEnum;
use oscivent_core::Reason;
use oscivent_sim::{Complex64, Simulation, Tube};
use std::f64::consts::TAU;

/// One kind of measurement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Study {
    /// The enhanced waveform.
    Impedance,
    /// The same breaths, analysed by the published sinusoid series.
    Sinusoid,
    /// The optimal waveform.
    Optimal,
    /// End-inspiratory holds.
    Occlusion,
    /// The tracking tone, and flow limitation.
    Tracking,
    /// A decremental PEEP trial.
    Peep,
}

/// All that was learnt from one patient.
#[derive(Clone, Debug)]
pub struct Findings {
    /// Who it was.
    pub patient: Patient,
    /// Every value asked for, whether or not it was given.
    pub measurements: Vec<Measurement>,
    /// Those under the tracking tone.
    pub exhalations: Vec<Exhalation>,
    /// If this patient had a PEEP trial.
    pub trial: Option<Trial>,
    /// Of the commands of every study.
    pub inspection: Inspection,
}

impl Findings {
    /// Makes these studies of a patient. `inspect` is shown each bench when its study is over.
    pub fn of(patient: Patient, studies: &[Study], inspect: impl Fn(Study, &TestBench)) -> Self {
        let mut findings = Self {
            patient,
            measurements: Vec::new(),
            exhalations: Vec::new(),
            trial: None,
            inspection: Inspection::default(),
        };
        let Self { patient, measurements, exhalations, trial, inspection } = &mut findings;
        for &study in studies {
            let earlier = measurements.len();
            let bench = match study {
                Study::Impedance => Some(impedance::inspiratory(patient, measurements)),
                Study::Sinusoid => Some(impedance::sinusoid_series(patient, measurements)),
                Study::Optimal => impedance::whole_cycle(patient, measurements),
                Study::Occlusion => Some(occlusion::holds(patient, measurements)),
                Study::Tracking => Some(tracking::breaths(patient, measurements, exhalations)),
                Study::Peep => peep::descent(patient, trial),
            };
            if let Some(bench) = bench {
                blame_standing_fault(&mut measurements[earlier..], &bench);
                inspection.add(&bench.inspector.found);
                inspect(study, &bench);
            }
        }
        findings
    }
}

/// A result that never came is still refused, but a fault that stands is the library's reason.
fn blame_standing_fault(measurements: &mut [Measurement], bench: &TestBench) {
    let fault = bench.log.faults.last().map_or(Reason::None, |fault| fault.reason);
    for measurement in measurements {
        if fault != Reason::None && measurement.answer.err() == Some(Refusal::NoEvent) {
            measurement.answer = Err(Refusal::Named(fault));
        }
    }
}

/// Changes the settings, if this patient's are to change, as the present breath's exhalation begins.
fn change_settings(patient: &Patient, bench: &mut TestBench) -> bool {
    let Some(settings) = patient.later_settings else { return false };
    bench.run_to_exhalation();
    bench.simulation.ventilator = settings;
    true
}

/// A copy to rehearse a manoeuvre on. That has no circuit, and so needs no volume to fill one.
fn twin(patient: &Patient, bench: &TestBench) -> Simulation {
    let mut twin = bench.simulation.clone();
    twin.ventilator.tidal_volume /= patient.circuit_allowance;
    twin
}

/// The tube, where it is part of what is measured.
fn undeclared_tube(patient: &Patient) -> Tube {
    match patient.disturbance {
        Some(Disturbance::TubeUndeclared) => patient.disturbances.tube,
        _ => Tube::default(),
    }
}

/// What a small oscillation meets in that tube, when it rides on a flow of `flow` L/s.
fn tube_impedance(patient: &Patient, frequency: f64, flow: f64) -> Complex64 {
    let tube = undeclared_tube(patient);
    let reactance = TAU * frequency * tube.inertance;
    Complex64::new(tube.k1 + 2.0 * tube.k2 * flow.abs(), reactance)
}

/// Of things noted at the start of each breath, the one nearest to the counter that an event gives.
fn nearest<T>(by_start: &[(u32, T)], start: u32) -> Option<&(u32, T)> {
    by_start.iter().min_by_key(|(noted, _)| noted.abs_diff(start))
}
