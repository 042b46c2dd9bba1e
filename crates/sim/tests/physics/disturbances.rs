//! Each disturbance does what its field says.

use std::f64::consts::TAU;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use oscivent_sim::{
    Circuit, Complex64, Disturbances, Heartbeat, Mode, Phase, Preset, Sensor, Tube,
};

use crate::{E, PEEP, R, assert_near, force, measured_impedance, test_lung, until};

const TONE: f64 = 8.0;
const S: Complex64 = Complex64::new(0.0, TAU * TONE);

fn impedance_through(disturbances: Disturbances) -> Complex64 {
    let mut patient = test_lung();
    patient.disturbances = disturbances;
    measured_impedance(&force(&mut patient, TONE, 0.05), TONE)
}

#[test]
fn tube_and_circuit_load_the_sensors_as_their_network_says() {
    let tube = Tube { k1: 3.0, k2: 0.0, inertance: 0.08 };
    let circuit = Circuit { compliance: 0.002, resistance: 1.5, sensors_inside: false };
    let at_y_piece = R + E / S + tube.k1 + S * tube.inertance;
    let outside = Disturbances { tube, circuit, ..Disturbances::default() };
    assert_near(impedance_through(outside), at_y_piece, 1e-3, "Y-piece");
    let inside = Disturbances { circuit: Circuit { sensors_inside: true, ..circuit }, ..outside };
    let at_outlet = ((at_y_piece + circuit.resistance).inv() + S * circuit.compliance).inv();
    assert_near(impedance_through(inside), at_outlet, 1e-3, "outlet");
}

#[test]
fn a_tube_drops_rohrers_pressure_in_both_directions() {
    let mut patient = test_lung();
    patient.disturbances.tube = Tube { k1: 1.0, k2: 6.0, inertance: 0.0 };
    for phase in [Phase::Inspiration, Phase::Exhalation] {
        until(&mut patient, phase);
        patient.run(0.2);
        let (above, below) = (patient.reading(), patient.true_reading());
        assert_relative_eq!(
            above.pressure - below.pressure,
            above.flow * (1.0 + 6.0 * above.flow.abs()),
            max_relative = 1e-4
        );
    }
}

#[test]
fn delay_and_response_have_their_transfer_functions() {
    let slow =
        Sensor { delay: 0.0031, response_time: 0.004, gain_error: 0.05, ..Sensor::default() };
    let response = 1.05 * (-S * slow.delay).exp() / (1.0 + S * slow.response_time);
    let clean = Disturbances::default();
    assert_near(
        impedance_through(Disturbances { flow: slow, ..clean }),
        (R + E / S) / response,
        1e-3,
        "flow",
    );
    assert_near(
        impedance_through(Disturbances { pressure: slow, ..clean }),
        (R + E / S) * response,
        1e-3,
        "pressure",
    );
}

#[test]
fn a_leak_empties_a_held_lung_as_an_orifice_does() {
    let mut patient = test_lung();
    patient.disturbances.leak = 0.005;
    patient.hold_inspiration(5.0);
    until(&mut patient, Phase::InspiratoryHold);
    let held = patient.record(4.0);
    // dP/dt = −E·k·√P, but for the small drop across the airway.
    let fall = held[199].pressure.sqrt() - held[799].pressure.sqrt();
    assert_relative_eq!(fall, 3.0 * E * 0.005 / 2.0, max_relative = 0.01);
    assert_eq!(held[799].flow, 0.0);
}

#[test]
fn noise_is_seeded_and_has_the_deviation_asked_for() {
    let record = |seed| {
        let mut patient = test_lung().seeded(seed);
        patient.ventilator.mode = Mode::ContinuousPressure;
        patient.disturbances = Disturbances::noise(0.05, 0.003);
        patient.record(25.0)
    };
    assert!(record(1) == record(1) && record(1) != record(2));
    let variance = record(1).iter().map(|reading| reading.flow.powi(2)).sum::<f64>() / 5000.0;
    assert_relative_eq!(variance.sqrt(), 0.003, max_relative = 0.03);
}

#[test]
fn a_faulty_sensor_misreads_but_the_patient_is_ventilated_as_before() {
    let reads = |flow| {
        let mut patient = test_lung();
        patient.disturbances.flow = flow;
        patient.run(1.0);
        assert_relative_eq!(patient.true_reading().flow, 0.5, max_relative = 1e-9);
        patient.reading().flow
    };
    let good = Sensor::default();
    assert_abs_diff_eq!(reads(Sensor { offset: 0.02, drift: 0.01, ..good }), 0.53, epsilon = 1e-9);
    assert_abs_diff_eq!(reads(Sensor { reversed: true, ..good }), -0.5, epsilon = 1e-9);
    assert_eq!(reads(Sensor { clip: 0.3, ..good }), 0.3);
    assert_eq!(reads(Sensor { stuck: true, noise: 0.1, ..good }), 0.0);
}

#[test]
fn a_held_airway_shows_the_heart_and_the_muscles_in_full() {
    let swing = |heartbeat, cough| {
        let mut patient = test_lung();
        patient.hold_exhalation(30.0);
        until(&mut patient, Phase::ExpiratoryHold);
        patient.disturbances.heartbeat = heartbeat;
        patient.cough(cough).unwrap();
        patient.record(20.0).iter().map(|reading| reading.pressure - PEEP).collect::<Vec<_>>()
    };
    let beating = swing(Heartbeat { amplitude: 0.2, rate: 90.0 }, 0.0);
    let beats = beating.windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count();
    assert!((29..=30).contains(&beats), "{beats}");
    let power = beating.iter().map(|pressure| pressure * pressure).sum::<f64>() / 4000.0;
    assert_relative_eq!(power, 0.5 * 0.04 * (1.0 + 0.16 + 0.0225), max_relative = 0.02);
    assert_relative_eq!(
        swing(Heartbeat::default(), 40.0).into_iter().fold(0.0, f64::max),
        40.0,
        max_relative = 1e-3
    );
}

#[test]
fn a_disconnected_lung_empties_while_the_machine_blows_into_the_room() {
    let mut patient = test_lung();
    patient.disturbances.disconnected = true;
    let readings = patient.record(10.0);
    assert!(readings[20..].iter().all(|reading| reading.pressure < 1.0 && reading.flow > 0.4));
    assert!(patient.volume() < 1.0 / E);
}

#[test]
fn an_obstruction_drives_pressure_to_the_relief_valve() {
    let mut patient = test_lung();
    patient.disturbances.obstruction = 1000.0;
    patient.ventilator.pressure_limit = 45.0;
    let end = *patient.record(1.0).last().unwrap();
    assert_relative_eq!(end.pressure, 45.0, max_relative = 1e-9);
    assert_relative_eq!(end.flow, (45.0 - PEEP) / (1000.0 + R), max_relative = 0.03);
}

#[test]
fn derecruitment_costs_the_share_of_compliance_asked_for() {
    let mut patient = Preset::Healthy.simulation(50.0).unwrap();
    let before = patient.static_elastance();
    patient.disturbances.derecruitment = 0.2;
    patient.run(5.0);
    assert_relative_eq!(before / patient.static_elastance(), 0.8, max_relative = 1e-4);
    let mut plain = test_lung();
    plain.disturbances.derecruitment = 0.2;
    assert_relative_eq!(plain.true_occlusion(0.0).unwrap().e_static, E / 0.8, max_relative = 1e-4);
}
