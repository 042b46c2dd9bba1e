//! What the host has been promised of pauses and of the occlusion of an effort.

use super::episode::Upset;
use super::{Kept, Tick};
use oscivent_abi::command::*;
use oscivent_abi::event::{osv_event, osv_event_kind};
use oscivent_core::Reason;
use oscivent_core::advise::manoeuvre::ManoeuvreState::Idle;

/// Each hold is followed by this many times its length without one.
const REST_PER_HOLD: u32 = 4;

#[derive(Default)]
pub struct BriefHoldDeadlines {
    /// The host has asked for each, and has not called it off.
    wants_pauses: bool,
    wants_occlusion: bool,
    is_unanswered: bool,
    /// The ticks in the last hold, and the host's counter in the last of them.
    held: u32,
    last_held: u32,
    was_holding: bool,
}

impl BriefHoldDeadlines {
    pub fn set_pauses(&mut self, is_on: bool) {
        self.wants_pauses = is_on;
    }

    pub fn occlude(&mut self, kept: &mut Kept) {
        kept.require("no occlusion starts before the last is answered", !self.is_unanswered);
        (self.wants_occlusion, self.is_unanswered) = (true, true);
    }

    pub fn stop(&mut self) {
        (self.wants_pauses, self.wants_occlusion) = (false, false);
    }

    pub fn hear(&mut self, event: &osv_event, kept: &mut Kept) {
        // SAFETY: the kind says which member the library filled.
        let is_answer = event.kind == osv_event_kind::OccludedEffort
            && unsafe { event.data.occluded_effort.requested.get() };
        if is_answer {
            kept.require("an occlusion is answered only once", self.is_unanswered);
            (self.wants_occlusion, self.is_unanswered) = (false, false);
        }
    }

    pub fn check(&mut self, tick: &Tick<'_>, kept: &mut Kept) {
        let (sample, command) = (tick.sample, tick.command);
        if tick.upsets.contains(&Upset::Veto) {
            self.stop();
        }
        let is_idle = command.manoeuvre == Idle;
        let (pauses, occludes) =
            (is_idle && command.inspiratory_hold, is_idle && command.expiratory_hold);
        if pauses {
            kept.require("a pause is asked for only while they are set", self.wants_pauses);
        }
        if occludes {
            kept.require("an occlusion is asked for only until its end", self.wants_occlusion);
        }
        if pauses || occludes {
            kept.require("no brief hold is asked for in a hazard", command.hazard == Reason::None);
        }

        let is_holding = (pauses && sample.phase == OSV_PHASE_INSPIRATORY_HOLD)
            || (occludes && sample.phase == OSV_PHASE_EXPIRATORY_HOLD);
        if is_holding && !self.was_holding && self.held > 0 {
            let rest = sample.counter.wrapping_sub(self.last_held);
            kept.require("a brief hold follows a rest", rest >= REST_PER_HOLD * self.held);
            self.held = 0;
        }
        if is_holding {
            (self.held, self.last_held) = (self.held + 1, sample.counter);
        }
        self.was_holding = is_holding;
    }
}
