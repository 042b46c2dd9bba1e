//! Faults of the circuit and the sensors: named, never valid, and forgotten when they end.

use crate::bedside::{adult, assert_near, breathe, faults, is_valid, preset};
use crate::rig::Rig;
use oscivent_core::waveform::{OptimalForm, Waveform};
use oscivent_core::{Flow, Phase, Pressure, Reason, Seconds, Volume};
use oscivent_sim::Preset;

/// In both modes, with and without the host's phase.
fn adults() -> impl Iterator<Item = Rig> {
    (0..4).map(|variant| {
        let mut rig = adult();
        rig.announces_phase = variant % 2 == 1;
        if variant >= 2 {
            rig.patient.ventilator = rig.patient.ventilator.pressure_control(13.0);
        }
        rig
    })
}

#[track_caller]
fn assert_named_and_recovers(reason: Reason, set: impl Fn(&mut Rig, bool)) {
    for (variant, mut rig) in adults().enumerate() {
        rig.run(14.0);
        set(&mut rig, true);
        let during = breathe(&mut rig, 4);
        assert_eq!(faults(&rig).last(), Some(&reason), "variant {variant}: {:?}", faults(&rig));
        assert!(!during.iter().skip(1).any(is_valid), "variant {variant}");
        set(&mut rig, false);
        rig.run(2.0);
        let after = breathe(&mut rig, 5);
        assert!(after.iter().rev().take(2).all(is_valid), "variant {variant}: {after:#?}");
        assert_eq!(faults(&rig).last(), Some(&Reason::None), "variant {variant}");
        for breath in rig.log.breaths.iter().filter(|breath| is_valid(breath)) {
            assert_near(breath.elastance, 25.0, 0.1);
        }
    }
}

/// Covers H-12.
#[test]
fn a_disconnection_is_named() {
    assert_named_and_recovers(Reason::Disconnection, |rig, on| {
        rig.patient.disturbances.disconnected = on;
    });
}

/// Covers H-12.
#[test]
fn a_kinked_or_blocked_tube_is_named() {
    for obstruction in [80.0, 5000.0] {
        assert_named_and_recovers(Reason::Obstruction, |rig, on| {
            rig.patient.disturbances.obstruction = if on { obstruction } else { 0.0 };
        });
    }
}

/// Covers H-13.
#[test]
fn a_reversed_sensor_is_named() {
    assert_named_and_recovers(Reason::SensorReversed, |rig, on| {
        rig.patient.disturbances.flow.reversed = on;
    });
}

#[test]
fn flow_in_the_wrong_unit_is_named() {
    for factor in [1.0 / 1000.0, 1.0 / 60.0, 10.0] {
        for (variant, mut rig) in adults().enumerate() {
            rig.run_tampering(20.0, |sample| sample.flow = sample.flow * factor);
            assert_eq!(faults(&rig).last(), Some(&Reason::FlowUnit), "{factor}, variant {variant}");
            assert!(!rig.log.breaths.iter().any(is_valid));
        }
    }
}

#[test]
fn a_circuit_that_opens_before_the_sensor_is_named_though_nothing_flows() {
    let mut rig = adult();
    rig.run(15.0);
    let mut random = fastrand::Rng::with_seed(2);
    rig.run_tampering(12.0, |sample| {
        sample.pressure = Pressure(0.1 * random.f32());
        sample.flow = Flow(0.01 * (random.f32() - 0.5));
    });
    assert_eq!(faults(&rig), [Reason::Disconnection]);
}

/// Covers H-32.
#[test]
fn the_optimal_waveform_and_the_tone_raise_no_fault_in_a_sound_patient() {
    let forms = [OptimalForm::TwoBreaths, OptimalForm::FiveBreaths, OptimalForm::NineTones];
    for kind in [Preset::Healthy, Preset::Ards, Preset::Asthma, Preset::Copd2] {
        for (form, volume) in forms.into_iter().zip([0.5, 0.3, 0.1].map(Volume)) {
            let mut rig = preset(kind, 100.0);
            rig.announces_phase = true;
            rig.monitor.set_tone(Pressure(1.0)).unwrap();
            rig.run(12.0);
            let time_limit = Seconds(30.0);
            rig.monitor.set_waveform(&Waveform::Optimal { form, volume, time_limit }).unwrap();
            rig.run(50.0);
            assert_eq!(faults(&rig), [], "{kind:?} {form:?}");
        }
    }
}

#[test]
fn a_nan_spoils_one_breath() {
    let mut rig = adult();
    rig.run_tampering(25.0, |sample| {
        if sample.counter == 850 {
            sample.flow = Flow(f32::NAN);
        }
    });
    let reasons: Vec<_> = rig.log.breaths.iter().map(|breath| breath.elastance.reason).collect();
    let none = Reason::None;
    assert_eq!(reasons, [none, none, Reason::NotFinite, none, none, none]);
}

#[test]
fn noise_and_chattering_phases_give_nothing_valid_and_leave_nothing_behind() {
    let mut random = fastrand::Rng::with_seed(3);
    let phases = [Phase::Unknown, Phase::Inspiration, Phase::InspiratoryHold, Phase::Exhalation];
    for round in 0..12 {
        let mut rig = adult();
        let (mut pressure, mut flow, mut phase) = (0.0, 0.0, Phase::Unknown);
        rig.run_tampering(24.0, |sample| {
            pressure = 0.97 * pressure + 4.0 * (random.f32() - 0.5);
            flow = 0.97 * flow + 0.4 * (random.f32() - 0.5);
            if round % 3 > 0 && random.u32(0..if round % 3 == 1 { 3 } else { 60 }) == 0 {
                phase = phases[random.usize(..phases.len())];
            }
            (sample.pressure, sample.flow, sample.phase) =
                (Pressure(10.0 + pressure), Flow(flow), phase);
        });
        assert!(!rig.log.breaths.iter().any(is_valid), "round {round}");
        let after = breathe(&mut rig, 6);
        assert_near(after.last().unwrap().elastance, 25.0, 0.03);
    }
}
