//! Which step is the last before the lung collapses, from reactance and tidal elastance together.
//!
//! Reactance at the end of exhalation sees the lung that stays open, which is what PEEP is for, but
//! it is often noisier than one step changes it. Tidal elastance is far steadier. So two accounts
//! of the lung are weighed against each other:
//!
//! - Units that close stay closed. Both curves then turn upwards at the same step.
//! - Units reopen within each breath, which flatters tidal elastance. Reactance then parts from it
//!   where collapse begins, and the tidal curve turns lower down, or not at all.

use super::MAX_PEEP_STEPS;
use super::curve::{ByStep, Curve};

/// Tissue is up to this many times stiffer at the tone than at the breathing rate, so a collapse
/// that stays closed costs the tone up to this many times what it costs the breath.
pub(super) const TISSUE_STIFFENING: f32 = 1.3;
/// The end of exhalation feels about this share of the overdistension that the whole breath feels.
const SHARED_OVERDISTENSION: f32 = 0.6;

/// Collapse stiffens a lung by at least this share for each cmH2O, once it is under way. The cohort
/// set this value and those below it.
const LEAST_COLLAPSE: f32 = 0.012;
/// Units that reopen part the two curves by at least this share for each cmH2O.
const LEAST_PARTING: f32 = 0.02;
/// Overdistension that only the breath feels parts them by up to this share for each cmH2O.
const MOST_PARTING_WHILE_OPEN: f32 = 0.003;
/// The prior odds that units begin to reopen below a given step, against their never doing so.
const ODDS_OF_REOPENING: f32 = 0.3;
/// The same odds, at a step where tidal elastance begins to fall faster.
const ODDS_AT_STEEPENING: f32 = 5.0;
/// The odds that the tidal curve is no guide at all, as after a change of tidal volume.
const ODDS_OF_TIDAL_ARTEFACT: f32 = 0.001;

/// The posterior of the knee.
pub(super) struct Knee {
    /// For each step, the probability that it is the last before collapse.
    pub probabilities: ByStep,
    /// The probability that units reopen within the breath.
    pub reopening: f32,
    /// The likelihood that reactance never turns, as a share of that of its likeliest knee.
    pub level_tone: f32,
    /// The step below which tidal elastance began to fall faster, if it did.
    pub steepening: Option<usize>,
}

impl Knee {
    /// This widens the margins of `tone`, if it scatters by more than they allow.
    #[inline(never)]
    pub fn of(tone: &mut Curve, tidal: &Curve) -> Self {
        let by_tidal = tidal.knee_likelihoods(0.0, LEAST_COLLAPSE);
        let by_tone = tone.widened_knee_likelihoods(LEAST_COLLAPSE);
        let excess = tone.less(tidal, SHARED_OVERDISTENSION, TISSUE_STIFFENING);
        // Fewer steps than a knee needs say nothing of whether the curves part.
        let can_part = excess.measured_steps() >= 3;
        let mut by_excess = excess.knee_likelihoods(-MOST_PARTING_WHILE_OPEN, LEAST_PARTING);
        let last = tone.len().wrapping_sub(1);
        let agreement = by_excess.get_mut(last).map_or(1.0, core::mem::take);
        let steepening = tidal.steepening().filter(|_| can_part);

        let (mut closed, mut closed_total, mut tidal_total) = ([0.0; MAX_PEEP_STEPS], 0.0, 0.0);
        for ((closed, by_tidal), by_tone) in closed.iter_mut().zip(&by_tidal).zip(&by_tone) {
            *closed = (by_tidal + ODDS_OF_TIDAL_ARTEFACT) * by_tone;
            (closed_total, tidal_total) = (closed_total + *closed, tidal_total + by_tidal);
        }
        let (mut probabilities, mut reopening, mut tidal_turns_here_or_below) = (closed, 0.0, 1.0);
        let evidence = by_tidal.iter().zip(&by_tone).zip(&by_excess).enumerate();
        for (odds, (index, ((by_tidal, &by_tone), by_excess))) in
            probabilities.iter_mut().zip(evidence)
        {
            // The tone's noise is in two of these likelihoods, so one of them counts for half.
            let parts = by_excess * libm::sqrtf(by_tone) * tidal_turns_here_or_below;
            let mut reopens = if can_part { ODDS_OF_REOPENING * parts } else { 0.0 };
            if steepening == Some(index) {
                reopens += ODDS_AT_STEEPENING * by_tone;
            }
            *odds = *odds * agreement / closed_total + reopens;
            reopening += reopens;
            tidal_turns_here_or_below -= by_tidal / tidal_total;
        }
        let total = agreement + reopening;
        probabilities.iter_mut().for_each(|odds| *odds /= total);
        Self {
            probabilities,
            reopening: reopening / total,
            level_tone: by_tone.get(last).copied().unwrap_or(1.0),
            steepening,
        }
    }

    /// Whether tidal elastance began to fall faster at step `index`, or at one beside it.
    pub fn steepens_near(&self, index: usize) -> bool {
        self.steepening.is_some_and(|at| at.abs_diff(index) <= 1)
    }

    /// Zero for a step that does not exist.
    #[inline(never)]
    pub fn at(&self, index: usize) -> f32 {
        self.probabilities.get(index).copied().unwrap_or(0.0)
    }
}
