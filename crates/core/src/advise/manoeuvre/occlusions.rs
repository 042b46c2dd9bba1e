//! The occlusion manoeuvre: holds at both ends of one breath, repeated with rests between.

use super::Decision;
use super::situation::{Action, Situation};
use crate::Reason;
use crate::estimate::occlusion::Occlusion;

/// An expiratory hold lets trapped gas out, and the lung takes these to trap it again.
const RESTING_BREATHS: u32 = 4;
/// The one in which the holds were asked for, and those in which they came, with one to spare.
const MOST_BREATHS: u32 = 4;
/// This many refused holds end the manoeuvre: whatever spoils them is not passing.
const MOST_REFUSALS: u32 = 3;
/// Of the length that was asked for. Less is the ventilator's own pause.
const OWN_HOLD: f32 = 0.75;

#[derive(Debug)]
pub(super) struct Occlusions {
    is_holding: bool,
    pub valid: u32,
    refused: u32,
}

impl Occlusions {
    pub const EMPTY: Self = Self { is_holding: false, valid: 0, refused: 0 };

    /// `hold` is the one that this breath held, if any.
    pub fn decide(&mut self, now: &Situation<'_>, hold: Option<&Occlusion>) -> Action {
        if !self.is_holding {
            self.is_holding = now.breaths >= RESTING_BREATHS;
            return if self.is_holding {
                Action::go(Decision::Occlude, now.peep)
            } else {
                Action::Wait
            };
        }
        match hold.filter(|hold| hold.duration >= now.request.inspiratory_hold * OWN_HOLD) {
            Some(hold) => self.count(now, hold),
            None if now.breaths < MOST_BREATHS => Action::Wait,
            None => Action::Abort(Reason::HoldNotFollowed),
        }
    }

    fn count(&mut self, now: &Situation<'_>, hold: &Occlusion) -> Action {
        let count = if hold.valid { &mut self.valid } else { &mut self.refused };
        *count = count.saturating_add(1);
        self.is_holding = false;
        if hold.effort {
            // A patient who fights one hold is not given another, even if it could be read.
            Action::Abort(Reason::HoldEffort)
        } else if hold.reason == Reason::HoldEffort || self.refused >= MOST_REFUSALS {
            Action::Abort(hold.reason)
        } else if self.valid >= now.request.repeats {
            Action::Complete
        } else {
            Action::Go(Decision::Rest, now.peep, hold.reason)
        }
    }
}
