//! The library in the loop: it runs manoeuvres, and the ventilator does all that it proposes.

mod admission;
mod attempt;
mod breathing;
mod inspector;
mod measurements;
mod trials;

use crate::bench::Inspection;
use crate::cohort::Cohort;
use crate::figures::{Figures, Must};
use admission::{Case, Group};
use attempt::Attempt;
use rayon::prelude::*;

/// Manoeuvres take minutes each, so there is one of these patients for this many of the cohort's.
const COHORT_PATIENTS_EACH: u32 = 3;
/// There is also one who breathes through the manoeuvre for this many.
const COHORT_PATIENTS_EACH_BREATHING: u32 = 11;

/// Runs the closed-loop patients, adds their figures, and gives a line for each patient.
pub fn add_figures(cohort: &Cohort, figures: &mut Figures, inspection: &mut Inspection) -> String {
    let numbers = 0..cohort.size / COHORT_PATIENTS_EACH;
    let run = |number| Attempt::run(Case::draw(cohort.seed, number));
    let mut attempts: Vec<Attempt> = numbers.into_par_iter().map(run).collect();
    let breathing = 0..cohort.size / COHORT_PATIENTS_EACH_BREATHING;
    let run = |number| Attempt::run(Case::draw_breathing(cohort.seed, number));
    let breathing: Vec<Attempt> = breathing.into_par_iter().map(run).collect();
    let count = attempts.len() + breathing.len();
    figures.add("closed_loop_patients", count as f64, count, Must::Anything);
    trials::add_figures(&attempts, figures);
    measurements::add_figures(&attempts, figures);
    breathing::add_figures(&breathing, figures);
    attempts.extend(breathing);
    attempts.iter().for_each(|attempt| inspection.add(&attempt.inspection));
    attempts.iter().map(|attempt| format!("{attempt}\n")).collect()
}

fn of_group(attempts: &[Attempt], group: Group) -> impl Iterator<Item = &Attempt> + Clone {
    attempts.iter().filter(move |attempt| attempt.case.group == group)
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
