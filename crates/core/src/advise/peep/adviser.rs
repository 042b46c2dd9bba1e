//! Follows the steps, keeps the last trial, and says when its advice has changed.

use super::descent::Descent;
use super::ranking::{FEWEST_STEPS, Ranking};
use super::step::{Place, Stay, Step};
use super::{PeepAdvice, PeepBasis, PeepStep};
use crate::breath::{Breath, Verdict};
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
    /// The present step is the last of `descent`.
    in_descent: bool,
    descent: Descent,
    /// The last descent that was long enough to have a peak. It outlasts the return to a higher
    /// PEEP, and the one step down from there to the PEEP that was chosen.
    trial: Descent,
    /// The ranking and the number of steps in the last advice.
    reported: (Ranking, usize),
    /// The trial has had breaths since then.
    unreported: bool,
}

impl PeepAdviser {
    pub const EMPTY: Self = Self {
        stay: Stay::EMPTY,
        in_descent: false,
        descent: Descent::EMPTY,
        trial: Descent::EMPTY,
        reported: (Ranking::EMPTY, 0),
        unreported: false,
    };

    pub fn reset(&mut self, _: Timebase) {
        self.break_off();
        self.trial.clear();
        (self.descent.tone, self.trial.tone) = (Hertz::ZERO, Hertz::ZERO);
        (self.reported, self.unreported) = ((Ranking::EMPTY, 0), false);
    }

    /// True when the advice is new or has changed, or a step of its curve is complete.
    pub fn finish_breath(
        &mut self,
        breath: &Breath,
        verdict: &Verdict,
        tracking: Option<&Tracking>,
        out: &mut PeepAdvice,
    ) -> bool {
        if verdict.spoiled == Reason::Disconnection {
            // The lung has collapsed, whatever PEEP follows.
            self.break_off();
            return self.flush(out);
        }
        if verdict.spoiled.is_fault() || !breath.peep.0.is_finite() {
            return false;
        }
        if let Some(tracking) = tracking {
            if self.descent.tone != tracking.frequency && self.descent.tone != Hertz::ZERO {
                self.break_off();
            }
            self.descent.tone = tracking.frequency;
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
            self.reported = (self.trial.ranking(), self.trial.steps().len());
            describe(&self.trial, &self.reported.0, out);
        }
        unreported
    }

    /// The step that the patient is on, unless the last breath was at another PEEP.
    pub fn present_step(&self) -> Option<&Step> {
        self.stay.is_current().then_some(&self.stay.step)
    }

    fn break_off(&mut self) {
        self.stay.clear();
        self.descent.clear();
        self.in_descent = false;
    }

    /// Enters the present step. True if that changes the advice.
    fn record(&mut self, counter: u32) -> bool {
        let Some(&step) = self.present_step().filter(|step| step.breaths >= FEWEST_BREATHS) else {
            return false;
        };
        if self.stay.duration > LONGEST_STEP {
            self.descent.clear();
            self.in_descent = false;
        }
        if core::mem::replace(&mut self.in_descent, true) {
            self.descent.revise(&step);
        } else {
            self.descent.extend(&step);
        }
        self.descent.measured_at = counter;
        if self.descent.steps().len() < FEWEST_STEPS {
            return false;
        }
        self.trial.clone_from(&self.descent);
        self.unreported = true;
        self.reported != (self.trial.ranking(), self.trial.steps().len())
    }
}

fn describe(trial: &Descent, ranking: &Ranking, out: &mut PeepAdvice) {
    out.valid = !ranking.reason.is_fault();
    out.reason = ranking.reason;
    [out.recommended, out.lowest, out.highest] =
        [ranking.best, ranking.last, ranking.first].map(|place| {
            trial
                .steps()
                .get(place)
                .filter(|_| out.valid)
                .map_or(Pressure(f32::NAN), |step| step.peep)
        });
    out.direction = ranking.direction();
    out.basis = ranking.basis;
    out.frequency = trial.tone;
    out.measured_at = trial.measured_at;
    out.step_count = trial.steps().len() as u32;
    out.steps.fill(PeepStep::EMPTY);
    for (shown, step) in out.steps.iter_mut().zip(trial.steps()) {
        let reactance = if trial.tone > Hertz::ZERO {
            step.reactance.estimate()
        } else {
            Estimate::refused(Reason::NotMeasured)
        };
        let compliance = match ranking.basis {
            PeepBasis::Oscillatory => compliance_at(trial.tone, reactance),
            _ => step.tidal_compliance.estimate(),
        };
        let settled = step.merit(ranking.basis).settled;
        *shown =
            PeepStep { peep: step.peep, reactance, compliance, breaths: step.breaths, settled };
    }
}
