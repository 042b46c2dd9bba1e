//! Which PEEP is right for a lung, by how much of it is left collapsed. No estimator sees that share.

use crate::patient::{Class, PeepResponse};
use oscivent_sim::{PeepCurve, PeepStep};
use std::fmt;

/// Right advice leaves at most this share of the lung collapsed,
const MOST_COLLAPSED: f64 = 0.05;
/// and is at most one step above the lowest step that leaves this share.
const NEARLY_OPEN: f64 = 0.02;

/// A full staircase in one lung, as perfect instruments would see it.
#[derive(Clone, Debug)]
pub struct PeepTruth {
    /// The patient's size, on which the steps depend.
    pub class: Class,
    /// `None` if the lung does not recruit, and so has no right PEEP.
    pub response: Option<PeepResponse>,
    /// Between steps, in cmH2O.
    pub step: f64,
    /// Every step.
    pub curve: PeepCurve,
}

impl PeepTruth {
    /// Whether overdistension hides the start of collapse, so that the true peak of reactance
    /// already leaves too much collapsed. No curve can then meet the rule.
    pub fn is_hidden(&self) -> bool {
        self.peak().is_some_and(|peak| 1.0 - peak.open_share > MOST_COLLAPSED)
    }

    /// Whether the step nearest to `peep` is right. Where the start of collapse is hidden, that is
    /// the true peak or a step beside it.
    pub fn accepts(&self, peep: f64) -> bool {
        let Some(step) = self.step_at(peep).filter(|_| self.response.is_some()) else {
            return false;
        };
        let reach = 1.5 * self.step;
        if self.is_hidden() {
            return self.peak().is_some_and(|peak| (step.peep - peak.peep).abs() < reach);
        }
        let nearly_open = self.curve.steps.iter().rfind(|it| 1.0 - it.open_share <= NEARLY_OPEN);
        1.0 - step.open_share <= MOST_COLLAPSED
            && nearly_open.is_none_or(|lowest| step.peep < lowest.peep + reach)
    }

    /// The step nearest to `peep`, if one is within half a step.
    pub fn step_at(&self, peep: f64) -> Option<&PeepStep> {
        self.curve.steps.iter().find(|step| (step.peep - peep).abs() <= 0.5 * self.step)
    }

    /// The step of greatest tidal compliance. Of steps that are equal, it is the lowest.
    pub fn by_tidal_compliance(&self) -> &PeepStep {
        let elastances = self.curve.steps.iter().map(|step| step.tidal_elastance);
        let least = elastances.fold(f64::INFINITY, f64::min);
        let is_best = |step: &&PeepStep| step.tidal_elastance <= least * 1.001;
        self.curve.steps.iter().rfind(is_best).expect("a trial has steps")
    }

    fn peak(&self) -> Option<&PeepStep> {
        self.curve.steps.iter().max_by(|a, b| a.reactance.total_cmp(&b.reactance))
    }

    /// How many of these lungs the best constant answer is right for. Each class of patient gets its
    /// own constant, chosen with hindsight.
    pub fn right_by_constant(lungs: &[&Self]) -> usize {
        let most = |class| {
            let these = || lungs.iter().filter(move |lung| lung.class == class);
            let right = |peep: u8| these().filter(|lung| lung.accepts(peep.into())).count();
            (0..=24).map(right).max().unwrap_or(0)
        };
        Class::ALL.into_iter().map(most).sum()
    }
}

impl fmt::Display for PeepTruth {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(PeepResponse { is_level, reopens }) = self.response else {
            return write!(f, "does not recruit");
        };
        let peeps = self.curve.steps.iter().map(|step| step.peep);
        let right: Vec<f64> = peeps.filter(|&peep| self.accepts(peep)).collect();
        let shape = if is_level { "level" } else { "peaked" };
        let reopens = if reopens { ", reopens" } else { "" };
        let hidden = if self.is_hidden() { ", hidden" } else { "" };
        write!(f, "{shape}{reopens}{hidden}, right at {right:?}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// From 14 cmH2O down in steps of 2, with the greatest reactance at index `peak`.
    fn right_steps(collapsed: [f64; 6], peak: u8) -> Vec<f64> {
        let step = |(index, collapsed): (u8, f64)| PeepStep {
            peep: 14.0 - 2.0 * f64::from(index),
            reactance: -f64::from(index.abs_diff(peak)),
            tidal_elastance: 40.0,
            open_share: 1.0 - collapsed,
        };
        let steps: Vec<_> = (0..).zip(collapsed).map(step).collect();
        let curve = PeepCurve { steps: steps.clone(), best: None, best_tidal: None };
        let response = Some(PeepResponse { is_level: false, reopens: false });
        let truth = PeepTruth { class: Class::Adult, response, step: 2.0, curve };
        steps.iter().map(|step| step.peep).filter(|&peep| truth.accepts(peep + 0.3)).collect()
    }

    #[test]
    fn right_advice_leaves_little_collapsed_and_is_no_higher_than_it_need_be() {
        assert_eq!(right_steps([0.0, 0.0, 0.01, 0.04, 0.1, 0.2], 2), [12.0, 10.0, 8.0]);
    }

    #[test]
    fn a_lung_whose_peak_is_already_collapsed_is_judged_by_that_peak() {
        assert_eq!(right_steps([0.0, 0.0, 0.01, 0.04, 0.1, 0.2], 4), [8.0, 6.0, 4.0]);
    }
}
