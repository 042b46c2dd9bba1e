//! Holds on the virtual patient, through the whole monitor.

mod rig;

use oscivent_core::estimate::occlusion::Occlusion;
use oscivent_core::{Estimate, Pressure, Reason};
use oscivent_sim::{self as sim, Lung, Mode, Preset};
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
fn a_short_pause_gives_a_plateau_and_rmin_and_no_more() {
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
fn a_hold_after_flow_has_died_away_gives_elastance_and_no_resistance() {
    let mut rig = obstructed(|rig| {
        rig.patient.set_lung(Lung::single_compartment(5.0, 40.0, 0.0)).unwrap();
        (rig.patient.ventilator.mode, rig.announces_phase) = (Mode::PressureControl, false);
    });
    let (hold, _) = occlude(&mut rig, 0.0);
    assert_near(hold.e_static, 40.0, 0.03);
    assert!(!hold.r_min.valid && !hold.r_max.valid);
}

#[test]
fn a_leak_during_a_hold_is_refused() {
    let mut rig = obstructed(|rig| rig.patient.disturbances.leak = 0.008);
    assert_eq!(occlude(&mut rig, 0.0).0.reason, Reason::HoldLeak);
}

#[test]
fn an_effort_during_a_hold_is_refused() {
    let mut rig = obstructed(|_| {});
    rig.patient.hold_inspiration(4.0);
    rig.run(3.0);
    rig.patient.gasp(1.5, 1.0).unwrap();
    rig.run(8.0);
    assert_eq!(rig.log.occlusions[0].reason, Reason::HoldEffort);
}
