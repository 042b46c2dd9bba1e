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
/// A PEEP that has not been free of limitation by then is taken to be limited.
const MOST_BREATHS: u32 = 16;
/// A lower PEEP that costs this share of the compliance is closing something that the tone misses.
const MOST_LOSS: f32 = 0.1;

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
    /// The tone could not judge the last PEEP.
    was_unknown: bool,
    /// The lowest PEEP that was free so far.
    free: Pressure,
    /// L/cmH2O: the best at any PEEP so far.
    compliance: f32,
    /// Before PEEP was raised.
    first_peak: Pressure,
}

impl Titration {
    pub const EMPTY: Self = Self {
        stage: Stage::Baseline,
        was_unknown: false,
        free: Pressure::ZERO,
        compliance: 0.0,
        first_peak: Pressure::ZERO,
    };

    pub fn decide(&mut self, now: &Situation<'_>) -> Action {
        let request = now.request;
        let in_range = now.peep.min(request.highest_peep).max(request.lowest_peep);
        if in_range < now.peep {
            return Action::go(Decision::StepDown, in_range);
        } else if in_range > now.peep {
            return step_up(now, in_range.min(now.peep + now.envelope.peep_step));
        }
        // Judged by pressure, since choking hides a loss of compliance: a lung seems to gain it
        // with each step that frees its airways.
        let most = self.first_peak * (1.0 + now.envelope.overdistension);
        if self.stage == Stage::Raising && now.peak > most {
            return Action::Abort(Reason::OverdistensionLimit);
        }
        let Some(verdict) = judge(now) else { return Action::Wait };
        // Where airways are on the point of choking, the tone's answer is often no answer.
        let is_unknown = verdict == FlowLimitation::Unknown;
        if core::mem::replace(&mut self.was_unknown, is_unknown) && is_unknown {
            return Action::Abort(Reason::Imprecise);
        }
        if self.stage == Stage::Baseline {
            self.first_peak = now.peak;
        }
        match (self.stage, self.loss_of_compliance(now), verdict) {
            (Stage::Lowering, loss, FlowLimitation::Absent)
                if !request.allows_effort && loss.is_none_or(|loss| loss > MOST_LOSS) =>
            {
                Action::Abort(Reason::NotConfirmed)
            }
            (.., FlowLimitation::Absent) => self.after_free(now),
            _ => self.after_limited(now),
        }
    }

    /// As a share of the best so far.
    fn loss_of_compliance(&mut self, now: &Situation<'_>) -> Option<f32> {
        let compliance = now.step.tidal_compliance().get()?;
        self.compliance = self.compliance.max(compliance);
        Some(1.0 - compliance / self.compliance)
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
            Action::Abort(Reason::FlowLimited)
        } else {
            self.stage = Stage::Raising;
            step_up(now, highest.min(now.peep + now.request.peep_step))
        }
    }
}

/// The verdict on this PEEP, once there is one.
fn judge(now: &Situation<'_>) -> Option<FlowLimitation> {
    match (now.sure_limitation(), now.limitation.verdict) {
        (Some(verdict), _) if now.breaths >= FEWEST_BREATHS => Some(verdict),
        _ if now.breaths < MOST_BREATHS => None,
        (_, FlowLimitation::Unknown) => Some(FlowLimitation::Unknown),
        _ => Some(FlowLimitation::Present),
    }
}

fn step_up(now: &Situation<'_>, peep: Pressure) -> Action {
    if peep <= now.ceiling {
        Action::go(Decision::StepUp, peep)
    } else if now.breaths < 2 {
        Action::Wait
    } else {
        Action::Abort(now.limit)
    }
}
