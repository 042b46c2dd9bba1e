//! The adviser alone, on staircases whose curves are given.

use super::settling::Settling;
use super::*;
use crate::breath::{Breath, BreathQuality};
use crate::estimate::tracking::Tracking;
use crate::signal::Timebase;
use crate::{Estimate, Hertz, Pressure, Reason, Seconds};
use approx::assert_abs_diff_eq;
use fastrand::Rng;

const BREATHS: u32 = 12;
const DOWN: [f32; 8] = [20.0, 18.0, 16.0, 14.0, 12.0, 10.0, 8.0, 6.0];

/// Elastance that is least at `best`, and rises faster below it than above.
fn peaked(best: f32) -> impl Fn(f32) -> f32 {
    move |peep| 40.0 + (2.0 * (peep - best)).max(5.0 * (best - peep))
}

struct Ward {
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

impl Ward {
    fn new(seed: u64) -> Self {
        let mut adviser = PeepAdviser::EMPTY;
        adviser.reset(Timebase::EMPTY);
        Self {
            adviser,
            advice: PeepAdvice::EMPTY,
            events: 0,
            random: Rng::with_seed(seed),
            tone: Some(Hertz(5.0)),
            tube: 0.0,
            noise: (0.02, 0.1),
            quality: BreathQuality::EMPTY,
        }
    }

    fn stay(&mut self, peep: f32, elastance: f32, breaths: u32) {
        for _ in 0..breaths {
            let mut noise = |size: f32| size * (2.0 * self.random.f32() - 1.0);
            let elastance = elastance * (1.0 + noise(self.noise.0));
            let breath = Breath {
                peep: Pressure(peep + noise(self.noise.1)),
                elastance: Estimate::new(elastance, 1.0),
                expiratory_time: Seconds(3.0),
                ..Breath::EMPTY
            };
            let tracking = self.tone.map(|frequency| Tracking {
                frequency,
                end_expiratory_reactance: Estimate::new(
                    self.tube - elastance / frequency.angular(),
                    0.1,
                ),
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
        steps.iter().for_each(|&peep| self.stay(peep, elastance(peep), BREATHS));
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
    let advice = Ward::new(1).visit(&DOWN, peaked(12.0));
    assert_recommends(&advice, 12.0);
    assert_eq!((advice.basis, advice.steps().len()), (PeepBasis::Oscillatory, DOWN.len()));
    for (step, peep) in advice.steps().iter().zip(DOWN) {
        assert_abs_diff_eq!(step.compliance.value * peaked(12.0)(peep), 1.0, epsilon = 0.015);
    }
}

/// Once all that can close has closed, a lower PEEP only eases the stretch on what is left.
#[test]
fn a_curve_that_rises_again_at_the_bottom_keeps_its_peak() {
    let curve = [50.0, 47.0, 44.0, 40.0, 47.0, 70.0, 90.0, 75.0];
    let advice = Ward::new(1).visit(&DOWN, |peep| curve[((20.0 - peep) / 2.0) as usize]);
    assert_recommends(&advice, 14.0);
}

#[test]
fn a_tube_that_makes_reactance_positive_moves_no_peak() {
    let advice = Ward { tube: 3.0, ..Ward::new(2) }.visit(&DOWN, peaked(12.0));
    assert_recommends(&advice, 12.0);
    assert_eq!(advice.steps[0].compliance.reason, Reason::ReactanceNotNegative);
}

#[test]
fn without_a_tone_steps_are_ranked_on_tidal_compliance() {
    let advice = Ward { tone: None, ..Ward::new(3) }.visit(&DOWN, peaked(14.0));
    assert_recommends(&advice, 14.0);
    assert_eq!(advice.basis, PeepBasis::Tidal);
}

#[test]
fn a_peak_at_either_end_says_which_way_to_go() {
    for (best, direction) in [(4.0, PeepDirection::Lower), (22.0, PeepDirection::Higher)] {
        let advice = Ward::new(4).visit(&DOWN, peaked(best));
        assert_eq!((advice.reason, advice.direction), (Reason::NotBracketed, direction));
        assert!(!advice.valid && advice.recommended.0.is_nan());
    }
}

#[test]
fn noise_on_a_flat_curve_seldom_makes_a_peak() {
    let advised =
        |&seed: &u64| Ward { noise: (0.15, 0.1), ..Ward::new(seed) }.visit(&DOWN, |_| 40.0).valid;
    assert!((0..300).filter(advised).count() <= 3);
}

#[test]
fn the_range_holds_the_steps_that_tie() {
    let advice = Ward { noise: (0.0, 0.0), ..Ward::new(5) }
        .visit(&DOWN, |peep| peaked(12.0)(peep).max(44.0));
    assert_eq!((advice.lowest, advice.highest), (Pressure(12.0), Pressure(14.0)));
}

#[test]
fn a_wide_flat_top_has_no_best_step() {
    let top = |peep| if (7.0..19.0).contains(&peep) { 40.0 } else { 60.0 };
    assert_eq!(
        Ward { noise: (0.0, 0.0), ..Ward::new(5) }.visit(&DOWN, top).reason,
        Reason::Imprecise
    );
}

#[test]
fn an_unmeasured_step_beside_the_top_may_be_the_best() {
    let elastance = |peep| if peep == 10.0 { f32::NAN } else { peaked(10.0)(peep) };
    assert_eq!(Ward::new(13).visit(&DOWN, elastance).reason, Reason::TooFewBreaths);
}

#[test]
fn steps_up_and_a_steady_peep_are_no_trial() {
    let mut ward = Ward::new(6);
    ward.visit(&[6.0, 8.0, 10.0, 12.0, 14.0, 14.0, 14.0], peaked(10.0));
    assert_eq!(ward.events, 0);
}

#[test]
fn advice_outlasts_the_return_until_a_new_descent() {
    let mut ward = Ward::new(7);
    ward.visit(&DOWN, peaked(12.0));
    assert_recommends(&ward.visit(&[20.0, 14.0, 22.0, 20.0], peaked(12.0)), 12.0);
    assert!(!ward.visit(&[18.0], peaked(16.0)).valid);
    let second = ward.visit(&[16.0, 14.0], peaked(16.0));
    assert_recommends(&second, 16.0);
    assert_eq!(second.step_count, 5);
}

#[test]
fn weaning_over_hours_is_no_trial() {
    let mut ward = Ward::new(8);
    DOWN.iter().for_each(|&peep| ward.stay(peep, peaked(12.0)(peep), 600));
    assert_eq!(ward.events, 0);
}

#[test]
fn steps_of_one_are_found_in_a_peep_that_wanders_by_nearly_half() {
    let steps = [10.0, 9.0, 8.0, 7.0, 6.0, 5.0, 4.0];
    for seed in 0..100 {
        let advice = Ward { noise: (0.02, 0.4), ..Ward::new(seed) }.visit(&steps, peaked(6.0));
        assert_eq!(advice.steps().len(), steps.len(), "seed {seed}");
        assert_recommends(&advice, 6.0);
    }
}

#[test]
fn a_sigh_does_not_end_the_trial() {
    let mut ward = Ward::new(9);
    ward.visit(&DOWN[..4], peaked(12.0));
    ward.stay(25.0, 90.0, 2);
    assert!(ward.adviser.present_step().is_none());
    assert_recommends(&ward.visit(&DOWN[3..], peaked(12.0)), 12.0);
}

#[test]
fn a_disconnection_or_another_tone_ends_the_trial() {
    for disconnect in [true, false] {
        let mut ward = Ward::new(10);
        ward.visit(&DOWN[..4], peaked(8.0));
        if disconnect {
            ward.quality.spoiled = Reason::Disconnection;
            ward.stay(0.0, 40.0, 1);
            ward.quality = BreathQuality::EMPTY;
        } else {
            ward.tone = Some(Hertz(3.0));
        }
        assert!(!ward.visit(&DOWN[4..6], |_| 80.0).valid);
    }
}

#[test]
fn more_steps_than_the_curve_holds_keep_the_peak() {
    let steps: Vec<f32> = (2..26u8).rev().map(f32::from).collect();
    for best in [22.0, 14.0, 5.0] {
        let advice = Ward::new(11).visit(&steps, peaked(best));
        assert_recommends(&advice, best);
        assert_eq!(advice.steps().len(), MAX_PEEP_STEPS);
    }
}

#[test]
fn a_level_settles_only_once_its_drift_has_died_away() {
    let mut settling = Settling::EMPTY;
    let settled_at = (0..60u8).find(|&breath| {
        settling.add(Estimate::new(1.0 + 0.5 * (-f32::from(breath) / 4.0).exp(), 0.01));
        settling.level(1.0).settled
    });
    assert!(settled_at.is_some_and(|breath| breath < 30), "{settled_at:?}");
    assert_abs_diff_eq!(settling.level(1.0).mean, 1.0, epsilon = 0.015);
}

#[test]
fn a_levels_margin_covers_the_truth_nineteen_times_in_twenty() {
    let mut random = Rng::with_seed(12);
    let covered = (0..2000).filter(|trial| {
        let mut settling = Settling::EMPTY;
        for _ in 0..4 + trial % 30 {
            let noise: f32 = (0..12).map(|_| random.f32() - 0.5).sum();
            settling.add(Estimate::new(noise, 1.5 + random.f32()));
        }
        let level = settling.level(1.0);
        level.mean.abs() <= level.margin
    });
    assert!((1860..1940).contains(&covered.count()));
}

#[test]
fn tracking_and_advice_fit_in_two_kilobytes() {
    let state = size_of::<crate::estimate::tracking::Tracker>() + size_of::<PeepAdviser>();
    assert!(state <= 2048, "{state} bytes");
}
