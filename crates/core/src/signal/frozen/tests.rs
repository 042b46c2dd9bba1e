use super::*;
use crate::{Hertz, PatientClass};

const RATE: f32 = 100.0;
const CLIPPED_PRESSURE: [(Reason, Channel); 1] = [(Reason::SensorClipped, Channel::Pressure)];
const CLIPPED_FLOW: [(Reason, Channel); 1] = [(Reason::SensorClipped, Channel::Flow)];

/// Perfect ventilators, whose flat tops are the hardest to tell from clipping.
#[derive(Clone, Copy, Debug)]
enum Mode {
    SquareFlow,
    SquarePressure,
    /// Square pressure, with a pull that makes the flow grow while the pressure is flat.
    Support,
}

/// The faults found in breaths into R 10 and E 25. `noise` is the pressure's standard deviation,
/// and flow has a twentieth of it. `sensor` turns time, pressure and flow into readings.
fn faults(
    mode: Mode,
    seconds: u32,
    noise: f32,
    mut sensor: impl FnMut(f32, f32, f32) -> (f32, f32),
) -> Vec<(Reason, Channel)> {
    let mut detector = StuckSensorDetector::EMPTY;
    detector.reset(Timebase::new(PatientClass::Adult, Hertz(RATE)));
    let mut random = fastrand::Rng::with_seed(seconds.into());
    let mut jitter = || noise * 2.0 * (random.f32() + random.f32() + random.f32() - 1.5);
    let (mut volume, mut found) = (0.0, Vec::new());
    for count in 0..seconds * RATE as u32 {
        let time = (count % 400) as f32 / RATE;
        let driven =
            |pressure: f32, pull: f32| (pressure, (pressure - 5.0 + pull) / 10.0 - 2.5 * volume);
        let (pressure, flow) = match (mode, count % 400) {
            (Mode::SquareFlow, 0..100) => (10.0 + 25.0 * volume, 0.5),
            (Mode::SquareFlow, 100..150) => (5.0 + 25.0 * volume, 0.0),
            (Mode::SquarePressure, 0..100) => driven(18.0, 0.0),
            (Mode::Support, 0..100) => driven(10.0, 60.0 * time * (1.0 - time)),
            _ => driven(5.0, 0.0),
        };
        volume += flow / RATE;
        let (pressure, flow) =
            sensor(count as f32 / RATE, pressure + jitter(), flow + jitter() / 20.0);
        let ChannelFault { reason, channel } = detector.check(Pressure(pressure), Flow(flow), None);
        if reason.is_fault() && !found.contains(&(reason, channel)) {
            found.push((reason, channel));
        }
    }
    found
}

fn round(value: f32, step: f32) -> f32 {
    (value / step).round() * step
}

/// Covers H-32.
#[test]
fn sound_sensors_raise_no_fault_at_any_noise_and_resolution() {
    for mode in [Mode::SquareFlow, Mode::SquarePressure, Mode::Support] {
        for noise in [0.0, 0.01, 0.03, 0.05, 0.1, 0.3, 1.0] {
            for step in [1e-6, 0.01, 0.02, 0.05, 0.1, 0.25, 1.0] {
                let converter = |_, p, q| (round(p, step), round(q, step / 20.0));
                let found = faults(mode, 1200, noise, converter);
                assert_eq!(found, [], "{mode:?}, noise {noise}, step {step}");
            }
        }
    }
}

#[test]
fn a_host_that_repeats_each_reading_raises_no_fault() {
    for mode in [Mode::SquareFlow, Mode::SquarePressure, Mode::Support] {
        for copies in [2, 4, 5] {
            let (mut held, mut count) = ((0.0, 0.0), 0);
            let slow = |_, p, q| {
                held = if count % copies == 0 { (p, q) } else { held };
                count += 1;
                held
            };
            assert_eq!(faults(mode, 600, 0.05, slow), [], "{mode:?}, {copies} copies");
        }
    }
}

#[test]
fn a_clipped_sensor_is_found_and_named() {
    for step in [1e-6, 0.04] {
        let clipped = |mode, pressure: f32, flows: (f32, f32)| {
            faults(mode, 20, 0.1, |_, p, q| {
                (round(p, step).min(pressure), round(q, step / 20.0).clamp(flows.0, flows.1))
            })
        };
        assert_eq!(clipped(Mode::SquareFlow, 19.0, (-9.0, 9.0)), CLIPPED_PRESSURE);
        assert_eq!(clipped(Mode::SquarePressure, 16.0, (-9.0, 9.0)), CLIPPED_PRESSURE);
        assert_eq!(clipped(Mode::SquareFlow, 99.0, (-0.7, 9.0)), CLIPPED_FLOW);
        assert_eq!(clipped(Mode::SquarePressure, 99.0, (-9.0, 0.7)), CLIPPED_FLOW);
    }
}

#[test]
fn a_quiet_pressure_sensor_is_found_clipped_under_square_flow() {
    let clipped = |_, p, q| (round(p, 0.1).min(18.0), q);
    assert_eq!(faults(Mode::SquareFlow, 20, 0.0, clipped), CLIPPED_PRESSURE);
}

#[test]
fn an_amplifier_that_saturates_with_a_little_noise_is_found_clipped() {
    let mut random = fastrand::Rng::with_seed(1);
    let ringing = |time: f32, p: f32, q: f32| {
        let ring =
            if q > 0.4 { 30.0 * (core::f32::consts::TAU * 7.0 * time).sin().max(0.0) } else { 0.0 };
        ((p + ring).min(30.0 + 0.02 * random.f32()), q)
    };
    assert_eq!(faults(Mode::SquareFlow, 8, 0.05, ringing), CLIPPED_PRESSURE);
}

#[test]
fn a_long_hold_with_a_steady_leak_is_not_a_stuck_sensor() {
    let holding = |t: f32, p, q| if t > 20.0 { (17.0 - 0.1 * (t - 20.0), 0.06) } else { (p, q) };
    assert_eq!(faults(Mode::SquareFlow, 35, 0.0, holding), []);
}

/// Covers H-13.
#[test]
fn a_stuck_sensor_is_found_and_named_with_or_without_noise() {
    for noise in [0.0, 0.1] {
        let pressure = |t: f32, p, q| (if t > 30.0 { 12.0 } else { p }, q);
        let found = faults(Mode::SquareFlow, 60, noise, pressure);
        assert_eq!(found, [(Reason::SensorStuck, Channel::Pressure)]);
        let flow = |t: f32, p, q| (p, if t > 30.0 { -0.3 } else { q });
        let found = faults(Mode::SquareFlow, 60, noise, flow);
        assert_eq!(found, [(Reason::SensorStuck, Channel::Flow)]);
    }
}
