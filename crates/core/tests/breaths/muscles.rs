//! Effort and coughs.

use crate::bedside::{adult, assert_near, breathe, is_valid, preset};
use crate::rig::Rig;
use oscivent_core::Reason;
use oscivent_core::breath::Breath;
use oscivent_sim::{Effort, Mode, Preset};

/// The patient pulls `lead` inspiratory times before each inspiration begins.
fn pull_in_every_breath(rig: &mut Rig, strength: f64, lead: f64, cycles: u32) -> Vec<Breath> {
    let inspiratory_time = rig.patient.ventilator.inspiratory_time;
    let started = rig.patient.breaths();
    while rig.patient.breaths() == started {
        rig.run(0.01);
    }
    rig.run(60.0 / rig.patient.ventilator.rate - lead * inspiratory_time);
    let pull = |_| {
        rig.patient.gasp(strength, 0.9 * inspiratory_time).unwrap();
        breathe(rig, 1)
    };
    (0..cycles).flat_map(pull).skip(1).collect()
}

#[test]
fn a_pull_with_no_trigger_dip_is_caught_in_every_mode_and_forgotten_within_three_breaths() {
    for kind in [Preset::Healthy, Preset::Ards, Preset::Asthma, Preset::Child, Preset::Neonate] {
        for mode in [Mode::VolumeSquare, Mode::VolumeDecelerating, Mode::PressureControl] {
            let mut rig = preset(kind, 200.0);
            rig.patient.ventilator.mode = mode;
            let pulled =
                [0.0, 0.3].map(|lead| pull_in_every_breath(&mut rig, 6.0, lead, 4)).concat();
            assert!(pulled.len() >= 6);
            for breath in pulled {
                assert_eq!(breath.resistance.reason, Reason::Effort, "{kind:?} {mode:?}");
            }
            let rested = breathe(&mut rig, 5);
            assert!(rested[3..].iter().all(is_valid), "{kind:?} {mode:?}");
        }
    }
}

#[test]
fn oesophageal_pressure_shows_a_pull_that_the_airway_hides() {
    let mut rig = preset(Preset::Copd4, 100.0);
    rig.has_oesophageal = true;
    assert!(breathe(&mut rig, 4).iter().all(is_valid));
    assert!(pull_in_every_breath(&mut rig, 3.0, 0.0, 5).iter().all(|breath| breath.effort));
}

#[test]
fn a_trigger_dip_marks_the_breath_that_it_starts() {
    let mut rig = adult();
    let ventilator = &mut rig.patient.ventilator;
    (ventilator.trigger_flow, ventilator.expiratory_resistance) = (0.08, 10.0);
    ventilator.rate = 8.0;
    rig.patient.disturbances.effort =
        Effort { amplitude: 4.0, rate: 14.0, duration: 0.8, variability: 0.0 };
    let breaths = breathe(&mut rig, 5);
    assert!(breaths.len() >= 7 && breaths[1..].iter().all(|breath| breath.effort));
}

#[test]
fn an_uneven_rhythm_gives_away_pressure_support() {
    let mut rig = preset(Preset::Healthy, 100.0);
    rig.patient.ventilator = rig.patient.ventilator.pressure_support(8.0);
    rig.patient.disturbances.effort =
        Effort { amplitude: 4.0, rate: 12.0, duration: 1.6, variability: 0.2 };
    rig.run(120.0);
    let breaths = &rig.log.breaths[2..];
    let caught = breaths.iter().filter(|breath| breath.effort).count();
    assert!(
        breaths.len() >= 18 && caught * 10 >= breaths.len() * 9,
        "{caught} of {}",
        breaths.len()
    );
}

#[test]
fn an_effort_that_triggers_nothing_marks_the_breath_that_it_interrupts() {
    let mut rig = adult();
    rig.run(2.8);
    rig.patient.gasp(3.0, 0.7).unwrap();
    rig.run(15.0);
    let efforts: Vec<_> = rig.log.breaths.iter().map(|breath| breath.effort).collect();
    assert_eq!(efforts, [true, false, false, false]);
}

#[test]
fn a_cough_spoils_its_own_breath_and_no_valid_breath_is_wrong() {
    for into_breath in [0.3, 0.6, 1.8, 2.8] {
        let mut rig = adult();
        rig.run(12.0 + into_breath);
        rig.patient.cough(25.0).unwrap();
        rig.run(17.0 - into_breath);
        let breaths = &rig.log.breaths;
        assert!(breaths[..3].iter().all(is_valid));
        assert_eq!(breaths[3].elastance.reason, Reason::Cough, "{into_breath} s: {breaths:#?}");
        assert!(breaths.iter().rev().take(2).all(is_valid));
        for breath in breaths.iter().filter(|breath| is_valid(breath)) {
            assert_near(breath.elastance, 25.0, 0.05);
        }
    }
}
