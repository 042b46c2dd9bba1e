//! The titration and the occlusion manoeuvre.

use super::add_mean;
use super::attempt::{Attempt, Truth};
use crate::figures::{Figures, Must};

pub(super) fn add_figures(attempts: &[Attempt], figures: &mut Figures) {
    let titrations = attempts.iter().filter_map(|attempt| match attempt.truth {
        Truth::FreeFrom(Some(peep)) => Some((attempt, attempt.is_within_step(peep))),
        Truth::FreeFrom(None) => Some((attempt, !attempt.is_completed())),
        _ => None,
    });
    let right = titrations.clone().map(|(_, is_right)| is_right);
    add_mean(figures, "titration_within_step", right, Must::AtLeast(0.8));
    let wrong = titrations.map(|(attempt, is_right)| attempt.is_completed() && !is_right);
    add_mean(figures, "titration_wrong_answers", wrong, Must::AtMost(0.02));

    let occlusions = attempts.iter().filter_map(|attempt| match &attempt.truth {
        Truth::Occlusion(truth) => {
            Some((attempt.occlusion.filter(|_| attempt.is_completed()), truth))
        }
        _ => None,
    });
    let completed = occlusions.clone().map(|(mean, _)| mean.is_some());
    add_mean(figures, "occlusion_manoeuvres_completed", completed, Must::Anything);
    let errors = occlusions
        .filter_map(|(mean, truth)| Some(f64::from(mean?.e_static.get()?) / truth.e_static - 1.0));
    add_mean(
        figures,
        "occlusion_mean_within_tenth",
        errors.map(|error| error.abs() <= 0.1),
        Must::Anything,
    );
}
