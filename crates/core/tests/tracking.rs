//! Within-breath tracking through the monitor, against the virtual patient's own impedance.

mod rig;
mod tracking_patients;

use oscivent_core::estimate::tracking::{FlowLimitation, Tracking};
use oscivent_core::{Pressure, Reason};
use oscivent_sim::{Complex64, Preset};
use rig::Rig;
use std::collections::BTreeMap;
use tracking_patients::{CONDITIONS, Condition, Share, cohort_size, patient};

/// Breaths in which the monitor learns the patient's leak and scatter.
const LEARNING: usize = 4;

/// The lung at each sample: its impedance at the tone, and whether flow is limited.
struct Truth {
    samples: Vec<(Complex64, bool)>,
    rate: f32,
}

impl Truth {
    fn record(rig: &mut Rig, breaths: u64) -> Self {
        let (mut samples, tone) = (Vec::new(), rig.config.tracking_frequency.0.into());
        while rig.patient.breaths() <= breaths {
            samples.push((rig.patient.impedance(tone).total, rig.patient.is_flow_limited()));
            rig.tick(|_| {});
            rig.process();
        }
        Self { samples, rate: rig.config.sample_rate.0 }
    }

    /// The mean impedance and the share of time limited, between two times in a breath.
    fn over(&self, tracking: &Tracking, from: f32, to: f32) -> (Complex64, f64) {
        let index = |time: f32| tracking.start as usize + (time * self.rate) as usize;
        let samples = &self.samples[index(from.min(to))..=index(to)];
        let count = samples.len() as f64;
        let limited = samples.iter().filter(|(_, limited)| *limited).count() as f64;
        (samples.iter().map(|(impedance, _)| impedance).sum::<Complex64>() / count, limited / count)
    }
}

#[derive(Default)]
struct Score {
    valid_points: Share,
    valid_means: Share,
    covered: Share,
    within_tenth: Share,
    sensitivity: Share,
    specificity: Share,
}

impl Score {
    fn judge(&mut self, resistance: f32, reactance: f32, margin: f32, truth: Complex64) {
        if margin.is_finite() {
            for error in [f64::from(resistance) - truth.re, f64::from(reactance) - truth.im] {
                self.covered.count(error.abs() <= margin.into());
                self.within_tenth.count(error.abs() <= 0.1 * truth.norm());
            }
        }
    }

    fn add(&mut self, rig: &Rig, truth: &Truth) {
        let cycle = rig.config.tracking_frequency.period().0;
        let edge = 0.12 / rig.config.class.pace();
        for (tracking, breath) in rig.log.tracking.iter().zip(&rig.log.breaths).skip(LEARNING) {
            let over = |from, to| truth.over(tracking, from, to);
            for point in tracking.points() {
                let (impedance, _) = over(point.time.0 - cycle, point.time.0 + cycle);
                self.valid_points.count(point.valid);
                self.judge(point.resistance.0, point.reactance.0, point.margin.0, impedance);
            }
            let (turn, exhalation) = (breath.inspiratory_time.0, breath.expiratory_time.0);
            let (pause, end) = (rig.patient.ventilator.pause as f32, turn + exhalation);
            let late = end - (5.0 * cycle).min(0.5 * exhalation);
            for (resistance, reactance, (impedance, _)) in [
                (
                    tracking.inspiratory_resistance,
                    tracking.inspiratory_reactance,
                    over(edge, turn - pause),
                ),
                (
                    tracking.expiratory_resistance,
                    tracking.expiratory_reactance,
                    over(turn + edge, end),
                ),
                (
                    tracking.end_expiratory_resistance,
                    tracking.end_expiratory_reactance,
                    over(late, end),
                ),
            ] {
                self.valid_means.count(reactance.valid);
                self.judge(resistance.value, reactance.value, reactance.margin, impedance);
            }
        }
        // A patient's limitation is what most of the breaths that decide say. None is a miss.
        let breaths = || rig.log.tracking.iter().skip(LEARNING);
        let said = |word| breaths().filter(|tracking| tracking.flow_limitation == word).count();
        let (present, absent) = (said(FlowLimitation::Present), said(FlowLimitation::Absent));
        let limited = truth.samples.iter().filter(|(_, limited)| *limited).count();
        if 3 * limited > truth.samples.len() {
            self.sensitivity.count(present > absent);
        } else if limited == 0 {
            self.specificity.count(absent > present);
        }
    }
}

/// `COHORT=1320 cargo test --test tracking cohort -- --nocapture` prints the documented figures.
#[test]
fn a_cohort_is_right_or_refused_with_honest_margins() {
    use Preset::*;
    let presets = [
        Healthy,
        Ards,
        Asthma,
        Copd1,
        Copd2,
        Copd4,
        FlowLimited,
        FlowLimited,
        Child,
        Neonate,
        Neonate,
    ];
    let mut scores = BTreeMap::<Option<Condition>, Score>::new();
    for seed in 0..cohort_size(66) {
        let (preset, condition) =
            (presets[seed % presets.len()], CONDITIONS[seed % CONDITIONS.len()]);
        let mut rig = patient(seed, preset, condition, |lung, ventilator, random| {
            if let Some(choke) = lung.choke_pressure.filter(|_| random.u8(0..4) == 0) {
                ventilator.peep = choke + 3.0;
            }
        });
        let truth = Truth::record(&mut rig, 12);
        for group in [None, Some(condition)] {
            scores.entry(group).or_default().add(&rig, &truth);
        }
    }
    println!("valid points | valid means | covered | within a tenth | sensitivity | specificity");
    for (group, score) in &scores {
        let Score { valid_points, valid_means, covered, within_tenth, sensitivity, specificity } =
            score;
        println!(
            "{valid_points}|{valid_means}|{covered}|{within_tenth}|{sensitivity}|{specificity}| {group:?}"
        );
    }
    let all = &scores[&None];
    assert!(all.within_tenth.percent() >= 99.0);
    assert!((90.0..=99.0).contains(&all.covered.percent()));
    assert!(all.sensitivity.reaches(98.0) && all.specificity.reaches(98.0));
    assert!(scores[&Some(Condition::Clean)].valid_means.percent() >= 90.0);
    assert!(scores[&Some(Condition::Effort)].valid_means.percent() >= 60.0);
}

#[test]
fn peep_above_the_choke_pressure_abolishes_flow_limitation() {
    let mut rig = Rig::preset(Preset::FlowLimited, 200.0);
    rig.monitor.set_tone(Pressure(1.0)).unwrap();
    for (peep, expected) in [(2.0, FlowLimitation::Present), (11.0, FlowLimitation::Absent)] {
        rig.patient.ventilator.peep = peep;
        rig.run(18.0);
        assert_eq!(rig.log.tracking.last().unwrap().flow_limitation, expected);
    }
}

#[test]
fn a_tone_that_the_host_does_not_play_gives_nothing_valid() {
    for (seed, preset) in Preset::ALL.into_iter().enumerate() {
        let mut rig = patient(seed, preset, Condition::Heartbeat, |_, _, _| {});
        rig.monitor.set_tone(Pressure::ZERO).unwrap();
        rig.config.host_plays_tone = true;
        rig.monitor.configure(&rig.config).unwrap();
        Truth::record(&mut rig, 8);
        assert!(rig.log.tracking.len() >= 6);
        for tracking in &rig.log.tracking {
            assert!(tracking.points().iter().all(|point| !point.valid), "{preset:?}");
            assert_eq!(tracking.flow_limitation, FlowLimitation::Unknown);
        }
        assert_eq!(rig.log.tracking[5].amplitude.reason, Reason::TooLittleExcitation);
    }
}

#[test]
fn a_tone_that_changes_its_amplitude_changes_no_impedance() {
    let mut rig = Rig::preset(Preset::Ards, 200.0);
    for amplitude in [2.0, 0.8, 1.5, 1.0, 2.0, 0.8, 1.5] {
        rig.monitor.set_tone(Pressure(amplitude)).unwrap();
        rig.run(3.7);
    }
    let truth = rig.patient.end_expiratory_impedance(5.0).total;
    for tracking in &rig.log.tracking[2..] {
        let (resistance, reactance) =
            (tracking.end_expiratory_resistance, tracking.end_expiratory_reactance);
        let error = Complex64::new(resistance.value.into(), reactance.value.into()) - truth;
        assert!(error.norm() < 0.05 * truth.norm(), "{error}");
    }
}
