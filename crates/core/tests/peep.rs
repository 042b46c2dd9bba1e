//! PEEP advice through the monitor, against the virtual patient's own reactance.

mod rig;
mod tracking_patients;

use fastrand::Rng;
use oscivent_core::Pressure;
use oscivent_core::advise::peep::{PeepAdvice, PeepBasis};
use oscivent_sim::{Lung, Preset, Ventilator};
use rig::{Rig, between};
use std::collections::BTreeMap;
use tracking_patients::{CONDITIONS, Condition, Share, cohort_size, patient};

/// A staircase that suits the patient.
struct Trial {
    highest: f64,
    step: f64,
    breaths: f64,
}

/// The advice, and the PEEP that was truly best by what the advice was ranked on.
struct Outcome {
    advice: PeepAdvice,
    best: f64,
}

impl Trial {
    const STEPS: u8 = 10;

    fn of(preset: Preset, breaths: f64) -> Self {
        let (highest, step) = if preset == Preset::Neonate { (11.0, 1.0) } else { (22.0, 2.0) };
        Self { highest, step, breaths }
    }

    /// The patient starts fully recruited.
    fn recruit(&self, ventilator: &mut Ventilator) {
        ventilator.peep = self.highest + 14.0;
    }

    /// Goes down the steps, and then back to the highest.
    fn run(&self, rig: &mut Rig) -> Option<Outcome> {
        let period = 60.0 / rig.patient.ventilator.rate;
        let tone = rig.config.tracking_frequency.0.into();
        rig.run(1.9 * period);
        let mut curve = Vec::new();
        for step in 0..Self::STEPS {
            let peep = self.highest - self.step * f64::from(step);
            rig.patient.ventilator.peep = peep;
            rig.run((self.breaths - 3.0) * period);
            let (mut oscillatory, mut tidal) = (0.0, 0.0);
            for _ in 0..3 {
                rig.run(period);
                oscillatory += rig.patient.end_expiratory_impedance(tone).total.im;
                tidal += rig.patient.inspiratory_impedance(period.recip()).total.im;
            }
            curve.push((peep, oscillatory, tidal));
        }
        rig.patient.ventilator.peep = self.highest;
        rig.run(8.0 * period);
        let advice = *rig.log.advice.last()?;
        let merit =
            |step: &(f64, f64, f64)| if advice.basis == PeepBasis::Tidal { step.2 } else { step.1 };
        let (best, ..) = curve.into_iter().max_by(|a, b| merit(a).total_cmp(&merit(b)))?;
        Some(Outcome { advice, best })
    }

    /// `None` if there was no advice.
    fn is_within_a_step(&self, outcome: Option<&Outcome>) -> Option<bool> {
        let Outcome { advice, best } = outcome.filter(|outcome| outcome.advice.valid)?;
        Some((f64::from(advice.recommended.0) - best).abs() < 1.5 * self.step)
    }
}

fn vary_recruitment(lung: &mut Lung, trial: &Trial, random: &mut Rng) {
    let recruitment = lung.recruitment.as_mut().unwrap();
    recruitment.highest_closing = trial.highest * between(random, 0.4, 0.77);
    recruitment.share = between(random, 0.3, 0.55);
}

#[derive(Default)]
struct Score {
    advised: Share,
    within_step: Share,
    withheld: Share,
}

/// `COHORT=630 cargo test --test peep cohort -- --nocapture` prints the documented figures.
#[test]
fn a_cohort_gets_advice_within_a_step_or_none() {
    let mut scores = BTreeMap::<Option<Condition>, Score>::new();
    for seed in 0..cohort_size(21) {
        let preset = if seed % 7 < 4 { Preset::Ards } else { Preset::Neonate };
        let (condition, recruitable) = (CONDITIONS[seed % CONDITIONS.len()], seed % 5 != 4);
        let trial = Trial::of(preset, (12 + seed % 11) as f64);
        let mut rig = patient(seed, preset, condition, |lung, ventilator, random| {
            trial.recruit(ventilator);
            vary_recruitment(lung, &trial, random);
            if !recruitable {
                lung.recruitment = None;
                lung.overdistension = lung.overdistension.filter(|_| random.bool());
            }
        });
        let outcome = trial.run(&mut rig);
        let right = trial.is_within_a_step(outcome.as_ref());
        for group in [None, Some(condition)] {
            let score = scores.entry(group).or_default();
            if recruitable {
                score.advised.count(right.is_some());
                right.into_iter().for_each(|right| score.within_step.count(right));
            } else {
                score.withheld.count(right.is_none());
            }
        }
    }
    println!("advised | within a step | withheld without a peak");
    for (group, Score { advised, within_step, withheld }) in &scores {
        println!("{advised}|{within_step}|{withheld}| {group:?}");
    }
    let all = &scores[&None];
    assert!(all.within_step.reaches(95.0) && all.withheld.reaches(98.0));
    assert!(all.advised.percent() >= 50.0);
}

#[test]
fn a_tube_or_no_tone_leaves_the_advice_right() {
    for preset in [Preset::Ards, Preset::Neonate] {
        for (amplitude, basis) in [(2.0, PeepBasis::Oscillatory), (0.0, PeepBasis::Tidal)] {
            let trial = Trial::of(preset, 20.0);
            let mut rig =
                patient(1, preset, Condition::Clean, |_, ventilator, _| trial.recruit(ventilator));
            if basis == PeepBasis::Oscillatory {
                rig.patient.disturbances.tube = preset.tube();
            }
            rig.monitor.set_tone(Pressure(amplitude)).unwrap();
            let outcome = trial.run(&mut rig).unwrap();
            assert_eq!(outcome.advice.basis, basis);
            assert_eq!(trial.is_within_a_step(Some(&outcome)), Some(true), "{preset:?} {basis:?}");
        }
    }
}
