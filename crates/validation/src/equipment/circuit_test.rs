//! The circuit test, on machines as noisy and as slow as those in real recordings.

use crate::draw::Draw;
use crate::monitor::{Monitor, accept, default_config, size};
use crate::patient::{Class, Disturbance, Family, Patient};
use crate::report::{self, Share};
use oscivent_abi::circuit::{osv_circuit_step, osv_circuit_test};
use oscivent_abi::circuit::{osv_circuit_step_valves, osv_start_circuit_step};
use oscivent_abi::command::osv_sample;
use oscivent_abi::config::osv_config;
use oscivent_abi::estimate::osv_estimate;
use oscivent_abi::event::{osv_event, osv_event_kind};
use oscivent_abi::process::osv_process;
use oscivent_abi::status::osv_status;
use oscivent_core::estimate::circuit::CircuitStepKind;
use oscivent_core::{Flow, Pressure, Reason};
use oscivent_sim::{Machine, Phase, Simulation, ValveCommand, YPiece};
use rayon::prelude::*;
use std::mem::zeroed;

const MACHINES: usize = 180;

/// Tests this patient's machine, as far as the first step that fails.
pub(super) fn run(patient: &Patient) -> osv_circuit_test {
    let sample_rate = patient.config.sample_rate;
    let mut monitor =
        Monitor::new(&osv_config { sample_rate, ..default_config(patient.config.patient) });
    let mut simulation = patient.simulation().seeded(patient.draws("circuit test").seed());
    let mut step = |kind, y_piece| {
        simulation.join_y_piece(y_piece).expect("a two-limb machine");
        run_step(&mut monitor, &mut simulation, kind, patient.sample_rate)
    };
    let sealed = step(CircuitStepKind::Sealed, YPiece::Sealed);
    if sealed.reason == Reason::None { step(CircuitStepKind::Open, YPiece::Open) } else { sealed }
}

fn run_step(
    monitor: &mut Monitor,
    simulation: &mut Simulation,
    kind: CircuitStepKind,
    sample_rate: f64,
) -> osv_circuit_test {
    let start = (simulation.time() * sample_rate).round() as u32;
    // SAFETY: zero is a value of every field, each pointer is to a whole object, the handle is live,
    // and the event's kind says which member is filled.
    unsafe {
        let mut step = osv_circuit_step { size: size::<osv_circuit_step>(), ..zeroed() };
        let mut event = osv_event { size: size::<osv_event>(), ..zeroed() };
        accept(osv_start_circuit_step(monitor.handle(), kind as u32, start, &mut step));
        for counter in start..start + (20.0 * sample_rate) as u32 {
            let read = simulation.reading();
            let (pressure, flow) = (Pressure(read.pressure as f32), Flow(read.flow as f32));
            monitor.tick(&osv_sample {
                size: size::<osv_sample>(),
                counter,
                pressure,
                flow,
                ..zeroed()
            });
            let (mut flow, mut pressure) = (Flow::ZERO, Pressure::ZERO);
            osv_circuit_step_valves(&step, counter, &mut flow, &mut pressure);
            let valves = ValveCommand {
                inspiratory_flow: flow.0.into(),
                expiratory_pressure: Some(pressure.0.into()),
                phase: Phase::ClosedCircuit,
            };
            simulation.step_valves(&valves).expect("orders that valves can take");
            while osv_process(monitor.handle(), &mut event) == osv_status::Ok {
                if event.kind == osv_event_kind::CircuitTest {
                    return event.data.circuit_test;
                }
            }
        }
    }
    panic!("a step of the circuit test never ended");
}

/// The cohort's `IcuVentilator`, with up to 20 ms between its channels, and the noise of real
/// sensors: in an adult, 0.05 to 0.3 cmH2O and 7 to 70 mL/s.
fn noisy_machine(seed: u64, number: usize) -> Patient {
    let draw = &mut Draw::new(seed, &format!("circuit test {number}"));
    let class = Class::ALL[number % Class::ALL.len()];
    let mut patient = Patient::clean(class, Family::ConstantPhase, draw.seed());
    patient.sample_rate = draw.one_of(&[100.0, 125.0, 200.0, 250.0, 500.0, 1000.0]);
    patient.config.sample_rate.0 = patient.sample_rate as f32;
    patient.disturb(Disturbance::IcuVentilator, draw.between(0.0, 1.0));
    let sensors = &mut patient.disturbances;
    sensors.pressure.noise = draw.spread(0.05, 0.3);
    sensors.flow.noise = class.preset().bedside().flow.noise * draw.spread(7.0, 70.0) / 3.0;
    sensors.flow.offset = sensors.flow.noise * draw.between(-1.0, 1.0);
    (sensors.flow.delay, sensors.pressure.delay) =
        (draw.between(0.0, 0.02), draw.between(0.0, 0.01));
    patient
}

/// Each value as it was measured and as it is, with the unit in which errors are shown.
fn compare(test: &osv_circuit_test, patient: &Patient) -> [(osv_estimate, f64, f64); 5] {
    let machine: Machine = patient.machine.expect("a two-limb machine");
    let (hose, sensors) = (machine.inspiratory_limb.hose, patient.disturbances);
    let in_percent = |estimate, truth: f64| (estimate, truth, truth / 100.0);
    [
        in_percent(test.compliance, machine.compliance()),
        in_percent(test.resistance, hose.k1 / 2.0),
        in_percent(test.inertance, hose.inertance / 2.0),
        (test.flow_delay, sensors.flow.delay - sensors.pressure.delay, 0.001),
        (test.flow_mismatch, machine.flow_mismatch, 0.01),
    ]
}

pub(super) fn table(seed: u64) -> String {
    const NAMES: [&str; 5] =
        ["Compliance, %", "Resistance, %", "Inertance, %", "Delay, ms", "Mismatch, points of %"];
    let test = |number| {
        let patient = noisy_machine(seed, number);
        compare(&run(&patient), &patient)
    };
    let results: Vec<_> = (0..MACHINES).into_par_iter().map(test).collect();
    let row = |(index, name): (usize, &str)| {
        let all = || results.iter().map(move |values| values[index]);
        let valid = || all().filter(|(estimate, ..)| estimate.valid.get());
        let error = |estimate: osv_estimate, truth: f64| (f64::from(estimate.value) - truth).abs();
        let mut errors: Vec<_> = valid().map(|(it, truth, unit)| error(it, truth) / unit).collect();
        errors.sort_by(f64::total_cmp);
        let at = |share: f64| {
            let rank = (share * errors.len() as f64) as usize;
            errors.get(rank).map_or("–".into(), |error| format!("{error:.2}"))
        };
        let answered: Share = all().map(|(estimate, ..)| estimate.valid.get()).collect();
        let covered: Share =
            valid().map(|(it, truth, _)| error(it, truth) <= it.margin.into()).collect();
        vec![name.into(), answered.to_string(), at(0.5), at(0.95), covered.to_string()]
    };
    let headings = ["Error in:", "Answered", "Median", "95th percentile", "Coverage"];
    report::table(&headings, NAMES.into_iter().enumerate().map(row))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn noisy_machines_are_measured_and_the_margins_hold_the_truth() {
        let values = (0..30).flat_map(|number| {
            let patient = noisy_machine(1, number);
            compare(&run(&patient), &patient)
        });
        let is_covered = |(estimate, truth, _): (osv_estimate, f64, f64)| {
            (f64::from(estimate.value) - truth).abs() <= estimate.margin.into()
        };
        let answered_and_covered: Share = values.map(is_covered).collect();
        assert!(answered_and_covered.value() >= 0.9, "{answered_and_covered}");
    }
}
