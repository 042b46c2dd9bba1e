//! Occlusions, recruitment and flow limitation.

use std::f64::consts::TAU;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use oscivent_sim::{Lung, Mode, PeepTrial, Phase, Preset, Proposal, Simulation, Ventilator};

use crate::{PEEP, RATE, adult, assert_near, measured_impedance, until};

#[test]
fn a_viscoelastic_lungs_occlusion_is_the_closed_form() {
    let (r1, e1, r2, e2) = (11.7, 22.7, 7.9, 10.3);
    let mut patient = adult(Lung::viscoelastic(r1, e1, r2, e2));
    patient.ventilator.valve_lag = 0.0;
    // Neither the tube nor the leak may reach the truth.
    patient.disturbances.tube = Preset::Healthy.tube();
    patient.disturbances.leak = 0.02;
    let truth = patient.true_occlusion(10.0).unwrap();

    let tau = r2 / e2;
    let stress = 0.5 * r2 * (1.0 - (-1.0 / tau).exp());
    let left = stress * (-3.0 / tau).exp();
    assert_relative_eq!(truth.r_min, r1, max_relative = 1e-6);
    assert_relative_eq!(truth.r_min_extrapolated, r1, max_relative = 1e-3);
    assert_relative_eq!(truth.r_max, r1 + (stress - left) / 0.5, max_relative = 1e-3);
    assert_relative_eq!(truth.e_static, e1 + left / 0.5, max_relative = 1e-3);
    assert_relative_eq!(truth.delta_e, (stress - left) / 0.5, max_relative = 1e-3);
    assert_relative_eq!(truth.tau, tau, max_relative = 1e-3);
}

#[test]
fn total_peep_is_what_a_slow_lung_traps() {
    let mut patient = adult(Lung::single_compartment(48.0, 20.0, 0.0));
    patient.ventilator.valve_lag = 0.0;
    patient.run(20.0);
    let kept = (-4.0_f64 * 20.0 / 50.0).exp();
    let trapped = 20.0 * 0.5 * kept / (1.0 - kept);
    assert_relative_eq!(
        patient.true_occlusion(0.0).unwrap().total_peep,
        PEEP + trapped,
        max_relative = 1e-3
    );
}

#[test]
fn a_shunt_leaves_only_central_resistance_in_the_instant_jump() {
    let truth = adult(Lung::airway_shunt(4.0, 700.0, 24.0, 40.0)).true_occlusion(3.0).unwrap();
    assert_relative_eq!(truth.r_min, 4.0, max_relative = 1e-6);
    // The pressure falls by Rp·(Esh / (Esh + Et))² more, with a time constant of Rp / (Esh + Et).
    assert_relative_eq!(truth.r_max, 4.0 + 24.0 * (700.0_f64 / 740.0).powi(2), max_relative = 1e-3);
    assert_relative_eq!(truth.tau, 24.0 / 740.0, max_relative = 1e-3);
}

fn open_share_after(patient: &mut Simulation, pressure: f64, duration: f64) -> f64 {
    patient.ventilator.peep = pressure;
    patient.run(duration);
    patient.open_share()
}

#[test]
fn units_take_time_to_close_and_more_pressure_to_reopen() {
    let mut patient = Preset::Ards.simulation(40.0).unwrap();
    patient.set_solver_step(0.025).unwrap();
    patient.ventilator.mode = Mode::ContinuousPressure;
    let units = patient.lung().recruitment.unwrap();
    assert_abs_diff_eq!(open_share_after(&mut patient, 30.0, 60.0), 1.0, epsilon = 1e-6);

    // All but the first moments of the fall are spent below every closing pressure.
    let closing = 1.0 - units.share * (1.0 - (-1.0_f64).exp());
    assert_abs_diff_eq!(
        open_share_after(&mut patient, 0.0, units.closing_time + 0.8),
        closing,
        epsilon = 0.02
    );
    let collapsed = open_share_after(&mut patient, 0.0, 100.0);
    assert_abs_diff_eq!(collapsed, 1.0 - units.share, epsilon = 1e-6);
    assert_abs_diff_eq!(open_share_after(&mut patient, 18.0, 100.0), collapsed, epsilon = 1e-6);
    assert_abs_diff_eq!(open_share_after(&mut patient, 30.0, 100.0), 1.0, epsilon = 1e-6);
}

#[test]
fn static_elastance_is_the_slope_of_an_overdistended_lungs_curve() {
    let at = |peep| {
        Simulation::new(Preset::Ards.lung(), Ventilator { peep, ..Preset::Ards.ventilator() }, RATE)
            .unwrap()
    };
    let slope = 0.2 / (at(30.1).volume() - at(29.9).volume());
    assert_relative_eq!(at(30.0).static_elastance(), slope, max_relative = 1e-4);
    assert!(slope > 1.3 * Preset::Ards.lung().static_elastance());
}

#[test]
fn the_best_peep_is_the_step_at_which_units_begin_to_close() {
    let neonatal = PeepTrial { highest: 14.0, step: 1.0, frequency: 10.0, ..PeepTrial::default() };
    for (preset, trial) in [(Preset::Ards, PeepTrial::default()), (Preset::Neonate, neonatal)] {
        let curve = preset.simulation(RATE).unwrap().true_peep_trial(&trial).unwrap();
        let closing = preset.lung().recruitment.unwrap().highest_closing;
        assert_abs_diff_eq!(curve.best.unwrap(), closing, epsilon = trial.step / 2.0);
        assert_eq!(curve.steps.last().unwrap().peep, trial.lowest);
    }
}

#[test]
fn a_trial_that_does_not_bracket_a_peak_has_no_best_peep() {
    let high = PeepTrial { lowest: 14.0, dwell: 20.0, ..PeepTrial::default() };
    for preset in [Preset::Ards, Preset::Healthy] {
        assert_eq!(preset.simulation(RATE).unwrap().true_peep_trial(&high).unwrap().best, None);
    }
}

fn flow_limited_at(peep: f64) -> Simulation {
    let ventilator = Ventilator { peep, ..Preset::FlowLimited.ventilator() };
    let mut patient = Simulation::new(Preset::FlowLimited.lung(), ventilator, RATE).unwrap();
    patient.run(20.0);
    patient
}

#[test]
fn a_choke_ignores_downstream_pressure_until_peep_abolishes_it() {
    let exhaling_into = |peep| {
        let mut patient = flow_limited_at(2.0);
        until(&mut patient, Phase::Inspiration);
        until(&mut patient, Phase::Exhalation);
        patient.ventilator.peep = peep;
        let start = patient.volume();
        patient.run(2.0);
        start - patient.volume()
    };

    // Only the airway walls yield to the lower pressure.
    let walls = 3.0 * Preset::FlowLimited.lung().shunt_compliance;
    assert_abs_diff_eq!(exhaling_into(0.0) - exhaling_into(3.0), walls, epsilon = 0.001);
    assert!(flow_limited_at(6.0).limited_share() > 0.5);
    assert_eq!(flow_limited_at(8.5).limited_share(), 0.0);
}

#[test]
fn an_oscillation_sees_only_the_airways_while_flow_is_limited() {
    let mut patient = flow_limited_at(2.0);
    until(&mut patient, Phase::Inspiration);
    until(&mut patient, Phase::Exhalation);
    let readings: Vec<_> = (0..600)
        .map(|_| {
            patient.step(&Proposal {
                oscillation: (TAU * 5.0 * patient.time()).sin(),
                ..Proposal::NONE
            })
        })
        .collect();
    assert!(patient.is_flow_limited());
    let choked = patient.impedance(5.0).total;
    assert_near(measured_impedance(&readings[200..], 5.0), choked, 0.002, "choked");
    assert!(patient.inspiratory_impedance(5.0).total.im - choked.im > 2.8);
}
