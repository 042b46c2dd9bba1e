//! The library in the loop: it runs manoeuvres, and the ventilator does all that it proposes.

mod admission;
mod inspector;
mod measurements;
mod session;
mod trials;

use crate::cohort::Cohort;
use crate::figures::{Figures, Must};
use admission::{Case, Group};
use rayon::prelude::*;
use session::Session;

/// Manoeuvres take minutes each, so there is one of these patients for this many of the cohort's.
const COHORT_PATIENTS_EACH: u32 = 3;

/// Runs the closed-loop patients, adds their figures, and gives a line for each patient.
pub fn add_figures(cohort: &Cohort, figures: &mut Figures) -> String {
    let numbers = 0..cohort.size / COHORT_PATIENTS_EACH;
    let run = |number| Session::run(Case::draw(cohort.seed, number));
    let sessions: Vec<Session> = numbers.into_par_iter().map(run).collect();
    let count = sessions.len();
    figures.add("closed_loop_patients", count as f64, count, Must::Anything);
    trials::add_figures(&sessions, figures);
    measurements::add_figures(&sessions, figures);
    let violations = sessions.iter().map(|session| session.violations.len()).sum::<usize>();
    figures.add("envelope_violations", violations as f64, count, Must::AtMost(0.0));
    sessions.iter().map(|session| format!("{session}\n")).collect()
}

fn of_group(sessions: &[Session], group: Group) -> impl Iterator<Item = &Session> + Clone {
    sessions.iter().filter(move |session| session.case.group == group)
}

/// Adds the mean of `values`, which is a share if they are truths.
fn add_mean<T: Into<f64>>(
    figures: &mut Figures,
    key: &'static str,
    values: impl Iterator<Item = T>,
    must: Must,
) {
    let (sum, count) = values.fold((0.0, 0), |(sum, count), value| (sum + value.into(), count + 1));
    figures.add(key, sum / count as f64, count, must);
}
