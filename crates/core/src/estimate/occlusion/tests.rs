//! The estimator alone, on a viscoelastic lung whose pressures are known in closed form.

use super::*;
use crate::signal::Point;
use crate::{Estimate, PatientClass, Pressure, Reason, Volume};
use fastrand::Rng;

const RATE: f32 = 200.0;
const PEEP: f32 = 5.0;
const FLOW: f32 = 0.4;
const INSPIRATION: f32 = 1.2;
// Airway resistance, static elastance, and the Maxwell element.
const R1: f32 = 6.0;
const E1: f32 = 20.0;
const E2: f32 = 8.0;
const TAU: f32 = 0.8;

/// Frames from rest, with an instant valve.
struct Bench {
    estimator: OcclusionEstimator,
    counter: u32,
    noise: f32,
    rng: Rng,
}

impl Bench {
    fn new(noise: f32) -> Self {
        let mut estimator = OcclusionEstimator::EMPTY;
        estimator.reset(Timebase::new(PatientClass::Adult, Hertz(RATE)), None);
        Self { estimator, counter: 0, noise, rng: Rng::with_seed(1) }
    }

    fn play(&mut self, phase: Phase, duration: f32, signals: impl Fn(f32) -> (f32, f32)) {
        for point in 0..(duration * RATE).round() as u32 {
            let (pressure, flow) = signals((point as f32 + 0.5) / RATE);
            let pressure = Pressure(pressure + self.noise * (self.rng.f32() - 0.5) * 12f32.sqrt());
            let point = Point { counter: self.counter, pressure, flow: Flow(flow), ..Point::EMPTY };
            let (elapsed, remaining) = (Seconds::ZERO, Seconds::ZERO);
            self.estimator.push(&Frame { point, flow: Flow(flow), phase, elapsed, remaining });
            self.counter = self.counter.wrapping_add(1);
        }
    }

    /// An inflation, a hold to which `disturbance` adds pressure, and an exhalation.
    fn hold(&mut self, duration: f32, disturbance: impl Fn(f32) -> f32) -> Occlusion {
        self.play(Phase::Inspiration, INSPIRATION, |t| {
            (PEEP + R1 * FLOW + E1 * FLOW * t + stress(t), FLOW)
        });
        self.play(Phase::InspiratoryHold, duration, |t| (held(t) + disturbance(t), 0.0));
        self.play(Phase::Exhalation, 4.0, |t| (PEEP, -FLOW * INSPIRATION * 4.0 * (-4.0 * t).exp()));
        self.finish().unwrap()
    }

    fn rested(noise: f32) -> Self {
        let mut bench = Self::new(noise);
        bench.play(Phase::Exhalation, 3.0, |_| (PEEP, 0.0));
        bench
    }

    fn finish(&mut self) -> Option<Occlusion> {
        let (spoiled, flow_doubt) = (Reason::None, Flow::ZERO);
        let quality = BreathQuality { spoiled, flow_doubt, ..BreathQuality::EMPTY };
        let mut out = Occlusion::EMPTY;
        self.estimator.finish_breath(Pressure(PEEP), &quality).then(|| {
            while !self.estimator.fit(&Equipment::NONE, &mut out) {}
            out
        })
    }

    fn series(&self) -> Option<Occlusion> {
        let mut out = Occlusion::EMPTY;
        self.estimator.series(&Equipment::NONE, &mut out).then_some(out)
    }
}

fn stress(time: f32) -> f32 {
    E2 * TAU * FLOW * (1.0 - (-time / TAU).exp())
}

fn held(time: f32) -> f32 {
    PEEP + E1 * FLOW * INSPIRATION + stress(INSPIRATION) * (-time / TAU).exp()
}

#[track_caller]
fn assert_near(estimate: Estimate, truth: f32, share: f32) {
    assert!((estimate.value - truth).abs() <= share * truth, "{estimate:?}, not {truth}");
}

#[track_caller]
fn assert_matches_the_lung(hold: &Occlusion, share: f32) {
    let volume = FLOW * INSPIRATION;
    assert_near(hold.r_min, R1, share);
    assert_near(hold.r_max, R1 + (held(0.0) - held(3.0)) / FLOW, share);
    assert_near(hold.e_static, (held(3.0) - PEEP) / volume, share);
    assert_near(hold.delta_e, (held(0.0) - held(3.0)) / volume, share);
    assert_near(hold.tau, TAU, 2.0 * share);
}

#[test]
fn a_hold_matches_the_closed_form() {
    let hold = Bench::rested(0.0).hold(6.0, |_| 0.0);
    assert_matches_the_lung(&hold, 0.005);
    assert_near(hold.p1, held(0.0) + R1 * FLOW, 0.001);
    assert_near(hold.p2, held(0.0), 0.001);
    assert_near(hold.plateau, held(3.0), 0.001);
    assert_near(hold.driving_pressure, held(3.0) - PEEP, 0.002);
    assert!((hold.volume - Volume(FLOW * INSPIRATION)).abs() < Volume(0.001));
    assert!((hold.duration.0 - 6.0).abs() < 0.02);
}

#[test]
fn the_closing_is_dated_across_the_counter_wrapping() {
    let mut bench = Bench::rested(0.0);
    bench.counter = u32::MAX - 100;
    let closing = bench.counter.wrapping_add((INSPIRATION * RATE) as u32);
    assert!(bench.hold(3.0, |_| 0.0).closing.abs_diff(closing) <= 1);
}

#[test]
fn a_shorter_hold_has_its_plateau_at_its_end() {
    assert_near(Bench::rested(0.0).hold(2.0, |_| 0.0).plateau, held(2.0), 0.002);
}

#[test]
fn a_very_long_hold_still_has_its_plateau_at_three_seconds() {
    assert_matches_the_lung(&Bench::rested(0.0).hold(20.0, |_| 0.0), 0.005);
}

#[test]
fn a_recording_that_begins_in_the_expiratory_hold_gives_intrinsic_peep() {
    let mut bench = Bench::new(0.0);
    bench.play(Phase::Unknown, 2.0, |_| (PEEP + 2.0, 0.0));
    let hold = bench.hold(4.0, |_| 0.0);
    assert_near(hold.total_peep, PEEP + 2.0, 0.001);
    assert_near(hold.intrinsic_peep, 2.0, 0.01);
}

#[test]
fn pressure_that_quickens_rises_or_dips_is_an_effort() {
    let efforts: [fn(f32) -> f32; 3] = [
        |t| -0.5 * (t - 1.5).max(0.0).powi(2),
        |t| 0.3 * t,
        |t| -(-((t - 2.0) / 0.3).powi(2)).exp(),
    ];
    let reasons = efforts.map(|effort| Bench::rested(0.03).hold(4.0, effort).reason);
    assert_eq!(reasons, [Reason::HoldEffort; 3]);
}

#[test]
fn a_heartbeat_with_a_harmonic_is_taken_off_the_jump() {
    for start in [0.0, 0.25, 0.5, 0.75] {
        let beat = |t: f32| {
            let angle = core::f32::consts::TAU * (1.3 * t + start);
            0.2 * angle.sin() + 0.08 * (2.0 * angle).sin()
        };
        assert_near(Bench::rested(0.0).hold(4.0, beat).p2, held(0.0), 0.004);
    }
}

#[test]
fn an_expiratory_hold_that_is_still_climbing_gives_no_total_peep() {
    let mut bench = Bench::rested(0.0);
    bench.play(Phase::ExpiratoryHold, 3.0, |t| (PEEP + 0.5 * (1.5 * t).floor(), 0.0));
    let hold = bench.hold(4.0, |_| 0.0);
    assert!(hold.valid && !hold.total_peep.valid && !hold.e_static.valid, "{hold:?}");
}

#[test]
fn pressure_that_keeps_falling_is_a_leak() {
    assert_eq!(Bench::rested(0.03).hold(5.0, |t| -0.5 * t).reason, Reason::HoldLeak);
}

#[test]
fn a_series_measures_what_one_noisy_hold_cannot() {
    let mut bench = Bench::rested(0.4);
    let refused = (0..8).filter(|_| !bench.hold(4.0, |_| 0.0).r_min.valid).count();
    assert!(refused >= 4, "only {refused} refused");
    let average = bench.series().unwrap();
    assert_eq!(average.repeats, 8);
    assert_matches_the_lung(&average, 0.05);
}

#[test]
fn a_series_takes_only_valid_holds_of_its_own_length_since_it_began() {
    let mut bench = Bench::rested(0.0);
    bench.hold(4.0, |_| 0.0);
    bench.estimator.begin_series();
    assert!(bench.series().is_none());
    bench.hold(4.0, |_| 0.0);
    bench.hold(4.0, |t| -0.6 * t);
    bench.hold(0.5, |_| 0.0);
    bench.hold(5.0, |_| 0.0);
    let average = bench.series().unwrap();
    assert_eq!(average.repeats, 2);
    assert_matches_the_lung(&average, 0.01);
}

#[test]
fn arbitrary_frames_give_nothing_valid_that_is_not_finite() {
    use Phase::*;
    let (mut bench, mut rng, mut holds) = (Bench::new(0.1), Rng::with_seed(2), 0);
    for _ in 0..20_000 {
        let phase =
            [Unknown, Inspiration, InspiratoryHold, Exhalation, ExpiratoryHold][rng.usize(..5)];
        let scale = [0.0, 1e-20, 1.0, 1.0, 1e4][rng.usize(..5)];
        let [pressure, flow, slope] = [(); 3].map(|()| scale * (rng.f32() - 0.3));
        let pressure = pressure + 2.0 * PEEP * rng.f32();
        bench.play(phase, 2.0 * rng.f32().powi(4), |t| (pressure + slope * t, flow));
        let found = (rng.u8(..3) == 0).then(|| bench.finish()).flatten();
        for hold in found.iter().chain(&bench.series()) {
            let all =
                [hold.p1, hold.p2, hold.plateau, hold.r_min, hold.r_max, hold.e_static, hold.tau];
            assert!(all.iter().all(|one| one.valid == (one.value + one.margin).is_finite()));
        }
        holds += u32::from(found.is_some());
    }
    assert!(holds > 20, "only {holds} holds");
}
