//! What a manoeuvre is told after each breath, and what it may answer.

use super::requested_peep::LimitationStreak;
use super::{Decision, Manoeuvre};
use crate::advise::Envelope;
use crate::advise::peep::step::Step;
use crate::breath::{Breath, BreathQuality};
use crate::estimate::occlusion::Occlusion;
use crate::estimate::tracking::{FlowLimitation, Tracking};
use crate::{Pressure, Reason, Seconds};

/// Less than this between two settings of PEEP is rounding.
pub(super) const ROUNDING: Pressure = Pressure(0.01);
/// Breaths in a row that settle whether exhalation is flow limited.
const AGREEING_BREATHS: u32 = 4;

/// What the analysis found in one breath.
pub(crate) struct Findings<'a> {
    /// The host's counter at the latest point.
    pub counter: u32,
    pub breath: &'a Breath,
    pub quality: &'a BreathQuality,
    pub tracking: Option<&'a Tracking>,
    pub occlusion: Option<&'a Occlusion>,
    /// The breaths so far at this PEEP.
    pub step: Option<&'a Step>,
}

/// The patient after a breath which ended at the PEEP that was requested.
pub(super) struct Situation<'a> {
    pub request: &'a Manoeuvre,
    pub envelope: &'a Envelope,
    /// The PEEP that was requested.
    pub peep: Pressure,
    /// The breaths since the last decision. The first of them began at the PEEP before.
    pub breaths: u32,
    /// How long those breaths took.
    pub duration: Seconds,
    /// What they showed, with `peep` as requested.
    pub step: Step,
    pub limitation: LimitationStreak,
    /// The peak pressure of this breath.
    pub peak: Pressure,
    /// The highest PEEP at which the pressures should stay inside the envelope.
    pub ceiling: Pressure,
    /// The limit that sets it.
    pub limit: Reason,
    /// How much longer the manoeuvre can afford at recruitment pressure, and still get down in time.
    pub recruitment_left: Seconds,
}

impl Situation<'_> {
    /// The verdict on flow limitation, if enough breaths agree.
    pub fn sure_limitation(&self) -> Option<FlowLimitation> {
        (self.limitation.breaths >= AGREEING_BREATHS).then_some(self.limitation.verdict)
    }

    pub fn may_be_limited(&self) -> bool {
        self.limitation.verdict == FlowLimitation::Present && self.limitation.breaths >= 2
    }

    pub fn is_surely_limited(&self) -> bool {
        self.sure_limitation() == Some(FlowLimitation::Present)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Action {
    /// To leave everything as it is for another breath.
    Wait,
    /// To this PEEP, which may be the present one.
    Go(Decision, Pressure, Reason),
    Complete,
    Abort(Reason),
}

impl Action {
    pub fn go(decision: Decision, peep: Pressure) -> Self {
        Self::Go(decision, peep, Reason::None)
    }
}
