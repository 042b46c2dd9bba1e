//! The tracker alone, on signals whose impedance is known in closed form.

use super::*;
use crate::breath::{Breath, BreathQuality, Frame};
use crate::signal::{Point, Timebase};
use crate::{Estimate, Flow, Hertz, PatientClass, Phase, Pressure, Reason, Seconds};
use approx::assert_abs_diff_eq;
use core::f32::consts::TAU;

const TONE: Hertz = Hertz(5.0);
const RATE: f32 = 200.0;
const INSPIRATORY_TIME: f32 = 1.0;
const PEEP: f32 = 5.0;

/// R, I and E in series. Each phase's flow is a decaying exponential, with the tone on top.
#[derive(Clone, Copy)]
struct Lung {
    resistance: f32,
    inertance: f32,
    elastance: f32,
    /// What the tone alone meets in exhalation on top of `elastance`, as behind a choke point.
    choke: f32,
    decay: f32,
    tone_flow: f32,
    /// The share of that flow which is played in inspiration.
    inspiratory_tone: f32,
    /// In cmH2O, at a frequency near the tone's.
    heartbeat: f32,
    tone: Hertz,
    expiratory_time: f32,
}

const STIFF: Lung = Lung {
    resistance: 10.0,
    inertance: 0.0,
    elastance: 60.0,
    choke: 0.0,
    decay: 0.17,
    tone_flow: 0.05,
    inspiratory_tone: 1.0,
    heartbeat: 0.0,
    tone: TONE,
    expiratory_time: 2.0,
};

impl Lung {
    fn reactance(&self) -> f32 {
        self.tone.angular() * self.inertance - self.elastance / self.tone.angular()
    }

    fn frame(&self, time: f32) -> Frame {
        let (phase, elapsed, peak, choke) = if time < INSPIRATORY_TIME {
            (Phase::Inspiration, time, 1.0, 0.0)
        } else {
            (Phase::Exhalation, time - INSPIRATORY_TIME, -1.0, self.choke)
        };
        let breathing = peak * (-elapsed / self.decay).exp();
        let to_decay = self.resistance - self.inertance / self.decay - self.elastance * self.decay;
        let (sin, cos) = (TAU * self.tone.0 * time + 0.7).sin_cos();
        let reactance = self.reactance() - choke / self.tone.angular();
        let share = if phase == Phase::Inspiration { self.inspiratory_tone } else { 1.0 };
        let tone_flow = share * self.tone_flow;
        // The heart presses on a stiff circuit, so its flow leads its pressure.
        let (beat, beat_flow) = (TAU * 4.8 * time).sin_cos();
        let (beat, beat_flow) = (self.heartbeat * beat, -0.06 * self.heartbeat * beat_flow);
        let tone = beat + tone_flow * (self.resistance * sin + reactance * cos);
        let pressure = Pressure(PEEP + to_decay * breathing + tone);
        Frame {
            point: Point { pressure, ..Point::EMPTY },
            flow: Flow(breathing + beat_flow + tone_flow * sin),
            phase,
            elapsed: Seconds(elapsed),
            remaining: Seconds(0.1),
        }
    }

    fn breathe(
        &self,
        tracker: &mut Tracker,
        quality: BreathQuality,
        spectrum: Option<(Estimate, Estimate)>,
    ) -> Tracking {
        self.breathe_through(&crate::Equipment::NONE, tracker, quality, spectrum)
    }

    fn breathe_through(
        &self,
        equipment: &crate::Equipment,
        tracker: &mut Tracker,
        quality: BreathQuality,
        spectrum: Option<(Estimate, Estimate)>,
    ) -> Tracking {
        for point in 0..((INSPIRATORY_TIME + self.expiratory_time) * RATE) as u32 {
            tracker.push(&self.frame(point as f32 / RATE));
        }
        let breath = Breath {
            inspiratory_time: Seconds(INSPIRATORY_TIME),
            expiratory_time: Seconds(self.expiratory_time),
            peep: Pressure(PEEP),
            peak_pressure: Pressure(20.0),
            ..Breath::EMPTY
        };
        let mut tracking = Tracking::EMPTY;
        assert!(tracker.finish_breath(&breath, &quality, spectrum, equipment, &mut tracking));
        tracking
    }

    fn track(&self) -> Tracking {
        self.breathe(&mut tracker(PatientClass::Adult), BreathQuality::EMPTY, None)
    }
}

fn tracker(class: PatientClass) -> Tracker {
    let mut tracker = Tracker::EMPTY;
    tracker.reset(Timebase::new(class, Hertz(RATE)), Some(TONE));
    tracker
}

fn assert_every_point_is(lung: &Lung, tolerance: f32) {
    let tracking = lung.track();
    assert!(tracking.point_count >= 6);
    for point in tracking.points() {
        assert_abs_diff_eq!(point.resistance.0, lung.resistance, epsilon = tolerance);
        assert_abs_diff_eq!(point.reactance.0, lung.reactance(), epsilon = tolerance);
    }
}

#[test]
fn a_decay_twenty_times_the_tone_does_not_leak_into_it() {
    for inertance in [0.0, 0.1] {
        for decay in [0.05, 0.17, 0.6] {
            assert_every_point_is(&Lung { inertance, decay, ..STIFF }, 0.02);
        }
    }
}

#[test]
fn a_wide_tolerance_refuses_reactance_but_not_its_differences() {
    let mut equipment = crate::Equipment::NONE;
    equipment.tolerances.flow_delay = Seconds(0.01);
    let tracker = &mut tracker(PatientClass::Adult);
    let doubtful = STIFF.breathe_through(&equipment, tracker, BreathQuality::EMPTY, None);
    assert_eq!(doubtful.end_expiratory_reactance.reason, Reason::EquipmentTolerance);
    assert!(doubtful.delta_reactance.valid);
    let (comparable, exact) = (doubtful.comparable_reactances.1, STIFF.track());
    assert_eq!(comparable.value, exact.end_expiratory_reactance.value);
    assert_eq!(comparable.margin, exact.end_expiratory_reactance.margin);
}

#[test]
fn a_clock_two_per_cent_off_costs_under_one_per_cent() {
    assert_every_point_is(&Lung { tone: TONE * 1.02, ..STIFF }, 0.1);
}

#[test]
fn amplitude_and_compliance_are_the_closed_form() {
    let tracking = STIFF.track();
    let amplitude = STIFF.tone_flow * STIFF.resistance.hypot(STIFF.reactance());
    assert_abs_diff_eq!(tracking.amplitude.value, amplitude, epsilon = 0.002);
    assert_abs_diff_eq!(tracking.end_expiratory_compliance.value, 1.0 / 60.0, epsilon = 1e-4);
}

#[test]
fn positive_reactance_gives_no_compliance() {
    let tracking = Lung { inertance: 0.1, ..STIFF }.track();
    assert!(tracking.end_expiratory_reactance.value > 1.0);
    assert_eq!(tracking.end_expiratory_compliance.reason, Reason::ReactanceNotNegative);
}

#[test]
fn no_tone_or_another_tone_gives_nothing_valid() {
    let silent = Lung { tone_flow: 0.0, decay: 0.1, ..STIFF };
    for lung in [silent, Lung { tone: Hertz(3.0), ..STIFF }, Lung { tone: Hertz(8.0), ..STIFF }] {
        let tracking = lung.track();
        assert_eq!(tracking.end_expiratory_reactance.reason, Reason::TooLittleExcitation);
        assert!(tracking.points().iter().all(|point| !point.valid && point.reactance.0.is_nan()));
        assert_eq!(tracking.flow_limitation, FlowLimitation::Unknown);
    }
}

#[test]
fn an_adult_is_flow_limited_from_a_fall_of_2_8() {
    for (fall, expected) in [(2.7, FlowLimitation::Absent), (2.9, FlowLimitation::Present)] {
        let tracking = Lung { choke: fall * TONE.angular(), decay: 0.6, ..STIFF }.track();
        assert_abs_diff_eq!(tracking.delta_reactance.value, fall, epsilon = 0.05);
        assert_eq!(tracking.flow_limitation, expected);
    }
}

#[test]
fn a_heartbeat_in_an_inspiration_with_no_tone_is_no_flow_limitation() {
    let lung = Lung { inspiratory_tone: 0.0, heartbeat: 0.1, tone_flow: 0.15, decay: 0.6, ..STIFF };
    let tracking = lung.track();
    assert_eq!(tracking.inspiratory_reactance.reason, Reason::TooLittleExcitation);
    assert_eq!(tracking.flow_limitation, FlowLimitation::Unknown);
    assert!(tracking.end_expiratory_reactance.valid && !tracking.end_inspiratory_reactance.valid);
}

#[test]
fn reactance_is_given_at_both_ends_of_the_breath() {
    let tracking = Lung { choke: 0.5 * TONE.angular(), decay: 0.6, ..STIFF }.track();
    let [full, empty] = [tracking.end_inspiratory_reactance, tracking.end_expiratory_reactance];
    assert_abs_diff_eq!(full.value, STIFF.reactance(), epsilon = 0.02);
    assert_abs_diff_eq!(empty.value, STIFF.reactance() - 0.5, epsilon = 0.02);
}

#[test]
fn a_childs_threshold_grows_with_its_impedance() {
    for (fall, expected) in [(6.0, FlowLimitation::Absent), (20.0, FlowLimitation::Present)] {
        let lung = Lung { resistance: 40.0, choke: fall * TONE.angular(), decay: 0.6, ..STIFF };
        let tracking = lung.breathe(&mut tracker(PatientClass::Child), BreathQuality::EMPTY, None);
        assert_eq!(tracking.flow_limitation, expected);
    }
}

#[test]
fn a_long_breath_fills_the_points_from_end_to_end() {
    let lung = Lung { expiratory_time: 14.0, ..STIFF };
    assert_every_point_is(&lung, 0.02);
    let points = lung.track().points;
    assert!(points.is_sorted_by(|early, late| early.time < late.time));
    assert!(!points[0].exhaling && points[MAX_TRACKING_POINTS - 1].time > Seconds(14.4));
}

#[test]
fn the_spectrum_stands_in_for_inspiration() {
    let spectrum = (Estimate::new(10.0, 0.1), Estimate::new(3.0, 0.1));
    let tracking =
        STIFF.breathe(&mut tracker(PatientClass::Adult), BreathQuality::EMPTY, Some(spectrum));
    assert!(tracking.points().iter().all(|point| point.exhaling));
    assert_abs_diff_eq!(tracking.delta_reactance.value, 3.0 - STIFF.reactance(), epsilon = 0.02);
}

#[test]
fn a_spoiled_breath_is_refused_and_the_next_is_not() {
    let mut tracker = tracker(PatientClass::Adult);
    let coughing = STIFF.breathe(
        &mut tracker,
        BreathQuality { spoiled: Reason::Cough, ..BreathQuality::EMPTY },
        None,
    );
    assert_eq!(coughing.expiratory_resistance.reason, Reason::Cough);
    let pulling =
        STIFF.breathe(&mut tracker, BreathQuality { effort: true, ..BreathQuality::EMPTY }, None);
    assert!(pulling.expiratory_resistance.valid);
}
