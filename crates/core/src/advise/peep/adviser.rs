//! Follows the steps, keeps the last trial, and says when its advice has changed.

use super::ranking::Ranking;
use super::staircase::Staircase;
use super::step::{Place, Stay, Step};
use super::{PeepAdvice, PeepBasis, PeepStep};
use crate::breath::{Breath, BreathQuality};
use crate::estimate::tracking::{Tracking, compliance_at};
use crate::signal::Timebase;
use crate::{Estimate, Hertz, Pressure, Reason, Seconds};

/// A PEEP held for fewer breaths was passed through, and is no step.
const FEWEST_BREATHS: u16 = 6;
/// Trials stay some minutes at a step. Longer is treatment, and the lung that the earlier steps
/// measured is no longer this one.
const LONGEST_STEP: Seconds = Seconds(20.0 * 60.0);

/// Watches for decremental PEEP trials.
#[derive(Clone, Debug)]
pub(crate) struct PeepAdviser {
    stay: Stay,
    /// The present step is the last of the descent.
    in_descent: bool,
    staircase: Staircase,
    /// Of the present descent. Zero if there is none.
    tone: Hertz,
    /// The trial's tone, and the host's counter at its latest breath.
    trial_tone: Hertz,
    measured_at: u32,
    /// The ranking and the number of steps in the last advice.
    reported: (Ranking, usize),
    /// The trial has had breaths since then.
    unreported: bool,
}

impl PeepAdviser {
    pub const EMPTY: Self = Self {
        stay: Stay::EMPTY,
        in_descent: false,
        staircase: Staircase::EMPTY,
        tone: Hertz::ZERO,
        trial_tone: Hertz::ZERO,
        measured_at: 0,
        reported: (Ranking::EMPTY, 0),
        unreported: false,
    };

    pub fn reset(&mut self, _: Timebase) {
        self.staircase.clear();
        self.break_off();
        (self.tone, self.trial_tone) = (Hertz::ZERO, Hertz::ZERO);
        (self.reported, self.unreported) = ((Ranking::EMPTY, 0), false);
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
        match self.stay.add(breath, tracking) {
            Place::Astray => false,
            Place::NewStep => {
                self.in_descent = false;
                self.flush(out)
            }
            Place::PresentStep => self.record(breath.start) && self.flush(out),
        }
    }

    /// Gives the advice if it has had breaths that were not yet reported.
    pub fn flush(&mut self, out: &mut PeepAdvice) -> bool {
        let unreported = core::mem::take(&mut self.unreported);
        if unreported {
            self.reported = self.standing();
            self.describe(out);
        }
        unreported
    }

    /// The step that the patient is on, unless the last breath was at another PEEP.
    pub fn present_step(&self) -> Option<&Step> {
        self.stay.is_current().then_some(&self.stay.step)
    }

    fn break_off(&mut self) {
        self.stay.clear();
        self.staircase.end_descent();
        self.in_descent = false;
    }

    /// Enters the present step. True if that changes the advice.
    fn record(&mut self, counter: u32) -> bool {
        let Some(&step) = self.present_step().filter(|step| step.breaths >= FEWEST_BREATHS) else {
            return false;
        };
        if self.stay.duration > LONGEST_STEP {
            self.staircase.end_descent();
            self.in_descent = false;
        }
        if core::mem::replace(&mut self.in_descent, true) {
            self.staircase.revise(&step);
        } else {
            self.staircase.extend(&step, self.tone);
        }
        if !self.staircase.in_trial() {
            return false;
        }
        (self.trial_tone, self.measured_at) = (self.tone, counter);
        self.unreported = true;
        self.reported != self.standing()
    }

    fn standing(&self) -> (Ranking, usize) {
        let steps = self.staircase.trial();
        (Ranking::of(steps, self.trial_tone), steps.len())
    }

    fn describe(&self, out: &mut PeepAdvice) {
        let (steps, ranking) = (self.staircase.trial(), &self.reported.0);
        out.valid = !ranking.reason.is_fault();
        out.reason = ranking.reason;
        [out.recommended, out.lowest, out.highest] = [ranking.best, ranking.last, ranking.first]
            .map(|place| {
                steps.get(place).filter(|_| out.valid).map_or(Pressure(f32::NAN), |step| step.peep)
            });
        out.direction = ranking.direction();
        out.basis = ranking.basis;
        out.frequency = self.trial_tone;
        out.measured_at = self.measured_at;
        out.step_count = steps.len() as u32;
        out.steps.fill(PeepStep::EMPTY);
        for (shown, step) in out.steps.iter_mut().zip(steps) {
            let reactance = if self.trial_tone > Hertz::ZERO {
                step.reactance.estimate()
            } else {
                Estimate::refused(Reason::NotMeasured)
            };
            let compliance = match ranking.basis {
                PeepBasis::Oscillatory => compliance_at(self.trial_tone, reactance),
                _ => step.tidal_compliance.estimate(),
            };
            let settled = step.merit(ranking.basis).settled;
            *shown =
                PeepStep { peep: step.peep, reactance, compliance, breaths: step.breaths, settled };
        }
    }
}
