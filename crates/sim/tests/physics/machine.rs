//! The two-limb machine against closed forms.

use std::f64::consts::PI;

use oscivent_sim::{Disturbances, Machine, Preset, ValveCommand, ValveResponse, YPiece};

use super::*;

const RINGING: ValveResponse =
    ValveResponse { dead_time: 0.025, natural_frequency: 8.0, damping: 0.4 };

fn usual() -> Machine {
    Machine::for_preset(Preset::Healthy)
}

fn on(machine: Machine, rate: f64) -> Simulation {
    let ventilator = Ventilator::volume_control(0.5, 12.0, 1.0, PEEP);
    let mut patient =
        Simulation::new(Lung::single_compartment(R, E, 0.0), ventilator, rate).unwrap();
    patient.set_machine(Some(machine)).unwrap();
    patient
}

/// Holds one command for `duration` seconds.
fn drive(patient: &mut Simulation, flow: f64, vent: Option<f64>, duration: f64) -> Vec<Reading> {
    let command = ValveCommand {
        inspiratory_flow: flow,
        expiratory_pressure: vent,
        phase: Phase::Exhalation,
    };
    let (end, mut readings) = (patient.time() + duration - 1e-9, Vec::new());
    while patient.time() < end {
        readings.push(patient.step_valves(&command).unwrap());
    }
    readings
}

#[track_caller]
fn assert_within(measured: f64, truth: f64, tolerance: f64) {
    assert!((measured - truth).abs() <= tolerance, "{measured} for {truth}");
}

#[test]
fn bias_flow_passes_both_sensors_and_leaves_peep_at_the_y_piece() {
    let machine = Machine { flow_mismatch: 0.03, ..usual() };
    let mut patient = on(machine, RATE);
    until(&mut patient, Phase::Inspiration);
    patient.run(4.95);
    let (read, bias) = (patient.machine_reading().unwrap(), machine.bias_flow);
    let hose_drop = bias * machine.inspiratory_limb.hose.k1;
    assert_within(patient.true_reading().pressure, PEEP, 0.01);
    assert_within(read.inspiratory_pressure, PEEP + hose_drop, 0.01);
    assert_within(read.expiratory_pressure, PEEP - hose_drop, 0.01);
    assert_within(read.inspiratory_flow, bias, 1e-9);
    assert_within(patient.reading().flow, -0.03 * bias, 1e-3);
}

#[test]
fn the_mean_pressure_sees_half_a_hose_behind_the_whole_compliance() {
    let machine = usual();
    let hose = machine.inspiratory_limb.hose;
    for frequency in [0.5, 5.0, 12.0] {
        let mut patient = on(machine, 1000.0);
        let measured = measured_impedance(&force(&mut patient, frequency, 0.2), frequency);
        let s = Complex64::new(0.0, TAU * frequency);
        let beyond = R + E / s + (hose.k1 + s * hose.inertance) / 2.0;
        assert_near(measured, (beyond.inv() + s * machine.compliance()).inv(), 0.003, frequency);
    }
}

#[test]
fn a_flow_step_waits_out_the_dead_time_and_overshoots_as_a_second_order_system_does() {
    let mut patient = on(Machine { valves: RINGING, bias_flow: 0.0, ..usual() }, 1000.0);
    let readings = drive(&mut patient, 0.5, None, 0.5);
    assert!(readings[..25].iter().all(|reading| reading.flow.abs() < 1e-9));
    let peak = readings.iter().max_by(|a, b| a.flow.total_cmp(&b.flow)).unwrap();
    let ValveResponse { dead_time, natural_frequency, damping } = RINGING;
    let damped = (1.0 - damping * damping).sqrt();
    assert_within(peak.flow, 0.5 * (1.0 + (-PI * damping / damped).exp()), 0.002);
    assert_within(peak.time, dead_time + 0.5 / (natural_frequency * damped), 0.001);
}

#[test]
fn a_tone_in_the_flow_command_meets_the_valves_frequency_response() {
    let (mut patient, frequency) = (on(Machine { valves: RINGING, ..usual() }, 1000.0), 5.0);
    patient.join_y_piece(YPiece::Open).unwrap();
    let mut readings = Vec::new();
    while patient.time() < 2.0 - 1e-9 {
        // The command holds for a sample, so it is taken at the middle of that sample.
        let flow = 0.5 + 0.1 * (TAU * frequency * (patient.time() + 0.0005)).cos();
        readings.extend(drive(&mut patient, flow, None, 0.001));
    }
    let s = Complex64::new(0.0, frequency / RINGING.natural_frequency);
    let truth = 0.1 * Complex64::cis(-TAU * frequency * RINGING.dead_time)
        / (1.0 + 2.0 * RINGING.damping * s + s * s);
    assert_near(tone(&readings[1000..], frequency, |r| r.flow), truth, 0.01, "flow");
}

#[test]
fn ringing_valves_overshoot_the_set_pressure_and_undershoot_peep() {
    let extremes = |valves| {
        let mut patient = on(Machine { valves, ..usual() }, RATE);
        patient.ventilator = patient.ventilator.pressure_control(15.0);
        (patient.ventilator.rise_time, patient.ventilator.valve_lag) = (0.0, 0.0);
        let pressures = patient.record(5.0).into_iter().map(|reading| reading.pressure);
        pressures.fold((f64::MAX, f64::MIN), |(low, high), p| (low.min(p), high.max(p)))
    };
    let (low, high) = extremes(RINGING);
    assert!((0.6..2.3).contains(&(PEEP - low)), "{low}");
    assert!((1.0..5.0).contains(&(high - PEEP - 15.0)), "{high}");
    let (low, high) = extremes(ValveResponse { damping: 1.0, ..RINGING });
    assert!(low > PEEP - 0.1 && high < PEEP + 15.1, "{low} to {high}");
}

#[test]
fn a_hold_shares_the_delivered_volume_between_lung_and_hoses() {
    let machine = Machine { valves: RINGING, bias_flow: 0.0, ..usual() };
    let mut patient = on(machine, RATE);
    drive(&mut patient, 0.0, None, 0.5);
    let mut readings = drive(&mut patient, 0.5, None, 1.0);
    readings.extend(drive(&mut patient, 0.0, None, 1.0));
    let delivered = readings.iter().map(|reading| reading.flow / RATE).sum::<f64>();
    let plateau = PEEP + delivered / (1.0 / E + machine.compliance());
    assert_within(patient.true_reading().pressure, plateau, 0.01);
    assert!(readings[250..].iter().all(|reading| reading.flow.abs() < 1e-6), "a valve bounced");
}

#[test]
fn an_occlusions_truth_is_the_lungs_own_on_any_machine() {
    let truth = on(Machine { valves: RINGING, ..usual() }, RATE).true_occlusion(3.0).unwrap();
    assert_within(truth.r_max, R, 0.001 * R);
    assert_within(truth.e_static, E, 0.001 * E);
}

#[test]
fn a_sealed_circuit_leaks_as_an_orifice_and_an_open_one_shows_its_hose() {
    let machine = Machine { leak: 0.001, bias_flow: 0.0, ..usual() };
    let mut patient = on(machine, RATE);
    let lung_volume = patient.volume();
    patient.join_y_piece(YPiece::Sealed).unwrap();
    drive(&mut patient, 0.05, None, 1.0);
    let held = drive(&mut patient, 0.0, None, 3.0);
    // C·dP/dt = −k·√P, so the root of pressure falls in a straight line.
    let fall = held[199].pressure.sqrt() - held[599].pressure.sqrt();
    assert_within(fall, 2.0 * machine.leak / (2.0 * machine.compliance()), 0.002);

    patient.join_y_piece(YPiece::Open).unwrap();
    drive(&mut patient, 1.0, None, 2.0);
    let read = patient.machine_reading().unwrap();
    assert_within(read.inspiratory_pressure, machine.inspiratory_limb.hose.k1, 1e-3);
    assert_within(read.expiratory_pressure, 0.0, 1e-3);
    assert_within(patient.volume(), lung_volume, 1e-9);
}

#[test]
fn converters_round_to_the_nearest_step() {
    let rounded = Machine { pressure_resolution: 0.1, flow_resolution: 0.01, ..usual() };
    for sensors_inside in [true, false] {
        let record = |machine| on(Machine { sensors_inside, ..machine }, RATE).record(5.0);
        for (exact, read) in record(usual()).iter().zip(record(rounded)) {
            assert_within(read.pressure, exact.pressure, 0.05 + 1e-9);
            assert_within(read.flow, exact.flow, 0.01 + 1e-9);
            assert_within(read.pressure / 0.05, (read.pressure / 0.05).round(), 1e-9);
            assert_within(read.flow / 0.01, (read.flow / 0.01).round(), 1e-9);
        }
    }
}

#[test]
fn the_trigger_watches_the_measured_flow() {
    let is_triggered = |flow_mismatch, effort, signal: Option<f64>| {
        let mut patient = on(Machine { flow_mismatch, ..usual() }, RATE);
        patient.disturbances = Disturbances::noise(0.05, 0.002);
        until(&mut patient, Phase::Inspiration);
        patient.run(3.5);
        patient.ventilator.trigger_flow = 2.0 / 60.0;
        patient.gasp(effort, 0.8).unwrap();
        for _ in 0..200 {
            signal.into_iter().for_each(|flow| patient.trigger_on(flow));
            patient.step(&Proposal::NONE);
        }
        patient.breaths() > 1
    };
    assert!(!is_triggered(0.0, 0.0, None));
    assert!(is_triggered(0.0, 3.0, None));
    // Half of a bias flow of 6 L/min seems to be going into the patient.
    assert!(is_triggered(-0.5, 0.0, None));
    assert!(!is_triggered(0.0, 3.0, Some(0.0)));
}

#[test]
fn an_impossible_machine_is_named_and_valves_need_a_machine() {
    let mut patient = test_lung();
    let refusal = patient.set_machine(Some(Machine { bias_flow: -1.0, ..usual() })).unwrap_err();
    assert_eq!(refusal.name, "bias flow");
    assert!(patient.join_y_piece(YPiece::Sealed).is_err());
}
