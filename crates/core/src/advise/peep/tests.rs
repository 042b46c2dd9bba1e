//! The adviser alone, on staircases whose curves are given.

use super::settling::{Level, Settling};
use super::*;
use crate::breath::{Breath, BreathQuality};
use crate::estimate::tracking::Tracking;
use crate::{Estimate, Hertz, Pressure, Reason, Seconds};
use approx::assert_abs_diff_eq;
use fastrand::Rng;

const BREATHS: u32 = 12;
const DOWN: [f32; 8] = [20.0, 18.0, 16.0, 14.0, 12.0, 10.0, 8.0, 6.0];

/// Elastance that is least at `best`, and rises faster below it than above.
fn peaked(best: f32) -> impl Fn(f32) -> f32 {
    move |peep| 40.0 + (2.0 * (peep - best)).max(5.0 * (best - peep))
}

struct Patient {
    adviser: PeepAdviser,
    advice: PeepAdvice,
    events: u32,
    random: Rng,
    tone: Option<Hertz>,
    /// Added to reactance.
    tube: f32,
    /// Half-widths of uniform noise: as a share of elastance, and in PEEP.
    noise: (f32, f32),
    quality: BreathQuality,
}

impl Patient {
    fn new(seed: u64) -> Self {
        Self {
            adviser: PeepAdviser::EMPTY,
            advice: PeepAdvice::EMPTY,
            events: 0,
            random: Rng::with_seed(seed),
            tone: Some(Hertz(5.0)),
            tube: 0.0,
            noise: (0.02, 0.1),
            quality: BreathQuality::EMPTY,
        }
    }

    fn breathe(&mut self, peep: f32, elastance: f32, breaths: u32) {
        self.breathe_with(peep, [elastance; 2], breaths);
    }

    fn breathe_with(&mut self, peep: f32, [tidal, oscillatory]: [f32; 2], breaths: u32) {
        for _ in 0..breaths {
            let mut noise = |size: f32| size * (2.0 * self.random.f32() - 1.0);
            let [elastance, oscillatory] =
                [tidal, oscillatory].map(|value| value * (1.0 + noise(self.noise.0)));
            let breath = Breath {
                peep: Pressure(peep + noise(self.noise.1)),
                elastance: Estimate::new(elastance, 1.0),
                expiratory_time: Seconds(3.0),
                ..Breath::EMPTY
            };
            let tracking = self.tone.map(|frequency| Tracking {
                frequency,
                comparable_reactances: [elastance, oscillatory]
                    .map(|value| Estimate::new(self.tube - value / frequency.angular(), 0.1))
                    .into(),
                ..Tracking::EMPTY
            });
            let news = self.adviser.finish_breath(
                &breath,
                &self.quality,
                tracking.as_ref(),
                &mut self.advice,
            );
            self.events += u32::from(news);
        }
    }

    fn visit(&mut self, steps: &[f32], elastance: impl Fn(f32) -> f32) -> PeepAdvice {
        steps.iter().for_each(|&peep| self.breathe(peep, elastance(peep), BREATHS));
        self.adviser.flush(&mut self.advice);
        self.advice
    }
}

#[track_caller]
fn assert_recommends(advice: &PeepAdvice, peep: f32) {
    assert!(advice.valid, "{}", advice.reason);
    assert_abs_diff_eq!(advice.recommended.0, peep, epsilon = 0.3);
}

#[test]
fn the_peak_is_recommended_with_its_curve() {
    let advice = Patient::new(1).visit(&DOWN, peaked(12.0));
    assert_recommends(&advice, 12.0);
    assert_eq!((advice.basis, advice.steps().len()), (PeepBasis::Oscillatory, DOWN.len()));
    assert_eq!((advice.rule, advice.tidal_recruitment), (PeepRule::Peak, false));
    for (step, peep) in advice.steps().iter().zip(DOWN) {
        assert_abs_diff_eq!(step.compliance.value * peaked(12.0)(peep), 1.0, epsilon = 0.015);
    }
}

/// Once all that can close has closed, a lower PEEP only eases the stretch on what is left.
#[test]
fn a_curve_that_rises_again_at_the_bottom_keeps_its_peak() {
    let curve = [50.0, 47.0, 44.0, 40.0, 47.0, 70.0, 90.0, 75.0];
    let advice = Patient::new(1).visit(&DOWN, |peep| curve[((20.0 - peep) / 2.0) as usize]);
    assert_recommends(&advice, 14.0);
}

#[test]
fn a_tube_that_makes_reactance_positive_moves_no_peak() {
    let advice = Patient { tube: 3.0, ..Patient::new(2) }.visit(&DOWN, peaked(12.0));
    assert_recommends(&advice, 12.0);
    assert_eq!(advice.steps[0].compliance.reason, Reason::ReactanceNotNegative);
}

#[test]
fn without_a_tone_steps_are_ranked_on_tidal_compliance() {
    let advice = Patient { tone: None, ..Patient::new(3) }.visit(&DOWN, peaked(14.0));
    assert_recommends(&advice, 14.0);
    assert_eq!(advice.basis, PeepBasis::Tidal);
}

#[test]
fn a_peak_at_either_end_says_which_way_to_go() {
    for (best, direction) in [(4.0, PeepDirection::Lower), (22.0, PeepDirection::Higher)] {
        let advice = Patient::new(4).visit(&DOWN, peaked(best));
        assert_eq!((advice.reason, advice.direction), (Reason::NotBracketed, direction));
        assert!(!advice.valid && advice.recommended.0.is_nan());
    }
}

#[test]
fn noise_on_a_flat_curve_seldom_makes_a_peak() {
    let advised = |&seed: &u64| {
        Patient { noise: (0.15, 0.1), ..Patient::new(seed) }.visit(&DOWN, |_| 40.0).valid
    };
    assert!((0..300).filter(advised).count() <= 3);
}

#[test]
fn the_range_holds_the_steps_that_tie() {
    let advice = Patient { noise: (0.0, 0.0), ..Patient::new(5) }
        .visit(&DOWN, |peep| peaked(12.0)(peep).max(44.0));
    assert_eq!((advice.lowest, advice.highest), (Pressure(12.0), Pressure(14.0)));
}

#[test]
fn a_level_curve_gets_the_lowest_step_before_collapse() {
    let level = |peep: f32| 40.0 + (2.0 * (10.0 - peep)).max(0.0);
    for tone in [Some(Hertz(5.0)), None] {
        let advice = Patient { tone, noise: (0.005, 0.0), ..Patient::new(5) }.visit(&DOWN, level);
        assert_recommends(&advice, 10.0);
        assert_eq!((advice.rule, advice.highest), (PeepRule::Knee, Pressure(20.0)));
    }
}

/// Below 14 cmH2O a tenth more of the lung closes at each step, and each breath opens it again.
fn reopening_lung() -> PeepAdvice {
    let mut patient = Patient { noise: (0.01, 0.0), ..Patient::new(14) };
    for peep in DOWN {
        let open = 1.0 - 0.05 * (14.0 - peep).max(0.0);
        patient.breathe_with(peep, [30.0 + 0.5 * peep, 37.0 / open], BREATHS);
    }
    patient.visit(&[], peaked(0.0))
}

#[test]
fn reactance_is_followed_where_tidal_compliance_goes_on_rising() {
    let advice = reopening_lung();
    assert_recommends(&advice, 14.0);
    assert!(advice.tidal_recruitment);
}

#[test]
fn reactance_that_rises_in_the_breath_shows_recruitment_and_one_that_falls_overdistension() {
    let advice = reopening_lung();
    let [top, bottom] = [0, 7].map(|step| advice.details[step].reactance_rise.value);
    assert_abs_diff_eq!(top, (37.0 - 40.0) / Hertz(5.0).angular(), epsilon = 0.01);
    assert_abs_diff_eq!(bottom, (37.0 / 0.6 - 33.0) / Hertz(5.0).angular(), epsilon = 0.02);
}

#[test]
fn the_share_derecruited_is_the_share_that_closed_even_behind_a_tube() {
    let open = |peep: f32| 1.0 - 0.05 * (14.0 - peep).max(0.0);
    let mut patient = Patient { tube: 3.0, noise: (0.005, 0.0), ..Patient::new(15) };
    let advice = patient.visit(&DOWN, |peep| 40.0 / open(peep));
    for (detail, peep) in advice.details().iter().zip(DOWN) {
        assert_abs_diff_eq!(detail.derecruited.value, 1.0 - open(peep), epsilon = 0.01);
    }
}

/// Steps of 4 cmH2O and eight breaths, with no tone. The last drifts from 19 cmH2O/L to `end`.
fn icu_staircase(seed: u64, end: f32) -> PeepAdvice {
    let mut patient = Patient { tone: None, ..Patient::new(seed) };
    for (peep, elastance) in [(22.0, 27.0), (18.0, 22.8), (14.0, 21.4)] {
        patient.breathe(peep, elastance, 8);
    }
    (0..8u8)
        .for_each(|breath| patient.breathe(10.0, 19.0 + (end - 19.0) * f32::from(breath) / 7.0, 1));
    patient.visit(&[], peaked(0.0))
}

#[test]
fn a_step_that_drifts_to_worse_than_the_one_above_shows_collapse() {
    let advised = |&seed: &u64| (icu_staircase(seed, 22.9).recommended.0 - 14.0).abs() < 0.3;
    let count = (0..100).filter(advised).count();
    assert!(count >= 95, "{count}");
}

#[test]
fn a_step_that_drifts_but_is_still_better_shows_none() {
    for seed in 0..100 {
        assert_eq!(icu_staircase(seed, 21.0).direction, PeepDirection::Lower, "seed {seed}");
    }
}

#[test]
fn airways_that_choke_give_no_advice() {
    let mut patient = Patient::new(16);
    for peep in DOWN {
        let choked = if peep < 11.0 { [50.0, 600.0] } else { [40.0; 2] };
        patient.breathe_with(peep, choked, BREATHS);
    }
    let advice = patient.visit(&[], peaked(0.0));
    assert_eq!(advice.reason, Reason::FlowLimited);
    let mut choked = advice.steps().iter().zip(&advice.details).filter(|it| it.0.peep.0 < 11.0);
    assert!(choked.clone().count() > 0);
    assert!(choked.all(|(_, detail)| detail.derecruited.reason == Reason::FlowLimited));
}

#[test]
fn an_unmeasured_step_beside_the_top_may_be_the_best() {
    let elastance = |peep| if peep == 10.0 { f32::NAN } else { peaked(10.0)(peep) };
    assert_eq!(Patient::new(13).visit(&DOWN, elastance).reason, Reason::TooFewBreaths);
}

#[test]
fn steps_up_and_a_steady_peep_are_no_trial() {
    let mut patient = Patient::new(6);
    patient.visit(&[6.0, 8.0, 10.0, 12.0, 14.0, 14.0, 14.0], peaked(10.0));
    assert_eq!(patient.events, 0);
}

#[test]
fn advice_outlasts_the_return_until_a_new_descent() {
    let mut patient = Patient::new(7);
    patient.visit(&DOWN, peaked(12.0));
    assert_recommends(&patient.visit(&[20.0, 14.0, 22.0, 20.0], peaked(12.0)), 12.0);
    assert!(!patient.visit(&[18.0], peaked(16.0)).valid);
    let second = patient.visit(&[16.0, 14.0], peaked(16.0));
    assert_recommends(&second, 16.0);
    assert_eq!(second.step_count, 5);
}

#[test]
fn weaning_over_hours_is_no_trial() {
    let mut patient = Patient::new(8);
    DOWN.iter().for_each(|&peep| patient.breathe(peep, peaked(12.0)(peep), 600));
    assert_eq!(patient.events, 0);
}

#[test]
fn steps_of_one_are_found_in_a_peep_that_wanders_by_nearly_half() {
    let steps = [10.0, 9.0, 8.0, 7.0, 6.0, 5.0, 4.0];
    for seed in 0..100 {
        let advice =
            Patient { noise: (0.02, 0.4), ..Patient::new(seed) }.visit(&steps, peaked(6.0));
        assert_eq!(advice.steps().len(), steps.len(), "seed {seed}");
        assert_recommends(&advice, 6.0);
    }
}

#[test]
fn a_sigh_does_not_end_the_trial() {
    let mut patient = Patient::new(9);
    patient.visit(&DOWN[..4], peaked(12.0));
    patient.breathe(25.0, 90.0, 2);
    assert!(patient.adviser.present_step().is_none());
    assert_recommends(&patient.visit(&DOWN[3..], peaked(12.0)), 12.0);
}

#[test]
fn a_disconnection_or_another_tone_ends_the_trial() {
    for disconnect in [true, false] {
        let mut patient = Patient::new(10);
        patient.visit(&DOWN[..4], peaked(8.0));
        if disconnect {
            patient.quality.spoiled = Reason::Disconnection;
            patient.breathe(0.0, 40.0, 1);
            patient.quality = BreathQuality::EMPTY;
        } else {
            patient.tone = Some(Hertz(3.0));
        }
        assert!(!patient.visit(&DOWN[4..6], |_| 80.0).valid);
    }
}

#[test]
fn more_steps_than_the_curve_holds_keep_the_peak() {
    let steps: Vec<f32> = (2..26u8).rev().map(f32::from).collect();
    for best in [22.0, 14.0, 5.0] {
        let advice = Patient::new(11).visit(&steps, peaked(best));
        assert_recommends(&advice, best);
        assert_eq!(advice.steps().len(), MAX_PEEP_STEPS);
    }
}

#[test]
fn a_step_settles_only_once_its_drift_has_died_away() {
    let mut settling = Settling::EMPTY;
    let settled_at = (0..60u8).find(|&breath| {
        settling.add(Estimate::new(1.0 + 0.5 * (-f32::from(breath) / 4.0).exp(), 0.01));
        let trend = settling.trend(None);
        breath >= 4 && trend.drift.abs() < 0.02
    });
    assert!(settled_at.is_some_and(|breath| (10..30).contains(&breath)), "{settled_at:?}");
    assert_abs_diff_eq!(settling.trend(None).end.value, 1.0, epsilon = 0.015);
}

/// Readings of zero, with a standard deviation of one.
fn noisy_step(random: &mut Rng, readings: u32) -> Level {
    let mut settling = Settling::EMPTY;
    for _ in 0..readings {
        let noise: f32 = (0..12).map(|_| random.f32() - 0.5).sum();
        settling.add(Estimate::new(noise, 1.5 + random.f32()));
    }
    settling.trend(None).end
}

#[test]
fn a_steps_margin_covers_the_truth_nineteen_times_in_twenty() {
    let random = &mut Rng::with_seed(12);
    let levels = (0..2000).map(|trial| noisy_step(random, 4 + trial % 30));
    let covered = levels.filter(|level| level.value.abs() <= level.margin).count();
    assert!((1860..1940).contains(&covered), "{covered}");
}

#[test]
fn a_long_step_uses_all_its_breaths() {
    let random = &mut Rng::with_seed(13);
    let squares: f32 = (0..200).map(|_| noisy_step(random, 400).value.powi(2)).sum();
    // The mean of 400 readings is good to 0.05, and that of 16 to 0.25.
    assert!((squares / 200.0).sqrt() < 0.07, "{squares}");
}

#[test]
fn tracking_and_advice_fit_in_two_kilobytes() {
    let state = size_of::<crate::estimate::tracking::Tracker>() + size_of::<PeepAdviser>();
    assert!(state <= 2048, "{state} bytes");
}
