//! Offset, drift and leak.

use crate::bedside::{adult, assert_near, breathe, faults, is_valid, preset};
use crate::rig::Rig;
use oscivent_core::Reason;
use oscivent_core::breath::Breath;
use oscivent_sim::Preset;

#[test]
fn an_offset_is_corrected_and_not_called_a_leak() {
    for offset in [-0.1, -0.02, 0.02, 0.1] {
        let mut rig = adult();
        rig.patient.disturbances.flow.offset = offset;
        for breath in &breathe(&mut rig, 8)[3..] {
            assert_near(breath.resistance, 10.0, 0.03);
            assert_near(breath.elastance, 25.0, 0.03);
            assert!(breath.leak.value <= breath.leak.margin, "{offset}: {:?}", breath.leak);
        }
    }
}

#[test]
fn a_drifting_offset_is_followed() {
    let mut rig = adult();
    rig.patient.disturbances.flow.drift = 0.012 / 60.0;
    for breath in breathe(&mut rig, 25) {
        assert_near(breath.elastance, 25.0, 0.03);
    }
}

#[test]
fn a_leak_is_measured_and_corrected_within_three_breaths_of_opening_and_closing() {
    for leak in [0.005, 0.015, 0.03] {
        let mut rig = adult();
        breathe(&mut rig, 4);
        rig.patient.disturbances.leak = leak;
        for breath in &breathe(&mut rig, 8)[4..] {
            let time = breath.inspiratory_time + breath.expiratory_time;
            let lost = ((breath.volume_in - breath.volume_out) / time).0;
            assert!((breath.leak.value - lost).abs() <= breath.leak.margin, "{lost} {breath:#?}");
            assert_near(breath.resistance, 10.0, 0.06);
            assert_near(breath.elastance, 25.0, 0.06);
        }
        rig.patient.disturbances.leak = 0.0;
        for breath in &breathe(&mut rig, 6)[4..] {
            assert_near(breath.elastance, 25.0, 0.02);
            assert!(breath.leak.value < 0.002);
        }
    }
}

#[test]
fn a_leak_too_large_to_correct_is_named() {
    let mut rig = adult();
    rig.patient.ventilator = rig.patient.ventilator.pressure_control(10.0);
    breathe(&mut rig, 3);
    rig.patient.disturbances.leak = 0.25;
    let leaking = breathe(&mut rig, 8);
    assert!(leaking.len() >= 6 && !leaking[1..].iter().any(is_valid));
    assert_eq!(faults(&rig).last(), Some(&Reason::Leak));
    rig.patient.disturbances.leak = 0.0;
    assert_near(breathe(&mut rig, 5).last().unwrap().elastance, 25.0, 0.03);
}

#[test]
fn neither_peep_steps_nor_trapped_gas_are_a_leak() {
    for kind in [Preset::Healthy, Preset::Ards, Preset::Copd4, Preset::FlowLimited, Preset::Neonate]
    {
        let mut rig = preset(kind, 100.0);
        for step in [0.0, 4.0, -2.0, -2.0] {
            rig.patient.ventilator.peep += step;
            breathe(&mut rig, 4);
        }
        let minute_flow = rig.patient.ventilator.tidal_volume * rig.patient.ventilator.rate / 60.0;
        assert_eq!(rig.log.breaths.len(), 15, "{kind:?}");
        for leak in rig.log.breaths.iter().map(|breath| breath.leak) {
            assert!(leak.value <= leak.margin.max(0.03 * minute_flow as f32), "{kind:?}: {leak:?}");
        }
        assert_eq!(faults(&rig), [], "{kind:?}");
    }
}

/// Breaths of the usual adult, whose expiratory sensor reads `gain` times the flow.
fn with_mismatch(rig: &mut Rig, gain: f32, seconds: f64) -> Vec<Breath> {
    let known = rig.log.breaths.len();
    rig.run_tampering(seconds, |sample| {
        sample.flow.0 *= if sample.flow.0 < 0.0 { gain } else { 1.0 }
    });
    rig.log.breaths[known..].to_vec()
}

#[test]
fn holds_tell_a_leak_from_a_mismatch_and_both_are_corrected() {
    // Each gains or loses 4 % of the breath. The orifice's mean flow is 5 mL/s.
    for (gain, orifice, truth) in [(0.96, 0.0, 0.0), (1.04, 0.0, 0.0), (1.0, 0.0018, 0.005)] {
        let mut rig = adult();
        rig.patient.disturbances.leak = orifice;
        for _ in 0..4 {
            with_mismatch(&mut rig, gain, 24.0);
            rig.patient.hold_inspiration(3.0);
        }
        let breath = *with_mismatch(&mut rig, gain, 32.0).last().unwrap();
        assert!((breath.leak.value - truth).abs() < 0.0015, "{gain}: {:?}", breath.leak);
        assert_near(breath.elastance, 25.0, 0.01);
        assert_near(breath.resistance, 10.0, 0.012);
        assert!(rig.log.breaths.iter().all(|breath| !breath.effort), "{gain}");
    }
}
