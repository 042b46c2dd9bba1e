//! What is stepped in time has the impedance that the closed form gives, and that form is the textbook's.

use std::f64::consts::{FRAC_2_PI, TAU};

use approx::assert_relative_eq;
use oscivent_sim::{Complex64, Lung, Mode, Preset, Proposal, Simulation, Tissue, Ventilator};

use crate::{assert_near, force, measured_impedance, tone};

fn jw(frequency: f64) -> Complex64 {
    Complex64::new(0.0, TAU * frequency)
}

#[test]
fn measured_impedance_of_every_preset_is_within_a_fifth_of_a_per_cent_up_to_40_hz() {
    for preset in Preset::ALL {
        for frequency in [0.25, 1.0, 5.0, 20.0, 40.0] {
            // High enough that no airway chokes and no unit is closing.
            let ventilator = Ventilator { peep: 13.0, ..preset.ventilator() };
            let mut patient = Simulation::new(preset.lung(), ventilator, 500.0).unwrap();
            let readings = force(&mut patient, frequency, 0.005 * ventilator.mean_flow());
            let truth = patient.impedance(frequency);
            assert_near(
                measured_impedance(&readings, frequency),
                truth.total,
                0.002,
                (preset, frequency),
            );
            let wall = tone(&readings, frequency, |r| r.oesophageal)
                / tone(&readings, frequency, |r| r.flow);
            assert_near(wall, truth.chest_wall, 0.003, (preset, frequency, "chest wall"));
        }
    }
}

#[test]
fn a_tone_with_five_samples_to_its_cycle_is_not_spoiled_by_aliasing() {
    for (rate, frequency) in [(40.0, 8.0), (200.0, 40.0)] {
        let mut patient = Preset::Healthy.simulation(rate).unwrap();
        let measured = measured_impedance(&force(&mut patient, frequency, 0.05), frequency);
        assert_near(measured, patient.impedance(frequency).total, 0.004, rate);
    }
}

#[test]
fn a_pressure_oscillation_meets_the_same_impedance() {
    let mut patient = Preset::Asthma.simulation(200.0).unwrap();
    patient.ventilator.mode = Mode::ContinuousPressure;
    let readings: Vec<_> = (0..800)
        .map(|_| {
            patient.step(&Proposal {
                oscillation: (TAU * 5.0 * patient.time()).sin(),
                ..Proposal::NONE
            })
        })
        .collect();
    assert_near(
        measured_impedance(&readings[400..], 5.0),
        patient.impedance(5.0).total,
        0.001,
        "asthma",
    );
}

#[test]
fn the_maxwell_ladder_is_a_constant_phase_tissue_from_0_04_to_40_hz() {
    let h = 20.0_f64;
    for g in [1.0, 3.0, 6.0, 10.0] {
        let lung = Lung::constant_phase(0.0, 0.0, g, h);
        for frequency in (0..=30).map(|tenth| 0.04 * 10_f64.powf(f64::from(tenth) / 10.0)) {
            let truth = Complex64::new(g, -h) / (TAU * frequency).powf(FRAC_2_PI * (h / g).atan());
            assert_near(lung.impedance(frequency).total, truth, 0.003, (g, frequency));
        }
    }
}

#[test]
fn shunt_viscoelastic_and_parallel_lungs_agree_where_the_published_conversion_says_so() {
    // The first COPD patient's occlusion as each of the three models, rounded to three figures.
    let viscoelastic = Lung::viscoelastic(11.7, 22.7, 7.9, 10.3);
    let shunt = Lung::airway_shunt(11.7, 33.0, 81.1, 72.7);
    let parallel =
        Lung::parallel(0.0, 0.0, vec![Tissue::elastic(83.6, 114.0), Tissue::elastic(13.6, 28.4)]);
    for frequency in [0.05, 0.25, 1.0, 16.0] {
        let truth = 11.7 + 22.7 / jw(frequency) + 7.9 / (1.0 + jw(frequency) * 7.9 / 10.3);
        assert_near(viscoelastic.impedance(frequency).total, truth, 1e-12, frequency);
        assert_near(shunt.impedance(frequency).total, truth, 0.005, frequency);
        let branches = [83.6 + 114.0 / jw(frequency), 13.6 + 28.4 / jw(frequency)];
        let both = branches[0] * branches[1] / (branches[0] + branches[1]);
        assert_near(parallel.impedance(frequency).total, both, 1e-12, frequency);
    }
}

#[test]
fn the_copd_patients_have_the_mean_impedance_that_was_measured_in_them() {
    let patients = [Preset::Copd1, Preset::Copd2, Preset::Copd3, Preset::Copd4, Preset::Copd5];
    for (frequency, measured) in
        [(0.25, Complex64::new(31.2, -20.3)), (16.0, Complex64::new(5.9, -8.0))]
    {
        let mean =
            patients.iter().map(|p| p.lung().impedance(frequency).total).sum::<Complex64>() / 5.0;
        // In hPa·s/L. The published fit missed the measurements by 0.83 on average.
        assert_near(mean * 0.980_665, measured, 0.15, frequency);
    }
}

#[test]
fn a_scaled_lung_has_the_compliance_and_resistance_asked_for() {
    for (compliance, resistance) in [(0.0005, 200.0), (0.1, 2.0)] {
        let lung = Lung { inertance: 0.0, ..Preset::Ards.lung() }.scaled(compliance, resistance);
        assert_relative_eq!(
            (lung.impedance(1e-6).total * jw(1e-6)).re,
            1.0 / compliance,
            max_relative = 1e-6
        );
        assert_relative_eq!(lung.impedance(1e6).total.re, resistance, max_relative = 1e-6);
    }
}

#[test]
fn the_stiffest_and_slackest_lungs_stay_bounded_at_one_solver_step_a_sample() {
    for preset in Preset::ALL {
        for (compliance, resistance) in [(0.0005, 2.0), (0.0005, 200.0), (0.1, 2.0), (0.1, 200.0)] {
            let ventilator = Ventilator::volume_control(10.0 * compliance, 15.0, 1.0, 5.0)
                .pressure_control(10.0);
            let mut patient =
                Simulation::new(preset.lung().scaled(compliance, resistance), ventilator, 40.0)
                    .unwrap();
            patient.set_solver_step(1.0).unwrap();
            patient.disturbances.tube = preset.tube();
            patient.disturbances.leak = 0.1 * compliance;
            let bounded = patient.record(20.0).iter().all(|r| (4.0..16.0).contains(&r.pressure));
            assert!(bounded, "{preset:?} {compliance} {resistance}");
        }
    }
}
