//! The titration and the occlusion manoeuvre.

use super::add_mean;
use super::session::{Session, Truth};
use crate::figures::{Figures, Must};

pub(super) fn add_figures(sessions: &[Session], figures: &mut Figures) {
    let titrations = sessions.iter().filter_map(|session| match session.truth {
        Truth::FreeFrom(Some(peep)) => Some((session, session.is_within_step(peep))),
        Truth::FreeFrom(None) => Some((session, !session.is_completed())),
        _ => None,
    });
    let right = titrations.clone().map(|(_, is_right)| is_right);
    add_mean(figures, "titration_within_step", right, Must::Anything);
    let wrong = titrations.map(|(session, is_right)| session.is_completed() && !is_right);
    add_mean(figures, "titration_wrong_answers", wrong, Must::Anything);

    let occlusions = sessions.iter().filter_map(|session| match &session.truth {
        Truth::Occlusion(truth) => {
            Some((session.occlusion.filter(|_| session.is_completed()), truth))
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
