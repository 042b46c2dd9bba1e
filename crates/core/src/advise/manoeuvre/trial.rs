//! The decremental PEEP trial (Kostic et al., 2011), with each step only as long as it needs to be.

use super::Decision;
use super::curve::{Blend, Curve};
use super::situation::{Action, ROUNDING, Situation};
use crate::advise::peep::step::Step;
use crate::{Pressure, Reason, Seconds};

/// A climb that has less room than this has reached its ceiling.
const LEAST_RISE: Pressure = Pressure(0.5);
/// A step's margin, as a share of the elastance: half of what a step above the peak changes.
const PRECISION: f32 = 0.008;
/// Units take seconds to close, however fast the breaths come.
const SHORTEST_STAY: Seconds = Seconds(15.0);
/// Once compliance has stopped rising, the question is whether the slowest are closing.
const DECISIVE_STAY: Seconds = Seconds(30.0);
/// A step that is still rough, or still drifting, after this long is taken as it is.
const LONGEST_STAY: Seconds = Seconds(60.0);
/// Slow breathing needs longer than that to show anything.
const ENOUGH_BREATHS: u32 = 12;
/// The chosen PEEP may do worse than it did in the descent by this share of the elastance.
const CONFIRMATION_SLACK: f32 = 0.05;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Stage {
    Climbing,
    Recruiting,
    Descending,
    /// After the fall, with no second recruitment.
    Returning,
    Confirming,
}

#[derive(Debug)]
pub(super) struct Trial {
    stage: Stage,
    curve: Curve,
    /// The place in it of the step that leads so far.
    leader: usize,
    /// The descent is over, and the leader is the best step.
    has_fallen: bool,
    /// The lung has been taken back to the top since then, or is on its way.
    is_reopened: bool,
}

impl Trial {
    pub const EMPTY: Self = Self {
        stage: Stage::Climbing,
        curve: Curve::EMPTY,
        leader: 0,
        has_fallen: false,
        is_reopened: false,
    };

    pub fn reset(&mut self) {
        (self.stage, self.leader, self.has_fallen) = (Stage::Climbing, 0, false);
        self.is_reopened = false;
        self.curve.clear();
    }

    pub fn decide(&mut self, now: &Situation<'_>) -> Action {
        match self.stage {
            Stage::Climbing => self.climb(now),
            Stage::Recruiting => self.recruit(now),
            Stage::Descending => self.descend(now),
            Stage::Returning => self.go_to_best(now),
            Stage::Confirming => self.confirm(now),
        }
    }

    /// The step that leads so far.
    pub fn leader(&self) -> Option<&Step> {
        self.curve.steps().get(self.leader)
    }

    pub fn best_peep(&self) -> Option<Pressure> {
        self.leader().filter(|_| self.has_fallen).map(|step| step.peep)
    }

    /// One step a breath, each only if the last breath's pressures leave room for it.
    fn climb(&mut self, now: &Situation<'_>) -> Action {
        let request = now.request;
        let top = if request.recruits() { request.recruitment_peep } else { request.highest_peep };
        let next = top.min(now.peep + now.envelope.peep_step);
        let limit = if top - now.peep < ROUNDING {
            Reason::None
        } else if next > now.envelope.sustained_peep && !self.can_recruit(now) {
            return self.leave_top(now, Reason::RecruitmentLimit);
        } else if now.ceiling >= next.min(now.peep + LEAST_RISE) {
            return Action::go(Decision::Climb, next.min(now.ceiling));
        } else if now.breaths < 2 {
            // That ceiling was a guess from the PEEP before.
            return Action::Stay;
        } else {
            now.limit
        };
        if !request.recruits() && !self.has_fallen {
            return self.leave_top(now, limit);
        }
        self.stage = Stage::Recruiting;
        Action::Go(Decision::Recruit, now.peep, limit)
    }

    /// The first recruitment leaves half of the envelope's time for the second.
    fn can_recruit(&self, now: &Situation<'_>) -> bool {
        let kept = if self.has_fallen { 0.0 } else { 0.5 };
        now.recruitment_left > now.envelope.recruitment_time * kept
    }

    fn recruit(&mut self, now: &Situation<'_>) -> Action {
        let request = now.request;
        if now.stay >= if request.recruits() { request.recruitment_time } else { SHORTEST_STAY } {
            self.leave_top(now, Reason::None)
        } else if now.peep > now.envelope.sustained_peep && !self.can_recruit(now) {
            self.leave_top(now, Reason::RecruitmentLimit)
        } else {
            Action::Stay
        }
    }

    fn leave_top(&mut self, now: &Situation<'_>, limit: Reason) -> Action {
        if self.has_fallen {
            return self.go_to_best(now);
        }
        // The first of the clinician's steps that the climb reached.
        let request = now.request;
        let shortfall = (request.highest_peep - now.peep - ROUNDING) / request.peep_step;
        let skipped = if shortfall > 0.0 { shortfall as u32 + 1 } else { 0 };
        let first = request.highest_peep - request.peep_step * skipped as f32;
        if first < request.lowest_peep - ROUNDING {
            return Action::Abort(limit);
        }
        self.step_to(first.max(request.lowest_peep), limit)
    }

    fn step_to(&mut self, peep: Pressure, limit: Reason) -> Action {
        self.stage = Stage::Descending;
        self.curve.extend();
        Action::Go(Decision::StepDown, peep, limit)
    }

    fn descend(&mut self, now: &Situation<'_>) -> Action {
        self.curve.revise(&now.step);
        let blend = self.curve.blend(now.tone);
        self.leader = self.curve.best(blend).unwrap_or(0);
        let next = now.peep - now.request.peep_step;
        let stay = if self.curve.is_rising(blend) { SHORTEST_STAY } else { DECISIVE_STAY };
        if now.is_surely_limited() {
            Action::Abort(Reason::FlowLimited)
        } else if self.curve.has_fallen(self.leader, blend) {
            self.stop_descent(now, blend)
        } else if !is_measured(now, blend, stay) {
            Action::Stay
        } else if !blend.merit(&now.step).known {
            Action::Abort(Reason::TooFewBreaths)
        } else if next < now.request.lowest_peep - ROUNDING {
            Action::Abort(Reason::NotBracketed)
        } else {
            self.step_to(next.max(now.request.lowest_peep), Reason::None)
        }
    }

    fn stop_descent(&mut self, now: &Situation<'_>, blend: Blend) -> Action {
        let best = self.leader().unwrap_or(&now.step);
        // Airways that choke look like a collapse, but the tone sees far more of it, or is lost.
        let is_tone_lost = best.reactance.known && !now.step.reactance.known;
        if is_tone_lost && now.breaths < ENOUGH_BREATHS.max(best.breaths.into()) {
            return Action::Stay;
        } else if is_tone_lost
            || now.may_be_limited()
            || blend.is_choked(best, &now.step, now.delta_reactance)
        {
            return Action::Abort(Reason::FlowLimited);
        } else if self.leader == 0 {
            return Action::Abort(Reason::NotBracketed);
        }
        self.leader = self.curve.last_open(self.leader, blend);
        (self.has_fallen, self.is_reopened) = (true, now.request.recruits());
        self.stage = if now.request.recruits() { Stage::Climbing } else { Stage::Returning };
        // The lung is collapsing here, so the way back begins in this breath.
        let back = self.chosen_peep(now).min(now.peep + now.envelope.peep_step);
        Action::go(Decision::FallConfirmed, back)
    }

    /// No higher than the first step, whose pressures the descent has shown to be inside the limits.
    fn chosen_peep(&self, now: &Situation<'_>) -> Pressure {
        let first = self.curve.steps().first().map_or(now.peep, |step| step.peep);
        (self.best_peep().unwrap_or(now.peep) + now.request.peep_margin).min(first)
    }

    fn go_to_best(&mut self, now: &Situation<'_>) -> Action {
        self.stage = Stage::Confirming;
        Action::go(Decision::Confirm, self.chosen_peep(now))
    }

    /// The lung must be about as compliant as it was at this PEEP on the way down.
    fn confirm(&mut self, now: &Situation<'_>) -> Action {
        let blend = self.curve.blend(now.tone);
        if !is_measured(now, blend, DECISIVE_STAY) {
            return Action::Stay;
        }
        let mut steps = self.curve.steps().iter();
        let before = steps.find(|step| step.peep < now.peep + ROUNDING);
        let is_matched = |before| blend.sure_loss(before, &now.step) <= CONFIRMATION_SLACK;
        if blend.merit(&now.step).known && before.is_some_and(is_matched) {
            Action::Complete
        } else if core::mem::replace(&mut self.is_reopened, true) {
            Action::Abort(Reason::NotConfirmed)
        } else {
            // What closed in the last steps needs the first step's pressure to open it again.
            self.stage = Stage::Climbing;
            Action::Go(Decision::Climb, now.peep, Reason::NotConfirmed)
        }
    }
}

/// Whether staying at this PEEP would teach no more.
fn is_measured(now: &Situation<'_>, blend: Blend, shortest: Seconds) -> bool {
    let merit = blend.merit(&now.step);
    (merit.known && merit.settled && merit.margin <= PRECISION && now.stay >= shortest)
        || (now.stay >= LONGEST_STAY && now.breaths >= ENOUGH_BREATHS)
}
