//! Disturbed patients: only what is spoiled is refused, and nothing that is valid is wrong.

use crate::*;
use oscivent_core::waveform::Waveform;
use oscivent_sim::Effort;
use std::f64::consts::TAU;

/// Every total spectrum from this one on.
fn assert_never_wrong(rig: &Rig, from: usize) {
    let spectra = &rig.log.spectra[from..];
    assert!(!spectra.is_empty());
    spectra.iter().for_each(|spectrum| assert_right_or_refused(&scores(rig, spectrum)));
}

#[test]
fn effort_spoils_only_the_slow_tones_and_only_while_it_lasts() {
    let mut rig = enhanced(Preset::Ards);
    rig.patient.disturbances.effort =
        Effort { amplitude: 6.0, rate: 20.0, duration: 1.0, variability: 0.0 };
    breathe(&mut rig, 15);
    let scores = total(&rig);
    assert_refused(&scores[..4], Reason::Effort);
    assert_within(&scores[5..], 0.05);

    rig.patient.disturbances.effort.amplitude = 0.0;
    breathe(&mut rig, 4);
    assert_right_or_refused(&total(&rig));
    assert_within(&total(&rig)[2..], 0.06);
}

#[test]
fn weak_efforts_that_keep_their_own_time_give_nothing_wrong() {
    let mut rig = enhanced(Preset::Asthma);
    rig.patient.disturbances.effort =
        Effort { amplitude: 1.5, rate: 17.0, duration: 1.0, variability: 0.2 };
    breathe(&mut rig, 20);
    assert_never_wrong(&rig, 0);
    assert_within(&total(&rig)[4..], 0.05);
}

#[test]
fn a_strong_heartbeat_widens_the_intervals() {
    let margin = |amplitude| {
        let mut rig = enhanced(Preset::Asthma);
        rig.patient.disturbances.heartbeat.amplitude = amplitude;
        breathe(&mut rig, 25);
        assert_right_or_refused(&total(&rig));
        total(&rig)[2].unwrap().margin
    };
    assert!(margin(0.6) > 2.0 * margin(0.0));
}

#[test]
fn coughs_and_gaps_cost_only_their_own_breaths() {
    let mut rig = enhanced(Preset::Asthma);
    breathe(&mut rig, 8);
    rig.patient.cough(30.0).unwrap();
    breathe(&mut rig, 3);
    rig.counter += 100;
    rig.patient.run(0.5);
    breathe(&mut rig, 3);
    assert_never_wrong(&rig, 0);
    assert_within(&total(&rig)[1..], 0.05);
    assert!((9..14).contains(&latest(&rig, Part::Total).breaths));
}

#[test]
fn a_disconnection_is_followed_by_a_spectrum_within_three_breaths() {
    let mut rig = enhanced(Preset::Asthma);
    breathe(&mut rig, 10);
    rig.patient.disturbances.disconnected = true;
    rig.run(12.0);
    rig.patient.disturbances.disconnected = false;
    rig.run(3.0);
    let before = rig.log.spectra.len();
    breathe(&mut rig, 4);
    assert_never_wrong(&rig, before);
    assert_within(&total(&rig)[1..], 0.05);
}

#[test]
fn plain_breaths_between_enhanced_ones_do_not_pass_for_drift() {
    let mut rig = bedside(Preset::Asthma);
    rig.patient.ventilator = rig.patient.ventilator.pressure_control(15.0);
    ask(&mut rig, &TONES);
    rig.play_enhanced();
    breathe(&mut rig, 10);
    rig.monitor.set_waveform(&Waveform::Off).unwrap();
    breathe(&mut rig, 6);
    rig.play_enhanced();
    breathe(&mut rig, 3);
    assert_within(&total(&rig)[1..], 0.05);
}

#[test]
fn a_changed_lung_is_measured_within_three_breaths() {
    for (compliance, resistance) in [(0.7, 1.0), (1.0, 1.6)] {
        let mut rig = enhanced(Preset::Asthma);
        breathe(&mut rig, 15);
        // Into exhalation, so that every later inspiration is the new lung's.
        rig.run(2.0);
        let lung = rig.patient.lung().clone();
        let (c, r) = (compliance / lung.static_elastance(), resistance * lung.resistance());
        rig.patient.set_lung(lung.scaled(c, r)).unwrap();
        breathe(&mut rig, 1);
        let before = rig.log.spectra.len();
        breathe(&mut rig, 3);
        assert_never_wrong(&rig, before);
        assert_within(&total(&rig)[2..], 0.06);
        assert_eq!(latest(&rig, Part::Total).breaths, 3);
    }
}

#[test]
fn new_settings_keep_what_is_known_of_the_same_lung() {
    let mut rig = enhanced(Preset::Healthy);
    breathe(&mut rig, 10);
    rig.patient.ventilator.tidal_volume = 0.38;
    rig.patient.ventilator.inspiratory_time = 1.0;
    rig.play_enhanced();
    breathe(&mut rig, 4);
    assert_never_wrong(&rig, 0);
    assert_within(&total(&rig)[1..], 0.07);
}

#[test]
fn a_tube_that_was_not_declared_is_measured_with_the_patient_about_the_mean_flow() {
    for preset in [Preset::Ards, Preset::Child, Preset::Neonate] {
        let (mut rig, tube) = (enhanced(preset), preset.tube());
        rig.patient.disturbances.tube = tube;
        breathe(&mut rig, 15);
        let resistance = tube.k1 + 2.0 * tube.k2 * rig.patient.ventilator.mean_flow();
        let with_tube = |point: &SpectrumPoint| {
            let frequency = f64::from(point.frequency.0);
            let tube = Complex64::new(resistance, TAU * frequency * tube.inertance);
            score(point, rig.patient.inspiratory_impedance(frequency).total + tube)
        };
        let scores: Vec<_> = latest(&rig, Part::Total).points().iter().map(with_tube).collect();
        assert_right_or_refused(&scores);
        assert_within(&scores[1..], 0.05);
    }
}

#[test]
fn a_leak_or_an_offset_leaves_the_spectrum_right() {
    for (leak, offset) in [(0.015, 0.0), (0.0, 0.02)] {
        let mut rig = enhanced(Preset::Asthma);
        rig.patient.disturbances.leak = leak;
        rig.patient.disturbances.flow.offset = offset;
        breathe(&mut rig, 20);
        assert_never_wrong(&rig, 0);
        assert_within(&total(&rig)[1..], 0.06);
    }
}
