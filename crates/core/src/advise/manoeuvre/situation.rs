//! What a manoeuvre is told after each breath, and what it may answer.

use super::{Decision, Manoeuvre};
use crate::advise::Envelope;
use crate::advise::peep::step::Step;
use crate::estimate::tracking::FlowLimitation;
use crate::{Hertz, Pressure, Reason, Seconds};

/// Less than this between two settings of PEEP is rounding.
pub(super) const ROUNDING: Pressure = Pressure(0.01);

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
    pub flow_limitation: FlowLimitation,
    pub tone: Hertz,
    /// The highest PEEP at which the pressures should stay inside the envelope.
    pub ceiling: Pressure,
    /// The limit that sets it.
    pub limit: Reason,
    /// How much longer the manoeuvre can afford at recruitment pressure, and still get down in time.
    pub recruitment_left: Seconds,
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
