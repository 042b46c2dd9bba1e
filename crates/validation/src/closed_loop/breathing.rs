//! Trials and titrations in patients who breathe, which are judged on the tone alone.

use super::add_mean;
use super::attempt::{Attempt, Truth};
use crate::figures::{Figures, Must};

pub(super) fn add_figures(attempts: &[Attempt], figures: &mut Figures) {
    let trials = attempts.iter().filter_map(|attempt| match &attempt.truth {
        Truth::Curve(truth) => Some((attempt, truth)),
        _ => None,
    });
    let (recruiting, others): (Vec<_>, Vec<_>) = trials.partition(|it| it.1.response.is_some());
    let outcomes = recruiting.iter().map(|(attempt, truth)| {
        (attempt.is_completed(), truth.accepts(attempt.end.best_peep.0.into()))
    });
    add_outcomes(figures, ["breathing_trial_right", "breathing_trial_wrong"], outcomes);
    let invented = others.iter().map(|(attempt, _)| attempt.end.best_peep.0.is_finite());
    add_mean(figures, "breathing_trial_invented", invented, Must::AtMost(0.05));

    let outcomes = attempts.iter().filter_map(|attempt| match attempt.truth {
        Truth::FreeFrom(peep) => {
            Some((attempt.is_completed(), peep.is_some_and(|peep| attempt.is_within_step(peep))))
        }
        _ => None,
    });
    add_outcomes(figures, ["breathing_titration_right", "breathing_titration_wrong"], outcomes);
}

/// Each outcome is whether the manoeuvre was completed, and whether its answer would be right.
fn add_outcomes(
    figures: &mut Figures,
    [right, wrong]: [&'static str; 2],
    outcomes: impl Iterator<Item = (bool, bool)> + Clone,
) {
    let rights = outcomes.clone().map(|(is_completed, is_right)| is_completed && is_right);
    add_mean(figures, right, rights, Must::AtLeast(0.5));
    let wrongs = outcomes.map(|(is_completed, is_right)| is_completed && !is_right);
    add_mean(figures, wrong, wrongs, Must::AtMost(0.1));
}
