//! The ventilator, on a lung of one resistance and one elastance.

use std::f64::consts::TAU;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use oscivent_sim::{Effort, Lung, Mode, Phase, Preset, Proposal, Simulation, Ventilator};

use crate::{E, PEEP, R, RATE, test_lung, tone, until};

fn inspired_volume(patient: &mut Simulation) -> f64 {
    until(patient, Phase::Inspiration);
    let start = patient.volume();
    until(patient, Phase::Exhalation);
    patient.volume() - start
}

#[test]
fn volume_control_delivers_its_volume_in_either_shape() {
    for (mode, final_flow) in [(Mode::VolumeSquare, 0.5), (Mode::VolumeDecelerating, 0.2)] {
        let mut patient = test_lung();
        patient.ventilator.mode = mode;
        // The valve's lag of 10 ms holds back that much of the final flow.
        assert_relative_eq!(
            inspired_volume(&mut patient),
            0.5 - 0.01 * final_flow,
            max_relative = 1e-3
        );
        let end = patient.reading();
        assert_abs_diff_eq!(end.flow, final_flow, epsilon = 0.01);
        assert_relative_eq!(end.pressure, R * end.flow + E * patient.volume(), max_relative = 1e-9);
    }
}

#[test]
fn pressure_control_fills_and_empties_the_lung_exponentially() {
    let mut patient = test_lung();
    patient.ventilator =
        Ventilator { rise_time: 0.0, valve_lag: 0.0, ..patient.ventilator.pressure_control(10.0) };
    let droop = 0.1 * patient.ventilator.expiratory_resistance;
    let volume = 10.0 / E * (1.0 - (-E / (R + droop)).exp());
    assert_relative_eq!(inspired_volume(&mut patient), volume, max_relative = 1e-3);
    patient.run(0.5);
    let left = volume * (-0.5 * E / (R + patient.ventilator.expiratory_resistance)).exp();
    assert_relative_eq!(patient.volume() - PEEP / E, left, max_relative = 1e-3);
}

#[test]
fn a_pause_comes_out_of_exhalation_and_a_hold_does_not() {
    let mut patient = test_lung();
    patient.ventilator.pause = 0.3;
    let mut breath_length = |hold| {
        let start = patient.time();
        patient.hold_exhalation(hold);
        until(&mut patient, Phase::Exhalation);
        until(&mut patient, Phase::Inspiration).time - start
    };
    breath_length(0.0);
    assert_abs_diff_eq!(breath_length(0.0), 5.0, epsilon = 1e-9);
    assert_abs_diff_eq!(breath_length(2.0), 7.0, epsilon = 1e-9);
}

#[test]
fn a_proposed_hold_closes_the_valve_in_35_ms_and_lasts_while_it_is_proposed() {
    let mut patient = test_lung();
    let hold = Proposal { inspiratory_hold: true, ..Proposal::NONE };
    while patient.step(&hold).phase != Phase::InspiratoryHold {}
    let held: Vec<_> = (0..1000).map(|_| patient.step(&hold)).collect();
    assert!(held[2].flow > 0.25 && held[3].flow < 0.25 && held[6].flow.abs() < 1e-12);
    assert!(held.iter().all(|reading| reading.phase == Phase::InspiratoryHold));
    assert_relative_eq!(
        held[999].pressure,
        PEEP + E * 0.5 * (1.0 - 0.01 + 0.0175),
        max_relative = 1e-3
    );
    assert_eq!(patient.step(&Proposal::NONE).phase, Phase::Exhalation);
}

#[test]
fn each_effort_triggers_one_supported_breath_and_apnoea_gets_the_backup_rate() {
    let mut patient = test_lung();
    patient.ventilator = patient.ventilator.pressure_support(8.0);
    patient.disturbances.effort =
        Effort { amplitude: 4.0, rate: 20.0, duration: 1.0, variability: 0.0 };
    let breaths_in_a_minute = |patient: &mut Simulation| {
        let before = patient.breaths();
        patient.run(60.0);
        patient.breaths() - before
    };
    patient.run(5.0);
    assert_eq!(breaths_in_a_minute(&mut patient), 20);
    patient.disturbances.effort.amplitude = 0.0;
    assert_eq!(breaths_in_a_minute(&mut patient), 6);
}

#[test]
fn pressure_support_ends_when_flow_has_fallen_to_a_quarter() {
    let mut patient = test_lung();
    patient.ventilator = patient.ventilator.pressure_support(8.0);
    until(&mut patient, Phase::Inspiration);
    let peak = patient.record(0.3).iter().map(|reading| reading.flow).fold(0.0, f64::max);
    assert_abs_diff_eq!(until(&mut patient, Phase::Exhalation).flow / peak, 0.25, epsilon = 0.04);
}

#[test]
fn the_oscillation_reaches_the_airway_in_both_phases_of_every_mode() {
    for mode in [Mode::VolumeSquare, Mode::VolumeDecelerating, Mode::PressureControl] {
        for preset in [Preset::Healthy, Preset::Copd4] {
            let ventilator =
                Ventilator { mode, ..Ventilator::volume_control(0.5, 10.0, 3.0, PEEP) };
            let mut patient = Simulation::new(preset.lung(), ventilator, RATE).unwrap();
            let readings: Vec<_> = (0..1400)
                .map(|_| {
                    patient.step(&Proposal {
                        oscillation: (TAU * 5.0 * patient.time()).sin(),
                        ..Proposal::NONE
                    })
                })
                .collect();
            for (start, phase) in [(400, Phase::Inspiration), (1000, Phase::Exhalation)] {
                let window = &readings[start..start + 200];
                assert!(window.iter().all(|reading| reading.phase == phase));
                let amplitude = tone(window, 5.0, |reading| reading.pressure).norm();
                assert!(
                    (0.5..1.1).contains(&amplitude),
                    "{mode:?} {preset:?} {phase:?}: {amplitude}"
                );
            }
        }
    }
}

#[test]
fn breathing_resumes_after_a_closed_circuit_flow() {
    let mut patient = test_lung();
    let still = Proposal { closed_circuit_flow: Some(0.0), ..Proposal::NONE };
    assert!((0..2000).all(|_| patient.step(&still).phase == Phase::ClosedCircuit));
    assert_relative_eq!(inspired_volume(&mut patient), 0.495, max_relative = 1e-3);
}

#[test]
fn impossible_settings_are_refused_by_name() {
    let (lung, ventilator) = (Preset::Ards.lung(), Preset::Ards.ventilator());
    let refused = |lung, ventilator| Simulation::new(lung, ventilator, RATE).unwrap_err().name;
    assert_eq!(
        refused(lung.clone(), Ventilator { inspiratory_time: 3.0, ..ventilator }),
        "inspiratory time"
    );
    assert_eq!(refused(Lung { inertance: f64::NAN, ..lung.clone() }, ventilator), "inertance");
    assert_eq!(refused(Lung { pathways: Vec::new(), ..lung }, ventilator), "number of pathways");
}
