//! The PEEP trial: its answer, its time, and how it compares with simpler ways to choose.

use super::admission::Group;
use super::attempt::{Attempt, DWELL, Truth};
use super::{add_mean, of_group};
use crate::figures::{Figures, Must};
use crate::peep_truth::PeepTruth;
use oscivent_sim::PeepStep;

/// A trial, beside the full staircase in the same lung.
type Trial<'a> = (&'a Attempt, &'a PeepTruth);

pub(super) fn add_figures(attempts: &[Attempt], figures: &mut Figures) {
    let trials = attempts.iter().filter_map(|attempt| match &attempt.truth {
        Truth::Curve(truth) => Some((attempt, truth)),
        _ => None,
    });
    let recruiting: Vec<Trial<'_>> =
        trials.clone().filter(|(attempt, _)| attempt.case.group == Group::Recruitable).collect();
    // A trial that ends with no answer is a miss.
    let is_right = |trial: &Trial<'_>| chosen(trial).is_some_and(|it| trial.1.accepts(it.peep));
    let unmet = Must::Approach { target: 0.95, floor: 0.92 };
    add_mean(figures, "trial_within_step", recruiting.iter().map(is_right), unmet);
    let wrong = recruiting.iter().map(|trial| trial.0.is_completed() && !is_right(trial));
    add_mean(figures, "trial_wrong_answers", wrong, Must::AtMost(0.05));
    let invented = of_group(attempts, Group::NotRecruitable)
        .map(|attempt| attempt.end.best_peep.0.is_finite());
    add_mean(figures, "trial_advice_invented", invented, Must::AtMost(0.0));

    // All of the manoeuvre, with its recruitments and its confirmation, against the steps alone.
    let ratio = |(attempt, truth): Trial<'_>| {
        f64::from(attempt.end.elapsed.0) / (DWELL * truth.curve.steps.len() as f64)
    };
    add_mean(figures, "trial_time_ratio", trials.map(ratio), Must::AtMost(0.5));
    add_baselines(&recruiting, figures);
    add_lung_states(&recruiting, figures);
}

/// The lung at the best step of a completed trial, before any margin.
fn chosen<'a>((attempt, truth): &Trial<'a>) -> Option<&'a PeepStep> {
    truth.step_at(attempt.end.best_peep.0.into()).filter(|_| attempt.is_completed())
}

fn add_baselines(trials: &[Trial<'_>], figures: &mut Figures) {
    let lungs: Vec<&PeepTruth> = trials.iter().map(|(_, truth)| *truth).collect();
    let hidden = lungs.iter().map(|lung| lung.is_hidden());
    add_mean(figures, "trial_judged_by_peak", hidden, Must::Anything);
    let by_constant = PeepTruth::right_by_constant(&lungs) as f64 / lungs.len() as f64;
    figures.add("constant_within_step", by_constant, lungs.len(), Must::Anything);
    let by_tidal = lungs.iter().map(|lung| lung.accepts(lung.by_tidal_compliance().peep));
    add_mean(figures, "tidal_within_step", by_tidal, Must::Anything);
}

/// The lung at the step that the library chose, and at the step of greatest true tidal compliance.
fn add_lung_states(trials: &[Trial<'_>], figures: &mut Figures) {
    let choices = |only_reopening: bool| {
        let these = trials.iter().filter(move |(_, truth)| {
            !only_reopening || truth.response.is_some_and(|response| response.reopens)
        });
        these.filter_map(|trial| Some([chosen(trial)?, trial.1.by_tidal_compliance()]))
    };
    type Measure = fn([&PeepStep; 2]) -> f64;
    let by_trial: Measure = |[chosen, _]| 1.0 - chosen.open_share;
    let by_tidal: Measure = |[_, tidal]| 1.0 - tidal.open_share;
    add_mean(figures, "trial_cyclic_collapse", choices(true).map(by_trial), Must::AtMost(0.02));
    add_mean(figures, "tidal_cyclic_collapse", choices(true).map(by_tidal), Must::Anything);
    let measures: [(_, Measure); 5] = [
        ("trial_mean_peep", |[chosen, _]| chosen.peep),
        ("tidal_mean_peep", |[_, tidal]| tidal.peep),
        ("trial_collapsed_share", by_trial),
        ("tidal_collapsed_share", by_tidal),
        ("trial_elastance_over_tidal", |[chosen, tidal]| {
            chosen.tidal_elastance / tidal.tidal_elastance
        }),
    ];
    for (key, measure) in measures {
        add_mean(figures, key, choices(false).map(measure), Must::Anything);
    }
}
