//! The lowest PEEP that abolishes expiratory flow limitation (Dellacà et al., 2006).
//!
//! PEEP up to the pressure at which the airways choke costs the lung nothing, since it is already
//! inflated that far. Any more only distends it.

use super::Decision;
use super::situation::{Action, ROUNDING, Situation};
use crate::estimate::tracking::FlowLimitation;
use crate::{Pressure, Reason};

/// Trapped gas takes some breaths to find its new level, and compliance as many to be measured.
const FEWEST_BREATHS: u32 = 6;
/// Breaths in a row that must agree.
const AGREEING_BREATHS: u32 = 4;
/// A PEEP that has not been free of limitation by then is taken to be limited.
const MOST_BREATHS: u32 = 20;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Stage {
    Baseline,
    Raising,
    Lowering,
    /// Back at the last PEEP that was free.
    Confirming,
}

#[derive(Debug)]
pub(super) struct Titration {
    stage: Stage,
    /// The last verdict at this PEEP, and how many breaths in a row gave it.
    verdict: FlowLimitation,
    agreeing: u32,
    /// The lowest PEEP that was free so far.
    free: Pressure,
    /// L/cmH2O: the best at any PEEP so far.
    compliance: f32,
}

impl Titration {
    pub const EMPTY: Self = Self {
        stage: Stage::Baseline,
        verdict: FlowLimitation::Unknown,
        agreeing: 0,
        free: Pressure::ZERO,
        compliance: 0.0,
    };

    pub fn decide(&mut self, now: &Situation<'_>) -> Action {
        let request = now.request;
        let in_range = now.peep.min(request.highest_peep).max(request.lowest_peep);
        if in_range < now.peep {
            return Action::go(Decision::StepDown, in_range);
        } else if in_range > now.peep {
            return step_up(now, in_range.min(now.peep + now.envelope.peep_step));
        }
        match self.judge(now) {
            None => Action::Stay,
            Some(FlowLimitation::Unknown) => Action::Abort(Reason::Imprecise),
            Some(_) if self.overdistends(now) => Action::Abort(Reason::OverdistensionLimit),
            Some(FlowLimitation::Absent) => self.after_free(now),
            Some(FlowLimitation::Present) => self.after_limited(now),
        }
    }

    /// The verdict on this PEEP, once there is one.
    fn judge(&mut self, now: &Situation<'_>) -> Option<FlowLimitation> {
        if now.breaths <= 1 {
            (self.verdict, self.agreeing) = (FlowLimitation::Unknown, 0);
        } else if now.flow_limitation != FlowLimitation::Unknown {
            let agrees = now.flow_limitation == self.verdict;
            self.agreeing = if agrees { self.agreeing.saturating_add(1) } else { 1 };
            self.verdict = now.flow_limitation;
        }
        if now.breaths >= FEWEST_BREATHS && self.agreeing >= AGREEING_BREATHS {
            Some(self.verdict)
        } else if now.breaths >= MOST_BREATHS {
            Some(if self.agreeing == 0 { FlowLimitation::Unknown } else { FlowLimitation::Present })
        } else {
            None
        }
    }

    fn overdistends(&mut self, now: &Situation<'_>) -> bool {
        let Some(compliance) = now.step.tidal_compliance.estimate().get() else { return false };
        self.compliance = self.compliance.max(compliance);
        self.stage == Stage::Raising
            && compliance < self.compliance * (1.0 - now.envelope.overdistension)
    }

    fn after_free(&mut self, now: &Situation<'_>) -> Action {
        let lowest = now.request.lowest_peep;
        if matches!(self.stage, Stage::Raising | Stage::Confirming) || now.peep < lowest + ROUNDING
        {
            return Action::Complete;
        }
        (self.stage, self.free) = (Stage::Lowering, now.peep);
        Action::go(Decision::StepDown, lowest.max(now.peep - now.request.peep_step))
    }

    fn after_limited(&mut self, now: &Situation<'_>) -> Action {
        let highest = now.request.highest_peep;
        if self.stage == Stage::Lowering {
            self.stage = Stage::Confirming;
            Action::go(Decision::Confirm, self.free)
        } else if now.peep > highest - ROUNDING {
            Action::Abort(Reason::StillFlowLimited)
        } else {
            self.stage = Stage::Raising;
            step_up(now, highest.min(now.peep + now.request.peep_step))
        }
    }
}

fn step_up(now: &Situation<'_>, peep: Pressure) -> Action {
    if peep <= now.ceiling {
        Action::go(Decision::StepUp, peep)
    } else if now.breaths < 2 {
        Action::Stay
    } else {
        Action::Abort(now.limit)
    }
}
