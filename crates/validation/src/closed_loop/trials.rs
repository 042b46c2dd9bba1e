//! The PEEP trial: its answer, its time, and how it compares with choosing by tidal compliance.

use super::admission::Group;
use super::attempt::{Attempt, DWELL, Truth};
use super::{add_mean, of_group};
use crate::figures::{Figures, Must};
use oscivent_sim::{PeepCurve, PeepStep};

pub(super) fn add_figures(attempts: &[Attempt], figures: &mut Figures) {
    let trials = attempts.iter().filter_map(|attempt| match &attempt.truth {
        Truth::Curve(curve) => Some((attempt, curve)),
        _ => None,
    });
    // A trial that ends with no answer is a miss.
    let peaked = trials.clone().filter(|(attempt, _)| attempt.case.group == Group::Recruitable);
    let peaked = peaked.filter_map(|(attempt, curve)| Some((attempt, curve, curve.best?)));
    let hits = peaked.clone().map(|(attempt, _, best)| attempt.is_within_step(best));
    add_mean(figures, "trial_within_step", hits, Must::AtLeast(0.95));
    let wrong = peaked
        .clone()
        .map(|(attempt, _, best)| attempt.is_completed() && !attempt.is_within_step(best));
    add_mean(figures, "trial_wrong_answers", wrong, Must::Anything);
    let invented = of_group(attempts, Group::NotRecruitable)
        .map(|attempt| attempt.end.best_peep.0.is_finite());
    add_mean(figures, "trial_advice_invented", invented, Must::AtMost(0.0));

    // All of the manoeuvre, with its recruitments and its confirmation, against the steps alone.
    let ratio = |(attempt, curve): (&Attempt, &PeepCurve)| {
        f64::from(attempt.end.elapsed.0) / (DWELL * curve.steps.len() as f64)
    };
    add_mean(figures, "trial_time_ratio", trials.map(ratio), Must::AtMost(0.6));

    let answered = peaked.filter(|(attempt, ..)| attempt.is_completed());
    compare(answered.filter_map(|(attempt, curve, _)| choices(attempt, curve)).collect(), figures);
}

/// The lung at the step that the library chose, and at the step of greatest true tidal compliance.
fn choices(attempt: &Attempt, curve: &PeepCurve) -> Option<[PeepStep; 2]> {
    let distance = |step: &&PeepStep| (step.peep - f64::from(attempt.end.best_peep.0)).abs();
    let chosen = curve.steps.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
    let tidal =
        curve.steps.iter().min_by(|a, b| a.tidal_elastance.total_cmp(&b.tidal_elastance))?;
    Some([*chosen, *tidal])
}

fn compare(choices: Vec<[PeepStep; 2]>, figures: &mut Figures) {
    type Measure = fn(&[PeepStep; 2]) -> f64;
    let measures: [(_, Measure); 5] = [
        ("trial_mean_peep", |[chosen, _]| chosen.peep),
        ("tidal_mean_peep", |[_, tidal]| tidal.peep),
        ("trial_collapsed_share", |[chosen, _]| 1.0 - chosen.open_share),
        ("tidal_collapsed_share", |[_, tidal]| 1.0 - tidal.open_share),
        ("trial_elastance_over_tidal", |[chosen, tidal]| {
            chosen.tidal_elastance / tidal.tidal_elastance
        }),
    ];
    for (key, measure) in measures {
        add_mean(figures, key, choices.iter().map(measure), Must::Anything);
    }
}
