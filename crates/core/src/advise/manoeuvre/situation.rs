//! What a manoeuvre is told after each breath, and what it may answer.

use super::{Decision, Manoeuvre};
use crate::advise::Envelope;
use crate::advise::peep::step::Step;
use crate::breath::{Breath, BreathQuality};
use crate::estimate::occlusion::Occlusion;
use crate::estimate::tracking::{FlowLimitation, Tracking};
use crate::{Estimate, Hertz, Pressure, Reason, Seconds};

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

/// The patient after a passive breath, which ended at the PEEP that was requested.
pub(super) struct Situation<'a> {
    pub request: &'a Manoeuvre,
    pub envelope: &'a Envelope,
    /// As requested.
    pub peep: Pressure,
    /// Since the last decision. The first of them began at the PEEP before.
    pub breaths: u32,
    /// How long those took.
    pub stay: Seconds,
    /// What they showed, with `peep` as requested.
    pub step: Step,
    /// The last verdict at this PEEP, and how many breaths in a row gave it.
    pub limitation: (FlowLimitation, u32),
    pub tone: Hertz,
    /// Of this breath.
    pub peak: Pressure,
    pub delta_reactance: Estimate,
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
        let (verdict, agreeing) = self.limitation;
        (agreeing >= AGREEING_BREATHS).then_some(verdict)
    }

    pub fn may_be_limited(&self) -> bool {
        matches!(self.limitation, (FlowLimitation::Present, 2..))
    }

    pub fn is_surely_limited(&self) -> bool {
        self.sure_limitation() == Some(FlowLimitation::Present)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Action {
    Stay,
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
