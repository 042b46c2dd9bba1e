//! Finding breaths: each one once, and where it began.

use crate::bedside::{adult, assert_near, breathe, faults, is_valid, preset, simple};
use crate::rig::Rig;
use approx::assert_relative_eq;
use oscivent_core::{Flow, Phase, Pressure, Reason};
use oscivent_sim::{Effort, Mode, Preset, Proposal, Ventilator};

/// How far the worst start is from the ventilator's clock, in seconds.
fn worst_start(rig: &Rig) -> f64 {
    let period = 60.0 / rig.patient.ventilator.rate;
    // The virtual ventilator waits this long before its first breath.
    let first = 0.3 * rig.patient.ventilator.inspiratory_time;
    let rate = f64::from(rig.config.sample_rate.0);
    let cycles = |start: u32| (f64::from(start) / rate - first) / period;
    let errors = rig.log.breaths.iter().map(|b| cycles(b.start) - cycles(b.start).round());
    errors.map(f64::abs).fold(0.0, f64::max) * period
}

#[test]
fn found_and_announced_phases_agree() {
    let [found, announced] = [false, true].map(|announces| {
        let mut rig = preset(Preset::Ards, 200.0);
        rig.announces_phase = announces;
        breathe(&mut rig, 6)
    });
    assert_eq!((found.len(), announced.len()), (5, 5));
    for (found, announced) in found.iter().zip(&announced) {
        assert!(found.start.abs_diff(announced.start) <= 3);
        assert_relative_eq!(found.inspiratory_time.0, announced.inspiratory_time.0, epsilon = 0.02);
        assert_near(found.elastance, announced.elastance.value.into(), 0.02);
    }
}

#[test]
fn an_undeclared_oscillation_makes_no_breaths_and_leaves_peep_alone() {
    for (frequency, amplitude) in [(5.0, 2.0), (4.0, 1.5), (7.3, 2.0), (11.0, 2.0)] {
        let ventilator = Ventilator::volume_control(0.4, 17.0, 1.0, 5.0).pressure_control(8.0);
        let mut rig = simple(5.0, 20.0, ventilator, 200.0);
        for counter in 0..6000 {
            let reading = rig.patient.reading();
            let (pressure, flow) = (Pressure(reading.pressure as f32), Flow(reading.flow as f32));
            rig.monitor.tick(&oscivent_core::Sample::new(counter, pressure, flow));
            rig.process();
            let oscillation = amplitude * (std::f64::consts::TAU * frequency * reading.time).sin();
            rig.patient.step(&Proposal { oscillation, ..Proposal::NONE });
        }
        assert!((7..=8).contains(&rig.log.breaths.len()), "{frequency} Hz: {:#?}", rig.log.breaths);
        assert!(worst_start(&rig) < 0.12, "{frequency} Hz: {}", worst_start(&rig));
        for breath in &rig.log.breaths {
            assert_relative_eq!(breath.peep.0, 5.0, epsilon = 0.25 * amplitude as f32);
            assert_near(breath.elastance, 20.0, 0.05);
        }
    }
}

#[test]
fn the_enhanced_waveform_is_one_inspiration_even_unannounced() {
    let mut player = preset(Preset::Asthma, 200.0);
    player.announces_phase = true;
    player.play_enhanced();
    let mut listener = preset(Preset::Asthma, 200.0);
    for _ in 0..200 * 101 {
        player.tick(|sample| {
            let mut unannounced = *sample;
            unannounced.phase = Phase::Unknown;
            listener.monitor.tick(&unannounced);
        });
        player.process();
        listener.process();
    }
    assert_eq!(listener.log.breaths.len(), 20);
    assert!(worst_start(&listener) < 0.06);
    assert!(
        listener.log.breaths.iter().all(|breath| (breath.inspiratory_time.0 - 1.0).abs() < 0.06)
    );
}

#[test]
fn two_cmh2o_of_support_is_seen_with_or_without_effort() {
    for amplitude in [0.0, 5.0] {
        let ventilator = Ventilator::volume_control(0.4, 30.0, 0.8, 5.0).pressure_support(2.0);
        let mut rig = simple(10.0, 20.0, ventilator, 100.0);
        rig.patient.disturbances.effort =
            Effort { amplitude, rate: 18.0, duration: 1.2, variability: 0.1 };
        rig.run(42.0);
        let missed = rig.patient.breaths() - rig.log.breaths.len() as u64;
        assert!(rig.log.breaths.len() >= 9 && missed <= 2, "{missed} missed");
        assert_eq!(faults(&rig), []);
    }
}

#[test]
fn breaths_on_continuous_pressure_are_found_and_called_effort() {
    let ventilator = Ventilator::volume_control(0.4, 15.0, 1.0, 5.0);
    let mut rig =
        simple(6.0, 15.0, Ventilator { mode: Mode::ContinuousPressure, ..ventilator }, 100.0);
    rig.patient.disturbances.effort =
        Effort { amplitude: 8.0, rate: 15.0, duration: 1.6, variability: 0.0 };
    let breaths = breathe(&mut rig, 10);
    assert_eq!(breaths.len(), 9);
    assert!(breaths.iter().all(|breath| breath.effort && !is_valid(breath)));
    assert_eq!(faults(&rig), []);
}

#[test]
fn a_heartbeat_in_apnoea_is_no_breath() {
    let mut rig = preset(Preset::Healthy, 100.0);
    rig.patient.disturbances.heartbeat.amplitude = 0.5;
    rig.run(14.0);
    rig.patient.ventilator.mode = Mode::ContinuousPressure;
    rig.run(60.0);
    assert_eq!(rig.log.breaths.len(), 3);
    assert_eq!(faults(&rig), []);
}

#[test]
fn much_smaller_breaths_are_found_within_three() {
    let mut rig = simple(10.0, 25.0, Ventilator::volume_control(1.2, 15.0, 0.8, 5.0), 100.0);
    breathe(&mut rig, 4);
    rig.patient.ventilator = Ventilator::volume_control(0.2, 15.0, 1.5, 5.0);
    breathe(&mut rig, 4);
    let later = breathe(&mut rig, 4);
    assert_eq!(later.len(), 4);
    for breath in later {
        assert_relative_eq!(breath.volume_in.0, 0.2, max_relative = 0.05);
    }
}

#[test]
fn a_long_hold_stays_in_its_breath_whatever_the_sensor_reads_in_it() {
    let mut rig = adult();
    rig.run(7.0);
    rig.patient.hold_inspiration(10.0);
    rig.run_tampering(30.0, |sample| {
        if sample.pressure > Pressure(15.0) && sample.flow.abs() < Flow(0.05) {
            sample.flow -= Flow(3.0 / 60.0);
        }
    });
    let held: Vec<_> = rig.log.breaths.iter().filter(|b| b.inspiratory_time.0 > 1.1).collect();
    assert_eq!(held.len(), 1);
    assert_relative_eq!(held[0].inspiratory_time.0, 11.0, epsilon = 0.06);
    for breath in &rig.log.breaths {
        assert_near(breath.elastance, 25.0, 0.03);
        assert!(breath.leak.value.abs() < 0.002);
    }
}

#[test]
fn a_breath_already_under_way_is_never_reported_as_whole() {
    for (skipped, announces) in [(0.6, false), (1.1, false), (1.4, false), (0.6, true), (1.4, true)]
    {
        let mut rig = adult();
        rig.announces_phase = announces;
        rig.patient.run(skipped);
        rig.run(17.5 - skipped);
        let breaths = &rig.log.breaths;
        assert_eq!(breaths.iter().filter(|breath| is_valid(breath)).count(), 3);
        for breath in breaths.iter().filter(|breath| breath.volume_in.0 < 0.49) {
            assert_eq!(breath.elastance.reason, Reason::Incomplete);
        }
    }
}

#[test]
fn the_last_breath_is_reported_only_if_it_was_mostly_exhaled() {
    for (length, count) in [(8.5, 2), (9.2, 2), (11.0, 3)] {
        let mut rig = adult();
        rig.run(length);
        rig.monitor.finish();
        rig.process();
        assert_eq!(rig.log.breaths.len(), count, "after {length} s");
        assert!(rig.log.breaths.iter().all(is_valid));
    }
}

#[test]
fn the_counter_may_wrap() {
    let mut rig = adult();
    rig.counter = u32::MAX - 1000;
    let breaths = breathe(&mut rig, 6);
    assert!(breaths.len() == 5 && breaths.iter().all(is_valid));
    for pair in breaths.windows(2) {
        assert!(pair[1].start.wrapping_sub(pair[0].start).abs_diff(400) <= 1);
    }
}
