//! What a cohort's findings come to.

mod losses;
mod page;
mod plots;
mod tables;
mod tally;

pub use page::refresh_page;
pub use plots::plots;
pub(crate) use tables::table;
pub use tables::tables;
pub(crate) use tally::{Share, Values, percentage};

use crate::figures::{Figures, Must};
use crate::patient::Patient;
use crate::study::{Findings, Measurement, Quantity};
use oscivent_core::estimate::tracking::FlowLimitation;
use tally::{Advice, Verdicts};

/// Some of a cohort's patients.
#[derive(Clone)]
struct Group<'a>(Vec<&'a Findings>);

impl<'a> Group<'a> {
    fn all(findings: &'a [Findings]) -> Self {
        Self(findings.iter().collect())
    }

    fn with(&self, belongs: impl Fn(&Patient) -> bool) -> Self {
        Self(self.0.iter().copied().filter(|findings| belongs(&findings.patient)).collect())
    }

    fn clean(&self) -> Self {
        self.with(|patient| patient.disturbance.is_none())
    }

    fn disturbed(&self) -> Self {
        self.with(|patient| patient.disturbance.is_some())
    }

    fn measurements(&self) -> impl Iterator<Item = &'a Measurement> {
        self.0.iter().flat_map(|findings| &findings.measurements)
    }

    fn values(&self, quantities: &[Quantity]) -> Values {
        Values::of(self.measurements().filter(|one| quantities.contains(&one.quantity)))
    }

    fn at_tone(&self, quantity: Quantity, tone: usize) -> Values {
        Values::of(self.measurements().filter(|one| (one.quantity, one.index) == (quantity, tone)))
    }

    fn verdicts(&self) -> Verdicts {
        Verdicts::of(self.0.iter().flat_map(|findings| &findings.exhalations))
    }

    fn advice(&self) -> Advice {
        Advice::of(self.0.iter().flat_map(|findings| &findings.trial))
    }
}

/// Adds the figures of the estimators.
pub fn add_figures(findings: &[Findings], figures: &mut Figures) {
    use Must::{Anything, Approach, AtLeast, AtMost, Between};
    let all = Group::all(findings);
    let clean = all.clean();
    let impedance = clean.values(&[Quantity::Impedance]);
    let median = impedance.error_at(0.5);
    figures.add("impedance_median_error", median, impedance.errors.len(), AtMost(0.02));

    let mut add = |key, share: Share, must| figures.add(key, share.value(), share.out_of, must);
    let (values, verdicts) = (all.values(&Quantity::headline()), all.verdicts());
    add("answered_and_right", values.answered_and_right, Approach { target: 0.85, floor: 0.78 });
    add("valid_within_tenth", values.right, AtLeast(0.99));
    add("clean_yield", clean.values(&Quantity::PRESCRIBED).valid, AtLeast(0.9));
    add("interval_coverage", values.covered, Between(0.9, 0.99));
    let advice = all.advice();
    add("peep_advice_right", advice.right, AtLeast(0.85));
    add("peep_within_step", advice.within_step, AtLeast(0.95));
    add("peep_advice_invented", advice.invented, AtMost(0.02));
    add("peep_judged_by_peak", advice.hidden, Anything);
    add("peep_constant_right", advice.right_by_constant, Anything);
    add("peep_tidal_right", advice.right_by_tidal_compliance, Anything);
    add("peep_reopening_found", advice.reopening_found, AtLeast(0.6));
    add("peep_reopening_invented", advice.reopening_invented, AtMost(0.05));
    add("limitation_sensitivity", verdicts.sensitivity, AtLeast(0.98));
    add("limitation_specificity", verdicts.specificity, AtLeast(0.98));
    // The shares above are of answers given, and these show that none is met by refusing.
    add("interim_within_tenth", all.values(&[Quantity::InterimImpedance]).right, AtLeast(0.99));
    let instantaneous = all.values(&[Quantity::InstantaneousRmin]);
    add("rmin_within_tenth_of_instantaneous", instantaneous.right, AtLeast(0.45));
    add("own_breath_clean_yield", clean.values(&Quantity::OWN_BREATH).valid, Anything);
    add("clean_yield_with_own_breaths", clean.values(&Quantity::headline()).valid, Anything);
    add("disturbed_yield", all.disturbed().values(&Quantity::PRESCRIBED).valid, Anything);
    add("peep_clean_yield", clean.advice().given, Anything);
    add("limitation_clean_yield", clean.verdicts().judged, Anything);
}

/// One line for each patient and quantity with a wrong answer, and then one for each with a
/// refusal in a clean patient.
pub fn offenders(findings: &[Findings]) -> String {
    let (mut wrong, mut refused) = (String::new(), String::new());
    for Findings { patient, measurements, exhalations, trial, .. } in findings {
        let clean = patient.disturbance.is_none();
        let mut quantities: Vec<_> = measurements.iter().map(|one| one.quantity).collect();
        quantities.sort();
        quantities.dedup();
        // Rmin differs from this by its definition, and not by a fault.
        quantities.retain(|quantity| *quantity != Quantity::InstantaneousRmin);
        for quantity in quantities {
            let these = || measurements.iter().filter(move |one| one.quantity == quantity);
            let error = |one: &Measurement| one.error().unwrap_or_default();
            let errors = || these().filter(|one| one.is_wrong());
            if let Some(worst) = errors().max_by(|a, b| error(a).total_cmp(&error(b))) {
                wrong += &format!("wrong ×{} {worst} | {patient}\n", errors().count());
            }
            let refusals = || these().filter(|one| one.answer.is_err());
            if let Some(first) = refusals().next().filter(|_| clean) {
                refused += &format!("refused ×{} {first} | {patient}\n", refusals().count());
            }
        }
        let opposite =
            |limited| if limited { FlowLimitation::Absent } else { FlowLimitation::Present };
        let errors =
            || exhalations.iter().filter(|one| one.is_limited().map(opposite) == Some(one.verdict));
        if let Some(first) = errors().next() {
            wrong += &format!("wrong ×{} {first:.2?} | {patient}\n", errors().count());
        }
        match trial {
            Some(trial) if trial.advice.is_ok() && !trial.is_right() => {
                wrong += &format!("wrong ×1 Trial: {trial} | {patient}\n");
            }
            Some(trial) if clean && trial.advice.is_err() && trial.truth.response.is_some() => {
                refused += &format!("refused ×1 Trial: {trial} | {patient}\n");
            }
            _ => {}
        }
    }
    wrong + &refused
}
