//! Holds on the virtual patient, through the whole monitor.

mod rig;

use oscivent_core::estimate::occlusion::Occlusion;
use oscivent_core::{Circuit, Estimate, Flow, Pressure, Reason, Resistance};
use oscivent_sim::{self as sim, Effort, Lung, Mode, Preset};
use rig::Rig;

const EXPIRATORY_HOLD: f64 = 3.0;

fn settled(preset: Preset, change: impl FnOnce(&mut Rig)) -> Rig {
    let mut rig = Rig::preset(preset, 200.0);
    rig.patient.set_solver_step(0.001).unwrap();
    change(&mut rig);
    rig.run(5.8 * breath(&rig));
    rig
}

/// An obstructed lung with one time constant of relaxation, and a few cmH2O of intrinsic PEEP.
fn obstructed(change: impl FnOnce(&mut Rig)) -> Rig {
    settled(Preset::Ards, |rig| {
        rig.patient.set_lung(Lung::viscoelastic(20.0, 18.0, 7.0, 9.0)).unwrap();
        rig.patient.ventilator.peep = 4.0;
        change(rig);
    })
}

fn breath(rig: &Rig) -> f64 {
    60.0 / rig.patient.ventilator.rate
}

/// A 4 s hold after an expiratory hold of this length, and its truth.
fn occlude(rig: &mut Rig, expiratory_hold: f64) -> (Occlusion, sim::Occlusion) {
    let truth = rig.patient.true_occlusion(expiratory_hold).unwrap();
    rig.patient.hold_exhalation(expiratory_hold);
    rig.patient.hold_inspiration(4.0);
    rig.run(expiratory_hold + 4.0 + 2.0 * breath(rig));
    assert_eq!(rig.log.occlusions.len(), 1);
    (rig.log.occlusions[0], truth)
}

#[track_caller]
fn assert_near(estimate: Estimate, truth: f64, share: f64) {
    assert!((f64::from(estimate.value) / truth - 1.0).abs() <= share, "{estimate:?}, not {truth}");
}

#[track_caller]
fn assert_right((hold, truth): (Occlusion, sim::Occlusion)) {
    assert_near(hold.plateau, truth.p3, 0.02);
    assert_near(hold.r_min, truth.r_min, 0.06);
    assert_near(hold.r_max, truth.r_max, 0.06);
    assert_near(hold.e_static, truth.e_static, 0.04);
}

#[test]
fn the_five_copd_patients_give_their_published_mechanics() {
    // Table 5 of the COPD study, as R1, E1, R2 and E2, with Table 4's τ.
    let published = [
        (Preset::Copd1, [11.7, 22.7, 7.9, 10.3], 0.77),
        (Preset::Copd2, [23.9, 21.1, 26.6, 77.5], 0.34),
        (Preset::Copd3, [12.6, 12.2, 11.3, 11.5], 0.98),
        (Preset::Copd4, [20.2, 18.4, 7.6, 8.4], 0.91),
        (Preset::Copd5, [23.8, 16.1, 6.1, 7.5], 0.81),
    ];
    for (preset, [r1, e1, r2, e2], tau) in published {
        let mut rig = settled(preset, |rig| {
            rig.patient.set_lung(Lung::viscoelastic(r1, e1, r2, e2)).unwrap();
            rig.announces_phase = false;
        });
        let (hold, truth) = occlude(&mut rig, EXPIRATORY_HOLD);
        assert_right((hold, truth));
        assert_near(hold.r_min, r1, 0.06);
        assert_near(hold.e_static, e1, 0.05);
        assert_near(hold.delta_e, truth.delta_e, 0.12);
        assert_near(hold.tau, tau, 0.15);
    }
}

#[test]
fn every_flow_shape_gives_the_same_lung_announced_or_not() {
    for mode in [Mode::VolumeSquare, Mode::VolumeDecelerating, Mode::PressureControl] {
        for announces_phase in [true, false] {
            let mut rig = obstructed(|rig| {
                (rig.patient.ventilator.mode, rig.announces_phase) = (mode, announces_phase);
                rig.patient.ventilator.inspiratory_pressure = 16.0;
            });
            assert_right(occlude(&mut rig, EXPIRATORY_HOLD));
        }
    }
}

#[test]
fn a_hold_after_the_enhanced_waveform_gives_the_same_lung() {
    let (hold, truth) = occlude(&mut obstructed(Rig::play_enhanced), EXPIRATORY_HOLD);
    assert_near(hold.r_min, truth.r_min, 0.06);
    assert_near(hold.e_static, truth.e_static, 0.04);
}

#[test]
fn a_tracking_tone_does_not_spoil_a_hold() {
    let mut rig = obstructed(|rig| rig.monitor.set_tone(Pressure(1.0)).unwrap());
    let (hold, truth) = occlude(&mut rig, EXPIRATORY_HOLD);
    assert_right((hold, truth));
    assert_near(hold.tau, truth.tau, 0.15);
}

#[test]
fn a_slow_valve_does_not_lower_rmin() {
    let mut rig = obstructed(|rig| rig.patient.ventilator.closing_time = 0.1);
    let (hold, truth) = occlude(&mut rig, EXPIRATORY_HOLD);
    assert!(f64::from(hold.volume.0) > 1.03 * truth.volume);
    assert_near(hold.r_min, truth.r_min, 0.025);
    assert_near(hold.e_static, truth.e_static, 0.02);
}

#[test]
fn an_expiratory_hold_alone_gives_intrinsic_peep_announced_or_not() {
    for announces_phase in [true, false] {
        let mut rig = obstructed(|rig| rig.announces_phase = announces_phase);
        let truth = rig.patient.true_occlusion(EXPIRATORY_HOLD).unwrap();
        rig.patient.hold_exhalation(EXPIRATORY_HOLD);
        rig.run(10.0);
        let [hold] = rig.log.expiratory_holds[..] else { panic!("not one expiratory hold") };
        assert!(truth.total_peep > 5.5 && rig.log.occlusions.is_empty());
        assert!((hold.duration.0 - 3.0).abs() < 0.2);
        assert_near(hold.total_peep, truth.total_peep, 0.03);
        assert_near(hold.set_peep, 4.0, 0.08);
    }
}

#[test]
fn trapped_gas_is_allowed_for_without_an_expiratory_hold() {
    let mut rig = obstructed(|rig| rig.patient.ventilator.rate = 15.0);
    let (hold, truth) = occlude(&mut rig, 0.0);
    assert!((truth.p3 - 4.0) / truth.volume > 1.1 * truth.e_static, "too little is trapped");
    assert_near(hold.e_static, truth.e_static, 0.05);
}

#[test]
fn peep_hidden_behind_closed_airways_refuses_static_elastance() {
    for mode in [Mode::VolumeSquare, Mode::VolumeDecelerating] {
        let mut rig = settled(Preset::FlowLimited, |rig| rig.patient.ventilator.mode = mode);
        let (hold, truth) = occlude(&mut rig, 0.0);
        assert_near(hold.plateau, truth.p3, 0.02);
        assert!(!hold.e_static.valid && !hold.total_peep.valid, "{hold:?}");
    }
}

#[test]
fn a_very_short_pause_gives_a_plateau_and_rmin_and_no_more() {
    let mut rig = obstructed(|rig| rig.patient.ventilator.pause = 0.3);
    rig.log.occlusions.clear();
    rig.run(4.0 * breath(&rig));
    assert_eq!(rig.log.occlusions.len(), 4);
    for pause in &rig.log.occlusions {
        assert!(pause.valid, "{pause:?}");
        assert_near(pause.r_min, 20.0, 0.06);
        let rest = [pause.r_max, pause.e_static, pause.delta_e, pause.tau];
        assert_eq!(rest.map(|estimate| estimate.reason), [Reason::HoldTooShort; 4]);
    }
}

#[test]
fn ordinary_breaths_hold_no_holds() {
    for preset in Preset::ALL {
        for mode in [Mode::VolumeSquare, Mode::PressureControl] {
            let rig = settled(preset, |rig| {
                (rig.patient.ventilator.mode, rig.announces_phase) = (mode, false);
            });
            assert!(rig.log.occlusions.is_empty(), "{preset:?} in {mode:?}");
            assert!(rig.log.expiratory_holds.is_empty(), "{preset:?} in {mode:?}");
        }
    }
}

#[test]
fn a_hold_after_flow_has_died_away_gives_elastance_and_no_rmax() {
    let mut rig = obstructed(|rig| {
        rig.patient.set_lung(Lung::single_compartment(5.0, 40.0, 0.0)).unwrap();
        (rig.patient.ventilator.mode, rig.announces_phase) = (Mode::PressureControl, false);
    });
    let (hold, _) = occlude(&mut rig, 0.0);
    assert_near(hold.e_static, 40.0, 0.03);
    assert!(!hold.p1.valid && !hold.r_max.valid);
    assert!(hold.r_min.get().is_none_or(|r_min| (r_min - 5.0).abs() < 0.5), "{hold:?}");
}

/// One compartment of 10 cmH2O·s/L and 25 cmH2O/L, whose plateau is the same whenever it is read.
fn simple(change: impl FnOnce(&mut Rig)) -> Rig {
    settled(Preset::Healthy, |rig| {
        rig.patient.set_lung(Lung::single_compartment(10.0, 25.0, 0.0)).unwrap();
        change(rig);
    })
}

/// The one hold that follows a request for `seconds`.
fn hold_for(rig: &mut Rig, seconds: f64) -> Occlusion {
    rig.log.occlusions.clear();
    rig.patient.hold_inspiration(seconds);
    rig.run(seconds + 3.0 * breath(rig));
    let [hold] = rig.log.occlusions[..] else { panic!("{:?}", rig.log.occlusions) };
    hold
}

#[test]
fn half_a_second_gives_elastance_in_every_mode_announced_or_not() {
    for mode in [Mode::VolumeSquare, Mode::VolumeDecelerating, Mode::PressureControl] {
        for announces_phase in [true, false] {
            let mut rig = simple(|rig| {
                (rig.patient.ventilator.mode, rig.announces_phase) = (mode, announces_phase);
            });
            let hold = hold_for(&mut rig, 0.5);
            assert_near(hold.e_static, 25.0, 0.04);
            assert_near(hold.driving_pressure, 25.0 * f64::from(hold.volume.0), 0.04);
            assert!(hold.r_min.get().is_none_or(|r_min| (r_min - 10.0).abs() < 1.0), "{hold:?}");
            assert!((hold.plateau_time.0 - 0.5).abs() < 0.06 && !hold.effort, "{hold:?}");
        }
    }
}

#[test]
fn an_idle_inspiration_is_no_hold_but_a_hold_that_prolongs_it_is() {
    let mut rig = simple(|rig| {
        rig.patient.set_lung(Lung::single_compartment(5.0, 40.0, 0.0)).unwrap();
        let set = &mut rig.patient.ventilator;
        (set.mode, set.inspiratory_time, set.rate) = (Mode::PressureControl, 2.4, 10.0);
        rig.announces_phase = false;
    });
    rig.log.occlusions.clear();
    rig.run(3.0 * breath(&rig));
    assert!(rig.log.occlusions.is_empty(), "{:?}", rig.log.occlusions);
    assert_near(hold_for(&mut rig, 0.6).e_static, 40.0, 0.03);
}

#[test]
fn a_patient_who_pauses_on_cpap_has_made_no_hold() {
    let mut rig = simple(|rig| {
        (rig.patient.ventilator.mode, rig.announces_phase) = (Mode::ContinuousPressure, false);
    });
    rig.log.breaths.clear();
    // Each breath is held in by the patient for 0.8 s, at a pressure that only wanders.
    let mut tick = 0;
    rig.run_tampering(40.0, |sample| {
        let time = f32::from(tick % 800u16) / 200.0;
        let (flow, pressure) = match time {
            ..1.0 => (0.5, 4.5),
            ..1.8 => (0.0, 6.0),
            _ => (-1.25 * (-2.5 * (time - 1.8)).exp(), 5.0),
        };
        sample.flow = Flow(flow + 0.002 * (37.0 * time).sin());
        sample.pressure = Pressure(pressure + 0.1 * (29.0 * time).sin());
        tick += 1;
    });
    assert!(rig.log.breaths.len() >= 8 && rig.log.occlusions.is_empty());
}

#[test]
fn an_earlier_expiratory_hold_stands_for_five_minutes_at_the_same_settings() {
    // Total PEEP from an expiratory hold, and from an inspiratory hold this long after a `change`.
    let total_peeps = |seconds, change: fn(&mut sim::Ventilator)| {
        let mut rig = obstructed(|rig| rig.patient.ventilator.rate = 18.0);
        rig.patient.hold_exhalation(EXPIRATORY_HOLD);
        rig.run(10.0);
        change(&mut rig.patient.ventilator);
        rig.run(seconds);
        (rig.log.expiratory_holds[0].total_peep.value, hold_for(&mut rig, 1.0).total_peep.value)
    };
    let (held, used) = total_peeps(240.0, |_| {});
    assert_eq!(held, used);
    for (held, used) in [
        total_peeps(300.0, |_| {}),
        total_peeps(20.0, |set| set.peep -= 1.0),
        total_peeps(20.0, |set| set.tidal_volume *= 0.8),
        total_peeps(20.0, |set| set.rate *= 0.8),
    ] {
        assert!(held.is_finite() && held != used, "{held}");
    }
}

#[test]
fn the_margin_of_total_peep_covers_a_small_change_since_the_expiratory_hold() {
    let mut rig = Rig::preset(sim::Preset::Healthy, 100.0);
    rig.run(15.0);
    rig.patient.hold_exhalation(EXPIRATORY_HOLD);
    rig.run(10.0);
    rig.patient.ventilator.peep -= 0.5;
    rig.run(20.0);
    let truth = rig.patient.true_occlusion(EXPIRATORY_HOLD).unwrap().total_peep as f32;
    let total = hold_for(&mut rig, 1.0).total_peep;
    assert!(total.valid && (total.value - truth).abs() <= total.margin, "{total:?}, not {truth}");
}

#[test]
fn a_cuff_leak_of_up_to_a_fifth_of_the_breath_is_corrected() {
    for orifice in [0.003, 0.008, 0.012] {
        for expiratory_hold in [0.0, EXPIRATORY_HOLD] {
            let mut rig = obstructed(|rig| {
                (rig.patient.ventilator.rate, rig.patient.disturbances.leak) = (15.0, orifice);
            });
            rig.run(40.0);
            let (hold, truth) = occlude(&mut rig, expiratory_hold);
            assert_near(hold.e_static, truth.e_static, 0.07);
            assert_near(hold.r_min, truth.r_min, 0.06);
        }
    }
}

#[test]
fn a_mismatch_between_the_flow_sensors_is_taken_for_no_leak() {
    for gain in [0.96, 1.04] {
        let mut rig = simple(|_| {});
        let mismatch = |rig: &mut Rig, seconds| {
            rig.run_tampering(seconds, |sample| {
                sample.flow.0 *= if sample.flow.0 < 0.0 { gain } else { 1.0 };
            });
        };
        mismatch(&mut rig, 40.0);
        rig.patient.hold_inspiration(3.2);
        mismatch(&mut rig, 15.0);
        assert_near(rig.log.occlusions[0].e_static, 25.0, 0.03);
    }
}

#[test]
fn a_pull_in_the_middle_of_a_hold_is_left_out() {
    let mut rig = obstructed(|_| {});
    let truth = rig.patient.true_occlusion(0.0).unwrap();
    rig.patient.hold_inspiration(4.0);
    rig.run(3.0);
    rig.patient.gasp(4.0, 1.0).unwrap();
    rig.run(8.0);
    let hold = rig.log.occlusions[0];
    assert!(hold.effort);
    assert_near(hold.plateau, truth.p3, 0.02);
}

#[test]
fn a_pause_in_pressure_support_is_read_once_the_muscles_have_relaxed() {
    for announces_phase in [true, false] {
        let mut rig = simple(|rig| {
            rig.patient.ventilator = rig.patient.ventilator.pressure_support(8.0);
            rig.patient.disturbances.effort =
                Effort { amplitude: 8.0, rate: 14.0, duration: 1.1, variability: 0.1 };
            rig.announces_phase = announces_phase;
        });
        rig.patient.hold_inspiration(1.5);
        rig.run(15.0);
        let [hold] = rig.log.occlusions[..] else { panic!("{:?}", rig.log.occlusions) };
        assert!(hold.effort && !hold.r_min.valid && !hold.p2.valid, "{hold:?}");
        assert_near(hold.e_static, 25.0, 0.05);
    }
}

#[test]
fn lost_samples_cost_only_their_own_part_of_a_hold() {
    let mut rig = simple(|_| {});
    rig.patient.hold_inspiration(3.2);
    while rig.patient.reading().phase != sim::Phase::InspiratoryHold {
        rig.run(0.005);
    }
    rig.run(1.0);
    rig.run_tampering(0.3, |sample| sample.pressure.0 = f32::NAN);
    rig.run(10.0);
    let hold = rig.log.occlusions[0];
    assert_near(hold.e_static, 25.0, 0.03);
    assert_near(hold.r_min, 10.0, 0.05);
}

#[test]
fn the_tolerance_of_a_declared_circuit_widens_the_margins() {
    let margins = |tolerance| {
        let mut rig = simple(|rig| {
            rig.patient.disturbances.circuit =
                sim::Circuit { compliance: 0.002, resistance: 1.0, sensors_inside: true };
            let equipment = &mut rig.config.equipment;
            equipment.circuit = Some(Circuit { compliance: 0.002, resistance: Resistance(1.0) });
            equipment.tolerances.circuit = tolerance;
            *rig = Rig::new(rig.patient.clone(), rig.config);
        });
        let hold = hold_for(&mut rig, 3.2);
        [hold.e_static.margin.powi(2), hold.r_min.margin.powi(2)]
    };
    let ([exact_e, exact_r], [rough_e, rough_r]) = (margins(0.0), margins(0.2));
    // A fifth of the compliance, times the square of the elastance.
    assert!(((rough_e - exact_e).sqrt() - 0.25).abs() < 0.03, "{exact_e} {rough_e}");
    assert!(rough_r > exact_r + 0.2 * 0.2, "{exact_r} {rough_r}");
}
