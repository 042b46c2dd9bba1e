//! Undisturbed patients, measured in their inspirations.

use crate::*;
use oscivent_core::Pressure;
use oscivent_core::estimate::impedance::ImpedanceMethod;
use oscivent_sim::{Disturbances, Lung, Tissue};

#[test]
fn every_preset_is_measured_at_every_tone() {
    let mut errors = Vec::new();
    for preset in Preset::ALL {
        let mut rig = enhanced(preset);
        breathe(&mut rig, 30);
        let scores = total(&rig);
        assert_eq!(scores.len(), 7);
        assert_within(&scores, 0.07);
        errors.extend(scores.iter().flatten().map(|score| score.error));
    }
    errors.sort_by(f64::total_cmp);
    assert!(errors[errors.len() / 2] < 0.01, "{errors:.3?}");
}

#[test]
fn a_minute_gives_the_lowest_tone_of_a_stiff_lung() {
    for seed in 0..4 {
        let mut rig = enhanced(Preset::Ards);
        rig.patient = rig.patient.clone().seeded(seed);
        rig.run(60.0);
        assert_within(&total(&rig), 0.05);
    }
}

#[test]
fn a_test_lung_without_tissue_lies_within_the_margins() {
    let mut rig = bedside(Preset::Healthy);
    rig.patient.set_lung(Lung::single_compartment(5.0, 20.0, 0.01)).unwrap();
    rig.play_enhanced();
    breathe(&mut rig, 20);
    let scores = total(&rig);
    assert_within(&scores, 0.06);
    assert!(scores[0].is_ok_and(|score| score.error < score.margin), "{scores:.3?}");
}

#[test]
fn much_slow_tissue_leaves_the_lowest_tone_right_or_refused() {
    let mut answered = 0;
    for (time_constant, inspiratory_time) in [(1.0, 0.7), (2.0, 0.7), (1.0, 1.0), (2.0, 1.0)] {
        let mut rig = bedside(Preset::Healthy);
        let tissue = Tissue::elastic(0.0, 20.0).relaxing(30.0, time_constant);
        rig.patient.set_lung(Lung::parallel(7.0, 0.01, vec![tissue])).unwrap();
        rig.patient.ventilator.tidal_volume = 0.4;
        rig.patient.ventilator.inspiratory_time = inspiratory_time;
        rig.play_enhanced();
        breathe(&mut rig, 20);
        let scores = total(&rig);
        assert_within(&scores[1..], 0.05);
        if let Ok(lowest) = scores[0] {
            assert!(lowest.error < 0.1 && lowest.error < 1.3 * lowest.margin, "{lowest:.3?}");
            answered += 1;
        }
    }
    assert!(answered >= 2);
}

#[test]
fn airways_that_reopen_late_in_inspiration_do_not_pass_for_the_lung() {
    let mut rig = bedside(Preset::FlowLimited);
    let choke_pressure = Some(rig.patient.ventilator.peep + 8.0);
    rig.patient.set_lung(Lung { choke_pressure, ..rig.patient.lung().clone() }).unwrap();
    rig.play_enhanced();
    breathe(&mut rig, 20);
    assert_right_or_refused(&total(&rig));
    assert_within(&total(&rig)[2..], 0.05);
}

#[test]
fn columns_stay_aligned_down_to_forty_samples_a_second() {
    // Half a sample of skew would be 36° at the highest tone.
    let mut rig = Rig::preset(Preset::Healthy, 40.0);
    rig.patient.disturbances = Disturbances::default();
    rig.play_enhanced();
    breathe(&mut rig, 10);
    assert_within(&total(&rig), 0.02);
}

#[test]
fn noise_in_the_flow_does_not_shrink_resistance() {
    // Ten times an ordinary sensor's noise.
    let mut rig = bedside(Preset::Asthma);
    rig.patient.disturbances = Disturbances::noise(0.01, 0.03);
    rig.play_enhanced();
    breathe(&mut rig, 40);
    assert_within(&total(&rig)[2..6], 0.015);
}

#[test]
fn elastance_is_reactance_times_minus_omega() {
    let mut rig = enhanced(Preset::Asthma);
    breathe(&mut rig, 10);
    let point = latest(&rig, Part::Total).points()[1];
    let truth = rig.patient.inspiratory_impedance(TONES[1].into()).total.im;
    let truth = -std::f64::consts::TAU * f64::from(TONES[1]) * truth;
    approx::assert_relative_eq!(f64::from(point.elastance.0), truth, max_relative = 0.05);
}

#[test]
fn a_tracking_tone_does_no_harm() {
    let mut rig = enhanced(Preset::Ards);
    rig.monitor.set_tone(Pressure(1.0)).unwrap();
    breathe(&mut rig, 20);
    assert_within(&total(&rig)[1..], 0.04);
}

#[test]
fn oesophageal_pressure_parts_lung_from_chest_wall() {
    let mut rig = enhanced(Preset::Healthy);
    rig.has_oesophageal = true;
    rig.patient.disturbances = Disturbances::noise(0.02, 0.002);
    breathe(&mut rig, 15);
    assert_within(&scores(&rig, latest(&rig, Part::Lung)), 0.03);
    let chest_wall = scores(&rig, latest(&rig, Part::ChestWall));
    assert_within(&chest_wall[..4], 0.05);
    assert_right_or_refused(&chest_wall);
}

#[test]
fn a_flat_balloon_does_not_pass_the_whole_for_the_lung() {
    let mut rig = enhanced(Preset::Healthy);
    rig.patient.disturbances.oesophageal.gain_error = -0.99;
    rig.patient.disturbances.oesophageal.noise = 0.01;
    rig.has_oesophageal = true;
    breathe(&mut rig, 8);
    assert_refused(&scores(&rig, latest(&rig, Part::Lung)), Reason::NoOesophagealPressure);
}

#[test]
fn a_catheter_can_come_and_go() {
    let mut rig = enhanced(Preset::Asthma);
    for has_oesophageal in [true, false, true] {
        rig.has_oesophageal = has_oesophageal;
        breathe(&mut rig, 10);
        let last = rig.log.spectra.last().unwrap();
        assert_eq!(last.part, if has_oesophageal { Part::ChestWall } else { Part::Total });
        assert_within(&total(&rig)[1..], 0.06);
    }
    assert_within(&scores(&rig, latest(&rig, Part::Lung))[1..], 0.06);
}

#[test]
fn frequencies_that_are_not_played_are_right_or_refused() {
    for preset in [Preset::Healthy, Preset::Copd1, Preset::Copd3] {
        let mut rig = enhanced(preset);
        ask(&mut rig, &[0.04, 0.1, 0.6, 3.3, 12.0, 20.0, 40.0]);
        breathe(&mut rig, 15);
        let scores = total(&rig);
        assert_right_or_refused(&scores);
        assert_within(&scores[2..4], 0.06);
        assert_refused(&scores[..1], Reason::TooLittleExcitation);
    }
}

#[test]
fn plain_breaths_have_too_little_excitation() {
    let mut rig = bedside(Preset::Asthma);
    ask(&mut rig, &TONES);
    breathe(&mut rig, 10);
    assert_refused(&total(&rig), Reason::TooLittleExcitation);
}

#[test]
fn one_breath_is_too_few() {
    let mut rig = enhanced(Preset::Asthma);
    breathe(&mut rig, 3);
    assert_refused(&scores(&rig, &rig.log.spectra[0]), Reason::TooFewBreaths);
}

#[test]
fn the_sinusoid_series_gives_the_high_tones_and_refuses_the_lowest() {
    let mut rig = enhanced(Preset::Copd1);
    configure(&mut rig, |config| config.impedance_method = ImpedanceMethod::SinusoidSeries);
    breathe(&mut rig, 20);
    assert_eq!(latest(&rig, Part::Total).method, ImpedanceMethod::SinusoidSeries);
    let scores = total(&rig);
    assert_right_or_refused(&scores);
    assert_within(&scores[5..], 0.05);
    assert!(scores[0].is_err());
}
