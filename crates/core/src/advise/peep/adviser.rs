//! Follows the steps, keeps the last trial, and says when its advice has changed.

use super::curve::Curve;
use super::finder::{Membership, StepFinder};
use super::ranking::{Ranking, least_elastance};
use super::staircase::Staircase;
use super::step::Step;
use super::{PeepAdvice, PeepBasis, PeepStep, PeepStepDetail};
use crate::breath::{Breath, BreathQuality};
use crate::estimate::tracking::{Tracking, compliance_at};
use crate::numerics::bounds::Bounds;
use crate::{Estimate, Hertz, Pressure, Reason, Seconds};

/// A PEEP held for fewer breaths was passed through, and is no step. Steps in ICU studies have
/// six breaths or more, of which one may be spoiled.
const FEWEST_BREATHS: u16 = 5;
/// Trials stay some minutes at a step. Longer is treatment, and the lung that the earlier steps
/// measured is no longer this one.
const LONGEST_STEP: Seconds = Seconds(20.0 * 60.0);

/// Watches for decremental PEEP trials.
#[derive(Clone, Debug)]
pub(crate) struct PeepAdviser {
    finder: StepFinder,
    /// The present step is the last of the descent.
    in_descent: bool,
    staircase: Staircase,
    /// The tone of the present descent. Zero if there is none.
    tone: Hertz,
    /// The trial's tone, and the host's counter at its latest breath.
    trial_tone: Hertz,
    measured_at: u32,
    /// The ranking of the trial as it stands, and its number of steps.
    ranked: (Ranking, usize),
    /// The trial has had breaths since the last advice.
    unreported: bool,
}

impl PeepAdviser {
    pub const EMPTY: Self = Self {
        finder: StepFinder::EMPTY,
        in_descent: false,
        staircase: Staircase::EMPTY,
        tone: Hertz::ZERO,
        trial_tone: Hertz::ZERO,
        measured_at: 0,
        ranked: (Ranking::EMPTY, 0),
        unreported: false,
    };

    pub fn reset(&mut self) {
        self.staircase.clear();
        self.break_off();
        (self.tone, self.trial_tone) = (Hertz::ZERO, Hertz::ZERO);
        (self.ranked, self.unreported) = ((Ranking::EMPTY, 0), false);
    }

    /// True when the advice is new or has changed, or a step of its curve is complete.
    #[inline(never)]
    pub fn finish_breath(
        &mut self,
        breath: &Breath,
        quality: &BreathQuality,
        tracking: Option<&Tracking>,
        out: &mut PeepAdvice,
    ) -> bool {
        if quality.spoiled == Reason::Disconnection {
            // The lung has collapsed, whatever PEEP follows.
            self.break_off();
            return self.flush(out);
        }
        if quality.spoiled.is_fault() || !breath.peep.0.is_finite() {
            return false;
        }
        if let Some(tracking) = tracking {
            if self.tone != tracking.frequency && self.tone != Hertz::ZERO {
                self.break_off();
            }
            self.tone = tracking.frequency;
        }
        match self.finder.add(breath, tracking) {
            Membership::Unconfirmed => false,
            Membership::NewStep => {
                self.in_descent = false;
                self.flush(out)
            }
            Membership::PresentStep => self.record(breath.start) && self.flush(out),
        }
    }

    /// Gives the advice if it has had breaths that were not yet reported.
    pub fn flush(&mut self, out: &mut PeepAdvice) -> bool {
        let unreported = core::mem::take(&mut self.unreported);
        if unreported {
            self.describe(out);
        }
        unreported
    }

    /// The step that the patient is on, unless the last breath was at another PEEP.
    pub fn present_step(&self) -> Option<&Step> {
        self.finder.is_current().then_some(&self.finder.step)
    }

    fn break_off(&mut self) {
        self.finder = StepFinder::EMPTY;
        self.staircase.end_descent();
        self.in_descent = false;
    }

    /// Enters the present step. True if that changes the advice.
    fn record(&mut self, counter: u32) -> bool {
        let Some(&step) = self.present_step().filter(|step| step.breaths >= FEWEST_BREATHS) else {
            return false;
        };
        if self.finder.duration > LONGEST_STEP {
            self.staircase.end_descent();
            self.in_descent = false;
        }
        if core::mem::replace(&mut self.in_descent, true) {
            self.staircase.revise(&step);
        } else {
            self.staircase.extend(&step, self.ranked.0.best);
        }
        if !self.staircase.in_trial() {
            return false;
        }
        (self.trial_tone, self.measured_at) = (self.tone, counter);
        self.unreported = true;
        let steps = self.staircase.trial();
        let ranked = (Ranking::of(steps).0, steps.len());
        core::mem::replace(&mut self.ranked, ranked) != ranked
    }

    fn describe(&self, out: &mut PeepAdvice) {
        let (steps, ranking, tone) = (self.staircase.trial(), &self.ranked.0, self.trial_tone);
        (out.valid, out.reason) = (!ranking.reason.is_fault(), ranking.reason);
        [out.recommended, out.lowest, out.highest] =
            [ranking.best, ranking.lowest, ranking.highest].map(|index| {
                steps.get(index).filter(|_| out.valid).map_or(Pressure(f32::NAN), |step| step.peep)
            });
        (out.direction, out.basis, out.rule) = (ranking.direction(), ranking.basis, ranking.rule);
        out.tidal_recruitment = ranking.reopens;
        (out.frequency, out.measured_at) = (tone, self.measured_at);
        out.step_count = steps.len() as u32;
        out.steps.fill(PeepStep::EMPTY);
        out.details.fill(PeepStepDetail::EMPTY);

        // Below the best step, tidal elastance may be flattered by units that reopen.
        let at_best = steps.get(ranking.best).map(|step| step.tidal).filter(|it| it.is_known());
        let elastance = at_best.map(|it| it.value).or(least_elastance(steps)).unwrap_or(f32::NAN);
        let is_tidal = ranking.basis != PeepBasis::Oscillatory;
        let curve = if is_tidal { Curve::tidal } else { Curve::oscillatory }(steps, elastance);
        let no_tone = if tone > Hertz::ZERO { Reason::None } else { Reason::NotMeasured };
        let shown = out.steps.iter_mut().zip(&mut out.details);
        for (index, (step, (shown, detail))) in steps.iter().zip(shown).enumerate() {
            let (reactance, tidal) =
                (step.reactance(tone).unless(no_tone), step.tidal_compliance());
            *shown = PeepStep {
                peep: step.peep,
                reactance,
                compliance: if is_tidal { tidal } else { compliance_at(tone, reactance) },
                breaths: step.breaths,
                settled: step.is_settled,
            };
            let loss = curve.loss(ranking.best.min(index), index).estimate(1.0);
            let limitation =
                if index < ranking.free_steps { Reason::None } else { Reason::FlowLimited };
            *detail = PeepStepDetail {
                derecruited: lost_compliance(loss).unless(loss.reason.or(limitation)),
                reactance_rise: step.reactance_rise.estimate(1.0).unless(no_tone),
                tidal_compliance: tidal.value,
            };
        }
    }
}

/// The share of its compliance that a lung has lost when it is stiffer by the share `stiffening`.
/// A ratio of oscillatory compliances would not do, because inertance inflates both.
fn lost_compliance(stiffening: Estimate) -> Estimate {
    let kept = 1.0 / (1.0 + stiffening.value.at_least(0.0));
    Estimate::new(1.0 - kept, stiffening.margin * kept * kept)
}
