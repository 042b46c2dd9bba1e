//! Compares what the library said of a course with what really happened.

use super::course::{Course, Outcome};
use crate::report::Share;
use oscivent_core::estimate::muscles::AsynchronyKind;

/// The first breaths are not scored. They hold the first pause, and the evidence is gathered in them.
const WARM_UP: usize = 6;
/// In an adult's seconds: how far a breath may be dated from the ventilator's own start, and an
/// asynchrony before and after the start of its effort.
const BREATH_DATING: f64 = 0.45;
const EVENT_DATING: std::ops::Range<f64> = -0.7..1.3;
/// Resistance and elastance are right within this share.
const MECHANICS_TOLERANCE: f64 = 0.15;
/// Muscle pressure is right within this many cmH2O, or this share.
const PULL_TOLERANCE: (f64, f64) = (2.0, 0.25);

pub(super) const KINDS: [AsynchronyKind; 5] = {
    use AsynchronyKind::*;
    [IneffectiveEffort, DoubleTrigger, ReverseTrigger, EarlyCycling, LateCycling]
};

#[derive(Clone, Debug, Default)]
pub(super) struct Score {
    /// Of the ventilator's breaths: given both resistance and elastance.
    pub answered: Share,
    /// Of valid resistances and elastances.
    pub right: Share,
    pub covered: Share,
    /// Of the ventilator's breaths: given a muscle pressure. Then, of those, right.
    pub pull_answered: Share,
    pub pull_right: Share,
    /// Of the ventilator's breaths: said to have effort.
    pub called_effort: Share,
    /// For each of [`KINDS`], of the efforts that were of that kind.
    pub sensitivity: [Share; 5],
    /// For each, of the efforts and passive breaths that were not.
    pub specificity: [Share; 5],
    /// The last breath, for whoever studies a miss.
    pub account: String,
}

impl Score {
    pub fn of(course: &Course) -> Self {
        let mut score = Self::default();
        score.add_breaths(course);
        score.add_asynchronies(course);
        score
    }

    fn add_breaths(&mut self, course: &Course) {
        for truth in &course.breaths[WARM_UP..] {
            let is_near = |start: u32| {
                f64::from(start.abs_diff(truth.start)) < BREATH_DATING * course.ticks_a_second
            };
            let found = course.bench.log.breaths.iter().find(|breath| is_near(breath.start));
            self.answered.note(found.is_some_and(|it| it.resistance.valid && it.elastance.valid));
            self.pull_answered.note(found.is_some_and(|it| it.muscle_pressure.valid));
            self.called_effort.note(found.is_some_and(|it| it.effort));
            let Some(breath) = found else { continue };
            let mechanics = truth.mechanics();
            for (estimate, truth) in [breath.resistance, breath.elastance].iter().zip(mechanics) {
                if let Some(value) = estimate.get() {
                    let error = (f64::from(value) - truth).abs();
                    self.right.note(error <= MECHANICS_TOLERANCE * truth);
                    self.covered.note(error <= estimate.margin.into());
                }
            }
            if let Some(pull) = breath.muscle_pressure.get() {
                let allowed = PULL_TOLERANCE.0.max(PULL_TOLERANCE.1 * truth.peak_pull);
                self.pull_right.note((f64::from(pull) - truth.peak_pull).abs() <= allowed);
            }
            let said = [breath.resistance, breath.elastance, breath.muscle_pressure]
                .map(|it| format!("{:.1} ± {:.1}", it.value, it.margin));
            let (truths, reason) =
                ([mechanics[0], mechanics[1], truth.peak_pull], breath.elastance.reason);
            let bases = (breath.resistance_basis, breath.elastance_basis);
            self.account = format!("{} for {truths:.1?}, {bases:?} {reason:?}", said.join(", "));
        }
    }

    fn add_asynchronies(&mut self, course: &Course) {
        let (scored, last) = (&course.breaths[WARM_UP..], course.breaths.len() - 1);
        let span = course.breaths[WARM_UP].start..course.breaths[last].start;
        let lag =
            |event: u32, start: u32| (f64::from(event) - f64::from(start)) / course.ticks_a_second;
        let mut events = course.bench.log.asynchronies.clone();
        let mut unexplained = [0; KINDS.len()];
        let mut others =
            [scored.iter().filter(|breath| breath.peak_pull < 0.5).count(); KINDS.len()];
        for effort in &course.efforts {
            let outcome = course.outcome(effort);
            for (index, kind) in KINDS.into_iter().enumerate() {
                let is_kind = outcome == Outcome::Asynchronous(kind);
                let found = events.iter().position(|event| {
                    event.kind == kind && EVENT_DATING.contains(&lag(event.counter, effort.start))
                });
                if let Some(found) = found.filter(|_| is_kind || outcome == Outcome::Borderline) {
                    events.remove(found);
                }
                if span.contains(&effort.start) && is_kind {
                    self.sensitivity[index].note(found.is_some());
                } else if span.contains(&effort.start) && outcome != Outcome::Borderline {
                    others[index] += 1;
                }
            }
        }
        for event in events.iter().filter(|event| span.contains(&event.counter)) {
            let index = KINDS.iter().position(|kind| *kind == event.kind);
            unexplained[index.expect("a kind that is scored")] += 1;
        }
        for ((share, cases), false_events) in
            self.specificity.iter_mut().zip(others).zip(unexplained)
        {
            *share = Share { count: cases.saturating_sub(false_events), out_of: cases };
        }
    }
}
