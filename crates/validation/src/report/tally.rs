//! Counts, and the shares that are made of them.

use crate::peep_truth::PeepTruth;
use crate::study::{Exhalation, Measurement, Refusal, Trial};
use oscivent_core::estimate::tracking::FlowLimitation;
use std::collections::BTreeMap;
use std::fmt;

/// So many out of so many. It displays as a percentage.
#[derive(Clone, Copy, Debug, Default)]
pub struct Share {
    pub count: usize,
    pub out_of: usize,
}

impl Share {
    /// Takes one more case.
    pub fn note(&mut self, counts: bool) {
        *self = self.and(Self { count: counts.into(), out_of: 1 });
    }

    /// The cases of both.
    pub fn and(self, other: Self) -> Self {
        Self { count: self.count + other.count, out_of: self.out_of + other.out_of }
    }

    /// NaN if it is out of nothing.
    pub fn value(self) -> f64 {
        self.count as f64 / self.out_of as f64
    }
}

impl FromIterator<bool> for Share {
    fn from_iter<I: IntoIterator<Item = bool>>(outcomes: I) -> Self {
        outcomes.into_iter().fold(Self::default(), |Self { count, out_of }, outcome| Self {
            count: count + usize::from(outcome),
            out_of: out_of + 1,
        })
    }
}

impl fmt::Display for Share {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&percentage(self.value()))
    }
}

/// A dash for NaN. Only the whole is shown as 100.
pub fn percentage(share: f64) -> String {
    match 100.0 * share {
        percent if percent.is_nan() => "–".into(),
        percent if (99.9..100.0).contains(&percent) => "99.9".into(),
        percent => format!("{percent:.1}"),
    }
}

/// What a set of measurements comes to.
pub struct Values {
    /// Valid, of those asked for.
    pub valid: Share,
    /// Within the tolerance, of those valid.
    pub right: Share,
    /// Valid and within the tolerance, of those asked for.
    pub answered_and_right: Share,
    /// Holding the truth in their interval, of those valid.
    pub covered: Share,
    /// Of those valid, in rising order.
    pub errors: Vec<f64>,
    refusals: Vec<Refusal>,
}

impl Values {
    pub fn of<'a>(measurements: impl Iterator<Item = &'a Measurement>) -> Self {
        let all: Vec<_> = measurements.collect();
        let valid = || all.iter().filter(|measurement| measurement.answer.is_ok());
        let mut errors: Vec<_> = all.iter().filter_map(|measurement| measurement.error()).collect();
        errors.sort_by(f64::total_cmp);
        Self {
            valid: all.iter().map(|measurement| measurement.answer.is_ok()).collect(),
            right: valid().map(|measurement| !measurement.is_wrong()).collect(),
            answered_and_right: all.iter().map(|measurement| measurement.is_right()).collect(),
            covered: valid().map(|measurement| measurement.is_covered()).collect(),
            errors,
            refusals: all.iter().filter_map(|measurement| measurement.answer.err()).collect(),
        }
    }

    /// The error that this share of the valid values do not exceed.
    pub fn error_at(&self, share: f64) -> f64 {
        let rank = (share * self.errors.len() as f64).ceil() as usize;
        self.errors.get(rank.saturating_sub(1)).copied().unwrap_or(f64::NAN)
    }

    /// The commonest reasons for refusal, each with its percentage of the values asked for.
    pub fn reasons(&self) -> String {
        const SHOWN: usize = 3;
        const RAREST: f64 = 0.005;
        let mut counts = BTreeMap::<String, f64>::new();
        for refusal in &self.refusals {
            *counts.entry(refusal.to_string()).or_default() += 1.0 / self.valid.out_of as f64;
        }
        let mut counts: Vec<_> = counts.into_iter().filter(|(_, share)| *share >= RAREST).collect();
        counts.sort_by(|a, b| b.1.total_cmp(&a.1));
        let shown = counts.iter().take(SHOWN);
        let shown: Vec<_> =
            shown.map(|(name, share)| format!("{name} {:.0}", 1e2 * share)).collect();
        shown.join(", ")
    }
}

/// What a set of verdicts on flow limitation comes to.
pub struct Verdicts {
    /// Given a verdict, of all exhalations.
    pub judged: Share,
    /// Called limited, of the limited exhalations that were given a verdict.
    pub sensitivity: Share,
    /// Called free, of the free ones that were.
    pub specificity: Share,
    /// Called limited, of those choked for under half of the time that were.
    pub partial: Share,
}

impl Verdicts {
    pub fn of<'a>(exhalations: impl Iterator<Item = &'a Exhalation>) -> Self {
        let all: Vec<_> = exhalations.collect();
        let judged = |exhalation: &Exhalation| exhalation.verdict != FlowLimitation::Unknown;
        let called = |truth, verdict| {
            let these = all.iter().filter(|one| judged(one) && one.is_limited() == truth);
            these.map(|one| one.verdict == verdict).collect()
        };
        Self {
            judged: all.iter().map(|exhalation| judged(exhalation)).collect(),
            sensitivity: called(Some(true), FlowLimitation::Present),
            specificity: called(Some(false), FlowLimitation::Absent),
            partial: called(None, FlowLimitation::Present),
        }
    }
}

/// What a set of PEEP trials comes to.
pub struct Advice {
    /// Given advice, of the lungs that recruit.
    pub given: Share,
    /// Given right advice, of the lungs that recruit.
    pub right: Share,
    /// Right, of all advice. Advice for a lung that does not recruit is wrong.
    pub within_step: Share,
    /// Given advice, of the lungs that do not recruit.
    pub invented: Share,
    /// Judged by their true peak, of the lungs that recruit.
    pub hidden: Share,
    /// The baselines, of the lungs that recruit: the best constant answer, and the greatest tidal
    /// compliance as perfect instruments would read it.
    pub right_by_constant: Share,
    pub right_by_tidal_compliance: Share,
    /// Reported to reopen within the breath, of the lungs that do, and of all others.
    pub reopening_found: Share,
    pub reopening_invented: Share,
}

impl Advice {
    pub fn of<'a>(trials: impl Iterator<Item = &'a Trial>) -> Self {
        let all: Vec<&Trial> = trials.collect();
        let share = |among: fn(&Trial) -> bool, holds: fn(&Trial) -> bool| -> Share {
            all.iter().filter(|trial| among(trial)).map(|trial| holds(trial)).collect()
        };
        fn recruits(trial: &Trial) -> bool {
            trial.truth.response.is_some()
        }
        fn reopens(trial: &Trial) -> bool {
            trial.truth.response.is_some_and(|response| response.reopens)
        }
        let is_advised = |trial: &Trial| trial.advice.is_ok();
        let lungs: Vec<_> = all.iter().filter(|it| recruits(it)).map(|it| &it.truth).collect();
        let by_constant = PeepTruth::right_by_constant(&lungs);
        Self {
            given: share(recruits, is_advised),
            right: share(recruits, Trial::is_right),
            within_step: share(is_advised, Trial::is_right),
            invented: share(|trial| !recruits(trial), is_advised),
            hidden: share(recruits, |trial| trial.truth.is_hidden()),
            right_by_constant: Share { count: by_constant, out_of: lungs.len() },
            right_by_tidal_compliance: share(recruits, |Trial { truth, .. }| {
                truth.accepts(truth.by_tidal_compliance().peep)
            }),
            reopening_found: share(reopens, |trial| trial.reports_reopening),
            reopening_invented: share(|trial| !reopens(trial), |trial| trial.reports_reopening),
        }
    }
}
