use super::*;
use crate::signal::Excitation;
use approx::assert_relative_eq;

fn enhanced(volume: f32, time: f32) -> Waveform {
    Waveform::Enhanced { volume: Volume(volume), inspiratory_time: Seconds(time) }
}

/// 500 mL in 1 s, at 200 ticks a second.
fn adult() -> Plan {
    plan(enhanced(0.5, 1.0), PatientClass::Adult, 200.0, 1.5).unwrap()
}

fn exhale(generator: &mut Generator, ticks: usize) {
    (0..ticks).for_each(|_| assert_eq!(generator.tick(Phase::Exhalation), None));
}

/// Covers H-33.
#[test]
fn every_breath_has_its_volume_with_flow_between_zero_and_the_limit() {
    for class in CLASSES {
        for rate in [40.0, 62.5, 200.0, 333.3, 2000.0] {
            for (time, volume) in [(0.15, 0.002), (0.33, 0.008), (1.0, 0.45), (2.99, 2.0)] {
                for headroom in [1.3, 1.7, NO_LIMIT] {
                    let limit = headroom * volume / time;
                    let mut generator =
                        ready(&plan(enhanced(volume, time), class, rate, limit).unwrap());
                    for breath in 0..40 {
                        let ticks = (time * rate + 0.001) as usize;
                        let flows = flows(&mut generator, Phase::Inspiration, ticks);
                        assert_relative_eq!(
                            litres(&flows, rate),
                            volume.into(),
                            max_relative = 3e-3
                        );
                        assert!(flows.iter().all(|&flow| flow > 0.0 && flow <= limit.into()));
                        exhale(&mut generator, (rate * (0.2 + 0.0137 * breath as f32)) as usize);
                    }
                }
            }
        }
    }
}

#[test]
fn flow_rises_from_zero_and_returns_without_a_step() {
    let mut generator = ready(&plan(enhanced(0.5, 1.0), CLASSES[0], 2000.0, NO_LIMIT).unwrap());
    for _ in 0..20 {
        let flows = flows(&mut generator, Phase::Inspiration, 2000);
        assert!(flows[0] < 0.002 && flows[1999] < 0.002 && largest_step(&flows) < 0.02);
        exhale(&mut generator, 3500);
    }
}

#[test]
fn the_tones_run_on_from_breath_to_breath() {
    // Breaths of 3 s repeat with the 12.8 s period after 64 of them.
    let (mut generator, mut oscillation) = (ready(&adult()), Vec::new());
    for _ in 0..64 {
        let flows = flows(&mut generator, Phase::Inspiration, 200);
        oscillation.extend(flows[10..190].iter().map(|flow| flow - 0.5 / 0.95));
        oscillation.extend([0.0; 420]);
        exhale(&mut generator, 400);
    }
    let size = |harmonic: f64| component(&oscillation, 15.0 * harmonic).norm_sqr().sqrt() / 0.3;
    for harmonic in [11.0, 19.0, 31.0, 59.0, 103.0] {
        assert!(size(harmonic) > 0.04 && size(harmonic + 1.0) < 0.1 * size(harmonic));
    }
}

#[test]
fn a_late_end_adds_no_volume_and_an_early_one_does_not_spoil_the_next_breath() {
    let mut generator = ready(&adult());
    let late = flows(&mut generator, Phase::Inspiration, 300);
    assert_eq!(late[200..], [0.0; 100]);
    exhale(&mut generator, 300);
    flows(&mut generator, Phase::Inspiration, 77);
    assert_eq!(generator.tick(Phase::InspiratoryHold), None);
    let next = flows(&mut generator, Phase::Inspiration, 200);
    assert_relative_eq!(litres(&next, 200.0), 0.5, max_relative = 1e-3);
}

#[test]
fn a_start_in_mid_breath_waits_for_the_next() {
    for seen_exhalation in [0, 1] {
        let mut generator = Generator::EMPTY;
        exhale(&mut generator, seen_exhalation);
        assert_eq!(generator.tick(Phase::Inspiration), None);
        send(&adult(), &mut generator);
        assert_eq!(generator.tick(Phase::Inspiration), None);
        assert_eq!(generator.excitation(), Excitation::None);
        exhale(&mut generator, 1);
        assert!(generator.tick(Phase::Inspiration).is_some());
        assert_eq!(generator.excitation(), Excitation::Enhanced);
    }
}

#[test]
fn a_new_setting_or_a_stop_leaves_the_breath_under_way_as_it_was() {
    let undisturbed = flows(&mut ready(&adult()), Phase::Inspiration, 200);
    let smaller = plan(enhanced(0.3, 0.8), PatientClass::Adult, 200.0, 1.5).unwrap();
    for (next, volume) in [(Some(smaller), 0.3), (None, 0.0)] {
        let mut generator = ready(&adult());
        flows(&mut generator, Phase::Inspiration, 90);
        match next {
            Some(_) => assert!(!generator.make_way(Phase::Inspiration)),
            None => generator.stop(),
        }
        assert_eq!(flows(&mut generator, Phase::Inspiration, 110), undisturbed[90..]);
        assert!(generator.make_way(Phase::Exhalation));
        next.iter().for_each(|plan| send(plan, &mut generator));
        exhale(&mut generator, 1);
        let after = flows(&mut generator, Phase::Inspiration, 160);
        assert_relative_eq!(litres(&after, 200.0), volume, max_relative = 1e-3);
    }
}

/// Covers H-33.
#[test]
fn a_fault_in_any_tick_finishes_the_breath_with_plain_flow_and_hands_back() {
    for (rate, ticks, edge) in [(40.0, 40, 2), (200.0, 200, 10), (2000.0, 2000, 100)] {
        let plan = plan(enhanced(0.5, 1.0), PatientClass::Adult, rate, 0.8).unwrap();
        for fault in 1..=ticks {
            let mut generator = ready(&plan);
            exhale(&mut generator, 7 * fault % 500);
            let mut breath = flows(&mut generator, Phase::Inspiration, fault);
            generator.abandon();
            breath.extend(flows(&mut generator, Phase::Inspiration, ticks - fault));
            assert_eq!(generator.excitation(), Excitation::None);
            assert_relative_eq!(litres(&breath, rate), 0.5, max_relative = 1e-3);
            assert!(breath.iter().all(|&flow| flow > 0.0 && flow <= 0.8));
            assert_eq!(largest_step(breath.get(fault.max(edge)..ticks - edge).unwrap_or(&[])), 0.0);
            exhale(&mut generator, 1);
            assert_eq!(generator.tick(Phase::Inspiration), None);
        }
    }
}

#[test]
fn after_a_fault_the_latest_setting_resumes_with_the_next_breath() {
    let mut generator = ready(&adult());
    flows(&mut generator, Phase::Inspiration, 50);
    generator.abandon();
    generator.resume();
    assert_eq!(largest_step(&flows(&mut generator, Phase::Inspiration, 100)), 0.0);
    assert!(!generator.make_way(Phase::Inspiration) && generator.make_way(Phase::Exhalation));
    send(&plan(enhanced(0.3, 1.0), PatientClass::Adult, 200.0, 1.5).unwrap(), &mut generator);
    exhale(&mut generator, 1);
    let next = flows(&mut generator, Phase::Inspiration, 200);
    assert!(largest_step(&next[20..180]) > 0.005);
    assert_relative_eq!(litres(&next, 200.0), 0.3, max_relative = 1e-3);
}

#[test]
fn flow_swings_by_a_quarter_or_more_and_at_no_phase_needs_its_floor() {
    for ticks in (60..200).step_by(3).chain((200..=900).step_by(50)) {
        let time = ticks as f32 / 100.0;
        let plan = plan(enhanced(0.2 * time, time), PatientClass::Adult, 100.0, NO_LIMIT).unwrap();
        let (mut between, mut inner) = (ready(&plan), Vec::new());
        for _ in 0..320 {
            exhale(&mut between, 4);
            inner.extend(&flows(&mut between.clone(), Phase::Inspiration, ticks)[5..ticks - 5]);
        }
        let mean = 0.2 * ticks as f64 / (ticks - 5) as f64;
        let squares = inner.iter().map(|flow: &f64| (flow / mean - 1.0).powi(2)).sum::<f64>();
        assert!(inner.iter().all(|flow| flow / mean > 0.051), "{time} s");
        assert!(
            (squares / inner.len() as f64).sqrt() > 0.25,
            "{time} s {}",
            (squares / inner.len() as f64).sqrt()
        );
    }
}

#[test]
fn an_impossible_setting_is_named() {
    use WaveformError as E;
    let nan = f32::NAN;
    for (volume, time, rate, limit, error) in [
        (0.5, 1.0, 39.0, 1.5, E::SampleRate),
        (0.5, 1.0, nan, 1.5, E::SampleRate),
        (0.5, 1.0, 200.0, nan, E::FlowLimit),
        (nan, 1.0, 200.0, 1.5, E::Volume),
        (0.0, 1.0, 200.0, 1.5, E::Volume),
        (2.1, 3.0, 200.0, 1.5, E::AboveVolumeLimit),
        (0.5, nan, 200.0, 1.5, E::InspiratoryTime),
        (0.5, 9.1, 200.0, 1.5, E::InspiratoryTime),
        (0.01, 0.12, 40.0, 1.5, E::InspiratoryTime),
        (0.5, 1.0, 200.0, 0.53, E::BreathAboveFlowLimit),
    ] {
        assert_eq!(plan(enhanced(volume, time), PatientClass::Adult, rate, limit), Err(error));
    }
}
