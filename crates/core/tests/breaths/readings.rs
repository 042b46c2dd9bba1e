//! What a breath reports, against the settings and the lung that made it.

use crate::bedside::{adult, assert_near, breathe, faults, is_valid, preset, simple};
use approx::assert_relative_eq;
use oscivent_core::{Pressure, Reason};
use oscivent_sim::{Mode, Preset, Ventilator};

#[test]
fn readings_match_the_settings_and_the_closed_form() {
    let mut rig = adult();
    for breath in &breathe(&mut rig, 5)[1..] {
        assert_relative_eq!(breath.inspiratory_time.0, 1.0, epsilon = 0.025);
        assert_relative_eq!(breath.expiratory_time.0, 3.0, epsilon = 0.025);
        assert_relative_eq!(breath.volume_in.0, 0.5, max_relative = 0.015);
        assert_relative_eq!(breath.volume_out.0, 0.5, max_relative = 0.015);
        assert_relative_eq!(breath.peep.0, 5.0, epsilon = 0.05);
        assert_relative_eq!(breath.peak_pressure.0, 5.0 + 10.0 * 0.5 + 25.0 * 0.5, epsilon = 0.5);
        // Above PEEP: 11.25 cmH2O·s of inspiration, and 0.5 L through a valve of 2 cmH2O·s/L.
        assert_relative_eq!(breath.mean_pressure.0, 5.0 + 12.25 / 4.0, epsilon = 0.1);
    }
}

#[test]
fn mechanics_are_right_from_2_ml_to_2_l_at_any_rate_and_mode() {
    let patients = [
        (200.0, 2500.0, Ventilator::volume_control(0.002, 60.0, 0.3, 5.0)),
        (90.0, 1000.0, Ventilator::volume_control(0.005, 45.0, 0.35, 5.0)),
        (50.0, 300.0, Ventilator::volume_control(0.035, 30.0, 0.6, 5.0)),
        (25.0, 50.0, Ventilator::volume_control(0.25, 25.0, 0.8, 12.0)),
        (3.0, 10.0, Ventilator::volume_control(2.0, 8.0, 2.0, 0.0)),
    ];
    for (resistance, elastance, square) in patients {
        let ramp = Ventilator { mode: Mode::VolumeDecelerating, ..square };
        let pressure = square.pressure_control(1.1 * elastance * square.tidal_volume);
        for (ventilator, rate) in
            [(square, 1000.0), (ramp, 125.0), (pressure, 40.0), (square, 40.0)]
        {
            let mut rig = simple(resistance, elastance, ventilator, rate);
            rig.run(0.9);
            breathe(&mut rig, 5);
            let breaths = &rig.log.breaths;
            assert!((4..=5).contains(&breaths.len()), "{ventilator:?} at {rate}: {breaths:#?}");
            for breath in breaths {
                assert_near(breath.resistance, resistance, 0.1);
                assert_near(breath.elastance, elastance, 0.03);
            }
            assert_eq!(faults(&rig), []);
        }
    }
}

#[test]
fn intervals_cover_the_truth_under_noise_and_a_heartbeat() {
    let mut random = fastrand::Rng::with_seed(1);
    let (mut covered, mut count) = (0, 0);
    for _ in 0..30 {
        let (resistance, elastance) = (4.0 + 20.0 * random.f64(), 12.0 + 40.0 * random.f64());
        let volume = Ventilator::volume_control(0.45, 16.0, 1.0, 6.0);
        let ventilator = if random.bool() { volume } else { volume.pressure_control(14.0) };
        let mut rig = simple(resistance, elastance, ventilator, 100.0);
        rig.patient.disturbances.heartbeat = oscivent_sim::Heartbeat {
            amplitude: 0.3 * random.f64(),
            rate: 60.0 + 50.0 * random.f64(),
        };
        for breath in breathe(&mut rig, 6) {
            for (estimate, truth) in
                [(breath.resistance, resistance), (breath.elastance, elastance)]
            {
                covered += u32::from((estimate.value - truth as f32).abs() <= estimate.margin);
                count += 1;
            }
        }
    }
    assert!(count >= 300 && covered * 100 >= count * 90, "{covered} of {count}");
}

#[test]
fn one_wild_sample_moves_neither_peak_nor_peep() {
    let mut rig = adult();
    rig.run_tampering(21.0, |sample| {
        if sample.counter % 200 == 190 {
            sample.pressure += Pressure(if sample.counter % 400 < 200 { 30.0 } else { 4.0 });
        }
    });
    assert!(rig.log.breaths.len() >= 4);
    for breath in &rig.log.breaths {
        assert_relative_eq!(breath.peak_pressure.0, 22.5, epsilon = 0.5);
        assert_relative_eq!(breath.peep.0, 5.0, epsilon = 0.3);
    }
}

#[test]
fn a_trigger_dip_is_no_part_of_peep() {
    let mut rig = adult();
    rig.run_tampering(21.0, |sample| {
        if (394..398).contains(&(sample.counter % 400)) {
            sample.pressure = Pressure(2.0);
        }
    });
    assert!(rig.log.breaths.len() >= 4);
    for breath in &rig.log.breaths {
        assert_relative_eq!(breath.peep.0, 5.0, epsilon = 0.1);
    }
}

#[test]
fn an_uneven_lung_that_repeats_itself_has_a_narrow_margin_and_a_large_misfit() {
    let breaths = breathe(&mut preset(Preset::Copd2, 100.0), 12);
    let settled = &breaths[5..];
    let mean = settled.iter().map(|it| it.elastance.value).sum::<f32>() / settled.len() as f32;
    for breath in settled {
        assert!((breath.elastance.value - mean).abs() <= breath.elastance.margin, "{breath:?}");
        assert!(breath.elastance.margin < 0.1 * mean && breath.misfit.0 > 0.5, "{breath:?}");
    }
    assert!(breathe(&mut adult(), 4).iter().all(|breath| breath.misfit.0 < 0.1));
}

#[test]
fn sound_lungs_of_every_kind_are_valid_and_blameless() {
    for kind in Preset::ALL.into_iter().filter(|&kind| kind != Preset::FlowLimited) {
        for is_enhanced in [false, true] {
            let mut rig = preset(kind, 200.0);
            if is_enhanced {
                rig.announces_phase = true;
                rig.play_enhanced();
            }
            let breaths = breathe(&mut rig, 7);
            assert!(breaths.len() >= 5);
            for breath in &breaths[1..] {
                // One compartment can say next to nothing of the second patient's lung.
                let is_vague = kind == Preset::Copd2
                    && [breath.resistance, breath.elastance]
                        .iter()
                        .all(|e| e.valid || e.reason == Reason::Imprecise);
                assert!((is_valid(breath) || is_vague) && !breath.effort, "{kind:?}: {breath:#?}");
                assert!(!breath.inspiration_only, "{kind:?}");
            }
            assert_eq!(faults(&rig), [], "{kind:?}");
        }
    }
}

#[test]
fn a_choked_lung_is_fitted_in_inspiration_until_peep_opens_it() {
    let mut rig = preset(Preset::FlowLimited, 100.0);
    rig.patient.ventilator.peep = 0.0;
    let choked = breathe(&mut rig, 7);
    rig.patient.ventilator.peep = 10.0;
    let open = breathe(&mut rig, 7);
    assert!(open[4..].iter().all(|breath| !breath.inspiration_only && is_valid(breath)));
    for breath in &choked[3..] {
        assert!(breath.inspiration_only && !breath.effort, "{breath:?}");
        assert_near(breath.elastance, open[6].elastance.value.into(), 0.1);
        assert_near(breath.resistance, open[6].resistance.value.into(), 0.15);
    }
}

#[test]
fn flow_that_dies_away_under_pressure_control_is_all_counted() {
    let ventilator = Ventilator::volume_control(0.009, 57.0, 0.33, 5.0).pressure_control(15.0);
    let mut rig = simple(65.0, 1600.0, ventilator, 250.0);
    let breaths = breathe(&mut rig, 6);
    assert_eq!(breaths.len(), 5);
    for breath in breaths {
        assert!((breath.volume_in.0 / (15.0 / 1600.0) - 1.0).abs() < 0.02, "{breath:?}");
        assert_near(breath.resistance, 65.0, 0.02);
    }
}
